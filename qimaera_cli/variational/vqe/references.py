"""The basis states from which VQE starts: Hartree-Fock, and the lowest of each symmetry.

An ansatz keeps the symmetries of its reference, and nothing tells beforehand which of them the lowest state has. So
there is a reference for each symmetry class, found by a beam search on the energies of basis states. Two basis states
are of one class if they agree in every conserved parity and charge, and in their number of open shells.
"""

from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ...core.pauli import index_mask
from ...simulator.arrays import Array, outcome_of
from ...simulator.sectors.symmetries import Wires
from .basis_energies import BasisEnergies
from .search import Origin, Search

_BEAM_WIDTH = 8  # basis states of each class, beyond one for each state that is wanted
_MOST_CLASSES = 64  # likewise
_MOST_OPEN_SHELLS = 2  # beyond those that the spin along z needs: determinants with more are of one class
_AUFBAU_ROUNDS = 4
_DIGITS = 9  # energies tie if they agree to so many digits of the largest coefficient


class Reference(NamedTuple):
    """A basis state from which to start, with its energy and with what single rotations would gain from it."""

    state: int
    origin: Origin
    energy: float
    gain: float


class References:
    """The references of one search, whose energies include the first penalty on spin."""

    def __init__(self, search: Search) -> None:
        self.search = search
        self.qubits = search.qubits
        self.basis = BasisEnergies(search.with_spin_penalty(search.penalty_weights[0]))

    def of(self, state: int, origin: Origin) -> Reference:
        (energy,) = self.basis.energies(np.array([state]))
        return Reference(state, origin, float(energy), self.basis.gain(state))

    def given(self) -> Reference | None:
        """The file's reference if it has the right quantum numbers, or else Hartree-Fock if there is such a state."""
        bits = self.search.hamiltonian.reference
        if bits is not None and self.search.numbers.allows(np.array(outcome_of(bits)), self.qubits):
            return self.of(outcome_of(bits), "file")
        state = self._hartree_fock()
        return None if state is None else self.of(state, "hartree-fock")

    def in_order(self) -> Iterator[Reference]:
        """The given reference, and then the lowest basis states of each class, from the most promising down."""
        given = self.given()
        if given:
            yield given
        others = [other for other in self._lowest_of_each_class(given) if not given or other.state != given.state]
        yield from sorted(others, key=lambda reference: self._rounded(reference.energy - reference.gain))

    def _hartree_fock(self) -> int | None:
        """The determinant that fills the orbitals of least energy in its own mean field, if the search meets one.

        That is the first orbitals, where a file lists them by energy. Sites of a lattice have no such order.
        """
        numbers = self.search.numbers
        if numbers.electrons is None or numbers.up_wires is None:
            return None
        ms2 = numbers.electrons % 2 if numbers.ms2 is None else numbers.ms2
        counts = numbers._replace(ms2=ms2).counts(self.qubits)
        state = sum(index_mask(wires[:count], self.qubits) for wires, count in counts.items())
        for _ in range(_AUFBAU_ROUNDS):
            refilled = sum(self._lowest_orbitals(state, wires, count) for wires, count in counts.items())
            if refilled == state:
                return state if self.search.is_molecule else None
            state = refilled
        return None

    def _lowest_orbitals(self, state: int, wires: Wires, count: int) -> int:
        """The mask of the spin orbitals to which it costs least to add an electron, in the field of a determinant."""
        masks = np.array([index_mask([wire], self.qubits) for wire in wires], np.int64)
        orbital_energies = self.basis.energies(state | masks) - self.basis.energies(state & ~masks)
        return int(masks[np.argsort(self._rounded(orbital_energies), kind="stable")[:count]].sum())

    def _lowest_of_each_class(self, given: Reference | None) -> Iterator[Reference]:
        """The lowest basis states of each class, as many as there are states wanted.

        Of those that tie, one that gains more comes first, as Néel's does.
        """
        wanted = self.search.request.states
        states = self._beam(given)
        numbers = self.search.numbers
        if wanted == 1 and numbers.ms2 is None and numbers.up_wires is not None:  # spin down is no lower than spin up
            up = np.bitwise_count(states & index_mask(numbers.up_wires, self.qubits))
            states = states[2 * up >= np.bitwise_count(states)]
        energies, classes = self._rounded(self.basis.energies(states)), self._classes_of(states)
        for label in range(classes.max() + 1):
            is_member = classes == label
            is_low = is_member & (energies <= energies[is_member][:wanted].max())
            low = [self.of(state, "excited") for state in states[is_low].tolist()]
            low.sort(key=lambda reference: (self._rounded(reference.energy), -self._rounded(reference.gain)))
            if not given:
                low[0] = low[0]._replace(origin="lowest-diagonal")
            yield from low[:wanted]

    def _beam(self, given: Reference | None) -> Array:
        """Low basis states, from the lowest up. Each round flips one or two wires of the best, until none is better."""
        wanted, numbers = self.search.request.states, self.search.numbers
        flipped = [wires for count in (1, 2) for wires in combinations(range(self.qubits), count)]
        moves = np.array([index_mask(wires, self.qubits) for wires in flipped], np.int64)
        beam = seen = np.zeros(0, np.int64)
        fresh = np.array([*([given.state] if given else []), *self._seeds()], np.int64)
        while len(fresh):
            states = _distinct(np.hstack([beam, fresh[numbers.allows(fresh, self.qubits)]]))
            states = states[np.argsort(self._rounded(self.basis.energies(states)), kind="stable")]
            classes = self._classes_of(states)
            beam = states[(classes < _MOST_CLASSES + wanted) & (_ranks_within(classes) < _BEAM_WIDTH + wanted)]
            newcomers = beam[~np.isin(beam, seen)]
            seen = np.hstack([seen, newcomers])
            fresh = (newcomers[:, None] ^ moves).ravel()
        return beam

    def _seeds(self) -> list[int]:
        """Basis states with their 1s spread evenly, and with them first, for each number of 1s that is allowed."""
        counts = self.search.numbers.counts(self.qubits)
        choices = [counts] if counts else [{tuple(range(self.qubits)): ones} for ones in range(self.qubits + 1)]
        seeds = []
        for choice in choices:
            spread = [wires[k * len(wires) // ones] for wires, ones in choice.items() for k in range(ones)]
            first = [wire for wires, ones in choice.items() for wire in wires[:ones]]
            seeds += [index_mask(spread, self.qubits), index_mask(first, self.qubits)]
        return seeds

    def _classes_of(self, states: Array) -> Array:
        """The symmetry class of each basis state, as a number that counts from 0 in order of appearance.

        Open shells count too, since a closed shell is a singlet, from which no gradient leads to a triplet.
        """
        columns = [self.search.symmetries.values_for(states), self.search.charges.values_for(states)]
        numbers = self.search.numbers
        if numbers.up_wires is not None:
            bits = (states[:, None] >> np.arange(self.qubits)[::-1]) & 1
            spins = bits[:, numbers.up_wires] - bits[:, numbers.down_wires]
            extra_open_shells = abs(spins).sum(axis=1) - abs(spins.sum(axis=1))
            columns.append(np.minimum(extra_open_shells, _MOST_OPEN_SHELLS))
        classes: dict[tuple[float, ...], int] = {}
        return np.array([classes.setdefault(tuple(row), len(classes)) for row in np.column_stack(columns).tolist()])

    def _rounded(self, energies: Array | float) -> Array:
        return np.round(np.divide(energies, self.search.scale), _DIGITS)


def _distinct(states: Array) -> Array:
    _, firsts = np.unique(states, return_index=True)
    return states[np.sort(firsts)]


def _ranks_within(classes: Array) -> Array:
    """For each entry, how many earlier ones are equal to it."""
    order = np.argsort(classes, kind="stable")
    ranks = np.empty_like(order)
    ranks[order] = np.arange(len(classes)) - np.searchsorted(classes[order], classes[order])
    return ranks
