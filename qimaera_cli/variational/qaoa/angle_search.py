"""The search for QAOA's angles, one layer at a time.

Nothing that is done at one depth depends on how many are still to come, so a deeper run first repeats a shallower one.
A depth that finds nothing better keeps the angles of the one before. So more layers never give less.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array
from ..loop import Loop, Settings
from ..objective import Objective
from ..sampling import sampler_for
from .problem import Problem
from .starts import extended, interpolated, layers_of, padded, random_angles, random_ramp, scales_of, scanned

# These are shares of the cost's scale.
_ROUGH_TOLERANCE = 1e-5  # the optimiser's tolerance for starts of which only the best is tuned in full
_FINE_TOLERANCE = 1e-10
_LEAST_GAIN = 1e-9  # results that are closer than this count as equal
_STALLED_GAIN = 1e-4  # interpolation has failed if a layer gains less

_ROUGH_ITERATIONS = 20
_RESTART_FACTORS = (0.2, 2.5)  # the range of the random factor on each angle, for `--restarts`

_MOST_FRESH_STARTS = 12  # at each depth
_FRESH_AMPLITUDES = 2**14  # the fresh starts of one depth have this many amplitudes between them
_FRESH_UP_TO = 3  # layers: past this, a fresh start seldom beats interpolation
_RESCUE_STARTS = 2  # at any size and depth, where interpolation has failed
_DRAWS_PER_START = 8  # a fresh start is the best of this many random points


class Depth(NamedTuple):
    """The best angles found for some number of layers, and the value that was tuned, if it is known exactly."""

    x: Array
    value: float | None = None


def objective_for(problem: Problem, layers: int, settings: Settings) -> Objective:
    """The cost's expectation after some layers: from shots if the user asked for them, or else exact."""
    scales = scales_of(problem)
    objective = Objective(None, sign=problem.sign, cost_scale=scales.cost, x_scale=scales.steps(layers))
    if settings.shots:
        needs_circuit = settings.noise is not None or settings.backend != "auto" or not problem.state_fits
        sampler = sampler_for(problem.ansatz(layers), settings) if needs_circuit else None
        return objective._replace(estimator=partial(problem.sample, sampler, settings.shots))
    if settings.noise is None:
        return objective._replace(model=problem.model(layers, settings.spread))
    from ..noisy.expectation import NoisyExpectation  # most runs have no noise

    return objective._replace(model=NoisyExpectation(problem.ansatz(layers), settings.noise, problem.cost.terms))


def tune_angles(problem: Problem, objective: Objective, layers: int, given: Array | None, loop: Loop) -> list[Depth]:
    """The best angles at each depth that is tuned, from those given or from a scan. The last has all the `layers`.

    An optimiser that may end above its start runs only once, at the full depth. So does any on an exact noisy value,
    which costs far more than a noiseless one. It starts from the best angles without noise.
    """
    is_exact_and_noisy = loop.settings.noise is not None and not loop.settings.shots
    if is_exact_and_noisy and (given is None or layers_of(given) < layers):
        with loop.without_noise() as noiseless:
            noiseless_objective = objective_for(problem, layers, noiseless.settings)
            given = tune_angles(problem, noiseless_objective, layers, given, noiseless)[-1].x
    x = _first_angles(problem) if given is None else given
    if loop.is_tuning and loop.optimiser.is_monotone and not is_exact_and_noisy:
        return _Search(problem, loop, explores=given is None).depths(x, objective, layers)
    while layers_of(x) < layers:
        x = interpolated(x)
    return [Depth(loop.tune(objective, _with_restarts(x, loop), _FINE_TOLERANCE).x)]


def _first_angles(problem: Problem) -> Array:
    model = problem.model(1)
    return scanned(lambda x: problem.sign * model.value(x), scales_of(problem))


def _with_restarts(start: Array, loop: Loop) -> list[Array]:
    count = loop.settings.restarts or 1
    return [start, *(start * loop.rng.uniform(*_RESTART_FACTORS, len(start)) for _ in range(count - 1))]


