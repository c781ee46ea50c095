"""The density matrix: a mixed state, which takes a channel as it takes a gate."""

import math
from collections.abc import Collection, Hashable, Iterable, Sequence
from copy import copy
from typing import Self

import numpy as np
from numpy.random import Generator

from ....core.gates import Gate
from ....core.pauli import PauliString, PauliSum
from ....core.program import Noise
from ....transform.light_cone import backward_light_cone
from ...arrays import PRECISIONS, Array, bits_of, draw_counts, likely_outcomes, signs_of
from ...backend import DEFAULTS, Options, Outgrown
from ..statevector.fusion import FusedGate
from .planning import planned
from .tensor import Tensor
from .transfer import (
    DEPHASE,
    FLIP,
    RESET,
    coherence_wire,
    on_each,
    qubits_on,
    tracing_out,
    transfers,
    value_wire,
    wires_for,
)

_MOST_PENDING = 50_000  # transfer matrices
_ROUNDING = 16  # a probability under this many epsilons of the largest is what rounding leaves of a 0


class Density:
    """A mixed state. It raises `Outgrown` if it would hold more than `most_numbers` at once.

    Steps are put off until something is asked of the state, because the question says which parts of it matter.
    """

    takes_any_matrix = False

    def __init__(self, options: Options = DEFAULTS, most_numbers: float = math.inf) -> None:
        self.threads = options.threads
        self.most_numbers = most_numbers
        self._tensor = Tensor(np.ones((), PRECISIONS[options.precision]).real.copy(), ())
        self._pending: list[FusedGate] = []
        self._dephased: tuple[Sequence[int], Tensor] | None = None  # which the outcomes of one measurement share

    @property
    def size(self) -> int:
        return self._tensor.array.size

    def new(self, qubits: Sequence[int], outcome: int = 0) -> None:
        self._put_off(on_each(FLIP, (qubit for qubit, bit in bits_of(qubits, outcome).items() if bit)))

    def dephase(self, qubits: Sequence[int]) -> None:
        self._put_off(on_each(DEPHASE, qubits))

    def forget(self, qubits: Sequence[int]) -> None:
        self._put_off(on_each(RESET, qubits))

    def copy(self) -> Self:
        self._settle()  # or each copy would repeat the work
        return self._holding(self._tensor)

    def apply(self, gates: Iterable[Gate]) -> None:
        self.apply_noisy(gates)

    def apply_noisy(self, steps: Iterable[Gate | Noise]) -> None:
        for step in steps:
            self._put_off(transfers(step))

    def sample(self, qubits: Sequence[int], shots: int, rng: Generator) -> dict[int, int]:
        return draw_counts(self.marginal(qubits), shots, rng)

    def probabilities(self, qubits: Sequence[int], floor: float) -> dict[int, float]:
        return likely_outcomes(self.marginal(qubits), floor or math.ulp(0))

    def marginal(self, qubits: Sequence[int]) -> Array:
        """The probability of each outcome of some qubits."""
        weights = self._reduced(qubits, coherent=()).on(list(map(value_wire, qubits))).reshape(-1)
        rounding = _ROUNDING * np.finfo(weights.dtype).eps
        is_small = weights < rounding * weights.max()
        are_real = weights.sum(where=is_small) > rounding * weights.sum()  # as rounding errors mostly cancel
        weights[weights < 0 if are_real else is_small] = 0
        return weights.astype(np.float64, copy=False)

    def expectation(self, terms: PauliSum) -> float:
        qubits = {qubit for term in terms for qubit in term.string.wires}
        tensor = self._reduced(qubits, coherent={qubit for term in terms for qubit in term.string.x_wires})
        return sum(coefficient * _trace_with(string, tensor) for coefficient, string in terms)

    def measured(self, qubits: Sequence[int], outcome: int) -> Self:
        if not self._dephased or self._dephased[0] != qubits:
            self._dephased = qubits, self._after([*self._pending, *on_each(DEPHASE, qubits)])
        part = self._dephased[1].where({value_wire(qubit): bit for qubit, bit in bits_of(qubits, outcome).items()})
        array = part.on(part.wires)
        array /= _trace_with(PauliString(), part)
        return self._holding(Tensor(array, part.wires))

    def fingerprint(self, qubits: Sequence[int]) -> Hashable | None:
        """Any two mixed states can merge."""
        return ()

    def merge(self, qubits: Sequence[int], other: Self, other_qubits: Sequence[int], share: float) -> bool:
        self._settle()
        other._settle()
        our_wire = dict(zip(wires_for(other_qubits), wires_for(qubits), strict=True))
        theirs = Tensor(other._tensor.array, tuple(our_wire[wire] for wire in other._tensor.wires))
        wires = tuple(dict.fromkeys(self._tensor.wires + theirs.wires))
        mixture, addend = self._tensor.on(wires), theirs.on(wires)
        mixture *= 1 - share
        addend *= share
        mixture += addend
        self._tensor, self._dephased = Tensor(mixture, wires), None
        return True

    def _put_off(self, matrices: Iterable[FusedGate]) -> None:
        self._pending += matrices
        self._dephased = None
        if len(self._pending) > _MOST_PENDING:
            self._settle()

    def _settle(self) -> None:
        self._tensor, self._pending = self._after(self._pending), []

    def _reduced(self, qubits: Collection[int], coherent: Collection[int]) -> Tensor:
        """The state of some qubits alone, in which only those that are `coherent` keep their X and Y."""
        past = [self._pending[index] for index in backward_light_cone(self._pending, wires_for(qubits))]
        held = {*self._tensor.wires, *(wire for transfer in past for wire in transfer.wires)}
        unseen = (qubit for qubit in qubits if qubit not in coherent and coherence_wire(qubit) in held)
        return self._after([*past, *on_each(DEPHASE, unseen), *tracing_out(held, qubits)])

    def _after(self, matrices: Sequence[FusedGate]) -> Tensor:
        if not matrices:
            return self._tensor
        segments = planned(matrices, self._tensor.held)
        if max(segment.size for segment in segments) > self.most_numbers:
            raise Outgrown
        return self._tensor.after(segments, self.threads)

    def _holding(self, tensor: Tensor) -> Self:
        state = copy(self)
        state._tensor, state._pending, state._dephased = tensor, [], None
        return state


def _trace_with(string: PauliString, tensor: Tensor) -> float:
    """The trace of a Pauli string times a density matrix."""
    bits = dict.fromkeys(map(coherence_wire, qubits_on(tensor.wires)), 0)
    for qubit, letter in string:
        if letter != "Z":
            bits |= {coherence_wire(qubit): 1, value_wire(qubit): int(letter == "Y")}
    part = tensor.where(bits)
    signed = {value_wire(qubit) for qubit in string.z_wires}
    unsigned_axes = tuple(axis for axis, wire in enumerate(part.wires) if wire not in signed)
    sums = part.array.sum(axis=unsigned_axes, dtype=np.float64).reshape(-1)
    return float(sums @ signs_of(np.arange(len(sums)), len(sums) - 1))
