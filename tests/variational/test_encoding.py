"""Binary problems as Z terms, held to brute force."""

import math
import random
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from qimaera_cli import QimError
from qimaera_cli.core.binary_problem import BinaryProblem, Constraint, Term, Variable, spanning_weights
from qimaera_cli.variational.qaoa.encoding import Encoding


def problem_of(wires, objective=(), constraints=(), maximises=False):
    variables = tuple(Variable.bit(f"x{wire}", wire) for wire in range(wires))
    return BinaryProblem(variables, tuple(objective), tuple(constraints), maximises)


def linear(*weights, lower=-math.inf, upper=math.inf):
    return Constraint("c", tuple(enumerate(weights)), lower, upper)


def diagonal(hamiltonian):
    spins = np.array(list(product((1, -1), repeat=hamiltonian.qubits)))
    values = np.zeros(len(spins))
    for coefficient, string in hamiltonian.terms:
        values += coefficient * spins[:, list(string.wires)].prod(axis=1)
    return values


def random_problem(rng):
    wires = rng.randint(1, 5)
    objective = []
    for _ in range(rng.randint(0, 7)):
        chosen = sorted(rng.sample(range(wires), rng.randint(0, min(3, wires))))
        objective.append(Term(rng.randint(-40, 40) / 10, tuple((wire, rng.randint(0, 1)) for wire in chosen)))
    constraints = []
    for index in range(rng.randint(1, 3)):
        sizes = rng.choice([[1], [1, -1], [1, 2, 3, 5], [0.1, 0.2, -0.3, 1.25, 0.007]])
        weights = [(wire, rng.choice(sizes)) for wire in rng.sample(range(wires), rng.randint(1, wires))]
        low, high = sorted(round(sum(weight for _, weight in weights if rng.random() < 0.5), 3) for _ in range(2))
        bounds = rng.choice([(low, math.inf), (-math.inf, high), (-math.inf, low), (low, high), (low, low)])
        constraints.append(Constraint(f"c{index}", tuple(weights), *bounds))
    return problem_of(wires, objective, constraints, rng.random() < 0.5)


def meets(constraint, point):
    total = float(sum(Fraction(str(weight)) * point[wire] for wire, weight in constraint.weights))
    return constraint.lower <= total <= constraint.upper


def test_random_programs_keep_their_optimum_and_no_infeasible_point_reaches_it():
    rng, refused = random.Random(1), 0
    for _ in range(200):
        problem = random_problem(rng)
        points = list(product((0, 1), repeat=problem.wires))
        feasible = np.array([all(meets(constraint, point) for constraint in problem.constraints) for point in points])
        if not feasible.any():
            refused += 1
            with pytest.raises(QimError, match="no point is feasible"):
                Encoding(problem)
            continue
        values = np.array(
            [sum(c for c, literals in problem.objective if all(x[w] == b for w, b in literals)) for x in points]
        )
        encoding, outcomes = Encoding(problem), ["".join(map(str, point)) for point in points]
        assert encoding.every_feasible().tolist() == encoding.feasible(outcomes).tolist() == feasible.tolist()
        assert np.allclose(encoding.every_objective(), values) and np.allclose(encoding.objective(outcomes), values)
        costs = encoding.sign * values
        at_best_slack = (encoding.sign * diagonal(encoding.hamiltonian)).reshape(len(points), -1).min(axis=1)
        assert np.allclose(at_best_slack[feasible], costs[feasible])
        assert (at_best_slack[~feasible] > costs[feasible].min() + 0.01).all()
        ranks = encoding.ranks(outcomes)
        assert np.allclose(ranks[feasible], costs[feasible]) and (ranks[~feasible] > ranks[feasible].max()).all()
    assert 0 < refused < 50


@pytest.mark.parametrize("most", range(20))
def test_slack_spans_exactly_its_range(most):
    weights = spanning_weights(most)
    assert {sum(chosen) for chosen in product(*[(0, weight) for weight in weights])} == set(range(most + 1))
    assert len(weights) == most.bit_length()


@pytest.mark.parametrize(
    ("constraint", "slack"),
    [
        (linear(1, 1, 1, 1, upper=1), 0),
        (linear(1, -1, upper=0), 0),
        (linear(1, 1, 1, 1, lower=1), 0),
        (linear(3, 1, 2, 5, lower=5, upper=5), 0),
        (linear(3, 1, 2, 5, upper=11), 0),
        (linear(100, 101, 102, upper=150), 0),
        (linear(math.pi, math.e, math.sqrt(2), upper=4.2), 2),
        (linear(*[1] * 8, upper=3), 1),
        (linear(*[1] * 8, lower=1), 2),
    ],
)
def test_a_constraint_takes_few_slack_wires(constraint, slack):
    wires = len(constraint.weights)
    assert Encoding(problem_of(wires, [], [constraint])).hamiltonian.qubits == wires + slack


def test_the_penalty_of_an_independent_set_does_not_grow_with_the_graph():
    edges = [Constraint(f"e{wire}", ((wire, 1), (wire + 1, 1)), upper=1) for wire in range(39)]
    sizes = [Term(1, ((wire, 1),)) for wire in range(40)]
    assert max(Encoding(problem_of(40, sizes, edges, maximises=True)).penalties.values()) <= 2


def test_a_confined_search_has_a_feasible_best_among_any_strings():
    rng = random.Random(2)
    for _ in range(20):
        objective = [Term(rng.uniform(-3, 3), ((wire, 1),)) for wire in range(5)]
        encoding = Encoding(problem_of(5, objective, [linear(1, 1, upper=1)]), is_confined=True)
        costs, feasible = diagonal(encoding.hamiltonian), encoding.every_feasible()
        assert costs[~feasible].min() > costs[feasible].max()


def test_a_third_as_a_float_prints_it_is_a_third():
    thirds = linear(*[0.333333333333] * 3, lower=1, upper=1)
    assert Encoding(problem_of(3, [], [thirds])).feasible(["111", "110"]).tolist() == [True, False]


def test_a_long_constraint_with_too_many_digits_is_refused():
    with pytest.raises(QimError, match="too many digits"):
        Encoding(problem_of(20, [], [linear(*(math.sqrt(k + 2) for k in range(20)), upper=30)]))
