"""A Clifford program with Pauli feedback, as one circuit.

Stim can apply a Pauli gate if an earlier measurement gave 1. So it can run an `if` whose condition is a parity of
measurements, and whose arms differ by a Pauli string: it runs one arm, and then that string once for each measurement
of the parity. For any other choice, a gate that is not Clifford or a channel that is not Pauli, the translation
raises `Outgrown`.
"""

from collections import ChainMap
from collections.abc import Hashable, Mapping, Sequence
from itertools import compress
from typing import assert_never

from ...core import limits
from ...core.arithmetic import Value, as_angle, is_list
from ...core.channels import ReadoutError
from ...core.diagnostic import QimError
from ...core.expansion import flatten
from ...core.expression import Op, Place, Var
from ...core.gates import Gate
from ...core.program import Assign, If, Invoke, Measure, New, Noise, Program, Relabel, Step, While, read_by, swaps
from ...core.tableau import Tableau
from ...core.unitary import Subcircuit
from ...core.unknowns import with_values
from ...transform.final_measurements import inlined_with_inputs
from ...transform.nam import S_ANGLE, NamGate, inverted, wires_in
from ...transform.tail_recursion import with_loops
from ..arrays import digits
from ..backend import Outgrown
from ..engines.stabiliser import clifford_gates
from ..trajectories.channels import PauliChannel, unravelled
from .circuit import CliffordCircuit, Cliffords, Coins, Errors, Feedback, Operation, Record, Reset
from .parities import Bit, Parity, Unknown, chosen, supposing, truth_of, unknowns_in, value_of

_LONGEST_PARITY = 16  # measurements: a longer one is measured anew, so that a running parity costs linear time
# In the units of `limits.WORK`. They are set so that a loop that never stops is given up in about a second.
_ROUND_COST = 200
_STEP_COST = 50


def translated(program: Program, start: int) -> CliffordCircuit:
    """The circuit of a program whose input is the basis state `start`."""
    try:
        entry = inlined_with_inputs(with_loops(program))
        translator = _Translator(len(entry.wires))
        translator.start(entry.takes, start)
        translator.take(entry.steps)
        return translator.finished([truth_of(result, translator.cells) for result in entry.results])
    except QimError:
        raise Outgrown from None  # the interpreter reports the error, if any shot reaches it


class _Arm:
    """The gates, channels and assignments of some steps that measure nothing, such as one arm of an `if`."""

    def __init__(self, cells: ChainMap[Place, Value], budget: limits.Budget) -> None:
        self.cells = cells
        self.budget = budget
        self.gates: list[NamGate] = []
        self.errors: list[tuple[int, Errors]] = []  # each after so many of the gates
        self.steps_taken = 0

    def take(self, steps: Sequence[Step]) -> None:
        self.steps_taken += len(steps)
        for step in steps:
            match step:
                case Gate() | Subcircuit():
                    self._apply(step)
                case Relabel():
                    self.gates += clifford_gates(swaps(step))
                case Assign():
                    self._assign(step)
                case If():
                    self._choose(step)
                case While():
                    self._unroll(step)
                case New() | Measure():
                    self._collapse(step)
                case Noise():
                    self._add_errors(_as_errors(step))
                case Invoke():  # of a procedure from within itself
                    raise Outgrown
                case _:
                    assert_never(step)

    def _collapse(self, step: New | Measure) -> None:
        raise Outgrown

    def _feed_back(self, condition: Parity, then: list[NamGate], otherwise: list[NamGate]) -> None:
        raise Outgrown  # within an arm, it would depend on the product of two parities

    def _add_errors(self, errors: Errors) -> None:
        self.errors.append((len(self.gates), errors))

    def _add_errors_of(self, arm: "_Arm", condition: Bit) -> None:
        """Add an arm's channels, once it has run: its later gates are undone, and run again with those among them."""
        if arm.errors:
            positions = [position for position, _ in arm.errors]
            self.gates += inverted(arm.gates[positions[0] :])
            for (start, errors), stop in zip(arm.errors, [*positions[1:], len(arm.gates)], strict=True):
                self._add_errors(errors._replace(condition=condition))
                self.gates += arm.gates[start:stop]

    def _store(self, cell: Place, value: Value) -> None:
        self.cells[cell] = value

    def _apply(self, part: Gate | Subcircuit) -> None:
        """Apply gates. Angles that depend on a parity, as in `RZ(pi*x)`, are a choice between two circuits."""
        cells_read = read_by(part)
        match unknowns_in(cells_read, self.cells):
            case [] if not cells_read:
                self.gates += clifford_gates(flatten([part], fold_powers=True))
            case []:
                self.gates += self._gates_if(part, {})
            case [unknown]:
                then, otherwise = (self._gates_if(part, {unknown: bit}) for bit in (True, False))
                self._feed_back(Parity(unknown), then, otherwise)
            case _:
                raise Outgrown

    def _gates_if(self, part: Gate | Subcircuit, bits: Mapping[Unknown, bool]) -> list[NamGate]:
        def angle(symbol: Hashable) -> Value:
            assert isinstance(symbol, Op | Var)
            return as_angle(supposing(symbol, self.cells, bits))

        return clifford_gates(with_values(gate, angle) for gate in flatten([part], fold_powers=True))

    def _assign(self, step: Assign) -> None:
        value = value_of(step.value, self.cells)
        for cell, element in zip(step.place.cells(), value if is_list(value) else [value], strict=True):
            self._store(cell, element)

    def _choose(self, step: If) -> None:
        condition = truth_of(step.condition, self.cells)
        if not isinstance(condition, Parity):
            self.take(step.then if condition else step.otherwise)
            return
        then, otherwise = self._arm(step.then), self._arm(step.otherwise)
        self._feed_back(condition, then.gates, otherwise.gates)
        self._add_errors_of(then, condition)
        self._add_errors_of(otherwise, condition ^ True)
        for cell in {**then.cells.maps[0], **otherwise.cells.maps[0]}:
            self._store(cell, chosen(condition, then.cells.get(cell, False), otherwise.cells.get(cell, False)))

    def _arm(self, steps: Sequence[Step]) -> "_Arm":
        arm = _Arm(self.cells.new_child(), self.budget)
        arm.take(steps)
        return arm

    def _unroll(self, loop: While) -> None:
        while condition := truth_of(loop.condition, self.cells):
            if isinstance(condition, Parity):
                raise Outgrown
            before = self._work_done()
            self.take(loop.body)
            self.budget.charge(_ROUND_COST + self._work_done() - before, "this loop")

    def _work_done(self) -> int:
        return _STEP_COST * self.steps_taken + len(self.gates)


