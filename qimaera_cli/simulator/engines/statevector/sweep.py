"""A sweep: fused blocks that are planned once into passes over a state, and can then run with any matrices."""

from collections.abc import Container, Mapping, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

import numpy as np

from ....core.gates import Gate
from ...arrays import Array
from ..contraction import change_rows, where_controls_hold
from .fusion import FusedGate
from .kernels import Kernel, multiply_first_axes, transposition
from .parity import Move, halves_of, move_packed, packed, unpacked
from .passes import Pass, Planning, plan_passes, run_on_slices

# The slices are smaller than the engine's, since those of two states must stay in cache together. Each slice keeps a
# reduced matrix for each block of a pass, and the lookahead bounds those by the size of a state.
PLANNING = Planning(slice_wires=15, lookahead=64, breadth=4)
_CACHED_TRANSPOSITIONS = 128  # each has a table of indices, which may be as long as a slice


class _PlannedPass(NamedTuple):
    outer: list[int]  # axes of one state
    blocks: dict[int, Move]  # by each block's index, the move that puts its wires first
    last_move: Move


class _WideStep(NamedTuple):
    block: int
    gate: Gate
    axes: dict[int, int]


class Sweep:
    """Some blocks in order, to be applied to one state or to two. The blocks' own matrices are not used.

    With two, the sweep can also give their reduced matrix as it reaches a block: the outer product of the first with
    the second, traced over the other wires.

    With a `parity`, the states are `packed`, and every matrix must keep the parity of a basis state.
    """

    def __init__(self, blocks: Sequence[FusedGate], qubits: int, parity: int | None) -> None:
        self.parity = parity
        planning = PLANNING if parity is None else PLANNING._replace(slice_wires=PLANNING.slice_wires + 1)
        self.steps: list[_PlannedPass | _WideStep] = []
        indices = {id(block): index for index, block in enumerate(blocks)}
        order, waiting = list(range(qubits)), list(blocks)
        while waiting:
            for plan in plan_passes(order, waiting, planning):
                self.steps.append(_planned(plan, order, indices))
            if waiting and (gate := waiting[0].wide_gate):
                axes = {wire: axis for axis, wire in enumerate(order)}
                self.steps.append(_WideStep(indices[id(waiting.pop(0))], gate, axes))
        self.final_axes = [order.index(wire) for wire in range(qubits)]  # where each wire ends up, in one state

    def run(self, states: Array, matrices: Sequence[Array], wanted: Container[int] = ()) -> dict[int, Array]:
        """Apply the blocks in place. It gives the reduced matrix of each block whose index is `wanted`.

        The first axis of `states` lists them, and so does that of a block's matrices, as each state has its own.
        Those of a `WIDE` block are on the targets of its gate.
        """
        reduced: dict[int, Array] = {}
        for step in self.steps:
            if isinstance(step, _PlannedPass):
                reduced |= _run_pass(step, states, matrices, wanted, self.parity)
            else:
                whole = unpacked(states, self.parity)
                reduced |= _run_wide(step, whole, matrices[step.block], wanted)
                states[...] = packed(whole, self.parity)
        return reduced


def _planned(plan: Pass, order: list[int], indices: Mapping[int, int]) -> _PlannedPass:
    """Lay out the slices of a pass for each of its blocks, and bring `order` up to date."""
    outer, local = plan.outer_and_local(order)
    layout = [order[axis] for axis in local]
    blocks, width = {}, 0
    for block in plan.gates:
        moved = [*block.wires, *(wire for wire in layout if wire not in block.wires)]
        blocks[indices[id(block)]] = Move(tuple(map(layout.index, moved)), width, len(block.wires))
        layout, width = moved, len(block.wires)
    final = sorted(layout, key=lambda wire: (wire in plan.next_row, wire))
    for axis, wire in zip(local, final, strict=True):
        order[axis] = wire
    return _PlannedPass(outer, blocks, Move(tuple(map(layout.index, final)), width, 0))


def _run_pass(
    plan: _PlannedPass, states: Array, matrices: Sequence[Array], wanted: Container[int], parity: int | None
) -> dict[int, Array]:
    """Each slice has its own part of a reduced matrix, so that their sum does not depend on the threads."""
    kernels: list[Kernel] = []
    parts = {}
    for index, move in plan.blocks.items():
        stack = matrices[index][_entries(matrices[index], parity)]
        kernel: Kernel = partial(multiply_first_axes, stack)
        if index in wanted:
            parts[index] = np.empty((2 ** len(plan.outer), *stack.shape[1:]), states.dtype)
            kernel = partial(_reduce_and_multiply, parts[index], stack)
        kernels += [_moving(move, parity), kernel]
    kernels.append(_moving(plan.last_move, parity))
    slices = np.moveaxis(states, [axis + 1 for axis in plan.outer], range(len(plan.outer)))
    run_on_slices(slices, len(plan.outer), kernels, threads=None)

    reduced = {index: np.zeros(matrices[index].shape[1:], states.dtype) for index in parts}
    for index, by_slice in parts.items():
        reduced[index][_entries(matrices[index], parity)] = by_slice.sum(axis=0)
    return reduced


def _entries(matrices: Array, parity: int | None) -> Any:
    """The index of those entries of a block's matrices that may not be 0."""
    return ... if parity is None else (..., *halves_of(matrices.shape[-1]))


def _moving(move: Move, parity: int | None) -> Kernel:
    return partial(_transpose, move.permutation) if parity is None else partial(move_packed, move, parity)


def _run_wide(step: _WideStep, states: Array, matrices: Array, wanted: Container[int]) -> dict[int, Array]:
    views = [where_controls_hold(state, step.axes, step.gate) for state in states]
    reduced = {}
    if step.block in wanted:
        first, second = (view.reshape(-1, matrices.shape[-1]) for view in views)
        reduced[step.block] = first.T @ second
    for view, matrix in zip(views, matrices, strict=True):
        change_rows(view, len(step.gate.targets), partial(_times_rows, matrix), threads=None)
    return reduced


def _times_rows(matrix: Array, rows: Array) -> Array:
    product: Array = rows @ matrix.T
    return product


_cached_transposition = lru_cache(_CACHED_TRANSPOSITIONS)(transposition)


def _transpose(permutation: tuple[int, ...], source: Array, target: Array, number: int) -> None:
    """A kernel that looks its table up as it runs, since a deep circuit could not keep one for every block."""
    _cached_transposition(permutation)(source, target, number)


def _reduce_and_multiply(parts: Array, matrices: Array, source: Array, target: Array, number: int) -> None:
    """A kernel for the slices of two states, whose first axes are the block's."""
    rows = source.reshape(*matrices.shape[:-1], -1)
    np.matmul(rows[0], rows[1].mT, out=parts[number])
    multiply_first_axes(matrices, source, target, number)
