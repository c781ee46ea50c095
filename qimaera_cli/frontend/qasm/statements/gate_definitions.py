"""The file's own gates: `gate` and `opaque`."""

import re
from collections.abc import Sequence

from ....core.diagnostic import QimError, Span
from ....core.expression import Const
from ....core.syntax import Declaration, Definition, Located
from ..state.callees import DefinedGate, OpaqueGate
from ..state.context import Context
from ..state.symbols import Symbol
from ..values.folding import constant_integer
from ..values.types import FLOAT, QUBIT, Typed
from . import StatementReader
from .operands import read_operands


def is_qiskit_instruction(name: str, instruction: str) -> bool:
    """Whether Qiskit may export an instruction under this name. It adds a number for each new set of arguments."""
    return re.fullmatch(rf"{instruction}(_[0-9]+)?", name) is not None


def read_gate_definition(context: Context, read_to_closing_brace: StatementReader) -> DefinedGate:
    tokens, callees = context.tokens, context.callees
    name, span = tokens.name()
    callees.check_undeclared(name, span)
    name_in_tree = callees.name_in_tree(name)
    try:
        with context.definition("gate") as steps:
            angles, qubits = _read_signature(context)
            body_start = tokens.start
            tokens.expect("{")
            resets = _read_leading_resets(context) if is_qiskit_instruction(name, "initialize") else ()
            read_to_closing_brace(context)
            written_names = context.symbols.written_names
    except QimError:
        callees.declared[name] = None
        raise
    width = Located(Const(qubits), span)
    callees.definitions[name_in_tree] = Definition(
        name_in_tree, span, tuple(angles), qubits=width, steps=tuple(steps), written_names=written_names
    )
    ignores_angles = bool(angles) and not _mentions_any(tokens.since(body_start), angles)
    gate = DefinedGate(name_in_tree, span, len(angles), qubits, ignores_angles, resets)
    callees.declared[name] = gate
    return gate


def read_opaque(context: Context) -> None:
    callees = context.callees
    name, span = context.tokens.name()
    callees.check_undeclared(name, span)
    try:
        with context.definition("gate"):
            _read_signature(context)
            context.tokens.expect(";")
    except QimError:
        callees.declared[name] = None
        raise
    if name not in callees.library:  # Qiskit and MQT Bench declare known gates opaque
        callees.declared[name] = OpaqueGate(span)


def _read_signature(context: Context) -> tuple[list[Declaration], int]:
    """Declares a gate's angles and qubits. Gives the angles, and the number of qubits."""
    tokens, symbols = context.tokens, context.symbols
    angle_names = tokens.bracketed_list("(", tokens.name) if tokens.word == "(" else []
    qubit_names = tokens.comma_separated(tokens.name, "{")
    angles = []
    for name, span in angle_names:
        variable = symbols.declare_variable(name, FLOAT, span)
        angles.append(Declaration("real", None, variable.name, None, span))
    for wire, (name, span) in enumerate(qubit_names):
        symbols.declare(name, Symbol(Typed(Const(wire), QUBIT), span))
    return angles, len(qubit_names)


def _read_leading_resets(context: Context) -> tuple[int, ...]:
    """The wires that Qiskit's `initialize` starts by resetting. A gate cannot hold resets, so each call makes them."""
    wires: list[int] = []
    while context.tokens.accept("reset"):
        wires += [constant_integer(operand.expr, "this qubit") for operand in read_operands(context)]
    return tuple(wires)


def _mentions_any(body: Span, parameters: Sequence[Declaration]) -> bool:
    words = set(re.findall(r"\w+", body.text))
    return any(parameter.span.text in words for parameter in parameters)
