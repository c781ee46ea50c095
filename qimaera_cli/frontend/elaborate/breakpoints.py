"""A breakpoint: the line at which `simulate --at` stops, and the marks that the evaluator leaves for it."""

import re
from collections.abc import Callable, Mapping

from ...core import syntax
from ...core.arithmetic import Value
from ...core.breakpoints import Site, mark
from ...core.diagnostic import Fault, QimError, Span, plural
from ...core.expression import Call, Name, Var, free_names
from ...core.standard_gates import built_in
from ...core.unitary import Subcircuit
from .run_time import RunTimeValue
from .scope import Scope

_JUMPS = ("break", "continue", "return", "end")
_NO_STEP = Fault("usage", "{problem}", "`--at` stops before a step runs; {nearest}")


class Breakpoint:
    """A line of a file, on which some step starts.

    The OpenQASM reader adds steps and variables of its own to the tree. They are no part of what the file's author
    wrote, so no run stops at one or shows one.
    """

    def __init__(self, module: syntax.Module, line: int) -> None:
        self.source, self.line = module.span.source, line
        self._is_qasm = module.format == "qasm"
        lines = {
            step.span.line
            for definition in module.definitions.values()
            for step in syntax.nested(definition.steps)
            if self._is_written(step, definition)
        }
        if line not in lines:
            raise self._no_step_error(lines)

    def mark_for(self, step: syntax.Step, scope: Scope, qubits: Callable[[], Mapping[int, str]]) -> Subcircuit | None:
        """The mark to put around a step, if it is on the line or may lead there. `qubits` names their wires."""
        line = step.span.line if step.span.source is self.source else None
        is_breakpoint = line == self.line and self._is_written(step, scope.defined.definition)
        if not is_breakpoint and not _may_call(step, scope):
            return None
        names = qubits()
        site = Site(scope.defined.name, scope, line, is_breakpoint, tuple(names.values()), self._values(scope))
        return mark(site, tuple(names))

    def _values(self, scope: Scope) -> dict[str, Value | Var]:
        """The variables in force. A circuit's run-time arguments are left out, as they belong to its caller."""
        definition = scope.defined.definition
        written_names = dict(definition.written_names)
        values: dict[str, Value | Var] = {}
        for name, binding in scope.bindings.items():
            value = binding.value
            if isinstance(value, RunTimeValue):
                value = value.expr if definition.effectful and isinstance(value.expr, Var) else None
            written = written_names.get(name) if scope.defined.is_qasm else name
            if written and value is not None:
                values[written] = value
        return values

    def _is_written(self, step: syntax.Step, definition: syntax.Definition) -> bool:
        """Whether a step stands where the file has it. Qubits and top-level bits are all made at the start."""
        if step.span.source is not self.source:
            return False
        if not self._is_qasm:
            return True
        if isinstance(step, syntax.Effect):
            return step.verb not in ("new", "discard")
        if isinstance(step, syntax.Let):  # the reader's own stand at a bare name
            return step.span.text in _JUMPS or not re.fullmatch(r"\w*", step.span.text)
        if isinstance(step, syntax.If):  # the reader's own test the flags of jumps
            names = {name.name for name in free_names(step.condition)}
            return not names or any(name in names for name, _ in definition.written_names)
        return True

    def _no_step_error(self, lines: set[int]) -> QimError:
        nearest = _nearest_steps(self.line, lines)
        count = len(self.source.text.removesuffix("\n").split("\n"))
        if self.line > count:
            problem = f"there is no line {self.line}, as {self.source.name} has {plural(count, 'line')}"
            return _NO_STEP(problem=problem, nearest=nearest)
        start = sum(len(text) + 1 for text in self.source.lines[: self.line - 1])
        text = self.source.lines[self.line - 1]
        span = Span(self.source, start + len(text) - len(text.lstrip()), start + len(text))
        return _NO_STEP(span, problem=f"no step starts on line {self.line}", nearest=nearest)


def _nearest_steps(line: int, lines: set[int]) -> str:
    """A hint that names the nearest of `lines` on each side of `line`."""
    before = max((other for other in lines if other < line), default=None)
    after = min((other for other in lines if other > line), default=None)
    if before and after:
        return f"the nearest are on lines {before} and {after}"
    return f"the nearest is on line {before or after}" if before or after else "this file has none"


def _may_call(step: syntax.Step, scope: Scope) -> bool:
    """Whether a step may run the steps of another definition, or of a `compute` block."""
    if not isinstance(step, syntax.Apply):
        return isinstance(step, syntax.Compute)
    if not isinstance(step.operation, Name | Call):
        return True
    name = step.operation.name
    return name in scope.unitaries or name in scope.home.visible or not built_in(name)
