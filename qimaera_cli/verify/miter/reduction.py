"""The miter of two circuits, A times the adjoint of B, reduced to a tensor product of small factors.

The product starts as the identity, and absorbs the blocks of A from the left and those of B from the right, as in
Burgholzer and Wille (arXiv:2004.08420). A block joins the factors on its wires. Once both circuits have done the same
work there, in whatever gates, those wires split off again. A swap only changes which wires split off together.

A split drops what keeps the factor from being a product. No factor's norm exceeds 1, so the sum of the norms of what
was dropped bounds the error. The order in which blocks are taken decides whether the factors stay small, and has no
bearing on whether the result is right.
"""

import cmath
import heapq
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import reduce
from itertools import chain, count
from typing import NamedTuple

import numpy as np

from ...core.gates import Gate
from ...transform.nam import EPSILON
from ..synthesis import synthesis_error
from ..verdict import DIAMETER
from .blocks import Block, fused_blocks, is_narrow, narrow_gates
from .factors import FIRST, SECOND, Factor, Leg

_MOST_WIDTH = 8
_ROUNDING = 1e-12  # a move that drops no more is taken for exact, when moves are ranked
_ROUNDINGS = 4  # units in the last place that are charged for each gate and each split

# The work of absorbing a block is the entries of the factor, and on a small one it is mostly Python's.
_LEAST_WORK = 2**10
_BASE_WORK, _WORK_PER_BLOCK = 2**23, 2**14


class Miter(NamedTuple):
    """A tensor product of factors, which is within `error` of the miter in the operator norm."""

    factors: list[Factor]
    error: float


def reduced_miter(
    first: Sequence[Gate],
    second: Sequence[Gate],
    pairing: Mapping[int, int],
    tolerance: float,
    most_split_error: float,
) -> Miter | None:
    """The miter of gates without free parameters, or None if it does not stay small within the tolerance.

    `pairing` has the wire of the second circuit with which each wire of the first starts.
    """
    return continued_miter(identity_miter(pairing), first, second, tolerance, most_split_error)


def identity_miter(pairing: Mapping[int, int]) -> Miter:
    """The miter of no gates."""
    return Miter([Factor.identity([row], [column]) for row, column in pairing.items()], 0.0)


def continued_miter(
    start: Miter, first: Sequence[Gate], second: Sequence[Gate], tolerance: float, most_split_error: float
) -> Miter | None:
    """The miter once each circuit has gone on with these gates."""
    error = start.error + synthesis_error(gate for gate in chain(first, second) if not is_narrow(gate))
    if error > tolerance or not start.factors:
        return None
    ours, theirs = list(narrow_gates(first)), list(narrow_gates(second))
    error += _ROUNDINGS * EPSILON * (len(ours) + len(theirs))
    any_factor = start.factors[0]
    blocks = fused_blocks(ours, FIRST, any_factor.rows[0]) + fused_blocks(theirs, SECOND, any_factor.columns[0])
    return _Reduction(start._replace(error=error), blocks, tolerance, most_split_error).finished()


def distance_from_identity(miter: Miter, up_to_phase: bool, zeros: Collection[int] = ()) -> float:
    """A bound on how far the miter is from the identity, on the inputs that have 0 on the wires in `zeros`."""
    distance, phase = miter.error, 0.0
    for factor in miter.factors:
        pairs = zip(factor.rows, factor.columns, strict=True)
        if any(row != column and not (row in zeros and column in zeros) for row, column in pairs):
            return DIAMETER  # only wires that are 0 may change places
        inputs = factor.inputs(zeros)
        columns, identity = factor.matrix[:, inputs], np.eye(2**factor.width)[:, inputs]
        own_phase = cmath.phase(np.vdot(identity, columns))
        distance += float(np.linalg.norm(columns - cmath.exp(1j * own_phase) * identity, 2))
        phase += own_phase
    return min(DIAMETER, distance if up_to_phase else distance + abs(cmath.exp(1j * phase) - 1))


