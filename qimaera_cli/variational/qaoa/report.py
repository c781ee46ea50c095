"""What `qim qaoa` reports. A figure that is not known is None."""

from typing import NamedTuple

from ...core.unitary import Unitary


class Best(NamedTuple):
    """The best bit string that was sampled, without its slack. Its `value` has no penalties."""

    bits: str
    value: float
    side: list[str | int]  # the nodes whose bit is 1
    variables: dict[str | int, int]
    feasible: bool


class Quality(NamedTuple):
    """How good the outcomes of a state are, or those of guessing."""

    expectation: float | None  # the mean of the cost, with any penalties
    approximation_ratio: float | None  # the mean, from 0 at the worst value or if infeasible, to 1 at the optimum
    probability_of_optimum: float | None
    feasible: float | None  # a probability
    feasible_expectation: float | None  # the mean of the objective over the feasible outcomes


class Depth(NamedTuple):
    """The result with `p` layers."""

    p: int
    expectation: float
    cvar: float | None
    approximation_ratio: float | None
    probability_of_optimum: float | None
    feasible: float | None
    gammas: list[float]
    betas: list[float]


class Histograms(NamedTuple):
    """The probability of each feasible value, in the last state and in a guess. One that is not known is empty."""

    state: dict[float, float]
    guessing: dict[float, float]


class QaoaReport(NamedTuple):
    """The result at the full depth, with its circuit, and the value that was tuned at each evaluation."""

    nodes: tuple[str | int, ...]
    maximised: bool
    expectation: float
    standard_error: float | None
    cvar: float | None
    noiseless_expectation: float | None  # of the same circuit, in a run with noise
    gammas: list[float]
    betas: list[float]
    best: Best | None
    optimum: float | None
    worst: float | None
    ratio: float | None  # the expectation over the optimum, which a constant term moves
    approximation_ratio: float | None
    probability_of_optimum: float | None
    feasible: float | None
    feasible_expectation: float | None
    penalties: dict[str, float]  # the weight of each constraint
    mean_penalty: float | None  # by how much the penalties make the expectation worse
    sample_size: int | None  # the shots from which the probabilities are estimated, unless they are exact
    guessing: Quality
    reachable: int | None  # how many bit strings the mixer reaches, unless it may reach all
    depths: tuple[Depth, ...]
    evaluations: int
    format: str
    optimiser: str | None
    shots: int | None
    total_shots: int
    noisy: bool
    seed: int
    interrupted: bool
    circuit: Unitary
    history: list[float]
    sampled: dict[float, int]  # how often the last sample gave each value
    histograms: Histograms
