"""A Hamiltonian's lowest levels with given quantum numbers, of any spatial symmetry. For a molecule this is full CI."""

from typing import NamedTuple

import numpy as np

from ..core import limits
from ..core.diagnostic import QimError
from ..core.hamiltonian import Hamiltonian
from ..core.jordan_wigner import spin_squared
from ..core.pauli import PauliSum, index_mask
from ..simulator.sectors.operators import operator_in
from ..simulator.sectors.sector import Sector, sector_of
from ..simulator.sectors.symmetries import Symmetries
from ..transform.blas_threads import one_blas_thread
from ..variational.vqe.quantum_numbers import QuantumNumbers
from ..variational.vqe.spectrum import largest_coefficient
from .lanczos import LANCZOS_VECTORS, Eigensolver, TooCostly

_AMPLITUDES_PER_WORK = 25  # so that the default limit on work allows a few seconds, however quick the search was
_SEARCH_MULTIPLE = 2  # the solution may also take this many times the work of the search
_RESIDUAL = 1e-7  # as a share of the largest coefficient
_SPARE_VECTORS = 6  # beside ARPACK's and those found: the operators' tables, and the copies of a product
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
    allowance = max(_AMPLITUDES_PER_WORK * limits.WORK.value, _SEARCH_MULTIPLE * search_work)
    solver = Eigensolver(allowance, _RESIDUAL * _scale(hamiltonian))
    try:
        solver.require_work(numbers._replace(multiplicity=None).dimension(hamiltonian.qubits), count)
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
        self.scale = _scale(hamiltonian)
        self.constant = hamiltonian.terms.constant
        self.terms = [(coefficient, string) for coefficient, string in hamiltonian.terms if string]
        self.sector = _sector(hamiltonian.qubits, numbers, LANCZOS_VECTORS + count + _SPARE_VECTORS)
        self.spin_terms = _spin_terms(numbers)
        self.spin = operator_in(self.sector, self.spin_terms) if self.spin_terms else None

    def spectrum(self) -> Spectrum:
        """With a multiplicity, the spin along z is the greatest that it has, so the only other spins are higher.

        A penalty on S^2 lifts them. Once the lowest levels all have the right spin, they are the lowest that have it.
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
        return level.spin_squared < (self.multiplicity**2 - 1) / 4 + _SPIN_ROUNDING

    def _levels(self, penalty: float) -> list[Level]:
        """The lowest eigenstates of H + penalty S^2, with their energies under H alone."""
        penalties = [(penalty * coefficient, string) for coefficient, string in self.spin_terms if penalty]
        terms = PauliSum.of(self.terms + penalties)
        norm = self.scale + sum(abs(coefficient) for coefficient, _ in terms)
        levels = []
        for value, vector in self.solver.lowest(operator_in(self.sector, terms), norm, self.count):
            spin = float(np.vdot(vector, self.spin @ vector).real) if self.spin else None
            levels.append(Level(self.constant + value - penalty * (spin or 0), spin))
        return levels


def _scale(hamiltonian: Hamiltonian) -> float:
    return largest_coefficient(hamiltonian) or 1.0


def _spin_terms(numbers: QuantumNumbers) -> PauliSum:
    """S^2, or no terms if nothing was asked of the spin."""
    if numbers.ms2 is None:
        return PauliSum()
    assert numbers.up_wires is not None and numbers.down_wires is not None
    return spin_squared(numbers.up_wires, numbers.down_wires)


def _sector(qubits: int, numbers: QuantumNumbers, vectors: int) -> Sector:
    counts = numbers.counts(qubits)
    ones = [wire for wires, count in counts.items() for wire in wires[:count]]
    return sector_of(Symmetries(qubits, tuple(counts)), index_mask(ones, qubits), vectors)
