"""A batch: branches that are at the same place in a program, each a row with its own values, state and weight."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from copy import copy
from itertools import count, islice
from typing import NamedTuple

import numpy as np

from ..core.expression import Place, Var
from .arrays import Array
from .columns import BIT_CODE
from .engines.lazy import LazyQubits
from .engines.one_state import OneState
from .states import States

_AMPLITUDE_BYTES = 16
_BATCH_OVERHEAD = 200  # the memory of a batch apart from its rows, in amplitudes
_LARGE_FROM = 2**15  # amplitudes


class Interval(NamedTuple):
    """A part of a run's progress, which goes from 0 at the start of the program to 1 at its end."""

    start: float
    length: float


class Passed(NamedTuple):
    """How many of a noisy block's steps have been run. Each kind of `States` has its own steps."""

    steps: int = 0
    of: int = 1


class Frame:
    """A procedure that waits for a call to return, with the frames of its own callers. It never changes.

    Its columns have a row for each distinct set of values that the callers had.
    """

    def __init__(self, batch: "Batch", rows: Array, call_path: int) -> None:
        self.routine = batch.routine
        self.index = batch.index
        self.interval = batch.interval
        self.qubits = batch.qubits
        self.variables = _taken(batch.variables, rows)
        self.caller = batch.caller
        self.caller_rows = batch.caller_rows[rows]
        self.depth: int = batch.depth + 1
        self.call_path = call_path  # a number for the stack's return addresses alone


