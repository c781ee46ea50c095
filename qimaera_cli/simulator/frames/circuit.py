"""A Clifford program as a straight line of operations, and their text for Stim. Measurements are numbered in order."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias, assert_never

from ...core.channels import ReadoutError
from ...transform.nam import NamGate
from ..engines.stabiliser import stim_instruction
from ..trajectories.channels import PauliChannel
from .parities import Bit, Parity


class Cliffords(NamedTuple):
    gates: Sequence[NamGate]


class Reset(NamedTuple):
    wires: Sequence[int]


class Record(NamedTuple):
    """A measurement of some wires. `readout` has an error for each, or none."""

    wires: Sequence[int]
    readout: Sequence[ReadoutError] = ()


class Coins(NamedTuple):
    """A coin for each of some wires, which have just been measured or reset.

    Such a qubit is unchanged by Z, and a Z there or not is a coin: without noise, all the randomness of the outcome
    comes from coins. To Stim, each is a sweep bit.
    """

    wires: Sequence[int]


class Feedback(NamedTuple):
    """An X or a Z, in the shots in which an odd number of some measurements read 1."""

    pauli: str
    wire: int
    measurements: frozenset[int]


class Errors(NamedTuple):
    """A channel, in the shots in which a condition holds."""

    channel: PauliChannel
    wires: Sequence[int]
    condition: Bit = True


Operation: TypeAlias = Cliffords | Reset | Record | Coins | Feedback | Errors


class CliffordCircuit(NamedTuple):
    """Some operations, and the bits of their outcome."""

    operations: Sequence[Operation]
    qubits: int
    measurements: int
    coins: int
    results: tuple[Bit, ...]

    @property
    def is_noisy(self) -> bool:
        return any(isinstance(step, Errors) or (isinstance(step, Record) and step.readout) for step in self.operations)

    def stim_text(self) -> str:
        """The circuit without its noise, with a detector for each bit of its outcome, last bit first."""
        return "\n".join(self._lines())

    def _lines(self) -> Iterator[str]:
        measurements = coins = 0
        for operation in self.operations:
            match operation:
                case Cliffords(gates):
                    yield from map(stim_instruction, gates)
                case Reset(wires):
                    yield _line("R", wires)
                case Record(wires):
                    yield _line("M", wires)
                    measurements += len(wires)
                case Coins(wires):
                    yield _line("CZ", [f"sweep[{coin}] {wire}" for coin, wire in enumerate(wires, coins)])
                    coins += len(wires)
                case Feedback(pauli, wire, numbers):
                    yield _line(f"C{pauli}", [f"{record} {wire}" for record in _records(numbers, measurements)])
                case Errors():
                    pass
                case _:
                    assert_never(operation)
        for bit in reversed(self.results):
            yield _line("DETECTOR", _records(bit.measurements, measurements) if isinstance(bit, Parity) else [])


def _line(name: str, targets: Iterable[object]) -> str:
    return " ".join([name, *map(str, targets)])


def _records(numbers: Iterable[int], so_far: int) -> list[str]:
    """Stim's names for some measurements, which count back from the latest."""
    return [f"rec[{number - so_far}]" for number in sorted(numbers)]
