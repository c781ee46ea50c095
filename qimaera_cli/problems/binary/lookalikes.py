"""Telling that a file given as a graph looks like a problem for `--problem`."""

from ...core.diagnostic import QimError, Source
from ...core.graph import Graph
from ..numbers import number_in
from ..tables import read_table
from .formats import format_by_signature
from .matrices import find_matrix

_LOOKS = {
    "qbsolv": "a QUBO in qbsolv's format",
    "coo": "a QUBO in COO format",
    "lp": "a program in LP format",
    "cnf": "a formula in CNF",
    "wcnf": "a formula in WCNF",
}
_WIDEST_EDGE_LIST = 3


def pointing_to_problem(error: QimError, source: Source) -> QimError:
    """The error of a file that is no graph. If it looks like a problem, one diagnostic says so, in place of many."""
    if error.codes & {"usage", "limit"}:
        return error
    look = _LOOKS.get(format_by_signature(source) or "")
    first = error.diagnostics[0]
    if look:
        return QimError(
            first._replace(message=f"this looks like {look}, and is no graph", help="give it to `--problem`")
        )
    if _has_diagonal(source):
        remedy = f"if this matrix is a QUBO, as its diagonal suggests, give it to `--problem`; otherwise {first.help}"
        return QimError(first._replace(help=remedy), *error.diagnostics[1:])
    return error


def problem_note(graph: Graph, source: Source) -> tuple[str, ...]:
    """A note on a file that has been read as a graph, but looks like a problem."""
    look = _LOOKS.get(format_by_signature(source) or "")
    has_odd_nodes = any(str(node).startswith("-") or "." in str(node) for node in graph.nodes)
    if not look and len(graph.edges) <= _WIDEST_EDGE_LIST and has_odd_nodes and _has_diagonal(source):
        look = "the matrix of a QUBO"
    return (f"this is read as a graph, but looks like {look}: if it is one, give it to `--problem`",) if look else ()


def _has_diagonal(source: Source) -> bool:
    """Whether the file is a square matrix with something on its diagonal."""
    try:
        table = read_table(source)
    except QimError:
        return False
    matrix = find_matrix(table) if table.rows else None
    rows = enumerate(matrix.rows if matrix else [])
    return any(number_in(cell) for index, (start, cells) in rows for cell in cells[index - start :][:1])
