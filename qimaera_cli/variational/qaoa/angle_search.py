"""The search for QAOA's angles, one layer at a time, by the INTERP strategy of Zhou et al. (arXiv:1812.01041).

The best angles change smoothly from layer to layer, so those of p layers, interpolated, are a good start for p + 1.
A vector x of angles is the gammas, then the betas. Every gamma here is in inverse proportion to the problem's typical
field, so that the search is the same for weights in any unit.
"""

from functools import partial

import numpy as np

from ...simulator.arrays import Array
from ..loop import Loop, Settings, Tuned, cheapest
from ..objective import Objective
from ..sampling import sampler_for
from .problem import Problem

# These are shares of the total weight.
_ROUGH_TOLERANCE = 1e-5  # the optimiser's tolerance for angles that are only a start for others
_FINE_TOLERANCE = 1e-10
_LEAST_LAYER_GAIN = 10 * _ROUGH_TOLERANCE  # a smaller gain may only be what the rough tuning before it left
_LEAST_MULTISTART_GAIN = 1e-8

# The best angles of one layer, on a regular graph of high degree with no triangles, are gamma = 1 / (2 field) and
# beta = pi / 8 (Wang et al., arXiv:1706.02998). Fields alone want beta = pi / 4. The ranges around these are empirical.
_GRID_GAMMAS = np.geomspace(0.02, 2.5, 16)
_GRID_BETAS = (np.pi / 8, np.pi / 5)
_ANGLE_SCALE = 0.2  # the optimiser's unit step, which is about half of those angles
_RESTART_FACTORS = (0.2, 2.5)  # the range of the random factor on each angle, for `--restarts`

# One layer has no slope to interpolate. These empirical factors give two layers the shape of an annealing schedule, in
# which gamma rises and beta falls.
_GAMMA_RAMP = (0.8, 1.45)
_BETA_RAMP = (1.4, 0.75)

_MULTISTART_COUNT = 12  # random starts at each depth, for a small problem
_MULTISTART_UP_TO = 3  # layers: past this, a random start seldom beats interpolation
_MULTISTART_GAMMA = 1.5  # the largest, which is three times the usual best
_MULTISTART_BETA = np.pi / 2  # the largest, which covers the mixer's whole period
_MULTISTART_ITERATIONS = 30  # each start gets this many, before the best of them is tuned in full


def objective_for(problem: Problem, layers: int, settings: Settings) -> Objective:
    """The cost's expectation after some layers: from shots if the user asked for them, or else exact."""
    x_scale = _ANGLE_SCALE * np.repeat([1 / problem.typical_field, 1.0], layers)
    objective = Objective(None, sign=problem.sign, cost_scale=problem.total_weight, x_scale=x_scale)
    if settings.shots:
        needs_circuit = settings.noise is not None or settings.backend != "auto" or not problem.state_fits
        sampler = sampler_for(problem.ansatz(layers), settings) if needs_circuit else None
        return objective._replace(estimator=partial(problem.sample, sampler, settings.shots))
    if settings.noise is None:
        return objective._replace(model=problem.model(layers, settings.spread))
    from ..noisy.expectation import NoisyExpectation  # most runs have no noise

    return objective._replace(model=NoisyExpectation(problem.ansatz(layers), settings.noise, problem.cost.terms))


