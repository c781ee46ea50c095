"""Binary programs in LP format. An integer with bounds takes the wires of its binary digits.

`lp_syntax.py` checks the text. HiGHS then reads a plain copy of it, and gives the objective, the bounds and the sides
of each constraint. A constraint's coefficients come from the text itself, as scaling it to integers needs every digit.
"""

import math
import re
import tempfile
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any, NamedTuple

from ...core import limits
from ...core.binary_problem import BinaryProblem, Constraint, Term, Variable, product_terms, spanning_weights
from ...core.diagnostic import Fault, Source, Span
from ..titles import first_line
from .lp_syntax import (
    COMPARISON,
    LARGEST_COEFFICIENT,
    NAME,
    NUMBER,
    SMALLEST_COEFFICIENT,
    Row,
    Statements,
    Token,
    comparison,
    statements_of,
)

_RANGE_VARIABLE = r"Rg.+|~r_[0-9]+"  # CPLEX, Gurobi and GLPK write a range as an equality with such a variable
_PYOMO_ONE = "ONE_VAR_CONSTANT"  # which its older writer fixes by a constraint, and not by bounds
_LARGEST_BOUND = 2**20
_RUN_OF_SIGNS = re.compile(r"(?<!\S)[-+](?: [-+])+")
_STAR_AFTER_NUMBER = re.compile(r"(?<!\S)([0-9.]\S*) \*")

_CONTINUOUS = Fault(
    "unsupported",
    "`{name}` is continuous, and QAOA takes only bits and bounded integers",
    "list it under `Binaries`, or under `Generals` with bounds",
)
_UNBOUNDED = Fault(
    "unsupported",
    "the integer `{name}` needs bounds within ±{most:,}",
    "give them under `Bounds`, like `0 <= {name} <= 7`",
)
_NO_VALUE = Fault("bad-value", "no point is feasible: the bounds of `{name}` leave it no value", "widen them")
_REFUSED = Fault("syntax", "HiGHS cannot read this program", "check its bounds, and that no side is infinite")


class _Column(NamedTuple):
    """A variable as HiGHS has read it."""

    span: Span  # its first mention
    lower: float
    upper: float


def read_lp(source: Source) -> BinaryProblem:
    statements = statements_of(source)
    mentions = _first_mentions(statements)
    limits.WIRES.check(len(mentions), "this program")
    model = _model(_plain_text(statements, list(mentions)), source)
    lp = model.lp_
    columns = [_Column(*column) for column in zip(mentions.values(), lp.col_lower_, lp.col_upper_, strict=True)]
    variables = _variables(statements, columns)

    rows = [row for row in statements.rows for _ in row.sides]
    column_of = {name: column for column, name in enumerate(mentions)}
    constraints = [
        _constraint(row, _coefficients(row, column_of), sides, variables, columns)
        for row, *sides in zip(rows, lp.row_lower_, lp.row_upper_, strict=True)
    ]
    objective = tuple(_objective(model, variables))
    return BinaryProblem(
        tuple(variables.values()), objective, tuple(constraints), statements.maximises, "lp", statements.notes
    )


def _first_mentions(statements: Statements) -> dict[str, Span]:
    sums = [statements.objective, *(row.sum for row in statements.rows)]
    mentions: dict[str, Span] = {}
    for tokens in (*sums, *statements.bounds, statements.binaries, statements.generals):
        for kind, span in tokens:
            if kind == NAME:
                mentions.setdefault(span.text, span)
    return mentions


def _plain_text(statements: Statements, names: list[str]) -> str:
    """The program with nothing that HiGHS might mistake. It lists the variables first, which fixes their order."""
    columns = {name: f"x{index}" for index, name in enumerate(names)}

    def spelt(token: Token) -> str:
        if token.kind == NAME:
            return columns[token.span.text]
        return comparison(token) if token.kind == COMPARISON else token.span.text

    def line(tokens: list[Token]) -> str:
        text = " ".join(map(spelt, tokens))
        text = _RUN_OF_SIGNS.sub(lambda signs: "-" if signs[0].count("-") % 2 else "+", text)
        return _STAR_AFTER_NUMBER.sub(r"\1", text)

    objective = line(statements.objective)
    lines = ["Minimize", *(f"+ 0 {column}" for column in columns.values())]
    lines += [objective if objective.startswith(("+", "-")) or not objective else f"+ {objective}", "Subject To"]
    sides = [(row, *side) for row in statements.rows for side in row.sides]
    lines += [f"r{index}: {line(row.sum)} {mark} {line(number)}" for index, (row, mark, number) in enumerate(sides)]
    lines += ["Bounds", f"{columns[_PYOMO_ONE]} = 1"] if _PYOMO_ONE in columns else ["Bounds"]
    return "\n".join([*lines, *map(line, statements.bounds), "End\n"])


