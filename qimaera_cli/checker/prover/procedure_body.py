"""The body of a procedure on symbols. Where the evaluator unrolls a loop, this uses an invariant."""

from collections.abc import Callable, Sequence
from typing import assert_never

from ...core import rules, syntax
from ...core.expression import Call, Expr, Name
from ...core.syntax import Declaration
from ...frontend.elaborate.arguments import type_of
from ...frontend.elaborate.channel_calls import may_spread
from ...frontend.elaborate.effects import CONSUMED_AS
from ...frontend.elaborate.modules import Defined
from ...frontend.elaborate.signatures import channel_called
from . import values
from .ancillas import UnitarySteps, declare
from .body import UNROLLED_UP_TO, Body
from .channels import channel_arity
from .invariants import Invariant
from .linearity import UNBOUND, Register, Registers, Selection, State, same_shape, together
from .scope import Scope
from .terms import Formula, Unprovable, is_constant, negation
from .unitaries import Operations
from .values import SymbolicList
from .variables import Variables


def _size(declaration: Declaration, scope: Scope) -> Formula | None:
    return declaration.size and scope.natural(declaration.size)


class ProcedureBody(Body):
    """A walk through a procedure's steps, which collects their proof obligations."""

    operations: Operations

    def __init__(self, operations: Operations, scope: Scope) -> None:
        super().__init__(operations, scope)
        self.registers = Registers(scope)
        self.variables = Variables(scope, self.registers)

    def prove(self) -> None:
        """Collect the obligations of the whole procedure, from what it takes to what it returns."""
        definition, registers = self.scope.defined.definition, self.registers
        sizes = [_size(declaration, self.scope) for declaration in definition.returns or ()]
        for declaration in definition.takes:
            self.facts.span = declaration.span
            registers.bind(declaration.name, _size(declaration, self.scope))
        self.run(definition.steps)
        for declaration, size in zip(definition.returns or (), sizes, strict=True):
            with self.facts.at(declaration.span):
                self.give_back(declaration, size)
        self.facts.span = definition.span
        for name in list(registers.state):
            registers.release(name)

    def give_back(self, declaration: Declaration, size: Formula | None) -> None:
        """Check one entry of `returns`."""
        name, is_entry = Name(declaration.name), self.scope.defined.name == "main"
        if declaration.element_type == "qubit" and not is_entry:
            (selection,) = self.registers.usable([name])
            values.same_length(self.facts, selection.length, size)
            self.registers.set_live(selection, False)
        elif declaration.element_type == "qubit":
            raise Unprovable
        else:
            value = self.scope.evaluate(name)
            if declaration.type:
                values.conformed(self.facts, value, type_of(declaration, None).kind, size)
            if is_entry:
                values.conformed(self.facts, value, "bit", values.length_of(value))

    def step(self, step: syntax.Step) -> None:
        match step:
            case syntax.Apply():
                self.apply(step)
            case syntax.Effect("new"):
                for expr in step.operands:
                    declare(self.registers, expr)
            case syntax.Effect():
                self.measure(step)
            case syntax.Let():
                self.variables.let(step, self.depth)
            case syntax.If():
                self.branch(step)
            case syntax.For():
                over = self.scope.rounds(step.pattern, step.values)
                self.variables.make_rebound_run_time(step)
                self.loop(step, over)
            case syntax.While():
                self.while_loop(step)
            case syntax.Compute():
                UnitarySteps(self.operations, self.registers).step(step)
            case syntax.Broken():
                raise Unprovable
            case _:
                assert_never(step)

    def apply(self, step: syntax.Apply) -> None:
        if isinstance(step.operation, Name | Call):
            callee = self.operations.callee(self.scope, step.operation)
            if callee and callee.definition.effectful:
                self.call(step, callee, step.operation)
                return
        if name := channel_called(self.scope.defined, step.operation):
            self.apply_channel(name, step)
        else:
            UnitarySteps(self.operations, self.registers).apply(step)
        if step.outputs:
            self.rename(step.operands, step.outputs)

    def apply_channel(self, name: str, step: syntax.Apply) -> None:
        assert isinstance(step.operation, Name | Call)
        if not step.operands:
            raise Unprovable
        arity = channel_arity(name, step.operation, self.scope)
        count = together(self.registers.usable(step.operands)).count
        if arity is not None:
            self.facts.need(rules.fills(count, arity, may_spread(name, step)), "the step has as many wires as `kraus`")

    def matched(self, selections: Sequence[Selection], targets: Sequence[Expr]) -> list[Formula | None]:
        """The size of what each name after `->` gets."""
        if len(selections) == len(targets):
            return [selection.length for selection in selections]
        count = together(selections).count
        if len(targets) == 1:
            return [count]
        self.facts.need(count == len(targets), "there is one name for each qubit")
        return [None] * len(targets)

    def consume(self, operands: Sequence[Expr]) -> list[Selection]:
        selections = self.registers.usable(operands)
        self.registers.set_live(together(selections), False)
        return selections

    def bind_qubits(self, target: Expr, size: Formula | None, taken: Selection) -> None:
        if isinstance(target, Name):
            self.registers.bind(target.name, size)
        else:
            self.registers.refill(target, 1 if size is None else size, taken)

    def bind_value(self, target: Expr, kind: str, size: Formula | None) -> None:
        self.variables.assign(target, values.filled(size, values.at_run_time(kind, kind)), self.depth)

    def need_distinct(self, targets: Sequence[Expr]) -> None:
        """Require that results which go to one variable go to different elements of it."""
        if len(targets) > 1:  # which is rule 2, with variables in place of registers
            places = Registers(self.scope)
            for name, variable in self.scope.variables.items():
                places.state[name] = Register(values.length_of(variable.value), lambda _: True)
            places.usable(targets)

    def rename(self, operands: Sequence[Expr], targets: Sequence[Expr]) -> None:
        selections = self.consume(operands)
        for target, size in zip(targets, self.matched(selections, targets), strict=True):
            self.bind_qubits(target, size, together(selections))

    def measure(self, step: syntax.Effect) -> None:
        keeps = CONSUMED_AS[step.verb] is None
        selections = self.registers.usable(step.operands) if keeps else self.consume(step.operands)
        if step.outputs:
            for target, size in zip(step.outputs, self.matched(selections, step.outputs), strict=True):
                self.bind_value(target, "bit", size)
            self.need_distinct(step.outputs)

    def call(self, step: syntax.Apply, callee: Defined, call: Name | Call) -> None:
        definition, targets = callee.definition, step.outputs or ()
        if len(targets) != len(definition.returns or ()):
            raise Unprovable
        scope = self.operations.called(callee, call, self.scope)
        sizes = [_size(declaration, scope) for declaration in definition.takes]
        wanted = sum(1 if size is None else size for size in sizes)
        taken = together(self.consume(step.operands))
        self.facts.need(taken.count == wanted, "the call has as many qubits as its procedure takes")
        results = []
        for target, returned in zip(targets, definition.returns or (), strict=True):
            if returned.element_type == "qubit":
                self.bind_qubits(target, _size(returned, scope), taken)
            else:
                self.bind_value(target, type_of(returned, None).kind, _size(returned, scope))
                results.append(target)
        self.need_distinct(results)

    def branch(self, step: syntax.If) -> None:
        condition, registers = self.scope.condition(step.condition), self.registers
        self.variables.make_rebound_run_time(step)
        start = dict(registers.state)
        then: list[State] = []  # stays empty if the condition is a constant

        def between() -> None:
            then.append(registers.state)
            registers.state = start

        self.arms(step, condition, between)
        if then:
            registers.join(condition.holds, then[0])

    def dry_run(self, one_round: Callable[[], object], start: State) -> State:
        """Run rounds without obligations until the variables' types settle, and give the qubits after one."""
        outer = self.registers.state
        with self.facts.muted():
            while True:
                variables = dict(self.scope.variables)
                self.registers.state = dict(start)
                one_round()
                if not self.variables.widen(variables):
                    break
        end = self.registers.state
        self.registers.state = outer
        return end

    def checked_round(self, one_round: Callable[[], object], start: State, end: State) -> None:
        """The inductive step: a round that finds the qubits as `start` must leave them as `end`."""
        variables = dict(self.scope.variables)
        self.registers.state = dict(start)
        one_round()
        self.variables.widen(variables)
        for name in {**end, **self.registers.state}:
            left, wanted = self.registers.state.get(name, UNBOUND), end.get(name, UNBOUND)
            self.registers.need_same(name, left, wanted, f"each round leaves the qubits of `{name}` as it should")
            if wanted.defined is not False and left is not wanted:
                keeps_its_size = negation(wanted.defined) | (left.defined & same_shape(left, wanted))
                self.facts.need(keeps_its_size, f"`{name}` keeps its size")

    def loop_start(self, end: State) -> State:
        """The registers as a loop finds them. One that a round reshapes must have been consumed by then."""
        kept = {}
        for name, register in self.registers.state.items():
            after = end.get(name, UNBOUND)
            if after.defined is False or (after.size is None) != (register.size is None):
                self.registers.need_consumed(name, register)
                register = UNBOUND
            kept[name] = register
        return dict.fromkeys(end, UNBOUND) | kept

    def while_loop(self, step: syntax.While) -> None:
        def one_round() -> None:
            self.scope.condition(step.condition)
            self.block(step.body)

        self.variables.make_rebound_run_time(step)
        start = self.loop_start(self.dry_run(one_round, self.registers.state))
        self.checked_round(one_round, start, start)
        self.registers.state = start

    def loop(self, step: syntax.For, over: SymbolicList) -> None:
        """Check a `for`. A dry run with every qubit live shows what a round consumes, and so gives the invariant."""
        facts, counter = self.facts, self.facts.fresh()
        if is_constant(over.length) and over.length <= UNROLLED_UP_TO:
            for index in range(over.length):
                self.constant_round(step, over.at(index))
            return

        def one_round() -> None:
            self.round(step, over.at(counter))

        full = {
            name: register._replace(live=lambda _: True) if register.size is not None else register
            for name, register in self.registers.state.items()
        }
        with facts.given(rules.is_within(counter, over.length), counter):
            after_dry_run = self.dry_run(one_round, full)
        first = self.loop_start(after_dry_run)
        invariants = {
            name: Invariant(facts, first[name], after_dry_run[name], counter)
            for name in full
            if first[name].size is not None and first[name] is not UNBOUND and after_dry_run[name] is not full[name]
        }
        with facts.given(rules.is_within(counter, over.length), counter):
            start = first | {name: invariant.before(counter) for name, invariant in invariants.items()}
            end = start | {name: invariant.after_round(start[name]) for name, invariant in invariants.items()}
            self.checked_round(one_round, start, end)
        self.registers.state = first | {
            name: invariant.after_all(over.length) for name, invariant in invariants.items()
        }

    def constant_round(self, step: syntax.For, element: values.Value) -> None:
        """Check one round of a loop that is unrolled, under rule 3."""
        registers, start = self.registers, dict(self.registers.state)
        self.round(step, element)
        for name in {**start, **registers.state}:
            before, after = start.get(name, UNBOUND), registers.state.get(name, UNBOUND)
            index = self.facts.fresh()
            if before.size is None or after.size is None:
                registers.need_same(name, before, after, f"each round leaves the qubits of `{name}` as it should")
            elif before is not after:
                self.facts.need(before.has(index) | negation(after.has(index)), f"no round adds a qubit to `{name}`")
