"""The figures of QAOA's report, from the angles that a search found or the user gave."""

from collections.abc import Mapping
from typing import NamedTuple

from ...core.diagnostic import QimError
from ...simulator.arrays import Array, tallied
from ..loop import Loop
from ..objective import Estimate, better_sample
from ..sampling import sampler_for
from .angle_search import Angles
from .outcomes import Distribution, Outcomes
from .problem import Problem
from .report import Best, Depth, Histograms, QaoaReport, Quality
from .starts import layers_of

_FINAL_SHOTS = 4096  # an exact run takes its best bit string from this many shots of the tuned state
_ALL_NOISY_SHOTS_UP_TO = 14  # qubits: a noisy shot needs its own state, so each further qubit halves their number


class _Assessed(NamedTuple):
    depth: Depth
    quality: Quality


def assess(problem: Problem, found: list[Angles], loop: Loop, format: str, tunes: bool) -> QaoaReport:
    """The report on the angles of each depth. With shots or noise, the probabilities come from one last sample."""
    settings, unit, last = loop.settings, problem.unit, found[-1]
    outcomes = Outcomes(problem)
    sample = last.estimate if settings.shots else _final_sample(problem, last.x, loop)
    counts = sample.counts if sample and (settings.shots or settings.noise is not None) else None
    shallower = [_assessed(outcomes, angles, outcomes.in_state(angles.x)).depth for angles in found[:-1]]
    distribution = outcomes.in_sample(counts) if counts else outcomes.in_state(last.x)
    depth, quality = _assessed(outcomes, last, distribution)
    best = better_sample(loop.best_sample, sample.best_sample if sample else None)
    optimum, worst = (None if end is None else outcomes.rounded(end) for end in (outcomes.optimum, outcomes.worst))
    mean_cost, standard_error = depth.expectation, None
    if counts:
        mean_cost, standard_error = (each * unit for each in problem.mean_of(counts))
    return QaoaReport(
        nodes=problem.nodes,
        maximised=problem.sign < 0,
        expectation=depth.expectation,
        standard_error=standard_error if settings.has_standard_error else None,
        cvar=depth.cvar,
        noiseless_expectation=None if settings.noise is None else _noiseless_mean(problem, last.x),
        gammas=depth.gammas,
        betas=depth.betas,
        best=_described(outcomes, best.bits) if best else None,
        optimum=optimum,
        worst=worst,
        ratio=depth.expectation / optimum if optimum and problem.sign * optimum < 0 else None,
        approximation_ratio=quality.approximation_ratio,
        probability_of_optimum=quality.probability_of_optimum,
        feasible=quality.feasible,
        feasible_expectation=quality.feasible_expectation,
        penalties=problem.penalties,
        mean_penalty=_mean_penalty(problem, mean_cost, distribution),
        sample_size=sum(counts.values()) if counts else None,
        guessing=_quality(outcomes, _guessed_mean(problem), outcomes.guess),
        reachable=outcomes.reachable,
        depths=(*shallower, depth),
        evaluations=len(loop.history),
        format=format,
        optimiser=loop.optimiser_name if tunes else None,
        shots=settings.shots,
        total_shots=loop.total_shots,
        noisy=settings.noise is not None,
        seed=loop.seed,
        interrupted=loop.interrupted,
        circuit=problem.ansatz(depth.p).circuit_at(last.x),
        history=[value * unit for value in loop.history],
        sampled=_counts_by_value(outcomes, sample.counts) if sample and sample.counts else {},
        histograms=Histograms(*(each.histogram() if each else {} for each in (distribution, outcomes.guess))),
    )


