"""Expectations estimated from shots, on any backend, as a device would estimate them."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol, TypeVar

import numpy as np
from numpy.random import Generator

from ..simulator.arrays import Array, bit_string
from ..simulator.backend import Backend, Options
from ..simulator.engines.selection import on_an_engine
from .ansatz import Ansatz
from .commuting_groups import CommutingGroup
from .loop import Settings
from .objective import Estimate

T = TypeVar("T")


class Sampler(Protocol):
    """An ansatz from which shots are drawn. Every qubit is measured."""

    def counts(self, x: Array, shots: int, rng: Generator) -> dict[str, int]: ...

    def counts_by_group(
        self, groups: Sequence[CommutingGroup], x: Array, shots: int, rng: Generator
    ) -> list[dict[str, int]]:
        """The counts after each group's gates."""


def sampler_for(ansatz: Ansatz, settings: Settings) -> Sampler:
    if settings.noise is None:
        return _IdealSampler(ansatz, settings.backend)
    from .noisy.shots import NoisySampler  # most runs have no noise

    return NoisySampler(ansatz, settings.noise, settings.backend)


class _IdealSampler(NamedTuple):
    """The `Sampler` of an ansatz with no noise."""

    ansatz: Ansatz
    backend: str

    def counts(self, x: Array, shots: int, rng: Generator) -> dict[str, int]:
        return self._with_state(x, lambda state: self._draw(state, shots, rng))

    def counts_by_group(
        self, groups: Sequence[CommutingGroup], x: Array, shots: int, rng: Generator
    ) -> list[dict[str, int]]:
        """The counts after each group's gates, from one simulation of the ansatz."""

        def measure(state: Backend, group: CommutingGroup) -> dict[str, int]:
            rotated = state.copy()
            rotated.apply(group.gates)
            return self._draw(rotated, shots, rng)

        return self._with_state(x, lambda state: [measure(state, group) for group in groups])

    def _with_state(self, x: Array, job: Callable[[Backend], T]) -> T:
        def prepare_and_run(state: Backend, _: range) -> T:
            state.new(range(self.ansatz.qubits))
            state.apply(self.ansatz.gates_at(x))
            return job(state)

        result, _ = on_an_engine(Options(self.backend), prepare_and_run)
        return result

    def _draw(self, state: Backend, shots: int, rng: Generator) -> dict[str, int]:
        qubits = self.ansatz.qubits - self.ansatz.ancillas
        counts = state.sample(range(qubits), shots, rng)
        return {bit_string(outcome, qubits): count for outcome, count in sorted(counts.items())}


def mean_and_error(values: Array, counts: Mapping[str, int]) -> tuple[float, float]:
    """The mean over all shots and its standard error, given the value of each outcome in `counts`."""
    weights = np.array(list(counts.values()), float)
    mean = float(np.average(values, weights=weights))
    variance = np.average((values - mean) ** 2, weights=weights)
    return mean, math.sqrt(variance / max(1, weights.sum() - 1))


def sampled_energy(
    sampler: Sampler, groups: Sequence[CommutingGroup], shots: int, x: Array, rng: Generator
) -> Estimate:
    """The energy by Hamiltonian averaging, with `shots` for each group. A key of its counts is `group:bits`."""
    means, errors = [], []
    all_counts = {}
    for index, counts in enumerate(sampler.counts_by_group(groups, x, shots, rng)):
        mean, error = mean_and_error(groups[index].diagonal.at_outcomes(list(counts)), counts)
        means.append(mean)
        errors.append(error)
        all_counts.update({f"{index}:{bits}": count for bits, count in counts.items()})
    return Estimate(sum(means), math.hypot(*errors), all_counts)
