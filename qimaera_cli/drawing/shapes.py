"""A layout as plain shapes, in points from the top left, for any painter. Text is in a font of fixed width."""

import math
from collections.abc import Iterator, Sequence
from itertools import accumulate, chain
from typing import NamedTuple, TypeAlias, assert_never

from .diagram import Element, Frame, Layout, Symbol
from .pages import FRAME_COLUMN_WIDTH, Page, column_widths, paged, width_of

FONT_SIZE = 13
STROKE_WIDTH = 1.2
_PORT_FONT_SIZE = 10
_CHAR_WIDTH = 8
_QUBIT_PITCH = 44  # the distance from one wire to the next
_CLASSICAL_PITCH = 26
_HALF_BOX = 15  # half the height of a box on one wire
_HEADING = 22  # the height of a frame's label, and the gap between pages
_FRAME_GAP = 5  # the gap between the bottoms of nested frames
_MARGIN = 12
_CONTROL_RADIUS = 4.5
_LINK_RADIUS = 4  # the radius of the dot where a step meets a classical wire
_DOUBLE_LINE_OFFSET = 1.6
_GROUND_BARS = ((0, 10), (4, 6), (8, 2))  # how far each is from the wire's end, and half its height

# Widths in characters. That of a box includes a gap on each side.
_SYMBOL_CHARS, _START_CHARS = 4, 5
_BOX_PADDING_CHARS, _LEAST_BOX_CHARS, _METER_CHARS = 4, 6, 4

INK = "#1b1f24"
PAPER = "#ffffff"
_GREY = "#6a737d"
_CLASSICAL_INK = "#57606a"
_FRAME_INK = "#8250df"
# The colour of a box, by its verb.
_FILLS = {"": "#dbeafe", "call": "#dcfce7", "reset": "#eaeef2", "noise": "#fee2e2"}
_METER_FILL = "#fef3c7"


class Line(NamedTuple):
    points: Sequence[tuple[float, float]]
    colour: str = INK
    dashed: bool = False


class Box(NamedTuple):
    """A rectangle with rounded corners. It is a disc if the radius is half of both sides."""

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
    y: float  # the height of its middle
    text: str
    anchor: str = "middle"
    colour: str = INK
    size: float = FONT_SIZE

    @property
    def baseline(self) -> float:
        """The y of the text's baseline. Capitals are about 0.7 of the font's size."""
        return self.y + 0.35 * self.size


Shape: TypeAlias = Line | Box | Text


class Picture(NamedTuple):
    width: float
    height: float
    shapes: list[Shape]


def pictured(layout: Layout, width: int) -> Picture:
    """The picture of a layout, folded to a width in characters. Its pages go one below another."""
    widths, pages = _folded(layout, width)
    return _stacked(layout, widths, pages, layout.captions)


def page_pictures(layout: Layout, width: int) -> list[Picture]:
    """A picture for each page of a layout, all of one size. The last has the captions."""
    widths, pages = _folded(layout, width)
    pictures = [_stacked(layout, widths, [page], ()) for page in pages[:-1]]
    pictures.append(_stacked(layout, widths, pages[-1:], layout.captions))
    widest, highest = max(picture.width for picture in pictures), max(picture.height for picture in pictures)
    return [Picture(widest, highest, picture.shapes) for picture in pictures]


def _folded(layout: Layout, width: int) -> tuple[list[int], list[Page]]:
    """The width of each column, and the pages."""
    widths = column_widths(layout, _element_chars)
    is_blank = not layout.wires and not layout.frames
    return widths, [] if is_blank else paged(layout, widths, width - _name_chars(layout))


def _stacked(layout: Layout, widths: Sequence[int], pages: Sequence[Page], captions: Sequence[str]) -> Picture:
    shapes: list[Shape] = []
    left = _MARGIN + _name_chars(layout) * _CHAR_WIDTH
    right, bottom = 0.0, float(_MARGIN)
    for page in pages:
        painter = _PagePainter(layout, widths, page, left, top=bottom + _HEADING if shapes else bottom)
        shapes += painter.shapes()
        right, bottom = max(right, painter.right), painter.bottom
    for caption in captions:
        shapes.append(Text(_MARGIN, bottom + _HEADING / 2, caption, "start", _GREY))
        right, bottom = max(right, _MARGIN + _CHAR_WIDTH * width_of(caption)), bottom + _HEADING
    return Picture(right + _MARGIN, bottom + _MARGIN, shapes)


def _name_chars(layout: Layout) -> int:
    return max(map(width_of, layout.wires), default=0) + 1


def _element_chars(element: Element) -> int:
    if element.symbol != "box":
        return _START_CHARS if element.symbol == "start" else _SYMBOL_CHARS
    meter = _METER_CHARS if element.is_meter else 0
    ports = element.port_width + 1 if element.ports else 0
    return max(_LEAST_BOX_CHARS, width_of(element.caption) + _BOX_PADDING_CHARS + meter + ports)


