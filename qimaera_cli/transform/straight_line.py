"""A program up to the measurements that end it, which is where an observable is taken."""

from collections.abc import Container, Iterator
from typing import NamedTuple, assert_never

from ..core.angle import Angle
from ..core.channels import Channel
from ..core.expansion import flatten
from ..core.expression import Place
from ..core.gates import Gate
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
    giving_bits,
    nested,
    read_by,
    swaps,
    wires_of,
    written_by,
)
from ..core.unitary import Subcircuit, is_barrier
from .final_measurements import inlined_with_inputs

_RESET = Channel("amplitude_damp", (Angle.of(1),))
_UNREAD_MEASUREMENT = Channel("phase_damp", (Angle.of(1),))


class StraightLine(NamedTuple):
    """Gates and channels in order, on qubits that start at 0, apart from the `inputs` that a run may set."""

    qubits: int
    steps: tuple[Gate | Noise, ...]
    inputs: tuple[int, ...]


def straight_line(program: Program) -> StraightLine | None:
    """A program as gates and channels, without its final measurements. It is None if there is feedback or a loop.

    A reset is a channel, and so is a measurement whose bit no step reads.
    """
    entry = before_final_measurements(program)
    steps: list[Gate | Noise] = []
    used = set(entry.takes)
    for step in entry.steps:
        match step:
            case If() | While() | Invoke() | Assign():
                return None
            case Gate() | Subcircuit() | Noise() if read_by(step):
                return None
            case Gate() | Noise():
                steps.append(step)
            case Subcircuit():
                steps += flatten([step], fold_powers=True)
            case Relabel():
                steps += swaps(step)
            case New() | Measure(verb="reset"):
                steps += [Noise(_RESET, (wire,)) for wire in step.wires if wire in used]
            case Measure():
                steps += [Noise(_UNREAD_MEASUREMENT, (wire,)) for wire in step.wires]
            case _:
                assert_never(step)
        used.update(wires_of(step))
    return StraightLine(len(entry.wires), tuple(steps), entry.takes)


def before_final_measurements(program: Program, wanted: Container[int] | None = None) -> Procedure:
    """The entry, with its calls inlined and with no outcome. It keeps the `wanted` qubits, by default all.

    A measurement is final if no later step uses its wire or reads its bit. If one reads only its bit, the qubit stays
    on its wire with the value that was measured.
    """
    entry = inlined_with_inputs(program)
    kept_wires = range(len(entry.wires)) if wanted is None else wanted
    kept: list[Step] = []  # in reverse
    later_wires: set[int] = set()
    later_reads: set[Place] = set()

    def remainder(step: Step) -> Iterator[Step]:
        if isinstance(step, Measure) and step.verb != "reset":
            for single in reversed(_wire_by_wire(step)):
                if later_reads.isdisjoint(single.into):
                    single = Measure(single.wires, (), single.verb)
                if single.wires[0] in later_wires or single.wires[0] not in kept_wires:
                    yield single
                elif single.into:
                    yield single._replace(verb="observe")
        elif isinstance(step, Assign):
            if not later_reads.isdisjoint(written_by(step)):
                yield step
        elif not (isinstance(step, Gate | Subcircuit) and is_barrier(step)):
            yield step

    for original in reversed(entry.steps):
        steps = list(remainder(original))
        kept += steps
        for step in nested(steps):
            later_wires.update(wires_of(step))
            later_reads.update(read_by(step))
    return giving_bits(entry._replace(steps=tuple(reversed(kept))), ())


def _wire_by_wire(step: Measure) -> list[Measure]:
    return [
        Measure((wire,), step.into[index : index + 1], step.verb, step.readout[index : index + 1])
        for index, wire in enumerate(step.wires)
    ]
