"""The body of a circuit: its steps and blocks, which must all be unitary, and the wire rules."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple, Protocol, TypeAlias, assert_never

from ...core import arithmetic, limits, rules, syntax
from ...core.ancillas import Widening
from ...core.angle import Angle
from ...core.diagnostic import Findings, QimError
from ...core.expression import Call, Const, Expr, Name, Op
from ...core.gates import Gate, GateDefinition
from ...core.notation import EXACT
from ...core.standard_gates import built_in
from ...core.unitary import Choice, Part, Subcircuit, Unitary, barrier, located
from ...core.wires import check_arity, check_wires
from . import faults
from .body import Body
from .call_stack import CallStack
from .conversions import either
from .modules import Defined
from .run_time import RunTimeValue, as_angle
from .scope import ELEMENTS_PER_UNIT, Binding, Scope
from .signatures import channel_called, has_fixed_arity, is_bare_barrier

if TYPE_CHECKING:
    from .breakpoints import Breakpoint

Operand: TypeAlias = int | Sequence[int]  # a wire, or a list of them


class Operations(Protocol):
    """What a body needs of the `Elaborator`, which in turn runs bodies."""

    findings: Findings
    calls: CallStack
    originals: dict[Unitary, Unitary]
    widening: Widening
    locates: bool
    breakpoint: "Breakpoint | None"

    def unitary(self, scope: Scope, expr: Expr) -> Unitary: ...


class Wiring(NamedTuple):
    """How steps name their wires: by number in a circuit, and by qubit in a program's `compute` block."""

    operands: Callable[[syntax.Apply, Unitary], Sequence[Operand]]
    plain_wire: Callable[[Expr], int | None]  # the wire of an operand that is a literal, if it may be used
    place: str
    remedy: str  # what to do with a step that is not unitary


def spliced(operands: Sequence[Operand]) -> Sequence[int]:
    """The wires of all the operands, in one flat list."""
    if len(operands) == 1 and not isinstance(operands[0], int):
        return operands[0]
    wires: list[int] = []
    for operand in operands:
        wires += (operand,) if isinstance(operand, int) else operand
    return tuple(wires)


def operand_of(operands: Sequence[Operand], index: int) -> int:
    """Which operand gave the wire at `index` of the spliced list."""
    ends = accumulate(1 if isinstance(operand, int) else len(operand) for operand in operands)
    return bisect_right(list(ends), index)


