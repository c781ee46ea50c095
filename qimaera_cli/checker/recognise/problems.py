"""Recognising a graph or a Hamiltonian by its tree."""

from ...core.syntax import Fields, Node, Scalar
from ...problems.graphs.yaml_and_json import GRAPH_KEYS
from ...problems.hamiltonians.yaml_and_json import HAMILTONIAN_KEYS
from .items import WEIGHTED_TERM, is_term, mostly
from .keys import has_key_like, has_only, is_like
from .nodes import fields_of, items_of, texts_of

_MOST_FOREIGN_KEYS = 2  # keys that are not ours, such as `author`, in a graph that is


def is_graph(given: dict[str, Node]) -> bool:
    """Whether a document lists edges, and little else. Nodes that are mappings mark another tool's graph."""
    if any(map(fields_of, items_of(given.get("nodes")))):
        return False
    if has_only(given, GRAPH_KEYS) and mostly(list(map(_is_edge, items_of(given.get("edges"))))):
        return True
    names = ("edges", "links", "connections") if "nodes" in given else ("edges",)
    lists = [key for key, value in given.items() if mostly(list(map(_is_unmistakable_edge, items_of(value))))]
    if not has_key_like(lists, names):
        return False
    foreign = [value for key, value in given.items() if not is_like(key, (*GRAPH_KEYS, *names))]
    return len(foreign) <= _MOST_FOREIGN_KEYS and all(isinstance(value, Scalar) for value in foreign)


def _is_edge(node: Node) -> bool:
    if isinstance(node, Fields):
        return {"source", "target"} <= fields_of(node).keys() <= {"source", "target", "weight"}
    if "->" in node.span.text:
        return False
    if isinstance(node, Scalar):
        return len(node.text.split()) in (2, 3)
    return len(node.items) in (2, 3) and all(isinstance(item, Scalar) for item in node.items)


def _is_unmistakable_edge(node: Node) -> bool:
    """Whether it is an edge that could not be a phrase of two or three words."""
    if isinstance(node, Scalar):
        return _is_edge(node) and all(map(str.isdecimal, node.text.split()[:2]))
    return _is_edge(node)


def is_hamiltonian(given: dict[str, Node]) -> bool:
    """Whether a document has weighted terms under any key, or Pauli strings under `terms`."""
    if any(_holds_terms(value, key, "qubits" in given) for key, value in given.items()):
        return True
    if "terms" not in given or not has_only(given, HAMILTONIAN_KEYS):
        return False
    terms = items_of(given["terms"]) or [given["terms"]]
    texts: list[str] = []
    for term in terms:
        texts += [term.text] if isinstance(term, Scalar) else fields_of(term)
    return mostly(list(map(is_term, texts)))


def _holds_terms(node: Node, key: str, has_qubits: bool) -> bool:
    """Whether it holds terms with coefficients. `2 X` could be a size, so that counts only under a fitting key."""
    listed = [term for term in map(WEIGHTED_TERM.match, texts_of(node)) if term]
    if 2 * len(listed) >= len(items_of(node)) and any(has_qubits or term["indexed"] for term in listed):
        return True
    pairs = (pair for part in (node, *items_of(node)) for pair in fields_of(part).items())
    mapped = (f"{value.text} {word}" for word, value in pairs if isinstance(value, Scalar))
    return (bool(listed) or any(map(WEIGHTED_TERM.match, mapped))) and is_like(key, ("terms", "hamiltonian"))
