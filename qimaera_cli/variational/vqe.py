"""VQE: the lowest energy that an ansatz can reach."""

from collections.abc import Hashable, Sequence
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np

from ..core import limits
from ..core.diagnostic import Fault, plural
from ..core.problems import Hamiltonian
from ..core.unitary import Unitary
from ..simulator.arrays import Array, one_blas_thread
from ..simulator.results import bit_string
from .adapt import grown
from .ansatz import Ansatz, GateByGate, layered_ansatz, prepared
from .loop import Loop, Model, Objective, Settings, Tuned
from .moves import InSector, Move, all_excitations, move_ansatz, pauli_moves, singles_and_doubles, turn_in, turns_in
from .sampling import Device, commuting_groups, sampled_energy
from .spectrum import Spectrum, conserves, largest_weight

ANSATZES = ("auto", "layered", "uccsd", "adapt")
CHEMICAL_ACCURACY = 1.6e-3
_CLOSE = 5e-4  # an ansatz stops growing this near to the lowest energy, or nearer if the weights are small
_FEW = 32  # states: in a sector with no more, it grows until it gets there

_WIDTH = Fault("arity-mismatch", "the ansatz has {found}, but the Hamiltonian has {wanted}", "make the two agree")
_USAGE = Fault("usage", "{problem}", "{remedy}")
_OTHER_START = Fault(
    "usage", "the report of `--start` does not fit this run: {reason}", "give the same kind of problem and `--ansatz`"
)
_TOO_WIDE = Fault(
    "limit",
    "`{name}` needs this Hamiltonian's matrix, which is too large",
    "use fewer orbitals, or give `--electrons`; QIM_MAX_WORK and QIM_MAX_MEMORY_MB set how much qim may take",
)


class VqeReport(NamedTuple):
    energy: float
    standard_error: float | None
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
    seed: int
    interrupted: bool
    circuit: Unitary
    history: list[float]


class OwnAnsatz(NamedTuple):
    name: str
    circuit: Unitary
    symbols: Sequence[Hashable]


class Earlier(NamedTuple):
    """What an earlier report holds."""

    parameters: Sequence[float]
    ansatz: str | None = None
    reference: str | None = None
    operators: Sequence[str] | None = None


class _Found(NamedTuple):
    name: str
    reference: str | None
    moves: list[Move] | None
    ansatz: Ansatz
    model: Model
    tuned: Tuned


def vqe(
    hamiltonian: Hamiltonian, choice: str | OwnAnsatz, electrons: int | None, start: Earlier | None, settings: Settings
) -> VqeReport:
    if isinstance(choice, str) and choice not in ANSATZES:
        raise _USAGE(problem=f"there is no ansatz called `{choice}`", remedy="choose from " + ", ".join(ANSATZES))
    with one_blas_thread():
        search = _Search(_with_electrons(hamiltonian, electrons), start, Loop(settings))
        loop, found = search.loop, search.best(choice)
        x = found.tuned.x
        last = loop.measure(search.objective(found.ansatz, found.model, hamiltonian), x)  # the lowest sample is biased
    exact = search.spectrum.exact if search.spectrum else None
    error = None if exact is None else last.value - exact
    return VqeReport(
        last.value,
        last.error if settings.shots else None,
        exact,
        error,
        found.tuned.settled if error is None else abs(error) <= CHEMICAL_ACCURACY + 3 * last.error,
        x.tolist(),
        len(loop.history),
        hamiltonian.format,
        found.name,
        found.reference,
        None if found.moves is None else list(map(str, found.moves)),
        loop.optimiser.name,
        settings.shots,
        loop.seed,
        loop.interrupted,
        found.ansatz.circuit_at(x),
        loop.history,
    )


