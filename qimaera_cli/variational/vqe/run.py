"""VQE, the variational quantum eigensolver (Peruzzo et al., arXiv:1304.3061).

No state has less energy than the ground state, so the parameters of an ansatz are tuned to the lowest energy that it
can reach. This module chooses the ansatz, and measures the states that it finds.
"""

from typing import NamedTuple

import numpy as np

from ...core.diagnostic import Fault
from ...core.hamiltonian import Hamiltonian
from ...simulator.arrays import Array
from ...transform.blas_threads import one_blas_thread
from ..ansatz import Ansatz
from ..loop import Loop
from ..objective import Estimate, Objective
from ..stopping import Stop, has_settled
from .circuit_ansatz import tune_keeping_electrons, tune_layered, tune_own
from .excitation_ansatz import tune_excitations
from .quantum_numbers import QuantumNumbers
from .search import Origin, OwnAnsatz, Request, Search, TunedAnsatz

ANSATZES = ("auto", "layered", "uccsd", "adapt")

_UNKNOWN = Fault("usage", "there is no ansatz called `{name}`", "choose from " + ", ".join(ANSATZES))


class FoundState(NamedTuple):
    """A state that the search found: the circuit that prepares it, and what was measured of it."""

    name: str  # of the ansatz
    reference: str | None
    reference_origin: Origin | None
    operators: list[str] | None  # its excitations, if it is made of them
    ansatz: Ansatz
    parameters: Array
    energy: Estimate  # with the shots and the noise of the run
    circuit_energy: float  # free of sampling and noise
    spin_squared: float | None
    stopped: Stop

    @property
    def settled(self) -> bool:
        return has_settled(self.stopped)


class Findings(NamedTuple):
    """The outcome of a search: the states from the lowest up, the numbers that they were to have, and any notes."""

    states: list[FoundState]
    numbers: QuantumNumbers
    notes: tuple[str, ...]


def find_states(hamiltonian: Hamiltonian, request: Request, loop: Loop) -> Findings:
    """Tune an ansatz, which is one of `ANSATZES` or the user's own, to each of a Hamiltonian's lowest states."""
    choice, settings = request.ansatz, loop.settings
    if isinstance(choice, str) and choice not in ANSATZES:
        raise _UNKNOWN(name=choice)
    with one_blas_thread():
        search = Search(hamiltonian, request, loop)
        if search.is_noisy and not settings.shots:
            result, objective = _tune_under_noise(search, choice)
        else:
            result = _tune(search, choice)
            objective = search.objective(result.ansatz, result.model, hamiltonian)
        x = result.tuned.x
        energy = loop.estimate(objective, x)  # afresh, as the lowest of many sampled energies is biased
        circuit_energy = result.model.value(x) if search.is_noisy or settings.shots else energy.value
    state = FoundState(
        result.name,
        result.reference,
        None,
        result.operators,
        result.ansatz,
        x,
        energy,
        circuit_energy,
        None,
        result.tuned.stopped,
    )
    return Findings([state], search.numbers, tuple(search.notes))


def _tune_under_noise(search: Search, choice: str | OwnAnsatz) -> tuple[TunedAnsatz, Objective]:
    """Choose and tune the ansatz without noise, which costs far less, and from there tune its exact noisy energy."""
    with search.loop.without_noise() as loop:
        result = _tune(search.on_loop(loop), choice)
    x = result.tuned.x
    if search.start and len(search.start.parameters) == len(x):  # it has not grown, and may be tuned to this noise
        x = np.array(search.start.parameters, float)
    objective = search.objective(result.ansatz, result.model, search.hamiltonian)
    tuned = tune_keeping_electrons(search, result.ansatz, result.model, objective, [x])
    return result._replace(tuned=tuned), objective


def _tune(search: Search, choice: str | OwnAnsatz) -> TunedAnsatz:
    if isinstance(choice, OwnAnsatz):
        return tune_own(search, choice)
    if choice == "layered" or (choice == "auto" and not _suits_excitations(search)):
        return tune_layered(search)
    return tune_excitations(search, choice)


def _suits_excitations(search: Search) -> bool:
    """Whether `auto` means an ansatz of excitations, rather than the layered one."""
    if search.start:
        return search.start.operators is not None
    can_adapt = search.spectrum is not None and search.loop.optimiser.uses_gradients
    return search.conserves_electrons or can_adapt
