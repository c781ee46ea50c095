"""The file's own gates and subroutines. The caller passes the function that reads the statements of a body."""

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from ...core.diagnostic import QimError, Span
from ...core.expression import Const
from ...core.gates import BUILT_IN
from ...core.names import Names
from ...core.syntax import RESERVED, Declaration, Definition, Located
from ..expressions import WORDS
from . import values, variables
from .context import DECLARED_TWICE, UNSUPPORTED, Context, Operation, Symbol
from .expressions import declared_kind, passed_as
from .library import known_gates
from .operands import qubit_list
from .values import FLOAT, QUBIT, Kind, Typed

Body: TypeAlias = Callable[[Context], None]  # reads up to the closing brace, and that too
_SPOKEN_FOR = {*BUILT_IN, *RESERVED, *WORDS, "controlled", "adjoint", "power", "tensor", "barrier"}


def is_qiskits(name: str, instruction: str) -> bool:
    """Qiskit adds a number to the name of an instruction for each new set of arguments."""
    return re.fullmatch(rf"{instruction}(_[0-9]+)?", name) is not None


def _operation_name(context: Context) -> tuple[str, str, Span]:
    """The name that a definition is given: as written, and in the tree, where it must hide no built-in one."""
    name, span = context.tokens.name()
    if earlier := context.operations.get(name):
        raise DECLARED_TWICE(span, name=name).noting(earlier.span, "first declared here")
    return name, Names(lambda each: each in _SPOKEN_FOR or each in context.definitions)(name, name), span


def _gate_heading(context: Context) -> tuple[list[Declaration], int]:
    """Declares the angles and the qubits. Gives the angles, and how many qubits there are."""
    tokens = context.tokens
    angles = tokens.bracketed("(", tokens.name) if tokens.word == "(" else []
    qubits = tokens.listed(tokens.name, "{")
    params = [Declaration("real", None, context.variable(name, FLOAT, at).name, None, at) for name, at in angles]
    for wire, (name, at) in enumerate(qubits):
        context.declare(name, Symbol(Typed(Const(wire), QUBIT), at))
    return params, len(qubits)


def gate(context: Context, body: Body) -> Operation:
    tokens = context.tokens
    name, in_tree, span = _operation_name(context)
    try:
        with context.definition("gate") as steps:
            params, width = _gate_heading(context)
            start = tokens.start
            tokens.expect("{")
            resets = _leading_resets(context) if is_qiskits(name, "initialize") else ()
            body(context)
    except QimError:
        context.operations[name] = None
        raise
    qubits = Located(Const(width), span)
    context.definitions[in_tree] = Definition(in_tree, span, tuple(params), qubits=qubits, steps=tuple(steps))
    ignores_angles = _mentions_none(tokens.since(start), params)
    found = Operation(in_tree, span, (FLOAT,) * len(params), width, ignores_angles=ignores_angles, resets=resets)
    context.operations[name] = found
    return found


def _mentions_none(body: Span, params: Sequence[Declaration]) -> bool:
    return bool(params) and {each.span.text for each in params}.isdisjoint(re.findall(r"\w+", body.text))


def _leading_resets(context: Context) -> tuple[int, ...]:
    """Qiskit starts `initialize` with resets. A gate cannot hold them, so each call makes them."""
    wires: list[int] = []
    while context.tokens.accept("reset"):
        wires += [values.constant(each.expr, "this qubit") for each in qubit_list(context)]
    return tuple(wires)


def opaque(context: Context) -> None:
    name, _, span = _operation_name(context)
    try:
        with context.definition("gate"):
            params, width = _gate_heading(context)
            context.tokens.expect(";")
    except QimError:
        context.operations[name] = None
        raise
    if name not in known_gates(context.version, context.headers):  # Qiskit and MQT Bench declare known gates opaque
        context.operations[name] = Operation(None, span, (FLOAT,) * len(params), width)


def subroutine(context: Context, body: Body) -> None:
    tokens = context.tokens
    name, in_tree, span = _operation_name(context)
    context.operations[name] = None
    measures, context.measures = context.measures, False
    with context.definition("def") as steps, context.jumping("return") as (returned,):
        parameters = tokens.bracketed("(", lambda: _parameter(context))
        result = declared_kind(context) if tokens.accept("->") else None
        kinds = tuple(kind for kind, _ in parameters)
        params = tuple(declared for kind, declared in parameters if not kind.is_quantum)
        takes = returns = tuple(declared for kind, declared in parameters if kind.is_quantum)
        context.operations[name] = signature = Operation(in_tree, span, kinds, len(takes), True, result)
        context.definitions[in_tree] = Definition(in_tree, span, broken=True)
        if result:
            returns = (*takes, _result_variable(context, result, span))
        tokens.expect("{")
        body(context)
        whole = (*context.cleared(returned, span), *steps)
    context.operations[name] = signature._replace(measures=context.measures)
    context.measures = measures
    context.definitions[in_tree] = Definition(
        in_tree, span, params, steps=whole, effectful=True, takes=takes, returns=returns
    )


def _result_variable(context: Context, kind: Kind, span: Span) -> Declaration:
    variable = context.fresh("result")
    context.result = Typed(variable, kind)
    context.let(variable, values.zero(kind))
    return Declaration(*passed_as(kind), variable.name, None, span)


def _parameter(context: Context) -> tuple[Kind, Declaration]:
    if context.tokens.word == "mutable":
        raise UNSUPPORTED(context.tokens.here, what="a `mutable` array", remedy="return the new value")
    context.tokens.accept("readonly")
    name, kind, span = variables.named_kind(context)
    return kind, variables.parameter(context, name, kind, span)
