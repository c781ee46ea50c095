"""Gates: their definitions, and their calls with modifiers and broadcasts."""

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from ...core import limits
from ...core.diagnostic import Fault, QimError, Source, Span, plural, suggest
from ...core.expression import Call, Const, Expr, Name, Op
from ...core.gates import BUILT_IN
from ...core.names import Names
from ...core.notation import EXACT
from ...core.spelling import call_expr, controlled_expr
from ...core.syntax import RESERVED, Apply, Declaration, Definition, For, Located, Step
from ..expressions import SYNTAX, WORDS
from . import selections, values
from .context import DECLARED_TWICE, UNSUPPORTED, Context, Operation, Symbol
from .expressions import ARGUMENT_COUNT, expression
from .library import COMPOSITES, NEED_NO_HEADER, Standard, standard_gates
from .tokens import GAP
from .values import FLOAT, QUBIT, Typed, number, op

Body: TypeAlias = Callable[[Context], None]
MODIFIERS = ("ctrl", "negctrl", "inv", "pow")
_SPOKEN_FOR = {*BUILT_IN, *RESERVED, *WORDS, "controlled", "adjoint", "power", "tensor", "barrier"}
_PLAIN_CALL = re.compile(GAP + r"((\w++)(?:\(([^();\n]*+)\))?) ([\w\[\], $]++);", re.S)
_REAL = re.compile(r" ?-?[0-9]{1,20}\.[0-9]*(?:[eE][+-]?[0-9]{1,2})?")

_UNKNOWN_GATE = Fault("unknown-name", "there is no gate called `{name}`", "{remedy}")
_NO_HEADER = Fault("unknown-name", "`{name}` is used without its header", 'add `include "{header}";` for other tools')
_OPAQUE = Fault("unsupported", "`{name}` is opaque, so it has no matrix", "give it a body with `gate`")


class Head(NamedTuple):
    """All that comes before the operands of a call. `phase` is a global phase to apply beside it."""

    operation: Expr
    qubits: int
    phase: Expr | None = None


def plain_calls(context: Context) -> None:
    """A run of calls such as `rz(0.5) q[3];`, which is most of a long file, from parts that have been read before."""
    source, seen, out = context.tokens.source, context.seen, context.out
    text, offset = source.text, context.tokens.last_end
    while match := _PLAIN_CALL.match(text, offset):
        head = seen.get(match[1]) or (match[3] and _with_reals(context, match[2], match[3]))
        if not isinstance(head, Head):
            break
        column, operands = len(match[1]) + 1, []
        for word in match[4].split(","):
            operands.append(seen.get((word, column)))
            column += len(word) + 1
        if None in operands or len(operands) != head.qubits:
            break
        offset = match.end()
        span = Span(source, match.start(1), offset)
        if head.phase:
            out.append(Apply(head.phase, (), None, span))
        out.append(Apply(head.operation, tuple(operands), None, span))  # type: ignore[arg-type]
    if offset != context.tokens.last_end:
        context.tokens.go_to(offset)


def _with_reals(context: Context, name: str, arguments: str) -> Head | None:
    gate, words = context.seen.get((name,)), arguments.split(",")
    if isinstance(gate, Standard) and len(words) == gate.angles and all(map(_REAL.fullmatch, words)):
        return _standard_head(gate, tuple([Const(float(word)) for word in words]))
    return None


def _remember(context: Context, head: Head, operands: Sequence[Typed]) -> None:
    tokens = context.tokens
    match = _PLAIN_CALL.match(tokens.source.text, tokens.origin)
    if not match or match.end() != tokens.last_end or match[2] in MODIFIERS:
        return
    context.seen[match[1]], column = head, len(match[1]) + 1
    for word, operand in zip(match[4].split(","), operands, strict=False):
        if operand.kind == QUBIT and word.count("[") == word.count("]"):
            context.seen[word, column] = operand.expr
        column += len(word) + 1


def gate_call(context: Context) -> None:
    tokens, before = context.tokens, len(context.out)
    context.in_angle = True
    try:
        head, name = _head(context), tokens.statement.text
    finally:
        context.in_angle = False
    operands = qubit_list(context)
    if head.qubits == 0:  # `gphase` may name qubits, which change nothing
        operands = []
    if len(operands) != head.qubits:
        raise ARGUMENT_COUNT(tokens.statement, name=name, wanted=plural(head.qubits, "qubit"), given=len(operands))
    if len(context.out) == before:
        _remember(context, head, operands)

    def steps(qubits: tuple[Expr, ...]) -> list[Step]:
        phase: list[Step] = [Apply(head.phase, (), None, tokens.statement)] if head.phase else []
        return [*phase, Apply(head.operation, qubits, None, tokens.statement)]

    _broadcast(context, operands, steps)


