"""Steps as the operations that are routed, with what each costs."""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias, TypeGuard

from ...core.gates import Gate
from ...core.program import Step, nested, nested_wires, read_by
from ...transform.nam import NamGate, on_first_wires, to_nam
from ..two_qubit_blocks import Block
from .blocks import commutes, routing_blocks
from .dependencies import Operation

GateCount: TypeAlias = Callable[[Sequence[NamGate]], int]  # how many native two-qubit gates a block needs

_CLASSICAL = -1  # the wire that keeps in order all the steps that are not fixed gates


class Routable(NamedTuple):
    """Blocks of gates and other steps, with an operation for each. `cost` counts the blocks' two-qubit gates."""

    parts: list[Block[NamGate] | Step]
    operations: list[Operation]
    cost: int
    pairs: Counter[tuple[int, int]]


class Costs:
    """What blocks cost in native two-qubit gates, alone and with a swap after them. Most circuits repeat a few."""

    def __init__(self, count: GateCount) -> None:
        self._count = count
        self._known: dict[tuple[NamGate, ...], tuple[int, int]] = {}

    def of(self, block: Block[NamGate]) -> tuple[int, int]:
        gates = tuple(on_first_wires(block.gates, block.wires))
        if gates not in self._known:
            _, control, target = next(gate for gate in reversed(gates) if gate[0] == "CNOT")
            swap = ("CNOT", control, target), ("CNOT", target, control), ("CNOT", control, target)
            swapped = gates[:-1] + swap[1:] if gates[-1] == swap[0] else gates + swap
            self._known[gates] = self._count(gates), self._count(swapped)
        return self._known[gates]


def routable(steps: Sequence[Step], costs: Costs) -> Routable:
    """Steps whose gates are Nam gates, as blocks and operations. Global phases are left out."""
    parts: list[Block[NamGate] | Step] = []
    for are_gates, group in groupby(steps, _is_fixed_gate):
        run = list(group)
        parts += routing_blocks(to_nam(filter(_is_fixed_gate, run))[0]) if are_gates else run
    cost = sum(costs.of(part)[0] for part in parts if isinstance(part, Block) and len(part.wires) == 2)
    return Routable(parts, [_operation(part, costs) for part in parts], cost, pairs_in(steps))


def pairs_in(steps: Iterable[Step]) -> Counter[tuple[int, int]]:
    """How many two-qubit gates each pair of wires has, in the order in which they first come."""
    gates = (step.wires for step in nested(steps) if isinstance(step, Gate))
    return Counter((min(wires), max(wires)) for wires in gates if len(wires) == 2)


def _is_fixed_gate(step: Step) -> TypeGuard[Gate]:
    return isinstance(step, Gate) and not read_by(step)


def _operation(part: Block[NamGate] | Step, costs: Costs) -> Operation:
    if not isinstance(part, Block):
        # The first pair inside an `if` or a `while` is brought together before it, where no swap need be undone.
        return Operation((*nested_wires(part), _CLASSICAL), pair=next(iter(pairs_in([part])), None))
    diagonal = tuple(wire for wire in part.wires if commutes(part, wire))
    if len(part.wires) == 1:
        return Operation(part.wires, diagonal)
    alone, with_swap = costs.of(part)
    return Operation(part.wires, diagonal, (part.wires[0], part.wires[1]), with_swap - alone, _cnots(part.gates) == 1)


def _cnots(gates: Iterable[NamGate]) -> int:
    return sum(kind == "CNOT" for kind, _, _ in gates)
