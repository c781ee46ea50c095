"""The text of `qim qaoa`'s report. Each figure stands beside what guessing gives, and says what it is of."""

import math
from collections.abc import Iterator, Mapping
from typing import TypeAlias

from ..api.jobs.qaoa import QaoaReport
from ..core.diagnostic import plural
from .tuning import plus_or_minus

_Row: TypeAlias = tuple[str, str]

_MOST_PENALTIES = 6  # with more constraints, only the range of their weights is shown
_NEARLY_SURE = 0.999


def qaoa_rows(report: QaoaReport, cvar_share: float | None, is_cut: bool, has_variables: bool) -> list[_Row]:
    rows = [*_mean_rows(report, cvar_share), *_chance_rows(report), *_best_rows(report, is_cut, has_variables)]
    rows += _depth_rows(report)
    for name, angles in (("gammas", report.gammas), ("betas", report.betas)):
        rows.append((name, ", ".join(f"{angle:.6g}" for angle in angles)))
    return rows


def _mean_rows(report: QaoaReport, cvar_share: float | None) -> Iterator[_Row]:
    """The expectation, what penalties and noise do to it, and its ratio."""
    guessing = report.guessing
    with_penalties = " with the penalties" if report.penalties else ""
    expectation = f"{report.expectation:.6f}{plus_or_minus(report.standard_error)}{with_penalties}"
    yield "expectation", _beside(expectation, _number(guessing.expectation))
    if report.noiseless_expectation is not None:
        yield "without noise", f"{report.noiseless_expectation:.6f}"
    if report.cvar is not None:
        yield "cvar", f"{report.cvar:.6f}, the mean of the best {_percent(cvar_share)} of the outcomes"
    if report.penalties:
        effect = "take off" if report.maximised else "add"
        mean = "" if report.mean_penalty is None else f"{effect} {report.mean_penalty:.6g} on average; "
        yield "penalties", mean + _weights(report.penalties)
        if report.feasible_expectation is not None:
            objective = f"{report.feasible_expectation:.6g} on average where feasible"
            yield "objective", _beside(objective, _number(guessing.feasible_expectation))
    if report.approximation_ratio is not None:
        ratio = _beside(_ratio(report.approximation_ratio), _ratio(guessing.approximation_ratio))
        yield "ratio", f"{ratio}, where {_scale_of_ratio(report)}"


def _scale_of_ratio(report: QaoaReport) -> str:
    scoring_nothing = [] if report.worst == report.optimum else [f"the worst value ({report.worst:.10g})"]
    if _can_be_infeasible(report):
        scoring_nothing.append("an infeasible shot")
    if not scoring_nothing:
        return "every bit string is optimal"
    return f"the optimum scores 1, and {' or '.join(scoring_nothing)} scores 0"


def _weights(penalties: Mapping[str, float]) -> str:
    least, most = min(penalties.values()), max(penalties.values())
    if least == most and len(penalties) > 1:
        return f"{len(penalties):,} constraints, each weighted {most:.6g}"
    if len(penalties) <= _MOST_PENALTIES:
        return "weighted " + ", ".join(f"{weight:.6g} for `{name}`" for name, weight in penalties.items())
    return f"{len(penalties):,} constraints, weighted {least:.6g} to {most:.6g}"