def wire_operand(scope: Scope, expr: Expr) -> Operand:
    """The wire or wires that an operand in a circuit stands for."""
    if isinstance(expr, Const) and type(expr.value) is int:
        return expr.value
    try:
        value = scope.static(expr, "a wire")
        if not arithmetic.is_list(value):
            return arithmetic.integer(value)
        if isinstance(value, range):
            value = value[: limits.WIRES.value + 1]  # one more than there can be: enough to be found out of range
        scope.budget.charge(len(value) // ELEMENTS_PER_UNIT, "this run of wires")
        return value if isinstance(value, range) else tuple(map(arithmetic.integer, value))
    except QimError as error:
        raise about_wires(error).at(scope.locate(expr)) from None


def about_wires(error: QimError) -> QimError:
    """An operand's error, with any index that is out of range reported as a wire that is out of range."""
    outside = [diagnostic for diagnostic in error.diagnostics if diagnostic.code == "index-out-of-range"]
    if not outside:
        return error
    return QimError(*(diagnostic._replace(code="wire-out-of-range") for diagnostic in outside))


def numbered_wires(scope: Scope, width: int) -> Wiring:
    """The wiring of a circuit on `width` wires."""

    def operands(step: syntax.Apply, unitary: Unitary) -> Sequence[Operand]:
        if not step.operands:
            return range(width if unitary.arity else 0)
        given = [wire_operand(scope, expr) for expr in step.operands]
        check_wires(spliced(given), width, lambda index: scope.locate(step.operands[operand_of(given, index)]))
        return given

    def plain_wire(expr: Expr) -> int | None:
        return expr.value if isinstance(expr, Const) and type(expr.value) is int and 0 <= expr.value < width else None

    return Wiring(operands, plain_wire, "a circuit", faults.USE_A_PROGRAM)


def placed(
    step: syntax.Apply, unitary: Unitary, operands: Sequence[Operand], is_fixed_arity: Callable[[], bool]
) -> list[Part]:
    """A unitary on a step's wires.

    A one-wire unitary that is given one list is broadcast over it, if `is_fixed_arity` says that it has one wire at
    every size.
    """
    wires = spliced(operands)
    if len(wires) != unitary.arity:
        if rules.fills(len(wires), unitary.arity, len(step.operands) == 1 and is_fixed_arity()):
            return [unitary.on((wire,)) for wire in wires]
        check_arity(EXACT.text(step.operation), unitary.arity, len(wires), step.span)
    return [unitary.on(wires)]


class CircuitBody(Body[Part]):
    """A body whose steps are all unitary: that of a circuit, or a `compute` block in a procedure."""

    def __init__(self, operations: Operations, scope: Scope, wiring: Wiring) -> None:
        super().__init__(scope, operations.findings, operations.calls, operations.breakpoint)
        self.operations, self.wiring = operations, wiring
        self._built_ins: dict[str, tuple[GateDefinition, int] | None] = {}

    def plain_gate(self, step: syntax.Apply) -> Gate | None:
        """A fast path for most lines of a long file: a built-in gate on literal wires that breaks no rule.

        It gives None for any other step, which `apply` then evaluates or reports.
        """
        operation = step.operation
        if not isinstance(operation, (Name, Call)):
            return None
        name = operation.name
        if name not in self._built_ins:
            is_shadowed = name in self.scope.unitaries or name in self.scope.home.visible
            self._built_ins[name] = None if is_shadowed or self.operations.locates else built_in(name)
        gate_and_controls = self._built_ins[name]
        if gate_and_controls is None:
            return None
        base, controls = gate_and_controls
        wires: Any = tuple(map(self.wiring.plain_wire, step.operands))
        if None in wires or len(wires) != controls + base.wires or len(set(wires)) != len(wires):
            return None
        if isinstance(operation, Name):
            return None if base.angles else Gate(base, wires[controls:], (), wires[:controls])
        if operation.keywords or not operation.args or len(operation.args) != base.angles:
            return None
        angles = tuple(map(self._angle, operation.args))
        return Gate(base, wires[controls:], angles, wires[:controls])

    def _angle(self, expr: Expr) -> Angle:
        """An argument of a gate. A decimal number, with or without a sign, needs no evaluation."""
        if type(expr) is Const and type(expr.value) is float:
            return Angle(0, expr.value)
        if type(expr) is Op and expr.op == "negate":
            (number,) = expr.args
            if type(number) is Const and type(number.value) is float:
                return Angle(0, -number.value)
        return as_angle(self.scope.evaluate(expr), self.scope.span)

    def step(self, step: syntax.Step) -> None:
        match step:
            case syntax.Apply() if step.outputs is None:
                if gate := self.plain_gate(step):
                    self.output.append(gate)
                elif effect_in(step, self.scope.defined):
                    raise not_unitary(step, self.scope.defined, self.wiring.place, self.wiring.remedy)
                else:
                    self.apply(step)
            case syntax.Let():
                self.let(step)
            case syntax.For():
                self.unroll(step)
            case syntax.If():
                self.branch(step)
            case syntax.Compute(ancillas=()):
                compute, _ = self.separately(step.compute)
                body, _ = self.separately(step.body)
                self.output += conjugated(compute, body)
            case syntax.Compute():
                self.output += self.with_ancillas(step)
            case syntax.Apply() | syntax.Effect() | syntax.While():
                raise not_unitary(step, self.scope.defined, self.wiring.place, self.wiring.remedy)
            case syntax.Broken():
                raise QimError()  # the reader has reported it
            case _:
                assert_never(step)

    def unroll(self, step: syntax.For) -> None:
        def one_round() -> bool:
            self.block(step.body)
            return True

        self.loop(step, self.scope.rounds(step.pattern, step.values), one_round)

    def apply(self, step: syntax.Apply) -> Sequence[Operand]:
        scope = self.scope
        if is_bare_barrier(scope.defined, step.operation):
            operands = self.wiring.operands(step, barrier(1))
            unitary = barrier(len(spliced(operands)))
        else:
            unitary = self.operations.unitary(scope, step.operation)
            operands = self.wiring.operands(step, unitary)
        parts = placed(step, unitary, operands, lambda: has_fixed_arity(scope.defined, step.operation))
        if len(parts) > 1:
            scope.budget.charge(len(parts), "this step")
        self.output += [located(enclosed(parts), step.span)] if self.operations.locates else parts
        return operands

    def let(self, step: syntax.Let) -> None:
        bindings, target = self.scope.bindings, step.target
        if not isinstance(target, Name) or target.name in bindings or target.name in self.scope.qubits:
            raise faults.REBOUND_IN_CIRCUIT(self.scope.locate(target), name=EXACT.text(target), place=self.wiring.place)
        bindings[target.name] = Binding(self.scope.evaluate(step.value))

    def branch(self, step: syntax.If) -> None:
        holds = self.scope.condition(step.condition)
        if not isinstance(holds, RunTimeValue):
            self.take_arm(step, holds)
            return
        then, bound_by_then = self.separately(step.then)
        otherwise, bound_by_else = self.separately(step.otherwise)
        self.output.append(Choice(holds.expr, tuple(then), tuple(otherwise)))
        for name in bound_by_then:
            if name in bound_by_else:
                values = bound_by_then[name].value, bound_by_else[name].value
                self.scope.bindings[name] = Binding(None if None in values else either(holds, *values, name))

    def with_ancillas(self, step: syntax.Compute) -> list[Part]:
        """What a `compute` block with ancillas comes to."""
        raise NotImplementedError


def conjugated(compute: list[Part], body: list[Part]) -> list[Part]:
    """The parts of `compute`, then those of `body`, and then the adjoint of `compute`."""
    if not compute:
        return body
    subcircuit = enclosed(compute)._replace(undone=True)
    return [subcircuit, *body, subcircuit.adjoint()]


def enclosed(parts: Sequence[Part], scratch: Sequence[int] = ()) -> Subcircuit:
    """Some parts as one subcircuit, on the wires that they use. Those in `scratch` become its ancillas."""
    targets = sorted(set(wires_under(parts)).difference(scratch))
    position = {wire: index for index, wire in enumerate([*targets, *scratch])}
    return Subcircuit(Unitary(len(targets), [part.moved(position) for part in parts], len(scratch)), tuple(targets))


def wires_under(parts: Sequence[Part]) -> list[int]:
    """The wires that some parts act on, in either arm of a choice, with repeats."""
    wires: list[int] = []
    for part in parts:
        wires += wires_under(part.then + part.otherwise) if isinstance(part, Choice) else part.wires
    return wires


def not_unitary(step: syntax.Step, within: Defined, place: str, remedy: str) -> QimError:
    if isinstance(step, syntax.Effect) and step.verb == "new":
        remedy += faults.OR_AN_ANCILLA
    return faults.EFFECT_IN_CIRCUIT(step.span, what=effect_in(step, within), place=place, remedy=remedy)


def effect_in(step: syntax.Step, within: Defined) -> str:
    """What keeps a step from being unitary, if anything."""
    match step:
        case syntax.Effect(verb):
            return f"`{verb}`"
        case syntax.While():
            return "`while`"
        case syntax.Apply() if name := channel_called(within, step.operation):
            return f"the noise channel `{name}`"
        case syntax.Apply(outputs=(_, *_)):
            return "`->`"
        case syntax.Apply() | syntax.Compute() | syntax.Let() | syntax.If() | syntax.For() | syntax.Broken():
            return ""
        case _:
            assert_never(step)
