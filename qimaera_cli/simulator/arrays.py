"""Small functions on outcomes, probabilities and amplitudes, which the engines share.

An outcome is an integer whose most significant bit is that of the first qubit.
"""

from collections.abc import Iterable, Sequence
from itertools import accumulate
from typing import Any, TypeVar

import numpy as np
from numpy.random import Generator

from ..core.standard_gates import PAULI_MATRICES
from ..transform.linalg import Array as Array
from .memory import require_listing

Key = TypeVar("Key")
PRECISIONS = {"double": np.complex128, "single": np.complex64}
PAULIS: Array = np.array([np.eye(2), *(PAULI_MATRICES[letter] for letter in "XYZ")], complex)  # I, X, Y and Z
MOST_INDEXED_QUBITS = 62  # a basis state in an array is a signed 64-bit integer
SEED_BOUND = 2**62  # a seed that is drawn from another generator is below this

_DRAWN_BITS = 30  # a probability's mantissa is rounded to this many bits before a draw
_LEAST_DRAWN_EXPONENT = -70  # a probability under 2 to this power is what rounding leaves of a 0
_NEARLY_LARGEST = 0.7  # a fraction of the largest amplitude that states seldom have, unlike 1 or the root of 1/2


def amplitude_bytes(precision: str) -> int:
    return int(np.dtype(PRECISIONS[precision]).itemsize)


def bit_string(outcome: int, count: int) -> str:
    return format(outcome, f"0{count}b") if count else ""


def digits(outcome: int, count: int) -> list[int]:
    """The bits of an outcome of `count` qubits, first qubit first."""
    return list(map(int, bit_string(outcome, count)))


def bits_of(qubits: Sequence[int], outcome: int) -> dict[int, int]:
    """Each qubit's bit in an outcome."""
    return dict(zip(qubits, digits(outcome, len(qubits)), strict=True))


def outcome_of(bits: Iterable[int] | str) -> int:
    return int("0" + "".join(map(str, bits)), 2)


def bit_columns(outcomes: Sequence[int], count: int) -> Array:
    """The bits of some outcomes of `count` qubits: a column for each qubit, with an entry for each outcome."""
    length = -(-count // 8)
    packed = np.frombuffer(b"".join([outcome.to_bytes(length) for outcome in outcomes]), np.uint8)
    return np.unpackbits(packed.reshape(len(outcomes), length), axis=1)[:, 8 * length - count :].T


def locate(states: Array, wanted: Array) -> tuple[Array, Array]:
    """The index of each wanted basis state among some that are in ascending order, and whether it is there at all."""
    indices = np.searchsorted(states, wanted) % len(states)
    return indices, states[indices] == wanted


def signs_of(states: Array, masks: Array | int) -> Array:
    """The eigenvalue, 1 or -1, that each basis state has for the product of Z on the bits of a mask."""
    parities = np.bitwise_count(states & masks) & 1
    signs: Array = 1.0 - 2.0 * parities
    return signs


def tallied(outcomes: Iterable[Key], weights: Iterable[Any]) -> dict[Key, Any]:
    """The total weight of each distinct outcome."""
    totals: dict[Key, Any] = {}
    for outcome, weight in zip(outcomes, weights, strict=True):
        totals[outcome] = totals.get(outcome, 0) + weight
    return totals


def draw_counts(weights: Array, shots: int, rng: Generator) -> dict[int, int]:
    """A multinomial draw: the number of shots for each index of `weights` that gets any.

    The weights are rounded first, so that the order in which they were summed does not change the draw.
    """
    counts = rng.multinomial(shots, _rounded_shares(weights))
    drawn = np.flatnonzero(counts)
    return dict(zip(drawn.tolist(), counts[drawn].tolist(), strict=True))


def draw_for_rows(weights: Array, shots: Array, rng: Generator) -> tuple[Array, Array, Array]:
    """A multinomial draw for each row, given a column of weights for each outcome.

    It gives the row, the outcome and the shots of each part that gets any. A row with one shot needs only one number.
    """
    lone, shared = np.flatnonzero(shots == 1), np.flatnonzero(shots != 1)
    bounds = _running_sums(weights.take(lone, -1))
    lone_outcomes = (bounds[:-1] <= rng.random(len(lone)) * bounds[-1]).sum(axis=0)
    if not len(shared):
        return lone, lone_outcomes, shots
    counts = rng.multinomial(shots[shared].astype(np.int64), _rounded_shares(weights.take(shared, -1).T))
    drawn = np.flatnonzero(counts > 0)
    rows, outcomes = np.divmod(drawn, len(weights))
    return (
        np.concatenate([lone, shared[rows]]),
        np.concatenate([lone_outcomes, outcomes]),
        np.concatenate([shots[lone], counts.take(drawn)]),
    )


def _running_sums(columns: Array) -> Array:
    """numpy's `cumsum` starts a loop for each row, which is slow where there are many rows and few columns."""
    count, rows = columns.shape
    return np.array(list(accumulate(columns))) if count < rows else columns.cumsum(axis=0)


def _rounded_shares(weights: Array) -> Array:
    mantissas, exponents = np.frexp(weights / weights.sum(axis=-1, keepdims=True))
    rounded_mantissas = np.rint(mantissas * 2**_DRAWN_BITS) * (exponents > _LEAST_DRAWN_EXPONENT)
    rounded = np.ldexp(rounded_mantissas, exponents)
    shares: Array = rounded / rounded.sum(axis=-1, keepdims=True)
    return shares


def likely_outcomes(weights: Array, floor: float) -> dict[int, float]:
    """The probability of each index of `weights` that has at least `floor` of their sum."""
    total = weights.sum()
    likely = np.flatnonzero(weights >= floor * total)
    require_listing(len(likely), "outcome")
    return dict(zip(likely.tolist(), (weights[likely] / total).tolist(), strict=True))


def rounded_amplitudes(amplitudes: Array) -> bytes:
    """A fingerprint of a state: its amplitudes, without their global phase and rounded to half of their digits.

    Two states that differ only by rounding errors seldom round differently at half of the digits.
    """
    magnitudes = np.abs(amplitudes)
    # Not the largest amplitude, since rounding errors would decide among equal ones.
    reference = np.argmax(magnitudes > _NEARLY_LARGEST * magnitudes.max())
    without_phase = amplitudes * (magnitudes[reference] / amplitudes[reference])
    scale = 2 ** (np.finfo(magnitudes.dtype).nmant // 2)
    rounded: Array = np.rint(without_phase.view(magnitudes.dtype) * scale) + 0.0  # the sum turns -0 into 0
    return rounded.tobytes()


def mean_state(ours: Array, theirs: Array, share: float) -> Array | None:
    """The weighted mean of two states that are close up to a phase, in which `theirs` has this share.

    As a density matrix, it differs from their mixture by about the square of their distance. To keep either state
    instead would err by the distance itself, and a loop could add that up. The result is None unless that square is
    well below the precision's epsilon.
    """
    overlap = complex(np.vdot(theirs, ours))
    difference = theirs * (overlap / abs(overlap)) - ours
    squared_distance = np.vdot(difference, difference).real
    is_close = squared_distance <= merges_within(ours.dtype)
    return ours + share * difference if is_close else None


def merges_within(dtype: np.dtype[Any]) -> float:
    """The largest squared distance between two states that may merge."""
    return float(np.finfo(dtype).eps) / 16
