"""Steps, blocks and loops on symbols, and the body of a circuit. One round stands for every round of a loop."""

from collections.abc import Callable, Sequence
from typing import Protocol

from ..core import rules, syntax
from ..core.expression import KINDS, Expr, Name
from ..language.blocks import surely_bound
from ..language.signatures import has_fixed_arity
from . import units, values
from .scope import Scope, Slot
from .terms import Beyond, Formula, is_constant, negation
from .units import Touch, Unit
from .values import Run, Value

UNROLLED_UP_TO = 8


class Operations(Protocol):
    def unitary(self, scope: Scope, expr: Expr) -> Unit: ...


class Body:
    def __init__(self, operations: Operations, scope: Scope) -> None:
        self.operations, self.scope, self.facts = operations, scope, scope.facts
        self.depth = 0

    def step(self, step: syntax.Step) -> None:
        raise NotImplementedError

    def run(self, steps: Sequence[syntax.Step]) -> None:
        for step in steps:
            with self.facts.at(step.span):
                self.step(step)

    def block(self, steps: Sequence[syntax.Step]) -> dict[str, Slot]:
        """The names that the steps bind first end with them, and are returned."""
        outer = set(self.scope.slots)
        self.depth += 1
        self.run(steps)
        self.depth -= 1
        return {name: self.scope.slots.pop(name) for name in list(self.scope.slots) if name not in outer}

    def arms(self, step: syntax.If, holds: Formula | None, between: Callable[[], None] = lambda: None) -> None:
        """Both arms from the same start, and their values joined. `holds` is None for a run-time condition."""
        slots = self.scope.slots
        if holds is not None and is_constant(holds):
            taken, other = (step.then, step.otherwise) if holds else (step.otherwise, step.then)
            ended, shared = self.block(taken), surely_bound(other)
            slots.update({name: each._replace(depth=self.depth) for name, each in ended.items() if name in shared})
            return
        start = dict(slots)
        with self.facts.given(True if holds is None else holds):
            ended = self.block(step.then)
        ours = slots | ended
        slots.update(start)
        between()
        with self.facts.given(True if holds is None else negation(holds)):
            ended = self.block(step.otherwise)
        for name, theirs in (slots | ended).items():
            if name in ours and not (ours[name] is theirs is start.get(name)):
                slots[name] = self.joined(holds, ours[name], theirs)

    def joined(self, holds: Formula | None, first: Slot, second: Slot) -> Slot:
        depth = min(first.depth, self.depth)
        if holds is None:
            value = values.either_at_run_time(self.facts, first.value, second.value)
        else:
            value = values.either(holds, first.value, second.value)
        return Slot(value, min(first.declared, second.declared, key=KINDS.index), depth)

    def round(self, step: syntax.For, element: Value) -> None:
        slots = self.scope.slots
        hidden = slots.get(step.variable)
        slots[step.variable] = Slot(element, least_kind(element), self.depth + 1)
        self.block(step.body)
        del slots[step.variable]
        if hidden:
            slots[step.variable] = hidden

    def loop(self, step: syntax.For, over: Run) -> None:
        if is_constant(over.length) and over.length <= UNROLLED_UP_TO:
            for index in range(over.length):
                self.round(step, over.at(index))
        else:
            with self.facts.given(rules.is_within(counter := self.facts.fresh(), over.length), counter):
                self.round(step, over.at(counter))


def least_kind(value: Value) -> str:
    while isinstance(value, Run):
        value = value.at(values.ANY)
    return value.least


class CircuitBody(Body):
    """`wires_of` gives the operands of a step, checked. `touches` records what each step does, for rule 6."""

    def __init__(self, operations: Operations, scope: Scope, wires_of: Callable[[syntax.Apply, Unit], list[Value]]):
        super().__init__(operations, scope)
        self.wires_of = wires_of
        self.touches: list[Touch] = []
        self.origin = self.facts.mark()

    def step(self, step: syntax.Step) -> None:
        match step:
            case syntax.Apply(outputs=None):
                self.apply(step)
            case syntax.Let(Name(name), value) if not self.is_taken(name):
                found = self.scope.evaluate(value)
                self.scope.slots[name] = Slot(found, least_kind(found))
            case syntax.For():
                self.loop(step, values.run(self.scope.evaluate(step.values)))
            case syntax.If():
                self.arms(step, self.scope.condition(step.condition))
            case syntax.Compute(ancillas=()):
                self.block(step.compute)
                self.block(step.body)
            case _:
                raise Beyond

    def is_taken(self, name: str) -> bool:
        return name in self.scope.slots

    def apply(self, step: syntax.Apply) -> Touch:
        facts, unit = self.facts, self.operations.unitary(self.scope, step.operation)
        wires = units.spliced(self.wires_of(step, unit))
        may_spread = len(step.operands) == 1 and has_fixed_arity(self.scope.defined, step.operation)
        facts.need(rules.fills(wires.length, unit.arity, may_spread), "the step has as many wires as its unitary")
        self.touches.append(Touch(unit, wires, *facts.since(self.origin)))
        return self.touches[-1]
