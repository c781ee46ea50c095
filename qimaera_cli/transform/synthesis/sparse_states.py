"""The preparation of a state with few amplitudes, after Gleinig and Hoefler (DAC 2021).

The circuit is found backwards. CNOTs bring two of the state's basis states within one wire of each other, and a gate on
that wire merges them into one. It has just enough controls to leave all the others alone. For s amplitudes on n wires,
there are on the order of s n CNOTs.
"""

import cmath
from typing import NamedTuple

import numpy as np

from ...core.angle import PI
from ...core.gates import Gate, conjugated, inverse
from ...core.standard_gates import RX, X, cnot, x
from ..linalg import Array
from .disentangling import PLUS, ZERO, midpoints, rotation_to
from .rounding import phase_gates
from .structure import wire_count

_MOST_AMPLITUDES = 4096  # the search takes time as the square of their number
_CNOTS_PER_CONTROL = 16  # about the cost of a rotation with many controls


class SparseCircuit(NamedTuple):
    gates: list[Gate]
    cnots: int  # an estimate that asks nothing of lowering, so that a better lowering changes no unitary


def sparse_preparation(vector: Array) -> SparseCircuit | None:
    """The gates that take all zeros to a unit vector, or None if it has too many amplitudes for them to be few."""
    indices = np.flatnonzero(vector)
    if len(indices) > min(len(vector) // 2, _MOST_AMPLITUDES):
        return None
    amplitudes = vector[indices]
    bits = (indices[:, None] >> np.arange(wire_count(vector))[::-1] & 1).astype(bool)  # a row for each basis state
    undoing: list[Gate] = []
    while len(bits) > 1:
        gates, bits, amplitudes = _with_two_merged(bits, amplitudes)
        undoing += gates
    undoing += map(x, np.flatnonzero(bits[0]).tolist())
    gates = phase_gates(cmath.phase(amplitudes[0])) + inverse(undoing)
    return SparseCircuit(gates, sum(map(_estimated_cnots, gates)))


def _estimated_cnots(gate: Gate) -> int:
    controls = len(gate.controls)
    return controls if controls < 2 else min(1 << controls, _CNOTS_PER_CONTROL * controls)


def _with_two_merged(bits: Array, amplitudes: Array) -> tuple[list[Gate], Array, Array]:
    """The gates that merge two basis states, and the basis states and amplitudes that are left."""
    kept, dropped, pivot = _pair(bits)
    differing = [wire for wire in np.flatnonzero(bits[kept] != bits[dropped]).tolist() if wire != pivot]
    bits, amplitudes = bits.copy(), amplitudes.copy()
    bits[:, differing] ^= bits[:, [pivot]]
    controls = _telling_apart(bits[kept], np.delete(bits, [kept, dropped], axis=0), pivot)
    negated = tuple(wire for wire in controls if not bits[kept, wire])
    pair = amplitudes[[kept, dropped]]
    gates = _merging(pair / np.linalg.norm(pair), pivot, controls, negated)
    for gate in gates:
        pair = np.array(gate.matrix) @ pair
    amplitudes[kept] = pair[0]
    flips = [cnot(pivot, wire) for wire in differing]
    return flips + gates, np.delete(bits, dropped, axis=0), np.delete(amplitudes, dropped)


def _pair(bits: Array) -> tuple[int, int, int]:
    """Two rows that few wires tell from the rest, and a wire that is 0 in the first and 1 in the second."""
    rows = np.arange(len(bits))
    while True:
        pivot, few, many = _most_uneven_split(bits, rows)
        if len(few) == 1:
            break
        rows = few
    nearest = many[np.argmin((bits[many] != bits[few]).sum(axis=1))]
    one, other = int(few[0]), int(nearest)
    return (other, one, pivot) if bits[one, pivot] else (one, other, pivot)


def _most_uneven_split(bits: Array, rows: Array) -> tuple[int, Array, Array]:
    """The wire that parts some rows most unevenly, with the smaller part and the larger."""
    ones = bits[rows].sum(axis=0)
    fewer = np.minimum(ones, len(rows) - ones)
    wire = int(np.argmin(np.where(fewer > 0, fewer, len(rows))))
    few, many = sorted([rows[bits[rows, wire]], rows[~bits[rows, wire]]], key=len)
    return wire, few, many


def _telling_apart(row: Array, others: Array, pivot: int) -> tuple[int, ...]:
    """A few wires, not the pivot, among which each of the other rows differs from this one. The choice is greedy."""
    differs = others != row
    differs[:, pivot] = False
    wires = []
    while len(differs):
        wires.append(int(np.argmax(differs.sum(axis=0))))
        differs = differs[~differs[:, wires[-1]]]
    return tuple(sorted(wires))


def _merging(point: Array, wire: int, controls: tuple[int, ...], negated: tuple[int, ...]) -> list[Gate]:
    """The gates that turn a wire from a point of the Bloch sphere to 0, by a half turn about the midpoint."""
    if not controls:
        return rotation_to(point, wire, ZERO)
    # RX(pi) is X up to a phase, and is cheaper than X under several controls.
    flip = Gate(X, (wire,)) if len(controls) == 1 else Gate(RX, (wire,), (PI,))
    onto_x_axis = rotation_to(midpoints(point, np.array([1, 0])), wire, PLUS)
    return conjugated(onto_x_axis, flip.controlled(controls, negated))
