"""QAOA's state vector, computed with no gates.

The cost is diagonal, and so is the mixer after a Walsh-Hadamard transform. A layer is therefore two multiplications by
phases, each followed by a transform. If flipping every bit changes no term, as for a cut, the state has that symmetry
too. Only the half in which wire 0 is 0 is then stored.
"""

from functools import cache

import numpy as np

from ...core.pauli import PauliSum
from ...simulator.arrays import Array
from ...simulator.memory import fits, require_memory
from .diagonal import Diagonal, diagonal_of
from .state import WITH_SHOTS, ObservableFor
from .walsh_hadamard import walsh_hadamard

BYTES_PER_AMPLITUDE = 112  # room for seven complex arrays: the state, costate and spare, and the diagonals' tables
_COMPLEX_BYTES = 16
_WORKING_ARRAYS = 4  # a gradient needs this many arrays besides its tangents
_SINGLE_PRECISION_FROM = 16  # wires: a gradient's rounding errors average out over so many amplitudes


def stored_wires(qubits: int, terms: PauliSum) -> int:
    """The number of wires whose amplitudes are stored: all, or one fewer if flipping every bit changes no term."""
    is_symmetric = all(len(string) % 2 == 0 for _, string in terms)
    return qubits - 1 if qubits and is_symmetric else qubits


@cache
def _mixer(qubits: int, stored: int) -> Diagonal:
    """The sum of X on every wire, in the Hadamard basis, where it is the number of 0s less the number of 1s."""
    ones = np.bitwise_count(np.arange(2**stored)).astype(np.intp)
    if stored < qubits:  # a symmetric state has an even number of 1s in this basis, which gives the bit of wire 0
        ones += ones & 1
    levels = qubits - 2.0 * np.arange(qubits + 1)
    return Diagonal(levels[ones], levels, ones)


class QaoaState:
    """The `State` of standard QAOA, whose observable is by default the cost. x is the gammas, then the betas."""

    def __init__(self, qubits: int, terms: PauliSum, observable: PauliSum | None = None) -> None:
        self._arguments = qubits, terms, observable
        self.qubits = qubits
        self.stored = stored_wires(qubits, terms)
        self.is_halved = self.stored < qubits
        require_memory(BYTES_PER_AMPLITUDE * 2**self.stored, f"QAOA on {qubits:,} qubits", WITH_SHOTS)
        self.cost = Diagonal.of(diagonal_of(terms, qubits, self.stored))
        self.observable = self.cost.values if observable is None else diagonal_of(observable, qubits, self.stored)
        self._norm: float = 0.5 ** (self.stored / 2)  # which makes a transform unitary, and is applied with the phases

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Pickle without the tables, which are quicker to make again than to send to a worker."""
        return QaoaState, self._arguments

    def basis_states(self) -> Array:
        return np.arange(2**self.stored)

    def probabilities(self, x: Array) -> Array:
        """The probability of each stored basis state. In half a state, it includes that of the opposite bits."""
        state, _ = self._run(x)
        probabilities: Array = state.real**2 + state.imag**2
        return probabilities

    def value(self, x: Array) -> float:
        return float(self.probabilities(x) @ self.observable)

    def value_and_gradient(self, x: Array, observable_for: ObservableFor | None = None) -> tuple[float, Array]:
        """The cost and its gradient, by the adjoint method.

        The tangents are kept if they fit, or else the state goes back with the costate.
        """
        has_room = fits(_COMPLEX_BYTES * (len(x) + _WORKING_ARRAYS) * 2**self.stored)
        tangents: list[Array] | None = [] if has_room else None
        state, spare = self._run(x, np.complex64 if self.stored >= _SINGLE_PRECISION_FROM else complex, tangents)
        probabilities = np.square(state.real, dtype=float) + np.square(state.imag, dtype=float)
        observable = observable_for(probabilities) if observable_for else self.observable
        value = probabilities @ observable / probabilities.sum()
        costate = np.multiply(state, observable - value, dtype=state.dtype)  # the mean would only add rounding
        gradient = np.zeros(len(x))
        for index, diagonal in reversed(self._steps(x)):
            costate, spare = walsh_hadamard(costate, spare)
            if tangents is None:
                state, spare = walsh_hadamard(state, spare)
                tangent = np.multiply(state, diagonal.values * self._norm**2, out=spare)
            else:
                tangent = tangents.pop()
            gradient[index] = 2 * np.vdot(costate, tangent).imag
            inverse_phases = diagonal.phases(-x[index], self._norm, out=spare)
            costate *= inverse_phases
            if tangents is None:
                state *= inverse_phases
        return float(value), gradient

    def _steps(self, x: Array) -> list[tuple[int, Diagonal]]:
        """The cost and the mixer of each layer in turn, each with the index of its angle in x."""
        layers = len(x) // 2
        mixer = _mixer(self.qubits, self.stored)
        steps = []
        for layer in range(layers):
            steps += [(layer, self.cost), (layers + layer, mixer)]
        return steps

    def _run(self, x: Array, dtype: type = complex, tangents: list[Array] | None = None) -> tuple[Array, Array]:
        """The final state, and a spare array. Each step adds its diagonal times its state to `tangents`, if given."""
        state: Array = np.full(2**self.stored, self._norm, dtype)
        spare = np.empty_like(state)
        for index, diagonal in self._steps(x):
            state *= diagonal.phases(x[index], self._norm, out=spare)
            if tangents is not None:
                tangents.append(np.multiply(state, diagonal.values, dtype=dtype))
            state, spare = walsh_hadamard(state, spare)
        return state, spare
