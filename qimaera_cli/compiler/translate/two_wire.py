"""A block on two wires as the fewest rotations about ZZ that a native gate can make, between one-wire gates.

A block keeps the CNOTs that it has unless its KAK decomposition needs fewer native gates, as the one-wire gates of
that decomposition are seldom as simple.
"""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias, assert_never

import numpy as np

from ...core.angle import Angle
from ...core.standard_gates import HALF_PI
from ...transform.linalg import Array
from ...transform.nam import NamAngle, NamGate, angle_of, is_clifford
from ...transform.synthesis.kak import Cnot, Layer, Local, kak_layers
from ...transform.synthesis.rounding import ROUNDING, recognised
from ...verify.matrices import small_matrix
from .bloch import HADAMARD, X_AXIS, Z_AXIS, about, bloch_rotation
from .entanglers import SWAP_MATRIX, Entangler

_SMALLEST = 1e-9  # a smaller angle could be lost in the rounding of a matrix


class Fixed(NamedTuple):
    """A rotation of one wire, which merges with those beside it."""

    wire: int
    rotation: Array


class Phase(NamedTuple):
    """A rotation about Z that is kept apart."""

    wire: int
    angle: Angle


class Interaction(NamedTuple):
    """A rotation about ZZ by one native gate. If that gate exchanges the wires, then so does this.

    The gate starts on the wire `first`, if the coupling allows.
    """

    entangler: Entangler
    angle: Angle
    first: int


class Swap(NamedTuple):
    """A native SWAP gate."""


Operation: TypeAlias = Fixed | Phase | Interaction | Swap


def is_kept_apart(angle: NamAngle) -> bool:
    """Whether an angle must stay out of matrices, as it is unknown or so small that rounding could lose it."""
    return isinstance(angle, Angle) and (bool(angle.terms) or abs(angle.phasor() - 1) < _SMALLEST)


def two_wire_count(operations: Sequence[Operation]) -> int:
    return sum(isinstance(operation, Interaction | Swap) for operation in operations)


def one_wire_operation(gate: NamGate, is_discrete: bool) -> Operation:
    kind, wire, angle = gate
    if kind != "P":
        return Fixed(wire, HADAMARD if kind == "H" else about(X_AXIS, math.pi))
    if is_kept_apart(angle) or (is_discrete and not is_clifford(angle)):
        return Phase(wire, angle_of(angle))
    return Fixed(wire, about(Z_AXIS, float(angle_of(angle))))


def ways_to_build(
    gates: Sequence[NamGate], entanglers: Sequence[Entangler], has_swap: bool, is_discrete: bool
) -> Iterator[list[Operation]]:
    """Ways to build a block on the wires 0 and 1, with the simplest first."""
    written = [Cnot(gate[1]) if gate[0] == "CNOT" else one_wire_operation(gate, is_discrete) for gate in gates]
    if not (cnots := sum(isinstance(part, Cnot) for part in written)):
        yield [part for part in written if not isinstance(part, Cnot)]
        return
    for entangler in entanglers:
        yield from _from_cnots(written, entangler, swaps=False)
    if any(isinstance(part, Phase) for part in written):
        if is_zz_rotation(gates):
            yield from _by_any_angle(angle_of(gates[1][2]), entanglers, is_discrete)
        return
    if cnots == 1:
        return
    matrix = small_matrix(gates, (0, 1))
    for way in _from_matrix(matrix, entanglers, has_swap):
        if not is_discrete or all(_is_clifford(part.rotation) for part in way if isinstance(part, Fixed)):
            yield way


def is_zz_rotation(gates: Sequence[NamGate]) -> bool:
    """Whether the gates are a CNOT, P on its target, and that CNOT again."""
    return len(gates) == 3 and gates[0] == gates[2] and gates[0][0] == "CNOT" and gates[1][:2] == ("P", gates[0][2])


def _by_any_angle(angle: Angle, entanglers: Sequence[Entangler], is_discrete: bool) -> Iterator[list[Operation]]:
    """A rotation about ZZ as one gate. A controlled rotation needs a known angle, and rotations of each wire by it."""
    for entangler in entanglers:
        if entangler.takes_unknowns or (entangler.gate.base.angles and not angle.terms and not is_discrete):
            yield _interactions(entangler, angle)


def _is_clifford(rotation: Array) -> bool:
    return int(np.count_nonzero(rotation)) == len(rotation)


