"""The flag `--format`: diagnostics for people, as one line each, as GitHub's annotations, or as SARIF."""

import json
import os
import sys
from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, TextIO, assert_never

from .. import __version__
from ..api.messages import distinct, is_in_users_file, message_with_counterexample, one_line
from ..core.diagnostic import Diagnostic, QimError, Source, Span
from .diagnostics import rendered
from .exit_codes import exit_code
from .flags import Flag
from .terminal import show

if TYPE_CHECKING:
    from ..api.manual.codes import Explanation

StyleName = Literal["text", "concise", "github", "sarif"]
Style = Annotated[StyleName, Flag("--format", "How to show what is wrong.", "FORMAT")]


def summary_stream(style: StyleName) -> TextIO:
    """The stream that the diagnostics leave free."""
    return sys.stdout if style == "text" else sys.stderr


def print_diagnostics(by_file: Sequence[tuple[str, Diagnostic]], style: StyleName) -> None:
    """Print diagnostics, each of which comes with the file whose check gave it.

    The text for people goes to standard error, and the other styles go to standard output.
    """
    if style in ("github", "sarif"):
        diagnostics = distinct(_placed_in_checkout(diagnostic, file) for file, diagnostic in by_file)
    else:
        diagnostics = distinct(diagnostic for _, diagnostic in by_file)
    match style:
        case "text":
            if diagnostics:
                show([*rendered(diagnostics), []], sys.stderr)
        case "concise":
            show([one_line(diagnostic)] for diagnostic in diagnostics)
        case "github":
            show([_annotation(diagnostic)] for diagnostic in diagnostics)
        case "sarif":
            print(json.dumps(_sarif_log(diagnostics), indent=2))
        case _:
            assert_never(style)


def stopped_by(error: QimError, style: StyleName) -> int:
    """Print an error that ended a run, such as a bad setting, in the style. One that is in no file is raised again."""
    spans = [diagnostic.span for diagnostic in error.diagnostics if diagnostic.span]
    if style == "text" or not spans:
        raise error
    print_diagnostics([(spans[0].source.name, diagnostic) for diagnostic in error.diagnostics], style)
    return exit_code(error.diagnostics)


def _placed_in_checkout(diagnostic: Diagnostic, file: str) -> Diagnostic:
    """A CI service shows only what is in a file of the checkout.

    So a diagnostic that has no place, or is in a flag or in `std`, moves to a label of its own that is in such a file.
    Failing that, it moves to the start of `file`.
    """

    def is_in_checkout(span: Span | None) -> bool:
        return span is not None and (span.source.name == file or is_in_users_file(span))

    labels = tuple(label for label in diagnostic.labels if is_in_checkout(label.span))
    if is_in_checkout(diagnostic.span):
        return diagnostic._replace(labels=labels)
    span = labels[0].span if labels else Span(Source(file, ""), 0, 0)
    return diagnostic._replace(span=span, labels=labels)


def _message_with_help(diagnostic: Diagnostic) -> str:
    message = message_with_counterexample(diagnostic)
    return f"{message}\nhelp: {diagnostic.help}" if diagnostic.help else message


class _Region(NamedTuple):
    """Lines and columns, counted from 1. The end column is the first that is past the region."""

    line: int
    column: int
    end_line: int
    end_column: int


def _region(span: Span) -> _Region:
    end_line, end_column = span.source.position(span.end)
    if span.start == span.end:  # an empty region would not be shown
        end_column += 1
    return _Region(*span.source.position(span.start), end_line, end_column)


def _relative_path(span: Span) -> str:
    """A path as CI services want it.

    CI services look for a path from the root of the checkout, which is where they run.
    """
    return os.path.normpath(span.source.name).removeprefix(os.getcwd() + os.sep).replace(os.sep, "/")


def _annotation(diagnostic: Diagnostic) -> str:
    """A workflow command of GitHub Actions: `::error file=a.yaml,line=3::message`."""
    properties: dict[str, object] = {"title": f"qim {diagnostic.code}"}
    if diagnostic.span:
        region = _region(diagnostic.span)
        properties |= {"file": _relative_path(diagnostic.span), "line": region.line, "endLine": region.end_line}
        if region.line == region.end_line:  # GitHub takes columns only within one line
            properties |= {"col": region.column, "endColumn": region.end_column}
    listed = ",".join(f"{key}={_percent_encoded(str(value), also=':,')}" for key, value in properties.items())
    return f"::{diagnostic.severity} {listed}::{_percent_encoded(_message_with_help(diagnostic))}"


def _percent_encoded(text: str, also: str = "") -> str:
    return text.translate({ord(character): f"%{ord(character):02X}" for character in "%\r\n" + also})


def _sarif_log(diagnostics: Sequence[Diagnostic]) -> dict[str, Any]:
    """A log in the Static Analysis Results Interchange Format, version 2.1.0."""
    from ..api.manual.codes import explanations

    rules = [_sarif_rule(code, explanation) for code, explanation in explanations().items()]
    run = {
        "tool": {"driver": {"name": "qim", "version": __version__, "rules": rules}},
        "columnKind": "unicodeCodePoints",
        "results": list(map(_sarif_result, diagnostics)),
    }
    return {"$schema": "https://json.schemastore.org/sarif-2.1.0.json", "version": "2.1.0", "runs": [run]}


def _sarif_rule(code: str, explanation: "Explanation") -> dict[str, Any]:
    return {
        "id": code,
        "shortDescription": _sarif_text(explanation.summary),
        "fullDescription": _sarif_text(explanation.rule),
        "help": _sarif_text(f"{explanation.rule}\n\nBad:\n{explanation.bad}\nGood:\n{explanation.good}"),
    }


def _sarif_result(diagnostic: Diagnostic) -> dict[str, Any]:
    related = [
        {"id": number, **_sarif_location(label.span), "message": _sarif_text(label.text)}
        for number, label in enumerate(diagnostic.labels)
    ]
    return {
        "ruleId": diagnostic.code,
        "level": diagnostic.severity,
        "message": _sarif_text(_message_with_help(diagnostic)),
        "locations": [_sarif_location(diagnostic.span)] if diagnostic.span else [],
        "relatedLocations": related,
    }


def _sarif_location(span: Span) -> dict[str, Any]:
    from urllib.parse import quote

    uri = quote(_relative_path(span), errors="surrogateescape")
    artifact = {"uri": f"file://{uri}" if uri.startswith("/") else uri}
    region = dict(zip(("startLine", "startColumn", "endLine", "endColumn"), _region(span), strict=True))
    return {"physicalLocation": {"artifactLocation": artifact, "region": region}}


def _sarif_text(text: str) -> dict[str, str]:
    """A SARIF message.

    Braces are doubled, since a single one would mark a placeholder (SARIF 2.1.0, section 3.11.5).
    """
    return {"text": text.replace("{", "{{").replace("}", "}}")}
