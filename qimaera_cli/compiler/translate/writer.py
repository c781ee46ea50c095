"""Native gates for operations on a device's qubits, with each rotation of one qubit put off as long as it can be.

Before a rotation about ZZ, a qubit need only have the right axis along that of the native gate, either way round.
The rest of its pending rotation passes through that gate, and merges with what follows.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple, assert_never

from ...core.angle import Angle
from ...core.gates import Gate
from ...core.standard_gates import SWAP, p
from ...core.unitary import Unitary
from ...transform.clifford_t import in_clifford_t
from ...transform.linalg import Array
from ...transform.nam import nam_angle, to_nam
from .bloch import AXES, NO_ROTATION, X_AXIS, Z_AXIS, about
from .entanglers import ROTATIONS_TO_Z, native_rotation
from .one_wire import OneWireGates, Word
from .two_wire import Fixed, Interaction, Operation, Phase, Swap, one_wire_operation

_SIGNS = (1, -1)
_FLIPS = {1: NO_ROTATION, -1: about(X_AXIS, math.pi)}
# The vector that each native axis is, either way round. That of H is no coordinate axis.
_ENDS = {(axis, sign): tuple((sign * ROTATIONS_TO_Z[axis][Z_AXIS]).tolist()) for axis in AXES for sign in _SIGNS}


class _Alignment(NamedTuple):
    """The gates after which a qubit's Z axis lies along a native `axis`, or against it if `sign` is -1."""

    qubit: int
    axis: str
    sign: int
    word: Word


class Writer:
    """The writer of native gates, which holds the rotation that is still owed to each qubit.

    `error` is how far a discrete set may miss each rotation that it cannot make exactly.
    """

    def __init__(self, one_wire: OneWireGates, couplings: Collection[tuple[int, int]], error: float) -> None:
        self._one_wire = one_wire
        self._couplings = couplings
        self._error = error
        self._pending: dict[int, Array] = {}

    def gates(self, operations: Iterable[Operation], qubits: Sequence[int]) -> Iterator[Gate]:
        """The gates for operations whose wire k is `qubits[k]`."""
        for operation in operations:
            match operation:
                case Fixed(wire, rotation):
                    self._rotate(qubits[wire], rotation)
                case Phase(wire, angle) if self._one_wire.is_discrete:
                    yield from self._discrete_phase(qubits[wire], angle)
                case Phase(wire, angle):
                    yield from self._phase(qubits[wire], angle)
                case Interaction():
                    yield from self._interaction(operation, *qubits)
                case Swap():
                    yield Gate(SWAP, self._directed(*qubits))
                    self._exchange(*qubits)
                case _:
                    assert_never(operation)

    def owed_qubits(self) -> list[int]:
        return sorted(self._pending)

    def settled(self, qubit: int) -> list[Gate]:
        """The gates after which nothing is owed to a qubit."""
        if qubit not in self._pending:
            return []
        return _on(qubit, self._one_wire.word(self._pending.pop(qubit)))

    def _rotate(self, qubit: int, rotation: Array) -> None:
        self._pending[qubit] = rotation @ self._pending.get(qubit, NO_ROTATION)

    def _exchange(self, first: int, second: int) -> None:
        pending = self._pending
        pending[first], pending[second] = pending.get(second, NO_ROTATION), pending.get(first, NO_ROTATION)

    def _directed(self, first: int, second: int) -> tuple[int, int]:
        return (first, second) if (first, second) in self._couplings else (second, first)

    def _alignments(self, qubit: int, axis: str) -> list[_Alignment]:
        pending = self._pending.get(qubit, NO_ROTATION)
        start = tuple(pending[Z_AXIS].tolist())
        alignments = []
        for sign in _SIGNS:
            word = self._one_wire.towards(start, _ENDS[axis, sign]) if axis in AXES else None
            word = word or self._one_wire.word(ROTATIONS_TO_Z[axis].T @ _FLIPS[sign] @ pending)
            alignments.append(_Alignment(qubit, axis, sign, word))
        return alignments

    def _rest(self, alignment: _Alignment) -> Array:
        """What an alignment leaves of the pending rotation, seen from its axis: one about Z, and perhaps a flip."""
        qubit, axis, sign, word = alignment
        x, y, _ = (self._pending.get(qubit, NO_ROTATION) @ (ROTATIONS_TO_Z[axis][X_AXIS] @ word.rotation)).tolist()
        rest: Array = about(Z_AXIS, math.atan2(y, x)) @ _FLIPS[sign]
        return rest

    def _aligned(self, qubit: int, axes: Iterable[str]) -> _Alignment:
        """The cheapest alignment of a qubit with one of some axes, which is then taken as done."""
        best = min((one for axis in axes for one in self._alignments(qubit, axis)), key=lambda one: len(one.word.gates))
        self._pending[qubit] = self._rest(best) @ ROTATIONS_TO_Z[best.axis]
        return best

    def _phase(self, qubit: int, angle: Angle) -> list[Gate]:
        best = self._aligned(qubit, [AXES[axis] for axis in self._one_wire.rotations])
        rotation = self._one_wire.rotation_gate(AXES.index(best.axis), angle if best.sign > 0 else -angle)
        return [*_on(qubit, best.word), rotation.moved([qubit])]

    def _discrete_phase(self, qubit: int, angle: Angle) -> Iterator[Gate]:
        """A T gate waits like any rotation, once the qubit is aligned, so that no word needs many of them."""
        if isinstance(nam_angle(angle), int):
            yield from _on(qubit, self._aligned(qubit, "Z").word)
            self._rotate(qubit, about(Z_AXIS, float(angle)))
            return
        approximation = in_clifford_t(Unitary(1, [p(0, angle)]), self._error)
        assert isinstance(approximation, Unitary)
        gates, _ = to_nam(part for part in approximation.parts if isinstance(part, Gate))
        yield from self.gates([one_wire_operation(gate, is_discrete=True) for gate in gates], [qubit])

    def _interaction(self, interaction: Interaction, *qubits: int) -> Iterator[Gate]:
        entangler, angle, wire = interaction
        by_sign = {1: native_rotation(entangler, angle), -1: native_rotation(entangler, -angle)}
        pair = self._directed(qubits[wire], qubits[1 - wire])
        choices = [
            (first, second, native)
            for first, second in product(*map(self._alignments, pair, entangler.axes))
            if (native := by_sign[first.sign * second.sign])
        ]
        first, second, native = min(choices, key=lambda choice: len(choice[0].word.gates) + len(choice[1].word.gates))
        rests = [self._rest(first), self._rest(second)]
        if entangler.exchanges:
            rests.reverse()
        for alignment, rest, correction in zip((first, second), rests, native.corrections, strict=True):
            yield from _on(alignment.qubit, alignment.word)
            self._pending[alignment.qubit] = rest @ correction
        yield native.gate.moved(pair)


def _on(qubit: int, word: Word) -> list[Gate]:
    return [Gate(gate.base, (qubit,), gate.angles) for gate in word.gates]
