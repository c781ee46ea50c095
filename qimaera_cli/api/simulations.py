"""The reports of `simulate`: one kind for each thing that it can be asked."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple, TypeAlias

from ..simulator import results
from ..simulator.arrays import Array, bit_string
from ..simulator.memory import require_listing
from .reports import Report

if TYPE_CHECKING:
    from ..simulator.branches import Branch as Branch


class _Run(Report):
    """The report of one run. In a sweep, `set` has the value of each parameter that is swept."""

    set: Mapping[str, float] = {}


class Counts(_Run, results.Counts):
    """A sample: the `counts` of the outcomes, whose characters `bits` names."""


class Distribution(_Run, results.Distribution):
    """The `probabilities` of the outcomes. `unresolved` is the probability left in loops that were cut short."""


class _SparseState(NamedTuple):
    qubits: int
    indices: Sequence[int]
    values: Array


class State(_Run, _SparseState):
    """A circuit's final state: the `indices` of the basis states that are not negligible, and their `values`."""

    _not_shown = ("amplitudes",)

    @cached_property
    def amplitudes(self) -> dict[str, complex]:
        """The values by bit string. It is made on first use, as it takes far more memory than the arrays do."""
        require_listing(len(self.indices), "amplitude")
        return dict(zip(map(self.bit_string, self.indices), self.values.tolist(), strict=True))

    def bit_string(self, index: int) -> str:
        return bit_string(int(index), self.qubits)


class _Matrix(NamedTuple):
    matrix: Array


class Matrix(_Run, _Matrix):
    """A circuit's `matrix`, as a numpy array."""


class _Expectation(NamedTuple):
    expectation: float
    format: str
    engine: str
    truncation: float | None
    kept_norm: float | None
    observables: list[str]
    expectations: list[float]
    standard_error: float | None = None
    standard_errors: list[float] | None = None
    shots: int | None = None
    seed: int | None = None


class Expectation(_Run, _Expectation):
    """The `expectations` of some `observables`, with their `standard_errors` if they were estimated from `shots`.

    `expectation`, `standard_error` and `format` are those of the last. With a cutoff, `truncation` bounds the error of
    each, and `kept_norm` is the least share of an observable's 2-norm that was kept.
    """


class _Branches(NamedTuple):
    line: int
    reached: float
    branches: tuple["Branch", ...]
    unresolved: float
    engine: str
    shots: int | None
    seed: int | None


class Branches(_Run, _Branches):
    """The `branches` as each first reaches a `line`. `reached` is the sum of their probabilities.

    With `shots`, a branch's probability is the share of them that took it.
    """


Run: TypeAlias = Counts | Distribution | State | Matrix | Expectation | Branches


class _Sweep(NamedTuple):
    sweep: list[Run]
    seed: int | None


class Sweep(Report, _Sweep):
    """A report for each point of a `sweep`, with its `set`. If they are sampled, their own seeds come from `seed`."""


Simulation: TypeAlias = Run | Sweep
