"""OpenQASM's expressions, by precedence climbing. A call of a subroutine becomes a step before its statement."""

import math

from ...core import arithmetic
from ...core.angle import PI
from ...core.diagnostic import Fault, QimError, Span, plural, suggest
from ...core.expression import Call, Const, Expr, Name, Op
from ...core.syntax import Apply
from ..expressions import SYNTAX, number_literal
from . import selections, values
from .context import UNSUPPORTED, Context, Operation, Register
from .selections import Range
from .values import BIT, FLOAT, QUBIT, UINT, Kind, Typed, cast, integer, literal, number, op

TYPES = ("bit", "bool", "int", "uint", "float", "angle", "array", "qubit", "complex", "duration", "stretch")
_LEVELS = ("++", "||", "&&", "|", "^", "&", "== !=", "< <= > >= in", "<< >>", "+ -", "* / %", "unary", "**")
_BINDING = {mark: level for level, marks in enumerate(_LEVELS, 1) for mark in marks.split()}
_UNARY = _BINDING.pop("unary")
_CONSTANTS = {"pi": PI, "π": PI, "tau": PI * 2, "τ": PI * 2, "euler": math.e, "ℇ": math.e, "true": True, "false": False}
_REAL_FUNCTIONS = {name: name for name in ("sin", "cos", "tan", "exp", "log", "sqrt", "floor", "asin", "acos", "atan")}
_REAL_FUNCTIONS |= {"ln": "log", "arcsin": "asin", "arccos": "acos", "arctan": "atan", "ceiling": "ceil"}
_FUNCTIONS = dict.fromkeys((*_REAL_FUNCTIONS, "popcount", "sizeof"), 1)  # with how many arguments each takes
_FUNCTIONS |= dict.fromkeys(("mod", "pow", "rotl", "rotr"), 2)
_UNITS = ("dt", "ns", "us", "µs", "ms", "s", "im")

ARGUMENT_COUNT = Fault("arity-mismatch", "`{name}` takes {wanted}, but is given {given}", "give it exactly {wanted}")
_UNDECLARED = Fault("unknown-name", "`{name}` is not declared", "{remedy}")
_TRUNCATED = Fault(
    "integer-division", "in OpenQASM 3 this divides integers, and gives {value}", "if a fraction is meant, {remedy}"
)
_NOT_A_POWER = Fault("type-mismatch", "in OpenQASM 3, `^` is exclusive-or", "if a power is meant, write `**`")
FRACTIONAL_POWER = Fault(
    "unsupported",
    "a power that is no integer has no meaning in qim",
    "write the rotation itself, such as `rx(pi/4)`",
)


def expression(context: Context, tighter_than: int = 0) -> Typed:
    tokens = context.tokens
    start = tokens.start
    with context.deeper():
        try:
            left = _operand(context)
            while _BINDING.get(mark := _operator(context), 0) > tighter_than:
                left = _placed(context, _infix(context, mark, left, start), start)
            return left
        except QimError as error:
            raise error.at(tokens.since(start)) from None


def lone_operand(context: Context) -> Typed:
    """A value with its subscripts, and no operator after it."""
    return expression(context, tighter_than=len(_LEVELS))


def _placed(context: Context, value: Typed, start: int) -> Typed:
    return value._replace(expr=value.expr._replace(at=context.tokens.offsets(start)))


def _operator(context: Context) -> str:
    word = context.tokens.word
    return "**" if word == "^" and context.version == 2 and context.wanted == "angle" else word


