"""The variational loop that QAOA and VQE share: run an optimiser from each of some starts, and keep the best result."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.random import Generator

from ..core.noise_model import NoiseModel
from ..simulator.arrays import Array
from ..simulator.results import draw_seed
from ..transform.blas_threads import one_blas_thread
from .objective import Estimate, Objective, Progress, Sample, Trial, better_sample
from .optimisers import FULL_TOLERANCE, Optimiser, choose_optimiser
from .own_optimiser import OwnOptimiser
from .stopping import Stop, has_settled

ParallelMap: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]  # `map`, over a cluster

_ROUNDING = 1e-10  # results count as equal if they are closer than this fraction of the cost's scale


class Settings(NamedTuple):
    """The user's choices for a run of QAOA or VQE. None leaves a choice to the algorithm."""

    optimiser: str | OwnOptimiser | None = None
    iterations: int | None = None
    restarts: int | None = None
    shots: int | None = None
    seed: int | None = None
    backend: str = "auto"
    noise: NoiseModel | None = None
    progress: Progress | None = None
    spread: ParallelMap | None = None  # which spreads restarts and light cones over a cluster

    @property
    def has_standard_error(self) -> bool:
        """Whether the cost has a standard error, which needs at least two shots."""
        return self.shots is not None and self.shots > 1


class Tuned(NamedTuple):
    """The result of one run of an optimiser."""

    x: Array
    cost: float
    history: list[float]  # the value at each evaluation
    stopped: Stop
    best_sample: Sample | None = None
    total_shots: int = 0

    @property
    def settled(self) -> bool:
        """Whether it settled, by the optimiser's own test. That says nothing of how good the result is."""
        return has_settled(self.stopped)


class Loop:
    """All the tuning of one command: its optimiser, its random numbers and its record. Ctrl-C ends the tuning."""

    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.seed = draw_seed() if settings.seed is None else settings.seed
        self.rng = np.random.default_rng(self.seed)
        self.optimiser = choose_optimiser(settings.optimiser, settings.iterations, bool(settings.shots))
        self.interrupted = False
        self.history: list[float] = []
        self.total_shots = 0
        self.best_sample: Sample | None = None

    @property
    def is_tuning(self) -> bool:
        """Whether `tune` does anything: it does not under `--iterations 0`, or after Ctrl-C."""
        return self.settings.iterations != 0 and not self.interrupted

    @property
    def optimiser_name(self) -> str | None:
        """The optimiser as a report names it. Under `--iterations 0` there is none."""
        return None if self.settings.iterations == 0 else self.optimiser.name

    @property
    def runs_to_end(self) -> bool:
        """Whether `tune` goes on until it settles: its optimiser only descends, and the user has not cut it short."""
        return self.optimiser.is_monotone and self.settings.iterations is None

    def tune(
        self,
        objective: Objective,
        starts: Sequence[Array],
        tolerance: float = FULL_TOLERANCE,
        max_iterations: int | None = None,
    ) -> Tuned:
        """The best result from the starts, or the first of those that differ only by rounding.

        The user's own number of iterations, if there is one, overrides `max_iterations`. If the loop is not tuning,
        the result is the first start, which is not evaluated and has an infinite cost.
        """
        if not self.is_tuning:
            return Tuned(starts[0], np.inf, [], "interrupted" if self.interrupted else "untuned")
        best = Tuned(starts[0], np.inf, [], "interrupted")
        if not self.optimiser.is_scaled:
            objective = objective._replace(cost_scale=1.0, x_scale=1.0)
        optimiser = self.optimiser.stopping_at(tolerance, None if self.settings.iterations else max_iterations)
        try:
            for result in self._run_trials(objective, optimiser, starts):
                self._record(result)
                if result.cost < best.cost - _ROUNDING * objective.cost_scale:
                    best = result
                if result.stopped == "interrupted":
                    raise KeyboardInterrupt
        except KeyboardInterrupt:
            self.interrupted = True
        return best

    @contextmanager
    def without_noise(self) -> Iterator["Loop"]:
        """A loop that finds a start for this one, by L-BFGS on the noiseless value. It keeps its own record."""
        loop = Loop(self.settings._replace(noise=None, optimiser=None, progress=None, seed=self.seed))
        yield loop
        self.interrupted |= loop.interrupted

    def estimate(self, objective: Objective, x: Array) -> Estimate:
        """One more evaluation, outside any optimiser."""
        trial = Trial(objective, x, self.rng, None)
        with one_blas_thread():
            estimate = trial.estimate(x)
        self._record(trial)
        return estimate

    def _run_trials(self, objective: Objective, optimiser: Optimiser, starts: Sequence[Array]) -> Iterable[Tuned]:
        """Run the optimiser from each start.

        Each start has random numbers of its own, so the results are the same on a cluster.
        """
        jobs = list(zip(starts, self.rng.spawn(len(starts)), strict=True))
        if self.settings.spread and len(jobs) > 1:
            return self.settings.spread(partial(_run_trial, objective, optimiser, None), jobs)
        return map(partial(_run_trial, objective, optimiser, self.settings.progress), jobs)

    def _record(self, run: Tuned | Trial) -> None:
        self.history += run.history
        self.total_shots += run.total_shots
        self.best_sample = better_sample(self.best_sample, run.best_sample)


def _run_trial(
    objective: Objective, optimiser: Optimiser, progress: Progress | None, job: tuple[Array, Generator]
) -> Tuned:
    """Run the optimiser from one start. This depends on its arguments alone, so it may run on any worker."""
    x, rng = job
    trial = Trial(objective, x, rng, progress)
    stopped: Stop = "settled"
    try:
        with one_blas_thread():
            if len(x):
                scaled_x, stopped = optimiser.minimise(trial, x / objective.x_scale, optimiser.iterations, rng)
                x = scaled_x * objective.x_scale
            is_known = not objective.estimator and trial.history and np.array_equal(x, trial.best_x)
            cost = trial.best_cost if is_known else objective.sign * trial.estimate(x).value
    except KeyboardInterrupt:
        x, cost, stopped = trial.best_x, trial.best_cost, "interrupted"
    return Tuned(x, cost, trial.history, stopped, trial.best_sample, trial.total_shots)
