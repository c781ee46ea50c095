"""Variational quantum deflation (Higgott et al., arXiv:1805.08138), by which VQE finds excited states.

With a large enough penalty on its overlap with the states below it, an excited state is the lowest.
"""

from typing import NamedTuple

from ...simulator.arrays import Array
from ...simulator.sectors.operators import Operator

_OVERLAPS_PER_ROTATION = 8  # so many amplitudes of an overlap take as long as rotating one


class Deflated(NamedTuple):
    """An operator plus a penalty on the overlap with each of some states."""

    operator: Operator
    states: Array  # one in each row
    weight: float

    @property
    def work(self) -> int:
        return self.operator.work + self.states.size // _OVERLAPS_PER_ROTATION

    def __matmul__(self, vector: Array) -> Array:
        product: Array = self.operator @ vector + self.weight * (self.states.conj() @ vector) @ self.states
        return product
