"""The Nam gate set, {H, X, P, CNOT}, as plain tuples, for the passes that go over millions of gates.

It is named for Nam et al. (arXiv:1710.07345), whose counts the optimiser's are compared with. The atomic gate set of
the Qimaera paper, {H, P, CNOT}, is the same but for X.
"""

import cmath
import math
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any, NamedTuple, TypeAlias

from ..core import limits
from ..core.angle import Angle, Scalar
from ..core.gates import Gate, GateDefinition, Rewiring
from ..core.standard_gates import cnot, h, p, x
from .lower import in_nam_gates

# An angle that is a multiple of pi/4 is that multiple, an integer from 0 to 7.
NamAngle: TypeAlias = int | Angle
S_ANGLE, Z_ANGLE, SDG_ANGLE = 2, 4, 6

# A kind, a wire and an operand: ("H", wire, None), ("X", wire, None), ("P", wire, angle) or ("CNOT", control, target).
NamGate: TypeAlias = tuple[str, int, Any]

EPSILON = 2.3e-16  # just over the last bit of 1.0: the relative error of one operation on floats
LARGE_RADIANS = 16  # a larger float is first reduced modulo 2 pi, so that it hides no small one in a sum

_MULTIPLES_OF_T = [Angle(Fraction(eighths, 4)).reduced() for eighths in range(8)]


class GateCounts(NamedTuple):
    gates: int
    depth: int
    cnot: int
    t: int


def nam_angle(angle: Angle) -> NamAngle:
    """A float that is a multiple of pi/4 to its last bit or so is taken as one. A small angle is never taken as 0."""
    if abs(angle.radians) > LARGE_RADIANS:
        angle = Angle(angle.pis, cmath.phase(cmath.exp(1j * angle.radians)), angle.terms)
    if angle.terms:
        return angle.reduced()
    if not angle.radians:
        is_multiple_of_t = 4 % angle.pis.denominator == 0
        return int(angle.pis * 4) % 8 if is_multiple_of_t else angle.reduced()
    reduced = angle.reduced()
    radians = float(reduced)
    eighths = round(radians * 4 / math.pi)
    last_bit = EPSILON * max(abs(angle.radians), abs(radians))
    return eighths % 8 if abs(radians - eighths * math.pi / 4) <= last_bit else reduced


def angle_of(angle: NamAngle) -> Angle:
    return _MULTIPLES_OF_T[angle] if isinstance(angle, int) else angle


def angle_sum(first: NamAngle, second: NamAngle) -> NamAngle:
    """The sum, in which floats that cancel to their last bit leave nothing."""
    if isinstance(first, int) and isinstance(second, int):
        return (first + second) % 8
    first, second = angle_of(first), angle_of(second)
    total = first + second
    first_weights = dict(first.terms)
    terms = tuple(
        (symbol, weight)
        for symbol, weight in total.terms
        if _magnitude(weight) > 2 * EPSILON * _magnitude(first_weights.get(symbol, 0))
    )
    radians_cancel = abs(total.radians) <= EPSILON * (abs(first.radians) + abs(second.radians))
    return nam_angle(Angle(total.pis, 0.0 if radians_cancel else total.radians, terms))


def _magnitude(weight: Scalar) -> Scalar:
    """The absolute value, as mypy cannot type `abs` on this union."""
    return max(weight, -weight)


def negated_angle(angle: NamAngle) -> NamAngle:
    return -angle % 8 if isinstance(angle, int) else -angle


def is_t(angle: NamAngle | None) -> bool:
    """Whether it is an odd multiple of pi/4, which costs one T gate."""
    return isinstance(angle, int) and angle % 2 == 1


def is_clifford(angle: NamAngle) -> bool:
    return isinstance(angle, int) and angle % 2 == 0