class _Move(NamedTuple):
    """One block absorbed, with those after it that need no more wires. It holds while the `old` factors do."""

    old: list[Factor]
    new: list[Factor]
    taken: dict[Leg, int]  # how many blocks have been absorbed on each leg
    error: float

    @property
    def growth(self) -> int:
        return len(self.old) - len(self.new)


class _Reduction:
    """The factors so far, and a queue of the moves that they allow. Those that leave them no wider go first."""

    def __init__(self, start: Miter, blocks: Sequence[Block], tolerance: float, most_split_error: float) -> None:
        self.tolerance = tolerance
        self.most_split_error = most_split_error
        self.error = start.error
        self.work_left = _BASE_WORK + _WORK_PER_BLOCK * len(blocks)
        self.blocks_on: dict[Leg, list[Block]] = defaultdict(list)
        for block in blocks:
            for leg in block.legs:
                self.blocks_on[leg].append(block)
        self.factor_on = {leg: factor for factor in start.factors for leg in factor.legs}
        self.taken = dict.fromkeys(self.factor_on, 0)
        self.queue: list[tuple[tuple[float, ...], int, _Move]] = []
        self.serial_numbers = count()

    def finished(self) -> Miter | None:
        self._offer_moves(self.factor_on)
        while self.queue and self.work_left > 0 and self.error <= self.tolerance:
            *_, move = heapq.heappop(self.queue)
            if all(self.factor_on[factor.legs[0]] is factor for factor in move.old):
                self.factor_on.update((leg, factor) for factor in move.new for leg in factor.legs)
                self.taken.update(move.taken)
                self.error += move.error
                self._offer_moves(move.taken)
        if self.error > self.tolerance or self._ready(self.taken, self.taken):
            return None
        return Miter(list(dict.fromkeys(self.factor_on.values())), self.error)

    def _offer_moves(self, legs: Iterable[Leg]) -> None:
        for block in self._ready(legs, self.taken):
            old = list(dict.fromkeys(self.factor_on[leg] for leg in block.legs))
            width = sum(factor.width for factor in old)
            if width <= _MOST_WIDTH:
                move = self._move(block, old)
                rank = (move.growth > 0, move.error > _ROUNDING, block.progress)
                heapq.heappush(self.queue, (rank, next(self.serial_numbers), move))

    def _ready(self, legs: Iterable[Leg], taken: Mapping[Leg, int]) -> list[Block]:
        """The blocks on these legs that are next on all their legs, each of which `taken` must count."""

        def next_on(leg: Leg) -> Block | None:
            blocks = self.blocks_on[leg]
            return blocks[taken[leg]] if leg in taken and taken[leg] < len(blocks) else None

        heads = {
            block.legs: block
            for block in map(next_on, legs)
            if block and all(next_on(leg) is block for leg in block.legs)
        }
        return list(heads.values())

    def _move(self, block: Block, old: list[Factor]) -> _Move:
        factor = reduce(Factor.beside, old)
        taken = {leg: self.taken[leg] for leg in factor.legs}
        parts: list[Factor] = []
        error = 0.0
        while True:
            factor = factor.applied(block.matrix, block.legs)
            self.work_left -= max(_LEAST_WORK, factor.tensor.size)
            for leg in block.legs:
                taken[leg] += 1
                most_error = min(self.most_split_error, self.tolerance - self.error - error)
                if factor.width > 1 and (split := factor.split_at(leg, most_error)):
                    parts.append(split.part)
                    factor = split.rest
                    error += split.error + _ROUNDINGS * EPSILON
            inside = self._ready(factor.legs, {leg: taken[leg] for leg in factor.legs})
            if len(parts) + 1 >= len(old) or not inside:
                return _Move(old, [*parts, factor], taken, error)
            others = [other for other in inside if other.legs[0][0] != block.legs[0][0]]
            block = min(others or inside, key=lambda block: block.progress)