class Batch:
    """Some branches, with the position and the qubits that they share. No column is ever changed in place."""

    def __init__(self, states: States, weight: float, outcome_bits: int) -> None:
        self.routine = 0
        self.index = 0  # the position of the next instruction
        self.passed = Passed()  # within that instruction
        self.caller: Frame | None = None
        self.qubits: dict[int, int] = {}  # the engine's qubit on each live wire of the running procedure
        self.allocated: frozenset[int] = frozenset()  # the engine's qubits, with those of the callers
        self.uncharged = 0  # the work that a row has done since work was last charged
        self.interval = Interval(0.0, 1.0)  # that the running procedure covers
        self.reported = 0.0  # how far along the way the progress bar takes it to be
        self.states = states
        # The rest are columns.
        self.weights = np.array([weight], float)  # shots, or probabilities
        self.variables: dict[Var, Array] = {}
        self.caller_rows = np.zeros(1, np.intp)  # each row's row in `caller`
        # The bits of the outcome, eight to a byte, once their variables are final and have left `variables`.
        self.record = np.zeros((-(-outcome_bits // 8), 1), np.uint8)
        self.work = np.zeros(1, np.int64)  # that has been charged to each row's shots

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def depth(self) -> int:
        return self.caller.depth if self.caller else 0

    @property
    def state(self) -> LazyQubits:
        """The state of a batch of one row, which an engine holds."""
        assert isinstance(self.states, OneState)
        return self.states.state

    @property
    def is_mixed(self) -> bool:
        return isinstance(self.states, OneState) and self.state.is_mixed

    @property
    def memory(self) -> int:
        """About how much memory it takes, in amplitudes."""
        columns = [self.weights, self.work, *self.classical_columns()]
        column_bytes = sum(column.nbytes for column in columns)
        return _BATCH_OVERHEAD + len(self) * self.states.size + column_bytes // _AMPLITUDE_BYTES

    @property
    def is_large(self) -> bool:
        """Whether its arithmetic hides the cost of each call, so that it would run no faster if it joined others."""
        return len(self) * self.states.size >= _LARGE_FROM

    def place(self) -> Hashable:
        """A key that is equal for batches whose rows can stand in one."""
        return self.routine, self.index, self.passed, self.caller, frozenset(self.qubits), frozenset(self.variables)

    def classical_columns(self) -> list[Array]:
        """All that tells the rows apart, other than their states, in an order that batches at one place agree on."""
        return [self.caller_rows, self.record, *(self.variables[var] for var in sorted(self.variables, key=_order))]

    def all_qubits(self) -> list[int]:
        """The qubits in an order that the batches at one place agree on: by wire, and then those of the callers."""
        own = [self.qubits[wire] for wire in sorted(self.qubits)]
        return [*own, *sorted(self.allocated.difference(own))]

    def children(self, parents: Array, states: States, weights: Array) -> "Batch":
        """A batch at the same place, whose rows have the classical values of these, and new states and weights."""
        child = copy(self)
        child.qubits = dict(self.qubits)
        child.states = states
        child.weights = weights
        child.variables = _taken(self.variables, parents)
        child.caller_rows = self.caller_rows[parents]
        child.record = self.record.take(parents, -1)
        child.work = self.work[parents]
        return child

    def taken(self, rows: Array) -> "Batch":
        return self.children(rows, self.states.taken(rows), self.weights[rows])

    def in_pieces(self, most_rows: int) -> Iterator["Batch"]:
        """The batch as a few of nearly equal size, made one at a time."""
        if len(self) <= most_rows:
            return iter([self])
        return (self.taken(np.arange(piece.start, piece.stop)) for piece in pieces(len(self), most_rows))

    def joined(self, others: Sequence["Batch"], states: States) -> "Batch":
        """The rows of this batch and then of others at the same place, given all their states."""
        batches = [self, *others]
        whole = copy(self)
        whole.states = states
        whole.uncharged = max(batch.uncharged for batch in batches)
        whole.weights = np.concatenate([batch.weights for batch in batches])
        whole.variables = {var: np.hstack([batch.variables[var] for batch in batches]) for var in self.variables}
        whole.caller_rows = np.concatenate([batch.caller_rows for batch in batches])
        whole.record = np.hstack([batch.record for batch in batches])
        whole.work = np.concatenate([batch.work for batch in batches])
        return whole

    def resume(self, frame: Frame) -> None:
        self.routine = frame.routine
        self.index = frame.index
        self.interval = frame.interval
        self.qubits = dict(frame.qubits)
        self.variables = _taken(frame.variables, self.caller_rows)
        self.caller = frame.caller
        self.caller_rows = frame.caller_rows[self.caller_rows]

    def allocate(self, wires: Sequence[int], bits: Array | None = None) -> None:
        """Put a new qubit on each wire, at 0 or with a column of bits. They take the lowest numbers that are free."""
        free = (qubit for qubit in count() if qubit not in self.allocated)
        qubits = list(islice(free, len(wires)))
        self.states.new(qubits, bits)
        self.qubits.update(zip(wires, qubits, strict=True))
        self.allocated = self.allocated.union(qubits)

    def release(self, wires: Sequence[int]) -> None:
        """Free some wires, whose qubits have left the states."""
        self.allocated = self.allocated.difference([self.qubits.pop(wire) for wire in wires])

    def store(self, places: Sequence[Place], columns: Sequence[Array] | Array) -> None:
        copied: set[Var] = set()
        for (var, element), column in zip(places, columns, strict=True):
            if element is None:
                self.variables[var] = column
                copied.discard(var)
                continue
            cells = self.variables.get(var)
            if cells is None:
                cells = np.zeros((var.type.size or 0, len(self)), BIT_CODE)
            cells = self.variables[var] = cells.astype(
                np.promote_types(cells.dtype, column.dtype), copy=var not in copied
            )
            cells[element] = column
            copied.add(var)


def pieces(rows: int, most_rows: int) -> list[slice]:
    """The fewest slices of nearly equal length, none of more than `most_rows`, that make up some rows."""
    number = -(-rows // most_rows)
    return [slice(piece * rows // number, (piece + 1) * rows // number) for piece in range(number)]


def _taken(variables: Mapping[Var, Array], rows: Array) -> dict[Var, Array]:
    return {var: column.take(rows, -1) for var, column in variables.items()}


def _order(var: Var) -> tuple[object, ...]:
    return var.name, var.owner, var.at, var.type.kind, var.type.size or 0
