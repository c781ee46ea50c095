"""`check`: every rule of the language, and a verdict on each definition for all sizes."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING

from ...checker import check as checker
from ...core.diagnostic import Diagnostic, Fault, Findings, QimError, Source, Span
from ..arguments import Path, is_path, optional_text, switches
from ..files.search import Search, SearchReport, is_list_of_paths, paths_of, refuse_exclusions
from ..messages import distinct
from ..project.demands import Demands
from ..project.finder import SettingsFinder
from ..project.settings import SETTINGS_FILES
from ..running import job
from ..settings import Settings, checked_settings

if TYPE_CHECKING:
    from ...core.device import Device
    from ..circuits import Circuit
    from ..devices import DeviceArgument, NativeArgument

_LIBRARY = Fault(
    "missing-value", "this is a library, so nothing is checked against the device", "choose with `--entry`"
)


class CheckReport(SearchReport, checker.CheckReport):
    """The `diagnostics` of some files, and their `definitions`, each with its `file`, `name` and `verdict`."""

    strict_files: Collection[str] = ()  # those in which every definition must be proved
    _not_shown = (*SearchReport._not_shown, "strict_files")

    @property
    def ok(self) -> bool:
        if any(diagnostic.severity == "error" for diagnostic in self.diagnostics):
            return False
        return not any(verdict == "unknown" and file in self.strict_files for file, _, verdict in self.definitions)


@job
def check(
    path: "Circuit | Iterable[Path]",
    *more: Path,
    strict: bool | None = None,
    no_strict: bool = False,
    device: "DeviceArgument | None" = None,
    no_device: bool = False,
    native: "NativeArgument | None" = None,
    exclude: str | Sequence[str] | None = None,
    skip_others: bool = False,
    set: Settings | None = None,
    entry: str | None = None,
) -> CheckReport:
    """Check files, or search folders for them, as `qim check` does.

    What is wrong within a file goes into the report's `diagnostics`. Only a file that cannot be opened is raised as
    an error. With `strict`, the report is `ok` only if every definition is proved. A circuit in memory was checked as
    it was built, so it has no definitions. With a `device`, whose gates `native` may replace, each entry must also run
    on that device as it stands. Unless they are given or turned off, both come from the project's settings.

    >>> report = qim.check("circuits/wrong/never_measured.yaml")
    >>> report.ok, report.diagnostics[0].code, report.diagnostics[0].line
    (False, 'qubit-leaked', 3)
    """
    switches(skip_others=skip_others)
    settings, entry = checked_settings(set), optional_text(entry, "entry")
    demands = Demands(strict, no_strict, device, no_device, native)
    names_files = bool(more) or is_path(path) or is_list_of_paths(path)
    if not names_files:
        from ..circuits import load_circuit  # checking files should not wait for this

        refuse_exclusions(exclude)
        body = load_circuit(path, "path", settings, entry).body
        target = demands.device(SettingsFinder().for_file(None))
        if target is None:
            return CheckReport(())
        from ...verify.device_fit import misfits

        return CheckReport(tuple(misfits(body, target)))

    search = Search(paths_of(path, more), skip_others, exclude)
    by_file: list[tuple[str, Diagnostic]] = []
    definitions: list[checker.Verdict] = []
    strict_files: list[str] = []
    for file, content in search:
        if isinstance(content, QimError):
            result = checker.CheckReport(content.diagnostics)
        elif os.path.basename(file) in SETTINGS_FILES:
            result = _check_settings(file)
        else:
            project = search.settings.for_file(content.path)
            result = check_file(content, settings, entry, demands.device(project))
            if demands.is_strict(project):
                strict_files += [definition.file for definition in result.definitions]
        by_file += [(file, diagnostic) for diagnostic in result.diagnostics]
        definitions += result.definitions
    if not search.file_count:
        search.refuse_empty("there is nothing to check", "name a file, or another folder")

    report = CheckReport(distinct(diagnostic for _, diagnostic in by_file), tuple(definitions))
    report.strict_files = frozenset(strict_files)
    report.by_file = by_file
    return search.completed(report)


def check_file(
    source: Source, settings: Mapping[str, object], entry: str | None, device: "Device | None", prove: bool = True
) -> checker.CheckReport:
    result = checker.check_source(source, settings, entry, prove)
    if device and result.ok and result.definitions:
        more_errors = _misfits(source, settings, entry or _main(result), device)
        return result._replace(diagnostics=(*more_errors, *result.diagnostics))
    return result


def _check_settings(path: str) -> checker.CheckReport:
    from ..project.settings_file import read_settings

    try:
        project = read_settings(path)
        if project and project.device:
            project.read_device()
    except QimError as error:
        return checker.CheckReport(error.diagnostics)
    return checker.CheckReport(())


def _main(result: checker.CheckReport) -> str | None:
    """The name of a file's own entry, unless it is a library."""
    return "main" if any(definition.name == "main" for definition in result.definitions) else None


def _misfits(source: Source, settings: Mapping[str, object], entry: str | None, device: "Device") -> list[Diagnostic]:
    """What keeps the entry of a valid file from running on a device."""
    from ...verify.device_fit import misfits
    from ..loading import load_located

    if entry is None:
        findings = Findings()
        findings.warn(_LIBRARY(Span(source, 0, 0)))
        return findings.warnings
    try:
        loaded = load_located(source, settings, entry)
        assert loaded.defined
        expression = loaded.defined.definition.unitary
        return misfits(loaded.body, device, expression.span if expression else loaded.span)
    except QimError as error:
        return list(error.at(Span(source, 0, 0)).diagnostics)
