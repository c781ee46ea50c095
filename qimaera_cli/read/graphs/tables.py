"""Graphs that are tables: edge lists and CSV, adjacency matrices, Gset and DIMACS."""

import re
from collections.abc import Sequence

from ...core.diagnostic import Fault, Findings, QimError, Source, Span, plural
from ...core.problems import Graph
from ...core.syntax import Scalar
from ..numbers import real
from ..rows import Row, number_in, rows_of
from ..tree import SHAPE
from .edges import INTEGER, Edge, assembled, numbered

_COLUMNS = (
    re.compile(r"source|from|src|start|tail|u|i|(node|vertex|from)[ _]?(1|a|node(id)?)", re.I),
    re.compile(r"target|to|dst|dest|destination|end|head|v|j|(node|vertex|to)[ _]?(2|b|node(id)?)", re.I),
    re.compile(r"(edge[ _]?)?weights?|w|(?:weight|value|cost|capacity|distance|length)(?:\W.*)?", re.I),
)
_WEIGHT = re.compile(r"""['"]weight['"]\s*:\s*([^,}]*)""")
_NUMBERED = (["0", "1"], ["0", "1", "2"])
_PAIRED = re.compile(r"(.{3,}?)[ _]?[1aA]\n\1[ _]?[2bB]")
_EMPTY = Fault("missing-value", "this file holds no graph", "give each edge a line, such as `a b 2.5`")
_COUNT = Fault("arity-mismatch", "the header promises {wanted}, but {found:,} follow", "check that the file is whole")
_THOUSANDS = Fault(
    "ambiguous", "the comma of `{text}` may mark decimals or thousands", "write it with a point, or none"
)


def _rows(source: Source) -> list[Row]:
    if not (rows := rows_of(source)):
        raise _EMPTY(Span(source, 0, 0))
    return rows


def _span(row: Row) -> Span:
    return Span(row[0].span.source, row[0].span.start, row[-1].span.end)


def _is_numeric(row: Sequence[Scalar]) -> bool:
    return all(number_in(cell) is not None for cell in row if cell.text)


def _is_whole(row: Sequence[Scalar]) -> bool:
    return all(INTEGER.fullmatch(cell.text) for cell in row)


def _weight(cell: Scalar) -> float:
    if cell.text.startswith("{"):  # networkx's attributes
        found = _WEIGHT.search(cell.text)
        cell = Scalar(found[1].strip(), cell.span.within(found.span(1))) if found else cell._replace(text="1")
    if cell.quoted and re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", cell.text):
        raise _THOUSANDS(cell.span, text=cell.text)
    if (value := number_in(cell)) is not None:
        return value
    if not re.fullmatch(r"-?[0-9]+/[0-9]+", cell.text):
        raise SHAPE(
            cell.span, what="a weight", wanted="a plain number, with no separator of thousands", example="-1200.5"
        )
    return real(cell, "a weight")


def _node(cell: Scalar) -> Scalar:
    """numpy and pandas write node 3 as `3.0` when it shares an array with weights."""
    value = number_in(cell) if re.search(r"\.0*(?:[eE]\+[0-9]+)?$|[0-9][eE]\+[0-9]+$|^np\.", cell.text) else None
    return cell._replace(text=str(int(value))) if value is not None and value.is_integer() else cell


def _edges(rows: Sequence[Row]) -> list[Edge]:
    edges, findings = [], Findings()
    for row in rows:
        try:
            if len(row) not in (2, 3) or any(cell.text[:1] in ("", "{") for cell in row[:2]):
                raise SHAPE(_span(row), what="an edge", wanted="two nodes, and perhaps a weight", example="a b 2.5")
            edges.append(Edge(_node(row[0]), _node(row[1]), _weight(row[2]) if row[2:] and row[2].text else 1.0))
        except QimError as error:
            findings.add(error)
    findings.raise_any()
    return edges


def _columns(header: Row) -> list[int] | None:
    """Where the two ends and the weight are, if a row names them."""
    places = [next((k for k, cell in enumerate(header) if name.fullmatch(cell.text)), None) for name in _COLUMNS]
    if places[0] is None or places[1] is None:
        return None
    return [place for place in places if place is not None]


