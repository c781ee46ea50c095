"""Whether two circuits are one unitary: a proof that they are, an input on which they differ, or neither.

The methods are tried from the cheapest. Simulation can only refute, and the others can prove.
"""

from collections.abc import Collection, Iterator

from ..core.limits import room_for_recursion
from ..core.unitary import Subcircuit, Unitary, distinct_parts
from ..transform.borrowing import with_borrowed_wires
from .circuit_pair import LARGE_MATRIX_WORK, SMALL_MATRIX_WORK, CircuitPair
from .verdict import UNKNOWN, Equivalence

_NEAR = 0.1  # circuits that are further apart get no bound with the verdict `unknown`


def equivalence(
    first: Unitary, second: Unitary, up_to_phase: bool = False, tolerance: float = 1e-9, zeros: Collection[int] = ()
) -> Equivalence:
    """Compare two circuits of one width. The wires in `zeros` are no inputs: they start at 0."""
    pair = CircuitPair(first, second, up_to_phase, tolerance, zeros)
    return (
        _without_search(pair, first, second, zeros)
        or pair.by_simulation()
        or pair.at_further_points()
        or pair.by_matrices(LARGE_MATRIX_WORK)
        or _last_word(CircuitPair(first, second, up_to_phase, _NEAR, zeros), tolerance)
    )


def proved_distance(first: Unitary, second: Unitary, tolerance: float) -> float | None:
    """A bound within the tolerance on the distance up to a global phase, or None. No time goes on a refutation."""
    answer = _without_search(CircuitPair(first, second, True, tolerance, ()), first, second, ())
    return answer.distance if answer and answer.verdict == "equivalent" else None


def _last_word(loose: CircuitPair, tolerance: float) -> Equivalence:
    """What a comparison with a looser tolerance shows. If it is only a bound, that says which tolerance would do."""
    answer = loose.by_local_matrices() if tolerance < loose.tolerance else None
    if answer is None or answer.distance is None:
        return UNKNOWN
    is_decided = answer.verdict == "different" or answer.distance <= tolerance
    return answer if is_decided else UNKNOWN._replace(distance=answer.distance)


def _without_search(pair: CircuitPair, first: Unitary, second: Unitary, zeros: Collection[int]) -> Equivalence | None:
    def by_rotation_merging_of_other_forms() -> Equivalence | None:
        for ours, theirs in _other_forms(first, second):
            if answer := CircuitPair(ours, theirs, pair.up_to_phase, pair.tolerance, zeros).by_rotation_merging():
                return answer
        return None

    return (
        pair.by_matrices(SMALL_MATRIX_WORK)
        or pair.before_slow_synthesis()
        or pair.by_rotation_merging()
        or pair.by_matrices_of_middles()
        or pair.by_decision_diagrams()
        or by_rotation_merging_of_other_forms()
        or pair.by_local_matrices()
        or pair.by_commuted_blocks()
        or pair.by_polynomials()
    )


def _other_forms(first: Unitary, second: Unitary) -> Iterator[tuple[Unitary, Unitary]]:
    """The same two unitaries, in forms that lower to other gates. One may have been made from the other in that way."""
    if _uncomputes(first) or _uncomputes(second):
        with room_for_recursion():
            fully_controlled = _fully_controlled(first, {}), _fully_controlled(second, {})
        yield fully_controlled
    for for_clifford_t in (False, True):
        borrowing = with_borrowed_wires(first, for_clifford_t), with_borrowed_wires(second, for_clifford_t)
        if borrowing != (first, second):
            yield borrowing


def _uncomputes(circuit: Unitary) -> bool:
    """Whether it has a `compute` block."""
    return any(isinstance(part, Subcircuit) and part.undone for part in distinct_parts(circuit.parts))


def _fully_controlled(circuit: Unitary, cache: dict[Unitary, Unitary]) -> Unitary:
    """The same unitary, in which a control reaches `compute` and its adjoint too, as it does in OpenQASM."""
    if circuit not in cache:
        parts = []
        for part in circuit.parts:
            if isinstance(part, Subcircuit):
                part = part._replace(body=_fully_controlled(part.body, cache), undone=False)
            parts.append(part)
        cache[circuit] = Unitary(circuit.arity, parts)
    return cache[circuit]
