"""A native gate on two wires as a rotation about ZZ between one-wire gates.

Every built-in gate that entangles is one, but that iSWAP exchanges the wires too.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.angle import Angle
from ...core.gates import Gate
from ...core.standard_gates import ECR, ISWAP, ISWAPDG, RZZ, SWAP, H, U
from ...transform.linalg import Array
from ...transform.synthesis.kak import Local, tensor_factors
from ...transform.synthesis.rounding import is_close
from .bloch import bloch_rotation

_COSINE, _SINE = math.cos(math.pi / 8), math.sin(math.pi / 8)
# Unitaries that take an axis to Z. That of the gate H lies between X and Z.
_TO_Z = {
    "X": np.array(H.matrix()),
    "Y": np.array([[1, -1j], [1, 1j]]) / math.sqrt(2),
    "Z": np.eye(2),
    "H": np.array([[_COSINE, _SINE], [-_SINE, _COSINE]]),
}
ROTATIONS_TO_Z = {axis: bloch_rotation(matrix) for axis, matrix in _TO_Z.items()}
SWAP_MATRIX = np.array(SWAP.matrix())


class NativeRotation(NamedTuple):
    """A native gate on the wires 0 and 1, and the rotations after it that leave only the wanted one about ZZ."""

    gate: Gate
    corrections: tuple[Array, Array]


class Entangler(NamedTuple):
    """A native gate on the wires 0 and 1, with any angles left out. It rotates about the product of its two `axes`."""

    gate: Gate
    axes: str

    @property
    def exchanges(self) -> bool:
        return self.gate.base in (ISWAP, ISWAPDG)

    @property
    def takes_unknowns(self) -> bool:
        """Whether it is the rotation and nothing else, so that no one-wire gate depends on its angle."""
        return bool(self.gate.base.angles) and not self.gate.controls

    def repeats(self, angle: Angle) -> int | None:
        """How many of these gates in a row make the rotation by an angle, from -pi/2 to pi/2. None if none do."""
        if self.gate.base.angles:
            return 1
        order = self.gate.base.order if self.gate.controls else 2  # so many rotate by pi, and do not entangle
        assert order
        times = angle.pis * order
        return abs(int(times)) if angle.exact and times.denominator == 1 else None


def entangler_of(gate: Gate) -> Entangler | None:
    """A gate on the wires 0 and 1 as an entangler, unless it entangles nothing."""
    base = gate.base
    if base is SWAP or base.order == 1:
        return None
    if gate.controls:
        return Entangler(gate, "Z" + {H: "H", U: "Z"}.get(base, base.axes))
    return Entangler(gate, {ECR: "ZX", ISWAP: "ZZ", ISWAPDG: "ZZ"}.get(base, base.axes))


@lru_cache(maxsize=4096)
def native_rotation(entangler: Entangler, angle: Angle) -> NativeRotation | None:
    """The one gate for a rotation about ZZ. None if the gate rotates the other way."""
    gate = entangler.gate
    to_z = Local(*(_TO_Z[axis] for axis in entangler.axes))
    if entangler.takes_unknowns:
        first, second = (ROTATIONS_TO_Z[axis] for axis in entangler.axes)
        return NativeRotation(gate._replace(angles=(angle,)), (first, second))
    if gate.base.angles:  # a controlled rotation, which is half a rotation about ZZ
        doubled = angle * (2 if gate.negated else -2)
        gate = gate._replace(angles=(*[Angle()] * (gate.base.angles - 1), doubled))
    wanted = np.array(RZZ.matrix(angle)) @ to_z.matrix
    rest = (SWAP_MATRIX @ wanted if entangler.exchanges else wanted) @ _matrix(gate).conj().T
    factors = tensor_factors(rest)
    if not is_close(factors.matrix * np.vdot(factors.matrix, rest) / 4, rest):
        return None
    return NativeRotation(gate, (bloch_rotation(factors.first), bloch_rotation(factors.second)))


def _matrix(gate: Gate) -> Array:
    matrix = np.eye(4, dtype=complex)
    acts_on = slice(0, 4) if not gate.controls else slice(0, 2) if gate.negated else slice(2, 4)
    matrix[acts_on, acts_on] = gate.matrix
    return matrix
