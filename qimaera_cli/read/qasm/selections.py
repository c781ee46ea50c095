"""Parts of registers: indices that may count from the end, ranges that include their last element, and sets."""

from typing import NamedTuple

from ...core import arithmetic, limits
from ...core.diagnostic import Fault, plural
from ...core.expression import Const, Expr, Op
from .values import BIT, QUBIT, Kind, Typed, cast, constant, mismatch, op, pattern

_OUTSIDE = "element {index} is outside a register of {size}"
_NO_SUCH_QUBIT = Fault("wire-out-of-range", _OUTSIDE, "{remedy}", "no such qubit")
_NO_SUCH_ELEMENT = Fault("index-out-of-range", _OUTSIDE, "{remedy}")


class Range(NamedTuple):
    """`first:step:last`, where an end that is left out is None."""

    first: Expr | None
    step: Expr
    last: Expr | None


def stepping(first: Expr, step: Expr, last: Expr) -> Expr:
    """A range that includes `last`."""
    sign = op("-", op("*", 2, op("int", op(">", step, 0))), 1)
    return op("range", first, op("+", last, sign), step)


def _element_kind(whole: Kind) -> Kind:
    return whole.element or (QUBIT if whole.is_quantum else BIT)


def _position(whole: Kind, index: Expr) -> Expr:
    if not (isinstance(index, Const) and isinstance(whole.size, Const)):
        return op("from_end", index, whole.size)
    size = whole.width
    if not -size <= index.value < size:
        fault, noun = (_NO_SUCH_QUBIT, "qubit") if whole.is_quantum else (_NO_SUCH_ELEMENT, "element")
        remedy = f"its elements are numbered 0 to {size - 1}" if size else "the register is empty"
        raise fault(index=int(index.value), size=plural(size, noun), remedy=remedy)
    return Const(index.value % size)


def indexable(value: Typed) -> Typed:
    """A number is indexed by its bits."""
    if value.kind.is_list:
        return value
    if value.kind.size:
        bits = Kind("bits", value.kind.size)
        return Typed(cast(Typed(pattern(value), Kind("int")), bits), bits)
    raise mismatch("a register, or a number with a size", value)


def element(whole: Typed, index: Expr) -> Typed:
    position = _position(whole.kind, index)
    expr = whole.expr
    if isinstance(position, Const) and isinstance(expr, Op) and expr.op == "list" and _is_flat(whole):
        return Typed(expr.args[position.value], _element_kind(whole.kind))
    return Typed(op("index", expr, position), _element_kind(whole.kind))


def _is_flat(whole: Typed) -> bool:
    return not whole.kind.is_quantum or isinstance(whole.kind.size, Const)


def picked(whole: Typed, indices: list[Expr]) -> Typed:
    elements = [element(whole, index).expr for index in indices]
    return Typed(op("list", *elements), whole.kind._replace(size=Const(len(elements))))


def sliced(whole: Typed, bounds: Range, budget: limits.Budget) -> Typed:
    step = constant(bounds.step, "the step of a slice")
    lowest, highest = Const(0), op("-", whole.kind.size, 1)
    start, end = (lowest, highest) if step > 0 else (highest, lowest)
    first = _position(whole.kind, bounds.first) if bounds.first else start
    last = _position(whole.kind, bounds.last) if bounds.last else end
    indices = stepping(first, bounds.step, last)
    if isinstance(indices, Const):
        budget.charge(len(indices.value), "this slice")
        return picked(whole, [Const(index) for index in indices.value])
    if step > 0:
        part = op("slice", whole.expr, first, op("+", last, 1), step)
    else:
        part = op("slice", op("slice", whole.expr, last, op("+", first, 1), None), None, None, step)
    return Typed(part, whole.kind._replace(size=op("len", indices)))


def elements(value: Typed, budget: limits.Budget) -> list[Expr]:
    if not value.kind.is_list:
        return [value.expr]
    budget.charge(value.kind.width, "this register")
    return [element(value, Const(index)).expr for index in range(value.kind.width)]


def joined(left: Typed, right: Typed, budget: limits.Budget) -> Typed:
    """`left ++ right`."""
    kind = left.kind if left.kind.is_list else Kind(left.kind.name + "s")
    if kind.name not in ("qubits", "bits", "array") or right.kind.name not in (kind.name, kind.name[:-1]):
        raise mismatch("registers of one type", right)
    size = op("+", *(each.kind.size or Const(1) for each in (left, right)))
    if isinstance(size, Const):
        limits.WIRES.check(size.value, "this register")
        return Typed(op("list", *elements(left, budget), *elements(right, budget)), kind._replace(size=size))
    if not kind.is_quantum:
        raise arithmetic.EXPECTED(wanted="constant sizes", found="one that varies", remedy="join whole registers")
    return Typed(Op("list", (left.expr, right.expr)), kind._replace(size=size))
