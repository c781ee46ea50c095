"""The principal power of a unitary: each eigenvalue exp(ia), with a in (-pi, pi], becomes exp(iak).

That is how OpenQASM defines `pow`. Controls commute with it, so they are set aside first. A rotation then only needs a
new angle, which keeps exact angles exact. Anything else is diagonalised.
"""

import math
from collections.abc import Sequence

import numpy as np

from ..core import algebra, limits
from ..core.ancillas import widened
from ..core.angle import PI, Angle, Scalar
from ..core.diagnostic import Fault
from ..core.expansion import flatten
from ..core.gates import Gate
from ..core.standard_gates import HALF_PI, PHASE, SX, SXDG, H, X, by_shortest_name, p, phase
from ..core.unitary import Part, Subcircuit, Unitary
from .linalg import unitary_eig
from .matrices import matrix_of
from .synthesis.matrix_gate import MOST_WIRES, MatrixGate
from .synthesis.rounding import cleaned, recognised
from .synthesis.structure import is_diagonal

_BRANCH_CUT = 1e-10  # an eigenphase that is this close to -pi is taken as pi, which rounding has moved
_X_EIGENPHASES = {X: PI, SX: HALF_PI, SXDG: -HALF_PI}  # each of these gates is P of that angle between two H gates
_WORK_PER_GATE = 20
_WHAT = "the matrix for this power"

_UNKNOWN_BASE = Fault(
    "unsupported",
    "a power that is no integer needs a unitary that is known, but this one depends on a parameter or a measurement",
    "scale its angles instead, as in `RZ(a/2)`, or give its parameters values",
)
_NOT_FINITE = Fault("bad-value", "a power cannot be {exponent}", "give a finite number")
_OVERFLOW = Fault("bad-value", "this power is too large", "for so many repetitions, give an integer")


def principal_power(unitary: Unitary, exponent: Angle | Scalar, budget: limits.Budget | None = None) -> Unitary:
    """A unitary to a real power, which may have unknowns. The result is named `power`, unless it is one known gate."""
    if isinstance(exponent, Angle) and not exponent.terms:
        exponent = float(exponent)
    if not isinstance(exponent, Angle):
        if not -math.inf < exponent < math.inf:
            raise _NOT_FINITE(exponent=exponent)
        if exponent == int(exponent):
            return algebra.power(unitary, int(exponent))
    if unitary.has_unknowns or unitary.chooses:
        raise _UNKNOWN_BASE()
    try:
        parts = _powered(unitary, exponent, budget or limits.Budget())
    except OverflowError:
        raise _OVERFLOW() from None
    result = Unitary(unitary.arity, parts)
    is_plain = len(parts) == 1 and isinstance(parts[0], Gate) and parts[0].base.is_built_in
    if is_plain and not result.has_unknowns:
        return result
    return result.named("power", (unitary, algebra.RealExponent(exponent)))


def _powered(unitary: Unitary, exponent: Angle | Scalar, budget: limits.Budget) -> list[Part]:
    budget.charge(unitary.size * _WORK_PER_GATE, _WHAT)
    gates = list(flatten(widened(unitary).parts, fold_powers=True))
    controls, negated = _shared_controls(gates, unitary.arity)
    bare = [_without(controls, gate) for gate in gates]
    parts = _of_one_gate(bare[0], exponent) if len(bare) == 1 and not unitary.ancillas else None
    if parts is None:
        parts = _by_eigenvectors(bare, unitary.arity, exponent, budget)
    return [placed for part in parts for placed in part.controlled(controls, negated)]


