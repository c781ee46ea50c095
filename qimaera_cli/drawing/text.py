"""A layout as text, folded to a width. Each wire has a row, with a row for borders above and below."""

import re
from collections.abc import Sequence
from itertools import accumulate

from .layout import Element, Frame, Layout
from .pages import Page, cells_of, column_widths, paged, width_of

_UP, _DOWN, _LEFT, _RIGHT = 1, 2, 4, 8
_LINES = " ╵╷│╴┘┐┤╶└┌├─┴┬┼"  # by the directions in which lines leave a cell
_MARKS = {"plus": "⊕", "dot": "●", "cross": "╳", "barrier": "░", "start": "|0⟩"}
_TO_ASCII = str.maketrans(
    dict.fromkeys("┘┐└┌┴┬╭╮╰╯", "+")
    | dict.fromkeys("│┤├╵╷┼", "|")
    | dict.fromkeys("─╴╶", "-")
    | {"⊕": "X", "●": "*", "○": "o", "╳": "x", "░": "#", "⟩": ">", "┆": ":", "╌": ".", "»": ">", "«": "<"}
)
_LABEL_TO_ASCII = str.maketrans({"π": "pi", "→": "->", "†": "^-1", "…": "..."})
_NARROWEST = 8  # characters of a page beside the names of the wires


def as_text(layout: Layout, width: int, ascii_only: bool = False) -> str:
    if ascii_only:
        layout = _in_ascii(layout)
    margin = max(map(width_of, layout.wires), default=0) + 1
    widths = column_widths(layout, _element_width)
    pages = paged(layout, widths, max(width - margin - 2, _NARROWEST))
    text = "\n\n".join(_Page(layout, widths, page).text(margin) for page in pages)
    if layout.phase:
        text += f"\nglobal phase: {layout.phase}"
    return (text.translate(_TO_ASCII) if ascii_only else text).strip("\n") or "(no wires)"


def _in_ascii(layout: Layout) -> Layout:
    def plain(text: str) -> str:
        text = re.sub(r"(?<=\d)π", "*π", text).replace("†^", "^-")
        return text.translate(_LABEL_TO_ASCII).encode("ascii", "backslashreplace").decode()

    return layout._replace(
        wires=tuple(map(plain, layout.wires)),
        columns=[[each._replace(label=plain(each.label)) for each in column] for column in layout.columns],
        frames=[each._replace(label=plain(each.label)) for each in layout.frames],
        phase=plain(layout.phase),
    )


def _element_width(element: Element) -> int:
    if element.shape != "box":
        return len(_MARKS[element.shape]) + 2
    return width_of(element.label) + 4 + element.port_width


def _evened(column: Sequence[Element]) -> list[tuple[Element, int]]:
    """Each element with its width. Boxes that touch share a border, so they get one width."""
    stacks: list[list[Element]] = []
    for element in sorted(column, key=lambda each: min(each.targets)):
        above = stacks[-1][-1] if stacks else None
        if above and above.shape == element.shape == "box" and max(above.targets) + 1 == min(element.targets):
            stacks[-1].append(element)
        else:
            stacks.append([element])
    widths = [max(map(_element_width, stack)) for stack in stacks]
    return [(each, width) for stack, width in zip(stacks, widths, strict=True) for each in stack]


