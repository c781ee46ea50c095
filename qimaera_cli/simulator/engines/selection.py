"""The choice of an engine. `auto` tries them from the cheapest, and moves on whenever a state outgrows one."""

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext
from importlib.util import find_spec
from typing import NamedTuple, TypeAlias, TypeVar

from ...core.diagnostic import Fault, QimError
from ...transform.blas_threads import one_blas_thread
from ..backend import SLOTS, Backend, Job, Options, Outgrown, TruncationRecord
from ..bytecode import Bytecode
from ..memory import StateTooLarge
from .density.allowance import allowance
from .statevector.state import CHUNK_WIRES, StateVector

T = TypeVar("T")
UNLIMITED = 2**62

_NOT_CLIFFORD = Fault(
    "unsupported", "`--backend stim` runs only Clifford gates and Pauli noise", "leave `--backend` out"
)
_NO_BONDS = Fault("usage", "`--max-bond` is for `--backend mps`", "leave one of them out")
_NO_TERMS = Fault(
    "usage", "`--cutoff` is for `--backend pauli`", "leave out `--cutoff`, or `--backend` and `--max-bond`"
)
_NO_OBSERVABLE = Fault(
    "usage",
    "Pauli propagation gives only an `--observable`, of a circuit or of a program with no feedback",
    "leave `--backend` and `--cutoff` out",
)
_NO_EXACT_WAY = Fault(
    "limit",
    "{refusal}; as Pauli strings, the observable has too many terms",
    "drop the small terms with a `--cutoff`, such as 1e-4, or give `--backend pauli` to let them take all the memory",
)


class _Attempt(NamedTuple):
    """An engine, with the most that it may hold."""

    engine: str
    limit: int = UNLIMITED


# The limits are rules of thumb, which grow so that an engine that does not suit a circuit gives up soon. Memory is
# checked separately, in every attempt.
_AUTO = (
    _Attempt("dense", CHUNK_WIRES),  # qubits: one chunk of the state vector, which is 1 MiB in double precision
    _Attempt("sparse", 2**10),  # amplitudes
    _Attempt("pauli", 2**14),  # terms, where the job is an observable
    _Attempt("dense", 25),  # qubits: 512 MiB in double precision
    _Attempt("stim"),
    _Attempt("pauli", 2**20),  # terms
    _Attempt("mps", 24),  # bond dimension
    _Attempt("sparse", 2**17),  # amplitudes
    _Attempt("dense"),
    _Attempt("pauli", 2**23),  # terms
    _Attempt("mps", 64),  # bond dimension
    _Attempt("sparse", 2**21),  # amplitudes
    _Attempt("mps", 256),  # bond dimension
)
FOR_AMPLITUDES = tuple(attempt for attempt in _AUTO if attempt.engine in ("dense", "sparse"))
FOR_MIXED_OBSERVABLES = (
    _Attempt("density", 2**22),  # numbers
    _Attempt("pauli", 2**20),  # terms
    _Attempt("density", 2**27),  # numbers: 1 GiB in double precision
    _Attempt("pauli", 2**23),  # terms
    _Attempt("density"),
)


class EngineReport(NamedTuple):
    """The engine that ran a job. With `--max-bond`, `truncation` bounds the error of the state, in the 2-norm.

    With `--cutoff` it bounds that of the expectation, and `kept_norm` is the share of the observable's 2-norm kept.
    """

    engine: str
    truncation: float | None
    kept_norm: float | None = None


# A way to a job's result by Pauli propagation, which has no state. It is given the most terms that it may hold.
Propagation: TypeAlias = Callable[[int], tuple[T, EngineReport]]


def on_an_engine(
    options: Options,
    job: Job[T],
    join: Callable[[list[T]], T] | None = None,
    propagation: Propagation[T] | None = None,
    order: Sequence[_Attempt] = _AUTO,
) -> tuple[T, EngineReport]:
    """Run a job on the first engine that can hold its state. With a way to `join` results, a cluster may divide it.

    `order` is that in which `auto` tries the engines.
    """
    attempts = _attempts(options, order, propagation is not None)
    first_refusal: QimError | None = None
    for attempt in attempts:
        try:
            if propagation and attempt.engine == "pauli":
                return propagation(attempt.limit)
            if options.cluster and attempt.engine == "dense" and attempt.limit > CHUNK_WIRES:
                parts, engine = options.cluster.run(options, attempt.limit, job, join is not None)
                return (join(parts) if join else parts[0]), EngineReport(engine, None)
            return _run_here(attempt, options, job)
        except Outgrown:
            pass
        except StateTooLarge as refusal:
            first_refusal = first_refusal or refusal.with_traceback(None)  # whose frames would keep the state alive
    if first_refusal and propagation and len(attempts) > 1:
        raise _NO_EXACT_WAY(refusal=first_refusal.diagnostics[0].message)
    raise first_refusal or _NOT_CLIFFORD()


def order_for(code: Bytecode, shots: int | None) -> Sequence[_Attempt]:
    """The order for a program's shots, or its probabilities. With noise, a density matrix may come first, or alone."""
    most_numbers = allowance(code, shots)
    if most_numbers is None:
        return [_Attempt("density")]
    return [_Attempt("density", most_numbers), *_AUTO] if most_numbers else _AUTO


def may_use_stim(options: Options) -> bool:
    if options.max_bond:
        return False
    return options.backend == "stim" or (options.backend == "auto" and find_spec("stim") is not None)


def _attempts(options: Options, order: Sequence[_Attempt], can_propagate: bool) -> Sequence[_Attempt]:
    if options.backend == "pauli" or options.cutoff is not None:
        if options.max_bond or options.backend not in ("auto", "pauli"):
            raise _NO_BONDS() if options.cutoff is None else _NO_TERMS()
        if not can_propagate:
            raise _NO_OBSERVABLE()
        return [_Attempt("pauli")]
    if options.max_bond:
        if options.backend not in ("auto", "mps"):
            raise _NO_BONDS()
        return [_Attempt("mps")]
    if options.backend != "auto":
        return [_Attempt(options.backend)]
    is_usable = {"stim": may_use_stim(options), "pauli": can_propagate}
    return [attempt for attempt in order if is_usable.get(attempt.engine, True)]


def _run_here(attempt: _Attempt, options: Options, job: Job[T]) -> tuple[T, EngineReport]:
    truncation = TruncationRecord()
    # An MPS asks for this limit at every call, which costs less while it is already held.
    with one_blas_thread() if attempt.engine == "mps" else nullcontext():
        result = job(_empty_state(attempt, options, truncation), SLOTS)
    return result, EngineReport(attempt.engine, truncation.largest_error if options.max_bond else None)


def _empty_state(attempt: _Attempt, options: Options, truncation: TruncationRecord) -> Backend:
    """A state with no qubits. An engine is imported only when it is tried."""
    match attempt.engine:
        case "dense":
            return StateVector.empty(options, attempt.limit)
        case "sparse":
            from .sparse import Sparse

            return Sparse.empty(options, attempt.limit)
        case "mps":
            from .mps.state import MPS

            return MPS(options, attempt.limit, truncation)
        case "density":
            from .density.state import Density

            return Density(options, math.inf if attempt.limit == UNLIMITED else attempt.limit)
        case "stim":
            from .stabiliser import Stabiliser

            return Stabiliser()
        case "aer":
            from .aer import Aer

            return Aer(StateVector.empty(options, attempt.limit))
        case _:
            raise ValueError(f"there is no engine called {attempt.engine!r}")
