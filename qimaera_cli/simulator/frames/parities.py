"""A program's classical values before it runs: each is a constant, or a parity of the measurements so far.

Exclusive-or and the operators that only move bits are followed at any width. Any other expression of a few bits is
tabulated, and is a parity if its truth table is that of one. Whatever is neither raises `Outgrown`.
"""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from functools import reduce
from itertools import compress, product
from operator import xor
from typing import TypeAlias

from ...core.arithmetic import Value, compute, evaluate, is_list
from ...core.expression import Const, Expr, Op, Place, as_place, reads, replaced
from ..backend import Outgrown

_MOST_TABULATED = 8  # parities that one truth table may depend on


class Parity:
    """The exclusive-or of some measurements, at least one, which are known by their numbers. It may be `negated`."""

    __slots__ = ("measurements", "negated")

    def __init__(self, measurements: frozenset[int], negated: bool = False) -> None:
        self.measurements = measurements
        self.negated = negated

    def __xor__(self, other: "Bit") -> "Bit":
        if not isinstance(other, Parity):
            return Parity(self.measurements, self.negated ^ other)
        measurements = self.measurements ^ other.measurements
        negated = self.negated ^ other.negated
        return Parity(measurements, negated) if measurements else negated

    __rxor__ = __xor__


Bit: TypeAlias = Parity | bool
Cells: TypeAlias = Mapping[Place, Value]  # each holds a constant or a `Parity`
Unknown: TypeAlias = frozenset[int]  # the measurements of a parity, which it shares with its negation


def value_of(expr: Expr, cells: Cells) -> Value:
    """The value of a run-time expression: a constant, a `Parity`, or a list of those."""
    if isinstance(expr, Const):
        return expr.value
    if place := as_place(expr):
        values = tuple(cells.get(cell, False) for cell in place.cells())
        return values if place.element is None and place.var.type.size is not None else values[0]
    assert isinstance(expr, Op)
    with suppress(Outgrown):
        return _by_rule(expr, cells)
    return _by_table(expr, cells)


def truth_of(expr: Expr, cells: Cells) -> Bit:
    """Whether a condition holds."""
    return as_bit(value_of(Op("not", (expr,)), cells)) ^ True


def value_in(measured: Sequence[bool], bit: Bit) -> int:
    """The value of a bit, given those of the measurements."""
    if not isinstance(bit, Parity):
        return int(bit)
    return (sum(measured[number] for number in bit.measurements) + bit.negated) % 2


def as_bit(value: Value) -> Bit:
    if isinstance(value, Parity):
        return value
    if isinstance(value, int) and value in (0, 1):
        return bool(value)
    raise Outgrown


def chosen(condition: Parity, then: Value, otherwise: Value) -> Value:
    """The value of a cell after an `if`, from its value after each arm."""
    if type(then) is type(otherwise) and then == otherwise:
        return then
    difference = as_bit(then) ^ as_bit(otherwise)
    if isinstance(difference, Parity):
        raise Outgrown
    return as_bit(otherwise) ^ condition if difference else otherwise


def unknowns_in(places: Iterable[Place], cells: Cells) -> list[Unknown]:
    values = (cells.get(place) for place in places)
    return list(dict.fromkeys(value.measurements for value in values if isinstance(value, Parity)))


def supposing(expr: Expr, cells: Cells, bits: Mapping[Unknown, bool]) -> Value:
    """The value of an expression if its unknowns come out as these bits."""

    def constant(value: Value) -> Const:
        return Const(bits[value.measurements] ^ value.negated if isinstance(value, Parity) else value)

    return evaluate(replaced(expr, {cell: constant(cells.get(cell, False)) for cell in reads(expr)}), {})


def _by_rule(expr: Op, cells: Cells) -> Value:
    match expr:
        case Op("list", items):
            return tuple(value_of(item, cells) for item in items)
        case Op("index" | "slice", (items, *positions)):
            return _selected(expr.op, value_of(items, cells), [value_of(place, cells) for place in positions])
        case Op("not", (operand,)):
            return as_bit(value_of(operand, cells)) ^ True
        case Op("^", (left, right)):
            return _difference(value_of(left, cells), value_of(right, cells))
        case Op("!=", (left, right)):
            return _any(_difference(value_of(left, cells), value_of(right, cells)))
        case Op("==", operands):
            return as_bit(_by_rule(Op("!=", operands), cells)) ^ True
        case Op("%", (number, Const(int(2)))) | Op("bit_and", (number, Const(int(1)))):
            return _lowest_bit(number, cells)
        case Op("bits", (Op("%", (number, Const(int(modulus)))), Const(size))) if modulus == 2**size:
            return tuple(_low_digits(number, size, cells))  # as OpenQASM's `^` and `~` on registers are read
        case _:
            raise Outgrown