def _box_width(element: Element) -> int:
    return (_element_chars(element) - 2) * _CHAR_WIDTH


class _PagePainter:
    """Gives the shapes of one page, whose wires start at `left`."""

    def __init__(self, layout: Layout, widths: Sequence[int], page: Page, left: float, top: float) -> None:
        self.layout = layout
        self.page = page
        self.qubit_count = layout.qubit_count
        column_points = (widths[column] * _CHAR_WIDTH for column in page.columns)
        self.column_edges = list(accumulate(column_points, initial=left + _CHAR_WIDTH))
        self.left = left
        self.right = self.column_edges[-1] + _CHAR_WIDTH
        self.top = top
        self.qubits_top = top + page.frame_levels * _HEADING
        self.frames_bottom = self.qubits_top + self.qubit_count * _QUBIT_PITCH + page.frame_levels * _FRAME_GAP
        self.bottom = self.frames_bottom
        if layout.classical:
            self.bottom += layout.classical * _CLASSICAL_PITCH + _LINK_RADIUS
        self.live_columns: dict[int, list[range]] = {}  # by wire
        for wire, first, last in page.segments:
            self.live_columns.setdefault(wire, []).append(range(first, last))

    def shapes(self) -> Iterator[Shape]:
        """The page's shapes, from the back to the front."""
        for wire, name in enumerate(self.layout.wires):
            colour = INK if wire < self.qubit_count else _CLASSICAL_INK
            yield Text(self.left - _CHAR_WIDTH, self._y(wire), name, "end", colour)
        for wire, first, last in self.page.segments:
            start, end, y = self._x(first), self._x(last), self._y(wire)
            yield from [Line([(start, y), (end, y)])] if wire < self.qubit_count else _double_line(start, y, end, y)
        for frame in self.page.frames:
            yield from self._frame(frame)
        for column in self.page.columns:
            for element in self.layout.columns[column]:
                yield from self._classical_links(element, self._x(column), self._y(max(element.qubits)))
                yield from self._element(element, column)

    def _y(self, wire: int) -> float:
        if wire < self.qubit_count:
            return self.qubits_top + (wire + 0.5) * _QUBIT_PITCH
        return self.frames_bottom + (wire - self.qubit_count + 0.8) * _CLASSICAL_PITCH

    def _x(self, column: int) -> float:
        """Where a column's vertical lines run, or the edge of the page for a column beyond it."""
        columns = self.page.columns
        if column not in columns:
            return self.left if column < columns.start else self.right
        index = column - columns.start
        left, right = self.column_edges[index], self.column_edges[index + 1]
        if self.layout.columns[column]:
            return (left + right) / 2
        # The column may have been widened for a label, which follows a note and comes before a frame's last side.
        inset = FRAME_COLUMN_WIDTH / 2 * _CHAR_WIDTH
        holds_note = any(frame.is_note and frame.first == column for frame in self.page.frames)
        return left + inset if holds_note else right - inset

    def _classical_links(self, drawn: Element | Frame, x: float, top: float) -> Iterator[Shape]:
        """A double line down to the classical wires: an arrow for one that is written, a dot for one that is read."""
        if drawn.reads or drawn.writes:
            yield from _double_line(x, top, x, self._y(max(drawn.reads + drawn.writes)))
        for y in map(self._y, drawn.writes):
            yield _disc(x, y, _LINK_RADIUS, PAPER, _CLASSICAL_INK)
            yield _arrowhead(x, y - _LINK_RADIUS - 1)
        for y in map(self._y, drawn.reads):
            yield _disc(x, y, _LINK_RADIUS, _CLASSICAL_INK, _CLASSICAL_INK)

    def _frame(self, frame: Frame) -> Iterator[Shape]:
        left, right = self._x(frame.first), self._x(frame.last)
        top, bottom = self._top_and_bottom(frame)
        if frame.first in self.page.columns:
            yield from self._classical_links(frame, left, bottom)
        if frame.is_note:
            yield Line([(left, top), (left, bottom)], _FRAME_INK, dashed=True)
        else:
            yield Box(left, top, right - left, bottom - top, radius=0, fill=None, colour=_FRAME_INK, dashed=True)
        label_fits = left + (width_of(frame.label) + 1) * _CHAR_WIDTH <= right  # or else it is on the next page
        if frame.is_note or label_fits:
            yield Text(left + 6, top + 12, frame.label, "start", _FRAME_INK)

    def _top_and_bottom(self, frame: Frame) -> tuple[float, float]:
        """A frame that holds no other frame is drawn around only the wires that it acts on."""
        inside = range(max(frame.first + 1, self.page.columns.start), min(frame.last, self.page.columns.stop))
        columns = [self.layout.columns[column] for column in inside]
        if not columns or not all(columns):  # an empty column is a side of another frame
            return self.top + frame.depth * _HEADING, self.frames_bottom - frame.depth * _FRAME_GAP
        wires = [wire for element in chain(*columns) for wire in element.qubits]
        return self._y(min(wires)) - _HALF_BOX - _HEADING, self._y(max(wires)) + _HALF_BOX + 6

    def _element(self, element: Element, column: int) -> Iterator[Shape]:
        x = self._x(column)
        if element.symbol != "barrier" and len(element.qubits) > 1:
            yield Line([(x, self._y(min(element.qubits))), (x, self._y(max(element.qubits)))])
        if element.symbol == "box":
            yield from self._box(element, column)
        for y in map(self._y, element.targets):
            yield from _target_symbol(element.symbol, x, y)
        inner_controls = set(element.inner_controls)
        for wire in element.controls:
            control_x = x - _box_width(element) / 2 if wire in inner_controls else x
            yield _disc(control_x, self._y(wire), _CONTROL_RADIUS, PAPER if wire in element.negated else INK)

    def _box(self, element: Element, column: int) -> Iterator[Shape]:
        width = _box_width(element)
        left = self._x(column) - width / 2
        top, bottom = self._y(min(element.targets)), self._y(max(element.targets))
        fill = _METER_FILL if element.is_meter else _FILLS[element.verb]
        yield Box(left, top - _HALF_BOX, width, bottom - top + 2 * _HALF_BOX, radius=4, fill=fill)
        caption_x = self._x(column) + _PORT_FONT_SIZE / 2 * element.port_width
        caption_y = (top + bottom) / 2
        for y in map(self._y, self._wires_behind(element, column)):
            yield Line([(left, y), (left + width, y)], _GREY, dashed=True)
            if y == caption_y:
                caption_y -= _QUBIT_PITCH / 2
        if element.is_meter:
            yield from _meter(left, top)
            caption_x += _METER_CHARS / 2 * _CHAR_WIDTH
        for wire, port in zip(element.targets, element.ports, strict=False):
            yield Text(left + 4, self._y(wire), port, "start", _GREY, _PORT_FONT_SIZE)
        yield Text(caption_x, caption_y, element.caption)

    def _wires_behind(self, element: Element, column: int) -> list[int]:
        """The live wires that run behind a box, and are none of its targets."""
        spanned = set(range(min(element.targets), max(element.targets))) - set(element.targets)
        return sorted(wire for wire in spanned if any(column in live for live in self.live_columns.get(wire, ())))


