"""A program that stops at a breakpoint, made from one in which the evaluator has left marks.

Stopping is a call of an empty procedure. Before that call, and before each call that may lead to it, a procedure saves
the number of its `View` and a copy of its variables. A stopped branch's call stack thus says what everything is called.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from ..core import limits
from ..core.breakpoints import Site, site_of
from ..core.expansion import opened
from ..core.expression import Const, Place, Type, Var
from ..core.program import (
    Assign,
    Invoke,
    Procedure,
    Program,
    Step,
    blocks_of,
    giving_bits,
    nested,
    with_blocks,
)
from ..core.unitary import Subcircuit, Unitary

STOP = "stop here"  # the name of the empty procedure, which no file can spell
VIEW = Var("view number", Type("int"), 0)


class Level(NamedTuple):
    """A site, with the wires that its qubits have in the procedure."""

    site: Site
    wires: Sequence[int]


View = tuple[Level, ...]  # a procedure's own level, and then one for each circuit or block that it is within


class Stopping(NamedTuple):
    """A program that has no outcome and goes no further than the breakpoint, with its views by number."""

    program: Program
    views: tuple[View, ...]


def saved(variable: Var) -> Var:
    """Where a variable's value is kept during a call, which may overwrite the variable itself."""
    return variable._replace(name=f"saved {variable.name}")


def stopping(program: Program) -> Stopping:
    with limits.room_for_recursion():
        stopper = _Stopper(program)
        entry, *others = [
            procedure._replace(steps=tuple(stopper.steps(procedure.steps))) for procedure in program.procedures
        ]
    steps = list(entry.steps)
    while steps and not any(isinstance(step, Assign) and step.place.var == VIEW for step in nested(steps[-1:])):
        steps.pop()  # a branch that has come this far will never stop
    procedures = (giving_bits(entry._replace(steps=tuple(steps)), ()), *others, Procedure(STOP, (), (), ()))
    return Stopping(Program(procedures, ()), tuple(stopper.views))


class _Stopper:
    def __init__(self, program: Program) -> None:
        self.views: list[View] = []
        self._stop = Invoke(len(program.procedures), (), (), (), ())
        self._circuits: dict[Unitary, bool] = {}
        self._may_stop = self._procedures_that_may_stop(program)

    def steps(self, steps: Sequence[Step], view: View = ()) -> Iterator[Step]:
        """The steps without their marks, up to any at which every branch stops."""
        for step in steps:
            if site := site_of(step):
                assert isinstance(step, Subcircuit)
                is_closing = bool(view) and view[-1].site is site
                view = view[:-1] if is_closing else (*view, Level(site, step.targets))
                if site.is_breakpoint:
                    yield from self._call(self._stop, view)
                    return
            elif isinstance(step, Subcircuit) and self._holds_breakpoint(step):
                yield from self.steps(list(opened(step)), view)  # type: ignore[arg-type]
                return
            elif isinstance(step, Invoke) and step.callee in self._may_stop:
                yield from self._call(step, view)
            elif blocks_of(step):
                yield with_blocks(step, partial(self.steps, view=view))
            else:
                yield step

    def _call(self, call: Invoke, view: View) -> list[Step]:
        """A call with what is saved for it. Each copy is assigned to itself afterwards, so that it stays live."""
        variables = dict.fromkeys(var for level in view for var in _variables(level.site.values))
        saves = [*(Assign(Place(saved(var)), var) for var in variables), Assign(Place(VIEW), Const(len(self.views)))]
        self.views.append(view)
        return [*saves, call, *(Assign(save.place, save.place.var) for save in saves)]

    def _holds_breakpoint(self, step: object) -> bool:
        if not isinstance(step, Subcircuit) or not step.times:
            return False
        if site := site_of(step):
            return site.is_breakpoint
        if step.body not in self._circuits:
            self._circuits[step.body] = any(self._holds_breakpoint(part) for part in step.body.parts)
        return self._circuits[step.body]

    def _procedures_that_may_stop(self, program: Program) -> set[int]:
        callers: dict[int, set[int]] = {}
        found = set()
        for number, procedure in enumerate(program.procedures):
            for step in nested(procedure.steps):
                if isinstance(step, Invoke):
                    callers.setdefault(step.callee, set()).add(number)
                elif self._holds_breakpoint(step):
                    found.add(number)
        pending = list(found)
        while pending:
            new = callers.get(pending.pop(), set()) - found
            found |= new
            pending += new
        return found


def _variables(values: Mapping[str, object]) -> Iterator[Var]:
    return (value for value in values.values() if isinstance(value, Var))
