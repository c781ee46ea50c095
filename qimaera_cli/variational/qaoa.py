"""QAOA, as in Farhi, Goldstone and Gutmann: the largest cut of a graph, or the lowest value of a sum of Z terms."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ..core import limits
from ..core.diagnostic import Fault
from ..core.problems import Graph, Hamiltonian
from ..core.unitary import Unitary
from ..simulator.arrays import Array, one_blas_thread, tallied
from .cuts import Problem
from .loop import Loop, Objective, Settings, Tuned
from .sampling import Device

FINAL_SHOTS = 4096
_ROUGH, _FINE = 1e-5, 1e-10  # when to stop, on the way and at the end, as a share of the sum of the weights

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
    standard_error: float | None
    gammas: list[float]
    betas: list[float]
    best: Best | None
    optimum: float | None
    ratio: float | None
    evaluations: int
    format: str
    optimiser: str | None
    shots: int | None
    seed: int
    interrupted: bool
    circuit: Unitary
    history: list[float]
    sampled: Mapping[float, int]  # how often the last sample gave each value


def qaoa(
    given: Graph | Hamiltonian,
    layers: int | None,
    angles: tuple[Sequence[float], Sequence[float]] | None,
    tunes: bool,
    settings: Settings,
) -> QaoaReport:
    """`angles` are gammas and betas: those to evaluate or, if it `tunes`, those to start from."""
    gammas, betas = angles or ((), ())
    layers = layers or len(gammas or betas or [0])
    if angles and not (len(gammas) == len(betas) == layers or (tunes and 0 < len(gammas) == len(betas) < layers)):
        raise _ANGLES(gammas=len(gammas), betas=len(betas), layers=layers)
    problem, loop, x = Problem(given), Loop(settings), np.array([*gammas, *betas], float)
    limits.GATES.check(layers * (len(problem.terms) + problem.qubits + 1), "this circuit")
    with one_blas_thread():
        objective = _objective(problem, layers, settings)
        if tunes:
            x = _tuned(problem, objective, layers, x if angles else _first_angles(problem), loop)
        found = last = loop.measure(objective, x)
        if not settings.shots and problem.is_listed:
            last = problem.sampled(None, FINAL_SHOTS, x, loop.rng)
    counts, optimum = dict(last.counts or {}), problem.optimum()
    best = min([*loop.samples, *filter(None, [last.best])], default=None)
    return QaoaReport(
        problem.nodes,
        found.value,
        found.error if settings.shots else None,
        x[:layers].tolist(),
        x[layers:].tolist(),
        _best(problem, best[1]) if best else None,
        None if optimum is None else _tidy(optimum, problem),
        found.value / optimum if optimum and problem.sign * _tidy(optimum, problem) < 0 else None,
        len(loop.history),
        given.format,
        loop.optimiser.name if tunes else None,
        settings.shots,
        loop.seed,
        loop.interrupted,
        problem.ansatz(layers).circuit_at(x),
        loop.history,
        tallied((_tidy(each, problem) for each in problem.values(counts)), counts.values()) if counts else {},
    )


def _objective(problem: Problem, layers: int, settings: Settings) -> Objective:
    """Scaled, so that one optimiser suits weights in any unit."""
    steps = 0.2 * np.repeat([1 / problem.field, 1.0], layers)
    if not settings.shots:
        return Objective(problem.model(layers, settings.spread), None, problem.sign, problem.size, steps)
    device = None if settings.backend == "auto" and problem.fits else Device(problem.ansatz(layers), settings.backend)
    return Objective(None, partial(problem.sampled, device, settings.shots), problem.sign, problem.size, steps)


def _first_angles(problem: Problem) -> Array:
    """The best of a coarse grid for one layer, which costs little beside the circuit."""
    model = problem.model(1)
    gammas = -problem.sign / problem.field * np.geomspace(0.02, 2.5, 16)
    grid = [np.array([gamma, beta]) for gamma in gammas for beta in (np.pi / 8, np.pi / 5)]
    return min(grid, key=lambda x: problem.sign * model.value(x))


def _deepened(x: Array) -> Array:
    """One more layer, on the same curves (Zhou et al., arXiv:1812.01041). One layer becomes a ramp."""
    angles = x.reshape(2, -1)
    if (layers := angles.shape[1]) == 1:
        return (angles * [[0.8, 1.45], [1.4, 0.75]]).reshape(-1)
    return np.hstack([np.interp(np.linspace(0, layers - 1, layers + 1), range(layers), each) for each in angles])


def _padded(x: Array, layers: int) -> Array:
    """The same state, from more layers."""
    return np.pad(x.reshape(2, -1), ((0, 0), (0, layers - len(x) // 2))).reshape(-1)


def _tuned(problem: Problem, objective: Objective, layers: int, x: Array, loop: Loop) -> Array:
    """Each depth starts from the best angles of the one before, and falls back on them if it does worse."""
    before: Tuned | None = None
    for depth in range(len(x) // 2, layers + 1):
        starts = [x if len(x) == 2 * depth else _deepened(x)]
        if depth < layers and not loop.optimiser.descends:
            x = starts[0]
            continue
        here = objective if depth == layers else _objective(problem, depth, loop.settings)
        restarts = (loop.settings.restarts or 1) if depth == layers else 1
        starts += [starts[0] * loop.rng.uniform(0.2, 2.5, 2 * depth) for _ in range(1, restarts)]
        found = loop.tune(here, starts, _FINE if depth == layers else _ROUGH)
        if before and found.cost > before.cost - 10 * _ROUGH * problem.size:
            again = loop.tune(
                here, [_padded(loop.tune(_objective(problem, depth - 1, loop.settings), [x], _FINE).x, depth)], _FINE
            )
            found = min(found, again, before, key=lambda each: each.cost)
        before, x = found, _padded(found.x, depth)
        if loop.interrupted:
            break
    return _padded(x, layers)


def _best(problem: Problem, bits: str) -> Best:
    side = [node for node, bit in zip(problem.nodes, bits, strict=True) if bit == "1"]
    return Best(bits, _tidy(problem.values({bits: 1})[0], problem), side)


def _tidy(value: float, problem: Problem) -> float:
    """A sum of weights, without the rounding of the order in which they were added."""
    return round(float(value), 12 - int(np.log10(problem.size + abs(problem.constant)))) + 0.0
