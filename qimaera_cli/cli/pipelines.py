"""Diagnostics and test results for machines: one line each, GitHub's annotations, SARIF and JUnit."""

import json
import os
import sys
from collections.abc import Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Annotated, Any, Literal, TextIO

from .. import __version__
from ..core.diagnostic import Diagnostic, Span
from .diagnostics import counterexample, rendered
from .flags import USAGE, Flag
from .terminal import printable, show

if TYPE_CHECKING:
    from ..testing import Outcome

Style = Annotated[Literal["text", "concise", "github", "sarif"], Flag("--format", "How to show what is wrong.")]


def check_style(style: str, as_json: bool) -> None:
    if as_json and style != "text":
        raise USAGE(problem=f"`--format {style}` does not go with `--json`", remedy="choose one")


def summary_stream(style: str) -> TextIO:
    """The stream that the diagnostics leave free."""
    return sys.stdout if style == "text" else sys.stderr


def publish(diagnostics: Sequence[Diagnostic], style: str) -> None:
    """What a person reads goes to standard error, and the other styles to standard output."""
    if style == "sarif":
        print(json.dumps(_sarif(diagnostics), indent=2))
    elif style != "text":
        show([_annotation(each) if style == "github" else _concise(each)] for each in diagnostics)
    elif diagnostics:
        show([*rendered(diagnostics), []], sys.stderr)


def _message(diagnostic: Diagnostic) -> str:
    values = counterexample(diagnostic)
    return f"{diagnostic.message}, when {values}" if values else diagnostic.message


def _concise(diagnostic: Diagnostic) -> str:
    return str(diagnostic._replace(message=_message(diagnostic)))


def _with_help(diagnostic: Diagnostic) -> str:
    return f"{_message(diagnostic)}\nhelp: {diagnostic.help}" if diagnostic.help else _message(diagnostic)


def _region(span: Span) -> dict[str, int]:
    line, column = span.source.position(span.start)
    last, end = span.source.position(span.end)
    if span.start == span.end:  # an empty region would not be shown
        end += 1
    return {"startLine": line, "startColumn": column, "endLine": last, "endColumn": end}


def _relative(file: str) -> str:
    """Services look for a path from the root of the checkout, where they run."""
    return os.path.normpath(file).removeprefix(os.getcwd() + os.sep).replace(os.sep, "/")


def _annotation(diagnostic: Diagnostic) -> str:
    def escaped(text: object, marks: str) -> str:
        return "".join(f"%{ord(each):02X}" if each in "%\r\n" + marks else each for each in str(text))

    about: dict[str, object] = {"title": f"qim {diagnostic.code}"}
    if span := diagnostic.span:
        line, column, last, end = _region(span).values()
        about |= {"file": _relative(span.source.name), "line": line, "endLine": last}
        if line == last:  # GitHub takes columns only within one line
            about |= {"col": column, "endColumn": end}
    properties = ",".join(f"{key}={escaped(value, ':,')}" for key, value in about.items())
    return f"::{diagnostic.severity} {properties}::{escaped(_with_help(diagnostic), '')}"


def _sarif(diagnostics: Sequence[Diagnostic]) -> dict[str, Any]:
    from urllib.parse import quote

    from ..manual.codes import explanations

    def location(span: Span) -> dict[str, Any]:
        uri = quote(_relative(span.source.name), errors="surrogateescape")
        artifact = {"uri": f"file://{uri}" if uri.startswith("/") else uri}
        return {"physicalLocation": {"artifactLocation": artifact, "region": _region(span)}}

    def result(each: Diagnostic) -> dict[str, Any]:
        related = [{"id": k, **location(span), "message": {"text": text}} for k, (span, text) in enumerate(each.labels)]
        return {
            "ruleId": each.code,
            "level": each.severity,
            "message": {"text": _with_help(each)},
            "locations": [location(each.span)] if each.span else [],
            "relatedLocations": related,
        }

    rules = [
        {"id": code, "shortDescription": {"text": each.summary}, "fullDescription": {"text": each.rule}}
        for code, each in explanations().items()
    ]
    tool = {"driver": {"name": "qim", "version": __version__, "rules": rules}}
    run = {"tool": tool, "columnKind": "unicodeCodePoints", "results": list(map(result, diagnostics))}
    return {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}


def _kind(outcome: "Outcome") -> str:
    """Of a test that did not pass: it gave the wrong answer, or none."""
    return "failure" if any(each.code == "test-failed" for each in outcome.diagnostics) else "error"


def _totals(outcomes: Sequence["Outcome"]) -> dict[str, str]:
    kinds = [_kind(each) for each in outcomes if not each.ok]
    return {
        "tests": str(len(outcomes)),
        "failures": str(kinds.count("failure")),
        "errors": str(kinds.count("error")),
        "time": f"{sum(each.seconds for each in outcomes):.3f}",
    }


def junit(outcomes: Sequence["Outcome"]) -> bytes:
    from xml.etree import ElementTree as xml

    def add(parent: Any, tag: str, **attributes: object) -> Any:
        return xml.SubElement(parent, tag, {key: printable(str(value)) for key, value in attributes.items()})

    root = xml.Element("testsuites", _totals(outcomes), name="qim")
    for file, members in groupby(outcomes, lambda each: each.file):
        group = list(members)
        suite = add(root, "testsuite", name=file, **_totals(group))
        for each in group:
            seconds = f"{each.seconds:.3f}"
            case = add(suite, "testcase", classname=file, name=each.name, file=file, line=each.line, time=seconds)
            if not each.ok:
                lines = (printable(_concise(diagnostic)) for diagnostic in each.diagnostics)
                add(case, _kind(each), message=each.message).text = "\n".join(lines)
    xml.indent(root)
    return xml.tostring(root, "utf-8", xml_declaration=True) + b"\n"  # type: ignore[no-any-return]
