"""Run-time expressions in OpenQASM 3, where integers divide and take remainders as in C."""

from collections.abc import Callable
from functools import reduce

from ..core import limits
from ..core.angle import Angle
from ..core.diagnostic import Fault
from ..core.expression import Const, Expr, Op, Place, as_place
from ..core.notation import COMPARISONS
from .qasm_gates import NOTATION

_LONGEST = 10**6  # characters: some operators spell an operand twice
_LOGIC = {"and": "&&", "or": "||", "^": "^"}
_ON_INTEGERS = {"bit_and": "&", "bit_or": "|", "bit_xor": "^", "remainder": "%"}
_FUNCTIONS = {name: name for name in ("sqrt", "exp", "log", "sin", "cos", "tan")}
_FUNCTIONS |= {"asin": "arcsin", "acos": "arccos", "atan": "arctan"}
_NO_SUCH_FUNCTION = Fault("unsupported", "OpenQASM 3 has no `{name}` like qim's", "write this program as YAML or JSON")


class Values:
    """Each text is an atom, or in brackets. `cell` gives a variable's name and its kind: bit, int or real."""

    def __init__(self, cell: Callable[[Place], tuple[str, str]], angle: Callable[[Angle], str]) -> None:
        self.cell, self.angle = cell, angle

    def bit(self, expr: Expr) -> str:
        if isinstance(expr, Const) and isinstance(expr.value, int):
            return str(bool(expr.value)).lower()
        text, kind = self.typed(expr)
        return text if kind == "bit" else f"({text} != 0)"

    def number(self, expr: Expr) -> str:
        return self._numeric(expr)[0]

    def real(self, expr: Expr) -> str:
        text, kind = self._numeric(expr)
        return text if kind == "real" else f"float({text})"

    def _numeric(self, expr: Expr) -> tuple[str, str]:
        text, kind = self.typed(expr)
        return (f"int({text})", "int") if kind == "bit" else (text, kind)

    def typed(self, expr: Expr) -> tuple[str, str]:
        if place := as_place(expr):
            return self.cell(place)
        if isinstance(expr, Const):
            value = expr.value
            if isinstance(value, int):
                return (str(int(value)) if value >= 0 else f"({value})"), "int"
            return f"({self.angle(value) if isinstance(value, Angle) else NOTATION.value(float(value))})", "real"
        assert isinstance(expr, Op)
        text, kind = self._operation(expr.op, expr.args)
        if len(text) > _LONGEST:
            raise limits.FIXED(what="this expression is too long to write", remedy="name its parts with `let`")
        return text, kind

    def _operation(self, op: str, args: tuple[Expr, ...]) -> tuple[str, str]:
        if op in _LOGIC:
            return f"({self.bit(args[0])} {_LOGIC[op]} {self.bit(args[1])})", "bit"
        if op == "not":
            return f"!{self.bit(args[0])}", "bit"
        if op in ("min", "max"):
            mark = "<" if op == "min" else ">"
            return self.typed(reduce(lambda a, b: Op("if", (Op(mark, (a, b)), a, b)), args))
        if op == "abs":
            return self._operation("max", (args[0], Op("negate", args)))
        if op == "int" and isinstance(ratio := args[0], Op) and ratio.op == "/":
            (top, first), (bottom, second) = map(self._numeric, ratio.args)
            return (f"({top} / {bottom})" if first == second == "int" else f"int(float({top}) / {bottom})"), "int"
        if op == "if":
            (then, first), (otherwise, second) = map(self._numeric, args[1:])
            holds = self.bit(args[0])
            return f"(int({holds}) * {then} + int(!{holds}) * {otherwise})", _widest(first, second)
        texts, kinds = zip(*map(self._numeric, args), strict=True)
        return _arithmetic(op, texts, _widest(*kinds))


def _widest(*kinds: str) -> str:
    return "real" if "real" in kinds else "int"


def _arithmetic(op: str, texts: tuple[str, ...], kind: str) -> tuple[str, str]:
    a, b = texts[0], texts[-1]
    if op in COMPARISONS:
        return f"({a} {op} {b})", "bit"
    if op in ("+", "-", "*", "**") or (op == "pow" and len(texts) == 2):
        return f"({a} {op.replace('pow', '**')} {b})", kind
    if op in ("//", "%") and kind == "int" and b.isdigit() and int(b).bit_count() == 1:  # right below 0 too
        return f"({a} >> {int(b).bit_length() - 1})" if op == "//" else f"({a} & {int(b) - 1})", "int"
    if op in _ON_INTEGERS:
        return f"({a} {_ON_INTEGERS[op]} {b})", "int"
    if op in _FUNCTIONS:
        return f"{_FUNCTIONS[op]}({a})", "real"
    modulo = f"(({a} % {b} + {b}) % {b})" if kind == "int" else f"({a} - {b} * floor(float({a}) / {b}))"
    forms = {
        "negate": (f"(-{a})", kind),
        "/": (f"(float({a}) / {b})", "real"),
        "%": (modulo, kind),
        "//": (f"(({a} - {modulo}) / {b})" if kind == "int" else f"int(floor(float({a}) / {b}))", "int"),
        "int": (f"int({a})", "int"),
        "floor": (f"int(floor({a}))", "int"),
        "ceil": (f"int(ceiling({a}))", "int"),
        "log2": (f"(log({a}) / log(2))", "real"),
        "popcount": (f"popcount({a})", "int"),
    }
    if op not in forms:
        raise _NO_SUCH_FUNCTION(name=op)
    return forms[op]
