"""A program as a device runs it: one procedure, on wires that stay in place, with single bits and numbers."""

from collections.abc import Iterator, Sequence

from ..core.diagnostic import Fault
from ..core.expression import Const, Place
from ..core.gates import Gate
from ..core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    Move,
    New,
    Procedure,
    Program,
    Step,
    While,
    assignments,
    nested,
    steps_of,
    swaps,
    written_by,
)
from ..core.unitary import Unitary, Use
from ..transform.inline import inlined
from ..transform.loops import with_loops
from .scalars import elements, scalar

_RECURSION = Fault(
    "unsupported",
    "this call is not its procedure's last step, so the recursion cannot become a loop for {format}",
    "write this program as YAML or JSON, or use `while`",
)


def for_device(body: Unitary | Program, format: str) -> Procedure:
    """Its steps are gates, measurements, resets, assignments, `if` and `while`. All values start at 0."""
    if isinstance(body, Unitary):
        return Procedure("main", (), body.wire_names or tuple(f"q[{k}]" for k in range(body.arity)), steps_of(body))
    procedure = inlined(with_loops(body))
    steps = tuple(_Device(format).steps(procedure.steps, in_loop=False, used=set(procedure.takes)))
    return procedure._replace(steps=steps, results=tuple(map(scalar, procedure.results)))


class _Device:
    def __init__(self, format: str) -> None:
        self.format = format
        self.written: set[Place] = set()

    def steps(self, steps: Sequence[Step], in_loop: bool, used: set[int]) -> Iterator[Step]:
        for step in steps:
            match step:
                case Gate() | Use():
                    yield step
                case New(wires):
                    if dirty := tuple(wire for wire in wires if in_loop or wire in used):
                        yield Measure(dirty, (), "reset")
                    used.update(wires)
                case Move():
                    used.update(step.destinations)
                    yield from swaps(step)
                case Measure():
                    self.written.update(step.into)
                    if step.verb != "discard":
                        yield step
                case Assign():
                    yield from self.assign(step)
                case If():
                    then, otherwise = (tuple(self.steps(arm, in_loop, used)) for arm in (step.then, step.otherwise))
                    yield If(scalar(step.condition), then, otherwise, step.span)
                case While():
                    self.written.update(cell for inner in nested(step.body) for cell in written_by(inner))
                    yield While(scalar(step.condition), tuple(self.steps(step.body, True, used)), step.span)
                case Invoke():
                    raise _RECURSION(step.span, format=self.format)

    def assign(self, step: Assign) -> list[Step]:
        pairs = zip(step.place.cells(), elements(step.value), strict=True)
        changes = {cell: value for cell, value in pairs if value != Const(False) or cell in self.written}
        self.written.update(changes)
        return assignments(list(changes), list(changes.values()), step.span)
