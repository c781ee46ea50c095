"""The scheduler of a program's branches: it splits them at measurements, merges them, and deals them out.

At a measurement, each row's weight is divided among the outcomes. Batches wait in a queue, so that those at one place
go on as one, and rows that have become the same merge. Shots that agree thus share a row.

When the queue holds too much, its batches are cut to the size of the cache, and each gets a scheduler of its own, with
its own random generator and some of the `SLOTS`. So do the first few outcomes of a state that is too large to merge.
Threads run such schedulers at once, and a cluster's workers each follow those in some of the slots. Together they draw
exactly what one thread would.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack
from threading import Event
from typing import assert_never

import numpy as np

from ..core import limits
from ..core.program import Measure
from ..transform.blas_threads import one_blas_thread
from .arrays import bit_columns
from .backend import FINGERPRINT_UP_TO, SLOTS, Backend
from .batch import Batch, pieces
from .bytecode import Bytecode, NoisyGates
from .columns import ValueTable
from .engines.lazy import LazyQubits
from .engines.one_state import OneState
from .engines.statevector.state import StateVector
from .interpreter import NEGLIGIBLE, Interpreter, Stop
from .merging import gathered
from .mixtures import traced_out, weighted_expectation
from .outcomes import Outcomes, Totals
from .parallel import in_parallel
from .progress import meter, metering
from .slots import Slots
from .states import Splitter
from .tracker import Tracker
from .waiting import Queue
from .work import Work

_MOST_WAITING = 2**19  # amplitudes
_MOST_WAITING_TO_MERGE = 2**22  # the same, under `--exact` and for the first few branches, where merging can save most
_MOST_WAITING_MIXED = 2**25  # the same, for density matrices, which always merge where their classical values agree
_FEW_MIXED = 4  # and so many wait whatever their size
_FEW_BRANCHES = 256
_FEW_SHOTS = 4
_BLAS_THREADS_FROM = 2**9  # amplitudes: BLAS starts no threads for a smaller batch
_NARROW = 20  # qubits: each thread can afford states of this many


def run(
    code: Bytecode,
    state: Backend,
    start: int | list[int],
    weight: float,
    splitter: Splitter,
    own_slots: range,
    wrapper: type[LazyQubits] = LazyQubits,
) -> Outcomes:
    """Run a program whose entry takes qubits in the basis state `start`. Only the branches in `own_slots` count.

    A state vector may start from several basis states, each with the whole `weight`.
    """
    batch = _first_batch(code, wrapper(state), [start] if isinstance(start, int) else start, weight)
    is_exact = splitter.rng is None
    work = Work(limits.Budget() if is_exact else None)
    interpreter = Interpreter(code, ValueTable(), work, Tracker.started(code, weight, is_exact))
    first = _Scheduler(interpreter, splitter, Slots(SLOTS, own_slots), batch, is_first=True)
    del batch  # whose state may be large
    return _followed(first, _threads_for(code, state), Event()).sorted()


def _first_batch(code: Bytecode, state: LazyQubits, starts: Sequence[int], weight: float) -> Batch:
    one_state = OneState(state, {})
    batch = Batch(one_state, weight, len(code.entry.results))
    if len(starts) > 1:
        from .engines.stack.state import Stack  # a circuit that is measured only at its end need not wait for this

        batch.states = Stack.of(one_state)
        batch = batch.taken(np.zeros(len(starts), np.intp))
    batch.allocate(code.entry.takes, bit_columns(starts, len(code.entry.takes)))
    return batch


def _threads_for(code: Bytecode, state: Backend) -> int | None:
    """The threads that may each run a batch. A wide state is left to divide its own work, as copies may not fit."""
    if not isinstance(state, StateVector):
        return 1
    wires = sum(len(routine.procedure.wires) for routine in code.routines)
    is_narrow = state.max_qubits <= _NARROW or (wires <= _NARROW and not code.recursive)
    return state.options.threads if is_narrow else 1


def _followed(first: "_Scheduler", threads: int | None, failed: Event, is_a_part: bool = False) -> Totals:
    """Run a scheduler and all that it starts, depth first. The sums are made in one order on any number of threads."""
    totals = Totals()
    with ExitStack() as limit_on_blas:
        context = _Context(totals, failed, limit_on_blas)
        stack = [first.run(context)]
        while stack and not failed.is_set():
            started = next(stack[-1], None)
            if started is None:
                stack.pop()
            elif len(started) > 1 and not is_a_part:
                for part in _followed_at_once(started, threads, failed):
                    totals.add(part)
            else:
                stack += [scheduler.run(context) for scheduler in reversed(started)]
    return totals


def _followed_at_once(schedulers: Sequence["_Scheduler"], threads: int | None, failed: Event) -> list[Totals]:
    parts = [Totals() for _ in schedulers]
    whole_run = meter()
    whole_run.settle()  # as the parts have meters of their own

    def worker(numbers: Iterator[int]) -> None:
        try:
            with metering(whole_run.progress, whole_run.total):
                for number in numbers:
                    parts[number] = _followed(schedulers[number], 1, failed, is_a_part=True)
        except BaseException:
            failed.set()  # so that the other threads do not finish their long runs first
            raise

    in_parallel(len(schedulers), threads, worker)
    return parts


class _Context:
    """What the schedulers on one thread share."""

    def __init__(self, totals: Totals, failed: Event, limit_on_blas: ExitStack) -> None:
        self.totals = totals
        self.failed = failed
        self._limit_on_blas: ExitStack | None = limit_on_blas

    def prepare_for(self, batch: Batch) -> None:
        """Keep BLAS to one thread from the first large stack on. Small jobs do not wait for that."""
        is_large = len(batch) * batch.states.size >= _BLAS_THREADS_FROM
        if self._limit_on_blas and is_large and not isinstance(batch.states, OneState):
            self._limit_on_blas.enter_context(one_blas_thread())
            self._limit_on_blas = None


class _Scheduler:
    """Follows one batch, and all that come from it, to their ends or to schedulers of their own."""

    def __init__(
        self, interpreter: Interpreter, splitter: Splitter, slots: Slots, batch: Batch, is_first: bool = False
    ) -> None:
        self.interpreter = interpreter
        self.is_first = is_first
        self.splitter = splitter
        self.slots = slots
        self.is_mixed = batch.is_mixed
        self.queue = Queue()
        self.queue.add(batch)
        self._turn = 0  # which of the slots takes the next trajectory that branches off
        self._unmerged = 0  # how many measurements in a row have found the shots apart, and merged none

    def run(self, context: _Context) -> Iterator[list["_Scheduler"]]:
        """Run the batches. It pauses to give the schedulers that it starts, which must finish before it goes on."""
        # The values that these branches compute are kept only while they run, or they would grow with the shots.
        inherited = self.interpreter
        self.interpreter = inherited.forked(self.slots.is_counted_here)
        yield from self._run(context)
        self.interpreter = inherited

    def _run(self, context: _Context) -> Iterator[list["_Scheduler"]]:
        while self.queue and not context.failed.is_set():
            batches = self._next_batches()
            while batches:
                context.prepare_for(batches[-1])
                if self.interpreter.work.wants_a_check(batches[-1]):
                    yield self._started([_one_shot_of(batches)])
                elif self.interpreter.has_ended(batches[-1]):
                    self._count(batches.pop(), context.totals)
                elif isinstance(self.interpreter.next_instruction(batches[-1]), Measure):
                    yield from self._measure(batches.pop(), context.totals)
                elif self.interpreter.divides(batches[-1], self.interpreter.next_instruction(batches[-1])):
                    yield from self._meet_noise(batches.pop(), context)
                else:
                    batch = batches.pop()
                    is_alone = len(batch) == 1 and not batches and not self.queue
                    yield from self._advance(batch.in_pieces(batch.states.most_rows), context.totals, is_alone)
                    del batch

    def _next_batches(self) -> list[Batch]:
        """The batches at the place that is furthest behind, joined, and merged if they are about to measure."""
        batches = self.queue.pop()
        if self.is_mixed:
            # Shots stay apart: a mixture would have each draw again what it has drawn once, and so widen their spread.
            return gathered(batches, merges=not self.splitter.rng and not self.interpreter.has_ended(batches[0]))
        instruction = self.interpreter.next_instruction(batches[0])
        if isinstance(instruction, NoisyGates):
            return self._gathered_for_noise(batches)
        if not isinstance(instruction, Measure):
            return gathered(batches, merges=False)
        rows = sum(map(len, batches))
        # Where no two shots agree, looking for equal rows is wasted. So it is done ever less often while it finds none.
        weight = sum(batch.weights.sum() for batch in batches)
        are_apart = self.splitter.rng is not None and rows > 1 and weight <= _FEW_SHOTS * rows
        batches = gathered(batches, merges=not are_apart or self._unmerged.bit_count() <= 1)
        self._unmerged = self._unmerged + 1 if are_apart and sum(map(len, batches)) == rows else 0
        return batches

    def _gathered_for_noise(self, batches: list[Batch]) -> list[Batch]:
        """Shots with different errors seldom have equal states, but under `--exact` each merger saves many branches."""
        if self.splitter.rng is None:
            return gathered(batches, merges=True)
        large = [batch for batch in batches if batch.is_large]
        return large + gathered([batch for batch in batches if not batch.is_large], merges=False)

    def _advance(self, batches: Iterable[Batch], totals: Totals, is_alone: bool) -> Iterator[list["_Scheduler"]]:
        for batch in batches:
            for stop, part in self.interpreter.advance(batch, is_alone):
                match stop:
                    case Stop.WAITING:
                        self.queue.add(part)
                    case Stop.NEGLIGIBLE:
                        totals.unresolved += float(part.weights.sum()) if self.slots.is_counted_here else 0.0
                    case _:
                        assert_never(stop)
                if self._is_crowded():
                    yield self._started(self._emptied_queue())

    def _measure(self, batch: Batch, totals: Totals) -> Iterator[list["_Scheduler"]]:
        """Measure, and run the children. They are made a batch at a time, as each needs a state of its own."""
        if self.is_mixed and traced_out(batch, self.interpreter.code.routines[batch.routine]):
            yield from self._advance([batch], totals, is_alone=False)
            return
        split, read = self.interpreter.outcomes(batch, self.splitter)
        branches = len(split.weights)
        meter().settle()  # even an engine that puts its gates off has now applied them
        self.interpreter.work.charge_branches(batch, branches, bool(self.interpreter.code.recursive))
        parts = [(split.part(rows), read[:, rows]) for rows in pieces(branches, batch.states.most_rows)]
        if _is_too_large_to_merge(batch) and not self.is_mixed and branches > 1 and len(self.slots.dealt) > 1:
            for part, (splitter, slots) in zip(parts, self._shares(branches), strict=True):
                if slots.is_followed_here:
                    yield [
                        _Scheduler(self.interpreter, splitter, slots, self.interpreter.after_measurement(batch, *part))
                    ]
        else:
            children = (self.interpreter.after_measurement(batch, *part) for part in parts)
            yield from self._advance(children, totals, is_alone=False)

    def _meet_noise(self, batch: Batch, context: _Context) -> Iterator[list["_Scheduler"]]:
        """Run the trajectories of a batch. A large state that branches off ends first, so that few wait in memory."""
        weight = float(batch.weights.sum())
        for piece in batch.in_pieces(batch.states.most_rows):
            for child in self.interpreter.trajectories(piece, self.splitter):
                if context.failed.is_set():
                    return
                if _is_too_large_to_merge(child) and child.weights[0] <= weight / 2:
                    splitter, slots = self.splitter.spawned(), self.slots.part(self._turn, child.weights[0] / weight)
                    self._turn += len(slots.dealt)
                    if slots.is_followed_here:
                        yield [_Scheduler(self.interpreter, splitter, slots, child)]
                else:
                    yield from self._advance([child], context.totals, is_alone=False)

    def _count(self, ended: Batch, totals: Totals) -> None:
        """Make the final measurements of a batch that has ended, and add up its outcomes."""
        if ended.caller:  # at a breakpoint
            from .snapshots import snapshots

            self.interpreter.tracker.ended(ended)
            totals.add_snapshots(snapshots(ended, self.interpreter.table, max(NEGLIGIBLE, self.splitter.floor)))
            return
        if (observable := self.interpreter.code.observable) is not None:
            totals.expectation += weighted_expectation(ended, observable)
        for batch in ended.in_pieces(ended.states.most_rows):
            split = self.interpreter.final_outcomes(batch, self.splitter)
            self.interpreter.tracker.ended(batch)
            meter().settle()
            if self.slots.is_counted_here:
                totals.add_rows(self.interpreter.readout(batch, split), split.weights)

    def _is_crowded(self) -> bool:
        queue = self.queue
        if self.is_mixed and not self.splitter.rng:
            return queue.rows > _FEW_MIXED and queue.memory > _MOST_WAITING_MIXED
        waits_to_merge = self.splitter.rng is None or (self.is_first and queue.rows <= _FEW_BRANCHES)
        return queue.rows > 1 and queue.memory > (_MOST_WAITING_TO_MERGE if waits_to_merge else _MOST_WAITING)

    def _emptied_queue(self) -> list[Batch]:
        """All that waits, in two or more batches that fit the cache.

        Rows with many shots will soon multiply, so they are cut finer. That gives threads more to divide, and keeps
        short the chain of schedulers that wait with states of their own.
        """
        rows, shots = self.queue.rows, int(self.queue.weight)
        batches: list[Batch] = []
        while self.queue:
            for batch in self._next_batches():
                most_rows = batch.states.most_rows
                shares = min(max(2, shots // most_rows), len(SLOTS))
                batches += batch.in_pieces(min(most_rows, -(-rows // shares)))
        return batches

    def _started(self, batches: Sequence[Batch]) -> list["_Scheduler"]:
        """A scheduler for each batch that is followed here."""
        shares = zip(batches, self._shares(len(batches)), strict=True)
        return [
            _Scheduler(self.interpreter, splitter, slots, batch)
            for batch, (splitter, slots) in shares
            if slots.is_followed_here
        ]

    def _shares(self, number: int) -> list[tuple[Splitter, Slots]]:
        """Generators are spawned even for another worker's shares, so that all workers spawn the same ones."""
        return [(self.splitter.spawned(), self.slots.share(index, number)) for index in range(number)]


def _is_too_large_to_merge(batch: Batch) -> bool:
    return isinstance(batch.states, OneState) and batch.states.size > FINGERPRINT_UP_TO


def _one_shot_of(batches: list[Batch]) -> Batch:
    """Take one shot away from the last of some batches: one of those that have worked the most."""
    batch = batches.pop()
    row = batch.work.argmax(axis=0, keepdims=True)
    shot = batch.taken(row)
    shot.weights = np.ones(1)
    batch.weights = batch.weights - (np.arange(len(batch)) == row)
    if batch.weights.any():
        batches.append(batch.taken(np.flatnonzero(batch.weights)))
    return shot
