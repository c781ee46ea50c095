"""The tuning of an ansatz of excitations within its sector, with a preconditioner and a budget of work."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array
from ..loop import Tuned
from ..objective import Objective
from ..stopping import Stop
from .search import Search
from .sector_energy import SectorEnergy

ROUNDING = 1e-9  # an energy under this fraction of the largest coefficient counts as 0

_LEAST_CURVATURE = 0.1  # of the median


class TunedModel(NamedTuple):
    """The model of an ansatz's cost, with the parameters that it was tuned to."""

    model: SectorEnergy
    tuned: Tuned

    @property
    def cost(self) -> float:
        return self.tuned.cost

    def stopped(self, reason: Stop) -> "TunedModel":
        return self._replace(tuned=self.tuned._replace(stopped=reason))


class Tuner:
    """The optimiser's runs in one sector, which share a budget of work. `diagonal` is the Hamiltonian's there."""

    def __init__(self, search: Search, diagonal: Array, budget: int) -> None:
        self.search = search
        self.diagonal = diagonal
        self._last_work = search.log.work + budget

    def affordable(self, model: SectorEnergy) -> int:
        """How many more evaluations the budget pays for."""
        return (self._last_work - self.search.log.work) // model.work

    def tune(
        self, model: SectorEnergy, objective: Objective, starts: Sequence[Array], tolerance: float, iterations: int
    ) -> TunedModel:
        """Tune until the optimiser settles, or for so many iterations if the budget pays for them."""
        loop = self.search.loop
        if loop.optimiser.uses_gradients:
            objective = objective._replace(x_scale=objective.x_scale * self._relative_steps(model))
        affordable = max(1, self.affordable(model) // len(starts))
        tuned = loop.tune(objective, starts, tolerance, min(iterations, affordable))
        self.search.log.work += len(starts) * len(tuned.history) * model.work
        is_spent = tuned.stopped == "iterations" and affordable < iterations and not loop.settings.iterations
        result = TunedModel(model, tuned)
        return result.stopped("work") if is_spent and loop.optimiser.uses_gradients else result

    def _relative_steps(self, model: SectorEnergy) -> Array | float:
        """A preconditioner: an excitation of more energy is stiffer, and takes a shorter step."""
        curvatures = model.curvatures(self.diagonal)
        is_known = curvatures > ROUNDING * self.search.scale
        if not is_known.any():
            return 1.0
        relative = np.where(is_known, curvatures / np.median(curvatures[is_known]), 1.0)
        steps: Array = np.maximum(relative, _LEAST_CURVATURE) ** -0.5
        return steps