def _disc(x: float, y: float, radius: float, fill: str, colour: str = INK) -> Box:
    return Box(x - radius, y - radius, 2 * radius, 2 * radius, radius, fill, colour)


def _double_line(x: float, y: float, to_x: float, to_y: float) -> list[Shape]:
    """A classical wire, which is either vertical or horizontal."""
    offsets = (-_DOUBLE_LINE_OFFSET, _DOUBLE_LINE_OFFSET)
    if x == to_x:
        return [Line([(x + offset, y), (x + offset, to_y)], _CLASSICAL_INK) for offset in offsets]
    return [Line([(x, y + offset), (to_x, y + offset)], _CLASSICAL_INK) for offset in offsets]


def _arrowhead(x: float, tip_y: float) -> Line:
    return Line([(x - 6, tip_y - 8), (x, tip_y), (x + 6, tip_y - 8)], _CLASSICAL_INK)


def _meter(box_left: float, wire_y: float) -> list[Shape]:
    """The dial and the needle of a measurement."""
    pivot_x, pivot_y = box_left + 19, wire_y + 6
    radius, chords = 11, 12
    angles = (math.pi * step / chords for step in range(chords + 1))
    dial = Line([(pivot_x + radius * math.cos(angle), pivot_y - radius * math.sin(angle)) for angle in angles])
    needle = Line([(pivot_x, pivot_y), (pivot_x + 9, pivot_y - 15)])
    return [dial, needle]


def _target_symbol(symbol: Symbol, x: float, y: float) -> list[Shape]:
    match symbol:
        case "box":
            return []
        case "plus":
            return [_disc(x, y, 10, PAPER), Line([(x - 10, y), (x + 10, y)]), Line([(x, y - 10), (x, y + 10)])]
        case "dot":
            return [_disc(x, y, _CONTROL_RADIUS, INK)]
        case "cross":
            return [Line([(x - 6, y + 6), (x + 6, y - 6)]), Line([(x - 6, y - 6), (x + 6, y + 6)])]
        case "barrier":
            return [Line([(x, y - _QUBIT_PITCH / 2), (x, y + _QUBIT_PITCH / 2)], _GREY, dashed=True)]
        case "start":
            blank = Box(x - 14, y - 8, 28, 16, radius=0, fill=PAPER, colour=PAPER)
            return [blank, Text(x, y, "|0⟩")]
        case "ground":
            return [Line([(x + offset, y - reach), (x + offset, y + reach)]) for offset, reach in _GROUND_BARS]
        case _:
            assert_never(symbol)
