"""The results of `qim test` as JUnit XML, with a suite for each file."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import groupby
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from .messages import one_line, printable
from .testing.outcomes import Outcome


def junit_xml(outcomes: Sequence[Outcome]) -> bytes:
    root = Element("testsuites", _totals(outcomes), name="qim")
    for file, group in groupby(_uniquely_named(outcomes), lambda outcome: outcome.file):
        in_file = list(group)
        suite = _add_element(root, "testsuite", name=file, **_totals(in_file))
        for outcome in in_file:
            _add_test(suite, outcome)
    indent(root)
    document: bytes = tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"


def _add_test(suite: Element, outcome: Outcome) -> None:
    file, seconds = outcome.file, f"{outcome.seconds:.3f}"
    case = _add_element(
        suite, "testcase", classname=file, name=outcome.name, file=file, line=outcome.line, time=seconds
    )
    if not outcome.ok:
        details = _add_element(case, _kind_of_failure(outcome), message=outcome.message)
        details.text = "\n".join(printable(one_line(diagnostic)) for diagnostic in outcome.diagnostics)


def _add_element(parent: Element, tag: str, **attributes: object) -> Element:
    return SubElement(parent, tag, {key: printable(str(value)) for key, value in attributes.items()})


def _kind_of_failure(outcome: Outcome) -> str:
    """JUnit's word for a test that did not pass: `failure` for a wrong answer, and `error` for no answer."""
    is_wrong = any(diagnostic.code == "test-failed" for diagnostic in outcome.diagnostics)
    return "failure" if is_wrong else "error"


def _totals(outcomes: Sequence[Outcome]) -> dict[str, str]:
    kinds = [_kind_of_failure(outcome) for outcome in outcomes if not outcome.ok]
    return {
        "tests": str(len(outcomes)),
        "failures": str(kinds.count("failure")),
        "errors": str(kinds.count("error")),
        "time": f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    }


def _uniquely_named(outcomes: Sequence[Outcome]) -> Iterator[Outcome]:
    """The tests, each with a name of its own.

    CI services keep one test of each name in a file, so a pass could hide a failure. A repeat gets a number.
    """
    times_seen: Counter[tuple[str, str]] = Counter()
    for outcome in outcomes:
        file, name = printable(outcome.file), printable(outcome.name)
        while times_seen[file, name]:
            times_seen[file, name] += 1
            name = f"{name} ({times_seen[file, name]})"
        times_seen[file, name] = 1
        yield outcome._replace(name=name)
