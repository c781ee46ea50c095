"""The reports of `simulate`, as JSON and as lines for the terminal."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, assert_never

import numpy as np
from numpy.typing import NDArray

from ..api.simulations import Branches, Counts, Distribution, Expectation, Matrix, Run, Simulation, State, Sweep
from ..core.diagnostic import plural
from .charts import amplitude_lines, bit_names, histogram, matrix_lines, named_amplitude_lines
from .terminal import Line, has_unicode, plain_data, table

if TYPE_CHECKING:
    from ..api.simulations import Branch

_LEAST_UNRESOLVED = 1e-12  # a smaller probability is not worth a remark
_DIAMETER = 2  # no two states are further apart than this, whatever the bound on truncation says
_MOST_BRANCHES = 16
_LONGEST_VALUE = 72  # characters


def json_report(report: Simulation) -> dict[str, Any]:
    match report:
        case State():
            return {"amplitudes": dict(zip(report.amplitudes, _as_pairs(report.values), strict=True))}
        case Matrix():
            return {"matrix": _as_pairs(report.matrix)}
        case Counts() | Distribution() | Expectation():
            return report._asdict()
        case Branches():
            return report._asdict() | {"branches": list(map(_json_branch, report.branches))}
        case Sweep():
            return report._asdict() | {"sweep": [{"set": run.set, **json_report(run)} for run in report.sweep]}
        case _:
            assert_never(report)


def _json_branch(branch: "Branch") -> Any:
    pairs = _as_pairs(np.array(list(branch.amplitudes.values())))
    return plain_data(branch) | {"amplitudes": dict(zip(branch.amplitudes, pairs, strict=True))}


def _as_pairs(values: NDArray[Any]) -> Any:
    """Complex numbers as `[re, im]`. Adding zero turns -0.0 into 0.0."""
    return (np.stack([values.real, values.imag], axis=-1) + 0.0).tolist()


def report_lines(report: Simulation) -> list[Line]:
    match report:
        case Counts():
            return histogram(report.bits, report.counts, report.shots) + _footer([report], report.seed)
        case Distribution():
            return histogram(report.bits, report.probabilities, None) + _footer([report], None)
        case State():
            return amplitude_lines(report)
        case Matrix():
            return matrix_lines(report.matrix)
        case Expectation():
            return _expectation_lines(report) + _footer([report], report.seed)
        case Branches():
            return _branches_lines(report) + _footer([report], report.seed)
        case Sweep():
            return _sweep_lines(report)
        case _:
            assert_never(report)


def _expectation_lines(report: Expectation) -> list[Line]:
    names = report.observables if len(report.observables) > 1 else ["expectation"]
    if report.standard_errors:
        texts = list(map(_with_error, report.expectations, report.standard_errors))
    else:
        texts = [f"{value:.12g}" for value in report.expectations]
    if any(text.startswith("-") for text in texts):
        texts = [text if text.startswith("-") else f" {text}" for text in texts]
    return table(list(zip(names, texts, strict=True)))


def _with_error(value: float, error: float) -> str:
    return f"{value:.6g} {_plus_or_minus()} {error:.2g}"


def _plus_or_minus() -> str:
    return "±" if has_unicode() else "+/-"


def _branches_lines(report: Branches) -> list[Line]:
    """The likeliest branches. The values that they all share are given once, above them."""
    branches, line = report.branches, report.line
    if not branches:
        return [[f"no {'shot' if report.shots else 'branch'} reaches line {line}"]]
    first = branches[0].values
    shared = {name: first[name] for name in first if all(other.values.get(name) == first[name] for other in branches)}
    count = plural(len(branches), "branch")
    chance = f"{report.reached:.6g}"
    total = "" if chance == "1" else f", with probability {chance} in all"
    lines: list[Line] = [[(f"before line {line}", "bold"), f": {count}{total}", _values_text(shared)]]
    for branch in branches[:_MOST_BRANCHES]:
        if len(branches) > 1:
            own = {name: value for name, value in branch.values.items() if name not in shared}
            lines += [[], [(f"probability {branch.probability:.6g}", "bold"), _values_text(own)]]
        calls = [f"in {name}" + (f", called on line {site}" if site else "") for name, site in reversed(branch.calls)]
        lines += [[("; ".join(calls), "dim")]] if calls else []
        lines += named_amplitude_lines(branch.qubits, branch.amplitudes)
    if rest := branches[_MOST_BRANCHES:]:
        more = f"... and {len(rest):,} more, with probability {sum(branch.probability for branch in rest):.6g} in all"
        lines += [[], [(f"{more}; `--json` lists them all", "dim")]]
    return lines


def _values_text(values: Mapping[str, object]) -> str:
    texts = (f"{value:.6g}" if isinstance(value, float) else str(value) for value in values.values())
    short = (text if len(text) <= _LONGEST_VALUE else f"{text[:_LONGEST_VALUE]}..." for text in texts)
    return "".join(f"  {name}={text}" for name, text in zip(values, short, strict=True))


def _sweep_lines(report: Sweep) -> list[Line]:
    """A table with a row for each point, or else each point's own report in turn."""
    from ..api.curves import curves_of

    runs = report.sweep
    columns = [[name, *_swept_texts([run.set[name] for run in runs])] for name in runs[0].set]
    found = curves_of(runs)
    outcomes = {run.bits for run in runs if isinstance(run, Counts | Distribution)}
    if found is None or len(set(map(len, outcomes))) > 1:  # outcomes of different lengths share no column
        lines: list[Line] = []
        for point, run in enumerate(runs, 1):
            heading = "  ".join(f"{column[0]}={column[point]}" for column in columns)
            lines += [[], [(heading, "bold underline")], *report_lines(run)]
        return lines[1:]
    for name, values, errors in found.curves:
        cells = [f"{round(value, 6) + 0.0:.{4 if errors else 6}f}" for value in values]
        if errors and found.quantity == "expectation":
            cells = [f"{cell} {_plus_or_minus()} {error:.4f}" for cell, error in zip(cells, errors, strict=True)]
        columns.append([name, *cells])
    lines = [[(f"{found.quantity}, by bits: {bit_names(bits) or 'none'}", "dim")] for bits in sorted(outcomes)[:1]]
    lines += table(list(zip(*columns, strict=True)), header=True, numbers=True)
    if found.left_out:
        lines.append([(f"... and {plural(found.left_out, 'more outcome')}; `--json` lists them all", "dim")])
    return lines + _footer(runs, report.seed)


