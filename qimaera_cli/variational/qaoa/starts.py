"""The angles from which QAOA's search starts. A vector x of angles is the gammas, then the betas.

Every gamma here is a multiple of a scale that comes from the cost, so the search is the same for weights in any unit.
"""

import math
from collections.abc import Callable, Iterable
from functools import partial
from itertools import cycle, islice, product
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...simulator.arrays import Array
from .problem import Problem

# The ranges below are multiples of the `Scales`, and are empirical.
_SCAN_GAMMAS = np.geomspace(0.1, 2.0, 9)
_LARGE_GAMMAS = np.geomspace(2.5, 12.0, 8)  # which suit the lighter terms, where the weights differ widely
_MOST_FINE_GAMMAS = 512
_FINE_SCAN_AMPLITUDES = 2**20  # a fine scan has as many gammas as have this many amplitudes between them
_SCAN_BETAS = (0.4, 0.7, 1.0, 1.4, 2.0)
_CAUTIOUS_BETA = 0.7  # the gammas are scanned at this: a beta that is too large can make every one of them a loss
_RAMP_GAMMAS = (0.5, 8.0)  # the range of a random ramp's last gamma
_RAMP_BETAS = (0.5, 2.5)  # and of its first beta
_RANDOM_GAMMA = 4.0  # the largest of a start with no shape
_RESTART_FACTORS = (0.2, 2.5)  # the range of the random factor on each angle of a restart
_NEIGHBOUR_SPREAD = 0.5  # the deviation of the logarithm of the random factor on each angle of a neighbour
_STEP = 0.4  # the optimiser's unit step

_ROUNDING = 1e-12  # a deviation under this share of the terms' norm is that of a constant
_WHOLE_PERIOD = np.linspace(-7 / 8, 7 / 8, 8)  # as shares of the largest beta

# One layer has no slope to interpolate. These empirical factors give two layers the shape of an annealing schedule, in
# which gamma rises and beta falls.
_SECOND_GAMMAS = (0.8, 1.45)
_SECOND_BETAS = (1.4, 0.75)


class Scales(NamedTuple):
    """The sizes of a problem's cost and of its angles. `gamma` and `beta` are about the best for one layer."""

    cost: float
    gamma: float
    beta: float
    objective_gamma: float | None = None  # where there are penalties

    def steps(self, layers: int) -> Array:
        return np.repeat([_STEP * abs(self.gamma), _STEP * self.beta], layers)


def scales_of(problem: Problem) -> Scales:
    """The scales, from the cost's standard deviation and the mean number of wires in a term.

    Together these give the field that a qubit feels in a random bit string. On a regular graph of high degree the best
    angles are gamma = 1 / (2 field) and beta = pi / 8 (Wang et al., arXiv:1706.02998). A term on k wires turns k times
    as fast as a field under the mixer, so beta goes as 1 / k.
    """
    if not problem.terms:
        return Scales(cost=1.0, gamma=1.0, beta=1.0)
    coefficients = [coefficient for coefficient, _ in problem.terms]
    norm = math.hypot(*coefficients)
    wires_per_term = sum(len(string) * (coefficient / norm) ** 2 for coefficient, string in problem.terms)
    deviation = _deviation(problem, norm)
    active_wires = len({wire for _, string in problem.terms for wire in string.wires})
    field = deviation * math.sqrt(wires_per_term / active_wires)
    gamma, beta = -problem.sign / (2 * field), math.pi / (4 * wires_per_term)
    return Scales(deviation * math.sqrt(active_wires), gamma, beta, _objective_gamma(problem))


def _objective_gamma(problem: Problem) -> float | None:
    """The gamma that gives half a turn to a typical term of an objective, which is far lighter than its penalties.

    At some gammas of that size a penalty's phases come full circle, and leave the objective to act alone.
    """
    terms = problem.encoding.problem.objective if problem.encoding and problem.penalties else ()
    weights = [abs(weight) / problem.unit for weight, literals in terms if literals and weight]
    return math.pi * len(weights) / sum(weights) if weights else None


def _deviation(problem: Problem, norm: float) -> float:
    """The cost's standard deviation over the bit strings that the run can reach. Over all, it is the terms' `norm`.

    A penalty on the number of 1s may be most of that, and yet be constant under a mixer that keeps the number.
    """
    deviation = float(np.std(problem.state.cost.values)) if problem.reachable else norm
    return deviation if deviation > _ROUNDING * norm else norm


def layers_of(x: Array) -> int:
    return len(x) // 2


def first_angles(problem: Problem) -> Array:
    """Good angles for one layer: the best of some gammas at one beta, and then the best of some betas.

    A variant's mixer may want a beta of either sign and any size, so that is chosen first.
    """
    scales = scales_of(problem)
    betas = scales.beta * np.array(_SCAN_BETAS)
    beta = scales.beta * _CAUTIOUS_BETA
    if not problem.variant.is_standard:
        if not problem.state_fits:  # there are only shots, which cost too much for a scan
            return np.array([scales.gamma, scales.beta])
        betas = np.hstack([betas, -betas, problem.variant.largest_beta * _WHOLE_PERIOD])
        _, beta = _best_of(problem, [scales.gamma], betas)
    gamma, _ = _best_of(problem, scales.gamma * _SCAN_GAMMAS, [beta])
    return _best_of(problem, [gamma], betas)


