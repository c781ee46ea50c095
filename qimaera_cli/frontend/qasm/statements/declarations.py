"""Declarations of qubits, variables, constants, inputs and aliases."""

import re
from typing import NamedTuple

from ....core.diagnostic import Span
from ....core.expression import Const, Expr, root_name
from ....core.syntax import NOT_IN_OUTCOME, Declaration, Let
from ..expressions.parser import read_expression
from ..expressions.type_names import read_size_of, read_type
from ..faults import SYNTAX, TOP_LEVEL_ONLY
from ..state.context import Context
from ..state.entry import QubitRegister
from ..state.symbols import Symbol
from ..values.casts import cast, zero
from ..values.passing import declaration_for, received
from ..values.types import DURATION, INT, Type, Typed, input_type, mismatch
from .assignments import read_assigned_value

QUALIFIERS = ("const", "input", "output")
_NOT_IN_OUTCOME = re.compile(r"[ \t]*" + re.escape(NOT_IN_OUTCOME))
_DECLARED_NAME = re.compile(r"(\w+)\s*(?:\[[^\]]*\]\s*)?(?:[=;(]|\Z)")
_MAX_SEARCHED = 500  # characters of a broken declaration, since that pattern takes quadratic time


class TypedName(NamedTuple):
    """A name with its declared type, as in `bit[2] c`."""

    name: str
    type: Type
    span: Span


def read_typed_name(context: Context) -> TypedName:
    """Read `bit[2] c`, or in the older order, `creg c[2]`."""
    tokens = context.tokens
    if tokens.word in ("qreg", "creg"):
        type_name = "qubit" if tokens.advance() == "qreg" else "bit"
        name, span = tokens.name()
        return TypedName(name, read_size_of(type_name, context, read_expression), span)
    declared_type = read_type(context, read_expression)
    name, span = tokens.name()
    if tokens.word == "[":
        raise tokens.unexpected("`;`", f"the size follows the type, as in `{declared_type.name}[2] {name};`")
    return TypedName(name, declared_type, span)


def read_declaration(context: Context) -> None:
    """Reads a whole declaration, from its qualifier or its type on."""
    tokens = context.tokens
    qualifier = tokens.advance() if tokens.word in QUALIFIERS else None
    type_name = tokens.word
    declared = read_typed_name(context)
    if not context.symbols.at_top_level and (declared.type.is_quantum or qualifier in ("input", "output")):
        raise TOP_LEVEL_ONLY(tokens.statement, what="this declaration")
    if declared.type.is_quantum:
        tokens.expect(";")
        variable = context.symbols.declare_variable(*declared)
        context.entry.registers.append(QubitRegister(variable.name, declared.type, declared.span))
    elif qualifier == "input":
        tokens.expect(";")
        _declare_input(context, declared)
    else:
        _read_classical_declaration(context, declared, qualifier, type_name)


def _read_classical_declaration(context: Context, declared: TypedName, qualifier: str | None, type_name: str) -> None:
    """Reads what follows the name. `type_name` is as written, where `bool` differs from `bit`."""
    tokens = context.tokens
    value = None
    if tokens.accept("="):
        given = read_assigned_value(context, declared.type)
        if given.type.name == type_name == "duration":  # which takes the unit of its first value
            declared = declared._replace(type=given.type)
        value = cast(given, declared.type)
    tokens.expect(";")
    if type_name == "stretch":
        context.reporter.left_out("each `stretch`")
    is_plain_bool = type_name == "bool" and qualifier is None
    if qualifier == "const":
        _declare_constant(context, declared, value)
    elif context.symbols.at_top_level and declared.type.is_bit_or_bits and not is_plain_bool:
        _declare_top_level_bits(context, declared, value)
    else:
        variable = context.symbols.declare_variable(*declared)
        context.emitter.let(variable, value or zero(declared.type))
        if qualifier == "output":
            context.reporter.left_out("each `output` that is no bit register")


def _declare_constant(context: Context, declared: TypedName, value: Expr | None) -> None:
    if not isinstance(value, Const):
        problem = f"`{declared.name}` needs a constant value"
        raise SYNTAX(declared.span, problem=problem, remedy="give it one, or remove `const`")
    context.symbols.declare(declared.name, Symbol(Typed(value, declared.type), declared.span, is_constant=True))


def _declare_top_level_bits(context: Context, declared: TypedName, value: Expr | None) -> None:
    """Declare bits at the top level of a file.

    They are part of the outcome, unless the comment that qim writes for scratch bits follows.
    """
    tokens, entry = context.tokens, context.entry
    variable = context.symbols.declare_variable(*declared)
    entry.bit_initialisers.append(Let(variable, zero(declared.type), declared.span))
    if not _NOT_IN_OUTCOME.match(tokens.source.text, tokens.previous_end):
        entry.outcome.append(Declaration("", None, variable.name, None, declared.span))
    if value is not None:
        context.emitter.let(variable, value)


def _declare_input(context: Context, declared: TypedName) -> None:
    base = declared.type.base
    if base == DURATION:  # whose length no result can depend on
        context.emitter.let(context.symbols.declare_variable(*declared), zero(declared.type))
    elif base.is_integer:
        _declare_integer_input(context, declared)
    else:
        as_input = declared._replace(type=declared.type.with_base(input_type(base)))
        context.entry.inputs.append(declare_parameter(context, as_input))
    context.symbols.used.discard(declared.name)


def _declare_integer_input(context: Context, declared: TypedName) -> None:
    """Declare an integer `input`. The value that it is given wraps around to fit its size, as in an assignment."""
    given = context.symbols.fresh_name(declared.name)
    parameter = declaration_for(given.name, declared.type, declared.span)
    context.entry.inputs.append(parameter._replace(type="ints" if parameter.size else "int"))
    variable = context.symbols.declare_variable(*declared)
    context.emitter.let(variable, cast(Typed(given, declared.type.with_base(INT)), declared.type))


def declare_parameter(context: Context, declared: TypedName, is_constant: bool = False) -> Declaration:
    """Declares a parameter of the entry or of a subroutine, and gives its declaration in the syntax tree."""
    variable = context.symbols.declare_variable(*declared, is_constant)
    value = received(variable, declared.type, context.budget)
    if value.expr != variable:
        copy = context.symbols.fresh_name(declared.name, written=declared.name)
        context.emitter.emit(Let(copy, value.expr, declared.span))
        context.symbols.rebind(declared.name, Typed(copy, declared.type))
    return declaration_for(variable.name, declared.type, declared.span)


def read_alias(context: Context) -> None:
    """Read `let name = value;`."""
    tokens = context.tokens
    name, span = tokens.name()
    tokens.expect("=")
    with context.in_mode(context.mode._replace(is_alias=True)):
        value = read_expression(context)
    tokens.expect(";")
    if value.type.name not in ("qubit", "qubits", "bits") and not root_name(value.expr):
        raise mismatch("qubits or bits, to give them another name", value.type)
    if not value.type.has_constant_size:
        size_now = context.emitter.temporary(value.type.size_or_one)
        value = Typed(value.expr, value.type._replace(size=size_now))
    context.symbols.declare(name, Symbol(value, span))


def note_broken_declaration(context: Context, text: str) -> None:
    """Finds the name in a declaration that had an error, so that its uses report no more."""
    first_line = text[:_MAX_SEARCHED].partition("\n")[0]
    if match := _DECLARED_NAME.search(first_line):
        context.symbols.declare_broken(match[1], context.tokens.here)
