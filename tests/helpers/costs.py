"""Families of costs for QAOA, each as its value at every bit string, and the way from there to a sum of Z terms."""

from itertools import combinations

import numpy as np

from qimaera_cli.variational.qaoa.walsh_hadamard import walsh_hadamard


def every_spin(qubits):
    """A row for each wire, with its Z at each basis state."""
    return (1 - 2 * (np.arange(2**qubits) >> np.arange(qubits)[::-1, None] & 1)).astype(np.int8)


def labs(qubits, _):
    """The sidelobe energy of a binary sequence."""
    spins = every_spin(qubits)
    return sum((spins[:-shift] * spins[shift:]).sum(axis=0) ** 2 for shift in range(1, qubits))


def sat(qubits, rng):
    """The false clauses of a random 3-SAT formula near the threshold."""
    spins = every_spin(qubits)
    clauses = [(rng.choice(qubits, 3, replace=False), rng.choice([1, -1], (3, 1))) for _ in range(int(4.3 * qubits))]
    return sum((spins[wires] == signs).all(axis=0) for wires, signs in clauses)


def weighted_cut(qubits, rng):
    spins = every_spin(qubits)
    edges = [edge for edge in combinations(range(qubits), 2) if rng.random() < 0.5]
    return -sum(rng.lognormal() * (spins[a] != spins[b]) for a, b in edges)


def spin_glass(qubits, rng):
    """The Sherrington-Kirkpatrick model."""
    spins = every_spin(qubits)
    return sum(rng.normal() * spins[a] * spins[b] for a, b in combinations(range(qubits), 2))


def knapsack(qubits, rng):
    """Its last four wires are the slack of a capacity of 15."""
    bits = (1 - every_spin(qubits)) // 2
    weights, values = rng.integers(1, 10, (2, qubits - 4))
    return values.sum() * (np.hstack([weights, 1, 2, 4, 8]) @ bits - 15) ** 2 - values @ bits[:-4]


def portfolio(qubits, rng):
    """Half of the variance, less the return."""
    bits = (1 - every_spin(qubits)) // 2
    factors = rng.normal(size=(qubits, qubits)) / qubits**0.5
    return ((factors @ bits) ** 2).sum(axis=0) / 2 - rng.random(qubits) @ bits


def as_terms(values):
    """The text of the Hamiltonian that has these values on its diagonal."""
    qubits = len(values).bit_length() - 1
    weights, _ = walsh_hadamard(values / len(values), np.empty(len(values)))
    masks = np.flatnonzero(abs(weights) > 1e-9)
    labels = [f"{mask:0{qubits}b}".replace("0", "I").replace("1", "Z") for mask in masks]
    return "terms:\n" + "".join(f"- {weights[mask]} {label}\n" for mask, label in zip(masks, labels, strict=True))