def _selected(op: str, items: Value, positions: Sequence[Value]) -> Value:
    """An element or a slice of a list, at positions that are known."""
    if any(isinstance(position, Parity) for position in positions):
        raise Outgrown
    selection = compute(op, [range(len(items)), *positions])
    return tuple(items[index] for index in selection) if is_list(selection) else items[selection]


def _difference(left: Value, right: Value) -> Bit | tuple[Bit, ...]:
    """The exclusive-or of two bits, or of two lists of as many bits."""
    if is_list(left) and is_list(right) and len(left) == len(right):
        return tuple(map(xor, map(as_bit, left), map(as_bit, right)))
    return as_bit(left) ^ as_bit(right)


def _any(bits: Bit | tuple[Bit, ...]) -> Bit:
    """Whether any of some bits is 1. That is a parity if only one of them is unknown."""
    if not isinstance(bits, tuple):
        return bits
    if True in bits:
        return True
    unknown = [bit for bit in bits if isinstance(bit, Parity)]
    if len(unknown) > 1:
        raise Outgrown
    return unknown[0] if unknown else False


def _lowest_bit(number: Expr, cells: Cells) -> Bit:
    """Whether an integer is odd."""
    match number:
        case Op("+" | "-" | "bit_xor", (left, right)):
            return _lowest_bit(left, cells) ^ _lowest_bit(right, cells)
        case Op("popcount", (Op("int", (digits,)),)):
            return _sum_of(_bits_in(digits, cells))
        case _:
            return _low_digits(number, 1, cells)[0]


def _low_digits(number: Expr, size: int, cells: Cells) -> list[Bit]:
    """The last `size` binary digits of an integer, most significant first."""
    match number:
        case Op("bit_xor", (left, right)):
            return list(map(xor, _low_digits(left, size, cells), _low_digits(right, size, cells)))
        case Op("-", (Const(int(ones)), operand)) if ones == 2**size - 1:
            return [digit ^ True for digit in _low_digits(operand, size, cells)]
        case Op("%", (operand, Const(int(modulus)))) if modulus == 2**size:
            return _low_digits(operand, size, cells)
        case Op("int", (bits,)):
            digits = _bits_in(bits, cells)
        case _:
            value = value_of(number, cells)
            digits = list(compute("bits", (value % 2**size, size))) if isinstance(value, int) else [as_bit(value)]
    padded: list[Bit] = [False] * size
    return (padded + digits)[len(digits) :]


def _bits_in(expr: Expr, cells: Cells) -> list[Bit]:
    value = value_of(expr, cells)
    return list(map(as_bit, value if is_list(value) else [value]))


def _sum_of(bits: Iterable[Bit]) -> Bit:
    total: Bit = False
    return reduce(xor, bits, total)


def _by_table(expr: Op, cells: Cells) -> Value:
    unknowns = unknowns_in(reads(expr), cells)
    if len(unknowns) > _MOST_TABULATED:
        raise Outgrown
    rows = product((False, True), repeat=len(unknowns))
    table = {row: supposing(expr, cells, dict(zip(unknowns, row, strict=True))) for row in rows}
    first = next(iter(table.values()))
    if not is_list(first):
        return _fitted(table, unknowns)
    return tuple(_fitted({row: table[row][index] for row in table}, unknowns) for index in range(len(first)))


def _fitted(table: Mapping[tuple[bool, ...], Value], unknowns: Sequence[Unknown]) -> Value:
    """The constant or the parity that has this truth table."""
    at_zero = table[(False,) * len(unknowns)]
    if all(type(value) is type(at_zero) and value == at_zero for value in table.values()):
        return at_zero
    is_term = [table[tuple(other == unknown for other in unknowns)] != at_zero for unknown in unknowns]
    if any(as_bit(value) != as_bit(at_zero) ^ _sum_of(compress(row, is_term)) for row, value in table.items()):
        raise Outgrown
    return as_bit(at_zero) ^ _sum_of(map(Parity, compress(unknowns, is_term)))
