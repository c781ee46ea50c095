"""Changing a program one unitary stretch at a time, so that nothing crosses a measurement or a condition."""

from collections.abc import Callable, Sequence

from ..core.gates import Gate
from ..core.program import Program, Step, Stretch, in_stretches, steps_of, with_blocks
from ..core.unitary import Unitary, Use


def map_stretches(body: Unitary | Program, change: Callable[[Unitary], Unitary]) -> Unitary | Program:
    def stretch(parts: Sequence[Gate | Use]) -> list[Step]:
        wires = sorted({wire for part in parts for wire in part.wires})
        index = {wire: index for index, wire in enumerate(wires)}
        changed = change(Unitary(len(wires), [part.moved(index) for part in parts]))
        return [part.moved(wires) for part in steps_of(changed)]

    def block(steps: Sequence[Step]) -> list[Step]:
        out: list[Step] = []
        for step in in_stretches(steps):
            out += stretch(step.parts) if isinstance(step, Stretch) else [with_blocks(step, block)]
        return out

    if isinstance(body, Unitary):
        return change(body)
    return body._replace(procedures=tuple(each._replace(steps=tuple(block(each.steps))) for each in body.procedures))
