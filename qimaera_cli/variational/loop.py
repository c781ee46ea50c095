"""The variational loop that QAOA and VQE share: run the circuit, tell the optimiser, repeat."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from numpy.random import Generator

from ..core.problems import Hamiltonian
from ..simulator.arrays import Array
from ..simulator.backend import Backend
from .ansatz import Ansatz
from .optimisers import Optimiser, Result

Progress: TypeAlias = Callable[
    [int, int | None, str], None
]  # evaluations done, those still to come, and the latest value
Estimator: TypeAlias = Callable[[Backend], tuple[float, float]]  # a sampled expectation, and its standard error


class Settings(NamedTuple):
    optimiser: str | None = None
    iterations: int | None = None
    restarts: int | None = None
    shots: int | None = None
    seed: int | None = None
    progress: Progress | None = None


class Loop:
    """Minimises `sign` times the operator's expectation, which is exact unless there is an `estimator`."""

    def __init__(self, ansatz: Ansatz, operator: Hamiltonian, sign: int, estimator: Estimator | None) -> None:
        self.ansatz, self.operator, self.sign, self.estimator = ansatz, operator, sign, estimator
        self.evaluations = 0
        self._report: Callable[[float], None] = lambda _: None

    def measure(self, x: Array) -> tuple[float, float]:
        state = self.ansatz.state(x)
        value, error = self.estimator(state) if self.estimator else (state.expectation(self.operator), 0.0)
        self._count(value)
        return value, error

    def _count(self, value: float) -> None:
        self.evaluations += 1
        self._report(value)

    def cost(self, x: Array) -> float:
        return self.sign * self.measure(x)[0]

    def cost_and_gradient(self, x: Array) -> tuple[float, Array]:
        value, gradient = self.ansatz.expectation_and_gradient(self.operator, x)
        self._count(value)
        return self.sign * value, self.sign * gradient

    def tune(self, optimiser: Optimiser, starts: Sequence[Array], rng: Generator, progress: Progress | None) -> Result:
        if not self.ansatz.symbols:
            return Result(starts[0], True)
        each = optimiser.evaluations_each
        total = each and each * optimiser.iterations * len(starts)
        if progress:
            self._report = lambda value: progress(1, total and max(0, total - self.evaluations), f"{value:.6f}")
        results = [optimiser.minimise(self, start, optimiser.iterations, rng) for start in starts]
        return results[0] if len(results) == 1 else min(results, key=lambda result: self.cost(result.x))
