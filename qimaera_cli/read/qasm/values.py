"""OpenQASM's types, casts and operators, as expressions of the language. What is constant is worked out at once."""

from functools import partial, reduce
from typing import NamedTuple

from ...core import arithmetic, limits
from ...core.angle import PI
from ...core.arithmetic import EXPECTED, Value
from ...core.diagnostic import Fault, QimError, plural
from ...core.expression import Const, Expr, Op
from ...core.notation import COMPARISONS

SIZES_DIFFER = Fault("arity-mismatch", "expected {wanted}, found {found}", "make the sizes agree")
_NOT_CONSTANT = Fault("type-mismatch", "{what} must be a constant", "build it from literals and `const` values")
_TURN = Const(PI * 2)
_BITWISE = {"&": "bit_and", "|": "bit_or", "^": "bit_xor"}
_LOGIC = {"&&": "and", "||": "or", "&": "and", "|": "or", "^": "^"}
_NOUNS = {"bit": "a bit", "float": "a real number", "angle": "an angle", "qubit": "a qubit", "array": "an array"}
_NOUNS |= {"int": "an integer", "uint": "an integer", "bits": "a bit register", "qubits": "a qubit register"}


class Kind(NamedTuple):
    """`size` counts the elements of a register or an array, or the bits of a number.

    `bits` is a list with element 0 least significant. An `angle` with a size is held as the integer of its bits.
    """

    name: str
    size: Expr | None = None
    element: "Kind | None" = None

    @property
    def is_quantum(self) -> bool:
        return self.name in ("qubit", "qubits")

    @property
    def is_real(self) -> bool:
        return self.name in ("float", "angle")

    @property
    def is_list(self) -> bool:
        return self.name in ("bits", "qubits", "array")

    @property
    def width(self) -> int:
        return constant(self.size or Const(1), "this size")


BIT, INT, UINT, FLOAT, QUBIT = map(Kind, ("bit", "int", "uint", "float", "qubit"))


class Typed(NamedTuple):
    expr: Expr
    kind: Kind
    register: "Typed | None" = None  # the bits that this integer is a cast of


def op(name: str, *operands: Expr | Value) -> Expr:
    args = tuple(each if hasattr(each, "at") else Const(each) for each in operands)
    known = [each.value for each in args if isinstance(each, Const)]
    if name in arithmetic.OPERATORS and len(known) == len(args):
        return Const(arithmetic.compute(name, known))
    return Op(name, args)


def constant(expr: Expr, what: str) -> int:
    if not isinstance(expr, Const):
        raise _NOT_CONSTANT(what=what)
    return arithmetic.integer(expr.value)


def literal(value: Value) -> Typed:
    return Typed(Const(value), BIT if isinstance(value, bool) else UINT if isinstance(value, int) else FLOAT)


def mismatch(wanted: str, found: Typed) -> QimError:
    remedy = "measure a qubit to read it" if found.kind.is_quantum else "use a value of that type, or cast this one"
    return EXPECTED(wanted=wanted, found=_NOUNS[found.kind.name], remedy=remedy)


def _reversed(bits: Expr) -> Expr:
    if isinstance(bits, Op) and bits.op == "slice" and bits.args[1:] == (Const(None), Const(None), Const(-1)):
        return bits.args[0]
    return op("slice", bits, None, None, -1)


def pattern(value: Typed) -> Expr:
    """An integer, or the integer that some bits spell."""
    if value.kind.name == "bits":
        bits = _reversed(value.expr)
        return bits.args[0] if isinstance(bits, Op) and bits.op == "bits" else op("int", bits)
    if value.kind.name in ("bit", "int", "uint") or (value.kind.name == "angle" and value.kind.size):
        return value.expr
    raise mismatch("an integer", value)


def integer(value: Typed) -> Expr:
    if value.kind.is_real:
        raise mismatch("an integer", value)
    return pattern(value)


