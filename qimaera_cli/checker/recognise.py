"""Tells whether a file that a search of a folder has found is meant for qim.

Other tools also have keys such as `edges` and `define`, so keys alone would raise false alarms. Yet a file of ours must
be recognised however broken it is, since one that is skipped passes the check. So these are heuristics, which weigh the
keys together with what is listed under them.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from difflib import get_close_matches

from ..core.channels import CHANNELS, KRAUS
from ..core.diagnostic import QimError, Source
from ..core.standard_gates import IDENTITY, built_in
from ..core.syntax import Fields, Items, Node, Scalar
from ..documents.source import ENDINGS, QASM_ENDINGS
from ..documents.tree import parse_tree
from ..frontend.description.keys import BODIES, CLAIMS, FILE_KEYS, TEST_KEYS
from ..problems.devices.keys import DEVICE_KEYS
from ..problems.graphs.yaml_and_json import GRAPH_KEYS
from ..problems.hamiltonians.yaml_and_json import HAMILTONIAN_KEYS
from ..problems.noise.keys import NOISE_KEYS

HEAD = 100_000  # characters, by which a file that cannot be parsed is judged
_COMMON_WORDS = ("outcome", "fits", "amplitudes")  # claims that other tools' tests may have too
_STEP_LIST_KEYS = {"do", "then", "else", "compute"}
_BLOCK_KEYS = {"for", "while", "if", *_STEP_LIST_KEYS}
_BODY_NAMES = (*BODIES, "circuit")  # what people call a body
_DISTINCTIVE_KEYS = (*BODIES, "qubits", "define", "edges", "terms")
_MOST_KEYS = 30  # only this many of a file's keys are compared with ours for a misspelling
_MOST_FOREIGN_KEYS = 2  # keys that are not ours, such as `author`, in a graph that is
_LONGEST_STEP = 60  # characters: anything longer may be prose
_LONGEST_KEY = 50  # characters that are compared for a misspelling
_LONGEST_TERM = 200  # characters, at the end of an item, that are searched for a Pauli string
_LEAST_SIMILARITY = 0.75  # a misspelling has at least this ratio in difflib: one wrong letter in four

# For text that cannot be parsed: a key that starts a line; a key, string or bracket within braces; an item of a list.
_LINE_KEY = re.compile(r"""^([ \t]*+)["']?(\w++)["']?[ \t]*+[:=]""", re.M)
_FLOW_TOKEN = re.compile(r"""["']?\b(\w++)["']?\s*+:|"[^"\n]*+"|([\[{])|([\]}])""")
_ITEM = re.compile(r"""(?:- |[\[,])[\s"'{]*+([^"',\]\n#]++)""")

_OUR_SCHEMA = re.compile(r"""^(?:#.{0,40}|[\s{"]{0,20})\$schema"?\s?[:=].{0,200}\bqim\.schema\.json""", re.M)
_NAMES_A_CIRCUIT = re.compile(r"""\bfile["']?\s*+:[^\n,]{0,200}\.(?:qasm|ya?ml|json)|^import:""", re.M)

# The beginnings of steps, such as `RZ(a) q`, `measure q -> x` and `cz 0 1`.
_GATE = re.compile(r"(\w+)(\(.*\))?:?\s+[\w(\[]")
_EFFECT = re.compile(r"(?:measure|observe)\s.*->|new [a-z]\w?(?:\[.*\])?$")
_ON_WIRES = re.compile(r"[A-Za-z]\w*+(?:\(.*\))?(?:[ ,]++[0-9]++)++$")
_UNMISTAKABLE = re.compile(r"measure\s|\w+\(|\w\w++\s++[0-9]++[ ,]++[0-9]|(?:CNOT|CZ|CCX|SWAP)\s")
_KEYWORD = re.compile(r"(?:new|measure|observe|reset|discard|let)\s")
_EXPRESSION = re.compile(r"""["']?(?:compose|tensor|apply|adjoint|controlled|power|optimise)\(""")

# The terms of a Hamiltonian, such as `XXZ` and `0.5 Z0 Z1`.
_TERM = re.compile(r"(?:^|[0-9][\s*]*)(?:[IXYZ]+|(?:[IXYZ][0-9]+\s*)+)$")
_WEIGHTED_TERM = re.compile(r"[-+]?[0-9.]++(?:e[-+]?[0-9]++)?[ *]++(?:[IXYZ]++|(?P<indexed>[IXYZ][0-9]++ *+)++)$")

# A part of a noise model's rule, such as `bit_flip(` or `readout: [0.01, 0.05]`.
_NOISE_RULE = rf"""(?:{"|".join(CHANNELS)}|depolarize|{KRAUS})\(|readout["']?\s*+:[\s\[-]++[0-9.]++[\s,-]++[0-9.]"""


def mentions(text: str, keys: Sequence[str]) -> bool:
    """Whether any of the keys occurs in YAML or JSON text, at any depth and in any letter case."""
    text = text.lower()
    return any(re.search(rf"""{key}["']?\s*:""", text) for key in keys)


def is_ours(source: Source) -> bool:
    """Whether a file is meant as a description, a graph, a Hamiltonian, a noise model, a device or OpenQASM."""
    head = source.text[:HEAD]
    if source.name.lower().endswith(QASM_ENDINGS) or _OUR_SCHEMA.search(head):
        return True
    if _looks_like_noise(head) or _looks_like_a_device(head):
        return True
    if not mentions(source.text, (*_DISTINCTIVE_KEYS, *CLAIMS, "tests")) and not _is_worth_parsing(head):
        return False
    try:
        root = parse_tree(source)
    except QimError:
        return _looks_ours(head)
    if isinstance(root, Scalar):  # as a document is whose colons have no space after them
        return _looks_ours(head)
    given = _lowercase_fields(root)
    return _is_description(given) or _holds_body(root) or _is_graph(given) or _is_hamiltonian(given)


def _looks_like_noise(text: str) -> bool:
    """Whether it has rules of a noise model, or is IBM's properties of a device."""
    if re.search(_NOISE_RULE, text):
        return mentions(text, ("after", "channel", "readout")) and _has_only(_outer_keys(text), (*NOISE_KEYS, "rules"))
    if mentions(text, ["backend_name"]):
        return "qubits" in _outer_keys(text) and '"T1"' in text
    return mentions(text, ["after"]) and mentions(text, ["channel"]) and "noise" in _outer_keys(text)


def _looks_like_a_device(text: str) -> bool:
    """Whether it has the keys of a device or of IBM's configuration. `native` or `couplings` alone is not enough."""
    if not mentions(text, ("native", "couplings", "basis_gates")):
        return False
    keys = _outer_keys(text)
    if "basis_gates" in keys:
        return {"backend_name", "n_qubits", "coupling_map"} <= set(keys)
    if _has_key_like(keys, ["native"]) and _has_key_like(keys, ["couplings"]):
        return True
    names_gates = any(built_in(item) for item in _list_items(text))
    return names_gates and _has_key_like(keys, ("native", "couplings")) and _has_only(keys, (*DEVICE_KEYS, "gates"))


def _is_worth_parsing(text: str) -> bool:
    if _has_key_like(_outer_keys(text), (*_DISTINCTIVE_KEYS, "nodes", "hamiltonian", "circuit")):
        return True
    return any(_is_step(item) or _WEIGHTED_TERM.match(item) for item in _list_items(text))


def _looks_ours(text: str) -> bool:
    """Judge text that cannot be parsed: by its outer keys, and by whatever stands where an item of a list would."""
    keys, items = _outer_keys(text), _list_items(text)
    if _has_qubits(keys) and _has_key_like(keys, ["gates"]):
        return True
    if _has_key_like(keys, (*BODIES, "qubits", "define")) and any(map(_is_step, items)):
        return True
    if _has_only(keys, (*FILE_KEYS, *_BODY_NAMES)) and any(map(_is_unmistakable, items)):
        return True
    if "tests" in keys and _has_only(keys, FILE_KEYS) and mentions(text, CLAIMS) and _NAMES_A_CIRCUIT.search(text):
        return True
    if _has_key_like(keys, ["unitary"]):
        return _has_only(keys, FILE_KEYS) and _EXPRESSION.search(text) is not None
    if _has_key_like(keys, ["terms"]) and any(map(_WEIGHTED_TERM.match, items)):
        return True
    if "terms" in keys:
        return _has_only(keys, HAMILTONIAN_KEYS) and _mostly(list(map(_is_term, items)))
    has_edges = "edges" in keys or (_has_key_like(keys, ["edges"]) and _mostly(list(map(str.isdecimal, items))))
    return has_edges and _has_only(keys, GRAPH_KEYS) and not mentions(text, ("id", "node"))


def _outer_keys(text: str) -> list[str]:
    """The keys within the first braces, or else those on the lines that are indented least."""
    if flow := re.search(r"\A(?:\s*+(?://|/\*|#).*+)*+\s*+\{(?![{%])", text):
        return list(_flow_keys(text[flow.end() :]))
    lines = _LINE_KEY.findall(text)
    least = min((len(indent) for indent, _ in lines), default=0)
    return list(dict.fromkeys(key.lower() for indent, key in lines if len(indent) == least))


def _flow_keys(text: str) -> Iterator[str]:
    depth = 0
    for key, opening, closing in _FLOW_TOKEN.findall(text):
        depth += len(opening) - len(closing)
        if key and depth <= 0:
            yield key.lower()


def _list_items(text: str) -> list[str]:
    return [item.strip() for item in _ITEM.findall(text)]


def _lowercase_fields(node: Node) -> dict[str, Node]:
    return {key.lower(): value for key, value in _fields(node).items()}


def _fields(node: Node | None) -> dict[str, Node]:
    return {key.text: value for key, value in node.pairs} if isinstance(node, Fields) else {}


def _items(node: Node | None) -> list[Node]:
    return list(node.items) if isinstance(node, Items) else []


def _texts(node: Node) -> list[str]:
    return [item.text for item in _items(node) if isinstance(item, Scalar)]


def _is_like(key: str, known: Collection[str]) -> bool:
    """Whether a key is one of those known, or a misspelling of one."""
    return key in known or bool(get_close_matches(key[:_LONGEST_KEY], known, cutoff=_LEAST_SIMILARITY))


def _has_key_like(given: Iterable[str], known: Collection[str]) -> bool:
    return any(key in known or (index < _MOST_KEYS and _is_like(key, known)) for index, key in enumerate(given))


def _has_qubits(given: Iterable[str]) -> bool:
    """Whether there is the key `qubits` or a misspelling of it, which `bits` is not."""
    return _has_key_like((key for key in given if "q" in key), ["qubits"])


def _has_only(given: Iterable[str], known: Collection[str]) -> bool:
    return all(_is_like(key, known) for key in given)


def _mostly(answers: Sequence[bool]) -> bool:
    """Whether there are answers, and at least half of them are yes."""
    return 2 * sum(answers) >= len(answers) > 0


def _step_texts(node: Node | None) -> Iterator[str]:
    """Each step as text, at any depth of blocks."""
    for step in _items(node):
        if isinstance(step, Scalar):
            yield step.text
        for key, value in _fields(step).items():
            if key in _STEP_LIST_KEYS:
                yield from _step_texts(value)
            elif len(_fields(step)) == 1:
                yield f"{key} {value.span.text}"


def _is_step(line: str) -> bool:
    """Whether a line is surely a step, which `Phase 1` and `I agree` are not."""
    if len(line) >= _LONGEST_STEP:
        return False
    if application := _GATE.match(line):
        name, arguments = application.groups()
        if gate_and_controls := built_in(name):
            base, _ = gate_and_controls
            return base is not IDENTITY and bool(arguments) == bool(base.angles)
    return _EFFECT.match(line) is not None


def _is_unmistakable(line: str) -> bool:
    """Whether a line is a step under any key at all, unlike `X 1` or `new a`."""
    return _is_step(line) and _UNMISTAKABLE.match(line) is not None


def _holds_body(node: Node, key: str = "", has_qubits: bool = False, depth: int = 3) -> bool:
    """Whether a list of steps or a unitary expression lies here, under a key that is not ours or at the wrong depth."""
    if isinstance(node, Scalar):
        return _is_inline_body(node.text, key, has_qubits)
    if isinstance(node, Fields):
        given = _lowercase_fields(node)
        is_sized = _has_qubits(given)
        return depth > 0 and any(_holds_body(value, name, is_sized, depth - 1) for name, value in given.items())
    if has_qubits and _mostly([_is_step(line) or bool(_ON_WIRES.match(line)) for line in _step_texts(node)]):
        return True
    texts = _texts(node)
    if _mostly(list(map(_is_step, texts))):
        return any(map(_is_unmistakable, texts)) or _is_like(key, _BODY_NAMES)
    return not key and depth > 0 and any(_holds_body(item, depth=depth - 1) for item in node.items)


def _is_inline_body(text: str, key: str, has_qubits: bool) -> bool:
    if _EXPRESSION.match(text) or (has_qubits and _is_step(text.partition("\n")[0].lstrip("- "))):
        return _is_like(key, ("unitary", "circuit", "gates"))
    return text.isupper() and built_in(text) is not None and _is_like(key, ["unitary"])


def _is_description(given: dict[str, Node]) -> bool:
    defined = list(map(_fields, _fields(given.get("define")).values()))
    bodies = [definition.get(key) for definition in (given, *defined) for key in BODIES]
    if any(_is_step(line) for body in bodies for line in _step_texts(body)):
        return True
    lists_of_tests = [value for key, value in given.items() if key.startswith("t")]  # `tests`, however it is spelt
    tests = (_fields(test) for listed in lists_of_tests for test in _items(listed))
    if any(_is_test(test, has_imports="import" in given) for test in tests):
        return _has_only(given, FILE_KEYS) or _has_key_like(given, (*BODIES, "qubits"))
    if not _has_only(given, FILE_KEYS):
        return False
    if any("qubits" in definition or _has_body(definition) for definition in defined):
        return True
    if "qubits" in given and any(key not in FILE_KEYS for key in given):  # a misspelt body
        return True
    if given.keys() & {"qubits", "takes", "returns", "import", "define", "unitary"}:
        return _has_body(given)
    lines = list(_step_texts(given.get("program")))
    return bool(lines) and all(map(_KEYWORD.match, lines))


def _is_test(test: dict[str, Node], has_imports: bool) -> bool:
    """Whether it makes a claim. One that is a common word, or is misspelt, counts only with a circuit to test."""
    if any(key in CLAIMS and key not in _COMMON_WORDS for key in test):
        return True
    file = test.get("file")
    path = file.text.lower() if isinstance(file, Scalar) else ""
    if path.endswith(QASM_ENDINGS):
        return _has_only(test, TEST_KEYS) or _has_key_like(test, CLAIMS)
    return (has_imports or path.endswith(ENDINGS)) and _has_only(test, TEST_KEYS) and _has_key_like(test, CLAIMS)


def _has_body(definition: dict[str, Node]) -> bool:
    """Whether it has a body of ours: not a matrix, nor a list of records such as `{gate: h, target: 0}`."""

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
    return len(node.items) in (2, 3) and all(isinstance(item, Scalar) for item in node.items)


def _is_unmistakable_edge(node: Node) -> bool:
    """Whether it is an edge that could not be a phrase of two or three words."""
    if isinstance(node, Scalar):
        return _is_edge(node) and all(map(str.isdecimal, node.text.split()[:2]))
    return _is_edge(node)


def _is_graph(given: dict[str, Node]) -> bool:
    if any(map(_fields, _items(given.get("nodes")))):
        return False
    if _has_only(given, GRAPH_KEYS) and _mostly(list(map(_is_edge, _items(given.get("edges"))))):
        return True
    names = ("edges", "links", "connections") if "nodes" in given else ("edges",)
    lists = [key for key, value in given.items() if _mostly(list(map(_is_unmistakable_edge, _items(value))))]
    if not _has_key_like(lists, names):
        return False
    foreign = [value for key, value in given.items() if not _is_like(key, (*GRAPH_KEYS, *names))]
    return len(foreign) <= _MOST_FOREIGN_KEYS and all(isinstance(value, Scalar) for value in foreign)


def _is_term(text: str) -> bool:
    return _TERM.search(text.rstrip()[-_LONGEST_TERM:]) is not None


def _is_hamiltonian(given: dict[str, Node]) -> bool:
    if any(_holds_terms(value, key, "qubits" in given) for key, value in given.items()):
        return True
    if "terms" not in given or not _has_only(given, HAMILTONIAN_KEYS):
        return False
    terms = _items(given["terms"]) or [given["terms"]]
    texts: list[str] = []
    for term in terms:
        texts += [term.text] if isinstance(term, Scalar) else _fields(term)
    return _mostly(list(map(_is_term, texts)))


def _holds_terms(node: Node, key: str, has_qubits: bool) -> bool:
    """Whether it holds terms with coefficients. `2 X` could be a size, so that counts only under a fitting key."""
    listed = [term for term in map(_WEIGHTED_TERM.match, _texts(node)) if term]
    if 2 * len(listed) >= len(_items(node)) and any(has_qubits or term["indexed"] for term in listed):
        return True
    pairs = (pair for part in (node, *_items(node)) for pair in _fields(part).items())
    mapped = (f"{value.text} {word}" for word, value in pairs if isinstance(value, Scalar))
    return (bool(listed) or any(map(_WEIGHTED_TERM.match, mapped))) and _is_like(key, ("terms", "hamiltonian"))
