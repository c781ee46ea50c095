"""The body of a procedure: its steps and blocks, and rule 3, that every path leaves the same qubits live."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, assert_never

from ...core import program, syntax
from ...core.arithmetic import Value
from ...core.diagnostic import Label, QimError, Span
from ...core.expansion import expanded
from ...core.expression import Call, Expr, Name, walk
from ...core.program import Step
from ...core.unitary import Choice, Part, chooses, size_of
from . import faults, run_time
from .body import Body, bound_inside, targets
from .channel_calls import channel_of, noise_steps
from .circuit_body import Operand, Operations, effect_in
from .effects import Callee, Effects
from .linearity import Changes, QubitKey, Qubits, QubitState, wire_of
from .run_time import RunTimeValue
from .scope import Binding, Scope
from .signatures import channel_called
from .unitary_steps import UnitarySteps
from .variables import Variables

_WHILE_ROUND_WORK = 100  # charged for each round of a `while` that is unrolled, so that an endless one is soon refused


class _Difference(NamedTuple):
    """A qubit that is on one wire at some other point, and on another wire or none now."""

    key: QubitKey
    other: QubitState | None
    now: QubitState | None


class ProcedureBody(Body[Step]):
    """A walk through the steps of the procedure numbered `owner`.

    `callee_of` gives the procedure that an operation names, or None if it names a unitary.
    """

    def __init__(
        self, operations: Operations, scope: Scope, owner: int, callee_of: Callable[[Scope, Expr], Callee | None]
    ) -> None:
        super().__init__(scope, operations.findings, operations.calls, operations.breakpoint)
        self.operations, self.callee_of = operations, callee_of
        scope.qubits = self.qubits = Qubits(scope)
        # OpenQASM has no rule 4, so there a value stays known for as long as the blocks that change it are.
        self.is_qasm = scope.defined.is_qasm
        self.variables = Variables(scope, owner, self.emit, lambda: self.depth)
        self.effects = Effects(scope, self.qubits, self.variables, self.emit)
        self.unitary_steps = UnitarySteps(operations, self.effects)

    def emit(self, steps: list[Step]) -> None:
        self.output += steps

    def qubit_names(self) -> dict[int, str]:
        return self.qubits.names()

    def step(self, step: syntax.Step) -> None:
        match step:
            case syntax.Apply():
                self.apply(step)
            case syntax.Effect("new"):
                self.effects.new(step)
            case syntax.Effect():
                self.effects.measure(step)
            case syntax.Let():
                self.effects.release_name(step.target)
                self.variables.let(step.target, step.value)
            case syntax.If():
                self.branch(step)
            case syntax.For():
                self.unroll(step)
            case syntax.While():
                self.while_loop(step)
            case syntax.Compute():
                self.unitary_steps.step(step)
                self.take_unitary_steps()
                for inner in syntax.nested([step]):
                    if effect_in(inner, self.scope.defined):
                        self.silence(inner)
            case syntax.Broken():
                raise QimError()  # the reader has reported it
            case _:
                assert_never(step)

    def silence(self, step: syntax.Step) -> None:
        """Suppress the errors that would follow from a failed step.

        A step that failed may have been meant to make or consume any qubit that it names.
        """
        super().silence(step)
        for inner in syntax.nested([step]):
            if isinstance(inner, syntax.Broken):
                self.qubits.silenced.update(inner.names)
            elif isinstance(inner, syntax.Apply | syntax.Effect) and not self.keeps_its_qubits(inner):
                exprs = (*inner.operands, *targets(inner))
                self.qubits.silenced.update(
                    part.name for expr in exprs for part in walk(expr) if isinstance(part, Name)
                )

    def keeps_its_qubits(self, step: syntax.Apply | syntax.Effect) -> bool:
        """Whether a step that failed would surely have neither made nor consumed a qubit."""
        if isinstance(step, syntax.Effect):
            return step.verb in ("reset", "observe")
        name = getattr(step.operation, "name", "")
        if step.outputs is not None or not self.scope.home.complete or name.lower() in syntax.EFFECTS:
            return False
        homes = (self.scope.home, *self.scope.home.imports)
        definitions = [home.module.definitions[name] for home in homes if name in home.module.definitions]
        return not any(definition.effectful or definition.broken for definition in definitions)

    def apply(self, step: syntax.Apply) -> None:
        if step.outputs is None and (gate := self.unitary_steps.plain_gate(step)):
            self.output.append(gate)
        elif callee := self.callee_of(self.scope, step.operation):
            self.effects.call(step, callee)
        else:
            name = channel_called(self.scope.defined, step.operation)
            operands = self.apply_channel(name, step) if name else self.apply_unitary(step)
            if step.outputs:
                self.effects.rename(step, operands)

    def apply_channel(self, name: str, step: syntax.Apply) -> Sequence[Operand]:
        assert isinstance(step.operation, Name | Call)
        channel = channel_of(name, step.operation, self.scope)
        operands = self.effects.operands(step)
        steps = noise_steps(channel, step, operands)
        if len(steps) > 1:
            self.scope.budget.charge(len(steps), "this step")
        self.output += steps
        return operands

    def apply_unitary(self, step: syntax.Apply) -> Sequence[Operand]:
        operands = self.unitary_steps.apply(step)
        self.take_unitary_steps()
        return operands

    def take_unitary_steps(self) -> None:
        before, parts, after = self.unitary_steps.drain()
        self.output += [*before, *self.lifted(parts), *after]

    def lifted(self, parts: Sequence[Part]) -> list[Step]:
        """Parts of a circuit as steps of a program, in which each choice on a run-time value is an `If`."""
        self.scope.budget.charge(sum(size_of(part) for part in parts if chooses(part)), "this step")
        steps: list[Step] = []
        for part in expanded(parts, chooses):
            if isinstance(part, Choice):
                then, otherwise = tuple(self.lifted(part.then)), tuple(self.lifted(part.otherwise))
                steps.append(program.If(part.condition, then, otherwise, self.scope.span))
            else:
                steps.append(part)
        return steps

    def make_rebound_run_time(self, step: syntax.Step) -> None:
        """Apply rule 4: a value that a nested block rebinds is a run-time value from that block on."""
        for name, inner in bound_inside(step):
            if not (isinstance(step, syntax.For) and name in step.names):
                self.variables.make_run_time(name, Label(inner.span, "rebound in a nested block here"))

    def branch(self, step: syntax.If) -> None:
        holds = self.scope.condition(step.condition)
        if isinstance(holds, RunTimeValue) or not self.is_qasm:
            self.make_rebound_run_time(step)
        if isinstance(holds, RunTimeValue):
            self.run_time_branch(step, holds)
        else:
            self.take_arm(step, holds)

    def run_time_branch(self, step: syntax.If, condition: RunTimeValue) -> None:
        """Run both arms from the same start, and end each with the steps that make their variables and wires agree."""
        bindings = self.scope.bindings
        mark = self.qubits.mark()
        start = {name: bindings[name] for name, _ in bound_inside(step) if name in bindings}  # no others can change

        then, ended = self.separately(step.then)
        then_bindings = {name: bindings[name] for name in start} | ended
        then_qubits = self.qubits.roll_back(mark)
        bindings.update(start)
        otherwise, ended = self.separately(step.otherwise)
        else_bindings = {name: bindings[name] for name in start} | ended

        for name, after_else in else_bindings.items():
            after_then = then_bindings.get(name)
            is_unchanged = after_then is after_else is start.get(name)
            if after_then is None or is_unchanged:
                continue
            bindings[name], (then_steps, else_steps) = self.variables.joined(name, after_then, after_else, step.span)
            then += then_steps
            otherwise += else_steps
        then += self.align_arms({**self.qubits.before(mark), **then_qubits}, step.span)
        self.output.append(program.If(condition.expr, tuple(then), tuple(otherwise), step.span))

    def differences(self, other: Changes) -> list[_Difference]:
        differences = []
        for key, state in other.items():
            now = self.qubits.states.get(key)
            if wire_of(state) != wire_of(now) and not self.qubits.is_silenced(key):
                differences.append(_Difference(key, state, now))
        return differences

    def align_arms(self, after_then: Changes, span: Span) -> list[Step]:
        """Check rule 3 for an `if`.

        It gives the relabelling that puts the qubits of `then` where `else` leaves them.
        """
        sources, destinations = [], []
        for key, in_then, in_else in self.differences(after_then):
            source, destination = wire_of(in_then), wire_of(in_else)
            if source is None:
                error = faults.ARMS_DIFFER(span, qubit=key, live="else", dead="then")
                self.report_mismatch(error, key, in_then or in_else)
            elif destination is None:
                error = faults.ARMS_DIFFER(span, qubit=key, live="then", dead="else")
                self.report_mismatch(error, key, in_else or in_then)
            else:
                sources.append(source)
                destinations.append(destination)
        return program.relabelling(sources, destinations)

    def report_mismatch(self, error: QimError, key: QubitKey, state: QubitState | None) -> None:
        self.qubits.silenced.add(key.name)
        self.report(error.noting(state.span, f"{state.how or 'bound'} here") if state else error)

    def align_round(self, mark: int, step: syntax.For | syntax.While) -> list[Step] | None:
        """Check rule 3 for a loop. It gives the relabelling that puts the qubits back where the round found them.

        It gives None if the round does not leave the same qubits live.
        """
        sources, destinations = [], []
        is_sound = True
        for key, before, after in self.differences(self.qubits.before(mark)):
            source, destination = wire_of(after), wire_of(before)
            may_be_consumed = key.element is not None and isinstance(step, syntax.For)
            if source is not None and destination is not None:
                sources.append(source)
                destinations.append(destination)
            elif source is not None or not may_be_consumed:
                fault = faults.LOOP_LOSES if source is None else faults.LOOP_GAINS
                self.report_mismatch(fault(step.span, qubit=key), key, after)
                is_sound = False
        return program.relabelling(sources, destinations) if is_sound else None

    def unroll(self, step: syntax.For) -> None:
        copies: list[Value] = []

        def held(values: Value) -> Value:
            """A copy of a run-time list, since the body may change it."""
            if not isinstance(values, RunTimeValue):
                return values
            name = f"{step.names[0]} values {self.depth}" + (f" {len(copies)}" if copies else "")
            copy, steps = self.variables.stored(name, Binding(values), None)
            self.emit(steps)
            copies.append(copy.value)
            return copy.value

        rounds = self.scope.rounds(step.pattern, step.values, held)
        if shadowed := self.scope.bindings.keys() & step.names:
            for name, inner in bound_inside(step):
                if name in shadowed:
                    raise faults.COUNTER_REBOUND(inner.span, name=name)
        if not self.is_qasm:
            self.make_rebound_run_time(step)

        def one_round() -> bool:
            mark = self.qubits.mark()
            self.block(step.body)
            return self.align_round(mark, step) is not None

        self.loop(step, rounds, one_round)

    def while_loop(self, step: syntax.While) -> None:
        if self.is_qasm and self.unroll_while(step):
            return
        self.make_rebound_run_time(step)
        mark = self.qubits.mark()
        # The body is evaluated until no variable's type widens, as a count from 0 does from a bit to an integer.
        while True:
            self.scope.span = step.span
            self.scope.budget.charge(len(step.body), "this loop")
            holds = self.scope.condition(step.condition)
            start = dict(self.scope.bindings)
            body, _ = self.separately(step.body)
            body += self.align_round(mark, step) or []
            self.qubits.roll_back(mark)
            if not self.variables.widen(start):
                break
        self.output.append(program.While(run_time.expr_of(holds), tuple(body), step.span))

    def unroll_while(self, step: syntax.While) -> bool:
        """Unroll a loop that measures nothing, for as long as its condition is known. True if that finishes it."""
        if any(getattr(inner, "outputs", None) for inner in syntax.nested([step])):
            return False
        while (holds := self.scope.condition(step.condition)) is True:
            self.scope.budget.charge(_WHILE_ROUND_WORK + len(step.body), "this loop, which may never stop,", step.span)
            self.block(step.body)
            self.scope.span = step.span
        return holds is False
