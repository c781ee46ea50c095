"""A picture of a device, with the qubits and the couplings that a compiled circuit uses, and where its wires are."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ..core.device import Device
from ..core.diagnostic import plural
from ..core.gates import Gate
from ..core.program import Program, nested, steps_of
from ..core.unitary import Unitary
from ..transform.linalg import Array
from .device_positions import qubit_positions
from .figures import new_figure

Coupling: TypeAlias = tuple[int, int]

_BLUE, _PALE_BLUE, _GREY, _RED, _BROWN = "#0072b2", "#bfe0f2", "#b8b8b8", "#d55e00", "#7a4b00"
_RADIUS = 0.27  # of a qubit, where neighbours are 1 apart
_MARGIN = 0.8
_INCHES_APART = 0.62  # neighbours, unless the panel would then be too large
_LARGEST_PANEL = 14.0  # inches
_LEAST_WIDTH = 7.0  # inches, for the legend
_LEAST_TEXT = 3.0  # points: smaller labels are left out
_LABEL_DISTANCE = 0.48  # from a qubit's centre to that of its wire's label
_UP_AND_RIGHT = -np.pi / 4
_ARROW = {"length_includes_head": True, "facecolor": "black", "edgecolor": "white", "linewidth": 0.6, "zorder": 3}


class _Scene(NamedTuple):
    """What both panels show. `scale` is 1 at full size, and `gates` counts those on each pair, lower qubit first."""

    device: Device
    graph: Any
    positions: Array
    scale: float
    gates: Counter[Coupling]


def device_figure(
    device: Device, title: str, compiled: Unitary | Program, initial: Sequence[int], final: Sequence[int]
) -> Any:
    """A figure with a panel for each layout, or one for both if they are the same."""
    graph = _graph(device)
    positions = qubit_positions(graph)
    extent = np.ptp(positions, axis=0) + 2 * _MARGIN
    scale = min(1.0, _LARGEST_PANEL / (_INCHES_APART * extent.max()))
    scene = _Scene(device, graph, positions, scale, _gates_by_pair(compiled))
    is_still = list(initial) == list(final)
    layouts = {"Initial and final layout": initial} if is_still else {"Initial layout": initial, "Final layout": final}
    width, height = extent * _INCHES_APART * scale
    rows, columns = (len(layouts), 1) if width > 1.5 * height else (1, len(layouts))
    figure = new_figure(max(_LEAST_WIDTH, columns * max(width, 2.5)), rows * (height + 0.35) + 1)
    for axes, (name, layout) in zip(figure.subplots(rows, columns, squeeze=False).flat, layouts.items(), strict=True):
        _draw_couplings(axes, scene)
        _draw_qubits(axes, scene, layout)
        (left, top), (right, bottom) = positions.min(axis=0) - _MARGIN, positions.max(axis=0) + _MARGIN
        axes.set(xlim=(left, right), ylim=(bottom, top), aspect="equal")
        axes.set_title(name, size=10)
        axes.set_axis_off()
    figure.suptitle(title, parse_math=False)
    entries = _legend(scene, layouts.values())
    figure.legend(handles=entries, loc="outside lower center", ncols=2, frameon=False, fontsize=9)
    return figure


def _graph(device: Device) -> Any:
    """The qubits and all the couplers, dead ones too, with no direction."""
    import networkx

    graph = networkx.empty_graph(device.qubits)
    graph.add_edges_from(sorted(device.couplings | device.dead))
    return graph


def _gates_by_pair(compiled: Unitary | Program) -> Counter[Coupling]:
    steps = steps_of(compiled) if isinstance(compiled, Unitary) else nested(compiled.entry.steps)
    pairs = (step.wires for step in steps if isinstance(step, Gate) and len(step.wires) == 2)
    return Counter((min(pair), max(pair)) for pair in pairs)


def _undirected(couplings: Collection[Coupling]) -> set[Coupling]:
    return {(min(pair), max(pair)) for pair in couplings}


def _draw_couplings(axes: Any, scene: _Scene) -> None:
    from matplotlib.collections import LineCollection

    def draw(pairs: Sequence[Coupling], colour: str, widths: Sequence[float], style: str = "solid") -> None:
        segments = [scene.positions[list(pair)] for pair in pairs]
        lines = LineCollection(segments, colors=colour, linewidths=np.multiply(widths, scene.scale), linestyles=style)
        axes.add_collection(lines)

    working, most = _undirected(scene.device.couplings), max(scene.gates.values(), default=1)
    crowding = max(1.0, len(working) / (3 * scene.device.qubits))  # beyond what a flat lattice has
    draw(sorted(working - set(scene.gates)), _GREY, [1.2 / crowding])
    draw(sorted(_undirected(scene.device.dead) - working), _RED, [2.5], "dotted")
    draw(list(scene.gates), _BLUE, [2 + 5 * count / most for count in scene.gates.values()])
    for first, second in sorted(scene.device.couplings):
        if (second, first) not in scene.device.couplings:
            start, end = scene.positions[[first, second]]
            direction = (end - start) / np.linalg.norm(end - start)
            tail = (start + end) / 2 - 0.17 * direction
            axes.arrow(*tail, *0.34 * direction, width=0, head_width=0.22, head_length=0.34, **_ARROW)


def _draw_qubits(axes: Any, scene: _Scene, layout: Sequence[int]) -> None:
    from matplotlib.collections import PatchCollection
    from matplotlib.patches import Circle

    wires_on: dict[int, list[str]] = {}  # a program's wires may take turns on a qubit
    for wire, qubit in enumerate(layout):
        wires_on.setdefault(qubit, []).append(str(wire))
    fills = {qubit: _PALE_BLUE for pair in scene.gates for qubit in pair} | dict.fromkeys(wires_on, _BLUE)
    colours = [fills.get(qubit, "white") for qubit in range(scene.device.qubits)]
    circles = [Circle(point, _RADIUS) for point in scene.positions]
    axes.add_collection(PatchCollection(circles, facecolors=colours, edgecolors="grey", lw=0.6 * scene.scale, zorder=4))
    size = 9 * scene.scale
    for qubit, (x, y) in enumerate(scene.positions if size >= _LEAST_TEXT else ()):
        ink = "white" if qubit in wires_on else "black"
        axes.text(x, y, qubit, ha="center", va="center_baseline", size=size, color=ink, zorder=5)
        if wires := wires_on.get(qubit):
            label = ",".join(wires) if len(wires) <= 2 else f"{wires[0]},…"
            place = _beside(scene, qubit)
            axes.text(*place, f"w{label}", ha="center", va="center", size=size, weight="bold", color=_BROWN, zorder=5)


def _beside(scene: _Scene, qubit: int) -> Array:
    """A point near a qubit, clear of its couplings: up and to the right if there is room, or in the widest gap."""
    x, y = (scene.positions[list(scene.graph[qubit])] - scene.positions[qubit]).T
    angles = _UP_AND_RIGHT + np.arange(16) * np.pi / 8
    nearness = np.cos(angles[:, None] - np.arctan2(y, x)).max(axis=1, initial=-1)
    angle = angles[0 if nearness[0] < np.cos(np.pi / 5) else nearness.argmin()]
    point: Array = scene.positions[qubit] + _LABEL_DISTANCE * np.array([np.cos(angle), np.sin(angle)])
    return point


def _legend(scene: _Scene, layouts: Iterable[Sequence[int]]) -> list[Any]:
    from matplotlib.lines import Line2D

    def disc(colour: str, label: str) -> Any:
        return Line2D([], [], linestyle="", marker="o", markersize=11, color=colour, mec="grey", mew=0.6, label=label)

    entries = [disc(_BLUE, "holds a wire: w0 is wire 0")]
    used = {qubit for pair in scene.gates for qubit in pair}
    if any(used - set(layout) for layout in layouts):
        entries.append(disc(_PALE_BLUE, "used on the way"))
    if scene.gates:
        label = f"coupling in use: the widest has {plural(max(scene.gates.values()), 'gate')}"
        entries.append(Line2D([], [], color=_BLUE, linewidth=4, label=label))
    if scene.device.dead:
        entries.append(Line2D([], [], color=_RED, linewidth=2.5, linestyle="dotted", label="dead coupler"))
    return entries
