"""The questions that `qim simulate` answers."""

import os
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..core.diagnostic import Fault, plural
from ..core.problems import Hamiltonian
from ..core.program import Program, free_symbols, measuring_all
from ..core.unitary import Unitary, flatten
from .backend import Backend
from .code import compiled
from .dense import PRECISIONS, Array, Dense
from .interpreter import NEGLIGIBLE, Outcomes, Split, run
from .lazy import Lazy
from .memory import require_memory

_ROUNDING = {"double": 1e-26, "single": 1e-12}  # an outcome less likely than this is rounding error

_BAD_INPUT = Fault("usage", "the input `{text}` is not {wanted}", "give a 0 or a 1 for each qubit, wire 0 first")
_FREE = Fault("missing-value", "`{name}` needs a value before this can run", "give it one: `--set {setting}`")
_TOO_WIDE = Fault("arity-mismatch", "the observable is on {wanted}, but the circuit has {found}", "make the two agree")


class Counts(NamedTuple):
    bits: tuple[str, ...]
    seed: int
    shots: int
    counts: dict[str, int]
    engine: str


class Distribution(NamedTuple):
    bits: tuple[str, ...]
    probabilities: dict[str, float]
    unresolved: float
    engine: str


def require_values(body: Unitary | Program) -> None:
    for name, element in free_symbols(body):
        raise _FREE(name=name, setting=f"{name}=0.5" if element is None else f"'{name}=[0.5, ...]'")


def bit_string(index: int, width: int) -> str:
    return format(index, f"0{width}b") if width else ""


def draw_seed() -> int:
    return int.from_bytes(os.urandom(4))


def sample(body: Unitary | Program, shots: int, seed: int, start: str | None, precision: str = "double") -> Counts:
    rng = np.random.default_rng(seed)
    bits, outcomes = _run(body, start, precision, shots, lambda state, qubits, n: state.sample(qubits, int(n), rng))
    return Counts(bits, seed, shots, {key: int(count) for key, count in outcomes.weights.items()}, Dense.engine)


def distribution(body: Unitary | Program, start: str | None, precision: str = "double") -> Distribution:
    def split(state: Backend, qubits: Sequence[int], weight: float) -> Mapping[int, float]:
        return {key: weight * share for key, share in state.probabilities(qubits, _ROUNDING[precision]).items()}

    bits, outcomes = _run(body, start, precision, 1.0, split)
    kept = {key: min(1.0, share) for key, share in outcomes.weights.items() if share >= NEGLIGIBLE}
    return Distribution(bits, kept, outcomes.unresolved, Dense.engine)


def _run(
    body: Unitary | Program, start: str | None, precision: str, weight: float, split: Split
) -> tuple[tuple[str, ...], Outcomes]:
    require_values(body)
    program = body
    if isinstance(program, Unitary):
        program = measuring_all(program, program.wire_names or [f"q{wire}" for wire in range(program.arity)])
    code = compiled(program)
    first = _basis_state(start, len(code.routines[0].procedure.takes))
    return program.bits, run(code, Lazy(Dense.empty(precision)), first, weight, split)


def _basis_state(text: str | None, qubits: int) -> int:
    if text is None:
        return 0
    if len(text) != qubits or text.strip("01"):
        raise _BAD_INPUT(text=text, wanted=plural(qubits, "bit"))
    return int("0" + text, 2)


def final_state(circuit: Unitary, start: str | None = None, precision: str = "double") -> Dense:
    require_values(circuit)
    gates = flatten(circuit.parts, fold_powers=True)
    state = Dense.empty(precision)
    state.new(range(circuit.arity), _basis_state(start, circuit.arity))
    state.apply(gates)
    return state


def matrix(circuit: Unitary, precision: str = "double") -> Array:
    """Every basis state at once: the column is a second set of qubits, which no gate touches."""
    require_values(circuit)
    wires, gates = circuit.arity, flatten(circuit.parts, fold_powers=True)
    require_memory(40 << 2 * wires, f"a matrix on {plural(wires, 'qubit')}")
    state = Dense(np.eye(2**wires, dtype=PRECISIONS[precision]).reshape((2,) * 2 * wires), range(2 * wires))
    state.apply(gates)
    return state.amplitudes.reshape(2**wires, 2**wires)


def expectation(
    circuit: Unitary, observable: Hamiltonian, start: str | None = None, precision: str = "double"
) -> float:
    if observable.qubits > circuit.arity:
        raise _TOO_WIDE(wanted=plural(observable.qubits, "qubit"), found=circuit.arity)
    require_memory(4 * np.dtype(PRECISIONS[precision]).itemsize << circuit.arity, "this expectation")
    return final_state(circuit, start, precision).expectation(observable)
