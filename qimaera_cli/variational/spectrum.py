"""What a Hamiltonian conserves, the sectors that it never leaves, and their lowest energies by linear algebra."""

from collections import defaultdict
from collections.abc import Iterable
from math import comb
from typing import Any, NamedTuple

import numpy as np

from ..core import limits
from ..core.problems import Hamiltonian, PauliString, pauli_product
from ..simulator.arrays import Array
from ..simulator.memory import available_memory

_DENSE_UP_TO = 300  # states
_MOST_STATES = 2**20
_A_UNIT = 200  # entries of the matrix for a unit of work
_NOISE = 1e-10  # of the largest weight: a coupling under this joins no sectors


def conserves(hamiltonian: Hamiltonian) -> bool:
    """Whether the number of 1s never changes: the operator commutes with the sum of all Zs."""
    commutator: dict[PauliString, complex] = defaultdict(complex)
    for weight, string in hamiltonian.terms:
        for wire, letter in string:
            if letter != "Z":
                sign, changed = pauli_product((*string, (wire, "Z")))
                commutator[changed] += sign * weight
    return all(abs(weight) <= 1e-7 * largest_weight(hamiltonian) for weight in commutator.values())


def largest_weight(hamiltonian: Hamiltonian) -> float:
    return max((abs(weight) for weight, string in hamiltonian.terms if string), default=1.0)


def mask(wires: Iterable[int], qubits: int) -> int:
    return sum(1 << qubits - 1 - wire for wire in wires)


def signs_of(states: Array, wires: int) -> Array:
    return 1.0 - 2.0 * (np.bitwise_count(states & wires) & 1)  # type: ignore[no-any-return]


def places_in(states: Array, wanted: Array) -> tuple[Array, Array]:
    """Where each is among the sorted states, and whether it is there at all."""
    places = np.searchsorted(states, wanted) % len(states)
    return places, states[places] == wanted


class Sector(NamedTuple):
    """Some basis states in ascending order, and the Hamiltonian's sparse matrix among them."""

    states: Array
    matrix: Any

    def only(self, places: Array) -> "Sector":
        return Sector(self.states[places], self.matrix[places][:, places])

    def lowest_state(self) -> int:
        """The last of those that are equal but for rounding, which has its 1s first."""
        diagonal = self.matrix.diagonal().real
        return int(self.states[diagonal <= diagonal.min() + 1e-9 * np.ptp(diagonal)][-1])

    def lowest_energy(self) -> float:
        from scipy.sparse.linalg import eigsh

        if len(self.states) <= _DENSE_UP_TO:
            return float(np.linalg.eigvalsh(self.matrix.toarray())[0])
        start = np.random.default_rng(0).normal(size=len(self.states))
        return float(eigsh(self.matrix, k=1, which="SA", v0=start, ncv=40, tol=1e-12, return_eigenvectors=False)[0])


def _with_ones(qubits: int, ones: int) -> Array:
    by_count = {0: np.zeros(1, np.int64)}
    for bit in range(qubits):
        none, counts = np.zeros(0, np.int64), range(max(0, ones - (qubits - 1 - bit)), ones + 1)
        by_count = {k: np.hstack([by_count.get(k, none), by_count.get(k - 1, none) | 1 << bit]) for k in counts}
    return by_count[ones]


def space_of(hamiltonian: Hamiltonian, electrons: int | None) -> Sector | None:
    """The states with that many 1s, if a number is given. None if they are too many."""
    qubits, by_flips = hamiltonian.qubits, defaultdict[int, list[tuple[complex, int]]](list, {0: []})
    count = 0 if qubits > 62 else 2**qubits if electrons is None else comb(qubits, electrons)
    for weight, string in hamiltonian.terms if count else ():
        flips, signs = (mask((wire for wire, letter in string if letter != other), qubits) for other in "ZX")
        by_flips[flips].append((weight * (1, 1j, -1, -1j)[(flips & signs).bit_count() % 4], signs))
    is_too_large = count * (400 + 60 * len(by_flips)) > available_memory() or count > _MOST_STATES
    if not count or is_too_large or count * len(hamiltonian.terms) > _A_UNIT * limits.WORK.value:
        return None
    from scipy.sparse import csr_array

    states = np.arange(count) if electrons is None else _with_ones(qubits, electrons)
    entries = []
    for flips, terms in by_flips.items():
        rows, inside = places_in(states, states ^ flips)
        sources = states[inside]
        values = sum((weight * signs_of(sources, signs) for weight, signs in terms), np.zeros(len(sources)))
        kept = np.flatnonzero(values)
        entries.append((values[kept], rows[inside][kept], np.flatnonzero(inside)[kept]))
    values, rows, columns = map(np.concatenate, zip(*entries, strict=True))
    return Sector(states, csr_array((values, (rows, columns)), shape=(count, count)))


class Spectrum:
    """Every symmetry that basis states respect, such as spin or a molecule's reflections, parts them into sectors."""

    def __init__(self, space: Sector, scale: float) -> None:
        from scipy.sparse.csgraph import connected_components

        self.space, sizes = space, abs(space.matrix)
        count, self.labels = connected_components(sizes > _NOISE * scale, directed=False)
        diagonal, floors = space.matrix.diagonal().real, np.full(count, np.inf)
        np.minimum.at(floors, self.labels, diagonal - (sizes.sum(axis=1) - abs(diagonal)))  # Gershgorin's bound
        energies: dict[int, float] = {}
        self.exact, slack = np.inf, 1e-8 * scale
        for label in np.argsort(floors, kind="stable"):
            if floors[label] < self.exact - slack:
                energies[label] = space.only(np.flatnonzero(self.labels == label)).lowest_energy()
                self.exact = min(self.exact, energies[label])
        self.is_lowest = np.isin(self.labels, [key for key, each in energies.items() if each <= self.exact + slack])

    @staticmethod
    def of(hamiltonian: Hamiltonian, electrons: int | None) -> "Spectrum | None":
        space = space_of(hamiltonian, electrons)
        return space and Spectrum(space, largest_weight(hamiltonian))

    def around(self, state: int) -> Sector:
        return self.space.only(np.flatnonzero(self.labels == self.labels[np.searchsorted(self.space.states, state)]))

    def starts(self, reference: int | None) -> list[int]:
        """Basis states from which the ground state can be reached: the reference if it is one, and the lowest."""
        ground = self.space.only(np.flatnonzero(self.is_lowest))
        return list(dict.fromkeys([reference] * (reference in ground.states) + [ground.lowest_state()]))  # type: ignore[arg-type]
