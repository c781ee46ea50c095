"""Whether a file that a search has found is meant for qim.

Other tools also have keys such as `edges` and `define`, so keys alone would raise false alarms. Yet a file of ours must
be known however broken it is, as one that is passed over passes the check.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from difflib import get_close_matches

from ..core.diagnostic import QimError, Source
from ..core.gates import KINDS, built_in
from ..core.syntax import Fields, Items, Node, Scalar
from ..read.description import BODIES, FILE_KEYS
from ..read.graphs.documents import GRAPH_KEYS
from ..read.hamiltonians.documents import HAMILTONIAN_KEYS
from ..read.tree import parse_tree

CLAIMS = ("probabilities", "equivalent", "at_most", "observable")
_ARMS = {"do", "then", "else", "compute"}
_BLOCK_KEYS = {"for", "while", "if", *_ARMS}
_HEAD = 100_000  # characters, by which a file that cannot be parsed is judged
_LONGEST_STEP = 60  # characters: anything longer may be prose

_OUTER_KEY = re.compile(r'^(?:[ \t{]{0,4}")?(\w+)"?[ \t]*:', re.M)
_ITEM = re.compile(r"""(?:- |[\[,])[\s"'{]*+([^"',\]\n#]++)""")
_GATE = re.compile(r"(\w+)(\(.*\))?:?\s+[\w(\[]")
_EFFECT = re.compile(r"(?:measure|observe)\s.*->|new [a-z]\w?(?:\[.*\])?$")
_KEYWORD = re.compile(r"(?:new|measure|observe|reset|discard|let)\s")
_EXPRESSION = re.compile(r"""["']?(?:compose|tensor|apply|adjoint|controlled|power|optimise)\(""")
_TERM = re.compile(r"(?:^|[0-9][\s*]*)(?:[IXYZ]+|(?:[IXYZ][0-9]+\s*)+)$")


def mentions(text: str, keys: Sequence[str]) -> bool:
    """As a key at any depth, in either format, and in any letter case."""
    text = text.lower()
    return any(re.search(rf"""{key}["']?\s*:""", text) for key in keys)


def is_ours(source: Source) -> bool:
    if source.name.lower().endswith(".qasm"):
        return True
    if not mentions(source.text, (*BODIES, *CLAIMS, "qubits", "define", "edges", "terms")):
        return False
    try:
        given = {key.lower(): value for key, value in _fields(parse_tree(source)).items()}
    except QimError:
        return _looks_ours(source.text[:_HEAD])
    return _is_description(given) or _is_graph(given) or _is_hamiltonian(given)


def _looks_ours(text: str) -> bool:
    """For text that cannot be parsed: by its outer keys, and by whatever stands where an item of a list would."""
    keys, items = {key.lower() for key in _OUTER_KEY.findall(text)}, _ITEM.findall(text)
    if keys >= {"qubits", "gates"} or (mentions(text, BODIES) and any(map(_is_step, items))):
        return True
    if "unitary" in keys:
        return _has_only(keys, FILE_KEYS) and _EXPRESSION.search(text) is not None
    if "terms" in keys:
        return _has_only(keys, HAMILTONIAN_KEYS) and _mostly(list(map(_is_term, items)))
    return "edges" in keys and _has_only(keys, GRAPH_KEYS) and not mentions(text, ("id", "node"))


def _fields(node: Node | None) -> dict[str, Node]:
    return {key.text: value for key, value in node.pairs} if isinstance(node, Fields) else {}


def _items(node: Node | None) -> list[Node]:
    return list(node.items) if isinstance(node, Items) else []


def _has_only(given: Collection[str], known: Collection[str]) -> bool:
    """Or misspellings of them."""
    return all(key in known or get_close_matches(key[:50], known, cutoff=0.75) for key in given)


def _mostly(answers: Sequence[bool]) -> bool:
    return 2 * sum(answers) >= len(answers) > 0


def _lines(node: Node | None) -> Iterator[str]:
    """Each step as text, at any depth of blocks."""
    for step in _items(node):
        if isinstance(step, Scalar):
            yield step.text
        for key, value in _fields(step).items():
            if key in _ARMS:
                yield from _lines(value)
            elif len(_fields(step)) == 1:
                yield f"{key} {value.span.text}"


def _is_step(line: str) -> bool:
    """Beyond doubt, which `Phase 1` and `I agree` are not."""
    if len(line) >= _LONGEST_STEP:
        return False
    if (found := _GATE.match(line)) and (gate := built_in(found[1])):
        return gate[0] != "I" and bool(found[2]) == bool(KINDS[gate[0]].angles)
    return _EFFECT.match(line) is not None


def _is_description(given: dict[str, Node]) -> bool:
    defined = list(map(_fields, _fields(given.get("define")).values()))
    if any(_is_step(line) for each in (given, *defined) for key in BODIES for line in _lines(each.get(key))):
        return True
    if "unitary" in given and _EXPRESSION.match(given["unitary"].span.text):
        return True
    if not _has_only(given, FILE_KEYS):
        return False
    if any(_fields(test).keys() & CLAIMS for test in _items(given.get("tests"))):
        return True
    if any("qubits" in each or _has_body(each) for each in defined):
        return True
    if "qubits" in given and any(key not in FILE_KEYS for key in given):  # a misspelt body
        return True
    if given.keys() & {"qubits", "takes", "returns", "import", "define", "unitary"}:
        return _has_body(given)
    lines = list(_lines(given.get("program")))
    return bool(lines) and all(map(_KEYWORD.match, lines))


def _has_body(definition: dict[str, Node]) -> bool:
    """Not a matrix, and not another tool's list of records, such as `{gate: h, target: 0}`."""

    def is_record(step: Node) -> bool:
        return len(_fields(step)) > 1 and not _fields(step).keys() & _BLOCK_KEYS

    if isinstance(definition.get("unitary"), Scalar):
        return True
    bodies = [_items(definition[key]) for key in ("gates", "program") if key in definition]
    return any(not steps or not all(map(is_record, steps)) for steps in bodies)


def _is_edge(node: Node) -> bool:
    if isinstance(node, Fields):
        return {"source", "target"} <= _fields(node).keys() <= {"source", "target", "weight"}
    if "->" in node.span.text:
        return False
    if isinstance(node, Scalar):
        return len(node.text.split()) in (2, 3)
    return len(node.items) in (2, 3) and all(isinstance(each, Scalar) for each in node.items)


def _is_graph(given: dict[str, Node]) -> bool:
    has_records = any(map(_fields, _items(given.get("nodes"))))
    edges = _items(given.get("edges"))
    return _has_only(given, GRAPH_KEYS) and not has_records and _mostly(list(map(_is_edge, edges)))


def _is_term(text: str) -> bool:
    return _TERM.search(text.rstrip()[-200:]) is not None


def _is_hamiltonian(given: dict[str, Node]) -> bool:
    if "terms" not in given or not _has_only(given, HAMILTONIAN_KEYS):
        return False
    terms = _items(given["terms"]) or [given["terms"]]
    texts = [text for each in terms for text in ([each.text] if isinstance(each, Scalar) else _fields(each))]
    return _mostly(list(map(_is_term, texts)))
