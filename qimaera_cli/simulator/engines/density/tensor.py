"""The coordinates of a density matrix as a real tensor, and the running of a plan on it."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ....core.bits import members
from ....transform.blas_threads import one_blas_thread
from ...arrays import Array
from ...memory import require_memory
from ...progress import meter
from ..statevector.blocks import apply_matrices
from ..statevector.fusion import mask_of
from ..statevector.passes import run_passes
from ..statevector.state import PASSES_FROM
from .planning import Segment

_BLAS_THREADS_FROM = 2**13  # numbers: BLAS starts no threads for fewer, and limiting it would cost more than the work
_REMEDY = "take `--shots` on any engine but `density`, or for an `--observable` give `--backend pauli`"


class Tensor(NamedTuple):
    """An array with an axis for each of some wires. It stands for zeros wherever any other wire is 1.

    It never changes, so branches can share it.
    """

    array: Array
    wires: tuple[int, ...]

    @property
    def held(self) -> int:
        return mask_of(self.wires)

    def where(self, bits: Mapping[int, int]) -> "Tensor":
        """A view of the part in which some wires have these values."""
        part = self.array[(*(bits.get(wire, slice(None)) for wire in self.wires), ...)]
        if any(bit and wire not in self.wires for wire, bit in bits.items()):
            part = np.broadcast_to(np.zeros((), part.dtype), part.shape)
        return Tensor(part, tuple([wire for wire in self.wires if wire not in bits]))

    def on(self, wires: Sequence[int]) -> Array:
        """A new array with an axis for each of these wires, in order, where all the others are 0."""
        self.require_room(2 ** len(wires))
        part = self.where({wire: 0 for wire in self.wires if wire not in wires})
        array = np.zeros((2,) * len(wires), self.array.dtype)
        index = tuple([slice(None) if wire in part.wires else 0 for wire in wires])
        array[index] = part.array.transpose([part.wires.index(wire) for wire in wires if wire in part.wires])
        return array

    def after(self, segments: Sequence[Segment], threads: int | None) -> "Tensor":
        """The tensor that a plan leaves. If it would outgrow the memory on the way, it is refused before it starts."""
        sizes = [0, *(segment.size for segment in segments)]
        self.require_room(max(map(sum, pairwise(sizes))))
        tensor = self
        with one_blas_thread() if max(sizes) >= _BLAS_THREADS_FROM else nullcontext():
            for segment in segments:
                if tensor is self or segment.held != tensor.held:
                    tensor = tensor._copy_holding(segment.held)
                tensor = _run_in_place(tensor, segment, threads)
        return tensor

    def _copy_holding(self, held: int) -> "Tensor":
        """New axes go first and the others keep their order, so that the copy is of long rows."""
        wires = (*members(held & ~self.held), *(wire for wire in self.wires if held >> wire & 1))
        return Tensor(self.on(wires), wires)

    def require_room(self, numbers: int) -> None:
        require_memory(numbers * self.array.itemsize, "this density matrix", _REMEDY)


def _run_in_place(tensor: Tensor, segment: Segment, threads: int | None) -> Tensor:
    if not segment.blocks:
        return tensor
    order = list(tensor.wires)
    if len(order) >= PASSES_FROM:
        run_passes(tensor.array.reshape(-1), order, segment.blocks, threads, meter().applied)
    else:
        apply_matrices(tensor.array, {wire: axis for axis, wire in enumerate(order)}, segment.blocks)
        meter().applied(sum(block.gate_count for block in segment.blocks))
    return Tensor(tensor.array, tuple(order))
