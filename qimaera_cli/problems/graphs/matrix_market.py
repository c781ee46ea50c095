"""NIST's Matrix Market exchange format (Boisvert, Pozo and Remington, NISTIR 5935), sparse or dense."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...core.diagnostic import Fault, Source, Span, plural
from ...core.graph import Graph
from ...core.syntax import Scalar
from ...documents.tree import SHAPE
from ..tables import Row, read_table, span_of
from ..titles import below_titles, first_line
from .cells import are_integers, edges_in
from .edges import Edge, assembled, count_error, numbered_nodes, with_notes

# A banner behind a terminal's colour code is still one: as a title, it would leave the sizes to pass for an entry.
MATRIX_MARKET_SIGNATURE = r"(?i)^(?:[ \t]|\x1b\[[0-9;]*m)*+%%?MatrixMarket[ \t]+matrix\b"

_BANNER = MATRIX_MARKET_SIGNATURE + r"[ \t]+(coordinate|array)[ \t]+([a-z]+)[ \t]+([-a-z]+)"
_REAL_FIELDS = ("real", "double", "integer", "pattern")
_SYMMETRIES = ("general", "symmetric", "hermitian")
_UNUSABLE = Fault("unsupported", "this matrix is not {wanted}", "give an adjacency matrix, or a QUBO's")


class StoredMatrix(NamedTuple):
    """A square matrix as its file stores it. An entry is a row, a column and, unless the file is a pattern, a value."""

    indices: list[Scalar]
    entries: list[Row]
    is_symmetric: bool
    notes: tuple[str, ...]


def read_matrix_market(source: Source) -> Graph:
    matrix = stored_matrix(source)
    edges, notes = edges_in(matrix.entries)
    return with_notes(assembled(matrix.indices, _summed(edges), "matrix-market", mirrored=True), *matrix.notes, *notes)


def stored_matrix(source: Source) -> StoredMatrix:
    if not (banner := re.search(_BANNER, source.text, re.M)):
        example = "%%MatrixMarket matrix coordinate real symmetric"
        raise SHAPE(first_line(source), what="the first line", wanted="a banner", example=example)
    span = Span(source, *banner.span())
    layout, field, symmetry = (word.lower() for word in banner.groups())
    if field not in _REAL_FIELDS or symmetry not in _SYMMETRIES:
        raise _UNUSABLE(span, wanted="real and symmetric")
    body, titles = below_titles(source, banner.start())
    sizes, *rows = read_table(body).rows or [[Scalar("", span)]]
    _check_row(sizes, "the line of sizes", "5 5 7" if layout == "coordinate" else "5 5", integers=3)
    count, columns = int(sizes[0].text), int(sizes[1].text)
    if count != columns or count < 1:
        raise _UNUSABLE(span_of(sizes), wanted="square")
    nodes = numbered_nodes(count, 1, span_of(sizes))
    if layout == "coordinate":
        entries = _sparse_entries(sizes, rows, "2 1" if field == "pattern" else "2 1 0.5")
    else:
        entries = _dense_entries(nodes, rows, is_full=symmetry == "general")
    return StoredMatrix(nodes, entries, symmetry != "general", titles)


def _check_row(row: Row, what: str, example: str, integers: int) -> None:
    """Refuse a row unless it is as long as the example, and starts with so many integers."""
    width = len(example.split())
    if len(row) != width or not are_integers(row[:integers]):
        raise SHAPE(span_of(row), what=what, wanted=plural(width, "number"), example=example)


def _sparse_entries(sizes: Row, rows: list[Row], example: str) -> list[Row]:
    if len(rows) != int(sizes[2].text):
        raise count_error(span_of(sizes), int(sizes[2].text), len(rows), "value")
    for row in rows:
        _check_row(row, "an entry", example, integers=2)
    return rows


def _dense_entries(nodes: list[Scalar], rows: list[Row], is_full: bool) -> list[Row]:
    """The values come column by column, each from the diagonal down unless the matrix is given in full."""
    values = [cell for row in rows for cell in row]
    count = len(nodes)
    promised = count * count if is_full else count * (count + 1) // 2
    if len(values) != promised:
        raise count_error(nodes[0].span, promised, len(values), "value")
    positions = ((i, j) for j in range(count) for i in range(0 if is_full else j, count))
    return [[nodes[i], nodes[j]._replace(span=cell.span), cell] for (i, j), cell in zip(positions, values, strict=True)]


def _summed(entries: Sequence[Edge]) -> list[Edge]:
    """The entries, with those at one position added up. A zero is no edge."""
    totals: dict[tuple[str, str], Edge] = {}
    for entry in entries:
        position = entry.first.text, entry.second.text
        earlier = totals[position].weight if position in totals else 0.0
        totals[position] = entry._replace(weight=entry.weight + earlier)
    return [entry for entry in totals.values() if entry.weight]
