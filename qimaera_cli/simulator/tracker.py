"""How far a program's shots have come, for the progress bar.

Each position in a program is some share of the way through it, by the gates that come before. The run as a whole is as
far as its shots are on average. Nobody knows how many rounds a loop or a recursion will take, so a shot stays at the
start of one until it leaves.
"""

from collections.abc import Iterable
from itertools import accumulate
from typing import NamedTuple

from ..core.program import Invoke
from .batch import Batch, Interval
from .bytecode import Bytecode, Gates, Instruction, Jump, NoisyGates
from .progress import meter


class Tracker(NamedTuple):
    """Tells the meter how far batches have moved. `scale` turns their weights into the meter's unit."""

    milestones: list[list[float]]
    scale: float
    is_counting: bool = True  # if several workers follow a batch, only one counts it

    @classmethod
    def started(cls, code: Bytecode, weight: float, is_exact: bool) -> "Tracker":
        """Start the meter on a run of a program."""
        if code.mid_circuit_measurements:
            meter().start(weight, None if is_exact else "shot")
            return cls(_milestones(code), 1.0)
        gates = sum(_gates_in(routine.instructions) for routine in code.routines)
        meter().start(gates, "gate")  # as all the shots take one path
        return cls(_milestones(code), gates / weight)

    def moved(self, batch: Batch) -> None:
        """A batch has moved on. The meter follows as the gates on the way are applied, or once it is settled."""
        start, length = batch.interval
        milestones = self.milestones[batch.routine]
        share = milestones[batch.index]
        if batch.passed.steps:
            share += (milestones[batch.index + 1] - share) * batch.passed.steps / batch.passed.of
        self._reach(batch, start + length * share)

    def ended(self, batch: Batch) -> None:
        self._reach(batch, 1.0)

    def interval_of_call(self, batch: Batch) -> Interval:
        """The part of the way that is covered by the call that a batch has just passed."""
        start, length = batch.interval
        before, after = self.milestones[batch.routine][batch.index - 1 : batch.index + 1]
        return Interval(start + length * before, length * (after - before))

    def _reach(self, batch: Batch, position: float) -> None:
        if self.is_counting and position != batch.reported:
            meter().expect(0, self.scale * float(batch.weights.sum()) * (position - batch.reported))
        batch.reported = position


def _gates_in(instructions: Iterable[Instruction]) -> int:
    return sum(instruction.size for instruction in instructions if isinstance(instruction, Gates | NoisyGates))


def _milestones(code: Bytecode) -> list[list[float]]:
    """For each routine, the share of it that comes before each instruction, and before its end."""
    own_gates = [_gates_in(routine.instructions) for routine in code.routines]

    def length(instruction: Instruction) -> int:
        if isinstance(instruction, Invoke):
            return 1 + own_gates[instruction.callee]
        return instruction.size if isinstance(instruction, Gates | NoisyGates) else 0

    milestones = []
    for number, routine in enumerate(code.routines):
        before = [0, *accumulate(map(length, routine.instructions))]
        for index, instruction in enumerate(routine.instructions):
            if isinstance(instruction, Jump) and instruction.target <= index:  # the end of a loop
                before[instruction.target : index + 1] = [before[instruction.target]] * (index + 1 - instruction.target)
        is_measurable = before[-1] and number not in code.recursive
        milestones.append([gates / before[-1] if is_measurable else 0.0 for gates in before])
    return milestones
