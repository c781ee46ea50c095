"""The evaluation of unitary expressions: gates, combinators such as `compose`, and calls of a file's circuits."""

from collections.abc import Callable, Collection, Hashable
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, TypeVar, assert_never

from ...core import algebra, arithmetic, limits
from ...core.ancillas import Widening
from ...core.angle import Angle, Free, Scalar
from ...core.arithmetic import Value
from ...core.channels import channel_named
from ...core.diagnostic import Findings, QimError, Span, plural, suggest
from ...core.expression import Call, Comprehension, Const, Expr, Name, Op, Type, Var
from ...core.syntax import DATA_COMBINATORS, EFFECTS, Definition, data_combinator_named
from ...core.unitary import Template, Unitary, barrier
from ...core.unknowns import unknowns_in
from . import faults, run_time
from .ancillas import CircuitSteps
from .arguments import Argument, arguments_of, bind, values_of
from .call_stack import CallStack, cache_key, cached_call
from .circuit_body import spliced, wire_operand
from .conversions import has_leading_zero
from .modules import CallCache, Defined, Namespace, standard_names
from .scope import QUBITS_PER_UNIT, Scope
from .signatures import COMBINATORS, Combinator, combinator_named, is_built_in, takes_count, takes_unitary

if TYPE_CHECKING:
    from .breakpoints import Breakpoint
    from .data_arguments import HamiltonianReader

T = TypeVar("T")

_CALL_WORK = 20  # what a call of a circuit is charged to the budget, apart from its steps


def unknown_operation(name: str, home: Namespace, parameters: Collection[str], span: Span) -> QimError:
    """The error for a name that is no gate or definition. It is silent if a failed import might have had the name."""
    from ...core.gate_names import gate_remedy

    if not home.complete:
        return QimError()
    if name in standard_names():
        remedy = "it is in the standard library: add `import: [std]`"
    else:
        otherwise = "define it under `define`, or `import` the file that does"
        words = [*COMBINATORS, *DATA_COMBINATORS, *EFFECTS, "let"]
        remedy = gate_remedy(name) or suggest(name, words, otherwise, [home.visible, parameters])
    return faults.UNKNOWN_OPERATION(span, name=name, remedy=remedy)


class _FirstError(Findings):
    """Findings that stop the evaluation at the first error."""

    def add(self, error: QimError) -> None:
        raise error


class Services(NamedTuple):
    """What the evaluator needs of later packages, which it may not import.

    If it `locates` steps, the gates of each are in a subcircuit that knows its line.
    """

    optimise: Callable[[Unitary], Unitary]
    read_hamiltonian: "HamiltonianReader"
    locates: bool = False
    breakpoint: "Breakpoint | None" = None  # for which steps are marked


