"""Whether one file is another on a device's qubits, between two layouts that are given.

The compiled file is put back on the source's wires, and the two are then compared as any others are.
"""

from collections.abc import Sequence
from typing import NamedTuple

from ..core.program import Measure, Relabel, moved, steps_of, swaps
from ..core.unitary import Unitary
from ..transform.final_measurements import MeasuredCircuit
from .programs import Comparison, Side, compared


class Placing(NamedTuple):
    """The qubit that holds each wire at the start, and at the end."""

    initial: Sequence[int]
    final: Sequence[int]


def compared_as_placed(
    source: Side, compiled: Side, placing: Placing, up_to_phase: bool, tolerance: float
) -> Comparison:
    """The verdict on a file and its compilation, between two layouts.

    The qubits that those leave out must start and end at 0. No global phase shows in a program's outcome.
    """
    unplaced = _on_wires(compiled.measured, placing)
    width = max(source.measured.width, unplaced.width)
    ours = _with_ancillas(source.measured, width)
    theirs = _with_ancillas(unplaced, width)
    theirs = theirs._replace(allocated=theirs.allocated | ours.allocated, ancillas=ours.ancillas)
    sides = source._replace(measured=ours), compiled._replace(measured=theirs)
    return compared(*sides, up_to_phase or ours.readout is not None, tolerance)


def _on_wires(compiled: MeasuredCircuit, placing: Placing) -> MeasuredCircuit:
    """The same circuit with wire k in place of qubit `final[k]`, after swaps that take the inputs to their qubits."""
    others = sorted({*range(compiled.width), *placing.initial}.difference(placing.final))
    wire_of = {qubit: wire for wire, qubit in enumerate([*placing.final, *others])}
    width = len(wire_of)
    gate_wires = wire_of | {spare: width + index for index, spare in enumerate(sorted(compiled.spares))}
    placement = swaps(Relabel(tuple(range(len(placing.initial))), tuple(wire_of[qubit] for qubit in placing.initial)))
    parts = [*placement, *(part.moved(gate_wires) for part in steps_of(compiled.circuit))]
    readout = compiled.readout
    if readout is not None:
        steps = tuple(moved(step, wire_of) if isinstance(step, Measure) else step for step in readout.steps)
        readout = readout._replace(steps=steps)  # type: ignore[arg-type]
    return MeasuredCircuit(
        Unitary(width + len(compiled.spares), parts),
        readout,
        allocated=frozenset(wire for wire, qubit in enumerate(placing.initial) if qubit in compiled.allocated),
        reset=frozenset(wire for wire, qubit in enumerate(placing.initial) if qubit in compiled.reset),
        spares=frozenset(range(width, width + len(compiled.spares))),
        is_lossless=compiled.is_lossless,
    )


def _with_ancillas(file: MeasuredCircuit, width: int) -> MeasuredCircuit:
    """The same circuit, made this wide by idle ancillas."""
    added = frozenset(range(file.width, width))
    wider = file.with_idle_wires(len(added))
    return wider._replace(
        circuit=wider.circuit.with_wire_names(()), allocated=file.allocated | added, ancillas=file.ancillas | added
    )
