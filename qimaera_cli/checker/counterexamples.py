"""The search for the smallest sizes at which a proof obligation fails.

The solver proposes sizes and the evaluator replays them. Only the evaluator's errors are shown, so a spurious model of
the solver's refutes nothing.
"""

from collections.abc import Iterator, Sequence
from itertools import islice, permutations
from typing import NamedTuple

from ..core import limits
from ..core.arithmetic import Value
from ..core.diagnostic import Diagnostic
from .prover.attempts import Attempt
from .prover.facts import Obligation
from .prover.terms import Formula, all_of, any_of, applied, negation
from .prover.values import Number, SymbolicList, number
from .trials import errors_at

_PROPOSALS = 4  # the most proposals that the solver makes for each obligation
_SMALL_CASES = 60  # the combinations of small sizes that are tried when those come to nothing
_LARGEST_SMALL_SIZE = 16
_PROPOSALS_BUDGET_DIVISOR = 10  # proposals get the limit on work divided by this
_SMALL_CASES_BUDGET_DIVISOR = 200
_LONGEST_LIST = 1000  # elements, in all the list parameters of a proposal
_WIDEST_STEP = 2**40  # the search for the least sizes stops when its step is this wide
_MOST_REQUIREMENTS = 40  # the most requirements that are tried as a suggestion
_HUGE_SIZE = 10**9
_LARGEST_SUM_PER_CASE = 100  # sizes that may sum to more, for each case allowed, are not enumerated


class _Replay(NamedTuple):
    """The errors that the evaluator met at some proposed sizes."""

    sum_of_sizes: int
    errors: list[Diagnostic]


def refutation(attempt: Attempt) -> list[Diagnostic]:
    """The errors that the evaluator meets where the obligations fail. Those at the smallest sizes come first."""
    budget = limits.Budget(divisor=_PROPOSALS_BUDGET_DIVISOR)
    replays: dict[str, _Replay] = {}

    def is_decisive(values: dict[str, Value]) -> bool:
        """Whether there are errors here, or a limit that larger sizes would meet too."""
        key = repr(values)
        if key not in replays:
            errors = errors_at(attempt.goal.defined, values, budget) or []
            replays[key] = _Replay(sum(values[name] for name in attempt.sizes), errors)
        return bool(replays[key].errors)

    decided = [any(map(is_decisive, _proposals(attempt, obligation))) for obligation in attempt.unsettled]
    if not all(decided):
        budget = limits.Budget(divisor=_SMALL_CASES_BUDGET_DIVISOR)
        for sizes in _small_sizes(len(attempt.sizes)):
            case = dict(zip(attempt.sizes, sizes, strict=True))
            if budget.left > 0 and _may_meet_requires(attempt, case):
                is_decisive(case)
    smallest_first = sorted(replays.values(), key=lambda replay: replay.sum_of_sizes)
    return [error for replay in smallest_first for error in replay.errors if error.code != "limit"]


def _may_meet_requires(attempt: Attempt, case: dict[str, int]) -> bool:
    """Whether sizes may meet `requires`. The evaluator sizes each parameter before it looks, so z3 is asked."""
    if not attempt.definition.requires or not any(param.size for param in attempt.definition.params):
        return True
    at_these_sizes = all_of(attempt.sizes[name] == case[name] for name in case)
    return not attempt.solver.is_impossible(at_these_sizes, quickly=True)


def _small_sizes(count: int) -> list[tuple[int, ...]]:
    """Combinations of that many sizes: those with the lowest sums, and then larger ones that are all equal."""
    by_sum = (sizes for total in range(_LARGEST_SMALL_SIZE + 1) for sizes in _summing_to(total, count))
    return [*islice(by_sum, _SMALL_CASES), *((size,) * count for size in range(_LARGEST_SMALL_SIZE + 1))]


def _summing_to(total: int, count: int) -> Iterator[tuple[int, ...]]:
    if count:
        for first in range(total + 1):
            yield from ((first, *rest) for rest in _summing_to(total - first, count - 1))
    elif total == 0:
        yield ()


