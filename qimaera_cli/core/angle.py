"""An angle: an exact multiple of pi, plus a float, plus a linear form in values not yet known."""

import cmath
import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Rational: TypeAlias = int | Fraction
Scalar: TypeAlias = int | Fraction | float
Term: TypeAlias = tuple[Hashable, Scalar]


class Free(NamedTuple):
    """A `real` parameter that has no value, or one element of a `reals` parameter."""

    name: str
    element: int | None = None

    def __str__(self) -> str:
        return self.name if self.element is None else f"{self.name}[{self.element}]"


class Angle:
    """Immutable. The unknown of a term is a `Free`, or an expression in what a program measures."""

    __slots__ = ("pis", "radians", "terms")

    def __init__(self, pis: Rational = 0, radians: float = 0.0, terms: tuple[Term, ...] = ()) -> None:
        self.pis, self.radians, self.terms = pis, radians, terms

    @staticmethod
    def of(value: "Angle | Scalar") -> "Angle":
        return value if isinstance(value, Angle) else Angle(0, float(value))

    @staticmethod
    def unknown(symbol: Hashable) -> "Angle":
        return Angle(terms=((symbol, 1),))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Angle)
            and (self.radians, self.pis) == (other.radians, other.pis)
            and dict(self.terms) == dict(other.terms)
        )

    def __hash__(self) -> int:
        return hash((self.pis.numerator, self.pis.denominator, self.radians, frozenset(self.terms)))

    def __repr__(self) -> str:
        return f"Angle({self.pis!r}, {self.radians!r}, {self.terms!r})"

    def __add__(self, other: "Angle") -> "Angle":
        terms = dict(self.terms)
        for symbol, weight in other.terms:
            terms[symbol] = terms.get(symbol, 0) + weight
        return Angle(self.pis + other.pis, self.radians + other.radians, tuple(t for t in terms.items() if t[1]))

    def __neg__(self) -> "Angle":
        return Angle(-self.pis, 0.0 - self.radians, tuple((symbol, -weight) for symbol, weight in self.terms))

    def __sub__(self, other: "Angle") -> "Angle":
        return self + -other

    def __mul__(self, factor: Scalar) -> "Angle":
        factor = _exact_if_short(factor)
        terms = tuple((symbol, weight * factor) for symbol, weight in self.terms if factor)
        if isinstance(factor, float):
            return Angle(0, self._constant() * factor, terms)
        return Angle(self.pis * factor if self.pis else 0, float(self.radians * factor) if self.radians else 0.0, terms)

    def __truediv__(self, divisor: Scalar) -> "Angle":
        divisor = _exact_if_short(divisor)
        if isinstance(divisor, float):
            return Angle(0, self._constant() / divisor, tuple((s, weight / divisor) for s, weight in self.terms))
        scaled = Angle(self.pis, 0.0, self.terms) * Fraction(1, divisor)
        return Angle(scaled.pis, self.radians / divisor if self.radians else 0.0, scaled.terms)

    def __float__(self) -> float:
        if self.terms:
            raise ValueError("an angle with unknown terms has no value")
        return self._constant()

    def _constant(self) -> float:
        top, bottom = self.pis.numerator, self.pis.denominator
        if max(abs(top), bottom) > 2**53:
            return top / bottom * math.pi + self.radians
        return top * math.pi / bottom + self.radians  # the order in which other tools evaluate 3*pi/4

    @property
    def exact(self) -> bool:
        """Whether this is a rational multiple of pi and nothing else."""
        return not self.radians and not self.terms

    def is_multiple_of(self, pis: Rational) -> bool:
        return self.exact and self.pis % pis == 0

    def reduced(self, period: int = 2) -> "Angle":
        """The same angle modulo `period` times pi, with the exact part as near 0 as can be."""
        pis = self.pis % period
        return Angle(pis - period if 2 * pis > period else pis, self.radians, self.terms)

    def substituted(self, value_of: Callable[[Hashable], "Angle | Scalar"]) -> "Angle":
        total = Angle(self.pis, self.radians)
        for symbol, weight in self.terms:
            total += Angle.of(value_of(symbol)) * weight
        return total

    def phasor(self, halved: bool = False) -> complex:
        """exp(i a), or exp(i a / 2). Quarter turns come out with no rounding error."""
        if self.terms:
            raise ValueError("an angle with unknown terms has no value")
        scale = 2 if halved else 1
        turn = cmath.exp(1j * self.radians / scale)
        if not self.pis:
            return turn
        quarters, rest = divmod(self.pis.numerator * 2, self.pis.denominator * scale)
        if rest:
            turn *= cmath.exp(0.5j * math.pi * (rest / (self.pis.denominator * scale)))
        return turn * (1, 1j, -1, -1j)[quarters % 4]


def _exact_if_short(number: Scalar) -> Scalar:
    """A float such as 0.25 or 3.0 is a fraction as typed, so `0.25*pi` is a T gate."""
    if isinstance(number, float) and abs(number) < 2**53 and (number * 2**16).is_integer():
        return Fraction(number)
    return number


PI = Angle(1)
