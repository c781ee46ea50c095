"""A search for a counterexample by sparse simulation of basis states. Finding none shows nothing.

Arithmetic and oracles keep few amplitudes, so thousands of inputs can be tried at any width. A batch of inputs runs as
one state, in which each input has its index on some extra wires that no gate touches.
"""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from random import Random

import numpy as np

from ..core.gates import Gate
from ..simulator.arrays import Array
from ..simulator.backend import DEFAULTS, Outgrown
from ..simulator.engines.sparse import Sparse
from ..simulator.memory import StateTooLarge

PHASE_MARGIN = 4  # two outputs whose phases differ by this many tolerances cannot both be near one global phase

_MOST_STATE_BITS = 2**23  # wires times amplitudes
_INDEX_WIRES = 8  # one byte
_FIRST_BATCH, _BATCH = 4, 63  # inputs: most differences show on the first few
_SHARES_OF_ONES = (0.5, 0.5, 0.9, 0.1, 0.7)

# Work is counted in amplitudes that a gate permutes. A gate that mixes amplitudes must sort them as well.
_GATE_OVERHEAD = 3000
_SORTING_COST = 40


def trial_inputs(width: int, count: int) -> list[str]:
    """At most `count` basis states. Some are nearly all ones or zeros, which is when a gate with many controls acts."""
    rng = Random(0)
    inputs = ["0" * width, "1" * width]
    for share in _SHARES_OF_ONES * (count // 4 + 1):  # a few too many, as some repeat
        inputs.append("".join("1" if rng.random() < share else "0" for _ in range(width)))
    return list(dict.fromkeys(inputs))[:count]


class SparseSearch:
    """A search that runs inputs through two circuits, until it has done a given amount of work."""

    def __init__(self, first: Sequence[Gate], second: Sequence[Gate], width: int, work: int) -> None:
        self._first = list(_SparseOrder(first))
        self._second = list(_SparseOrder(second))
        self._width = width
        self._work_left = work

    def counterexample(self, inputs: Sequence[str], tolerance: float, up_to_phase: bool) -> list[str] | None:
        """One input on which they differ; or two, on whose even superposition they differ by more than a phase."""
        for batch in _batches(inputs):
            if counterexample := self._search_batch(batch, tolerance, up_to_phase):
                return counterexample
        return None

    def _search_batch(self, inputs: Sequence[str], tolerance: float, up_to_phase: bool) -> list[str] | None:
        ours = self._outputs(self._first, inputs)
        if ours is None:
            return None
        theirs = self._outputs(self._second, inputs)
        if theirs is None:
            return None
        phases = self._best_phases(ours, theirs, len(inputs)) if up_to_phase else np.ones(len(inputs))
        distances = self._distances(ours, theirs, phases)
        if distances.max() > tolerance:
            first_far_off = int(np.argmax(distances > distances.max() / 2))
            return [inputs[first_far_off]]
        phase_gaps = np.abs(phases - phases[0])
        if phase_gaps.max() > PHASE_MARGIN * tolerance:
            return [inputs[0], inputs[int(phase_gaps.argmax())]]
        return None

    def _outputs(self, gates: Sequence[Gate], inputs: Sequence[str]) -> Sparse | None:
        """The outputs of a batch as one state. None if it grows too large, or the work runs out."""
        indexed = [list(bits + format(index, f"0{_INDEX_WIRES}b")) for index, bits in enumerate(inputs)]
        state = _sparse_state(np.array(indexed).T == "1", np.ones(len(inputs), complex))
        for gate in gates:
            try:
                state.apply([gate])
            except (Outgrown, StateTooLarge):  # a matrix on many wires can pass any bound in one step
                return None
            amplitude_cost = 1 if gate.base.permutes else _SORTING_COST + self._width
            self._work_left -= _GATE_OVERHEAD + state.size * amplitude_cost
            if state.bits.size > _MOST_STATE_BITS or self._work_left < 0:
                return None
        return state

    def _input_indices(self, state: Sparse) -> Array:
        """For each amplitude, the index of the input that it comes from."""
        return np.packbits(state.bits[self._width :], axis=0)[0]  # type: ignore[no-any-return]

    def _distances(self, ours: Sparse, theirs: Sparse, factors: Array) -> Array:
        """For each input, the distance from our output to theirs times that input's factor."""
        subtracted = -factors[self._input_indices(theirs)] * theirs.amplitudes
        bits = np.concatenate([ours.bits, theirs.bits], axis=1)
        difference = _sparse_state(bits, np.concatenate([ours.amplitudes, subtracted]))
        difference.sum_duplicates()
        return np.sqrt(np.bincount(self._input_indices(difference), np.abs(difference.amplitudes) ** 2, len(factors)))

    def _best_phases(self, ours: Sparse, theirs: Sparse, count: int) -> Array:
        """For each input, the phase of the two outputs' overlap. For unit vectors, Re <b|a> is 1 - |a - b|**2 / 2."""
        real = 1 - self._distances(ours, theirs, np.full(count, 1)) ** 2 / 2
        imaginary = 1 - self._distances(ours, theirs, np.full(count, 1j)) ** 2 / 2
        return np.asarray(np.exp(1j * np.arctan2(imaginary, real)))


def _batches(inputs: Sequence[str]) -> Iterator[Sequence[str]]:
    """The inputs in batches. Each batch starts with the first input, with which the others' phases are compared."""
    yield inputs[:_FIRST_BATCH]
    for start in range(_FIRST_BATCH, len(inputs), _BATCH):
        yield [inputs[0], *inputs[start : start + _BATCH]]


def _sparse_state(bits: Array, amplitudes: Array) -> Sparse:
    return Sparse(bits, amplitudes, range(len(bits)), DEFAULTS, _MOST_STATE_BITS)


class _SparseOrder:
    """The gates of a circuit, in an order that keeps its state sparse. Gates that share a wire keep their order.

    A gate that would put a wire into superposition waits until the next gate that joins that wire to another is due.
    """

    _NO_WIRE = (-1,)  # where global phases queue
    _AT_ONCE = -1

    def __init__(self, gates: Sequence[Gate]) -> None:
        self._gates = gates
        self._on_wire: dict[int, list[int]] = {}  # the positions of the gates still to come, the next one last
        for position in reversed(range(len(gates))):
            for wire in gates[position].wires or self._NO_WIRE:
                self._on_wire.setdefault(wire, []).append(position)
        self._superposed: set[int] = set()  # a guess: the wires on which an odd number of gates have mixed amplitudes
        self._ready: list[tuple[int, int]] = []  # a heap: when each gate is due, and its position
        self._queued: set[int] = set()

    def __iter__(self) -> Iterator[Gate]:
        for wire in self._on_wire:
            self._queue_next_gate(wire)
        while self._ready:
            _, position = heappop(self._ready)
            gate = self._gates[position]
            yield gate
            if not gate.base.permutes:
                self._superposed.symmetric_difference_update(gate.targets)
            wires = gate.wires or self._NO_WIRE
            for wire in wires:
                self._on_wire[wire].pop()
            for wire in wires:
                self._queue_next_gate(wire)

    def _queue_next_gate(self, wire: int) -> None:
        """Queue the next gate on a wire, if it is next on all its wires."""
        upcoming = self._on_wire[wire]
        if not upcoming or upcoming[-1] in self._queued:
            return
        position = upcoming[-1]
        gate = self._gates[position]
        if any(self._on_wire[other][-1] != position for other in gate.wires):
            return
        due = self._AT_ONCE
        if not gate.base.permutes and not self._superposed.issuperset(gate.targets):
            entangling = (later for later in reversed(upcoming) if len(self._gates[later].wires) > 1)
            due = next(entangling, len(self._gates))
        self._queued.add(position)
        heappush(self._ready, (due, position))
