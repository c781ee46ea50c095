"""Gradients by the adjoint method (Jones and Gacon, arXiv:2009.02823), on fused blocks.

The method starts from a circuit's final state and the costate, which is an observable times that state. It undoes the
circuit on both, last block first. All that a block's derivatives need of the two is their reduced matrix on its wires.
So a block costs four matrix products over a state, one forwards and three backwards, however many angles it has.
The costate is kept as its complex conjugate, so that the reduced matrix is a plain product.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from itertools import count, islice
from typing import TypeAlias

import numpy as np

from ....core.gates import Gate, decomposed_until
from ....core.unitary import has_unknowns
from ...arrays import Array
from .blocks import Group, products
from .commuting_blocks import commuting_blocks
from .fusion import BLOCK_WIRES, GENERAL, WIDE, FusedGate, mask_of
from .matrices import matrices_of
from .parity import keeps_parity, packed, unpacked
from .rotations import BlockStack, real_if_possible
from .sweep import Sweep

Observable: TypeAlias = Callable[[Array], Array]  # multiplies a state, which has an axis for each qubit

_LEAST_LENGTH = 4  # gates that a block may always have
_PACKED_FROM = 12  # qubits: on fewer, packing a state of one parity saves less than it costs
_AMPLITUDES_PER_GATE = 64  # a block takes as long on so many amplitudes as it does to multiply one gate into it


class TunableCircuit:
    """A circuit that is planned once, and run with any values of its unknown angles.

    `angles` are the unknown ones, in the order in which the methods take their values and give their slopes. It
    divides its work among threads, so the caller holds `one_blas_thread`, once for all its runs.

    If every state that it will start from has one `parity`, and its blocks keep that, it skips the other amplitudes.
    A circuit that is only a part of what is tuned `undoes_all`, even its blocks that come before any unknown angle.
    """

    def __init__(self, gates: Iterable[Gate], qubits: int, parity: int | None, undoes_all: bool = False) -> None:
        # A gate on no wires is a global phase, which changes no expectation.
        kept = [gate for gate in decomposed_until(is_fixed_or_rotation, gates) if gate.wires]
        groups = list(commuting_blocks(kept, _most_gates(len(kept), qubits)))
        self._matrices = _BlockMatrices(kept, groups)
        self.angles = [gate.angles[0] for gate in kept if has_unknowns(gate)]
        self.is_real = self._matrices.is_real  # whether it keeps a real state real, at any angles

        blocks = [_block(group, kept[group.members[0]]) for group in groups]
        tuned = self._matrices.tuned
        first_undone = 0 if undoes_all else min(tuned, default=len(blocks))  # earlier blocks have no slopes
        self._undone = range(first_undone, len(blocks))[::-1]
        self._wanted = {position for position, index in enumerate(self._undone) if index in tuned}
        if parity is not None and (qubits < _PACKED_FROM or not self._keeps_parity()):
            parity = None
        self._parity = parity
        self._forwards = Sweep(blocks, qubits, parity)
        self._backwards = Sweep([blocks[index] for index in self._undone], qubits, parity)

    def run(self, angles: Array, start: Array) -> Array:
        """The state once the circuit has run on `start`, which it overwrites."""
        return self._final_state(start, self._matrices.at(angles))

    def undo(self, angles: Array, pair: Array) -> tuple[Array, Array]:
        """A state and its costate from before the circuit, given those after it, and the derivative in each angle."""
        pair = packed(pair, self._parity)
        slopes = self._slopes(angles, self._matrices.at(angles), pair)
        np.conjugate(pair[1], out=pair[1])
        return unpacked(pair, self._parity).transpose(0, *(axis + 1 for axis in self._backwards.final_axes)), slopes

    def expectation(self, angles: Array, start: Array, observable: Observable) -> float:
        """The observable's expectation once the circuit has run on `start`, which it overwrites."""
        state = self.run(angles, start)
        return float(np.vdot(state, observable(state)).real)

    def expectation_and_slopes(self, angles: Array, start: Array, observable: Observable) -> tuple[float, Array]:
        """The same, with its derivative in each angle."""
        matrices = self._matrices.at(angles)
        state = self._final_state(start, matrices)
        pair = packed(np.array([state, observable(state)]), self._parity)
        expectation = float(np.vdot(pair[0], pair[1]).real)
        return expectation, self._slopes(angles, matrices, pair)

    def _slopes(self, angles: Array, matrices: Sequence[Array], pair: Array) -> Array:
        """Undo the circuit on a state and its costate, which is left as its conjugate."""
        np.conjugate(pair[1], out=pair[1])
        inverses = [np.array([matrices[index].conj().T, matrices[index].T]) for index in self._undone]
        reduced = self._backwards.run(pair, inverses, self._wanted)
        by_block = {self._undone[position]: matrix for position, matrix in reduced.items()}
        return self._matrices.slopes(angles, by_block)

    def _keeps_parity(self) -> bool:
        """An entry of a block's matrix is analytic in the angles, so one that is 0 at random angles is 0 at all."""
        angles = np.random.default_rng(0).uniform(0, 2 * np.pi, len(self.angles))
        return all(map(keeps_parity, self._matrices.at(angles)))

    def _final_state(self, state: Array, matrices: Sequence[Array]) -> Array:
        states = packed(state[None], self._parity)
        self._forwards.run(states, [matrix[None] for matrix in matrices])
        state[...] = unpacked(states, self._parity)[0].transpose(self._forwards.final_axes)
        return state


