"""VQE from one reference with an ansatz of excitations: UCCSD, ADAPT-VQE, or UCCSD that ADAPT-VQE then grows."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ...core.diagnostic import Fault
from ...core.hamiltonian import Hamiltonian
from ...core.pauli import index_mask
from ...simulator.arrays import Array, bit_string
from ...simulator.sectors.operators import operator_in
from ...simulator.sectors.sector import WORKING_VECTORS, Sector, sector_of
from ...simulator.sectors.symmetries import Symmetries
from ..ansatz import Ansatz
from ..loop import Tuned
from ..objective import Objective
from ..optimisers import FULL_TOLERANCE
from .adapt import Growth
from .deflation import Deflated
from .excitations import Excitation, ansatz_of, uccsd_excitations
from .flip_symmetries import exchange_of_all, keeps_flip, superpositions
from .pools import has_wide_pool, pool_for
from .references import Reference
from .request import OTHER_START
from .rotations import GivensRotation, givens_rotation, givens_rotations, respects
from .search import MOST_CONTAMINATION, Search, TunedAnsatz
from .sector_energy import SectorEnergy
from .sector_tuning import TunedModel, Tuner

_OVERLAP_FACTOR = 4  # the penalty on an overlap has this many times the weight of that on S², or more for a wide gap
_RESTARTS_WITHIN = 0.1 * np.pi  # radians: a good reference needs only small angles

_NEEDS_GRADIENTS = Fault(
    "usage",
    "`adapt` chooses by gradients, and `--shots` gives none",
    "tune without `--shots`, then `--start` from that report",
)
_NEEDS_ELECTRONS = Fault(
    "usage", "`uccsd` needs a Hamiltonian that conserves electrons", "use `--ansatz adapt` or `layered`"
)


class Attempt(NamedTuple):
    """An ansatz that was tuned from one reference. Its cost includes any penalties."""

    reference: Reference
    name: str
    model: SectorEnergy
    tuned: Tuned
    penalised: Hamiltonian
    meets_constraints: bool = True  # it has the right spin, and no overlap with lower states

    @property
    def state(self) -> Array:
        return self.model.state(self.tuned.x)


class ExcitationSearch:
    """The search with the ansatz `auto`, `uccsd` or `adapt`, which can be run from any reference."""

    def __init__(self, search: Search) -> None:
        request, loop = search.request, search.loop
        if request.ansatz == "adapt" and loop.settings.shots:
            raise _NEEDS_GRADIENTS()
        if request.ansatz == "uccsd" and not search.conserves_electrons:
            raise _NEEDS_ELECTRONS()
        self.search = search
        self.is_complex = not search.hamiltonian.terms.is_real
        needs_growth = not search.conserves_electrons and not search.start  # as there is no UCCSD to start from
        self.grows = request.ansatz == "adapt" or (
            request.ansatz == "auto" and (loop.runs_to_end or needs_growth or request.asks_to_grow)
        )
        # UCCSD has far more parameters than a lattice needs, and ADAPT-VQE needs gradients to be quick.
        is_spin_model = not search.is_molecule and self.grows and loop.optimiser.uses_gradients
        self.starts_as_uccsd = search.conserves_electrons and request.ansatz != "adapt" and not is_spin_model
        self.earlier = _earlier_excitations(search)
        self.symmetries = _kept_by(search.symmetries, self.earlier, search)

    def tune(self, reference: Reference, lower: Sequence[Attempt], incumbent: float, budget: int) -> Attempt | None:
        """The lowest state that is reached from a reference, orthogonal to the `lower` ones, if there is one.

        `incumbent` is the cost that it must beat to be of use, and `budget` is the work that it may take.
        """
        search = self.search
        sector = sector_of(self.symmetries, reference.state, vectors=WORKING_VECTORS + len(lower))
        lower = [attempt for attempt in lower if attempt.reference.state in sector]
        if len(lower) >= sector.size:
            return None
        states = np.array([attempt.state for attempt in lower]).reshape(len(lower), sector.size)
        lowest = min((attempt.tuned.cost for attempt in lower), default=reference.energy)
        gap = abs(reference.energy - lowest)  # about how far the next state is above those
        name, rotations = self._first_ansatz(sector, reference)
        last_work = search.log.work + budget
        for weight in search.penalty_weights:
            penalised = search.with_spin_penalty(weight)
            operator = operator_in(sector, penalised.terms)
            overlap_weight = _OVERLAP_FACTOR * weight * max(1, gap / search.unit)
            deflated = Deflated(operator, states, overlap_weight) if lower else operator
            tuner = Tuner(search, operator.diagonal, last_work - search.log.work)
            first = SectorEnergy(sector, deflated, reference.state, rotations)
            model, tuned = self._tuned(first, penalised, tuner, incumbent)
            has_grown = len(model.rotations) > len(rotations) and not name.endswith("adapt")
            attempt = Attempt(reference, name + "+adapt" if has_grown else name, model, tuned, penalised)
            if self._meets_constraints(attempt, states):
                return attempt
            if tuned.cost > incumbent or not search.loop.is_tuning:  # more weight could only raise the cost
                break
        return attempt._replace(meets_constraints=False)

    def result(self, attempt: Attempt) -> TunedAnsatz:
        """An attempt as its circuit, and the model of its energy with no penalties."""
        search, model = self.search, attempt.model
        if attempt.penalised is not search.hamiltonian or isinstance(model.operator, Deflated):
            model = replace(model, operator=operator_in(model.sector, search.hamiltonian.terms))
        return TunedAnsatz(
            name=attempt.name,
            reference=bit_string(model.reference, search.qubits),
            origin=attempt.reference.origin,
            operators=list(map(str, model.excitations)),
            ansatz=self._ansatz(model),
            model=model,
            spin_model=self._spin_model(model),
            penalised=attempt.penalised,
            tuned=attempt.tuned,
        )

    def _tuned(self, model: SectorEnergy, penalised: Hamiltonian, tuner: Tuner, incumbent: float) -> TunedModel:
        search, loop = self.search, self.search.loop
        objective = Objective(model, cost_scale=search.scale)
        if loop.settings.shots:
            objective = search.objective(self._ansatz(model), model, penalised)
        starts = search.starts(len(model.rotations), first_within=0, others_within=_RESTARTS_WITHIN, default_count=1)
        if isinstance(model.operator, Deflated):  # the reference may be a lower state, and so a stationary point
            starts[0] = loop.rng.uniform(-_RESTARTS_WITHIN, _RESTARTS_WITHIN, len(model.rotations))
        first = tuner.tune(model, objective, starts, FULL_TOLERANCE, loop.optimiser.iterations)
        if not (self.grows and loop.is_tuning):
            return first
        pool = list(givens_rotations(model.sector, self._pool, self.is_complex))
        flips = {*model.excitations} & {*self._superpositions(model.reference)}
        symmetric = [rotation for rotation in pool if all(keeps_flip(rotation.excitation, flip) for flip in flips)]
        return Growth(tuner, first).run([symmetric, pool] if flips else [pool], incumbent)

    def _first_ansatz(self, sector: Sector, reference: Reference) -> tuple[str, list[GivensRotation]]:
        """The ansatz before it grows, with its name. It has an earlier report's excitations, or UCCSD's, or none."""
        search, most = self.search, self.search.request.max_parameters
        if search.start:
            name = search.start.ansatz or ("uccsd" if self.starts_as_uccsd else "adapt")
            if most is not None and len(self.earlier) > most:
                raise OTHER_START(reason=f"it has {len(self.earlier):,} operators, which is over `--max-parameters`")
            return name, [_earlier_rotation(sector, excitation) for excitation in self.earlier]
        if self.starts_as_uccsd:
            excitations = uccsd_excitations(bit_string(reference.state, search.qubits))
            rotations = list(givens_rotations(sector, excitations, self.is_complex))
            if most is None or len(rotations) <= most:
                return "uccsd", rotations
        return "adapt", list(givens_rotations(sector, self._superpositions(reference.state)))[:most]

    @cached_property
    def _pool(self) -> list[Excitation]:
        return pool_for(self.search, keeps_electrons=bool(self.symmetries.counted))

    def _superpositions(self, reference: int) -> list[Excitation]:
        """The rotations that decide the flip symmetries of an ansatz that grows from nothing."""
        search = self.search
        if search.start or self.starts_as_uccsd:
            return []
        if not self.symmetries.counted:
            return superpositions(search.hamiltonian)
        if not has_wide_pool(search):
            return []
        return exchange_of_all(search.hamiltonian, bit_string(reference, search.qubits))

    def _ansatz(self, model: SectorEnergy) -> Ansatz:
        reference = bit_string(model.reference, self.search.qubits)
        return ansatz_of(reference, model.excitations, for_device=self.search.is_noisy)

    def _spin_model(self, model: SectorEnergy) -> SectorEnergy | None:
        spin = self.search.spin_squared
        return None if spin is None else replace(model, operator=operator_in(model.sector, spin))

    def _meets_constraints(self, attempt: Attempt, lower_states: Array) -> bool:
        search = self.search
        if len(lower_states) and np.sum(abs(lower_states.conj() @ attempt.state) ** 2) > MOST_CONTAMINATION:
            return False
        if search.numbers.multiplicity is None:
            return True
        return not search.has_wrong_spin(self._spin_model(attempt.model), attempt.tuned.x)


def _earlier_excitations(search: Search) -> list[Excitation]:
    """The excitations of an earlier report, if there is one."""
    excitations = []
    for text in (search.start.operators if search.start else None) or ():
        excitation = Excitation.parse(text, search.qubits)
        if excitation is None:
            raise OTHER_START(reason=f"`{text}` is no operator on these qubits")
        excitations.append(excitation)
    return excitations


def _earlier_rotation(sector: Sector, excitation: Excitation) -> GivensRotation:
    rotation = givens_rotation(sector, excitation)
    if rotation is None:
        raise OTHER_START(reason=f"its operator `{excitation}` does not act within these quantum numbers")
    return rotation


def _kept_by(symmetries: Symmetries, excitations: Sequence[Excitation], search: Search) -> Symmetries:
    """The symmetries without any that an earlier report's excitations break, unless the quantum numbers need them.

    Along a dissociation curve, orbitals of different symmetries may change places.
    """
    qubits, needed = search.qubits, search.numbers.counts(search.qubits)
    flips = [index_mask(excitation.changed, qubits) for excitation in excitations]
    if not all(map(symmetries.keeps_parities, flips)):
        symmetries = symmetries._replace(parities=())
    if not all(respects(symmetries, excitation) for excitation in excitations):
        symmetries = symmetries._replace(counted=tuple(needed))
    return symmetries