def _chance_rows(report: QaoaReport) -> Iterator[_Row]:
    """The optimum, the probabilities, and where they come from."""
    guessing = report.guessing
    reach = "" if report.reachable is None else f" of the {plural(report.reachable, 'bit string')} in the mixer's reach"
    if report.optimum is not None:
        yield "optimum", f"{report.optimum:.10g}{', the best' if reach else ''}{reach}"
        yield "P(optimum)", _beside(_percent(report.probability_of_optimum), _percent(guessing.probability_of_optimum))
    elif guessing.feasible != 0:
        yield "optimum", "unknown: too wide to list"
    else:
        yield "optimum", f"none: not one{reach or ' bit string'} is feasible"
        if reach:
            yield "", "try an `--initial` state that is feasible"
    if _can_be_infeasible(report):
        yield "P(feasible)", _beside(_percent(report.feasible), _percent(guessing.feasible))
    yield "a guess is", f"any{reach}, at random" if reach else "any bit string, at random"
    if report.sample_size:
        shots = plural(report.sample_size, "noisy shot" if report.noisy else "shot")
        if report.shots:
            yield "estimated", f"from the last {shots}, apart from the optimum and the guesses"
        else:
            figures = "the penalties, objective, ratio and probabilities" if report.penalties else "the probabilities"
            yield "estimated", f"{figures}, from {shots} with readout errors; the expectation is not sampled"


def _best_rows(report: QaoaReport, is_cut: bool, has_variables: bool) -> Iterator[_Row]:
    best = report.best
    if not best:
        return
    verdict = "" if not report.penalties else ", feasible" if best.feasible else ", but infeasible"
    samples = plural(report.total_shots, "sample")
    yield "best cut" if is_cut else "best value", f"{best.value:.10g}  ({best.bits}){verdict}, the best of {samples}"
    if (chance := report.guessing.probability_of_optimum) is not None:
        found = 1.0 if chance == 1 else -math.expm1(report.total_shots * math.log1p(-chance))
        how_often = f"over {_NEARLY_SURE:.1%}" if found > _NEARLY_SURE else _percent(found)
        yield "", f"as many guesses would find the optimum {how_often} of the time"
    if is_cut:
        other_side = [node for node, bit in zip(report.nodes, best.bits, strict=True) if bit == "0"]
        yield "one side", ", ".join(map(str, best.side))
        yield "other side", ", ".join(map(str, other_side))
    elif has_variables:
        yield "variables", ", ".join(f"{_variable(name)} = {value}" for name, value in best.variables.items())


def _variable(name: str | int) -> str:
    """A variable's name. One that is a number is written as an index, or `0 = 1` would read as an equation."""
    return f"x[{name}]" if isinstance(name, int) else name


def _depth_rows(report: QaoaReport) -> list[_Row]:
    """A table with a row for each depth, if there are several."""
    depths = report.depths
    if len(depths) == 1:
        return []
    columns = {"expectation": [f"{depth.expectation:.6f}" for depth in depths]}
    if report.cvar is not None:
        columns["cvar"] = [f"{depth.cvar:.6f}" for depth in depths]
    if report.optimum is not None:
        columns["ratio"] = [_ratio(depth.approximation_ratio) for depth in depths]
        columns["P(optimum)"] = [_percent(depth.probability_of_optimum) for depth in depths]
    if report.penalties and report.feasible is not None:
        columns["P(feasible)"] = [_percent(depth.feasible) for depth in depths]
    aligned = [_right_aligned([title, *cells]) for title, cells in columns.items()]
    names = ["by depth", *(f"  p = {depth.p}" for depth in depths)]
    return [(name, "  ".join(cells)) for name, *cells in zip(names, *aligned, strict=True)]


def _right_aligned(cells: list[str]) -> list[str]:
    width = max(map(len, cells))
    return [cell.rjust(width) for cell in cells]


def _can_be_infeasible(report: QaoaReport) -> bool:
    """Whether there are constraints, or noise can break the one that the mixer keeps."""
    return bool(report.penalties) or (report.noisy and report.reachable is not None)


def _beside(figure: str, guessed: str) -> str:
    return f"{figure}  (guessing: {guessed})"


def _number(value: float | None) -> str:
    return "unknown" if value is None else f"{value:.6g}"


def _ratio(ratio: float | None) -> str:
    return "unknown" if ratio is None else f"{ratio:.4f}"


def _percent(probability: float | None) -> str:
    return "unknown" if probability is None else f"{100 * probability:.4g}%"
