"""The steps on a device's qubits that a route stands for."""

from collections.abc import Iterable, Sequence

from ...core.program import Step
from ...core.standard_gates import cnot
from ...transform.nam import NamGate, from_nam
from .blocks import extend_run
from .coupling import CouplingGraph


class Builder:
    """A routed circuit as it grows. It takes gates on wires and swaps of qubits, and holds Nam gates on qubits.

    One-wire gates are held back until their wire is next needed. So they never come between a CNOT and a swap, and the
    H gates around blocks meet and cancel.
    """

    def __init__(self, layout: Sequence[int], coupling: CouplingGraph) -> None:
        self.layout = list(layout)
        self._coupling = coupling
        self._wire_on = {qubit: wire for wire, qubit in enumerate(layout)}
        self._held: dict[int, list[NamGate]] = {}  # by wire
        self._steps: list[Step | None] = []
        self._last_cnot: dict[int, tuple[int, int, int]] = {}  # by qubit, if nothing follows: its index and its qubits

    def add_gates(self, gates: Iterable[NamGate]) -> None:
        for gate in gates:
            kind, wire, target = gate
            if kind == "CNOT":
                self.release((wire, target))
                self._add_cnot_or_bridge(self.layout[wire], self.layout[target])
            else:
                extend_run(self._held.setdefault(wire, []), [gate])

    def add_step(self, step: Step) -> None:
        """Add a step that is on qubits already. Its wires must have been released."""
        self._last_cnot.clear()
        self._steps.append(step)

    def swap(self, first: int, second: int) -> None:
        if self._last_cnot.get(first, ())[1:] == (second, first):
            first, second = second, first  # so that its first CNOT cancels that one
        for control, target in ((first, second), (second, first), (first, second)):
            self._add_cnot(control, target)
        self._wire_on[first], self._wire_on[second] = self._wire_on[second], self._wire_on[first]
        self.layout[self._wire_on[first]], self.layout[self._wire_on[second]] = first, second

    def release(self, wires: Iterable[int]) -> None:
        """Write the gates that are held back on some wires."""
        for wire in wires:
            if held := self._held.pop(wire, None):
                qubit = self.layout[wire]
                self._steps += from_nam((kind, qubit, angle) for kind, _, angle in held)
                self._last_cnot.pop(qubit, None)

    def finished(self) -> tuple[Step, ...]:
        self.release(list(self._held))
        return tuple(step for step in self._steps if step is not None)

    def _add_cnot_or_bridge(self, control: int, target: int) -> None:
        if self._coupling.distance[control, target] == 1:
            self._add_cnot(control, target)
            return
        is_beside_both = (self._coupling.distance[[control, target]] == 1).all(axis=0)
        middle = int(is_beside_both.argmax())
        halves = [(control, middle), (middle, target)]
        if self._last_cnot.get(middle, ())[1:] == halves[1]:
            halves.reverse()
        for pair in halves * 2:
            self._add_cnot(*pair)

    def _add_cnot(self, control: int, target: int) -> None:
        last = self._last_cnot.get(control)
        if last and last == self._last_cnot.get(target) and last[1:] == (control, target):
            self._steps[last[0]] = None
            del self._last_cnot[control], self._last_cnot[target]
        else:
            self._last_cnot[control] = self._last_cnot[target] = (len(self._steps), control, target)
            self._steps.append(cnot(control, target))
