"""A layout as text, folded to a width. Each wire has a row, with a row for borders above and below."""

import re
from collections.abc import Sequence
from itertools import accumulate

from .diagram import Element, Frame, Layout
from .pages import Page, cells_of, column_widths, paged, width_of

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_LINES = " ╵╷│╴┘┐┤╶└┌├─┴┬┼"  # the index gives the directions in which lines leave a cell
_SYMBOLS = {"plus": "⊕", "dot": "●", "cross": "╳", "barrier": "░", "start": "|0⟩", "ground": "⏚"}
_ASCII_GROUND = "|||"
_TO_ASCII = str.maketrans(
    dict.fromkeys("┘┐└┌┴┬╭╮╰╯", "+")
    | dict.fromkeys("│┤├╵╷┼", "|")
    | dict.fromkeys("─╴╶", "-")
    | {"⊕": "X", "●": "*", "○": "o", "╳": "x", "░": "#", "⟩": ">", "┆": ":", "╌": ".", "»": ">", "«": "<"}
)
_LABEL_TO_ASCII = str.maketrans({"π": "pi", "→": "->", "†": "^-1", "…": "..."})
_SYMBOL_PADDING = 2  # a cell of wire on each side
_BOX_PADDING = 4  # a border and a space on each side
_PAGE_EDGES = 2  # a cell at each end of a row, for the arrows of a fold


def as_text(layout: Layout, width: int, ascii_only: bool = False) -> str:
    if ascii_only:
        layout = _with_ascii_labels(layout)
    margin = max(map(width_of, layout.wires), default=0) + 1
    widths = column_widths(layout, _element_width)
    pages = paged(layout, widths, width - margin - _PAGE_EDGES)
    folds = "\n\n".join(_Canvas(layout, widths, page).text(margin) for page in pages)
    text = "\n".join([folds, *layout.captions])
    if ascii_only:
        text = text.translate(_TO_ASCII)
    return text.strip("\n")


def _with_ascii_labels(layout: Layout) -> Layout:
    """The layout with its labels in ASCII. This comes before the drawing is measured, as a label may grow."""

    def in_ascii(text: str) -> str:
        text = re.sub(r"(?<=\d)π", "*π", text).replace("†^", "^-")
        return text.translate(_LABEL_TO_ASCII).encode("ascii", "backslashreplace").decode()

    def relabelled(element: Element) -> Element:
        return element._replace(label=_ASCII_GROUND if element.symbol == "ground" else in_ascii(element.label))

    return layout._replace(
        wires=tuple(map(in_ascii, layout.wires)),
        columns=[list(map(relabelled, column)) for column in layout.columns],
        frames=[frame._replace(label=in_ascii(frame.label)) for frame in layout.frames],
        phase=in_ascii(layout.phase),
    )


def _mark(element: Element) -> str:
    """What stands on each target of an element that is no box."""
    return element.label or _SYMBOLS[element.symbol]


def _element_width(element: Element) -> int:
    if element.symbol != "box":
        return len(_mark(element)) + _SYMBOL_PADDING
    return width_of(element.label) + _BOX_PADDING + element.port_width


def _stacks(column: Sequence[Element]) -> list[list[Element]]:
    """A column's elements from the top. Boxes that touch are grouped: they share a border, and so a width."""
    stacks: list[list[Element]] = []
    for element in sorted(column, key=lambda element: min(element.targets)):
        above = stacks[-1][-1] if stacks else None
        if above and above.symbol == element.symbol == "box" and max(above.targets) + 1 == min(element.targets):
            stacks[-1].append(element)
        else:
            stacks.append([element])
    return stacks


def _control_symbol(element: Element, wire: int) -> str:
    return "○" if wire in element.negated else "●"