def _final_sample(problem: Problem, x: Array, loop: Loop) -> Estimate | None:
    """Shots of the tuned state, for a run that took none while it was tuned."""
    if not problem.is_enumerated:
        return None
    if loop.settings.noise is None:
        sampler, shots = None, _FINAL_SHOTS
    else:
        sampler = sampler_for(problem.ansatz(layers_of(x)), loop.settings)
        shots = max(1, _FINAL_SHOTS >> max(0, problem.qubits - _ALL_NOISY_SHOTS_UP_TO))
    loop.total_shots += shots
    return problem.sample(sampler, shots, x, loop.rng)


def _assessed(outcomes: Outcomes, angles: Angles, distribution: Distribution | None) -> _Assessed:
    problem, unit = outcomes.problem, outcomes.problem.unit
    gammas, betas = angles.x.reshape(2, -1)
    expectation = _mean(problem, angles) * unit
    quality = _quality(outcomes, expectation, distribution)
    depth = Depth(
        p=len(gammas),
        expectation=expectation,
        cvar=None if problem.variant.cvar is None else angles.estimate.value * unit,
        approximation_ratio=quality.approximation_ratio,
        probability_of_optimum=quality.probability_of_optimum,
        feasible=quality.feasible,
        gammas=(gammas / unit).tolist(),
        betas=betas.tolist(),
    )
    return _Assessed(depth, quality)


def _mean(problem: Problem, angles: Angles) -> float:
    """The cost's mean, which is the value that was tuned unless that was the CVaR."""
    x, estimate = angles
    if problem.variant.cvar is None:
        return estimate.value
    return problem.mean_of(estimate.counts)[0] if estimate.counts else problem.mean_model(layers_of(x)).value(x)


def _quality(outcomes: Outcomes, expectation: float | None, distribution: Distribution | None) -> Quality:
    probability = outcomes.probability_of_optimum(distribution) if distribution else None
    can_be_infeasible = outcomes.problem.penalties or (distribution and not distribution.is_feasible.all())
    if not can_be_infeasible:
        ratio = None if expectation is None else outcomes.ratio_of(expectation)
        return Quality(expectation, ratio, probability, 1.0, expectation)
    if not distribution:
        return Quality(expectation, None, None, None, None)
    feasible = distribution.probability_of(distribution.is_feasible)
    if not feasible:
        return Quality(expectation, None if outcomes.optimum is None else 0.0, probability, 0.0, None)
    mean = distribution.feasible_part().mean / feasible
    ratio = outcomes.ratio_of(mean)
    return Quality(expectation, None if ratio is None else feasible * ratio, probability, feasible, mean)


def _guessed_mean(problem: Problem) -> float:
    """The cost's mean over the bit strings that the run can reach. Over all of them, each Z term has a mean of 0."""
    varying = float(problem.state.cost.values.mean()) if problem.reachable else 0.0
    return (problem.constant + varying) * problem.unit


def _mean_penalty(problem: Problem, mean_cost: float, distribution: Distribution | None) -> float | None:
    if not problem.penalties:
        return 0.0
    return max(0.0, problem.sign * (mean_cost - distribution.mean)) if distribution else None


def _noiseless_mean(problem: Problem, x: Array) -> float | None:
    """The exact expectation without noise. A circuit that gives shots may still be too wide for that."""
    try:
        return problem.mean_model(layers_of(x)).value(x) * problem.unit
    except QimError:
        return None


def _counts_by_value(outcomes: Outcomes, counts: Mapping[str, int]) -> dict[float, int]:
    values, _ = outcomes.evaluated(list(counts))
    return tallied(map(outcomes.rounded, values), counts.values())


def _described(outcomes: Outcomes, bits: str) -> Best:
    problem = outcomes.problem
    (value,), (is_feasible,) = outcomes.evaluated([bits])
    own_bits = bits[: problem.variables]
    by_node = dict(zip(problem.nodes, map(int, own_bits), strict=False))
    return Best(
        bits=own_bits,
        value=outcomes.rounded(value),
        side=[node for node, bit in by_node.items() if bit],
        variables=problem.encoding.variables(bits) if problem.encoding else by_node,
        feasible=bool(is_feasible),
    )
