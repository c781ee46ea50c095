"""One run of VQE as every ansatz sees it: the Hamiltonian, its symmetries and penalties, and the loop that tunes.

A search knows the Hamiltonian's terms and symmetries, and the energies and gradients that it asks for. It never knows
an eigenvalue.
"""

from copy import copy
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ...core.diagnostic import plural
from ...core.hamiltonian import Hamiltonian
from ...core.jordan_wigner import spin_squared, spin_squared_eigenvalue
from ...core.pauli import IDENTITY_STRING, PauliSum
from ...simulator.arrays import Array
from ...simulator.sectors.symmetries import Symmetries, symmetries_of
from ..ansatz import Ansatz
from ..commuting_groups import commuting_groups
from ..loop import Loop, Tuned
from ..objective import Model, Objective
from ..sampling import sampled_energy, sampler_for
from .charges import Charges
from .quantum_numbers import quantum_numbers
from .request import OTHER_START, Request

# Where a reference state comes from. One that is `excited` is a low basis state with other symmetries than the first.
Origin: TypeAlias = Literal["hartree-fock", "file", "lowest-diagonal", "excited", "start"]

_LEAST_UNIT = 1e-3  # of the largest coefficient
# In the search's unit, which may be far below the gaps between levels. Each is tried if the last was too weak.
_PENALTY_WEIGHTS = (0.25, 1.0, 4.0, 32.0, 1024.0, 32768.0)
# The error in S², or the overlap with lower states, that is tolerated. Any more shows that a penalty was too weak.
MOST_CONTAMINATION = 0.05

_OTHER_MS2 = "the report of `--start` has an MS2 of {ms2}, which is kept in place of this file's {header}"


class TunedAnsatz(NamedTuple):
    """The outcome of a search for one state: an ansatz, the model of its energy, and its best parameters."""

    name: str
    reference: str | None
    origin: Origin | None
    operators: list[str] | None  # its excitations, if it is made of them
    ansatz: Ansatz
    model: Model
    spin_model: Model | None  # of S²
    penalised: Hamiltonian  # what it was tuned for: the Hamiltonian, with any penalties on other quantum numbers
    tuned: Tuned


@dataclass
class SearchLog:
    """What a search gathers for the report as it goes: notes for the user, and the work that it has done."""

    notes: list[str]
    work: int = 0  # amplitudes rotated
    meets_constraints: bool = True  # the states have the spin that was asked for, and are orthogonal

    def note_broken_constraint(self, note: str) -> None:
        self.notes.append(note)
        self.meets_constraints = False


