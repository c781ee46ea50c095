"""A backend that keeps each qubit out of the state for as long as it is a plain 0 or 1."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Self, TypeVar

from numpy.random import Generator

from ..core.gates import Gate
from .backend import Backend

T = TypeVar("T")


class Lazy:
    """So the idle qubits of a wide device cost nothing."""

    def __init__(self, state: Backend, bits: Mapping[int, int] | None = None) -> None:
        self.state, self.bits, self.engine = state, dict(bits or {}), state.engine

    @property
    def size(self) -> int:
        return self.state.size

    def new(self, qubits: Sequence[int], outcome: int = 0) -> None:
        self.bits.update(zip(qubits, _digits(outcome, len(qubits)), strict=True))

    def copy(self) -> Self:
        return type(self)(self.state.copy(), self.bits)

    def apply(self, gates: Iterable[Gate]) -> None:
        if self.bits:
            gates = list(gates)
            if joining := sorted({wire for gate in gates for wire in gate.wires}.intersection(self.bits)):
                self.state.new(joining, _number(map(self.bits.pop, joining)))
        self.state.apply(gates)

    def _inside(self, qubits: Sequence[int]) -> list[int]:
        return [qubit for qubit in qubits if qubit not in self.bits]

    def _completed(self, qubits: Sequence[int], outcomes: dict[int, T]) -> dict[int, T]:
        count = len(self._inside(qubits))
        if count == len(qubits):
            return outcomes

        def whole(outcome: int) -> int:
            rest = iter(_digits(outcome, count))
            return _number(self.bits[qubit] if qubit in self.bits else next(rest) for qubit in qubits)

        return {whole(outcome): weight for outcome, weight in outcomes.items()}

    def sample(self, qubits: Sequence[int], shots: int, rng: Generator) -> dict[int, int]:
        inside = self._inside(qubits)
        return self._completed(qubits, self.state.sample(inside, shots, rng) if inside else {0: shots})

    def probabilities(self, qubits: Sequence[int], floor: float) -> dict[int, float]:
        inside = self._inside(qubits)
        return self._completed(qubits, self.state.probabilities(inside, floor) if inside else {0: 1.0})

    def measured(self, qubits: Sequence[int], outcome: int) -> Self:
        seen = dict(zip(qubits, _digits(outcome, len(qubits)), strict=True))
        inside = self._inside(qubits)
        state = self.state.measured(inside, _number(map(seen.__getitem__, inside))) if inside else self.state.copy()
        return type(self)(state, {qubit: bit for qubit, bit in self.bits.items() if qubit not in seen})

    def fingerprint(self, qubits: Sequence[int]) -> Hashable | None:
        inner = self.state.fingerprint(self._inside(qubits))
        return inner and (inner, tuple(map(self.bits.get, qubits)))


def _digits(outcome: int, count: int) -> list[int]:
    return list(map(int, format(outcome, f"0{count}b")[:count]))


def _number(digits: Iterable[int]) -> int:
    return int("0" + "".join(map(str, digits)), 2)
