"""`test`: run the `tests` of the files that a search finds."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ...core.diagnostic import Diagnostic, QimError
from ..arguments import NO_FILE, USAGE, Path, optional_path, optional_text, switches
from ..files.guard import guarding
from ..files.search import Search, SearchReport, paths_of
from ..files.writing import replaced_text, write
from ..messages import distinct
from ..running import job, listener
from ..testing.outcomes import Outcome, abridged, invalid_file
from ..testing.runner import run_tests
from ..testing.selection import Picker, picker

_JUNIT_HEAD = 200  # characters, within which a JUnit report has its first tag


class _Results(NamedTuple):
    passed: int
    failed: int
    tests: tuple[Outcome, ...]
    diagnostics: tuple[Diagnostic, ...]


class TestReport(SearchReport, _Results):
    """The number of tests that `passed` and `failed`, and the `tests`: `file`, `name`, `line`, `ok` and `message`."""

    _not_shown = (*SearchReport._not_shown, "diagnostics")

    @property
    def ok(self) -> bool:
        return not self.failed


@job
def test(
    path: Path | Iterable[Path],
    *more: Path,
    k: str | None = None,
    junit: Path | None = None,
    exclude: str | Sequence[str] | None = None,
    skip_others: bool = False,
) -> TestReport:
    """Run the `tests` in files, or in the files of folders, as `qim test` does.

    A test that fails goes into the report. Only a file that cannot be opened, or finding no tests, is raised as an
    error. `k` picks tests by name, as in `k="adder and not slow"`. `junit` is the path of a JUnit report to write.

    >>> report = qim.test("circuits/bell.yaml", "circuits/teleport.yaml")
    >>> report.ok, report.failed
    (True, 0)
    """
    switches(skip_others=skip_others)
    search = Search(paths_of(path, more), skip_others, exclude)
    k = optional_text(k, "k")
    junit = optional_path(junit, "junit")
    if junit == NO_FILE:
        raise USAGE(problem="`--junit` writes a file, not standard output", remedy="name one, such as `tests.xml`")
    with guarding({"--junit": junit}):
        if junit:
            _refuse_to_replace_other_file(junit)
        by_test = []
        for combinations in _outcomes(search, picker(k or "")):
            by_test.append(combinations)
            listener().tested(combinations)
        report = _report(by_test)
        if not by_test and k and search.file_count:
            raise USAGE(problem=f"`-k {k}` picks no test", remedy="give part of a name that `qim test` prints")
        if not by_test:
            search.refuse_empty("there are no tests", "add `tests:` to a file")
        if junit:
            from ..junit import junit_xml

            write(junit, junit_xml(report.tests))
    return search.completed(report)


test.__test__ = False  # type: ignore[attr-defined]  # or pytest would collect it from a module that imports it


def _refuse_to_replace_other_file(path: str) -> None:
    """Refuse to overwrite a file that is no JUnit report.

    In `--junit *.yaml` the flag takes the first of the files, which is then no input that could be guarded.
    """
    if path.lower().endswith(".xml"):
        return
    old_text = replaced_text(path).strip()
    if old_text and "<testsuite" not in old_text[:_JUNIT_HEAD]:
        problem = f"`--junit {path}` would overwrite a file that is no JUnit report"
        raise USAGE(problem=problem, remedy="put the report's name after the flag, as in `--junit tests.xml`")


def _outcomes(search: Search, picks: Picker) -> Iterator[list[Outcome]]:
    """For each test, the outcomes of its combinations."""
    for file, content in search:
        if isinstance(content, QimError):
            yield [invalid_file(file, content.diagnostics)]
        else:
            yield from run_tests(content, picks)


def _report(by_test: Sequence[Sequence[Outcome]]) -> TestReport:
    outcomes = tuple(outcome for combinations in by_test for outcome in combinations)
    passed = sum(outcome.ok for outcome in outcomes)
    by_file = [(combinations[0].file, diagnostic) for combinations in by_test for diagnostic in abridged(combinations)]
    diagnostics = distinct(diagnostic for _, diagnostic in by_file)
    report = TestReport(passed, len(outcomes) - passed, outcomes, diagnostics)
    report.by_file = by_file
    return report
