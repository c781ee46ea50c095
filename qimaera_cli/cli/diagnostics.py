"""Diagnostics as a person reads them, as JSON, and as an exit code."""

import sys
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from ..core.diagnostic import Diagnostic, Span
from .terminal import Line, print_json, show

MOST_SHOWN = 50
_EXCERPT = 110  # characters of a long line, around the place
_USAGE_CODES = {"usage", "unreadable", "unwritable", "cluster"}


def exit_code(diagnostics: Sequence[Diagnostic]) -> int:
    codes = {each.code for each in diagnostics if each.severity == "error"}
    return 2 if codes & _USAGE_CODES else 1 if codes - {"limit", "undecided"} else 3 if codes else 0


def fail(diagnostics: Sequence[Diagnostic], as_json: bool) -> int:
    if as_json:
        print_json({"diagnostics": list(map(as_data, diagnostics))}, ok=False)
    else:
        show(rendered(diagnostics), sys.stderr)
    return exit_code(diagnostics) or 1


def as_data(diagnostic: Diagnostic) -> dict[str, Any]:
    always = {key: getattr(diagnostic, key) for key in ("code", "severity", "message", "file", "line", "column")}
    return always | {key: value for key in ("help", "counterexample") if (value := getattr(diagnostic, key))}


def rendered(diagnostics: Sequence[Diagnostic]) -> Iterator[Line]:
    for index, diagnostic in enumerate(diagnostics[:MOST_SHOWN]):
        yield from [[]] * bool(index)
        yield from _lines(diagnostic)
    if len(diagnostics) > MOST_SHOWN:
        yield from ([], [f"... and {len(diagnostics) - MOST_SHOWN:,} more; `--json` lists them all"])


def _lines(diagnostic: Diagnostic) -> Iterator[Line]:
    colour = "bold red" if diagnostic.severity == "error" else "bold yellow"
    yield [(f"{diagnostic.severity}[{diagnostic.code}]", colour), (f": {diagnostic.message}", "bold")]
    marks = [(diagnostic.span, "^", diagnostic.caret, colour)] if diagnostic.span else []
    marks += [(span, "-", text, "bold blue") for span, text in diagnostic.labels]
    gutter = max((len(str(mark[0].line)) for mark in marks), default=0)
    for source in dict.fromkeys(mark[0].source for mark in marks):
        here = [mark for mark in marks if mark[0].source is source]
        line, column = source.position(here[0][0].start)
        yield [(" " * gutter + "--> ", "blue"), f"{source.name}:{line}:{column}"]
        shown = [(_excerpt(mark[0]), *mark[1:]) for mark in sorted(here, key=lambda mark: mark[0].start)]
        for (number, text), group in groupby(shown, lambda mark: mark[0][:2]):
            yield [(f"{number:>{gutter}} | ", "blue"), text]
            for (_, _, start, length), mark, label, style in group:
                yield [(" " * gutter + " | ", "blue"), " " * start, (f"{mark * length} {label}", style)]
    if diagnostic.counterexample:
        yield [("when", "bold"), ": " + ", ".join(f"{k} = {v}" for k, v in diagnostic.counterexample.items())]
    if diagnostic.help:
        yield [("help", "bold cyan"), f": {diagnostic.help}"]


def _excerpt(span: Span) -> tuple[int, str, int, int]:
    """The line's number and text, and where in that text the span starts and how long it is."""
    number, column = span.source.position(span.start)
    line = span.source.lines[number - 1]
    first = 0 if len(line) <= _EXCERPT else max(0, column - _EXCERPT // 2)
    text = "..." * bool(first) + line[first : first + _EXCERPT]
    start = column - 1 - first + 3 * bool(first)
    length = max(1, min(span.end - span.start, len(text) - start))
    return number, text + "..." * (first + _EXCERPT < len(line)), start, length
