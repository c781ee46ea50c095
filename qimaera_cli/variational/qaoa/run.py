"""QAOA, the quantum approximate optimisation algorithm (Farhi, Goldstone and Gutmann, arXiv:1411.4028).

It seeks the largest cut of a graph, or the lowest value of a sum C of Z terms. Its state is p layers of
exp(-i beta sum X) exp(-i gamma C) on |+...+>. This module checks the request and makes the report.
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core import limits
from ...core.diagnostic import Fault, QimError, plural
from ...core.graph import Graph
from ...core.hamiltonian import Hamiltonian
from ...core.noise_model import NoiseModel, NoiseRules
from ...core.standard_gates import RZZ
from ...core.unitary import Unitary
from ...simulator.arrays import Array, tallied
from ...transform.blas_threads import one_blas_thread
from ..loop import Loop, Settings
from ..objective import Estimate, Progress, better_sample
from ..sampling import sampler_for
from .angle_search import objective_for, tune_angles
from .problem import COST_DIGITS, Problem
from .units import in_units, unit_of
from .variant import Variant

_Angles: TypeAlias = tuple[Sequence[float], Sequence[float]]  # the gammas and the betas

FINAL_SHOTS = 4096  # an exact run takes its best bit string from this many shots of the tuned state
_ALL_NOISY_SHOTS_UP_TO = 14  # qubits: a noisy shot needs its own state, so each further qubit halves their number
_LARGEST_MULTIPLE = 4  # no model multiplies an angle by more: the closed form has sin(4 beta)

_ANGLES = Fault("usage", "the angles are {gammas} and {betas}, for p = {layers}", "give one of each for every layer")
_HUGE_ANGLE = Fault("usage", "an angle is too large for these weights", "give smaller gammas and betas")


class Best(NamedTuple):
    """The best bit string that was sampled."""

    bits: str
    value: float
    side: list[str | int]  # the nodes whose bit is 1


class QaoaReport(NamedTuple):
    """What `qim qaoa` reports, with the tuned circuit and the expectation at each evaluation."""

    nodes: tuple[str | int, ...]
    expectation: float
    standard_error: float | None
    cvar: float | None
    noiseless_expectation: float | None  # of the same circuit, in a run with noise
    gammas: list[float]
    betas: list[float]
    best: Best | None
    optimum: float | None
    ratio: float | None
    evaluations: int
    format: str
    optimiser: str | None
    shots: int | None
    total_shots: int
    noisy: bool
    seed: int
    interrupted: bool
    circuit: Unitary
    history: list[float]
    sampled: Mapping[float, int]  # how often the last sample gave each value


def qaoa(
    given: Graph | Hamiltonian,
    layers: int | None,
    angles: _Angles | None,
    tunes: bool,
    settings: Settings,
    variant: Variant,
) -> QaoaReport:
    """Run QAOA. If it `tunes`, any `angles` are where the search starts. If not, they are evaluated as they are."""
    layers = _checked_layers(layers, angles, tunes)
    unit = unit_of(given)
    problem = Problem(in_units(given, unit), _suits_rzz(settings.noise), variant)
    loop = Loop(settings._replace(progress=_progress_in_file_units(settings.progress, unit)))
    gates_per_layer = len(problem.terms) + problem.qubits + 1
    limits.GATES.check(layers * gates_per_layer, "this circuit")
    x = _checked_parameters(angles or ((), ()), problem, unit)
    with one_blas_thread():
        objective = objective_for(problem, layers, settings)
        if tunes:
            x = tune_angles(problem, objective, layers, x if angles else None, loop)
        estimate = last_sample = loop.estimate(objective, x)
        if not settings.shots and problem.is_enumerated:
            last_sample = _final_sample(problem, layers, x, loop)
            loop.total_shots += last_sample.shots
        cvar = None if variant.cvar is None else estimate.value * unit
        if cvar is not None:
            counts = estimate.counts
            estimate = Estimate(*problem.mean_of(counts)) if counts else Estimate(problem.mean_model(layers).value(x))
        noiseless = None if settings.noise is None else _noiseless_value(problem, layers, x)
    best = better_sample(loop.best_sample, last_sample.best_sample)
    optimum, ratio = _optimum_and_ratio(problem, estimate.value, unit)
    return QaoaReport(
        nodes=problem.nodes,
        expectation=estimate.value * unit,
        standard_error=estimate.error * unit if settings.has_standard_error else None,
        cvar=cvar,
        noiseless_expectation=None if noiseless is None else noiseless * unit,
        gammas=(x[:layers] / unit).tolist(),
        betas=x[layers:].tolist(),
        best=_described(problem, best.bits, unit) if best else None,
        optimum=optimum,
        ratio=ratio,
        evaluations=len(loop.history),
        format=given.format,
        optimiser=loop.optimiser.name if tunes else None,
        shots=settings.shots,
        total_shots=loop.total_shots,
        noisy=settings.noise is not None,
        seed=loop.seed,
        interrupted=loop.interrupted,
        circuit=problem.ansatz(layers).circuit_at(x),
        history=[value * unit for value in loop.history],
        sampled=_counts_by_value(problem, last_sample.counts, unit) if last_sample.counts else {},
    )


def _suits_rzz(noise: NoiseModel | None) -> bool:
    """Under noise RZZ stays only if a rule names it. Most devices lack it, and OpenQASM spells it with two CNOTs."""
    if isinstance(noise, NoiseRules):
        return any(RZZ.name in rule.after for rule in noise.gate_rules)
    return noise is None


def _final_sample(problem: Problem, layers: int, x: Array, loop: Loop) -> Estimate:
    if loop.settings.noise is None:
        return problem.sample(None, FINAL_SHOTS, x, loop.rng)
    shots = max(1, FINAL_SHOTS >> max(0, problem.qubits - _ALL_NOISY_SHOTS_UP_TO))
    return problem.sample(sampler_for(problem.ansatz(layers), loop.settings), shots, x, loop.rng)


def _noiseless_value(problem: Problem, layers: int, x: Array) -> float | None:
    """The exact expectation without noise. A circuit that gives shots may still be too wide for that."""
    try:
        return problem.mean_model(layers).value(x)
    except QimError:
        return None


def _checked_layers(layers: int | None, angles: _Angles | None, tunes: bool) -> int:
    """The number of layers, which by default is that of the angles, or 1. A search may start from fewer angles."""
    if not angles:
        return layers or 1
    gammas, betas = angles
    layers = layers or len(gammas) or len(betas) or 1
    fewest = 1 if tunes else layers
    if len(gammas) != len(betas) or not fewest <= len(gammas) <= layers:
        raise _ANGLES(gammas=plural(len(gammas), "gamma"), betas=plural(len(betas), "beta"), layers=layers)
    return layers


def _checked_parameters(angles: _Angles, problem: Problem, unit: float) -> Array:
    """The angles as one vector, in the problem's units. No phase that comes from them may overflow."""
    gammas, betas = angles
    x = np.array([*(gamma * unit for gamma in gammas), *betas], float)
    largest_eigenvalue = max(problem.total_weight, problem.qubits)  # a bound for the cost and the mixer
    if not all(math.isfinite(_LARGEST_MULTIPLE * angle * largest_eigenvalue) for angle in x.tolist()):
        raise _HUGE_ANGLE()
    return x


