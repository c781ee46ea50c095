"""The flags and the output that `qaoa` and `vqe` share."""

from collections.abc import Sequence
from typing import Annotated

from ..api.arguments import MOST_SHOTS, NO_FILE
from ..api.jobs import tuning
from ..api.jobs.qaoa import QaoaReport
from ..api.jobs.vqe import VqeReport
from ..core.diagnostic import plural
from .exit_codes import FINE, INTERRUPTED
from .flags import Flag
from .terminal import json_fields, print_json, print_note, print_output, show, table

Optimiser = Annotated[
    str | None,
    Flag(
        "--optimiser --optimizer",
        "lbfgs (the default), spsa (the default with --shots), cobyla, random or your module:function.",
        "NAME",
        group="The search",
    ),
]
Iterations = Annotated[
    int | None,
    Flag(
        "--iterations",
        "The most steps that the optimiser may take. 0 evaluates the start.",
        "N",
        least=0,
        group="The search",
    ),
]
Restarts = Annotated[
    int | None,
    Flag(
        "--restarts",
        "Tune from this many starts, and keep the best.",
        "N",
        least=1,
        most=tuning.MOST_RESTARTS,
        group="The search",
    ),
]
Start = Annotated[
    str | None, Flag("--start", "Start from the result in a report that --json printed.", "FILE", group="The search")
]
Shots = Annotated[
    int | None,
    Flag(
        "--shots",
        "Estimate each value from samples, as a device must.",
        "N",
        least=1,
        most=MOST_SHOTS,
        group="How it runs",
    ),
]
Engine = Annotated[
    tuning.EngineName, Flag("--backend", "The engine that takes the shots.", "ENGINE", group="How it runs")
]
Plot = Annotated[str | None, Flag("--plot", "Draw the run in this .png, .svg or .pdf file.", "PATH", group="Output")]

_NOT_IN_JSON = ("circuit", "circuits", "sampled", "histograms")


def print_report(
    report: QaoaReport | VqeReport, rows: Sequence[Sequence[str]], output: str | None, as_json: bool
) -> int:
    """Print a run's report, with the rows that are particular to its command, and return the exit code."""
    fields = json_fields(report, *(key for key in report._fields if key not in _NOT_IN_JSON))
    if report.interrupted:
        print_note("interrupted: this is the best result so far")
    if report.output is not None:
        print_output(report.output, report.path, as_json, fields)
    elif as_json:
        print_json(fields)
    if not as_json and output != NO_FILE:
        shots = f"{plural(report.shots, 'shot')} each, {report.total_shots:,} in all" if report.shots else None
        facts = filter(None, [f"{report.evaluations:,}", report.optimiser, shots, f"seed {report.seed}"])
        show(table([*rows, ["evaluations", ", ".join(facts)], ["read as", report.format]]))
    return INTERRUPTED if report.interrupted else FINE


def plus_or_minus(standard_error: float | None) -> str:
    return "" if standard_error is None else f" +/- {standard_error:.2g}"
