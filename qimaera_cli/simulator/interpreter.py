"""The interpreter of bytecode, which takes a batch of branches to the next place where it may meet others.

It keeps its own call stack, so a file's recursion never meets Python's limit. The `scheduler` decides which batch
runs, and which outcomes of a measurement are followed.
"""

from collections.abc import Hashable, Iterator
from enum import Enum, auto
from typing import assert_never

import numpy as np

from ..core.arithmetic import as_angle
from ..core.diagnostic import QimError
from ..core.expression import Expr, Op, Place, Var, as_place
from ..core.program import Assign, Invoke, Measure, New, Relabel
from .arrays import Array
from .batch import Batch, Frame
from .bytecode import Bytecode, Gates, Instruction, Jump, NoisyGates
from .columns import BIT_CODE, Evaluator, Values, ValueTable, distinct
from .engines.one_state import OneState
from .memory import StateTooLarge
from .misreading import misread
from .states import Split, Splitter
from .tracker import Tracker
from .work import Work

NEGLIGIBLE = 1e-15  # a probability


class Stop(Enum):
    """Why a batch has stopped running."""

    WAITING = auto()  # to measure, to meet noise, to end, or for others that may come the same way
    NEGLIGIBLE = auto()  # it was about to loop again, and is too unlikely to follow


