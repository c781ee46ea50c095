"""QAOA's state vector for any mixer and initial state, on only the bit strings that they can reach."""

from typing import Protocol

import numpy as np

from ...core.diagnostic import Fault
from ...core.pauli import PauliSum
from ...simulator.arrays import MOST_INDEXED_QUBITS, Array
from ...simulator.memory import StateTooLarge, require_memory
from .circuit_mixer import CircuitMixer
from .diagonal import Diagonal, diagonal_at
from .initial_state import initial_state
from .state import WITH_SHOTS, ObservableFor
from .statevector import BYTES_PER_AMPLITUDE
from .variant import VariantGates
from .xy_ring import XyRing

_TOO_WIDE = Fault(
    "limit",
    "with another mixer or initial state, the state vector may have {most} qubits, and this has {qubits:,}",
    f"use fewer qubits, or {WITH_SHOTS}",
)


class Mixer(Protocol):
    """A mixer on vectors whose basis is `states`, in ascending order. Its methods may overwrite their arguments."""

    states: Array

    def mix(self, beta: float, state: Array) -> Array: ...

    def unmix(self, beta: float, both: Array) -> tuple[Array, float]:
        """A state and its costate as they were before the mixer, and the expectation's derivative in beta."""


class AlternatingState:
    """The `State` after the cost's phases and a mixer, in turn. x is the gammas, then the betas."""

    is_halved = False

    def __init__(self, terms: PauliSum, variant: VariantGates) -> None:
        self._arguments = terms, variant
        self.qubits = variant.qubits
        if self.qubits > MOST_INDEXED_QUBITS:
            raise StateTooLarge(*_TOO_WIDE(most=MOST_INDEXED_QUBITS, qubits=self.qubits).diagnostics)
        if not variant.has_sectors:  # so a refusal need not wait for the initial state
            require_memory(BYTES_PER_AMPLITUDE * 2**self.qubits, f"QAOA on {self.qubits} qubits", WITH_SHOTS)
        initial = initial_state(variant)
        self._mixer: Mixer = XyRing(variant, initial) if variant.has_ring else CircuitMixer(variant, initial)
        self._start = initial.among(self._mixer.states)
        self.cost = Diagonal.of(diagonal_at(self._mixer.states, terms, self.qubits))

    def __reduce__(self) -> tuple[type, tuple[object, ...]]:
        """Pickle without the tables, which are quicker to make again than to send to a worker."""
        return AlternatingState, self._arguments

    def basis_states(self) -> Array:
        return self._mixer.states

    def probabilities(self, x: Array) -> Array:
        return _squared(self._run(x))

    def value(self, x: Array) -> float:
        return float(self.probabilities(x) @ self.cost.values)

    def value_and_gradient(self, x: Array, observable_for: ObservableFor | None = None) -> tuple[float, Array]:
        """The value and its gradient, by the adjoint method, in which the state goes back with the costate."""
        state = self._run(x)
        probabilities = _squared(state)
        observable = observable_for(probabilities) if observable_for else self.cost.values
        both = np.array([state, state * observable])
        spare = state
        gammas, betas = x.reshape(2, -1)
        gamma_slopes, beta_slopes = slopes = np.zeros((2, len(gammas)))
        for layer in reversed(range(len(gammas))):
            both, beta_slopes[layer] = self._mixer.unmix(betas[layer], both)
            state, costate = both
            gamma_slopes[layer] = 2 * np.vdot(costate, np.multiply(state, self.cost.values, out=spare)).imag
            both *= self.cost.phases(-gammas[layer], 1.0, out=spare)
        return float(probabilities @ observable), slopes.reshape(-1)

    def _run(self, x: Array) -> Array:
        state = self._start.copy()
        spare = np.empty_like(state)
        for gamma, beta in x.reshape(2, -1).T:
            state *= self.cost.phases(gamma, 1.0, out=spare)
            state = self._mixer.mix(beta, state)
        return state


def _squared(state: Array) -> Array:
    probabilities: Array = state.real**2 + state.imag**2
    return probabilities
