"""The error of synthesis. A built-in gate is lowered exactly, but a matrix is lowered in floating point.

A proof about lowered circuits holds for the circuits as written only up to this error, so it is measured.
"""

import math
from collections import Counter
from collections.abc import Iterable

import numpy as np

from ..core.gates import Gate, GateDefinition, with_matrices
from ..core.unitary import Unitary
from ..transform.borrowing import as_written

MOST_CHECKED_WIRES = 8  # the circuit of a wider matrix takes too long to multiply out, unless it is diagonal


def synthesis_error(gates: Iterable[Gate]) -> float:
    """How far lowering moves the matrix gates among these, in all and in the operator norm.

    It is infinite if one has too many wires to check.
    """
    written = with_matrices(map(as_written, gates))
    uses = Counter((gate.base, bool(gate.controls)) for gate in written if gate.base.is_matrix)
    if any(base.wires > MOST_CHECKED_WIRES and not base.diagonal for base, _ in uses):
        return math.inf
    return sum(count * _error(base, is_controlled) for (base, is_controlled), count in uses.items())


def _error(base: GateDefinition, is_controlled: bool) -> float:
    """The error of one gate. A single control stands for any number, which give the same factors."""
    from ..simulator.results import matrix  # a circuit with no matrix gate should not wait for this

    gate = Gate(base, tuple(range(base.wires)), controls=(base.wires,) if is_controlled else ())
    width = len(gate.wires)
    difference = matrix(Unitary(width, gate.decomposed())) - matrix(Unitary(width, [gate]))
    return float(np.linalg.norm(difference, 2))
