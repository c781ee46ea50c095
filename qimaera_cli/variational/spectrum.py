"""What a Hamiltonian conserves, and its lowest energy by linear algebra."""

from collections import defaultdict
from collections.abc import Container

import numpy as np

from ..core.problems import Hamiltonian, PauliString, pauli_product
from ..simulator.arrays import Array

_MOST_QUBITS, _MOST_ENTRIES, _DENSE_UP_TO = 24, 2**25, 512


def conserves(hamiltonian: Hamiltonian, wires: Container[int]) -> bool:
    """Whether the number of 1s on some wires never changes: the operator commutes with their sum of Zs."""
    commutator: dict[PauliString, complex] = defaultdict(complex)
    for weight, string in hamiltonian.terms:
        for wire, letter in string:
            if letter != "Z" and wire in wires:
                sign, changed = pauli_product((*string, (wire, "Z")))
                commutator[changed] += sign * weight
    largest = max((abs(weight) for weight, _ in hamiltonian.terms), default=0)
    return all(abs(weight) <= 1e-7 * largest for weight in commutator.values())


def _mask(string: PauliString, letters: str, qubits: int) -> int:
    return sum(1 << (qubits - 1 - wire) for wire, letter in string if letter in letters)


def columns(hamiltonian: Hamiltonian, states: Array) -> dict[int, Array]:
    """For each set of qubits that some terms flip: the amplitude with which each basis state goes there."""
    found: dict[int, Array] = {}
    for weight, string in hamiltonian.terms:
        flips, signs = (_mask(string, letters, hamiltonian.qubits) for letters in ("XY", "YZ"))
        factor = weight * (1, 1j, -1, -1j)[(flips & signs).bit_count() % 4]
        found[flips] = found.get(flips, 0) + np.where(np.bitwise_count(states & signs) & 1, -factor, factor)
    return found


def lowest_energy(hamiltonian: Hamiltonian, electrons: int | None) -> float | None:
    """Among the states with that many 1s, if a number is given. None if the problem is too wide."""
    if hamiltonian.qubits > _MOST_QUBITS:
        return None
    states = np.arange(2**hamiltonian.qubits)
    states = states if electrons is None else states[np.bitwise_count(states) == electrons]
    flip_sets = {_mask(string, "XY", hamiltonian.qubits) for _, string in hamiltonian.terms}
    if len(flip_sets) * len(states) > _MOST_ENTRIES:
        return None
    if flip_sets <= {0}:
        return float(np.min(columns(hamiltonian, states).get(0, 0.0)))
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import eigsh

    entries = []
    for flips, amplitudes in columns(hamiltonian, states).items():
        rows = np.searchsorted(states, states ^ flips) % len(states)
        kept = np.flatnonzero((states[rows] == states ^ flips) & (amplitudes != 0))
        entries.append((amplitudes[kept], rows[kept], kept))
    values, rows, sources = map(np.concatenate, zip(*entries, strict=True))
    matrix = csr_array((values, (rows, sources)), shape=(len(states), len(states)))
    if len(states) <= _DENSE_UP_TO:
        return float(np.linalg.eigvalsh(matrix.toarray())[0])
    start = np.random.default_rng(0).normal(size=len(states))
    return float(eigsh(matrix, k=1, which="SA", v0=start, return_eigenvectors=False)[0])
