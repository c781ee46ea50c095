"""The state that QAOA starts from, as a list of basis states, so that a wide state with few of them is cheap."""

from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array
from ...simulator.backend import DEFAULTS, Outgrown
from ...simulator.engines.sparse import Sparse
from ...simulator.engines.statevector.state import StateVector
from ...simulator.memory import require_memory
from .state import WITH_SHOTS
from .variant import Operators

NEGLIGIBLE = 1e-10  # a smaller amplitude is what rounding leaves of a 0

_SPARSE_SHARE = 64  # a sparse state is quicker while it has one basis state in so many
_MOST_SPARSE = 2**22  # basis states
_BYTES_PER_AMPLITUDE = 48  # the state, and its amplitudes and indices as a list


class InitialState(NamedTuple):
    """The basis states that have an amplitude, and those amplitudes."""

    states: Array
    amplitudes: Array

    def among(self, states: Array) -> Array:
        """Its vector in a basis that is in ascending order, and includes its own states."""
        vector = np.zeros(len(states), complex)
        vector[np.searchsorted(states, self.states)] = self.amplitudes
        return vector


def initial_state(operators: Operators) -> InitialState:
    width = operators.qubits + operators.ancillas
    try:
        states, amplitudes = _on_sparse_engine(operators, width)
    except Outgrown:
        states, amplitudes = _on_dense_engine(operators, width)
    kept = np.abs(amplitudes) > NEGLIGIBLE
    return InitialState(states[kept], amplitudes[kept])


def _on_sparse_engine(operators: Operators, width: int) -> InitialState:
    state = Sparse.empty(DEFAULTS, min(_MOST_SPARSE, 1 + 2**width // _SPARSE_SHARE))
    state.new(range(width))
    state.apply(operators.initial_gates)
    states = np.zeros(state.size, np.int64)
    for wire in range(operators.qubits):
        states = 2 * states + state.bits[state.rows[wire]]
    return InitialState(states, state.amplitudes)


def _on_dense_engine(operators: Operators, width: int) -> InitialState:
    require_memory(_BYTES_PER_AMPLITUDE * 2**width, f"an initial state on {width} qubits", WITH_SHOTS)
    state = StateVector.empty()
    state.new(range(width))
    state.apply(operators.initial_gates)
    amplitudes = state.in_order().reshape(2**operators.qubits, -1)[:, 0]  # the ancillas are back at 0
    return InitialState(np.arange(len(amplitudes)), amplitudes)
