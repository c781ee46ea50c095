"""Expressions, values and angles as the language writes them."""

from collections.abc import Callable, Hashable
from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from .angle import Angle, Free, Scalar
from .arithmetic import FUNCTIONS, Value
from .expression import Call, Const, Expr, Name, Op, Var

COMPARISONS = ("==", "!=", "<", "<=", ">", ">=")

# How tightly each operator binds, as in Python. The parser reads this table too.
BINDING = {"if": 1, "or": 2, "and": 3, "not": 4, **dict.fromkeys(COMPARISONS, 5), "^": 6, "+": 7, "-": 7}
BINDING |= {"*": 8, "/": 8, "//": 8, "%": 8, "negate": 9, "**": 10}
ATOM = 11
_UNSPACED = ("*", "/", "**")


def spelled(value: Value) -> Expr:
    """A value as an expression that evaluates to it, with only literals that are not negative."""
    if isinstance(value, Angle):
        return _angle_expr(value)
    if isinstance(value, range):
        return Op("range", tuple(map(spelled, (value.start, value.stop, value.step)[: 2 if value.step == 1 else 3])))
    if isinstance(value, tuple) and not (value and all(isinstance(each, bool) for each in value)):
        return Op("list", tuple(map(spelled, value)))
    if isinstance(value, Fraction) or (isinstance(value, int | float) and value < 0):
        return _scaled(None, value)
    return Const(value)


def _scaled(unit: Expr | None, weight: Scalar) -> Expr:
    """`3*pi/4`, `-theta`, `1/3`."""
    top, bottom = (weight, 1) if isinstance(weight, float) else (weight.numerator, weight.denominator)
    first = unit if unit and abs(top) == 1 else Const(abs(top))
    expr: Expr = Op("negate", (first,)) if top < 0 else first
    if unit and abs(top) != 1:
        expr = Op("*", (expr, unit))
    return expr if bottom == 1 else Op("/", (expr, Const(bottom)))


def _symbol_expr(symbol: Hashable) -> Expr:
    if isinstance(symbol, Free):
        name = Name(symbol.name)
        return name if symbol.element is None else Op("index", (name, Const(symbol.element)))
    assert isinstance(symbol, Op | Var)
    return symbol


def _angle_expr(angle: Angle) -> Expr:
    summands: list[tuple[Expr | None, Scalar]] = [(_symbol_expr(symbol), weight) for symbol, weight in angle.terms]
    summands += [(unit, weight) for unit, weight in ((Name("pi"), angle.pis), (None, angle.radians)) if weight]
    if not summands:
        return Const(0)
    return reduce(
        lambda total, term: Op("+" if term[1] > 0 else "-", (total, _scaled(term[0], abs(term[1])))),
        summands[1:],
        _scaled(*summands[0]),
    )


class Notation(NamedTuple):
    """A way to print expressions. The default one reads back to the same value, bit for bit."""

    variable: Callable[[Var], str] = lambda var: var.name
    real: Callable[[float], str] = repr
    name: Callable[[str], str] = str

    def value(self, value: Value) -> str:
        return self.text(spelled(value))

    def text(self, expr: Expr, context: int = 0) -> str:
        """The expression, in brackets if it binds less tightly than `context`."""
        if isinstance(expr, Const) and not expr.text:
            expr = spelled(expr.value)
        text = self._bare(expr)
        return f"({text})" if isinstance(expr, Op) and BINDING.get(expr.op, ATOM) < context else text

    def _bare(self, expr: Expr) -> str:
        match expr:
            case Const():
                return expr.text or self._literal(expr.value)
            case Name(name):
                return self.name(name)
            case Var():
                return self.variable(expr)
            case Call(name, args, keywords):
                named = (f"{key}={self.text(value)}" for key, value in keywords)
                return f"{name}({', '.join([*map(self.text, args), *named])})"
        return self._operation(expr.op, expr.args)

    def _literal(self, value: Value) -> str:
        if isinstance(value, tuple):
            return '"' + "".join("01"[bit] for bit in value) + '"' if any(value) else f"zeros({len(value)})"
        if isinstance(value, float):
            return self.real(value)
        return "" if value is None else str(value).lower()

    def _operation(self, op: str, args: tuple[Expr, ...]) -> str:
        binding = BINDING.get(op, ATOM)
        match op, args:
            case "list", _:
                return f"[{', '.join(map(self.text, args))}]"
            case (("index" | "slice"), (values, *bounds)):
                texts = [self.text(bound) for bound in bounds]
                return f"{self.text(values, ATOM)}[{':'.join(texts if texts[-1] else texts[:2])}]"
            case "if", (condition, then, otherwise):
                return f"{self.text(then, 2)} if {self.text(condition, 2)} else {self.text(otherwise, 1)}"
            case (("not" | "negate"), (operand,)):
                return ("not " if op == "not" else "-") + self.text(operand, binding)
            case _, (left, right) if op not in FUNCTIONS:
                gap = "" if op in _UNSPACED else " "
                before = self.text(left, binding + (op == "**" or op in COMPARISONS))
                return f"{before}{gap}{op}{gap}{self.text(right, binding + (op != '**'))}"
        return f"{op}({', '.join(map(self.text, args))})"


EXACT = Notation()