def _infix(context: Context, mark: str, left: Typed, start: int) -> Typed:
    tokens = context.tokens
    steps_before = len(context.out)
    tokens.advance()
    if mark == "in":
        left = left._replace(expr=context.saved(left.expr))
        return values.is_among(left, tokens.bracketed("{", lambda: expression(context)))
    right = expression(context, _UNARY - 1 if mark == "**" else _BINDING[mark])
    if mark == "++":
        return selections.joined(left, right, context.budget)
    if mark in ("&&", "||") and any(isinstance(step, Apply) for step in context.out[steps_before:]):
        raise UNSUPPORTED(what=f"a call after `{mark}`", remedy="make the call in an `if` of its own")
    if context.version == 2 and context.wanted == "angle":
        right = Typed(number(right), FLOAT)
    result = values.binary(mark, left, right)
    if context.wanted and not (left.kind.is_real or right.kind.is_real):
        if mark == "/":
            _check_quotient(context, left.expr, right.expr, result.expr, tokens.since(start))
        elif mark == "^" and isinstance(left.expr, Const) and left.expr.text:
            context.findings.warn(_NOT_A_POWER(tokens.since(start)))
    return result


def _check_quotient(context: Context, top: Expr, bottom: Expr, quotient: Expr, span: Span) -> None:
    """Integers divide as integers, which in an angle or a power is seldom what was meant."""
    value, remedy = "an integer", "put `float(...)` around one side"
    if isinstance(top, Const) and isinstance(bottom, Const) and isinstance(quotient, Const):
        if not (isinstance(top.value, int) and isinstance(bottom.value, int) and top.value % bottom.value):
            return
        if context.wanted == "power":  # the specification itself writes a square root as `pow(1/2)`
            raise FRACTIONAL_POWER(span)
        value, remedy = str(quotient.value), f"write `{int(top.value)}.0/{int(bottom.value)}`"
    if context.wanted == "angle":
        context.findings.warn(_TRUNCATED(span, value=value, remedy=remedy))


def _operand(context: Context) -> Typed:
    tokens = context.tokens
    start = tokens.start
    if tokens.word in ("-", "+", "!", "~"):
        mark, inner = tokens.advance(), expression(context, _UNARY)
        return inner if mark == "+" else _placed(context, values.unary(mark, inner), start)
    value = _atom(context)
    while tokens.word == "[":
        value = subscripted(context, selections.indexable(value))
    return _placed(context, value, start)


def _atom(context: Context) -> Typed:
    tokens = context.tokens
    word, span = tokens.word, tokens.here
    if tokens.kind == "name":
        return _named(context)
    if tokens.kind == "number":
        tokens.advance()
        if tokens.word in _UNITS and tokens.start == span.end:
            raise UNSUPPORTED(what="a duration or a complex number", remedy="use real numbers")
        value = _number(word, span)
        return Typed(Const(value, text=word if word.isdigit() else ""), literal(value).kind)
    if tokens.kind == "text" and not word[1:-1].strip("01_"):
        bits = tuple(digit == "1" for digit in reversed(tokens.advance()[1:-1].replace("_", "")))
        return Typed(Const(bits), Kind("bits", Const(len(bits))))
    if tokens.kind == "physical":
        return _physical(context)
    if word == "(":
        return in_brackets(context)
    raise tokens.unexpected("a value")


def in_brackets(context: Context) -> Typed:
    return context.tokens.enclosed(lambda: expression(context))


def _number(word: str, span: Span) -> int | float:
    try:
        if word[:2].lower() in ("0x", "0o", "0b"):
            return arithmetic.integer(arithmetic.compute("int", [int(word, 0)]))
        return number_literal(word)
    except ValueError:
        raise SYNTAX(span, problem=f"`{word}` is not a number", remedy="put `_` only between digits") from None


def _physical(context: Context) -> Typed:
    """`$k` is element k of one register, which grows to hold it."""
    span = context.tokens.here
    index = int(context.tokens.advance()[1:12])
    if context.within:
        raise UNSUPPORTED(what=f"a physical qubit inside a `{context.within}`", remedy="pass it as an argument")
    register = context.physical or Register(context.fresh("q").name, Kind("qubits", Const(0)), span)
    context.physical = register._replace(kind=values.sized("qubit", Const(max(register.kind.width, index + 1))))
    return Typed(Op("index", (Name(register.name), Const(index))), QUBIT)


