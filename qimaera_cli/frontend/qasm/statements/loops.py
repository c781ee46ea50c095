"""`for`, `while`, and the jumps: `break`, `continue`, `return` and `end`. `state.jumps` explains their flags."""

from typing import NamedTuple

from ....core.diagnostic import QimError, Span
from ....core.expression import Const, Expr, Name, Op
from ....core.syntax import For, If, Let, Step, While
from ..expressions.parser import read_expression, read_parenthesised
from ..expressions.subscripts import read_index_or_range
from ..expressions.type_names import read_type
from ..faults import SYNTAX, UNSUPPORTED
from ..state.context import Context
from ..state.jumps import none_set
from ..values.casts import as_condition, cast, converted, wrapped
from ..values.flat_lists import flattened
from ..values.folding import op
from ..values.indexing import Range, element, inclusive_range
from ..values.types import BIT, INPUT_ANGLE, INT, Type, Typed, input_type, mismatch
from . import StatementReader
from .assignments import read_assigned_value
from .branches import read_block


class _LoopBody(NamedTuple):
    """The steps of a loop's body, and those that must run once before it."""

    before_loop: list[Step]
    steps: list[Step]
    exit_flags: set[Name]  # the flags that end the loop


def _read_loop_body(context: Context, read_body: StatementReader, span: Span) -> _LoopBody:
    jumps = context.jumps
    with jumps.allowing("break", "continue") as (break_flag, continue_flag):
        block = read_block(context, read_body)
    steps = [*jumps.close(continue_flag, span), *block]
    exit_flags = set(jumps.pending)
    return _LoopBody(jumps.close(break_flag, span), steps, exit_flags)


def read_for(context: Context, read_body: StatementReader) -> None:
    """Read a `for` loop.

    A `for` of the syntax tree always runs to its end, so after a `break` its remaining iterations do nothing.
    """
    tokens = context.tokens
    declared_type = None if tokens.peek() == "in" else read_type(context, read_expression)
    name, name_span = tokens.name()
    tokens.expect("in")
    iterable = _read_iterable(context, declared_type or INT)
    span = tokens.statement
    item_type = iterable.type.element or BIT
    keeps_item_type = declared_type is None or input_type(declared_type) == item_type
    variable_type = declared_type if declared_type and not keeps_item_type else item_type
    is_by_index = item_type.cell_count is not None  # an item is several cells of the flat list

    with context.block() as steps:
        variable = context.symbols.declare_variable(name, variable_type, name_span)
        counter = variable
        needs_cast = cast(Typed(variable, item_type), variable_type) != variable
        if needs_cast or is_by_index:
            counter = context.symbols.fresh_name("element")
            item = element(iterable, counter).expr if is_by_index else counter
            steps.append(Let(variable, cast(Typed(item, item_type), variable_type), span))
        body = _read_loop_body(context, read_body, span)

    iteration = (*steps, *body.steps)
    if body.exit_flags:
        iteration = (If(none_set(body.exit_flags), iteration, (), span),)
    values = op("range", iterable.type.size) if is_by_index else iterable.expr
    context.emitter.emit(*body.before_loop, For(counter.name, values, iteration, span))


def _read_iterable(context: Context, variable_type: Type) -> Typed:
    """What follows `in`, as an array or a bit register."""
    if context.tokens.word == "{":
        return _read_set(context, variable_type)
    if context.tokens.accept("["):
        return _read_range(context, variable_type)
    value = read_expression(context)
    if value.type.name not in ("bits", "array") or len(value.type.shape) > 1:
        raise mismatch("a range, a set, a bit register or an array of one dimension", value.type)
    return value


def _read_set(context: Context, item_type: Type) -> Typed:
    items = context.tokens.bracketed_list("{", lambda: read_expression(context))
    if any(item.type == INPUT_ANGLE for item in items):
        item_type = input_type(item_type)
    flat = flattened([converted(item, item_type) for item in items])
    return Typed(flat, Type("array", Const(len(items)), item_type))


def _read_range(context: Context, variable_type: Type) -> Typed:
    """Read the range of a `for` loop. Its items need no cast if the variable's type holds both its ends."""
    bounds = read_index_or_range(context, read_expression)
    if not isinstance(bounds, Range) or bounds.first is None or bounds.last is None:
        raise context.tokens.unexpected("a range with both its ends", "write it like `[0:n-1]`")
    context.tokens.expect("]")
    fits = variable_type.is_integer and _fits(bounds.first, variable_type) and _fits(bounds.last, variable_type)
    items = inclusive_range(bounds.first, bounds.step, bounds.last)
    return Typed(items, Type("array", None, variable_type if fits else INT))


def _fits(integer: Expr, target: Type) -> bool:
    if not target.size:
        return True
    return isinstance(integer, Const) and wrapped(integer, target) == Const(integer.value)


def read_while(context: Context, read_body: StatementReader) -> None:
    """Read a `while` loop.

    The calls in its condition are steps, which come before the loop and again at the end of its body.
    """
    with context.emitter.collecting() as calls:
        condition = as_condition(read_parenthesised(context))
    context.emitter.emit(*calls)
    span = context.tokens.statement
    body = _read_loop_body(context, read_body, span)
    if body.exit_flags:
        goes_on = none_set(body.exit_flags)
        is_always_true = isinstance(condition, Const) and condition.value
        condition = goes_on if is_always_true else Op("and", (goes_on, condition))
        if calls:
            calls = [If(goes_on, tuple(calls), (), span)]
    context.emitter.emit(*body.before_loop, While(condition, (*body.steps, *calls), span))


def read_jump(context: Context, keyword: str) -> None:
    tokens, jumps = context.tokens, context.jumps
    if keyword not in jumps.flags:
        raise _misplaced_jump(context, keyword)
    if keyword == "return":
        _read_return_value(context)
    tokens.expect(";")
    skips_nothing = keyword == "return" and context.symbols.at_top_of_definition and tokens.word == "}"
    if not skips_nothing:
        flag = jumps.flags[keyword]
        context.emitter.let(flag, Const(True))
        jumps.pending.add(flag)


def _read_return_value(context: Context) -> None:
    if variable := context.jumps.return_variable:
        value = read_assigned_value(context, variable.type)
        context.emitter.let(variable.expr, cast(value, variable.type))
    elif context.tokens.word != ";":
        raise context.tokens.unexpected("`;`", "to return a value, give the `def` a type, as in `-> bit`")


def _misplaced_jump(context: Context, keyword: str) -> QimError:
    if keyword == "end":
        what = f"`end` inside a `{context.symbols.enclosing}`"
        return UNSUPPORTED(what=what, remedy="return, and end at the top level")
    place = "a `def`" if keyword == "return" else "a loop"
    return SYNTAX(context.tokens.statement, problem=f"`{keyword}` is outside {place}", remedy="remove it")
