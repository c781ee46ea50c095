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
from ...simulator.sectors.operators import Operator, operator_in
from ...simulator.sectors.sector import Sector, sector_of
from ...simulator.sectors.symmetries import Symmetries
from ..objective import Objective
from ..optimisers import FULL_TOLERANCE
from .adapt import Growth, Stage, Tuner
from .excitations import Excitation, ansatz_of, uccsd_excitations
from .flip_symmetries import exchange_of_all, keeps_flip, superpositions
from .pools import has_wide_pool, pool_for
from .references import Reference
from .rotations import GivensRotation, givens_rotation, givens_rotations, respects
from .search import MOST_CONTAMINATION, OTHER_START, Request, Search, TunedAnsatz
from .sector_energy import SectorEnergy

_RESTARTS_WITHIN = 0.1 * np.pi  # radians: a good reference needs only small angles

_NEEDS_GRADIENTS = Fault(
    "usage",
    "`adapt` chooses by gradients, and `--shots` gives none",
    "tune without `--shots`, then `--start` from that report",
)
_NEEDS_ELECTRONS = Fault(
    "usage", "`uccsd` needs a Hamiltonian that conserves electrons", "use `--ansatz adapt` or `layered`"
)


class Deflated(NamedTuple):
    """An operator plus a penalty on the overlap with each of some states (Higgott et al., arXiv:1805.08138)."""

    operator: Operator
    states: Array  # one in each row
    weight: float

    @property
    def cost(self) -> int:
        return self.operator.cost + self.states.size // 8

    def __matmul__(self, vector: Array) -> Array:
        product: Array = self.operator @ vector + self.weight * (self.states.conj() @ vector) @ self.states
        return product


class Attempt(NamedTuple):
    """An ansatz that was tuned from one reference. Its cost includes any penalties."""

    reference: Reference
    name: str
    stage: Stage
    penalised: Hamiltonian
    meets_constraints: bool = True  # it has the right spin, and no overlap with lower states

    @property
    def state(self) -> Array:
        return self.stage.model.state(self.stage.tuned.x)


def asks_to_grow(request: Request) -> bool:
    return request.gradient_tolerance is not None or request.max_parameters is not None


