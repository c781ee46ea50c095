"""`simulate`, and its short forms `probabilities`, `matrix` and `expectation`."""

from collections.abc import Sequence
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias, cast, get_args

from ...core.diagnostic import QimError
from ...core.program import Program, free_symbols
from ...core.progress import Progress
from ...core.unitary import Unitary
from ...simulator import results
from ...simulator.arrays import Array, bit_string
from ...simulator.backend import Options
from ...simulator.memory import require_listing
from ...simulator.progress import metering
from ..arguments import MOST_SHOTS, USAGE, bad_argument, choice, optional_integer, optional_text, real, switches
from ..circuits import Circuit, load_circuit, unitary_of
from ..loading import Loaded
from ..reports import Report
from ..running import job, listener
from ..scheduler import workers_at
from ..settings import Settings

Precision = Literal["double", "single"]
EngineName = Literal["auto", "dense", "sparse", "mps", "stim", "aer", "density", "pauli"]
MOST_THREADS = 1024

_DEFAULT_SHOTS = 1024
_WIDEST_COUNTED = 50  # qubits: a wider matrix is refused with this one's size, which can still be printed


class Counts(Report, results.Counts):
    """A sample: the `counts` of the outcomes, whose characters `bits` names."""


class Distribution(Report, results.Distribution):
    """The `probabilities` of the outcomes. `unresolved` is the probability left in loops that were cut short."""


class _SparseState(NamedTuple):
    qubits: int
    indices: Sequence[int]
    values: Array


class State(Report, _SparseState):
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


class Matrix(Report, _Matrix):
    """A circuit's `matrix`, as a numpy array."""


class _Expectation(NamedTuple):
    expectation: float
    format: str
    engine: str
    truncation: float | None
    kept_norm: float | None


class Expectation(Report, _Expectation):
    """The `expectation` of an observable, and the `format` that the observable was read as.

    With a cutoff, `truncation` bounds its error, and `kept_norm` is the share of the observable's 2-norm that was kept.
    """


Simulation: TypeAlias = Counts | Distribution | State | Matrix | Expectation


@job
def simulate(
    body: Circuit,
    *,
    shots: int | None = None,
    exact: bool = False,
    state: bool = False,
    matrix: bool = False,
    observable: object = None,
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
    `amplitudes`, `matrix` gives `matrix`, and a Hamiltonian as `observable` gives `expectation`. `input` is the
    starting state, as bits with wire 0 first. `noise` is a noise model, as a path or a mapping. `format` is the flag
    `--from`.

    >>> qim.simulate(qim.gate("CNOT"), input="10", shots=100).counts
    {'11': 100}
    >>> qim.simulate(qim.gate("Y"), state=True).amplitudes
    {'1': 1j}
    """
    switches(exact=exact, state=state, matrix=matrix)
    shots = optional_integer(shots, "shots", 1, MOST_SHOTS)
    seed = optional_integer(seed, "seed", 0)
    input = optional_text(input, "input")
    format = optional_text(format, "format")
    options = Options(
        backend=choice(backend, "backend", get_args(EngineName)),
        precision=choice(precision, "precision", get_args(Precision)),
        threads=optional_integer(threads, "threads", 1, MOST_THREADS),
        max_bond=optional_integer(max_bond, "max_bond", 1),
        cutoff=None if cutoff is None else real(cutoff, "cutoff"),
    )
    has_observable = observable is not None
    _check_propagation(options, has_observable)
    _choose_one(
        shots=shots is not None,
        exact=exact and not has_observable,  # an expectation is exact in any case
        state=state,
        matrix=matrix,
        observable=has_observable,
    )
    _choose_one(matrix=matrix, input=input is not None)
    _choose_one(state=state, matrix=matrix, noise=noise is not None)
    loaded = _with_values(load_circuit(body, "body", set, entry))
    noiseless = loaded.body
    if noise is not None:
        from ..problems import load_noise, noisy

        loaded = loaded._replace(body=noisy(loaded.body, load_noise(noise)))

    progress = Progress()
    with listener().watching(progress), metering(progress), workers_at(scheduler) as workers:
        options = options._replace(cluster=workers)
        if has_observable:
            return _expectation(loaded, observable, "observable", format, input, options, noiseless)
        if matrix:
            circuit = unitary_of(loaded, "`--matrix`")
            require_listing(4 ** min(circuit.arity, _WIDEST_COUNTED), "entry")
            return Matrix(results.matrix(circuit, options))
        if state:
            circuit = unitary_of(loaded, "`--state`")
            return State(circuit.arity, *results.amplitudes(circuit, input, options))
        if exact:
            return Distribution(*results.distribution(loaded.body, input, options))
        seed = results.draw_seed() if seed is None else seed
        return Counts(*results.sample(loaded.body, shots or _DEFAULT_SHOTS, seed, input, options))


def _choose_one(**is_given: bool) -> None:
    given = [name for name in is_given if is_given[name]]
    if len(given) > 1:
        raise USAGE(problem=f"`--{given[0]}` does not go with `--{given[1]}`", remedy="choose one")


def _check_propagation(options: Options, has_observable: bool) -> None:
    if options.cutoff is not None and options.cutoff < 0:
        raise bad_argument("cutoff", "a number of 0 or more", options.cutoff, "give a small one, such as 1e-4")
    if not has_observable and (options.backend == "pauli" or options.cutoff is not None):
        flag = "--backend pauli" if options.cutoff is None else "--cutoff"
        raise USAGE(problem=f"`{flag}` is only for an `--observable`", remedy=f"give one, or leave `{flag}` out")


def _with_values(loaded: Loaded) -> Loaded:
    """Refuse a circuit that uses a free parameter, at the line that declares it."""
    try:
        if loaded.free:
            results.require_values(loaded.body)
    except QimError as error:
        name = free_symbols(loaded.body)[0].name
        raise error.at(next(parameter.span for parameter in loaded.free if parameter.name == name)) from None
    return loaded


def _expectation(
    loaded: Loaded,
    observable: object,
    name: str,
    format: str | None,
    input: str | None,
    options: Options,
    noiseless: Unitary | Program | None = None,
) -> Expectation:
    from ...simulator import expectations
    from ..problems import load_hamiltonian  # most runs need none of its readers

    hamiltonian = load_hamiltonian(observable, name, format)
    if isinstance(noiseless, Unitary):  # noise makes it a program, in which its ancillas have wires too
        expectations.require_width(hamiltonian, noiseless.arity)
    value, run = expectations.expectation(loaded.body, hamiltonian, input, options)
    return Expectation(value, hamiltonian.format, run.engine, run.truncation, run.kept_norm)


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
    input = optional_text(input, "input")
    loaded = _with_values(load_circuit(circuit, "circuit", set, entry))
    return float(_expectation(loaded, hamiltonian, "hamiltonian", format, input, Options()).expectation)
