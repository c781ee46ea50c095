"""A QUBO with one entry to a line: COO, as dimod writes it, qbsolv's format, and Matrix Market."""

import re

from ...core.binary_problem import BinaryProblem
from ...core.diagnostic import Fault, Source, Span, plural
from ...core.syntax import Scalar
from ...documents.tree import SHAPE
from ..graphs.cells import are_integers, are_numbers, end_cells, is_weight, node_in
from ..graphs.edges import count_error
from ..graphs.gset_and_dimacs import DIMACS_COMMENT
from ..graphs.matrix_market import stored_matrix
from ..notes import lines_note
from ..numbers import has_fractional_part, number_in
from ..tables import Row, Table, read_table, span_of, spans_of, texts_of
from ..titles import blanked, from_first_match, titles_note
from .matrices import count_titles
from .qubo import names_of, qubo, repeats_note, values_in

QBSOLV_SIGNATURE = r"^[ \t]*+p[ \t]+qubo\b"
VARTYPE = r"(?i)^[ \t\"]*+#.*?vartype *[:=] *([\w.]*)"

_DIGITS = re.compile(r"\+?0*([0-9]+)")
_HEADS_VALUES = re.compile(r"(?i)val(?:ue)?|weight|bias|coef\w*|data|cost|q_?(?:ij)?")
_CONSTANT_IN_COMMENT = re.compile(r"(?im)^[ \t]*+#.*?\b(?:offset|constant) *[:=] *[-+]?[0.]*+[1-9].*")

_OUTSIDE = Fault("index-out-of-range", "`{index}` is not from {first} to {last}", "correct it, or the header")


def read_coo(table: Table) -> BinaryProblem:
    count = count_titles(table.rows)
    titles, rows = table.rows[:count], table.rows[count:]
    column = column_of_values(table.rows)
    if column is not None:
        titles.pop()
        rows = [[*row[:column], *row[column + 1 :], row[column]] if len(row) == 3 else row for row in rows]
    source = rows[0][0].span.source
    problem = _problem(rows, "coo", _has_spins(source))
    constants = [Span(source, *match.span()) for match in _CONSTANT_IN_COMMENT.finditer(source.text)]
    constants_note = lines_note(constants, "taken as a comment, so the objective has no constant")
    like_entries = [row for row in table.comments if len(row) == 3 and are_numbers(row[1:])]  # as with `#REF!,1,2`
    entries_note = lines_note(spans_of(like_entries), "left out as a comment")
    return problem._replace(notes=(*titles_note(spans_of(titles)), *constants_note, *entries_note, *problem.notes))


def column_of_values(rows: list[Row]) -> int | None:
    """Where the values are, if the last title is a header such as `i,j,value`."""
    titles = rows[: count_titles(rows)]
    header = titles[-1] if titles and len(titles[-1]) == 3 else []
    return next((column for column, cell in enumerate(header) if _HEADS_VALUES.fullmatch(cell.text)), None)


def may_be_coo(rows: list[Row]) -> bool:
    """Whether each row is three cells, of which the first two are indices in every row, or names in every row."""
    rows = rows[count_titles(rows) :]
    if any(len(row) != 3 for row in rows):
        return False
    ends = [node_in(cell) for cell in end_cells(rows)]
    return all(cell.text.isdigit() for cell in ends) or not any(map(is_weight, ends))


def read_qbsolv(source: Source) -> BinaryProblem:
    body, titles = from_first_match(blanked(source, DIMACS_COMMENT), QBSOLV_SIGNATURE)
    header, *rows = read_table(body).rows or [[]]
    if len(header) != 6 or texts_of(header[:2]) != ["p", "qubo"] or not are_integers(header[3:]):
        span = span_of(header) if header else Span(source, 0, 0)
        raise SHAPE(span, what="the first line", wanted="a topology and three counts", example="p qubo 0 4 4 6")
    size, diagonals, couplers = (int(cell.text) for cell in header[3:])
    problem = _problem(rows, "qbsolv")
    _check_indices(rows, range(size))
    found = sum(row[0].text == row[1].text for row in rows)
    if found != diagonals:
        raise count_error(span_of(header), diagonals, found, "node")
    if len(rows) - found != couplers:
        raise count_error(span_of(header), couplers, len(rows) - found, "coupler")
    unused = size - len(problem.variables)
    unused_note = [f"{plural(unused, 'node')} with no entry left out"] if unused else []
    return problem._replace(notes=(*titles, *problem.notes, *unused_note))