def _progress_in_file_units(progress: Progress | None, unit: float) -> Progress | None:
    if progress is None or unit == 1:
        return progress
    return lambda value: progress(f"{float(value) * unit:.6g}")


def _optimum_and_ratio(problem: Problem, expectation: float, unit: float) -> tuple[float | None, float | None]:
    """The approximation ratio means something only for a cut above 0, or a lowest value below 0."""
    optimum = problem.optimum()
    if optimum is None:
        return None, None
    reported = _in_file_units(optimum, problem, unit)
    has_ratio = problem.sign * reported < 0
    return reported, expectation / optimum if has_ratio else None


def _counts_by_value(problem: Problem, counts: Mapping[str, int], unit: float) -> Mapping[float, int]:
    values = (_in_file_units(value, problem, unit) for value in problem.values(list(counts)))
    return tallied(values, counts.values())


def _described(problem: Problem, bits: str, unit: float) -> Best:
    (value,) = problem.values([bits])
    side = [node for node, bit in zip(problem.nodes, bits, strict=True) if bit == "1"]
    return Best(bits, _in_file_units(value, problem, unit), side)


def _in_file_units(value: float, problem: Problem, unit: float) -> float:
    """A sum of weights in the file's own units, without the digits that depend on the order of addition."""
    largest_value = (problem.total_weight + abs(problem.constant)) * unit
    decimals = COST_DIGITS - int(np.log10(largest_value))
    return round(float(value) * unit, decimals) + 0.0  # the sum makes -0 into 0
