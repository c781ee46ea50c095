"""Telling a table's titles and header from its edges."""

import re
from collections.abc import Sequence

from ..rows import Row
from .cells import is_numeric, texts_of

UNNAMED = (["0", "1"], ["0", "1", "2"])  # pandas numbers the columns that have no names
_SOURCE = r"source|from|src|start|tail|u|i|(node|vertex|from)[ _]?(1|a|node(id)?)"
_TARGET = r"target|to|dst|dest|destination|end|head|v|j|(node|vertex|to)[ _]?(2|b|node(id)?)"
_WEIGHTS = (r"(edge[ _]?)?weights?(\W.*)?", r"w|(value|cost|capacity|distance|length)(\W.*)?")  # in order of choice
_PAIRED = re.compile(r"(.{3,}?)[ _]?[1aA]\n\1[ _]?[2bB]")


def named_columns(header: Row) -> list[int]:
    """Where the two ends are, and then the weight if it is named. Empty if the row does not name both ends."""

    def places(name: str) -> list[int]:
        return [place for place, cell in enumerate(header) if re.fullmatch(name, cell.text, re.I)]

    sources, targets = places(_SOURCE), places(_TARGET)
    weights = [place for name in _WEIGHTS for place in places(name)]
    return [sources[0], targets[0], *weights[:1]] if sources and targets else []


def is_header(row: Row, rest: Sequence[Row]) -> bool:
    """It names the columns, and is not an edge between nodes called `u` and `v`."""
    if not named_columns(row) or any(cell.text and is_numeric([cell]) for cell in row):
        return False
    words = set(texts_of(row)) - {""}
    return not any(cell.text in words for each in rest for cell in each[:2])


def split_headings(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The headings, and the rows below them."""
    count = 0
    while count < 3 and _is_heading(rows[count], rows[count + 1 :][-50:]):
        count += 1
        if not rows[count - 1][0].text:  # above pandas' index
            break
    return rows[:count], rows[count:]


def _is_heading(row: Row, rest: Sequence[Row]) -> bool:
    """A title or a header: a row that cannot be like the rows below it."""
    words, nodes = texts_of(row), [cell for each in rest for cell in each[:2]]
    if not rest or not words[0]:
        return bool(rest)
    if is_numeric(row[:2]):
        return words in UNNAMED and not any(is_numeric([cell]) for cell in nodes)
    if len(row) == 1 or is_numeric(nodes):
        return len(row) != 3 or not is_numeric(row[2:])
    if len(row) == 2:  # such as `city1, city2`, above names of another kind
        stem = _PAIRED.fullmatch("\n".join(words))
        return stem is not None and not any(cell.text.startswith(stem[1]) for cell in nodes)
    return not (is_numeric(row[2:3]) or row[2].text.startswith("{")) and len(rest[-1]) > 1
