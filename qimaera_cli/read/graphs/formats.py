"""A graph in any format, told by its content."""

import re
from collections.abc import Callable

from ...core.diagnostic import Source
from ...core.problems import Graph
from ..tree import only_reading, parse_tree
from . import libraries, tables
from .documents import graph_of

READERS: dict[str, Callable[[Source], Graph]] = {
    "qim": lambda source: graph_of(parse_tree(source)),
    "node-link": lambda source: graph_of(parse_tree(source)),
    "edgelist": tables.read_edge_list,
    "matrix": tables.read_matrix,
    "gset": tables.read_gset,
    "dimacs": tables.read_dimacs,
    "graphml": libraries.read_graphml,
    "gml": libraries.read_gml,
    "graph6": libraries.read_graph6,
    "matrix-market": libraries.read_matrix_market,
}
_SIGNS = {
    "matrix-market": r"(?i)\A\s*%%MatrixMarket",
    "graphml": r"\A\s*<(?:\?xml|graphml|!)",
    "graph6": r"\A\s*(?:>>graph6<<|[?-~]++(?:\n[?-~]++)*+\s*\Z)",
    "qim": r"""\A\s*\{|^[ \t]*+["']?(?:edges|nodes|links|terms|qubits|name)["']? *:(?:\s|\[)""",
    "gml": r"^[ \t]*+graph\s*\[",
    "dimacs": r"^[ \t]*+p[ \t]+[a-z]+[ \t]+[0-9]+[ \t]+[0-9]",
}


def read_graph(source: Source, format: str | None = None) -> Graph:
    """A graph in YAML or JSON has keys, and any other without a sign of its format is a table."""
    format = format or next((name for name, sign in _SIGNS.items() if re.search(sign, source.text, re.M)), None)
    choices = [format] if format else tables.readings(source)
    return READERS[only_reading(source, choices, READERS, "a graph")](source)
