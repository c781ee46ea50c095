from collections import Counter
from typing import Annotated

from ...checker.check import CheckReport, check_source
from ...core.diagnostic import QimError, plural
from ..diagnostics import as_data, distinct, exit_code
from ..flags import USAGE, EntryName, Flag, Json, Settings, settings_of
from ..pipelines import Style, check_style, publish, summary_stream
from ..search import Paths, SkipOthers, sources
from ..terminal import Line, plain_data, print_json, show


def run(
    paths: Paths,
    *,
    strict: Annotated[bool, Flag("--strict", "Exit with 3 unless every definition is proved.")] = False,
    style: Style = "text",
    skip_others: SkipOthers = False,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Check circuits and programs against every rule, and graphs and Hamiltonians against their formats.

    Example: qim check circuits/teleport.yaml circuits/h2.yaml
    """
    check_style(style, as_json)
    reports = [
        CheckReport(each.diagnostics)
        if isinstance(each, QimError)
        else check_source(each, settings_of(settings), entry)
        for each in sources(paths, skip_others)
    ]
    if not reports and not skip_others:
        raise USAGE(problem="there is nothing to check in " + ", ".join(paths), remedy="name a file, or another folder")
    diagnostics = distinct(each for report in reports for each in report.diagnostics)
    definitions = [each for report in reports for each in report.definitions]
    verdicts = Counter(each.verdict for each in definitions)
    code = exit_code(diagnostics) or (3 if strict and verdicts["unknown"] else 0)
    if as_json:
        fields = {"diagnostics": list(map(as_data, diagnostics)), "definitions": list(map(plain_data, definitions))}
        print_json(fields, ok=not code)
    else:
        publish(diagnostics, style)
        errors = sum(each.severity == "error" for each in diagnostics)
        show([_summary(errors, len(reports), verdicts)], summary_stream(style))
    return code


def _summary(errors: int, files: int, verdicts: Counter[str]) -> Line:
    outcome = (plural(errors, "error"), "bold red") if errors else ("no errors", "bold green")
    tally = ", ".join(f"{verdicts[each]} {each}" for each in ("proved", "refuted", "unknown") if verdicts[each])
    return [outcome, f" in {plural(files, 'file')}", f"; definitions: {tally}" if tally else ""]