def number(value: Typed) -> Expr:
    if value.kind.is_quantum or value.kind.name == "array":
        raise mismatch("a number", value)
    if value.kind.name == "angle" and value.kind.size:
        return op("*", value.expr, op("/", _TURN, 2**value.kind.width))
    return value.expr if value.kind.is_real else pattern(value)


def truth(value: Typed) -> Expr:
    return value.expr if value.kind == BIT else compared("!=", value, literal(0))


def zero(kind: Kind) -> Expr:
    if kind.element:
        return op("*", op("list", zero(kind.element)), kind.width)
    return cast(literal(0), kind)


def cast(value: Typed, kind: Kind) -> Expr:
    """As an assignment does it: a number wraps around to fit its size."""
    found = value.kind
    if kind.name in ("bits", "array") and found.is_list and not found.is_quantum:
        if found.name != kind.name:
            raise mismatch(_NOUNS[kind.name], value)
        if isinstance(found.size, Const) and isinstance(kind.size, Const) and found.width != kind.width:
            raise SIZES_DIFFER(wanted=plural(kind.width, "element"), found=found.width)
        return value.expr
    if kind.is_quantum or kind.name == "array":
        raise mismatch(_NOUNS[kind.name], value)
    if kind == BIT:
        return truth(value)
    if kind.name == "float":
        return number(value) if found.is_real else op("+", number(value), 0.0)
    if kind.name == "angle" and not kind.size:
        return op("%", number(value), _TURN)
    if kind.name == "angle" and found.name != "bits":
        turns = op("/", number(value), op("/", _TURN, 2**kind.width))
        return op("%", op("floor", op("+", turns, op("/", 1, 2))), 2**kind.width)
    whole = op("int", number(value)) if found.name in ("float", "bit") else pattern(value)
    if kind.name == "bits":
        return _reversed(op("bits", op("%", whole, op("**", 2, kind.size)), kind.size))
    if not kind.size or found == kind:
        return whole
    if kind.name != "int":
        return op("%", whole, 2**kind.width)
    half = 2 ** (kind.width - 1)
    return op("-", op("%", op("+", whole, half), 2 * half), half)


def unary(mark: str, value: Typed) -> Typed:
    if mark == "!" or (mark == "~" and value.kind == BIT):
        return Typed(op("not", truth(value)), BIT)
    if mark == "-" and value.kind.name == "angle" and value.kind.size:
        return _same_size(op("negate", value.expr), value.kind)
    if mark == "-":
        return Typed(op("negate", number(value)), FLOAT if value.kind.is_real else INT)
    if value.kind.size and value.kind.name != "int":
        return _same_size(op("-", 2**value.kind.width - 1, pattern(value)), value.kind)
    return Typed(op("-", -1, integer(value)), INT)


def _same_size(whole: Expr, like: Kind) -> Typed:
    if like.name == "bits":
        return Typed(cast(Typed(whole, UINT), like), like)
    if not like.size:
        return Typed(whole, like if like != BIT else UINT)
    return Typed(cast(Typed(whole, INT), like._replace(name="uint") if like.name == "angle" else like), like)


