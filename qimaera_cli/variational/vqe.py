"""VQE: the lowest energy that an ansatz can reach."""

import math
from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..core.diagnostic import Fault, plural
from ..core.problems import Hamiltonian
from ..core.unitary import Unitary
from ..simulator.backend import Backend
from ..simulator.memory import require_memory
from ..simulator.results import draw_seed
from ..transform.paulis import encoding
from .ansatz import Ansatz
from .circuits import layered_ansatz, prepared, uccsd_ansatz
from .loop import Loop, Settings
from .optimisers import choose_optimiser
from .spectrum import conserves, lowest_energy

ANSATZES = ("auto", "layered", "uccsd")
CHEMICAL_ACCURACY = 1.6e-3

_WIDTH = Fault("arity-mismatch", "the ansatz has {found}, but the Hamiltonian has {wanted}", "make the two agree")
_USAGE = Fault("usage", "{problem}", "{remedy}")


class VqeReport(NamedTuple):
    energy: float
    standard_error: float | None
    exact: float | None
    error: float | None
    converged: bool
    parameters: list[float]
    evaluations: int
    ansatz: str
    optimiser: str
    shots: int | None
    seed: int
    circuit: Unitary


class OwnAnsatz(NamedTuple):
    name: str
    circuit: Unitary
    symbols: Sequence[Hashable]


def sampled_energy(hamiltonian: Hamiltonian, state: Backend, shots: int, rng: Generator) -> tuple[float, float]:
    """The paper's Hamiltonian averaging: turn each string onto one qubit, and measure that `shots` times."""
    energy = variance = 0.0
    for weight, string in hamiltonian.terms:
        mean = 1.0
        if string:
            turned = state.copy()
            turned.apply(encoding(string))
            mean -= 2 * turned.sample([string[0][0]], shots, rng).get(1, 0) / shots
        energy += weight * mean
        variance += weight**2 * (1 - mean**2) / shots
    return energy, math.sqrt(variance)


def vqe(hamiltonian: Hamiltonian, choice: str | OwnAnsatz, electrons: int | None, settings: Settings) -> VqeReport:
    require_memory(100 << hamiltonian.qubits, f"VQE on {hamiltonian.qubits:,} qubits")
    hamiltonian, electrons = _with_electrons(hamiltonian, electrons)
    seed, shots = draw_seed() if settings.seed is None else settings.seed, settings.shots
    rng = np.random.default_rng(seed)
    optimiser = choose_optimiser(settings.optimiser, settings.iterations, bool(shots))
    name, ansatz = _ansatz(hamiltonian, choice, electrons)
    estimator = (lambda state: sampled_energy(hamiltonian, state, shots, rng)) if shots else None
    loop = Loop(ansatz, hamiltonian, 1, estimator)
    # The reference is a good start for excitations, but for other circuits it is often a saddle.
    spreads = [0.0 if name == "uccsd" else 0.3, *[np.pi] * ((settings.restarts or (1 if name == "uccsd" else 3)) - 1)]
    starts = [rng.uniform(-spread, spread, len(ansatz.symbols)) for spread in spreads]
    x, settled = loop.tune(optimiser, starts, rng, settings.progress)
    energy, noise = loop.measure(x)  # afresh, since the lowest of many samples is biased
    exact = lowest_energy(hamiltonian, electrons)
    error = None if exact is None else energy - exact
    converged = settled if error is None else abs(error) <= CHEMICAL_ACCURACY + 3 * noise
    return VqeReport(
        energy,
        noise if shots else None,
        exact,
        error,
        converged,
        x.tolist(),
        loop.evaluations,
        name,
        optimiser.name,
        shots,
        seed,
        ansatz.circuit_at(x),
    )


def _with_electrons(hamiltonian: Hamiltonian, wanted: int | None) -> tuple[Hamiltonian, int | None]:
    """The number of electrons, if there is one and it is conserved, and a reference state that has it."""
    qubits, reference = hamiltonian.qubits, hamiltonian.reference
    conserved = conserves(hamiltonian, range(qubits))
    if wanted is None:
        return hamiltonian, reference.count("1") if reference and conserved else None
    if not conserved:
        raise _USAGE(problem="this Hamiltonian does not conserve electrons", remedy="leave `--electrons` out")
    if wanted > qubits:
        raise _USAGE(problem=f"{wanted} electrons do not fit in {plural(qubits, 'qubit')}", remedy="give fewer")
    if not reference or reference.count("1") != wanted:
        reference = "1" * wanted + "0" * (qubits - wanted)
    return hamiltonian._replace(reference=reference), wanted


def _ansatz(hamiltonian: Hamiltonian, choice: str | OwnAnsatz, electrons: int | None) -> tuple[str, Ansatz]:
    qubits = hamiltonian.qubits
    if isinstance(choice, OwnAnsatz):
        if choice.circuit.arity != qubits:
            raise _WIDTH(found=plural(choice.circuit.arity, "qubit"), wanted=qubits)
        parts = (*prepared(hamiltonian.reference), *choice.circuit.parts)
        return choice.name, Ansatz(Unitary(qubits, parts), choice.symbols)
    if choice not in ANSATZES:
        raise _USAGE(problem=f"there is no ansatz called `{choice}`", remedy="choose from " + ", ".join(ANSATZES))
    if choice == "layered" or (choice == "auto" and electrons is None):
        return "layered", layered_ansatz(hamiltonian, max(2, qubits))
    if electrons is None or hamiltonian.reference is None:
        remedy = "give `--electrons` or a `reference`, or use `--ansatz layered`"
        raise _USAGE(problem="`uccsd` needs a number of electrons that the Hamiltonian conserves", remedy=remedy)
    return "uccsd", uccsd_ansatz(hamiltonian.reference, conserves(hamiltonian, range(0, qubits, 2)))