def qubit_list(context: Context) -> list[Typed]:
    """The operands, and the `;` after them."""
    operands = context.tokens.listed(lambda: qubit_operand(context), ";")
    if context.tokens.kind == "name" and "\n" not in context.tokens.since(context.tokens.origin).text + _gap(context):
        raise context.tokens.unexpected("`,` or `;`", "put commas between the qubits")
    context.tokens.expect(";")
    return operands


def _gap(context: Context) -> str:
    tokens = context.tokens
    return tokens.source.text[tokens.last_end : tokens.start]


def qubit_operand(context: Context) -> Typed:
    start = context.tokens.start
    operand = expression(context, tighter_than=100)
    if not operand.kind.is_quantum:
        error = values.mismatch("a qubit", operand)
        raise error.at(context.tokens.since(start))
    return operand


def _broadcast(context: Context, operands: Sequence[Typed], steps: Callable[[tuple[Expr, ...]], list[Step]]) -> None:
    """Once for each element of the registers among the operands, which must be of one size."""
    sizes = [each.kind.size for each in operands if each.kind.size]
    if not sizes:
        context.out += steps(tuple(each.expr for each in operands))
        return
    index, span = context.fresh("element"), context.tokens.statement
    qubits = [
        selections.element(each, index).expr._replace(at=each.expr.at) if each.kind.size else each.expr
        for each in operands
    ]
    context.out.append(For(index.name, op("range", op("same_size", *sizes)), tuple(steps(tuple(qubits))), span))


def _head(context: Context) -> Head:
    tokens = context.tokens
    controls, times = "", Const(1)
    exponent: Expr = times
    while context.version == 3 and tokens.word in MODIFIERS:
        modifier = tokens.advance()
        count = Typed(Const(-1 if modifier == "inv" else 1), values.INT)
        if modifier == "pow" or (modifier != "inv" and tokens.word == "("):
            tokens.expect("(")
            start = tokens.start
            count = _whole(expression(context), tokens.since(start))
            tokens.expect(")")
        tokens.expect("@")
        if modifier in ("inv", "pow"):
            exponent = op("*", exponent, count.expr)
        else:
            width = values.sized("qubit", count.expr).width
            if not width:
                raise SYNTAX(
                    tokens.statement, problem="there must be at least one control", remedy="remove the modifier"
                )
            limits.WIRES.check(len(controls) + width, "this gate")
            controls += "01"[modifier == "ctrl"] * width
    head = _bare_head(context)
    if controls or exponent != times:
        head = _modified(head, controls, exponent)
    return head._replace(operation=head.operation._replace(at=tokens.offsets(tokens.origin)))


def _whole(count: Typed, span: Span) -> Typed:
    if not count.kind.is_real:
        return Typed(values.integer(count), values.INT)
    value = number(count)
    if isinstance(value, Const) and float(value.value).is_integer():
        return values.literal(int(float(value.value)))
    raise UNSUPPORTED(span, what="a power that is no integer", remedy="write the rotation itself, such as `rx(pi/4)`")


def _modified(head: Head, controls: str, exponent: Expr) -> Head:
    operation = Call("tensor", (head.phase, head.operation)) if head.phase else head.operation
    backwards, times = op("<", exponent, 0), op("abs", exponent)
    if backwards != Const(False):
        inverse = Call("adjoint", (operation,))
        operation = inverse if backwards == Const(True) else Op("if", (backwards, inverse, operation))
    if times != Const(1):
        operation = Call("power", (operation, times))
    negated = [index for index, value in enumerate(controls) if value == "0"]
    return Head(controlled_expr(operation, range(len(controls)), negated), head.qubits + len(controls))


def _bare_head(context: Context) -> Head:
    tokens = context.tokens
    name, span = tokens.name()
    gate = _gate_called(context, name, span)
    angles = tuple(tokens.bracketed("(", lambda: _angle(context))) if tokens.word == "(" else ()
    wanted = gate.angles if isinstance(gate, Standard) else len(gate.parameters)
    if len(angles) != wanted:
        raise ARGUMENT_COUNT(tokens.since(span.start), name=name, wanted=plural(wanted, "angle"), given=len(angles))
    if isinstance(gate, Standard):
        return _standard_head(gate, angles)
    return Head(call_expr(gate.name or "", angles), gate.qubits)


def _angle(context: Context) -> Expr:
    value = expression(context)
    return number(value)._replace(at=value.expr.at)


