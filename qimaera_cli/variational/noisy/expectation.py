"""The exact expectation after a noisy ansatz, and its gradient.

A density matrix is a real vector, with the expectation of each Pauli string, and each step is a sparse matrix. A
channel cannot be undone as a gate is in the adjoint method. So the pass forwards keeps the derivative of the state
after each rotation, and the pass backwards brings the observable to meet it.
"""

import numpy as np

from ...core.noise_model import NoiseModel
from ...core.pauli import PauliSum
from ...core.program import Noise
from ...simulator.arrays import Array
from ...simulator.propagation.light_cone import light_cone
from ...transform.noisy import with_noise
from ...transform.straight_line import straight_line
from ..ansatz import Ansatz
from ..chain_rule import AngleMap
from .spans import are_in, spans_along
from .sparse_steps import TOO_LARGE, Rotation, filled, sparse_steps
from .transfers import code_of, transfers_of

_MOST_QUBITS = 31  # a string's code is one 64-bit integer
_WIDEST_CHANNEL = 5


class NoisyExpectation:
    """The `Model` of an observable's expectation after a noisy ansatz. Readout errors play no part in it."""

    def __init__(self, ansatz: Ansatz, noise: NoiseModel, observable: PauliSum) -> None:
        line = straight_line(with_noise(ansatz.circuit, noise))
        assert line  # a circuit has no feedback
        cone = light_cone(line.steps, observable, ones=())
        if cone.width > _MOST_QUBITS:
            raise TOO_LARGE(problem=f"is on {cone.width:,} qubits, and {_MOST_QUBITS} is the most", setting="")
        if any(isinstance(step, Noise) and len(step.wires) > _WIDEST_CHANNEL for step in cone.steps):
            raise TOO_LARGE(problem=f"needs a channel on more than {_WIDEST_CHANNEL} wires", setting="")
        transfers = transfers_of(cone.steps)
        spans = spans_along(transfers, cone.width)
        strings = np.array([code_of(string) for _, string in cone.observable], np.int64)
        is_reached = are_in(spans[-1], strings)
        self.coefficients = np.array([coefficient for coefficient, _ in cone.observable], float)[is_reached]
        self.steps = sparse_steps(transfers, spans, strings[is_reached])
        self.angles = AngleMap([transfer.angle for transfer in transfers if transfer.angle is not None], ansatz.symbols)

    def value(self, x: Array) -> float:
        angles = iter(self.angles.at(x))
        state = self._start()
        for step in self.steps:
            if isinstance(step, Rotation):
                matrix, _ = step.transfer.at(next(angles))
                state = filled(step.places, matrix) @ state
            else:
                state = step @ state
        return float(self.coefficients @ state)

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        angles = iter(self.angles.at(x))
        state = self._start()
        rotations = []  # the matrix of each, and the derivative of the state after it
        for step in self.steps:
            if isinstance(step, Rotation):
                matrix, derivative = step.transfer.at(next(angles))
                rotations.append((matrix, filled(step.places, derivative) @ state))
                state = filled(step.places, matrix) @ state
            else:
                state = step @ state
        observable = self.coefficients
        slopes = np.zeros(len(rotations))
        for step in reversed(self.steps):
            if isinstance(step, Rotation):
                matrix, change = rotations.pop()
                slopes[len(rotations)] = observable @ change
                observable = observable @ filled(step.places, matrix)
            else:
                observable = observable @ step
        return float(self.coefficients @ state), self.angles.gradient(x, slopes)

    def _start(self) -> Array:
        """The expectations with every qubit at 0. The strings are then all products of Zs."""
        if not self.steps:
            return np.ones(len(self.coefficients))
        first = self.steps[0]
        return np.ones((first.places if isinstance(first, Rotation) else first).shape[1])