def to_nam(gates: Iterable[Gate]) -> tuple[list[NamGate], Angle]:
    """A circuit lowered to the Nam gate set, and the global phase that this leaves out."""
    lowered: list[NamGate] = []
    phases: list[Angle] = []
    most_gates = limits.GATES.value
    for gate in gates:
        wires = gate.wires
        negated = gate.negated and tuple(map(gate.controls.index, gate.negated))
        template, phase = _lowering_of(gate.base, len(gate.targets), gate.angles, len(gate.controls), negated)
        lowered += [
            (kind, wires[wire], wires[operand] if kind == "CNOT" else operand) for kind, wire, operand in template
        ]
        if phase.pis or phase.radians or phase.terms:
            phases.append(phase)
        if len(lowered) > most_gates:
            raise limits.GATES.exceeded("this circuit, once lowered,")
    return lowered, total_phase(phases)


@lru_cache(maxsize=1024)
def _lowering_of(
    base: GateDefinition, targets: int, angles: tuple[Angle, ...], controls: int, negated: tuple[int, ...]
) -> tuple[list[NamGate], Angle]:
    """The lowering and the global phase of a gate on the wires 0, 1, 2 and so on, with its controls first."""
    wires = tuple(range(controls + targets))
    lowered: list[NamGate] = []
    phase = Angle()
    for gate in in_nam_gates(Gate(base, wires[controls:], angles, wires[:controls], negated)):
        if not gate.targets:
            phase += angle_of(nam_angle(gate.angles[0]))
        elif gate.controls:
            lowered.append(("CNOT", gate.controls[0], gate.targets[0]))
        elif not gate.angles:
            lowered.append((gate.base.name, gate.targets[0], None))
        elif angle := nam_angle(gate.angles[0]):
            lowered.append((gate.base.name, gate.targets[0], angle))
    return lowered, phase


def total_phase(phases: Sequence[Angle]) -> Angle:
    """The sum modulo 2 pi, with one rounding however many phases there are."""
    weights: dict[Hashable, Scalar] = {}
    for phase in phases:
        for symbol, weight in phase.terms:
            weights[symbol] = weights.get(symbol, 0) + weight
    terms = tuple((symbol, weight) for symbol, weight in weights.items() if weight)
    pis = sum(phase.pis for phase in phases if phase.pis)
    radians = math.fsum(phase.radians for phase in phases)
    return Angle(pis, radians, terms).reduced()


def from_nam(gates: Iterable[NamGate]) -> list[Gate]:
    return [_as_gate(kind, wire, operand) for kind, wire, operand in gates]


def _as_gate(kind: str, wire: int, operand: Any) -> Gate:
    if kind == "CNOT":
        return cnot(wire, operand)
    if kind == "P":
        return p(wire, angle_of(operand))
    return h(wire) if kind == "H" else x(wire)


def inverted(gates: Sequence[NamGate]) -> list[NamGate]:
    """The adjoint circuit. H, X and CNOT are their own inverses."""
    return [("P", gate[1], negated_angle(gate[2])) if gate[0] == "P" else gate for gate in reversed(gates)]


def wires_in(gate: NamGate) -> tuple[int, ...]:
    return gate[1:] if gate[0] == "CNOT" else gate[1:2]


def used_wires(gates: Sequence[NamGate]) -> list[int]:
    """The wires that have a gate, in order."""
    return sorted({gate[1] for gate in gates} | {gate[2] for gate in gates if gate[0] == "CNOT"})


def on_first_wires(gates: Iterable[NamGate], wires: Sequence[int]) -> list[NamGate]:
    """The same gates, with wire k in place of `wires[k]`."""
    return renumbered(gates, {wire: number for number, wire in enumerate(wires)})


def renumbered(gates: Iterable[NamGate], wires: Rewiring) -> list[NamGate]:
    """The same gates, with each wire k replaced by `wires[k]`."""
    return [(kind, wires[wire], wires[operand] if kind == "CNOT" else operand) for kind, wire, operand in gates]


def gate_counts(gates: Sequence[NamGate]) -> GateCounts:
    depths: dict[int, int] = {}  # by wire
    cnot_count = t_count = 0
    for kind, wire, operand in gates:
        if kind == "CNOT":
            cnot_count += 1
            depths[wire] = depths[operand] = max(depths.get(wire, 0), depths.get(operand, 0)) + 1
        else:
            if isinstance(operand, int):
                t_count += operand % 2
            depths[wire] = depths.get(wire, 0) + 1
    return GateCounts(len(gates), max(depths.values(), default=0), cnot_count, t_count)
