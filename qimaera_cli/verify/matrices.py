"""Equality of two narrow circuits, by their matrices."""

import numpy as np

from ..core.unitary import Unitary, cells_read, free_parameters
from ..simulator.results import matrix

_MOST_WORK = 2**29  # entries of a matrix times gates: a few seconds


def same_matrix(first: Unitary, second: Unitary, tolerance: float = 1e-9) -> bool | None:
    """Phase included. None where the circuits are too large, or their angles have no values."""
    parts = first.parts + second.parts
    if max(first.size + second.size, 64) * max(4**first.arity, 4096) > _MOST_WORK:
        return None
    if free_parameters(parts) or cells_read(parts):
        return None
    return bool(np.abs(matrix(first) - matrix(second)).max() <= tolerance)
