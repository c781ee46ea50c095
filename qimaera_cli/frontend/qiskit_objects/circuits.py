"""Qiskit's circuits as steps: instructions in order, with their definitions opened and their `for` loops unrolled."""

from collections.abc import Iterator, Sequence
from typing import Any

from qiskit import circuit as qiskit
from qiskit.circuit.classical import expr

from ...core import limits
from ...core.expression import BIT, Const, Op, Place, Type, Var
from ...core.gates import Gate
from ...core.names import Names
from ...core.program import (
    Assign,
    If,
    Measure,
    New,
    Procedure,
    Program,
    Step,
    While,
    giving_bits,
    nested,
    read_by,
    written_by,
)
from ...core.unitary import Subcircuit, Unitary, barrier
from ...transform.circuit_or_program import as_circuit_or_program
from ...transform.scalars import balanced
from . import gates
from .channels import noise_of
from .data import data_unitary, initial_state
from .expressions import (
    UNSUPPORTED,
    expression_of,
    type_of,
)
from .jumps import Jumps, jump_steps, loop_round, set_flag, sets_flag, unless
from .parameters import with_plain_parameter_names
from .scope import Scope, condition_of, equals, store_steps

_ENTRY = 0  # the number of the one procedure, which owns every variable


def converted(circuit: Any) -> Unitary | Program:
    if circuit.num_input_vars or circuit.num_captured_vars:
        raise UNSUPPORTED(what="a circuit's input variables", remedy="give each a value with `add_var`")
    limits.WIRES.check(circuit.num_qubits, "this circuit")
    circuit = with_plain_parameter_names(circuit)
    converter = _Converter()
    qubits = converter.places(circuit.qubits, circuit.qregs, "q")
    clbits = converter.places(circuit.clbits, circuit.cregs, "c")
    values = {clbit: place.expr for clbit, place in zip(circuit.clbits, clbits, strict=True)}
    steps = converter.steps(circuit, Scope(_numbered(circuit.qubits), values))
    if (parts := _as_parts(steps)) is not None:
        return Unitary(len(qubits), parts).with_wire_names(_names(qubits))
    return _program(steps, qubits, clbits)


def _numbered(qubits: Sequence[Any]) -> dict[Any, int]:
    return {qubit: wire for wire, qubit in enumerate(qubits)}


def _names(places: Sequence[Place]) -> tuple[str, ...]:
    return tuple(var.name if element is None else f"{var.name}[{element}]" for var, element in places)


def _as_parts(steps: Sequence[Step]) -> list[Gate | Subcircuit] | None:
    """The steps, if all are unitary."""
    parts = [step for step in steps if isinstance(step, Gate | Subcircuit)]
    return parts if len(parts) == len(steps) else None


def _program(steps: Sequence[Step], qubits: Sequence[Place], clbits: Sequence[Place]) -> Unitary | Program:
    """The circuit or the program that some steps make.

    As in OpenQASM, a program that sets no clbit takes its qubits as input, and its outcome is all of them.
    """
    wires = tuple(range(len(qubits)))
    written = {cell for step in nested(steps) for cell in written_by(step)}
    has_outcome = not written.isdisjoint(clbits)
    outcome = clbits if has_outcome else qubits
    if has_outcome:
        steps = [New(wires), *steps, Measure(wires, (), "discard")]
    else:
        steps = [*steps, Measure(wires, tuple(qubits))]
    steps = (*_first_zeros(steps, outcome), *steps)
    entry = Procedure("main", (), _names(qubits), steps, takes=() if has_outcome else wires)
    program = Program((giving_bits(entry, [place.expr for place in outcome]),), _names(outcome))
    return as_circuit_or_program(program) if has_outcome and wires else program


def _first_zeros(steps: Sequence[Step], outcome: Sequence[Place]) -> Iterator[Assign]:
    """The steps that start clbits at 0, as Qiskit does: one for each variable that may be read before it is set."""
    certainly_set: set[Place] = set()
    read_early: list[Place] = []
    for step in steps:
        read_early += [cell for inner in nested([step]) for cell in read_by(inner) if cell not in certainly_set]
        certainly_set.update(written_by(step))
    read_early += [cell for cell in outcome if cell not in certainly_set]
    for var in dict.fromkeys(cell.var for cell in read_early):
        zero = {"bit": False, "int": 0, "real": 0.0}[var.type.kind]
        yield Assign(Place(var), Const(zero if var.type.size is None else (zero,) * var.type.size))


