"""`--plot` of `qaoa` and `vqe`: how a run converged and, for QAOA, its cut and the values that it sampled."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.graph import Graph
from ..drawing.figures import new_figure
from ..exact.vqe_report import VqeReport
from ..simulator.arrays import Array
from ..variational.qaoa.run import QaoaReport
from .files.plot import write_plot
from .messages import printable

_BLUE, _ORANGE, _GREY, _PALE_BLUE = "#0072b2", "#e69f00", "#999999", "#8ecae6"
_VQE_PANEL = (5.5, 4.0)  # width and height, in inches
_QAOA_PANEL = (4.8, 4.2)
# The least distance from the exact energy that is plotted, since a logarithmic axis has no zero.
_LEAST_DISTANCE = 1e-12
_HALF_LEVEL = 0.4  # half the width of the line that marks a level, where states are 1 apart
_MOST_BARS = 80  # more would be too narrow to see, so their values are put in bins
_BINS = 40
_MOST_NODES_LABELLED = 50
_MOST_NODES_DRAWN = 2000
_LONGEST_LABEL = 20  # characters


def plot_vqe(report: VqeReport, path: str) -> None:
    """Draw the convergence. Beside it are the levels if there are several, or else the distance from the exact one."""
    has_levels = len(report.states) > 1
    figure, panels = _figure(2 if has_levels or report.exact is not None else 1, *_VQE_PANEL)
    if has_levels:
        _draw_searches(panels[0], report)
        _draw_levels(panels[1], report)
    else:
        lowest = None if report.shots or report.noisy else np.minimum.accumulate(report.history)
        _draw_convergence(panels[0], report.history, lowest, "energy", report.exact, "exact")
        if report.exact is not None:
            _draw_distance(panels[1], report, report.exact, lowest)
    write_plot(figure, path)


def plot_qaoa(report: QaoaReport, graph: Graph | None, path: str) -> None:
    """Draw the convergence, the best cut if there is a graph that is small enough, and the values of any samples."""
    has_cut = graph is not None and len(graph.nodes) <= _MOST_NODES_DRAWN
    figure, panels = _figure(1 + has_cut + bool(report.sampled), *_QAOA_PANEL)
    quantity, better = ("cut", np.maximum) if graph else ("value", np.minimum)
    best = None if report.shots else better.accumulate(report.history)
    _draw_convergence(panels[0], report.history, best, f"expected {quantity}", report.optimum, "optimum")
    if graph and has_cut:
        _draw_cut(panels[1], graph, report)
    if report.sampled:
        _draw_samples(panels[-1], report, quantity)
    write_plot(figure, path)


def _figure(panel_count: int, width: float, height: float) -> tuple[Any, Any]:
    """A figure, and the axes of its panels, which are in a row."""
    figure = new_figure(width * panel_count, height)
    return figure, figure.subplots(1, panel_count, squeeze=False)[0]


def _draw_convergence(
    axes: Any, history: Sequence[float], best: Array | None, quantity: str, target: float | None, target_name: str
) -> None:
    """Plot the value at each evaluation. With shots there is no `best` so far, as the luckiest sample would mislead."""
    if best is None:
        axes.plot(history, color=_BLUE, linewidth=0.8, label="each estimate")
    else:
        axes.plot(history, color=_GREY, linestyle="", marker=".", markersize=4, label="each value")
        axes.plot(best, color=_BLUE, label="best so far")
    if target is not None:
        axes.axhline(target, color=_ORANGE, linestyle="--", label=f"{target_name}: {target:.8g}")
    axes.legend()
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.ticklabel_format(useOffset=False)
    axes.set(title="Convergence", xlabel="evaluation", ylabel=quantity)


def _draw_distance(axes: Any, report: VqeReport, exact: float, lowest: Array | None) -> None:
    """Plot the error along the way, and that of the tuned circuit, which is what the verdict judges."""

    def distance(energies: Any) -> Any:
        return np.maximum(np.abs(np.subtract(energies, exact)), _LEAST_DISTANCE)

    if lowest is None:
        axes.semilogy(distance(report.history), color=_BLUE, linewidth=0.8, label="each estimate")
        label = f"the result without {'noise' if report.noisy else 'shots'}"
    else:
        axes.semilogy(distance(lowest), color=_BLUE, label="best so far")
        label = "the result"
    axes.plot(len(report.history) - 1, distance(report.circuit_energy), "o", color="black", label=label)
    axes.axhline(report.tolerance, color=_ORANGE, linestyle="--", label=f"tolerance: {report.tolerance:.2g}")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.set(title="Distance from the exact energy", xlabel="evaluation")
    axes.legend()


def _draw_searches(axes: Any, report: VqeReport) -> None:
    """Plot the searches for several states, one after another. No value is the best so far of them all."""
    axes.plot(report.history, color=_GREY, linestyle="", marker=".", markersize=4, label="each value")
    axes.hlines(report.energies, 0, len(report.history), color=_BLUE, linewidth=0.8, label="states found")
    axes.ticklabel_format(useOffset=False)
    axes.set(title="Convergence", xlabel="evaluation", ylabel="energy, with any penalties")
    axes.legend()


def _draw_levels(axes: Any, report: VqeReport) -> None:
    numbers = np.arange(1, len(report.energies) + 1)
    if report.exact_energies:
        ends = numbers - _HALF_LEVEL, numbers + _HALF_LEVEL
        axes.hlines(report.exact_energies, *ends, color=_ORANGE, label="exact")
    axes.plot(numbers, report.energies, "o", color=_BLUE, label="found")
    axes.xaxis.get_major_locator().set_params(integer=True)
    axes.ticklabel_format(useOffset=False)
    axes.set(title="Levels", xlabel="state", ylabel="energy")
    axes.legend()


def _draw_samples(axes: Any, report: QaoaReport, quantity: str) -> None:
    values = sorted(report.sampled)
    counts = [report.sampled[value] for value in values]
    smallest_gap = min(np.diff(values), default=1)
    if values[-1] - values[0] <= _MOST_BARS * smallest_gap:
        axes.bar(values, counts, width=0.8 * smallest_gap, color=_BLUE)
    else:
        axes.hist(values, _BINS, weights=counts, color=_BLUE)
    if report.optimum is not None:
        axes.axvline(report.optimum, color=_ORANGE, linestyle="--", label="optimum")
        axes.legend()
    axes.set(title=f"{sum(counts):,} samples", xlabel=quantity, ylabel="times seen")


def _draw_cut(axes: Any, graph: Graph, report: QaoaReport) -> None:
    """Draw the graph, with the two sides of the best cut in two colours."""
    import networkx

    node_count = len(graph.nodes)
    edges = [(first, second) for first, second, _ in graph.edges]
    network = networkx.Graph()
    network.add_nodes_from(range(node_count))
    network.add_edges_from(edges)
    is_small = node_count <= _MOST_NODES_LABELLED
    if is_small and node_count and networkx.is_connected(network):
        positions = networkx.kamada_kawai_layout(network)
    else:
        positions = networkx.spring_layout(network, seed=0)

    sides = report.best.bits if report.best else "0" * node_count
    uncut = [(first, second) for first, second in edges if sides[first] == sides[second]]
    cut = [(first, second) for first, second in edges if sides[first] != sides[second]]
    uncut_style = ":" if report.best else "-"
    networkx.draw_networkx_edges(network, positions, uncut, ax=axes, edge_color=_GREY, style=uncut_style)
    networkx.draw_networkx_edges(network, positions, cut, ax=axes, edge_color="black", style="-")
    colours = [_ORANGE if side == "1" else _PALE_BLUE for side in sides]
    networkx.draw_networkx_nodes(network, positions, ax=axes, node_color=colours, node_size=280 if is_small else 12)
    if is_small:
        for wire, node in enumerate(graph.nodes):
            label = printable(str(node))[:_LONGEST_LABEL]
            axes.text(*positions[wire], label, ha="center", va="center", size=8, parse_math=False)
    axes.set_title(f"Best cut: {report.best.value:.10g}, in solid lines" if report.best else "The graph")
    axes.set_axis_off()
