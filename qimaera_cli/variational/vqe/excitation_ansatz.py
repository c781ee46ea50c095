"""VQE with an ansatz of excitations: UCCSD, ADAPT-VQE, or UCCSD that ADAPT-VQE then grows."""

from functools import partial

import numpy as np

from ...core.diagnostic import Fault
from ...simulator.arrays import bit_string, outcome_of
from .adapt import Pool, affordable_evaluations, grow_ansatz
from .excitations import Excitation, ansatz_of, generalised_excitations, pauli_excitations, uccsd_excitations
from .givens import SectorEnergy, givens_rotation, givens_rotations
from .search import OTHER_START, Search, TunedAnsatz
from .sector import Sector
from .spectrum import Spectrum

# An ansatz stops growing at this error, in the Hamiltonian's units: in hartrees, about a third of chemical accuracy.
_GOAL_ERROR = 5e-4
_SMALL_SECTOR = 32  # states: with no more, the ground state itself takes few excitations
_SMALL_SECTOR_GOAL_ERROR = 1e-8
_RESTARTS_WITHIN = 0.1 * np.pi  # radians: a good reference needs only small angles

_NEEDS_GRADIENTS = Fault(
    "usage",
    "`adapt` chooses by gradients, and `--shots` gives none",
    "tune without `--shots`, then `--start` from that report",
)
_NEEDS_ELECTRONS = Fault(
    "usage", "`uccsd` needs a Hamiltonian that conserves electrons", "use `--ansatz adapt` or `layered`"
)
_TOO_WIDE = Fault(
    "limit",
    "`{name}` needs this Hamiltonian's matrix, which is too large",
    "use fewer orbitals, or give `--electrons`; QIM_MAX_WORK and QIM_MAX_MEMORY_MB set how much qim may take",
)


def tune_excitations(search: Search, choice: str) -> TunedAnsatz:
    """Tune the ansatz `auto`, `uccsd` or `adapt`. One that grows tries each reference until it converges."""
    loop, spectrum = search.loop, search.spectrum
    if choice == "adapt" and loop.settings.shots:
        raise _NEEDS_GRADIENTS()
    if choice == "uccsd" and not search.conserves_electrons:
        raise _NEEDS_ELECTRONS()
    if not spectrum:
        raise _TOO_WIDE(name=choice)
    may_grow = choice == "adapt" or (choice == "auto" and loop.optimiser.is_monotone and not loop.settings.iterations)
    name = "uccsd" if search.conserves_electrons and choice != "adapt" else "adapt"
    results = []
    for reference in _references(search, spectrum, choice):
        result = _tune_from(search, spectrum, reference, name, may_grow)
        results.append(result)
        has_converged = result.tuned.cost <= spectrum.ground_energy + search.tolerance
        if has_converged or not may_grow or loop.interrupted:
            break
    return min(results, key=lambda result: result.tuned.cost)


def _references(search: Search, spectrum: Spectrum, choice: str) -> list[int]:
    """The basis states to start from. Only `auto` may leave the file's reference, if that misses the ground state."""
    if search.start:
        bits = search.start.reference or ""
        if len(bits) != search.qubits or bits.strip("01") or outcome_of(bits) not in spectrum.space.states:
            raise OTHER_START(reason="it starts from other qubits or electrons")
        return [outcome_of(bits)]
    if search.hamiltonian.reference is None:
        return spectrum.ground_references(None)
    reference = outcome_of(search.hamiltonian.reference)
    return spectrum.ground_references(reference) if choice == "auto" else [reference]


def _tune_from(search: Search, spectrum: Spectrum, reference: int, name: str, may_grow: bool) -> TunedAnsatz:
    bits = bit_string(reference, search.qubits)
    model = _initial_model(search, spectrum, reference, name)
    initial_size = len(model.rotations)
    objective = search.objective(ansatz_of(bits, model.excitations, search.is_noisy), model, search.hamiltonian)
    starts = search.starts(initial_size, first_within=0, others_within=_RESTARTS_WITHIN, default_count=1)
    tuned = search.loop.tune(objective, starts, max_iterations=affordable_evaluations(model))
    goal = spectrum.ground_energy + _goal_error(search, model.sector)
    if may_grow and search.loop.is_tuning and tuned.cost > goal:
        model, tuned = grow_ansatz(model, tuned, _pool(search, model.sector), goal, search.scale, search.loop)
    if search.start and search.start.ansatz:
        name = search.start.ansatz
    if len(model.rotations) > initial_size and not name.endswith("adapt"):
        name += "+adapt"
    return TunedAnsatz(
        name=name,
        reference=bits,
        operators=list(map(str, model.excitations)),
        ansatz=ansatz_of(bits, model.excitations, search.is_noisy),
        model=model,
        tuned=tuned,
    )


def _initial_model(search: Search, spectrum: Spectrum, reference: int, name: str) -> SectorEnergy:
    """The ansatz before it grows. It has an earlier report's excitations, or those of UCCSD, or none."""
    qubits = search.qubits
    sector = spectrum.symmetry_sector(reference) if search.conserves_electrons else spectrum.parity_sector(reference)
    rotations = []
    if search.start:
        for text in search.start.operators or ():
            excitation = Excitation.parse(text, qubits)
            if excitation and (rotation := givens_rotation(sector, qubits, excitation)):
                rotations.append(rotation)
    elif name == "uccsd":
        rotations += givens_rotations(sector, qubits, uccsd_excitations(bit_string(reference, qubits)))
    return SectorEnergy(sector, reference, rotations)


def _goal_error(search: Search, sector: Sector) -> float:
    """How close to the ground energy an ansatz must get to stop growing. It is less if the coefficients are small."""
    error = _GOAL_ERROR if len(sector.states) > _SMALL_SECTOR else _SMALL_SECTOR_GOAL_ERROR
    return error * min(1, search.scale)


def _pool(search: Search, sector: Sector) -> Pool:
    if search.conserves_electrons:
        excitations = list(generalised_excitations(search.qubits))
    else:
        excitations = pauli_excitations(search.hamiltonian)
    return partial(givens_rotations, sector, search.qubits, excitations)
