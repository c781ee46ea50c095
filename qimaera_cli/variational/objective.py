"""The function that a variational algorithm minimises, and the record of one optimiser's calls to it."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.random import Generator

from ..simulator.arrays import Array

Progress: TypeAlias = Callable[[str], None]  # called with the value of each evaluation

_ANGLE_SCALE = 0.3  # radians: a first step that changes the energy plainly, and stays well within one period


class Model(Protocol):
    """An expectation as a function of the parameters, computed with no sampling."""

    def value(self, x: Array) -> float: ...
    def value_and_gradient(self, x: Array) -> tuple[float, Array]: ...


class Sample(NamedTuple):
    """One measured bit string, with its cost. The better of two samples is the lesser."""

    cost: float
    bits: str


class Estimate(NamedTuple):
    """An expectation. One that comes from shots also has a standard error and the counts."""

    value: float
    standard_error: float = 0.0
    counts: Mapping[str, int] | None = None
    best_sample: Sample | None = None

    @property
    def shots(self) -> int:
        """The shots that it took, over all groups of terms."""
        return sum(self.counts.values()) if self.counts else 0


Estimator: TypeAlias = Callable[[Array, Generator], Estimate]


class Objective(NamedTuple):
    """An expectation to tune, from the `estimator`'s shots if there is one, or else from the `model`.

    The cost, which is minimised, is `sign` times the expectation. So that one optimiser suits problems in any units,
    it sees the cost in multiples of `cost_scale`, and the parameters in multiples of `x_scale`.
    """

    model: Model | None
    estimator: Estimator | None = None
    sign: int = 1
    cost_scale: float = 1.0
    x_scale: Array | float = _ANGLE_SCALE


class Trial:
    """One run of an optimiser from one start. It evaluates the objective, and records each value and the best point."""

    def __init__(self, objective: Objective, start: Array, rng: Generator, progress: Progress | None) -> None:
        self.objective = objective
        self.rng = rng
        self.progress = progress
        self.best_x = start
        self.best_cost = np.inf
        self.best_sample: Sample | None = None
        self.history: list[float] = []
        self.total_shots = 0

    def estimate(self, x: Array) -> Estimate:
        """The expectation, with it and x in the problem's own units. The other methods work in the optimiser's."""
        model, estimator = self.objective.model, self.objective.estimator
        if estimator:
            estimate = estimator(x, self.rng)
        else:
            assert model
            estimate = Estimate(model.value(x))
        self.best_sample = better_sample(self.best_sample, estimate.best_sample)
        self.total_shots += estimate.shots
        self._record(x, estimate.value)
        return estimate

    def cost_and_counts(self, scaled_x: Array) -> tuple[float, Mapping[str, int] | None]:
        estimate = self.estimate(scaled_x * self.objective.x_scale)
        return self._scaled_cost(estimate.value), estimate.counts

    def cost(self, scaled_x: Array) -> float:
        cost, _ = self.cost_and_counts(scaled_x)
        return cost

    def cost_and_gradient(self, scaled_x: Array) -> tuple[float, Array]:
        objective = self.objective
        assert objective.model
        x = scaled_x * objective.x_scale
        value, gradient = objective.model.value_and_gradient(x)
        self._record(x, value)
        return self._scaled_cost(value), objective.sign / objective.cost_scale * gradient * objective.x_scale

    def _scaled_cost(self, value: float) -> float:
        return self.objective.sign * value / self.objective.cost_scale

    def _record(self, x: Array, value: float) -> None:
        self.history.append(value)
        if self.progress:
            self.progress(f"{value:.6f}")
        cost = self.objective.sign * value
        if cost < self.best_cost:
            self.best_x, self.best_cost = x.copy(), cost


def better_sample(first: Sample | None, second: Sample | None) -> Sample | None:
    return min(first, second) if first and second else first or second
