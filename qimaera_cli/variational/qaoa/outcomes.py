"""How good QAOA's outcomes are, in the file's own objective and units, and how good a guess would be.

The search never sees any of this. A guess is drawn evenly from the bit strings that the run can reach.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array, bit_string
from .problem import COST_DIGITS, Problem

_ROUNDING = 1e-13  # values count as equal if they are closer than this share of the total weight
_CONSTANT_ROUNDING = 1e-15  # a constant term is added only once, so it loses fewer digits
_TABULATED_UP_TO = 20  # wires of variables: past this, a mixer's few bit strings are evaluated one by one
_BINS = 4096  # a histogram merges values that are closer than their range over this


class Distribution(NamedTuple):
    """Some outcomes: the probability of each, its objective, and whether it is feasible."""

    probabilities: Array
    values: Array
    is_feasible: Array

    @property
    def mean(self) -> float:
        return float(self.probabilities @ self.values)

    def probability_of(self, chosen: Array) -> float:
        return min(1.0, float(self.probabilities.sum(where=chosen)))

    def feasible_part(self) -> "Distribution":
        return self if self.is_feasible.all() else Distribution(*(column[self.is_feasible] for column in self))

    def histogram(self) -> dict[float, float]:
        """The probability of each feasible value, in ascending order."""
        probabilities, values, _ = self.feasible_part()
        if not len(values):
            return {}
        bins = np.rint((values - values.min()) / (np.ptp(values) or 1.0) * _BINS).astype(np.intp)
        sizes = np.bincount(bins)
        used = np.flatnonzero(sizes)
        centres = np.bincount(bins, values)[used] / sizes[used]
        return dict(zip(centres.tolist(), np.bincount(bins, probabilities)[used].tolist(), strict=True))


class Outcomes:
    """The value and feasibility of a problem's bit strings.

    If the problem is enumerated, `guess` is the distribution of a guess. `optimum` and `worst` are then the ends of
    its feasible values, unless it has none. Slack is no part of an outcome.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        encoding = problem.encoding
        self._constrained = encoding if encoding and encoding.is_constrained else None
        self._weight, self._constant = problem.total_weight * problem.unit, abs(problem.constant) * problem.unit
        if self._constrained:  # whose penalties would swamp the digits of its objective
            self._weight = sum(abs(term.coefficient) for term in self._constrained.problem.objective) or 1.0
            self._constant = 0.0
        self.guess: Distribution | None = None
        self.optimum: float | None = None
        self.worst: float | None = None
        if problem.is_enumerated:
            values, is_feasible = self._enumerated()
            self.guess = Distribution(np.broadcast_to(1 / len(values), len(values)), values, is_feasible)
            costs = problem.sign * self.guess.feasible_part().values
            if len(costs):
                self.optimum, self.worst = float(problem.sign * costs.min()), float(problem.sign * costs.max())

    @property
    def reachable(self) -> int | None:
        """The number of settings of the variables that the mixer can reach, if it is known to miss some."""
        if self.guess is None or self.problem.reachable is None:
            return None
        count = len(self.guess.values)
        return count if count < 2**self.problem.variables else None

    def in_state(self, x: Array) -> Distribution | None:
        """The distribution that some angles give without noise, if the problem is enumerated."""
        if self.guess is None:
            return None
        state = self.problem.state
        probabilities = state.probabilities(x)
        if self._constrained and self.problem.reachable:
            probabilities = np.bincount(self._setting_of_state, probabilities)
        elif self._constrained:
            if state.is_halved:
                probabilities = np.hstack([probabilities, probabilities[::-1]])
            probabilities = probabilities.reshape(len(self.guess.values), -1).sum(axis=1)
        return self.guess._replace(probabilities=probabilities / probabilities.sum())

    def in_sample(self, counts: Mapping[str, int]) -> Distribution:
        """The distribution of some shots. One that noise took out of the mixer's reach is not feasible."""
        shots = np.array(list(counts.values()), float)
        values, is_feasible = self.evaluated(list(counts))
        return Distribution(shots / shots.sum(), values, is_feasible & self.problem.are_reachable(counts))

    def evaluated(self, outcomes: list[str]) -> tuple[Array, Array]:
        """The objective at each bit string, and whether that meets the constraints."""
        if self._constrained:
            return self._constrained.objective(outcomes), self._constrained.feasible(outcomes)
        return self.problem.values(outcomes) * self.problem.unit, np.ones(len(outcomes), bool)

    def probability_of_optimum(self, distribution: Distribution) -> float | None:
        if self.optimum is None:
            return None
        is_optimal = np.abs(distribution.values - self.optimum) <= self._tolerance
        return distribution.probability_of(is_optimal & distribution.is_feasible)

    def ratio_of(self, mean: float) -> float | None:
        """Where the mean of some feasible outcomes lies, from 0 at the worst value to 1 at the optimum."""
        if self.optimum is None or self.worst is None:
            return None
        if abs(self.optimum - self.worst) <= self._tolerance:
            return 1.0
        return min(1.0, max(0.0, (mean - self.worst) / (self.optimum - self.worst)))

    def rounded(self, value: float) -> float:
        """A value without the digits that depend on the order in which its weights were added."""
        decimals = COST_DIGITS - int(np.log10(self._weight + self._constant))
        return round(float(value), decimals) + 0.0  # the sum makes -0 into 0

    @property
    def _tolerance(self) -> float:
        return _ROUNDING * self._weight + _CONSTANT_ROUNDING * self._constant

    def _enumerated(self) -> tuple[Array, Array]:
        """What `evaluated` gives for every outcome. Without constraints, those are the entries of the state."""
        problem, encoding = self.problem, self._constrained
        if not encoding:
            values = (problem.state.cost.values + problem.constant) * problem.unit
            return values, np.ones(len(values), bool)
        if not problem.reachable:
            return encoding.every_objective(), encoding.every_feasible()
        slack_wires = problem.qubits - problem.variables
        settings, self._setting_of_state = np.unique(problem.state.basis_states() >> slack_wires, return_inverse=True)
        if problem.variables <= _TABULATED_UP_TO:
            return encoding.every_objective()[settings], encoding.every_feasible()[settings]
        return self.evaluated([bit_string(setting, problem.variables) for setting in settings.tolist()])
