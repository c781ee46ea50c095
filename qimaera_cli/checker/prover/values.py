"""Symbolic values: numbers and lists that depend on the sizes."""

from collections.abc import Callable, Sequence
from enum import IntEnum
from fractions import Fraction
from functools import cache
from typing import NamedTuple, TypeAlias

from ...core import arithmetic, rules
from ...core.angle import Angle
from ...core.expression import KINDS
from .facts import Facts
from .terms import Formula, Term, Unprovable, as_integer, as_real, choice, implies, is_constant

ANY = Term("any")  # an integer about which nothing is known or claimed


class Timing(IntEnum):
    """The time at which a value becomes known. Compilers call this its binding time."""

    SIZES = 0  # it follows from the `nat` and `bit` parameters
    REALS = 1  # it needs a `real` parameter too, so a proof says nothing of its arithmetic
    MIXED = 2  # known at some sizes and a run-time value at others, as `n > 3 and x` is
    RUN_TIME = 3

    @property
    def is_static(self) -> bool:
        return self <= Timing.REALS


class Number(NamedTuple):
    """A symbolic number. Where `whole` holds, it is the integer `value`. Its kind is between `least` and `most`.

    `real` gives its value in any case, which has been rounded if it is not `exact`. That is computed only on demand,
    since few angles ever need it.
    """

    value: Formula
    real: Callable[[], Formula]
    whole: Formula = True
    least: str = "int"
    most: str = "int"
    exact: bool = True
    timing: Timing = Timing.SIZES
    rounded: Callable[[], tuple[Formula, Formula]] | None = None  # its floor and ceiling, if known though it is not
    constant: arithmetic.Value = None  # the evaluator's own value, for a real that is the same at every size


class SymbolicList(NamedTuple):
    """A list whose length may be a symbol. `at` gives the element at an index.

    `stride` is the step of a range, where that is a constant or is known to be positive.
    """

    length: Formula
    at: Callable[[Formula], "Value"]
    timing: Timing = Timing.SIZES
    is_range: bool = False
    stride: Formula = None


Value: TypeAlias = Number | SymbolicList


def integer(value: Formula, timing: Timing = Timing.SIZES) -> Number:
    return Number(value, lambda: as_real(value), timing=timing)


def bit(truth: Formula, timing: Timing = Timing.SIZES) -> Number:
    return integer(as_integer(truth), timing)._replace(least="bit", most="bit")


def inexact(real: Callable[[], Formula], timing: Timing, least: str = "real") -> Number:
    return Number(ANY, cache(real), False, least, "real", False, timing)


def at_run_time(least: str, most: str, timing: Timing = Timing.RUN_TIME) -> Number:
    """A run-time value of a kind from `least` to `most`. Where its value is known, it may be a mere bit."""
    least = "bit" if timing == Timing.MIXED else least
    return Number(ANY, lambda: as_real(ANY), most != "real", least, most, most != "real", timing)


def constant_of(value: Number) -> arithmetic.Value:
    """The evaluator's value for a number, if that is the same at every size; or else None."""
    if value.whole is True and is_constant(value.value) and value.least == value.most:
        return bool(value.value) if value.most == "bit" else value.value
    return value.constant


def filled(length: Formula | None, element: Number) -> Value:
    """A list of equal elements, or with no length the element itself."""
    return element if length is None else SymbolicList(length, lambda _: element, element.timing)


def sample(value: Value) -> Number:
    """A number itself, or an arbitrary element of a list."""
    return number(value.at(ANY) if isinstance(value, SymbolicList) else value)


def length_of(value: Value) -> Formula | None:
    return value.length if isinstance(value, SymbolicList) else None


def made_run_time(value: Value) -> Value:
    """A value as a run-time one. A variable that holds 0 or 1 counts as a bit for as long as it does."""
    element = sample(value)
    is_known_integer = element.timing.is_static and element.whole is True and is_constant(element.value)
    is_bit = is_known_integer and element.value in (0, 1)
    least = "bit" if element.least == "int" and element.timing.is_static else element.least
    return filled(length_of(value), at_run_time(least, "bit" if is_bit else element.most))


def kinds_of(numbers: Sequence[Number]) -> tuple[str, str]:
    """The least and the most that the type of any of them may be."""
    least = min((number.least for number in numbers), key=KINDS.index)
    return least, max((number.most for number in numbers), key=KINDS.index)


def number(value: Value) -> Number:
    if isinstance(value, SymbolicList):
        raise Unprovable
    return value


def sequence(value: Value) -> SymbolicList:
    if isinstance(value, Number):
        raise Unprovable
    return value


def known(value: arithmetic.Value) -> Value:
    """The symbolic form of one of the evaluator's values."""
    if isinstance(value, tuple):
        return listed([known(element) for element in value])
    if isinstance(value, int):
        return bit(value) if isinstance(value, bool) else integer(value)
    if isinstance(value, Fraction):
        return Number(ANY, lambda: value, False, "real", "real", constant=value)
    if not isinstance(value, float | Angle):
        raise Unprovable
    return inexact(lambda: _nearest_float(value), Timing.SIZES)._replace(constant=value)


