"""What QAOA asks of its state vector, whatever the mixer, and the shots that are drawn from one."""

from collections.abc import Callable
from typing import Protocol, TypeAlias

import numpy as np
from numpy.random import Generator

from ...simulator.arrays import Array, bit_string
from .diagonal import Diagonal

WITH_SHOTS = "add `--shots N`, which needs no state vector"  # the remedy for one that does not fit

# It gives a diagonal observable that suits the final probabilities. A gradient holds that observable fixed.
ObservableFor: TypeAlias = Callable[[Array], Array]


class State(Protocol):
    """The `Model` of the cost in QAOA's state. Its arrays have an entry for each bit string that the run can reach."""

    qubits: int
    cost: Diagonal  # without the constant term
    is_halved: bool  # whether each entry also stands for the opposite bits, which have half of its probability

    def basis_states(self) -> Array: ...
    def probabilities(self, x: Array) -> Array: ...
    def value(self, x: Array) -> float: ...
    def value_and_gradient(self, x: Array, observable_for: ObservableFor | None = None) -> tuple[float, Array]: ...


def drawn_counts(state: State, x: Array, shots: int, rng: Generator) -> dict[str, int]:
    probabilities = state.probabilities(x)
    counts = rng.multinomial(shots, probabilities / probabilities.sum())
    drawn = np.flatnonzero(counts)
    outcomes, counts = state.basis_states()[drawn], counts[drawn]
    if state.is_halved:
        opposites = outcomes ^ (2**state.qubits - 1)
        opposite_counts = rng.binomial(counts, 0.5)
        outcomes = np.hstack([outcomes, opposites])
        counts = np.hstack([counts - opposite_counts, opposite_counts])
    pairs = sorted(zip(outcomes.tolist(), counts.tolist(), strict=True))
    return {bit_string(outcome, state.qubits): count for outcome, count in pairs if count}
