"""`check`: every rule of the language, and a verdict on each definition for all sizes."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

from ...checker import check as checker
from ...core.diagnostic import Diagnostic, Fault, Findings, QimError, Source, Span
from ..arguments import USAGE, Path, is_path, optional_text, switches
from ..files.search import Search, SearchReport, is_list_of_paths, paths_of
from ..messages import distinct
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

    strict = False

    @property
    def ok(self) -> bool:
        if any(diagnostic.severity == "error" for diagnostic in self.diagnostics):
            return False
        return not self.strict or all(definition.verdict != "unknown" for definition in self.definitions)


@job
def check(
    path: "Circuit | Iterable[Path]",
    *more: Path,
    strict: bool = False,
    device: "DeviceArgument | None" = None,
    native: "NativeArgument | None" = None,
    skip_others: bool = False,
    set: Settings | None = None,
    entry: str | None = None,
) -> CheckReport:
    """Check files, or search folders for them, as `qim check` does.

    What is wrong within a file goes into the report's `diagnostics`. Only a file that cannot be opened is raised as
    an error. With `strict`, the report is `ok` only if every definition is proved. A circuit in memory was checked as
    it was built, so it has no definitions. With a `device`, whose gates `native` may replace, each entry must also run
    on that device as it stands.

    >>> report = qim.check("circuits/wrong/never_measured.yaml")
    >>> report.ok, report.diagnostics[0].code, report.diagnostics[0].line
    (False, 'qubit-leaked', 3)
    """
    switches(strict=strict, skip_others=skip_others)
    settings, entry = checked_settings(set), optional_text(entry, "entry")
    target = _device(device, native)
    names_files = bool(more) or is_path(path) or is_list_of_paths(path)
    if not names_files:
        from ..circuits import load_circuit  # checking files should not wait for this

        body = load_circuit(path, "path", settings, entry).body
        if target is None:
            return CheckReport(())
        from ...verify.device_fit import misfits

        return CheckReport(tuple(misfits(body, target)))

    search = Search(paths_of(path, more), skip_others)
    by_file: list[tuple[str, Diagnostic]] = []
    definitions: list[checker.Verdict] = []
    for file, content in search:
        if isinstance(content, QimError):
            result = checker.CheckReport(content.diagnostics)
        else:
            result = checker.check_source(content, settings, entry)
            if target and result.ok and result.definitions:
                more_errors = _misfits(content, settings, entry or _main(result), target)
                result = result._replace(diagnostics=(*more_errors, *result.diagnostics))
        by_file += [(file, diagnostic) for diagnostic in result.diagnostics]
        definitions += result.definitions
    if not search.file_count:
        search.refuse_empty("there is nothing to check", "name a file, or another folder")

    report = CheckReport(distinct(diagnostic for _, diagnostic in by_file), tuple(definitions))
    report.strict = strict
    report.by_file = by_file
    return search.completed(report)


def _device(device: object, native: object) -> "Device | None":
    if device is None and native is not None:
        raise USAGE(problem="`--native` replaces the gates of a device, and none is given", remedy="add `--device`")
    if device is None:
        return None
    from ..devices import device_of

    return device_of(device, native)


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