def _swept_texts(values: Sequence[float]) -> list[str]:
    """A parameter's values, as multiples of pi if they all are."""
    from ..api.curves import in_pis, pi_text

    multiples = [multiple for multiple in map(in_pis, values) if multiple is not None]
    if len(multiples) == len(values):
        return list(map(pi_text, multiples))
    return [str(value) if isinstance(value, int) else f"{value:.10g}" for value in values]


def _footer(runs: Sequence[Run], seed: int | None) -> list[Line]:
    """How some runs were sampled, and the most that any of them left out."""

    def known(key: str) -> list[Any]:
        return [value for run in runs if (value := getattr(run, key, None)) is not None]

    facts = []
    if shots := known("shots"):
        each = " for each group of commuting terms" if isinstance(runs[0], Expectation) else ""
        engines = " or ".join(dict.fromkeys(known("engine")))
        facts += [plural(shots[0], "shot") + each, f"seed {seed}", f"{engines} engine"]
    if (unresolved := max(known("unresolved"), default=0)) >= _LEAST_UNRESOLVED:
        facts.append(f"unresolved: {unresolved:.3g}, in loops that were cut short")
    if kept_norms := known("kept_norm"):
        facts.append(f"dropping terms changed it by at most {max(known('truncation')):.3g}")
        facts.append(f"and kept {min(kept_norms):.6g} of the observable's 2-norm")
    elif truncations := known("truncation"):
        facts.append(f"cutting bonds moved the state by at most {min(max(truncations), _DIAMETER):.2g}")
    return [[(", ".join(facts), "dim")]] if facts else []
