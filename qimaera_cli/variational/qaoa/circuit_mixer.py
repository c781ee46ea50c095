"""A mixer that is any circuit with one parameter, run on the simulator's fused blocks."""

import numpy as np
from numpy.random import Generator

from ...core.angle import Angle, Free
from ...simulator.arrays import Array
from ...simulator.engines.statevector.adjoint import TunableCircuit
from ...simulator.memory import require_memory
from ..chain_rule import AngleMap
from .initial_state import NEGLIGIBLE, InitialState, check_ancillas
from .state import WITH_SHOTS
from .statevector import BYTES_PER_AMPLITUDE
from .variant import VariantGates

_BETA = Free("beta")
_EXTRA_BYTES = 64  # for each amplitude: two states with the ancillas, and their copies in another order
_ROUNDS_PER_QUBIT = 4  # in so many rounds, a mixer that spreads between neighbours gets everywhere that it can


class CircuitMixer:
    """The `Mixer` on the basis states that a circuit, repeated at any betas, can reach from the initial state."""

    def __init__(self, variant: VariantGates, initial: InitialState) -> None:
        self._width = variant.qubits + variant.ancillas
        self._ancillas = variant.ancillas
        needed = (BYTES_PER_AMPLITUDE + _EXTRA_BYTES) * 2**self._width
        require_memory(needed, f"QAOA on {self._width:,} qubits", WITH_SHOTS)
        gates = variant.mixer_gates(Angle.unknown(_BETA))
        self._circuit = TunableCircuit(gates, self._width, parity=None, undoes_all=True)
        self._angles = AngleMap(self._circuit.angles, [_BETA])
        self.states = self._reachable_from(initial.states, variant.qubits)
        if self._ancillas:
            mixed = self._mixed_at_random(self.states, np.random.default_rng(0))
            check_ancillas(mixed / np.sqrt(len(self.states)), "the mixer")

    def mix(self, beta: float, state: Array) -> Array:
        return self._gathered(self._run(beta, self._scattered(state, self.states)))

    def unmix(self, beta: float, both: Array) -> tuple[Array, float]:
        x = np.array([beta])
        tensor, slopes = self._circuit.undo(self._angles.at(x), self._scattered(both, self.states))
        (slope,) = self._angles.gradient(x, slopes)
        return self._gathered(tensor, 2), slope

    def _reachable_from(self, states: Array, qubits: int) -> Array:
        """The basis states that the mixer can reach from some others.

        An amplitude is analytic in beta, so one that is 0 for a random beta and random phases is always 0. Where that
        does not hold, or the states are still growing after many rounds, all are kept.
        """
        rng = np.random.default_rng(0)
        for _ in range(0 if self._angles.nonlinear else _ROUNDS_PER_QUBIT * qubits):
            if len(states) == 2**qubits:
                break
            is_reached = np.abs(self._mixed_at_random(states, rng)) > NEGLIGIBLE
            is_reached[states] = True
            if np.count_nonzero(is_reached) == len(states):
                return states
            states = np.flatnonzero(is_reached)
        return np.arange(2**qubits)

    def _mixed_at_random(self, states: Array, rng: Generator) -> Array:
        """What a random beta makes of some basis states with random phases, where the ancillas end at 0."""
        phases = np.exp(2j * np.pi * rng.random(len(states)))
        mixed = self._run(rng.uniform(0.5, 1), self._scattered(phases, states))
        return mixed.reshape(-1, 2**self._ancillas)[:, 0]

    def _run(self, beta: float, tensor: Array) -> Array:
        return self._circuit.run(self._angles.at(np.array([beta])), tensor)

    def _scattered(self, vectors: Array, states: Array) -> Array:
        """One vector on some basis states, or two, with an axis for each qubit and ancilla."""
        stack = vectors.shape[:-1]
        if len(states) < 2**self._width:
            full = np.zeros((*stack, 2**self._width), complex)
            full[..., states << self._ancillas] = vectors
            vectors = full
        return vectors.reshape(stack + (2,) * self._width)

    def _gathered(self, tensor: Array, *stack: int) -> Array:
        vectors = tensor.reshape(*stack, -1)
        is_whole = len(self.states) == 2**self._width
        return vectors if is_whole else vectors.take(self.states << self._ancillas, axis=-1)