def _proposals(attempt: Attempt, obligation: Obligation) -> Iterator[dict[str, Value]]:
    """Values of the parameters at which the solver thinks that an obligation fails, smallest first."""
    failure, sizes = obligation.failure, list(attempt.sizes.values())
    for _ in range(_PROPOSALS):
        smallest = _least_by_sum(attempt, failure, sizes)
        if smallest is None:
            return
        at_these_sizes = all_of(size == value for size, value in zip(sizes, smallest, strict=True))
        if values := _parameter_values(attempt, failure & at_these_sizes):
            yield values
        failure = failure & negation(at_these_sizes)


def _least_by_sum(attempt: Attempt, failure: Formula, sizes: Sequence[Formula]) -> list[Value] | None:
    """The sizes with the least sum at which a formula holds, by exponential search and then bisection."""
    solver = attempt.solver
    best = solver.example(failure, sizes)
    low, step = 0, 2
    while best is not None and low < sum(best) and step < _WIDEST_STEP:
        bound = min(low + step, (low + sum(best) - 1) // 2)
        smaller = solver.example(failure & (sum(sizes) <= bound), sizes)
        if smaller is not None:
            best = smaller
        else:
            low = bound + 1
            step *= 8
    return best


def _parameter_values(attempt: Attempt, failure: Formula) -> dict[str, Value] | None:
    """A value for every parameter but the unitaries, at which a formula holds."""
    solver = attempt.solver
    lists = {name: value for name, value in attempt.parameters.items() if isinstance(value, SymbolicList)}
    lengths = solver.example(failure, [symbolic.length for symbolic in lists.values()]) if lists else []
    if lengths is None or sum(abs(int(length)) for length in lengths) > _LONGEST_LIST:
        return None

    # With the lengths fixed, every parameter is a known number of cells.
    cells_of = {name: [value] for name, value in attempt.parameters.items() if isinstance(value, Number)}
    for (name, symbolic), length in zip(lists.items(), lengths, strict=True):
        cells_of[name] = [number(symbolic.at(index)) for index in range(int(length))]
        failure = failure & (symbolic.length == length)
    cells = [cell for group in cells_of.values() for cell in group]
    terms = [cell.value if cell.whole is True else cell.real() for cell in cells]
    integers = [cell.value for cell in cells if cell.whole is True]
    if lists and (least := _least_by_sum(attempt, failure, integers)):
        failure = failure & (sum(integers) == sum(least))
    model = solver.example(failure, terms)
    if model is None:
        return None

    remaining = iter(model)
    values: dict[str, Value] = {}
    for name, group in cells_of.items():
        elements = tuple(next(remaining) if cell.whole is True else float(next(remaining)) for cell in group)
        values[name] = elements if name in lists else elements[0]
    return values


def settling_requirement(attempt: Attempt, obligations: Sequence[Obligation]) -> str | None:
    """A simple condition on the sizes under which the obligations hold, and which some sizes meet."""
    sizes, solver = attempt.sizes, attempt.solver
    candidates = [(f"{name} >= {least}", size >= least) for least in (1, 2, 3, 4) for name, size in sizes.items()]
    for (a, first), (b, second) in permutations(sizes.items(), 2):
        candidates += [(f"{a} <= {b}", first <= second), (f"{a} < {b}", first < second)]
    failure = any_of(obligation.failure for obligation in obligations)
    for name, size in sizes.items():
        # If only small sizes fail, a parity would avoid them by chance alone.
        if not solver.is_impossible(failure & (size > _HUGE_SIZE), quickly=True):
            candidates += [(f"{name} % 2 == {rest}", applied("mod", size, 2) == rest) for rest in (0, 1)]
    for text, holds in candidates[:_MOST_REQUIREMENTS]:
        if solver.is_impossible(failure & holds, quickly=True) and solver.example(holds, []) is not None:
            return text
    return None


def every_case(attempt: Attempt, most: int) -> list[dict[str, int]] | None:
    """Every combination of sizes that `requires` allows, or None if there are more than about `most`."""
    sizes, solver = attempt.sizes, attempt.solver
    if not solver.is_impossible(sum(sizes.values()) > _LARGEST_SUM_PER_CASE * most, quickly=True):
        return None
    cases: list[dict[str, int]] = []
    unseen: Formula = True
    while len(cases) <= most:
        model = solver.example(unseen, list(sizes.values()))
        if model is None:
            break
        cases.append(dict(zip(sizes, map(int, model), strict=True)))
        unseen = unseen & negation(all_of(size == value for size, value in zip(sizes.values(), model, strict=True)))
    return cases if solver.is_impossible(unseen) else None
