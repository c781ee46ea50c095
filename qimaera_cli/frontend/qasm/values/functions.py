"""OpenQASM's built-in functions."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from ....core import arithmetic
from ....core.diagnostic import plural
from ....core.expression import Const, Expr
from . import complex_numbers
from .casts import as_integer, as_number, bit_pattern, wrapped
from .complex_numbers import Complex
from .folding import constant_integer, op, to_float
from .indexing import indexable
from .operators import binary
from .promotion import fitted
from .types import COMPLEX, FLOAT, UINT, Typed, mismatch


class Function(NamedTuple):
    """One of OpenQASM's built-in functions, and how many arguments it takes."""

    compute: Callable[..., Typed]
    required_arguments: int = 1
    optional_arguments: int = 0


def _real_function(name: str, value: Typed) -> Typed:
    """The function of qim's language with this name. A few of them also take a complex number."""
    if value.type == COMPLEX and name in complex_numbers.FUNCTIONS:
        return complex_numbers.FUNCTIONS[name](Complex.of(value)).typed
    result = op(name, as_number(value))
    return Typed(to_float(result) if name in ("floor", "ceil") else result, FLOAT)


def _sign(value: Typed) -> Typed:
    number = as_number(value)
    return Typed(to_float(op("-", op(">", number, 0), op("<", number, 0))), FLOAT)


def _popcount(value: Typed) -> Typed:
    """The number of bits that are 1. A negative integer has the bits of its two's complement."""
    pattern = bit_pattern(value)
    if value.type.name == "int":
        pattern = wrapped(pattern, value.type._replace(name="uint"))
    return Typed(op("popcount", pattern), UINT)


def _sizeof(value: Typed, dimension: Typed | None = None) -> Typed:
    shape = value.type.shape or (indexable(value).type.size,)
    index = constant_integer(as_integer(dimension), "a dimension") if dimension else 0
    if not 0 <= index < len(shape):
        raise arithmetic.BAD_VALUE(what=f"an array of {plural(len(shape), 'dimension')} has no dimension {index}")
    return Typed(shape[index] or Const(1), UINT)


def _rotated_left(value: Typed, distance: Expr) -> Typed:
    """A value's bits, rotated to the left.

    The bits are written twice in a row and shifted left, and the upper copy's place then holds the result.
    """
    if not value.type.size or not value.type.width:
        raise mismatch("a register, or an integer with a size", value.type)
    modulus = 2**value.type.width
    written_twice = op("*", op("%", bit_pattern(value), modulus), modulus + 1)
    shifted = op("*", written_twice, op("**", 2, op("%", distance, value.type.width)))
    return fitted(op("//", shifted, modulus), value.type)


_SAME_NAME_IN_QIM = ("sin", "cos", "tan", "exp", "log", "sqrt", "floor", "asin", "acos", "atan")
_OTHER_NAME_IN_QIM = {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "ceiling": "ceil"}
FUNCTIONS = {
    **{name: Function(partial(_real_function, name)) for name in _SAME_NAME_IN_QIM},
    **{name: Function(partial(_real_function, in_qim)) for name, in_qim in _OTHER_NAME_IN_QIM.items()},
    "abs": Function(partial(_real_function, "abs")),  # `abs` and `sign` are not standard, but Qiskit writes them
    "sign": Function(_sign),
    "popcount": Function(_popcount),
    "sizeof": Function(_sizeof, optional_arguments=1),
    "real": Function(lambda value: Typed(Complex.of(value).real, FLOAT)),
    "imag": Function(lambda value: Typed(Complex.of(value).imag, FLOAT)),
    "mod": Function(partial(binary, "%"), 2),
    "pow": Function(partial(binary, "**"), 2),
    "rotl": Function(lambda value, distance: _rotated_left(value, as_integer(distance)), 2),
    "rotr": Function(lambda value, distance: _rotated_left(value, op("negate", as_integer(distance))), 2),
}
