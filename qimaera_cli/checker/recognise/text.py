"""Recognising a file by its text alone, which is quicker than parsing it, and works on one that cannot be parsed."""

import re
from collections.abc import Iterator, Sequence

from ...core.channels import CHANNELS, KRAUS
from ...core.standard_gates import built_in
from ...frontend.description.keys import BODIES, CLAIMS, FILE_KEYS
from ...problems.devices.keys import DEVICE_KEYS
from ...problems.graphs.yaml_and_json import GRAPH_KEYS
from ...problems.hamiltonians.yaml_and_json import HAMILTONIAN_KEYS
from ...problems.noise.keys import NOISE_KEYS
from .items import EXPRESSION, WEIGHTED_TERM, is_step, is_term, is_unmistakable_step, mostly
from .keys import BODY_NAMES, has_key_like, has_only, names_qubits

_DISTINCTIVE_KEYS = (*BODIES, "qubits", "define", "edges", "terms")

# For text that cannot be parsed: a key that starts a line; a key, string or bracket within braces; an item of a list.
_LINE_KEY = re.compile(r"""^([ \t]*+)["']?(\w++)["']?[ \t]*+[:=]""", re.M)
_FLOW_TOKEN = re.compile(r"""["']?\b(\w++)["']?\s*+:|"[^"\n]*+"|([\[{])|([\]}])""")
_ITEM = re.compile(r"""(?:- |[\[,])[\s"'{]*+([^"',\]\n#]++)""")
_NAMES_A_CIRCUIT = re.compile(r"""\bfile["']?\s*+:[^\n,]{0,200}\.(?:qasm|ya?ml|json)|^import:""", re.M)

# A part of a noise model's rule, such as `bit_flip(` or `readout: [0.01, 0.05]`.
_NOISE_RULE = rf"""(?:{"|".join(CHANNELS)}|depolarize|{KRAUS})\(|readout["']?\s*+:[\s\[-]++[0-9.]++[\s,-]++[0-9.]"""


def mentions(text: str, keys: Sequence[str]) -> bool:
    """Whether any of the keys occurs in YAML or JSON text, at any depth and in any letter case."""
    text = text.lower()
    return any(re.search(rf"""{key}["']?\s*:""", text) for key in keys)


def looks_like_noise(text: str) -> bool:
    """Whether it has rules of a noise model, or is IBM's properties of a device."""
    if re.search(_NOISE_RULE, text):
        return mentions(text, ("after", "channel", "readout")) and has_only(_outer_keys(text), (*NOISE_KEYS, "rules"))
    if mentions(text, ["backend_name"]):
        return "qubits" in _outer_keys(text) and '"T1"' in text
    return mentions(text, ["after"]) and mentions(text, ["channel"]) and "noise" in _outer_keys(text)


def looks_like_a_device(text: str) -> bool:
    """Whether it has the keys of a device or of IBM's configuration. `native` or `couplings` alone is not enough."""
    if not mentions(text, ("native", "couplings", "basis_gates")):
        return False
    keys = _outer_keys(text)
    if "basis_gates" in keys:
        return {"backend_name", "n_qubits", "coupling_map"} <= set(keys)
    if has_key_like(keys, ["native"]) and has_key_like(keys, ["couplings"]):
        return True
    names_gates = any(built_in(item) for item in _list_items(text))
    return names_gates and has_key_like(keys, ("native", "couplings")) and has_only(keys, (*DEVICE_KEYS, "gates"))


def is_worth_parsing(text: str, head: str) -> bool:
    """Whether a text has a key of ours anywhere, or its `head` has a misspelt one, a step or a term."""
    if mentions(text, (*_DISTINCTIVE_KEYS, *CLAIMS, "tests")):
        return True
    if has_key_like(_outer_keys(head), (*_DISTINCTIVE_KEYS, "nodes", "hamiltonian", "circuit")):
        return True
    return any(is_step(item) or WEIGHTED_TERM.match(item) for item in _list_items(head))


def looks_ours(text: str) -> bool:
    """Judge text that cannot be parsed: by its outer keys, and by whatever stands where an item of a list would."""
    keys, items = _outer_keys(text), _list_items(text)
    if names_qubits(keys) and has_key_like(keys, ["gates"]):
        return True
    if has_key_like(keys, (*BODIES, "qubits", "define")) and any(map(is_step, items)):
        return True
    if has_only(keys, (*FILE_KEYS, *BODY_NAMES)) and any(map(is_unmistakable_step, items)):
        return True
    if "tests" in keys and has_only(keys, FILE_KEYS) and mentions(text, CLAIMS) and _NAMES_A_CIRCUIT.search(text):
        return True
    if has_key_like(keys, ["unitary"]):
        return has_only(keys, FILE_KEYS) and EXPRESSION.search(text) is not None
    if has_key_like(keys, ["terms"]) and any(map(WEIGHTED_TERM.match, items)):
        return True
    if "terms" in keys:
        return has_only(keys, HAMILTONIAN_KEYS) and mostly(list(map(is_term, items)))
    has_edges = "edges" in keys or (has_key_like(keys, ["edges"]) and mostly(list(map(str.isdecimal, items))))
    return has_edges and has_only(keys, GRAPH_KEYS) and not mentions(text, ("id", "node"))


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
