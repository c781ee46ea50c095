"""Finds the definitions that a trial cannot prove, because leaving their `real` parameters unknown may hide an error.

A trial runs a definition once, with its reals unknown. That can hide two things, and the prover must then be asked.

- A type. `1 if theta > 0 else 0.5` is then a real, the wider type of its two arms. But at `theta = 1` it is an integer,
  and a variable that starts from it cannot later be given 0.5.
- A known element. All of `[theta, 0]` is then unknown, so nothing checks `log([theta, 0][1])`.
"""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress

from ..core import syntax
from ..core.diagnostic import QimError
from ..core.expression import Call, Comprehension, Expr, Name, Op, root_name, walk
from ..frontend.elaborate.body import bound_inside, targets
from ..frontend.elaborate.modules import Defined
from ..frontend.elaborate.references import values_in


class BlindSpots:
    """The search of one file for blind spots, which remembers the definitions that have none."""

    def __init__(self) -> None:
        self._cleared: set[Defined] = set()  # known to have none, nor to call anything that has

    def may_occur_in(self, defined: Defined) -> bool:
        """Whether a blind spot may occur in a definition, or in one that it may pass its reals to, at any depth."""
        if not any(param.element_type == "real" for param in defined.definition.params):
            return False
        reached = {defined}
        pending = [defined]
        while pending:
            caller = pending.pop()
            steps = [step for step in syntax.nested(caller.definition.steps) if not _is_plain_gate(step)]
            unknown = _unknown_names(caller, steps)
            if not unknown:
                continue
            parts = [part for expr in _expressions(caller.definition, steps) for part in walk(expr)]
            for part in parts:  # outer ones come first
                if isinstance(part, Comprehension) and _mentions(part, unknown):
                    unknown.update(part.names)
            if _rebinds(steps, unknown) or any(_is_choice(part, unknown) for part in parts if isinstance(part, Op)):
                return True
            if any(_may_mix(values, caller, unknown) for values in _lists_read(steps, parts)):
                return True
            callees = set(_callees(caller, parts)) - reached - self._cleared
            reached |= callees
            pending += callees
        self._cleared |= reached
        return False


def _is_plain_gate(step: syntax.Step) -> bool:
    """Whether a step has no arguments and binds nothing, like most of a long file."""
    return isinstance(step, syntax.Apply) and isinstance(step.operation, Name) and not step.outputs


def _mentions(expr: Expr, names: set[str]) -> bool:
    return any(isinstance(part, Name) and part.name in names for part in walk(expr))


def _unknown_names(defined: Defined, steps: list[syntax.Step]) -> set[str]:
    """The names whose values may follow from a real. A `bit` parameter may be given `theta > 0`.

    One pass is enough: a value reaches an earlier step of a loop only by rebinding a name, which counts as a choice.
    """
    if defined.is_qasm:  # where every variable declares its type
        return set()
    names = {param.name for param in defined.definition.params if param.element_type in ("real", "bit")}
    for step in steps:
        if not isinstance(step, syntax.Apply) and any(_mentions(expr, names) for expr in values_in(step)):
            names.update(name for name, _ in bound_inside(step))
            if isinstance(step, syntax.For):
                names.update(step.names)
    return names


def _expressions(definition: syntax.Definition, steps: list[syntax.Step]) -> Iterator[Expr]:
    """The expressions that may hold a real. A wire may not, and a trial reports one that does."""
    yield from (param.default for param in definition.params if param.default)
    if definition.unitary:
        yield definition.unitary.expr
    for step in steps:
        if isinstance(step, syntax.Apply):
            yield step.operation
        else:
            yield from values_in(step)


def _is_choice(expr: Op, unknown: set[str]) -> bool:
    return expr.op == "if" and _mentions(expr.args[0], unknown)


def _lists_read(steps: list[syntax.Step], parts: list[Expr]) -> Iterator[Expr]:
    """The lists that are indexed, or that a loop goes through."""
    yield from (part.args[0] for part in parts if isinstance(part, Op) and part.op == "index")
    yield from (clause.values for part in parts if isinstance(part, Comprehension) for clause in part.clauses)
    yield from (step.values for step in steps if isinstance(step, syntax.For))


def _may_mix(values: Expr, defined: Defined, unknown: set[str]) -> bool:
    """Whether a list may hold known values beside unknown ones. A parameter is unknown as a whole."""
    is_parameter = isinstance(values, Name) and any(param.name == values.name for param in defined.definition.params)
    return not is_parameter and _mentions(values, unknown)


def _rebinds(steps: list[syntax.Step], unknown: set[str]) -> bool:
    """Whether one of those names is bound in two places, of which the first fixes the type that the second must fit."""
    times = Counter(root_name(target) for step in steps for target in targets(step))
    times.update({name for step in steps if isinstance(step, syntax.For) for name in step.names})
    return any(times[name] > 1 for name in unknown)


def _callees(caller: Defined, parts: list[Expr]) -> Iterator[Defined]:
    for name in {part.name for part in parts if isinstance(part, Call)}:
        with suppress(QimError):  # an ambiguous name, which the trial reports
            if callee := caller.home.find(name):
                yield callee
