"""Subroutines: `def`, `extern`, and a call that is a statement of its own."""

from typing import Literal, NamedTuple, TypeAlias

from ....core.diagnostic import Span
from ....core.expression import Const, Name
from ....core.syntax import Declaration, Definition
from ..expressions.calls import read_subroutine_call
from ..expressions.parser import read_expression
from ..expressions.type_names import read_size_of, read_type
from ..state.callees import Extern, Specialisation, Subroutine
from ..state.context import Context
from ..values.casts import zero
from ..values.passing import declaration_for
from ..values.types import INPUT_ANGLE, Type, Typed, mismatch
from . import StatementReader
from .declarations import TypedName, declare_parameter, read_typed_name

_Access: TypeAlias = Literal["mutable", "readonly"] | None


class _Parameter(NamedTuple):
    """A parameter of a subroutine, and how it is passed."""

    access: _Access
    declared: TypedName


def read_subroutine(context: Context, read_to_closing_brace: StatementReader) -> None:
    tokens, callees = context.tokens, context.callees
    name, span = tokens.name()
    callees.check_undeclared(name, span)
    callees.declared[name] = None  # until its signature has been read
    with context.definition("def"):
        parameters = tokens.bracketed_list("(", lambda: _Parameter(_read_access(context), read_typed_name(context)))
        result = read_type(context, read_expression) if tokens.accept("->") else None
    specialiser = _Specialiser(context, name, span, parameters, result, read_to_closing_brace)
    callees.declared[name] = Subroutine(span, len(parameters), specialiser.for_arguments)
    types = tuple(parameter.declared.type for parameter in parameters)
    if any(None in parameter_type.shape for parameter_type in types):  # only a call can give those sizes
        tokens.skip_brackets("{")
    else:
        specialiser.read_body(types)


class _Specialiser:
    """Reads a subroutine's body once for each list of types that calls give its parameters. It is made at the `{`.

    An array with `#dim` takes the shape of its argument, and an angle that is given an `input` leaves that free.
    """

    def __init__(
        self,
        context: Context,
        name: str,
        span: Span,
        parameters: list[_Parameter],
        result: Type | None,
        read_to_closing_brace: StatementReader,
    ) -> None:
        self._context = context
        self._name = name
        self._span = span
        self._parameters = parameters
        self._result = result
        self._read_to_closing_brace = read_to_closing_brace
        self._opening_brace = context.tokens.here
        self._specialisations: dict[tuple[Type, ...], Specialisation] = {}

    def for_arguments(self, arguments: list[Type]) -> Specialisation:
        declared = [parameter.declared.type for parameter in self._parameters]
        types = tuple(map(_type_as_called, declared, arguments))
        if types not in self._specialisations:
            tokens, brace = self._context.tokens, self._opening_brace
            with tokens.reading(brace.source, brace.start):
                self.read_body(types)
                self._context.budget.charge(tokens.start - brace.start, "this call")
        return self._specialisations[types]

    def read_body(self, types: tuple[Type, ...]) -> None:
        callees, emitter = self._context.callees, self._context.emitter
        name = callees.name_in_tree(self._name)
        mutable = tuple(index for index, parameter in enumerate(self._parameters) if parameter.access == "mutable")
        specialisation = Specialisation(name, types, mutable, self._result)
        # Both are entered before the body is read, which may call the subroutine itself.
        self._specialisations[types] = specialisation
        callees.definitions[name] = Definition(name, self._span, broken=True)

        caller_has_measured = emitter.has_measured
        emitter.has_measured = False
        callees.definitions[name] = self._read_procedure(specialisation)
        self._specialisations[types] = specialisation._replace(measures=emitter.has_measured)
        emitter.has_measured = caller_has_measured

    def _read_procedure(self, specialisation: Specialisation) -> Definition:
        """Read the body as a procedure, which returns its qubits, then its mutable arrays, and then its result."""
        context = self._context
        with context.definition("def") as steps, context.jumps.allowing("return") as (return_flag,):
            classical, qubits, mutable_arrays = self._declare_parameters(specialisation.parameters)
            returns = [*qubits, *mutable_arrays]
            if self._result:
                returns.append(self._declare_result(self._result))
            context.tokens.expect("{")
            self._read_to_closing_brace(context)
            body = (*context.jumps.close(return_flag, self._span), *steps)
            written_names = context.symbols.written_names
        return Definition(
            specialisation.name_in_tree,
            self._span,
            tuple(classical),
            steps=body,
            effectful=True,
            takes=tuple(qubits),
            returns=tuple(returns),
            written_names=written_names,
        )

    def _declare_parameters(
        self, types: tuple[Type, ...]
    ) -> tuple[list[Declaration], list[Declaration], list[Declaration]]:
        """Gives the classical parameters, the qubits, and the variables in which the body holds its mutable arrays."""
        classical, qubits, mutable_arrays = [], [], []
        for (access, declared), parameter_type in zip(self._parameters, types, strict=True):
            as_called = declared._replace(type=parameter_type)
            declaration = declare_parameter(self._context, as_called, is_constant=access == "readonly")
            if parameter_type.is_quantum:
                qubits.append(declaration)
            else:
                classical.append(declaration)
            if access == "mutable":
                mutable_arrays.append(declaration._replace(name=self._name_in_tree(declared.name)))
        return classical, qubits, mutable_arrays

    def _name_in_tree(self, parameter: str) -> str:
        value = self._context.symbols.scopes[-1][parameter].value
        assert value and isinstance(value.expr, Name)
        return value.expr.name

    def _declare_result(self, result: Type) -> Declaration:
        context = self._context
        variable = context.symbols.fresh_name("result")
        context.jumps.return_variable = Typed(variable, result)
        context.emitter.let(variable, zero(result))
        return declaration_for(variable.name, result, self._span)


