"""From edges as a file lists them to a graph, by the same rules for every format."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from ...core import limits
from ...core.diagnostic import Fault, Findings, QimError, Span, plural, suggest
from ...core.graph import Graph
from ...core.syntax import Scalar

INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")
ARROW = re.compile(r"<?(?:-+|=+)>?|<>|[–—→←↔⟷]")

_MOST_UNKNOWN_NODES_REPORTED = 50
_RELATIVE_TOLERANCE = 1e-12  # how far the weights of an edge's two directions may differ

_UNKNOWN_NODE = Fault("unknown-name", "`{name}` is not among the graph's nodes", "{remedy}")
NODE_TWICE = Fault("duplicate-key", "the node `{name}` is listed twice", "list it once")
_ASYMMETRIC = Fault(
    "type-mismatch",
    "this edge has weight {one:g} one way and {other:g} the other",
    "a cut has no direction: make the two equal, or give only one of them",
)
_COUNT = Fault("arity-mismatch", "the header promises {wanted}, but the file has {found:,}", "{remedy}")


class Edge(NamedTuple):
    """An edge between two nodes that are known by their names."""

    first: Scalar
    second: Scalar
    weight: float = 1.0


def numbered_nodes(count: int, start: int, span: Span) -> list[Scalar]:
    limits.WIRES.check(count, "this graph", span)
    return [Scalar(str(start + index), span) for index in range(count)]


def assembled(
    nodes: Sequence[Scalar] | None,
    edges: Sequence[Edge],
    format: str,
    mirrored: bool = False,
    extra_nodes: Sequence[Scalar] = (),
) -> Graph:
    """The graph of some edges. A loop is never cut, so it is left out. An edge that is given again adds its weight.

    A `mirrored` format, such as a matrix, may give each edge once in each direction. With no list of `nodes`, they
    are the `extra_nodes` and the ends of the edges.
    """
    ends = [end for first, second, _ in edges for end in (first, second)]
    names = _names_in_order([*extra_nodes, *ends]) if nodes is None else _declared_names(nodes)
    limits.WIRES.check(len(names), "this graph")
    wire_of = {name: wire for wire, name in enumerate(names)}
    _refuse_unknown_nodes([end for end in ends if end.text not in wire_of], names)

    undirected = _without_mirror_images(edges) if mirrored else edges
    kept = [edge for edge in undirected if not _is_loop(edge)]
    weights: dict[tuple[int, int], float] = {}
    for first, second, weight in kept:
        low, high = sorted((wire_of[first.text], wire_of[second.text]))
        weights[low, high] = weights.get((low, high), 0.0) + weight

    notes = []
    if loops := sum(map(_is_loop, edges)):
        notes.append(f"{plural(loops, 'loop')} left out, as a loop is never cut; a QUBO's diagonal needs `--problem`")
    if repeats := len(kept) - len(weights):
        notes.append(f"{plural(repeats, 'repeated edge')} merged, by adding weights")
    labels = tuple(map(int, names)) if all(map(INTEGER.fullmatch, names)) else tuple(names)
    return Graph(labels, tuple((*pair, weight) for pair, weight in weights.items()), format, tuple(notes))


def count_error(header: Span, promised: int, found: int, noun: str) -> QimError:
    """The error of a file that has more or fewer of something than its header says."""
    remedy = "the file may be cut short: check that it is whole" if found < promised else "correct the header"
    return _COUNT(header, wanted=plural(promised, noun), found=found, remedy=remedy)


def with_notes(graph: Graph, *notes: str) -> Graph:
    """The graph with more notes, which go before its own."""
    return graph._replace(notes=(*notes, *graph.notes))


def _is_loop(edge: Edge) -> bool:
    return edge.first.text == edge.second.text


def _refuse_unknown_nodes(unknown: list[Scalar], names: list[str]) -> None:
    findings = Findings()
    for node in unknown[:_MOST_UNKNOWN_NODES_REPORTED]:
        remedy = suggest(node.text, names, f"add it to the {plural(len(names), 'node')} that the file declares")
        findings.add(_UNKNOWN_NODE(node.span, name=node.text, remedy=remedy))
    findings.raise_any()


def _without_mirror_images(edges: Sequence[Edge]) -> list[Edge]:
    """The edges, less each that repeats an earlier one in the other direction. The two must have one weight."""
    unmatched: dict[tuple[str, str], float] = {}
    kept = []
    for edge in edges:
        first, second, weight = edge
        mirror_weight = unmatched.pop((second.text, first.text), None)
        if mirror_weight is None:
            unmatched[first.text, second.text] = weight
            kept.append(edge)
        elif abs(mirror_weight - weight) > _RELATIVE_TOLERANCE * abs(weight):
            raise _ASYMMETRIC(second.span, one=mirror_weight, other=weight)
    return kept


def _declared_names(nodes: Sequence[Scalar]) -> list[str]:
    names: dict[str, None] = {}
    for node in nodes:
        if node.text in names:
            raise NODE_TWICE(node.span, name=node.text)
        names[node.text] = None
    return list(names)


def _names_in_order(mentions: Sequence[Scalar]) -> list[str]:
    """Each name once: by size if all are integers, and otherwise in the order of first mention."""
    names = list(dict.fromkeys(node.text for node in mentions))
    return sorted(names, key=int) if all(map(INTEGER.fullmatch, names)) else names
