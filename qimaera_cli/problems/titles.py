"""The titles and comments that may come first in the file of a graph, a Hamiltonian or a problem."""

import re
from collections.abc import Sequence

from ..core.diagnostic import Source, Span
from .notes import lines_note

COMMENT_MARK = r"(?:[#%]|//)"
COMMENT_LINE = rf"^[ \t]*+{COMMENT_MARK}.*"
MOST_TITLES = 12  # how far down a table's header is looked for

_TITLE = re.compile(rf"^[ \t]*+(?!{COMMENT_MARK})(\S.*)", re.M)
_LINES_ABOVE_JSON = re.compile(r"(?:[^\[{\n]*+(?<!:)\n)*+(?=[\[{])")
_START_OF_YAML = r"""^[ \t]*+(?:[\[{?&!]|-(?:--|\s)|%YAML|["']?[\w$]++["']? *:)"""


def blanked(source: Source, pattern: str) -> Source:
    """The source with spaces in place of a pattern, so that everything else keeps its line and column."""
    text = re.sub(pattern, lambda match: _as_spaces(match[0]), source.text, flags=re.M)
    return Source(source.name, text, source.path)


def blanked_before(source: Source, start: int) -> Source:
    if not start:
        return source
    return Source(source.name, _as_spaces(source.text[:start]) + source.text[start:], source.path)


def _as_spaces(text: str) -> str:
    return re.sub(r"[^\n]", " ", text)


def titles_before(source: Source, start: int) -> list[Span]:
    """The lines before `start` that are neither blank nor comments."""
    return [Span(source, *title.span(1)) for title in _TITLE.finditer(source.text, 0, start)]


def titles_note(titles: Sequence[Span]) -> tuple[str, ...]:
    return lines_note(titles, "left out as a title")


def below_titles(source: Source, start: int) -> tuple[Source, tuple[str, ...]]:
    """The source with nothing before `start`, and a note on the titles that were there."""
    return blanked_before(source, start), titles_note(titles_before(source, start))


def from_first_match(source: Source, pattern: str) -> tuple[Source, tuple[str, ...]]:
    """The source from where a pattern first matches, or all of it if none does, and a note on the titles above."""
    opening = re.search(pattern, source.text, re.M)
    return below_titles(source, opening.start() if opening else 0)


def document_below_titles(source: Source) -> tuple[Source, tuple[str, ...]]:
    """YAML or JSON from its first key or bracket, and a note on the titles above. Only those above JSON have colons."""
    if titles := _LINES_ABOVE_JSON.match(source.text):
        return below_titles(source, titles.end())
    return from_first_match(source, _START_OF_YAML)


def first_line(source: Source) -> Span:
    return Span(source, 0, len(source.lines[0]))
