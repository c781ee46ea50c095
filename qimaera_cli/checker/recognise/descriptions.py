"""Recognising a description by its tree."""

import re
from collections.abc import Iterator

from ...core.standard_gates import built_in
from ...core.syntax import Fields, Node, Scalar
from ...documents.source import ENDINGS, QASM_ENDINGS
from ...frontend.description.keys import BODIES, CLAIMS, FILE_KEYS, TEST_KEYS
from .items import EXPRESSION, is_step, is_unmistakable_step, mostly
from .keys import BODY_NAMES, has_key_like, has_only, is_like, names_qubits
from .nodes import fields_of, items_of, lowercase_fields, texts_of

_STEP_LIST_KEYS = {"do", "then", "else", "compute"}
_BLOCK_KEYS = {"for", "while", "if", *_STEP_LIST_KEYS}
_ON_WIRES = re.compile(r"[A-Za-z]\w*+(?:\(.*\))?(?:[ ,]++[0-9]++)++$")
_KEYWORD = re.compile(r"(?:new|measure|observe|reset|discard|let)\s")
_COMMON_WORDS = ("outcome", "fits", "amplitudes")  # claims that other tools' tests may have too


def is_description(given: dict[str, Node]) -> bool:
    """Whether a document has steps, tests or definitions where a description has them."""
    defined = list(map(fields_of, fields_of(given.get("define")).values()))
    bodies = [definition.get(key) for definition in (given, *defined) for key in BODIES]
    if any(is_step(line) for body in bodies for line in _step_texts(body)):
        return True
    lists_of_tests = [value for key, value in given.items() if key.startswith("t")]  # `tests`, however it is spelt
    tests = (fields_of(test) for listed in lists_of_tests for test in items_of(listed))
    if any(_is_test(test, has_imports="import" in given) for test in tests):
        return has_only(given, FILE_KEYS) or has_key_like(given, (*BODIES, "qubits"))
    if not has_only(given, FILE_KEYS):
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
        return has_only(test, TEST_KEYS) or has_key_like(test, CLAIMS)
    return (has_imports or path.endswith(ENDINGS)) and has_only(test, TEST_KEYS) and has_key_like(test, CLAIMS)


def _has_body(definition: dict[str, Node]) -> bool:
    """Whether it has a body of ours: not a matrix, nor a list of records such as `{gate: h, target: 0}`."""

    def is_record(step: Node) -> bool:
        return len(fields_of(step)) > 1 and not fields_of(step).keys() & _BLOCK_KEYS

    if isinstance(definition.get("unitary"), Scalar):
        return True
    bodies = [items_of(definition[key]) for key in ("gates", "program") if key in definition]
    return any(not steps or not all(map(is_record, steps)) for steps in bodies)


def holds_body(node: Node, key: str = "", has_qubits: bool = False, depth: int = 3) -> bool:
    """Whether a list of steps or a unitary expression lies here, under a key that is not ours or at the wrong depth."""
    if isinstance(node, Scalar):
        return _is_inline_body(node.text, key, has_qubits)
    if isinstance(node, Fields):
        given = lowercase_fields(node)
        is_sized = names_qubits(given)
        return depth > 0 and any(holds_body(value, name, is_sized, depth - 1) for name, value in given.items())
    if has_qubits and mostly([is_step(line) or bool(_ON_WIRES.match(line)) for line in _step_texts(node)]):
        return True
    texts = texts_of(node)
    if mostly(list(map(is_step, texts))):
        return any(map(is_unmistakable_step, texts)) or is_like(key, BODY_NAMES)
    return not key and depth > 0 and any(holds_body(item, depth=depth - 1) for item in node.items)


def _is_inline_body(text: str, key: str, has_qubits: bool) -> bool:
    if EXPRESSION.match(text) or (has_qubits and is_step(text.partition("\n")[0].lstrip("- "))):
        return is_like(key, ("unitary", "circuit", "gates"))
    return text.isupper() and built_in(text) is not None and is_like(key, ["unitary"])


def _step_texts(node: Node | None) -> Iterator[str]:
    """Each step as text, at any depth of blocks."""
    for step in items_of(node):
        if isinstance(step, Scalar):
            yield step.text
        for key, value in fields_of(step).items():
            if key in _STEP_LIST_KEYS:
                yield from _step_texts(value)
            elif len(fields_of(step)) == 1:
                yield f"{key} {value.span.text}"
