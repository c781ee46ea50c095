"""Circuits with free parameters, and the states, energies and gradients that they give."""

import math
from collections.abc import Hashable, Sequence

import numpy as np

from ..core.angle import PI, Angle
from ..core.gates import Gate, Matrix
from ..core.problems import Hamiltonian
from ..core.unitary import Unitary, bound, flatten
from ..simulator.arrays import Array
from ..simulator.dense import Dense
from ..simulator.memory import require_memory


class Ansatz:
    """Parameter k of a vector is the value of `symbols[k]`."""

    def __init__(self, circuit: Unitary, symbols: Sequence[Hashable]) -> None:
        require_memory(100 << circuit.arity, f"tuning a circuit on {circuit.arity:,} qubits")
        self.qubits, self.symbols = circuit.arity, tuple(symbols)
        self.gates = list(flatten(circuit.parts, fold_powers=True))
        self._index = {symbol: index for index, symbol in enumerate(symbols)}

    def gates_at(self, x: Array) -> list[Gate]:
        values = dict(zip(self.symbols, x.tolist(), strict=True))
        return [bound(gate, values.__getitem__) for gate in self.gates]

    def circuit_at(self, x: Array) -> Unitary:
        return Unitary(self.qubits, self.gates_at(x))

    def state(self, x: Array) -> Dense:
        state = Dense.empty()
        state.new(range(self.qubits))
        state.apply(self.gates_at(x))
        return state

    def expectation_and_gradient(self, hamiltonian: Hamiltonian, x: Array) -> tuple[float, Array]:
        """The adjoint method: one sweep back through the circuit gives every derivative."""
        state = self.state(x)
        costate = state.times(hamiltonian)
        expectation, gradient = state.overlap(costate).real, np.zeros(len(x))
        for free, gate in zip(reversed(self.gates), reversed(self.gates_at(x)), strict=True):
            state.apply_in_place(gate.adjoint())
            for position, angle in enumerate(free.angles):
                slope = 2 * costate.element(gate, _derivative(gate, position), state).real if angle.terms else 0
                for symbol, weight in angle.terms:
                    gradient[self._index[symbol]] += slope * float(weight)
            costate.apply_in_place(gate.adjoint())
        return expectation, gradient


def _derivative(gate: Gate, position: int) -> Matrix:
    """Every entry of every gate is a sum of waves of frequency 1/2 and 1, for which this shift rule is exact."""

    def difference(shift: Angle) -> Array:
        angles = gate.angles
        above, below = ((*angles[:position], angles[position] + by, *angles[position + 1 :]) for by in (shift, -shift))
        return np.subtract(gate.kind.matrix(*above), gate.kind.matrix(*below))

    return (difference(PI / 2) / 2 + difference(PI) * (1 - math.sqrt(2)) / 4).tolist()  # type: ignore[no-any-return]
