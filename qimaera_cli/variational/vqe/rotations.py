"""Excitations simulated as Givens rotations.

A Givens rotation mixes two amplitudes by a cosine and a sine. An excitation does that to many pairs of basis states at
once. If every pair lies within a sector, only the sector's amplitudes need to be held: 133 of 16,384 for water.
"""

from collections.abc import Iterable, Iterator
from itertools import starmap
from typing import NamedTuple

import numpy as np

from ...core.pauli import index_mask
from ...simulator.arrays import Array
from ...simulator.sectors.sector import Sector
from ...simulator.sectors.strings import Moves
from ...simulator.sectors.symmetries import Symmetries
from .excitations import Excitation

_BATCH = 2**14  # amplitudes


class Pairs(NamedTuple):
    """Some pairs of amplitudes that an excitation rotates, each from its first towards its second.

    With the second of each times its phase, an imaginary rotation is a real one too.
    """

    indices: Array  # two rows, with a column for each pair
    phases: Array | None

    def read(self, vector: Array) -> Array:
        amplitudes = vector.take(self.indices)
        if self.phases is not None:
            amplitudes[1] *= self.phases
        return amplitudes

    def write(self, vector: Array, amplitudes: Array) -> None:
        if self.phases is not None:
            amplitudes[1] *= self.phases.conj()
        vector[self.indices] = amplitudes


class GivensRotation(NamedTuple):
    """An excitation within a sector, as what it does to the strings of each half. That takes little memory."""

    excitation: Excitation
    sector: Sector
    moves: list[tuple[int, Moves, Moves]]  # for each block that it acts on, those of the rows and of the columns
    size: int  # the number of amplitudes that it rotates

    def batches(self) -> Iterator[Pairs]:
        """Its pairs, in batches that fit the processor's cache."""
        if not self.sector.is_divided:
            [(_, _, columns)] = self.moves
            yield self._pairs(columns.positions, columns.is_negated)
        elif self.size <= _BATCH:
            indices, is_negated = map(np.hstack, zip(*self._products(), strict=True))
            yield self._pairs(indices, is_negated)
        else:
            yield from starmap(self._pairs, self._products())

    def _products(self) -> Iterator[tuple[Array, Array]]:
        """The indices of the pairs and whether each is negated, for some rows of one block at a time."""
        for block, rows, columns in self.moves:
            ends = np.array([[block], [rows.target_block]])
            row_starts = self.sector.starts[ends] + rows.positions * self.sector.columns.sizes[ends]
            step = max(1, _BATCH // columns.positions.size)
            for first in range(0, len(rows.is_negated), step):
                chosen = slice(first, first + step)
                indices = row_starts[:, chosen, None] + columns.positions[:, None, :]
                yield indices.reshape(2, -1), (rows.is_negated[chosen, None] ^ columns.is_negated).ravel()

    def _pairs(self, indices: Array, is_negated: Array) -> Pairs:
        if self.excitation.imaginary:
            return Pairs(indices, np.where(is_negated, -1j, 1j))
        if is_negated.any():
            indices = np.where(is_negated, indices[::-1], indices)  # to swap a pair negates its angle
        return Pairs(indices, None)


def givens_rotation(sector: Sector, excitation: Excitation) -> GivensRotation | None:
    """An excitation as it acts on a sector. None if it would leave the sector, or do nothing in it."""
    if not respects(sector.symmetries, excitation):
        return None
    wires = excitation.raised, excitation.lowered, excitation.flipped, excitation.parity
    masks = [index_mask(each, sector.qubits) for each in wires]
    rows, columns = sector.rows.moves(*masks), sector.columns.moves(*masks)
    moves = [(block, rows[block], columns[block]) for block in rows if block in columns]
    size = 2 * sum(len(of_rows.is_negated) * len(of_columns.is_negated) for _, of_rows, of_columns in moves)
    return GivensRotation(excitation, sector, moves, size) if size else None


def givens_rotations(
    sector: Sector, excitations: Iterable[Excitation], is_complex: bool = False
) -> Iterator[GivensRotation]:
    """The rotations of the excitations that act within a sector. A complex Hamiltonian needs imaginary ones too."""
    for excitation in excitations:
        if rotation := givens_rotation(sector, excitation):
            yield rotation
            if is_complex:
                yield rotation._replace(excitation=excitation._replace(imaginary=True))


def respects(symmetries: Symmetries, excitation: Excitation) -> bool:
    """Whether an excitation keeps every parity and every count."""
    raised, lowered, flipped = excitation.raised, excitation.lowered, excitation.flipped
    if not symmetries.keeps_parities(index_mask(excitation.changed, symmetries.qubits)):
        return False
    return all(
        wires.isdisjoint(flipped) and len(wires.intersection(raised)) == len(wires.intersection(lowered))
        for wires in map(set, symmetries.counted)
    )
