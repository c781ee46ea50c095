"""A circuit with its swaps taken out, in whatever gates they were written, so that each input stays on its wire.

A block on two wires loses a swap if it entangles less without one. The result is the same circuit whichever way that
is decided, with its outputs on other wires. A qubit that a router only passed through is left idle.
"""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ...core.gates import Gate, GateDefinition
from ...transform.linalg import Array
from ...transform.nam import EPSILON
from ..synthesis import synthesis_error
from .blocks import fused_blocks, is_narrow, narrow_gates
from .factors import FIRST, Factor, Split

_MOST_PASSES = 4  # blocks meet once a swap between them is gone, and together they may hold another
_SWAPPED_ROWS = [0, 2, 1, 3]
_TIE = 1e-6  # between two purities
_MOST_SPLIT_ERROR = 1e-12
_ROUNDINGS = 4  # units in the last place that are charged for each gate of each pass


class Unrouted(NamedTuple):
    """Gates that are within `error` of a circuit, in the operator norm, but for where their outputs are."""

    gates: list[Gate]
    outputs: Mapping[int, int]  # for each wire of the circuit, the wire on which these gates leave its output
    error: float


def unrouted(gates: Sequence[Gate], width: int) -> Unrouted:
    """Gates with no free parameter, as blocks without their swaps. A global phase goes on wire 0."""
    error = synthesis_error(gate for gate in gates if not is_narrow(gate))
    result = Unrouted(list(narrow_gates(gates)), {wire: wire for wire in range(width)}, error)
    for _ in range(_MOST_PASSES):
        before, result = result, _without_swaps(result)
        if len(result.gates) == len(before.gates):
            break
    return result


def _without_swaps(circuit: Unrouted) -> Unrouted:
    gates: list[Gate] = []
    wire_of = {wire: wire for wire in circuit.outputs}
    error = circuit.error + _ROUNDINGS * EPSILON * len(circuit.gates)
    for block in fused_blocks(circuit.gates, FIRST, 0):
        old_wires = [wire for _, wire in block.legs]
        wires, matrix = [wire_of[wire] for wire in old_wires], block.matrix
        if len(wires) == 2 and _purity(matrix[_SWAPPED_ROWS]) > _purity(matrix) + _TIE:
            matrix = matrix[_SWAPPED_ROWS]
            wire_of.update(zip(old_wires, reversed(wires), strict=True))
        parts, split_error = _split(matrix, wires) if len(wires) == 2 else ([block_gate(matrix, wires)], 0.0)
        gates += parts
        error += split_error
    return Unrouted(gates, {wire: wire_of[output] for wire, output in circuit.outputs.items()}, error)


def _purity(matrix: Array) -> float:
    """The purity of a two-qubit gate's operator Schmidt coefficients: 1 for a product, and 1/4 for a swap."""
    rows = realigned(matrix)
    return float(np.linalg.norm(rows @ rows.conj().T) ** 2 / 16)


def realigned(matrix: Array) -> Array:
    """A two-qubit gate's entries, with a row for each entry on the first wire and a column for each on the second."""
    return matrix.reshape(2, 2, 2, 2).transpose(0, 2, 1, 3).reshape(4, 4)


def _split(matrix: Array, wires: Sequence[int]) -> tuple[list[Gate], float]:
    """A gate on each of two wires if the matrix is their product, or else one on both; and the error made."""
    split = _as_product(matrix, _MOST_SPLIT_ERROR)
    if split is None:
        return [block_gate(matrix, wires)], 0.0
    return [block_gate(split.part.matrix, wires[:1]), block_gate(split.rest.matrix, wires[1:])], split.error


def _as_product(matrix: Array, most_error: float) -> Split | None:
    legs = Factor.identity([0, 1], [0, 1]).legs
    return Factor(legs, matrix).split(legs[::2], most_error)


def weakest_entanglement(gates: Sequence[Gate], most: float) -> float:
    """The least distance of a gate on two wires from a product, or `most` if that is less."""
    splits = (_as_product(np.array(gate.base.matrix()), most) for gate in gates if len(gate.wires) == 2)
    return min((split.error for split in splits if split), default=most)


def block_gate(matrix: Array, wires: Sequence[int]) -> Gate:
    rows = matrix.tolist()
    return Gate(GateDefinition("block", len(wires), lambda: rows, None), tuple(wires))


def wires_in_play(gates: Sequence[Gate], measured: Sequence[int]) -> list[int]:
    """The wires that are measured, or share a gate with another. No other has any bearing on an outcome."""
    return sorted({*measured, *chain.from_iterable(gate.wires for gate in gates if len(gate.wires) > 1)})
