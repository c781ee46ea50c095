from typing import TYPE_CHECKING, Annotated, Literal, cast

from ...api.files.search import UnreadableFiles
from ...api.jobs.stats import StatsReport, stats
from ..flags import EntryName, Exclude, Flag, Json, Settings, SkipOthers, check_style, settings_of
from ..terminal import Line, plain_data, print_json, show, table

if TYPE_CHECKING:
    from ...api.baselines.report import FilesReport


def run(
    paths: Annotated[list[str], Flag("", "A circuit's file, - for standard input, or files and folders.", "PATH...")],
    *,
    baseline: Annotated[
        str | None, Flag("--baseline", "Compare with this report of --json, and exit with 1 if a count rose.", "REPORT")
    ] = None,
    exclude: Exclude = None,
    skip_others: SkipOthers = False,
    settings: Settings = None,
    entry: EntryName = None,
    style: Annotated[
        Literal["text", "markdown"], Flag("--format", "Print text, or a table for a pull request.", group="Output")
    ] = "text",
    as_json: Json = False,
) -> int | None:
    """Count the qubits, the gates and the depth: as written, and after lowering to H, P and CNOT.

    Several files, or a folder, give a row for each file.

    Example: qim stats circuits/qft.yaml --set n=10
    """
    check_style(style, as_json)
    is_one_path = len(paths) == 1 and (style == "text" or baseline is not None)  # a table needs the file's name
    try:
        report = stats(
            paths[0] if is_one_path else paths,
            baseline=baseline,
            exclude=exclude,
            skip_others=skip_others,
            set=settings_of(settings),
            entry=entry,
        )
    except UnreadableFiles as error:
        report = cast("FilesReport", error.report)
    if isinstance(report, StatsReport):
        _print_one(report, as_json)
        return None
    from ..stats_tables import print_files  # one file need not wait for this

    return print_files(report, style == "markdown", as_json)


def _print_one(report: StatsReport, as_json: bool) -> None:
    if as_json:
        print_json(plain_data(report))
        return
    show(_count_lines(report))
    if len(report.definitions) > 1:
        rows = [[name, f"{calls:,}", f"{gates:,}"] for name, calls, gates in report.definitions]
        show([[], *table([["definition", "calls", "own gates"], *rows], header=True, numbers=True)])


def _count_lines(report: StatsReport) -> list[Line]:
    """The figures as written and as lowered. They are one table, so that their columns line up."""
    depth = "depth, at most" if report.depth_is_bound else "depth"
    written = [("qubits", report.qubits)]
    if report.ancillas:
        written.append(("ancillas", report.ancillas))
    written += [(depth, report.depth), ("gates", report.gates)]
    written += [(f"  {name}", count) for name, count in report.counts.items()]
    if report.channels:
        written.append(("channels", sum(report.channels.values())))
        written += [(f"  {name}", count) for name, count in report.channels.items()]
    atomic = report.atomic
    lowered = [
        (depth, atomic.depth),
        ("gates", atomic.gates),
        ("  H", atomic.h),
        ("  CNOT", atomic.cnot),
        ("  P", atomic.p),
        ("    T", atomic.t),
        ("    rotations", atomic.rotations),
    ]
    lines = table([[name, f"{count:,}"] for name, count in written + lowered], numbers=True)
    return [*lines[: len(written)], [], [("lowered to H, P and CNOT:", "dim")], *lines[len(written) :]]
