"""One attempt to prove one definition: its proof obligations, and which of them the solver cannot discharge.

A recursion is shown to end by a ranking function: the sum of its sizes, or a lexicographic order of them.
"""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ...core import rules
from ...core.syntax import Declaration
from ...frontend.elaborate.modules import Defined
from . import numbers, values
from .facts import Facts, Obligation, TooLong
from .parameters import Argument, symbolic_argument
from .procedure_body import ProcedureBody
from .scope import Scope
from .solver import Solver
from .terms import Formula, Unprovable, all_of, any_of, negation, text_of
from .unitaries import CallSite, Operations
from .values import Number, SymbolicList, Timing
from .wires import SymbolicUnitary

# A ranking: given the sizes before and after a call, the formula that says that they have fallen.
Order: TypeAlias = Callable[[list[Formula], list[Formula]], Formula]
_BATCH = 25  # obligations that are put to z3 at once
_ENDS = "this recursion ends"


class Goal(NamedTuple):
    """What is to be proved: a definition, with the names of the parameters that are given run-time values."""

    defined: Defined
    run_time: frozenset[str] = frozenset()


class Attempt:
    """The symbolic execution of one goal. Its callees are taken on trust, and listed by `relies_on`.

    `cycle` holds the definitions that this one both calls and is called by, at any depth. `context` is z3's.
    """

    def __init__(self, goal: Goal, cycle: Collection[Defined], context: object) -> None:
        self.goal, self.cycle, self.definition = goal, cycle, goal.defined.definition
        self.facts = Facts(self.definition.span)
        self.operations = Operations(self.facts)
        self.parameters: dict[str, Argument] = {}
        try:
            self._run()
        except (Unprovable, TooLong, RecursionError):
            self.facts.obligations.append(Obligation(True, self.facts.span, "this is valid"))
        self.solver = Solver(self.facts, context)

    def _run(self) -> None:
        facts = self.facts
        scope = self.operations.bound(self.goal.defined, self._symbolic_argument)
        before_requires = len(facts.obligations)
        for requirement in self.definition.requires:
            facts.assume(numbers.truth(facts, values.number(scope.static(requirement.expr))))
        for unmet in facts.obligations[before_requires:]:  # sizes at which a requirement divides by 0 do not meet it
            facts.assume(unmet.claim != numbers.NOT_BY_ZERO or negation(unmet.failure))
        del facts.obligations[before_requires:]
        if self.definition.effectful:
            ProcedureBody(self.operations, scope).prove()
        else:
            self.operations.body(scope)

    def _symbolic_argument(self, param: Declaration, size: Formula, _: Scope) -> Argument:
        """The symbol for a parameter, which is kept for counterexamples and ranking functions."""
        value = symbolic_argument(self.facts, param, size, is_run_time=param.name in self.goal.run_time)
        self.parameters[param.name] = value
        return value

    @property
    def sizes(self) -> dict[str, Formula]:
        return _sizes(self.goal.defined, self.parameters)

    @cached_property
    def unsettled(self) -> list[Obligation]:
        """The obligations that the solver could not discharge."""
        return self._failing(self.facts.obligations) + self._unsettled_termination()

    def _failing(self, obligations: Sequence[Obligation]) -> list[Obligation]:
        """The obligations that may fail. They are asked in batches, which is usually enough, and then one at a time."""
        distinct = list(
            {(text_of(obligation.failure), obligation.span): obligation for obligation in obligations}.values()
        )
        batches = [distinct[start : start + _BATCH] for start in range(0, len(distinct), _BATCH)]
        doubtful = [obligation for batch in batches if not self._all_hold(batch) for obligation in batch]
        return [obligation for obligation in doubtful if not self.solver.is_impossible(obligation.failure)]

    def _all_hold(self, obligations: Sequence[Obligation]) -> bool:
        try:
            return self.solver.is_impossible(any_of(obligation.failure for obligation in obligations), quickly=True)
        except Unprovable:
            return False

    def _repeats(self, call: CallSite) -> bool:
        """Whether a call is a procedure's recursion at the same sizes, which need not be shown to end."""
        if not self.definition.effectful:
            return False
        if len(self.cycle) > 1:
            return not any(_size_parameters(member) for member in self.cycle)
        names = _size_parameters(self.goal.defined)
        return all(_is_same(call.arguments[name], self.parameters[name]) for name in names)

    @cached_property
    def _recursive_calls(self) -> list[CallSite]:
        return [call for call in self.operations.call_sites if call.callee in self.cycle and not self._repeats(call)]

    def _termination_obligations(self, falls: Order) -> list[Obligation]:
        before = list(self.sizes.values())
        obligations = []
        for call in self._recursive_calls:
            after = list(_sizes(call.callee, call.arguments).values())
            obligations.append(Obligation(call.reached & negation(falls(before, after)), call.span, _ENDS))
        return obligations

    def _unsettled_termination(self) -> list[Obligation]:
        """The recursive calls that may not end. Each must lower a size, and one ranking must fall on them all."""
        if self._recursive_calls and not (self.definition.effectful or self.definition.qubits):
            return self._termination_obligations(lambda *_: False)
        if len(self.cycle) > 1:
            return self._failing(self._termination_obligations(lambda before, after: sum(after) <= sum(before)))
        lowers_one = self._termination_obligations(lambda *both: rules.lowers_one(zip(*both, strict=True)))
        if broken := self._failing(lowers_one):
            return broken
        if len(self.sizes) < 2:
            return []
        for order in _orders(len(self.sizes)):
            if not self._failing(self._termination_obligations(order)):
                return []
        return self._termination_obligations(lambda *_: False)[:1]

    def non_decreasing_calls(self) -> list[Defined]:
        """In a mutual recursion, the definitions that may be called without lowering the sum of the sizes."""
        if len(self.cycle) < 2:
            return []
        obligations = self._termination_obligations(lambda before, after: sum(after) < sum(before))
        pairs = zip(self._recursive_calls, obligations, strict=False)
        return [call.callee for call, obligation in pairs if not self.solver.is_impossible(obligation.failure)]

    def relies_on(self) -> Iterator[tuple[Goal, CallSite]]:
        """The goals that must be proved for this proof to hold, each with the call that needs it."""
        for call in self.operations.call_sites:
            given = {
                name: argument for name, argument in call.arguments.items() if not isinstance(argument, SymbolicUnitary)
            }
            run_time = {name for name, argument in given.items() if not argument.timing.is_static}
            if call.callee in self.cycle and self._repeats(call):  # what such a call changes is passed at run time
                sizes = {param.name for param in call.callee.definition.params if param.element_type == "nat"}
                same = {name for name in given if len(self.cycle) == 1 and _is_same(given[name], self.parameters[name])}
                run_time |= given.keys() - sizes - same
            yield Goal(call.callee, frozenset(run_time)), call
            if mixed := {name for name, argument in given.items() if argument.timing == Timing.MIXED}:
                yield Goal(call.callee, frozenset(run_time - mixed)), call


def _sizes(defined: Defined, arguments: Mapping[str, Argument]) -> dict[str, Formula]:
    named = [(param.name, arguments.get(param.name)) for param in defined.definition.params if param.type == "nat"]
    return {name: value.value for name, value in named if isinstance(value, Number)}


def _size_parameters(defined: Defined) -> list[str]:
    """The parameters that a procedure must pass on unchanged, if it calls itself without lowering a size."""
    return [param.name for param in defined.definition.params if param.type in ("nat", "nats", "unitary")]


def _is_same(first: Argument, second: Argument) -> bool:
    if isinstance(first, SymbolicList) and isinstance(second, SymbolicList):
        return first.at is second.at and first.length is second.length
    return first is second


def _orders(count: int) -> Iterator[Order]:
    """The rankings to try on that many sizes: lexicographic with each size first, and then their sum."""

    def lexicographic(positions: Sequence[int]) -> Order:
        return lambda before, after: any_of(
            all_of([*(after[k] <= before[k] for k in positions[:end]), after[positions[end]] < before[positions[end]]])
            for end in range(len(positions))
        )

    for first in range(count):
        yield lexicographic([first, *(k for k in range(count) if k != first)])
    yield lambda before, after: sum(after) < sum(before)
