"""The energy after an ansatz of excitations, and its gradients, on the amplitudes of one sector."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from ...core.pauli import index_mask
from ...simulator.arrays import Array
from ...simulator.sectors.operators import Operator
from ...simulator.sectors.sector import Sector
from .excitations import Excitation
from .rotations import GivensRotation, Pairs

_MOST_KEPT = 2**23  # amplitudes, of 8 bytes each, whose indices an ansatz keeps: the rest are listed for each use


@dataclass(frozen=True)
class SectorEnergy:
    """The `Model` of an operator's expectation after Givens rotations of a basis state. Rotation k is by `x[k]`."""

    sector: Sector
    operator: Operator
    reference: int
    rotations: Sequence[GivensRotation]

    @property
    def excitations(self) -> list[Excitation]:
        return [rotation.excitation for rotation in self.rotations]

    @property
    def work(self) -> int:
        """The work of one evaluation, as a number of amplitudes rotated."""
        return sum(rotation.size for rotation in self.rotations) + self.operator.work + 1

    def state(self, x: Array) -> Array:
        state = self._start.copy()
        for k, matrix in enumerate(_rotation_matrices(x)):
            for pairs in self._batches(k):
                pairs.write(state, matrix @ pairs.read(state))
        return state

    def value(self, x: Array) -> float:
        state = self.state(x)
        return float(np.vdot(state, self.operator @ state).real)

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        """The energy and its gradient, by the adjoint method, as in `statevector/adjoint.py`."""
        state = self.state(x)
        costate = self.operator @ state
        value = float(np.vdot(state, costate).real)
        both = _Complex(state, costate) if np.iscomplexobj(state) else _Real(state, costate)
        slopes = [0.0] * len(x)
        for k, inverse in reversed(list(enumerate(_rotation_matrices(-x)))):
            for pairs in self._batches(k):
                slopes[k] += both.step_back(pairs, inverse)
        return value, np.array(slopes)

    def pool_gradients(self, x: Array, pool: Sequence[GivensRotation]) -> Array:
        """The slope of the energy in the angle of each rotation, if that alone were added at the end."""
        state = self.state(x)
        costate = self.operator @ state
        is_complex = np.iscomplexobj(state) or _has_imaginary(pool)
        both = _Complex(state, costate) if is_complex else _Real(state, costate)
        return np.array([sum(map(both.slope, rotation.batches())) for rotation in pool])

    def curvatures(self, diagonal: Array) -> Array:
        """The second derivative of the energy in each angle where all are 0, from the operator's diagonal.

        It is twice the energy that the excitation adds to the reference, and 0 for one that does not act on it.
        """
        excited = [_excited(self.reference, excitation, self.sector.qubits) for excitation in self.excitations]
        indices, _ = self.sector.locate(np.array([self.reference, *excited]))
        curvatures: Array = 2 * (diagonal[indices[1:]] - diagonal[indices[0]])
        return curvatures

    @cached_property
    def _start(self) -> Array:
        return self.sector.basis_vector(self.reference).astype(complex if _has_imaginary(self.rotations) else float)

    @cached_property
    def _kept_batches(self) -> list[list[Pairs]]:
        totals = accumulate(rotation.size for rotation in self.rotations)
        count = sum(total <= _MOST_KEPT for total in totals)
        return [list(rotation.batches()) for rotation in self.rotations[:count]]

    def _batches(self, k: int) -> Iterable[Pairs]:
        kept = self._kept_batches
        return kept[k] if k < len(kept) else self.rotations[k].batches()


class _Real:
    """A real state and its costate. As the two parts of one complex vector, they are read and rotated together."""

    def __init__(self, state: Array, costate: Array) -> None:
        self.vector = state + 1j * costate.real

    def slope(self, pairs: Pairs) -> float:
        first, second = pairs.read(self.vector)
        return 2 * float(np.vdot(first, second).imag)

    def step_back(self, pairs: Pairs, inverse: Array) -> float:
        """Undo a rotation, and give the slope in its angle."""
        amplitudes = pairs.read(self.vector)
        pairs.write(self.vector, (inverse @ amplitudes.view(float)).view(complex))
        return 2 * float(np.vdot(amplitudes[0], amplitudes[1]).imag)


class _Complex:
    """A complex state and its costate."""

    def __init__(self, state: Array, costate: Array) -> None:
        self.vectors = state.astype(complex), costate.astype(complex)

    def slope(self, pairs: Pairs) -> float:
        return self._slope(*map(pairs.read, self.vectors))

    def step_back(self, pairs: Pairs, inverse: Array) -> float:
        """Undo a rotation, and give the slope in its angle."""
        both = list(map(pairs.read, self.vectors))
        for vector, amplitudes in zip(self.vectors, both, strict=True):
            pairs.write(vector, inverse @ amplitudes)
        return self._slope(*both)

    @staticmethod
    def _slope(state: Array, costate: Array) -> float:
        return 2 * float((np.vdot(costate[1], state[0]) - np.vdot(costate[0], state[1])).real)


def _rotation_matrices(angles: Array) -> Array:
    cos, sin = np.cos(angles), np.sin(angles)
    return np.stack([cos, -sin, sin, cos], axis=-1).reshape(-1, 2, 2)


def _has_imaginary(rotations: Iterable[GivensRotation]) -> bool:
    return any(rotation.excitation.imaginary for rotation in rotations)


def _excited(state: int, excitation: Excitation, qubits: int) -> int:
    """The basis state that an excitation pairs with this one, or the same state if it has no partner."""
    raised, lowered = index_mask(excitation.raised, qubits), index_mask(excitation.lowered, qubits)
    if state & (raised | lowered) not in (raised, lowered):
        return state
    return state ^ index_mask(excitation.changed, qubits)
