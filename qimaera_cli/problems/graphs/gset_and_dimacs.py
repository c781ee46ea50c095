"""The edge lists of Gset and of DIMACS, whose header counts the nodes and the edges."""

from collections.abc import Sequence

from ...core.diagnostic import Source, Span, plural
from ...core.graph import Graph
from ...core.syntax import Scalar
from ...documents.tree import SHAPE
from ..notes import lines_note
from ..tables import Row, Table, read_table, span_of, spans_of
from ..titles import blanked, from_first_match, titles_note
from .cells import are_integers, edges_in, end_cells, is_dictionary
from .edges import assembled, count_error, numbered_nodes, with_notes
from .headers import split_headings

DIMACS_SIGNATURE = r"^[ \t]*+p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]"  # the problem line, as in `p edge 5 7`
DIMACS_COMMENT = r"^[ \t]*+c\b.*"

_DIMACS_EDGE = r"^[ \t]*+[ea][ \t]+[0-9]"
_DIMACS_OTHER_LINES = ("n", "d", "v", "x")  # weights of nodes, dimensions, coordinates and parameters
_COUNTS = "the numbers of nodes and edges"


def possible_formats(rows: list[Row]) -> list[str]:
    """Whether a table is Gset, an edge list, or may be either. A first row of two integers fits both."""
    _, (header, *body) = split_headings(rows)
    has_counts = len(header) == 2 and are_integers(header)
    if not has_counts or not body or not all(len(row) > 1 and are_integers(row[:2]) for row in body):
        return ["edgelist"]
    node_count, edge_count = (int(cell.text) for cell in header)
    has_weight = [len(row) == 3 and not is_dictionary(row[2]) for row in body]
    if all(has_weight) and edge_count == len(body):
        return ["gset"]
    nodes_fit = all(0 <= int(cell.text) <= node_count for cell in end_cells(body))
    is_weighted = all(has_weight[:-1] or has_weight)  # the last row may be cut short
    return ["gset", "edgelist"] if nodes_fit and (is_weighted or edge_count == len(body)) else ["edgelist"]


def read_gset(table: Table) -> Graph:
    titles, (header, *rows) = split_headings(table.rows)
    return with_notes(_graph_of(header, rows, "gset"), *titles_note(spans_of(titles)))


def read_dimacs(source: Source) -> Graph:
    body, notes = from_first_match(blanked(source, DIMACS_COMMENT), f"{DIMACS_SIGNATURE}|{_DIMACS_EDGE}")
    header, *rows = read_table(body).rows or [[Scalar("", Span(body, 0, 0))]]
    if header[0].text != "p":
        raise SHAPE(span_of(header), what="the first line", wanted=_COUNTS, example="p edge 5 7")
    edges, others = [], []
    for row in rows:
        if row[0].text in _DIMACS_OTHER_LINES:
            others.append(span_of(row))
        elif row[0].text in ("e", "a") and len(row) >= 3:
            edges.append(row[1:])
        else:
            raise SHAPE(span_of(row), what="a line of a DIMACS file", wanted="an edge or a comment", example="e 1 2")
    return with_notes(_graph_of(header, edges, "dimacs"), *notes, *lines_note(others, "left out as no edge"))


def _graph_of(header: Row, rows: Sequence[Row], format: str) -> Graph:
    """The graph below a header that ends with the numbers of nodes and edges. Nodes count from 1, unless one is 0."""
    span = span_of(header)
    if len(header) < 2 or not are_integers(header[-2:]):
        raise SHAPE(span, what="the header", wanted=_COUNTS, example="5 7")
    node_count, edge_count = (int(cell.text) for cell in header[-2:])
    edges, notes = edges_in(rows)
    first_node = 0 if any("0" in (first.text, second.text) for first, second, _ in edges) else 1
    is_dimacs = format == "dimacs"
    graph = assembled(numbered_nodes(node_count, first_node, span), edges, format, mirrored=is_dimacs)
    if edge_count not in (len(edges), len(graph.edges)):
        if not is_dimacs or edge_count != 2 * len(edges):
            raise count_error(span, edge_count, len(edges), "edge")
        promise = f"the header promises {plural(edge_count, 'edge')}"
        notes.append(f"{promise}: it counts each twice, or the file is cut short")
    return with_notes(graph, *notes)
