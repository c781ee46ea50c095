"""The charges that a Hamiltonian conserves: sums of Z strings, such as the number of electrons or the spin along z."""

from collections.abc import Iterable, Sequence
from functools import cached_property

import numpy as np

from ...core.hamiltonian import Hamiltonian
from ...core.pauli import index_mask
from ...simulator.arrays import Array, signs_of

_PRINTED_ROUNDING = 1e-7  # of the largest coefficient: a file may have only some eight digits, so terms cancel this far
_DIGITS = 5  # to which two values of a charge must agree
_MOST_ENTRIES = 2**24  # in the equations


class Charges:
    """A Hamiltonian's conserved charges. That one commutes with it is a set of linear equations in its weights."""

    def __init__(self, hamiltonian: Hamiltonian) -> None:
        self.hamiltonian = hamiltonian
        self.qubits = hamiltonian.qubits
        self.rounding = _PRINTED_ROUNDING * hamiltonian.largest_coefficient  # a smaller term breaks no symmetry

    def conserves_count(self, wires: Iterable[int]) -> bool:
        """Whether the number of 1s on some wires is conserved."""
        return bool(np.all(abs(self._of_wires[:, list(wires)].sum(axis=1)) <= self.rounding))

    def values_for(self, states: Array) -> Array:
        """A number for each basis state, which is the same for two of them if every conserved charge is."""
        masks, weights = self._generic_charge
        return np.round(signs_of(states[:, None], masks) @ weights, _DIGITS)

    @cached_property
    def _wire_masks(self) -> list[int]:
        return [index_mask([wire], self.qubits) for wire in range(self.qubits)]

    @cached_property
    def _of_wires(self) -> Array:
        """The equations for a sum of single Zs. An FCIDUMP's say that all wires of one spin weigh the same."""
        if self.hamiltonian.electrons is None:
            return _commutators(self.hamiltonian, self._wire_masks)
        equations: Array = np.eye(self.qubits)[2:] - np.eye(self.qubits)[:-2]
        return equations

    @cached_property
    def _generic_charge(self) -> tuple[Array, Array]:
        """The masks and weights of a random conserved charge, which tells apart any states that another does.

        In the parity and Bravyi-Kitaev mappings, the electrons are counted by Z strings that are among the terms.
        """
        masks, equations = self._wire_masks, self._of_wires
        if not self.conserves_count(range(self.qubits)):
            diagonal = [string.wires for _, string in self.hamiltonian.terms if string and not string.x_wires]
            longer = list(dict.fromkeys([*masks, *(index_mask(wires, self.qubits) for wires in diagonal)]))
            if len(self.hamiltonian.terms) * len(longer) ** 2 <= _MOST_ENTRIES:
                masks, equations = longer, _commutators(self.hamiltonian, longer)
        no_fewer_than_unknowns = np.vstack([equations, np.zeros((len(masks), len(masks)))])
        _, sizes, directions = np.linalg.svd(no_fewer_than_unknowns, full_matrices=False)
        conserved = directions[sizes <= self.rounding * np.sqrt(len(no_fewer_than_unknowns))]
        return np.array(masks, np.int64), conserved.T @ (conserved @ np.random.default_rng(0).normal(size=len(masks)))


def _commutators(hamiltonian: Hamiltonian, z_masks: Sequence[int]) -> Array:
    """A column for the commutator with each Z string, and a row for each X**x * Z**z in them, but for a factor.

    The real and the imaginary terms never share a row, so a term's sign is all of its phase that matters.
    """
    rows: dict[tuple[int, int], int] = {}
    entries = []
    for x_mask, terms in hamiltonian.terms.by_x_mask(hamiltonian.qubits).items():
        anticommuting = [(column, mask) for column, mask in enumerate(z_masks) if (mask & x_mask).bit_count() % 2]
        for factor, z_mask in terms:
            weight = factor.real + factor.imag
            entries += [(rows.setdefault((x_mask, z_mask ^ mask), len(rows)), k, weight) for k, mask in anticommuting]
    equations = np.zeros((len(rows), len(z_masks)))
    for row, column, weight in entries:
        equations[row, column] += weight
    return equations
