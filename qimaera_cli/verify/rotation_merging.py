"""Rotation merging (Zhang and Chen, arXiv:1903.12456), as a way to prove that a circuit is the identity.

With the Clifford gates before it taken into account, each P gate is a rotation about a Pauli string: its axis. Two
rotations about one axis merge if all those between them commute with it. If no rotation is left, the circuit is a
Clifford one, and its tableau decides. The optimiser has a pass of this name, which shares no code with this module.

A Pauli string is an integer, as in `tableau`.
"""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..core.angle import Angle
from ..core.gates import Gate
from ..transform.nam import (
    LARGE_RADIANS,
    NamAngle,
    NamGate,
    angle_of,
    angle_sum,
    is_clifford,
    nam_angle,
    negated_angle,
    total_phase,
)
from .tableau import Tableau

_MOST_COMPARISONS = 100_000_000  # the most pairs of rotations that one sweep compares
_MOST_SWEEPS = 20
_BUCKET_SIZE = 64


class Reduced(NamedTuple):
    """A circuit after merging. The original is exp(i phase) times `gates`, to within `error` in the operator norm."""

    gates: list[NamGate]
    phase: Angle
    error: float
    rotations: int  # how many of the gates are not Clifford gates
    is_scalar: bool  # whether the gates are known to be the identity, up to a global phase


def reduced(gates: Sequence[NamGate], width: int, tolerance: float, zeros: Iterable[int] = ()) -> Reduced:
    """The circuit with its rotations merged. The result holds for the inputs that have 0 on the wires in `zeros`.

    Angles are rounded to Clifford ones only in a second stage, so that a small rotation can first meet its opposite.
    """
    zero_mask = sum(1 << wire for wire in zeros)
    result = Reduced(list(gates), Angle(), 0.0, rotations=len(gates) + 1, is_scalar=False)
    for error_budget in (0.0, tolerance):
        for _ in range(_MOST_SWEEPS):
            swept = _sweep(result.gates, width, error_budget - result.error, zero_mask)
            is_finished = swept.rotations in (0, result.rotations)
            result = swept._replace(phase=result.phase + swept.phase, error=result.error + swept.error)
            if is_finished:
                break
        if not result.rotations:
            break
    return result


def snapping_error(gates: Iterable[Gate]) -> float:
    """A bound on what lowering changes, where it takes floats for the multiples of pi/4 that they nearly are."""
    error = 0.0
    for gate in gates:
        for angle in gate.angles:
            if 0 < abs(angle.radians) <= LARGE_RADIANS and isinstance(snapped := nam_angle(angle), int):
                error += _summation_error([angle], snapped)
    return error


class PendingRotations:
    """The rotations that have not merged, oldest first. Each is known by its position in the circuit.

    They are kept in buckets, each with the union of its axes' bits, so that a search skips those on other wires.
    """

    def __init__(self, width: int) -> None:
        self._width = width
        self._x_part = (1 << width) - 1
        self._buckets: list[dict[int, tuple[int, int]]] = []  # the axis and the sign at each position
        self._supports: list[int] = []
        self._by_axis: dict[int, list[tuple[int, int]]] = {}  # the bucket and the position of each rotation
        self._comparisons = 0

    def __len__(self) -> int:
        return sum(map(len, self._buckets))

    def add(self, position: int, axis: int, sign: int) -> None:
        if not self._buckets or len(self._buckets[-1]) >= _BUCKET_SIZE:
            self._buckets.append({})
            self._supports.append(0)
        self._buckets[-1][position] = axis, sign
        self._supports[-1] |= axis
        self._by_axis.setdefault(axis, []).append((len(self._buckets) - 1, position))

    def take(self, axis: int) -> tuple[int, int] | None:
        """Remove the last rotation about an axis, if all later ones commute with it, and give its position and sign."""
        if not self._by_axis.get(axis) or self._comparisons > _MOST_COMPARISONS:
            return None
        bucket, position = self._by_axis[axis][-1]
        if self._is_blocked(axis, bucket, position):
            return None
        self._by_axis[axis].pop()
        _, sign = self._buckets[bucket].pop(position)
        while self._buckets and not self._buckets[-1]:
            del self._buckets[-1], self._supports[-1]
        return position, sign

    def _is_blocked(self, axis: int, bucket: int, position: int) -> bool:
        """Whether a later rotation anticommutes: it shares an odd number of bits with the axis, X and Z exchanged."""
        exchanged = (axis >> self._width) | ((axis & self._x_part) << self._width)
        for index in range(len(self._buckets) - 1, bucket - 1, -1):
            if self._supports[index] & exchanged:
                self._comparisons += _BUCKET_SIZE
                for other_position, (other_axis, _) in self._buckets[index].items():
                    if other_position > position and (other_axis & exchanged).bit_count() % 2:
                        return True
        return False


