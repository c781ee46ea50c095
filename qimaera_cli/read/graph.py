"""A graph, from YAML or JSON."""

import re

from ..core import limits
from ..core.diagnostic import Fault, Findings, QimError, Source, suggest
from ..core.problems import Graph
from ..core.syntax import Fields, Items, Node, Scalar
from .numbers import natural, real
from .tree import SHAPE, fields, items, parse_tree, scalar

_EXAMPLE = "edges: [[a, b], [b, c, 2.5]]"
_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,17}")

_UNKNOWN_NODE = Fault("unknown-name", "`{name}` is not among the `nodes`", "{remedy}")
_NODE_TWICE = Fault("duplicate-key", "the node `{name}` is listed twice", "list it once")
_NO_EDGES = Fault("missing-value", "the graph has no `edges`", "write it like `{example}`")


def read_graph(source: Source) -> Graph:
    return graph_of(parse_tree(source))


def graph_of(root: Node) -> Graph:
    """A loop is never cut, so it is left out. An edge that is given again adds its weight."""
    findings = Findings()
    given = fields(root, "a graph", ("nodes", "edges", "name", "description", "version", "$schema"), findings, _EXAMPLE)
    findings.raise_any()
    if "edges" not in given:
        raise _NO_EDGES(root.span, example=_EXAMPLE)
    edges = []
    for node in items(given["edges"], "`edges`", _EXAMPLE):
        try:
            edges.append(_edge(node, findings))
        except QimError as error:
            findings.add(error)
    ends = [end for first, second, _ in edges for end in (first, second)]
    names = _listed_nodes(given["nodes"]) if "nodes" in given else _nodes_in_order([end.text for end in ends])
    wire = {name: index for index, name in enumerate(names)}
    for end in ends:
        if end.text not in wire:
            findings.add(_UNKNOWN_NODE(end.span, name=end.text, remedy=suggest(end.text, names, "add it to them")))
    findings.raise_any()
    limits.WIRES.check(len(names), "this graph", root.span)
    weights: dict[tuple[int, int], float] = {}
    for first, second, weight in edges:
        low, high = sorted((wire[first.text], wire[second.text]))
        if low != high:
            weights[low, high] = weights.get((low, high), 0.0) + weight
    labels = tuple(map(int, names)) if all(map(_INTEGER.fullmatch, names)) else tuple(names)
    return Graph(labels, tuple((*pair, weight) for pair, weight in weights.items()))


def _edge(node: Node, findings: Findings) -> tuple[Scalar, Scalar, float]:
    parts: list[Node]
    if isinstance(node, Fields):
        given = fields(node, "an edge", ("source", "target", "weight"), findings, _EXAMPLE)
        complete = "source" in given and "target" in given
        parts = [given[key] for key in ("source", "target", "weight") if key in given and complete]
    elif isinstance(node, Items):
        parts = list(node.items)
    else:
        parts = [Scalar(word[0], node.span.within(word.span())) for word in re.finditer(r"[^\s,]+", node.text)]
    if len(parts) not in (2, 3):
        raise SHAPE(node.span, what="an edge", wanted="two nodes, and perhaps a weight", example="- [a, b, 2.5]")
    first, second = (scalar(part, "a node", "- [a, b]") for part in parts[:2])
    return first, second, real(parts[2], "a weight") if len(parts) == 3 else 1.0


def _listed_nodes(node: Node) -> list[str]:
    if isinstance(node, Scalar) and "," not in node.text:
        count = natural(node, "`nodes`")
        limits.WIRES.check(count, "this graph", node.span)
        return [str(index) for index in range(count)]
    if isinstance(node, Scalar):
        listed = [Scalar(name.strip(), node.span) for name in node.text.split(",")]
    else:
        listed = [scalar(item, "a node", "nodes: [a, b]") for item in items(node, "`nodes`", "nodes: [a, b]")]
    names: dict[str, None] = {}
    for name in listed:
        if name.text in names:
            raise _NODE_TWICE(name.span, name=name.text)
        names[name.text] = None
    return list(names)


def _nodes_in_order(seen: list[str]) -> list[str]:
    names = list(dict.fromkeys(seen))
    return sorted(names, key=int) if all(map(_INTEGER.fullmatch, names)) else names
