import os
import sys
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import Annotated

from ...checker.check import CheckReport, check_source, is_ours
from ...core.diagnostic import QimError, plural
from ...read.source import read_source
from ..diagnostics import as_data, exit_code, rendered
from ..flags import USAGE, EntryName, Flag, Json, Settings, settings_of
from ..terminal import plain_data, print_json, show

_ENDINGS = (".yaml", ".yml", ".json", ".qasm")


def run(
    paths: Annotated[list[str], Flag("", "Files, or folders to search.", "PATH...")],
    *,
    strict: Annotated[bool, Flag("--strict", "Exit with 3 unless every definition is proved.")] = False,
    settings: Settings = None,
    entry: EntryName = None,
    as_json: Json = False,
) -> int:
    """Check circuits and programs against every rule, and graphs and Hamiltonians against their formats.

    Example: qim check circuits/teleport.yaml circuits/h2.yaml
    """
    reports = list(_reports(paths, settings_of(settings), entry))
    if not reports:
        raise USAGE(problem="there is nothing to check in " + ", ".join(paths), remedy="name a file, or another folder")
    unique = {
        (each.code, each.file, each.line, each.column, each.message): each for r in reports for each in r.diagnostics
    }
    diagnostics, definitions = list(unique.values()), [each for report in reports for each in report.definitions]
    verdicts = Counter(each.verdict for each in definitions)
    code = exit_code(diagnostics) or (3 if strict and verdicts["unknown"] else 0)
    if as_json:
        fields = {"diagnostics": list(map(as_data, diagnostics)), "definitions": list(map(plain_data, definitions))}
        print_json(fields, ok=not code)
        return code
    if diagnostics:
        show([*rendered(diagnostics), []], sys.stderr)
    errors = sum(each.severity == "error" for each in diagnostics)
    tally = ", ".join(f"{verdicts[each]} {each}" for each in ("proved", "refuted", "unknown") if verdicts[each])
    outcome = (plural(errors, "error"), "bold red") if errors else ("no errors", "bold green")
    show([[outcome, f" in {plural(len(reports), 'file')}", f"; definitions: {tally}" * bool(tally)]])
    return code


def _reports(paths: Sequence[str], settings: dict[str, str], entry: str | None) -> Iterator[CheckReport]:
    for path in dict.fromkeys(paths):
        searched = os.path.isdir(path)
        for file in _files_under(path) if searched else [path]:
            try:
                source = read_source(file)
            except QimError as error:
                yield CheckReport(error.diagnostics)
                continue
            if not searched or is_ours(source):
                yield check_source(source, settings, entry)


def _files_under(folder: str) -> Iterator[str]:
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(each for each in folders if not each.startswith(".") and each != "node_modules")
        paths = (os.path.join(parent, name) for name in sorted(names) if name.lower().endswith(_ENDINGS))
        yield from filter(os.path.isfile, paths)