class _Canvas:
    """One page as a grid of characters. Each level of frames has a row above the wires, and one below."""

    def __init__(self, layout: Layout, widths: Sequence[int], page: Page) -> None:
        self.layout = layout
        self.widths = widths
        self.columns = page.columns
        self.column_starts = list(accumulate(widths[page.columns.start : page.columns.stop], initial=1))
        self.frame_rows = page.frame_levels
        self.row_length = self.column_starts[-1] + 1
        row_count = 2 * len(layout.wires) + 1 + 2 * self.frame_rows
        self.rows = [[" "] * self.row_length for _ in range(row_count)]
        for wire, first, last in page.segments:
            start, end = self._middle(first), self._middle(last) + 1
            self.rows[self._row(wire)][start:end] = "─" * (end - start)
        for frame in page.frames:
            if frame.is_note:
                self._draw_note(frame)
            else:
                self._draw_frame(frame)
        for column in page.columns:
            for stack in _stacks(layout.columns[column]):
                width = max(map(_element_width, stack))
                for element in stack:
                    self._draw_element(element, self._middle(column), width)

    def text(self, margin: int) -> str:
        """The rows, with the wires' names in the margin, and arrows where a wire goes on to another page."""
        names = {self._row(wire): name for wire, name in enumerate(self.layout.wires)}
        lines = []
        for row, cells in enumerate(self.rows):
            if cells[0] == "─" and self.columns.start:
                cells[0] = "«"
            if cells[-1] == "─" and self.columns.stop < len(self.widths):
                cells[-1] = "»"
            name = names.get(row, "")
            indent = " " * (margin - 1 - width_of(name))
            lines.append(f"{indent}{name} {''.join(cells)}".rstrip())
        return "\n".join(lines).strip("\n")

    def _row(self, wire: int) -> int:
        return self.frame_rows + 2 * wire + 1

    def _middle(self, column: int) -> int:
        """The cell at which a column's vertical lines run, or the edge of the page for a column beyond it."""
        if column not in self.columns:
            return 0 if column < self.columns.start else self.row_length - 1
        start, width = self.column_starts[column - self.columns.start], self.widths[column]
        holds_frame = not self.layout.columns[column]
        return start + width - 2 if holds_frame else start + width // 2

    def _write(self, row: int, start: int, text: str) -> None:
        cells = cells_of(text)[: self.row_length - start]
        self.rows[row][start : start + len(cells)] = cells

    def _add_lines(self, row: int, cell: int, directions: int) -> None:
        """Add to the lines that a cell has, so that they cross, and boxes which touch share their border."""
        present = max(0, _LINES.find(self.rows[row][cell]))
        self.rows[row][cell] = _LINES[present | directions]

    def _draw_element(self, element: Element, middle: int, width: int) -> None:
        rows = {self._row(wire) for wire in element.qubits}
        for row in range(min(rows) + 1, max(rows)):
            if element.symbol != "barrier":
                self._add_lines(row, middle, _UP | _DOWN)
            elif row - 1 in rows and row + 1 in rows:
                self._write(row, middle, _SYMBOLS["barrier"])
        for wire in element.controls:
            self._write(self._row(wire), middle, _control_symbol(element, wire))
        if element.symbol == "box":
            self._draw_box(element, middle, width)
            return
        symbol = _mark(element)
        for wire in element.targets:
            self._write(self._row(wire), middle - len(symbol) // 2, symbol)

    def _draw_box(self, element: Element, middle: int, width: int) -> None:
        left = middle - width // 2
        top, bottom = self._row(min(element.targets)) - 1, self._row(max(element.targets)) + 1
        self._draw_rectangle(left, left + width - 1, top, bottom)
        if self._row(min(element.qubits)) < top:
            self.rows[top][middle] = "┴"
        if self._row(max(element.qubits)) > bottom:
            self.rows[bottom][middle] = "┬"
        for wire, port in zip(element.targets, element.ports, strict=False):
            self._write(self._row(wire), left + 1, port)
        for wire in element.inner_controls:
            self._write(self._row(wire), left + 1, _control_symbol(element, wire))
        spare = width - _element_width(element)
        indent = _BOX_PADDING // 2 + element.port_width + spare // 2
        self._write((top + bottom) // 2, left + indent, element.label)

    def _draw_rectangle(self, left: int, right: int, top: int, bottom: int) -> None:
        """Draw an empty box, whose sides join the wires that reach them."""
        for row in range(top + 1, bottom):
            self.rows[row][left + 1 : right] = " " * (right - left - 1)
            for side, outward in ((left, _LEFT), (right, _RIGHT)):
                wire = outward if self.rows[row][side] == "─" else 0
                self.rows[row][side] = _LINES[_UP | _DOWN | wire]
        for row, inward in ((top, _DOWN), (bottom, _UP)):
            self._add_lines(row, left, _RIGHT | inward)
            self._add_lines(row, right, _LEFT | inward)
            for cell in range(left + 1, right):
                self._add_lines(row, cell, _LEFT | _RIGHT)

    def _top_and_bottom(self, frame: Frame) -> tuple[int, int]:
        return frame.depth, len(self.rows) - 1 - frame.depth

    def _draw_note(self, note: Frame) -> None:
        top, bottom = self._top_and_bottom(note)
        cell = self.column_starts[note.first - self.columns.start] + 1
        for row in range(top + 1, bottom):
            self.rows[row][cell] = "┆"
        self._write(top, cell, note.label)

    def _draw_frame(self, frame: Frame) -> None:
        top, bottom = self._top_and_bottom(frame)
        left, right = self._middle(frame.first), self._middle(frame.last)
        for row in (top, bottom):
            self.rows[row][left + 1 : right] = "╌" * (right - left - 1)
        heading = f" {frame.label} "
        if width_of(heading) < right - left:  # or else it is on the next page
            self._write(top, left + 1, heading)
        for column, cell, corners in ((frame.first, left, "╭╰"), (frame.last, right, "╮╯")):
            if column in self.columns:
                if self.rows[top][cell] == "╮":  # an `else` shares a side with its `if`
                    corners = "┬┴"
                for row in range(top + 1, bottom):
                    self.rows[row][cell] = "┆"
                self.rows[top][cell], self.rows[bottom][cell] = corners[0], corners[1]