class Interpreter:
    def __init__(self, code: Bytecode, table: ValueTable, work: Work, tracker: Tracker) -> None:
        self.code = code
        self.table = table
        self.work = work
        self.tracker = tracker
        self._evaluator = Evaluator(table)
        self._frames: dict[Hashable, Frame] = {}

    def forked(self, is_counting: bool) -> "Interpreter":
        """An interpreter for some of this one's batches, which may run on another thread."""
        tracker = self.tracker._replace(is_counting=is_counting)
        return Interpreter(self.code, self.table.copy(), Work(self.work.budget), tracker)

    def next_instruction(self, batch: Batch) -> Instruction | None:
        instructions = self.code.routines[batch.routine].instructions
        return instructions[batch.index] if batch.index < len(instructions) else None

    def has_ended(self, batch: Batch) -> bool:
        return (batch.caller is None or batch.routine in self.code.stops) and self.next_instruction(batch) is None

    def divides(self, batch: Batch, instruction: Instruction | None) -> bool:
        """Whether an instruction divides a batch's weights by chance: a measurement, or noise on pure states."""
        if isinstance(instruction, NoisyGates):
            return not batch.is_mixed
        return isinstance(instruction, Measure)

    def advance(self, batch: Batch, is_alone: bool) -> Iterator[tuple[Stop, Batch]]:
        """Run a batch until it must wait, and give it or its parts. One that `is_alone` waits for no other."""
        while not self.has_ended(batch) and not self.divides(batch, instruction := self.next_instruction(batch)):
            assert not isinstance(instruction, Measure)
            if isinstance(instruction, Gates) and len(batch) > 1:
                most_rows = batch.states.most_rows_for(instruction, batch.qubits)
                if len(batch) > most_rows:
                    for piece in batch.in_pieces(most_rows):
                        yield from self.advance(piece, is_alone=False)
                    return
            if self._starts_a_round(batch, instruction) and batch.weights.min() < NEGLIGIBLE:
                is_negligible = batch.weights < NEGLIGIBLE
                yield Stop.NEGLIGIBLE, batch.taken(np.flatnonzero(is_negligible))
                if is_negligible.all():
                    return
                batch = batch.taken(np.flatnonzero(~is_negligible))
            if parts := self._step(batch, instruction):
                yield from map(self._waiting, parts)
                return
            if not is_alone and batch.index in self.code.routines[batch.routine].meeting_points:
                break
        yield self._waiting(batch)

    def trajectories(self, batch: Batch, splitter: Splitter) -> Iterator[Batch]:
        """Take a batch some way through the noisy block at which it has stopped, and give all that comes of it."""
        from .trajectories.context import BlockContext  # a run without noise need not wait for these
        from .trajectories.running import advanced

        block = self.next_instruction(batch)
        assert isinstance(block, NoisyGates)
        if not batch.passed.steps:
            self.work.note_gates(batch, block.size)
        for child in advanced(batch, BlockContext(block, splitter, self.tracker, self._unknowns, batch.states.plans)):
            self.work.charge_trajectories(child)
            yield child

    def qubits_to_measure(self, batch: Batch) -> list[int]:
        """The qubits of the measurement at which a batch has stopped."""
        return [batch.qubits[wire] for wire in self._measurement(batch).wires]

    def outcomes(self, batch: Batch, splitter: Splitter) -> tuple[Split, Array]:
        """The branches of the measurement at which a batch has stopped, and the bits that each of them reads."""
        split = batch.states.split(self.qubits_to_measure(batch), batch.weights, splitter)
        errors = self._measurement(batch).readout
        if not errors:
            return split, split.bits
        read = misread(split._replace(parents=np.arange(len(split.parents))), errors, splitter)
        return Split(split.parents[read.parents], split.bits.take(read.parents, -1), read.weights), read.bits

    def after_measurement(self, batch: Batch, split: Split, read: Array) -> Batch:
        """The batch that goes on from some of the `outcomes` of `batch`."""
        measurement = self._measurement(batch)
        qubits = self.qubits_to_measure(batch)
        child = batch.children(split.parents, batch.states.measured(qubits, split), split.weights)
        child.index += 1
        child.release(measurement.wires)
        if measurement.into:
            child.store(measurement.into, read)
        if measurement.keeps:
            child.allocate(measurement.wires, split.bits if measurement.verb == "observe" else None)
        return child

    def final_outcomes(self, batch: Batch, splitter: Splitter) -> Split:
        """The branches of the measurements that are left in a batch that has ended, with the bits that they read."""
        finals = [self.code.final_measurements[cell] for cell in self._final_cells()]
        if not finals:
            return Split(np.arange(len(batch)), np.empty((0, len(batch)), BIT_CODE), batch.weights)
        wires = list(dict.fromkeys(final.wire for final in finals))
        split = batch.states.split([batch.qubits[wire] for wire in wires], batch.weights, splitter)
        if len(wires) < len(finals):  # a qubit is read twice, and may be misread each time
            split = split._replace(bits=split.bits[[wires.index(final.wire) for final in finals]])
        return misread(split, [final.error for final in finals], splitter)

    def readout(self, batch: Batch, split: Split) -> Array:
        """A column for each of the program's bits, given a batch's `final_outcomes`."""
        results = self.code.entry.results
        measured = dict(zip(self._final_cells(), split.bits, strict=True))
        bits = np.unpackbits(batch.record, axis=0, count=len(results)).take(split.parents, -1)
        for position, result in enumerate(results):
            place = as_place(result)
            if place in self.code.final_measurements:
                bits[position] = measured[place]
            elif not place or place.var in batch.variables:
                bits[position] = self._evaluate(result, batch).truths()[split.parents]
        return bits

    def _final_cells(self) -> list[Place]:
        places = map(as_place, self.code.entry.results)
        final = self.code.final_measurements
        return list(dict.fromkeys(place for place in places if place and place in final))

    def _measurement(self, batch: Batch) -> Measure:
        instruction = self.next_instruction(batch)
        assert isinstance(instruction, Measure)
        return instruction

    def _waiting(self, batch: Batch) -> tuple[Stop, Batch]:
        self.tracker.moved(batch)
        self._drop_variables(batch)
        states = batch.states
        if isinstance(states, OneState) and isinstance(self.next_instruction(batch), Measure) and states.fits_a_stack:
            from .engines.stack.state import Stack  # a circuit that is measured only at its end need not wait for this

            batch.states = Stack.of(states)
        return Stop.WAITING, batch

    def _starts_a_round(self, batch: Batch, instruction: object) -> bool:
        """Whether an instruction starts another round of a loop, or of a recursion."""
        if isinstance(instruction, Jump):
            return instruction.target <= batch.index
        return isinstance(instruction, Invoke) and instruction.callee in self.code.recursive

    def _step(
        self, batch: Batch, instruction: Gates | NoisyGates | Jump | New | Assign | Relabel | Invoke | None
    ) -> list[Batch]:
        """Run one instruction, or return from a call. If the rows go different ways, it gives the batch's parts."""
        if instruction is None:
            self._return(batch)
            return []
        try:
            if self._starts_a_round(batch, instruction):
                self.work.charge_round(batch, self._evaluator.operations)
                self._evaluator.operations = 0
            return self._execute(batch, instruction)
        except StateTooLarge:
            raise  # as it is, since its type tells `auto` to try another engine
        except QimError as error:
            raise error.at(getattr(instruction, "span", None)) from None

    def _execute(
        self, batch: Batch, instruction: Gates | NoisyGates | Jump | New | Assign | Relabel | Invoke
    ) -> list[Batch]:
        batch.index += 1
        batch.uncharged += 1
        match instruction:
            case Gates():
                self.tracker.moved(batch)
                batch.states = batch.states.applied(instruction, batch.qubits, self._unknowns(instruction, batch))
                self.work.note_gates(batch, instruction.size)
            case NoisyGates():
                assert isinstance(batch.states, OneState)
                self.tracker.moved(batch)
                batch.states.absorb(instruction, batch.qubits, self._unknowns(instruction, batch))
                self.work.note_gates(batch, instruction.size)
            case Jump():
                return self._jump(batch, instruction)
            case New():
                batch.allocate(instruction.wires)
            case Assign():
                batch.store([instruction.place], [self._column(instruction.value, batch)])
            case Relabel():
                qubits = [batch.qubits.pop(wire) for wire in instruction.sources]
                batch.qubits.update(zip(instruction.destinations, qubits, strict=True))
            case Invoke():
                self._call(batch, instruction)
            case _:
                assert_never(instruction)
        return []

    def _jump(self, batch: Batch, jump: Jump) -> list[Batch]:
        if jump.unless is None:
            batch.index = jump.target
            return []
        holds = self._evaluate(jump.unless, batch).truths()
        count = np.count_nonzero(holds)
        if 0 < count < len(batch):
            staying, jumping = batch.taken(np.flatnonzero(holds)), batch.taken(np.flatnonzero(~holds))
            jumping.index = jump.target
            return [staying, jumping]
        if not count:
            batch.index = jump.target
        return []

    def _call(self, batch: Batch, call: Invoke) -> None:
        callee = self.code.routines[call.callee].procedure
        arguments = [self._column(argument, batch) for argument in call.arguments]
        inputs = [batch.qubits.pop(wire) for wire in call.inputs]
        self._drop_variables(batch)
        examples, classes = distinct([batch.caller_rows, *batch.variables.values()], len(batch))
        batch.caller = self._frame_of(batch, examples)
        batch.caller_rows = classes
        batch.interval = self.tracker.interval_of_call(batch)
        batch.routine = call.callee
        batch.index = 0
        batch.variables = dict(zip(callee.parameters, arguments, strict=True))
        batch.qubits = dict(zip(callee.takes, inputs, strict=True))
        self.work.charge_call(batch)

    def _frame_of(self, batch: Batch, rows: Array) -> Frame:
        """A frame for some rows. Equal frames of one row are made one object, so that their batches can join."""
        frame = Frame(batch, rows, self.work.call_path(batch))
        if len(rows) > 1:
            return frame
        values = frozenset((var, tuple(column.ravel().tolist())) for var, column in frame.variables.items())
        key = (
            frame.caller,
            int(frame.caller_rows[0]),
            frame.routine,
            frame.index,
            frozenset(frame.qubits.items()),
            values,
        )
        return self._frames.setdefault(key, frame)

    def _return(self, batch: Batch) -> None:
        assert batch.caller
        callee = self.code.routines[batch.routine].procedure
        results = [self._column(result, batch) for result in callee.results]
        outputs = [batch.qubits[wire] for wire in callee.gives]
        batch.resume(batch.caller)
        call = self.code.routines[batch.routine].instructions[batch.index - 1]
        assert isinstance(call, Invoke)
        batch.store(call.into, results)
        batch.qubits.update(zip(call.outputs, outputs, strict=True))

    def _drop_variables(self, batch: Batch) -> None:
        """Drop the dead variables, so that more branches merge, and pack the final bits of the outcome in `record`."""
        liveness = self.code.routines[batch.routine].liveness
        result_cells = self.code.result_cells if batch.caller is None else {}
        previous = batch.index - 1  # which may be a call that has yet to store its results
        for var in list(batch.variables):
            if not liveness.is_live(var, batch.index):
                del batch.variables[var]
            elif var in result_cells and liveness.is_final(var, previous):
                batch.record = batch.record.copy()
                for position, cell in result_cells[var]:
                    bits = self._evaluate(cell.expr, batch).truths()
                    batch.record[position // 8] |= bits * BIT_CODE(0x80 >> position % 8)
                del batch.variables[var]

    def _evaluate(self, expr: Expr, batch: Batch) -> Values:
        return self._evaluator.evaluate(expr, batch.variables, np.arange(len(batch)))

    def _column(self, expr: Expr, batch: Batch) -> Array:
        return batch.variables[expr] if isinstance(expr, Var) else self.table.encoded(self._evaluate(expr, batch))

    def _unknowns(self, block: Gates | NoisyGates, batch: Batch) -> dict[Hashable, Values]:
        return {symbol: self._angles(symbol, batch) for symbol in block.unknowns}

    def _angles(self, symbol: Hashable, batch: Batch) -> Values:
        """The values of a run-time expression in a gate's angle."""
        assert isinstance(symbol, Op | Var)
        try:
            options, choices = self._evaluate(symbol, batch)
            return Values(list(map(as_angle, options)), choices)
        except QimError as error:
            raise error.at(getattr(symbol, "span", None)) from None
