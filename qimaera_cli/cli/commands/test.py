from collections.abc import Iterator, Sequence
from typing import Annotated

from ...core.diagnostic import QimError
from ...testing import Outcome, invalid_file, run_tests
from ..diagnostics import as_data, distinct, exit_code
from ..files import check_folder, write_atomically
from ..flags import USAGE, Flag, Json
from ..pipelines import Style, check_style, junit, publish, summary_stream
from ..search import Paths, SkipOthers, sources
from ..terminal import Line, print_json, show


def run(
    paths: Paths,
    *,
    junit_path: Annotated[str | None, Flag("--junit", "Also write the results as JUnit XML.", "PATH")] = None,
    style: Style = "text",
    skip_others: SkipOthers = False,
    as_json: Json = False,
) -> int:
    """Run the `tests` in files. They use no sampling, so they never fail by chance.

    Example: qim test circuits/bell.yaml circuits/teleport.yaml
    """
    check_style(style, as_json)
    if junit_path == "-":
        raise USAGE(problem="`--junit` writes a file, not standard output", remedy="name one, such as `tests.xml`")
    check_folder(junit_path or "")
    stream = summary_stream(style)
    outcomes = []
    for outcome in _outcomes(paths, skip_others):
        outcomes.append(outcome)
        if not as_json:
            show([_line(outcome)], stream)
            stream.flush()  # so that a pipeline's log shows which test is slow
    if not outcomes and not skip_others:
        raise USAGE(problem="there are no tests in " + ", ".join(paths), remedy="add `tests:` to a file")
    if junit_path:
        write_atomically(junit_path, junit(outcomes))
    passed = sum(each.ok for each in outcomes)
    failed = len(outcomes) - passed
    diagnostics = distinct(each for outcome in outcomes for each in outcome.diagnostics)
    if as_json:
        tests = [{key: getattr(each, key) for key in ("file", "name", "line", "ok", "message")} for each in outcomes]
        fields = {"passed": passed, "failed": failed, "tests": tests, "diagnostics": list(map(as_data, diagnostics))}
        print_json(fields, ok=not failed)
    else:
        show([[]], stream)
        publish(diagnostics, style)
        show([[(f"{passed:,} passed", "bold green"), (f", {failed:,} failed" if failed else "", "bold red")]], stream)
    return 3 if exit_code(diagnostics) == 3 else int(bool(failed))


def _outcomes(paths: Sequence[str], skip_others: bool) -> Iterator[Outcome]:
    for found in sources(paths, skip_others):
        if not isinstance(found, QimError):
            yield from run_tests(found)
        elif file := found.diagnostics[0].file:  # it is there, but is not text
            yield invalid_file(file, found.diagnostics)
        else:
            raise found


def _line(outcome: Outcome) -> Line:
    return [("ok    ", "green") if outcome.ok else ("FAIL  ", "bold red"), f"{outcome.file}: {outcome.name}"]
