"""VQE, the variational quantum eigensolver (Peruzzo et al., arXiv:1304.3061).

No state has less energy than the ground state, so the parameters of an ansatz are tuned to the lowest energy that it
can reach. This module chooses the ansatz and makes the report.
"""

from typing import NamedTuple

import numpy as np

from ...core.diagnostic import Fault
from ...core.hamiltonian import Hamiltonian
from ...core.unitary import Unitary
from ...transform.blas_threads import one_blas_thread
from ..loop import Loop, Settings
from ..objective import Objective
from .circuit_ansatz import tune_keeping_electrons, tune_layered, tune_own
from .excitation_ansatz import tune_excitations
from .search import EarlierRun, OwnAnsatz, Search, TunedAnsatz

ANSATZES = ("auto", "layered", "uccsd", "adapt")

_STANDARD_ERRORS = 3  # a sampled energy may miss by this many standard errors, and still count as converged

_UNKNOWN = Fault("usage", "there is no ansatz called `{name}`", "choose from " + ", ".join(ANSATZES))


class VqeReport(NamedTuple):
    """What `qim vqe` reports, with the tuned circuit and the energy at each evaluation."""

    energy: float
    standard_error: float | None
    circuit_energy: float  # free of sampling and noise
    exact: float | None
    error: float | None
    converged: bool
    parameters: list[float]
    evaluations: int
    format: str
    ansatz: str
    reference: str | None
    operators: list[str] | None
    optimiser: str
    shots: int | None
    total_shots: int
    noisy: bool
    seed: int
    interrupted: bool
    circuit: Unitary
    history: list[float]


def vqe(
    hamiltonian: Hamiltonian,
    choice: str | OwnAnsatz,
    electrons: int | None,
    start: EarlierRun | None,
    settings: Settings,
) -> VqeReport:
    """Tune an ansatz, which is one of `ANSATZES` or the user's own, to a Hamiltonian's lowest energy."""
    if isinstance(choice, str) and choice not in ANSATZES:
        raise _UNKNOWN(name=choice)
    loop = Loop(settings)
    with one_blas_thread():
        search = Search(hamiltonian, electrons, start, loop)
        if search.is_noisy and not settings.shots:
            result, objective = _tune_under_noise(search, choice)
        else:
            result = _tune(search, choice)
            objective = search.objective(result.ansatz, result.model, hamiltonian)
        x = result.tuned.x
        energy = loop.estimate(objective, x)  # afresh, as the lowest of many sampled energies is biased
        circuit_energy = result.model.value(x) if search.is_noisy or settings.shots else energy.value
    exact = error = None
    converged = result.tuned.converged
    if search.spectrum:
        exact = search.spectrum.ground_energy
        error = energy.value - exact
        if search.is_noisy:  # no tuning removes what the noise adds, and noise can also lower the energy by chance
            converged = abs(circuit_energy - exact) <= search.tolerance
        else:
            converged = abs(error) <= search.tolerance + _STANDARD_ERRORS * energy.error
    return VqeReport(
        energy=energy.value,
        standard_error=energy.error if settings.has_standard_error else None,
        circuit_energy=circuit_energy,
        exact=exact,
        error=error,
        converged=converged,
        parameters=x.tolist(),
        evaluations=len(loop.history),
        format=hamiltonian.format,
        ansatz=result.name,
        reference=result.reference,
        operators=result.operators,
        optimiser=loop.optimiser.name,
        shots=settings.shots,
        total_shots=loop.total_shots,
        noisy=search.is_noisy,
        seed=loop.seed,
        interrupted=loop.interrupted,
        circuit=result.ansatz.circuit_at(x),
        history=loop.history,
    )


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
