"""Whether two matrices are within a distance of each other in the operator norm, perhaps up to a global phase.

Each input allows an arc of phases: those that bring its two outputs close enough. The search tries the middle of what
all the inputs so far allow. If that phase fails, the input on which it fails the most cuts the arc down further.
"""

import cmath
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..simulator.arrays import Array
from ..transform.linalg import svd

_MOST_TRIES = 60  # each at least halves an arc, and a float has 53 bits
_MOST_EXACT_COLUMNS = 256  # the spectrum of a larger matrix takes seconds
_ROUNDING = 1e-12


class _Arc(NamedTuple):
    """The phases from `low` to `high`."""

    low: float
    high: float


def are_within(ours: Array, theirs: Array, least: float, most: float, up_to_phase: bool) -> bool | None:
    """True if the distance is at most `least`, False if it is over `most`, and None if neither is shown.

    Both matrices have orthonormal columns.
    """
    candidates = [_Arc(-math.pi, math.pi) if up_to_phase else _Arc(0.0, 0.0)]
    candidates = _intersection(candidates, _allowed_arcs(ours, theirs, most))
    for _ in range(_MOST_TRIES):
        if not candidates:
            return False
        widest = max(candidates, key=lambda arc: arc.high - arc.low)
        difference = ours - cmath.exp(0.5j * (widest.low + widest.high)) * theirs
        if np.linalg.norm(difference) <= least:  # the Frobenius norm is never less, and is far cheaper
            return True
        _, singular_values, right_vectors = svd(difference)
        if singular_values[0] <= least:
            return True
        worst_input = right_vectors[:1].conj().T
        narrowed = _intersection(candidates, _allowed_arcs(ours @ worst_input, theirs @ worst_input, most))
        if narrowed == candidates:
            return None
        candidates = narrowed
    return None


def distance_bound(ours: Array, theirs: Array, up_to_phase: bool) -> float:
    """An upper bound on the distance. For small square matrices it is the distance, to within rounding."""
    phase = cmath.phase(np.vdot(theirs, ours)) if up_to_phase else 0.0
    frobenius = float(np.linalg.norm(ours - cmath.exp(1j * phase) * theirs))
    if frobenius <= _ROUNDING or ours.shape[1] > _MOST_EXACT_COLUMNS:
        return frobenius
    if up_to_phase:  # the best is the middle of the shortest arc that holds the eigenvalues
        phases = np.sort(np.angle(np.linalg.eigvals(theirs.conj().T @ ours)))
        gaps = np.diff(phases, append=phases[0] + math.tau)
        phase = phases[gaps.argmax()] + gaps.max() / 2 + math.pi
    return float(svd(ours - cmath.exp(1j * phase) * theirs)[1][0])


def _allowed_arcs(ours: Array, theirs: Array, distance: float) -> Iterator[_Arc | None]:
    """For each pair of columns, the phases that bring them within the distance: None for none, and nothing for all."""
    overlaps = np.sum(theirs.conj() * ours, axis=0)
    centres = np.angle(overlaps)
    gaps = np.linalg.norm(ours - np.exp(1j * centres) * theirs, axis=0)
    for centre, overlap, gap in zip(centres.tolist(), np.abs(overlaps).tolist(), gaps.tolist(), strict=True):
        # At an angle t from the centre, the squared distance is gap**2 + 4 * overlap * sin(t / 2)**2.
        slack = distance**2 - gap**2
        if slack < 0:
            yield None
        elif slack < 4 * overlap:
            half_width = 2 * math.asin(math.sqrt(slack / (4 * overlap)))
            yield _Arc(centre - half_width, centre + half_width)


def _intersection(candidates: list[_Arc], arcs: Iterable[_Arc | None]) -> list[_Arc]:
    """The parts of the candidates that lie in every arc, modulo 2 pi."""
    for arc in arcs:
        if arc is None:
            return []
        parts = [
            _Arc(max(candidate.low, arc.low + shift), min(candidate.high, arc.high + shift))
            for candidate in candidates
            for shift in (-math.tau, 0, math.tau)
        ]
        candidates = [part for part in parts if part.low <= part.high]
    return candidates
