"""The conditional value at risk (CVaR): the mean of the best share of outcomes (Barkoutsos et al., arXiv:1907.04769).

For a cost C that is minimised, it is the mean of t + min(C - t, 0) / share, where t is the cost at which that share
ends. That mean is stationary in t (Rockafellar and Uryasev, 2000). So t is held fixed, both for the gradient and for
the standard error of a sample.
"""

from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array
from .state import State


def tail_values(values: Array, weights: Array, share: float, sign: int) -> Array:
    """What each value counts as, so that their weighted mean is the CVaR. `sign` times a value is minimised."""
    costs = sign * values
    order = np.argsort(costs, kind="stable")  # which takes one pass where they are in order, or in reverse
    totals = np.cumsum(weights[order])
    threshold = costs[order[np.searchsorted(totals, share * totals[-1])]]
    counted: Array = sign * (threshold + np.minimum(costs - threshold, 0) / share)
    return counted


class Cvar(NamedTuple):
    """The `Model` of the CVaR of the cost in a state."""

    state: State
    share: float
    sign: int

    def value(self, x: Array) -> float:
        probabilities = self.state.probabilities(x)
        return float(probabilities @ self._observable(probabilities))

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        return self.state.value_and_gradient(x, self._observable)

    def _observable(self, probabilities: Array) -> Array:
        _, levels, level_indices = self.state.cost
        by_level = np.bincount(level_indices, probabilities, len(levels))
        observable: Array = tail_values(levels, by_level, self.share, self.sign)[level_indices]
        return observable
