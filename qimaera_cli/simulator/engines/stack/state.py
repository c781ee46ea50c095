"""A stack: the state vectors of a batch's rows, as one array."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ....core.gates import Gate
from ....core.unknowns import unknowns_in, with_values
from ...arrays import Array, merges_within, outcome_of
from ...backend import Stackable
from ...bytecode import Gates
from ...columns import BIT_CODE, Values, combined, distinct
from ...progress import meter
from ...states import Split, Splitter, States
from .. import one_state
from ..contraction import apply_matrix, prepare_directly
from ..lazy import LazyQubits
from ..statevector.blocks import in_blocks
from ..statevector.fusion import FusedGate
from . import kernels
from .plan import ClassicalGate, Held, Plan, Planner, VaryingGate

CACHED_AMPLITUDES = 2**18  # a stack's most, 4 MiB: few enough for the cache, and enough to hide the cost of each call

_ROW_OVERHEAD = 4  # the memory of a row apart from its state, in amplitudes
_MOST_PLANNED_GATES = 200_000  # the plan of a longer block would take too much memory
_SHORTEST_PRODUCT = 64  # amplitudes: where fewer follow a matrix's axes, it pays to move those to the front first
_MERGING_TRIES = 64  # distinct states with one fingerprint that others may merge into: no limit would be quadratic
# With more gates than this that differ from row to row, on this many qubits, it pays to fuse them anew for each row.
_MOST_VARYING_GATES, _FUSED_BY_ROW_FROM = 32, 13


class Stack:
    """The `States` of many rows. `amplitudes` has an axis for each of `qubits`, and a last one for the rows.

    As in `LazyQubits`, the other qubits are classical `bits`: each is one bit for all the rows, or a column. A state
    that grows too large for a stack goes back to an `engine`.
    """

    def __init__(
        self, amplitudes: Array, qubits: list[int], bits: dict[int, Any], engine: Stackable, plans: dict[Hashable, Any]
    ) -> None:
        self.amplitudes = amplitudes
        self.qubits = qubits
        self.bits = bits
        self.engine = engine
        self.plans = plans
        self._norms = np.empty(0)  # of the parts of the rows that have each outcome of the last split, squared

    @classmethod
    def of(cls, one: one_state.OneState) -> "Stack":
        """A stack of one row, from a state that fits one."""
        engine = one.state.state
        assert isinstance(engine, Stackable)
        amplitudes, qubits = engine.as_array()
        return cls(amplitudes[..., None], qubits, dict(one.state.bits), engine, one.plans)

    def __len__(self) -> int:
        return int(self.amplitudes.shape[-1])

    @property
    def size(self) -> int:
        return 1 << len(self.qubits)

    @property
    def most_rows(self) -> int:
        return _rows_that_fit(len(self.qubits))

    def new(self, qubits: Sequence[int], bits: Array | None = None) -> None:
        self.bits.update(dict.fromkeys(qubits, 0) if bits is None else zip(qubits, bits, strict=True))

    def taken(self, rows: Array) -> "Stack":
        return self._with(self.amplitudes.take(rows, -1, mode="clip"), self.qubits, _taken(self.bits, rows))

    def as_matrices(self, qubits: Sequence[int]) -> Array:
        """A view of each state as a matrix, with a row for each basis state of some qubits. The states come first."""
        self._reorder(first=qubits)
        return self.amplitudes.reshape(2 ** len(qubits), -1, len(self)).transpose(2, 0, 1)

    def with_matrices(self, matrices: Array, parents: Array) -> "Stack":
        """A stack of other states, in the form of the last `as_matrices`, with the classical bits of some rows."""
        amplitudes = np.ascontiguousarray(matrices.transpose(1, 2, 0)).reshape((2,) * len(self.qubits) + (-1,))
        return self._with(amplitudes, self.qubits, _taken(self.bits, parents))

    def renamed(self, names: Mapping[int, int]) -> "Stack":
        bits = {names[qubit]: bit for qubit, bit in self.bits.items()}
        return self._with(self.amplitudes, [names[qubit] for qubit in self.qubits], bits)

    def joined(self, others: Sequence["Stack"]) -> "Stack":
        """The rows of this stack and then of others. A qubit gets an axis if it has one in any of them."""
        stacks = [self, *others]
        qubits = list(dict.fromkeys(qubit for stack in stacks for qubit in stack.qubits))
        for stack in stacks:
            stack.add_axes([qubit for qubit in qubits if qubit in stack.bits])
        bits = {qubit: _joined_bits(stacks, qubit) for qubit in self.bits}
        amplitudes = np.empty((2,) * len(qubits) + (sum(map(len, stacks)),), self.amplitudes.dtype)
        np.concatenate([stack._view(qubits) for stack in stacks], axis=-1, out=amplitudes)
        return self._with(amplitudes, qubits, bits)

    def most_rows_for(self, block: Gates, qubits: Mapping[int, int]) -> int:
        plan = self._plan(block, qubits)
        return _rows_that_fit(len(self.qubits) + len(plan.joining)) if plan else 1

    def applied(self, block: Gates, qubits: Mapping[int, int], unknowns: Mapping[Hashable, Values]) -> States:
        plan = self._plan(block, qubits)
        if plan is None:
            return self.on_the_engine().applied(block, qubits, unknowns)
        for classical in plan.classical:
            self._permute_bits(classical, qubits)
        self.bits.update((qubits[wire], bit) for wire, bit in plan.known.items())
        self.add_axes([qubits[wire] for wire in plan.joining])
        progress = meter()
        progress.expect(len(plan.steps), 0)
        for step in plan.steps:
            if isinstance(step, VaryingGate):
                self._apply_varying(step, qubits, unknowns)
            else:
                self._apply_fused(step, qubits)
            progress.applied(1)
        return self

    def _plan(self, block: Gates, qubits: Mapping[int, int]) -> Plan | None:
        """The plan for a block. None if it is too long for one, or the engine would run it better, row by row."""
        if block.size > _MOST_PLANNED_GATES:
            return None
        planner: Planner = self.plans.get(id(block)) or self.plans.setdefault(id(block), Planner(block))
        bits = (self.bits.get(qubits[wire], Held.AS_AXIS) for wire in planner.wires)
        plan = planner.plan(tuple([Held.AS_COLUMN if isinstance(bit, np.ndarray) else bit for bit in bits]))
        width = len(self.qubits) + len(plan.joining)
        is_better_by_row = width >= _FUSED_BY_ROW_FROM and plan.varying > _MOST_VARYING_GATES
        return None if width > one_state.STACKED_UP_TO or is_better_by_row else plan

    def on_the_engine(self) -> States:
        """The state of a stack of one row, as its engine holds it."""
        assert len(self) == 1
        bits = {qubit: int(self._column(qubit)[0]) for qubit in self.bits}
        state = self.engine.holding(self.amplitudes[..., 0].copy(), self.qubits)
        return one_state.OneState(LazyQubits(state, bits), self.plans)

    def _permute_bits(self, classical: ClassicalGate, qubits: Mapping[int, int]) -> None:
        self.bits.update((qubits[wire], bit) for wire, bit in classical.known.items())
        gate = classical.gate.moved(qubits)
        acts = self._rows_with({control: int(control not in gate.negated) for control in gate.controls})
        before = self._outcomes(gate.targets)
        after = np.where(acts, np.abs(gate.matrix).argmax(axis=0)[before], before)
        self.bits.update(zip(gate.targets, _bits(after, len(gate.targets)), strict=True))

    def add_axes(self, qubits: Sequence[int]) -> None:
        """Give an axis to each of some qubits that are classical."""
        if qubits:
            self.amplitudes = kernels.with_new_axes(self.amplitudes, len(qubits), self._outcomes(qubits))
            self.qubits = [*qubits, *self.qubits]
            for qubit in qubits:
                del self.bits[qubit]

    def _apply_fused(self, fused: FusedGate, qubits: Mapping[int, int]) -> None:
        if fused.wide_gate:
            self._apply_wide(fused.wide_gate.moved(qubits))
        elif fused.wires:
            self.multiply(fused.matrix, [qubits[wire] for wire in fused.wires])

    def multiply(self, matrix: Array, targets: Sequence[int]) -> None:
        """Multiply by a matrix. If its axes are neighbours it is reordered to suit them, and otherwise they move."""
        count = len(targets)
        axes = [self.qubits.index(target) for target in targets]
        first = min(axes)
        if max(axes) - first >= count or (first and self.amplitudes.size >> (first + count) < _SHORTEST_PRODUCT):
            self._reorder(first=targets)
            first = 0
        elif axes != sorted(axes):
            order = sorted(range(count), key=axes.__getitem__)
            tensor = matrix.reshape((2,) * (2 * count)).transpose(order + [count + axis for axis in order])
            matrix = tensor.reshape(matrix.shape)
        self.amplitudes = kernels.multiplied(matrix, self.amplitudes, first)

    def normalise(self) -> None:
        norms = np.sqrt(kernels.squared_norms(self.amplitudes.reshape(-1, len(self))))
        self.amplitudes /= np.where(norms, norms, 1).astype(self.amplitudes.dtype)

    def _apply_wide(self, gate: Gate) -> None:
        axes = {qubit: axis for axis, qubit in enumerate(self.qubits)}
        if gate.base.has_matrix:
            apply_matrix(self.amplitudes, axes, gate)
        elif not prepare_directly(self.amplitudes, axes, gate):
            for fused in in_blocks(gate.decomposed()):
                self._apply_fused(fused, {qubit: qubit for qubit in gate.wires})

    def _apply_varying(self, step: VaryingGate, qubits: Mapping[int, int], unknowns: Mapping[Hashable, Values]) -> None:
        gate = step.gate.moved(qubits)
        acts = self._rows_with({qubits[wire]: bit for wire, bit in step.mask.items()})
        symbols = unknowns_in([gate])
        options, choices = combined([unknowns[symbol] for symbol in symbols], len(self))
        gates = (with_values(gate, dict(zip(symbols, angles, strict=True)).__getitem__) for angles in options)
        identity = np.eye(2 ** len(gate.targets))
        matrices = np.array([*(case.matrix for case in gates), identity], self.amplitudes.dtype).transpose(1, 2, 0)
        self._reorder(first=gate.wires)
        controls = outcome_of(int(control not in gate.negated) for control in gate.controls)
        view = self.amplitudes.reshape(2 ** len(gate.controls), len(matrices), -1, len(self))[controls]
        kernels.multiply_each_row(matrices.take(np.where(acts, choices, len(options)), -1), view)

    def split(self, qubits: Sequence[int], weights: Array, splitter: Splitter) -> Split:
        quantum = [qubit for qubit in qubits if qubit not in self.bits]
        if quantum:
            self._reorder(last=quantum)
            self._norms = kernels.squared_norms(self.amplitudes.reshape(-1, len(self) << len(quantum)))
            parents, outcomes, weights = splitter.split(self._norms.reshape(-1, len(self)), weights)
        else:
            parents, outcomes = np.arange(len(self)), np.zeros(len(self), np.intp)
        drawn = dict(zip(quantum, _bits(outcomes, len(quantum)), strict=True))
        bits = np.empty((len(qubits), len(parents)), BIT_CODE)
        for column, qubit in zip(bits, qubits, strict=True):
            column[:] = drawn[qubit] if qubit in drawn else self._column(qubit)[parents]
        return Split(parents, bits, weights)

    def measured(self, qubits: Sequence[int], split: Split) -> States:
        drawn = [column for qubit, column in zip(qubits, split.bits, strict=True) if qubit not in self.bits]
        others = self.qubits[: len(self.qubits) - len(drawn)]  # as `split` has put the measured axes last
        parts = _as_outcomes(drawn) * len(self) + split.parents
        amplitudes = self.amplitudes.reshape((2,) * len(others) + (-1,)).take(parts, -1, mode="clip")
        if drawn:
            amplitudes *= (1 / np.sqrt(self._norms[parts])).astype(amplitudes.dtype)
        measured = set(qubits)
        bits = {qubit: bit for qubit, bit in self.bits.items() if qubit not in measured}
        return self._with(amplitudes, others, _taken(bits, split.parents))

    def merge(self, classes: Array, weights: Array) -> Array:
        """Merge the rows of one class whose states are equal up to a phase and rounding, as `Backend.merge` does.

        It gives the row that each has merged into, whose state becomes their weighted mean.
        """
        vectors = self.amplitudes.reshape(-1, len(self))
        columns = [bit for bit in self.bits.values() if not isinstance(bit, int)]
        examples, classes = distinct([classes, *columns, kernels.fingerprints(vectors)], len(self))
        merged_into = np.arange(len(self))
        left = merged_into.copy() if len(examples) < len(self) else merged_into[:0]
        for _ in range(_MERGING_TRIES):  # rows with one fingerprint may yet be too far apart, and try among themselves
            examples, groups = distinct([classes[left]], len(left))
            candidates = left[examples[groups]]
            rows, candidates = left[candidates != left], candidates[candidates != left]
            if not len(rows):
                break
            differences = kernels.differences(vectors.take(candidates, -1), vectors.take(rows, -1))
            is_close = kernels.squared_norms(differences) <= merges_within(vectors.dtype)
            merged_into[rows[is_close]] = candidates[is_close]
            totals = np.bincount(merged_into, weights, len(self))[candidates]
            shares = np.divide(weights[rows], totals, out=np.zeros(len(rows)), where=is_close & (totals > 0))
            places = np.arange(len(vectors))[:, None] * len(self) + candidates
            np.add.at(vectors.reshape(-1), places.reshape(-1), (differences * shares).astype(vectors.dtype).reshape(-1))
            left = rows[~is_close]
        return merged_into

    def _column(self, qubit: int) -> Array:
        bit = self.bits[qubit]
        return np.full(len(self), bit, BIT_CODE) if isinstance(bit, int) else bit

    def _rows_with(self, bits: Mapping[int, int]) -> Array:
        """Whether each row has these values of some classical qubits."""
        has_them = np.ones(len(self), bool)
        for qubit, bit in bits.items():
            has_them &= self.bits[qubit] == bit
        return has_them

    def _outcomes(self, qubits: Iterable[int]) -> Any:
        return _as_outcomes([self.bits[qubit] for qubit in qubits])

    def _view(self, qubits: Sequence[int]) -> Array:
        return self.amplitudes.transpose([*map(self.qubits.index, qubits), len(qubits)])

    def _reorder(self, first: Sequence[int] = (), last: Sequence[int] = ()) -> None:
        """Give some qubits the first axes, or the last before that of the rows."""
        order = [*first, *(qubit for qubit in self.qubits if qubit not in first and qubit not in last), *last]
        self.amplitudes = np.ascontiguousarray(self._view(order))
        self.qubits = order

    def _with(self, amplitudes: Array, qubits: list[int], bits: dict[int, Any]) -> "Stack":
        return Stack(amplitudes, qubits, bits, self.engine, self.plans)


def _joined_bits(stacks: Sequence[Stack], qubit: int) -> Array | int:
    """A classical qubit in all the rows of some stacks: one bit if they all hold it as that, and else a column."""
    first, *others = (stack.bits[qubit] for stack in stacks)
    if isinstance(first, int) and all(isinstance(bit, int) and bit == first for bit in others):
        return first
    return np.concatenate([stack._column(qubit) for stack in stacks])


def _rows_that_fit(qubits: int) -> int:
    return max(1, CACHED_AMPLITUDES // max(1 << qubits, _ROW_OVERHEAD))


def _taken(bits: Mapping[int, Any], rows: Array) -> dict[int, Any]:
    return {qubit: bit if isinstance(bit, int) else bit[rows] for qubit, bit in bits.items()}


def _as_outcomes(bits: Iterable[Array | int]) -> Any:
    """The outcome that some bits make, or a column of outcomes if any of them is a column."""
    outcome: Any = 0
    for bit in bits:
        outcome = 2 * outcome + (bit if isinstance(bit, int) else bit.astype(np.intp))
    return outcome


def _bits(outcomes: Array, count: int) -> Array:
    """A column for each bit of some outcomes."""
    bits: Array = ((outcomes >> np.arange(count)[::-1, None]) & 1).astype(BIT_CODE)
    return bits
