"""The numbers of graphs and Hamiltonians: literals, or constant expressions such as `1/3`."""

import re

from ..core import arithmetic
from ..core.diagnostic import QimError
from ..core.expression import Call, Const, Expr, Name, Op
from ..core.syntax import Node, Scalar
from .expressions import located
from .tree import SHAPE

_LARGEST = 1e100  # sums and squares of such numbers still fit a float
_PLAIN = re.compile(r"-?[0-9]{1,20}(?:\.[0-9]+)?(?:[eE]-[0-9]+)?")


def constant(node: Node, what: str) -> arithmetic.Value:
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
                return arithmetic.compute(name, [value(arg) for arg in args])
        raise SHAPE(what=what, wanted="a number", example="2.5")

    try:
        return value(located(node, what).expr)
    except QimError as error:
        raise error.at(node.span) from None


def real(node: Node, what: str) -> float:
    if isinstance(node, Scalar) and _PLAIN.fullmatch(node.text):
        return float(node.text)
    value = constant(node, what)
    if arithmetic.is_list(value) or not -_LARGEST <= arithmetic.scalar(value) <= _LARGEST:
        raise SHAPE(node.span, what=what, wanted=f"a real number, at most {_LARGEST:g} in size", example="2.5")
    return float(value)


def natural(node: Node, what: str) -> int:
    value = constant(node, what)
    if not isinstance(value, int) or value < 0:
        raise SHAPE(node.span, what=what, wanted="a whole number", example="4")
    return value