def _sweep(gates: Sequence[NamGate], width: int, error_budget: float, zero_mask: int) -> Reduced:
    """One pass from the start, which merges each rotation with an earlier one where it can."""
    tableau, pending = Tableau(width), PendingRotations(width)
    kept: list[NamGate | None] = list(gates)
    phases: list[NamAngle] = []
    error = 0.0
    still_zero = zero_mask  # Z is 1 on a wire that starts at 0, until a rotation has X or Y on it
    for position, (kind, wire, operand) in enumerate(gates):
        if kind != "P" or is_clifford(operand):
            tableau.apply(kind, wire, operand)
            continue
        angle = operand
        axis, sign = tableau.rows[wire + width], tableau.signs[wire + width]
        if still_zero:
            still_zero &= ~axis
            axis &= ~(still_zero << width)
        if not axis:  # the wire is known to be 0, or with a sign 1
            kept[position] = None
            if sign:
                phases.append(angle)
            continue
        if partner := pending.take(axis):
            earlier_position, earlier_sign = partner
            _, _, earlier = kept[earlier_position]  # type: ignore[misc]
            kept[earlier_position] = None
            if earlier_sign != sign:  # X P(a) X is exp(ia) P(-a)
                phases.append(earlier)
                earlier = negated_angle(earlier)
            angle = angle_sum(operand, earlier)
            error += _summation_error((operand, earlier), angle)
        angle, rounding_error = _rounded_to_clifford(angle, max(0.0, error_budget - error))
        error += rounding_error
        kept[position] = (kind, wire, angle) if angle else None
        if is_clifford(angle):
            tableau.apply(kind, wire, angle)
        else:
            pending.add(position, axis, sign)
    is_scalar = not pending and tableau.is_identity(zero_mask)
    return Reduced([gate for gate in kept if gate], _sum_of(phases), error, len(pending), is_scalar)


def _sum_of(phases: Sequence[NamAngle]) -> Angle:
    """The sum of some phases. The multiples of pi/4 are added as integers, which is far quicker."""
    eighths = sum(phase for phase in phases if isinstance(phase, int))
    others = [phase for phase in phases if not isinstance(phase, int)]
    return total_phase([*others, angle_of(eighths % 8)])


def _rounded_to_clifford(angle: NamAngle, allowed_error: float) -> tuple[NamAngle, float]:
    """The nearest multiple of pi/2 if it is close enough, or else the angle itself; and the error made."""
    if isinstance(angle, int) or angle.terms:
        return angle, 0.0
    phasor = angle.phasor()
    radians = math.atan2(phasor.imag, phasor.real)
    quarters = round(radians * 2 / math.pi)
    error = abs(radians - quarters * math.pi / 2)
    return (2 * quarters % 8, error) if error <= allowed_error else (angle, 0.0)


def _summation_error(summands: Sequence[NamAngle], total: NamAngle) -> float:
    """How far the constant part of a sum that floats have rounded is from the true sum, modulo 2 pi."""
    if not any(isinstance(summand, Angle) and summand.radians for summand in summands):
        return 0.0
    angles = [*map(angle_of, summands), -angle_of(total)]
    exact_part = Angle(sum(angle.pis for angle in angles)).reduced()
    difference = math.fsum([float(exact_part), *(angle.radians for angle in angles)])
    return abs(math.remainder(difference, math.tau))
