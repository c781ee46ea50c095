"""One-wire unitaries as rotations of the Bloch sphere: real 3 by 3 matrices, which have no global phase."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from ...core.gates import Matrix
from ...core.standard_gates import PAULI_MATRICES, H
from ...transform.linalg import Array
from ...transform.synthesis.rounding import ROUNDING, cleaned, recognised

Vector: TypeAlias = Sequence[float]

AXES = "XYZ"
X_AXIS, Y_AXIS, Z_AXIS = range(3)
UNIT_VECTORS = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))
NO_ROTATION = np.eye(3)

_PAULIS = np.array([PAULI_MATRICES[axis] for axis in AXES])


def bloch_rotation(unitary: Array | Matrix) -> Array:
    """What a unitary does to the Bloch sphere. The entries of a Clifford gate's rotation are exact."""
    matrix = np.asarray(unitary)
    rotation = cleaned(np.einsum("iab,jba->ij", _PAULIS, matrix @ _PAULIS @ matrix.conj().T)).real
    rotation /= np.linalg.norm(rotation, axis=0)
    return rotation


HADAMARD = bloch_rotation(H.matrix())


@lru_cache(maxsize=4096)
def about(axis: int, radians: float) -> Array:
    """The rotation about an axis. An angle that is a simple multiple of pi but for rounding is taken as that."""
    phasor = recognised(radians).phasor()
    first, second = _plane_of(axis)
    rotation = np.eye(3)
    rotation[first, first] = rotation[second, second] = phasor.real
    rotation[second, first], rotation[first, second] = phasor.imag, -phasor.imag
    return rotation


def angles_between(start: Vector, end: Vector, axes: Sequence[int]) -> list[float] | None:
    """The angles of up to two rotations, about different axes in turn, that take one unit vector to another, if any do.

    If there are any axes, `end` lies along a coordinate axis other than the last of them.
    """
    if not axes:
        return [] if math.dist(start, end) < ROUNDING else None
    if len(axes) == 1:
        return [_angle_about(axes[0], start, end)] if abs(start[axes[0]]) < ROUNDING else None
    first, second = axes
    third = 3 - first - second
    halfway = [0.0] * 3
    halfway[first], halfway[third] = start[first], math.copysign(math.hypot(start[second], start[third]), start[third])
    return [_angle_about(first, start, halfway), _angle_about(second, halfway, end)]


def angles_of(rotation: Array, axes: Sequence[int]) -> list[float] | None:
    """The angles of up to three rotations, each about another axis than the one before, that make this one, if any do.

    The last angle is found from what the others leave, so it makes up for their rounding.
    """
    if not axes:
        return [] if np.abs(rotation - NO_ROTATION).max() < ROUNDING else None
    *earlier, last = axes
    if (angles := angles_between(rotation[last].tolist(), UNIT_VECTORS[last], earlier)) is None:
        return None
    other, _ = _plane_of(last)
    vector = rotation[other]
    for axis, angle in zip(earlier, angles, strict=True):
        vector = about(axis, angle) @ vector
    return [*angles, _angle_about(last, vector.tolist(), UNIT_VECTORS[other])]


def _plane_of(axis: int) -> tuple[int, int]:
    """The other two axes. A quarter turn takes the first to the second."""
    return (axis + 1) % 3, (axis + 2) % 3


def _angle_about(axis: int, start: Vector, end: Vector) -> float:
    x, y = _plane_of(axis)
    sine, cosine = start[x] * end[y] - start[y] * end[x], start[x] * end[x] + start[y] * end[y]
    return math.atan2(sine, cosine) if sine or cosine else 0.0
