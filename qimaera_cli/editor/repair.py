"""Mending YAML or JSON that is half typed, until the ordinary parser takes it.

A repair only adds to the end of a line or empties it, so whatever is left keeps its line and column.
"""

import re
from collections.abc import Iterator

from ..core.diagnostic import QimError, Source
from ..core.syntax import Fields
from ..documents.yaml_tree import parse_yaml

_MOST_LINES_DROPPED = 5
_CLOSERS = {"[": "]", "{": "}", "(": ")", '"': '"'}
_TOKEN = re.compile(r'"[^"\n]*"|(?<!\S)#.*|[][{}()"]')  # a whole string, a comment, a bracket or a lone quote


def repaired_tree(source: Source, line: int) -> Fields | None:
    """The tree of a document in which this line, counted from 0, is being typed. JSON is read as YAML."""
    for lines in _repairs(source.lines, line):
        try:
            root = parse_yaml(Source(source.name, "\n".join(lines), source.path))
        except QimError:
            continue
        return root if isinstance(root, Fields) else None
    return None


def _repairs(lines: list[str], line: int) -> Iterator[list[str]]:
    """Texts to try, from the one that loses least."""
    yield lines
    for ending in (_closers(lines[line]), '"', '",', ","):
        yield _with(lines, line, lines[line] + ending)
    yield _with(lines, line, "")
    closed = [text if text.rstrip().endswith(("[", "{", ",")) else text + _closers(text) for text in lines]
    yield from _without_errors(closed)
    start = lines[: line + 1]
    yield _with(start, line, lines[line] + _closers("\n".join(start)))


def _without_errors(lines: list[str]) -> Iterator[list[str]]:
    """The lines, once those at which the parser stops are emptied, if they are few."""
    for _ in range(_MOST_LINES_DROPPED):
        try:
            parse_yaml(Source("", "\n".join(lines)))
        except QimError as error:
            lines = _with(lines, (error.diagnostics[0].line or 1) - 1, "")
        else:
            yield lines
            return


def _with(lines: list[str], number: int, text: str) -> list[str]:
    return [*lines[:number], text, *lines[number + 1 :]]


def _closers(text: str) -> str:
    """What closes the brackets and the quote that a text leaves open."""
    pending: list[str] = []
    for token in _TOKEN.findall(text):
        if token in _CLOSERS:
            pending.append(_CLOSERS[token])
        elif token in pending:
            while pending.pop() != token:
                pass
    return "".join(reversed(pending))
