"""The procedures of a program. A definition gives one for each set of arguments that are known before the program runs.

Compilers call this monomorphisation. The arguments that are run-time values stay parameters of the procedure.
"""

from collections.abc import Hashable
from typing import NamedTuple

from ...core import limits, program
from ...core.arithmetic import Value
from ...core.diagnostic import Label, QimError, Span, plural
from ...core.expression import BIT, Call, Expr, Name, Place, Type, Var
from ...core.program import Procedure, Program
from ...core.syntax import Declaration, Definition
from ...core.unitary import Unitary
from ...core.unknowns import cells_read
from . import arguments, faults, run_time
from .call_stack import cache_key, cached_call
from .conversions import conformed
from .effects import Callee
from .linearity import QubitKey, keys_in
from .modules import CallCache, Defined
from .procedure_body import ProcedureBody
from .run_time import RunTimeValue
from .scope import Binding, Scope
from .unitaries import Elaborator
from .variables import single_bits

_CALL_WORK = 50  # what a new procedure is charged to the budget, apart from its steps


class _Result(NamedTuple):
    """One entry of `returns`: a classical `value`, or else the wire of each of its `qubits`."""

    name: str
    span: Span
    value: Value = None
    qubits: dict[QubitKey, int] | None = None


class Procedures:
    """The procedures of one program, numbered in the order in which they are first called. The entry is number 0."""

    def __init__(self, elaborator: Elaborator) -> None:
        self.elaborator = elaborator
        self.procedures: list[Procedure | None] = []  # None while its body is being checked
        self._numbers: CallCache[int] = {}
        self._in_progress: dict[Hashable, int] = {}

    def entry(self, defined: Defined, scope: Scope) -> Program:
        """A procedure as a whole program. The qubits that it returns are measured, and numbers are left out."""
        self.procedures.append(None)
        values = arguments.values_of(defined.definition, scope)
        procedure, returned = self._procedure(defined, scope, 0, values, None)
        steps, bits = list(procedure.steps), []
        for name, span, value, qubits in returned:
            if qubits is not None:
                places = tuple(Place(Var(str(key), BIT, 0)) for key in qubits)
                steps.append(program.Measure(tuple(qubits.values()), places))
                bits += [(place.var.name, place.expr) for place in places]
            elif defined.name == "main" or run_time.type_of(value).kind == "bit":
                try:
                    bits += single_bits(name, value, span)
                except QimError as error:
                    self.elaborator.findings.add(error)
        self.procedures[0] = program.giving_bits(procedure._replace(steps=tuple(steps)), [expr for _, expr in bits])
        return Program(tuple(finished or procedure for finished in self.procedures), tuple(name for name, _ in bits))

    def callee_of(self, caller: Scope, expr: Expr) -> Callee | None:
        """The procedure that an operation calls, or None if the operation is a unitary."""
        if not isinstance(expr, Name | Call) or expr.name in caller.unitaries:
            return None
        call = caller.locate(expr)
        defined = caller.home.find(expr.name, call)
        if defined is None or not defined.definition.effectful:
            return None
        definition, elaborator = defined.definition, self.elaborator
        given = arguments.arguments_of(expr, definition, caller)
        scope = arguments.bind(defined, given, call, elaborator.budget, elaborator.unitary)
        values = arguments.values_of(definition, scope)
        specialisation = self._specialisation(defined, scope, values, call)
        passed = [
            run_time.expr_of(value)
            for value, specialised in zip(values, specialisation, strict=True)
            if isinstance(specialised, RunTimeValue)
        ]
        takes = sum(_count(arguments.size_of(taken, scope)) for taken in definition.takes)
        returns = tuple(_declared_type(returned, scope) for returned in definition.returns or ())
        number = self._number(defined, scope, specialisation, call)
        passed_through = self._passed_through(number, definition, scope)
        return Callee(number, (*passed, *_captured_variables(values)), takes, returns, passed_through)

    def _number(self, defined: Defined, scope: Scope, values: tuple[Value, ...], call: Span) -> int:
        """The number of a definition's procedure for these arguments, which is evaluated if it is new."""
        key = (defined, cache_key(values))
        if key in self._in_progress:
            return self._in_progress[key]

        def add_procedure() -> int:
            self.elaborator.budget.charge(_CALL_WORK + len(defined.definition.steps), "this call", call)
            number = self._in_progress[key] = len(self.procedures)
            self.procedures.append(None)
            try:
                self.procedures[number] = self.elaborator.shared_across_trials(
                    defined, values, lambda: self._procedure(defined, scope, number, values, call)[0]
                )
            finally:
                del self._in_progress[key]
            return number

        return cached_call(self._numbers, key, add_procedure, self.elaborator.findings)

    def _specialisation(
        self, defined: Defined, scope: Scope, values: tuple[Value, ...], call: Span
    ) -> tuple[Value, ...]:
        """The arguments, with a placeholder for each that is passed at run time.

        So is any that a recursion at the same sizes changes, since there would otherwise be no end of procedures.
        """
        calls = self.elaborator.calls
        outer = calls.innermost(defined) if calls.repeats(defined, values, call) else None
        specialisation = []
        for param, value, outer_value in zip(defined.definition.params, values, outer or values, strict=True):
            if isinstance(value, RunTimeValue) or value != outer_value:
                value = RunTimeValue(Name(param.name), scope.bindings[param.name].type or BIT)
            specialisation.append(value)
        return tuple(specialisation)

    def _passed_through(self, number: int, definition: Definition, scope: Scope) -> dict[int, int]:
        """Which input each output qubit is. In a recursion that is not yet known, so it is judged by their names."""
        if procedure := self.procedures[number]:
            takes: list[object] = list(procedure.takes)
            gives: list[object] = list(procedure.gives)
        else:
            takes = _qubit_names(definition.takes, scope)
            gives = _qubit_names(definition.returns or (), scope)
        position = {qubit: index for index, qubit in enumerate(takes)}
        return {index: position[qubit] for index, qubit in enumerate(gives) if qubit in position}

    def _procedure(
        self, defined: Defined, scope: Scope, number: int, values: tuple[Value, ...], call: Span | None
    ) -> tuple[Procedure, list[_Result]]:
        definition = defined.definition
        parameters = _bind_run_time_parameters(scope, number, values)
        body = ProcedureBody(self.elaborator, scope, number, self.callee_of)
        wanted = [
            (returned, _declared_type(returned, scope) if returned.type else None)
            for returned in definition.returns or ()
        ]
        takes = _declare_inputs(body)
        with self.elaborator.calls.inside(defined, values, call):
            body.run(definition.steps)
            results = _returned(body, definition, wanted)

        gives: list[int] = []
        cells: list[Expr] = []
        for result in results:
            if result.qubits is None:
                cells += run_time.cells(result.value)
            else:
                gives += result.qubits.values()
        classical = [declared for _, declared in wanted if declared and declared.kind != "qubit"]
        kinds = [declared.kind for declared in classical for _ in range(_count(declared.size))]
        procedure = Procedure(
            defined.name,
            tuple(value.expr if isinstance(value, RunTimeValue) else value for value in values),
            tuple(body.qubits.wire_names),
            tuple(body.output),
            (*parameters, *_captured_variables(values)),
            tuple(takes),
            tuple(gives),
            tuple(cells),
            result_kinds=tuple(kinds),
        )
        return procedure, results


