import sys
from typing import Annotated

from ...core.diagnostic import QimError
from ...testing import Outcome, run_tests
from ..diagnostics import as_data, exit_code
from ..files import check_folder, write_atomically
from ..flags import USAGE, Flag, Json
from ..pipelines import Style, check_style, junit, publish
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
    check_folder(junit_path or "")
    stream, outcomes = None if style == "text" else sys.stderr, list[Outcome]()
    for source in sources(paths, skip_others):
        if isinstance(source, QimError):
            raise source
        for outcome in run_tests(source):
            outcomes.append(outcome)
            show([] if as_json else [_line(outcome)], stream)
    if not outcomes and not skip_others:
        raise USAGE(problem="there are no tests in " + ", ".join(paths), remedy="add `tests:` to a file")
    if junit_path:
        write_atomically(junit_path, junit(outcomes))
    failed = sum(not each.ok for each in outcomes)
    diagnostics = list({str(each): each for outcome in outcomes for each in outcome.diagnostics}.values())
    if as_json:
        tests = [{key: getattr(each, key) for key in ("file", "name", "line", "ok", "message")} for each in outcomes]
        counts = {"passed": len(outcomes) - failed, "failed": failed}
        print_json({**counts, "tests": tests, "diagnostics": list(map(as_data, diagnostics))}, ok=not failed)
    else:
        show([[]], stream)
        sys.stdout.flush()
        publish(diagnostics, style)
        show(
            [
                [
                    (f"{len(outcomes) - failed:,} passed", "bold green"),
                    (f", {failed:,} failed" * bool(failed), "bold red"),
                ]
            ],
            stream,
        )
    return 3 if exit_code(diagnostics) == 3 else int(bool(failed))


def _line(outcome: Outcome) -> Line:
    return [("ok    ", "green") if outcome.ok else ("FAIL  ", "bold red"), f"{outcome.file}: {outcome.name}"]
