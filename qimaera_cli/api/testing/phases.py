"""The global phase by which two circuits differ, for a message."""

import cmath
import math
from fractions import Fraction

from ...core import arithmetic
from ...core.diagnostic import QimError
from ...core.notation import EXACT
from ...core.unitary import Unitary
from ...simulator import results

PHASE_REMEDY = "add `up_to_phase: true`, unless the circuit will run under a control, where the phase counts"
_LARGEST_DENOMINATOR = 1024
_ROUNDING = 1e-9
_MOST_WIRES = 24  # a wider state would take too long for a mere hint
_NEARLY_LARGEST = 0.7  # a fraction of the largest amplitude that states seldom have, so that rounding breaks no tie


def phase_text(phase: float) -> str:
    """An angle from -pi to pi, as a fraction of pi if it is one."""
    half_turns = Fraction(phase / math.pi).limit_denominator(_LARGEST_DENOMINATOR)
    if abs(half_turns * math.pi - phase) > _ROUNDING:
        return f"{phase:.9g}"
    return EXACT.value(arithmetic.compute("*", (1 if half_turns == -1 else half_turns, arithmetic.CONSTANTS["pi"])))


def phase_between(ours: Unitary, theirs: Unitary) -> float | None:
    """The phase that our circuit has over theirs, given that nothing else differs. It is read from the input 0.

    It is None if they cannot be run, as with a free parameter.
    """
    if max(ours.width, theirs.width) > _MOST_WIRES:
        return None
    try:
        return cmath.phase(_leading_amplitude(ours) / _leading_amplitude(theirs))
    except QimError:
        return None


def _leading_amplitude(circuit: Unitary) -> complex:
    _, amplitudes = results.amplitudes(circuit)
    sizes = abs(amplitudes)
    return complex(amplitudes[(sizes >= _NEARLY_LARGEST * sizes.max()).argmax()])
