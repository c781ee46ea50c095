"""The matrix of a few gates, for code that comes before the simulator."""

from collections.abc import Sequence

import numpy as np

from ..core import limits
from ..core.gates import Gate, with_matrices
from .linalg import Array

_ENTRIES_PER_UNIT = 100  # the entries of a matrix that a gate changes in one unit of work


def matrix_of(gates: Sequence[Gate], wires: Sequence[int], budget: limits.Budget, what: str) -> Array:
    """The product of gates on these wires, of which the first is the most significant. `what` names it in an error."""
    size = 2 ** len(wires)
    tensor = np.eye(size, dtype=complex).reshape(*[2] * len(wires), size)
    for gate in with_matrices(gates):
        budget.charge(size**2 // _ENTRIES_PER_UNIT, what)
        by_role = np.moveaxis(tensor, [wires.index(wire) for wire in gate.wires], range(len(gate.wires)))
        active = by_role[tuple(int(wire not in gate.negated) for wire in gate.controls)]  # a view of the tensor
        active[...] = (np.asarray(gate.matrix) @ active.reshape(2 ** len(gate.targets), -1)).reshape(active.shape)
    return tensor.reshape(size, size)