class _Converter:
    """Converts one circuit. It gives every variable a name of its own, and converts each definition once."""

    def __init__(self) -> None:
        self.names = Names(lambda _: False)
        self.budget = limits.Budget()
        # By the operation's `id`. The operation is kept too, so that no other can take its `id`.
        self.unitaries: dict[int, tuple[Any, Unitary | None]] = {}

    def variable(self, name: str, value_type: Type = BIT) -> Var:
        return Var(self.names(object(), name), value_type, _ENTRY)

    def places(self, bits: Sequence[Any], registers: Sequence[Any], stem: str) -> list[Place]:
        """A place for each qubit or clbit. A register whose bits are in a row becomes one list."""
        by_first_bit = {register[0]: register for register in reversed(registers) if len(register)}
        places: list[Place] = []
        while (start := len(places)) < len(bits):
            register = by_first_bit.get(bits[start])
            if register is not None and list(register) == list(bits[start : start + len(register)]):
                places += Place(self.variable(register.name, Type("bit", len(register)))).cells()
            else:
                places.append(Place(self.variable(f"{stem}{start}")))
        return places

    def steps(self, circuit: Any, scope: Scope) -> list[Step]:
        declared = {var: self.variable(var.name, type_of(var.type)) for var in circuit.iter_declared_vars()}
        scope = scope._replace(values={**scope.values, **declared})
        self.budget.charge(len(circuit.data) + 1, "this circuit, with its loops unrolled,")
        steps: list[Step] = [*gates.global_phase(circuit)]
        may_have_jumped = False
        for instruction in circuit.data:
            new_steps = self.instruction(instruction, scope)
            if may_have_jumped and scope.jumps:
                steps.append(unless(scope.jumps.left_round, new_steps))
            else:
                steps += new_steps
                may_have_jumped = scope.jumps is not None and sets_flag(new_steps, scope.jumps.left_round)
        return steps

    def block(self, block: Any, instruction: Any, scope: Scope) -> tuple[Step, ...]:
        return () if block is None else tuple(self.steps(block, scope.inside(block, instruction)))

    def instruction(self, instruction: Any, scope: Scope) -> Sequence[Step]:
        operation = instruction.operation
        wires = tuple(scope.wires[qubit] for qubit in instruction.qubits)
        if gate := gates.built_in_gate(operation, wires):
            return [gate]
        match operation:
            case qiskit.Barrier():
                return [Subcircuit(barrier(len(wires)), wires)]
            case qiskit.Delay():
                return []
            case qiskit.Measure():
                return [Measure(wires, tuple(map(scope.place, instruction.clbits)), "observe")]
            case qiskit.Reset():
                return [Measure(wires, (), "reset")]
            case qiskit.Store():
                return store_steps(operation.lvalue, expression_of(operation.rvalue, scope.values), scope)
            case qiskit.IfElseOp():
                then, otherwise = (self.block(block, instruction, scope) for block in operation.params)
                return [If(condition_of(operation.condition, scope), then, otherwise)]
            case qiskit.SwitchCaseOp():
                return self.switch(instruction, scope)
            case qiskit.WhileLoopOp():
                return self.while_loop(instruction, scope)
            case qiskit.ForLoopOp():
                return self.for_loop(instruction, scope)
            case qiskit.BreakLoopOp() | qiskit.ContinueLoopOp():
                return jump_steps(operation, scope.jumps)
            case qiskit.BoxOp():
                return self.block(operation.body, instruction, scope)
            case qiskit.Instruction(name="kraus") if not isinstance(operation, qiskit.Gate):
                return [noise_of(operation, wires)]
        if state := initial_state(operation):
            return [Measure(wires, (), "reset"), Subcircuit(state, wires)]
        if unitary := self.unitary(operation):
            return [Subcircuit(unitary, wires)]
        return self.block(gates.definition_of(operation), instruction, scope._replace(jumps=None))

    def unitary(self, operation: Any) -> Unitary | None:
        """An operation as a unitary of its name, or None if its definition measures, resets, branches or has noise."""
        if id(operation) not in self.unitaries:
            self.unitaries[id(operation)] = operation, self.new_unitary(operation)
        return self.unitaries[id(operation)][1]

    def new_unitary(self, operation: Any) -> Unitary | None:
        if operation.num_clbits:
            return None
        if gate := gates.built_in_gate(operation, tuple(range(operation.num_qubits))):
            return Unitary(operation.num_qubits, [gate])
        if unitary := data_unitary(operation):
            return unitary
        if gates.has_whole_powers(operation):
            base = self.unitary(operation.base_op)
            return base and gates.modified(base, operation.modifiers)
        definition = gates.definition_of(operation)
        parts = _as_parts(self.steps(definition, Scope(_numbered(definition.qubits), {})))
        return None if parts is None else Unitary(operation.num_qubits, parts).named(operation.name)

    def switch(self, instruction: Any, scope: Scope) -> Sequence[Step]:
        """A `switch` as `if`s, each in the `else` of the one before."""
        target = expr.lift(instruction.operation.target)
        steps: tuple[Step, ...] = ()
        for labels, block in reversed(list(instruction.operation.cases_specifier())):
            body = self.block(block, instruction, scope)
            if qiskit.CASE_DEFAULT in labels:
                steps = body
            elif labels:
                tests = [equals(target, label, scope) for label in labels]
                steps = (If(balanced("or", tests), body, steps),)
        return steps

    def loop_scope(self, scope: Scope) -> tuple[Scope, Jumps]:
        jumps = Jumps(self.variable("left_round"), self.variable("left_loop"))
        return scope._replace(jumps=jumps), jumps

    def while_loop(self, instruction: Any, outer: Scope) -> list[Step]:
        scope, jumps = self.loop_scope(outer)
        condition = condition_of(instruction.operation.condition, scope)
        body = loop_round(self.block(instruction.operation.blocks[0], instruction, scope), jumps)
        if not sets_flag(body, jumps.left_loop):
            return [While(condition, body)]
        return [set_flag(jumps.left_loop, False), While(Op("and", (Op("not", (jumps.left_loop,)), condition)), body)]

    def for_loop(self, instruction: Any, outer: Scope) -> list[Step]:
        scope, jumps = self.loop_scope(outer)
        indices, counter, block = instruction.operation.params
        rounds = []
        for index in indices:
            if isinstance(counter, expr.Var):
                body = self.block(block, instruction, scope._replace(values={**scope.values, counter: Const(index)}))
            else:
                bound = block if counter is None else block.assign_parameters({counter: index}, strict=False)
                body = self.block(bound, instruction, scope)
            rounds.append(loop_round(body, jumps))
        if not any(sets_flag(body, jumps.left_loop) for body in rounds):
            return [step for body in rounds for step in body]
        return [set_flag(jumps.left_loop, False), *(unless(jumps.left_loop, body) for body in rounds)]
