"""The search for QAOA's angles, one layer at a time.

Nothing that is done at one depth depends on how many are still to come, so a deeper run first repeats a shallower one.
A depth that finds nothing better keeps the angles of the one before. So more layers never give less.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array
from ..loop import Loop, Settings
from ..objective import Estimate, Objective
from ..sampling import sampler_for
from .problem import Problem
from .starts import (
    extended,
    first_angles,
    interpolated,
    large_gamma_angles,
    layers_of,
    neighbours,
    padded,
    random_starts,
    restarts,
    scales_of,
)

# These are shares of the cost's scale.
_ROUGH_TOLERANCE = 1e-5  # the optimiser's tolerance for starts of which only the best is tuned in full
_FINE_TOLERANCE = 1e-10
_LEAST_GAIN = 1e-9  # results that are closer than this count as equal
_STALLED_GAIN = 1e-4  # interpolation has failed if a layer gains less

_ROUGH_ITERATIONS = 20
_PENALTY_SKEWNESS = 1.0  # a cut or a spin glass has about 0, and the square of a normal variable 2.8


class _Effort(NamedTuple):
    """How many random starts a depth gets: as many as have `amplitudes` between them, within some bounds."""

    amplitudes: int
    fewest: int
    most: int
    up_to: int  # layers
    hops: bool = False  # whether it gets as many again near the best angles so far


# The standard circuit imitates annealing, so interpolation seldom misses its best angles. Penalties add narrow
# peaks far from those, and another mixer or initial state has no such shape at all.
_STANDARD_EFFORT = _Effort(2**14, fewest=0, most=12, up_to=3)
_PENALTY_EFFORT = _Effort(2**16, fewest=0, most=24, up_to=3, hops=True)
_VARIANT_EFFORT = _Effort(2**17, fewest=2, most=24, up_to=5)


def _effort_for(problem: Problem) -> _Effort:
    if not problem.variant.is_standard:
        return _VARIANT_EFFORT
    return _PENALTY_EFFORT if problem.penalties or _is_skewed(problem) else _STANDARD_EFFORT


def _is_skewed(problem: Problem) -> bool:
    """Whether a small cost has a long tail of bad values, as it does if the user has added penalties to its terms."""
    if problem.amplitudes > _PENALTY_EFFORT.amplitudes:
        return False
    costs = problem.sign * problem.state.cost.values.astype(float)
    deviations = costs - costs.mean()
    return bool(np.mean(deviations**3) > _PENALTY_SKEWNESS * deviations.std() ** 3)


class Angles(NamedTuple):
    """The gammas and then the betas, and what they give for the value that is tuned."""

    x: Array
    estimate: Estimate


def objective_for(problem: Problem, layers: int, settings: Settings) -> Objective:
    """What is tuned at some depth: from shots if the user asked for them, or else exact."""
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


def tune_angles(problem: Problem, objective: Objective, layers: int, given: Array | None, loop: Loop) -> list[Angles]:
    """The best angles at each depth that is tuned, from those given or from a scan. The last has all the `layers`.

    An optimiser that may end above its start runs only once, at the full depth. So does any on an exact noisy value,
    which costs far more than a noiseless one. It starts from the best angles without noise.
    """
    is_exact_and_noisy = loop.settings.noise is not None and not loop.settings.shots
    if is_exact_and_noisy and (given is None or layers_of(given) < layers):
        with loop.without_noise() as noiseless:
            noiseless_objective = objective_for(problem, layers, noiseless.settings)
            given = tune_angles(problem, noiseless_objective, layers, given, noiseless)[-1].x
    x = first_angles(problem) if given is None else given
    is_layerwise = loop.is_tuning and loop.optimiser.is_monotone and not is_exact_and_noisy
    if is_layerwise:
        search = _LayerwiseSearch(problem, loop, has_no_start=given is None)
        if found := search.depths(x, objective, layers):
            return found
    while layers_of(x) < layers:
        x = interpolated(x) if given is None or loop.is_tuning else padded(x, layers)
    x = loop.tune(objective, _with_restarts(problem, x, loop), _FINE_TOLERANCE).x
    return [Angles(x, loop.estimate(objective, x))]


def _with_restarts(problem: Problem, start: Array, loop: Loop) -> list[Array]:
    return [start, *restarts(problem, start, (loop.settings.restarts or 1) - 1, loop.rng)]


class _LayerwiseSearch:
    """The search on exact values. At each depth it tunes the smooth angles, which INTERP gives, and some other starts.

    Another start that wins seldom lies on a curve, and the smooth angles often overtake it a few layers later. So they
    are followed all the way.
    """

    def __init__(self, problem: Problem, loop: Loop, has_no_start: bool) -> None:
        self.problem = problem
        self.loop = loop
        self.scales = scales_of(problem)
        self.effort = _effort_for(problem)
        user_limits_work = loop.settings.iterations is not None or loop.settings.restarts == 1
        self.explores = has_no_start and loop.optimiser.uses_gradients and not user_limits_work
        self.smooth: list[Angles] = []
        self.best: list[Angles] = []

    def depths(self, start: Array, full_objective: Objective, layers: int) -> list[Angles]:
        """The best angles at each depth. Ctrl-C skips to the last, or gives none if it came before any result."""
        try:
            for depth in range(layers_of(start), layers + 1):
                is_last = depth == layers
                objective = full_objective if is_last else objective_for(self.problem, depth, self.loop.settings)
                self._add_depth(objective, interpolated(self.smooth[-1].x) if self.smooth else start)
                if self.loop.interrupted:
                    break
        except KeyboardInterrupt:  # between two runs of the optimiser
            self.loop.interrupted = True
        if self.best and layers_of(self.best[-1].x) < layers:
            self.best.append(self._padded_best(full_objective, layers))
        return self.best

    def _add_depth(self, objective: Objective, start: Array) -> None:
        depth = layers_of(start)
        smooth = self._tuned(objective, _with_restarts(self.problem, start, self.loop))
        other_starts = self._from_best(smooth)
        self.smooth.append(smooth)
        self.best.append(self._better(self._padded_best(objective, depth), smooth) if self.best else smooth)
        rng = np.random.default_rng(depth)  # so that the angles found do not depend on the seed
        if self.explores and self.loop.is_tuning:
            other_starts += random_starts(self.problem, depth, self._random_count(depth), rng)
            if depth == 1:
                other_starts += self._large_gamma_starts(objective, smooth)
        self._try(objective, other_starts)
        if self.explores and self.effort.hops and depth > 1:
            self._try(objective, neighbours(self.best[-1].x, self._random_count(depth), rng))

    def _try(self, objective: Objective, starts: list[Array]) -> None:
        """Tune some starts roughly, and the best of them in full. Keep that if it is the best at this depth."""
        if starts and self.loop.is_tuning:
            rough = self.loop.tune(objective, starts, _ROUGH_TOLERANCE, _ROUGH_ITERATIONS)
            self.best[-1] = self._better(self.best[-1], self._tuned(objective, [rough.x]))

    def _padded_best(self, objective: Objective, layers: int) -> Angles:
        """The best angles so far, with layers of zeros. Those change nothing, unless the mixer is the user's own."""
        x = padded(self.best[-1].x, layers)
        return _evaluated(objective, x) if self.problem.variant.has_own_mixer else self.best[-1]._replace(x=x)

    def _from_best(self, smooth: Angles) -> list[Array]:
        """Starts that add a layer to the best angles so far, unless those are the smooth ones and that has helped."""
        if not self.best:
            return []
        best = self.best[-1]
        if best is not self.smooth[-1]:
            return [extended(best.x, self.scales.gamma), interpolated(best.x)]
        return [extended(best.x, self.scales.gamma)] if self._gain(best, smooth) < _STALLED_GAIN else []

    def _large_gamma_starts(self, objective: Objective, smooth: Angles) -> list[Array]:
        """A start with a large gamma. Where tuning is costly, it must be ahead already."""
        start = _evaluated(objective, large_gamma_angles(self.problem))
        return [start.x] if self._random_count(1) or self._gain(smooth, start) > 0 else []

    def _random_count(self, depth: int) -> int:
        effort = self.effort
        affordable = int(effort.amplitudes / self.problem.amplitudes)
        return min(effort.most, max(effort.fewest, affordable)) if depth <= effort.up_to else 0

    def _tuned(self, objective: Objective, starts: list[Array]) -> Angles:
        """The best result from some starts. It is evaluated anew, as the optimiser may work in single precision."""
        return _evaluated(objective, self.loop.tune(objective, starts, _FINE_TOLERANCE).x)

    def _gain(self, old: Angles, new: Angles) -> float:
        return self.problem.sign * (old.estimate.value - new.estimate.value) / self.scales.cost

    def _better(self, old: Angles, new: Angles) -> Angles:
        return new if self._gain(old, new) > _LEAST_GAIN else old


def _evaluated(objective: Objective, x: Array) -> Angles:
    assert objective.model
    return Angles(x, Estimate(objective.model.value(x)))
