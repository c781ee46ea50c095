"""A sum of products of Zs, and its value at some basis states."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ..core.pauli import PauliSum, index_mask
from ..simulator.arrays import Array, signs_of


class DiagonalSum:
    """The terms of a Pauli sum that have no X or Y. They alone give its expectation in a basis state."""

    def __init__(self, terms: PauliSum, qubits: int) -> None:
        self._terms = [term for term in terms if not term.string.x_wires]
        self._qubits = qubits

    def at_states(self, states: Array) -> Array:
        """The value at basis states that are given as integers. It goes term by term, so they may be millions."""
        values = np.zeros(states.shape)
        for (coefficient, _), mask in zip(self._terms, self._masks, strict=True):
            values += coefficient * signs_of(states, mask)
        return values

    def at_bits(self, bits: Array) -> Array:
        """The value at each row of bits, which may be of any width."""
        parities = (bits @ self._has_z) & 1
        values: Array = (1.0 - 2 * parities) @ self._coefficients
        return values

    def at_outcomes(self, outcomes: Sequence[str]) -> Array:
        return self.at_bits(rows_of_bits(outcomes, self._qubits))

    @cached_property
    def _masks(self) -> list[int]:
        return [index_mask(string.wires, self._qubits) for _, string in self._terms]

    @cached_property
    def _coefficients(self) -> Array:
        return np.array([coefficient for coefficient, _ in self._terms], float)

    @cached_property
    def _has_z(self) -> Array:
        """A row for each wire, and a column for each term."""
        has_z = np.zeros((self._qubits, len(self._terms)), np.uint8)
        for column, (_, string) in enumerate(self._terms):
            for wire, _ in string:
                has_z[wire, column] = 1
        return has_z


def rows_of_bits(outcomes: Sequence[str], width: int) -> Array:
    """A row for each bit string, with its first `width` bits."""
    digits = "".join(outcome[:width] for outcome in outcomes).encode()
    return (np.frombuffer(digits, np.uint8) - ord("0")).reshape(len(outcomes), width)
