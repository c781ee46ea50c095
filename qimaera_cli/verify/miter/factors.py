"""A factor: a dense operator from a few wires of the second circuit to as many of the first, perhaps other ones.

It is held as a tensor with an axis for each of those wires, so a gate of either circuit acts on it in the same way.
"""

import math
from collections.abc import Collection, Sequence
from itertools import product
from typing import NamedTuple, TypeAlias

import numpy as np

from ...transform.linalg import Array, polar_unitary, svd

FIRST, SECOND = 0, 1
Leg: TypeAlias = tuple[int, int]  # a side, and a wire of that side's circuit

_LEAST_IMPURITY = 1e-13  # a purity is no more exact than this


class Factor:
    """An operator whose norm is at most 1. It is immutable, and equal only to itself."""

    __slots__ = ("legs", "tensor")

    def __init__(self, legs: Sequence[Leg], tensor: Array) -> None:
        self.legs = tuple(legs)
        self.tensor = tensor.reshape((2,) * len(legs))

    @classmethod
    def identity(cls, rows: Sequence[int], columns: Sequence[int]) -> "Factor":
        return cls(_legs(rows, columns), np.eye(2 ** len(rows), dtype=complex))

    @property
    def width(self) -> int:
        return len(self.legs) // 2

    @property
    def rows(self) -> list[int]:
        """Its wires in the first circuit, in order."""
        return sorted(wire for side, wire in self.legs if side == FIRST)

    @property
    def columns(self) -> list[int]:
        """Its wires in the second circuit, in order."""
        return sorted(wire for side, wire in self.legs if side == SECOND)

    @property
    def matrix(self) -> Array:
        """The lowest wire is the most significant bit of an index."""
        return self._unfolded(_legs(self.rows, self.columns))[0].reshape(2**self.width, -1)

    def inputs(self, zeros: Collection[int]) -> list[int]:
        """The columns of its matrix that have 0 on the wires in `zeros`."""
        mask = sum(1 << place for place, wire in enumerate(reversed(self.columns)) if wire in zeros)
        return [index for index in range(2**self.width) if not index & mask]

    def beside(self, other: "Factor") -> "Factor":
        """The tensor product."""
        return Factor(self.legs + other.legs, np.multiply.outer(self.tensor, other.tensor))

    def applied(self, matrix: Array, legs: Sequence[Leg]) -> "Factor":
        """The factor with a matrix applied to some legs."""
        unfolded, others = self._unfolded(legs)
        return Factor([*legs, *others], matrix @ unfolded)

    def split(self, legs: Sequence[Leg], most_error: float) -> "Split | None":
        """A product of a unitary on these legs and an operator on the others, if one is within the error.

        The legs are rows and then as many columns.
        """
        unfolded, others = self._unfolded(legs)
        size = math.isqrt(len(unfolded))
        gram = unfolded @ unfolded.conj().T
        weights = gram.diagonal().real
        impurity = 1 - np.vdot(gram, gram).real / weights.sum() ** 2  # about twice the mean square of the error
        if impurity > 4 * most_error**2 + _LEAST_IMPURITY:
            return None
        unitary = polar_unitary((gram @ gram[:, weights.argmax()]).reshape(size, size)).ravel()
        rest = unitary.conj() @ unfolded / size  # a partial trace, which does not raise the norm
        dropped = unfolded - np.outer(unitary, rest)
        if np.linalg.norm(dropped) > most_error * 2 ** (self.width / 2):  # then the operator norm is too large as well
            return None
        error = Factor([*legs, *others], dropped).norm_bound()
        return Split(Factor(legs, unitary), Factor(others, rest), error) if error <= most_error else None

    def split_at(self, leg: Leg, most_error: float) -> "Split | None":
        """The split that takes off this wire, with whichever wire of the other circuit allows it."""
        for other in self.legs:
            if other[0] != leg[0] and (split := self.split(sorted([leg, other]), most_error)):
                return split
        return None

    def norm_bound(self) -> float:
        """A bound on the operator norm. The Frobenius norm is cheaper, and serves where it is mere rounding."""
        frobenius = float(np.linalg.norm(self.tensor))
        return frobenius if frobenius < 1e-14 else float(svd(self.matrix)[1][0])

    def _unfolded(self, legs: Sequence[Leg]) -> tuple[Array, list[Leg]]:
        """The tensor as a matrix whose rows these legs number, and the legs that number its columns."""
        others = [leg for leg in self.legs if leg not in legs]
        axes = [self.legs.index(leg) for leg in (*legs, *others)]
        return self.tensor.transpose(axes).reshape(2 ** len(legs), -1), others


class Split(NamedTuple):
    """Two factors, whose product is within `error` of the one that they replace, in the operator norm."""

    part: Factor
    rest: Factor
    error: float


def _legs(rows: Sequence[int], columns: Sequence[int]) -> list[Leg]:
    return [*product([FIRST], rows), *product([SECOND], columns)]
