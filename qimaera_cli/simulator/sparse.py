"""A state as the list of its basis states that occur, for circuits that are mostly arithmetic."""

from collections.abc import Iterable

import numpy as np

from ..core.gates import Gate
from .dense import Array

_VANISHED = 1e-13  # an amplitude that should have cancelled, and is left by rounding


class Sparse:
    """`bits[wire]` has that wire's value in each basis state."""

    def __init__(self, bits: Array, amplitudes: Array) -> None:
        self.bits, self.amplitudes = bits, amplitudes

    @property
    def size(self) -> int:
        return len(self.amplitudes)

    def is_constant(self, wire: int) -> bool:
        return bool(self.bits[wire].all() or not self.bits[wire].any())

    def apply(self, gates: Iterable[Gate]) -> None:
        for gate in gates:
            active = np.ones(self.size, bool)
            for wire in gate.controls:
                active &= self.bits[wire] != (wire in gate.negated)
            if gate.base == "X":
                self.bits[gate.targets[0]] ^= active
            else:
                self._multiply(gate, active)

    def _multiply(self, gate: Gate, active: Array) -> None:
        matrix, column = np.array(gate.matrix, complex), np.zeros(self.size, np.intp)
        for wire in gate.targets:
            column = 2 * column + self.bits[wire]
        if gate.kind.diagonal:
            self.amplitudes = self.amplitudes * np.where(active, matrix.diagonal()[column], 1)
            return
        bits, amplitudes = [self.bits[:, ~active]], [self.amplitudes[~active]]
        for state, row in enumerate(matrix):
            kept = active & (row[column] != 0)
            bits.append(self.bits[:, kept])
            amplitudes.append((self.amplitudes * row[column])[kept])
            for shift, wire in enumerate(reversed(gate.targets)):
                bits[-1][wire] = state >> shift & 1
        self.bits, self.amplitudes = np.concatenate(bits, axis=1), np.concatenate(amplitudes)
        self.gather()

    def gather(self) -> None:
        """Add up the amplitudes of each basis state."""
        packed = np.ascontiguousarray(np.packbits(self.bits, axis=0).T)
        _, first, group = np.unique(packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True)
        total = np.bincount(group, self.amplitudes.real) + 1j * np.bincount(group, self.amplitudes.imag)
        kept = np.abs(total) > _VANISHED
        self.bits, self.amplitudes = self.bits[:, first[kept]], total[kept]