def binary(mark: str, left: Typed, right: Typed) -> Typed:
    if mark in COMPARISONS:
        return Typed(compared(mark, left, right), BIT)
    if mark in ("&&", "||") or (mark in _LOGIC and left.kind == right.kind == BIT):
        args = (truth(left), truth(right))
        if all(isinstance(each, Const) for each in args):
            return literal(arithmetic.evaluate(Op(_LOGIC[mark], args), {}))
        return Typed(Op(_LOGIC[mark], args), BIT)
    signed = "int" in (left.kind.name, right.kind.name)
    if mark == "^" and FLOAT in (left.kind, right.kind):
        raise EXPECTED(wanted="an integer", found="a real number", remedy="`^` is exclusive-or: write a power as `**`")
    if mark in _BITWISE:
        whole = op(_BITWISE[mark], pattern(left), pattern(right))
        if left.kind.size == right.kind.size:
            return _same_size(whole, left.kind)
        return Typed(whole, INT if signed else UINT)
    if mark in ("<<", ">>"):
        return _same_size(op("*" if mark == "<<" else "//", pattern(left), op("**", 2, integer(right))), left.kind)
    if angle := _on_angles(mark, left, right):
        return angle
    first, second = number(left), number(right)
    if left.kind.is_real or right.kind.is_real or (mark == "**" and right.kind.name == "int" and _below_zero(second)):
        return Typed(op(mark, cast(left, FLOAT) if mark == "**" else first, second), FLOAT)
    if signed and mark in ("/", "%"):  # towards zero, as in C
        return Typed(op("int", op("/", first, second)) if mark == "/" else op("remainder", first, second), INT)
    return Typed(op("//" if mark == "/" else mark, first, second), INT if signed or mark == "-" else UINT)


def _on_angles(mark: str, left: Typed, right: Typed) -> Typed | None:
    """An angle with a size computes as the unsigned integer of its bits does."""
    if mark == "*" and right.kind.name == "angle":
        left, right = right, left
    if left.kind.name != "angle" or not left.kind.size:
        return None
    if mark == "/" and right.kind == left.kind:
        return Typed(op("//", left.expr, right.expr), UINT)
    if (mark in ("+", "-") and right.kind == left.kind) or (mark in ("*", "/") and right.kind.name == "uint"):
        return _same_size(op("//" if mark == "/" else mark, left.expr, right.expr), left.kind)
    return None


def _below_zero(expr: Expr) -> bool:
    return isinstance(expr, Const) and expr.value < 0


def compared(mark: str, left: Typed, right: Typed) -> Expr:
    """A register against a constant stays a comparison of bits, which every format can write at any width."""
    if mark in ("==", "!="):
        if isinstance(left.expr, Const):
            left, right = right, left
        known = number(right)
        if isinstance(known, Const) and isinstance(known.value, int) and not isinstance(left.expr, Const):
            if left.kind == BIT and known.value in (0, 1):
                return left.expr if known.value == (mark == "==") else op("not", left.expr)
            if left.register and known.value >= 0:  # the specification's examples compare `int[2](c)` with 3
                left = left.register
            if left.kind.name == "bits" and isinstance(left.kind.size, Const):
                if known.value < 0 or known.value.bit_length() > left.kind.width:
                    return Const(mark == "!=")
                return op(mark, left.expr, cast(literal(int(known.value)), left.kind))
    return op(mark, number(left), number(right))


def is_among(value: Typed, choices: list[Typed]) -> Typed:
    cases = [binary("==", value, each) for each in choices]
    return reduce(partial(binary, "||"), cases) if cases else literal(False)


def rotated(value: Typed, distance: Expr) -> Typed:
    """To the left: a window on the bits written twice over."""
    if not value.kind.size or not value.kind.width:
        raise mismatch("a register, or an integer with a size", value)
    size = 2**value.kind.width
    twice = op("*", op("%", pattern(value), size), size + 1)
    return _same_size(op("//", op("*", twice, op("**", 2, op("%", distance, value.kind.width))), size), value.kind)


def sized(name: str, size: Expr | None, element: Kind | None = None) -> Kind:
    """The kind that a declaration names."""
    if size is None:
        return BIT if name == "bool" else Kind(name)
    width = constant(size, "a size")
    is_number = name in ("int", "uint", "angle")
    if width < (1 if is_number else 0):
        raise arithmetic.BAD_VALUE(what=f"a size cannot be {width}")
    if is_number and width >= limits.INTEGER_BITS // 2:
        raise limits.too_large()
    limits.WIRES.check(width, "this register")
    if name == "float":
        return FLOAT
    return Kind(f"{name}s" if name in ("bit", "qubit") else name, Const(width), element)
