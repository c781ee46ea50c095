"""A circuit or a program as the instructions that Qiskit has, for both the script and the circuit in memory.

Qiskit's simulators compute reliably only with bits. So a run-time number becomes a truth table over the measured bits
that it depends on, and a gate with such an angle becomes one conditional gate for each value of the angle.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias, assert_never

from ..core import limits
from ..core.angle import Angle
from ..core.arithmetic import truth
from ..core.diagnostic import QimError
from ..core.expansion import expanded
from ..core.expression import Const, Expr, Op, Place, as_place
from ..core.gates import Gate, GateDefinition, decomposed_until
from ..core.program import Assign, If, Invoke, Measure, New, Noise, Program, Relabel, Step, While, nested, written_by
from ..core.standard_gates import COMMON_PERIOD, IDENTITY, ISWAPDG
from ..core.unitary import Subcircuit, Unitary, is_barrier, size_of
from ..transform.device import for_device
from ..transform.lower import in_nam_gates
from ..transform.scalars import balanced
from ..transform.truth_tables import Table, TruthTables
from .aer_errors import QuantumError, quantum_error

OUTCOME, SCRATCH = "outcome", "scratch"  # the classical registers

_METHODS = {"CNOT": "cx", "I": "id"}  # any other is the gate's name in lower case
_CLASSES = {"P": "PhaseGate", "SWAP": "SwapGate", "ISWAP": "iSwapGate"}  # any other is the name and `Gate`
_FUNCTIONS = {
    "and": "logic_and",
    "or": "logic_or",
    "not": "logic_not",
    "^": "bit_xor",
    "==": "equal",
    "!=": "not_equal",
}


class Clbit(NamedTuple):
    register: str
    position: int


class Logic(NamedTuple):
    """A call of a function of `qiskit.circuit.classical.expr`."""

    function: str
    operands: tuple["Logic | Clbit | bool", ...]


class ClbitIs(NamedTuple):
    """A condition on one clbit, in the form that the most backends accept."""

    clbit: Clbit
    value: int


class MethodCall(NamedTuple):
    """A call of a method of `QuantumCircuit`. Among its arguments, an integer is a qubit."""

    method: str
    arguments: tuple["Argument", ...]


class ControlledGate(NamedTuple):
    """A gate of `qiskit.circuit.library` under controls. In `control_state`, the first control is on the right."""

    class_name: str
    angles: tuple[Angle, ...]
    control_state: str
    qubits: tuple[int, ...]


class UnitaryGate(NamedTuple):
    """A gate that is given by its matrix, under any controls, as for `ControlledGate`.

    Qiskit takes a matrix's first qubit as its least significant, so `qubits` has the targets in reverse.
    """

    base: GateDefinition
    control_state: str
    qubits: tuple[int, ...]


class GlobalPhase(NamedTuple):
    angle: Angle


class IfElse(NamedTuple):
    condition: Logic | ClbitIs
    then: Sequence["Instruction"]
    otherwise: Sequence["Instruction"] = ()


class WhileLoop(NamedTuple):
    condition: Logic | ClbitIs
    body: Sequence["Instruction"]


Argument: TypeAlias = Angle | Clbit | Logic | ClbitIs | int | list[int]
Instruction: TypeAlias = MethodCall | ControlledGate | UnitaryGate | QuantumError | GlobalPhase | IfElse | WhileLoop


class QiskitProgram(NamedTuple):
    """A program in Qiskit's terms. `registers` has the size of each classical register that is not empty."""

    qubits: int
    registers: Mapping[str, int]
    instructions: Sequence[Instruction]


def qiskit_program(body: Unitary | Program) -> QiskitProgram:
    procedure = for_device(body, "Qiskit")
    lowering = _Lowering(procedure.steps, procedure.results, has_qubits=bool(procedure.wires))
    instructions = [*lowering.instructions(procedure.steps), *lowering.outcome_stores()]
    sizes = {OUTCOME: len(procedure.results), SCRATCH: lowering.scratch_bits}
    return QiskitProgram(len(procedure.wires), {name: size for name, size in sizes.items() if size}, instructions)