def _with_electrons(hamiltonian: Hamiltonian, wanted: int | None) -> Hamiltonian:
    """With its number of electrons, if one is given and is conserved, and with no reference that has another."""
    qubits, reference, conserved = hamiltonian.qubits, hamiltonian.reference, conserves(hamiltonian)
    if wanted is None:
        return hamiltonian._replace(electrons=reference.count("1")) if reference and conserved else hamiltonian
    if not conserved:
        raise _USAGE(problem="this Hamiltonian does not conserve electrons", remedy="leave `--electrons` out")
    if not 0 <= wanted <= qubits:
        raise _USAGE(problem=f"{wanted} electrons do not fit in {plural(qubits, 'qubit')}", remedy="give fewer")
    return hamiltonian._replace(
        electrons=wanted, reference=reference if (reference or "").count("1") == wanted else None
    )


class _Search:
    def __init__(self, hamiltonian: Hamiltonian, start: Earlier | None, loop: Loop) -> None:
        self.hamiltonian, self.start, self.loop, self.qubits = hamiltonian, start, loop, hamiltonian.qubits
        self.unit, self.spectrum = largest_weight(hamiltonian), Spectrum.of(hamiltonian, hamiltonian.electrons)
        self.conserves = hamiltonian.electrons is not None or conserves(hamiltonian)

    def objective(self, ansatz: Ansatz, model: Model, operator: Hamiltonian) -> Objective:
        shots, device = self.loop.settings.shots, Device(ansatz, self.loop.settings.backend)
        sampler = partial(sampled_energy, device, commuting_groups(operator), shots) if shots else None
        return Objective(model, sampler, unit=self.unit)

    def starts(self, count: int, spread: float, restarts: int) -> list[Array]:
        rng, settings = self.loop.rng, self.loop.settings
        if self.start and len(self.start.parameters) != count:
            raise _OTHER_START(reason=f"it has {plural(len(self.start.parameters), 'parameter')}, not {count:,}")
        first = np.array(self.start.parameters, float) if self.start else rng.uniform(-spread, spread, count)
        restarts = settings.restarts or (1 if self.start or not self.loop.optimiser.descends else restarts)
        return [first, *(rng.uniform(-np.pi, np.pi, count) * (1 if spread else 0.1) for _ in range(1, restarts))]

    def best(self, choice: str | OwnAnsatz) -> _Found:
        can_grow = self.loop.optimiser.descends
        if choice == "auto" and self.start and self.start.operators is None:
            choice = "layered"
        elif choice == "auto" and not (self.start or self.conserves):
            choice = "auto" if self.spectrum and self.loop.optimiser.name == "lbfgs" else "layered"
        if not isinstance(choice, str) or choice == "layered":
            return self.of_circuit(choice)
        if choice == "adapt" and self.loop.settings.shots:
            raise _USAGE(
                problem="`adapt` chooses by gradients, and `--shots` gives none",
                remedy="tune without `--shots`, then `--start` from that report",
            )
        if choice == "uccsd" and not self.conserves:
            raise _USAGE(
                problem="`uccsd` needs a Hamiltonian that conserves electrons",
                remedy="use `--ansatz adapt` or `layered`",
            )
        if not self.spectrum:
            raise _TOO_WIDE(name=choice)
        grows = choice == "adapt" or (choice == "auto" and can_grow and not self.loop.settings.iterations)
        results = []
        for reference in self.references(self.spectrum, choice):
            results.append(self.of_moves(self.spectrum, reference, choice, grows))
            if not grows or self.loop.interrupted or results[-1].tuned.cost <= self.spectrum.exact + CHEMICAL_ACCURACY:
                break
        return min(results, key=lambda found: found.tuned.cost)

    def references(self, spectrum: Spectrum, choice: str) -> list[int]:
        """Only `auto` leaves the file's reference, and only if the ground state cannot be reached from it."""
        given = self.start.reference if self.start else self.hamiltonian.reference
        state = None if given is None or given.strip("01") else int("0" + given, 2)
        if self.start and (len(given or "") != self.qubits or state not in spectrum.space.states):
            raise _OTHER_START(reason="it starts from other qubits or electrons")
        return [state] if state is not None and (self.start or choice != "auto") else spectrum.starts(state)

    def of_moves(self, spectrum: Spectrum, state: int, choice: str, grows: bool) -> _Found:
        sector, reference = spectrum.around(state), bit_string(state, self.qubits)
        name = "uccsd" if self.conserves and choice != "adapt" else "adapt"
        if self.start:
            moves = [Move.parsed(text, self.qubits) for text in self.start.operators or ()]
            turns = [turn for move in moves if move and (turn := turn_in(sector, self.qubits, move))]
            name = self.start.ansatz or name
        else:
            turns = list(turns_in(sector, self.qubits, singles_and_doubles(reference) if name == "uccsd" else []))
        model = InSector(sector, state, turns)
        objective = self.objective(move_ansatz(reference, [turn.move for turn in turns]), model, self.hamiltonian)
        tuned = self.loop.tune(objective, self.starts(len(turns), 0, 1))
        goal = spectrum.exact + (_CLOSE if len(sector.states) > _FEW else 1e-8) * min(1, self.unit)
        if grows and tuned.cost > goal:
            pool = list(all_excitations(self.qubits)) if self.conserves else pauli_moves(self.hamiltonian)
            model, tuned = grown(model, tuned, partial(turns_in, sector, self.qubits, pool), goal, self.unit, self.loop)
            name += "+adapt" * (len(model.turns) > len(turns) and not name.endswith("adapt"))
        chosen = [turn.move for turn in model.turns]
        return _Found(name, reference, chosen, move_ansatz(reference, chosen), model, tuned)

    def of_circuit(self, choice: str | OwnAnsatz) -> _Found:
        hamiltonian, spectrum, electrons = self.hamiltonian, self.spectrum, self.hamiltonian.electrons
        if hamiltonian.reference is None and electrons is not None:
            lowest = bit_string(spectrum.space.lowest_state(), self.qubits) if spectrum else "1" * electrons
            hamiltonian = hamiltonian._replace(reference=lowest.ljust(self.qubits, "0"))
        if isinstance(choice, str):
            limits.GATES.check(3 * self.qubits**2, "this ansatz")
            name, ansatz = choice, layered_ansatz(hamiltonian, max(2, self.qubits))
        elif choice.circuit.arity == self.qubits:
            parts = (*prepared(hamiltonian.reference), *choice.circuit.parts)
            name, ansatz = choice.name, Ansatz(Unitary(self.qubits, parts), choice.symbols)
        else:
            raise _WIDTH(found=plural(choice.circuit.arity, "qubit"), wanted=self.qubits)
        starts = self.starts(len(ansatz.symbols), 0.3, 3)  # the reference itself is often a saddle
        model = GateByGate(ansatz, hamiltonian)
        tuned = self.loop.tune(self.objective(ansatz, model, hamiltonian), starts)
        floor = spectrum.exact - 1e-10 * self.unit if spectrum and not self.loop.interrupted else -np.inf
        if electrons is not None and model.value(tuned.x) < floor:  # so it has strayed to other numbers of electrons
            fenced = _penalised(hamiltonian, electrons)
            tuned = self.loop.tune(self.objective(ansatz, GateByGate(ansatz, fenced), fenced), starts)
        return _Found(name, hamiltonian.reference, None, ansatz, model, tuned)


def _penalised(hamiltonian: Hamiltonian, electrons: int) -> Hamiltonian:
    """Plus (N - electrons)², times more than the flip of any one qubit can gain."""
    wires, excess = range(hamiltonian.qubits), hamiltonian.qubits / 2 - electrons
    price = 2 * max(sum(abs(weight) for weight, string in hamiltonian.terms if wire in dict(string)) for wire in wires)
    terms = [(price * (excess**2 + len(wires) / 4), ()), *((-price * excess, ((wire, "Z"),)) for wire in wires)]
    couplings = [(price / 2, ((first, "Z"), (second, "Z"))) for first, second in combinations(wires, 2)]
    return hamiltonian._replace(terms=(*hamiltonian.terms, *terms, *couplings))
