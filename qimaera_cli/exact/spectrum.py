"""A Hamiltonian's lowest levels with given quantum numbers, of any spatial symmetry. For a molecule this is full CI."""

from typing import NamedTuple

import numpy as np

from ..core import limits
from ..core.diagnostic import QimError
from ..core.hamiltonian import Hamiltonian
from ..core.jordan_wigner import spin_squared, spin_squared_eigenvalue
from ..core.pauli import PauliSum, index_mask
from ..simulator.arrays import Array
from ..simulator.sectors.operators import operator_in
from ..simulator.sectors.sector import Sector, sector_of, sectors_within
from ..simulator.sectors.symmetries import Symmetries, symmetries_of
from ..transform.blas_threads import one_blas_thread
from ..variational.vqe.quantum_numbers import QuantumNumbers
from .lanczos import LANCZOS_VECTORS, Eigensolver, TooCostly

_AMPLITUDES_PER_WORK = 60  # so that the default limit on work allows a few seconds, however quick the search was
_SEARCH_MULTIPLE = 2  # the solution may also take this many times the work of the search
_RESIDUAL = 1e-7  # as a share of the largest coefficient
_SPARE_VECTORS = 6  # beside ARPACK's and those found: the operators' tables, and the copies of a product
_UNDIVIDED_UP_TO = 10_000  # states: with no more, an operator for each sector takes longer to build than it saves
_MOST_PARITIES = 5  # a molecule has those of its two spins, and three reflections. More would only make tiny sectors.
_SPIN_ROUNDING = 1e-6  # in the expectation of S^2
_FIRST_PENALTY = 0.1  # on a unit of S^2, as a share of the largest coefficient
_PENALTY_GROWTH = 5


class Level(NamedTuple):
    energy: float
    spin_squared: float | None


class Spectrum(NamedTuple):
    """The lowest levels that were asked for, with a degenerate one repeated."""

    levels: list[Level]
    lowest_of_any_spin: Level  # with the same spin along z


def solve(hamiltonian: Hamiltonian, numbers: QuantumNumbers, count: int, search_work: int) -> Spectrum | None:
    """The `count` lowest levels, or None if they would take much more work than the search, or too much memory."""
    budget = max(_AMPLITUDES_PER_WORK * limits.WORK.value, _SEARCH_MULTIPLE * search_work)
    solver = Eigensolver(budget, _RESIDUAL * hamiltonian.largest_coefficient)
    try:
        solver.require_room(numbers._replace(multiplicity=None).dimension(hamiltonian.qubits))
        with one_blas_thread():
            return _Problem(hamiltonian, numbers, count, solver).spectrum()
    except (TooCostly, MemoryError):
        return None
    except QimError as error:
        if error.codes != {"limit"}:
            raise
        return None


class _Problem:
    """The eigenvalue problem among all the basis states with the right numbers of electrons."""

    def __init__(self, hamiltonian: Hamiltonian, numbers: QuantumNumbers, count: int, solver: Eigensolver) -> None:
        self.count = count
        self.solver = solver
        self.multiplicity = numbers.multiplicity
        self.scale = hamiltonian.largest_coefficient
        self.constant = hamiltonian.terms.constant
        self.terms = [(coefficient, string) for coefficient, string in hamiltonian.terms if string]
        self.spin_terms = _spin_terms(numbers)
        with_spin = hamiltonian._replace(terms=self._with_spin(self.scale))
        self.sectors = _sectors(with_spin, numbers, LANCZOS_VECTORS + count + _SPARE_VECTORS)

    def spectrum(self) -> Spectrum:
        """The lowest levels that have the right spin.

        With a multiplicity, the spin along z is the greatest that it has, so the only other spins are higher. A penalty
        on S^2 lifts them. Once the lowest levels all have the right spin, they are the lowest that have it.
        """
        levels = self._levels(penalty=0)
        lowest = levels[0]
        penalty = _FIRST_PENALTY * self.scale
        while not all(map(self._has_right_spin, levels)):
            levels = self._levels(penalty)
            penalty *= _PENALTY_GROWTH
        return Spectrum(levels, lowest)

    def _has_right_spin(self, level: Level) -> bool:
        if self.multiplicity is None:
            return True
        assert level.spin_squared is not None
        return level.spin_squared < spin_squared_eigenvalue(self.multiplicity) + _SPIN_ROUNDING

    def _levels(self, penalty: float) -> list[Level]:
        """The lowest eigenstates of H + penalty S^2, with their energies under H alone."""
        terms = self._with_spin(penalty)
        norm = self.scale + sum(abs(coefficient) for coefficient, _ in terms)
        blocks = [operator_in(sector, terms) for sector in self.sectors]
        levels = []
        for value, vector, block in self.solver.lowest(blocks, norm, self.count):
            spin = self._spin_squared(self.sectors[block], vector)
            levels.append(Level(self.constant + value - penalty * (spin or 0), spin))
        return levels

    def _with_spin(self, weight: float) -> PauliSum:
        """H + weight S^2, with no constant from H."""
        weighted = [(weight * coefficient, string) for coefficient, string in self.spin_terms if weight]
        return PauliSum.of(self.terms + weighted)

    def _spin_squared(self, sector: Sector, vector: Array) -> float | None:
        if not self.spin_terms:
            return None
        return float(np.vdot(vector, operator_in(sector, self.spin_terms) @ vector).real)


def _spin_terms(numbers: QuantumNumbers) -> PauliSum:
    """S^2, or no terms if nothing was asked of the spin."""
    if numbers.ms2 is None:
        return PauliSum()
    assert numbers.up_wires is not None and numbers.down_wires is not None
    return spin_squared(numbers.up_wires, numbers.down_wires)


def _sectors(hamiltonian: Hamiltonian, numbers: QuantumNumbers, vectors: int) -> list[Sector]:
    """All the basis states with the right numbers. If they are many, spatial symmetries divide them."""
    qubits = hamiltonian.qubits
    counts = numbers.counts(qubits)
    ones = [wire for wires, count in counts.items() for wire in wires[:count]]
    whole = sector_of(Symmetries(qubits, tuple(counts)), index_mask(ones, qubits), vectors)
    if whole.size <= _UNDIVIDED_UP_TO:
        return [whole]
    symmetries = symmetries_of(hamiltonian, counts)
    return sectors_within(whole, symmetries._replace(parities=symmetries.parities[:_MOST_PARITIES]))
