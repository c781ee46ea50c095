"""A snapshot of a branch that has stopped at a breakpoint: its call stack and its amplitudes, taken from its batch."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..core.arithmetic import Value
from ..core.expression import Var
from .arrays import Array
from .backend import Stackable
from .batch import Batch
from .columns import ValueTable
from .engines.one_state import OneState
from .engines.sparse import Sparse
from .engines.stack.state import Stack
from .memory import require_listing


class Caller(NamedTuple):
    """A procedure on the call stack, with the engine's qubit on each of its live wires."""

    qubits: Mapping[int, int]
    variables: Mapping[Var, Value]


class Snapshot(NamedTuple):
    """One branch. `bits` has each qubit's value in each of the basis states whose `amplitudes` are listed."""

    weight: float
    callers: Sequence[Caller]  # the entry first
    bits: Mapping[int, Array]
    amplitudes: Array


def snapshots(batch: Batch, table: ValueTable, floor: float) -> Iterator[Snapshot]:
    """A snapshot of each row. Basis states that are less likely than `floor` are left out."""
    for row, weight in enumerate(batch.weights.tolist()):
        yield Snapshot(weight, _callers(batch, row, table), *_listing(batch, row, floor))


def _callers(batch: Batch, row: int, table: ValueTable) -> list[Caller]:
    callers = []
    frame, row = batch.caller, batch.caller_rows[row]
    while frame:
        values = {var: table.value_of(column[..., row].tolist()) for var, column in frame.variables.items()}
        callers.append(Caller(frame.qubits, values))
        row = frame.caller_rows[row]
        frame = frame.caller
    return callers[::-1]


def _listing(batch: Batch, row: int, floor: float) -> tuple[dict[int, Array], Array]:
    states = batch.states
    if isinstance(states, Stack):
        classical = {qubit: bit[row] if np.ndim(bit) else bit for qubit, bit in states.bits.items()}
        bits, amplitudes = _of_array(states.amplitudes[..., row], states.qubits, floor)
    else:
        assert isinstance(states, OneState)
        classical, engine = states.state.bits, states.state.state
        if isinstance(engine, Sparse):
            kept, amplitudes = _likely(engine.amplitudes, floor)
            bits = {qubit: engine.bits[index, kept] for qubit, index in engine.rows.items()}
        else:
            assert isinstance(engine, Stackable)
            bits, amplitudes = _of_array(*engine.as_array(), floor)
    return bits | {qubit: np.full(len(amplitudes), bit, bool) for qubit, bit in classical.items()}, amplitudes


def _of_array(array: Array, qubits: Sequence[int], floor: float) -> tuple[dict[int, Array], Array]:
    kept, amplitudes = _likely(array.reshape(-1), floor)
    return {qubit: (kept >> shift & 1) == 1 for shift, qubit in enumerate(reversed(qubits))}, amplitudes


def _likely(amplitudes: Array, floor: float) -> tuple[Array, Array]:
    """The positions of the amplitudes that count, and their values once normalised, as a trajectory's may not be."""
    probabilities = np.abs(amplitudes) ** 2
    total = probabilities.sum()
    kept = np.flatnonzero(probabilities >= floor * total)
    require_listing(len(kept), "amplitude")
    return kept, amplitudes[kept].astype(complex) / np.sqrt(total)
