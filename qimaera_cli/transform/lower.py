"""Lowering to the paper's atoms, H, P and CNOT, exact in phase.

Each base gate is a core that takes the controls, between gates that cancel when the controls are off.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence

from ..core import limits
from ..core.angle import PI, Angle
from ..core.gates import QUARTER_TURN, Gate
from .controls import around, cnot, controlled_rz, controlled_x, h, inverse, p, phase, phase_on_ones, x


def _y(controls: Sequence[int], wire: int) -> list[Gate]:
    if not controls:
        return [p(wire, PI), x(wire), phase(QUARTER_TURN)]
    return around([p(wire, -QUARTER_TURN)], controlled_x(controls, wire))


def _h(controls: Sequence[int], wire: int) -> list[Gate]:
    if not controls:
        return [h(wire)]
    return around([p(wire, QUARTER_TURN), h(wire), p(wire, PI / 4)], controlled_x(controls, wire))


def _rx(controls: Sequence[int], wire: int, angle: Angle) -> list[Gate]:
    inner = controlled_rz(controls, wire, angle)
    return inner if angle.is_multiple_of(2) else around([h(wire)], inner)


def _ry(controls: Sequence[int], wire: int, angle: Angle) -> list[Gate]:
    inner = _rx(controls, wire, angle)
    return inner if angle.is_multiple_of(2) else around([p(wire, -QUARTER_TURN)], inner)


def _u(controls: Sequence[int], wire: int, theta: Angle, phi: Angle, lam: Angle) -> list[Gate]:
    """U is P(phi) RY(theta) P(lam), and so P(phi + pi/2) RX(theta) P(lam - pi/2)."""
    if theta.is_multiple_of(2):
        return phase_on_ones([*controls, wire], phi + lam) + phase_on_ones(controls, theta / 2)
    before, after = lam - QUARTER_TURN, phi + QUARTER_TURN
    if not controls and (theta - QUARTER_TURN).is_multiple_of(4):
        return [p(wire, lam - PI), h(wire), p(wire, phi)]
    if not controls:
        return [p(wire, before), *_rx((), wire, theta), p(wire, after)]
    common = phase_on_ones(controls, (phi + lam) / 2)
    if len(controls) > 1:
        turns = (
            controlled_rz(controls, wire, before) + _rx(controls, wire, theta) + controlled_rz(controls, wire, after)
        )
        return common + turns
    # A X B X C with ABC = 1: two CNOTs. The phases that RZ has over P cancel among the three.
    flip = cnot(controls[0], wire)
    b = [p(wire, -(phi + lam) / 2 - QUARTER_TURN), h(wire), p(wire, -theta / 2), h(wire), p(wire, QUARTER_TURN)]
    a = [p(wire, -QUARTER_TURN), h(wire), p(wire, theta / 2), h(wire), p(wire, after)]
    return [*common, p(wire, (lam - phi) / 2), flip, *b, flip, *a]


def _iswap(controls: Sequence[int], a: int, b: int) -> list[Gate]:
    if not controls:
        return [p(a, QUARTER_TURN), p(b, QUARTER_TURN), h(a), cnot(a, b), cnot(b, a), h(b)]
    return around([cnot(a, b)], _rx([*controls, b], a, -PI))


def _rxx(controls: Sequence[int], a: int, b: int, angle: Angle) -> list[Gate]:
    return around([cnot(a, b)], _rx(controls, a, angle))


def _ryy(controls: Sequence[int], a: int, b: int, angle: Angle) -> list[Gate]:
    return around([p(a, -QUARTER_TURN), p(b, -QUARTER_TURN)], _rxx(controls, a, b, angle))


# Each rule takes the controls, then the targets, then the angles.
_RULES: dict[str, Callable[..., list[Gate]]] = {
    "phase": phase_on_ones,
    "X": controlled_x,
    "Y": _y,
    "H": _h,
    "U": _u,
    "RX": _rx,
    "RY": _ry,
    "RZ": controlled_rz,
    "SX": lambda controls, wire: around([h(wire)], phase_on_ones([*controls, wire], QUARTER_TURN)),
    "SXdg": lambda controls, wire: around([h(wire)], phase_on_ones([*controls, wire], -QUARTER_TURN)),
    "SWAP": lambda controls, a, b: around([cnot(b, a)], controlled_x([*controls, a], b)),
    "ISWAP": _iswap,
    "ISWAPdg": lambda controls, a, b: inverse(_iswap(controls, a, b)),
    "RXX": _rxx,
    "RYY": _ryy,
    "RZZ": lambda controls, a, b, angle: around([cnot(a, b)], controlled_rz(controls, b, angle)),
}


def to_hxp(gate: Gate) -> list[Gate]:
    """One gate in H, X, P, CNOT and `phase`."""
    if gate.phase is not None:
        core = phase_on_ones(gate.wires, gate.phase)
    else:
        core = _RULES[gate.base](gate.controls, *gate.targets, *gate.angles)
    gates = around([x(wire) for wire in gate.negated], core) if core else []
    return [each for each in gates if not (each.angles and each.angles[0].is_multiple_of(2))]


def to_atoms(gate: Gate) -> Iterator[Gate]:
    """One gate in H, P, CNOT and `phase`."""
    for each in to_hxp(gate):
        if each.base == "X" and not each.controls:
            yield from around([h(each.targets[0])], [p(each.targets[0], PI)])
        else:
            yield each


def lowered(gates: Iterable[Gate], rule: Callable[[Gate], Iterable[Gate]] = to_atoms) -> list[Gate]:
    """The gates by one of the rules above, with all their global phases gathered into one at the end."""
    out = []
    total = Angle()
    for gate in gates:
        for each in rule(gate):
            if each.targets:
                out.append(each)
            else:
                total += each.angles[0]
        limits.GATES.check(len(out), "this circuit, once lowered,")
    return out if total.is_multiple_of(2) else [*out, phase(total.reduced())]
