"""`--plot` of `qaoa`: its outcomes and each depth's result beside guessing, its convergence, and a graph's best cut."""

import math
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..core.graph import Graph
from ..drawing.figures import new_figure
from ..variational.qaoa.report import QaoaReport
from .files.plot import write_plot
from .messages import printable
from .plots import BLUE, GREY, ORANGE, draw_convergence

_PALE_BLUE, _GREEN = "#8ecae6", "#009e73"
_PANEL = (5.0, 4.2)  # width and height, in inches
_MOST_IN_A_ROW = 3  # panels
_MOST_BARS = 50  # more would be too narrow to see, so their values are put in bins
_BINS = 30
_MOST_NODES_LABELLED = 50
_MOST_NODES_DRAWN = 2000
_LONGEST_LABEL = 20  # characters


def plot_qaoa(report: QaoaReport, graph: Graph | None, path: str) -> None:
    """Draw each panel that the report has the data for."""
    quantity = "cut" if graph else "objective" if report.penalties else "value"
    panels: list[Callable[[Any], None]] = []
    if any(report.histograms):
        panels.append(lambda axes: _draw_outcomes(axes, report, quantity))
    panels.append(lambda axes: _draw_depths(axes, report))
    if len(report.history) > 1:
        panels.append(lambda axes: _draw_search(axes, report))
    if graph and len(graph.nodes) <= _MOST_NODES_DRAWN:
        panels.append(lambda axes: _draw_cut(axes, graph, report))
    rows = math.ceil(len(panels) / _MOST_IN_A_ROW)
    columns = len(panels) // rows
    width, height = _PANEL
    figure = new_figure(width * columns, height * rows)
    for draw, axes in zip(panels, figure.subplots(rows, columns, squeeze=False).flat, strict=True):
        draw(axes)
    write_plot(figure, path)


def _draw_outcomes(axes: Any, report: QaoaReport, quantity: str) -> None:
    """Draw the probability of each feasible value, in the tuned state and in a guess, side by side."""
    state, guessing = report.histograms
    edges = _bin_edges(guessing or state)
    centres, width = (edges[:-1] + edges[1:]) / 2, edges[1] - edges[0]
    source = f", from {report.sample_size:,} shots" if report.sample_size else ""
    series = [
        (state, f"p = {len(report.gammas)}{source}", report.feasible, BLUE, -1),
        (guessing, "guessing", report.guessing.feasible, GREY, 1),
    ]
    for histogram, name, feasible, colour, side in series:
        if feasible is not None and (histogram or not feasible):
            values = np.clip(list(histogram), edges[0], edges[-1])
            heights, _ = np.histogram(values, edges, weights=list(histogram.values()))
            label = name if feasible > 1 - 1e-9 else f"{name} ({1 - feasible:.1%} infeasible)"
            axes.bar(centres + side * 0.2 * width, heights, 0.4 * width, color=colour, label=label)
    if report.optimum is not None:
        axes.axvline(report.optimum, color=ORANGE, linestyle="--", label=f"optimum: {report.optimum:.8g}")
    axes.margins(y=0.3)  # room for the legend
    axes.legend()
    axes.set(title="Feasible outcomes" if report.penalties else "Outcomes", xlabel=quantity, ylabel="probability")


def _bin_edges(histogram: Mapping[float, float]) -> Any:
    """Bins of one width. Where the values lie on a lattice, each bin has the same number of its points."""
    values = sorted(histogram)
    span = values[-1] - values[0]
    gap = min(np.diff(values), default=1.0)
    points = round(span / gap) + 1
    per_bin = 1 if points <= _MOST_BARS else math.ceil(points / _BINS)
    return values[0] - gap / 2 + gap * per_bin * np.arange(math.ceil(points / per_bin) + 1)


def _draw_depths(axes: Any, report: QaoaReport) -> None:
    """Draw each depth's figures, with dotted lines for those of guessing."""
    if report.optimum is None:
        series = {"expectation": ("expectation", BLUE)}
    else:
        series = {
            "approximation_ratio": ("approximation ratio", BLUE),
            "probability_of_optimum": ("P(optimum)", ORANGE),
        }
        if report.penalties:
            series["feasible"] = ("P(feasible)", _GREEN)
        axes.set(ylim=(-0.03, 1.3), yticks=np.linspace(0, 1, 6))  # with room for the legend
    layers = [depth.p for depth in report.depths]
    for key, (label, colour) in series.items():
        axes.plot(layers, [getattr(depth, key) for depth in report.depths], "o-", color=colour, label=label)
        axes.axhline(getattr(report.guessing, key), color=colour, linestyle=":")
    axes.plot([], [], color=GREY, linestyle=":", label="guessing")
    axes.legend(ncols=2, loc="best" if report.optimum is None else "upper center")
    axes.xaxis.get_major_locator().set_params(integer=True, min_n_ticks=1)
    axes.set(title="By depth", xlabel="layers, p", xlim=(layers[0] - 0.5, layers[-1] + 0.5))


def _draw_search(axes: Any, report: QaoaReport) -> None:
    better = np.maximum if report.maximised else np.minimum
    best = None if report.shots else better.accumulate(report.history)
    quantity = "expectation" if report.cvar is None else "CVaR"
    label = f"{quantity}, with the penalties" if report.penalties else quantity
    draw_convergence(axes, report.history, best, label, report.optimum, "optimum")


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
    networkx.draw_networkx_edges(network, positions, uncut, ax=axes, edge_color=GREY, style=uncut_style)
    networkx.draw_networkx_edges(network, positions, cut, ax=axes, edge_color="black", style="-")
    colours = [ORANGE if side == "1" else _PALE_BLUE for side in sides]
    networkx.draw_networkx_nodes(network, positions, ax=axes, node_color=colours, node_size=280 if is_small else 12)
    if is_small:
        for wire, node in enumerate(graph.nodes):
            label = printable(str(node))[:_LONGEST_LABEL]
            axes.text(*positions[wire], label, ha="center", va="center", size=8, parse_math=False)
    axes.set_title(f"Best cut: {report.best.value:.10g}, in solid lines" if report.best else "The graph")
    axes.set_axis_off()
