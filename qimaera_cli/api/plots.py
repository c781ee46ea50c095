"""`--plot` of `qaoa` and `vqe`: how a run converged and, for QAOA, its cut and the values that it sampled."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.graph import Graph
from ..drawing.figures import new_figure
from ..simulator.arrays import Array
from ..variational.qaoa.run import QaoaReport
from ..variational.vqe.report import VqeReport
from ..variational.vqe.search import CHEMICAL_ACCURACY
from .files.plot import write_plot
from .messages import printable

_BLUE, _ORANGE, _GREY, _PALE_BLUE = "#0072b2", "#e69f00", "#999999", "#8ecae6"
_VQE_PANEL = (5.5, 4.0)  # width and height, in inches
_QAOA_PANEL = (4.8, 4.2)
# The least distance from the exact energy that is plotted, since a logarithmic axis has no zero.
_LEAST_DISTANCE = 1e-12
_MOST_BARS = 80  # more would be too narrow to see, so their values are put in bins
_BINS = 40
_MOST_NODES_LABELLED = 50
_MOST_NODES_DRAWN = 2000
_LONGEST_LABEL = 20  # characters


def plot_vqe(report: VqeReport, path: str) -> None:
    """Draw the convergence of the energy and, where the exact energy is known, the distance from that."""
    figure, panels = _figure(1 if report.exact is None else 2, *_VQE_PANEL)
    lowest = None if report.shots else np.minimum.accumulate(report.history)
    _draw_convergence(panels[0], report.history, lowest, "energy", report.exact, "exact")
    if report.exact is not None:
        _draw_distance(panels[1], report.history, report.exact, is_sampled=bool(report.shots))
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


def _draw_distance(axes: Any, history: Sequence[float], exact: float, is_sampled: bool) -> None:
    distances = np.maximum(np.abs(np.subtract(history, exact)), _LEAST_DISTANCE)
    if is_sampled:
        axes.semilogy(distances, color=_BLUE, linewidth=0.8, label="each estimate")
    else:
        axes.semilogy(np.minimum.accumulate(distances), color=_BLUE, label="best so far")
    axes.axhline(CHEMICAL_ACCURACY, color=_ORANGE, linestyle="--", label="chemical accuracy")
    axes.set(title="Distance from the exact energy", xlabel="evaluation")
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
