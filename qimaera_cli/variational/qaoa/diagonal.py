"""A sum of Z terms as a diagonal: its value at each basis state, and the phases that it gives them."""

from typing import NamedTuple

import numpy as np

from ...core.pauli import PauliSum, index_mask
from ...simulator.arrays import Array
from ...simulator.memory import fits
from ..diagonal_sum import DiagonalSum
from .walsh_hadamard import walsh_hadamard

_BYTES_PER_TRANSFORMED = 16  # a float, and its spare


class Diagonal(NamedTuple):
    """A diagonal operator, whose `values` are `levels[level_indices]`. Few levels mean few exponentials."""

    values: Array
    levels: Array  # in ascending order, for a cost
    level_indices: Array

    @staticmethod
    def of(values: Array) -> "Diagonal":
        levels = np.unique(values)
        return Diagonal(values, levels, np.searchsorted(levels, values))

    def phases(self, angle: float, scale: float, out: Array) -> Array:
        """Write `scale * exp(-i angle values)` to `out`, and return that."""
        by_level = (scale * np.exp(-1j * angle * self.levels)).astype(out.dtype)
        return np.take(by_level, self.level_indices, out=out, mode="wrap")  # the default mode would buffer `out`


def diagonal_of(terms: PauliSum, qubits: int, stored: int) -> Array:
    """The value of a sum of Z terms at each stored basis state, which is the transform of its coefficients."""
    coefficients = np.zeros(2**stored)
    for coefficient, string in terms:
        coefficients[index_mask(string.wires, qubits) % len(coefficients)] += coefficient
    values, _ = walsh_hadamard(coefficients, np.empty_like(coefficients))
    return values


def diagonal_at(states: Array, terms: PauliSum, qubits: int) -> Array:
    """The value at some basis states: term by term if they are few, or else picked from the whole diagonal."""
    if 2**qubits < len(states) * len(terms) // 4 and fits(_BYTES_PER_TRANSFORMED * 2**qubits):
        values: Array = diagonal_of(terms, qubits, qubits)[states]
        return values
    return DiagonalSum(terms, qubits).at_states(states)
