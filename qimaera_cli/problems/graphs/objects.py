"""A graph that is given as a Python object: a networkx graph, or a list of edges."""

from collections.abc import Hashable, Mapping, Set
from numbers import Real
from typing import Any

from ...core.graph import Graph
from ...core.syntax import NOWHERE, Scalar
from ..objects import expected, is_collection, node_name, nodes_in_order, real_number, report_names, with_no_file
from . import edges

_GRAPH_REMEDY = "give a path, a networkx graph, or a list of edges such as `[(0, 1), (1, 2, 2.5)]`"
_MATRIX_REMEDY = "give `networkx.from_numpy_array(matrix)`, or write each edge as a tuple"


def graph_from_object(value: Any) -> Graph:
    """A networkx graph, or a list of edges, each of two nodes and perhaps a weight.

    A networkx graph keeps the order of its nodes. In a list, integers are sorted, and other nodes come as they first
    appear. Directions are ignored, a loop is left out, and an edge that is given again adds its weight.
    """
    is_networkx = all(hasattr(value, name) for name in ("nodes", "edges", "is_multigraph"))
    if not is_networkx and not is_collection(value):
        raise expected("a graph", value, _GRAPH_REMEDY)
    rows = list(value.edges(data=True) if is_networkx else value)
    if _is_adjacency_matrix(rows):
        raise expected("a list of edges, not an adjacency matrix", value, _MATRIX_REMEDY)
    weighted = [_weighted_edge(edge) for edge in rows]
    nodes = list(value.nodes) if is_networkx else nodes_in_order(weighted)
    numbered = {node: Scalar(str(wire), NOWHERE) for wire, node in enumerate(nodes)}
    links = [edges.Edge(numbered[first], numbered[second], weight) for first, second, weight in weighted]
    with with_no_file():
        graph = edges.assembled(list(numbered.values()), links, "networkx" if is_networkx else "edges")
    return graph._replace(nodes=report_names(nodes))


def _is_adjacency_matrix(rows: list[Any]) -> bool:
    """Whether lists or arrays make a symmetric matrix with a zero diagonal. A small one would pass for edges."""
    if not rows or not all(isinstance(row, list) or getattr(row, "ndim", None) == 1 for row in rows):
        return False
    matrix = [tuple(row) for row in rows]
    if not all(len(row) == len(matrix) and all(isinstance(entry, Real) for entry in row) for row in matrix):
        return False
    return matrix == list(zip(*matrix, strict=True)) and not any(row[index] for index, row in enumerate(matrix))


def _weighted_edge(edge: Any) -> tuple[Hashable, Hashable, float]:
    """An edge's two ends and its weight.

    As in networkx, the third item may be a mapping of attributes. A set has no third item, as it has no order.
    """
    items = list(edge) if is_collection(edge) else []
    if len(items) not in ((2,) if isinstance(edge, Set) else (2, 3)):
        raise expected("an edge of two nodes and perhaps a weight", edge, _GRAPH_REMEDY)
    first, second, weight = items if len(items) == 3 else [*items, 1]
    if isinstance(weight, Mapping):
        weight = weight.get("weight", 1)
    return node_name(first), node_name(second), real_number(weight, "weight")
