"""Whether a file that a search has found is meant for qim. Other tools also have keys such as `edges` and `define`."""

import re
from collections.abc import Collection, Iterator
from difflib import get_close_matches

from ..core.diagnostic import QimError, Source
from ..core.gates import built_in
from ..core.syntax import Fields, Items, Node, Scalar
from ..read.description import BODIES, FILE_KEYS
from ..read.graphs.documents import GRAPH_KEYS
from ..read.hamiltonians.documents import HAMILTONIAN_KEYS
from ..read.tree import parse_tree

_MENTION = re.compile(r"""\b(?:qubits|gates|unitary|program|define|edges|terms)["']?\s*:""")
_LOOK = re.compile(
    r"""(?:^|\A\s*\{\s*|^\s{0,4}(?="))"?qubits"?\s*:.*?\bgates"?\s*:"""
    r"""|^(?:program|define|gates):.*?(?:- measure \S+ ->|\bCNOT \w)""",
    re.M | re.S,
)
_STEP = re.compile(r"(\w+)(?:\(.*\))?\s+[\w(\[]")
_EFFECT = re.compile(r"(?:measure|observe)\s.*->|new [a-z]\w?(?:\[.*\])?$")
_TERM = re.compile(r"(?:^|[0-9][\s*]*)(?:[IXYZ]+|(?:[IXYZ][0-9]+\s*)+)$")


def is_ours(source: Source) -> bool:
    """One that cannot be parsed is judged by how it looks."""
    if source.name.lower().endswith(".qasm"):
        return True
    if not _MENTION.search(source.text):
        return False
    try:
        given = _fields(parse_tree(source))
    except QimError:
        return _LOOK.search(source.text[:4000]) is not None
    return _is_description(given) or _is_graph(given) or _is_hamiltonian(given)


def _fields(node: Node | None) -> dict[str, Node]:
    return {key.text: value for key, value in node.pairs} if isinstance(node, Fields) else {}


def _items(node: Node | None) -> list[Node]:
    return list(node.items) if isinstance(node, Items) else []


def _has_only(given: Collection[str], known: Collection[str]) -> bool:
    """Or misspellings of them."""
    return all(key in known or get_close_matches(key[:50], known, cutoff=0.75) for key in given)


def _lines(node: Node) -> Iterator[str]:
    """Each step as text, at any depth of blocks."""
    for step in _items(node) or [node]:
        if isinstance(step, Scalar):
            yield step.text
        for key, value in _fields(step).items():
            if key in ("do", "then", "else", "compute"):
                yield from _lines(value)
            elif len(_fields(step)) == 1:
                yield f"{key} {value.span.text}"


def _is_step(line: str) -> bool:
    return bool(((found := _STEP.match(line)) and built_in(found[1]) and len(line) < 60) or _EFFECT.match(line))


def _is_description(given: dict[str, Node]) -> bool:
    definitions = [given, *map(_fields, _fields(given.get("define")).values())]
    bodies = [(each, key) for each in definitions for key in BODIES if key in each]
    if any(_is_step(line) for each, key in bodies if isinstance(each[key], Items) for line in _lines(each[key])):
        return True
    if not _has_only(given, FILE_KEYS):
        return False
    for each, key in bodies:
        steps = _items(each[key])
        is_foreign = bool(steps) and all(
            len(_fields(step)) > 1 and not _fields(step).keys() & {"do", "then"} for step in steps
        )
        has_company = bool(each.keys() & {"qubits", "takes", "returns", "import", "define"}) or each is not given
        if isinstance(each[key], Scalar) if key == "unitary" else has_company and not is_foreign:
            return True
    return "qubits" in given and any(key not in FILE_KEYS for key in given)


def _is_graph(given: dict[str, Node]) -> bool:
    def is_edge(node: Node) -> bool:
        if isinstance(node, Fields):
            return {"source", "target"} <= _fields(node).keys() <= {"source", "target", "weight"}
        return (
            len(node.text.split() if isinstance(node, Scalar) else node.items) in (2, 3)
            and all(isinstance(each, Scalar) for each in _items(node))
            and "->" not in node.span.text
        )

    edges, has_records = _items(given.get("edges")), any(map(_fields, _items(given.get("nodes"))))
    return _has_only(given, GRAPH_KEYS) and not has_records and 2 * sum(map(is_edge, edges)) >= len(edges) > 0


def _is_hamiltonian(given: dict[str, Node]) -> bool:
    terms = _items(given.get("terms")) or [given[key] for key in given.keys() & {"terms"}]
    texts = [text for each in terms for text in ([each.text] if isinstance(each, Scalar) else _fields(each))]
    return (
        _has_only(given, HAMILTONIAN_KEYS)
        and 2 * sum(bool(_TERM.search(each[-200:])) for each in texts) >= len(texts) > 0
    )
