"""Values of the free parameters at which two circuits may be told apart.

An angle such as `sqrt(a - b)` is not defined everywhere, and one such as `exp(50*a)` is mostly rounding error. So a
point is used only if every angle has a value there, and it comes with a bound on the rounding in those values. That
bound is a running error analysis (Higham, Accuracy and Stability of Numerical Algorithms, section 3.3).
"""

import math
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from itertools import cycle, islice
from random import Random
from typing import NamedTuple

from ..core import arithmetic
from ..core.angle import Angle
from ..core.diagnostic import QimError
from ..core.gates import Gate, with_matrices
from ..core.nonlinear import Nonlinear, parameters_among
from ..core.unknowns import with_values
from ..transform.nam import EPSILON

# Each draw takes its values from the next of these. The first avoids 0 and pi, at which many rotations agree.
_RANGES = ((0.2, 2.9), (-2.9, 2.9), (-2.9, -0.2), (0.05, 0.95), (-0.95, 0.95), (3.2, 30.0))
_DRAWS = 48
_ROUNDINGS = 4  # units in the last place that one step of a computation is allowed
_MOST_ERROR = 1e-6  # radians, in all the angles together


class Point(NamedTuple):
    """A value for each free parameter, and a bound on the sum of the errors in the nonlinear angles there."""

    values: Mapping[Hashable, float]
    error: float = 0.0

    def applied_to(self, gates: Iterable[Gate]) -> list[Gate]:
        """The gates as ones with matrices, with these values in their angles."""
        return [with_values(gate, self.values.__getitem__) for gate in with_matrices(gates)]


class _Bounded(NamedTuple):
    value: float
    error: float


def sample_points(gates: Sequence[Gate]) -> Iterator[Point]:
    """Points at which all the gates' angles are well defined. If those are linear, one point serves for all."""
    angles = Counter(angle for gate in gates for angle in gate.angles if angle.terms)
    parameters = parameters_among(symbol for angle in angles for symbol, _ in angle.terms)
    is_linear = not any(isinstance(symbol, Nonlinear) for angle in angles for symbol, _ in angle.terms)
    rng = Random(0)
    for low, high in islice(cycle(_RANGES), _DRAWS):
        values: dict[Hashable, float] = {parameter: round(rng.uniform(low, high), 3) for parameter in parameters}
        if is_linear:
            yield Point(values)
            return
        try:
            error = sum(count * _angle_at(angle, values).error for angle, count in angles.items())
        except (QimError, OverflowError):
            continue
        if error <= _MOST_ERROR:
            yield Point(values, error)


def _angle_at(angle: Angle, values: Mapping[Hashable, float]) -> _Bounded:
    summands, error = [float(Angle(angle.pis, angle.radians))], 0.0
    for symbol, weight in angle.terms:
        unknown = _nonlinear_at(symbol, values) if isinstance(symbol, Nonlinear) else _Bounded(values[symbol], 0.0)
        summands.append(weight * unknown.value)
        error += math.fabs(weight) * unknown.error
    rounding = _ROUNDINGS * EPSILON * len(angle.terms) * sum(map(abs, summands))
    return _Bounded(sum(summands), error + rounding)


def _nonlinear_at(symbol: Nonlinear, values: Mapping[Hashable, float]) -> _Bounded:
    """An operator's value. Its error is how far that moves as each operand moves by its own, so a jump counts too."""
    if symbol.op == "if":
        condition, then, otherwise = map(Angle.of, symbol.args)
        test = _angle_at(condition, values)
        arm = _angle_at(then if test.value else otherwise, values)
        is_in_doubt = test.error > 0 and test.error >= abs(test.value)
        return arm._replace(error=math.inf) if is_in_doubt else arm
    operands = [_angle_at(Angle.of(arg), values) for arg in symbol.args]
    point = [operand.value for operand in operands]
    value = float(arithmetic.compute(symbol.op, point))
    error = _ROUNDINGS * EPSILON * abs(value)
    for index, operand in enumerate(operands):
        ends = (operand.value - operand.error, operand.value + operand.error)
        moved = (arithmetic.compute(symbol.op, [*point[:index], end, *point[index + 1 :]]) for end in ends)
        error += max(abs(other - value) for other in moved)
    return _Bounded(value, error)
