"""What the cells and rows of a table mean in a graph, whichever kind of table it is."""

import re
from collections.abc import Sequence

from ...core.diagnostic import Fault, Findings, QimError
from ...core.syntax import Scalar
from ...documents.tree import SHAPE
from ..numbers import FRACTION, number_in
from ..tables import Row, span_of
from .edges import INTEGER, Edge
from .weights import RawEdge, with_weights

_ATTRIBUTE = re.compile(r"""(?<=[{,])\s*+['"]?(?P<key>[^'":,{}]*+)['"]?\s*+:\s*+['"]?(?P<value>[^,}'"]*+)""")
_INTEGER_AS_FLOAT = re.compile(r"\.0*(?:[eE]\+[0-9]+)?$|[0-9][eE]\+[0-9]+$|^np\.")
_ELLIPSIS = Fault("syntax", "rows were left out of this printout", "save the whole table, as with `to_csv`")
_NO_EDGE = Fault(
    "syntax",
    "an edge must be two nodes, and perhaps a weight",
    "write it like `{example}`, or name the columns in a header; for a node and its neighbours, give `--from adjlist`",
)


def are_numbers(cells: Row) -> bool:
    """Whether every cell that is not empty holds a number."""
    return all(number_in(cell) is not None for cell in cells if cell.text)


def are_integers(cells: Row) -> bool:
    return all(INTEGER.fullmatch(cell.text) for cell in cells)


def is_dictionary(cell: Scalar) -> bool:
    return cell.text.startswith("{")


def is_weight(cell: Scalar) -> bool:
    """Whether a cell could stand in the column of weights. An empty one could."""
    return is_dictionary(cell) or are_numbers([cell]) or FRACTION.fullmatch(cell.text) is not None


def end_cells(rows: Sequence[Row]) -> Row:
    """The first two cells of every row, which are nodes if the rows are edges."""
    return [cell for row in rows for cell in row[:2]]


def refuse_ellipsis(cell: Scalar) -> None:
    if cell.text in ("..", "...", "…") and not cell.quoted:
        raise _ELLIPSIS(cell.span)


def node_in(cell: Scalar) -> Scalar:
    """The node that a cell names. numpy and pandas write node 3 as `3.0` when it shares an array with weights."""
    refuse_ellipsis(cell)
    value = number_in(cell) if _INTEGER_AS_FLOAT.search(cell.text) else None
    return cell._replace(text=str(int(value))) if value is not None and value.is_integer() else cell


def edges_in(rows: Sequence[Row]) -> tuple[list[Edge], list[str]]:
    """An edge for each row, and notes on their weights."""
    raw_edges = []
    findings = Findings()
    for row in rows:
        try:
            raw_edges.append(_raw_edge(row))
        except QimError as error:
            findings.add(error)
    return with_weights(raw_edges, findings)


def _raw_edge(row: Row) -> RawEdge:
    if len(row) not in (2, 3) or any(not cell.text or is_dictionary(cell) for cell in row[:2]):
        may_lack_quotes = len(row) > 3 and not are_numbers(row[:2])
        example = '"New York" Boston 2.5' if may_lack_quotes else "a b 2.5"
        raise _NO_EDGE(span_of(sorted(row, key=lambda cell: cell.span.start)), example=example)
    attributes = _attributes(row[2]) if len(row) == 3 and row[2].text else {}
    return RawEdge(node_in(row[0]), node_in(row[1]), attributes)


def _attributes(cell: Scalar) -> dict[str, Scalar]:
    """The attributes in an edge's third cell, which is a weight or the dictionary that networkx writes."""
    if not is_dictionary(cell):
        return {"weight": cell}
    if not cell.text.endswith("}"):
        raise SHAPE(cell.span, what="an edge's attributes", wanted="closed by a brace", example="{'weight': 2.5}")
    without_inner_dictionaries = re.sub(r"(?<=.)\{[^{}]*+\}", lambda inner: "?" * len(inner[0]), cell.text)
    return {
        pair["key"].strip().lower(): Scalar(pair["value"].strip(), cell.span.within(pair.span("value")))
        for pair in _ATTRIBUTE.finditer(without_inner_dictionaries)
    }
