"""The results that `qim simulate` gives: counts, probabilities, amplitudes or a matrix."""

import os
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import numpy as np

from ..core.ancillas import widened
from ..core.diagnostic import Fault, plural
from ..core.expansion import flatten
from ..core.gates import Gate
from ..core.program import Invoke, Program, free_symbols, measuring_all, nested
from ..core.unitary import Unitary
from .arrays import PRECISIONS, Array, amplitude_bytes, bit_string, outcome_of
from .backend import DEFAULTS, Backend, Options, Outgrown
from .bytecode import Bytecode, compiled
from .engines.selection import UNLIMITED, EngineReport, may_use_stim, on_an_engine, order_for
from .engines.statevector.state import StateVector
from .interpreter import NEGLIGIBLE
from .memory import StateTooLarge, require_memory
from .outcomes import Outcomes, joined
from .progress import meter, with_count
from .scheduler import run
from .states import Splitter

S = TypeVar("S", bound=Backend)
_FEW_MEASUREMENTS = 8  # with no more mid-circuit measurements than this, following a program's branches is cheap
_FEW_WIRES = 14  # and with no more wires than this, so is each branch
_MOST_FRAME_WIRES = 20_000  # a wider tableau is slow even if nearly all its qubits stay classical
_LISTED_DENSELY_UP_TO = 20  # qubits: for the amplitudes of a wider circuit, `auto` first tries the sparse engine
_MOST_SPARSE_AMPLITUDES = 2**17  # the limit on the sparse state in that try
_COPIES_FOR_A_LISTING = 4  # the state, a copy with its qubits in order, and the indices and amplitudes that are kept
_BYTES_PER_MATRIX_ENTRY = 40  # two copies of 16 bytes, and working space
ROUNDING = {"double": 1e-26, "single": 1e-12}  # an outcome less likely than this is rounding error

_NO_AMPLITUDES = Fault(
    "usage", "only the dense and sparse engines give amplitudes", "leave `--backend` and `--max-bond` out"
)
_BAD_INPUT = Fault("usage", "the input `{text}` is not {wanted}", "give a 0 or a 1 for each qubit, wire 0 first")
_FREE = Fault("missing-value", "`{name}` needs a value before this can run", "give it one: `--set {setting}`")


class Counts(NamedTuple):
    """How many shots gave each outcome. `bits` names the characters of an outcome."""

    bits: tuple[str, ...]
    seed: int
    shots: int
    counts: dict[str, int]
    engine: str
    truncation: float | None


class Distribution(NamedTuple):
    """The probability of each outcome. `unresolved` is that of the loops that were too unlikely to follow further."""

    bits: tuple[str, ...]
    probabilities: dict[str, float]
    unresolved: float
    engine: str
    truncation: float | None


def require_values(body: Unitary | Program) -> None:
    """Refuse a circuit or program that has a free parameter."""
    for name, element in free_symbols(body):
        raise _FREE(name=name, setting=f"{name}=0.5" if element is None else f"'{name}=[0.5, ...]'")


def require_amplitudes(options: Options) -> None:
    """Refuse an engine that cannot list a state."""
    if options.backend not in ("auto", "dense", "sparse") or options.max_bond:
        raise _NO_AMPLITUDES()


def draw_seed() -> int:
    return int.from_bytes(os.urandom(4))


def sample(body: Unitary | Program, shots: int, seed: int, start: str | None, options: Options = DEFAULTS) -> Counts:
    """Take shots. Here and below, `start` is the input as a string of bits, or None for all zeros."""
    program = as_program(body)
    outcomes, report = _run(program, start, options, shots, seed)
    counts = {bits: int(count) for bits, count in outcomes.weights.items()}
    return Counts(program.bits, seed, shots, counts, report.engine, report.truncation)


def distribution(body: Unitary | Program, start: str | None, options: Options = DEFAULTS) -> Distribution:
    program = as_program(body)
    outcomes, report = _run(program, start, options, weight=1.0, seed=None)
    probabilities = {bits: min(1.0, weight) for bits, weight in outcomes.weights.items() if weight >= NEGLIGIBLE}
    return Distribution(program.bits, probabilities, outcomes.unresolved, report.engine, report.truncation)


def amplitudes(circuit: Unitary, start: str | None = None, options: Options = DEFAULTS) -> tuple[Sequence[int], Array]:
    """The basis states that are not negligible, in order, and their amplitudes."""
    require_amplitudes(options)
    if options.backend == "sparse":
        return _sparse_amplitudes(circuit, start, options, UNLIMITED)
    if options.backend == "auto" and circuit.width > _LISTED_DENSELY_UP_TO:
        with suppress(Outgrown):
            return _sparse_amplitudes(circuit, start, options, _MOST_SPARSE_AMPLITUDES)
    state_bytes = amplitude_bytes(options.precision) * 2**circuit.width
    require_memory(_COPIES_FOR_A_LISTING * state_bytes, "this state, with its listing,")
    vector = _prepared(StateVector.empty(options), circuit, start).in_order().reshape(-1)
    vector = vector[:: 2**circuit.ancillas]  # where they are all 0
    kept = np.flatnonzero(np.abs(vector) ** 2 >= NEGLIGIBLE)
    return kept, vector[kept]  # type: ignore[return-value]


