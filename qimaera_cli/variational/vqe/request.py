"""What the user asks of VQE: the ansatz, the states that are wanted, and any earlier run to start from."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

from ...core.diagnostic import Fault
from ...core.unitary import Unitary

OTHER_START = Fault(
    "usage",
    "the report of `--start` does not fit this run: {reason}",
    "give the same kind of problem and the `--ansatz` of that run, and no other `--electrons` or `--multiplicity`",
)


class OwnAnsatz(NamedTuple):
    """The user's own ansatz: a circuit, with its free parameters in the order in which a report lists them."""

    name: str
    circuit: Unitary
    symbols: Sequence[Hashable]


class EarlierRun(NamedTuple):
    """The parts of an earlier run's report from which a new run starts."""

    parameters: Sequence[float]
    ansatz: str | None = None
    reference: str | None = None
    operators: Sequence[str] | None = None
    electrons: int | None = None
    multiplicity: int | None = None


class Request(NamedTuple):
    """What the user asks of VQE. None leaves a choice to the file, or else to the search."""

    ansatz: str | OwnAnsatz = "auto"
    electrons: int | None = None
    multiplicity: int | None = None
    states: int = 1
    gradient_tolerance: float | None = None
    max_parameters: int | None = None
    start: EarlierRun | None = None

    @property
    def asks_to_grow(self) -> bool:
        """Whether it says where an ansatz should stop growing."""
        return self.gradient_tolerance is not None or self.max_parameters is not None
