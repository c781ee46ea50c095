"""The classical optimisers: L-BFGS, COBYLA, SPSA and random search.

An optimiser chooses the next parameters from the costs seen so far, as the Qimaera paper's `classicalOptimisation`
does. It sees both in the scaled units of its `Objective`, in which a step of 1 is a fair first step.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ..core.diagnostic import Fault, suggest
from ..simulator.arrays import Array
from .objective import Trial
from .own_optimiser import OwnOptimiser, import_optimiser, run_own_optimiser
from .stopping import Stop

FULL_TOLERANCE = 1e-13  # a gain under this fraction of the cost's scale is close to the rounding of double precision

_LBFGS_MEMORY = 30  # gradients kept, where SciPy keeps 10: they cost far less to keep than to compute
# The evaluations allowed for each iteration: more than a line search takes, so that the iterations are the limit.
_LBFGS_EVALUATIONS = 50
_COBYLA_LAST_RADIUS = 1e-6  # COBYLA stops when its trust region is this small

_SPSA_DECAY = 0.101  # Spall's recommended exponent, by which the perturbation shrinks with each iteration
_SPSA_PERTURBATION = 0.6  # the first, for one parameter: an empirical size, at which slopes show above shot noise
_SPSA_CALIBRATION = 3  # iterations that also estimate the curvature, while x is still close to the start
_SPSA_LEAST_CURVATURE = 1e-9  # this keeps the mean of the curvatures above 0

_UNKNOWN = Fault("usage", "there is no optimiser called `{name}`", "{remedy}")
_NEEDS_GRADIENTS = Fault("usage", "`lbfgs` needs gradients, and `--shots` gives only samples", "use `spsa` or `cobyla`")


class Minimum(NamedTuple):
    x: Array
    stopped: Stop


def _lbfgs(trial: Trial, start: Array, iterations: int, _: Generator, tolerance: float = FULL_TOLERANCE) -> Minimum:
    """SciPy's L-BFGS-B, a quasi-Newton method, with exact gradients."""
    from scipy.optimize import minimize

    first_cost: float | None = None

    def change_and_gradient(x: Array) -> tuple[float, Array]:
        """The change in the cost, and its gradient.

        SciPy's tolerance is relative to the cost, so a constant in the cost must be taken out.
        """
        nonlocal first_cost
        cost, gradient = trial.cost_and_gradient(x)
        if first_cost is None:
            first_cost = cost
        return cost - first_cost, gradient

    options = {
        "maxiter": iterations,
        "maxfun": _LBFGS_EVALUATIONS * iterations,
        "maxcor": _LBFGS_MEMORY,
        "ftol": tolerance,
        "gtol": tolerance**0.5,  # near a minimum, what is left to gain goes as the square of the gradient
    }
    result = minimize(change_and_gradient, start, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
    return Minimum(result.x, "settled" if result.nit < iterations else "iterations")


def _cobyla(trial: Trial, start: Array, iterations: int, _: Generator) -> Minimum:
    """SciPy's COBYLA, Powell's method of linear approximations, which needs no gradients."""
    from scipy.optimize import minimize

    fewest_evaluations = len(start) + 2  # for its first simplex, and one step
    options = {"maxiter": max(iterations, fewest_evaluations), "rhobeg": 1.0}
    result = minimize(trial.cost, start, method="COBYLA", tol=_COBYLA_LAST_RADIUS, options=options)  # type: ignore[call-overload]
    return Minimum(result.x, "settled" if result.success else "iterations")


def _spsa(trial: Trial, start: Array, iterations: int, rng: Generator) -> Minimum:
    """SPSA, simultaneous perturbation stochastic approximation (Spall, IEEE Trans. Automatic Control 37, 1992).

    Two evaluations give the slope along a random direction, however many parameters there are. In place of Spall's
    fixed gains, a step is divided by the norm of the slopes so far, as in AdaGrad, or by the curvature if that is
    larger. The result is the mean of the last third of the points, which has less noise than the last point alone.
    """
    x = start
    start_cost = trial.cost(start)
    points = []
    squared_slopes = 0.0
    curvatures = [_SPSA_LEAST_CURVATURE]
    for iteration in range(1, iterations + 1):
        direction = rng.choice((-1.0, 1.0), len(x))
        perturbation = _SPSA_PERTURBATION / iteration**_SPSA_DECAY / len(x) ** 0.25  # less, if more parameters share it
        above = trial.cost(x + perturbation * direction)
        below = trial.cost(x - perturbation * direction)
        slope = (above - below) / (2 * perturbation)
        squared_slopes += slope**2
        if iteration <= _SPSA_CALIBRATION:
            curvatures.append(abs(above + below - 2 * start_cost) / perturbation**2)
        if squared_slopes:
            x = x - slope * direction / max(np.sqrt(len(x) * squared_slopes), np.mean(curvatures))
        points.append(x)
    last_third = points[-max(1, iterations // 3) :]
    return Minimum(np.mean(last_third, axis=0), "iterations")


def _random_search(trial: Trial, start: Array, iterations: int, rng: Generator) -> Minimum:
    """The Qimaera paper's optimiser: draw the angles at random, and keep the best."""
    points = (rng.uniform(0, 2 * np.pi, len(start)) for _ in range(iterations))
    return Minimum(min(points, key=trial.cost), "iterations")


def _own(function: OwnOptimiser, name: str, trial: Trial, start: Array, _: int, rng: Generator) -> Minimum:
    return Minimum(run_own_optimiser(function, name, trial, start, rng), "returned")


class Optimiser(NamedTuple):
    """A classical optimiser, with what a search needs to know about it."""

    name: str
    minimise: Callable[[Trial, Array, int, Generator], Minimum]
    iterations: int = 0
    is_monotone: bool = False  # it never ends above its start, so it can run again each time that the circuit grows
    is_scaled: bool = True  # if not, it is given the problem's own units, and radians

    @property
    def uses_gradients(self) -> bool:
        return self.name == "lbfgs"

    def stopping_at(self, tolerance: float, max_iterations: int | None) -> "Optimiser":
        """This optimiser, told to stop sooner. Only L-BFGS can be told in these terms, so the others are unchanged."""
        if not self.uses_gradients:
            return self
        iterations = min(self.iterations, max_iterations or self.iterations)
        return self._replace(minimise=partial(_lbfgs, tolerance=tolerance), iterations=iterations)


OPTIMISERS = {
    optimiser.name: optimiser
    for optimiser in (
        Optimiser("lbfgs", _lbfgs, iterations=1000, is_monotone=True),
        Optimiser("cobyla", _cobyla, iterations=2000, is_monotone=True),
        Optimiser("spsa", _spsa, iterations=300),
        Optimiser("random", _random_search, iterations=500, is_scaled=False),
    )
}


def choose_optimiser(choice: str | OwnOptimiser | None, iterations: int | None, sampled: bool) -> Optimiser:
    """The optimiser that the user named or gave. The default is SPSA if costs are `sampled`, or else L-BFGS."""
    if not choice:
        choice = "spsa" if sampled else "lbfgs"
    if not isinstance(choice, str):
        return _own_optimiser(choice, getattr(choice, "__name__", "own"))
    if ":" in choice:
        return _own_optimiser(import_optimiser(choice), choice)
    if choice not in OPTIMISERS:
        otherwise = f"choose from {', '.join(OPTIMISERS)}, or give your own as `module:function`"
        raise _UNKNOWN(name=choice, remedy=suggest(choice, OPTIMISERS, otherwise))
    optimiser = OPTIMISERS[choice]
    if sampled and optimiser.uses_gradients:
        raise _NEEDS_GRADIENTS()
    is_monotone = optimiser.is_monotone and not sampled
    return optimiser._replace(iterations=iterations or optimiser.iterations, is_monotone=is_monotone)


def _own_optimiser(function: OwnOptimiser, name: str) -> Optimiser:
    return Optimiser(name, partial(_own, function, name), is_scaled=False)
