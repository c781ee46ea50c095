"""What the cells and rows of a table mean in a graph, whichever kind of table it is."""

import re
from collections.abc import Sequence

from ...core.diagnostic import Fault, Findings, QimError, Source, Span
from ...core.syntax import Scalar
from ..numbers import real
from ..rows import Row, number_in, rows_of
from ..tree import SHAPE
from .edges import INTEGER, Edge

_WEIGHT = re.compile(r"""['"]weight['"]\s*:\s*([^,}]*)""", re.I)
_EMPTY = Fault("missing-value", "this file holds no graph", "give each edge a line, such as `a b 2.5`")
_THOUSANDS = Fault(
    "ambiguous", "the comma of `{text}` may mark decimals or thousands", "write it with a point, or none"
)


def table_of(source: Source) -> list[Row]:
    if not (rows := rows_of(source)):
        raise _EMPTY(Span(source, 0, 0))
    return rows


def span_of(row: Row) -> Span:
    return Span(row[0].span.source, row[0].span.start, row[-1].span.end)


def texts_of(row: Row) -> list[str]:
    return [cell.text for cell in row]


def is_numeric(row: Row) -> bool:
    return all(number_in(cell) is not None for cell in row if cell.text)


def is_whole(row: Row) -> bool:
    return all(INTEGER.fullmatch(cell.text) for cell in row)


def has_weight(row: Row) -> bool:
    return len(row) > 2 and bool(row[2].text)


def weight_in(cell: Scalar) -> float:
    if cell.text.startswith("{"):  # networkx's attributes
        if not (found := _WEIGHT.search(cell.text)):
            return 1.0
        cell = Scalar(found[1].strip(), cell.span.within(found.span(1)))
    if cell.quoted and re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", cell.text):
        raise _THOUSANDS(cell.span, text=cell.text)
    if (value := number_in(cell)) is not None:
        return value
    if not re.fullmatch(r"-?[0-9]+/[0-9]+", cell.text):
        wanted = "a finite number, with no unit or separator of thousands"
        raise SHAPE(cell.span, what="a weight", wanted=wanted, example="-1200.5")
    return real(cell, "a weight")


def node_in(cell: Scalar) -> Scalar:
    """numpy and pandas write node 3 as `3.0` when it shares an array with weights."""
    value = number_in(cell) if re.search(r"\.0*(?:[eE]\+[0-9]+)?$|[0-9][eE]\+[0-9]+$|^np\.", cell.text) else None
    return cell._replace(text=str(int(value))) if value is not None and value.is_integer() else cell


def edges_in(rows: Sequence[Row]) -> list[Edge]:
    edges, findings = [], Findings()
    for row in rows:
        try:
            edges.append(_edge(row))
        except QimError as error:
            findings.add(error)
    findings.raise_any()
    return edges


def _edge(row: Row) -> Edge:
    if len(row) not in (2, 3) or any(cell.text[:1] in ("", "{") for cell in row[:2]):
        example = '"New York" Boston 2.5' if len(row) > 3 and not is_numeric(row[:2]) else "a b 2.5"
        raise SHAPE(span_of(row), what="an edge", wanted="two nodes, and perhaps a weight", example=example)
    return Edge(node_in(row[0]), node_in(row[1]), weight_in(row[2]) if has_weight(row) else 1.0)
