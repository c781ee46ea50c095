"""Lending idle wires to gates with many controls, whose lowering is much cheaper with them.

A borrowed wire may be in any state, and is restored. The choice of wires is made here, once and before any lowering,
so that whatever lowers a circuit, counts it or verifies it sees the same gates. Subcircuits stay shared.
"""

from bisect import bisect_right
from collections.abc import Hashable, Iterable, Sequence
from functools import lru_cache
from itertools import islice
from typing import TypeVar, assert_never

from ..core.ancillas import narrowed, widened
from ..core.expansion import opened
from ..core.gates import Gate, GateDefinition, inverse, no_matrix
from ..core.limits import room_for_recursion
from ..core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    New,
    Noise,
    Procedure,
    Program,
    Relabel,
    Step,
    UnitaryBlock,
    While,
    in_unitary_blocks,
    nested,
    steps_of,
)
from ..core.unitary import Subcircuit, Unitary, is_physical
from .lower import in_nam_gates

Body = TypeVar("Body", bound=Unitary | Program)

# X with three controls takes 14 CNOTs either way. Borrowing costs it five more gates, but leaves no angle below pi/4.
_LEAST_CONTROLS, _LEAST_CONTROLS_FOR_T = 4, 3


def with_borrowed_wires(body: Body, for_clifford_t: bool = False) -> Body:
    """The same circuit or program, ready to be lowered. It is `body` itself if no gate has many controls.

    A device's own qubits are never lent, since a gate on them may not be possible.
    """
    lender = _Lender(_LEAST_CONTROLS_FOR_T if for_clifford_t else _LEAST_CONTROLS)
    if any(map(is_physical, body.wire_names)):
        return body
    with room_for_recursion():
        return lender.circuit(body) if isinstance(body, Unitary) else lender.program(body)  # type: ignore[return-value]


def as_written(gate: Gate) -> Gate:
    """A gate without the wires that it borrows, if any."""
    if not isinstance(gate.base, _BorrowingGate):
        return gate
    if gate.base.backwards:
        return as_written(gate.adjoint()).adjoint()
    return gate.base.original.moved(gate.targets)._replace(angles=gate.angles)


class _BorrowingGate(GateDefinition):
    """A gate whose targets are the wires of the `original`, and then some that it borrows. It is only for lowering.

    One that runs `backwards` is the inverse of the original, lowered as its mirror image.
    """

    has_matrix = False

    def __init__(self, original: Gate, borrowed: int, backwards: bool) -> None:
        base = original.base
        super().__init__(
            base.name,
            len(original.wires) + borrowed,
            no_matrix,
            self._lowered,
            angles=base.angles,
            inverse=lambda: _borrowing_gate(original, borrowed, not backwards),
            adjoint_order=base.adjoint_order,
            order=base.order,
            period=base.period,
        )
        self.original = original  # on the wires from 0, and with no angles
        self.backwards = backwards

    def _lowered(self, gate: Gate) -> list[Gate]:
        assert not gate.controls, "wires are lent only once a gate has all its controls"
        if self.backwards:
            return inverse(gate.adjoint().decomposed())
        return in_nam_gates(as_written(gate), idle=gate.targets[len(self.original.wires) :])


_borrowing_gate = lru_cache(maxsize=4096)(_BorrowingGate)  # gates of one kind share a definition