def matrix(circuit: Unitary, options: Options = DEFAULTS) -> Array:
    """A circuit's matrix. It runs on the identity, as a state in which a second set of qubits numbers the columns."""
    require_values(circuit)
    wires, width = circuit.arity, circuit.width
    gates = metered_gates(circuit)
    require_memory(_BYTES_PER_MATRIX_ENTRY * 2 ** (width + wires), f"a matrix on {plural(width, 'qubit')}")
    identity: Array = np.eye(2**wires, dtype=PRECISIONS[options.precision])
    state = StateVector(identity.reshape((2,) * (2 * wires)), [*range(wires), *range(width, width + wires)], options)
    state.new(range(wires, width))
    state.apply(gates)
    return state.in_order().reshape(2**width, 2**wires)[:: 2**circuit.ancillas]


def as_program(body: Unitary | Program) -> Program:
    require_values(body)
    if isinstance(body, Program):
        return body
    return measuring_all(body, body.wire_names or [f"q{wire}" for wire in range(body.arity)])


def _run(
    program: Program, start: str | None, options: Options, weight: float, seed: int | None
) -> tuple[Outcomes, EngineReport]:
    """Run a program, and give the weight of each outcome.

    With a seed, `weight` is a number of shots. Without one, it is a probability.
    """
    code = compiled(program)
    floor = ROUNDING[options.precision]
    first_state = basis_state(start, len(code.entry.takes))

    def job(state: Backend, slots: range) -> Outcomes:
        # This may be pickled for a worker, so it must not refer to `options`.
        splitter = Splitter(None if seed is None else np.random.default_rng(seed), floor)
        return run(code, state, first_state, weight, splitter, slots)

    if _suits_frames(program, code, options):
        with suppress(Outgrown, StateTooLarge):
            return _on_frames(program, first_state, weight, seed), EngineReport("stim", None)
    order = order_for(code, None if seed is None else int(weight))
    return on_an_engine(options, job, joined if code.mid_circuit_measurements else None, order=order)


def _suits_frames(program: Program, code: Bytecode, options: Options) -> bool:
    """Whether to try Pauli frames. They cost less than branches, unless the branches are both few and narrow."""
    if not code.mid_circuit_measurements or not may_use_stim(options):
        return False
    steps = (step for procedure in program.procedures for step in nested(procedure.steps))
    calls = sum(isinstance(step, Invoke) for step in steps)  # each of which may measure again
    wires = sum(len(procedure.wires) for procedure in program.procedures)
    branches_are_cheap = code.mid_circuit_measurements + calls <= _FEW_MEASUREMENTS and wires <= _FEW_WIRES
    return options.backend == "stim" or (not branches_are_cheap and wires <= _MOST_FRAME_WIRES)


def _on_frames(program: Program, start: int, weight: float, seed: int | None) -> Outcomes:
    """Run a Clifford program with Pauli feedback. It raises `Outgrown` for any other."""
    from .frames import sampling, translation  # most runs need neither

    circuit = translation.translated(program, start)
    weights: Mapping[int, float]
    if seed is None:
        weights = sampling.outcome_space(circuit).probabilities()
    else:
        weights = sampling.sample(circuit, int(weight), np.random.default_rng(seed))
    return Outcomes({bit_string(outcome, len(circuit.results)): weights[outcome] for outcome in sorted(weights)}, 0.0)


def _sparse_amplitudes(circuit: Unitary, start: str | None, options: Options, limit: int) -> tuple[list[int], Array]:
    from .engines.sparse import Sparse

    state = _prepared(Sparse.empty(options, limit), circuit, start)
    basis_states, ranks = state.outcomes(range(circuit.width))
    values = state.amplitudes[np.argsort(ranks)]
    kept = np.flatnonzero(np.abs(values) ** 2 >= NEGLIGIBLE)
    return [basis_states[index] >> circuit.ancillas for index in kept], values[kept]


def basis_state(text: str | None, qubits: int) -> int:
    """The basis state that an input spells."""
    if text is None:
        return 0
    if len(text) != qubits or text.strip("01"):
        raise _BAD_INPUT(text=text, wanted=plural(qubits, "bit"))
    return outcome_of(text)


def _prepared(state: S, circuit: Unitary, start: str | None) -> S:
    require_values(circuit)
    gates = metered_gates(circuit)
    state.new(range(circuit.width), basis_state(start, circuit.arity) << circuit.ancillas)
    state.apply(gates)
    return state


def metered_gates(circuit: Unitary) -> Iterable[Gate]:
    """A circuit's gates, as the whole of the run that the meter follows."""
    gates, count = with_count(flatten(widened(circuit).parts, fold_powers=True), circuit.size)
    meter().start(count, "gate")
    meter().expect(count, count)
    return gates
