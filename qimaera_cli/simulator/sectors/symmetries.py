"""The symmetries that basis states respect, found from a Hamiltonian's terms alone.

The parities are the Z2 symmetries of Bravyi, Gambetta, Mezzacapo and Temme (arXiv:1701.08213). They include a
molecule's reflections, so its point group need not be known by name.
"""

from collections.abc import Iterable
from math import comb, prod
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core.hamiltonian import Hamiltonian
from ...core.pauli import index_mask
from ..arrays import Array

Wires: TypeAlias = tuple[int, ...]

_NEGLIGIBLE = 1e-10  # of the largest coefficient: a smaller term is rounding error, and breaks no symmetry


class Symmetries(NamedTuple):
    """What all the states of a sector share: their number of 1s on some sets of wires, and its parity on others."""

    qubits: int
    counted: tuple[Wires, ...] = ()  # disjoint sets: none, all the wires, or a molecule's up wires and its down wires
    parities: tuple[int, ...] = ()  # as index masks

    @property
    def counted_masks(self) -> list[int]:
        return [index_mask(wires, self.qubits) for wires in self.counted]

    def values_for(self, states: Array) -> Array:
        """A row for each basis state, with its counts and then its parities."""
        masks = np.array([*self.counted_masks, *self.parities], np.int64)
        values: Array = np.bitwise_count(states[:, None] & masks).astype(np.int8)
        values[:, len(self.counted) :] &= 1
        return values

    def values_left(self, total: Array, states: Array) -> Array:
        """The values that the other wires must have, for those and each of these states to have the `total`."""
        values: Array = total - self.values_for(states)
        values[:, len(self.counted) :] &= 1
        return values

    def estimated_size(self, reference: int) -> int:
        """About how many states a sector has, if each parity that does not follow from the counts halves them."""
        counted = self.counted_masks
        by_counts = prod(comb(mask.bit_count(), (mask & reference).bit_count()) for mask in counted)
        uncounted = self.qubits - sum(counted).bit_count()
        halvings = len(reduced_basis([*counted, *self.parities])) - len(reduced_basis(counted))
        return (by_counts << uncounted) >> halvings

    def keeps_parities(self, flipped: int) -> bool:
        """Whether flipping the wires of a mask keeps every parity."""
        return not any((flipped & parity).bit_count() % 2 for parity in self.parities)

    def flips(self) -> list[int]:
        """A basis of the bit flips that keep every parity."""
        return null_space(self.parities, self.qubits)


def symmetries_of(hamiltonian: Hamiltonian, counted: Iterable[Wires] = ()) -> Symmetries:
    """The counts that are given, and each parity that commutes with every term of a Hamiltonian."""
    qubits = hamiltonian.qubits
    floor = _NEGLIGIBLE * hamiltonian.largest_coefficient
    flips = {string.x_wires for coefficient, string in hamiltonian.terms if abs(coefficient) > floor}
    parities = null_space([index_mask(wires, qubits) for wires in flips], qubits)
    return Symmetries(qubits, tuple(map(tuple, counted)), tuple(parities))


def reduced_basis(masks: Iterable[int]) -> dict[int, int]:
    """A basis of the span of some masks over GF(2). Each is under its pivot, its highest bit, which no other has."""
    basis: dict[int, int] = {}
    for mask in masks:
        for pivot, member in basis.items():
            if mask & pivot:
                mask ^= member
        if mask:
            highest = 1 << (mask.bit_length() - 1)
            basis = {pivot: member ^ mask if member & highest else member for pivot, member in basis.items()}
            basis[highest] = mask
    return basis


def null_space(masks: Iterable[int], bits: int) -> list[int]:
    """A basis of the masks that share an even number of bits with each of these."""
    basis = reduced_basis(masks)
    free = [1 << bit for bit in range(bits) if 1 << bit not in basis]
    return [bit | sum(pivot for pivot, member in basis.items() if member & bit) for bit in free]
