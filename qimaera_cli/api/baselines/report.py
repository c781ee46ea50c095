"""The report of `stats` on several files."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from ...core.diagnostic import Diagnostic, QimError, suggest
from ...transform.stats import Lowered, Share, Stats
from ..arguments import USAGE
from ..files.search import Search, SearchReport
from ..messages import distinct
from .comparison import Change, changes_since
from .counting import FileCounter, Uncounted
from .figures import Figures, figures_of
from .names import FileNames
from .saved import Baseline


class FileStats(NamedTuple):
    """The name of a `file`, with what its own report holds."""

    file: str
    qubits: int
    gates: int
    depth: int
    counts: dict[str, int]
    atomic: Lowered
    depth_is_bound: bool
    definitions: tuple[Share, ...]
    ancillas: int
    channels: dict[str, int]


class _Counts(NamedTuple):
    folder: str
    files: tuple[FileStats, ...]
    uncounted: tuple[Uncounted, ...]
    changes: tuple[Change, ...] | None
    diagnostics: tuple[Diagnostic, ...]


class FilesReport(SearchReport, _Counts):
    """The counts of several `files`, those that are `uncounted`, and with a baseline the `changes`."""

    @property
    def ok(self) -> bool:
        return not self.diagnostics and not self.files_that("rose") and not self.files_that("unknown")

    def files_that(self, status: str) -> list[str]:
        return [change.file for change in self.changes or () if change.status == status]


def count_files(
    search: Search, names: FileNames, settings: Mapping[str, object], entry: str | None, baseline: Baseline | None
) -> FilesReport:
    """The report on the files of a search. A wrong file adds its diagnostics, and the rest are still counted."""
    counter = FileCounter(settings, entry)
    counted: dict[str, Stats] = {}
    uncounted: list[Uncounted] = []
    errors: list[Diagnostic] = []
    for path, content in search:
        name = names.of(path)
        try:
            if isinstance(content, QimError):
                raise content
            result = counter.count(name, content)
        except QimError as error:
            errors += error.diagnostics
            result = Uncounted(name, "error", "it is over a limit" if error.codes == {"limit"} else "it has errors")
        if isinstance(result, Uncounted):
            uncounted.append(result)
        else:
            counted[name] = result
    for name in map(names.of, search.skipped_files):
        if baseline and baseline.files.get(name):  # or a circuit that is damaged enough would pass as removed
            uncounted.append(Uncounted(name, "error", "it no longer looks like one of qim's files"))
    if not errors:
        _refuse_unused(settings, counter.declared)
        if not counted and not (baseline and any(file.is_circuit for file in uncounted)):
            search.refuse_empty("there is nothing to count", _remedy(uncounted))
    return search.completed(compared(names, counted, uncounted, errors, baseline))


def _refuse_unused(settings: Mapping[str, object], declared: set[str]) -> None:
    for name in settings:
        if name not in declared:
            remedy = suggest(name, sorted(declared), "leave it out of `--set`")
            raise USAGE(problem=f"no file's entry has a parameter called `{name}`", remedy=remedy)


def _remedy(uncounted: Sequence[Uncounted]) -> str:
    circuits = [file for file in uncounted if file.reason != "no-circuit"]
    if not circuits:
        return "name a circuit, or another folder"
    return f"{circuits[0].file} is not counted, as {circuits[0].message}; see `--set` and `--entry`"


def compared(
    names: FileNames,
    counted: Mapping[str, Stats],
    uncounted: Sequence[Uncounted],
    errors: Sequence[Diagnostic],
    baseline: Baseline | None,
) -> FilesReport:
    """The report on these counts, with their changes since the baseline if there is one."""
    changes = None
    if baseline is not None:
        figures: dict[str, Figures | None] = {file.file: None for file in uncounted if file.is_circuit}
        figures |= {name: figures_of(stats) for name, stats in counted.items()}
        try:
            changes = changes_since(baseline, Baseline(figures, names.folder), names.was_passed_by)
        except QimError as error:
            raise QimError(*distinct(errors), *error.diagnostics) from None
    files = tuple(FileStats(name, *counted[name]) for name in sorted(counted))
    return FilesReport(names.folder, files, tuple(sorted(uncounted)), changes, distinct(errors))
