"""The lowest eigenvalues of an operator that is known only by its products, by ARPACK's Lanczos method.

A Krylov space never shrinks the share of a lower eigenvector against a higher one. So from a random start the method
finds the lowest, whatever its symmetry, which Davidson's method from a good guess does not. One run sees a single
vector of a degenerate level, so each eigenvector has a run of its own, with those before it projected out.
"""

from typing import NamedTuple

import numpy as np

from ..simulator.arrays import Array
from ..simulator.sectors.operators import SectorOperator

LANCZOS_VECTORS = 30  # SciPy keeps 20, with which close levels take far more products

_DENSE_UP_TO = 500  # states: with no more, LAPACK is quicker
_USUAL_PRODUCTS = 100  # for one eigenvector
_OVERRUN = 3  # a solution that has begun may take this many times the work that was allowed
# ARPACK's own work for each product, in amplitudes rotated.
_WORK_PER_STATE = 4
_WORK_PER_CALL = 4000


class Eigenpair(NamedTuple):
    value: float
    vector: Array


class TooCostly(Exception):
    """The work that is allowed does not suffice."""


class Eigensolver:
    """A solver with an allowance of work, which is counted in amplitudes rotated."""

    def __init__(self, allowance: int, residual: float) -> None:
        self.allowance = allowance
        self.residual = residual  # the norm of H v - E v at which E has converged. It bounds the error of E.
        self._spent = 0
        self._rng = np.random.default_rng(0)

    def require_work(self, states: int, count: int, product_cost: int = 0) -> None:
        """Raise `TooCostly` if so many eigenvectors would usually take more than the allowance."""
        if states > _DENSE_UP_TO and count * _USUAL_PRODUCTS * _step_cost(states, product_cost) > self.allowance:
            raise TooCostly

    def lowest(self, operator: SectorOperator, norm: float, count: int) -> list[Eigenpair]:
        """The lowest eigenpairs in ascending order, all converged. `norm` is a bound on the size of any eigenvalue."""
        states = len(operator.diagonal)
        if states <= _DENSE_UP_TO:
            return _lowest_of_matrix(operator.dense(), count)
        self.require_work(states, count, operator.cost)
        pairs: list[Eigenpair] = []
        for _ in range(count):
            pairs.append(self._next_lowest(operator, norm, [pair.vector for pair in pairs]))
        return sorted(pairs, key=lambda pair: pair.value)

    def _next_lowest(self, operator: SectorOperator, norm: float, found: list[Array]) -> Eigenpair:
        """The lowest eigenpair that is orthogonal to those found.

        The spectrum is shifted well below 0, because ARPACK's tolerance is relative to the eigenvalue, and because the
        projection gives the vectors found the eigenvalue 0.
        """
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

        states, shift = len(operator.diagonal), 2 * norm

        def projected(vector: Array) -> Array:
            for other in found:
                vector = vector - np.vdot(other, vector) * other
            return vector

        def product(vector: Array) -> Array:
            self._spend(_step_cost(states, operator.cost + len(found) * states // _WORK_PER_STATE))
            vector = projected(vector)
            return projected(operator @ vector - shift * vector)

        shifted = LinearOperator((states, states), product, dtype=complex if operator.is_complex else float)
        start = self._rng.normal(size=states)
        tolerance = self.residual / (shift + norm)
        try:
            values, vectors = eigsh(shifted, k=1, which="SA", v0=start, ncv=LANCZOS_VECTORS, tol=tolerance)
        except ArpackError:
            raise TooCostly from None
        return Eigenpair(float(values[0]) + shift, vectors[:, 0])

    def _spend(self, work: int) -> None:
        self._spent += work
        if self._spent > _OVERRUN * self.allowance:
            raise TooCostly


def _step_cost(states: int, product_cost: int) -> int:
    return product_cost + _WORK_PER_STATE * states + _WORK_PER_CALL


def _lowest_of_matrix(matrix: Array, count: int) -> list[Eigenpair]:
    from scipy.linalg import eigh

    values, vectors = eigh(matrix, subset_by_index=(0, count - 1))
    return list(map(Eigenpair, values.tolist(), vectors.T))
