"""Diagnostics: what went wrong, where, and what to do about it, as data."""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

Offsets = tuple[int, int]

_FEW_NAMES = 200  # up to this many, an unknown name is compared with each
_LONGEST_NAME = 100
_DECIMAL_COMMA_CODES = ("syntax", "arity-mismatch", "type-mismatch")
_DECIMAL_COMMA = r"(?<![\w.,])[0-9]+,[0-9]+(?![0-9.,])"
_NEARBY, _LONGEST_SEARCHED = 30, 300  # characters: on each side of a span, and from its start
_PLURAL_ENDINGS = (
    (r"(?:(?<=matr)ix|(?<=vert)ex|(?<=ind)ex)$", "ices"),
    (r"(?<=[^aeiou])y$", "ies"),
    (r"(s|x|z|ch|sh)$", r"\1es"),
)
_NAME_CHARACTERS = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_"


class Source:
    """A named text. `path` is None for text that came from no file."""

    def __init__(self, name: str, text: str, path: str | None = None) -> None:
        self.name = name
        self.text = text
        self.path = path

    @cached_property
    def lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _line_starts(self) -> list[int]:
        return list(accumulate((len(line) + 1 for line in self.lines[:-1]), initial=0))

    def position(self, offset: int) -> tuple[int, int]:
        """The line and column of an offset, both counted from 1."""
        line = bisect_right(self._line_starts, offset)
        return line, offset - self._line_starts[line - 1] + 1

    def offset(self, line: int, column: int) -> int:
        """The inverse of `position`. A column past the end of its line is at that end."""
        return self._line_starts[line - 1] + min(column - 1, len(self.lines[line - 1]))


class Span(NamedTuple):
    """A part of a source, between two offsets."""

    source: Source
    start: int
    end: int

    def within(self, offsets: Offsets) -> "Span":
        """A part of this span, or all of it where escapes or an alias have moved the part outside."""
        start, end = self.start + offsets[0], self.start + offsets[1]
        return Span(self.source, start, end) if self.start <= start < end <= self.end else self

    @property
    def text(self) -> str:
        return self.source.text[self.start : self.end]

    @property
    def line(self) -> int:
        return self.source.position(self.start)[0]


class Label(NamedTuple):
    """A second place that explains a diagnostic, such as the measurement that consumed a qubit."""

    span: Span
    text: str


class Diagnostic(NamedTuple):
    """An error or a warning. `help` is its remedy, and `caret` is the text beside the mark under its span."""

    code: str
    message: str
    span: Span | None = None
    help: str = ""
    caret: str = ""
    labels: tuple[Label, ...] = ()
    severity: str = "error"
    counterexample: Mapping[str, int | list[int]] | None = None

    @property
    def file(self) -> str | None:
        return self.span.source.name if self.span else None

    @property
    def line(self) -> int | None:
        return self.span.line if self.span else None

    @property
    def column(self) -> int | None:
        return self.span.source.position(self.span.start)[1] if self.span else None

    def __str__(self) -> str:
        place = f"{self.file}:{self.line}:{self.column}: " if self.span else ""
        return f"{place}{self.severity}[{self.code}]: {self.message}"


class QimError(Exception):
    """Everything that is wrong with an input. With no diagnostics, it follows from one already reported.

    >>> import qimaera_cli as qim
    >>> try:
    ...     qim.parse("qubits: 1\\ngates: [H 1]")
    ... except qim.QimError as error:
    ...     print([(diagnostic.code, diagnostic.line) for diagnostic in error.diagnostics])
    [('wire-out-of-range', 2)]
    """

    def __init__(self, *diagnostics: Diagnostic) -> None:
        super().__init__(*diagnostics)
        self.diagnostics = diagnostics

    def __str__(self) -> str:
        return "\n".join(map(str, self.diagnostics))

    @property
    def codes(self) -> set[str]:
        return {diagnostic.code for diagnostic in self.diagnostics}

    def at(self, span: Span | None) -> "QimError":
        """The same error, with a place for each diagnostic that has none."""
        if all(diagnostic.span for diagnostic in self.diagnostics):
            return self
        placed = (diagnostic if diagnostic.span else _placed(diagnostic, span) for diagnostic in self.diagnostics)
        return QimError(*placed)

    def noting(self, span: Span, text: str) -> "QimError":
        """The same error, with one more label on each diagnostic."""
        label = Label(span, text)
        return QimError(*(diagnostic._replace(labels=(*diagnostic.labels, label)) for diagnostic in self.diagnostics))


class Fault(NamedTuple):
    """A template for one kind of error. Calling it fills in the blanks, and gives a `QimError` to raise."""

    code: str
    message: str
    help: str
    caret: str = ""

    def __call__(self, span: Span | None = None, /, **blanks: object) -> QimError:
        message, remedy, caret = (text.format(**blanks) for text in (self.message, self.help, self.caret))
        return QimError(_placed(Diagnostic(self.code, message, None, remedy, caret), span))


