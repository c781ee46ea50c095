"""The files that `check`, `test` and `stats` are given, or find in folders."""

import os
from collections.abc import Iterable, Iterator, Sequence
from typing import ClassVar, TypeGuard, TypeVar

from ...core.diagnostic import Diagnostic, QimError, Source, first_few, plural
from ...documents.source import ENDINGS, from_text, read_source, unreadable
from ..arguments import USAGE, bad_argument, path_of
from ..project.exclusions import Exclusions
from ..project.finder import SettingsFinder
from ..reports import Report
from ..running import note

_NOT_SEARCHED = ("node_modules", "site-packages")
_MOST_NAMED = 5  # paths, in a message
_EDITOR_LOCK = ".#"  # Emacs marks a file that is being edited with a link to nowhere


class SearchReport(Report):
    """The report of a job that searches folders. `skipped_files` names the files that belong to other tools."""

    skipped_files: Sequence[str] = ()
    by_file: Sequence[tuple[str, Diagnostic]] = ()  # each diagnostic, with the file whose check or test gave it
    file_count = 0
    _not_shown: ClassVar[tuple[str, ...]] = ("by_file", "file_count", "skipped_files")

    @property
    def skipped(self) -> int:
        return len(self.skipped_files)


R = TypeVar("R", bound=SearchReport)


class UnreadableFiles(QimError):
    """Some files could not be opened. `report` has these errors too, with the results of the other files."""

    report: SearchReport


def skipped_remark(count: int) -> str:
    """The words that end a summary, if any files were skipped."""
    return f"; {plural(count, 'other file')} skipped" if count else ""


def is_list_of_paths(value: object) -> TypeGuard[Iterable[object]]:
    """Whether it is a list, or an iterator such as `Path.glob` gives. A `Program` is a tuple, but is no such list."""
    return type(value) in (list, tuple) or isinstance(value, Iterator)


def paths_of(path: object, more: Sequence[object]) -> list[str]:
    """The paths of a job that takes several, either one by one or in a list."""
    paths = [*path, *more] if is_list_of_paths(path) else [path, *more]
    if not paths:
        raise bad_argument("path", "a path, or a list of at least one", path)
    return [path_of(value, "path") for value in paths]


def refuse_exclusions(exclude: object) -> None:
    """Refuse the keyword `exclude` where a job has a circuit in memory."""
    if exclude is not None:
        raise USAGE(problem="`exclude` leaves files out, and this is no file", remedy="leave it out")


class Search:
    """An iterable over files. It gives each file once: its name, and its text or the reason that it cannot be read."""

    def __init__(self, paths: Sequence[str], skip_others: bool, exclude: object = None) -> None:
        self.settings = SettingsFinder()
        self._exclusions = Exclusions(exclude, self.settings)
        self._paths = paths
        self._skip_others = skip_others
        self._visited: set[str] = set()  # real paths
        self._passed_over: dict[str, str] = {}  # from the real path to the name
        self._read_errors: list[Diagnostic] = []
        self.file_count = 0

    def __iter__(self) -> Iterator[tuple[str, Source | QimError]]:
        for path in self._paths:
            if self._exclusions.leaves_out_named(path, by_settings=self._skip_others):
                continue
            files = self._folder(path) if os.path.isdir(path) else self._file(path, is_wanted=not self._skip_others)
            for name, content in files:
                self.file_count += 1
                if isinstance(content, QimError) and "unreadable" in content.codes:
                    self._read_errors += content.diagnostics
                yield name, content
        for file, paths in self._exclusions.by_settings.items():
            note(f"{file} excludes {first_few(sorted(paths), _MOST_NAMED)}")

    @property
    def skipped_files(self) -> list[str]:
        return [name for real_path, name in self._passed_over.items() if real_path not in self._visited]

    def refuse_empty(self, problem: str, remedy: str) -> None:
        """Refuse a search that found nothing, so that a pipeline cannot pass in silence after a folder has moved."""
        if not self._skip_others:
            where = ", ".join(self._paths) + skipped_remark(len(self.skipped_files))
            if ignored := self._exclusions.by_gitignore:
                where += f"; .gitignore leaves out {first_few(ignored, _MOST_NAMED)}"
            raise USAGE(problem=f"{problem} in {where}", remedy=remedy)

    def completed(self, report: R) -> R:
        """The report with what this search skipped. It raises `UnreadableFiles` if a file could not be opened."""
        report.skipped_files = self.skipped_files
        report.file_count = self.file_count
        if self._read_errors:
            error = UnreadableFiles(*self._read_errors)
            error.report = report
            raise error
        return report

    def _folder(self, folder: str) -> Iterator[tuple[str, Source | QimError]]:
        errors: list[OSError] = []
        for parent, folders, names in os.walk(folder, onerror=errors.append):
            self._visited.add(os.path.realpath(parent))
            folders[:] = sorted(name for name in folders if not name.startswith(".") and name not in _NOT_SEARCHED)
            folders[:] = self._exclusions.kept(parent, folders)
            links = [name for name in folders if os.path.islink(os.path.join(parent, name))]
            files = [name for name in names if name.lower().endswith(ENDINGS) and not name.startswith(_EDITOR_LOCK)]
            for name in sorted(self._exclusions.kept(parent, sorted(files)) + links):
                path = os.path.join(parent, name).removeprefix("." + os.sep)
                if os.path.exists(path) and not os.path.isfile(path):  # a pipe may block, and a link lead anywhere
                    self._passed_over.setdefault(os.path.realpath(path), path)
                else:
                    yield from self._file(path, is_wanted=False)
        for error in errors:
            yield error.filename, unreadable(error.filename, error)

    def _file(self, path: str, is_wanted: bool) -> Iterator[tuple[str, Source | QimError]]:
        """A file that `is_wanted` is given even if it looks like another tool's."""
        real_path = path if "\0" in path else os.path.realpath(path)  # `realpath` refuses a NUL
        if real_path in self._visited:
            return
        content = _read(path)
        if is_wanted or _may_be_ours(content, path):
            self._visited.add(real_path)
            name = content.name if isinstance(content, Source) else path
            yield name, content
        else:
            self._passed_over.setdefault(real_path, path)


def _read(path: str) -> Source | QimError:
    try:
        return read_source(path)
    except QimError as error:
        return error


def _may_be_ours(content: Source | QimError, path: str) -> bool:
    """Whether a file may be one of qim's. One that cannot be opened may be, since nothing shows otherwise."""
    from ...checker.recognise import HEAD, is_ours  # a file that is named need not wait for this

    if isinstance(content, Source):
        return is_ours(content)
    if span := content.diagnostics[0].span:  # the file is in another encoding, and this is what could be made out
        return is_ours(span.source)
    is_too_large = "limit" in content.codes and os.path.isfile(path)
    if not is_too_large:
        return True
    with open(path, encoding="utf-8", errors="replace") as file:
        return is_ours(from_text(file.read(HEAD), path))
