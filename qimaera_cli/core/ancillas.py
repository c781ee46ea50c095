"""Widening: giving the ancillas of a circuit wires of their own, after its declared wires.

A circuit's ancillas start and end at 0, so a caller knows nothing of them. Whatever needs its gates widens it first.
The wires are given out as from a stack, so that blocks which run in turn share theirs.
"""

from collections.abc import Callable, Iterable, Sequence
from functools import partial

from .expansion import opened
from .limits import room_for_recursion
from .unitary import Choice, Part, Subcircuit, Template, Unitary, ancillas_of

REGISTER = "ancilla"  # the name of the wires that ancillas get


def ancilla_names(count: int) -> tuple[str, ...]:
    """The names of the wires that a circuit's ancillas get."""
    return tuple(f"{REGISTER}[{index}]" for index in range(count))


def widened(circuit: Unitary) -> Unitary:
    """The same gates on all `circuit.width` wires. Where the last `circuit.ancillas` start at 0, it is the circuit."""
    return Widening().unitary(circuit)


def narrowed(circuit: Unitary, arity: int) -> Unitary:
    """A circuit in which the wires from `arity` on are ancillas again. It must take them from 0 back to 0."""
    return circuit if arity == circuit.arity else Unitary(arity, circuit.parts, scratch=circuit.arity - arity)


class Widening:
    """A widening of unitaries, each only once. A subcircuit that it does not `enter` keeps its ancillas to itself."""

    def __init__(self, enters: Callable[[Subcircuit], bool] = lambda _: True) -> None:
        self._enters = enters
        self._cache: dict[Unitary, Unitary] = {}

    def unitary(self, circuit: Unitary) -> Unitary:
        if not circuit.ancillas:
            return circuit
        if circuit not in self._cache:
            with room_for_recursion():
                parts = self.parts(circuit.parts, range(circuit.arity + circuit.scratch, circuit.width))
            template = partial(self._template, circuit)
            self._cache[circuit] = Unitary(circuit.width, parts).named(circuit.name, circuit.arguments, template)
        return self._cache[circuit]

    def parts(self, parts: Iterable[Part], free: Sequence[int]) -> list[Part]:
        """The parts, with their ancillas on the first of the `free` wires."""
        return [new for part in parts for new in self._part(part, free)]

    def _part(self, part: Part, free: Sequence[int]) -> Iterable[Part]:
        if isinstance(part, Choice):
            return [part.mapped(lambda arm: self.parts(arm, free))]
        if not isinstance(part, Subcircuit) or not ancillas_of(part) or not self._enters(part):
            return [part]
        wide = part._replace(body=self.unitary(part.body), targets=(*part.targets, *free[: part.body.ancillas]))
        return opened(wide) if is_ancilla_block(part) else [wide]

    def _template(self, circuit: Unitary) -> Template | None:
        template = circuit.template()
        if template is None or template.body.width != circuit.width:
            return None
        return template._replace(body=self.unitary(template.body))


def is_ancilla_block(subcircuit: Subcircuit) -> bool:
    """Whether it is there only to declare some ancillas, as an `ancilla` block is in the circuit that holds it."""
    body = subcircuit.body
    return body.scratch > 0 and not body.name and subcircuit.times == 1 and not subcircuit.undone