class _BlockMatrices:
    """The matrix of each group of gates, as a function of the unknown angles. A wide gate's is on its targets alone."""

    def __init__(self, gates: Sequence[Gate], groups: Sequence[Group]) -> None:
        self.is_rotation = np.array(list(map(has_unknowns, gates)), bool)
        self.tuned = {index for index, group in enumerate(groups) if self.is_rotation[group.members].any()}
        factors = [gate._replace(controls=(), negated=()) if _is_wide(gate) else gate for gate in gates]
        on_targets = [
            Group(gates[members[0]].targets if _is_wide(gates[members[0]]) else wires, members)
            for wires, members in groups
        ]
        self.fixed = _fixed_matrices(factors, {k: group for k, group in enumerate(on_targets) if k not in self.tuned})

        by_width = defaultdict(list)
        for index in sorted(self.tuned, key=lambda index: (-len(groups[index].members), index)):
            by_width[len(on_targets[index].wires)].append(index)
        self.stacks = [
            (indices, BlockStack(factors, [on_targets[index] for index in indices])) for indices in by_width.values()
        ]
        self.is_real = all(map(np.isrealobj, [*self.fixed.values(), *(stack.table for _, stack in self.stacks)]))

    def at(self, angles: Array) -> list[Array]:
        matrices, by_gate = dict(self.fixed), self._by_gate(angles)
        for indices, stack in self.stacks:
            matrices.update(zip(indices, stack.matrices(by_gate), strict=True))
        return [matrices[index] for index in range(len(matrices))]

    def slopes(self, angles: Array, reduced: Mapping[int, Array]) -> Array:
        """The derivative in each angle, from the reduced matrix after each block that is `tuned`."""
        slopes, by_gate = np.zeros(len(self.is_rotation)), self._by_gate(angles)
        for indices, stack in self.stacks:
            slopes[stack.gates] = stack.slopes(by_gate, np.array([reduced[index] for index in indices]))
        of_rotations: Array = slopes[self.is_rotation]
        return of_rotations

    def _by_gate(self, angles: Array) -> Array:
        by_gate = np.zeros(len(self.is_rotation))
        by_gate[self.is_rotation] = angles
        return by_gate


def is_fixed_or_rotation(gate: Gate) -> bool:
    return bool(gate.base.period) if has_unknowns(gate) else gate.base.has_matrix


def _is_wide(gate: Gate) -> bool:
    return len(gate.wires) > BLOCK_WIRES


def _most_gates(gate_count: int, qubits: int) -> int:
    """How many gates a block may have.

    The blocks are multiplied out side by side, which takes a step for each gate of the longest. So they are kept short,
    unless the state is so large that the extra blocks would cost more.
    """
    return max(_LEAST_LENGTH, math.isqrt(gate_count), (1 << qubits) // _AMPLITUDES_PER_GATE)


def _block(group: Group, first: Gate) -> FusedGate:
    """A block as a sweep plans it, with no matrix."""
    kind, wide_gate = (WIDE, first) if _is_wide(first) else (GENERAL, None)
    return FusedGate(kind, mask_of(group.wires), group.wires, np.empty(0), len(group.members), wide_gate)


def _fixed_matrices(gates: Sequence[Gate], groups: Mapping[int, Group]) -> dict[int, Array]:
    """The matrices of some groups that have no unknown angle."""
    members = [gates[index] for group in groups.values() for index in group.members]
    numbers = count()
    renumbered = [Group(wires, list(islice(numbers, len(indices)))) for wires, indices in groups.values()]
    matrices = products(renumbered, [gate.wires for gate in members], matrices_of(members))
    return dict(zip(groups, map(real_if_possible, matrices), strict=True))
