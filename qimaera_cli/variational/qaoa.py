"""QAOA, as in Farhi, Goldstone and Gutmann: the largest cut of a graph, or the lowest value of a sum of Z terms."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..core import limits
from ..core.diagnostic import Fault
from ..core.problems import Graph, Hamiltonian, cut_weight
from ..core.unitary import Unitary
from ..simulator.arrays import Array
from ..simulator.backend import Backend
from ..simulator.memory import require_memory
from ..simulator.results import draw_seed
from .circuits import qaoa_ansatz
from .loop import Loop, Settings
from .optimisers import choose_optimiser
from .spectrum import columns

FINAL_SHOTS = 4096

_NOT_DIAGONAL = Fault("type-mismatch", "QAOA needs a sum of Z terms, and this has X or Y", "give it to `qim vqe`")
_ANGLES = Fault(
    "usage", "there are {gammas} gammas and {betas} betas, for p = {layers}", "give one of each for every layer"
)


class Best(NamedTuple):
    bits: str
    value: float
    side: list[str | int]  # the nodes whose bit is 1


class QaoaReport(NamedTuple):
    nodes: tuple[str | int, ...]
    expectation: float
    gammas: list[float]
    betas: list[float]
    best: Best
    optimum: float
    ratio: float | None
    evaluations: int
    optimiser: str | None
    shots: int | None
    seed: int
    circuit: Unitary


class _Sampler:
    """Measures every qubit, and remembers the best outcome that it has seen."""

    def __init__(self, values: Array, sign: int, qubits: int, rng: Generator) -> None:
        self.values, self.sign, self.qubits, self.rng = values, sign, qubits, rng
        self.best: list[int] = []

    def estimate(self, state: Backend, shots: int) -> tuple[float, float]:
        counts = state.sample(range(self.qubits), shots, self.rng)
        self.best = [min([*self.best, *counts], key=lambda outcome: self.sign * self.values[outcome])]
        seen, weights = self.values[list(counts)], list(counts.values())
        mean = float(np.average(seen, weights=weights))
        return mean, math.sqrt(np.average((seen - mean) ** 2, weights=weights) / shots)


def qaoa(
    problem: Graph | Hamiltonian,
    layers: int | None,
    gammas: Sequence[float] | None,
    betas: Sequence[float] | None,
    settings: Settings,
) -> QaoaReport:
    """With `gammas` and `betas`, evaluate those angles and tune nothing."""
    cost, sign = (cut_weight(problem), -1) if isinstance(problem, Graph) else (problem, 1)
    nodes = problem.nodes if isinstance(problem, Graph) else tuple(range(cost.qubits))
    if any(letter != "Z" for _, string in cost.terms for _, letter in string):
        raise _NOT_DIAGONAL()
    given = gammas is not None or betas is not None
    layers = layers or len(gammas or betas or [0])
    if given and not len(gammas or ()) == len(betas or ()) == layers:
        raise _ANGLES(gammas=len(gammas or ()), betas=len(betas or ()), layers=layers)
    limits.GATES.check(layers * (len(cost.terms) + cost.qubits + 1), "this circuit")
    require_memory(120 << cost.qubits, f"QAOA on {cost.qubits:,} qubits")
    seed, shots = draw_seed() if settings.seed is None else settings.seed, settings.shots
    rng = np.random.default_rng(seed)
    states = np.arange(2**cost.qubits)
    values = columns(cost, states).get(0, np.zeros(len(states)))
    sampler, ansatz = _Sampler(values, sign, cost.qubits, rng), qaoa_ansatz(cost, layers)
    loop = Loop(ansatz, cost, sign, (lambda state: sampler.estimate(state, shots)) if shots else None)
    optimiser = None if given else choose_optimiser(settings.optimiser, settings.iterations, bool(shots))
    if optimiser:
        ramp = _ramp(cost, layers, sign)
        starts = [ramp, *(ramp * rng.uniform(0.2, 2.5, len(ramp)) for _ in range(1, settings.restarts or 1))]
        x = loop.tune(optimiser, starts, rng, settings.progress).x
    else:
        x = np.array([*(gammas or ()), *(betas or ())], float)
    expectation = loop.measure(x)[0]
    if not shots:
        sampler.estimate(ansatz.state(x), FINAL_SHOTS)
    bits = format(sampler.best[0], f"0{cost.qubits}b")[: cost.qubits]
    side = [node for node, bit in zip(nodes, bits, strict=True) if bit == "1"]
    optimum = _tidy(sign * np.min(sign * values))
    return QaoaReport(
        nodes,
        expectation,
        x[:layers].tolist(),
        x[layers:].tolist(),
        Best(bits, _tidy(values[sampler.best[0]]), side),
        optimum,
        expectation / optimum if optimum else None,
        loop.evaluations,
        optimiser.name if optimiser else None,
        shots,
        seed,
        ansatz.circuit_at(x),
    )


def _ramp(cost: Hamiltonian, layers: int, sign: int) -> Array:
    """A slow anneal in a few steps: the cost comes in as the mixer fades, scaled to the field on a typical qubit."""
    field = math.sqrt(sum(weight**2 * len(string) for weight, string in cost.terms) / max(1, cost.qubits)) or 1.0
    time = (np.arange(layers) + 0.5) / layers
    return np.concatenate([-sign * (0.25 + 0.55 * time) / field, 0.65 - 0.55 * time])


def _tidy(value: float) -> float:
    """A sum of weights, without the rounding of the order in which they were added."""
    return float(f"{value:.13g}") + 0.0
