"""TOML, which `tomllib` parses. That keeps no positions, so a key is found again among the tokens of the text."""

import re
import tomllib
from collections.abc import Sequence
from typing import Any

from ..core import limits
from ..core.diagnostic import Fault, Source, Span

_INVALID = Fault(
    "syntax", "this is not valid TOML: {problem}", 'write each key once, like `name = "text"` or `name = true`'
)
_TOKEN = re.compile(
    r"""(?x) \#.*
    | "{3} (?:[^\\]|\\(?s:.))*? "{3,5} | '{3} (?s:.)*? '{3,5}
    | " (?:[^"\\\n]|\\.)*+ " | '[^'\n]*+'
    | [\w+:-]++ | \S"""
)
_PLACE = re.compile(r" \(at (?:line (\d+), column (\d+)|end of document)\)$")


def parse_toml(source: Source) -> dict[str, Any]:
    limits.WORK.check(sum(map(source.text.count, ",=[{.")), "reading this file", Span(source, 0, 0))
    try:
        return tomllib.loads(source.text)
    except RecursionError:
        raise limits.too_deep(Span(source, 0, 0)) from None
    except ValueError as error:  # an integer of thousands of digits gives no `TOMLDecodeError`
        problem = _PLACE.sub("", str(error))
        raise _INVALID(_place_of(str(error), source), problem=problem[:1].lower() + problem[1:]) from None


def _place_of(message: str, source: Source) -> Span:
    place = _PLACE.search(message)
    if place is None:
        return Span(source, 0, 0)
    if place[1] is None:
        start = len(source.text.rstrip())
    else:
        start = sum(len(line) + 1 for line in source.lines[: int(place[1]) - 1]) + int(place[2]) - 1
    return Span(source, start, start + 1)


def tokens_from_key(source: Source, keys: Sequence[str]) -> list[Span]:
    """The places, in a valid document, of the key that `keys` lead to and of each token after it.

    So the key's value starts at the third, and the items of a flat list are every second one from the fourth.
    """
    tokens = [Span(source, *token.span()) for token in _TOKEN.finditer(source.text) if not token[0].startswith("#")]
    table: list[str] = []  # the keys of the last header
    enclosing: list[list[str] | None] = []  # those of each open inline table, and None for each open list
    path: list[str] = []
    is_key = is_header = False
    for index, token in enumerate(tokens):
        text = token.text
        if not enclosing and _starts_a_line(token):
            is_key, is_header = True, text == "["
            path = [] if is_header else table
        if is_key and text not in "[].=}":
            path = [*path, text.strip("\"'")]
            table = path if is_header else table
            if path == list(keys):
                return tokens[index:]
        elif is_header:
            continue
        elif text == "=":
            is_key = False
        elif text in "[{":
            enclosing.append(path if text == "{" else None)
            is_key = text == "{"
        elif text in "]}":
            enclosing.pop()
            is_key = False
        elif text == "," and enclosing[-1] is not None:
            path, is_key = enclosing[-1], True
    return [Span(source, 0, 0)]  # the key is spelt with escapes


def _starts_a_line(token: Span) -> bool:
    line_start = token.source.text.rfind("\n", 0, token.start) + 1
    return not token.source.text[line_start : token.start].strip()
