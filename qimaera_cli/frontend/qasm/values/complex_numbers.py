"""Complex arithmetic, written out on real and imaginary parts, since qim's language has no complex numbers."""

from typing import NamedTuple

from ....core.angle import PI
from ....core.expression import Const, Expr
from .casts import converted
from .flat_lists import cells
from .folding import conditional, op, to_float
from .types import COMPLEX, Typed


class Complex(NamedTuple):
    """A complex number, as an expression for each of its two parts."""

    real: Expr
    imag: Expr

    @staticmethod
    def of(value: Typed) -> "Complex":
        return Complex(*cells(converted(value, COMPLEX)))

    @property
    def typed(self) -> Typed:
        return Typed(op("list", to_float(self.real), to_float(self.imag)), COMPLEX)


def negate(a: Complex) -> Complex:
    return Complex(op("negate", a.real), op("negate", a.imag))


def add(a: Complex, b: Complex) -> Complex:
    return Complex(op("+", a.real, b.real), op("+", a.imag, b.imag))


def subtract(a: Complex, b: Complex) -> Complex:
    return add(a, negate(b))


def multiply(a: Complex, b: Complex) -> Complex:
    real = op("-", op("*", a.real, b.real), op("*", a.imag, b.imag))
    imag = op("+", op("*", a.real, b.imag), op("*", a.imag, b.real))
    return Complex(real, imag)


def divide(a: Complex, b: Complex) -> Complex:
    conjugate = Complex(b.real, op("negate", b.imag))
    numerator = multiply(a, conjugate)
    denominator = _modulus_squared(b)
    return Complex(op("/", numerator.real, denominator), op("/", numerator.imag, denominator))


def exp(a: Complex) -> Complex:
    modulus = op("exp", a.real)
    return Complex(op("*", modulus, op("cos", a.imag)), op("*", modulus, op("sin", a.imag)))


def power(a: Complex, b: Complex) -> Complex:
    """The principal value, exp(b log a). The base 0 has no logarithm, so 1 stands in for it until the end."""
    is_zero = op("==", _modulus_squared(a), 0)
    base = Complex(op("+", a.real, op("int", is_zero)), a.imag)
    logarithm = Complex(op("/", op("log", _modulus_squared(base)), 2), _argument(base))
    power_of_zero = op("**", 0.0, conditional(is_zero, b.real, Const(1.0)))
    scale = conditional(is_zero, power_of_zero, Const(1.0))
    unscaled = exp(multiply(b, logarithm))
    return Complex(op("*", scale, unscaled.real), op("*", scale, unscaled.imag))


def sqrt(a: Complex) -> Complex:
    return power(a, Complex(Const(0.5), Const(0.0)))


def _modulus_squared(a: Complex) -> Expr:
    return op("+", op("**", a.real, 2), op("**", a.imag, 2))


def _argument(a: Complex) -> Expr:
    """The argument in (-pi, pi] of a number that is not 0, by the half-angle formula 2 atan(y / (|a| + x)).

    The number is first mirrored into the right half-plane, where that sum loses no digits.
    """
    denominator = op("+", op("sqrt", _modulus_squared(a)), op("abs", a.real))
    mirrored = op("*", 2, op("atan", op("/", a.imag, denominator)))
    signed_pi = conditional(op("<", a.imag, 0), Const(-PI), Const(PI))
    return conditional(op("<", a.real, 0), op("-", signed_pi, mirrored), mirrored)


OPERATORS = {"+": add, "-": subtract, "*": multiply, "/": divide, "**": power}
FUNCTIONS = {"exp": exp, "sqrt": sqrt}
