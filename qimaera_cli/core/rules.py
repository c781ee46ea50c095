"""The rules about numbers, each written once. On integers they give a verdict, and on the prover's terms a formula."""

from collections.abc import Iterable
from functools import reduce
from operator import or_
from typing import Any


def is_natural(value: Any) -> Any:
    return value >= 0


def is_within(index: Any, size: Any) -> Any:
    """Of a wire in a circuit, and of an element in a list or a register."""
    return (index >= 0) & (index < size)


def is_slice_bound(bound: Any, size: Any, forwards: bool) -> Any:
    return is_within(bound, size + 1 if forwards else size)


def fills(given: Any, arity: Any, may_spread: bool) -> Any:
    """A step has as many wires as its unitary, or spreads a one-wire unitary over a run."""
    return (given == arity) | ((arity == 1) & may_spread)


def lowers_one(before_and_after: Iterable[tuple[Any, Any]]) -> Any:
    """Of the `nat` arguments of a recursive call."""
    return reduce(or_, (after < before for before, after in before_and_after), False)