class Elaborator:
    """Turns unitary expressions into unitaries. A definition is checked once for each set of arguments."""

    def __init__(self, findings: Findings, budget: limits.Budget, services: Services) -> None:
        self.findings, self.budget, self.services = findings, budget, services
        self.locates, self.breakpoint = services.locates, services.breakpoint
        self.calls = CallStack()
        self.originals: dict[Unitary, Unitary] = {}  # the input behind each result of `optimise`, for rule 6
        self.widening = Widening()
        self._interned_results: dict[Hashable, Unitary] = {}
        self._circuits: CallCache[Unitary] = {}
        self._for_templates: Elaborator | None = None

    def unitary(self, scope: Scope, expr: Expr) -> Unitary:
        try:
            return self._unitary(scope, expr)
        except QimError as error:
            raise error.at(scope.locate(expr)) from None

    def _unitary(self, scope: Scope, expr: Expr) -> Unitary:
        match expr:
            case Name() | Call():
                return self._named(scope, expr)
            case Const(Unitary() as unitary):  # given through the Python API
                return unitary
            case Op("if", (condition, then, otherwise)):
                holds = arithmetic.truth(scope.static(condition, "the choice of a unitary"))
                return self.unitary(scope, then if holds else otherwise)
            case Const() | Op() | Comprehension() | Var():
                from ...core.gate_names import power_remedy

                usual = "write a gate or a definition, such as `H` or `compose(CNOT, CZ)`"
                raise faults.NOT_A_UNITARY(remedy=power_remedy(expr) or usual)
            case _:
                assert_never(expr)

    def _named(self, scope: Scope, expr: Name | Call) -> Unitary:
        """A `unitary` parameter, or else a definition, or else a built-in name."""
        name = expr.name
        args = expr.args if isinstance(expr, Call) else ()
        is_parameter = name in scope.unitaries
        if not is_parameter:
            if defined := scope.home.find(name):
                return self._called(defined, expr, scope)
            if not is_built_in(name):
                raise unknown_operation(name, scope.home, scope.unitaries, name_span(scope.span, expr))
            if channel_named(name):
                raise faults.CHANNEL_AS_UNITARY(name=name)
            if data_combinator := data_combinator_named(name):
                from .data_calls import data_unitary  # with numpy, which few files need

                return data_unitary(data_combinator, expr, scope, self.services.read_hamiltonian, self.findings)
        if isinstance(expr, Call) and expr.keywords:
            raise faults.NO_KEYWORDS(name=name, keyword=expr.keywords[0][0])
        if is_parameter:
            if args:
                raise faults.ARGUMENT_COUNT(name=name, wanted="no arguments", given=len(args), example=f"{name} ...")
            return scope.unitaries[name]
        if combinator := combinator_named(name):
            return self._combined(combinator, args, scope)
        if not args:
            return self._interned(algebra.gate, name)
        return algebra.gate(name, *[run_time.as_angle(scope.evaluate(arg), scope.span) for arg in args])

    def _interned(self, make: Callable[..., Unitary], *args: Value) -> Unitary:
        """The result of `make` on some arguments, cached.

        Equal expressions give the same object, so that a definition given one twice is checked once.
        """
        key = (make, *args)
        if key not in self._interned_results:
            self._interned_results[key] = make(*args)
        return self._interned_results[key]

    def _combined(self, name: Combinator, exprs: tuple[Expr, ...], scope: Scope) -> Unitary:
        signature, fewest, example = COMBINATORS[name]
        if not takes_count(name, len(exprs)):
            wanted = plural(fewest, "argument") + (" or more" if len(signature) > fewest else "")
            raise faults.ARGUMENT_COUNT(name=name, wanted=wanted, given=len(exprs), example=example)
        unitaries = [self.unitary(scope, expr) for index, expr in enumerate(exprs) if takes_unitary(name, index)]
        self.budget.charge(sum(unitary.arity for unitary in unitaries) // QUBITS_PER_UNIT, "this expression")
        last = exprs[-1]
        match name:
            case "id" | "barrier":
                return self._interned(algebra.identity if name == "id" else barrier, scope.natural(last, "a size"))
            case "apply":
                return self._interned(algebra.apply, *unitaries, tuple(spliced([wire_operand(scope, last)])))
            case "power":
                exponent = _exponent(scope, last)
                power = algebra.power if isinstance(exponent, int) else self._real_power
                return self._interned(power, *unitaries, exponent)
            case "controlled":
                return self._interned(algebra.controlled, *unitaries, _controls(scope, last) if len(exprs) > 1 else 1)
            case "optimise" | "optimize":
                return unitaries[0] if unitaries[0].chooses else self._interned(self._optimised, *unitaries)
            case "compose":
                return self._interned(algebra.compose, *unitaries)
            case "tensor":
                return self._interned(algebra.tensor, *unitaries)
            case "adjoint":
                return self._interned(algebra.adjoint, *unitaries)
            case _:
                assert_never(name)

    def _real_power(self, base: Unitary, exponent: Angle | Scalar) -> Unitary:
        from ...transform.real_power import principal_power

        return principal_power(base, exponent, self.budget)

    def _optimised(self, original: Unitary) -> Unitary:
        shorter = self.services.optimise(original)
        if shorter is not original:
            self.originals[shorter] = self.originals.get(original, original)
        return shorter

    def _called(self, defined: Defined, expr: Name | Call, caller: Scope) -> Unitary:
        definition, call = defined.definition, caller.locate(expr)
        if definition.effectful:
            raise faults.PROCEDURE_AS_UNITARY(name=defined.name)
        scope = bind(defined, arguments_of(expr, definition, caller), call, self.budget, self.unitary)
        return self.circuit(defined, scope, call)

    def circuit(self, defined: Defined, scope: Scope, call: Span | None) -> Unitary:
        """A definition's unitary, at the arguments that `scope` holds."""
        definition = defined.definition
        values = values_of(definition, scope)
        if definition.qubits is None and self.calls.innermost(defined) is not None:
            raise faults.RECURSION_NEEDS_QUBITS(call, name=defined.name)
        self.calls.repeats(defined, values, call)  # which refuses a recursion that lowers no size
        key = (defined, cache_key(values))

        def make() -> Unitary:  # not a `partial`, whose calls take room on C's stack, which a deep recursion overflows
            return self._new_circuit(defined, scope, values, call)

        def evaluate() -> Unitary:
            return self.shared_across_trials(defined, values, make) if call else make()

        return cached_call(self._circuits, key, evaluate, self.findings)

    def _new_circuit(self, defined: Defined, scope: Scope, values: tuple[Value, ...], call: Span | None) -> Unitary:
        definition = defined.definition
        if call:
            self.budget.charge(_CALL_WORK + (len(definition.steps) if values else 0), "this call", call)
        with self.calls.inside(defined, values, call):
            body = self._body(definition, scope)
        shown = [value.expr if isinstance(value, run_time.RunTimeValue) else value for value in values]
        name = "" if defined.name == "main" else defined.name
        return body.named(name, shown, partial(self._template, defined, values))

    def shared_across_trials(self, defined: Defined, values: tuple[Value, ...], make: Callable[[], T]) -> T:
        """What `make` makes of a callee, or under `qim check` what an earlier trial made of it.

        A trial looks only for errors, so there one run-time value is as good as another of its type.
        """
        checked: CallCache[T] | None = defined.home.checked.get(defined.name)
        if checked is None:
            return make()
        known = tuple(value.type if isinstance(value, run_time.RunTimeValue) else value for value in values)
        return cached_call(checked, cache_key(known), make, self.findings)

    def _template(self, defined: Defined, values: tuple[Value, ...]) -> Template | None:
        """The definition with its reals left open, for a writer. None if its steps depend on their values."""
        given, parameters, arguments = {}, [], []
        for param, value in zip(defined.definition.params, values, strict=True):
            if param.type == "real" or (param.type == "reals" and isinstance(value, tuple)):
                symbols = [Free(param.name, k) for k in range(len(value))] if param.size else [Free(param.name)]
                reals = value if param.size else [value]
                parameters += symbols
                arguments += [run_time.as_angle(real, param.span) for real in reals]
                value = tuple(map(Angle.unknown, symbols)) if param.size else Angle.unknown(symbols[0])
            elif isinstance(value, run_time.RunTimeValue) or (isinstance(value, Unitary) and unknowns_in(value.parts)):
                return None
            given[param.name] = Argument(Const(value), param.span)
        if not parameters:
            return None
        if self._for_templates is None:
            self._for_templates = Elaborator(_FirstError(), limits.Budget(), self.services)
            self._for_templates._for_templates = self._for_templates
        try:
            scope = bind(defined, given, None, self._for_templates.budget, self._for_templates.unitary)
            return Template(self._for_templates.circuit(defined, scope, None), tuple(parameters), tuple(arguments))
        except QimError:
            return None

    def _body(self, definition: Definition, scope: Scope) -> Unitary:
        width = None
        if definition.qubits:
            scope.span = definition.qubits.span
            width = scope.natural(definition.qubits.expr, "a number of qubits")
            limits.WIRES.check(width, "this circuit", scope.span)
        if definition.unitary:
            scope.span = definition.unitary.span
            unitary = self.unitary(scope, definition.unitary.expr)
            if width not in (None, unitary.arity):
                wanted = plural(width or 0, "wire")
                raise faults.WRONG_WIDTH(scope.span, name=definition.name, wanted=wanted, found=unitary.arity)
            return Unitary(unitary.arity, [unitary.on(range(unitary.arity))])
        assert width is not None
        body = CircuitSteps(self, scope, width)
        body.run(definition.steps)
        return Unitary(width, body.output)


def name_span(span: Span, operation: Name | Call) -> Span:
    """Where an operation's name is written, without its arguments."""
    return span.within((operation.at[0], operation.at[0] + len(operation.name)))


def _exponent(scope: Scope, expr: Expr) -> Angle | Scalar:
    """A power. A count of repetitions must be known before the program runs, but a real only enters angles."""
    value = scope.evaluate(expr)
    if isinstance(value, run_time.RunTimeValue):
        if value.type.kind != "real":
            raise scope.run_time_error(expr, "a power")
        return run_time.as_angle(value, scope.span)
    if isinstance(value, int):
        return int(value)
    return value if isinstance(value, Angle) else arithmetic.scalar(value)


def _controls(scope: Scope, expr: Expr) -> int | str:
    """A count of controls, or their values. Digits with a leading 0 can only be values."""
    value = scope.expecting(Type("bit", 0), expr) if has_leading_zero(expr) else scope.static(expr, "the controls")
    if not arithmetic.is_list(value):
        return scope.natural(expr, "a number of controls")
    return "".join(str(int(bit)) if bit in (0, 1) else "?" for bit in arithmetic.elements(value))
