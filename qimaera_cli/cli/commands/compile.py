from typing import Annotated

from ...api.jobs.compile import Compilation, Goal, compile
from ..flags import (
    Device,
    Effort,
    EntryName,
    File,
    Flag,
    Json,
    Native,
    Output,
    Settings,
    To,
    or_standard_output,
    settings_of,
)
from ..rewrites import figures_table, print_rewrite
from ..terminal import Line, json_fields, table


def run(
    file: File,
    *,
    device: Device = None,
    native: Native = None,
    layout: Annotated[str | None, Flag("--layout", "Start the wires on these qubits, such as 3,4,5.", "LIST")] = None,
    goal: Annotated[
        Goal,
        Flag("--goal", "Aim at the fewest two-qubit gates, the least depth, or the best chance of success.", "GOAL"),
    ] = "two-qubit",
    effort: Effort = 2,
    plot: Annotated[
        str | None, Flag("--plot", "Draw the device and the layouts: .png, .svg or .pdf.", "PATH", group="Output")
    ] = None,
    to: To = None,
    output: Output = None,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Write a circuit or a program on a device's qubits, with its couplings and its gates. Every step is verified.

    Example: qim compile circuits/qft.yaml --device grid:2x3 --to qasm3
    """
    report = compile(
        file,
        device,
        native=native,
        layout=layout,
        goal=goal,
        effort=effort,
        plot=plot,
        to=to,
        output=or_standard_output(output),
        set=settings_of(settings),
        entry=entry,
    )
    fields = json_fields(report, "before", "after", "initial_layout", "final_layout", "verified", "success", "epsilon")
    return print_rewrite(report.text, report.path, as_json, fields, _summary(report))


def _summary(report: Compilation) -> list[Line]:
    figures = {"before": report.before, "after": report.after}
    layouts = [
        ["initial layout", ",".join(map(str, report.initial_layout))],
        ["final layout", ",".join(map(str, report.final_layout))],
    ]
    lines = [*figures_table(["gates", "depth", "two-qubit", "two-qubit depth"], figures), *table(layouts)]
    if report.success is not None:
        lines.append([f"the chance of success is about {report.success:.3g}"])
    verdict = "verified" if report.epsilon is None else f"verified, with rotations approximated to {report.epsilon:g}"
    return [*lines, [verdict]]
