"""Constraints with small integer weights, so that any violation is by 1 or more and slack takes few wires."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...core import limits
from ...core.binary_problem import Constraint
from ...core.diagnostic import Fault
from ...simulator.arrays import Array

_LARGEST_TOTAL = 2**20  # of a constraint's weights: its penalty has their squares, beside which the objective must show
_LISTED_UP_TO = 16  # wires: the points of such a constraint are listed, to find smaller weights for it
_EVERY_SCALE_UP_TO = 32
_SIMPLE_DENOMINATOR = 1000
_ROUNDING = 1e-11  # a number this close to a simple fraction, relatively, is that fraction as a float prints it

_NEVER_MET = Fault("bad-value", "no point is feasible: `{name}` can never be met", "relax it, or leave it out")
_CONTRADICTS = Fault("bad-value", "no point is feasible: `{name}` contradicts `{other}`", "relax one, or leave it out")
_TOO_FINE = Fault(
    "limit", "the coefficients of `{name}` have too many digits for a penalty", "round them to three or four digits"
)


class IntegerConstraint(NamedTuple):
    """A constraint `lower <= sum <= upper`, with integer weights, and bounds that lie within the range of the sum."""

    name: str
    weights: dict[int, int]  # by wire
    lower: int
    upper: int

    @property
    def least(self) -> int:
        return sum(weight for weight in self.weights.values() if weight < 0)

    @property
    def most(self) -> int:
        return sum(weight for weight in self.weights.values() if weight > 0)

    def sums(self, bits: Array) -> Array:
        """The sum for each row of bits."""
        return np.asarray(bits[:, list(self.weights)] @ np.array(list(self.weights.values())))

    def violations(self, bits: Array) -> Array:
        """How far the sum is outside its bounds, for each row of bits."""
        sums = self.sums(bits)
        return np.asarray(np.abs(sums - sums.clip(self.lower, self.upper)))


def integer_constraints(constraints: Sequence[Constraint], budget: limits.Budget) -> list[IntegerConstraint]:
    """Constraints with the same feasible points. Those that always hold are left out."""
    kept = []
    uses = Counter[str]()  # of each name: the report tells the penalties apart by their names
    for constraint in _merged(constraints):
        scaled = _scaled(constraint)
        if scaled.lower <= scaled.upper and _gains_from_smaller_weights(scaled):
            budget.charge(2 ** len(scaled.weights), "scaling these constraints", constraint.span)
            scaled = _with_smaller_weights(scaled)
        if scaled.lower > scaled.upper:
            raise _NEVER_MET(constraint.span, name=constraint.name)
        if (scaled.lower, scaled.upper) == (scaled.least, scaled.most):
            continue
        if scaled.most - scaled.least > _LARGEST_TOTAL:
            raise _TOO_FINE(constraint.span, name=constraint.name)
        uses[scaled.name] += 1
        kept.append(scaled if uses[scaled.name] == 1 else scaled._replace(name=f"{scaled.name} ({uses[scaled.name]})"))
    return kept


def _merged(constraints: Sequence[Constraint]) -> list[Constraint]:
    """One constraint for each sum, so that a lower and an upper bound share their slack."""
    by_sum: dict[frozenset[tuple[int, float]], Constraint] = {}
    for constraint in constraints:
        weights = frozenset(constraint.weights)
        first = by_sum.get(weights, constraint)
        lower, upper = max(first.lower, constraint.lower), min(first.upper, constraint.upper)
        if lower > upper:
            raise _CONTRADICTS(constraint.span, name=constraint.name, other=first.name)
        by_sum[weights] = first._replace(lower=lower, upper=upper)
    return list(by_sum.values())


def _fraction(number: float) -> Fraction:
    """The number as it was written: 0.1 is a tenth, and 0.333333333333 a third."""
    if number.is_integer():
        return Fraction(number)
    written = Fraction(repr(number))
    simple = written.limit_denominator(_SIMPLE_DENOMINATOR)
    return simple if abs(simple - written) <= _ROUNDING * abs(number) else written


def _scaled(constraint: Constraint) -> IntegerConstraint:
    """The constraint in units of the greatest common divisor of its weights."""
    weights = {wire: _fraction(float(weight)) for wire, weight in constraint.weights if weight}
    numerator = math.gcd(*(weight.numerator for weight in weights.values())) or 1
    unit = Fraction(numerator, math.lcm(*(weight.denominator for weight in weights.values())))
    scaled = IntegerConstraint(constraint.name, {wire: int(weight / unit) for wire, weight in weights.items()}, 0, 0)
    lower, upper = scaled.least, scaled.most
    if math.isfinite(constraint.lower):
        lower = max(lower, math.ceil(_fraction(float(constraint.lower)) / unit))
    if math.isfinite(constraint.upper):
        upper = min(upper, math.floor(_fraction(float(constraint.upper)) / unit))
    return scaled._replace(lower=lower, upper=upper)


def _gains_from_smaller_weights(scaled: IntegerConstraint) -> bool:
    total = scaled.most - scaled.least
    needs_slack = scaled.upper - scaled.lower > 1
    return (
        len(scaled.weights) <= _LISTED_UP_TO and total > len(scaled.weights) and (needs_slack or total > _LARGEST_TOTAL)
    )


def _with_smaller_weights(scaled: IntegerConstraint) -> IntegerConstraint:
    """The coarsest rounding of the weights for which some bounds give the very same feasible points."""
    exact_sums = _subset_sums(list(scaled.weights.values()), object)
    is_feasible = (scaled.lower <= exact_sums) & (exact_sums <= scaled.upper)
    if not is_feasible.any():
        return scaled._replace(lower=1, upper=0)
    largest = max(map(abs, scaled.weights.values()))
    for scale in _scales(min(largest, _LARGEST_TOTAL)):
        weights = {wire: round(Fraction(weight * scale, largest)) for wire, weight in scaled.weights.items()}
        sums = _subset_sums(list(weights.values()), int)
        lower, upper = int(sums[is_feasible].min()), int(sums[is_feasible].max())
        if np.array_equal((lower <= sums) & (sums <= upper), is_feasible):
            used = {wire: weight for wire, weight in weights.items() if weight}
            return IntegerConstraint(scaled.name, used, lower, upper)
    return scaled


def _scales(largest: int) -> Iterator[int]:
    """Sizes to try for the largest weight, in ascending order."""
    scale = 1
    while scale < largest:
        yield scale
        scale += 1 if scale < _EVERY_SCALE_UP_TO else scale // 4
    yield largest


def _subset_sums(weights: Sequence[int], dtype: type) -> Array:
    sums: Array = np.zeros(1, dtype)
    for weight in weights:
        sums = np.concatenate([sums, sums + weight])
    return sums
