"""A case: a test with one value for each name under its `for`, and what its expressions then come to."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property

from ...core import arithmetic, limits
from ...core.arithmetic import Value
from ...core.diagnostic import Fault, QimError
from ...core.expression import Expr, Op, free_names
from ...core.notation import EXACT
from ...core.syntax import NOWHERE, Declaration, Definition, Items, Located, Module, Node, Scalar
from ...documents.tree import SHAPE
from ...frontend.description.expressions import parse_expression
from ...frontend.description.tests import WILDCARD, BitString, Test
from ...frontend.elaborate.modules import Defined, Namespace
from ...frontend.elaborate.scope import Binding, Scope
from ...problems.numbers import as_real
from .files import Files, Subject

_DEFAULT_TOLERANCE = 1e-9
_WORK_PER_CASE = 100
_LONGEST_VALUE = 80  # characters, in the name of a case
_NO_DEFINITION = Defined(Namespace(Module(NOWHERE, {"main": Definition("main", NOWHERE)})), "main")

_NO_CASES = Fault("missing-value", "this `for` has no values, so the test asserts nothing", "check its ranges")


class Case:
    """A test with `values` for the first few, or all, of the names under its `for`.

    The value for a `unitary` parameter is the text of its expression.
    Its expressions may also use the parameters of its subject, which is loaded only when it is needed.
    """

    def __init__(self, test: Test, files: Files, declared: Sequence[Declaration], values: Mapping[str, Value]) -> None:
        self.test, self.files, self.declared, self.values = test, files, declared, values

    def with_value(self, name: str, value: Value) -> "Case":
        return Case(self.test, self.files, self.declared, {**self.values, name: value})

    @cached_property
    def label(self) -> str:
        """Its values, as in `a=2, b=3`."""
        return ", ".join(f"{name}={_shown(value)}" for name, value in self.values.items())

    @cached_property
    def settings(self) -> dict[str, str]:
        """The text of a value for each parameter that the test sets, by `for` or by `set`."""
        ranged = [parameter.name for parameter in self.declared if parameter.name in self.values]
        settings = {name: text_of(self.values[name]) for name in ranged}
        for name, node in self.test.settings:
            settings[name.text] = substituted(_as_text(node), self.values)
        return settings

    @property
    def subject(self) -> Subject:
        return self.files.subject(self.test.scalar("file"), self.settings, self.test.text("entry"))

    @cached_property
    def input(self) -> str | None:
        return self.bits(self.test.input) if self.test.input else None

    @cached_property
    def tolerance(self) -> float:
        given = self.test.tolerance
        if given is None:
            return _DEFAULT_TOLERANCE
        tolerance = self.real(given, "`tolerance`")
        if tolerance < 0:
            raise SHAPE(given.span, what="`tolerance`", wanted="0 or more", example="tolerance: 1e-6")
        return tolerance

    def about(self, what: str) -> str:
        """The subject of a message, with this case's values."""
        return f"{what} for {self.label}" if self.values else what

    def value(self, given: Located, budget: limits.Budget | None = None) -> Value:
        scope = Scope(_NO_DEFINITION, budget or limits.Budget())
        scope.span = given.span
        known = {**self.subject.loaded.arguments, **self.values} if self._needs_arguments(given.expr) else self.values
        scope.bindings = {name: Binding(value) for name, value in known.items() if not isinstance(value, str)}
        return scope.evaluate(given.expr)

    def _needs_arguments(self, expr: Expr) -> bool:
        unranged = {parameter.name for parameter in self.declared} - self.values.keys()
        return bool(unranged) and any(name.name in unranged for name in free_names(expr))

    def real(self, given: Located, what: str) -> float:
        return as_real(self.value(given), given.span, what)

    def complex(self, given: Located) -> complex:
        value = self.value(given)
        parts = (value.real, value.imag) if isinstance(value, complex) else (value, 0)
        real, imaginary = (as_real(part, given.span, "each part of an amplitude") for part in parts)
        return complex(real, imaginary)

    def bits(self, given: BitString) -> str:
        """The characters that some bits come to, with their wildcards."""
        if not given.readings:
            return given.text
        low, *others = (self._digits(Located(expr, given.span)) for expr in given.readings)
        if not others:
            return low
        if len(low) != len(others[0]):
            raise SHAPE(given.span, what="a `?`", wanted="a bit of the result", example='bits(a, 2) + "?"')
        return "".join(bit if bit == other else WILDCARD for bit, other in zip(low, others[0], strict=True))

    def _digits(self, given: Located) -> str:
        value = self.value(given)
        bits = arithmetic.as_bits(arithmetic.elements(value) if arithmetic.is_list(value) else (value,))
        if not all(type(bit) is bool for bit in bits):
            found = arithmetic.describe(arithmetic.type_of(value))
            remedy = 'write a number as `bits(x, 3)`, and put fixed bits in quotes, as in `bits(x, 3) + "01"`'
            raise arithmetic.EXPECTED(given.span, wanted="bits", found=found, remedy=remedy)
        return _digits_of(bits)


def cases_of(test: Test, files: Files, declared: Sequence[Declaration]) -> list[Case]:
    """A case for each combination of a test's ranges. The last name changes fastest."""
    budget = limits.Budget()
    cases = [Case(test, files, declared, {})]
    for name, values in test.ranges:
        is_unitary = any(parameter.name == name.text and parameter.type == "unitary" for parameter in declared)
        cases = [
            case.with_value(name.text, value) for case in cases for value in _range(case, values, is_unitary, budget)
        ]
    if not cases:
        raise _NO_CASES(test.given["for"].span)
    return cases


def _range(case: Case, given: Located, is_unitary: bool, budget: limits.Budget) -> Iterator[Value]:
    try:
        values = _unitaries(case, given.expr) if is_unitary else arithmetic.sequence(case.value(given, budget))
        budget.charge(_WORK_PER_CASE * arithmetic.length(values), "running every combination of this `for`")
    except QimError as error:
        raise error.at(given.span) from None
    return iter(values)


def _unitaries(case: Case, listed: Expr) -> Sequence[str]:
    if not (isinstance(listed, Op) and listed.op == "list"):
        raise SHAPE(what="the values of a `unitary`", wanted="listed one by one", example="u: [H, RZ(pi/4)]")
    return [substituted(EXACT.text(unitary), case.values) for unitary in listed.args]


def text_of(value: Value) -> str:
    """One of a case's values, as the text of an expression."""
    return value if isinstance(value, str) else EXACT.value(value)


def substituted(text: str, values: Mapping[str, Value]) -> str:
    """The text of an expression, with values in place of some of its names."""
    if not values:
        return text
    names = [name for name in free_names(parse_expression(text, NOWHERE)) if name.name in values]
    for start, end in sorted({name.at for name in names}, reverse=True):
        text = f"{text[:start]}({text_of(values[text[start:end]])}){text[end:]}"
    return text


def _as_text(node: Node) -> str:
    """A scalar or a list as the text of an expression."""
    if isinstance(node, Items):
        return "[" + ", ".join(map(_as_text, node.items)) + "]"
    return node.text if isinstance(node, Scalar) else ""


def _digits_of(bits: Sequence[bool]) -> str:
    return "".join(["1" if bit else "0" for bit in bits])


def _shown(value: Value) -> str:
    """A value in the name of a case. Bits are digits, as in an outcome."""
    elements = value if isinstance(value, tuple) else (value,)
    are_bits = bool(elements) and all(type(element) is bool for element in elements)
    text = _digits_of(elements) if are_bits else text_of(value)
    return text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "..."
