"""`--plot` of `vqe`, and the colours and the panel of convergence that `qaoa` shares with it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..drawing.figures import new_figure
from ..exact.vqe_report import VqeReport
from ..simulator.arrays import Array
from .files.plot import write_plot

BLUE, ORANGE, GREY = "#0072b2", "#e69f00", "#999999"
_PANEL_WIDTH, _PANEL_HEIGHT = 5.5, 4.0  # inches
# The least distance from the exact energy that is plotted, since a logarithmic axis has no zero.
_LEAST_DISTANCE = 1e-12
_HALF_LEVEL = 0.4  # half the width of the line that marks a level, where states are 1 apart


def plot_vqe(report: VqeReport, path: str) -> None:
    """Draw the convergence. Beside it are the levels if there are several, or else the distance from the exact one."""
    has_levels = len(report.states) > 1
    count = 2 if has_levels or report.exact is not None else 1
    figure = new_figure(_PANEL_WIDTH * count, _PANEL_HEIGHT)
    (panels,) = figure.subplots(1, count, squeeze=False)
    if has_levels:
        _draw_searches(panels[0], report)
        _draw_levels(panels[1], report)
    else:
        lowest = None if report.shots or report.noisy else np.minimum.accumulate(report.history)
        draw_convergence(panels[0], report.history, lowest, "energy", report.exact, "exact")
        if lowest is not None:
            _keep_descent_in_view(panels[0], lowest, report.exact)
        if report.exact is not None:
            _draw_distance(panels[1], report, report.exact, lowest)
    write_plot(figure, path)


def draw_convergence(
    axes: Any, history: Sequence[float], best: Array | None, quantity: str, target: float | None, target_name: str
) -> None:
    """Plot the value at each evaluation. With shots there is no `best` so far, as the luckiest sample would mislead."""
    if best is None:
        axes.plot(history, color=BLUE, linewidth=0.8, label="each value")
    else:
        axes.plot(history, color=GREY, linestyle="", marker=".", markersize=4, label="each value")
        axes.plot(best, color=BLUE, label="best so far")
    if target is not None:
        axes.axhline(target, color=ORANGE, linestyle="--", label=f"{target_name}: {target:.8g}")
    axes.legend()
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.ticklabel_format(useOffset=False)
    axes.set(title="Convergence", xlabel="evaluation", ylabel=quantity)


def _keep_descent_in_view(axes: Any, lowest: Array, exact: float | None) -> None:
    """Leave out the values far above the start, which come from perturbations and would flatten the rest."""
    start, end = lowest[0], lowest[-1] if exact is None else min(lowest[-1], exact)
    top = start + (start - end)
    if start - end > _LEAST_DISTANCE and axes.get_ylim()[1] > top:
        axes.set_ylim(end - axes.margins()[1] * (top - end), top)


def _draw_distance(axes: Any, report: VqeReport, exact: float, lowest: Array | None) -> None:
    """Plot the error along the way, and that of the tuned circuit, which is what the verdict judges."""

    def distance(energies: Any) -> Any:
        return np.maximum(np.abs(np.subtract(energies, exact)), _LEAST_DISTANCE)

    if lowest is None:
        axes.semilogy(distance(report.history), color=BLUE, linewidth=0.8, label="each value")
        label = f"the result without {'noise' if report.noisy else 'shots'}"
    else:
        axes.semilogy(distance(lowest), color=BLUE, label="best so far")
        label = "the result"
    axes.plot(len(report.history) - 1, distance(report.circuit_energy), "o", color="black", label=label)
    axes.axhline(report.tolerance, color=ORANGE, linestyle="--", label=f"tolerance: {report.tolerance:.2g}")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(title="Distance from the exact energy", xlabel="evaluation")
    axes.legend()


def _draw_searches(axes: Any, report: VqeReport) -> None:
    """Plot the searches for several states, one after another. No value is the best so far of them all."""
    axes.plot(report.history, color=GREY, linestyle="", marker=".", markersize=4, label="each value")
    axes.hlines(report.energies, 0, len(report.history), color=BLUE, linewidth=0.8, label="states found")
    axes.ticklabel_format(useOffset=False)
    axes.set(title="Convergence", xlabel="evaluation", ylabel="energy, with any penalties")
    axes.legend()


def _draw_levels(axes: Any, report: VqeReport) -> None:
    numbers = np.arange(1, len(report.energies) + 1)
    if report.exact_energies:
        ends = numbers - _HALF_LEVEL, numbers + _HALF_LEVEL
        axes.hlines(report.exact_energies, *ends, color=ORANGE, label="exact")
    axes.plot(numbers, report.energies, "o", color=BLUE, label="found")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.ticklabel_format(useOffset=False)
    axes.set(title="Levels", xlabel="state", ylabel="energy")
    axes.legend()