def _named(context: Context) -> Typed:
    tokens = context.tokens
    symbol = context.find(tokens.word)
    if not symbol and tokens.word in TYPES and context.version == 3:
        return _cast(context)
    name, span = tokens.name()
    if tokens.word == "(" and not symbol:
        return _call(context, name, span)
    if symbol and symbol.value:
        return symbol.value
    if name in _CONSTANTS and not symbol:
        return literal(_CONSTANTS[name])
    if symbol:
        raise QimError()
    known = [each for scope in context.scopes for each in scope]
    otherwise = f"a `{context.within}` sees only its arguments and constants" if context.within else "declare it first"
    raise _UNDECLARED(span, name=name, remedy=suggest(name, known, otherwise))


def declared_kind(context: Context) -> Kind:
    tokens = context.tokens
    name, span = tokens.name()
    if name in ("complex", "duration", "stretch"):
        raise UNSUPPORTED(span, what=f"the type `{name}`", remedy="qim has bits, integers, reals and angles")
    if name not in TYPES:
        raise _UNDECLARED(span, name=name, remedy=suggest(name, TYPES, "a type comes first, as in `int i`"))
    if name != "array":
        return register_kind(context, name)
    tokens.expect("[")
    with context.deeper():
        element = declared_kind(context)
    tokens.expect(",")
    if element.is_list or element.is_quantum or tokens.word == "#":
        raise UNSUPPORTED(tokens.since(span.start), what="this array", remedy="give it a length, and single numbers")
    size = integer(expression(context))
    if tokens.word == ",":
        raise UNSUPPORTED(tokens.here, what="an array of several dimensions", remedy="use one dimension")
    tokens.expect("]")
    return values.sized(name, size, element)


def register_kind(context: Context, name: str) -> Kind:
    """The type `name`, with the size in brackets if one comes next."""
    tokens = context.tokens
    start = tokens.start
    if not tokens.accept("["):
        return values.sized(name, None)
    size = expression(context)
    tokens.expect("]")
    try:
        return values.sized(name, integer(size))
    except QimError as error:
        raise error.at(tokens.since(start)) from None


def _cast(context: Context) -> Typed:
    with context.wanting(""):
        kind = declared_kind(context)
        value = in_brackets(context)
    is_whole = kind.name in ("int", "uint") and value.kind.name == "bits" and kind.size in (None, value.kind.size)
    return Typed(cast(value, kind), kind, value if is_whole else None)


def bounds(context: Context) -> Expr | Range:
    """An index, or a range."""

    def bound() -> Expr | None:
        if context.tokens.word in (":", "]"):
            return None
        with context.wanting(""):
            value = integer(expression(context))
        return context.saved(value) if context.in_alias and not isinstance(value, Const) else value

    parts = [bound()]
    while len(parts) < 3 and context.tokens.accept(":"):
        parts.append(bound())
    if len(parts) == 3 and isinstance(parts[1], Const) and not parts[1].value:
        raise arithmetic.BAD_VALUE(what="the step of a range cannot be 0")
    if len(parts) > 1:
        step = parts[1] if len(parts) == 3 else None
        return Range(parts[0], step or Const(1), parts[-1])
    if parts[0] is None:
        raise context.tokens.unexpected("an index")
    return parts[0]


def subscripted(context: Context, whole: Typed) -> Typed:
    tokens = context.tokens
    tokens.expect("[")
    chosen = tokens.bracketed("{", lambda: integer(expression(context))) if tokens.word == "{" else bounds(context)
    tokens.expect("]")
    if isinstance(chosen, list):
        return selections.picked(whole, chosen)
    if isinstance(chosen, Range):
        return selections.sliced(whole, chosen, context.budget)
    return selections.element(whole, chosen)


