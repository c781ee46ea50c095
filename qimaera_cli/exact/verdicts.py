"""What an energy of VQE is held to: a tolerance on its error, or with no exact energy, a bound."""

import numpy as np

from ..core.hamiltonian import Hamiltonian
from ..variational.diagonal_sum import DiagonalSum
from ..variational.vqe.quantum_numbers import QuantumNumbers

CHEMICAL_ACCURACY = 1.6e-3  # hartree, which is 1 kcal/mol

# These are shares of the largest coefficient.
_LEAST_TOLERANCE = 1e-6
_MOST_TOLERANCE = 0.05

_SAMPLED_STATES = 64


def tolerance_for(hamiltonian: Hamiltonian) -> float:
    """The largest error of an accurate energy: chemical accuracy, unless the units are far from hartree."""
    scale = hamiltonian.largest_coefficient
    return min(max(CHEMICAL_ACCURACY, _LEAST_TOLERANCE * scale), _MOST_TOLERANCE * scale)


def upper_bound(hamiltonian: Hamiltonian, numbers: QuantumNumbers) -> float:
    """A bound on the lowest energy that takes no diagonalising: the least among some random basis states.

    With a multiplicity, each has its down electrons in orbitals that have an up one too, so it has exactly that spin.
    """
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 2, (_SAMPLED_STATES, hamiltonian.qubits))
    counts = numbers.counts(hamiltonian.qubits)
    if counts:
        width = len(next(iter(counts)))
        order = rng.random((_SAMPLED_STATES, width)).argsort(axis=1)  # in which the wires of each set are filled
        for wires, count in counts.items():
            bits[:, wires] = order < count
    return float(DiagonalSum(hamiltonian.terms, hamiltonian.qubits).at_bits(bits).min())
