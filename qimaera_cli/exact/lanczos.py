"""The lowest eigenvalues of an operator that is known only by its products, by ARPACK's Lanczos method.

A Krylov space never shrinks the share of a lower eigenvector against a higher one. So from a random start the method
finds the lowest, whatever its symmetry, which Davidson's method from a good guess does not. One run sees a single
vector of a degenerate level, so each eigenvector has a run of its own, with those before it projected out.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import islice, repeat
from operator import attrgetter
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
    block: int  # the index of the block whose vector it is


_VALUE = attrgetter("value")


class TooCostly(Exception):
    """The work that is allowed does not suffice."""


class Eigensolver:
    """A solver with a budget of work, which is counted in amplitudes rotated."""

    def __init__(self, budget: int, residual: float) -> None:
        self.budget = budget
        self.residual = residual  # the norm of H v - E v at which E has converged. It bounds the error of E.
        self._spent = 0
        self._rng = np.random.default_rng(0)

    def require_room(self, states: int) -> None:
        """Raise `TooCostly` if so many states are too many for any operator."""
        if states > _DENSE_UP_TO and _USUAL_PRODUCTS * _WORK_PER_STATE * states > self.budget:
            raise TooCostly

    def lowest(self, blocks: Sequence[SectorOperator], norm: float, count: int) -> list[Eigenpair]:
        """The lowest eigenpairs of a block diagonal operator, in ascending order and all converged.

        `norm` is a bound on the size of any eigenvalue. A block is solved further only when its last pair was taken.
        """
        per_step = [_work_per_step(block) for block in blocks if len(block.diagonal) > _DENSE_UP_TO]
        if per_step and _USUAL_PRODUCTS * (sum(per_step) + (count - 1) * max(per_step)) > self.budget:
            raise TooCostly
        ascending = [self._ascending(index, block, norm, count) for index, block in enumerate(blocks)]
        pairs = islice(heapq.merge(*ascending, key=_VALUE), count)
        return sorted(pairs, key=_VALUE)  # as rounding may swap those of a degenerate level

    def _ascending(self, index: int, block: SectorOperator, norm: float, count: int) -> Iterator[Eigenpair]:
        from scipy.linalg import eigh

        states = len(block.diagonal)
        count = min(count, states)
        if states <= _DENSE_UP_TO:
            values, vectors = eigh(block.dense(), subset_by_index=(0, count - 1))
            yield from map(Eigenpair, values.tolist(), vectors.T, repeat(index))
            return
        found: list[Array] = []
        for _ in range(count):
            value, vector = self._next_lowest(block, norm, found)
            found.append(vector)
            yield Eigenpair(value, vector, index)

    def _next_lowest(self, operator: SectorOperator, norm: float, found: list[Array]) -> tuple[float, Array]:
        """The lowest eigenpair that is orthogonal to those found.

        The spectrum is shifted well below 0, because ARPACK's tolerance is relative to the eigenvalue, and because the
        projection gives the vectors found the eigenvalue 0.
        """
        from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

        states, shift = len(operator.diagonal), 2 * norm
        work = _work_per_step(operator) + len(found) * states

        def projected(vector: Array) -> Array:
            for other in found:
                vector = vector - np.vdot(other, vector) * other
            return vector

        def product(vector: Array) -> Array:
            self._spend(work)
            vector = projected(vector)
            return projected(operator @ vector - shift * vector)

        shifted = LinearOperator((states, states), product, dtype=complex if operator.is_complex else float)
        start = self._rng.normal(size=states)
        tolerance = self.residual / (shift + norm)
        try:
            values, vectors = eigsh(shifted, k=1, which="SA", v0=start, ncv=LANCZOS_VECTORS, tol=tolerance)
        except ArpackError:
            raise TooCostly from None
        return float(values[0]) + shift, vectors[:, 0]

    def _spend(self, work: int) -> None:
        self._spent += work
        if self._spent > _OVERRUN * self.budget:
            raise TooCostly


def _work_per_step(operator: SectorOperator) -> int:
    return operator.work + _WORK_PER_STATE * len(operator.diagonal) + _WORK_PER_CALL
