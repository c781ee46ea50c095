"""`simulate`, and its short forms `probabilities`, `matrix` and `expectation`."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from typing import TYPE_CHECKING, Literal, NamedTuple, cast, get_args

import numpy as np

from ...core.diagnostic import QimError
from ...core.program import free_symbols
from ...core.progress import Progress
from ...simulator import results
from ...simulator.arrays import Array
from ...simulator.backend import Options
from ...simulator.memory import require_listing
from ...simulator.progress import metering
from ..arguments import (
    MOST_SHOTS,
    USAGE,
    Path,
    bad_argument,
    choice,
    optional_integer,
    optional_path,
    optional_text,
    real,
    switches,
)
from ..circuits import Circuit, Reloadable, load_circuit, unitary_of
from ..loading import Loaded
from ..running import job, listener, without_repeats
from ..scheduler import workers_at
from ..settings import Settings, checked_settings
from ..simulations import Counts, Distribution, Matrix, Run, Simulation, State, Sweep

if TYPE_CHECKING:  # most runs need neither
    from ...core.noise_model import NoiseModel
    from ..observables import Observable

Precision = Literal["double", "single"]
EngineName = Literal["auto", "dense", "sparse", "mps", "stim", "aer", "density", "pauli"]
MOST_THREADS = 1024

_DEFAULT_SHOTS = 1024
_WIDEST_COUNTED = 50  # qubits: a wider matrix is refused with this one's size, which can still be printed


class _Question(NamedTuple):
    """What is asked of each run. `shots` is None if nothing is sampled."""

    shots: int | None
    state: bool
    matrix: bool
    at: int | None
    observables: "list[Observable] | None"
    noise: "NoiseModel | None"
    input: str | None


@job
def simulate(
    body: Circuit,
    *,
    shots: int | None = None,
    exact: bool = False,
    state: bool = False,
    matrix: bool = False,
    observable: object = None,
    at: int | None = None,
    sweep: object = None,
    plot: Path | None = None,
    noise: object = None,
    input: str | None = None,
    precision: Precision = "double",
    backend: EngineName = "auto",
    threads: int | None = None,
    max_bond: int | None = None,
    cutoff: float | None = None,
    format: str | None = None,
    seed: int | None = None,
    scheduler: str | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> Simulation:
    """Run a circuit or a program, as `qim simulate` does.

    By default the report has the `counts` of 1024 shots. `exact` gives `probabilities` instead, `state` gives
    `amplitudes`, and `matrix` gives `matrix`. An operator or a list of them as `observable` gives `expectations`, and a
    line of the file as `at` gives `branches`. `sweep` is a range such as `"theta=0:pi:21"`, or a mapping from names to
    values, and gives a report for each. `input` is the starting state, as bits with wire 0 first. `noise` is a noise
    model, as a path or a mapping. `format` is the flag `--from`.

    >>> qim.simulate(qim.gate("CNOT"), input="10", shots=100).counts
    {'11': 100}
    >>> qim.simulate(qim.gate("Y"), state=True).amplitudes
    {'1': 1j}
    >>> qim.simulate(qim.gate("X"), observable=["Z0", "X0"]).expectations
    [-1.0, 0.0]
    """
    switches(exact=exact, state=state, matrix=matrix)
    shots = optional_integer(shots, "shots", 1, MOST_SHOTS)
    seed = optional_integer(seed, "seed", 0)
    at = optional_integer(at, "at", 1)
    plot = optional_path(plot, "plot")
    input = optional_text(input, "input")
    format = optional_text(format, "format")
    options = Options(
        backend=choice(backend, "backend", get_args(EngineName)),
        precision=choice(precision, "precision", get_args(Precision)),
        threads=optional_integer(threads, "threads", 1, MOST_THREADS),
        max_bond=optional_integer(max_bond, "max_bond", 1),
        cutoff=None if cutoff is None else real(cutoff, "cutoff"),
    )
    has_observable, has_at = observable is not None, at is not None
    _check_propagation(options, has_observable, shots)
    _choose_one(shots=shots is not None, exact=exact, state=state, matrix=matrix)
    _choose_one(state=state, matrix=matrix, observable=has_observable, at=has_at)
    _choose_one(matrix=matrix, input=input is not None)
    _choose_one(state=state, matrix=matrix, noise=noise is not None)
    _choose_one(at=has_at, scheduler=scheduler is not None)
    _choose_one(state=state, matrix=matrix, at=has_at, plot=plot is not None)
    if has_observable and shots == 1:
        raise USAGE(problem="one shot gives no standard error", remedy="take more, or leave `--shots` out")
    if not (exact or state or matrix or has_observable or has_at):
        shots = shots or _DEFAULT_SHOTS
    seed = results.draw_seed() if seed is None else seed
    settings = checked_settings(set)

    with _plotting(plot, sweep is not None):
        circuit = Reloadable(body, entry, at)
        loaded = _with_values(circuit.load(settings)) if sweep is None else None
        question = _Question(shots, state, matrix, at, _observables(observable, format), _noise(noise), input)
        progress = Progress()
        with listener().watching(progress), metering(progress), workers_at(scheduler) as workers:
            run = partial(_run, question, options._replace(cluster=workers))
            if loaded:
                return run(loaded, seed)
            runs = _swept(circuit, sweep, settings, run, seed, plot)
            return Sweep(runs, seed if shots else None)


def _run(question: _Question, options: Options, loaded: Loaded, seed: int) -> Run:
    shots, state, matrix, at, observables, noise, input = question
    if observables:
        from ..observables import observed

        return observed(loaded.body, observables, noise, input, options, shots, seed)
    if at:
        from ..breakpoints import branches_at

        return branches_at(loaded.body, at, noise, input, options, shots, seed)
    if matrix:
        circuit = unitary_of(loaded, "`--matrix`")
        require_listing(4 ** min(circuit.arity, _WIDEST_COUNTED), "entry")
        return Matrix(results.matrix(circuit, options))
    if state:
        circuit = unitary_of(loaded, "`--state`")
        return State(circuit.arity, *results.amplitudes(circuit, input, options))
    body = loaded.body
    if noise:
        from ..problems import noisy

        body = noisy(body, noise)
    if shots is None:
        return Distribution(*results.distribution(body, input, options))
    return Counts(*results.sample(body, shots, seed, input, options))


def _swept(
    circuit: Reloadable,
    sweep: object,
    settings: dict[str, object],
    run: Callable[[Loaded, int], Run],
    seed: int,
    plot: str | None,
) -> list[Run]:
    """A run for each point. Each has a seed of its own, with which it can be repeated alone."""
    from ..sweeps import points_of, ranges_of

    ranges = ranges_of(sweep)
    if plot and len(ranges) > 1:
        raise USAGE(problem="`--plot` draws a sweep of one parameter", remedy="give the others with `--set`")
    runs = []
    with without_repeats():
        points = points_of(ranges, circuit.parameter_types(), settings)
        seeds = np.random.SeedSequence(seed).generate_state(len(points)).tolist()
        for point, own_seed in zip(points, seeds, strict=True):
            with point.named_in_errors():
                runs.append(run(_with_values(circuit.load(settings | point.settings)), own_seed))
            runs[-1].set = point.numbers
    if plot:
        from ..sweep_plot import plot_sweep

        plot_sweep(runs, plot)
    return runs


def _plotting(plot: str | None, has_sweep: bool) -> AbstractContextManager[None]:
    """The context of a job that may write a plot, whose path is checked first."""
    if plot is None:
        return nullcontext()
    if not has_sweep:
        raise USAGE(problem="`--plot` draws a `--sweep`", remedy="give one, such as `--sweep theta=0:pi:21`")
    from ..files.guard import guarding
    from ..files.plot import check_plot

    check_plot(plot)
    return guarding({"--plot": plot})


def _observables(observable: object, format: str | None) -> "list[Observable] | None":
    if observable is None:
        return None
    from ..observables import load_observables

    return load_observables(observable, format)


def _noise(noise: object) -> "NoiseModel | None":
    if noise is None:
        return None
    from ..problems import load_noise

    return load_noise(noise)


def _choose_one(**is_given: bool) -> None:
    given = [name for name in is_given if is_given[name]]
    if len(given) > 1:
        raise USAGE(problem=f"`--{given[0]}` does not go with `--{given[1]}`", remedy="choose one")


def _check_propagation(options: Options, has_observable: bool, shots: int | None) -> None:
    if options.cutoff is not None and options.cutoff < 0:
        raise bad_argument("cutoff", "a number of 0 or more", options.cutoff, "give a small one, such as 1e-4")
    if options.backend == "pauli" or options.cutoff is not None:
        flag = "--backend pauli" if options.cutoff is None else "--cutoff"
        if not has_observable:
            raise USAGE(problem=f"`{flag}` is only for an `--observable`", remedy=f"give one, or leave `{flag}` out")
        if shots:
            raise USAGE(problem=f"`{flag}` takes no `--shots`", remedy="choose one")


def _with_values(loaded: Loaded) -> Loaded:
    """Refuse a circuit that uses a free parameter, at the line that declares it."""
    try:
        if loaded.free:
            results.require_values(loaded.body)
    except QimError as error:
        name = free_symbols(loaded.body)[0].name
        raise error.at(next(parameter.span for parameter in loaded.free if parameter.name == name)) from None
    return loaded


def probabilities(
    body: Circuit, *, input: str | None = None, set: Settings | None = None, entry: str | None = None
) -> Distribution:
    """The probability of every outcome, with no sampling. It is short for `simulate(body, exact=True)`.

    >>> qim.probabilities(qim.gate("SWAP"), input="10").probabilities
    {'01': 1.0}
    """
    return cast(Distribution, simulate(body, exact=True, input=input, set=set, entry=entry))


@job
def matrix(circuit: Circuit, *, set: Settings | None = None, entry: str | None = None) -> Array:
    """A circuit's matrix as a numpy array, with wire 0 as the most significant bit of an index.

    >>> qim.matrix(qim.gate("X")).real.tolist()
    [[0.0, 1.0], [1.0, 0.0]]
    """
    loaded = _with_values(load_circuit(circuit, "circuit", set, entry))
    return results.matrix(unitary_of(loaded, "`matrix`"))


@job
def expectation(
    circuit: Circuit,
    hamiltonian: object,
    *,
    input: str | None = None,
    format: str | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> float:
    """The expectation of a Hamiltonian after a circuit or a program, as a number. `format` is the flag `--from`.

    >>> round(qim.expectation("circuits/bell.yaml", {"Z0 Z1": 0.5, "X0 X1": 2}), 9)
    2.5
    """
    from ...simulator import expectations
    from ..observables import load_operator

    input = optional_text(input, "input")
    loaded = _with_values(load_circuit(circuit, "circuit", set, entry))
    return float(expectations.expectation(loaded.body, load_operator(hamiltonian, "hamiltonian", format), input)[0])