class Search:
    """One run of VQE: the Hamiltonian and its symmetries, what is asked for, and the loop that tunes for it."""

    def __init__(self, hamiltonian: Hamiltonian, request: Request, loop: Loop) -> None:
        self.hamiltonian = hamiltonian
        self.request = request
        self.start = request.start
        self.loop = loop
        self.is_noisy = loop.settings.noise is not None  # which stays true while another loop finds a start
        self.qubits = hamiltonian.qubits
        self.scale = hamiltonian.largest_coefficient
        # The unit of the search's tolerances is the file's own, a hartree for a molecule, unless that is far too large
        # or too small for its coefficients.
        self.unit = min(max(1.0, _LEAST_UNIT * self.scale), self.scale)
        self.charges = Charges(hamiltonian)
        self.conserves_electrons = self.charges.conserves_count(range(self.qubits))
        self.numbers, notes = quantum_numbers(hamiltonian, self.charges, request.electrons, request.multiplicity)
        self.log = SearchLog(notes)
        if self.start and self.start.reference is not None:
            self._continue_from(self.start.reference)

    @cached_property
    def symmetries(self) -> Symmetries:
        """The parities that the terms keep, and their count of the electrons of each spin, or of all, if they do."""
        numbers = self.numbers
        if numbers.up_wires is not None and numbers.down_wires is not None:
            return symmetries_of(self.hamiltonian, (numbers.up_wires, numbers.down_wires))
        whole = [tuple(range(self.qubits))] if self.conserves_electrons else []
        return symmetries_of(self.hamiltonian, whole)

    @cached_property
    def is_molecule(self) -> bool:
        """Whether it is one by its file's format, or has spin and terms that move two electrons at once."""
        moves_pairs = any(len(string.x_wires) > 2 for _, string in self.hamiltonian.terms)
        return self.hamiltonian.electrons is not None or (self.numbers.up_wires is not None and moves_pairs)

    @cached_property
    def spin_squared(self) -> PauliSum | None:
        """The operator S², where the Hamiltonian conserves spin."""
        up, down = self.numbers.up_wires, self.numbers.down_wires
        return None if up is None or down is None else spin_squared(up, down)

    @property
    def penalty_weights(self) -> list[float]:
        """The weights to try for a penalty. Only a tuning that runs to its end can show that one was too weak."""
        return [weight * self.unit for weight in (_PENALTY_WEIGHTS if self.loop.runs_to_end else _PENALTY_WEIGHTS[:1])]

    def with_spin_penalty(self, weight: float) -> Hamiltonian:
        """The Hamiltonian plus a multiple of S² - S(S + 1), if a multiplicity is asked for.

        No state has less spin than its spin along z, which is then S. So this is 0 for the right spin, and else more.
        """
        if self.numbers.multiplicity is None:
            return self.hamiltonian
        assert self.spin_squared is not None
        excess = [*self.spin_squared, (-spin_squared_eigenvalue(self.numbers.multiplicity), IDENTITY_STRING)]
        penalty = PauliSum.of((weight * coefficient, string) for coefficient, string in excess)
        return self.hamiltonian._replace(terms=PauliSum(self.hamiltonian.terms + penalty))

    def has_wrong_spin(self, spin_model: Model | None, x: Array) -> bool:
        if self.numbers.multiplicity is None:
            return False
        assert spin_model
        return abs(spin_model.value(x) - spin_squared_eigenvalue(self.numbers.multiplicity)) > MOST_CONTAMINATION

    def objective(self, ansatz: Ansatz, model: Model, hamiltonian: Hamiltonian) -> Objective:
        """The energy to minimise: from shots if the user asked for them, or else exact. `model` has no noise."""
        settings = self.loop.settings
        if settings.shots:
            sampler = sampler_for(ansatz, settings)
            estimator = partial(sampled_energy, sampler, commuting_groups(hamiltonian), settings.shots)
            return Objective(model, estimator, cost_scale=self.scale)
        if settings.noise is None:
            return Objective(model, cost_scale=self.scale)
        from ..noisy.expectation import NoisyExpectation  # most runs have no noise

        return Objective(NoisyExpectation(ansatz, settings.noise, hamiltonian.terms), cost_scale=self.scale)

    def on_loop(self, loop: Loop) -> "Search":
        """The same search, with another loop to tune for it."""
        search = copy(self)
        search.loop = loop
        return search

    def starts(self, parameters: int, first_within: float, others_within: float, default_count: int) -> list[Array]:
        """The points from which to tune, drawn within some distance of 0. An earlier report gives the first."""
        rng = self.loop.rng
        if not self.start:
            first = rng.uniform(-first_within, first_within, parameters)
        elif len(self.start.parameters) == parameters:
            first = np.array(self.start.parameters, float)
        else:
            raise OTHER_START(reason=f"it has {plural(len(self.start.parameters), 'parameter')}, not {parameters:,}")
        if self.start or not self.loop.optimiser.is_monotone:
            default_count = 1
        count = self.loop.settings.restarts or default_count
        return [first, *(rng.uniform(-others_within, others_within, parameters) for _ in range(count - 1))]

    def _continue_from(self, bits: str) -> None:
        """Check an earlier report's reference. Its spin along z overrides an FCIDUMP's, but not a multiplicity."""
        numbers = self.numbers
        if len(bits) != self.qubits or bits.strip("01") or numbers.electrons not in (None, bits.count("1")):
            raise OTHER_START(reason="it starts from other qubits or electrons")
        if numbers.ms2 is None or numbers.up_wires is None:
            return
        ms2 = 2 * sum(bits[wire] == "1" for wire in numbers.up_wires) - bits.count("1")
        if ms2 == numbers.ms2:
            return
        if numbers.multiplicity:
            raise OTHER_START(reason=f"it has an MS2 of {ms2}, and this multiplicity is searched at {numbers.ms2}")
        self.log.notes.append(_OTHER_MS2.format(ms2=ms2, header=numbers.ms2))
        self.numbers = numbers._replace(ms2=ms2)