class _Lowering:
    """The lowering of a program's steps, which gives each bit a clbit and each number a truth table."""

    def __init__(self, steps: Sequence[Step], results: Sequence[Expr], has_qubits: bool) -> None:
        self.results = results
        self.has_qubits = has_qubits
        self.numbers = TruthTables("Qiskit", steps)
        self.scratch_bits = 0
        self.clbits: dict[Place, Clbit] = {}
        for position, result in enumerate(results):
            place = as_place(result)
            if place and self.numbers.holds_bits(place.var):
                self.clbits.setdefault(place, Clbit(OUTCOME, position))

    def outcome_stores(self) -> Iterator[Instruction]:
        """A store for each bit of the outcome that is neither in its clbit already nor always 0."""
        for position, result in enumerate(self.results):
            clbit, place = Clbit(OUTCOME, position), as_place(result)
            is_in_place = place is not None and self.clbits.get(place) == clbit
            if not is_in_place and result != Const(False):
                yield MethodCall("store", (clbit, self.bit(result)))

    def clbit(self, cell: Place) -> Clbit:
        if cell not in self.clbits:
            self.clbits[cell] = Clbit(SCRATCH, self.scratch_bits)
            self.scratch_bits += 1
        return self.clbits[cell]

    def instructions(self, steps: Sequence[Step]) -> list[Instruction]:
        instructions: list[Instruction] = []
        for step in steps:
            try:
                instructions += self.step(step)
            except QimError as error:
                raise error.at(getattr(step, "span", None)) from None
        return instructions

    def block(self, steps: Sequence[Step]) -> list[Instruction]:
        block = _without_global_phase(self.instructions(steps))
        if self.has_qubits and any(isinstance(call, MethodCall) and call.method == "store" for call in block):
            # Aer runs the stores of a block that has no qubit, whatever its condition.
            block.append(MethodCall("noop", (0,)))
        return block

    def step(self, step: Step) -> Iterator[Instruction]:
        match step:
            case Gate() | Subcircuit():
                yield from self.unitary(step)
            case Measure(wires, _, "reset"):
                yield from (MethodCall("reset", (wire,)) for wire in wires)
            case Measure(wires, into):
                self.numbers.forget(into)
                for wire, cell in zip(wires, into, strict=True):
                    yield MethodCall("measure", (wire, self.clbit(cell)))
            case Noise():
                yield quantum_error(step)
            case Assign(place, value) if self.numbers.holds_bits(place.var):
                yield MethodCall("store", (self.clbit(place), self.bit(value)))
                self.numbers.forget([place])
            case Assign(place, value):
                self.numbers.tables[place] = self.numbers.table(value)
            case If():
                yield self.if_else(step)
            case While():
                yield self.while_loop(step)
            case New() | Relabel() | Invoke():
                raise AssertionError("`for_device` leaves no such step")
            case _:
                assert_never(step)

    def if_else(self, step: If) -> IfElse:
        before = dict(self.numbers.tables)
        condition = self.condition(step.condition)
        then = self.block(step.then)
        after_then = self.numbers.tables
        self.numbers.tables = dict(before)
        otherwise = self.block(step.otherwise)
        self.numbers.join(step, before, after_then)
        return IfElse(condition, then, otherwise)

    def while_loop(self, step: While) -> WhileLoop:
        changed = [cell for inner in nested(step.body) for cell in written_by(inner)]
        self.numbers.forget(changed)
        loop = WhileLoop(self.condition(step.condition), self.block(step.body))
        self.numbers.forget(changed)
        return loop

    def condition(self, condition: Expr) -> Logic | ClbitIs:
        match self.bit(condition):
            case Clbit() as clbit:
                return ClbitIs(clbit, 1)
            case Logic("logic_not", (Clbit() as clbit,)):
                return ClbitIs(clbit, 0)
            case logic:
                return logic

    def bit(self, expr: Expr) -> Logic | Clbit:
        """The truth of an expression."""
        place = as_place(expr)
        if place and self.numbers.is_bit(expr):
            return self.clbit(place)
        if isinstance(expr, Op) and self.is_logic(expr):
            return Logic(_FUNCTIONS[expr.op], tuple(map(self.bit, expr.args)))
        table = self.numbers.table(expr)
        return self.any_row(table, [row for row, value in table.rows.items() if truth(value)])

    def is_logic(self, expr: Op) -> bool:
        if expr.op in ("and", "or", "not"):
            return True
        return expr.op in _FUNCTIONS and all(map(self.numbers.is_bit, expr.args))

    def any_row(self, table: Table, rows: Sequence[tuple[bool, ...]]) -> Logic:
        """The condition that the bits of a table are as in one of these rows, as a sum of products."""
        if len(rows) in (0, len(table.rows)):
            return Logic("lift", (bool(rows),))
        products = []
        for row in rows:
            pairs = zip(table.bits, row, strict=True)
            products.append(balanced("and", [bit.expr if value else Op("not", (bit.expr,)) for bit, value in pairs]))
        return Logic("lift", (self.bit(balanced("or", products)),))

    def unitary(self, step: Gate | Subcircuit) -> Iterator[Instruction]:
        limits.GATES.check(size_of(step), "this circuit, once expanded,")
        for part in expanded([step], lambda subcircuit: not is_barrier(subcircuit)):
            if isinstance(part, Subcircuit):
                yield MethodCall("barrier", (list(part.targets),))
            else:
                assert isinstance(part, Gate)
                for gate in decomposed_until(lambda gate: gate.base.is_built_in or gate.base.is_matrix, [part]):
                    yield from self.for_each_value(gate)

    def for_each_value(self, gate: Gate) -> Iterator[Instruction]:
        """A gate, once for each value that its angles can take at run time."""
        for table, rows, fixed in self.numbers.cases(gate):
            if len(rows) == len(table.rows):
                yield from _gate(fixed)
            else:
                yield IfElse(self.any_row(table, rows), _without_global_phase(_gate(fixed)))


