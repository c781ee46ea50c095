"""The text of a report of `vqe`, as rows of a name and a value."""

from ..api.jobs.vqe import VqeReport
from ..api.spin import multiplet, multiplicity_of
from ..core.diagnostic import plural
from .tuning import plus_or_minus

# For each reason to stop: the reason in words, and what to try if the result is not good enough.
_STOPS = {
    "settled": ("the optimiser settled", "try `--restarts` or another `--ansatz`"),
    "gradient": (
        "the optimiser settled, and the pool's gradients are under the tolerance",
        "try a smaller `--gradient-tolerance`",
    ),
    "gain": (
        "the optimiser settled, and more operators gained next to nothing",
        "try a smaller `--gradient-tolerance`",
    ),
    "iterations": ("the optimiser's iterations ran out", "try more `--iterations`"),
    "parameters": ("the ansatz has as many parameters as it may", "try a larger `--max-parameters`"),
    "work": ("the limit on work was reached", "try a larger QIM_MAX_WORK"),
    "returned": ("your optimiser returned", "try another `--optimiser` or `--ansatz`"),
    "untuned": ("nothing was tuned", "leave out `--iterations 0`"),
    "interrupted": ("the run was interrupted", "`--start` goes on from a report"),
}
_ORIGINS = {
    "hartree-fock": "the Hartree-Fock state",
    "file": "the file's own",
    "lowest-diagonal": "the lowest basis state that was found of its symmetry",
    "excited": "a low basis state that was tried after the first, and led here",
    "start": "that of `--start`",
}


def vqe_rows(report: VqeReport, wanted: int, no_exact: bool) -> list[list[str]]:
    """The rows of a run that was asked for so many states."""
    rows = _energy_rows(report) if len(report.states) == 1 else _level_rows(report)
    if report.exact is None:
        rows.append(["exact", f"not computed: {_why_no_exact(report, no_exact)}"])
    rows += _verdict_rows(report, wanted)
    lowest, *others = report.states
    if not others and lowest.spin_squared is not None:
        rows.append(["spin", _spin(lowest.spin_squared) + (", without noise" if report.noisy else "")])
    for number, state in enumerate(report.states, 1):
        suffix = f" {number}" if others else ""
        size = f"{plural(len(state.parameters), 'parameter')}, {plural(state.cnots, 'CNOT')}"
        rows.append([f"ansatz{suffix}", f"{state.ansatz}, {size}"])
        if state.reference:
            origin = f", {_ORIGINS[state.reference_origin]}" if state.reference_origin else ""
            rows.append([f"reference{suffix}", state.reference + origin])
    return rows


def _energy_rows(report: VqeReport) -> list[list[str]]:
    rows = [["energy", f"{report.energy:.9f}{plus_or_minus(report.standard_error)}"]]
    if cause := _sampling_or_noise(report):
        rows.append([f"without {cause}", f"{report.circuit_energy:.9f}"])
    if report.exact is not None:
        rows += [["exact", f"{report.exact:.9f}"], ["error", f"{report.error:.2g}"]]
    return rows


def _level_rows(report: VqeReport) -> list[list[str]]:
    rows = []
    for index, state in enumerate(report.states):
        parts = [f"{state.energy:.9f}{plus_or_minus(state.standard_error)}"]
        if report.exact_energies:
            parts.append(f"exact {report.exact_energies[index]:.9f}")
        if state.spin_squared is not None:
            parts.append(_spin(state.spin_squared))
        rows.append([f"energy {index + 1}", "  ".join(parts)])
    return rows


def _sampling_or_noise(report: VqeReport) -> str | None:
    """What makes `energy` differ from `circuit_energy`, if anything does."""
    if report.noisy:
        return "noise"
    return "shots" if report.shots else None


def _why_no_exact(report: VqeReport, no_exact: bool) -> str:
    if no_exact:
        return "`--no-exact`"
    if report.interrupted:
        return "the run was interrupted"
    return "it needs far more work than the search, or too much memory; QIM_MAX_WORK allows more work"


def _verdict_rows(report: VqeReport, wanted: int) -> list[list[str]]:
    if len(report.states) < wanted:
        return [["converged", f"no: the search found {len(report.states)} of {plural(wanted, 'state')}"]]
    if report.exact_energies is None:
        return [["converged", f"{_verdict_with_no_exact(report)}; the accuracy is unknown"]]
    pairs = zip(report.states, report.exact_energies, strict=True)
    errors = [abs(state.circuit_energy - exact) for state, exact in pairs]
    error = max(errors)
    worst = report.states[errors.index(error)]
    reason, advice = _STOPS[worst.stopped]
    subject = "the error" if wanted == 1 else "the largest error"
    if cause := _sampling_or_noise(report):
        subject += f" without {cause}, {error:.2g},"
    if report.shots and worst.stopped == "iterations":
        advice += " or `--shots`"
    if report.accurate:
        verdict = f"yes: {subject} is within {report.tolerance:.2g}"
    else:
        verdict = f"no: {subject} is over {report.tolerance:.2g}; {advice}"
    return [["converged", verdict], ["stopped", reason]]


def _verdict_with_no_exact(report: VqeReport) -> str:
    state = next((state for state in report.states if not state.settled), report.states[0])
    reason, _ = _STOPS[state.stopped]
    if report.converged:
        return reason
    if not state.settled:
        return f"no: {reason}"
    if not report.meets_constraints:
        return f"no: {reason}, but the result has another spin, or its states overlap"
    return f"no: {reason}, but some basis state has less energy"


def _spin(spin_squared: float) -> str:
    multiplicity = multiplicity_of(spin_squared)
    return f"S^2 = {abs(spin_squared):.4f}, {multiplet(multiplicity) if multiplicity else 'a mixture of spins'}"
