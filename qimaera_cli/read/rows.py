"""A table of text, as a spreadsheet, pandas, numpy or a person saves it: rows of located cells."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import TypeAlias

from ..core.diagnostic import Source, Span
from ..core.syntax import Scalar

Row: TypeAlias = list[Scalar]

_LINE = re.compile(r"^(?![ \t]*(?:[#%]|//)|sep=.$)[^\n]*\S[^\n]*", re.M)
_LIST_OF_LISTS = re.compile(r"\s*(?:[\w.]+\()?\[(?=\s*[\[(])")  # perhaps within `array(` or `EdgeView(`
_QUOTED = r""""(?:[^"\n]|"")*+"|'[^'\n]*+'"""
_WHOLE = rf"{_QUOTED}|\{{[^{{}}\n]*+\}}|\([^()]*+\)|\[[^\[\]]*+\]"  # one cell, whatever marks are within it
_WORD = re.compile(rf"#.*|{_WHOLE}|\S+")
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")
_TRUTHS = {"true": 1.0, "false": 0.0}


def rows_of(source: Source) -> list[Row]:
    """Without blank rows and comments. A list of lists, in JSON or Python, is a table too."""
    text = source.text
    opening = _LIST_OF_LISTS.match(text)
    spans = list(_inner_lists(text, opening.end())) if opening else [each.span() for each in _LINE.finditer(text)]
    votes = Counter(_delimiter(text[start:end]) for start, end in reversed(spans[:200]))
    delimiter = max(votes, key=votes.__getitem__, default="")
    rows = (_row(source, start, end, delimiter) for start, end in spans)
    return [row for row in rows if row]


def _inner_lists(text: str, start: int) -> Iterator[tuple[int, int]]:
    depth = 0
    for mark in re.compile(rf"{_QUOTED}|([\[(])|([\])])").finditer(text, start):
        if mark[1]:
            depth += 1
            if depth == 1:
                start = mark.end()
        elif mark[2] and depth:
            depth -= 1
            if depth == 0:
                yield start, mark.start()
    if depth:  # a file that was cut short must not lose its last row in silence
        yield start - 1, start


def _delimiter(line: str) -> str:
    """The mark between a line's cells, or none for spaces. A comma may be a decimal point."""
    bare = re.sub(rf"{_WHOLE}| #.*", "x", line).strip()
    words = bare.split()
    if len(words) > 2 and ";" not in bare and all("," not in w or _DECIMAL_COMMA.fullmatch(w) for w in words):
        return "\t" if bare.count("\t") > 1 and all(map(str.strip, bare.split("\t"))) else ""
    return next((mark for mark in ";\t," if mark in bare), "")


def _row(source: Source, start: int, end: int, delimiter: str) -> Row:
    if not delimiter:
        return [_cell(source, *word.span()) for word in _WORD.finditer(source.text, start, end) if word[0][0] != "#"]
    cell, row = re.compile(rf"[ \n]*+((?:{_WHOLE})?[^{delimiter}]*)"), []
    while start < end and (found := cell.match(source.text, start, end)):
        row.append(_cell(source, *found.span(1)))
        start = found.end() + 1
    while row and not row[-1].text:
        row.pop()
    return row


def _cell(source: Source, start: int, end: int) -> Scalar:
    text = source.text[start:end].strip()
    span = Span(source, start, start + len(text))
    if quoted := re.fullmatch(rf"({_QUOTED})(?: +#.*)?", text):
        return Scalar(quoted[1][1:-1].replace('""', '"'), span, True)
    if text.startswith("["):  # a node of a grid, which JSON may spread over lines
        text = " ".join(text.split())
    return Scalar(text.split(" #")[0].strip(), span, False)


def number_in(cell: Scalar) -> float | None:
    text = re.sub(r"^np\.\w+\((.*)\)$", r"\1", cell.text)
    try:
        value = float(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)
    except ValueError:
        return _TRUTHS.get(text.lower())
    return value if abs(value) <= 1e100 and "_" not in text else None
