"""Kraus operators on an engine that only runs gates and measures (Stinespring's dilation).

One spare qubit tells which half of the operators acts, then which half of that half, and so on (Andersson and Oi,
arXiv:0712.2665). A dilation of them all at once would multiply the size of the state by their number.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ...core.gates import Gate, GateDefinition
from ..arrays import Array
from ..engines.lazy import LazyQubits
from ..states import Splitter


class Dilation:
    """Two or more operators that keep the trace, in two halves."""

    def __init__(self, operators: Array) -> None:
        factored = list(map(_factored, np.split(operators, [len(operators) // 2])))
        self._columns = np.vstack([shared for shared, _ in factored])
        self._halves = [half for _, half in factored]

    @cached_property
    def _gate(self) -> GateDefinition:
        """A unitary whose first wire starts at 0, and comes to hold the number of the half."""
        unitary, _ = np.linalg.qr(self._columns, mode="complete")
        unitary[:, : self._columns.shape[1]] = self._columns
        return matrix_gate(unitary)

    def outcomes(
        self, state: LazyQubits, qubits: Sequence[int], weight: float, splitter: Splitter, excluded: float
    ) -> Iterator[tuple[LazyQubits, float]]:
        """The state after each operator that some of a weight has. The first of `qubits` is spare.

        So much of the first operator's probability is `excluded`, as it is that of the shots with no event.
        """
        spare = qubits[:1]
        state.new(spare)
        state.apply([Gate(self._gate, tuple(qubits))])
        probabilities = state.probabilities(spare, splitter.floor)
        first, second = probabilities.get(0, 0.0), probabilities.get(1, 0.0)
        odds = [max(0.0, first - excluded), second]
        if not any(odds):  # the chance of an event is only a rounding error
            odds = [1.0, 0.0]
        _, choices, shares = splitter.split(np.array(odds)[:, None], np.array([weight]))
        for choice, share in zip(choices.tolist(), shares, strict=True):
            if half := self._halves[choice]:
                still_excluded = 0.0 if choice else excluded / first
                yield from half.outcomes(state.measured(spare, choice), qubits, share, splitter, still_excluded)
            else:
                yield state.measured(spare, choice), share


def _factored(operators: Array) -> tuple[Array, Dilation | None]:
    """A matrix that some operators all begin with, and what is left of them, which keeps the trace."""
    if len(operators) == 1:
        return operators[0], None
    isometry, shared = np.linalg.qr(np.vstack(list(operators)))
    return shared, Dilation(isometry.reshape(operators.shape))


def matrix_gate(matrix: Array) -> GateDefinition:
    from ...transform.synthesis.matrix_gate import MatrixGate  # Pauli noise need not wait for this

    return MatrixGate(matrix)
