"""The numbers in these files: literals, constant expressions such as `1/3`, and the cells of tables."""

import re
from collections.abc import Iterable

from ..core import arithmetic
from ..core.diagnostic import Fault, QimError, Span
from ..core.expression import Call, Const, Expr, Name, Op
from ..core.syntax import Node, Scalar
from ..documents.tree import SHAPE
from ..frontend.description.expressions import located

LARGEST = 1e100  # sums and squares of such numbers still fit a float
FRACTION = re.compile(r"-?[0-9]+/[0-9]+")

_PLAIN_LITERAL = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?(?:[eE]-[0-9]+)?")
_BOOLEANS = {"true": 1.0, "false": 0.0}
_FORTRAN_EXPONENT = re.compile(r"(?<=[0-9.])[dD](?=[-+0])")
_WITH_THOUSANDS = {  # a number with marks between its thousands, by its decimal mark
    ".": re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[,' ][0-9]{3})+(?:\.[0-9]*)?"),
    ",": re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[.' ][0-9]{3})+(?:,[0-9]*)?"),
}
_AMBIGUOUS = re.compile(r"[-+]?[1-9][0-9]{0,2}[.,][0-9]{3}")  # such as `1,200` or `1.200`
_DECIMALS_OR_THOUSANDS = Fault(
    "ambiguous", "the comma of `{text}` may mark decimals or thousands", "write `{decimal}` or `{thousands}`"
)


def constant(node: Node, what: str) -> arithmetic.Value:
    """The value of an expression that has no variables. An error calls it `what`."""

    def value(expr: Expr) -> arithmetic.Value:
        match expr:
            case Const():
                return expr.value
            case Name(name) if name in arithmetic.CONSTANTS:
                return arithmetic.CONSTANTS[name]
            case Op(op, args) if op in arithmetic.OPERATORS:
                return arithmetic.compute(op, [value(arg) for arg in args])
            case Call(name, args, ()) if name in arithmetic.FUNCTIONS:
                arithmetic.check_arguments(name, len(args))
                return arithmetic.compute(arithmetic.operator_of(name), [value(arg) for arg in args])
        raise SHAPE(what=what, wanted="a number", example="2.5")

    try:
        return value(located(node, what).expr)
    except QimError as error:
        raise error.at(node.span) from None


def real(node: Node, what: str) -> float:
    if isinstance(node, Scalar) and _PLAIN_LITERAL.fullmatch(node.text):
        return float(node.text)
    return as_real(constant(node, what), node.span, what)


def as_real(value: arithmetic.Value, span: Span, what: str) -> float:
    if isinstance(value, complex) and not value.imag:  # as Python prints a real coefficient: `(0.5+0j)`
        value = value.real
    if arithmetic.is_list(value) or isinstance(value, complex) or not -LARGEST <= arithmetic.scalar(value) <= LARGEST:
        raise SHAPE(span, what=what, wanted=f"a real number, at most {LARGEST:g} in size", example="2.5")
    return float(value)


def natural(node: Node, what: str) -> int:
    value = constant(node, what)
    if not isinstance(value, int) or value < 0:
        raise SHAPE(node.span, what=what, wanted="a whole number", example="4")
    return value


def number_in(cell: Scalar) -> float | None:
    """The number in a cell, with a decimal point if it can be read so, and else with a decimal comma."""
    value = _parsed(cell.text, ".")
    return _parsed(cell.text, ",") if value is None else value


def has_fractional_part(cell: Scalar) -> bool:
    value = number_in(cell)
    return value is not None and not value.is_integer()


def _parsed(text: str, decimal_mark: str) -> float | None:
    if text.startswith("np."):  # as in `np.float64(0.5)`
        text = text.partition("(")[2].removesuffix(")")
    if _WITH_THOUSANDS[decimal_mark].fullmatch(text):
        text = re.sub(rf"[^-0-9{decimal_mark}]", "", text)
    try:
        value = float(_FORTRAN_EXPONENT.sub("e", text).replace(decimal_mark, "."))
    except ValueError:
        return _BOOLEANS.get(text.lower())
    return value if abs(value) <= LARGEST and "_" not in text else None


def decimal_mark(column: Iterable[Scalar]) -> str | None:
    """A column's decimal mark: the point or the comma, if its unambiguous numbers all have the same one."""
    marks: set[str] = set()
    for text in {cell.text for cell in column if not _AMBIGUOUS.fullmatch(cell.text)}:
        shown_by_thousands = {mark for mark, pattern in _WITH_THOUSANDS.items() if pattern.fullmatch(text)}
        if shown_by_thousands:
            marks |= shown_by_thousands
        elif _parsed(text, ",") is not None:
            marks |= set(text) & set(".,")
    return marks.pop() if len(marks) == 1 else None


def real_in(cell: Scalar, mark: str | None, what: str) -> float:
    """The number or fraction in a cell. The decimal `mark` of its column says what `1,200` and `1.200` are."""
    text = cell.text
    is_ambiguous = _AMBIGUOUS.fullmatch(text)
    if is_ambiguous and not mark and "," in text:
        raise _DECIMALS_OR_THOUSANDS(
            cell.span, text=text, decimal=text.replace(",", "."), thousands=text.replace(",", "")
        )
    value = _parsed(text, mark) if is_ambiguous and mark else number_in(cell)
    if value is not None:
        return value
    if not FRACTION.fullmatch(text):
        raise SHAPE(cell.span, what=what, wanted="a finite number, with no unit", example="-1200.5")
    return real(cell, what)


def thousands_note(column: Iterable[Scalar], mark: str | None) -> tuple[str, ...]:
    """A note on the first number such as `1,200` or `1.200` that another reader might take otherwise."""
    for cell in column:
        if not _AMBIGUOUS.fullmatch(cell.text):
            continue
        follows_semicolon = cell.span.source.text.endswith(";", 0, cell.span.start)  # as where decimals have commas
        if not mark and follows_semicolon:
            return (f"the point of `{cell.text}` is read as a decimal point: if it marks thousands, take it out",)
        if mark and mark not in cell.text:
            value = _parsed(cell.text, mark)
            mark_name = "point" if mark == "." else "comma"
            return (f"`{cell.text}` is read as {value:.0f}, as other numbers have a decimal {mark_name}",)
    return ()
