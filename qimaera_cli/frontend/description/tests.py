"""The `tests` of a description, as syntax. Only an error in their form keeps the rest of the file from running."""

from collections.abc import Mapping
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from ...core.diagnostic import Fault, Findings, QimError, Span, suggest
from ...core.expression import Const, Expr, Op
from ...core.syntax import Fields, Items, Located, Node, Scalar
from ...documents.tree import SHAPE, fields, items, scalar
from .expressions import located, parse_expression
from .fields import MISSING_KEY
from .keys import BOUNDS, TEST_KEYS
from .tokens import SYNTAX

WILDCARD = "?"
_TEXT_KEYS = ("name", "file", "entry", "noise", "equivalent", "observable", "fits")
_LITERAL_CHARACTERS = "0123456789 " + WILDCARD  # no expression of bits has only these, so a slip is reported as one
_BITS_REMEDY = 'write bits like `"011"`, or as an expression like `bits(a, 3) + "0"`'
_SWITCH = {"true": True, "false": False}

_UNKNOWN_BOUND = Fault("unknown-key", "`{key}` is not a key of `at_most`", "{remedy}")


class BitString:
    """Bits as they were typed, such as `01?`, or else an expression.

    An expression is parsed only when it is needed, so that a slip such as `|01>` fails only its own test.
    """

    def __init__(self, node: Node, what: str) -> None:
        self._node, self._what = node, what
        self.span = node.span
        self.text = node.text if isinstance(node, Scalar) else ""

    @cached_property
    def readings(self) -> tuple[Expr, ...]:
        """The expression with each `?` as 0, and as 1. The bits in which they differ are the wildcards."""
        if not isinstance(self._node, Scalar):
            return (located(self._node, self._what).expr,)
        if not self.text.strip(_LITERAL_CHARACTERS):
            return ()
        texts = dict.fromkeys(self.text.replace(WILDCARD, bit) for bit in "01")
        try:
            return tuple(parse_expression(text, self.span) for text in texts)
        except QimError as error:
            raise QimError(*(diagnostic._replace(help=_BITS_REMEDY) for diagnostic in error.diagnostics)) from None


class Bound(NamedTuple):
    """An entry of `at_most`. `name` is one of `BOUNDS`, or a gate's as `stats` counts it."""

    name: str
    most: Located


class Test(NamedTuple):
    """One entry of `tests`. `given` has each of its keys as it was written."""

    span: Span
    given: Mapping[str, Node]
    ranges: tuple[tuple[Scalar, Located], ...]
    settings: tuple[tuple[Scalar, Node], ...]
    input: BitString | None
    outcome: BitString | None
    probabilities: tuple[tuple[BitString, Located], ...]
    amplitudes: tuple[tuple[BitString, Located], ...]
    at_most: tuple[Bound, ...]
    expectation: Located | None
    tolerance: Located | None
    up_to_phase: bool

    def scalar(self, key: str) -> Scalar | None:
        node = self.given.get(key)
        return node if isinstance(node, Scalar) else None

    def text(self, key: str) -> str | None:
        node = self.scalar(key)
        return node.text if node else None


def read_tests(node: Node, findings: Findings) -> list[Test]:
    """The tests that can be read. The errors of the others go to `findings`."""
    tests = []
    for item in items(node, "`tests`", 'tests: [{probabilities: {"0": 1}}]'):
        try:
            tests.append(_read_test(item, findings))
        except QimError as error:
            findings.add(error)
    return tests


