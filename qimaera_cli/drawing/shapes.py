"""A layout as plain shapes, in points from the top left, for any painter. Text is in a font of fixed width."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple, TypeAlias

from .layout import Element, Frame, Layout
from .pages import Page, column_widths, paged, width_of

FONT_SIZE = 13
_CHAR = 8  # the width of a character
_PITCH = 44  # from one qubit's wire to the next
_BITS_PITCH = 26
_HALF = 15  # of the height of a box on one wire
_HEADING = 22  # for a frame's label
_MARGIN = 12

INK = "#1b1f24"
PAPER = "#ffffff"
_GREY = "#6a737d"
_BITS = "#57606a"
_BLOCK = "#8250df"
_FILLS = {"": "#dbeafe", "call": "#dcfce7", "reset": "#eaeef2", "discard": "#eaeef2"}
_METER = "#fef3c7"


class Line(NamedTuple):
    points: Sequence[tuple[float, float]]
    colour: str = INK
    dashed: bool = False


class Box(NamedTuple):
    """With rounded corners: a disc, if the radius is half of both sides."""

    x: float
    y: float
    width: float
    height: float
    radius: float
    fill: str | None
    colour: str = INK
    dashed: bool = False


class Text(NamedTuple):
    x: float
    y: float  # of its middle
    text: str
    anchor: str = "middle"
    colour: str = INK
    size: float = FONT_SIZE


Shape: TypeAlias = Line | Box | Text


class Picture(NamedTuple):
    width: float
    height: float
    shapes: list[Shape]


def pictured(layout: Layout, width: int) -> Picture:
    """`width` is in characters."""
    widths = column_widths(layout, _room_for)
    margin = max(map(width_of, layout.wires), default=0) + 1
    shapes: list[Shape] = []
    right, top = 0.0, float(_MARGIN)
    for page in paged(layout, widths, max(width - margin, 8)):
        sheet = _Sheet(layout, widths, page, _MARGIN + margin * _CHAR, top)
        shapes += sheet.shapes()
        right = max(right, sheet.right)
        top = sheet.bottom + _HEADING
    if layout.phase:
        caption = f"global phase: {layout.phase}"
        shapes.append(Text(_MARGIN, top - 8, caption, "start", _GREY))
        right = max(right, _MARGIN + _CHAR * width_of(caption))
        top += _HEADING
    return Picture(right + _MARGIN, top - _HEADING + _MARGIN, shapes)


def _room_for(element: Element) -> int:
    if element.shape != "box":
        return 5 if element.shape == "start" else 4
    meter = 4 if element.is_meter else 0
    ports = element.port_width + 1 if element.ports else 0
    return max(6, width_of(element.caption) + 4 + meter + ports)


def _box_width(element: Element) -> int:
    return (_room_for(element) - 2) * _CHAR


def _disc(x: float, y: float, radius: float, fill: str, colour: str = INK) -> Box:
    return Box(x - radius, y - radius, 2 * radius, 2 * radius, radius, fill, colour)


def _double(x: float, y: float, to_x: float, to_y: float) -> list[Shape]:
    across, down = (1.6, 0) if x == to_x else (0, 1.6)
    return [Line([(x + k * across, y + k * down), (to_x + k * across, to_y + k * down)], _BITS) for k in (-1, 1)]


class _Sheet:
    def __init__(self, layout: Layout, widths: Sequence[int], page: Page, left: float, top: float) -> None:
        self.layout, self.page, self.left, self.top = layout, page, left, top
        self.qubits = len(layout.wires) - layout.classical
        self.levels = 1 + max((each.depth for each in page.frames), default=-1)
        self.edges = list(accumulate((widths[k] * _CHAR for k in page.columns), initial=left + _CHAR))
        self.right = self.edges[-1] + _CHAR
        self.floor = top + self.levels * (_HEADING + 5) + self.qubits * _PITCH  # of the outermost frame
        self.bottom = self.floor + layout.classical * _BITS_PITCH + (4 if layout.classical else 0)
        self.lives: dict[int, list[range]] = {}
        for wire, first, last in page.lives:
            self.lives.setdefault(wire, []).append(range(first, last))

    def y(self, wire: int) -> float:
        if wire < self.qubits:
            return self.top + self.levels * _HEADING + (wire + 0.5) * _PITCH
        return self.floor + (wire - self.qubits + 0.8) * _BITS_PITCH

    def x(self, column: int) -> float:
        columns = self.page.columns
        if column not in columns:
            return self.left if column < columns.start else self.right
        left, right = self.edges[column - columns.start : column - columns.start + 2]
        if self.layout.columns[column]:
            return (left + right) / 2
        is_note = any(frame.first == frame.last == column for frame in self.page.frames)
        return left + 1.5 * _CHAR if is_note else right - 1.5 * _CHAR

    def shapes(self) -> Iterator[Shape]:
        for wire, name in enumerate(self.layout.wires):
            yield Text(self.left - _CHAR, self.y(wire), name, "end", INK if wire < self.qubits else _BITS)
        for wire, first, last in self.page.lives:
            start, end, y = self.x(first), self.x(last), self.y(wire)
            yield from [Line([(start, y), (end, y)])] if wire < self.qubits else _double(start, y, end, y)
        for frame in self.page.frames:
            yield from self.frame(frame)
        for column in self.page.columns:
            for element in self.layout.columns[column]:
                yield from self.ties(element, self.x(column), self.y(max(element.targets + element.controls)))
                yield from self.element(element, column)

    def ties(self, tied: Element | Frame, x: float, top: float) -> Iterator[Shape]:
        """Down to the classical wires: an arrow for one that is written, and a dot for one that is read."""
        if tied.reads or tied.writes:
            yield from _double(x, top, x, self.y(max(tied.reads + tied.writes)))
        for y in map(self.y, tied.writes):
            yield _disc(x, y, 4, PAPER, _BITS)
            yield Line([(x - 6, y - 13), (x, y - 5), (x + 6, y - 13)], _BITS)
        yield from (_disc(x, self.y(wire), 4, _BITS, _BITS) for wire in tied.reads)

    def extent(self, frame: Frame) -> tuple[float, float]:
        """Its top and bottom. One that holds no other frame is drawn around only the wires that it acts on."""
        inside = range(max(frame.first + 1, self.page.columns.start), min(frame.last, self.page.columns.stop))
        columns = [self.layout.columns[each] for each in inside]
        if not columns or not all(columns):  # an empty column is another frame's fence
            return self.top + frame.depth * _HEADING, self.floor - 5 * frame.depth
        wires = [wire for column in columns for each in column for wire in each.targets + each.controls]
        return self.y(min(wires)) - _HALF - _HEADING, self.y(max(wires)) + _HALF + 6

    def frame(self, frame: Frame) -> Iterator[Shape]:
        left, right = self.x(frame.first), self.x(frame.last)
        top, bottom = self.extent(frame)
        if frame.first in self.page.columns:
            yield from self.ties(frame, left, bottom)
        if frame.first == frame.last:
            yield Line([(left, top), (left, bottom)], _BLOCK, dashed=True)
        else:
            yield Box(left, top, right - left, bottom - top, 0, None, _BLOCK, dashed=True)
        if frame.first == frame.last or left + (width_of(frame.label) + 1) * _CHAR <= right:  # else on the next page
            yield Text(left + 6, top + 12, frame.label, "start", _BLOCK)

    def element(self, element: Element, column: int) -> Iterator[Shape]:
        x = self.x(column)
        heights = [self.y(wire) for wire in element.targets + element.controls]
        if element.shape != "barrier" and len(heights) > 1:
            yield Line([(x, min(heights)), (x, max(heights))])
        if element.shape == "box":
            yield from self.box(element, column)
        for y in map(self.y, element.targets):
            yield from _mark(element.shape, x, y)
        hidden = set(element.inner_controls)
        for wire in element.controls:
            place = x - _box_width(element) / 2 if wire in hidden else x
            yield _disc(place, self.y(wire), 4.5, PAPER if wire in element.negated else INK)

    def passing(self, element: Element, column: int) -> list[int]:
        """The live wires that run behind a box, and are none of its targets."""
        others = set(range(min(element.targets), max(element.targets))) - set(element.targets)
        return sorted(wire for wire in others if any(column in life for life in self.lives.get(wire, ())))

    def box(self, element: Element, column: int) -> Iterator[Shape]:
        width = _box_width(element)
        x = self.x(column)
        left = x - width / 2
        top, bottom = self.y(min(element.targets)), self.y(max(element.targets))
        yield Box(left, top - _HALF, width, bottom - top + 2 * _HALF, 4, _FILLS.get(element.verb, _METER))
        middle = (top + bottom) / 2
        for y in map(self.y, self.passing(element, column)):
            yield Line([(left, y), (left + width, y)], _GREY, dashed=True)
            if y == middle:
                middle -= _PITCH / 2
        if element.is_meter:
            angles = (math.pi * step / 12 for step in range(13))
            yield Line([(left + 19 + 11 * math.cos(each), top + 6 - 11 * math.sin(each)) for each in angles])
            yield Line([(left + 19, top + 6), (left + 28, top - 9)])
            x += 2 * _CHAR
        for wire, port in zip(element.targets, element.ports, strict=False):
            yield Text(left + 4, self.y(wire), port, "start", _GREY, 10)
        yield Text(x + 5 * element.port_width, middle, element.caption)


def _mark(shape: str, x: float, y: float) -> list[Shape]:
    match shape:
        case "plus":
            return [_disc(x, y, 10, PAPER), Line([(x - 10, y), (x + 10, y)]), Line([(x, y - 10), (x, y + 10)])]
        case "dot":
            return [_disc(x, y, 4.5, INK)]
        case "cross":
            return [Line([(x - 6, y - k), (x + 6, y + k)]) for k in (-6, 6)]
        case "barrier":
            return [Line([(x, y - _PITCH / 2), (x, y + _PITCH / 2)], _GREY, dashed=True)]
        case "start":
            return [Box(x - 14, y - 8, 28, 16, 0, PAPER, PAPER), Text(x, y, "|0⟩")]
    return []
