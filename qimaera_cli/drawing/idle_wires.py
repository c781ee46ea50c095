"""Leaving idle wires out of a layout. The other wires keep their names."""

from bisect import bisect_left
from collections.abc import Container

from .diagram import Element, Frame, Layout, Segment

_PASSIVE = ("start", "barrier", "ground")  # a wire that has only these is idle


def without_idle(layout: Layout, optional: Container[int]) -> Layout:
    """The layout without those of the `optional` wires that are idle, or the columns that only they had a use for."""
    elements = [element for column in layout.columns for element in column]
    busy = {wire for element in elements if element.symbol not in _PASSIVE for wire in element.qubits}
    shown = [wire for wire in range(len(layout.wires)) if wire in busy or wire not in optional]
    rows = {wire: row for row, wire in enumerate(shown)}

    def rows_of(wires: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(rows[wire] for wire in wires if wire in rows)

    def moved_element(element: Element) -> Element:
        return element._replace(
            targets=rows_of(element.targets),
            controls=rows_of(element.controls),
            negated=rows_of(element.negated),
            reads=rows_of(element.reads),
            writes=rows_of(element.writes),
        )

    columns = [[moved_element(element) for element in column if rows_of(element.targets)] for column in layout.columns]
    kept = [index for index, column in enumerate(columns) if column or not layout.columns[index]]  # or a frame's side

    def moved_column(index: int) -> int:
        return index if index < 0 else bisect_left(kept, index)

    def moved_frame(frame: Frame) -> Frame:
        first, last = moved_column(frame.first), moved_column(frame.last)
        return frame._replace(first=first, last=last, reads=rows_of(frame.reads), writes=rows_of(frame.writes))

    return layout._replace(
        wires=tuple(layout.wires[wire] for wire in shown),
        columns=[columns[index] for index in kept],
        frames=list(map(moved_frame, layout.frames)),
        segments=[
            Segment(rows[wire], moved_column(first), moved_column(last))
            for wire, first, last in layout.segments
            if wire in rows
        ],
        hides_wires=len(shown) < len(layout.wires),
    )
