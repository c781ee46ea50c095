"""The report of VQE: what the search found, beside the classical solution."""

from typing import NamedTuple

from ..core.hamiltonian import Hamiltonian
from ..core.unitary import Unitary
from ..transform.stats import stats
from ..variational.loop import Loop
from ..variational.stopping import Stop
from ..variational.vqe.request import Request
from ..variational.vqe.run import FoundState, SearchResult
from ..variational.vqe.search import Origin
from .spectrum import Spectrum
from .verdicts import tolerance_for, upper_bound


class StateReport(NamedTuple):
    """One of the states that were found."""

    energy: float
    standard_error: float | None
    circuit_energy: float  # free of sampling and noise
    spin_squared: float | None
    stopped: Stop
    settled: bool  # the search ended by its own test, and not at a limit
    ansatz: str
    reference: str | None
    reference_origin: Origin | None
    operators: list[str] | None
    parameters: list[float]
    cnots: int


class VqeReport(NamedTuple):
    """What `qim vqe` reports. It begins with the fields of its lowest state."""

    energy: float
    standard_error: float | None
    circuit_energy: float
    spin_squared: float | None
    stopped: Stop
    settled: bool
    ansatz: str
    reference: str | None
    reference_origin: Origin | None
    operators: list[str] | None
    parameters: list[float]
    cnots: int
    exact: float | None
    error: float | None
    tolerance: float
    accurate: bool | None
    converged: bool
    meets_constraints: bool  # the states have the spin that was asked for, and are orthogonal
    pure: bool  # another name for `meets_constraints`
    electrons: int | None  # this and the multiplicity are as the user gave them
    multiplicity: int | None
    energies: list[float]
    exact_energies: list[float] | None
    states: tuple[StateReport, ...]
    evaluations: int
    format: str
    optimiser: str | None
    shots: int | None
    total_shots: int
    noisy: bool
    seed: int
    interrupted: bool
    history: list[float]
    circuit: Unitary
    circuits: list[Unitary]


def vqe_report(
    hamiltonian: Hamiltonian, request: Request, found: SearchResult, spectrum: Spectrum | None, loop: Loop
) -> VqeReport:
    """The report of a search.

    Its verdicts judge `circuit_energy`, since shots and noise can hide an error as well as make one.
    """
    settings = loop.settings
    circuits = [state.ansatz.circuit_at(state.parameters) for state in found.states]
    pairs = zip(found.states, circuits, strict=True)
    states = tuple(_described(state, circuit, settings.has_standard_error) for state, circuit in pairs)
    lowest, has_all = states[0], len(states) == request.states
    tolerance = tolerance_for(hamiltonian)
    exact_energies = accurate = None
    if spectrum:
        exact_energies = [level.energy for level in spectrum.levels]
        errors = (state.circuit_energy - exact for state, exact in zip(states, exact_energies, strict=False))
        converged = accurate = has_all and all(abs(error) <= tolerance for error in errors)
    else:
        may_be_lowest = lowest.circuit_energy <= upper_bound(hamiltonian, found.numbers) + tolerance
        converged = has_all and found.meets_constraints and may_be_lowest and all(state.settled for state in states)
    return VqeReport(
        *lowest,
        exact=exact_energies[0] if exact_energies else None,
        error=lowest.energy - exact_energies[0] if exact_energies else None,
        tolerance=tolerance,
        accurate=accurate,
        converged=converged,
        meets_constraints=found.meets_constraints,
        pure=found.meets_constraints,
        electrons=request.electrons,
        multiplicity=request.multiplicity,
        energies=[state.energy for state in states],
        exact_energies=exact_energies,
        states=states,
        evaluations=len(loop.history),
        format=hamiltonian.format,
        optimiser=loop.optimiser_name,
        shots=settings.shots,
        total_shots=loop.total_shots,
        noisy=settings.noise is not None,
        seed=loop.seed,
        interrupted=loop.interrupted,
        history=loop.history,
        circuit=circuits[0],
        circuits=circuits,
    )


def _described(state: FoundState, circuit: Unitary, has_standard_error: bool) -> StateReport:
    return StateReport(
        energy=state.energy.value,
        standard_error=state.energy.standard_error if has_standard_error else None,
        circuit_energy=state.circuit_energy,
        spin_squared=state.spin_squared,
        stopped=state.stopped,
        settled=state.settled,
        ansatz=state.name,
        reference=state.reference,
        reference_origin=state.reference_origin,
        operators=state.operators,
        parameters=state.parameters.tolist(),
        cnots=stats(circuit).atomic.cnot,
    )
