from collections import Counter
from typing import Annotated, cast

from ...api.files.search import UnreadableFiles, skipped_remark
from ...api.jobs.check import CheckReport, check
from ...core.diagnostic import QimError, plural
from ..ci_formats import Style, print_diagnostics, stopped_by, summary_stream
from ..diagnostics import as_data
from ..exit_codes import FINE, NO_ANSWER, exit_code
from ..flags import (
    Device,
    EntryName,
    Exclude,
    Flag,
    Json,
    Native,
    Paths,
    Settings,
    SkipOthers,
    check_style,
    settings_of,
)
from ..terminal import Line, json_fields, print_json, show


def run(
    paths: Paths,
    *,
    strict: Annotated[bool | None, Flag("--strict", "Exit with 3 unless every definition is proved.")] = None,
    no_strict: Annotated[bool, Flag("--no-strict", "Do without the `strict` of the settings.")] = False,
    device: Device = None,
    no_device: Annotated[bool, Flag("--no-device", "Do without the `device` of the settings.")] = False,
    native: Native = None,
    exclude: Exclude = None,
    style: Style = "text",
    skip_others: SkipOthers = False,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Check circuits and programs against every rule, and qim's other files against their formats.

    With --device, each circuit or program must also run on that device as it stands.

    Example: qim check circuits/teleport.yaml circuits/h2.yaml
    """
    check_style(style, as_json)
    try:
        report = check(
            paths,
            strict=strict,
            no_strict=no_strict,
            device=device,
            no_device=no_device,
            native=native,
            exclude=exclude,
            skip_others=skip_others,
            set=settings_of(settings),
            entry=entry,
        )
    except UnreadableFiles as error:
        report = cast(CheckReport, error.report)
    except QimError as error:
        return stopped_by(error, style)
    if as_json:
        fields = json_fields(report, "definitions", "skipped", "skipped_files")
        print_json({"diagnostics": list(map(as_data, report.diagnostics)), **fields}, report.ok)
    else:
        print_diagnostics(report.by_file, style)
        show([_summary(report)], summary_stream(style))
    if report.ok:
        return FINE
    return exit_code(report.diagnostics) or NO_ANSWER  # with no error, only `--strict` can have failed


def _summary(report: CheckReport) -> Line:
    errors = sum(diagnostic.severity == "error" for diagnostic in report.diagnostics)
    verdicts = Counter(definition.verdict for definition in report.definitions)
    tally = ", ".join(f"{verdicts[name]} {name}" for name in ("proved", "refuted", "unknown") if verdicts[name])
    return [
        (plural(errors, "error"), "bold red") if errors else ("no errors", "bold green"),
        f" in {plural(report.file_count, 'file')}",
        f"; definitions: {tally}" if tally else "",
        skipped_remark(report.skipped),
    ]