class ExcitationSearch:
    """Tunes the ansatz `auto`, `uccsd` or `adapt` from any reference."""

    def __init__(self, search: Search) -> None:
        request, loop = search.request, search.loop
        if request.ansatz == "adapt" and loop.settings.shots:
            raise _NEEDS_GRADIENTS()
        if request.ansatz == "uccsd" and not search.conserves_electrons:
            raise _NEEDS_ELECTRONS()
        self.search = search
        self.is_complex = not search.hamiltonian.terms.is_real
        has_no_other = not search.conserves_electrons and not search.start
        self.grows = request.ansatz == "adapt" or (
            request.ansatz == "auto" and (loop.runs_to_end or has_no_other or asks_to_grow(request))
        )
        # UCCSD has far more parameters than a lattice needs, and ADAPT-VQE needs gradients to be quick.
        is_spin_model = not search.is_molecule and self.grows and loop.optimiser.uses_gradients
        self.starts_as_uccsd = search.conserves_electrons and request.ansatz != "adapt" and not is_spin_model
        self.earlier = _earlier_excitations(search)
        self.symmetries = _kept_by(search.symmetries, self.earlier, search)

    def tune(self, reference: Reference, lower: Sequence[Attempt], rival: float, allowance: int) -> Attempt | None:
        """The lowest state that is reached from a reference, orthogonal to the `lower` ones. None if there is none."""
        search = self.search
        sector = sector_of(self.symmetries, reference.state, vectors=8 + len(lower))
        lower = [attempt for attempt in lower if attempt.reference.state in sector]
        if len(lower) >= sector.size:
            return None
        states = np.array([attempt.state for attempt in lower]).reshape(len(lower), sector.size)
        lowest = min((attempt.stage.cost for attempt in lower), default=reference.energy)
        gap = abs(reference.energy - lowest)  # about how far the next state is above those
        name, rotations = self._first_ansatz(sector, reference)
        last_work = search.record.work + allowance
        for weight in search.penalty_weights:
            penalised = search.with_spin_penalty(weight)
            operator = operator_in(sector, penalised.terms)
            overlap_weight = 4 * weight * max(1, gap / search.unit)
            cost = Deflated(operator, states, overlap_weight) if lower else operator
            tuner = Tuner(search, operator.diagonal, last_work - search.record.work)
            stage = self._tuned(SectorEnergy(sector, cost, reference.state, rotations), penalised, tuner, rival)
            has_grown = len(stage.model.rotations) > len(rotations) and not name.endswith("adapt")
            attempt = Attempt(reference, name + "+adapt" if has_grown else name, stage, penalised)
            meets_constraints = self._meets_constraints(attempt, states)
            if (
                meets_constraints or stage.cost > rival or not search.loop.is_tuning
            ):  # more weight could only raise the cost
                break
        return attempt._replace(meets_constraints=meets_constraints)

    def result(self, attempt: Attempt) -> TunedAnsatz:
        search, model = self.search, attempt.stage.model
        bits = bit_string(model.reference, search.qubits)
        is_plain = attempt.penalised is search.hamiltonian and not isinstance(model.operator, Deflated)
        return TunedAnsatz(
            name=attempt.name,
            reference=bits,
            origin=attempt.reference.origin,
            operators=list(map(str, model.excitations)),
            ansatz=ansatz_of(bits, model.excitations, search.is_noisy),
            model=model if is_plain else replace(model, operator=operator_in(model.sector, search.hamiltonian.terms)),
            spin_model=self._spin_model(model),
            penalised=attempt.penalised,
            tuned=attempt.stage.tuned,
        )

    def _tuned(self, model: SectorEnergy, penalised: Hamiltonian, tuner: Tuner, rival: float) -> Stage:
        search, loop = self.search, self.search.loop
        objective = Objective(model, cost_scale=search.scale)
        if loop.settings.shots:
            ansatz = ansatz_of(bit_string(model.reference, search.qubits), model.excitations, search.is_noisy)
            objective = search.objective(ansatz, model, penalised)
        starts = search.starts(len(model.rotations), first_within=0, others_within=_RESTARTS_WITHIN, default_count=1)
        if isinstance(model.operator, Deflated):  # the reference may be a lower state, and so a stationary point
            starts[0] = loop.rng.uniform(-_RESTARTS_WITHIN, _RESTARTS_WITHIN, len(model.rotations))
        stage = tuner.tune(model, objective, starts, FULL_TOLERANCE, loop.optimiser.iterations)
        if not (self.grows and loop.is_tuning):
            return stage
        pool = list(givens_rotations(model.sector, self._pool, self.is_complex))
        flips = {*model.excitations} & {*self._superpositions(model.reference)}
        symmetric = [each for each in pool if all(keeps_flip(each.excitation, flip) for flip in flips)]
        return Growth(tuner, stage).run([symmetric, pool] if flips else [pool], rival)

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
        return (
            exchange_of_all(search.hamiltonian, bit_string(reference, search.qubits)) if has_wide_pool(search) else []
        )

    def _spin_model(self, model: SectorEnergy) -> SectorEnergy | None:
        spin = self.search.spin_squared
        return None if spin is None else replace(model, operator=operator_in(model.sector, spin))

    def _meets_constraints(self, attempt: Attempt, lower_states: Array) -> bool:
        search, (model, tuned) = self.search, attempt.stage
        if len(lower_states) and np.sum(abs(lower_states.conj() @ attempt.state) ** 2) > MOST_CONTAMINATION:
            return False
        return search.numbers.multiplicity is None or not search.has_wrong_spin(self._spin_model(model), tuned.x)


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
    flips = [index_mask(each.raised + each.lowered + each.flipped, qubits) for each in excitations]
    if not all(map(symmetries.keeps_parities, flips)):
        symmetries = symmetries._replace(parities=())
    if not all(respects(symmetries, excitation) for excitation in excitations):
        symmetries = symmetries._replace(counted=tuple(needed))
    return symmetries