def _standard_head(gate: Standard, angles: tuple[Expr, ...]) -> Head:
    head = Head(gate.operation(angles), gate.qubits - gate.controls)
    if gate.phase and (phase := gate.phase(*angles)) != Const(0):
        head = head._replace(phase=Call("phase", (phase,)))
    return _modified(head, "1" * gate.controls, Const(1)) if gate.controls else head


def _gate_called(context: Context, name: str, span: Span) -> Standard | Operation:
    """The file's own definition wins over a standard one."""
    standard = standard_gates(context.version)
    if name not in context.operations and (name in standard or name in COMPOSITES):
        if not context.has_library and name not in NEED_NO_HEADER:
            context.has_library = True
            context.findings.warn(
                _NO_HEADER(span, name=name, header="qelib1.inc" if context.version == 2 else "stdgates.inc")
            )
        if name in standard:
            context.seen[name,] = standard[name]
            return standard[name]
        return _composite(context, name)
    if name not in context.operations:
        remedy = suggest(name, [*standard, *context.operations], "define it with `gate`, before this line")
        raise _UNKNOWN_GATE(span, name=name, remedy=remedy)
    gate = context.operations[name]
    if gate is None:
        raise QimError()
    if gate.name is None and name == "delay":  # as Qiskit writes it
        context.ignore("each `delay`")
        return standard["u0"]
    if gate.name is None:
        raise _OPAQUE(span, name=name).noting(gate.span, "declared here")
    if gate.is_subroutine:
        raise SYNTAX(span, problem=f"`{name}` is a subroutine, not a gate", remedy=f"call it as in `{name}(q);`")
    return gate


def _composite(context: Context, name: str) -> Operation:
    def body(context: Context) -> None:
        context.tokens.expect("{")
        while not context.tokens.accept("}"):
            context.tokens.origin = context.tokens.start
            gate_call(context)

    if name not in context.composites:
        own, context.operations = context.operations, {}
        try:
            with context.reading(Source("qelib1.inc", f"{name} {COMPOSITES[name]}")):
                context.composites[name] = gate_definition(context, body)
        finally:
            context.operations, context.in_angle = own, True
            context.seen.clear()
    return context.composites[name]


def operation_name(context: Context) -> tuple[str, str, Span]:
    """The name that a definition is given: as written, and in the tree, where it must hide no built-in one."""
    name, span = context.tokens.name()
    if earlier := context.operations.get(name):
        raise DECLARED_TWICE(span, name=name).noting(earlier.span, "first declared here")
    return name, Names(lambda each: each in _SPOKEN_FOR or each in context.definitions)(name, name), span


def gate_definition(context: Context, body: Body | None) -> Operation:
    """With no `body`, an `opaque` gate."""
    tokens = context.tokens
    name, in_tree, span = operation_name(context)
    try:
        with context.definition("gate") as steps:
            angles = tokens.bracketed("(", tokens.name) if tokens.word == "(" else []
            qubits = tokens.listed(tokens.name, "{")
            params = [
                Declaration("real", None, context.variable(each, FLOAT, at).name, None, at) for each, at in angles
            ]
            for wire, (each, at) in enumerate(qubits):
                context.declare(each, Symbol(Typed(Const(wire), QUBIT), at))
            body(context) if body else tokens.expect(";")
    except QimError:
        context.operations[name] = None
        raise
    if body:
        width = Located(Const(len(qubits)), span)
        context.definitions[in_tree] = Definition(in_tree, span, tuple(params), qubits=width, steps=tuple(steps))
    gate = Operation(in_tree if body else None, span, (FLOAT,) * len(angles), len(qubits))
    if body or name not in standard_gates(context.version):  # Qiskit declares some standard gates opaque
        context.operations[name] = gate
    return gate


def barrier(context: Context) -> None:
    """With no operands it spans every qubit in sight."""
    operands = qubit_list(context)
    if not operands:
        known = (each.value for scope in context.scopes for each in scope.values())
        operands = [each for each in known if each and each.kind.is_quantum and isinstance(each.expr, Name | Const)]
    if all(isinstance(each.kind.size or Const(1), Const) for each in operands):  # which may overlap
        wires = [wire for each in operands for wire in selections.elements(each, context.budget)]
        distinct = {EXACT.text(wire): wire for wire in wires}
        operands = [Typed(wire, QUBIT) for wire in distinct.values()]
    width: Expr = Const(0)
    for each in operands:
        width = op("+", width, each.kind.size or 1)
    if operands:
        exprs = tuple(each.expr for each in operands)
        context.out.append(Apply(Call("barrier", (width,)), exprs, None, context.tokens.statement))