def _placed(diagnostic: Diagnostic, span: Span | None) -> Diagnostic:
    """The diagnostic at a span.

    A decimal comma shows as errors of many kinds, in every format, so the hint for it is added here.
    """
    if span and diagnostic.code in _DECIMAL_COMMA_CODES and (number := _decimal_comma_near(span)):
        hint = f"if `{number}` is one number, write `{number.replace(',', '.')}`"
        diagnostic = diagnostic._replace(help=f"{hint}; otherwise {diagnostic.help}")
    return diagnostic._replace(span=span)


def _decimal_comma_near(span: Span) -> str | None:
    """Something like `0,5` in or beside a span, on its first line."""
    text = span.source.text
    before = text[max(0, span.start - _NEARBY) : span.start]
    after = text[span.start : min(span.end + _NEARBY, span.start + _LONGEST_SEARCHED)]
    near = before.rpartition("\n")[2] + after.partition("\n")[0]
    if "[[" in near or "(" in near:  # in a list of lists or in a call, `[0,1]` is a pair
        near = re.sub(rf"\[{_DECIMAL_COMMA}\]", "", near)
    match = re.search(_DECIMAL_COMMA, near)
    return match[0] if match else None


class Findings:
    """The diagnostics of one run. A place is reported once, however often a loop comes by it."""

    def __init__(self) -> None:
        self._errors: dict[tuple[str, object], Diagnostic] = {}
        self.warnings: list[Diagnostic] = []
        self.latest: QimError | None = None  # even if its place was reported before

    def warn(self, error: QimError) -> None:
        self.warnings += [diagnostic._replace(severity="warning") for diagnostic in error.diagnostics]

    def record(self, error: QimError) -> None:
        if error.diagnostics:
            self.latest = QimError(*error.diagnostics)
        for diagnostic in error.diagnostics:
            self._errors.setdefault((diagnostic.code, diagnostic.span or diagnostic.message), diagnostic)

    def add(self, error: QimError) -> None:
        """Record an error in order to carry on. A limit is raised again, as carrying on would only meet it again."""
        self.record(error)
        if "limit" in error.codes:
            raise error

    def __len__(self) -> int:
        return len(self._errors)

    def in_order(self) -> list[Diagnostic]:
        """The errors by file, and then by place."""

        def place(error: Diagnostic) -> tuple[str, int]:
            return (error.span.source.name, error.span.start) if error.span else ("", 0)

        return sorted(self._errors.values(), key=place)

    def raise_any(self) -> None:
        if self._errors:
            raise QimError(*self.in_order())


def plural(count: int, noun: str) -> str:
    """A count with its noun, such as "1 entry" or "2 entries"."""
    if count == 1:
        return f"1 {noun}"
    for ending, replacement in _PLURAL_ENDINGS:
        if re.search(ending, noun):
            return f"{count:,} {re.sub(ending, replacement, noun)}"
    return f"{count:,} {noun}s"


def listed(words: Sequence[str], conjunction: str) -> str:
    """A list for a message, such as "a, b or c"."""
    *others, last = words
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def first_few(texts: Sequence[str], most: int) -> str:
    """A list for a message, such as "a, b and 7 more"."""
    return ", ".join(texts[:most]) + (f" and {len(texts) - most:,} more" if len(texts) > most else "")


def suggest(name: str, known: Iterable[str], otherwise: str, declared: Iterable[Collection[str]] = ()) -> str:
    """The remedy for an unknown name: the nearest known one, if any is near."""
    meant = nearest(name, known, declared)
    return f"did you mean `{meant}`?" if meant else otherwise


def nearest(name: str, known: Iterable[str], declared: Iterable[Collection[str]] = ()) -> str | None:
    """The known name that an unknown one may be a misspelling of.

    `declared` has more names, in sets or dictionaries that grow with the file. The time does not grow with those.
    """
    from difflib import get_close_matches  # slow to import, and only a mistake needs it

    name = name[:_LONGEST_NAME]
    groups = (dict.fromkeys(known), *declared)
    spellings = {spelling.lower(): spelling for group in groups for spelling in _candidates(name, group)}
    near = get_close_matches(name.lower(), spellings, n=1)
    return spellings[near[0]] if near else None


def _candidates(name: str, known: Collection[str]) -> Iterable[str]:
    if len(known) <= _FEW_NAMES:
        return known
    return [spelling for spelling in one_edit_from(name) if spelling in known]


def one_edit_from(name: str) -> Iterator[str]:
    """The name in another case, or with one character left out, moved by one place, changed or added."""
    yield from (name.lower(), name.upper())
    for cut in range(len(name) + 1):
        head, tail = name[:cut], name[cut:]
        yield head + tail[1:]  # left out
        yield head + tail[1:2] + tail[:1] + tail[2:]  # moved
        yield from [head + character + tail[1:] for character in _NAME_CHARACTERS]  # changed
        yield from [head + character + tail for character in _NAME_CHARACTERS]  # added
