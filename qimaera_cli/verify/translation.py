"""A proof that some rewrites, each on one or two qubits, leave steps as they were. It shares no code with translation.

The source so far is held to be the output so far, followed by a one-wire unitary on each qubit: its frame. A rewrite
is right if its matrices leave a tensor product of frames again. Each frame must be a scalar at any step that is no
gate, and at the end, where their product is the global phase.

A rewrite may have one unknown angle. Its matrices are linear in the cosine and the sine of half of that, once the phase
of a P gate is taken out. So if they agree at 0 and at pi, they agree at any angle.
"""

import cmath
import math
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ..core.angle import PI, Angle
from ..core.gates import Gate, GateDefinition
from ..core.program import Step, blocks_of, nested_wires, read_by, with_blocks
from ..core.standard_gates import P, U
from ..transform.linalg import Array
from ..transform.nam import total_phase
from ..transform.synthesis.rounding import recognised
from .relative_phase import RelativePhase

_CLASSICAL = -1  # the wire that keeps in order all the steps that may read or write a variable
_ONE, _ONE_ON_BOTH = np.eye(2, dtype=complex), np.eye(4, dtype=complex)


class Rewrite(NamedTuple):
    """Gates on one or two qubits with those that replace them, or another step with the rewrites of its blocks."""

    before: Sequence[Step]
    after: Sequence[Step]
    inner: Sequence[Sequence["Rewrite"]] = ()


class _Refuted(Exception):
    """The rewrites are not shown to be right."""


def rewritten(rewrites: Iterable[Rewrite]) -> tuple[Step, ...]:
    return tuple(step for rewrite in rewrites for step in rewrite.after)


def translation_phase(
    source: Sequence[Step], rewrites: Sequence[Rewrite], tolerance_of_each: float, tolerance: float
) -> RelativePhase | None:
    """The source's global phase against the rewritten steps, or None unless they are shown the same but for that."""
    try:
        relative = _Proof(tolerance_of_each).compared(source, rewrites)
    except _Refuted:
        return None
    return relative if relative.error <= tolerance else None


class _Proof:
    """The frames, the global phases and the rounding error so far, in one block of steps."""

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._frames: dict[int, Array] = {}
        self._phases: list[Angle] = []
        self._error = 0.0

    def compared(self, source: Sequence[Step], rewrites: Sequence[Rewrite]) -> RelativePhase:
        _require(_by_wire(source) == _by_wire(step for rewrite in rewrites for step in rewrite.before))
        self._phases += [step.angles[0] for step in source if isinstance(step, Gate) and not step.wires]
        for rewrite in rewrites:
            before, after = ([step for step in side if isinstance(step, Gate)] for side in rewrite[:2])
            if len(before) + len(after) < len(rewrite.before) + len(rewrite.after):
                self._pass_step(rewrite)
            elif before or after:
                self._pass_gates(before, after)
        self._settle(list(self._frames))
        total = total_phase(self._phases)
        constant = math.remainder(float(Angle(total.pis, total.radians)), math.tau)
        phase = recognised(constant if abs(constant) > self._error else 0) + Angle(terms=total.terms)
        return RelativePhase(phase, self._error, "matrix")

    def _pass_step(self, rewrite: Rewrite) -> None:
        _require(len(rewrite.before) == len(rewrite.after) == 1)
        (ours,), (theirs,) = rewrite.before, rewrite.after
        _require(type(ours) is type(theirs) and with_blocks(ours, lambda _: ()) == with_blocks(theirs, lambda _: ()))
        _require(blocks_of(theirs) == tuple(map(rewritten, rewrite.inner)))
        self._settle([*nested_wires(ours), *nested_wires(theirs)])
        for block, rewrites in zip(blocks_of(ours), rewrite.inner, strict=True):
            self._error += _Proof(self._tolerance).compared(block, rewrites).error  # no phase of a block shows

    def _settle(self, qubits: Iterable[int]) -> None:
        for qubit in qubits:
            frame = self._frames.pop(qubit, _ONE)
            radians = cmath.phase(frame.trace())
            self._allow(frame - cmath.exp(1j * radians) * _ONE)
            self._phases.append(Angle(0, radians))

    def _pass_gates(self, before: Sequence[Gate], after: Sequence[Gate]) -> None:
        qubits = sorted({qubit for gate in (*before, *after) for qubit in gate.wires})
        _require(len(qubits) in (1, 2) and all(gate.wires for gate in (*before, *after)))
        start = self._frame_of(qubits)

        def frame_after(ours: Sequence[Gate], theirs: Sequence[Gate]) -> Array:
            frame: Array = _product(ours, qubits).dot(start).dot(_product(theirs, qubits).conj().T)
            return frame

        if unknown := next(filter(_has_unknown, (*before, *after)), None):
            angle = Angle(terms=unknown.angles[-1].terms)
            before, ours_at_pi, our_halves = _at_zero_and_pi(before, angle)
            after, theirs_at_pi, their_halves = _at_zero_and_pi(after, angle)
            halves = our_halves - their_halves
            self._allow(frame_after(ours_at_pi, theirs_at_pi) / 1j**halves - frame_after(before, after))
            self._phases.append(angle * halves / 2)
        end = frame_after(before, after)
        if len(qubits) == 1:
            self._frames[qubits[0]] = end
        else:
            self._frames.update(zip(qubits, _factors(end), strict=True))
            self._allow(end - self._frame_of(qubits))

    def _frame_of(self, qubits: Sequence[int]) -> Array:
        frames = [self._frames.get(qubit, _ONE) for qubit in qubits]
        return frames[0] if len(frames) == 1 else _tensor_product(*frames)

    def _allow(self, difference: Array) -> None:
        """Count a difference as rounding. The Frobenius norm bounds the operator norm."""
        error = math.sqrt(np.vdot(difference, difference).real)
        _require(error <= self._tolerance)
        self._error += error


