"""The mistakes in a test that show without running it. They fail it in `qim test`, and are warnings in `qim check`."""

from collections.abc import Collection, Iterator, Sequence

from ..core.arithmetic import CONSTANTS
from ..core.diagnostic import Fault, Findings, QimError, suggest
from ..core.expression import free_names
from ..core.syntax import Declaration, Fields, Located, Scalar
from ..documents.source import ENDINGS
from ..frontend.description.expressions import located
from ..frontend.description.keys import CLAIMS
from ..frontend.description.tests import WILDCARD, BitString, Test, read_tests
from ..frontend.elaborate.faults import UNKNOWN_VALUE
from ..frontend.elaborate.modules import Defined, Namespace

_WITH_NOISE = ("outcome", "probabilities", "observable")
_WITH_AN_INPUT = (*_WITH_NOISE, "amplitudes")
_WITH_A_PHASE = ("equivalent", "amplitudes")

_NO_CLAIM = Fault("missing-value", "this test asserts nothing", "add " + ", ".join(f"`{key}`" for key in CLAIMS))
_EMPTY = Fault("missing-value", "`{key}` is empty, so it asserts nothing", "give it a value, or remove it")
_NO_FILE = Fault("missing-value", "`{key}` is empty", "give it a path, or remove it")
ONLY_WILDCARDS = Fault("missing-value", "`{bits}` fits every outcome, so it asserts nothing", "give some bit a value")
_NO_EFFECT = Fault("missing-value", "`{key}` changes nothing in this test", "it goes with {claims}")
_NOT_PURE = Fault("not-unitary", "`{key}` is for a circuit with no `noise`", "move it to a test of its own")
_UNUSED = Fault("unknown-name", "`{name}` is no parameter, and nothing in this test uses it", "{remedy}")
_SET_TWICE = Fault("duplicate-key", "`{name}` is under both `for` and `set`", "keep one")


def check_tests(home: Namespace, findings: Findings) -> None:
    """Check the tests of a file. The other files that they name are not opened, as a pipeline may make those later."""
    assert home.module.tests is not None
    for test in read_tests(home.module.tests, findings):
        entry = test.text("entry") or "main"
        defined = Defined(home, entry) if entry in home.module.definitions else home.find(entry)
        is_known = defined and not defined.definition.broken and "file" not in test.given
        declared = defined.definition.params if defined and is_known else None
        for mistake in mistakes(test, declared):
            findings.warn(mistake)


def mistakes(
    test: Test, declared: Sequence[Declaration] | None, of_reference: Sequence[Declaration] | None = None
) -> list[QimError]:
    """What is wrong with a test, given the parameters of its subject and of its `equivalent` file, where known."""
    try:
        return list(_in_keys(test)) or list(_in_names(test, declared, of_reference))
    except QimError as error:
        return [error]


def is_path(equivalent: Scalar) -> bool:
    """Whether the value of `equivalent` names a file. If not, it is an expression."""
    return equivalent.text.lower().endswith(ENDINGS)


def _in_keys(test: Test) -> Iterator[QimError]:
    given = test.given
    if given.keys().isdisjoint(CLAIMS):
        yield _NO_CLAIM(test.span)
        return
    for key, node in given.items():
        is_empty = test.text(key) == "" or (isinstance(node, Fields) and not node.pairs)
        if is_empty and key in (*CLAIMS, "for"):
            yield _EMPTY(test.span, key=key)
        elif is_empty and key in ("file", "noise"):
            yield _NO_FILE(test.span, key=key)
    for key, claims in (("noise", _WITH_NOISE), ("up_to_phase", _WITH_A_PHASE)):
        if key in given and given.keys().isdisjoint(claims):
            yield _NO_EFFECT(given[key].span, key=key, claims=" or ".join(f"`{claim}`" for claim in claims))
    if "noise" in given:
        yield from (_NOT_PURE(given[key].span, key=key) for key in _WITH_A_PHASE if key in given)
    for bits in (test.outcome, *(bits for bits, _ in test.probabilities)):
        if bits and set(bits.text) == {WILDCARD}:
            yield ONLY_WILDCARDS(bits.span, bits=bits.text)


def _in_names(
    test: Test, declared: Sequence[Declaration] | None, of_reference: Sequence[Declaration] | None
) -> Iterator[QimError]:
    ranged = [name.text for name, _ in test.ranges]
    yield from (_SET_TWICE(name.span, name=name.text) for name, _ in test.settings if name.text in ranged)
    equivalent = test.scalar("equivalent")
    compares_with_a_file = equivalent is not None and is_path(equivalent)  # whose parameters `for` may set too
    with_gates = [located(value, "a value of `set`") for _, value in test.settings]
    if equivalent and not compares_with_a_file:
        with_gates.append(located(equivalent, "`equivalent`"))
    numbers_and_bits = list(_values(test))
    if declared is None:
        return
    parameters = [parameter.name for parameter in declared]
    unitaries = {parameter.name for parameter in declared if parameter.type == "unitary"}
    for position, (name, values) in enumerate(test.ranges):
        if name.text not in unitaries:
            yield from _unknown_names(values, [*ranged[:position], *parameters])
    for value in numbers_and_bits:
        yield from _unknown_names(value, [*ranged, *parameters])
    if compares_with_a_file and of_reference is None:
        return
    settable = [*parameters, *(parameter.name for parameter in of_reference or ())]
    expressions = [*numbers_and_bits, *with_gates, *(values for _, values in test.ranges)]
    used = {name.name for expression in expressions for name in free_names(expression.expr)}
    remedy = "use it in `input` or in what is expected, or remove it"
    if test.input and not _reads_its_input(test):
        remedy = "`equivalent`, `at_most` and `fits` take no `input`; to try each input, give an `outcome`"
    for name, _ in test.ranges:
        if name.text not in used and name.text not in settable:
            yield _UNUSED(name.span, name=name.text, remedy=suggest(name.text, settable, remedy))


def _reads_its_input(test: Test) -> bool:
    return not test.given.keys().isdisjoint(_WITH_AN_INPUT)


def _unknown_names(value: Located, known: Collection[str]) -> Iterator[QimError]:
    for name in free_names(value.expr):
        if name.name not in known and name.name not in CONSTANTS:
            remedy = suggest(name.name, known, "a test knows the parameters, and the names under its `for` in order")
            yield UNKNOWN_VALUE(value.span.within(name.at), name=name.name, remedy=remedy)


def _values(test: Test) -> Iterator[Located]:
    """The expressions of a test that give numbers or bits, apart from its ranges."""
    listed = (*test.probabilities, *test.amplitudes)
    start = test.input if _reads_its_input(test) else None
    strings: list[BitString | None] = [start, test.outcome, *(bits for bits, _ in listed)]
    yield from (Located(bits.readings[0], bits.span) for bits in strings if bits and bits.readings)
    yield from (value for _, value in listed)
    yield from (bound.most for bound in test.at_most)
    yield from (value for value in (test.expectation, test.tolerance) if value)