def _is_heading(row: Row, rest: Sequence[Row]) -> bool:
    """A title or a header: a row that cannot be like the rows below it."""
    words, below = [cell.text for cell in row], {cell.text for each in rest for cell in each[:2]}
    if not rest or not words[0]:
        return bool(rest)
    if _is_numeric(row[:2]):  # pandas numbers the columns that have no names
        return words in _NUMBERED and not any(_is_numeric([cell]) for each in rest for cell in each[:2])
    if len(row) == 1 or all(_is_numeric(each[:2]) for each in rest):
        return len(row) != 3 or not _is_numeric(row[2:])
    if len(row) == 2:  # such as `city1, city2`, above names of another kind
        return bool(stem := _PAIRED.fullmatch("\n".join(words))) and not any(each.startswith(stem[1]) for each in below)  # type: ignore[index]
    return not (_is_numeric(row[2:3]) or row[2].text.startswith("{")) and len(rest[-1]) > 1


def _body(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The headings, and the rows below them."""
    count = 0
    while count < 3 and _is_heading(rows[count], rows[count + 1 :][-50:]):
        count += 1
        if not rows[count - 1][0].text:  # above pandas' index
            break
    return rows[:count], rows[count:]


def read_edge_list(source: Source) -> Graph:
    rows = _rows(source)
    for index, header in enumerate(rows[:4]):
        if (places := _columns(header)) and _names_columns(header, rows[index + 1 :]):
            if len(places) == 2 and len(rest := [k for k, c in enumerate(header) if c.text and k > max(places)]) == 1:
                places += rest * all(_is_numeric(row[rest[0] :]) for row in rows[index + 1 :])
            picked = [[row[k] for k in places if k < len(row)] or row for row in rows[index + 1 :]]
            unused = [f"`{cell.text}`" for k, cell in enumerate(header) if cell.text and k not in places]
            notes = [f"no column is called `weight`, so {', '.join(unused)} went unused"] * (
                len(places) == 2 and bool(unused)
            )
            return _listed(picked, notes)
    headings, rows = _body(rows)
    notes = [f"line {row[0].span.line} is read as a heading" for row in headings]
    first, has_index = [cell.text for cell in rows[0]], bool(headings) and not headings[-1][0].text
    if not headings and first in _NUMBERED and "," in _span(rows[0]).text:
        is_suspect = len(first) == 3 or any({cell.text for cell in row} == {"0", "1"} for row in rows[1:])
        notes += [f"`{','.join(first)}` is read as an edge: if it is pandas' header, delete it"] * is_suspect
    return _listed([row[has_index:] or row for row in rows], notes)


def _listed(rows: Sequence[Row], notes: list[str]) -> Graph:
    graph, bare = assembled(None, _edges(rows), "edgelist"), sum(not (row[2:] and row[2].text) for row in rows)
    notes += [f"{plural(bare, 'edge')} with no weight given the weight 1"] * (0 < bare < len(rows))
    return graph._replace(notes=(*notes, *graph.notes))


def _names_columns(header: Row, rest: Sequence[Row]) -> bool:
    """And not an edge between nodes called `u` and `v`."""
    words = {cell.text for cell in header}
    return not any(cell.text and _is_numeric([cell]) for cell in header) and not any(
        cell.text in words for row in rest for cell in row[:2] if cell.text
    )


def _matrix(rows: list[Row]) -> tuple[list[Scalar], list[Row]] | None:
    """The nodes and the entries, if the rows make a square with or without labels."""
    for start, header in enumerate(rows[:4]):
        rest = rows[start + 1 :]
        names = header[-len(rest) :] if rest and len(header) - len(rest) in (0, 1) else []
        is_labelled = [row[0].text for row in rest] == [name.text for name in names]
        if len(names) > 1 and is_labelled and (not header[0].text or _is_numeric(rest[0][1:])):
            has_corner = names == header or not _is_numeric(header[:1])
            if not header[0].text or (has_corner and all(len(row) == len(rest) + 1 for row in rest)):
                return names, [row[1:] for row in rest]
        if names == header and len(rest) > 2 and all(len(row) == len(rest) and _is_numeric(row) for row in rest):
            counts = [cell.text for cell in header] == [str(index) for index in range(len(header))]
            if (counts or not _is_numeric(header)) and not _columns(header) and _is_symmetric(rest):
                return names, rest
        if _is_numeric(header):
            is_square = all(len(row) == len(rest) + 1 for row in rows[start:]) and (
                not start or rows[start - 1][0].text
            )
            return (numbered(len(header), 0, _span(header)), rows[start:]) if is_square else None
    return None


def _is_symmetric(entries: Sequence[Row]) -> bool:
    values = [tuple(map(number_in, row)) for row in entries]
    return values == list(zip(*values, strict=False))


def read_matrix(source: Source) -> Graph:
    rows = _rows(source)
    if not (found := _matrix(rows)):
        odd = next((row for row in rows if len(row) != len(rows)), rows[0])
        raise SHAPE(
            _span(odd),
            what="an adjacency matrix",
            wanted="square, with the same labels in the same order on both sides",
            example="0,1,1",
        )
    nodes, entries = found
    edges = [
        Edge(first, second._replace(span=cell.span), weight)
        for first, row in zip(nodes, entries, strict=True)
        for second, cell in zip(nodes, row, strict=False)
        if cell.text not in ("", "0") and (weight := _weight(cell))
    ]
    return assembled(nodes, edges, "matrix", mirrored=True)


def _counted(header: Row, edges: list[Edge], format: str) -> Graph:
    """After a header that ends with the numbers of nodes and edges. Nodes count from 1, unless one is 0."""
    if len(header) < 2 or not _is_whole(header[-2:]):
        raise SHAPE(_span(header), what="the header", wanted="the numbers of nodes and edges", example="5 7")
    count, promised = (int(cell.text) for cell in header[-2:])
    start = 0 if any("0" in (first.text, second.text) for first, second, _ in edges) else 1
    graph = assembled(numbered(count, start, _span(header)), edges, format, mirrored=format == "dimacs")
    if promised not in (len(edges), len(graph.edges), 2 * len(edges) * (format == "dimacs")):
        raise _COUNT(_span(header), wanted=plural(promised, "edge"), found=len(edges))
    return graph


def read_gset(source: Source) -> Graph:
    header, *rows = _body(_rows(source))[1]
    return _counted(header, _edges(rows), "gset")


def read_dimacs(source: Source) -> Graph:
    blanked = re.sub(r"(?m)^[ \t]*[cn]\b.*", lambda comment: " " * len(comment[0]), source.text)
    header, *rows = _rows(Source(source.name, blanked, source.path))
    for row in rows:
        if row[0].text not in ("e", "a") or len(row) < 3:
            raise SHAPE(_span(row), what="a line of a DIMACS file", wanted="an edge or a comment", example="e 1 2")
    return _counted(header, _edges([row[1:] for row in rows]), "dimacs")


def readings(source: Source) -> list[str]:
    """The formats that a table may be in."""
    rows = _rows(source)
    if found := _matrix(rows):
        nodes, entries = found
        if len(nodes) > 3 or nodes[0].span != _span(entries[0]):
            return ["matrix"]
        lower = [number_in(cell) for k, row in enumerate(entries) for cell in row[: k + 1]]
        diagonal = [number_in(row[k]) for k, row in enumerate(entries)]
        if not any(lower) or (_is_symmetric(entries) and not any(diagonal)):
            return ["matrix", "edgelist"]
    labels = {cell.text.lower() for cell in rows[0] if not _is_numeric([cell])}
    if (
        not rows[0][0].text
        and (len(rows[0]) > 4 or labels & {row[0].text.lower() for row in rows[1:]})
        and not _columns(rows[0])
    ):
        return ["matrix"]
    header, *rest = _body(rows)[1]
    if rest and len(header) == 2 and _is_whole(header) and all(len(row) > 1 and _is_whole(row[:2]) for row in rest):
        count, promised = (int(cell.text) for cell in header)
        fits = all(0 <= int(cell.text) <= count for row in rest for cell in row[:2])
        weighted = all(len(row) == 3 and not row[2].text.startswith("{") for row in rest)
        if weighted and promised == len(rest):
            return ["gset"]
        if fits and (weighted or promised == len(rest)):
            return ["gset", "edgelist"]
    return ["edgelist"]