def _type_as_called(declared: Type, argument: Type) -> Type:
    if declared.element and argument.element:
        element = _type_as_called(declared.element, argument.element)
        return declared._replace(size=declared.size or Const(argument.width), element=element)
    if declared.element:
        raise mismatch("an array", argument)
    return INPUT_ANGLE if declared.name == "angle" and argument == INPUT_ANGLE else declared


def _read_access(context: Context) -> _Access:
    tokens = context.tokens
    if tokens.accept("mutable"):
        if tokens.word != "array":
            raise tokens.unexpected("`array`", "only an array is passed by reference")
        return "mutable"
    if tokens.accept("readonly") or tokens.accept("const"):  # the second is an older spelling
        return "readonly"
    return None


def read_extern(context: Context) -> None:
    """Read `extern f(int) -> bit;`, or in Quantinuum's dialect of version 2, `extern [2] = f([3]);`."""
    tokens = context.tokens
    while context.version == 2 and tokens.word == "[":
        tokens.skip_brackets("[")
        tokens.expect("," if tokens.word == "," else "=")
    name, span = tokens.name()
    context.callees.check_undeclared(name, span)
    with context.definition("def"):
        accesses = tokens.bracketed_list("(", lambda: _read_extern_parameter(context)) if tokens.word == "(" else []
    if tokens.accept("->"):
        read_type(context, read_expression)
    tokens.expect(";")
    context.callees.declared[name] = Extern(span, changes_an_argument="mutable" in accesses)


def _read_extern_parameter(context: Context) -> _Access:
    """Read a parameter of an `extern`, which has a type and no name. Only its access matters."""
    access = _read_access(context)
    if context.tokens.accept("creg") or context.version == 2:
        read_size_of("bit", context, read_expression)
    else:
        read_type(context, read_expression)
    return access


def read_call_statement(context: Context, callee: Subroutine | Extern) -> None:
    """Read a call whose result is not used.

    An `extern` takes no qubits, so unless it changes an array it has no effect.
    """
    tokens = context.tokens
    name, span = tokens.name()
    if isinstance(callee, Extern) and not callee.changes_an_argument:
        tokens.skip_brackets("(")
        context.reporter.left_out(f"each call of `{name}` whose result is not used")
    else:
        read_subroutine_call(context, name, span, read_expression)
    tokens.expect(";")
