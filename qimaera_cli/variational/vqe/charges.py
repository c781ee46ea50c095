"""The charges that a Hamiltonian conserves: weighted counts of the wires that are 1, such as a number of electrons."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from ...core.hamiltonian import Hamiltonian
from ...simulator.arrays import Array

_DIGITS = 5  # to which two totals must agree


class Charges:
    """A charge is conserved if it commutes with the Hamiltonian, which is a set of linear equations in its weights.

    A coefficient under `rounding` breaks no symmetry.
    """

    def __init__(self, hamiltonian: Hamiltonian, rounding: float) -> None:
        self.qubits = hamiltonian.qubits
        self.rounding = rounding
        is_fcidump = hamiltonian.electrons is not None
        self._equations = _molecule_equations(self.qubits) if is_fcidump else _commutators(hamiltonian)

    def counts(self, wires: Iterable[int]) -> bool:
        """Whether the number of 1s on some wires is conserved."""
        return bool(np.all(abs(self._equations[:, list(wires)].sum(axis=1)) <= self.rounding))

    def totals(self, bits: Array) -> Array:
        """A number for each row of bits, which is the same for two rows if every conserved charge is."""
        return np.round(bits @ self._generic_weights, _DIGITS)

    @cached_property
    def _generic_weights(self) -> Array:
        """Those of a random charge among the conserved, whose total tells apart any states that one of those does."""
        equations = np.vstack([self._equations, np.zeros((self.qubits, self.qubits))])  # no fewer than the unknowns
        _, sizes, directions = np.linalg.svd(equations, full_matrices=False)
        conserved = directions[sizes <= self.rounding * np.sqrt(len(equations))]
        weights: Array = conserved.T @ (conserved @ np.random.default_rng(0).normal(size=self.qubits))
        return weights


def _commutators(hamiltonian: Hamiltonian) -> Array:
    """A column for the commutator with each wire's Z, and a row for each Pauli string, without a factor of 2i."""
    qubits = hamiltonian.qubits
    rows: dict[tuple[int, int], list[float]] = defaultdict(lambda: [0.0] * qubits)  # by masks
    for coefficient, string in hamiltonian.terms:
        x, z = string.masks()
        for wire, letter in string:
            if letter != "Z":  # XZ is -iY, and YZ is iX
                rows[x, z ^ (1 << wire)][wire] += coefficient if letter == "Y" else -coefficient
    return np.array(list(rows.values())).reshape(len(rows), qubits)


def _molecule_equations(qubits: int) -> Array:
    """A molecule conserves the electrons of each spin, so a wire weighs as much as the next but one."""
    equations: Array = np.eye(qubits)[2:] - np.eye(qubits)[:-2]
    return equations