class _Point(NamedTuple):
    x: Array
    cost: float


class _Search:
    """The search on exact values. It follows the `smooth` angles, which interpolation gives, and keeps the `best`.

    The two differ where a fresh start has won. Such angles seldom lie on a curve, and the smooth ones often overtake
    them a few layers later.
    """

    def __init__(self, problem: Problem, loop: Loop, explores: bool) -> None:
        self.problem = problem
        self.loop = loop
        self.scales = scales_of(problem)
        user_limits_work = loop.settings.iterations is not None or loop.settings.restarts == 1
        self.explores = explores and loop.optimiser.uses_gradients and not user_limits_work

    def depths(self, start: Array, full_objective: Objective, layers: int) -> list[Depth]:
        bests: list[_Point] = []
        try:
            for depth in range(layers_of(start), layers + 1):
                is_last = depth == layers
                objective = full_objective if is_last else objective_for(self.problem, depth, self.loop.settings)
                smooth = self._tuned(objective, _with_restarts(start, self.loop))
                bests.append(self._best(objective, smooth, bests[-1] if bests else None))
                start = interpolated(smooth.x)
                if self.loop.interrupted:
                    break
        except KeyboardInterrupt:  # between two runs of the optimiser
            self.loop.interrupted = True
        depths = [Depth(x, self.problem.sign * cost) for x, cost in bests] or [Depth(start)]
        if layers_of(depths[-1].x) < layers:
            depths.append(depths[-1]._replace(x=padded(depths[-1].x, layers)))
        return depths

    def _best(self, objective: Objective, smooth: _Point, shallower: _Point | None) -> _Point:
        """The best angles at one depth, given the smooth ones and the best of the depth before."""
        depth = layers_of(smooth.x)
        best = smooth
        starts = []
        has_stalled = False
        if shallower:
            best = self._better(shallower._replace(x=padded(shallower.x, depth)), smooth)
            has_stalled = smooth.cost > shallower.cost - _STALLED_GAIN * self.scales.cost
        fresh_count = self._fresh_count(depth, has_stalled)
        if shallower and (has_stalled or self.has_strayed):
            starts += [extended(shallower.x, self.scales.gamma), interpolated(shallower.x)]
        starts += self._fresh_starts(objective, depth, fresh_count)
        if starts and self.loop.is_tuning:
            rough = self.loop.tune(objective, starts, _ROUGH_TOLERANCE, _ROUGH_ITERATIONS)
            best = self._better(best, self._tuned(objective, [rough.x]))
        self.has_strayed = best is not smooth
        return best

    def _tuned(self, objective: Objective, starts: list[Array]) -> _Point:
        """The cost is computed anew, as the optimiser's own may be in single precision."""
        x = self.loop.tune(objective, starts, _FINE_TOLERANCE).x
        return _Point(x, _cost(objective, x))

    def _better(self, first: _Point, second: _Point) -> _Point:
        return second if second.cost < first.cost - _LEAST_GAIN * self.scales.cost else first

    def _fresh_count(self, depth: int, has_stalled: bool) -> int:
        if not self.explores:
            return 0
        affordable = min(_MOST_FRESH_STARTS, _FRESH_AMPLITUDES // self.problem.amplitudes)
        return max(affordable if depth <= _FRESH_UP_TO else 0, _RESCUE_STARTS if has_stalled else 0)

    def _fresh_starts(self, objective: Objective, depth: int, count: int) -> list[Array]:
        """Random starts, of which every other one is a ramp. They are the same for every seed."""
        rng = np.random.default_rng(depth)
        shapes = [
            partial(random_ramp, depth, self.scales, rng),
            partial(random_angles, depth, self.scales, np.pi / 2, rng),
        ]
        draws = ([shapes[index % 2]() for _ in range(_DRAWS_PER_START)] for index in range(count))
        return [min(points, key=partial(_cost, objective)) for points in draws]


def _cost(objective: Objective, x: Array) -> float:
    assert objective.model
    return objective.sign * objective.model.value(x)
