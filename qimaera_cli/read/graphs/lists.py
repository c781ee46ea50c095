"""Graphs with an edge on each row: edge lists and CSV, Gset and DIMACS."""

import re
from collections.abc import Sequence

from ...core.diagnostic import Fault, Source, plural
from ...core.problems import Graph
from ..rows import Row
from ..tree import SHAPE
from .cells import edges_in, has_weight, is_numeric, is_whole, span_of, table_of, texts_of
from .edges import Edge, assembled, numbered, unused_note
from .headings import UNNAMED, is_header, named_columns, split_headings

_COUNT = Fault("arity-mismatch", "the header promises {wanted}, but {found:,} follow", "check that the file is whole")
_LONG_ROW = Fault(
    "syntax",
    "this row has {found} cells, but the header names {wanted}",
    "name every column, and put quotes around a cell that holds the separator",
)


def read_edge_list(source: Source) -> Graph:
    rows = table_of(source)
    for index, header in enumerate(rows[:4]):
        if is_header(header, rows[index + 1 :]):
            return _by_name(header, rows[index + 1 :])
    return _by_position(*split_headings(rows))


def _by_name(header: Row, rows: list[Row]) -> Graph:
    if _has_unnamed_index(header, rows):
        rows = [row[1:] for row in rows]
    for row in rows:
        if len(row) > max(len(header), 3):
            raise _LONG_ROW(span_of(row), found=len(row), wanted=len(header))
    places, notes = named_columns(header), []
    if len(header) == 2:
        places.append(2)
    elif len(places) == 2:
        others = {place: cell.text for place, cell in enumerate(header) if cell.text and place not in places}
        later = [place for place, name in others.items() if place > max(places) and name.lower() not in ("id", "key")]
        if len(later) == 1 and all(is_numeric(row[later[0] :]) for row in rows):
            places += later
            notes.append(f"`{others[later[0]]}` is read as the weight")
        elif others:
            notes.append(unused_note(others.values()))
    return _listed([[row[place] for place in places if place < len(row)] or row for row in rows], notes)


def _has_unnamed_index(header: Row, rows: Sequence[Row]) -> bool:
    """pandas prints, and R saves, a number before each row, with nothing above it in the header."""
    if not all(len(row) == len(header) + 1 and is_whole(row[:1]) for row in rows):
        return False
    start = header[0].span.start
    is_set_apart = header[0].span.source.text[start - 1 : start] == " " or all(row[0].quoted for row in rows)
    return is_set_apart and len({row[0].text for row in rows}) == len(rows)


def _by_position(headings: list[Row], rows: list[Row]) -> Graph:
    notes = [f"line {row[0].span.line} is read as a heading" for row in headings]
    if not headings and _may_be_pandas_header(rows[0], rows[1:]):
        notes.append(f"`{','.join(texts_of(rows[0]))}` is read as an edge: if it is pandas' header, delete it")
    if headings and not headings[-1][0].text:  # above pandas' index
        rows = [row[1:] or row for row in rows]
    return _listed(rows, notes)


def _may_be_pandas_header(row: Row, rest: Sequence[Row]) -> bool:
    if texts_of(row) not in UNNAMED or "," not in span_of(row).text:
        return False
    return len(row) == 3 or any(set(texts_of(each)) == {"0", "1"} for each in rest)


def _listed(rows: Sequence[Row], notes: list[str]) -> Graph:
    graph = assembled(None, edges_in(rows), "edgelist")
    bare = sum(not has_weight(row) for row in rows)
    if 0 < bare < len(rows):
        notes = [*notes, f"{plural(bare, 'edge')} with no weight given the weight 1"]
    return graph._replace(notes=(*notes, *graph.notes))


def read_gset(source: Source) -> Graph:
    header, *rows = split_headings(table_of(source))[1]
    return _counted(header, edges_in(rows), "gset")


def read_dimacs(source: Source) -> Graph:
    blanked = re.sub(r"(?m)^[ \t]*[cn]\b.*", lambda comment: " " * len(comment[0]), source.text)
    header, *rows = table_of(Source(source.name, blanked, source.path))
    for row in rows:
        if row[0].text not in ("e", "a") or len(row) < 3:
            raise SHAPE(span_of(row), what="a line of a DIMACS file", wanted="an edge or a comment", example="e 1 2")
    return _counted(header, edges_in([row[1:] for row in rows]), "dimacs")


def _counted(header: Row, edges: list[Edge], format: str) -> Graph:
    """After a header that ends with the numbers of nodes and edges. Nodes count from 1, unless one is 0."""
    span, is_dimacs = span_of(header), format == "dimacs"
    if len(header) < 2 or not is_whole(header[-2:]):
        raise SHAPE(span, what="the header", wanted="the numbers of nodes and edges", example="5 7")
    count, promised = (int(cell.text) for cell in header[-2:])
    start = 0 if any("0" in (first.text, second.text) for first, second, _ in edges) else 1
    graph = assembled(numbered(count, start, span), edges, format, mirrored=is_dimacs)
    counts_both_ways = is_dimacs and promised == 2 * len(edges)
    if promised not in (len(edges), len(graph.edges)) and not counts_both_ways:
        raise _COUNT(span, wanted=plural(promised, "edge"), found=len(edges))
    return graph


def list_readings(rows: list[Row]) -> list[str]:
    """A first row of two whole numbers may be Gset's header, or an edge."""
    header, *rest = split_headings(rows)[1]
    if not (rest and len(header) == 2 and is_whole(header) and all(row[1:] and is_whole(row[:2]) for row in rest)):
        return ["edgelist"]
    count, promised = (int(cell.text) for cell in header)
    is_weighted = all(len(row) == 3 and not row[2].text.startswith("{") for row in rest)
    if is_weighted and promised == len(rest):
        return ["gset"]
    fits = all(0 <= int(cell.text) <= count for row in rest for cell in row[:2])
    return ["gset", "edgelist"] if fits and (is_weighted or promised == len(rest)) else ["edgelist"]
