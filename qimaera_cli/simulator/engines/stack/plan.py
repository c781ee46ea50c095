"""The plan by which a stack runs a unitary block. It is made once, and serves every batch that reaches the block.

A plan depends on which of the block's qubits are classical, and on the values of those that all the rows agree on.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from enum import Enum, auto
from itertools import groupby
from typing import NamedTuple

from ....core.expansion import flatten
from ....core.gates import Gate
from ....core.standard_gates import PHASE
from ....core.unitary import has_unknowns
from ...bytecode import Gates
from ..lazy import constant_folded, has_failed_control
from ..statevector.blocks import in_blocks
from ..statevector.fusion import FusedGate

_MOST_PLANS_FOR_A_BLOCK = 64
_MOST_MASKED_GATES = 16  # a bit that controls more of a block's gates gets an axis, so that they can be fused
_MOST_MASKED_TARGETS = 2  # and so does one that controls a wider gate, whose matrix is too large to keep for each row


class Held(Enum):
    """How a stack holds a qubit, if not as one bit for all its rows."""

    AS_AXIS = auto()
    AS_COLUMN = auto()  # of bits


class ClassicalGate(NamedTuple):
    """A gate that permutes bits, of which some are columns. The others have the values in `known`."""

    gate: Gate
    known: dict[int, int]


class VaryingGate(NamedTuple):
    """A gate that differs from row to row: in its angles, or as it acts only in rows with the bits of `mask`."""

    gate: Gate
    mask: dict[int, int]


class Plan(NamedTuple):
    """What a block does, in order: it changes the classical bits, gives some of them axes, and multiplies."""

    classical: list[ClassicalGate]
    known: dict[int, int]  # the wires whose bits are then the same in every row
    joining: list[int]  # the wires that get axes
    steps: list[FusedGate | VaryingGate]
    varying: int  # how many of the steps are not fused


class Planner:
    """The plans for one block, on its own wires."""

    def __init__(self, block: Gates) -> None:
        self.block = block
        self.wires = sorted({wire for part in block.parts for wire in part.wires})
        self._plans: dict[tuple[int | Held, ...], Plan] = {}

    def plan(self, held: tuple[int | Held, ...]) -> Plan:
        """The plan, given how each of `wires` is held."""
        plan = self._plans.get(held)
        if plan is None:
            if len(self._plans) >= _MOST_PLANS_FOR_A_BLOCK:
                self._plans.clear()
            gates = list(flatten(self.block.parts, fold_powers=True))
            plan = self._plans[held] = _planned(gates, dict(zip(self.wires, held, strict=True)))
        return plan


def _planned(gates: Sequence[Gate], held: Mapping[int, int | Held]) -> Plan:
    known = {wire: bit for wire, bit in held.items() if isinstance(bit, int)}
    columns = {wire for wire, how in held.items() if how is Held.AS_COLUMN}
    masks = _masks_among(columns, gates)
    joining_known: dict[int, int] = {}
    joining_columns: list[int] = []
    classical = []
    quantum: list[Gate] = []
    for gate in gates:
        if has_failed_control(gate, known):
            continue
        is_on_bits = all(wire in known or wire in columns for wire in gate.wires)
        if is_on_bits and gate.base.diagonal:
            continue  # it changes only the global phase of each row
        on_columns = [wire for wire in gate.wires if wire in columns]
        if on_columns and is_on_bits and gate.base.has_matrix and gate.base.permutes:
            classical.append(ClassicalGate(gate, {wire: known[wire] for wire in gate.wires if wire in known}))
            columns.update(gate.targets)
            for wire in gate.targets:
                known.pop(wire, None)
        else:
            needed = [wire for wire in on_columns if wire not in masks]
            columns.difference_update(needed)
            joining_columns += needed
            quantum += constant_folded(gate, known, joining_known)
    joining = sorted([*joining_known, *joining_columns])
    steps = list(_steps(quantum, masks))
    return Plan(classical, known | joining_known, joining, steps, sum(isinstance(step, VaryingGate) for step in steps))


def _masks_among(columns: Set[int], gates: Sequence[Gate]) -> set[int]:
    """The wires that only control a few gates. They stay columns, since an axis for each would double every state."""
    on_columns = [gate for gate in gates if not columns.isdisjoint(gate.wires)]
    uses = Counter(wire for gate in on_columns for wire in gate.wires)
    masks = {wire for wire in columns if uses[wire] <= _MOST_MASKED_GATES}
    for gate in on_columns:
        if len(gate.targets) > _MOST_MASKED_TARGETS or not gate.base.has_matrix:
            masks.difference_update(gate.wires)
        elif gate.phase is None:  # the target of a phase gate is as good as a control
            masks.difference_update(gate.targets)
    return masks


def _steps(gates: Iterable[Gate], masks: Set[int]) -> Iterator[FusedGate | VaryingGate]:
    for varies, run in groupby(gates, lambda gate: has_unknowns(gate) or not masks.isdisjoint(gate.wires)):
        if varies:
            yield from (step for gate in run for step in _masked(gate, masks))
        else:
            yield from in_blocks(list(run))


def _masked(gate: Gate, masks: Set[int]) -> list[VaryingGate]:
    """A gate as some on its other wires, which act in the rows where it would."""
    mask = {wire: int(wire not in gate.negated) for wire in gate.wires if wire in masks}
    controls = tuple(wire for wire in gate.controls if wire not in masks)
    negated = tuple(wire for wire in gate.negated if wire not in masks)
    if masks.isdisjoint(gate.targets):
        return [VaryingGate(gate._replace(controls=controls, negated=negated), mask)]
    assert gate.phase is not None
    kicked_back = Gate(PHASE, (), (gate.phase,)).controlled(controls, negated)
    return [VaryingGate(part, mask) for part in kicked_back if part.wires]