def _shared_controls(gates: Sequence[Gate], arity: int) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The wires that control every gate in the same sense, and those among them that are negated."""
    senses = [{(wire, wire in gate.negated) for wire in gate.controls if wire < arity} for gate in gates]
    shared = sorted(set.intersection(*senses)) if senses else []
    return tuple(wire for wire, _ in shared), tuple(wire for wire, is_negated in shared if is_negated)


def _without(controls: tuple[int, ...], gate: Gate) -> Gate:
    return gate._replace(
        controls=tuple(wire for wire in gate.controls if wire not in controls),
        negated=tuple(wire for wire in gate.negated if wire not in controls),
    )


def _of_one_gate(gate: Gate, exponent: Angle | Scalar) -> list[Part] | None:
    """The power of a phase or a rotation, or None for another gate."""
    if gate.phase is not None:
        return [by_shortest_name(p(gate.targets[0], _scaled(gate.phase, exponent)))]
    if gate.base is PHASE:
        return [phase(_scaled(gate.angles[0], exponent))]
    if gate.base in _X_EIGENPHASES:
        angle = _scaled(_X_EIGENPHASES[gate.base], exponent)
        for base, eigenphase in _X_EIGENPHASES.items():
            if eigenphase == angle.reduced():
                return [Gate(base, gate.targets)]
        return _in_basis(Gate(H, gate.targets), [p(gate.targets[0], angle)])
    if gate.base.period == 4:  # a rotation, whose eigenphases are plus and minus half of its angle
        half = gate.angles[0] / 2
        if float(_principal(half)) > math.pi - _BRANCH_CUT:  # both are pi
            return [phase(_scaled(PI, exponent))]
        return [gate._replace(angles=(_scaled(half, exponent) * 2,))]
    return None


def _principal(angle: Angle) -> Angle:
    """The same angle in (-pi, pi]."""
    if angle.exact:
        return angle.reduced()
    phasor = angle.phasor()
    radians = float(angle) if abs(float(angle)) < math.pi else math.atan2(phasor.imag, phasor.real)
    return PI if radians < _BRANCH_CUT - math.pi else recognised(radians)


def _scaled(eigenphase: Angle, exponent: Angle | Scalar) -> Angle:
    principal = _principal(eigenphase)
    angle = exponent * float(principal) if isinstance(exponent, Angle) else principal * exponent
    if not math.isfinite(angle.radians):
        raise OverflowError
    return angle


def _in_basis(eigenvectors: Gate, diagonal: Sequence[Gate]) -> list[Part]:
    """The parts of V D V†, in which only D would take a control."""
    wires = eigenvectors.targets
    body = Unitary(len(wires), [eigenvectors._replace(targets=tuple(range(len(wires))))])
    change = Subcircuit(body, wires, undone=True)
    return [change.adjoint(), *diagonal, change]


def _by_eigenvectors(gates: Sequence[Gate], arity: int, exponent: Angle | Scalar, budget: limits.Budget) -> list[Part]:
    """The power of some gates, on the wires that they use. Those from `arity` on are ancillas."""
    used = sorted({wire for gate in gates for wire in gate.wires})
    if len(used) > MOST_WIRES:
        what = f"a power that is no integer takes up to {MOST_WIRES} wires, and this unitary acts on {len(used):,}"
        raise limits.FIXED(what=what, remedy="take the powers of its factors, if they commute")
    budget.charge(4 ** len(used), _WHAT)
    wires = tuple(wire for wire in used if wire < arity)
    stride = 2 ** (len(used) - len(wires))  # between the basis states in which the ancillas are 0
    values, vectors = unitary_eig(cleaned(matrix_of(gates, used, budget, _WHAT)[::stride, ::stride]))
    phases = [_scaled(Angle(0, radians), exponent) for radians in np.angle(values).tolist()]
    if not wires:
        return [phase(phases[0])]
    if not isinstance(exponent, Angle):
        scaled_vectors = vectors * [angle.phasor() for angle in phases]
        return [Gate(MatrixGate(scaled_vectors @ vectors.conj().T), wires)]
    diagonal = [gate for index, angle in enumerate(phases) for gate in _phase_on(index, wires, angle)]
    return [*diagonal] if is_diagonal(vectors) else _in_basis(Gate(MatrixGate(vectors), wires), diagonal)


def _phase_on(index: int, wires: tuple[int, ...], angle: Angle) -> list[Gate]:
    """The gates that give a phase to one basis state."""
    zeros = tuple(wire for wire, bit in zip(wires, f"{index:0{len(wires)}b}", strict=True) if bit == "0")
    return [] if angle == Angle() else phase(angle).controlled(wires, zeros)
