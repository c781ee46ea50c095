"""QAOA's search for angles: against many random starts, and from each depth to the next."""

from itertools import pairwise

import numpy as np
from scipy.optimize import minimize

from qimaera_cli.api.problems import load_hamiltonian
from qimaera_cli.variational.qaoa.problem import Problem
from qimaera_cli.variational.qaoa.variant import Variant

from ..helpers import costs
from .harness import Figure, report

QUBITS, LAYERS, STARTS = 13, 3, 50
FAMILIES = (costs.labs, costs.sat, costs.weighted_cut, costs.spin_glass, costs.knapsack)
INITIAL = "1001001001001"


def saved(values, folder):
    (folder / "cost.yaml").write_text(costs.as_terms(values))
    return folder / "cost.yaml"


def best_of_random_starts(problem, rng):
    """Each start has gammas of a random size, from a tenth to ten times the inverse of the cost's deviation."""
    model, deviation = problem.model(LAYERS), problem.state.cost.values.std()
    units = np.repeat([1 / deviation, 0.3], LAYERS)

    def cost(x):
        value, gradient = model.value_and_gradient(x * units)
        return value / deviation, gradient * units / deviation

    starts = [
        rng.uniform(0, 1, 2 * LAYERS) * np.repeat([-(10 ** rng.uniform(-1, 1)), 3], LAYERS) for _ in range(STARTS)
    ]
    return deviation * min(minimize(cost, start, jac=True, method="L-BFGS-B").fun for start in starts)


def against_random_starts(name, path, rng, variant, flags, at_least):
    """1 less qim's loss to the best random start, as a share of that start's way from guessing or to the optimum.

    The shorter way counts. A large penalty makes guessing so bad that any angles gain nearly all that there is.
    """
    found, _ = report("qaoa", "--hamiltonian", path, "-p", LAYERS, *flags)
    problem = Problem(load_hamiltonian(path, "hamiltonian", None), variant=variant)
    peer = best_of_random_starts(problem, rng)
    guess, optimum = found["guessing"]["expectation"], problem.state.cost.values.min() + problem.constant
    share = 1 - (found["expectation"] - peer) / min(guess - peer, peer - optimum)
    detail = f"{found['expectation']:.4f} against {peer:.4f} (guessing {guess:.4f}, optimum {optimum:.4f})"
    detail += f", in {found['evaluations']} evaluations"
    return Figure(f"Score on {name}, where the best of {STARTS} random starts has 1", share, detail, at_least)


def figures(folder):
    rng = np.random.default_rng(0)
    for family in FAMILIES:
        yield against_random_starts(family.__name__, saved(family(QUBITS, rng), folder), rng, Variant(), [], 0.99)
    path, flags = saved(costs.portfolio(QUBITS, rng), folder), ["--mixer", "xy", "--initial", INITIAL]
    yield against_random_starts("a portfolio with the XY mixer", path, rng, Variant("xy", INITIAL), flags, 0.8)
    for qubits in (19, 20):
        path = saved(costs.labs(qubits, rng), folder)
        values = [report("qaoa", "--hamiltonian", path, "-p", layers)[0]["expectation"] for layers in range(1, 7)]
        losses = sum(deeper > shallower for shallower, deeper in pairwise(values))
        detail = ", ".join(f"{value:.2f}" for value in values)
        yield Figure(f"Layers that give less on LABS of {qubits}, up to p = 6", losses, detail, at_most=0)
