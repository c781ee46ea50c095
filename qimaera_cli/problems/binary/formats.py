"""Reading a binary problem in any format, which is told from the file's content.

A file with no signature is a table or a list of clauses. If it fits more than one format, it is refused.
"""

import re
from collections.abc import Callable
from functools import partial

from ...core import limits
from ...core.binary_problem import BinaryProblem
from ...core.diagnostic import Fault, Source, Span
from ...documents.other_formats import refuse_other_text
from ...documents.tree import only_reading
from ..graphs.cells import are_numbers
from ..graphs.matrix_market import MATRIX_MARKET_SIGNATURE
from ..tables import Row, Table, read_table, texts_of
from ..titles import first_line
from . import cnf, entry_lists, lp, matrices
from .lp_syntax import LP_SIGNATURE

_TEXT_READERS: dict[str, Callable[[Source], BinaryProblem]] = {
    "qbsolv": entry_lists.read_qbsolv,
    "matrix-market": entry_lists.read_matrix_market,
    "lp": lp.read_lp,
    "cnf": partial(cnf.read_formula, format="cnf"),
    "wcnf": partial(cnf.read_formula, format="wcnf"),
}
_TABLE_READERS: dict[str, Callable[[Table], BinaryProblem]] = {
    "matrix": matrices.read_matrix,
    "coo": entry_lists.read_coo,
}
FORMATS = (*_TABLE_READERS, *_TEXT_READERS)
_SIGNATURES = {
    "matrix-market": MATRIX_MARKET_SIGNATURE,
    "qbsolv": entry_lists.QBSOLV_SIGNATURE,
    "cnf": cnf.CNF_SIGNATURE,
    "wcnf": cnf.WCNF_SIGNATURE,
    "coo": entry_lists.VARTYPE,
}
_LP_SECTION = r"(?i)^[ \t]*+(?:subject +to|s\.t\.|binary|binaries|generals?|end)[ \t:]*+$"
_HEADS_INDICES = re.compile(r"(?i)i j |u v |rows? col|source target |from to |(?:var|node)_?1 \w+2 \D+$")
_OTHER_FORMATS = {  # what a file is, its signature, and the remedy
    "an MPS file": (r"^ROWS[ \t]*+$", "have your solver write it in LP format"),
    "in the LP format of lp_solve": (r"(?i)^[ \t]*+m(?:ax|in)\w*+ *:.*;", "have lp_solve write CPLEX's LP format"),
    "a model of dimod as JSON": (r'"type": *"\w+QuadraticModel"', "write it with dimod's `coo.dump` or `lp.dump`"),
    "a dictionary of Python": (r"^[ \t(]*+\{[ \t\n]*+\(", "write a line such as `a b 2.5` for each entry"),
    "a graph": (r"^[ \t]*+(?:p[ \t]+(?:edge|col)\b|[\"']?edges[\"']? *:|<graphml)", "give it to `--graph`"),
    "a Hamiltonian": (r"^[ \t]*+(?:[\"']?terms[\"']? *:|&FCI)", "give it to `--hamiltonian`"),
}

_WORK_PER_CELL = 5  # units

_OTHER_FORMAT = Fault("unsupported", "this is {what}, which `--problem` does not read", "{remedy}")
_EMPTY = Fault("missing-value", "this problem has no variable to choose", "give a QUBO, an LP file, CNF or WCNF")


def read_problem(source: Source, format: str | None = None) -> BinaryProblem:
    limits.WORK.check(_WORK_PER_CELL * _estimated_cells(source.text), "reading this problem", Span(source, 0, 0))
    problem = _read(source, format or format_by_signature(source))
    if not problem.wires:
        raise _EMPTY(first_line(source))
    return problem


def format_by_signature(source: Source) -> str | None:
    if re.search(LP_SIGNATURE, source.text) and re.search(_LP_SECTION, source.text, re.M):
        return "lp"
    return next((format for format, mark in _SIGNATURES.items() if re.search(mark, source.text, re.M)), None)


def _estimated_cells(text: str) -> int:
    """About how many cells or words a text has, up to the most that may be read."""
    words = len(text.split(maxsplit=limits.WORK.value // _WORK_PER_CELL))
    return max(words, text.count(",") + text.count(";"))


def _read(source: Source, format: str | None) -> BinaryProblem:
    format = only_reading(source, [format] if format else _possible_formats(source), FORMATS, "a problem")
    if format in _TEXT_READERS:
        return _TEXT_READERS[format](source)
    table = read_table(source)
    if not table.rows:
        raise _EMPTY(first_line(source))
    problem = _TABLE_READERS[format](table)
    return problem._replace(notes=(*table.notes, *problem.notes))


def _possible_formats(source: Source) -> list[str]:
    """The formats that a file with no signature may be in. The ending of its name may choose among them."""
    refuse_other_text(source)
    for what, (signature, remedy) in _OTHER_FORMATS.items():
        if match := re.search(signature, source.text, re.M):
            raise _OTHER_FORMAT(Span(source, *match.span()), what=what, remedy=remedy)
    ending = source.name.rpartition(".")[2].lower()
    if ending in ("lp", "cnf", "wcnf", "coo"):
        return [ending]
    table = read_table(source)
    formats = [*_table_formats(table), *cnf.possible_formats(source)] if table.rows else []
    if formats:
        return formats
    # It is wrong in every format, and the likeliest gives the most useful error.
    if re.search(LP_SIGNATURE, source.text) or re.search(_LP_SECTION, source.text, re.M):
        return ["lp"]
    return ["coo" if sum(len(row) == 3 for row in table.rows) > 3 else "matrix"]


def _table_formats(table: Table) -> list[str]:
    matrix = matrices.find_matrix(table)
    fits = {
        "matrix": matrix is not None and are_numbers(matrix.rows[-1][1]),
        "coo": entry_lists.may_be_coo(table.rows),
    }
    if entry_lists.column_of_values(table.rows) is not None and len(table.rows[-1]) <= 3:
        return ["coo"]
    if fits["matrix"] and matrix and _are_names_of_variables(matrix.labels):
        return ["matrix"]
    return [format for format in fits if fits[format]]


def _are_names_of_variables(labels: Row) -> bool:
    """Whether a matrix's labels are words, and could not as well head a list of entries, as `i,j,w` could."""
    return not are_numbers(labels) and not _HEADS_INDICES.match(" ".join(texts_of(labels)))
