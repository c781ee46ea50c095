"""Proofs that a compilation, with its inputs placed in a given way, measures what its source does.

The source must be the compilation followed by a unitary that keeps each outcome. So that unitary may give phases to
the measured wires, and may do anything to the others. Distances are in the operator norm.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from ...simulator.arrays import Array
from ...transform.linalg import polar_unitary
from ...transform.nam import NamGate, inverted, is_clifford
from ..miter.factors import FIRST, SECOND, Factor
from ..miter.reduction import Miter, distance_from_identity
from ..rotation_merging import reduced, snapping_error
from ..synthesis import synthesis_error
from ..tableau import Tableau
from .layout_guesses import Pairing
from .side import MeasuredSide


def distance_at_inputs(miter: Miter, layout: Pairing, inputs: Iterable[int]) -> float:
    """How far a miter from the measured end is from the layout itself, where only these wires are inputs."""
    wire_on = {qubit: wire for wire, qubit in layout.items()}
    factors = [
        Factor([(side, wire if side == FIRST else wire_on[wire]) for side, wire in factor.legs], factor.tensor)
        for factor in miter.factors
    ]
    return distance_from_identity(Miter(factors, miter.error), True, set(layout).difference(inputs))


def distance_at_outputs(miter: Miter, ours: MeasuredSide, theirs: MeasuredSide) -> float | None:
    """How far a miter of the blocks, reduced from the inputs, is from a unitary that keeps each outcome."""
    distance = miter.error
    for factor in miter.factors:
        rows = {index: wire for index, wire in enumerate(ours.read) if (FIRST, wire) in factor.legs}
        columns = {index: wire for index, wire in enumerate(theirs.read) if (SECOND, wire) in factor.legs}
        if rows.keys() != columns.keys():
            return None
        matrix, identity = factor.matrix, np.eye(2**factor.width, dtype=complex)
        distance += distance_of_columns(
            _by_outcome(matrix, factor.rows, list(rows.values())),
            _by_outcome(identity, factor.columns, list(columns.values())),
        )
    return distance


def _by_outcome(matrix: Array, wires: Sequence[int], measured: Sequence[int]) -> Array:
    """A matrix whose rows these wires number, by outcome, by the state of the other wires, and by column."""
    order = [wires.index(wire) for wire in dict.fromkeys([*measured, *wires])]
    tensor = matrix.reshape(*(2,) * len(wires), -1).transpose(*order, len(wires))
    return tensor.reshape(2 ** len(measured), -1, matrix.shape[1])


def distance_of_columns(ours: Array, theirs: Array) -> float:
    """The distance of two matrices, whose rows are by outcome and then by the state of the other wires.

    For each outcome, the unitary on the other wires is that of the orthogonal Procrustes problem.
    """
    size = max(ours.shape[1], theirs.shape[1])
    ours, theirs = (np.pad(side, ((0, 0), (0, size - side.shape[1]), (0, 0))) for side in (ours, theirs))
    if size > ours.shape[2]:  # only the states that the inputs can reach matter
        ours, theirs = np.linalg.qr(ours).R, np.linalg.qr(theirs).R
    differences = []
    for our_rows, their_rows in zip(ours, theirs, strict=True):
        differences.append(our_rows - polar_unitary(our_rows @ their_rows.conj().T) @ their_rows)
    return float(np.linalg.norm(np.concatenate(differences), 2))


def distance_by_rotation_merging(
    ours: MeasuredSide, theirs: MeasuredSide, layout: Pairing, tolerance: float
) -> float | None:
    """The gates as written are merged from the inputs, so this holds for all values of their free parameters."""
    gates = [*ours.written, *theirs.written]
    error = synthesis_error(gates) + snapping_error(gates)
    if error > tolerance:
        return None
    rest = reduced([*inverted(theirs.lowered), *ours.lowered_on(layout)], len(layout), tolerance - error)
    ends = [layout[wire] for wire in ours.measured]
    return error + rest.error if _keeps_outcomes(rest.gates, len(layout), theirs.measured, ends) else None


def _keeps_outcomes(gates: Sequence[NamGate], width: int, starts: Sequence[int], ends: Sequence[int]) -> bool:
    """Whether the Clifford gates take Z on each start to Z on its end, and the rotations commute with it."""
    tableau = Tableau(width)
    x_on_starts = sum(1 << wire for wire in starts)
    for kind, wire, operand in gates:
        if kind != "P" or is_clifford(operand):
            tableau.apply(kind, wire, operand)
        elif tableau.rows[width + wire] & x_on_starts:
            return False
    return all(
        tableau.rows[width + end] == 1 << (width + start) and not tableau.signs[width + end]
        for start, end in zip(starts, ends, strict=True)
    )
