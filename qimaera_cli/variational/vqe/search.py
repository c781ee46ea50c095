"""What every VQE ansatz is given for its search for the lowest energy, and what it gives back."""

from collections.abc import Hashable, Sequence
from copy import copy
from functools import partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from ...core.diagnostic import Fault, plural
from ...core.hamiltonian import Hamiltonian
from ...core.jordan_wigner import conserves_electrons
from ...core.unitary import Unitary
from ...simulator.arrays import Array
from ..ansatz import Ansatz
from ..commuting_groups import commuting_groups
from ..loop import Loop, Tuned
from ..objective import Model, Objective
from ..sampling import sampled_energy, sampler_for
from .quantum_numbers import quantum_numbers
from .spectrum import Spectrum, largest_coefficient

# Where a reference state comes from. One that is `excited` is a low basis state with other symmetries than the first.
Origin: TypeAlias = Literal["hartree-fock", "file", "lowest-diagonal", "excited", "start"]

CHEMICAL_ACCURACY = 1.6e-3  # hartree, which is 1 kcal/mol

# These are shares of the largest coefficient.
_LEAST_TOLERANCE = 1e-6
_MOST_TOLERANCE = 0.05
_PRINTED_ROUNDING = 1e-7  # a file's coefficients may have only some eight digits, so terms cancel only this far

OTHER_START = Fault(
    "usage", "the report of `--start` does not fit this run: {reason}", "give the same kind of problem and `--ansatz`"
)


class OwnAnsatz(NamedTuple):
    """The user's own ansatz: a circuit, with its free parameters in the order in which a report lists them."""

    name: str
    circuit: Unitary
    symbols: Sequence[Hashable]


class EarlierRun(NamedTuple):
    """The parts of an earlier run's report from which a new run starts."""

    parameters: Sequence[float]
    ansatz: str | None = None
    reference: str | None = None
    operators: Sequence[str] | None = None


class Request(NamedTuple):
    """What the user asks of VQE. None leaves a choice to the file, or else to the search."""

    ansatz: str | OwnAnsatz = "auto"
    electrons: int | None = None
    multiplicity: int | None = None
    states: int = 1
    gradient_tolerance: float | None = None
    max_parameters: int | None = None
    start: EarlierRun | None = None


class TunedAnsatz(NamedTuple):
    """The outcome of a search: an ansatz, the model of its energy, and its best parameters."""

    name: str
    reference: str | None
    operators: list[str] | None  # its excitations, if it is made of them
    ansatz: Ansatz
    model: Model
    tuned: Tuned


class Search:
    """One run of VQE: the Hamiltonian, what is known of it classically, and the loop that tunes for it."""

    def __init__(self, hamiltonian: Hamiltonian, request: Request, loop: Loop) -> None:
        electrons, self.start = request.electrons, request.start
        self.loop = loop
        self.is_noisy = loop.settings.noise is not None  # which stays true while another loop finds a start
        self.qubits = hamiltonian.qubits
        self.scale = largest_coefficient(hamiltonian)
        is_molecule = hamiltonian.electrons is not None
        self.conserves_electrons = is_molecule or conserves_electrons(hamiltonian.terms, _PRINTED_ROUNDING * self.scale)
        rounding = _PRINTED_ROUNDING * self.scale
        self.numbers, self.notes = quantum_numbers(hamiltonian, electrons, request.multiplicity, rounding)
        self.hamiltonian = _with_electrons(hamiltonian, electrons) if self.conserves_electrons else hamiltonian
        self.spectrum = Spectrum.of(self.hamiltonian, self.hamiltonian.electrons)

    @property
    def tolerance(self) -> float:
        """The largest error of a run that has converged: chemical accuracy, unless the units are far from hartree."""
        return min(max(CHEMICAL_ACCURACY, _LEAST_TOLERANCE * self.scale), _MOST_TOLERANCE * self.scale)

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


def _with_electrons(hamiltonian: Hamiltonian, electrons: int | None) -> Hamiltonian:
    """The Hamiltonian with this number of electrons, or else its reference's. A reference that disagrees is dropped."""
    reference = hamiltonian.reference
    if electrons is None:
        return hamiltonian._replace(electrons=reference.count("1")) if reference else hamiltonian
    if reference and reference.count("1") != electrons:
        reference = None
    return hamiltonian._replace(electrons=electrons, reference=reference)