def _call(context: Context, name: str, span: Span) -> Typed:
    if name in context.operations:
        result = subroutine_call(context, name, span)
        if result is None:
            raise arithmetic.EXPECTED(
                wanted="a value", found=f"`{name}`, which returns none", remedy="give it `-> bit`"
            )
        return result
    if name not in _FUNCTIONS:
        raise _UNDECLARED(span, name=name, remedy=suggest(name, [*_FUNCTIONS, *context.operations], "define it first"))
    args = context.tokens.bracketed("(", lambda: expression(context))
    if len(args) != _FUNCTIONS[name]:
        raise ARGUMENT_COUNT(name=name, wanted=plural(_FUNCTIONS[name], "argument"), given=len(args))
    match name:
        case "popcount":
            return Typed(op("popcount", values.pattern(args[0])), UINT)
        case "sizeof":
            return Typed(selections.indexable(args[0]).kind.size or Const(1), UINT)
        case "mod" | "pow":
            return values.binary("%" if name == "mod" else "**", *args)
        case "rotl" | "rotr":
            return values.rotated(args[0], op("*", integer(args[1]), 1 if name == "rotl" else -1))
    return Typed(op(_REAL_FUNCTIONS[name], number(args[0])), FLOAT)


def passed_as(kind: Kind) -> tuple[str, Expr | None]:
    """The type and size that a procedure declares. An integer may be negative or run-time, so it is no `nat`."""
    if kind.name in ("qubit", "qubits", "bit", "bits"):
        return kind.name, kind.size
    return ("bits" if kind.element == BIT else "reals", kind.size) if kind.element else ("real", None)


def received(context: Context, name: Expr, kind: Kind) -> Expr:
    """What was passed as `passed_as` declares it, with its integers made integers again."""
    single = kind.element or kind
    if not (single.name in ("int", "uint") or (single.name == "angle" and single.size)):
        return name
    integers = tuple(Op("int", (each,)) for each in selections.elements(Typed(name, kind), context.budget))
    return Op("list", integers) if kind.element else integers[0]


def subroutine_call(context: Context, name: str, span: Span) -> Typed | None:
    tokens = context.tokens
    callee = context.operations[name]
    if callee is None:
        raise QimError()
    if not callee.is_subroutine or context.within == "gate":
        problem = "a gate cannot call a subroutine" if callee.is_subroutine else f"`{name}` is a gate, not a function"
        raise SYNTAX(span, problem=problem, remedy="apply gates as in `cx a, b;`, and call subroutines outside them")
    with context.wanting(""):
        args = tokens.bracketed("(", lambda: expression(context))
    if len(args) != len(callee.parameters):
        raise ARGUMENT_COUNT(name=name, wanted=plural(len(callee.parameters), "argument"), given=len(args))
    context.measures |= callee.measures
    qubits, numbers = _arguments(callee, args)
    result = context.fresh("result") if callee.result else None
    outputs = [Op("list", (each,), each.at) for each in qubits] + ([result] if result else [])
    call = Call(callee.name or "", tuple(numbers), at=tokens.offsets(span.start))
    context.out.append(Apply(call, tuple(qubits), tuple(outputs) or None, tokens.statement))
    return Typed(received(context, result, callee.result), callee.result) if result and callee.result else None


def _arguments(callee: Operation, args: list[Typed]) -> tuple[list[Expr], list[Expr]]:
    qubits, numbers = [], []
    for kind, arg in zip(callee.parameters, args, strict=True):
        if not kind.is_quantum:
            numbers.append(cast(arg, kind))
            continue
        if not arg.kind.is_quantum:
            raise values.mismatch("a qubit", arg)
        if isinstance(arg.kind.size or Const(1), Const) and arg.kind.width != kind.width:
            raise values.SIZES_DIFFER(wanted=plural(kind.width, "qubit"), found=arg.kind.width)
        qubits.append(arg.expr)
    return qubits, numbers


def loop_values(context: Context, kind: Kind) -> Expr:
    """What follows `in`."""
    tokens = context.tokens
    if tokens.word == "{":
        return op("list", *tokens.bracketed("{", lambda: cast(expression(context), kind)))
    if tokens.accept("["):
        chosen = bounds(context)
        if not isinstance(chosen, Range) or chosen.first is None or chosen.last is None:
            raise tokens.unexpected("a range with both its ends", "write it like `[0:n-1]`")
        tokens.expect("]")
        return selections.stepping(chosen.first, chosen.step, chosen.last)
    whole = expression(context)
    if whole.kind.name not in ("bits", "array"):
        raise values.mismatch("a range, a set, a bit register or an array", whole)
    return whole.expr
