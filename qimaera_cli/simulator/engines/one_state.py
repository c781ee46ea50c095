"""The states of a batch of one row, on any engine."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from ...core.expansion import flatten
from ...core.gates import Gate
from ...core.program import Noise
from ...core.unitary import Subcircuit
from ...core.unknowns import with_values
from ..arrays import Array, bit_columns, outcome_of
from ..backend import Stackable
from ..bytecode import Gates, NoisyGates
from ..columns import Values
from ..progress import meter, with_count
from ..states import Split, Splitter, States
from .lazy import LazyQubits

STACKED_UP_TO = 16  # qubits: a larger state vector is better served by the engine's own kernels


class OneState:
    """The `States` of a single row."""

    most_rows = 1

    def __init__(self, state: LazyQubits, plans: dict[Hashable, Any]) -> None:
        self.state = state
        self.plans = plans

    @property
    def size(self) -> int:
        return self.state.size

    @property
    def fits_a_stack(self) -> bool:
        return self.size <= 2**STACKED_UP_TO and isinstance(self.state.state, Stackable)

    def new(self, qubits: Sequence[int], bits: Array | None = None) -> None:
        self.state.new(qubits, 0 if bits is None else _outcome(bits))

    def most_rows_for(self, block: Gates, qubits: Mapping[int, int]) -> int:
        return 1

    def applied(self, block: Gates, qubits: Mapping[int, int], unknowns: Mapping[Hashable, Values]) -> States:
        is_in_place = len(block.parts) > len(qubits) and all(wire == qubit for wire, qubit in qubits.items())
        gates = flatten(block.parts if is_in_place else [part.moved(qubits) for part in block.parts], fold_powers=True)
        if unknowns:
            gates = (with_values(gate, lambda symbol: unknowns[symbol].options[0]) for gate in gates)
        counted, count = with_count(gates, block.size)
        meter().expect(count, 0)
        self.state.apply(counted)
        return self

    def absorb(self, block: NoisyGates, qubits: Mapping[int, int], unknowns: Mapping[Hashable, Values]) -> None:
        """Run a noisy block on a mixed state."""
        steps: list[Gate | Noise] = []
        for part in block.parts:
            if isinstance(part, Noise):
                steps.append(part.moved(qubits))
            else:
                steps += on_qubits(part, qubits, unknowns)
        meter().expect(len(steps), 0)
        self.state.apply_noisy(steps)

    def taken(self, rows: Array) -> States:
        return OneState(self.state.copy(), self.plans)

    def split(self, qubits: Sequence[int], weights: Array, splitter: Splitter) -> Split:
        if splitter.rng:
            counts = self.state.sample(qubits, int(weights[0]), splitter.rng)
            outcomes, shares = list(counts), np.fromiter(counts.values(), float)
        else:
            probabilities = self.state.probabilities(qubits, splitter.floor)
            outcomes, shares = list(probabilities), np.fromiter(probabilities.values(), float) * weights[0]
        return Split(np.zeros(len(outcomes), np.intp), bit_columns(outcomes, len(qubits)), shares)

    def measured(self, qubits: Sequence[int], split: Split) -> States:
        return OneState(self.state.measured(qubits, _outcome(split.bits)), self.plans)


def on_qubits(part: Gate | Subcircuit, qubits: Mapping[int, int], unknowns: Mapping[Hashable, Values]) -> list[Gate]:
    """The gates of one part of a block, as an engine takes them."""
    gates = flatten([part.moved(qubits)], fold_powers=True)
    return [with_values(gate, lambda symbol: unknowns[symbol].options[0]) for gate in gates]


def _outcome(bits: Array) -> int:
    return outcome_of(bits[:, 0].tolist())
