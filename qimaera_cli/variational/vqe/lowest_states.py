"""The search for the lowest states of any symmetry, from one reference after another.

As in branch and bound, the cost to beat is the incumbent, and a reference is skipped if an optimistic estimate of its
energy is above that. But the estimate is no bound, so nothing proves that a lower state was not missed. Each state is
kept orthogonal to the earlier ones of its sector.
"""

from collections.abc import Iterable
from itertools import islice

import numpy as np

from ...core import limits
from ...simulator.arrays import outcome_of
from ...simulator.sectors.sector import require_indexable
from .adapt import negligible_gain
from .excitation_ansatz import Attempt, ExcitationSearch
from .references import Reference, References
from .request import OTHER_START
from .search import Search, TunedAnsatz

_AMPLITUDES_PER_WORK = 1000  # amplitudes rotated that count as one unit of the limit on work
_GAIN_MARGIN = 2  # a reference may gain this many times what its single rotations do, or what any other reference has
_LEAST_SHARE = 0.05  # of the limit on work: with less left, no other reference is tried

_UNTRIED = "the limit on work left other symmetries untried, which may have a lower state; QIM_MAX_WORK raises it"
_NOT_ORTHOGONAL = "the states are not all orthogonal, so their energies are no bounds on the lowest levels"
_TOO_FEW = "the search found only {count} of the states"


def tune_lowest_states(search: Search) -> list[TunedAnsatz]:
    """Tune the ansatz `auto`, `uccsd` or `adapt` to each of the states that are asked for, from the lowest up."""
    require_indexable(search.qubits)
    excitations, wanted = ExcitationSearch(search), search.request.states
    limit = _AMPLITUDES_PER_WORK * limits.WORK.value
    attempts: list[Attempt] = []
    most_gained = 0.0
    for reference in _references(search):
        incumbent = attempts[wanted - 1].tuned.cost if len(attempts) >= wanted else np.inf
        if reference.energy - _GAIN_MARGIN * max(reference.gain, most_gained) >= incumbent:
            continue
        # The limit is for each state. As much again is for the references that lead to none of them.
        budget = ((wanted + 1) * limit - search.log.work) // (wanted + 1)
        if incumbent < np.inf and budget < _LEAST_SHARE * limit:
            search.log.notes.append(_UNTRIED)
            break
        lower = [attempt for attempt in attempts if attempt.meets_constraints] if wanted > 1 else []
        if attempt := excitations.tune(reference, lower, incumbent, budget):
            most_gained = max(most_gained, reference.energy - attempt.tuned.cost)
            attempts = _ranked(attempts, attempt, search)
        if search.loop.interrupted or (len(attempts) >= wanted and not search.loop.is_tuning):
            break
    if len(attempts) < wanted and not search.loop.interrupted:
        search.log.notes.append(_TOO_FEW.format(count=len(attempts)))
    if wanted > 1 and not all(attempt.meets_constraints for attempt in attempts[:wanted]):
        search.log.note_broken_constraint(_NOT_ORTHOGONAL)
    results = map(excitations.result, attempts[:wanted])
    return sorted(results, key=lambda result: result.model.value(result.tuned.x))


def _references(search: Search) -> Iterable[Reference]:
    """The references to try, in order. There are more than one only where the tuned energies can be compared."""
    references, request, loop = References(search), search.request, search.loop
    if search.start:
        if search.start.reference is None:
            raise OTHER_START(reason="it has no reference state")
        return [references.of(outcome_of(search.start.reference), "start")]
    if request.states > 1:
        return references.in_order()
    given = references.given()
    keeps_to_given = (
        given is not None
        and request.multiplicity is None
        and (request.ansatz == "uccsd" or (request.ansatz == "adapt" and given.origin == "file"))
    )
    can_compare = loop.is_tuning and loop.optimiser.is_monotone
    ordered = references.in_order()
    return ordered if can_compare and not keeps_to_given else islice(ordered, 1)


def _ranked(attempts: list[Attempt], new: Attempt, search: Search) -> list[Attempt]:
    """The attempts from the cheapest up. A new one goes behind those that it beats by next to nothing."""
    cost = new.tuned.cost + negligible_gain(search, new.model.sector.size)
    place = sum(attempt.tuned.cost <= cost for attempt in attempts)
    ranked = [*attempts[:place], new, *attempts[place:]]
    return ranked if search.request.states > 1 else ranked[:1]
