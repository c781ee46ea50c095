"""What a Hamiltonian's terms say of single basis states, with no vector and no matrix."""

import numpy as np

from ...core.hamiltonian import Hamiltonian
from ...simulator.arrays import Array, signs_of
from ..diagonal_sum import DiagonalSum


class BasisEnergies:
    """The energies of basis states, and the gains of single rotations from them."""

    def __init__(self, hamiltonian: Hamiltonian) -> None:
        self._diagonal = DiagonalSum(hamiltonian.terms, hamiltonian.qubits)
        by_flips = hamiltonian.terms.by_x_mask(hamiltonian.qubits)
        del by_flips[0]
        self._flips = np.array(list(by_flips), np.int64)
        others = [term for terms in by_flips.values() for term in terms]
        self._factors = np.array([factor for factor, _ in others], complex)
        self._z_masks = np.array([z_mask for _, z_mask in others], np.int64)
        self._firsts = np.cumsum([0, *map(len, by_flips.values())])[:-1]  # where the terms of each flip begin

    def energies(self, states: Array) -> Array:
        return self._diagonal.at_states(states)

    def gain(self, state: int) -> float:
        """The sum of what each rotation into one other basis state would gain, if it were tuned alone.

        For weak couplings this is the correlation energy to second order. For strong ones it is more.
        """
        if not len(self._flips):
            return 0.0
        couplings = abs(np.add.reduceat(self._factors * signs_of(self._z_masks, state), self._firsts))
        flips, couplings = self._flips[couplings > 0], couplings[couplings > 0]
        energies = self.energies(np.hstack([state, state ^ flips]))
        half_gaps = abs(energies[1:] - energies[0]) / 2
        return float(np.sum(np.hypot(half_gaps, couplings) - half_gaps))
