"""The paper's `classicalOptimisation`: choose the next parameters from the costs seen so far."""

import os
import sys
import traceback
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from functools import partial
from importlib import import_module, invalidate_caches
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.random import Generator

from ..core.diagnostic import Fault, QimError, suggest
from ..simulator.arrays import Array

_UNKNOWN = Fault("usage", "there is no optimiser called `{name}`", "{remedy}")
_NEEDS_GRADIENTS = Fault("usage", "`lbfgs` needs gradients, and `--shots` gives only samples", "use `spsa` or `cobyla`")
_OWN = Fault("usage", "the optimiser `{name}` {problem}", "it must be a `function(evaluate, x0, rng)` that returns x")

OwnOptimiser: TypeAlias = Callable[[Callable[[Any], Any], Array, Generator], Any]


class Costs(Protocol):
    """What an optimiser may ask."""

    def observe(self, x: Array) -> tuple[float, Mapping[str, int] | None]: ...
    def cost(self, x: Array) -> float: ...
    def cost_and_gradient(self, x: Array) -> tuple[float, Array]: ...


class Result(NamedTuple):
    x: Array
    settled: bool  # it stopped because it could do no better, not because its iterations ran out


def _lbfgs(objective: Costs, start: Array, iterations: int, _: Generator, tolerance: float = 1e-13) -> Result:
    from scipy.optimize import minimize

    costs: list[float] = []

    def from_the_first(x: Array) -> tuple[float, Array]:
        """The tolerance is relative, and must not depend on a constant in the cost."""
        cost, gradient = objective.cost_and_gradient(x)
        costs.append(cost)
        return cost - costs[0], gradient

    options = {
        "maxiter": iterations,
        "maxfun": 50 * iterations,
        "maxcor": 30,
        "ftol": tolerance,
        "gtol": tolerance**0.5,
    }
    found = minimize(from_the_first, start, jac=True, method="L-BFGS-B", options=options)  # type: ignore[call-overload]
    return Result(found.x, found.nit < iterations)


def _cobyla(objective: Costs, start: Array, iterations: int, _: Generator) -> Result:
    from scipy.optimize import minimize

    options = {"maxiter": max(iterations, len(start) + 2), "rhobeg": 1.0}
    found = minimize(objective.cost, start, method="COBYLA", tol=1e-6, options=options)  # type: ignore[call-overload]
    return Result(found.x, bool(found.success))


def _spsa(objective: Costs, start: Array, iterations: int, rng: Generator) -> Result:
    """Spall's simultaneous perturbation. Steps are scaled by the slopes seen, and bounded by the curvature."""
    x, base = start, objective.cost(start)
    trail = []
    squares = 0.0
    curvatures = [1e-9]
    for step in range(1, iterations + 1):
        direction = rng.choice((-1.0, 1.0), len(x))
        reach = 0.6 / step**0.101 / len(x) ** 0.25
        above, below = objective.cost(x + reach * direction), objective.cost(x - reach * direction)
        slope = (above - below) / (2 * reach)
        squares += slope**2
        if step <= 3:
            curvatures.append(abs(above + below - 2 * base) / reach**2)
        if squares:
            x = x - slope * direction / max(np.sqrt(len(x) * squares), np.mean(curvatures))
        trail.append(x)
    return Result(np.mean(trail[-max(1, iterations // 3) :], axis=0), False)  # the average has less of the noise


def _random(objective: Costs, start: Array, iterations: int, rng: Generator) -> Result:
    """The paper's own: draw the angles at random, and keep the best."""
    return Result(min((rng.uniform(0, 2 * np.pi, len(start)) for _ in range(iterations)), key=objective.cost), False)


def _own(function: OwnOptimiser, name: str, objective: Costs, start: Array, _: int, rng: Generator) -> Result:
    def checked(x: Any, problem: str) -> Array:
        try:
            if (point := np.array(x, float)).shape == start.shape and np.isfinite(point).all():
                return point
        except (TypeError, ValueError):
            pass
        raise _OWN(name=name, problem=f"{problem} something other than {len(start)} finite numbers")

    def evaluate(x: Any) -> float | tuple[float, Mapping[str, int]]:
        cost, counts = objective.observe(checked(x, "evaluated"))
        return cost if counts is None else (cost, counts)

    return Result(checked(function(evaluate, start.copy(), rng), "returned"), False)


def _named(name: str) -> OwnOptimiser:
    """It is imported here and now, so that a cluster runs the code that this machine has."""
    module, _, attribute = name.rpartition(":")
    with _blaming(name):
        return partial(_guarded, name, getattr(_imported(module), attribute))


def _guarded(name: str, function: OwnOptimiser, *arguments: Any) -> Any:
    with _blaming(name):
        return function(*arguments)


@contextmanager
def _blaming(name: str) -> Iterator[None]:
    try:
        with redirect_stdout(sys.stderr):  # which is kept for the report
            yield
    except (QimError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        frames = [each for each in traceback.extract_tb(error.__traceback__) if each.name == name.rpartition(":")[2]]
        place = "".join(f" at {each.filename}:{each.lineno}" for each in frames[:1])
        raise _OWN(name=name, problem=f"failed{place}: {type(error).__name__}: {error}") from None


def _imported(module: str) -> object:
    """From the working folder or Python's path, or from a file."""
    folder, name = os.path.split(module[:-3]) if module.endswith(".py") else ("", module)
    sys.path.insert(0, folder := os.path.abspath(folder))
    try:
        invalidate_caches()
        return import_module(name)
    finally:
        sys.path.remove(folder)


class Optimiser(NamedTuple):
    """One that `descends` never ends above its start, so it can run again each time that the circuit grows."""

    name: str
    minimise: Callable[[Costs, Array, int, Generator], Result]
    iterations: int = 0
    descends: bool = False
    is_scaled: bool = True  # else it is given the problem's own units, and radians

    def roughly(self, tolerance: float, most_steps: int | None) -> "Optimiser":
        """Only `lbfgs` can be told when to stop in these terms."""
        if self.name != "lbfgs":
            return self
        iterations = min(self.iterations, most_steps or self.iterations)
        return self._replace(minimise=partial(_lbfgs, tolerance=tolerance), iterations=iterations)


OPTIMISERS = {
    each.name: each
    for each in (
        Optimiser("lbfgs", _lbfgs, 1000, descends=True),
        Optimiser("cobyla", _cobyla, 2000, descends=True),
        Optimiser("spsa", _spsa, 300),
        Optimiser("random", _random, 500, is_scaled=False),
    )
}


def choose_optimiser(choice: str | OwnOptimiser | None, iterations: int | None, sampled: bool) -> Optimiser:
    choice = choice or ("spsa" if sampled else "lbfgs")
    if not isinstance(choice, str) or ":" in choice:
        name = choice if isinstance(choice, str) else getattr(choice, "__name__", "own")
        function = _named(choice) if isinstance(choice, str) else choice
        return Optimiser(name, partial(_own, function, name), is_scaled=False)
    if choice not in OPTIMISERS:
        otherwise = f"choose from {', '.join(OPTIMISERS)}, or give your own as `module:function`"
        raise _UNKNOWN(name=choice, remedy=suggest(choice, OPTIMISERS, otherwise))
    if sampled and choice == "lbfgs":
        raise _NEEDS_GRADIENTS()
    chosen = OPTIMISERS[choice]
    return chosen._replace(iterations=iterations or chosen.iterations, descends=chosen.descends and not sampled)
