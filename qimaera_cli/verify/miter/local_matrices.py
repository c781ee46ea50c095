"""What the reduced miter says of two circuits: a bound on their distance, and perhaps an input on which they differ."""

import math
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ...core.gates import Gate, inverse
from ...simulator.arrays import bit_string
from .factors import Factor
from .reduction import Miter, distance_from_identity, reduced_miter

# The most that one split may drop. A limit that is too loose takes a small rotation for an error, before the other
# circuit has matched it. So the tightest goes first, and a larger tolerance never loses a proof of the tighter ones.
# More than the last is seldom anything but a gate not yet matched.
_SPLIT_ERRORS = (1e-9, 1e-7, 1e-5, 1e-4, 1e-3, 1e-2)


class Finding(NamedTuple):
    """An upper bound on the distance. If the circuits differ, `inputs` has a basis state or two that show it."""

    distance: float
    inputs: Sequence[str] = ()


def split_errors(tolerance: float) -> list[float]:
    """The limits on one split that are worth trying within a tolerance, in order."""
    return sorted({min(limit, tolerance) for limit in _SPLIT_ERRORS})


def local_finding(
    first: Sequence[Gate], second: Sequence[Gate], width: int, zeros: Collection[int], up_to_phase: bool, within: float
) -> Finding | None:
    """A distance within the tolerance, or a counterexample, for gates without free parameters."""
    pairing = {wire: wire for wire in range(width)}
    undone = inverse(first), inverse(second)
    for limit in split_errors(within):
        # Only the miter of the adjoints acts on the inputs, which is where wires are 0 and counterexamples lie.
        if miter := reduced_miter(*undone, pairing, within, limit):
            distance = distance_from_identity(miter, up_to_phase, zeros)
            if distance <= within:
                return Finding(distance)
            if inputs := next(_counterexamples(miter, width, zeros, up_to_phase, within), None):
                return Finding(distance, inputs)
        if miter := reduced_miter(first, second, pairing, within, limit):
            distance = distance_from_identity(miter, up_to_phase)
            if distance <= within:
                return Finding(distance)
    return None


def _counterexamples(
    miter: Miter, width: int, zeros: Collection[int], up_to_phase: bool, tolerance: float
) -> Iterator[list[str]]:
    """Inputs that the miter moves by more than the tolerance, whatever was dropped from it."""
    if any(factor.rows != factor.columns for factor in miter.factors):
        return
    least = tolerance + 2 * miter.error  # the second error covers the rounding here
    if not up_to_phase and abs(math.prod(factor.matrix[0, 0] for factor in miter.factors) - 1) > least:
        yield ["0" * width]
    for factor in miter.factors:
        if indices := _moved_state(factor, zeros, least):
            states = (dict(zip(factor.rows, bit_string(index, factor.width), strict=True)) for index in indices)
            yield ["".join(bits.get(wire, "0") for wire in range(width)) for bits in states]


def _moved_state(factor: Factor, zeros: Collection[int], least: float) -> list[int]:
    """A basis state, or two to superpose, whose image has a part over `least` that is orthogonal to it.

    No phase of another factor can undo that.
    """
    inputs = factor.inputs(zeros)
    basis = np.eye(2**factor.width)[:, inputs]
    superpositions = (basis[:, :1] + basis[:, 1:]) / math.sqrt(2)
    states = np.hstack([basis, superpositions])
    names = [[index] for index in inputs] + [[0, index] for index in inputs[1:]]
    images = factor.matrix @ states
    orthogonal = np.linalg.norm(images - states * np.sum(states * images, axis=0), axis=0)
    return next((name for name, length in zip(names, orthogonal, strict=True) if length > least), [])