def _nearest_float(value: float | Angle) -> Fraction:
    try:
        return Fraction(float(value))
    except OverflowError:
        raise Unprovable from None


def listed(items: Sequence[Value]) -> SymbolicList:
    timing = max((item.timing for item in items), default=Timing.SIZES)
    if not timing.is_static:
        return sequence(filled(len(items), at_run_time(*kinds_of([number(item) for item in items]), timing)))
    return tupled(items)


def tupled(items: Sequence[Value]) -> SymbolicList:
    """A list whose elements stay as they are, though some may be run-time values."""

    def at(index: Formula) -> Value:
        if is_constant(index) and 0 <= index < len(items):
            return items[index]
        element = items[-1] if items else bit(False)
        for position in reversed(range(len(items) - 1)):
            element = either(index == position, items[position], element)
        return element

    return SymbolicList(len(items), at, max((item.timing for item in items), default=Timing.SIZES))


def unless_empty(length: Formula, timing: Timing) -> Timing:
    """The timing of what is computed from run-time elements. With none, the evaluator knows the result."""
    return timing if is_constant(length) and length > 0 else Timing.MIXED


def concatenated(first: SymbolicList, second: SymbolicList) -> SymbolicList:
    def at(index: Formula) -> Value:
        return either(index < first.length, first.at(index), second.at(index - first.length))

    joined = SymbolicList(first.length + second.length, at, max(first.timing, second.timing))
    if joined.timing.is_static:
        return joined
    return sequence(filled(joined.length, at_run_time(*kinds_of([sample(first), sample(second)]), joined.timing)))


def _timing_of_either(first: Timing, second: Timing) -> Timing:
    """The earlier one, since the evaluator checks the arithmetic on a value wherever it knows the value."""
    return min(first, second) if first.is_static == second.is_static else Timing.MIXED


def either(condition: Formula, then: Value, otherwise: Value) -> Value:
    """One of two values, chosen by a condition that is known before the program runs."""
    if is_constant(condition) or then is otherwise:
        return otherwise if condition is False else then
    timing = _timing_of_either(then.timing, otherwise.timing)
    if isinstance(then, SymbolicList):
        other = sequence(otherwise)
        return SymbolicList(
            choice(condition, then.length, other.length),
            lambda index: either(condition, then.at(index), other.at(index)),
            timing,
            then.is_range or other.is_range,
            then.stride if then.stride is other.stride else None,
        )
    first, second = then, number(otherwise)
    least, most = kinds_of([first, second])
    if not timing.is_static:
        return at_run_time(least, most, timing)
    return Number(
        choice(condition, first.value, second.value),
        cache(lambda: choice(condition, first.real(), second.real())),
        choice(condition, first.whole, second.whole),
        least,
        most,
        first.exact and second.exact,
        timing,
    )


def either_at_run_time(facts: Facts, timing: Timing, then: Value, otherwise: Value) -> Value:
    """One of two values, chosen by a condition with that `timing`.

    Where the evaluator knows it, it takes one value as it is.
    """
    same_length(facts, length_of(then), length_of(otherwise))
    if Timing.RUN_TIME in (timing, min(then.timing, otherwise.timing)):
        return either(ANY == 0, made_run_time(then), made_run_time(otherwise))
    if any(isinstance(value, SymbolicList) and value.is_range for value in (then, otherwise)):
        raise Unprovable
    return filled(length_of(then), at_run_time(*kinds_of([sample(then), sample(otherwise)]), Timing.MIXED))


def same_length(facts: Facts, found: Formula | None, wanted: Formula | None) -> None:
    if (found is None) != (wanted is None):
        raise Unprovable
    facts.need(found is None or found == wanted, "the two lengths are equal")


def whole(facts: Facts, value: Value) -> Formula:
    """The value of what must be an integer."""
    facts.need(number(value).whole, "this is an integer")
    return number(value).value


def for_each(facts: Facts, value: Value, holds: Callable[[Number], Formula], claim: str) -> None:
    """The obligation that something holds of a number, or of each element of a list."""
    if isinstance(value, Number):
        facts.need(holds(value), claim)
        return
    index = facts.fresh()
    facts.need(implies(rules.is_within(index, value.length), holds(number(value.at(index)))), claim)


def conformed(facts: Facts, value: Value, kind: str, length: Formula | None) -> Value:
    """A value as one of some kind and length, with the obligation that it fits."""
    same_length(facts, length_of(value), length)
    if KINDS.index(sample(value).most) <= KINDS.index(kind):
        return value._replace(is_range=False) if isinstance(value, SymbolicList) else value
    if not value.timing.is_static:
        raise Unprovable
    claim = "this is 0 or 1" if kind == "bit" else "this is an integer"
    for_each(facts, value, lambda element: element.whole & (kind != "bit" or rules.is_within(element.value, 2)), claim)

    def narrowed(element: Value) -> Number:
        least = min(kind, number(element).least, key=KINDS.index)
        return integer(number(element).value, element.timing)._replace(least=least, most=kind)

    if isinstance(value, SymbolicList):
        return SymbolicList(value.length, lambda index: narrowed(value.at(index)), value.timing)
    return narrowed(value)
