"""Cache blocking: running many gates in each pass over a state that is too large for the cache.

A pass chooses some local wires. Each value of the other, outer wires then picks a slice of the state, which is copied
out, worked on in cache and copied back. A slice goes back with its axes in a new order: the wires that the next pass
also needs go last, so that it too copies long rows of neighbouring amplitudes.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ....core.bits import members
from ....transform.blas_threads import one_blas_thread
from ...arrays import Array, digits
from ...parallel import in_parallel
from .fusion import DIAGONAL, WIDE, FusedGate, mask_of
from .grouping import grow_group, partition
from .kernels import Kernel, KernelCompiler

SLICE_WIRES = 16  # a slice is then 1 MiB in double precision
ROW_WIRES = 7  # the last axes of the state, which are always local, so that copies move whole rows
_BUFFER_GAP = 200  # amplitudes between the two buffers, so that they do not compete for the same cache lines
_LOOKAHEAD = 600  # gates
_SEARCHED_FROM = 21  # wires: under this, a better plan costs more than it saves
_SEARCH_BREADTH = 12


class Planning(NamedTuple):
    """How passes are planned: the wires of a slice, the gates that are looked at, and the breadth of the search."""

    slice_wires: int
    lookahead: int
    breadth: int


class Pass(NamedTuple):
    wires: int  # the mask of the local wires
    gates: list[FusedGate]
    next_row: Sequence[int] = ()  # the wires that it must leave on its last axes

    def outer_and_local(self, order: Sequence[int]) -> tuple[list[int], list[int]]:
        """The axes of the outer wires and those of the local ones, where `order` has the wire of each axis."""
        local = [axis for axis, wire in enumerate(order) if self.wires & (1 << wire)]
        return [axis for axis in range(len(order)) if axis not in local], local


def run_passes(
    amplitudes: Array, order: list[int], gates: list[FusedGate], threads: int | None, report: Callable[[int], None]
) -> list[FusedGate]:
    """Run gates on a flat state, until all that are left wait for a `WIDE` one. It gives those that are left.

    `order` has the wire of each axis, and is kept up to date. `report` is told how many gates each pass has run.
    """
    breadth = _SEARCH_BREADTH if len(order) >= _SEARCHED_FROM else 1
    waiting = list(gates)
    with one_blas_thread():
        for plan in plan_passes(order, waiting, Planning(SLICE_WIRES, _LOOKAHEAD, breadth)):
            _run_pass(amplitudes, order, plan, breadth, threads)
            report(sum(gate.gate_count for gate in plan.gates))
    return waiting


def plan_passes(order: Sequence[int], waiting: list[FusedGate], planning: Planning) -> Iterator[Pass]:
    """Take passes out of the `waiting` gates, until all that are left wait for a `WIDE` one.

    `order` has the wire of each axis. The caller brings it up to date after each pass.
    """
    row_wires = min(ROW_WIRES, len(order))
    last_axes = mask_of(order[len(order) - row_wires :])
    current = _take_pass(waiting, order, last_axes, last_axes, planning)
    while current.gates:
        following = _take_pass(waiting, order, 0, current.wires, planning)
        if following.gates and len(order) > planning.slice_wires:
            current = current._replace(next_row=list(members(current.wires & following.wires))[:row_wires])
        yield current
        current = following


def _take_pass(
    waiting: list[FusedGate], order: Sequence[int], required: int, previous: int, planning: Planning
) -> Pass:
    """Take out the next pass. It has the wires `required`, and a row's worth of the `previous`."""
    size = min(planning.slice_wires, len(order))
    most_new_wires = size - min(ROW_WIRES, len(order))

    def fits(mask: int) -> bool:
        return mask.bit_count() <= size and (mask & ~previous).bit_count() <= most_new_wires

    def can_run(gate: FusedGate, mask: int) -> bool:
        return gate.kind == DIAGONAL or (gate.kind != WIDE and not gate.mask & ~mask)

    all_wires = mask_of(order)
    start = all_wires if size == len(order) else required
    ahead = waiting[: planning.lookahead]
    wires, indices = grow_group(ahead, start, fits, can_run, all_wires, planning.breadth)
    # The slice is filled up with the previous pass's wires, and then with others, from the last axis backwards.
    in_previous = [wire for wire in reversed(order) if previous & (1 << wire)]
    for wire in (*in_previous, *reversed(order)):
        if wires.bit_count() < size:
            wires |= 1 << wire
    chosen, waiting[: planning.lookahead] = partition(ahead, indices)
    return Pass(wires, chosen)


def _run_pass(amplitudes: Array, order: list[int], plan: Pass, breadth: int, threads: int | None) -> None:
    outer, local = plan.outer_and_local(order)
    compiler = KernelCompiler(
        [order[axis] for axis in local], [order[axis] for axis in outer], amplitudes.dtype, breadth
    )
    compiler.compile(plan.gates, plan.next_row)
    slices = amplitudes.reshape([2] * len(order)).transpose(outer + local)
    run_on_slices(slices, len(outer), compiler.kernels, threads)
    for axis, wire in zip(local, compiler.axes, strict=True):
        order[axis] = wire


def run_on_slices(slices: Array, outer_axes: int, kernels: Sequence[Kernel], threads: int | None) -> None:
    """Run kernels on each slice of a tensor, in place. Its first axes are the outer ones."""
    shape = slices.shape[outer_axes:]

    def worker(numbers: Iterator[int]) -> None:
        source, target = np.empty((2, math.prod(shape) + _BUFFER_GAP), slices.dtype)[:, :-_BUFFER_GAP]
        for number in numbers:
            index: tuple[Any, ...] = (*digits(number, outer_axes), ...)
            view = slices[index]
            np.copyto(source.reshape(shape), view)
            for kernel in kernels:
                kernel(source, target, number)
                source, target = target, source
            np.copyto(view, source.reshape(shape))

    in_parallel(2**outer_axes, threads, worker)
