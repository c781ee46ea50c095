"""The XY mixer on a ring (Wang et al., arXiv:1904.09314), within the sectors of the initial state.

An edge's gate is exp(-i beta (XX + YY) / 2). It rotates each pair of basis states that differ only by 01 and 10 on the
edge, just as exp(-i beta X) on a slack qubit rotates each pair that differ by 0 and 1 there.
"""

from math import comb

import numpy as np

from ...core.pauli import index_mask
from ...simulator.arrays import Array
from ...simulator.memory import require_memory
from ...simulator.sectors.strings import states_with_ones
from .initial_state import InitialState
from .state import WITH_SHOTS
from .statevector import BYTES_PER_AMPLITUDE
from .variant import VariantGates, ring_edges

_LEAST_PROBABILITY = 1e-12  # of a sector: a circuit whose angles were written with few digits leaks this much
_INDEX_BYTES = 8
_PIECE = 2**13  # pairs that are rotated at a time, which stay in cache


class XyRing:
    """The `Mixer` on the basis states whose variables have as many 1s as those of some part of the initial state."""

    def __init__(self, variant: VariantGates, initial: InitialState) -> None:
        qubits, ring = variant.qubits, variant.mixer_wires
        slack = qubits - ring
        by_count = np.bincount(np.bitwise_count(initial.states >> slack), np.abs(initial.amplitudes) ** 2)
        counts = np.flatnonzero(by_count > _LEAST_PROBABILITY).tolist()
        size = sum(comb(ring, ones) for ones in counts) << slack
        index_bytes = _INDEX_BYTES * (1 + ring // 2 + slack)  # an edge moves about half of the states at most
        require_memory((BYTES_PER_AMPLITUDE + index_bytes) * size, f"QAOA on {size:,} bit strings", WITH_SHOTS)
        on_ring = np.sort(np.concatenate([states_with_ones(ring, ones) for ones in counts]))
        self.states = ((on_ring[:, None] << slack) | np.arange(2**slack)).reshape(-1)
        flips = [(index_mask([first], qubits), index_mask([second], qubits)) for first, second in ring_edges(ring)]
        flips += [(0, 1 << bit) for bit in range(slack)]
        self._pieces = [piece for patterns in flips for piece in _pairs(self.states, *patterns)]

    def mix(self, beta: float, state: Array) -> Array:
        rotation = _rotation(beta)
        for pairs in self._pieces:
            state[pairs] = rotation @ state.take(pairs)
        return state

    def unmix(self, beta: float, both: Array) -> tuple[Array, float]:
        rotation, slope = _rotation(-beta), 0.0
        state, costate = both
        for pairs in reversed(self._pieces):
            amplitudes, coamplitudes = state.take(pairs), costate.take(pairs)
            slope += 2 * (np.vdot(coamplitudes[0], amplitudes[1]) + np.vdot(coamplitudes[1], amplitudes[0])).imag
            state[pairs] = rotation @ amplitudes
            costate[pairs] = rotation @ coamplitudes
        return both, slope


def _pairs(states: Array, first: int, second: int) -> list[Array]:
    """In pieces of two rows, the indices of the states that differ only in having one of two patterns of bits.

    A change of pattern adds the same number to each state, so the two rows are in the same order.
    """
    patterns = states & (first | second)
    pairs = np.array([np.flatnonzero(patterns == first), np.flatnonzero(patterns == second)])
    return [pairs[:, start : start + _PIECE].copy() for start in range(0, pairs.shape[1], _PIECE)]


def _rotation(beta: float) -> Array:
    cos, sin = np.cos(beta), np.sin(beta)
    return np.array([[cos, -1j * sin], [-1j * sin, cos]])
