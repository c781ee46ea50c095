"""Folding a layout into pages. Widths are in characters, for pictures as for text."""

import unicodedata
from bisect import bisect_right
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from .layout import Element, Frame, Layout


class Page(NamedTuple):
    columns: range
    lives: list[tuple[int, int, int]]
    frames: list[Frame]


def paged(layout: Layout, widths: Sequence[int], room: int) -> list[Page]:
    pages = [Page(columns, [], []) for columns in _folds(layout, widths, room)]
    starts = [page.columns.start for page in pages]

    def spanned(first: int, last: int) -> list[Page]:
        return pages[max(0, bisect_right(starts, first) - 1) : bisect_right(starts, last)]

    for life in layout.lives:
        for page in spanned(*life[1:]):
            page.lives.append(life)
    for frame in layout.frames:
        for page in spanned(frame.first, frame.last):
            page.frames.append(frame)
    return pages


def cells_of(text: str) -> list[str]:
    """A cell for each column of a terminal: a wide character has an empty one after it."""
    if text.isascii():
        return list(text)
    return [cell for char in text for cell in ([char, ""] if unicodedata.east_asian_width(char) in "WF" else [char])]


def width_of(text: str) -> int:
    return len(cells_of(text))


def column_widths(layout: Layout, of_element: Callable[[Element], int]) -> list[int]:
    """A frame's last fence is pushed out until its label fits."""
    widths = [max(map(of_element, column), default=3) for column in layout.columns]
    for frame in layout.frames:  # inner ones come first
        widths[frame.last] = max(
            widths[frame.last], width_of(frame.label) + 4 - sum(widths[frame.first + 1 : frame.last])
        )
    return widths


def _folds(layout: Layout, widths: Sequence[int], room: int) -> Iterator[range]:
    """Folds fall between columns, and outside a frame if the frame fits on a page."""
    outermost = {frame.first: frame.last for frame in layout.frames if not frame.depth}
    start = used = 0
    for column, width in enumerate(widths):
        whole = sum(widths[column : outermost.get(column, column) + 1])
        if used and used + (whole if whole <= room else width) > room:
            yield range(start, column)
            start, used = column, 0
        used += width
    yield range(start, len(widths))
