"""The conversion of values to the type that is declared for them, or that the two arms of a choice share."""

from ...core import arithmetic
from ...core.arithmetic import Value
from ...core.diagnostic import Span
from ...core.expression import (
    Const,
    Expr,
    Type,
)
from . import faults, run_time
from .run_time import RunTimeValue


def conformed(value: Value, wanted: Type, name: str, span: Span) -> Value:
    """The value as one of the type wanted, or an error."""
    if isinstance(value, range) and arithmetic.length(value) == wanted.size:
        value = arithmetic.elements(value)
    if wanted.kind == "bit":
        value = arithmetic.as_bits(value)
    found = run_time.type_of(value)
    if not found.fits(wanted):
        remedy = "give it a value of that type"
        if (wanted.kind, found.kind, wanted.size) == ("int", "real", found.size):
            remedy = "round with `//` or `floor`; or, for a variable that is to hold reals, start it at `0.0`"
        elif (wanted.kind, found.kind, wanted.size) == ("int", "list", found.size):
            remedy = 'keep the list flat, and read bits as a number with `int("101")`'
        describe = _describe_elements if wanted.size is not None and wanted.size == found.size else arithmetic.describe
        raise faults.WRONG_TYPE(span, name=name, wanted=describe(wanted), found=describe(found), remedy=remedy)
    return value


def _describe_elements(list_type: Type) -> str:
    kinds = {"bit": "bits", "int": "integers", "real": "reals", "complex": "complex numbers", "list": "lists"}
    return f"a list of {kinds[list_type.kind]}"


def either(condition: RunTimeValue, then: Value, otherwise: Value, name: str) -> RunTimeValue:
    """The value that a run-time condition chooses. `name` is for the error if the two have no common type."""
    then, otherwise = arithmetic.as_bits(then), arithmetic.as_bits(otherwise)
    return run_time.combined("if", (condition, then, otherwise), common_type(then, otherwise, name))


def common_type(first: Value, second: Value, name: str) -> Type:
    types = run_time.narrowest_type(first), run_time.narrowest_type(second)
    common = run_time.joined(*types)
    if common is None:
        raise faults.ARM_TYPES_DIFFER(
            name=name, first=arithmetic.describe(types[0]), second=arithmetic.describe(types[1])
        )
    return common


def has_leading_zero(expr: Expr) -> bool:
    """Whether it is written like `01`, and so can only be meant as bits."""
    return isinstance(expr, Const) and len(expr.text) > 1 and expr.text.startswith("0")


def is_bit_literal(expr: Expr) -> bool:
    """Whether it is written with only the digits 0 and 1, and so may be read as bits."""
    return isinstance(expr, Const) and bool(expr.text) and not expr.text.strip("01")
