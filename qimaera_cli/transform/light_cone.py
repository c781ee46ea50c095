"""The backward light cone of some wires, by the wires of each step alone.

`simulator/propagation/light_cone.py` finds a narrower one for an observable, from which gates commute with it.
"""

from collections.abc import Iterable, Sequence
from typing import Protocol


class OnWires(Protocol):
    @property
    def wires(self) -> Sequence[int]: ...


def backward_light_cone(steps: Sequence[OnWires], wires: Iterable[int]) -> list[int]:
    """The indices, in order, of the steps on which some wires depend at the end. The others could follow those."""
    reached = set(wires)
    inside = []
    for index in reversed(range(len(steps))):
        if not reached.isdisjoint(steps[index].wires):
            reached.update(steps[index].wires)
            inside.append(index)
    return inside[::-1]
