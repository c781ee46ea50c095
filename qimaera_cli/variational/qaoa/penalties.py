"""Constraints as penalties: the terms of each, and a weight for it at which no infeasible point wins.

With its slack at the best value, a penalty is 0 where its constraint holds. Elsewhere it is at least 1, and it grows
with the violation.
"""

from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from ...core.binary_problem import Literal, Term, spanning_weights
from .constraints import IntegerConstraint

_MARGIN = 1.5  # a weight is this many times the bound that it must exceed
_LONGEST_PRODUCT = 6  # literals: a product has 2^k terms in Z, so a longer clause takes slack


def slack_weights(constraint: IntegerConstraint) -> list[int]:
    """The weights of a constraint's slack wires.

    With one more of weight 1, they span exactly its range. That one needs no wire, as the penalty has two roots.
    """
    if _has_short_clause_form(constraint):
        return []
    return spanning_weights(constraint.upper - constraint.lower)[1:]


def penalty_terms(constraint: IntegerConstraint, first_slack_wire: int) -> list[Term]:
    """A constraint's penalty: t^2 for an equality, or else t (t - 1) / 2, for t = sum - lower bound - slack."""
    if _has_short_clause_form(constraint):
        bit_if_positive = int(constraint.upper < constraint.most)
        literals = [(wire, bit_if_positive ^ (weight < 0)) for wire, weight in constraint.weights.items()]
        return [Term(1, tuple(sorted(literals)))]
    slack = [(wire, -weight) for wire, weight in enumerate(slack_weights(constraint), first_slack_wire)]
    weights = sorted([*constraint.weights.items(), *slack])
    lower = constraint.lower
    second_root, scale = (lower, 1.0) if lower == constraint.upper else (lower + 1, 0.5)
    return [
        Term(scale * lower * second_root),
        *(Term(scale * weight * (weight - lower - second_root), ((wire, 1),)) for wire, weight in weights),
        *(Term(2 * scale * a * b, ((i, 1), (j, 1))) for (i, a), (j, b) in combinations(weights, 2)),
    ]


def _has_short_clause_form(constraint: IntegerConstraint) -> bool:
    """Whether it rules out just one setting of a few wires, so that its penalty is one product of literals."""
    least, most = constraint.least, constraint.most
    has_unit_weights = most - least == len(constraint.weights)
    rules_out_one_end = (constraint.lower, constraint.upper) in ((least + 1, most), (least, most - 1))
    return has_unit_weights and rules_out_one_end and len(constraint.weights) <= _LONGEST_PRODUCT


def penalty_weights(
    cost: Sequence[Term], constraints: Sequence[IntegerConstraint], gap: float, may_flip: bool
) -> list[float]:
    """A weight for each penalty. `cost` is minimised, and no point's is more than `gap` below the best feasible one.

    So any weight above `gap` will do. If the search `may_flip` any wire, a smaller one does where single flips always
    lessen the violation and worsen no other: it need only exceed what one such flip can add to the cost.
    """
    flip_costs = _flip_costs(cost)
    harms = Counter((wire, 1 - bit) for constraint in constraints for wire, bit in _repairs(constraint))
    smallest = min((abs(coefficient) for coefficient, literals in cost if coefficient and literals), default=1.0)
    weights = []
    for constraint in constraints:
        bound = gap
        if may_flip and _is_repaired_by_flips(constraint, harms):
            bound = min(gap, max(flip_costs[flip] for flip in _repairs(constraint)))
        weights.append(_MARGIN * max(bound, smallest))
    return weights


def _repairs(constraint: IntegerConstraint) -> list[Literal]:
    """The flips that move the sum towards a bound that it can break."""
    lowering = [(wire, int(weight < 0)) for wire, weight in constraint.weights.items()]
    raising = [(wire, 1 - bit) for wire, bit in lowering]
    can_be_over, can_be_under = constraint.upper < constraint.most, constraint.lower > constraint.least
    return (lowering if can_be_over else []) + (raising if can_be_under else [])


def _is_repaired_by_flips(constraint: IntegerConstraint, harms: Counter[Literal]) -> bool:
    """Whether no repair harms another constraint, or jumps past this one's other bound."""
    is_two_sided = constraint.least < constraint.lower and constraint.upper < constraint.most
    if is_two_sided and max(map(abs, constraint.weights.values())) > constraint.upper - constraint.lower + 1:
        return False
    own_harm = 1 if is_two_sided else 0
    return all(harms[flip] == own_harm for flip in _repairs(constraint))


def _flip_costs(cost: Sequence[Term]) -> defaultdict[Literal, float]:
    """For each wire and bit, a bound on what flipping the wire to that bit adds to the cost."""
    bounds = defaultdict[Literal, float](float)
    for coefficient, literals in cost:
        for wire, bit in literals:
            for flip, change in (((wire, bit), coefficient), ((wire, 1 - bit), -coefficient)):
                bounds[flip] += change if len(literals) == 1 else max(change, 0)
    return bounds