def _model(text: str, source: Source) -> Any:
    import highspy

    highs = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("small_matrix_value", SMALLEST_COEFFICIENT / 10)
    highs.setOptionValue("large_matrix_value", LARGEST_COEFFICIENT * 10)
    with tempfile.TemporaryDirectory() as folder:  # HiGHS reads only from a file
        path = Path(folder, "program.lp")
        path.write_text(text, "ascii")
        if highs.readModel(str(path)) == highspy.HighsStatus.kError:
            raise _REFUSED(first_line(source))
    return highs.getModel()


def _entries(matrix: Any) -> Iterator[tuple[int, int, float]]:
    """The row, column and value of each entry of a matrix that is stored by columns."""
    starts, rows, values = matrix.start_, matrix.index_, matrix.value_
    for column in range(len(starts) - 1):
        for at in range(starts[column], starts[column + 1]):
            yield rows[at], column, values[at]


def _names(tokens: Sequence[Token]) -> list[str]:
    return [span.text for kind, span in tokens if kind == NAME]


def _range_variables(statements: Statements) -> set[str]:
    """The continuous variables that only give one constraint its range."""
    in_rows = Counter(name for row in statements.rows for _ in row.sides for name in _names(row.sum))
    others = set(_names([*statements.objective, *statements.binaries, *statements.generals]))
    return {name for name, count in in_rows.items() if count == 1 and re.fullmatch(_RANGE_VARIABLE, name)} - others


def _variables(statements: Statements, columns: list[_Column]) -> dict[int, Variable]:
    """The variable of each column, but for those that stand for ranges."""
    binaries, generals = set(_names(statements.binaries)), set(_names(statements.generals))
    ranges = _range_variables(statements)
    variables, wires = {}, 0
    for index, (span, lower, upper) in enumerate(columns):
        name = span.text
        if name in ranges and lower <= upper:
            continue
        if name in binaries:
            lower, upper = max(lower, 0), min(upper, 1)
        elif name not in generals and not (lower == upper and lower.is_integer()):
            raise _CONTINUOUS(span, name=name)
        if max(abs(lower), abs(upper)) > _LARGEST_BOUND:
            raise _UNBOUNDED(span, name=name, most=_LARGEST_BOUND)
        lowest, highest = math.ceil(lower), math.floor(upper)
        if lowest > highest:
            raise _NO_VALUE(span, name=name)
        weights = spanning_weights(highest - lowest)
        variables[index] = Variable(name, tuple(enumerate(weights, wires)), lowest)
        wires += len(weights)
    return variables


def _objective(model: Any, variables: dict[int, Variable]) -> Iterator[Term]:
    """The terms of offset + c x + x H x / 2. HiGHS keeps one triangle of H."""
    yield Term(model.lp_.offset_)
    for column, cost in enumerate(model.lp_.col_cost_):
        if cost:
            yield from product_terms(float(cost), [variables[column]])
    budget = limits.Budget()
    for i, j, value in _entries(model.hessian_):
        if value:
            terms = product_terms(value / 2 if i == j else value, [variables[i], variables[j]])
            budget.charge(len(terms), "this objective")
            yield from terms


def _coefficients(row: Row, column_of: dict[str, int]) -> dict[int, Decimal]:
    """Each column's coefficient in a row. HiGHS adds a variable's repeated terms as floats, which loses digits."""
    coefficients = defaultdict[int, Decimal](Decimal)
    factor = Decimal(1)
    for kind, span in row.sum:
        if kind == NAME:
            coefficients[column_of[span.text]] += factor
            factor = Decimal(1)
        elif kind == NUMBER:
            factor *= _decimal(float(span.text))
        elif span.text == "-":
            factor = -factor
    return {column: coefficient for column, coefficient in sorted(coefficients.items()) if coefficient}


def _constraint(
    row: Row,
    coefficients: dict[int, Decimal],
    sides: Sequence[float],
    variables: dict[int, Variable],
    columns: list[_Column],
) -> Constraint:
    """A row in terms of wires. The arithmetic is decimal, so that 0.3 less three times 0.1 is 0."""
    lower, upper = map(_decimal, sides)
    weights = []
    for column, coefficient in coefficients.items():
        if variable := variables.get(column):
            weights += [(wire, float(coefficient * weight)) for wire, weight in variable.weights]
            least = most = coefficient * variable.lowest
        else:
            least, most = sorted(coefficient * _decimal(end) for end in (columns[column].lower, columns[column].upper))
        lower, upper = lower - most, upper - least
    return Constraint(row.name, tuple(weights), float(lower), float(upper), row.span)


def _decimal(number: float) -> Decimal:
    """The number to the digits that a float is sure of, so that 0.30000000000000004 is 0.3."""
    return Decimal(f"{number:.15g}")
