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
from ..objective import Estimate
from ..stopping import Stop, has_settled
from .circuit_ansatz import tune_keeping_numbers, tune_layered, tune_own
from .circuit_energy import CircuitEnergy
from .lowest_states import tune_lowest_states
from .quantum_numbers import QuantumNumbers
from .request import OwnAnsatz, Request
from .search import Origin, Search, TunedAnsatz

ANSATZES = ("auto", "layered", "uccsd", "adapt")

_UNKNOWN = Fault("usage", "there is no ansatz called `{name}`", "choose from " + ", ".join(ANSATZES))
_CANNOT_GROW = Fault(
    "usage",
    "`--gradient-tolerance` and `--max-parameters` are for an ansatz that grows, and this one does not",
    "use `--ansatz auto` or `adapt`, without `--shots`",
)
_ONE_STATE = Fault(
    "usage",
    "`--states` cannot be used with {obstacle}",
    "leave one of them out: more states than one need `auto`, `uccsd` or `adapt`, tuned afresh with no shots or noise",
)
_TOO_MANY_STATES = Fault(
    "usage", "`--states` is {states:,}, but these quantum numbers allow only {dimension:,}", "give fewer"
)
_WRONG_SPIN = "the result is not purely of multiplicity {multiplicity}, so its energy may lie below that state's"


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


class SearchResult(NamedTuple):
    """The outcome of a search: the states from the lowest up, the numbers that they were to have, and any notes."""

    states: list[FoundState]
    numbers: QuantumNumbers
    notes: tuple[str, ...]
    work: int  # of the search, as a number of amplitudes rotated
    meets_constraints: bool  # the states have the spin that was asked for, and are orthogonal


def find_states(hamiltonian: Hamiltonian, request: Request, loop: Loop) -> SearchResult:
    """Tune an ansatz, which is one of `ANSATZES` or the user's own, to each of a Hamiltonian's lowest states."""
    with one_blas_thread():
        search = Search(hamiltonian, request, loop)
        _check(search)
        results = [_tune_under_noise(search)] if search.is_noisy and not loop.settings.shots else _tune(search)
        states = [_measured(search, result) for result in results]
    log = search.log
    return SearchResult(states, search.numbers, tuple(log.notes), log.work, log.meets_constraints)


def _check(search: Search) -> None:
    """Refuse a request that cannot be met."""
    request, settings = search.request, search.loop.settings
    choice = request.ansatz
    if isinstance(choice, str) and choice not in ANSATZES:
        raise _UNKNOWN(name=choice)
    is_fixed = isinstance(choice, OwnAnsatz) or choice == "layered"
    if request.asks_to_grow and (is_fixed or choice == "uccsd" or settings.shots):
        raise _CANNOT_GROW()
    if request.states == 1:
        return
    obstacles = {
        "`--shots`": settings.shots,
        "`--noise`": search.is_noisy,
        "`--start`": request.start,
        "this `--ansatz`": is_fixed,
    }
    for obstacle, is_there in obstacles.items():
        if is_there:
            raise _ONE_STATE(obstacle=obstacle)
    dimension = search.numbers.dimension(search.qubits)
    if request.states > dimension:
        raise _TOO_MANY_STATES(states=request.states, dimension=dimension)


def _measured(search: Search, result: TunedAnsatz) -> FoundState:
    x = result.tuned.x
    objective = search.objective(result.ansatz, result.model, search.hamiltonian)
    energy = search.loop.estimate(objective, x)  # afresh, as the lowest of many sampled energies is biased
    is_exact = not (search.is_noisy or search.loop.settings.shots)
    if search.has_wrong_spin(result.spin_model, x):
        search.log.note_broken_constraint(_WRONG_SPIN.format(multiplicity=search.numbers.multiplicity))
    return FoundState(
        name=result.name,
        reference=result.reference,
        reference_origin=result.origin,
        operators=result.operators,
        ansatz=result.ansatz,
        parameters=x,
        energy=energy,
        circuit_energy=energy.value if is_exact else result.model.value(x),
        spin_squared=max(0.0, result.spin_model.value(x)) if result.spin_model else None,
        stopped="interrupted" if search.loop.interrupted else result.tuned.stopped,
    )


def _tune_under_noise(search: Search) -> TunedAnsatz:
    """Choose and tune the ansatz without noise, which costs far less, and from there tune its exact noisy energy."""
    with search.loop.without_noise() as loop:
        (result,) = _tune(search.on_loop(loop))
    x = result.tuned.x
    if search.start and len(search.start.parameters) == len(x):  # it has not grown, and may be tuned to this noise
        x = np.array(search.start.parameters, float)
    if isinstance(result.model, CircuitEnergy):
        _, tuned = tune_keeping_numbers(search, result.ansatz, result.model, result.penalised, [x])
    else:
        tuned = search.loop.tune(search.objective(result.ansatz, result.model, result.penalised), [x])
    was_cut_short = tuned.settled and not result.tuned.settled and result.operators is not None
    return result._replace(tuned=tuned._replace(stopped=result.tuned.stopped) if was_cut_short else tuned)


def _tune(search: Search) -> list[TunedAnsatz]:
    choice = search.request.ansatz
    if isinstance(choice, OwnAnsatz):
        return [tune_own(search, choice)]
    if choice == "layered" or (choice == "auto" and not _suits_excitations(search)):
        return [tune_layered(search)]
    return tune_lowest_states(search)


def _suits_excitations(search: Search) -> bool:
    """Whether `auto` means an ansatz of excitations, rather than the layered one."""
    if search.request.states > 1 or search.request.asks_to_grow:
        return True
    if search.start:
        return search.start.operators is not None
    return search.conserves_electrons or search.loop.optimiser.uses_gradients