def read_matrix_market(source: Source) -> BinaryProblem:
    """A QUBO in Matrix Market's format. A symmetric matrix stores one triangle, and means both."""
    matrix = stored_matrix(source)
    size = len(matrix.indices)
    _check_indices(matrix.entries, range(1, size + 1))
    values, notes = values_in([row[2] if row[2:] else row[0]._replace(text="1") for row in matrix.entries])
    places = [(int(row[0].text) - 1, int(row[1].text) - 1) for row in matrix.entries]
    entries = [
        (i, j, 2 * value if matrix.is_symmetric and i != j else value)
        for (i, j), value in zip(places, values, strict=True)
    ]
    return qubo(range(1, size + 1), entries, "matrix-market")._replace(notes=(*matrix.notes, *notes))


def _problem(rows: list[Row], format: str, has_spins: bool = False) -> BinaryProblem:
    """The QUBO of some entries, whose variables are those named: integers by size, and others as they first appear."""
    for row in rows:
        if len(row) != 3 or not all(texts_of(row)):
            raise SHAPE(span_of(row), what="an entry", wanted="two variables and a number", example="0 1 2.5")
    rows = [[node_in(first), node_in(second), value] for first, second, value in rows]
    rows = _with_plain_indices(rows)
    for cell in end_cells(rows):
        if has_fractional_part(cell) or (number_in(cell) or 0) < 0:  # which suggests a matrix that has lost a column
            raise SHAPE(cell.span, what="a variable", wanted="a name or an index", example="0 1 2.5")
    names = names_of(list(dict.fromkeys(texts_of(end_cells(rows)))))
    if all(isinstance(name, int) for name in names):
        names.sort()
    wire_of = {str(name): wire for wire, name in enumerate(names)}
    values, notes = values_in([row[2] for row in rows])
    entries = [(wire_of[i.text], wire_of[j.text], value) for (i, j, _), value in zip(rows, values, strict=True)]
    return qubo(names, entries, format, has_spins)._replace(notes=(*notes, *repeats_note(rows)))


def _with_plain_indices(rows: list[Row]) -> list[Row]:
    """If every variable is a whole number, each gets one spelling, so that `1`, `01` and `+1` are the same."""
    numbers = [number_in(cell) for cell in end_cells(rows)]
    if not all(number is not None and number.is_integer() for number in numbers):
        return rows

    def plain(cell: Scalar) -> Scalar:
        digits = _DIGITS.fullmatch(cell.text)  # which a float may be too short for
        return cell._replace(text=digits[1] if digits else str(int(number_in(cell) or 0)))

    return [[plain(first), plain(second), value] for first, second, value in rows]


def _check_indices(rows: list[Row], allowed: range) -> None:
    for cell in end_cells(rows):
        if not are_integers([cell]) or int(cell.text) not in allowed:
            raise _OUTSIDE(cell.span, index=cell.text, first=allowed.start, last=allowed.stop - 1)


def _has_spins(source: Source) -> bool:
    header = re.search(VARTYPE, source.text, re.M)
    vartype = header[1].rpartition(".")[2].upper() if header else "BINARY"
    if header and vartype not in ("BINARY", "SPIN"):
        raise SHAPE(Span(source, *header.span()), what="`vartype`", wanted="BINARY or SPIN", example="# vartype=SPIN")
    return vartype == "SPIN"