def _count(size: int | None) -> int:
    return 1 if size is None else size


def _bind_run_time_parameters(scope: Scope, owner: int, values: tuple[Value, ...]) -> list[Var]:
    """Make each parameter that is passed at run time a variable of the procedure numbered `owner`."""
    variables = []
    for param, value in zip(scope.defined.definition.params, values, strict=True):
        if isinstance(value, RunTimeValue):
            variable = Var(param.name, value.type, owner)
            origin = Label(param.span, "given a run-time value")
            scope.bindings[param.name] = Binding(RunTimeValue(variable, value.type), value.type, origin=origin)
            variables.append(variable)
    return variables


def _declare_inputs(body: ProcedureBody) -> list[int]:
    """Bind the qubits that a procedure takes, and give their wires."""
    wires: list[int] = []
    for taken in body.scope.defined.definition.takes:
        size = arguments.size_of(taken, body.scope)
        limits.WIRES.check(size or 0, "this register", taken.span)
        wires += body.effects.declare(taken.name, size, taken.span)
    return wires


def _captured_variables(values: tuple[Value, ...]) -> list[Var]:
    """The caller's variables that the angles of `unitary` arguments read. They are passed along unseen."""
    unitaries = [value for value in values if isinstance(value, Unitary)]
    return list(dict.fromkeys(cell.var for unitary in unitaries for cell in cells_read(unitary.parts)))


