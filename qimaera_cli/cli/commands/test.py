from collections.abc import Sequence
from typing import Annotated, TextIO, cast

from ...api.files.search import UnreadableFiles, skipped_remark
from ...api.jobs.test import TestReport, test
from ...api.running import listening
from ...api.testing.outcomes import Outcome
from ...core.diagnostic import QimError
from ..ci_formats import Style, print_diagnostics, stopped_by, summary_stream
from ..diagnostics import as_data
from ..exit_codes import BAD_INPUT, BAD_USAGE, FINE, NO_ANSWER, exit_code
from ..flags import Exclude, Flag, Json, Paths, SkipOthers, check_style
from ..listener import TerminalListener
from ..terminal import Line, json_fields, print_json, show


def run(
    paths: Paths,
    *,
    k: Annotated[
        str | None, Flag("-k", "Run only the tests whose names hold this. Join texts with and, or and not.", "TEXT")
    ] = None,
    junit: Annotated[str | None, Flag("--junit", "Also write the results as JUnit XML.", "PATH")] = None,
    style: Style = "text",
    exclude: Exclude = None,
    skip_others: SkipOthers = False,
    as_json: Json = False,
) -> int:
    """Run the `tests` in files. They use no sampling, so they never fail by chance.

    Example: qim test circuits/bell.yaml circuits/teleport.yaml
    """
    check_style(style, as_json)
    stream = summary_stream(style)
    try:
        with listening(TerminalListener() if as_json else _TestListener(stream)):
            report = test(paths, k=k, junit=junit, exclude=exclude, skip_others=skip_others)
    except UnreadableFiles as error:
        report = cast(TestReport, error.report)
    except QimError as error:
        return stopped_by(error, style)
    if as_json:
        print_json(_json_report(report), report.ok)
    else:
        show([[]], stream)
        print_diagnostics(report.by_file, style)
        show([_summary(report)], stream)
    return _exit_code(report)


class _TestListener(TerminalListener):
    """A listener that prints a line as each test ends, so that a pipeline's log shows which test is slow."""

    def __init__(self, stream: TextIO) -> None:
        self.stream = stream

    def tested(self, outcomes: Sequence[Outcome]) -> None:
        failed = sum(not outcome.ok for outcome in outcomes)
        mark = ("FAIL  ", "bold red") if failed else ("ok    ", "green")
        first = outcomes[0]
        share = f"{failed:,} of " if failed else ""
        name = first.name if len(outcomes) == 1 else f"{first.title} ({share}{len(outcomes):,} combinations)"
        show([[mark, f"{first.file}: {name}"]], self.stream)
        self.stream.flush()


def _json_report(report: TestReport) -> dict[str, object]:
    return {
        **json_fields(report, "passed", "failed"),
        "tests": [json_fields(outcome, "file", "name", "line", "ok", "message") for outcome in report.tests],
        "diagnostics": list(map(as_data, report.diagnostics)),
        **json_fields(report, "skipped", "skipped_files"),
    }


def _summary(report: TestReport) -> Line:
    failed = f", {report.failed:,} failed" if report.failed else ""
    return [(f"{report.passed:,} passed", "bold green"), (failed, "bold red"), skipped_remark(report.skipped)]


def _exit_code(report: TestReport) -> int:
    """The exit code of `qim test`.

    A test's own bad `set` or `input` is a fault of its file, and no misuse of the command.
    """
    if any(diagnostic.code == "unreadable" for diagnostic in report.diagnostics):
        return BAD_USAGE
    if exit_code(report.diagnostics) == NO_ANSWER:
        return NO_ANSWER
    return FINE if report.ok else BAD_INPUT
