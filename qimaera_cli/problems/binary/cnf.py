"""Formulas in DIMACS CNF, and in WCNF with a `p wcnf` line or in the form of the MaxSAT Evaluation of 2022.

The objective is the weight of the soft clauses that are false. A hard clause is a constraint.
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import NamedTuple

from ...core import limits
from ...core.binary_problem import BinaryProblem, Constraint, Term, Variable
from ...core.diagnostic import Fault, Source, Span
from ...documents.tree import SHAPE
from ..graphs.edges import count_error
from ..graphs.gset_and_dimacs import DIMACS_COMMENT
from ..titles import blanked, blanked_before, from_first_match

CNF_SIGNATURE = r"^[ \t]*+p[ \t]+cnf\b"
WCNF_SIGNATURE = r"^[ \t]*+(?:p[ \t]+wcnf\b|h(?:[ \t]+-?[1-9][0-9]*+)*+[ \t]+0[ \t]*+$)"

_LONGEST_SOFT_CLAUSE = 16  # literals
_HARD = Decimal("Infinity")
_WEIGHT = r"[0-9]{1,30}(?:\.[0-9]*)?(?:[eE][-+]?[0-9]{1,2})?"
_LITERAL = re.compile(r"[-+]?[0-9]{1,18}")
_COUNTS = r"[ \t]+(?P<variables>[0-9]{1,18})[ \t]+(?P<clauses>[0-9]{1,18})"
_HEADERS = {"cnf": rf"p[ \t]+cnf{_COUNTS}", "wcnf": rf"p[ \t]+wcnf{_COUNTS}(?:[ \t]+(?P<top>{_WEIGHT}))?"}
_HEADER_LINE = r"^[ \t]*+(p[ \t].*\S)"
_SATLIB_ENDING = r"^[ \t]*+%\s*+(?:0\s*+)?\Z"
_NO_CLAUSES = rf"{DIMACS_COMMENT}|{_SATLIB_ENDING}|#.*"

_UNENDED = Fault("syntax", "this clause does not end with 0", "check that the file is whole, and end each with 0")
_NO_SUCH_VARIABLE = Fault(
    "index-out-of-range", "there is no variable {variable}, as the header has {count:,}", "correct the header"
)


class _Clause(NamedTuple):
    weight: Decimal
    literals: list[int]
    span: Span


def possible_formats(source: Source) -> list[str]:
    """The formats that a file with no header may be in, if each of its lines is one clause."""
    lines = [line for line in blanked(source, _NO_CLAUSES).lines if line.strip()]
    literals = r"(?:-?[1-9][0-9]*+\s++)++0\s*"
    patterns = {"cnf": rf"\s*+{literals}", "wcnf": rf"\s*+{_WEIGHT}\s++{literals}"}
    return [name for name, clause in patterns.items() if lines and all(re.fullmatch(clause, line) for line in lines)]


def read_formula(source: Source, format: str) -> BinaryProblem:
    body, notes = blanked(source, _NO_CLAUSES), tuple[str, ...]()
    limits.WORK.check(len(body.text), "reading this formula")
    if line := re.search(_HEADER_LINE, body.text, re.M):
        _, notes = from_first_match(body, _HEADER_LINE)
        count, clauses = _below_header(blanked_before(body, line.end()), Span(source, *line.span(1)), format)
    else:
        # Nothing counts the clauses, so only the end of its line shows that one has lost its 0.
        lines = [Span(source, *line.span()) for line in re.finditer(r"\S.*", body.text)]
        clauses = [clause for line in lines for clause in _clauses(body, line, format)]
        count = max((abs(literal) for clause in clauses for literal in clause.literals), default=0)
    limits.WIRES.check(count, "this formula")

    open_clauses = [clause for clause in clauses if clause.weight and not _is_tautology(clause)]
    return BinaryProblem(
        variables=tuple(Variable.bit(wire + 1, wire) for wire in range(count)),
        objective=tuple(_term(clause) for clause in open_clauses if clause.weight != _HARD),
        constraints=tuple(_constraint(clause) for clause in open_clauses if clause.weight == _HARD),
        format=format,
        notes=notes,
    )


def _below_header(body: Source, line: Span, format: str) -> tuple[int, list[_Clause]]:
    """The number of variables, and the clauses, which must be as the header says."""
    header = re.fullmatch(_HEADERS[format], line.text.partition("#")[0].strip())
    if not header:
        example = "p cnf 3 5" if format == "cnf" else "p wcnf 3 5 100"
        raise SHAPE(line, what="the header", wanted="the format and its counts", example=example)
    count, promised = int(header["variables"]), int(header["clauses"])
    clauses = list(_clauses(body, Span(line.source, line.end, len(body.text)), format))
    if len(clauses) != promised:
        raise count_error(line, promised, len(clauses), "clause")
    for clause in clauses:
        if (highest := max(map(abs, clause.literals), default=0)) > count:
            raise _NO_SUCH_VARIABLE(clause.span, variable=highest, count=count)
    top = Decimal(header.groupdict().get("top") or _HARD)
    return count, [clause._replace(weight=_HARD) if clause.weight >= top else clause for clause in clauses]


def _clauses(body: Source, part: Span, format: str) -> Iterator[_Clause]:
    """The clauses in a part of the file. `body` is the file with its comments blanked."""
    words = (Span(part.source, *word.span()) for word in re.compile(r"\S+").finditer(body.text, part.start, part.end))
    clause = None
    for word in words:
        if clause is None:
            clause = _Clause(_weight(word) if format == "wcnf" else Decimal(1), [], word)
            if format == "wcnf":
                continue
        if not _LITERAL.fullmatch(word.text):
            raise SHAPE(word, what="a literal", wanted="a variable's number, or its negative", example="1 -2 0")
        if literal := int(word.text):
            clause.literals.append(literal)
        else:
            yield clause._replace(span=clause.span._replace(end=word.end))
            clause = None
    if clause is not None:
        raise _UNENDED(clause.span)


def _weight(word: Span) -> Decimal:
    if word.text != "h" and not re.fullmatch(_WEIGHT, word.text):
        raise SHAPE(word, what="a clause's weight", wanted="`h`, or a number of 0 or more", example="5 1 -2 0")
    return _HARD if word.text == "h" else Decimal(word.text)


def _is_tautology(clause: _Clause) -> bool:
    return not set(clause.literals).isdisjoint(-literal for literal in clause.literals)


def _term(clause: _Clause) -> Term:
    """The clause's weight, where all its literals are false."""
    falsifying = sorted({(abs(literal) - 1, int(literal < 0)) for literal in clause.literals})
    if len(falsifying) > _LONGEST_SOFT_CLAUSE:
        what = f"this clause has over {_LONGEST_SOFT_CLAUSE} literals, and each doubles its number of Z terms"
        raise limits.FIXED(clause.span, what=what, remedy="split it with a new variable, or make it hard in WCNF")
    return Term(float(clause.weight), tuple(falsifying))


def _constraint(clause: _Clause) -> Constraint:
    """A hard clause as a constraint: the number of true literals is at least 1, where a negated one counts 1 - x."""
    weights = sorted({(abs(literal) - 1, 1 if literal > 0 else -1) for literal in clause.literals})
    negated = sum(weight < 0 for _, weight in weights)
    return Constraint(f"line {clause.span.line}", tuple(weights), lower=1 - negated, span=clause.span)
