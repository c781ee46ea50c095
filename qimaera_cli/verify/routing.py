"""A proof that some steps on a device's qubits do what others do on wires. It shares no code with the router.

The source is put on the qubits of the initial layout, and followed by the swaps that lead to the final one. Rotation
merging must then show that this is the routed circuit.

Any other step, such as a measurement, must be the same in both and in the same order. On each of its wires it stands as
two rotations, about Z and X, by unknown angles. Such products span all the operators on those wires. So if the circuits
agree for all angles, they agree whatever the step does there.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias

from ..core.angle import Angle
from ..core.gates import Gate
from ..core.program import Step, blocks_of, moved, nested_wires, read_by, with_blocks
from ..transform.nam import NamGate, to_nam
from .relative_phase import RelativePhase, relative_phase

Layout: TypeAlias = Sequence[int]  # the qubit of each wire, and then the spare qubits


class Layouts(NamedTuple):
    """Where the wires are said to be: at the start, at the end, and at each `if` and `while` in the order written.

    Each block of an `if` or a `while` ends in the layout in which it starts.
    """

    initial: Layout
    final: Layout
    inner: Sequence[Layout] = ()

    def in_order(self) -> tuple[Layout, ...]:
        return self.initial, self.final, *self.inner


def routing_phase(
    source: Sequence[Step], routed: Sequence[Step], layouts: Layouts, tolerance: float
) -> RelativePhase | None:
    """The source's global phase against the routed steps, or None unless they are shown to be the same but for that."""
    qubits = list(range(len(layouts.initial)))
    if any(sorted(layout) != qubits for layout in layouts.in_order()):
        return None
    return _compared(source, routed, layouts.initial, layouts.final, iter(layouts.inner), tolerance)


def _compared(
    source: Sequence[Step],
    routed: Sequence[Step],
    start: Layout,
    end: Layout,
    inner: Iterator[Layout],
    tolerance: float,
) -> RelativePhase | None:
    placed = [moved(step, start) for step in source]
    our_others, their_others = ([step for step in steps if not _is_fixed_gate(step)] for steps in (source, routed))
    if len(our_others) != len(their_others):
        return None
    their_qubits, error = [], 0.0
    for ours, theirs in zip(our_others, their_others, strict=True):
        if blocks_of(ours):
            if (layout := next(inner, None)) is None:
                return None
            if (its_error := _error_of_blocks(ours, theirs, layout, inner, tolerance - error)) is None:
                return None
            their_qubits.append(tuple(layout[wire] for wire in nested_wires(ours)))
            error += its_error
        elif _is_same_step(ours, theirs):
            their_qubits.append(nested_wires(theirs))
        else:
            return None
    our_qubits = [[start[wire] for wire in nested_wires(step)] for step in our_others]
    (first, first_phase), (second, second_phase) = _as_circuit(placed, our_qubits), _as_circuit(routed, their_qubits)
    relative = relative_phase([*first, *_swaps(start, end)], second, len(start), tolerance - error)
    if relative is None or relative.error + error > tolerance:
        return None
    return relative._replace(phase=relative.phase + first_phase - second_phase, error=relative.error + error)


def _is_fixed_gate(step: Step) -> bool:
    """Whether it is a gate whose angles depend on no measurement."""
    return isinstance(step, Gate) and not read_by(step)


def _is_same_step(ours: Step, theirs: Step) -> bool:
    """Whether two steps with no blocks differ only in their wires."""
    wires, qubits = nested_wires(ours), nested_wires(theirs)
    is_alike = type(ours) is type(theirs) and len(wires) == len(qubits)
    return is_alike and moved(ours, dict(zip(wires, qubits, strict=True))) == theirs


def _error_of_blocks(
    ours: Step, theirs: Step, layout: Layout, inner: Iterator[Layout], tolerance: float
) -> float | None:
    """The rounding error between two steps with blocks, or None unless they are the same. No phase of a block shows."""
    if type(ours) is not type(theirs) or with_blocks(ours, lambda _: ()) != with_blocks(theirs, lambda _: ()):
        return None
    error = 0.0
    for our_block, their_block in zip(blocks_of(ours), blocks_of(theirs), strict=True):
        if (relative := _compared(our_block, their_block, layout, layout, inner, tolerance - error)) is None:
            return None
        error += relative.error
    return error


def _as_circuit(steps: Sequence[Step], qubits_of_others: Sequence[Sequence[int]]) -> tuple[list[NamGate], Angle]:
    """The steps as Nam gates and a global phase, with unknown rotations for each that is no fixed gate."""
    gates: list[NamGate] = []
    phase, others = Angle(), enumerate(qubits_of_others)
    for are_gates, run in groupby(steps, _is_fixed_gate):
        if are_gates:
            lowered, its_phase = to_nam(step for step in run if isinstance(step, Gate))
            gates += lowered
            phase += its_phase
            continue
        for _, (number, qubits) in zip(run, others, strict=False):
            for position, qubit in enumerate(qubits):
                for axis in "ZX":
                    gates += [("P", qubit, Angle.unknown((number, position, axis))), ("H", qubit, None)]
    return gates, phase


def _swaps(start: Layout, end: Layout) -> Iterator[NamGate]:
    """CNOTs that take each wire from its qubit in one layout to its qubit in another."""
    destination = {here: there for here, there in zip(start, end, strict=True) if here != there}
    for here in list(destination):
        while (there := destination[here]) != here:
            yield from (("CNOT", here, there), ("CNOT", there, here), ("CNOT", here, there))
            destination[here], destination[there] = destination[there], there