def large_gamma_angles(problem: Problem) -> Array:
    """The best of some angles for one layer whose gamma is large. They are no good start for interpolation."""
    scales = scales_of(problem)
    gammas = scales.gamma * _LARGE_GAMMAS
    if scales.objective_gamma:  # whose peaks are narrow, so the scan is as fine as the size allows
        count = min(_MOST_FINE_GAMMAS, int(_FINE_SCAN_AMPLITUDES / problem.amplitudes))
        gammas = np.hstack([gammas, scales.objective_gamma * np.linspace(-1, 1, count)])
    return _best_of(problem, gammas, [scales.beta])


def _best_of(problem: Problem, gammas: Iterable[float], betas: Iterable[float]) -> Array:
    model = problem.model(1) if problem.state_fits else problem.mean_model(1)  # the CVaR needs the state
    return min(map(np.array, product(gammas, betas)), key=lambda x: problem.sign * model.value(x))


def interpolated(x: Array) -> Array:
    """Angles for one more layer, on the same two curves: INTERP, of Zhou et al. (arXiv:1812.01041)."""
    layers = layers_of(x)
    gammas, betas = x.reshape(2, layers)
    if layers == 1:
        return np.hstack([gammas * _SECOND_GAMMAS, betas * _SECOND_BETAS])
    positions = np.linspace(0, layers - 1, layers + 1)
    return np.hstack([np.interp(positions, range(layers), angles) for angles in (gammas, betas)])


def padded(x: Array, layers: int) -> Array:
    """Angles for more layers that give the same state, since those added are 0."""
    added = layers - layers_of(x)
    return np.pad(x.reshape(2, -1), ((0, 0), (0, added))).reshape(-1)


def extended(x: Array, gamma: float) -> Array:
    """Angles for one more layer that give the same probabilities, since its beta is 0.

    An optimiser cannot leave a layer of two zeros, where the gradient vanishes. With another gamma it can.
    """
    gammas, betas = x.reshape(2, -1)
    return np.hstack([gammas, gamma, betas, 0.0])


def restarts(problem: Problem, start: Array, count: int, rng: Generator) -> list[Array]:
    """The further starts of `--restarts`. Those of the standard circuit keep the first one's signs and rough sizes."""
    if not problem.variant.is_standard:
        return random_starts(problem, layers_of(start), count, rng)
    return [start * rng.uniform(*_RESTART_FACTORS, len(start)) for _ in range(count)]


def neighbours(x: Array, count: int, rng: Generator) -> list[Array]:
    """Random angles of about the sizes of x, in which any layer may have both its angles negated.

    To first order a layer gains in proportion to its gamma times its beta. So each choice of signs has a peak, and no
    optimiser crosses the valley between two of them.
    """
    signs = np.tile(rng.choice([-1, 1], (count, layers_of(x))), 2)
    factors = signs * rng.lognormal(0, _NEIGHBOUR_SPREAD, signs.shape)
    return list(x * factors * signs[:, :1])  # the first layer keeps its sign, as negating all only conjugates the state


def random_starts(problem: Problem, layers: int, count: int, rng: Generator) -> list[Array]:
    """Random angles, of each kind in turn."""
    scales = scales_of(problem)
    bounds = np.repeat([_RANDOM_GAMMA * abs(scales.gamma), problem.variant.largest_beta], layers)
    kinds: list[Callable[[], Array]] = [
        partial(_random_ramp, layers, scales, rng),
        lambda: rng.uniform(-bounds, bounds),
    ]
    if scales.objective_gamma:
        kinds.append(partial(_ramp_with_large_gamma, layers, scales, scales.objective_gamma, rng))
    return [draw() for draw in islice(cycle(kinds), count)]


def _ramp_with_large_gamma(layers: int, scales: Scales, largest_gamma: float, rng: Generator) -> Array:
    """A ramp, in which one gamma is of any size up to the largest."""
    x = _random_ramp(layers, scales, rng)
    x[rng.integers(layers)] = largest_gamma * rng.uniform(-1, 1)
    return x


def _random_ramp(layers: int, scales: Scales, rng: Generator) -> Array:
    """Angles in the shape of an annealing schedule, of a random size."""
    last_gamma = scales.gamma * np.exp(rng.uniform(*np.log(_RAMP_GAMMAS)))
    first_beta = scales.beta * rng.uniform(*_RAMP_BETAS)
    rising, falling = np.sort(rng.random((2, layers)))
    return np.hstack([last_gamma * rising, first_beta * (1 - falling)])
