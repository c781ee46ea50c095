"""A QUBO from its entries, by the same rules for every format: the objective is the sum of Q[i, j] x[i] x[j]."""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

from ...core import limits
from ...core.binary_problem import BinaryProblem, Name, Variable, product_terms
from ..graphs.edges import INTEGER
from ..notes import lines_note
from ..numbers import decimal_mark, real_in, thousands_note
from ..tables import Row, span_of

Entry: TypeAlias = tuple[int, int, float]  # a row, a column and a value


def qubo(names: Sequence[Name], entries: Iterable[Entry], format: str, has_spins: bool = False) -> BinaryProblem:
    """The problem of a matrix. An entry on the diagonal is a linear term, also for spins, which are -1 or 1."""
    limits.WIRES.check(len(names), "this problem")
    weight, lowest = (2, -1) if has_spins else (1, 0)
    variables = tuple(Variable(name, ((wire, weight),), lowest) for wire, name in enumerate(names))
    objective = tuple(
        term
        for row, column, value in entries
        if value
        for term in product_terms(value, [variables[wire] for wire in sorted({row, column})])
    )
    return BinaryProblem(variables, objective, format=format)


def names_of(labels: Sequence[str]) -> list[Name]:
    """The labels as integers, if all of them are."""
    return [*map(int, labels)] if all(map(INTEGER.fullmatch, labels)) else [*labels]


def values_in(cells: Row) -> tuple[list[float], tuple[str, ...]]:
    """The number in each cell, which is 0 for an empty one, and notes on how they were read."""
    mark = decimal_mark(cells)
    return [real_in(cell, mark, "an entry") if cell.text else 0.0 for cell in cells], thousands_note(cells, mark)


def repeats_note(rows: Sequence[Row]) -> tuple[str, ...]:
    """A note on the entries whose row and column an earlier one has."""
    first_at = {(row[0].text, row[1].text): row for row in reversed(rows)}
    repeats = [span_of(row) for row in rows if first_at[row[0].text, row[1].text] is not row]
    return lines_note(repeats, "added to an earlier entry at the same place")