def _require(condition: bool) -> None:
    if not condition:
        raise _Refuted


def _by_wire(steps: Iterable[Step]) -> dict[int, list[Step]]:
    by_wire: dict[int, list[Step]] = {}
    for step in steps:
        if isinstance(step, Gate):
            wires = (*step.wires, _CLASSICAL) if step.wires and read_by(step) else step.wires
        else:
            wires = (*nested_wires(step), _CLASSICAL)
        for wire in wires:
            by_wire.setdefault(wire, []).append(step)
    return by_wire


def _has_unknown(gate: Gate) -> bool:
    return any(angle.terms for angle in gate.angles)


def _at_zero_and_pi(gates: Sequence[Gate], unknown: Angle) -> tuple[list[Gate], list[Gate], int]:
    """Gates of which one has the unknown or its negative, with that at 0 and at pi.

    With them comes the global phase, in halves of the unknown, by which they differ from a rotation.
    """
    indices = [index for index, gate in enumerate(gates) if _has_unknown(gate)]
    _require(len(indices) == 1)
    (index,) = indices
    gate = gates[index]
    *others, angle = gate.angles
    sign = 1 if Angle(terms=angle.terms) == unknown else -1
    _require(Angle(terms=angle.terms) == unknown * sign and not any(other.terms for other in others))
    is_phase = gate.base in (P, U)
    _require(not gate.controls and gate.base.is_built_in and (is_phase or gate.base.period == 4))
    constant = Angle(angle.pis, angle.radians)
    at_zero, at_pi = (
        [*gates[:index], gate._replace(angles=(*others, value)), *gates[index + 1 :]]
        for value in (constant, constant + PI * sign)
    )
    return at_zero, at_pi, sign * is_phase


def _product(gates: Iterable[Gate], qubits: list[int]) -> Array:
    product = _ONE if len(qubits) == 1 else _ONE_ON_BOTH
    for gate in gates:
        position = qubits.index(gate.wires[0])
        matrix = _matrix(gate.base, gate.angles, len(gate.controls), bool(gate.negated), position, len(qubits))
        product = matrix.dot(product)
    return product


@lru_cache(maxsize=4096)
def _matrix(
    base: GateDefinition, angles: tuple[Angle, ...], controls: int, is_negated: bool, position: int, width: int
) -> Array:
    """A gate's matrix on one or two qubits, of which its first wire is the one at `position`."""
    matrix: Array = np.array(base.matrix(*angles), dtype=complex)
    if controls:
        where_on = np.diag([1, 0] if is_negated else [0, 1])
        matrix = _tensor_product(where_on, matrix) + _tensor_product(_ONE - where_on, _ONE)
    elif base.wires < width:
        matrix = _tensor_product(matrix, _ONE)
    return matrix.reshape(2, 2, 2, 2).transpose(1, 0, 3, 2).reshape(4, 4) if position else matrix


def _tensor_product(first: Array, second: Array) -> Array:
    product: Array = (first[:, None, :, None] * second[None, :, None, :]).reshape(4, 4)
    return product


def _factors(matrix: Array) -> list[Array]:
    """Two unitaries whose tensor product is the matrix, if it is such a product."""
    quarters = matrix.reshape(2, 2, 2, 2).swapaxes(1, 2).reshape(4, 4)  # each is a multiple of the second factor
    left, right = quarters[:2]
    second = _unitary(left if np.vdot(left, left).real > 1 else right)
    return [_unitary(quarters @ second.ravel().conj()), second]


def _unitary(entries: Array) -> Array:
    """A unitary by construction. It is the matrix of these four entries, scaled, if that is unitary."""
    a, b, c, d = entries.tolist()
    size, determinant = math.hypot(abs(a), abs(b)), cmath.exp(1j * cmath.phase(a * d - b * c))
    _require(size > 0)
    a, b = a / size, b / size
    return np.array([[a, b], [-determinant * b.conjugate(), determinant * a.conjugate()]])
