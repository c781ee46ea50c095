"""A graph in any format, told by its content."""

import re
from collections.abc import Callable

from ...core.diagnostic import Fault, Source, Span
from ...core.problems import Graph
from ..tree import only_reading, parse_tree
from . import libraries, lists, matrices
from .cells import table_of
from .documents import graph_of

READERS: dict[str, Callable[[Source], Graph]] = {
    "qim": lambda source: graph_of(parse_tree(source)),
    "node-link": lambda source: graph_of(parse_tree(source)),
    "edgelist": lists.read_edge_list,
    "matrix": matrices.read_matrix,
    "gset": lists.read_gset,
    "dimacs": lists.read_dimacs,
    "graphml": libraries.read_graphml,
    "gexf": libraries.read_gexf,
    "gml": libraries.read_gml,
    "graph6": libraries.read_graph6,
    "matrix-market": libraries.read_matrix_market,
}
_SIGNS = {
    "matrix-market": r"(?i)\A\s*%%MatrixMarket",
    "gexf": r"<gexf\b",
    "graphml": r"\A\s*<(?:\?xml|graphml|!)",
    "graph6": r"\A\s*(?:>>graph6<<|[?-~]++(?:\n[?-~]++)*+\s*\Z)",
    "qim": r"""\A\s*(?:\[\s*)?\{|^[ \t]*+["']?(?:edges|nodes|links|terms|qubits|name)["']? *:(?:\s|\[)""",
    "gml": r"^[ \t]*+graph\s*\[",
    "dimacs": r"^[ \t]*+p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]",
}
_NOT_READ = {
    "sparse6": r"\A(?:>>sparse6<<)?:[?-~]+$",
    "Pajek": r"(?i)^\*vertices\b",
    "DOT": r"^(?:strict )?(?:di)?graph\b[^\n{]*\{$",
}
_UNSUPPORTED = Fault("unsupported", "this is a {format} file, which is not read", "export GraphML or an edge list")


def read_graph(source: Source, format: str | None = None) -> Graph:
    """A graph in YAML or JSON has keys, and any other without a sign of its format is a table."""
    format = format or next((name for name, sign in _SIGNS.items() if re.search(sign, source.text, re.M)), None)
    choices = [format] if format else _readings(source)
    return READERS[only_reading(source, choices, READERS, "a graph")](source)


def _readings(source: Source) -> list[str]:
    """The formats that a table may be in."""
    for name, sign in _NOT_READ.items():
        if found := re.search(sign, source.text, re.M):
            raise _UNSUPPORTED(Span(source, *found.span()), format=name)
    rows = table_of(source)
    return matrices.matrix_readings(rows) or lists.list_readings(rows)
