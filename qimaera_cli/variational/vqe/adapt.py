"""ADAPT-VQE (Grimsley et al., arXiv:1812.11173), which grows an ansatz from a pool of excitations.

Each round adds the excitations with the largest energy gradient, and then tunes all the parameters again. Grimsley et
al. add one in a round. Here a longer ansatz adds more, so that the number of rounds grows only with its logarithm.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array
from ..loop import Tuned
from ..objective import Objective
from ..stopping import Stop
from .excitations import Excitation
from .rotations import GivensRotation
from .search import Search
from .sector_energy import SectorEnergy

# These settings of the search are empirical. Energies are in the search's unit.
_GRADIENT_TOLERANCE = 3e-3
_SMALL_SECTOR = 32  # states: with no more, an eigenstate takes few excitations, and the tolerance is far less
_SMALL_SECTOR_TOLERANCE = 1e-5
_GAIN_PER_SQUARED_GRADIENT = 5  # a gain is negligible if it is under this times the square of the tolerance
_ROUNDING = 1e-9  # or if it is under this fraction of the largest coefficient
_RECENT_ROUNDS = 3
_HOPE = 10  # an ansatz gives up if it is above a rival by this many times the gain of its recent rounds
_MOST_ADDED = 1000  # parameters, unless the user says how many there may be

_GROWTH_DIVISOR = 6  # a round adds one excitation, and one more for each six that the ansatz has
_LARGE_SECTOR = 2**16  # states: with more, rounds are few, so that each adds an excitation for every two qubits
# The optimiser's iterations in a round: after that, new excitations gain more than further iterations would.
_ROUND_ITERATIONS = 80
_FEWEST_ITERATIONS = 5
_ROUNDS_AHEAD = 6  # a round takes at most this share of the work that is left
_ROUND_TOLERANCE = 1e-11  # the optimiser's tolerance in a round, as a fraction of the largest coefficient
_LEAST_CURVATURE = 0.1  # of the median

# What is tried after a stall, until one gains: the standard deviation of the noise on each angle, in radians, and the
# number of ordinary rounds in which the ansatz may recover. A small sector's rounds cost next to nothing.
_PERTURBATIONS = [(0.4, 1)] * 2
_THOROUGH_PERTURBATIONS = [(0.4, 1), (0.8, 2), (1.6, 3), (1.6, 3), (1.6, 3), (1.6, 3)]
_LEAST_ADDED_AFTER_STALL = 4  # excitations: a short ansatz may gain nothing from any one alone


class Stage(NamedTuple):
    """An ansatz at some size, with its tuned parameters."""

    model: SectorEnergy
    tuned: Tuned

    @property
    def cost(self) -> float:
        return self.tuned.cost

    def stopped(self, reason: Stop) -> "Stage":
        return self._replace(tuned=self.tuned._replace(stopped=reason))


class Tuner:
    """Tunes ansätze in one sector, within an allowance of work. `diagonal` is the Hamiltonian's, in that sector."""

    def __init__(self, search: Search, diagonal: Array, allowance: int) -> None:
        self.search = search
        self.diagonal = diagonal
        self._last_work = search.record.work + allowance

    def affordable(self, model: SectorEnergy) -> int:
        """How many more evaluations the allowance pays for."""
        return (self._last_work - self.search.record.work) // model.cost

    def tune(
        self, model: SectorEnergy, objective: Objective, starts: Sequence[Array], tolerance: float, iterations: int
    ) -> Stage:
        """Tune until the optimiser settles, or for so many iterations if the allowance pays for them."""
        loop = self.search.loop
        if loop.optimiser.uses_gradients:
            objective = objective._replace(x_scale=objective.x_scale * self._relative_steps(model))
        affordable = max(1, self.affordable(model) // len(starts))
        tuned = loop.tune(objective, starts, tolerance, min(iterations, affordable))
        self.search.record.work += len(starts) * len(tuned.history) * model.cost
        is_spent = tuned.stopped == "iterations" and affordable < iterations and not loop.settings.iterations
        return Stage(model, tuned._replace(stopped="work") if is_spent and loop.optimiser.uses_gradients else tuned)

    def _relative_steps(self, model: SectorEnergy) -> Array | float:
        """A preconditioner: an excitation of more energy is stiffer, and takes a shorter step."""
        curvatures = model.curvatures(self.diagonal)
        is_known = curvatures > _ROUNDING * self.search.scale
        if not is_known.any():
            return 1.0
        relative = np.where(is_known, curvatures / np.median(curvatures[is_known]), 1.0)
        steps: Array = np.maximum(relative, _LEAST_CURVATURE) ** -0.5
        return steps


def negligible_gain(search: Search, sector_size: int) -> float:
    """The least energy that is worth more parameters, or another reference."""
    squared = _gradient_tolerance(search, sector_size) ** 2
    return max(_GAIN_PER_SQUARED_GRADIENT * squared / search.unit, _ROUNDING * search.scale)


def _gradient_tolerance(search: Search, sector_size: int) -> float:
    given = search.request.gradient_tolerance
    default = _GRADIENT_TOLERANCE if sector_size > _SMALL_SECTOR else _SMALL_SECTOR_TOLERANCE
    return default * search.unit if given is None else given


class Growth:
    """The growth of one ansatz from a pool, until its gradients or its gains are negligible, or a limit is reached."""

    def __init__(self, tuner: Tuner, first: Stage) -> None:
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

    def run(self, pools: Sequence[Sequence[GivensRotation]], rival: float) -> Stage:
        """Grow from each pool in turn. The ansatz is left unfinished if it cannot hope to cost less than `rival`.

        Every gradient is zero at an excited state too, so an ansatz that has stalled is perturbed before it ends.
        """
        try:
            for pool in pools:
                self.pool = pool
                self.best = self._descend(self.best, rival)
                if not self.best.tuned.settled:
                    break
            has_gained = True
            while has_gained and self.best.tuned.settled:
                is_thorough = self.is_small and self.best.cost < rival + self.negligible
                perturbations = _THOROUGH_PERTURBATIONS if is_thorough else _PERTURBATIONS
                has_gained = any(self._gains_by(noise, rounds, rival) for noise, rounds in perturbations)
        except KeyboardInterrupt:
            self.loop.interrupted = True
        return self.best

    def _gains_by(self, noise: float, rounds: int, rival: float) -> bool:
        """Whether a perturbation leads lower. A perturbed round may well end higher, so ordinary ones follow it."""
        if self.search.start or not self.pool or self._limit(self.best):
            return False
        model, x, rng = self.best.model, self.best.tuned.x, self.loop.rng
        x = x + rng.normal(0, noise, len(x))
        added = self._steepest(self._gradients(model, x), len(x), _LEAST_ADDED_AFTER_STALL)
        stage = self._round(model, added, np.hstack([x, rng.normal(0, noise, len(added))]))
        goal = self.best.cost - self.negligible
        for _ in range(rounds):
            if stage.cost > goal and not self._limit(stage):
                stage = self._extended(stage, self._gradients(stage.model, stage.tuned.x))
        if stage.cost > goal:
            return False
        self.best = self._descend(stage, rival)
        return True

    def _descend(self, stage: Stage, rival: float) -> Stage:
        costs = [stage.cost]
        while True:
            self.best = stage  # for Ctrl-C
            gradients = self._gradients(stage.model, stage.tuned.x)
            if np.linalg.norm(gradients) <= self.tolerance:
                return self._polished(stage).stopped("gradient")
            if limit := self._limit(stage):
                return self._polished(stage).stopped(limit)
            recent_gain = costs[-1 - _RECENT_ROUNDS] - stage.cost if len(costs) > _RECENT_ROUNDS else np.inf
            if recent_gain < self.least_gain:
                return stage.stopped("gain")
            if stage.cost - _HOPE * recent_gain > rival:
                return stage.stopped("iterations")
            longer = self._extended(stage, gradients)
            if longer.cost > stage.cost - _ROUNDING * self.search.scale:
                return stage.stopped("gain")
            stage = longer
            costs.append(stage.cost)

    def _limit(self, stage: Stage) -> Stop | None:
        """The reason, if there is one, for which an ansatz may have no further round."""
        if self.loop.interrupted:
            return "interrupted"
        if len(stage.tuned.x) >= self.most_parameters:
            return "parameters"
        if self.rounds_left == 0:
            return "iterations"
        return "work" if self.tuner.affordable(stage.model) < 2 * _FEWEST_ITERATIONS else None

    def _polished(self, stage: Stage) -> Stage:
        """The last ansatz, tuned further while that gains, if its round was too short for it to settle."""
        while stage.tuned.stopped == "iterations" and not self.loop.settings.iterations:
            polished = self._tuned(stage.model, stage.tuned.x, _ROUND_ITERATIONS)
            if polished.cost > stage.cost - self.least_gain:
                return polished if polished.cost < stage.cost else stage
            stage = polished
        return stage

    def _extended(self, stage: Stage, gradients: Array) -> Stage:
        added = self._steepest(gradients, len(stage.tuned.x), self.fewest_added)
        return self._round(stage.model, added, np.hstack([stage.tuned.x, np.zeros(len(added))]))

    def _round(self, model: SectorEnergy, added: Sequence[GivensRotation], start: Array) -> Stage:
        if self.rounds_left:
            self.rounds_left -= 1
        model = replace(model, rotations=[*model.rotations, *added])
        share = self.tuner.affordable(model) // _ROUNDS_AHEAD
        return self._tuned(model, start, min(_ROUND_ITERATIONS, max(_FEWEST_ITERATIONS, share)))

    def _tuned(self, model: SectorEnergy, start: Array, iterations: int) -> Stage:
        objective = Objective(model, cost_scale=self.search.scale)
        return self.tuner.tune(model, objective, [start], _ROUND_TOLERANCE, iterations)

    def _gradients(self, model: SectorEnergy, x: Array) -> Array:
        self.search.record.work += model.cost + sum(rotation.size for rotation in self.pool) // 2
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