def _from_matrix(matrix: Array, entanglers: Sequence[Entangler], has_swap: bool) -> Iterator[list[Operation]]:
    layers = kak_layers(matrix, 3, tidy=True) or []
    for entangler in entanglers if layers else ():
        yield from _from_cnots(_parts(layers), entangler, swaps=False)
        yield from _as_one_rotation(layers, entangler)
    needs_swapped = has_swap or any(entangler.exchanges for entangler in entanglers)
    swapped = kak_layers(SWAP_MATRIX @ matrix, 3, tidy=True) if needs_swapped else None
    for entangler in entanglers if swapped else ():
        yield from _from_cnots(_parts(swapped or []), entangler, swaps=True)
        if has_swap:
            yield from ([*way, Swap()] for way in _from_cnots(_parts(swapped or []), entangler, swaps=False))


def _parts(layers: Sequence[Layer]) -> list[Operation | Cnot]:
    return [part for layer in layers for part in ([layer] if isinstance(layer, Cnot) else _on_each_wire(layer))]


def _on_each_wire(layer: Local) -> list[Operation]:
    return [Fixed(wire, bloch_rotation(matrix)) for wire, matrix in enumerate(layer)]


def _as_one_rotation(layers: Sequence[Layer], entangler: Entangler) -> Iterator[list[Operation]]:
    """The block as one rotation, if it is one. Two CNOTs around RX and RZ are rotations about XX and ZZ."""
    match layers:
        case [Local() as before, Cnot(), Local(about_x, about_z), Cnot(), Local() as after]:
            radians = 2 * math.atan2(-about_x[0, 1].imag, about_x[0, 0].real)
            reduced = math.remainder(radians, math.pi)
            angle = recognised(reduced)
            if abs(about_z[0, 0].imag) < ROUNDING and not entangler.exchanges and entangler.repeats(angle):
                into = [Fixed(wire, HADAMARD) for wire in (0, 1)]
                back = [Fixed(wire, HADAMARD @ about(Z_AXIS, radians - reduced)) for wire in (0, 1)]
                yield [*_on_each_wire(before), *into, *_interactions(entangler, angle), *back, *_on_each_wire(after)]


def _from_cnots(parts: Sequence[Operation | Cnot], entangler: Entangler, swaps: bool) -> Iterator[list[Operation]]:
    """The parts with native gates for their CNOTs, and followed by a swap if it `swaps`, where that can be done.

    Each iSWAP exchanges the wires, so their number must be odd just if it `swaps`.
    """
    if not entangler.exchanges:
        if not swaps:
            yield [operation for part in parts for operation in _without_cnot(part, entangler)]
        return
    if sum(isinstance(part, Cnot) for part in parts) % 2 != swaps:
        parts = _with_one_more_cnot(parts)
    operations: list[Operation] = []
    is_exchanged = False
    for operation in (operation for part in parts for operation in _without_cnot(part, entangler)):
        match operation:
            case Fixed() | Phase():
                operations.append(operation._replace(wire=operation.wire ^ is_exchanged))
            case Interaction() | Swap():
                operations.append(operation)
                is_exchanged = not is_exchanged
            case _:
                assert_never(operation)
    yield operations


def _with_one_more_cnot(parts: Sequence[Operation | Cnot]) -> list[Operation | Cnot]:
    """The same unitary, with its first CNOT as two. If it has none, it first gets two that cancel."""
    if not any(isinstance(part, Cnot) for part in parts):
        parts = [*parts, Cnot(0), Cnot(0)]
    index, cnot = next((index, part) for index, part in enumerate(parts) if isinstance(part, Cnot))
    control, target = cnot.control, 1 - cnot.control
    as_two: list[Operation | Cnot] = [Fixed(target, HADAMARD), cnot, Fixed(target, about(Z_AXIS, math.pi / 2)), cnot]
    return [*parts[:index], *as_two, *_after_zz(control, target), *parts[index + 1 :]]


def _without_cnot(part: Operation | Cnot, entangler: Entangler) -> list[Operation]:
    if not isinstance(part, Cnot):
        return [part]
    control, target = part.control, 1 - part.control
    return [Fixed(target, HADAMARD), *_interactions(entangler, HALF_PI, control), *_after_zz(control, target)]


def _after_zz(control: int, target: int) -> list[Operation]:
    """What makes a CNOT of H on its target and a rotation by pi/2 about ZZ."""
    back = about(Z_AXIS, -math.pi / 2)
    return [Fixed(control, back), Fixed(target, HADAMARD @ back)]


def _interactions(entangler: Entangler, angle: Angle, first: int = 0) -> list[Operation]:
    times = entangler.repeats(angle)
    assert times
    return [Interaction(entangler, angle / times, first)] * times
