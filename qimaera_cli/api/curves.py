"""A sweep as curves, for its table and its plot: one for each observable, or for each of the leading outcomes."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from .simulations import Counts, Distribution, Expectation, Run

_MOST_OUTCOMES = 8
_LARGEST_DENOMINATOR = 128  # of a multiple of pi that is written as one
_ROUNDING = 1e-12


class Curve(NamedTuple):
    """A value at each point, with its standard error if it was sampled.

    An outcome's is NaN at a point whose outcomes have another length.
    """

    name: str
    values: list[float]
    errors: list[float] | None


class Curves(NamedTuple):
    """The curves of a `quantity`. `left_out` counts the outcomes that have none."""

    quantity: str
    curves: list[Curve]
    left_out: int = 0


def curves_of(runs: Sequence[Run]) -> Curves | None:
    """It is None for states, matrices and branches, which are not one number each."""
    if observed := [run for run in runs if isinstance(run, Expectation)]:
        return Curves("expectation", [_of_observable(observed, k) for k in range(len(observed[0].observables))])
    measured = [run for run in runs if isinstance(run, Counts | Distribution)]
    if not measured:
        return None
    shares = list(map(_shares, measured))
    peaks: Counter[str] = Counter()
    for point in shares:
        peaks |= Counter({outcome: round(share, 12) or share for outcome, share in point.items()})
    leading = sorted((outcome for outcome, _ in peaks.most_common(_MOST_OUTCOMES)), key=lambda bits: (len(bits), bits))
    shots = measured[0].shots if isinstance(measured[0], Counts) else None
    points = list(zip(shares, measured, strict=True))
    curves = [
        _of_outcome(
            bits, [own.get(bits, 0.0) if len(bits) == len(run.bits) else math.nan for own, run in points], shots
        )
        for bits in leading
    ]
    return Curves("share of shots" if shots else "probability", curves, len(peaks) - len(leading))


def _of_observable(runs: Sequence[Expectation], index: int) -> Curve:
    errors = [run.standard_errors[index] for run in runs if run.standard_errors]
    return Curve(runs[0].observables[index], [run.expectations[index] for run in runs], errors or None)


def _shares(run: Counts | Distribution) -> dict[str, float]:
    if isinstance(run, Distribution):
        return run.probabilities
    return {outcome: count / run.shots for outcome, count in run.counts.items()}


def _of_outcome(outcome: str, shares: list[float], shots: int | None) -> Curve:
    errors = [math.sqrt(share * (1 - share) / shots) for share in shares] if shots else None
    return Curve(outcome or "-", shares, errors)


def in_pis(value: float) -> Fraction | None:
    """The value as a simple multiple of pi, if it is one."""
    multiple = Fraction(value / math.pi).limit_denominator(_LARGEST_DENOMINATOR)
    return multiple if math.isclose(multiple * math.pi, value, rel_tol=_ROUNDING) and abs(multiple) < 1000 else None


def pi_text(multiple: Fraction, pi: str = "pi", times: str = "*") -> str:
    """A multiple of pi, such as `3*pi/4`."""
    if not multiple:
        return "0"
    factor = {1: "", -1: "-"}.get(multiple.numerator, f"{multiple.numerator}{times}")
    return factor + pi + (f"/{multiple.denominator}" if multiple.denominator > 1 else "")
