from typing import Annotated

from ...api.jobs.optimise import Goal, Optimised, optimise
from ...core.diagnostic import plural
from ..flags import Effort, EntryName, File, Flag, Json, Output, Settings, To, or_standard_output, settings_of
from ..rewrites import figures_table, print_rewrite
from ..terminal import Line, json_fields


def run(
    file: File,
    *,
    goal: Annotated[Goal, Flag("--goal", "What to make smallest.", "GOAL")] = "gates",
    effort: Effort = 2,
    to: To = None,
    output: Output = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Write the same circuit or program in fewer gates, over H, X, P and CNOT. Every step is verified.

    Example: qim optimise circuits/redundant.yaml
    """
    output = or_standard_output(output)
    report = optimise(file, goal=goal, effort=effort, to=to, output=output, set=settings_of(settings), entry=entry)
    fields = json_fields(report, "before", "after", "verified", "refused", "written")
    return print_rewrite(report.text, report.path, as_json, fields, _summary(report))


def _summary(report: Optimised) -> list[Line]:
    figures = {"before, as written": report.written, "before, lowered": report.before, "after": report.after}
    lines = figures_table(["gates", "depth", "CNOT", "T"], figures)
    if report.after.gates > report.written.gates:
        lines.append(["the result has more gates than were written, as it is over H, X, P and CNOT"])
    refused = f"; {plural(report.refused, 'step')} that could not be, left out" if report.refused else ""
    return [*lines, [f"verified{refused}"]]