class _Translator(_Arm):
    """The steps that every shot takes, which may measure too. A wire is Stim's qubit of the same number."""

    def __init__(self, wires: int) -> None:
        super().__init__(ChainMap(), limits.Budget())
        self.spare_wire = wires
        self.operations: list[Operation] = []
        self.gates_written = 0
        self.measurements = 0
        self.coins = 0

    def start(self, wires: tuple[int, ...], basis_state: int) -> None:
        self._collapse(New(wires))
        self.gates += [("X", wire, None) for wire in compress(wires, digits(basis_state, len(wires)))]

    def finished(self, results: Sequence[Bit]) -> CliffordCircuit:
        return CliffordCircuit(self.operations, self.spare_wire + 1, self.measurements, self.coins, tuple(results))

    def _collapse(self, step: New | Measure) -> None:
        is_recorded = isinstance(step, Measure) and bool(step.into)
        if isinstance(step, Measure) and (is_recorded or step.verb == "observe"):
            bits = self._measure(step.wires, step.readout)
            self.cells.update(zip(step.into, bits, strict=False))
        if isinstance(step, New) or step.verb == "reset":
            self._write(Reset(step.wires))
        if isinstance(step, New) or step.keeps:
            self._write(Coins(step.wires))
            self.coins += len(step.wires)

    def _measure(self, wires: Sequence[int], readout: Sequence[ReadoutError] = ()) -> list[Parity]:
        self._write(Record(wires, readout))
        first = self.measurements
        self.measurements += len(wires)
        return [Parity(frozenset([number])) for number in range(first, self.measurements)]

    def _feed_back(self, condition: Parity, then: list[NamGate], otherwise: list[NamGate]) -> None:
        if_even, if_odd = (then, otherwise) if condition.negated else (otherwise, then)
        self.gates += if_even
        for pauli, wire in _as_paulis(inverted(if_even) + if_odd):
            self._write(Feedback(pauli, wire, condition.measurements))

    def _add_errors(self, errors: Errors) -> None:
        self._write(errors)

    def _store(self, cell: Place, value: Value) -> None:
        if isinstance(value, Parity) and len(value.measurements) > _LONGEST_PARITY:
            self._write(Reset([self.spare_wire]))
            self._write(Feedback("X", self.spare_wire, value.measurements))
            value = self._measure([self.spare_wire])[0] ^ value.negated
        self.cells[cell] = value

    def _write(self, operation: Operation) -> None:
        """Add an operation, after the gates that came before it."""
        if gates := self.gates[self.gates_written :]:
            self.operations.append(Cliffords(gates))
        self.gates_written = len(self.gates)
        self.operations.append(operation)
        limits.GATES.check(len(self.gates) + len(self.operations), "this program")


def _as_errors(noise: Noise) -> Errors:
    channel = unravelled(noise.channel, len(noise.wires))
    if not isinstance(channel, PauliChannel):
        raise Outgrown
    return Errors(channel, noise.wires)


def _as_paulis(gates: Sequence[NamGate]) -> list[tuple[str, int]]:
    """The X and Z gates, with their wires, that equal a Clifford circuit up to a phase.

    A circuit is a Pauli string if it changes only the signs in a tableau. A Z negates an X, and an X negates a Z.
    """
    wires = sorted({wire for gate in gates for wire in wires_in(gate)})
    row_of = {wire: row for row, wire in enumerate(wires)}
    tableau, identity = Tableau(len(wires)), Tableau(len(wires))
    for kind, wire, operand in gates:
        if kind == "CNOT":
            tableau.cnot(row_of[wire], row_of[operand])
        elif kind == "P":
            for _ in range(operand // S_ANGLE):
                tableau.s(row_of[wire])
        else:
            (tableau.h if kind == "H" else tableau.x)(row_of[wire])
    paulis = []
    for pauli, rows, originals in (("Z", tableau.x_rows, identity.x_rows), ("X", tableau.z_rows, identity.z_rows)):
        for wire, (x, z, power), original in zip(wires, rows, originals, strict=True):
            if (x, z, 0) != original:
                raise Outgrown
            if power:
                paulis.append((pauli, wire))
    return paulis
