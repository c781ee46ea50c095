"""Applying a noise model: a circuit or a program becomes a program with channels and readout errors."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, assert_never

from ..core import limits
from ..core.diagnostic import Diagnostic
from ..core.expansion import expanded
from ..core.gates import Gate
from ..core.noise_model import RESET, GateError, NoiseModel, NoiseRules, Operation
from ..core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    New,
    Noise,
    Procedure,
    Program,
    Relabel,
    Step,
    While,
    measuring_all,
    nested,
    with_blocks,
)
from ..core.spelling import name_of
from ..core.unitary import Subcircuit, Unitary, size_of
from .inline import CallWires
from .noise_coverage import Usage, coverage_warnings
from .redefined_gates import agrees_at_trial_angles, redefined_gate


class Noisy(NamedTuple):
    """A program with a model's noise, and the warnings of what the model and the program do not share."""

    program: Program
    warnings: tuple[Diagnostic, ...]


def with_noise(body: Unitary | Program, model: NoiseModel) -> Program:
    """The body with the model's channels after its gates. A circuit ends in a measurement of all its wires."""
    return applied(body, model).program


def applied(body: Unitary | Program, model: NoiseModel) -> Noisy:
    """The program of `with_noise`, with its warnings."""
    if isinstance(body, Unitary):
        body = measuring_all(body, body.wire_names or [f"q{wire}" for wire in range(body.arity)])
    adder = _NoiseAdder(body, model)
    with limits.room_for_recursion():
        adder.copy_of(0, tuple(range(len(body.entry.wires))))
    usage = Usage(tuple(adder.call_wires.names), tuple(adder.errors), frozenset(adder.measured))
    return Noisy(body._replace(procedures=tuple(adder.copies)), coverage_warnings(model, usage))


class _NoiseAdder:
    """The noisy copies of a program's procedures: one of each, for each choice of wires that it is called on.

    In its methods, `drawn[k]` is the number that a drawing of the whole program gives to the procedure's wire k.
    """

    def __init__(self, program: Program, model: NoiseModel) -> None:
        self.procedures = program.procedures
        self.model = model
        self.is_uniform = isinstance(model, NoiseRules) and model.is_uniform
        self.native_names = model.gate_names
        self.call_wires = CallWires(program)
        self.copies: list[Procedure] = []
        self.numbers: dict[tuple[int, tuple[int, ...]], int] = {}  # of the copies, by original and drawn wires
        self.errors: dict[Operation, tuple[GateError, ...]] = {}
        self.measured: set[int] = set()
        self.gate_count = 0
        self.budget = limits.Budget()

    def copy_of(self, original: int, drawn: tuple[int, ...]) -> int:
        """The number of a procedure's copy. It has one before its steps do, so that they can call it."""
        key = original, () if self.is_uniform else drawn
        if key not in self.numbers:
            procedure = self.procedures[original]
            self._charge(procedure)
            number = self.numbers[key] = len(self.copies)
            self.copies.append(procedure)
            steps = tuple(self._steps(procedure.steps, drawn))
            self.copies[number] = procedure._replace(steps=steps, original=original)
        return self.numbers[key]

    def _charge(self, procedure: Procedure) -> None:
        steps = list(nested(procedure.steps))
        self.budget.charge(len(steps) + len(procedure.wires), "this program, with its noise,")
        self.gate_count += sum(size_of(step) for step in steps if isinstance(step, Gate | Subcircuit))
        limits.GATES.check(self.gate_count, "this circuit, once expanded for its noise,")

    def _steps(self, steps: Sequence[Step], drawn: Sequence[int]) -> Iterator[Step]:
        for step in steps:
            match step:
                case Gate() | Subcircuit():
                    for gate in self._gates(step):
                        yield gate
                        if gate.wires:  # a global phase is no gate of a device
                            yield from self._noise(name_of(gate), gate.wires, drawn, gate.is_symmetric)
                case Measure(verb="reset"):
                    yield step
                    for wire in step.wires:
                        yield from self._noise(RESET, (wire,), drawn)
                case Measure():
                    yield self._misread(step, drawn) if step.into else step
                case If() | While():
                    yield with_blocks(step, lambda block: self._steps(block, drawn))
                case Invoke():
                    inputs, outputs = ([drawn[wire] for wire in wires] for wires in (step.inputs, step.outputs))
                    callee_wires = self.call_wires.of(step.callee, inputs, outputs)
                    yield step._replace(callee=self.copy_of(step.callee, tuple(callee_wires)))
                case New() | Noise() | Assign() | Relabel():
                    yield step
                case _:
                    assert_never(step)

    def _gates(self, step: Gate | Subcircuit) -> Iterator[Gate]:
        """The gates of a step, with its definitions expanded, apart from those of a device's own gates."""
        for part in expanded([step], lambda call: self._native_gate(call) is None):
            gate = self._native_gate(part) if isinstance(part, Subcircuit) else part
            assert isinstance(gate, Gate)
            yield gate

    def _native_gate(self, call: Subcircuit) -> Gate | None:
        gate = redefined_gate(call, agrees_at_trial_angles) if self.native_names else None
        return gate if gate and name_of(gate) in self.native_names else None

    def _noise(self, name: str, wires: Sequence[int], drawn: Sequence[int], is_symmetric: bool = False) -> list[Noise]:
        operation = Operation(name, tuple(drawn[wire] for wire in wires), is_symmetric)
        if operation not in self.errors:
            self.errors[operation] = self.model.errors_after(operation)
        return [
            Noise(channel, tuple(wires[position] for position in positions), span)
            for channel, positions, span in self.errors[operation]
        ]

    def _misread(self, measurement: Measure, drawn: Sequence[int]) -> Measure:
        wires = [drawn[wire] for wire in measurement.wires]
        self.measured.update(wires)
        readout = tuple(map(self.model.readout_error, wires))
        return measurement._replace(readout=readout) if any(map(any, readout)) else measurement
