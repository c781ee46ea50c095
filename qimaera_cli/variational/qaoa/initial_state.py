"""The state that QAOA starts from, as a list of basis states, so that a wide state with few of them is cheap."""

from typing import NamedTuple

import numpy as np

from ...core.diagnostic import Fault
from ...simulator.arrays import Array, locate
from ...simulator.backend import DEFAULTS, Outgrown
from ...simulator.engines.sparse import Sparse
from ...simulator.engines.statevector.state import StateVector
from ...simulator.memory import require_memory
from .state import WITH_SHOTS
from .variant import VariantGates

NEGLIGIBLE = 1e-10  # a smaller amplitude is what rounding leaves of a 0

_MOST_LEAKED = 1e-9  # the probability that an ancilla may have of ending at 1
_SPARSE_SHARE = 64  # a sparse state is quicker while it has one basis state in so many
_MOST_SPARSE = 2**22  # basis states
_BYTES_PER_AMPLITUDE = 48  # the state, and its amplitudes and indices as a list

_DIRTY = Fault(
    "bad-value", "{what} leaves an ancilla that is not 0", "uncompute its ancillas at the end of the circuit"
)


class InitialState(NamedTuple):
    """The basis states that have an amplitude, and those amplitudes."""

    states: Array
    amplitudes: Array

    def among(self, states: Array) -> Array:
        """Its amplitude at each of some basis states, which are in ascending order."""
        vector = np.zeros(len(states), complex)
        indices, is_inside = locate(states, self.states)
        vector[indices[is_inside]] = self.amplitudes[is_inside]
        return vector


def initial_state(variant: VariantGates) -> InitialState:
    width = variant.qubits + variant.ancillas
    try:
        states, amplitudes = _on_sparse_engine(variant, width)
    except Outgrown:
        states, amplitudes = _on_dense_engine(variant, width)
    check_ancillas(amplitudes, "the initial state")
    kept = np.abs(amplitudes) > NEGLIGIBLE
    return InitialState(states[kept], amplitudes[kept])


def check_ancillas(amplitudes: Array, what: str) -> None:
    """Check that the part of a unit vector in which the ancillas are 0 is all of it."""
    if np.vdot(amplitudes, amplitudes).real < 1 - _MOST_LEAKED:
        raise _DIRTY(what=what)


def _on_sparse_engine(variant: VariantGates, width: int) -> InitialState:
    state = Sparse.empty(DEFAULTS, min(_MOST_SPARSE, 1 + 2**width // _SPARSE_SHARE))
    state.new(range(width))
    state.apply(variant.initial_gates)
    states = np.zeros(state.size, np.int64)
    for wire in range(variant.qubits):
        states = 2 * states + state.bits[state.rows[wire]]
    is_clean = ~state.bits[[state.rows[wire] for wire in range(variant.qubits, width)]].any(axis=0)
    return InitialState(states[is_clean], state.amplitudes[is_clean])


def _on_dense_engine(variant: VariantGates, width: int) -> InitialState:
    require_memory(_BYTES_PER_AMPLITUDE * 2**width, f"an initial state on {width} qubits", WITH_SHOTS)
    state = StateVector.empty()
    state.new(range(width))
    state.apply(variant.initial_gates)
    amplitudes = state.in_order().reshape(2**variant.qubits, -1)[:, 0]  # where the ancillas are 0
    return InitialState(np.arange(len(amplitudes)), amplitudes)
