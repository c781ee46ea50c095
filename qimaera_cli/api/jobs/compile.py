"""`compile`: a circuit or a program on a device's qubits and in its gates, with every step verified."""

from collections.abc import Sequence
from typing import Literal, get_args

from ...compiler import driver
from ...core.device import Device
from ...core.progress import Progress
from ...drawing.device import device_figure
from ..arguments import MOST_EFFORT, USAGE, Format, Path, choice, integer, is_path, optional_path, path_of
from ..circuits import Circuit, load_circuit
from ..devices import DeviceArgument, NativeArgument, device_of
from ..files.outputs import circuit_output
from ..files.plot import check_plot, write_plot
from ..initial_layout import checked_layout
from ..messages import printable
from ..project.finder import SettingsFinder
from ..reports import RewriteReport
from ..running import job, listener, note
from ..settings import Settings

Goal = Literal["two-qubit", "depth", "success"]


class Compilation(RewriteReport, driver.Compiled):
    """The compiled circuit or program as `output`, with its layouts and the figures `before` and `after`."""


@job
def compile(
    body: Circuit,
    device: DeviceArgument | None = None,
    *,
    native: NativeArgument | None = None,
    layout: str | Sequence[int] | None = None,
    goal: Goal = "two-qubit",
    effort: int = 2,
    plot: Path | None = None,
    to: Format | None = None,
    output: Path | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> Compilation:
    """Optimise, place, route and translate a circuit or a program for a device, as `qim compile` does.

    `device` is a file, a mapping with its keys, or a shape such as "line:5". By default it is that of the project's
    settings. Element k of a `layout` is the qubit that holds wire k.

    The report's `output` is a `Unitary` or a `Program`. One that is not `verified` is written to no file.

    >>> report = qim.compile(qim.gate("CZ"), "line:5", layout=[3, 4])
    >>> report.after.two_qubit, report.final_layout, report.verified
    (1, [3, 4], True)
    """
    choice(goal, "goal", get_args(Goal))
    effort = integer(effort, "effort", 1, MOST_EFFORT)
    plot = optional_path(plot, "plot")
    check_plot(plot)
    with circuit_output(output, to, plot=plot) as destination:
        target = _set_device(body, native) if device is None else device_of(device, native)
        loaded = load_circuit(body, "body", set, entry)
        start = None if layout is None else checked_layout(layout, loaded.body, target)
        if goal == "success" and target.errors is None:
            note("the device has no calibration, so the goal is the fewest two-qubit gates")
        progress = Progress("candidate")
        with listener().watching(progress):
            report = Compilation(*driver.compiled(loaded.body, target, start, goal, effort, progress.count))
        if not report.verified:
            note("the result could not be verified, so it is not written")
            return report
        if to is not None or output is not None:
            report.text = destination.write_circuit(report.output, loaded.free, target)
            report.path = destination.path
        if plot is not None:
            layouts = report.initial_layout, report.final_layout
            write_plot(device_figure(target, printable(target.name), report.output, *layouts), plot)
    return report


def _set_device(body: Circuit, native: NativeArgument | None) -> Device:
    """The device of the settings that hold for a circuit."""
    project = SettingsFinder().for_file(path_of(body, "body") if is_path(body) else None)
    if project.device is None:
        remedy = "give one, as in `--device line:5`, or set `device` in qim.toml"
        raise USAGE(problem="`compile` needs `--device`", remedy=remedy)
    device = project.read_device(native)
    note(f"{project.file} sets the device {project.device}")
    return device
