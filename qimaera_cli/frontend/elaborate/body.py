"""What the body of a circuit and that of a procedure share: going through steps, scoping names and unrolling loops."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, Generic, TypeVar, assert_never, cast

from ...core import arithmetic, limits, syntax
from ...core.arithmetic import Value
from ...core.diagnostic import Findings, Label, QimError
from ...core.expression import Expr, root_name
from .call_stack import CallStack
from .loop_cost import exceeds_budget, without_guard, work_of_rounds
from .scope import Binding, Scope

if TYPE_CHECKING:
    from .breakpoints import Breakpoint

T = TypeVar("T")


class Body(Generic[T]):
    """A walk through a definition's steps, which collects in `output` what they come to.

    A step with an error is reported and left out, and the walk goes on. `depth` counts the blocks around the current
    step.
    """

    def __init__(self, scope: Scope, findings: Findings, calls: CallStack, breakpoint: "Breakpoint | None") -> None:
        self.breakpoint = breakpoint
        self.scope, self.findings, self.calls = scope, findings, calls
        self.output: list[T] = []
        self.depth = 0
        self.is_unrolling = False

    def step(self, step: syntax.Step) -> None:
        raise NotImplementedError

    def silence(self, step: syntax.Step) -> None:
        """After a step has failed, suppress the errors that would follow from the names that it did not bind."""
        names = step.names if isinstance(step, syntax.Broken) else surely_bound([step])
        for name in names:
            self.scope.bindings.setdefault(name, Binding(None, depth=self.depth))

    def run(self, steps: Sequence[syntax.Step]) -> None:
        for step in steps:
            self.scope.span = step.span
            try:
                if self.breakpoint:
                    self.marked_step(step, self.breakpoint)
                else:
                    self.step(step)
            except QimError as error:
                self.report(error.at(step.span))
                self.silence(step)

    def marked_step(self, step: syntax.Step, breakpoint: "Breakpoint") -> None:
        """Run a step between marks, if it needs them."""
        mark = breakpoint.mark_for(step, self.scope, self.qubit_names)
        marks = [cast(T, mark)] if mark else []
        self.output += marks
        self.step(step)
        self.output += marks

    def qubit_names(self) -> dict[int, str]:
        """The name of the qubit on each wire that has one, in the order in which they are shown."""
        raise NotImplementedError

    def report(self, error: QimError) -> None:
        """Record an error, with the sizes at which it arose and the call that gave them."""
        sizes = {} if "limit" in error.codes else self.scope.sizes()
        if sizes:
            call = self.calls.sites[-1] if self.calls.sites else None
            labels = (Label(call, "called from here"),) if call else ()
            located = [
                diagnostic._replace(counterexample=sizes, labels=diagnostic.labels + labels)
                for diagnostic in error.diagnostics
            ]
            error = QimError(*located)
        self.findings.add(error)

    def block(self, steps: Sequence[syntax.Step]) -> dict[str, Binding]:
        """Run steps one block deeper. The names that they bind first end with them, and are returned."""
        bindings = self.scope.bindings
        outer_count = len(bindings)
        self.depth += 1
        self.run(steps)
        self.depth -= 1
        newest_first = [bindings.popitem() for _ in range(len(bindings) - outer_count)]
        return dict(reversed(newest_first))

    def separately(self, steps: Sequence[syntax.Step]) -> tuple[list[T], dict[str, Binding]]:
        """Like `block`, but the output is returned too, and is not added to `output`."""
        outer = self.output
        self.output = []
        ended = self.block(steps)
        inner = self.output
        self.output = outer
        return inner, ended

    def take_arm(self, step: syntax.If, holds: bool) -> None:
        """Run the arm that a known condition chooses. A name outlives it only if the other arm would bind it too."""
        taken, other = (step.then, step.otherwise) if holds else (step.otherwise, step.then)
        ended = self.block(taken)
        if not ended:
            return
        bound_by_other = surely_bound(other)
        for name, binding in ended.items():
            if name in bound_by_other:
                self.scope.bindings[name] = binding._replace(depth=self.depth)

    def loop(self, step: syntax.For, rounds: Sequence[Value], one_round: Callable[[], bool]) -> None:
        """Unroll a `for` over the values of its rounds. `one_round` runs the body, and says whether to go on."""
        scope, count = self.scope, arithmetic.length(rounds)
        work, budget_left = work_of_rounds(step, count), scope.budget.left
        was_unrolling = self.is_unrolling
        if not was_unrolling and work <= budget_left:
            self.refuse_if_too_long(step, count, budget_left)
        scope.budget.charge(work, f"this loop of {count:,} rounds", step.span)
        self.is_unrolling = True
        try:
            with scope.shadowing(step.pattern):
                for rounds_done, value in enumerate(rounds):
                    # Only after one round is it known whether a guard around the body has become a run-time value.
                    if rounds_done == 1 and not was_unrolling and (unguarded := without_guard(scope, step)):
                        self.refuse_if_too_long(unguarded, count, budget_left)
                    scope.bind(step.pattern, value, self.depth + 1)
                    if not one_round():
                        break
        finally:
            self.is_unrolling = was_unrolling

    def refuse_if_too_long(self, loop: syntax.For, rounds: int, left: int) -> None:
        """Refuse a loop that is sure to cost more than the work that was left when it began."""
        if exceeds_budget(self.scope, loop, rounds, left, _names_bound):
            raise limits.WORK.exceeded(f"this loop of {rounds:,} rounds, with the loops inside it,", loop.span)


def targets(step: syntax.Step) -> Iterable[Expr]:
    """The names and elements that one step binds."""
    if isinstance(step, syntax.Let):
        return (step.target,)
    if isinstance(step, syntax.Apply | syntax.Effect):
        return step.outputs or ()
    if isinstance(step, syntax.If | syntax.For | syntax.While | syntax.Compute | syntax.Broken):
        return ()
    assert_never(step)


def surely_bound(steps: Sequence[syntax.Step]) -> set[str]:
    """The names that some steps bind on every path through them."""
    names: set[str] = set()
    for step in steps:
        names.update(_target_names(step))
        if isinstance(step, syntax.If):
            names |= surely_bound(step.then) & surely_bound(step.otherwise)
    return names


def _target_names(step: syntax.Step) -> Iterable[str]:
    return filter(None, map(root_name, targets(step)))


def bound_inside(step: syntax.Step) -> Iterator[tuple[str, syntax.Step]]:
    """Each name that a step's blocks bind, at any depth, with the step that binds it."""
    for inner in syntax.nested([step]):
        for name in _target_names(inner):
            yield name, inner


def _names_bound(steps: Sequence[syntax.Step]) -> list[str]:
    return [name for step in steps for name, _ in bound_inside(step)]
