"""The interface of a backend: all that a program, QAOA or VQE may ask of a quantum state.

It is the `QuantumOp` of the Qimaera paper. The classes that implement it are the engines.
"""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import NamedTuple, Protocol, Self, TypeAlias, TypeVar, runtime_checkable

from numpy.random import Generator

from ..core.gates import Gate
from ..core.program import Noise
from .arrays import Array

T = TypeVar("T")

FINGERPRINT_UP_TO = 2**14  # amplitudes: a larger state vector costs too much to compare with others

# A slot is a numbered part of a program's branches. The `scheduler` deals the branches among the slots, and each of a
# cluster's workers follows those in some of them. The number is fixed, so that no result depends on how many workers
# there are.
SLOTS = range(16)

# A computation that starts from a state with no qubits, and follows the branches in some of the `SLOTS`.
Job: TypeAlias = Callable[["Backend", range], T]


class Backend(Protocol):
    """A state of qubits, each known by a number. An outcome is an integer, with the first qubit most significant.

    A measurement comes in two halves, so that many shots can share one state: `sample` or `probabilities` says how the
    weight divides among the outcomes, and `measured` gives the state that each outcome goes on with.

    Any method may raise `Outgrown` or `memory.StateTooLarge`, and the job then starts again on another engine.
    """

    # Whether `apply` also takes a gate that is not unitary. The state's norm may then fall, and is to be ignored.
    takes_any_matrix: bool

    @property
    def size(self) -> int:
        """How many numbers the state holds: a measure of its memory, and of the cost of a gate."""

    def new(self, qubits: Sequence[int], outcome: int = 0) -> None:
        """Add qubits in a basis state."""

    def copy(self) -> Self:
        """A state that is the same as this one, and changes apart from it."""

    def apply(self, gates: Iterable[Gate]) -> None:
        """Run gates whose wires are the state's qubits, and whose angles have values.

        An engine that takes long over them tells `progress.meter` as it goes.
        """

    def sample(self, qubits: Sequence[int], shots: int, rng: Generator) -> dict[int, int]:
        """How many of the shots give each outcome, with no randomness but `rng`'s. The state is left as it is."""

    def probabilities(self, qubits: Sequence[int], floor: float) -> dict[int, float]:
        """The probability of each outcome.

        Those no likelier than `floor` may be left out. The state is left as it is.
        """

    def measured(self, qubits: Sequence[int], outcome: int) -> Self:
        """The normalised state of the other qubits, given an outcome. This state is left as it is."""

    def fingerprint(self, qubits: Sequence[int]) -> Hashable | None:
        """A key that is equal only for states that are close, up to a phase. `qubits` orders all of the state's qubits.

        It is None if that would cost too much, and the state is then never merged.
        """

    def merge(self, qubits: Sequence[int], other: Self, other_qubits: Sequence[int], share: float) -> bool:
        """Absorb another state with the same fingerprint, which is numerically equal to this one up to a phase.

        This state becomes their mean, in which the other has the fraction `share` of the weight, so that their tiny
        difference does not build up in a loop. It gives False, and changes nothing, if that would add more error than
        rounding does. Two `Mixed` states need not be close, as their mean is exactly their mixture.
        """


@runtime_checkable
class Stackable(Backend, Protocol):
    """An engine that holds every amplitude. While its states are small, a program keeps many of them in one stack."""

    def as_array(self) -> tuple[Array, list[int]]:
        """A copy of the amplitudes, on this machine, and the qubit of each of their axes."""

    def holding(self, amplitudes: Array, qubits: Sequence[int]) -> Self:
        """Another state on the same engine, whose amplitudes have an axis for each of some qubits."""


@runtime_checkable
class Mixed(Backend, Protocol):
    """An engine that holds a mixed state, and so absorbs a channel. On any other, a channel divides the shots."""

    def apply_noisy(self, steps: Iterable[Gate | Noise]) -> None:
        """As `apply`, with channels among the gates. Each channel counts as one gate for the meter."""

    def dephase(self, qubits: Sequence[int]) -> None:
        """Measure some qubits and keep them, with no record of the outcome."""

    def forget(self, qubits: Sequence[int]) -> None:
        """Trace some qubits out."""


class Outgrown(Exception):
    """The engine cannot hold this state: it is larger than the engine was allowed, or of a kind that it lacks."""


class TruncationRecord:
    """The largest truncation error so far in any branch of a run, in the 2-norm.

    All the branches write to one record.
    """

    largest_error = 0.0


class Cluster(Protocol):
    """Workers on which a job can run."""

    def run(self, options: "Options", max_qubits: int, job: Job[T], is_divisible: bool) -> tuple[list[T], str]:
        """Run a job on a state vector. It gives the result of each part of the job, and the name of the engine."""


class Options(NamedTuple):
    """How to simulate: the flags of `qim simulate` that reach the engines."""

    backend: str = "auto"
    precision: str = "double"
    threads: int | None = None
    max_bond: int | None = None
    cluster: Cluster | None = None
    cutoff: float | None = None


DEFAULTS = Options()
