"""A QUBO as a matrix in a table: full or one triangle, with labels above, on the left, on both sides or nowhere."""

import re
from itertools import chain
from typing import NamedTuple

from ...core.binary_problem import BinaryProblem
from ...core.diagnostic import Fault, plural
from ..graphs.cells import is_weight, refuse_ellipsis
from ..tables import Row, Table, span_of, spans_of, texts_of
from ..titles import MOST_TITLES, titles_note
from .qubo import names_of, qubo, values_in

_NOT_SQUARE = Fault(
    "arity-mismatch",
    "this is no square matrix: it has {rows}, and this one has {cells}",
    "check that the file is whole, and that any labels come in the same order on both sides; "
    "or give one entry to a line, like `0 1 2.5`",
)
_LABEL_TWICE = Fault("duplicate-key", "the variable `{name}` is listed twice", "give each a name of its own")


class Matrix(NamedTuple):
    """A square matrix in a table, with its labels taken off."""

    titles: list[Row]
    labels: Row  # empty if it has none
    rows: list[tuple[int, Row]]  # the column at which each row starts, and its cells


def read_matrix(table: Table) -> BinaryProblem:
    for cell in chain.from_iterable(table.rows):
        refuse_ellipsis(cell)
    matrix = find_matrix(table)
    if matrix is None:
        rows = table.rows[count_titles(table.rows) :]
        odd_row = next((row for row in rows if len(row) != len(rows[0])), rows[-1])
        raise _NOT_SQUARE(span_of(odd_row), rows=plural(len(rows), "row"), cells=plural(len(odd_row), "cell"))
    labels = texts_of(matrix.labels)
    for index, label in enumerate(matrix.labels):
        if labels.index(label.text) < index:
            raise _LABEL_TWICE(label.span, name=label.text)
    places = [(i, j) for i, (start, cells) in enumerate(matrix.rows) for j in range(start, start + len(cells))]
    values, notes = values_in([cell for _, cells in matrix.rows for cell in cells])
    entries = [(i, j, value) for (i, j), value in zip(places, values, strict=True)]
    problem = qubo(names_of(labels) or range(len(matrix.rows)), entries, "matrix")
    return problem._replace(notes=(*titles_note(spans_of(matrix.titles)), *notes))


def count_titles(rows: list[Row]) -> int:
    """How many rows at the top are mostly words, and so are titles or a header."""

    def is_title(row: Row) -> bool:
        numbers = [cell for cell in row if cell.text and is_weight(cell)]
        is_entry = len(row) == 3 and is_weight(row[2])
        return 2 * len(numbers) < len(row) and not is_entry

    return next((index for index, row in enumerate(rows[:MOST_TITLES]) if not is_title(row)), 0)


def find_matrix(table: Table) -> Matrix | None:
    """The matrix that the table ends with."""
    rows, titles = table.rows, count_titles(table.rows)
    for start in range(titles + 1):
        header, *below = rows[start:]
        if _has_labels_of_rows(header, below) and (square := _square(below, table.delimiter, margin=1)):
            return Matrix(rows[:start], [row[0] for row in below], square)
        if len(header) == len(below) and _are_labels(header) and (square := _square(below, table.delimiter)):
            return Matrix(rows[:start], header, square)
    body = rows[titles:]
    starts_with_size = texts_of(body[0]) == [str(len(body) - 1)]
    if starts_with_size and (square := _square(body[1:], table.delimiter)):
        return Matrix(rows[:titles], [], square)
    left = [row[0] for row in body]
    labels = left if len(left) > 1 and not any(map(is_weight, left)) else []
    if titles and set(texts_of(labels)) & set(texts_of(rows[titles - 1])):  # the columns have them in another order
        return None
    square = _square(body, table.delimiter, margin=1 if labels else 0)
    return Matrix(rows[:titles], labels, square) if square else None


def _has_labels_of_rows(header: Row, below: list[Row]) -> bool:
    """Whether a header repeats the first cells of the rows below it. It may have a corner, which is no number."""
    corner, labels = header[: -len(below)], header[-len(below) :]
    has_plain_corner = len(corner) <= 1 and not any(cell.text and is_weight(cell) for cell in corner)
    return has_plain_corner and texts_of(labels) == [row[0].text for row in below]


def _are_labels(header: Row) -> bool:
    """Whether a row is of words, or counts the columns as pandas does."""
    return texts_of(header) == [str(index) for index in range(len(header))] or not any(map(is_weight, header))


def _square(rows: list[Row], delimiter: str, margin: int = 0) -> list[tuple[int, Row]]:
    """The rows without a margin of labels, each with its first column. There are none unless they make a square."""
    size = len(rows)
    cells = [row[margin:] for row in rows]
    widths = [len(row) for row in cells]
    is_full = all(0 <= size + margin - len(row) <= _empty_tail(row, delimiter) for row in rows)
    if is_full or widths == list(range(1, size + 1)):
        return [(0, row) for row in cells]
    if widths == list(range(size, 0, -1)):
        return list(enumerate(cells))
    return []


def _empty_tail(row: Row, delimiter: str) -> int:
    """How many empty cells end a row, as a spreadsheet saves them. A line that has no end may be cut short."""
    last = row[-1].span
    tail = re.compile(rf'[ "{delimiter}]*+\n').match(last.source.text, last.end)
    return tail[0].count(delimiter) if tail and delimiter else 0
