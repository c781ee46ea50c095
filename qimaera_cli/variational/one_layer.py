"""QAOA at p = 1 with no state at all."""

import math

import numpy as np

from ..simulator.arrays import Array
from ..simulator.memory import require_memory
from .ising import Terms


class OneLayer:
    """The closed form for fields and couplings, of Ozaeta, van Dam and McMahon (arXiv:2012.03421).

    Each product of cosines in it runs over one row of a sparse matrix.
    """

    def __init__(self, qubits: int, terms: Terms) -> None:
        from scipy.sparse import coo_array, vstack

        # A field is a coupling to one more qubit, which no gate turns.
        weights = np.array([weight for weight, _ in terms])
        first, second = np.array([(*wires, qubits)[:2] for _, wires in terms], int).reshape(-1, 2).T
        rows, shape = np.arange(len(terms)), (len(terms), qubits + 1)
        couplings = coo_array((weights, (first, second)), (qubits + 1,) * 2).tocsr()
        couplings = couplings + couplings.T
        self.weights, self.is_pair = weights, second < qubits
        degrees = np.diff(couplings.indptr)
        require_memory(200 * int(degrees[first].sum() + degrees[second] @ self.is_pair), "this graph")
        one = couplings[first] - coo_array((weights, (rows, second)), shape)
        pairs = coo_array((self.is_pair * 1.0, (rows, second)), shape).tocsr()
        other = pairs @ couplings - coo_array((weights * self.is_pair, (rows, first)), shape)
        angles = vstack([one, other, one + other, one - other], format="csr")
        self.levels, places = np.unique(np.abs(angles.data), return_inverse=True)
        self.counts = type(couplings)((np.ones(len(places)), places, angles.indptr), (4 * len(terms), len(self.levels)))
        self.counts.sum_duplicates()
        self._latest = math.nan, np.zeros((3, 2))

    def value(self, x: Array) -> float:
        return self.value_and_gradient(x)[0]

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        gamma, beta = x
        if gamma != self._latest[0]:  # the work is all in gamma, and a grid tries several betas with each
            self._latest = gamma, self._parts(gamma)
        parts = self._latest[1]
        of_beta = np.array([np.sin(2 * beta), np.sin(4 * beta) / 2, np.sin(2 * beta) ** 2 / 2])
        slope_of_beta = np.array([2 * np.cos(2 * beta), 2 * np.cos(4 * beta), np.sin(4 * beta)])
        return float(of_beta @ parts[:, 0]), np.array([of_beta @ parts[:, 1], slope_of_beta @ parts[:, 0]])

    def _parts(self, gamma: float) -> Array:
        """What multiplies each of the three functions of beta, with its derivative in gamma."""
        weights, is_pair = self.weights, self.is_pair
        turns = 2 * gamma * self.levels
        cosines = np.cos(turns)
        products = np.exp(self.counts @ np.log(np.abs(cosines))) * (
            1 - 2 * ((self.counts @ (cosines < 0)).astype(int) & 1)
        )
        slopes = products * (self.counts @ (-2 * self.levels * np.tan(turns)))
        one, other, added, taken = np.stack([products, slopes]).reshape(2, 4, -1).transpose(1, 0, 2)
        ends = one + other * is_pair
        direct = np.sin(2 * gamma * weights) * ends
        direct[1] += 2 * weights * np.cos(2 * gamma * weights) * ends[0]
        parts: Array = np.stack([direct * ~is_pair, direct * is_pair, (taken - added) * is_pair]) @ weights
        return parts
