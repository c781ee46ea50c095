"""A table of text, as a spreadsheet, pandas, numpy or a person saves it: rows of located cells."""

import re
from collections import Counter
from typing import TypeAlias

from ..core.diagnostic import Source, Span
from ..core.syntax import Scalar

Row: TypeAlias = list[Scalar]

_LINE = re.compile(r"^(?![ \t]*(?:[#%]|//)|sep=.$)[^\n]*\S[^\n]*", re.M)
_LISTED = re.compile(r"[\[(]((?:[^\[\]()]|np\.\w+\([^()]*\))*+)[\])]")
_QUOTED = r""""(?:[^"\n]|"")*+"|'[^'\n]*+'"""
_ATTRIBUTES = r"\{[^{}\n]*+\}"
_DECIMAL_COMMA = re.compile(r"[-+]?[0-9]+,[0-9]+(?:[eE][-+]?[0-9]+)?")


def rows_of(source: Source) -> list[Row]:
    """Without blank rows and comments. A list of lists, in JSON or Python, is a table too."""
    text = source.text
    if re.match(r"\s*\[\s*[\[(]", text):
        spans = [each.span(1) for each in _LISTED.finditer(text)]
    else:
        spans = [each.span() for each in _LINE.finditer(text)]
    delimiter = _delimiter([text[start:end] for start, end in spans[:200]])
    if delimiter:
        cell = rf"(?:(?<={delimiter})|(?<![^\n\[(])) *+({_QUOTED}|{_ATTRIBUTES}|[^{delimiter}]*)"
    else:
        cell = rf"(#.*|{_QUOTED}|{_ATTRIBUTES}|\([^()]*+\)|\S+)"
    rows = (_cells(source, re.compile(cell), start, end, bool(delimiter)) for start, end in spans)
    return [row for row in rows if row]


def _delimiter(lines: list[str]) -> str:
    """The mark that most lines have between their cells, or none for spaces. A comma may be a decimal point."""

    def of(line: str) -> str:
        bare = re.sub(rf"{_QUOTED}|{_ATTRIBUTES}|\([^()]*+\)| #.*", "x", line).strip()
        words = bare.split()
        if len(words) > 2 and ";" not in bare and all("," not in w or _DECIMAL_COMMA.fullmatch(w) for w in words):
            return "\t" if "\t" in bare and all(map(str.strip, bare.split("\t"))) and bare.count("\t") > 1 else ""
        return next((mark for mark in ";\t," if mark in bare), "")

    votes = Counter(map(of, reversed(lines)))
    return max(votes, key=votes.__getitem__, default="")


def _cells(source: Source, cell: re.Pattern[str], start: int, end: int, delimited: bool) -> Row:
    row, after = [], start
    for found in cell.finditer(source.text, start, end):
        text = found[1].strip()
        if text.startswith("#") and not delimited:
            break
        if found.start() < after:
            continue
        after = found.end()
        quoted = re.fullmatch(_QUOTED, text) is not None
        span = Span(source, found.start(1), found.start(1) + len(text))
        row.append(Scalar(text[1:-1].replace('""', '"') if quoted else text.split(" #")[0].strip(), span, quoted))
    while row and not row[-1].text:
        row.pop()
    return row


def number_in(cell: Scalar) -> float | None:
    text = re.sub(r"^np\.\w+\((.*)\)$", r"\1", cell.text)
    try:
        value = float(text.replace(",", ".") if _DECIMAL_COMMA.fullmatch(text) else text)
    except ValueError:
        return None
    return value if abs(value) <= 1e100 and "_" not in text else None
