"""The syntax of CPLEX's LP format, checked before HiGHS reads a file.

HiGHS names no line in its errors, and drops a constant on the left of a constraint, or a tiny coefficient, and goes on.
So each token becomes a letter for its kind, and a pattern over those letters says what each section may hold.
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

from ...core import limits
from ...core.diagnostic import Fault, Source, Span, nearest
from ...documents.tree import SHAPE
from ..titles import blanked, from_first_match

SMALLEST_COEFFICIENT, LARGEST_COEFFICIENT = 1e-11, 1e14  # HiGHS keeps all between these

_KEYWORDS = {
    "maximize": r"max(?:imi[sz]e|imum)?",
    "minimize": r"min(?:imi[sz]e|imum)?",
    "constraints": r"subject +to(?: *:)?|such +that|s\.t\.|st\.?|lazy +constraints",
    "bounds": r"bounds?",
    "binaries": r"binary|binaries|bin",
    "generals": r"generals?|gen|integers?",
    "unsupported": r"semi-continuous|semis?|sos|general +constraints|user +cuts|pwlobj",
    "end": r"end",
}
_KEYWORD = r"(?im)^[ \t]*+(?:{})(?!\S)(?![ \t]*+:)"
_SECTION = _KEYWORD.format("|".join(f"(?P<{name}>{words})" for name, words in reversed(_KEYWORDS.items())))
LP_SIGNATURE = _KEYWORD.format(f"{_KEYWORDS['maximize']}|{_KEYWORDS['minimize']}")
_COMMENT = r"\\\*(?:(?!\\\*)[\s\S])*?\*\\|\\.*|^[ \t]*+(?:#|//).*"

# The kinds are n for a number, i for infinity, v for a name, s for a sign and c for a comparison. A mark is its own.
NUMBER, NAME, COMPARISON = "n", "v", "c"
_TOKEN = re.compile(
    r"""(?P<n>(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?)
    |(?P<i>(?i:inf(?:inity)?)(?![^\s<>=]))
    |(?P<v>(?:[^\W\d]|[!"\#$%&?@`'{}|~])(?:[\w!"\#$%&()/,.;?@`'{}|~]|\[[^\s\[\]]*+\])*+)
    |(?P<s>[-+])|(?P<c>[<>]=?|=[<>=]?)|[:\[\]*^/]|(?P<other>\S)""",
    re.X,
)
_LINEAR = r"(?:n\*?)?v"
_QUADRATIC = rf"{_LINEAR}(?:\*v|\^n)"
_IN_OBJECTIVE = rf"(?:{_LINEAR}|n|\[(?:s*{_QUADRATIC}(?:s+{_QUADRATIC})*+)?\](?:/n)?)"
_OBJECTIVE = re.compile(rf"(?:s*{_IN_OBJECTIVE}(?:s+{_IN_OBJECTIVE})*+)?")
_CONSTRAINT = re.compile(rf"(?:v:)?(?P<left>s*[ni]c)?(?P<sum>(?:s*{_LINEAR}(?:s+{_LINEAR})*+)?)(?P<right>cs*[ni])?")
_BOUND = re.compile(r"vv|s*[ni]cv(?:cs*[ni])?|vcs*[ni]")
_REVERSED = {"<=": ">=", ">=": "<=", "=": "="}

_NO_END = Fault("syntax", "this program has no `End`, so it may be cut short", "check that it is whole, and add `End`")
_UNEXPECTED = Fault("syntax", "`{text}` cannot stand here, in {what}", "{remedy}")
_UNSUPPORTED = Fault("unsupported", "{what} are not read", "state the program with linear constraints alone")
_COEFFICIENT = Fault(
    "bad-value", "the size of `{text}` is not between {least:g} and {most:g}", "scale its row, or the objective"
)
_OBJECTIVE_REMEDY = "write the objective like `3 x - y + 1 + [ 4 x * y - 2 z ^ 2 ] / 2`"
_CONSTRAINT_REMEDY = "write it like `name: 2 x - y <= 1`, with the variables on the left and one number on the right"
_BOUND_REMEDY = "write one to a line, like `0 <= x <= 5` or `x = 1`"


class Token(NamedTuple):
    """A word of the file. Its `kind` is the letter that the patterns above know it by."""

    kind: str
    span: Span


class Row(NamedTuple):
    """A constraint. Each of its `sides` is a comparison and a number, as if on the right of the sum."""

    name: str
    span: Span
    sum: list[Token]
    sides: list[tuple[str, list[Token]]]


class Statements(NamedTuple):
    """The parts of an LP file, each of which has been checked."""

    maximises: bool
    objective: list[Token]
    rows: list[Row]
    bounds: list[list[Token]]
    binaries: list[Token]
    generals: list[Token]
    notes: tuple[str, ...]


def statements_of(source: Source) -> Statements:
    body, notes = from_first_match(blanked(source, _COMMENT), LP_SIGNATURE)
    limits.WORK.check(len(body.text), "reading this program")
    sections = _sections(body)
    objective = _objective(sections.get("maximize") or sections.get("minimize", []))
    rows = list(_rows(sections.get("constraints", [])))
    bounds = list(_bounds(sections.get("bounds", [])))
    binaries, generals = (_names(sections.get(name, [])) for name in ("binaries", "generals"))
    if re.search(r"(?<![=<>])[<>](?!=)", body.text):
        notes += ("`<` and `>` mean `<=` and `>=` in LP format",)
    return Statements("maximize" in sections, objective, rows, bounds, binaries, generals, notes)


def _sections(source: Source) -> dict[str, list[Token]]:
    """The tokens under each keyword."""
    keywords = list(re.finditer(_SECTION, source.text))
    if not keywords or keywords[0].lastgroup not in ("maximize", "minimize"):
        start = Span(source, 0, len(source.lines[0]))
        raise SHAPE(start, what="the start of a program", wanted="its sense", example="Minimize")
    sections: dict[str, list[Token]] = {}
    ends = [*(keyword.start() for keyword in keywords[1:]), len(source.text)]
    for keyword, end in zip(keywords, ends, strict=True):
        name = str(keyword.lastgroup)
        span, tokens = Span(source, *keyword.span(name)), _tokens(source, keyword.end(), end)
        if "end" in sections or (sections and name in ("maximize", "minimize")):
            raise _UNEXPECTED(span, text=span.text, what="a program", remedy="give one objective, and `End` last")
        if name == "unsupported" and tokens:
            raise _UNSUPPORTED(span, what=f"sections of the kind `{span.text}`")
        sections.setdefault(name, []).extend(tokens)
    if "end" not in sections:
        length = len(source.text.rstrip())
        raise _NO_END(Span(source, length - 1, length))
    _expect_end(sections["end"], 0, "what follows `End`", "take it out, or make it a comment with `\\`")
    return sections


def _tokens(source: Source, start: int, end: int) -> list[Token]:
    matches = _TOKEN.finditer(source.text, start, end)
    return [Token(_kind_of(match), Span(source, *match.span())) for match in matches]


def _kind_of(token: re.Match[str]) -> str:
    if token["other"]:
        return "?"
    return token.lastgroup or token[0]


def _kinds(tokens: list[Token]) -> str:
    return "".join(token.kind for token in tokens)


def _expect_end(tokens: list[Token], index: int, what: str, remedy: str) -> None:
    """Refuse the token at an index, if there is one."""
    if index < len(tokens):
        span = tokens[index].span
        raise _UNEXPECTED(span, text=span.text, what=what, remedy=remedy)


def _objective(tokens: list[Token]) -> list[Token]:
    tokens = tokens[2:] if _kinds(tokens[:2]) == "v:" else tokens
    match = _OBJECTIVE.match(_kinds(tokens))
    _expect_end(tokens, match.end() if match else 0, "the objective", _OBJECTIVE_REMEDY)
    for index, token in enumerate(tokens):
        if token.kind in "^/" and float(tokens[index + 1].span.text) != 2:
            _expect_end(tokens, index + 1, "the objective", _OBJECTIVE_REMEDY)
    _check_coefficients(tokens)
    return tokens


def _rows(tokens: list[Token]) -> Iterator[Row]:
    kinds, start = _kinds(tokens), 0
    while start < len(tokens):
        match = _CONSTRAINT.match(kinds, start)
        assert match, "every part of the pattern is optional"
        left, total, right = (tokens[slice(*match.span(part))] for part in ("left", "sum", "right"))
        end = match.end()
        if not (left or right) and len(total) == 1:
            _refuse_misspelt_keyword(total[0].span)
        runs_on = start < end < len(tokens) and tokens[end].span.line == tokens[end - 1].span.line
        if not (left or right) or (runs_on and not kinds.startswith("v:", end)):
            _refuse_row(tokens, kinds, end)
        _check_coefficients(total)
        sides = [(comparison(right[0]), right[1:])] if right else []
        if left:
            sides.append((_REVERSED[comparison(left[-1])], left[:-1]))
        span = tokens[start].span._replace(end=tokens[end - 1].span.end)
        name = tokens[start].span.text if kinds.startswith("v:", start) else f"line {span.line}"
        yield Row(name, span, total, sides)
        start = end


def _refuse_misspelt_keyword(word: Span) -> None:
    if keyword := nearest(word.text, ("Bounds", "Binaries", "Generals", "Integers")):
        raise _UNEXPECTED(word, text=word.text, what="the constraints", remedy=f"did you mean `{keyword}`?")


def _refuse_row(tokens: list[Token], kinds: str, index: int) -> None:
    """Raise the error of a constraint that stops making sense at a token."""
    if re.match(r"s*\[|\*v|\^", kinds[index:]):
        raise _UNSUPPORTED(tokens[index].span, what="quadratic constraints")
    if kinds.startswith("sc", index) and tokens[index + 1].span.text == ">":
        raise _UNSUPPORTED(tokens[index].span, what="indicator constraints")
    is_unfinished = index == len(tokens) or kinds.startswith("v:", index)
    if is_unfinished:
        raise SHAPE(tokens[index - 1].span, what="a constraint", wanted="a comparison", example="2 x - y <= 1")
    _expect_end(tokens, index, "a constraint", _CONSTRAINT_REMEDY)


def comparison(token: Token) -> str:
    """The one of `<=`, `>=` and `=` that a token spells."""
    return next((f"{mark}=" for mark in "<>" if mark in token.span.text), "=")


def _bounds(tokens: list[Token]) -> Iterator[list[Token]]:
    kinds, start = _kinds(tokens), 0
    while start < len(tokens):
        match = _BOUND.match(kinds, start)
        bound = tokens[start : match.end()] if match else []
        comparisons = [comparison(token) for token in bound if token.kind == COMPARISON]
        is_free = len(bound) == 2 and bound[1].span.text.lower() == "free"
        if not (is_free or len(comparisons) == 1 or comparisons == ["<=", "<="]):
            _expect_end(tokens, start, "a bound", _BOUND_REMEDY)
        yield [bound[0], bound[1]._replace(kind="free")] if is_free else bound
        start += len(bound)


def _names(tokens: list[Token]) -> list[Token]:
    names = len(tokens) - len(_kinds(tokens).lstrip("v"))
    _expect_end(tokens, names, "a list of variables", "give only their names, with spaces between them")
    return tokens


def _check_coefficients(tokens: list[Token]) -> None:
    for kind, span in tokens:
        if kind == NUMBER and float(span.text) and not SMALLEST_COEFFICIENT <= float(span.text) <= LARGEST_COEFFICIENT:
            raise _COEFFICIENT(span, text=span.text, least=SMALLEST_COEFFICIENT, most=LARGEST_COEFFICIENT)
