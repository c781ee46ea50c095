"""The angle of a gate: an exact multiple of pi, plus a float, plus a linear form in values not yet known.

The exact part lets T gates be recognised and cancelled with no rounding.
"""

import cmath
import math
from collections.abc import Callable, Hashable
from fractions import Fraction
from typing import NamedTuple, TypeAlias

Rational: TypeAlias = int | Fraction
Scalar: TypeAlias = int | Fraction | float
Term: TypeAlias = tuple[Hashable, Scalar]  # an unknown, and its weight

_LARGEST_EXACT_INTEGER = 2**53  # a float stores every integer up to this exactly
_SHORT_DENOMINATOR = 2**16
POWERS_OF_I = (1, 1j, -1, -1j)


class Free(NamedTuple):
    """A `real` parameter that has no value, or one element of a `reals` parameter."""

    name: str
    element: int | None = None

    def __str__(self) -> str:
        return self.name if self.element is None else f"{self.name}[{self.element}]"


class Angle:
    """The immutable value `pis * pi + radians + sum(weight * unknown for unknown, weight in terms)`.

    An unknown is a `Free`, a `Nonlinear` expression in those, or an expression in what a program measures.
    """

    __slots__ = ("pis", "radians", "terms")

    def __init__(self, pis: Rational = 0, radians: float = 0.0, terms: tuple[Term, ...] = ()) -> None:
        self.pis = pis
        self.radians = radians
        self.terms = terms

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
        weights = dict(self.terms)
        for symbol, weight in other.terms:
            weights[symbol] = weights.get(symbol, 0) + weight
        terms = tuple((symbol, weight) for symbol, weight in weights.items() if weight)
        return Angle(self.pis + other.pis, self.radians + other.radians, terms)

    def __neg__(self) -> "Angle":
        terms = tuple((symbol, -weight) for symbol, weight in self.terms)
        return Angle(-self.pis, 0.0 - self.radians, terms)  # a subtraction never gives -0.0

    def __sub__(self, other: "Angle") -> "Angle":
        return self + -other

    def __mul__(self, factor: Scalar) -> "Angle":
        factor = _exact_if_short(factor)
        terms = tuple((symbol, weight * factor) for symbol, weight in self.terms if factor)
        if isinstance(factor, float):
            return Angle(0, self._constant() * factor, terms)
        pis = self.pis * factor if self.pis else 0
        radians = float(self.radians * factor) if self.radians else 0.0
        return Angle(pis, radians, terms)

    def __truediv__(self, divisor: Scalar) -> "Angle":
        divisor = _exact_if_short(divisor)
        if isinstance(divisor, float):
            terms = tuple((symbol, weight / divisor) for symbol, weight in self.terms)
            return Angle(0, self._constant() / divisor, terms)
        scaled = Angle(self.pis, 0.0, self.terms) * Fraction(1, divisor)
        radians = self.radians / divisor if self.radians else 0.0  # a product with the reciprocal would round twice
        return Angle(scaled.pis, radians, scaled.terms)

    def __float__(self) -> float:
        if self.terms:
            raise ValueError("an angle with unknown terms has no value")
        return self._constant()

    def _constant(self) -> float:
        top, bottom = self.pis.numerator, self.pis.denominator
        if max(abs(top), bottom) > _LARGEST_EXACT_INTEGER:
            return top / bottom * math.pi + self.radians
        return top * math.pi / bottom + self.radians  # the order in which other tools evaluate 3*pi/4

    @property
    def exact(self) -> bool:
        """Whether this is a rational multiple of pi and nothing else."""
        return not self.radians and not self.terms

    def is_multiple_of(self, pis: Rational) -> bool:
        """Whether this is exactly a whole multiple of `pis` times pi."""
        return self.exact and self.pis % pis == 0

    def reduced(self, period: int = 2) -> "Angle":
        """The same angle modulo `period` times pi, with the exact part as near 0 as can be."""
        pis = self.pis % period
        return Angle(pis - period if 2 * pis > period else pis, self.radians, self.terms)

    def substituted(self, value_of: Callable[[Hashable], "Angle | Scalar"]) -> "Angle":
        """The angle with a value, or another angle, for each unknown."""
        total = Angle(self.pis, self.radians)
        for symbol, weight in self.terms:
            total += Angle.of(value_of(symbol)) * weight
        return total

    def phasor(self, halved: bool = False) -> complex:
        """exp(i a), or exp(i a / 2). Powers of i come out with no rounding error."""
        if self.terms:
            raise ValueError("an angle with unknown terms has no value")
        scale = 2 if halved else 1
        phasor = cmath.exp(1j * self.radians / scale)
        if not self.pis:
            return phasor
        denominator = self.pis.denominator * scale
        right_angles, rest = divmod(2 * self.pis.numerator, denominator)
        if rest:
            phasor *= cmath.exp(0.5j * math.pi * (rest / denominator))
        return phasor * POWERS_OF_I[right_angles % 4]


def _exact_if_short(number: Scalar) -> Scalar:
    """A float with few binary places, such as 0.25 or 3.0, is taken as a fraction. So `0.25*pi` is a T gate's angle."""
    if (
        isinstance(number, float)
        and abs(number) < _LARGEST_EXACT_INTEGER
        and (number * _SHORT_DENOMINATOR).is_integer()
    ):
        return Fraction(number)
    return number


PI = Angle(1)
