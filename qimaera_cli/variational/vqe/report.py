"""The report of VQE: what the search found, beside the classical solution."""

from typing import NamedTuple

from ...core.hamiltonian import Hamiltonian
from ...core.unitary import Unitary
from ..loop import Loop, Settings
from .run import find_states
from .search import EarlierRun, OwnAnsatz, Request, Search

_STANDARD_ERRORS = 3  # a sampled energy may miss by this many standard errors, and still count as converged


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
    loop, request = Loop(settings), Request(choice, electrons, start=start)
    (state,) = find_states(hamiltonian, request, loop).states
    search = Search(hamiltonian, request, loop)
    energy, circuit_energy = state.energy, state.circuit_energy
    exact = error = None
    converged = state.settled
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
        parameters=state.parameters.tolist(),
        evaluations=len(loop.history),
        format=hamiltonian.format,
        ansatz=state.name,
        reference=state.reference,
        operators=state.operators,
        optimiser=loop.optimiser.name,
        shots=settings.shots,
        total_shots=loop.total_shots,
        noisy=settings.noise is not None,
        seed=loop.seed,
        interrupted=loop.interrupted,
        circuit=state.ansatz.circuit_at(state.parameters),
        history=loop.history,
    )
