"""Strings: the values that a sector's basis states take on half of the wires, such as the orbitals of one spin.

A string is held as a basis state of all the wires, with 0 on those of the other half.
"""

from collections.abc import Sequence
from math import comb, prod
from typing import NamedTuple

import numpy as np

from ...core.bits import members
from ..arrays import Array, locate, signs_of
from .symmetries import Symmetries, reduced_basis


class Moves(NamedTuple):
    """Where an excitation takes some strings of one block. They are given by their positions within their blocks."""

    target_block: int
    positions: Array  # a row for the sources, and one for their targets
    is_negated: Array


class Strings:
    """The strings on the wires of a mask, in blocks. Those of a block pair with the same strings of the other half."""

    def __init__(self, mask: int, values: Array, blocks: Array) -> None:
        self.mask = mask
        self.values = values  # in ascending order
        self.blocks = blocks  # the block of each
        self.sizes = np.bincount(blocks)
        order = np.argsort(blocks, kind="stable")
        self.members = np.split(order, np.cumsum(self.sizes)[:-1])  # for each block, the indices of its strings
        self.positions = np.empty_like(order)  # of each string within its block
        self.positions[order] = np.concatenate([np.arange(size) for size in self.sizes])
        self._moves: dict[tuple[int, ...], dict[int, Moves]] = {}

    def locate(self, wanted: Array) -> tuple[Array, Array]:
        """The index of each wanted string, and whether it is there at all."""
        return locate(self.values, wanted)

    def moves(self, raised: int, lowered: int, flipped: int, parity: int) -> dict[int, Moves]:
        """This half's part of an excitation, for each block. Many excitations share one, so it is kept."""
        key = tuple(mask & self.mask for mask in (raised, lowered, flipped, parity))
        if key not in self._moves:
            self._moves[key] = self._found_moves(*key)
        return self._moves[key]

    def _found_moves(self, raised: int, lowered: int, flipped: int, parity: int) -> dict[int, Moves]:
        sources = np.flatnonzero((self.values & (raised | lowered)) == lowered)
        targets, is_inside = self.locate(self.values[sources] ^ (raised | lowered | flipped))
        ends = np.array([sources[is_inside], targets[is_inside]])
        moves = {}
        for block in np.flatnonzero(np.bincount(self.blocks[ends[0]])).tolist():
            # Unlike indexing, `compress` keeps each row contiguous.
            chosen = ends.compress(self.blocks[ends[0]] == block, axis=1)
            is_negated = signs_of(self.values[chosen[0]], parity) < 0
            moves[block] = Moves(int(self.blocks[chosen[1, 0]]), self.positions[chosen], is_negated)
        return moves


class Candidates:
    """The strings on a mask that a sector may need: those that its counts allow, or its parities if they are fewer."""

    def __init__(self, symmetries: Symmetries, reference: int, mask: int) -> None:
        self._start = reference & mask
        self._flips = list(reduced_basis(flips & mask for flips in symmetries.flips()).values())
        self._parts = [(_bits(part & mask), _ones_within(part, mask, reference)) for part in symmetries.counted_masks]
        uncounted = _bits(mask & ~sum(symmetries.counted_masks))
        self._parts.append((uncounted, range(len(uncounted) + 1)))
        by_counts = prod(sum(comb(len(bits), count) for count in ones) for bits, ones in self._parts)
        self.count: int = min(by_counts, 2 ** len(self._flips))

    def listed(self) -> Array:
        """The strings, in ascending order."""
        if self.count == 2 ** len(self._flips):
            strings = np.array([self._start], np.int64)
            for flips in self._flips:
                strings = np.hstack([strings, strings ^ flips])
        else:
            strings = np.zeros(1, np.int64)
            for bits, ones in self._parts:
                strings = (strings[:, None] | _with_ones(bits, ones)).ravel()
        return np.sort(strings)


def states_with_ones(qubits: int, ones: int) -> Array:
    """The basis states with so many 1s, in ascending order."""
    return _with_ones(_bits(2**qubits - 1), range(ones, ones + 1))


def _bits(mask: int) -> list[int]:
    return [1 << position for position in members(mask)]


def _ones_within(counted: int, mask: int, reference: int) -> range:
    """How many of the reference's 1s on some counted wires can lie within a mask, as the rest must fit outside it."""
    ones = (reference & counted).bit_count()
    return range(max(0, ones - (counted & ~mask).bit_count()), min(ones, (counted & mask).bit_count()) + 1)


def _with_ones(bits: Sequence[int], ones: range) -> Array:
    """The sums of so many of these bits, built a bit at a time from the shorter sums that can still get enough."""
    nothing = np.zeros(0, np.int64)
    by_count = {0: np.zeros(1, np.int64)}
    for done, bit in enumerate(bits, start=1):
        by_count = {
            count: np.hstack([by_count.get(count, nothing), by_count.get(count - 1, nothing) | bit])
            for count in range(max(0, ones.start - (len(bits) - done)), ones.stop)
        }
    return np.hstack([by_count[count] for count in ones])