class _Page:
    def __init__(self, layout: Layout, widths: Sequence[int], contents: Page) -> None:
        page, lives, self.frames = contents
        self.layout, self.page, self.widths = layout, page, widths
        self.lefts = list(accumulate(widths[page.start : page.stop], initial=1))
        self.top = 1 + max((each.depth for each in self.frames), default=-1)
        self.size = self.lefts[-1] + 1
        self.rows = [[" "] * self.size for _ in range(2 * len(layout.wires) + 1 + 2 * self.top)]
        for wire, first, last in lives:
            start, end = self.middle(first), self.middle(last) + 1
            self.rows[self.row(wire)][start:end] = "─" * (end - start)
        for frame in self.frames:
            self.frame(frame)
        for column in page:
            for element, width in _evened(layout.columns[column]):
                self.element(element, self.middle(column), width)

    def row(self, wire: int) -> int:
        return self.top + 2 * wire + 1

    def middle(self, column: int) -> int:
        """The cell at which a column's lines run, or the edge of the page for a column beyond it."""
        if column not in self.page:
            return 0 if column < self.page.start else self.size - 1
        left, width = self.lefts[column - self.page.start], self.widths[column]
        return left + width // 2 if self.layout.columns[column] else left + width - 2

    def write(self, row: int, start: int, text: str) -> None:
        cells = cells_of(text)[: self.size - start]
        self.rows[row][start : start + len(cells)] = cells

    def join(self, row: int, cell: int, directions: int) -> None:
        """Add lines to a cell, so that boxes which touch share their border."""
        self.rows[row][cell] = _LINES[max(0, _LINES.find(self.rows[row][cell])) | directions]

    def element(self, element: Element, middle: int, width: int) -> None:
        rows = [self.row(wire) for wire in element.targets + element.controls]
        touched = set(rows)
        for row in range(min(rows) + 1, max(rows)):
            if element.shape != "barrier":
                self.join(row, middle, _UP | _DOWN)
            elif row - 1 in touched and row + 1 in touched:
                self.write(row, middle, _MARKS["barrier"])
        for wire in element.controls:
            self.write(self.row(wire), middle, "○" if wire in element.negated else "●")
        if element.shape == "box":
            self.box(element, middle, width, min(rows), max(rows))
            return
        for wire in element.targets:
            self.write(self.row(wire), middle - len(_MARKS[element.shape]) // 2, _MARKS[element.shape])

    def box(self, element: Element, middle: int, width: int, highest: int, lowest: int) -> None:
        left = middle - width // 2
        right = left + width - 1
        top, bottom = self.row(min(element.targets)) - 1, self.row(max(element.targets)) + 1
        for row in range(top + 1, bottom):
            self.rows[row][left + 1 : right] = " " * (right - left - 1)
            for side, outward in ((left, _LEFT), (right, _RIGHT)):
                wire = outward if self.rows[row][side] == "─" else 0
                self.rows[row][side] = _LINES[_UP | _DOWN | wire]
        for row, inward, linked in ((top, _DOWN, highest < top), (bottom, _UP, lowest > bottom)):
            self.join(row, left, _RIGHT | inward)
            self.join(row, right, _LEFT | inward)
            for cell in range(left + 1, right):
                self.join(row, cell, _LEFT | _RIGHT)
            if linked:
                self.rows[row][middle] = "┴" if row == top else "┬"
        for wire, port in zip(element.targets, element.ports, strict=False):
            self.write(self.row(wire), left + 1, port)
        for wire in element.inner_controls:
            self.write(self.row(wire), left + 1, "○" if wire in element.negated else "●")
        indent = 2 + element.port_width + (width - _element_width(element)) // 2
        self.write((top + bottom) // 2, left + indent, element.label)

    def frame(self, frame: Frame) -> None:
        top, bottom = frame.depth, len(self.rows) - 1 - frame.depth
        first, last = self.middle(frame.first), self.middle(frame.last)
        if frame.first == frame.last:
            first = self.lefts[frame.first - self.page.start] + 1
            for row in range(top + 1, bottom):
                self.rows[row][first] = "┆"
            self.write(top, first, frame.label)
            return
        for row in (top, bottom):
            self.rows[row][first + 1 : last] = "╌" * (last - first - 1)
        if width_of(frame.label) + 2 < last - first:  # else it is on the next page
            self.write(top, first + 1, f" {frame.label} ")
        for column, cell, corners in ((frame.first, first, "╭╰"), (frame.last, last, "╮╯")):
            if column in self.page:
                shared = self.rows[top][cell] == "╮"
                for row in range(top, bottom + 1):
                    self.rows[row][cell] = "┆"
                self.rows[top][cell], self.rows[bottom][cell] = tuple("┬┴" if shared else corners)

    def text(self, margin: int) -> str:
        names = {self.row(wire): name for wire, name in enumerate(self.layout.wires)}
        lines = []
        for index, cells in enumerate(self.rows):
            if cells[0] == "─" and self.page.start:
                cells[0] = "«"
            if cells[-1] == "─" and self.page.stop < len(self.widths):
                cells[-1] = "»"
            name = names.get(index, "")
            lines.append((" " * (margin - 1 - width_of(name)) + name + " " + "".join(cells)).rstrip())
        return "\n".join(lines).strip("\n")
