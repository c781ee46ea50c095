"""A multiplexor that sets the last wire of a state to 0, with 2^k - 1 CNOTs for the k wires on which it depends.

The count is that of Bergholm et al. (arXiv:quant-ph/0410066), and the circuit has their shape. For each setting of the
other wires, the last is a point on the Bloch sphere. Take two points whose settings differ in one wire alone. Once
their midpoint is turned to the X axis, a CNOT from that wire takes one to the other. Turning the midpoints is the same
problem with half as many points, and so is turning the points that remain to 0.
"""

import cmath
import math
from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from ...core.angle import PI, Angle
from ...core.gates import Gate
from ...core.standard_gates import HALF_PI, RY, U, cnot, h, x
from ..linalg import Array
from .rounding import ROUNDING, cleaned, recognised
from .structure import wire_count

# The polar angles of the two points to which a wire is turned.
ZERO, PLUS = 0.0, math.pi / 2

_NEGLIGIBLE = ROUNDING / 10  # an amplitude that may be left behind


class Multiplexor(NamedTuple):
    """The state of the wire `target` for each setting of the `selects`, as rows of `points` that need not be unit."""

    target: int
    selects: list[int]
    points: Array

    @property
    def cnots(self) -> int:
        """The most CNOTs that it can take."""
        return len(self.points) - 1

    def applied_to(self, vector: Array) -> tuple[list[Gate], Array]:
        """The gates that set the target to 0, and the state that they leave on the other wires."""
        lengths = np.linalg.norm(self.points, axis=1, keepdims=True)
        points = np.where(lengths > 0, self.points / np.where(lengths > 0, lengths, 1), [1, 0])
        gates, matrices = _rotated(points, self.selects, self.target, ZERO)
        shape = [2 if wire in self.selects else 1 for wire in range(self.target)]
        rest = (matrices[:, 0].reshape(*shape, 2) * vector.reshape((2,) * (self.target + 1))).sum(axis=-1)
        return _without_idle_cnots(gates), cleaned(rest.ravel())


def last_wire_multiplexor(vector: Array) -> Multiplexor:
    """The multiplexor for the last wire of a state, without the selects that make no difference to it."""
    target = wire_count(vector) - 1
    selects: list[int] = []
    points = vector
    for wire in range(target):
        by_wire = points.reshape(2 ** len(selects), 2, -1, 2)
        merged = _merged(by_wire[:, 0], by_wire[:, 1])
        if merged is None:
            selects.append(wire)
        else:
            points = merged
    return Multiplexor(target, selects, points.reshape(-1, 2))


def _merged(first: Array, second: Array) -> Array | None:
    """The longer of each pair of vectors, if in every pair they are parallel. A zero vector is parallel to any."""
    first_lengths, second_lengths = np.linalg.norm(first, axis=-1), np.linalg.norm(second, axis=-1)
    areas = np.abs(first[..., 0] * second[..., 1] - first[..., 1] * second[..., 0])
    if (areas > _NEGLIGIBLE * np.maximum(first_lengths, second_lengths)).any():
        return None
    return np.where((second_lengths > first_lengths)[..., None], second, first)


def _rotated(points: Array, selects: Sequence[int], target: int, goal: float) -> tuple[list[Gate], Array]:
    """The gates that turn each point to the goal, and their matrix on the target for each setting of the selects."""
    if not selects:
        gates = rotation_to(points[0], target, goal)
        return gates, np.array([gates[0].matrix if gates else np.eye(2)])
    if_zero, if_one = points[: len(points) // 2], points[len(points) // 2 :]
    first_gates, first = _rotated(midpoints(if_zero, if_one), selects[1:], target, PLUS)
    last_gates, last = _rotated((first @ if_zero[..., None])[..., 0], selects[1:], target, goal)
    flipped = first[:, ::-1]  # X times each matrix
    return [*first_gates, cnot(selects[0], target), *last_gates], np.concatenate([last @ first, last @ flipped])


def _without_idle_cnots(gates: Sequence[Gate]) -> list[Gate]:
    """The gates, all on one target, less the pairs of equal CNOTs that have no rotation between them."""
    kept: list[Gate] = []
    for is_cnot, run in groupby(gates, key=lambda gate: bool(gate.controls)):
        kept += [gate for gate, count in Counter(run).items() if count % 2] if is_cnot else run
    return kept


def midpoints(first: Array, second: Array) -> Array:
    """The unit vector that is halfway on the Bloch sphere between each two. For opposite points, their plain sum."""
    overlaps = (first * second.conj()).sum(axis=-1, keepdims=True)
    overlaps[np.abs(overlaps) < _NEGLIGIBLE] = 1
    sums = first + second * (overlaps / np.abs(overlaps))
    units: Array = sums / np.linalg.norm(sums, axis=-1, keepdims=True)
    return units


def rotation_to(point: Array, wire: int, goal: float) -> list[Gate]:
    """At most one gate, which turns a point to the goal. It is real if the point's amplitudes are."""
    zero, one = point.tolist()
    polar = 2 * math.atan2(abs(one), abs(zero))
    is_pole = min(abs(zero), abs(one)) < _NEGLIGIBLE
    azimuth = Angle() if is_pole else recognised(cmath.phase(one / zero))
    if not azimuth.is_multiple_of(1):
        return [Gate(U, (wire,), (recognised(goal - polar), Angle(), -azimuth))]
    angle = recognised(goal - polar if azimuth.is_multiple_of(2) else goal + polar)
    if goal == ZERO and angle in (-PI, -HALF_PI):
        return [x(wire) if angle == -PI else h(wire)]
    return [] if angle == Angle() else [Gate(RY, (wire,), (angle,))]
