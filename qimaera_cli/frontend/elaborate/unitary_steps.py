"""The unitary steps of a procedure. Their ancillas become qubits of the procedure, which it makes and discards."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ...core import program, syntax
from ...core.ancillas import REGISTER
from ...core.diagnostic import Span
from ...core.unitary import Part, ancillas_of
from .ancillas import AncillaBlocks
from .circuit_body import Operations, Wiring
from .effects import Effects
from .linearity import QubitKey, keys_in


class UnitarySteps(AncillaBlocks):
    """A circuit body whose operands are a procedure's named qubits.

    The ancilla wires in `scratch` are to be allocated before the steps in `output`, and released after them.
    """

    def __init__(self, operations: Operations, effects: Effects) -> None:
        wiring = Wiring(effects.operands, effects.qubits.plain_wire, "a `compute` block", "move it out of the block")
        super().__init__(operations, effects.scope, wiring)
        self.effects, self.qubits = effects, effects.qubits
        self.scratch: dict[int, None] = {}

    def drain(self) -> tuple[list[program.Step], list[Part], list[program.Step]]:
        """Remove the steps so far. They come between those that allocate their ancillas and that release them."""
        parts, wires = self.output, tuple(self.scratch)
        self.output = []
        self.scratch = {}
        if count := max(map(ancillas_of, parts), default=0):  # those of the circuits that are called
            self.scope.budget.charge(count, "this step")
            free = [self.qubits.fresh_wire(QubitKey(REGISTER, index), wires) for index in range(count)]
            parts, wires = self.operations.widening.parts(parts, free), (*wires, *free)
        if not wires:
            return [], parts, []
        return [program.Ancillas(wires)], parts, [program.Measure(wires, (), "discard")]

    def closed(self, parts: list[Part], ancillas: Sequence[int]) -> list[Part]:
        return parts

    def qubit_names(self) -> dict[int, str]:
        """Only the ancillas, as the procedure has named the rest at the block's own step."""
        return {wire: name for wire, name in self.qubits.names().items() if wire in self.scratch}

    def name_of(self, wire: int) -> str | None:
        holder = self.qubits.holder(wire)
        return f"`{holder}`" if holder else None

    @contextmanager
    def ancillas(self, step: syntax.Compute) -> Iterator[dict[int, Span]]:
        declared_at: dict[int, Span] = {}
        names = []
        try:
            for expr, span in step.ancillas:
                self.scope.span = span
                released = [wire for wire in self.scratch if not self.qubits.holder(wire)]
                name, wires = self.effects.fresh(expr, released)  # so blocks that run in turn share their wires
                names.append((name, span))
                declared_at |= dict.fromkeys(wires, span)
            self.scratch |= dict.fromkeys(declared_at)
            yield declared_at
        finally:
            for name, span in names:
                self.qubits.consume(keys_in(self.qubits.elements(name)), span, "released")
