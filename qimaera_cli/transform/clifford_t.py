"""Clifford+T synthesis of rotations, by gridsynth (Ross and Selinger, arXiv:1403.2975) as pygridsynth has it.

A circuit is lowered until P is its only gate with an angle, and then each P is approximated alone.
"""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache

from ..core.angle import PI, Angle
from ..core.diagnostic import Fault
from ..core.expansion import flatten
from ..core.extras import requiring
from ..core.gates import Gate
from ..core.program import Program
from ..core.standard_gates import BASE_GATES, P, by_shortest_name, phase
from ..core.unitary import Unitary
from .borrowing import with_borrowed_wires
from .lower import in_nam_gates, lowered
from .stats import lowered_counts
from .unitary_blocks import map_unitary_blocks

# P(k pi/4) for k from 0 to 7, in the fewest of Z, S, T and their adjoints: their angles, in units of pi/4.
_EXACT_GATES = ((), (1,), (2,), (2, 1), (4,), (4, 1), (-2,), (-1,))
_GUARD_DIGITS = 30  # the digits of working precision beyond those that the error calls for
_NO_VALUE = Fault(
    "missing-value",
    "an angle that is free, or known only at run time, cannot be approximated",
    "give it a value with `--set`, or use `--basis atomic`",
)


def in_clifford_t(body: Unitary | Program, epsilon: float) -> Unitary | Program:
    """The body in Clifford and T gates, within `epsilon` in the operator norm.

    Errors add up at worst, so each rotation gets an equal share of `epsilon`.
    """
    body = with_borrowed_wires(body, for_clifford_t=True)
    rotations = lowered_counts(body, in_nam_gates).rotations
    error = epsilon / max(1, rotations)

    def approximated_gate(gate: Gate) -> Iterator[Gate]:
        for part in in_nam_gates(gate):
            yield from _approximated_p(part, error) if part.base is P else [part]

    def approximated_circuit(circuit: Unitary) -> Unitary:
        return Unitary(circuit.arity, lowered(flatten(circuit.parts), approximated_gate))

    return map_unitary_blocks(body, approximated_circuit)


def _approximated_p(gate: Gate, error: float) -> Iterator[Gate]:
    if gate.angles[0].terms:
        raise _NO_VALUE()
    angle = gate.angles[0].reduced()
    if angle.radians:  # which may be many times 2 pi
        phasor = angle.phasor()
        angle = Angle(0, math.atan2(phasor.imag, phasor.real))
    eighths = round(float(angle) * 4 / math.pi)
    if abs(float(angle - PI * Fraction(eighths, 4))) <= error:
        for multiple in _EXACT_GATES[eighths % 8]:
            yield by_shortest_name(gate._replace(angles=(PI * Fraction(multiple, 4),)))
        return
    yield phase(angle / 2)  # P(a) is exp(ia/2) RZ(a)
    for letter in reversed(_gridsynth(angle, error)):
        yield phase(PI / 4) if letter == "W" else Gate(BASE_GATES[letter], gate.targets)


@cache
def _gridsynth(angle: Angle, error: float) -> str:
    """RZ(angle) as a product of matrices, with a letter for each. W is the scalar exp(i pi/4)."""
    with requiring("pygridsynth", "approximating a rotation in Clifford and T gates"):
        import mpmath
        from pygridsynth.gridsynth import gridsynth_gates

    error_digits = -math.floor(math.log10(error))
    with mpmath.workdps(_GUARD_DIGITS + 2 * error_digits):
        radians = mpmath.pi * angle.pis.numerator / angle.pis.denominator + angle.radians
        return str(gridsynth_gates(radians, mpmath.mpf(error)))
