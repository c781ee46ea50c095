"""A binary problem as a sum of Z terms, and the way back from bit strings to the file's own terms."""

import math
from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from ...core import limits
from ...core.binary_problem import BinaryProblem, Literal, Name, Term, Variable
from ...core.hamiltonian import Hamiltonian
from ...core.pauli import PauliString, PauliSum
from ...simulator.arrays import Array
from ..diagonal_sum import rows_of_bits
from .constraints import integer_constraints
from .feasibility import feasible_point
from .penalties import penalty_terms, penalty_weights, slack_weights

_CANCELLED = 1e-15  # a sum this small beside its largest part is what rounding left of 0
_WORK = "writing this problem as Z terms"
_UNDECIDED = "no feasible point was found before the run, so there may be none"
_RESOLUTION = 1e-11  # of the objective's total weight: values are reported to 12 digits of it
_UNRESOLVED = (
    "a term of size {size:g} is too small beside the objective's total of {total:g}, so values that differ by so "
    "little may be reported as equal, `optimum` among them; state what the largest terms enforce as constraints"
)


class Encoding:
    """A problem on wires: first those of its variables, and then the slack of its constraints.

    `hamiltonian` is the objective, made worse by a penalty for each constraint, and `sign` times it is minimised.
    Its best value is the problem's optimum. The methods that take bit strings ignore the slack.
    If the search `is_confined` to some of the bit strings, the penalties are so large that this holds among any.
    """

    def __init__(self, problem: BinaryProblem, is_confined: bool = False) -> None:
        self.problem, self.format = problem, problem.format
        self.sign = -1 if problem.maximises else 1
        self.variable_wires = problem.wires
        budget = limits.Budget()
        self._constraints = integer_constraints(problem.constraints, budget)
        self.is_constrained = bool(problem.constraints)

        cost = [Term(self.sign * coefficient, literals) for coefficient, literals in problem.objective]
        lowest, self._highest_cost = _range_of(cost)
        point = feasible_point(self._constraints, self.variable_wires)
        self.notes = _resolution_note(cost) + ((_UNDECIDED,) if point is None else ())
        reached = self._highest_cost if point is None or is_confined else float(_values(cost, point)[0])
        weights = penalty_weights(cost, self._constraints, reached - lowest, may_flip=not is_confined)
        self.penalties = dict(zip((constraint.name for constraint in self._constraints), weights, strict=True))

        self.nodes, terms = self._penalised(weights, budget)
        budget.charge(sum(len(literals) * 2 ** len(literals) for _, literals in terms), _WORK)
        self.hamiltonian = Hamiltonian(len(self.nodes), _z_terms(terms), format=problem.format)

    def _penalised(self, weights: Sequence[float], budget: limits.Budget) -> tuple[tuple[Name, ...], list[Term]]:
        """The name of each wire, slack included, and the terms of the objective and of its weighted penalties."""
        nodes = [name for variable in self.problem.variables for name in _wire_names(variable)]
        terms = list(self.problem.objective)
        for constraint, weight in zip(self._constraints, weights, strict=True):
            slack_wires = len(slack_weights(constraint))
            budget.charge((len(constraint.weights) + slack_wires) ** 2, _WORK)
            penalty = penalty_terms(constraint, len(nodes))
            terms += [Term(self.sign * weight * coefficient, literals) for coefficient, literals in penalty]
            nodes += [f"{constraint.name}.slack[{index}]" for index in range(slack_wires)]
        limits.WIRES.check(len(nodes), "this problem with its slack")
        return tuple(nodes), terms

    def variables(self, bits: str) -> dict[Name, int]:
        return {variable.name: variable.value(bits) for variable in self.problem.variables}

    def objective(self, outcomes: Sequence[str]) -> Array:
        return _values(self.problem.objective, rows_of_bits(outcomes, self.variable_wires))

    def feasible(self, outcomes: Sequence[str]) -> Array:
        return np.logical_not(self._violations(outcomes))

    def ranks(self, outcomes: Sequence[str]) -> Array:
        """Numbers that put the best first: feasible outcomes by their objective, then the others by their violation."""
        violations = self._violations(outcomes)
        past_feasible = self._highest_cost + (1 + abs(self._highest_cost)) * violations
        return np.where(violations, past_feasible, self.sign * self.objective(outcomes))

    def every_objective(self) -> Array:
        """The objective at each setting of the variables' wires, in the order of a state's index.

        Each term is a product of a factor on each half of the wires, so the whole table is one matrix product.
        """
        first, second = self._halves()
        middle = self.variable_wires // 2
        by_first_half = defaultdict[tuple[Literal, ...], list[Term]](list, {(): []})
        for coefficient, literals in self.problem.objective:
            count = sum(wire < middle for wire, _ in literals)
            by_first_half[literals[:count]].append(Term(coefficient, literals[count:]))
        left = np.array([_values([Term(1, literals)], first) for literals in by_first_half])
        right = np.array([_values(terms, second) for terms in by_first_half.values()])
        return np.ravel(left.T @ right)

    def every_feasible(self) -> Array:
        """Whether each setting of the variables' wires is feasible, in the order of a state's index."""
        first, second = self._halves()
        feasible = np.ones((len(first), len(second)), bool)
        for constraint in self._constraints:
            down, across = constraint.sums(first)[:, None], constraint.sums(second)
            feasible &= across >= constraint.lower - down
            feasible &= across <= constraint.upper - down
        return feasible.ravel()

    def _halves(self) -> tuple[Array, Array]:
        """Rows of bits for each setting of the first half of the wires, and of the second. The other half is 0."""
        wires = self.variable_wires
        later_wires = wires - wires // 2
        shifts = np.arange(wires)[::-1]
        first, second = np.arange(2 ** (wires // 2)) << later_wires, np.arange(2**later_wires)
        return (first[:, None] >> shifts) & 1, (second[:, None] >> shifts) & 1

    def _violations(self, outcomes: Sequence[str]) -> Array:
        bits = rows_of_bits(outcomes, self.variable_wires)
        return sum((constraint.violations(bits) for constraint in self._constraints), np.zeros(len(bits), int))


def _wire_names(variable: Variable) -> list[Name]:
    count = len(variable.weights)
    return [variable.name] if count == 1 else [f"{variable.name}[{index}]" for index in range(count)]


def _resolution_note(terms: Sequence[Term]) -> tuple[str, ...]:
    total = sum(abs(coefficient) for coefficient, _ in terms)
    size = min((abs(coefficient) for coefficient, literals in terms if coefficient and literals), default=total)
    return (_UNRESOLVED.format(size=size, total=total),) if size < _RESOLUTION * total else ()


def _range_of(terms: Sequence[Term]) -> tuple[float, float]:
    """Bounds on a sum of terms, from below and from above."""
    constant = sum(coefficient for coefficient, literals in terms if not literals)
    others = [coefficient for coefficient, literals in terms if literals]
    return constant + sum(min(each, 0) for each in others), constant + sum(max(each, 0) for each in others)


def _values(terms: Iterable[Term], bits: Array) -> Array:
    """A sum of terms for each row of bits."""
    is_one = np.ascontiguousarray(bits.T, bool)
    holds = (~is_one, is_one)
    values = np.zeros(len(bits))
    for coefficient, literals in terms:
        values += coefficient * np.logical_and.reduce([holds[bit][wire] for wire, bit in literals])
    return values


def _z_terms(terms: Iterable[Term]) -> PauliSum:
    """The same function as an operator: a wire's bit is 0 where (1 + Z) / 2 is 1, and 1 where (1 - Z) / 2 is."""
    parts = defaultdict[tuple[int, ...], list[float]](list)
    for coefficient, literals in terms:
        expanded: list[tuple[tuple[int, ...], float]] = [((), coefficient / 2 ** len(literals))]
        for wire, bit in literals:
            expanded += [((*wires, wire), -part if bit else part) for wires, part in expanded]
        for wires, part in expanded:
            parts[wires].append(part)
    totals = {wires: math.fsum(parts[wires]) for wires in sorted(parts, key=lambda wires: (len(wires), wires))}
    return PauliSum.of(
        (total, PauliString.z_on(wires))
        for wires, total in totals.items()
        if abs(total) > _CANCELLED * max(map(abs, parts[wires]))
    )