def _read_test(node: Node, findings: Findings) -> Test:
    _refuse_cut_values(node)
    given = fields(node, "a test", TEST_KEYS, findings, 'probabilities: {"0": 1}')
    for key in _TEXT_KEYS:
        if key in given:
            scalar(given[key], f"`{key}`", f"{key}: ...")
    if ("observable" in given) != ("expectation" in given):
        remedy = "give `observable` and `expectation` together"
        raise MISSING_KEY(node.span, what="this test", key="pair of observable and value", remedy=remedy)

    def pairs(key: str, example: str) -> tuple[tuple[Scalar, Node], ...]:
        if key not in given:
            return ()
        mapping = given[key]
        _refuse_cut_values(mapping)
        fields(mapping, f"`{key}`", None, findings, f"{key}: {{{example}}}")
        assert isinstance(mapping, Fields)
        return tuple(mapping.pairs)

    def by_bits(key: str) -> tuple[tuple[BitString, Located], ...]:
        listed = pairs(key, '"01": 1')
        return tuple((BitString(bits, "a key"), located(value, f"a value of `{key}`")) for bits, value in listed)

    settings = pairs("set", "n: 3")
    for _, value in settings:
        located(value, "a value of `set`")
    return Test(
        span=node.span,
        given=given,
        ranges=tuple(_range(name, values) for name, values in pairs("for", "a: range(4)")),
        settings=settings,
        input=BitString(given["input"], "`input`") if "input" in given else None,
        outcome=BitString(given["outcome"], "`outcome`") if "outcome" in given else None,
        probabilities=by_bits("probabilities"),
        amplitudes=by_bits("amplitudes"),
        at_most=tuple(_bound(name, most) for name, most in pairs("at_most", "cnot: 10")),
        expectation=located(given["expectation"], "`expectation`") if "expectation" in given else None,
        tolerance=located(given["tolerance"], "`tolerance`") if "tolerance" in given else None,
        up_to_phase="up_to_phase" in given and _switch(given["up_to_phase"]),
    )


def _refuse_cut_values(node: Node) -> None:
    """Within braces, YAML ends a value at its first comma, as in `{n: range(1, 6)}`."""
    pairs = node.pairs if isinstance(node, Fields) else ()
    for (_, value), (next_key, _) in pairwise(pairs):
        is_open = isinstance(value, Scalar) and not value.quoted and value.text.count("(") > value.text.count(")")
        if is_open and value.span.source.text[value.span.end : next_key.span.start].strip() == ",":
            remedy = 'put the whole value in quotes, as in `{n: "range(1, 6)"}`, or write one key a line'
            raise SYNTAX(value.span, problem="within `{...}`, YAML ends this value at its comma", remedy=remedy)


def _range(name: Scalar, values: Node) -> tuple[Scalar, Located]:
    if not name.text.isidentifier():
        raise SHAPE(name.span, what="a key of `for`", wanted="one name", example="for: {a: range(4), b: range(4)}")
    if isinstance(values, Items) and _lists_bit_strings(values):
        strings = (Const(tuple(digit == "1" for digit in item.text)) for item in values.items if type(item) is Scalar)
        return name, Located(Op("list", tuple(strings)), values.span)
    return name, located(values, "a value of `for`")


def _lists_bit_strings(values: Items) -> bool:
    """Whether it is like `["0", "1"]` or `[00, 01, 10]`, where quotes or a leading 0 show that these are no numbers."""
    strings = [item for item in values.items if isinstance(item, Scalar) and item.text and not item.text.strip("01")]
    is_marked = any(string.quoted or (string.text.startswith("0") and string.text != "0") for string in strings)
    return is_marked and len(strings) == len(values.items)


def _bound(key: Scalar, most: Node) -> Bound:
    name = key.text if key.text in BOUNDS else _gate_name(key)
    return Bound(name, located(most, "a value of `at_most`"))


def _gate_name(key: Scalar) -> str:
    from ...core.noise_model import CLASSES  # most files bound no gate by its name
    from ...core.standard_gates import BUILT_IN
    from ..gate_names import named_gate

    gate = named_gate(key.text)
    if gate is None or gate.name in CLASSES:
        listed = ", ".join(f"`{name}`" for name in BOUNDS)
        otherwise = f"its keys are {listed}, and the gates that `qim stats` counts, such as `CCX`"
        remedy = suggest(key.text, (*BUILT_IN, *BOUNDS), otherwise)
        raise _UNKNOWN_BOUND(key.span, key=key.text, remedy=remedy)
    return gate.name


def _switch(node: Node) -> bool:
    text = scalar(node, "`up_to_phase`", "up_to_phase: true").text.lower()
    if text not in _SWITCH:
        raise SHAPE(node.span, what="`up_to_phase`", wanted="true or false", example="up_to_phase: true")
    return _SWITCH[text]