def tune_angles(problem: Problem, full_objective: Objective, layers: int, given: Array | None, loop: Loop) -> Array:
    """The best angles found for `layers` layers, from those given or from a grid.

    A small problem is also tuned from random starts. Their best angles seldom change smoothly, so they are kept apart
    from the interpolated ones until the end. An exact noisy value costs far more than a noiseless one, so it is tuned
    only at the full depth, from the best angles without noise.
    """
    is_exact_and_noisy = loop.settings.noise is not None and not loop.settings.shots
    if is_exact_and_noisy and (given is None or _layers_of(given) < layers):
        with loop.without_noise() as noiseless:
            given = tune_angles(problem, objective_for(problem, layers, noiseless.settings), layers, given, noiseless)
    x = _best_of_grid(problem) if given is None else given
    uses_multistart = given is None and _suits_multistart(problem, loop)
    interpolated: Tuned | None = None
    multistart: Tuned | None = None
    for depth in range(_layers_of(x), layers + 1):
        start = x if _layers_of(x) == depth else _interpolated(x)
        if depth == layers:
            objective = full_objective
            tuned = loop.tune(objective, _with_restarts(start, loop), _FINE_TOLERANCE)
        elif loop.optimiser.is_monotone:
            objective = objective_for(problem, depth, loop.settings)
            tuned = loop.tune(objective, [start], _ROUGH_TOLERANCE)
        else:  # such an optimiser runs only once, at the full depth
            x = start
            continue
        if interpolated and tuned.cost > interpolated.cost - _LEAST_LAYER_GAIN * problem.total_weight:
            tuned = cheapest(tuned, _tune_with_idle_layer(problem, objective, x, loop), interpolated)
        interpolated = tuned
        x = _padded(tuned.x, depth)
        if uses_multistart and depth <= _MULTISTART_UP_TO:
            multistart = _multistart(problem, objective, depth, multistart, loop)
        if loop.interrupted:
            break
    least_gain = _LEAST_MULTISTART_GAIN * problem.total_weight
    if multistart and interpolated and multistart.cost < interpolated.cost - least_gain:
        x = multistart.x
    return _padded(x, layers)


def _layers_of(x: Array) -> int:
    return len(x) // 2


def _best_of_grid(problem: Problem) -> Array:
    """The best angles of a coarse grid for one layer, which costs little beside the tuning."""
    model = problem.model(1)
    gammas = -problem.sign / problem.typical_field * _GRID_GAMMAS
    grid = [np.array([gamma, beta]) for gamma in gammas for beta in _GRID_BETAS]
    return min(grid, key=lambda x: problem.sign * model.value(x))


def _interpolated(x: Array) -> Array:
    """Angles for one more layer, on the same two curves."""
    layers = _layers_of(x)
    gammas, betas = x.reshape(2, layers)
    if layers == 1:
        return np.hstack([gammas * _GAMMA_RAMP, betas * _BETA_RAMP])
    positions = np.linspace(0, layers - 1, layers + 1)
    return np.hstack([np.interp(positions, range(layers), angles) for angles in (gammas, betas)])


def _padded(x: Array, layers: int) -> Array:
    """Angles for more layers that give the same state, since those added are 0."""
    added = layers - _layers_of(x)
    return np.pad(x.reshape(2, -1), ((0, 0), (0, added))).reshape(-1)


def _with_restarts(start: Array, loop: Loop) -> list[Array]:
    count = loop.settings.restarts or 1
    return [start, *(start * loop.rng.uniform(*_RESTART_FACTORS, len(start)) for _ in range(count - 1))]


def _tune_with_idle_layer(problem: Problem, objective: Objective, x: Array, loop: Loop) -> Tuned:
    """Tune x in full, and go on from there with a layer of zeros added. So more layers never give less."""
    layers = _layers_of(x)
    shallower = loop.tune(objective_for(problem, layers, loop.settings), [x], _FINE_TOLERANCE)
    return loop.tune(objective, [_padded(shallower.x, layers + 1)], _FINE_TOLERANCE)


def _suits_multistart(problem: Problem, loop: Loop) -> bool:
    user_limits_work = loop.settings.iterations is not None or loop.settings.restarts == 1
    return problem.is_small and loop.optimiser.uses_gradients and not user_limits_work


def _multistart(problem: Problem, objective: Objective, depth: int, shallower: Tuned | None, loop: Loop) -> Tuned:
    """The best result from random starts. They ignore the seed, so that a deeper run repeats a shallower one first."""
    bounds = np.repeat([_MULTISTART_GAMMA / problem.typical_field, _MULTISTART_BETA], depth)
    starts = list(np.random.default_rng(depth).uniform(-bounds, bounds, (_MULTISTART_COUNT, 2 * depth)))
    if shallower:
        starts.append(_interpolated(_padded(shallower.x, depth - 1)))
    rough = loop.tune(objective, starts, _ROUGH_TOLERANCE, _MULTISTART_ITERATIONS)
    fine = loop.tune(objective, [rough.x], _FINE_TOLERANCE)
    return cheapest(shallower, rough, fine) if shallower else cheapest(rough, fine)
