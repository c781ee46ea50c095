"""Changing a program one unitary stretch at a time, so that nothing crosses a measurement or a condition."""

from collections.abc import Callable, Sequence
from itertools import groupby

from ..core.gates import Gate
from ..core.program import Program, Step, with_blocks
from ..core.unitary import Unitary, Use


def map_stretches(body: Unitary | Program, change: Callable[[Unitary], Unitary]) -> Unitary | Program:
    def stretch(parts: Sequence[Gate | Use]) -> list[Step]:
        wires = sorted({wire for part in parts for wire in part.wires})
        index = {wire: index for index, wire in enumerate(wires)}
        changed = change(Unitary(len(wires), [part.moved(index) for part in parts]))
        return [part.moved(wires) for part in changed.parts if isinstance(part, Gate | Use)]

    def block(steps: Sequence[Step]) -> list[Step]:
        out: list[Step] = []
        for unitary, group in groupby(steps, lambda step: isinstance(step, Gate | Use)):
            if unitary:
                out += stretch([step for step in group if isinstance(step, Gate | Use)])
            else:
                out += [with_blocks(step, block) for step in group]
        return out

    if isinstance(body, Unitary):
        return change(body)
    return body._replace(procedures=tuple(each._replace(steps=tuple(block(each.steps))) for each in body.procedures))
