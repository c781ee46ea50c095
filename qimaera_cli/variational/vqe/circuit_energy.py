"""The energy after any ansatz, and its gradient, from the simulator's adjoint method."""

from collections.abc import Sequence
from itertools import takewhile
from math import inf

import numpy as np

from ...core.gates import Gate
from ...core.hamiltonian import Hamiltonian
from ...core.unitary import has_unknowns
from ...simulator.arrays import Array
from ...simulator.engines.statevector.adjoint import TunableCircuit
from ...simulator.engines.statevector.parity import parity_of
from ...simulator.engines.statevector.rotations import real_if_possible
from ...simulator.engines.statevector.state import StateVector
from ...simulator.memory import require_memory
from ..ansatz import Ansatz
from ..chain_rule import AngleMap
from .hamiltonian_product import product_with

_BYTES_PER_AMPLITUDE = 100  # about six complex arrays: the start, the state and the costate, and copies of them
_LEAST_WEIGHT = 1e-9


class CircuitEnergy:
    """The `Model` of any Hamiltonian's expectation after any ansatz."""

    def __init__(self, ansatz: Ansatz, hamiltonian: Hamiltonian) -> None:
        require_room(ansatz.qubits)
        self.times_hamiltonian = product_with(hamiltonian, ansatz.qubits)
        preparation = list(takewhile(lambda gate: not has_unknowns(gate), ansatz.gates))  # which need run only once
        start = _state_after(preparation, ansatz.qubits)
        self.circuit = TunableCircuit(ansatz.gates[len(preparation) :], ansatz.qubits, parity_of(start))
        self.angles = AngleMap(self.circuit.angles, ansatz.symbols)
        stays_real = self.circuit.is_real and hamiltonian.terms.is_real
        self.start = real_if_possible(start) if stays_real else start  # real products are up to 4 times as quick

    def value(self, x: Array) -> float:
        return self.circuit.expectation(self.angles.at(x), self.start.copy(), self.times_hamiltonian)

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        angles = self.angles.at(x)
        value, slopes = self.circuit.expectation_and_slopes(angles, self.start.copy(), self.times_hamiltonian)
        return value, self.angles.gradient(x, slopes)

    def value_among(self, x: Array, is_kept: Array) -> float:
        """The energy after post-selection on the basis states that are kept, or infinity if they have no weight.

        `is_kept` has an axis for each of the Hamiltonian's qubits, and the Hamiltonian must not lead out of it.
        """
        kept = is_kept.reshape(is_kept.shape + (1,) * (self.start.ndim - is_kept.ndim))
        angles = self.angles.at(x)
        weight = self.circuit.expectation(angles, self.start.copy(), lambda state: kept * state)
        total = self.circuit.expectation(angles, self.start.copy(), lambda state: kept * self.times_hamiltonian(state))
        return total / weight if weight > _LEAST_WEIGHT else inf


def require_room(qubits: int) -> None:
    require_memory(_BYTES_PER_AMPLITUDE * 2**qubits, f"tuning a circuit on {qubits:,} qubits")


def _state_after(gates: Sequence[Gate], qubits: int) -> Array:
    state = StateVector.empty()
    state.new(range(qubits))
    state.apply(gates)
    return np.ascontiguousarray(state.in_order())
