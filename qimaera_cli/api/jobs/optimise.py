"""`optimise`: the same circuit or program in fewer gates, with every step verified."""

from typing import Literal, get_args

from ...compiler.optimise import driver
from ...core.progress import Progress
from ...transform.stats import WrittenCounts, written_counts
from ..arguments import MOST_EFFORT, Format, Path, choice, integer
from ..circuits import Circuit, load_circuit
from ..files.outputs import circuit_output
from ..reports import RewriteReport
from ..running import job, listener, note
from ..settings import Settings

Goal = Literal["gates", "cnot", "t", "depth"]


class Optimised(RewriteReport, driver.Optimised):
    """The optimised circuit or program as `output`, with the figures `before` and `after`.

    Those count H, X, P and CNOT gates. `written` has the figures of the input before it is lowered to them.
    """

    written: WrittenCounts


@job
def optimise(
    body: Circuit,
    *,
    goal: Goal = "gates",
    effort: int = 2,
    to: Format | None = None,
    output: Path | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> Optimised:
    """Optimise a circuit or a program over H, X, P and CNOT, as `qim optimise` does.

    `goal` is "gates", "cnot", "t" or "depth". `effort` is 1, 2 or 3. The report's `output` is a `Unitary` or a
    `Program`. A result that could not be `verified` is written to no file.

    >>> report = qim.optimise(qim.power(qim.gate("T"), 2), goal="t")
    >>> report.before.t, report.after.t, report.verified
    (2, 0, True)
    """
    choice(goal, "goal", get_args(Goal))
    effort = integer(effort, "effort", 1, MOST_EFFORT)
    with circuit_output(output, to, rewriting=body) as destination:
        loaded = load_circuit(body, "body", set, entry)
        progress = Progress("candidate")
        with listener().watching(progress):
            report = Optimised(*driver.optimise(loaded.body, goal, effort, progress.count))
        report.written = written_counts(loaded.body)
        if not report.verified:
            note("the result could not be verified, so it is not written")
        elif to is not None or output is not None:
            report.text = destination.write_circuit(report.output, loaded.free)
            report.path = destination.path
    return report
