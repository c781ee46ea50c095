"""The angles from which QAOA's search starts. A vector x of angles is the gammas, then the betas.

Every gamma here is a multiple of a scale that comes from the cost, so the search is the same for weights in any unit.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...simulator.arrays import Array
from .problem import Problem

# The ranges below are multiples of the `Scales`, and are empirical.
_SCAN_GAMMAS = np.geomspace(0.1, 2.0, 9)
_SCAN_BETAS = (0.4, 0.7, 1.0, 1.4, 2.0)
_CAUTIOUS_BETA = 0.7  # the gammas are scanned at this: a beta that is too large can make every one of them a loss
_RAMP_GAMMAS = (0.5, 8.0)  # the range of a random ramp's last gamma
_RAMP_BETAS = (0.5, 2.5)  # and of its first beta
_RANDOM_GAMMA = 4.0  # the largest of a start with no shape
_STEP = 0.4  # the optimiser's unit step

# One layer has no slope to interpolate. These empirical factors give two layers the shape of an annealing schedule, in
# which gamma rises and beta falls.
_SECOND_GAMMAS = (0.8, 1.45)
_SECOND_BETAS = (1.4, 0.75)


class Scales(NamedTuple):
    """The sizes of a problem's cost and of its angles. `gamma` and `beta` are about the best for one layer."""

    cost: float
    gamma: float
    beta: float

    def steps(self, layers: int) -> Array:
        return _STEP * np.repeat([abs(self.gamma), self.beta], layers)


def scales_of(problem: Problem) -> Scales:
    """The scales, from the cost's standard deviation and the mean number of wires in a term.

    Together these give the field that a qubit feels in a random bit string. On a regular graph of high degree the best
    angles are gamma = 1 / (2 field) and beta = pi / 8 (Wang et al., arXiv:1706.02998). A term on k wires turns k times
    as fast as a field under the mixer, so beta goes as 1 / k.
    """
    if not problem.terms:
        return Scales(cost=1.0, gamma=1.0, beta=1.0)
    coefficients = [coefficient for coefficient, _ in problem.terms]
    deviation = math.hypot(*coefficients)
    wires_per_term = sum(len(string) * (coefficient / deviation) ** 2 for coefficient, string in problem.terms)
    active_wires = len({wire for _, string in problem.terms for wire in string.wires})
    field = deviation * math.sqrt(wires_per_term / active_wires)
    return Scales(deviation * math.sqrt(active_wires), -problem.sign / (2 * field), math.pi / (4 * wires_per_term))


def layers_of(x: Array) -> int:
    return len(x) // 2


def scanned(cost: Callable[[Array], float], scales: Scales) -> Array:
    """Good angles for one layer: the best of some gammas at a small beta, and then the best of some betas."""
    gamma, _ = min((np.array([scales.gamma * size, scales.beta * _CAUTIOUS_BETA]) for size in _SCAN_GAMMAS), key=cost)
    return min((np.array([gamma, scales.beta * size]) for size in _SCAN_BETAS), key=cost)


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


def random_ramp(layers: int, scales: Scales, rng: Generator) -> Array:
    """Angles in the shape of an annealing schedule, of a random size."""
    last_gamma = scales.gamma * np.exp(rng.uniform(*np.log(_RAMP_GAMMAS)))
    first_beta = scales.beta * rng.uniform(*_RAMP_BETAS)
    rising, falling = np.sort(rng.random((2, layers)))
    return np.hstack([last_gamma * rising, first_beta * (1 - falling)])


def random_angles(layers: int, scales: Scales, largest_beta: float, rng: Generator) -> Array:
    """Angles of either sign, with no shape."""
    bounds = np.repeat([_RANDOM_GAMMA * abs(scales.gamma), largest_beta], layers)
    return rng.uniform(-bounds, bounds)
