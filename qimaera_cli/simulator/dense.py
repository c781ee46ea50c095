"""The numpy backend: every amplitude in one array with an axis for each qubit, changed in place through views."""

from collections.abc import Hashable, Iterable, Sequence
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..core.diagnostic import plural
from ..core.gates import Gate, Matrix
from ..core.problems import Hamiltonian
from .memory import require_memory

Array: TypeAlias = NDArray[Any]

PRECISIONS = {"double": np.complex128, "single": np.complex64}
_BITS = (slice(0, 1), slice(1, 2))  # unlike 0 and 1, these leave a view however few axes there are
_WORKING_COPIES = 2.5  # the state, and the most that a gate or a sample needs beside it
_FINGERPRINT_UP_TO = 2**14


class Dense:
    engine = "dense"

    def __init__(self, amplitudes: Array, qubits: Iterable[int]) -> None:
        self.amplitudes = amplitudes
        self.axes = {qubit: axis for axis, qubit in enumerate(qubits)}

    @classmethod
    def empty(cls, precision: str = "double") -> Self:
        return cls(np.ones((), PRECISIONS[precision]), ())

    @property
    def size(self) -> int:
        return self.amplitudes.size

    def copy(self) -> Self:
        return type(self)(self.amplitudes.copy(), self.axes)

    def new(self, qubits: Sequence[int], outcome: int = 0) -> None:
        count = len(self.axes) + len(qubits)
        require_memory(int(_WORKING_COPIES * self.amplitudes.itemsize) << count, f"a state of {plural(count, 'qubit')}")
        grown = np.zeros((self.size, 2 ** len(qubits)), self.amplitudes.dtype)
        grown[:, outcome] = self.amplitudes.reshape(-1)
        self.amplitudes = grown.reshape((2,) * count)
        self.axes.update({qubit: axis for axis, qubit in enumerate(qubits, len(self.axes))})

    def apply(self, gates: Iterable[Gate]) -> None:
        for gate in gates:
            self._multiply(self.blocks(gate), gate.matrix)

    @staticmethod
    def _multiply(blocks: Sequence[Array], matrix: Matrix) -> None:
        mixed = {}
        for index, row in enumerate(matrix):
            if any(entry for column, entry in enumerate(row) if column != index):
                mixed[index] = _combination(row, blocks)
        for index, block in enumerate(blocks):
            if index in mixed:
                block[...] = mixed[index]
            elif matrix[index][index] != 1:
                block *= matrix[index][index]

    def blocks(self, gate: Gate) -> list[Array]:
        """A view for each basis state of the gate's targets, of the part in which its controls hold."""
        index: list[Any] = [slice(None)] * len(self.axes)
        for wire in gate.controls:
            index[self.axes[wire]] = _BITS[wire not in gate.negated]
        views = []
        for state in range(2 ** len(gate.targets)):
            for shift, wire in enumerate(reversed(gate.targets)):
                index[self.axes[wire]] = _BITS[state >> shift & 1]
            views.append(self.amplitudes[(*index, ...)])
        return views

    def _marginal(self, qubits: Sequence[int]) -> Array:
        weights = np.abs(self.amplitudes).astype(np.float64, copy=False)
        weights *= weights
        kept = [self.axes[qubit] for qubit in qubits]
        others = tuple(set(range(len(self.axes))).difference(kept))
        summed = weights.sum(axis=others) if others else weights
        marginal = np.array(summed.transpose(np.argsort(np.argsort(kept))), copy=None, order="C").reshape(-1)
        marginal /= marginal.sum()
        return marginal

    def sample(self, qubits: Sequence[int], shots: int, rng: Generator) -> dict[int, int]:
        counts = rng.multinomial(shots, self._marginal(qubits))
        seen = np.flatnonzero(counts)
        return dict(zip(seen.tolist(), counts[seen].tolist(), strict=True))

    def probabilities(self, qubits: Sequence[int], floor: float) -> dict[int, float]:
        marginal = self._marginal(qubits)
        seen = np.flatnonzero(marginal >= floor)
        require_listing(len(seen), "outcome")
        return dict(zip(seen.tolist(), marginal[seen].tolist(), strict=True))

    def measured(self, qubits: Sequence[int], outcome: int) -> Self:
        index: list[int | slice] = [slice(None)] * len(self.axes)
        for shift, qubit in enumerate(reversed(qubits)):
            index[self.axes[qubit]] = outcome >> shift & 1
        rest = self.amplitudes[(*index, ...)].copy()
        rest /= np.sqrt(_inner(rest, rest).real)
        return type(self)(rest, (qubit for qubit, axis in self.axes.items() if isinstance(index[axis], slice)))

    def fingerprint(self, qubits: Sequence[int]) -> Hashable | None:
        if self.size > _FINGERPRINT_UP_TO:
            return None
        flat = self.amplitudes.transpose([self.axes[qubit] for qubit in qubits]).reshape(-1)
        sizes = np.abs(flat)
        first = np.argmax(sizes > 0.7 * sizes.max())  # not the largest, which rounding picks among equals
        aligned = (flat * (sizes[first] / flat[first])).view(sizes.dtype)
        rounded: Array = np.round(aligned, np.finfo(sizes.dtype).precision - 2) + 0.0
        return rounded.tobytes()

    def overlap(self, other: "Dense") -> complex:
        return _inner(self.amplitudes, other.amplitudes)

    def element(self, gate: Gate, matrix: Matrix, other: "Dense") -> complex:
        """<self| M |other>, for a matrix on the gate's targets that is zero where its controls do not hold."""
        ours, theirs = self.blocks(gate), other.blocks(gate)
        return sum(
            (_inner(block, _combination(row, theirs)) for block, row in zip(ours, matrix, strict=True) if any(row)), 0j
        )

    def times(self, hamiltonian: Hamiltonian) -> Self:
        """The operator times this state, in which qubit k of the operator is qubit k."""
        total = np.zeros_like(self.amplitudes)
        for coefficient, string in hamiltonian.terms:
            factor = np.full((1,) * len(self.axes), coefficient, total.dtype)
            for qubit, letter in string:
                if letter != "X":
                    shape = [2 if axis == self.axes[qubit] else 1 for axis in range(len(self.axes))]
                    factor = factor * np.array((1, -1) if letter == "Z" else (-1j, 1j), total.dtype).reshape(shape)
            flipped = tuple(self.axes[qubit] for qubit, letter in string if letter != "Z")
            total += factor * np.flip(self.amplitudes, flipped)
        return type(self)(total, self.axes)

    def expectation(self, hamiltonian: Hamiltonian) -> float:
        return self.overlap(self.times(hamiltonian)).real


def require_listing(count: int, what: str) -> None:
    """A result that is listed in Python objects takes far more room than its array did."""
    require_memory(400 * count, f"listing {plural(count, what)}")


def _combination(row: Sequence[complex], blocks: Sequence[Array]) -> Array:
    terms = (block * entry for entry, block in zip(row, blocks, strict=True) if entry)
    total = np.asarray(next(terms))
    for term in terms:
        total += term
    return total


def _inner(left: Array, right: Array) -> complex:
    """Not `vdot`, whose rounding depends on the number of threads."""
    return complex(np.sum(left.conj() * right))
