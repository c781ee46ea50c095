"""The plan by which transfer matrices run: fused, cut down to the wires that matter, and in a frugal order.

A wire is held only while the state may be non-zero where it is 1, and while a later matrix reads that part. The zeros
of the matrices tell both. So a qubit costs nothing before its first gate or after a reset, and one wire in place of two
while it has no coherence, or none that will ever be seen. A set of wires is a bit mask.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from ....core.bits import members
from ....transform.light_cone import backward_light_cone
from ...arrays import Array
from ..statevector.blocks import grouped, products
from ..statevector.fusion import BLOCK_WIRES, FusedGate, mask_of
from ..statevector.grouping import ALL_WIRES, front, partition
from .transfer import on_wires

_RELEASE = -1  # the kind of a mark among the blocks, which says that its wires are 0 from there on
_FEW_WIRES = 12  # holding so many throughout costs less than finding a better order
_LOOKAHEAD = 2000  # blocks


class Segment(NamedTuple):
    """Blocks that run while the state holds these wires."""

    held: int
    blocks: list[FusedGate]

    @property
    def size(self) -> int:
        return 1 << self.held.bit_count()


def planned(transfers: Sequence[FusedGate], held: int) -> list[Segment]:
    """The segments that run some matrices on a state with the wires `held`. The last has the wires that are left."""
    blocks = list(_on_held_wires(_without_unread_rows(_fused(transfers)), held))
    every_wire = reduce(or_, (block.mask for block in blocks), held)
    if every_wire.bit_count() > _FEW_WIRES:
        return list(_in_segments(blocks, held))
    for block in blocks:
        held = held & ~block.mask if block.kind == _RELEASE else held | block.mask
    return [Segment(every_wire, [block for block in blocks if block.kind != _RELEASE]), Segment(held, [])]


def _fused(transfers: Sequence[FusedGate]) -> list[FusedGate]:
    wires = [transfer.wires for transfer in transfers]
    groups = grouped(wires, BLOCK_WIRES)
    matrices = products(groups, wires, [transfer.matrix for transfer in transfers])
    return [
        on_wires(matrix, group.wires, sum(transfers[index].gate_count for index in group.members))
        for group, matrix in zip(groups, matrices, strict=True)
    ]


def _without_unread_rows(blocks: Sequence[FusedGate]) -> list[FusedGate]:
    """The blocks, with zeros for the rows in which a wire is 1 that later blocks read only at 0."""
    unread = 0
    result = []
    for block in reversed(blocks):
        matrix = block.matrix * _where_zero(block.wires, unread)[:, None]
        unread = (unread | block.mask) & ~_ever_one(block.wires, matrix.nonzero()[1])
        result.append(block._replace(matrix=matrix))
    return result[::-1]


def _on_held_wires(blocks: Iterable[FusedGate], held: int) -> Iterator[FusedGate]:
    """Each block without the wires that are 0 before and after it, and then a mark for those that it takes to 0."""
    for block in blocks:
        matrix = block.matrix * _where_zero(block.wires, ~held)
        before, after = held & block.mask, _ever_one(block.wires, matrix.nonzero()[0])
        if needed := before | after:
            kept = _where_zero(block.wires, ~needed)
            wires = tuple([wire for wire in block.wires if needed >> wire & 1])
            yield on_wires(matrix[kept][:, kept], wires, block.gate_count)
        if released := before & ~after:
            yield FusedGate(_RELEASE, released, tuple(members(released)), np.empty(0))
        held = (held & ~before) | after


def _where_zero(wires: Sequence[int], among: int) -> Array:
    """For each index of a matrix on some wires, whether all of those that are `among` a set are 0."""
    return _index_test(tuple([among >> wire & 1 for wire in wires]))


@cache
def _index_test(is_tested: tuple[int, ...]) -> Array:
    bits = sum(flag << shift for shift, flag in enumerate(reversed(is_tested)))
    is_zero: Array = np.arange(2 ** len(is_tested)) & bits == 0
    return is_zero


def _ever_one(wires: Sequence[int], indices: Array) -> int:
    """The wires that are 1 in any of some indices of a matrix on them."""
    bits = int(np.bitwise_or.reduce(indices))
    return mask_of(wire for shift, wire in enumerate(reversed(wires)) if bits >> shift & 1)


def _in_segments(waiting: list[FusedGate], held: int) -> Iterator[Segment]:
    """Work towards one release at a time, and on the way, hold a new wire only when nothing can run without it."""
    while waiting:
        ahead = waiting[:_LOOKAHEAD]
        blocks, waiting[:_LOOKAHEAD] = partition(ahead, _towards_nearest_release(ahead, held))
        released = blocks.pop().mask if blocks[-1].kind == _RELEASE else 0
        while blocks:
            ready, blockers = front(blocks, lambda block: not block.mask & ~held, ALL_WIRES)  # noqa: B023, used at once
            if ready:
                running, blocks = partition(blocks, ready)
                yield Segment(held, running)
            else:
                held = min((held | block.mask for block in blockers), key=int.bit_count)
        held &= ~released
    yield Segment(held, [])


def _towards_nearest_release(blocks: Sequence[FusedGate], held: int) -> Sequence[int]:
    """The indices of the release whose light cone has the fewest new wires, and of that cone. With none, all."""
    past_wires: dict[int, int] = {}  # for each wire
    releases = []
    for index, block in enumerate(blocks):
        past = block.mask
        for wire in block.wires:
            past |= past_wires.get(wire, 0)
        past_wires.update(dict.fromkeys(block.wires, past))
        if block.kind == _RELEASE:
            releases.append(((past & ~held).bit_count(), index))
            if not past & ~held:
                break
    if not releases:
        return range(len(blocks))
    _, last = min(releases)
    return backward_light_cone(blocks[: last + 1], blocks[last].wires)
