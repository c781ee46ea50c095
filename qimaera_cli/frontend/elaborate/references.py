"""The names that a definition mentions, found without evaluating it, and so also in steps that no size reaches."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from graphlib import CycleError, TopologicalSorter
from typing import TypeAlias, assert_never

from ...core import syntax
from ...core.diagnostic import QimError, Span
from ...core.expression import Call, Expr, Name, Op, root_name
from ...core.syntax import Declaration, Definition, Located
from .body import targets
from .modules import Defined, Namespace
from .signatures import combinator_named, is_built_in, takes_unitary

OnOperation: TypeAlias = Callable[[Name | Call, Span], str]  # gives the name to put in its place
OnValue: TypeAlias = Callable[[Expr, Span], None]
OnData: TypeAlias = Callable[[str, Call, Span], Call]  # gives the call to put in its place


class Visitor:
    """A walk through a definition that tells operations from values, and rebuilds it with its operations renamed."""

    def __init__(
        self,
        defined: Defined,
        on_operation: OnOperation,
        on_value: OnValue = lambda *_: None,
        on_data: OnData | None = None,
    ) -> None:
        self.defined, self.on_operation, self.on_value, self.on_data = defined, on_operation, on_value, on_data
        self.parameters = {param.name for param in defined.definition.params if param.type == "unitary"}

    def definition(self, definition: Definition | None = None) -> Definition:
        """Visit the definition, or a changed copy of it."""
        definition = definition or self.defined.definition
        for requirement in definition.requires:
            self.on_value(*requirement)
        if definition.qubits:
            self.on_value(*definition.qubits)
        for declared in (*definition.params, *definition.takes, *(definition.returns or ())):
            if declared.size:
                self.on_value(declared.size, declared.span)
        unitary = definition.unitary and Located(self.operation(*definition.unitary), definition.unitary.span)
        params = tuple(map(self.parameter, definition.params))
        return definition._replace(params=params, unitary=unitary, steps=self.steps(definition.steps))

    def parameter(self, param: Declaration) -> Declaration:
        default = param.default and self.argument(param.default, param.span, param.type == "unitary")
        return param._replace(default=default)

    def argument(self, expr: Expr, span: Span, is_unitary: bool) -> Expr:
        if is_unitary:
            return self.operation(expr, span)
        self.on_value(expr, span)
        return expr

    def operation(self, expr: Expr, span: Span) -> Expr:
        if isinstance(expr, Op) and expr.op == "if":
            condition, then, otherwise = expr.args
            self.on_value(condition, span)
            return expr._replace(args=(condition, self.operation(then, span), self.operation(otherwise, span)))
        if not isinstance(expr, Name | Call) or expr.name in self.parameters:
            return expr
        name = self.on_operation(expr, span)
        if isinstance(expr, Name):
            return expr._replace(name=name)
        unitaries = self.unitary_arguments(expr)
        if unitaries is None:
            return expr
        args = tuple(self.argument(arg, span, index in unitaries) for index, arg in enumerate(expr.args))
        keywords = tuple((key, self.argument(arg, span, key in unitaries)) for key, arg in expr.keywords)
        call = Call(name, args, keywords, expr.at)
        if self.on_data and syntax.takes_data(name) and not self.defined.home.find(expr.name):
            return self.on_data(name.lower(), call, span)
        return call

    def unitary_arguments(self, call: Call) -> set[int | str] | None:
        """The positions and names of the arguments that are unitaries; None if the callee is not known."""
        try:
            callee = self.defined.home.find(call.name)
        except QimError:
            return None
        if callee:
            if callee.definition.broken:
                return None
            unitaries: set[int | str] = set()
            for index, param in enumerate(callee.definition.params):
                if param.type == "unitary":
                    unitaries |= {index, param.name}
            return unitaries
        if combinator := combinator_named(call.name):
            return {index for index in range(len(call.args)) if takes_unitary(combinator, index)}
        return set() if is_built_in(call.name) else None

    def steps(self, steps: tuple[syntax.Step, ...]) -> tuple[syntax.Step, ...]:
        return tuple([self.step(step) for step in steps])

    def step(self, step: syntax.Step) -> syntax.Step:
        for expr in values_in(step):
            self.on_value(expr, step.span)
        match step:
            case syntax.Apply():
                return step._replace(operation=self.operation(step.operation, step.span))
            case syntax.If():
                return step._replace(then=self.steps(step.then), otherwise=self.steps(step.otherwise))
            case syntax.For() | syntax.While():
                return step._replace(body=self.steps(step.body))
            case syntax.Compute():
                return step._replace(compute=self.steps(step.compute), body=self.steps(step.body))
            case syntax.Effect() | syntax.Let() | syntax.Broken():
                return step
            case _:
                assert_never(step)


def operations_named(defined: Defined) -> dict[str, Defined | None]:
    """The names of the operations in a definition, each with its own definition if it has one."""
    operations: dict[str, Defined | None] = {}

    def on_operation(expr: Name | Call, _: Span) -> str:
        with suppress(QimError):
            operations[expr.name] = defined.home.find(expr.name)
        return expr.name

    Visitor(defined, on_operation).definition()
    return operations


def built_ins_reached(defined: Defined) -> dict[Defined, list[str]]:
    """A definition and all that it calls at any depth, each with the operations in it that no file defines."""
    built_ins: dict[Defined, list[str]] = {}
    pending = [defined]
    while pending:
        caller = pending.pop()
        if caller not in built_ins:
            operations = operations_named(caller)
            built_ins[caller] = [name for name, callee in operations.items() if callee is None]
            pending += filter(None, operations.values())
    return built_ins


def outside_cycles(home: Namespace) -> list[str]:
    """The definitions of a file whose meaning does not depend on the calls that led to them.

    They are those that never lead to a mutual recursion, or to a procedure that may return to its first sizes.
    """
    calls: TopologicalSorter[str] = TopologicalSorter()
    for name in home.module.definitions.keys() - {"main"}:
        callees = {
            callee.name for callee in operations_named(Defined(home, name)).values() if callee and callee.home is home
        }
        if not _may_return_to_its_sizes(home.module.definitions[name]):
            callees.discard(name)
        calls.add(name, *callees)
    with suppress(CycleError):  # the sorter still gives all that no cycle holds up
        calls.prepare()
    names: list[str] = []
    while ready := calls.get_ready():
        names += ready
        calls.done(*ready)
    return names


def _may_return_to_its_sizes(definition: Definition) -> bool:
    """Whether it is a procedure that, by lowering one size and raising another, could meet its first sizes again."""
    return definition.effectful and sum(param.type == "nat" for param in definition.params) > 1


def values_in(step: syntax.Step) -> Iterator[Expr]:
    """The expressions of one step that are not operations, without those in its blocks."""
    match step:
        case syntax.Apply() | syntax.Effect():
            yield from (*step.operands, *(step.outputs or ()))
        case syntax.Let():
            yield from (step.target, step.value)
        case syntax.If() | syntax.While():
            yield step.condition
        case syntax.For():
            yield step.values
        case syntax.Compute() | syntax.Broken():
            pass
        case _:
            assert_never(step)


def names_bound_by(step: syntax.Step) -> list[str]:
    """The names that one step binds, without those in its blocks. A broken step may bind any that it mentions."""
    bound = list(targets(step))
    match step:
        case syntax.Effect("new", operands):
            bound += operands
        case syntax.For():
            return step.names
        case syntax.Compute(ancillas=ancillas):
            bound += [ancilla.expr for ancilla in ancillas]
        case syntax.Broken(mentioned):
            return list(mentioned)
        case syntax.Apply() | syntax.Effect() | syntax.Let() | syntax.If() | syntax.While():
            pass
        case _:
            assert_never(step)
    return [name for name in map(root_name, bound) if name]