def _declared_type(declaration: Declaration, scope: Scope) -> Type:
    size = arguments.size_of(declaration, scope)
    return Type("qubit", size) if declaration.element_type == "qubit" else arguments.type_of(declaration, size)


def _qubit_names(declarations: tuple[Declaration, ...], scope: Scope) -> list[object]:
    sizes = [
        (declaration.name, arguments.size_of(declaration, scope))
        for declaration in declarations
        if declaration.element_type == "qubit"
    ]
    return [(name, element) for name, size in sizes for element in range(_count(size))]


def _returned(
    body: ProcedureBody, definition: Definition, wanted: list[tuple[Declaration, Type | None]]
) -> list[_Result]:
    """What a body returns. Any qubit that is still live after that is leaked, which breaks rule 1."""
    scope = body.scope
    is_entry = definition.name == "main" and not definition.takes
    returned = []
    for declaration, expected in wanted:
        scope.span = declaration.span
        try:
            returned.append(_result(body, declaration, expected, is_entry))
        except QimError as error:
            body.report(error.at(declaration.span))
            body.qubits.silenced.add(declaration.name)
    if is_entry and definition.returns is None:
        names = body.variables.bits_in_scope({param.name for param in definition.params})
        returned = [_Result(name, definition.span, scope.bindings[name].value) for name in names]
    for qubit, span in body.qubits.leaks():
        body.report(faults.LEAKED(span, qubit=qubit, or_return="" if is_entry else ", or list it under `returns`"))
    return returned


def _result(body: ProcedureBody, declaration: Declaration, expected: Type | None, is_entry: bool) -> _Result:
    name, span, qubits = declaration.name, declaration.span, body.qubits
    if expected is None or expected.kind != "qubit":
        if name in qubits.silenced and name not in body.scope.bindings:
            raise QimError()
        value = body.scope.evaluate(Name(name))
        return _Result(name, span, conformed(value, expected, name, span) if expected else value)
    if is_entry:
        raise faults.QUBIT_AS_NUMBER(name=name)
    selection = qubits.select(Name(name))
    size = None if isinstance(selection, QubitKey) else len(selection)
    if size != expected.size:
        wanted, found = _shape_text(expected.size), _shape_text(size)
        raise faults.WRONG_TYPE(name=name, wanted=wanted, found=found, remedy="make the declaration and the body agree")
    for key in keys_in(selection):
        if qubits.states[key].how == "returned":
            raise faults.DUPLICATED(qubit=name).noting(qubits.states[key].span, "returned here")
    qubits.check_usable([(selection, span)], "`returns`")
    wires = dict(zip(keys_in(selection), qubits.wires(selection), strict=True))
    qubits.consume(selection, span, "returned")
    return _Result(name, span, qubits=wires)


def _shape_text(size: int | None) -> str:
    return "one qubit" if size is None else f"a register of {plural(size, 'qubit')}"
