"""The paper's `classicalOptimisation`: choose the next parameters from the costs seen so far."""

from collections.abc import Callable
from typing import NamedTuple, Protocol

import numpy as np
from numpy.random import Generator

from ..core.diagnostic import Fault, suggest
from ..simulator.arrays import Array

_UNKNOWN = Fault("usage", "there is no optimiser called `{name}`", "{remedy}")
_NEEDS_GRADIENTS = Fault("usage", "`lbfgs` needs gradients, and `--shots` gives only samples", "use `spsa` or `cobyla`")


class Objective(Protocol):
    def cost(self, x: Array) -> float: ...
    def cost_and_gradient(self, x: Array) -> tuple[float, Array]: ...


class Result(NamedTuple):
    x: Array
    settled: bool  # it stopped because it could do no better, not because its iterations ran out


def _lbfgs(objective: Objective, start: Array, iterations: int, _: Generator) -> Result:
    from scipy.optimize import minimize

    options = {"maxiter": iterations, "ftol": 1e-13, "gtol": 1e-7}
    found = minimize(objective.cost_and_gradient, start, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
    return Result(found.x, found.nit < iterations)


def _cobyla(objective: Objective, start: Array, iterations: int, _: Generator) -> Result:
    from scipy.optimize import minimize

    options = {"maxiter": max(iterations, len(start) + 2), "rhobeg": 0.3}
    found = minimize(objective.cost, start, method="COBYLA", tol=1e-6, options=options)  # type: ignore[call-overload]
    return Result(found.x, bool(found.success))


def _spsa(objective: Objective, start: Array, iterations: int, rng: Generator) -> Result:
    """Spall's simultaneous perturbation. Steps are scaled by the slopes seen, so costs may be in any unit."""
    x, trail, squares = start, [], 0.0
    for step in range(1, iterations + 1):
        direction, reach = rng.choice((-1.0, 1.0), len(x)), 0.2 / step**0.101
        slope = (objective.cost(x + reach * direction) - objective.cost(x - reach * direction)) / (2 * reach)
        squares += slope**2
        if squares:
            x = x - 0.3 / np.sqrt(len(x) * squares) * slope * direction
        trail.append(x)
    return Result(np.mean(trail[-max(1, iterations // 5) :], axis=0), False)  # the average has less of the noise


def _random(objective: Objective, start: Array, iterations: int, rng: Generator) -> Result:
    """The paper's own: draw the angles at random, and keep the best."""
    return Result(min((rng.uniform(0, 2 * np.pi, len(start)) for _ in range(iterations)), key=objective.cost), False)


class Optimiser(NamedTuple):
    name: str
    minimise: Callable[[Objective, Array, int, Generator], Result]
    iterations: int
    evaluations_each: int | None  # for each iteration, where that is known beforehand


OPTIMISERS = {
    each.name: each
    for each in (
        Optimiser("lbfgs", _lbfgs, 1000, None),
        Optimiser("cobyla", _cobyla, 2000, None),
        Optimiser("spsa", _spsa, 300, 2),
        Optimiser("random", _random, 500, 1),
    )
}


def choose_optimiser(name: str | None, iterations: int | None, sampled: bool) -> Optimiser:
    name = name or ("spsa" if sampled else "lbfgs")
    if name not in OPTIMISERS:
        raise _UNKNOWN(name=name, remedy=suggest(name, OPTIMISERS, "choose from " + ", ".join(OPTIMISERS)))
    if sampled and name == "lbfgs":
        raise _NEEDS_GRADIENTS()
    return OPTIMISERS[name]._replace(iterations=iterations or OPTIMISERS[name].iterations)
