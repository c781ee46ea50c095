"""ADAPT-VQE (Grimsley et al., arXiv:1812.11173), which grows an ansatz from a pool of excitations.

Each round adds the excitations with the largest energy gradient, and then tunes all the parameters again. Grimsley et
al. add one in a round. Here a longer ansatz adds more, so that the number of rounds grows only with its logarithm.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...simulator.arrays import Array
from ..objective import Objective
from ..stopping import Stop
from .excitations import Excitation
from .rotations import GivensRotation
from .search import Search
from .sector_energy import SectorEnergy
from .sector_tuning import ROUNDING, TunedModel, Tuner

# These settings of the search are empirical. Energies are in the search's unit.
_GRADIENT_TOLERANCE = 3e-3
_SMALL_SECTOR = 32  # states: with no more, an eigenstate takes few excitations, and the tolerance is far less
_SMALL_SECTOR_TOLERANCE = 1e-5
_GAIN_PER_SQUARED_GRADIENT = 5  # a gain is negligible if it is under this times the square of the tolerance
_RECENT_ROUNDS = 3
_GAIN_MARGIN = 10  # an ansatz is given up if it is above the incumbent by this many times its recent rounds' gain
_MOST_ADDED = 1000  # parameters, unless the user says how many there may be

_GROWTH_DIVISOR = 6  # a round adds one excitation, and one more for each six that the ansatz has
_LARGE_SECTOR = 2**16  # states: with more, rounds are few, so that each adds an excitation for every two qubits
# The optimiser's iterations in a round: after that, new excitations gain more than further iterations would.
_ROUND_ITERATIONS = 80
_FEWEST_ITERATIONS = 5
_ROUNDS_AHEAD = 6  # a round takes at most this share of the work that is left
_ROUND_TOLERANCE = 1e-11  # the optimiser's tolerance in a round, as a fraction of the largest coefficient

# What is tried after a stall, until one gains: the standard deviation of a random shift of each angle, in radians, and
# the number of ordinary rounds in which the ansatz may recover. A small sector's rounds cost next to nothing.
_PERTURBATIONS = [(0.4, 1)] * 2
_THOROUGH_PERTURBATIONS = [(0.4, 1), (0.8, 2), (1.6, 3), (1.6, 3), (1.6, 3), (1.6, 3)]
_LEAST_ADDED_AFTER_STALL = 4  # excitations: a short ansatz may gain nothing from any one alone


def negligible_gain(search: Search, sector_size: int) -> float:
    """The least energy that is worth more parameters, or another reference."""
    squared = _gradient_tolerance(search, sector_size) ** 2
    return max(_GAIN_PER_SQUARED_GRADIENT * squared / search.unit, ROUNDING * search.scale)


def _gradient_tolerance(search: Search, sector_size: int) -> float:
    given = search.request.gradient_tolerance
    default = _GRADIENT_TOLERANCE if sector_size > _SMALL_SECTOR else _SMALL_SECTOR_TOLERANCE
    return default * search.unit if given is None else given


class Growth:
    """The growth of one ansatz from a pool, until its gradients or its gains are negligible, or a limit is reached."""

    def __init__(self, tuner: Tuner, first: TunedModel) -> None:
        search, size = tuner.search, first.model.sector.size
        self.tuner = tuner
        self.search = search
        self.loop = search.loop
        self.pool: Sequence[GivensRotation] = []
        self.best = first
        self.tolerance = _gradient_tolerance(search, size)
        self.negligible = negligible_gain(search, size)
        # A loose tolerance ends the growth by the gradients, as the user asked, and not by the gains before that.
        self.least_gain = min(self.negligible, _GAIN_PER_SQUARED_GRADIENT * _GRADIENT_TOLERANCE**2 * search.unit)
        given = search.request.max_parameters
        self.most_parameters = len(first.tuned.x) + _MOST_ADDED if given is None else given
        self.is_small = size <= _SMALL_SECTOR
        self.fewest_added = search.qubits // 2 if size > _LARGE_SECTOR else 1
        # Under `auto`, the user's number of iterations bounds the rounds too.
        self.rounds_left = self.loop.settings.iterations if search.request.ansatz == "auto" else None

    def run(self, pools: Sequence[Sequence[GivensRotation]], incumbent: float) -> TunedModel:
        """Grow from each pool in turn, or give up if the gains are too slow to beat the `incumbent` cost.

        Every gradient is zero at an excited state too, so an ansatz that has stalled is perturbed before it ends.
        """
        try:
            for pool in pools:
                self.pool = pool
                self.best = self._grown(self.best, incumbent)
                if not self.best.tuned.settled:
                    break
            has_gained = True
            while has_gained and self.best.tuned.settled:
                is_thorough = self.is_small and self.best.cost < incumbent + self.negligible
                perturbations = _THOROUGH_PERTURBATIONS if is_thorough else _PERTURBATIONS
                has_gained = any(self._perturbation_gains(*each, incumbent) for each in perturbations)
        except KeyboardInterrupt:
            self.loop.interrupted = True
        return self.best

    def _perturbation_gains(self, deviation: float, rounds: int, incumbent: float) -> bool:
        """Whether a perturbation leads lower. A perturbed round may well end higher, so ordinary ones follow it."""
        if self.search.start or not self.pool or self._limit(self.best):
            return False
        model, x, rng = self.best.model, self.best.tuned.x, self.loop.rng
        x = x + rng.normal(0, deviation, len(x))
        added = self._steepest(self._gradients(model, x), len(x), _LEAST_ADDED_AFTER_STALL)
        current = self._tuned_with(model, added, np.hstack([x, rng.normal(0, deviation, len(added))]))
        goal = self.best.cost - self.negligible
        for _ in range(rounds):
            if current.cost > goal and not self._limit(current):
                current = self._after_round(current, self._gradients(current.model, current.tuned.x))
        if current.cost > goal:
            return False
        self.best = self._grown(current, incumbent)
        return True

    def _grown(self, current: TunedModel, incumbent: float) -> TunedModel:
        """ADAPT-VQE's own loop: add operators and tune, until there is a reason to stop."""
        costs = [current.cost]
        while True:
            self.best = current  # for Ctrl-C
            gradients = self._gradients(current.model, current.tuned.x)
            if np.linalg.norm(gradients) <= self.tolerance:
                return self._polished(current).stopped("gradient")
            if limit := self._limit(current):
                return self._polished(current).stopped(limit)
            recent_gain = costs[-1 - _RECENT_ROUNDS] - current.cost if len(costs) > _RECENT_ROUNDS else np.inf
            if recent_gain < self.least_gain:
                return current.stopped("gain")
            if current.cost - _GAIN_MARGIN * recent_gain > incumbent:
                return current.stopped("iterations")
            longer = self._after_round(current, gradients)
            if longer.cost > current.cost - ROUNDING * self.search.scale:
                return current.stopped("gain")
            current = longer
            costs.append(current.cost)

    def _limit(self, current: TunedModel) -> Stop | None:
        """The reason, if there is one, for which an ansatz may have no further round."""
        if self.loop.interrupted:
            return "interrupted"
        if len(current.tuned.x) >= self.most_parameters:
            return "parameters"
        if self.rounds_left == 0:
            return "iterations"
        return "work" if self.tuner.affordable(current.model) < 2 * _FEWEST_ITERATIONS else None

    def _polished(self, current: TunedModel) -> TunedModel:
        """The last ansatz, tuned further while that gains, if its round was too short for it to settle."""
        while current.tuned.stopped == "iterations" and not self.loop.settings.iterations:
            polished = self._tuned(current.model, current.tuned.x, _ROUND_ITERATIONS)
            if polished.cost > current.cost - self.least_gain:
                return polished if polished.cost < current.cost else current
            current = polished
        return current

    def _after_round(self, current: TunedModel, gradients: Array) -> TunedModel:
        added = self._steepest(gradients, len(current.tuned.x), self.fewest_added)
        return self._tuned_with(current.model, added, np.hstack([current.tuned.x, np.zeros(len(added))]))

    def _tuned_with(self, model: SectorEnergy, added: Sequence[GivensRotation], start: Array) -> TunedModel:
        """The ansatz with more rotations, tuned for one round."""
        if self.rounds_left:
            self.rounds_left -= 1
        model = replace(model, rotations=[*model.rotations, *added])
        share = self.tuner.affordable(model) // _ROUNDS_AHEAD
        return self._tuned(model, start, min(_ROUND_ITERATIONS, max(_FEWEST_ITERATIONS, share)))

    def _tuned(self, model: SectorEnergy, start: Array, iterations: int) -> TunedModel:
        objective = Objective(model, cost_scale=self.search.scale)
        return self.tuner.tune(model, objective, [start], _ROUND_TOLERANCE, iterations)

    def _gradients(self, model: SectorEnergy, x: Array) -> Array:
        self.search.log.work += model.work + sum(rotation.size for rotation in self.pool) // 2
        return model.pool_gradients(x, self.pool)

    def _steepest(self, gradients: Array, parameters: int, fewest: int) -> list[GivensRotation]:
        """A round's rotations: those that would change the energy fastest, from the fastest down.

        Excitations that differ only in their parity wires do much the same, so only the best of them is taken.
        """
        count = min(max(fewest, 1 + parameters // _GROWTH_DIVISOR), self.most_parameters - parameters)
        sizes = abs(gradients).astype(np.float32)  # so that the pool's order breaks a tie, and rounding error does not
        chosen: dict[Excitation, GivensRotation] = {}
        for index in np.argsort(-sizes, kind="stable"):
            if len(chosen) == count:
                break
            rotation = self.pool[index]
            chosen.setdefault(rotation.excitation._replace(parity=()), rotation)
        return list(chosen.values())
