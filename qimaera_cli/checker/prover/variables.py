"""The classical variables of a procedure, on symbols."""

from ...core import syntax
from ...core.expression import Expr, Name, Op, root_name
from ...frontend.elaborate.body import bound_inside
from ...frontend.elaborate.real_variables import starts_real, values_given
from . import values
from .linearity import Registers
from .scope import Scope, Variable, new_variable
from .terms import Unprovable
from .values import SymbolicList, Timing, Value, sample


class Variables:
    """The classical variables of one procedure, with the obligations that each keeps its type."""

    def __init__(self, scope: Scope, registers: Registers) -> None:
        self.scope, self.variables, self.registers = scope, scope.variables, registers
        self._values_given = values_given(scope.defined.definition)

    def let(self, step: syntax.Let, depth: int) -> None:
        old = self.variables.get(root_name(step.target) or "")
        wants_bits = (
            old is not None and old.widest == "bit" and isinstance(self._current_value(step.target), SymbolicList)
        )
        value = self.scope.expecting(wants_bits, step.value)
        is_real = False
        if old is None and isinstance(step.target, Name):
            is_real = starts_real(step.target.name, step.value, self._values_given, self._is_real)
        self.assign(step.target, value, depth, is_real)

    def _is_real(self, name: str) -> bool | None:
        return self.variables[name].declared == "real" if name in self.variables else None

    def _current_value(self, target: Expr) -> Value:
        with self.scope.facts.muted():
            return self.scope.evaluate(target)

    def assign(self, target: Expr, value: Value, depth: int, is_real: bool = False) -> None:
        name = root_name(target)
        if name is None or (name not in self.variables and not isinstance(target, Name)):
            raise Unprovable
        if isinstance(target, Name):
            self.registers.release(name)
        if (old := self.variables.get(name)) is None:
            self.variables[name] = Variable(value, "real", "real", depth) if is_real else new_variable(value, depth)
            return
        if old.declared == "bit" and "bit" not in (old.widest, sample(value).most):
            raise Unprovable  # 0 and 1 would become bits at some sizes only
        value = values.conformed(self.scope.facts, value, old.declared, values.length_of(self.scope.evaluate(target)))
        if isinstance(target, Op):
            value = self._with_part(values.sequence(old.value), target, value)
        is_run_time = value.timing == Timing.RUN_TIME or old.depth < depth
        self.variables[name] = old._replace(value=values.made_run_time(value) if is_run_time else value)

    def _with_part(self, whole: SymbolicList, target: Op, part: Value) -> Value:
        """A list with some of its elements replaced."""
        timing = max(whole.timing, part.timing)
        if not timing.is_static:
            both = [values.made_run_time(value) if timing == Timing.RUN_TIME else value for value in (whole, part)]
            return values.filled(whole.length, values.at_run_time(*values.kinds_of(list(map(sample, both))), timing))
        if target.op != "index":
            raise Unprovable
        position = self.scope.integer(target.args[1])
        return SymbolicList(whole.length, lambda k: values.either(k == position, part, whole.at(k)), timing)

    def make_rebound_run_time(self, step: syntax.Step) -> None:
        """Apply rule 4: a value that a nested block rebinds is a run-time value from that block on."""
        for name, _ in bound_inside(step):
            if name in self.variables:
                if isinstance(step, syntax.For) and name in step.names:
                    raise Unprovable
                variable = self.variables[name]
                self.variables[name] = variable._replace(value=values.made_run_time(variable.value))

    def widen(self, start: dict[str, Variable]) -> bool:
        """After a round, widen each variable's kind to hold its value at the start too. True if any grew."""
        grew = False
        for name, before in start.items():
            if self.variables[name] is not before:
                first = sample(before.value)
                least, most = values.kinds_of([first, sample(self.variables[name].value)])
                grew |= (least, most) != (first.least, first.most)
                value = values.filled(values.length_of(before.value), values.at_run_time(least, most))
                self.variables[name] = before._replace(value=value)
        return grew