class _Lender:
    """The pass that lends idle wires to each gate with at least `least_controls`, at any depth."""

    def __init__(self, least_controls: int) -> None:
        self._least_controls = least_controls
        self._most_controls: dict[Unitary, int] = {}
        self._bodies: dict[Hashable, Unitary] = {}

    def circuit(self, circuit: Unitary) -> Unitary:
        if not any(map(self._wanted, steps_of(circuit))):
            return circuit
        parts = self._parts(steps_of(widened(circuit)), range(circuit.width))
        return narrowed(Unitary(circuit.width, parts), circuit.arity).with_wire_names(circuit.wire_names)

    def program(self, program: Program) -> Program:
        steps = (step for procedure in program.procedures for step in nested(procedure.steps))
        if not any(self._wanted(step) for step in steps if isinstance(step, Gate | Subcircuit)):
            return program
        return program._replace(procedures=tuple(map(self._procedure, program.procedures)))

    def _procedure(self, procedure: Procedure) -> Procedure:
        return procedure._replace(steps=self._steps(procedure.steps, set(procedure.takes)))

    def _steps(self, steps: Sequence[Step], live: set[int]) -> tuple[Step, ...]:
        """Some steps of a procedure. `live` follows the qubits that they may borrow.

        A qubit that has just been measured is not among those, so that a final measurement stays final.
        """
        result: list[Step] = []
        for step in in_unitary_blocks(steps):
            match step:
                case UnitaryBlock(parts):
                    live.update(wire for part in parts for wire in part.wires)
                    result += self._parts(parts, sorted(live)) if any(map(self._wanted, parts)) else parts
                case If():
                    after_then = set(live)
                    then = self._steps(step.then, after_then)
                    result.append(step._replace(then=then, otherwise=self._steps(step.otherwise, live)))
                    live &= after_then
                case While():
                    after_body = set(live)
                    result.append(step._replace(body=self._steps(step.body, after_body)))
                    live &= after_body
                case _:
                    _update_live(step, live)
                    result.append(step)
        return tuple(result)

    def _parts(self, parts: Iterable[Gate | Subcircuit], wires: Sequence[int]) -> list[Gate | Subcircuit]:
        """Some parts, which may borrow any of these sorted wires.

        A gate that undoes an earlier one becomes its mirror image, so that the optimiser can cancel the two.
        """
        result = []
        mirrors: dict[Gate, Gate] = {}
        for part in parts:
            if wanted := self._wanted(part):
                idle = _idle_wires(part.wires, wires, wanted)
                if isinstance(part, Subcircuit):
                    part = self._subcircuit(part, idle)
                elif part in mirrors:
                    part = mirrors.pop(part)
                elif idle:
                    borrowing = _with_idle_wires(part, idle)
                    mirrors[part.adjoint()] = borrowing.adjoint()
                    part = borrowing
            result.append(part)
        return result

    def _subcircuit(self, subcircuit: Subcircuit, idle: tuple[int, ...]) -> Subcircuit:
        """A subcircuit with its controls moved onto its parts, and with the idle wires after its own."""
        controls, own = len(subcircuit.controls), len(subcircuit.wires)
        negated = tuple(map(subcircuit.controls.index, subcircuit.negated))
        width = own + len(idle)
        key = subcircuit.body, controls, negated, width
        if key not in self._bodies:
            on_first_wires = Subcircuit(subcircuit.body, range(controls, own), tuple(range(controls)), negated)
            self._bodies[key] = Unitary(width, self._parts(opened(on_first_wires), range(width)))  # type: ignore[arg-type]
        return subcircuit._replace(body=self._bodies[key], targets=(*subcircuit.wires, *idle), controls=(), negated=())

    def _wanted(self, part: Gate | Subcircuit) -> int:
        """How many idle wires a part may have a use for: one for every two controls."""
        controls = self._controls(part)
        return (controls + 1) // 2 if controls >= self._least_controls else 0

    def _controls(self, part: Gate | Subcircuit) -> int:
        """At most how many controls an X has in a part's decomposition. A SWAP, for one, has a CNOT at its core."""
        if isinstance(part, Gate):
            return len(part.controls) + (len(part.targets) > 1)
        if not part.body.size:
            return 0
        if part.body not in self._most_controls:
            self._most_controls[part.body] = max(map(self._controls, steps_of(part.body)))
        return len(part.controls) + self._most_controls[part.body]


def _with_idle_wires(gate: Gate, idle: tuple[int, ...]) -> Gate:
    numbering = {wire: number for number, wire in enumerate(gate.wires)}
    base = _borrowing_gate(gate.moved(numbering)._replace(angles=()), len(idle), False)
    return Gate(base, gate.wires + idle, gate.angles)


def _idle_wires(busy: Sequence[int], wires: Sequence[int], count: int) -> tuple[int, ...]:
    """Up to `count` of the sorted wires that are not busy. They are the next ones up, so that gates borrow apart."""
    start, taken = bisect_right(wires, max(busy, default=0)), set(busy)
    in_turn = (wires[(start + step) % len(wires)] for step in range(len(wires)))
    return tuple(islice((wire for wire in in_turn if wire not in taken), count))


def _update_live(step: New | Measure | Noise | Relabel | Invoke | Assign, live: set[int]) -> None:
    """Update the qubits that may be borrowed, for an effect that has no blocks."""
    match step:
        case New() | Measure(verb="reset"):
            live.update(step.wires)
        case Measure():
            live.difference_update(step.wires)
        case Relabel():
            moved = [new for old, new in zip(step.sources, step.destinations, strict=True) if old in live]
            live.difference_update(step.sources, step.destinations)
            live.update(moved)
        case Invoke():
            live.difference_update(step.inputs)
            live.update(step.outputs)
        case Noise() | Assign():
            pass
        case _:
            assert_never(step)