def _without_global_phase(block: Sequence[Instruction]) -> list[Instruction]:
    """The instructions with no global phase. Inside a branch, a global phase means nothing."""
    return [instruction for instruction in block if not isinstance(instruction, GlobalPhase)]


def _within_period(angle: Angle) -> Angle:
    """An angle reduced to within a period. A large multiple of pi would lose its precision as a float."""
    return angle if -COMMON_PERIOD <= angle.pis <= COMMON_PERIOD else angle.reduced(COMMON_PERIOD)


def _gate(gate: Gate) -> list[Instruction]:
    angles = tuple(map(_within_period, gate.angles))
    if not gate.wires:
        return [GlobalPhase(angles[0])]
    control_state = "".join("0" if wire in gate.negated else "1" for wire in reversed(gate.controls))
    if gate.base.is_matrix:
        return [UnitaryGate(gate.base, control_state, (*gate.controls, *reversed(gate.targets)))]
    if gate.name and gate.base is not ISWAPDG:
        return [MethodCall(_METHODS.get(gate.name, gate.name.lower()), (*angles, *gate.wires))]
    if gate.base in (ISWAPDG, IDENTITY) or any(angle.terms for angle in gate.angles):
        # Qiskit has no such gate, or cannot control it before its angles are known.
        return [instruction for part in in_nam_gates(gate) for instruction in _gate(part)]
    class_name = _CLASSES.get(gate.base.name, f"{gate.base.name}Gate")
    return [ControlledGate(class_name, angles, control_state, gate.wires)]
