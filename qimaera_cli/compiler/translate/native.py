"""A device's native gates, and what a block on two wires costs in them."""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from typing import TypeAlias

from ...core.diagnostic import Fault
from ...core.gates import Gate
from ...core.spelling import name_of
from ...core.standard_gates import BASE_GATES, SWAP
from ...transform.nam import NamGate
from .entanglers import entangler_of
from .one_wire import OneWireGates
from .two_wire import Operation, is_kept_apart, is_zz_rotation, two_wire_count, ways_to_build

Plan: TypeAlias = list[tuple[slice, list[Operation]]]  # each part of a block's gates, with what it becomes

_NO_ENTANGLER = Fault(
    "unsupported",
    "the native gates are not universal, as none of {names} entangles two wires",
    "add a gate that does, such as `CZ` or `CNOT`",
)
_FEW_ROTATIONS = Fault(
    "unsupported",
    "the native gates are not universal on one wire, where {names} cannot come near every rotation",
    "list `U`, or `RZ` and `SX`, or rotations about two axes, or `H` and `T`",
)


class NativeGates:
    """A universal set of built-in gates on one and two wires."""

    def __init__(self, names: Sequence[str], needs_entangler: bool) -> None:
        gates = [_gates_by_name()[name] for name in names]
        self.one_wire = OneWireGates([gate.base for gate in gates if len(gate.wires) == 1])
        entanglers = filter(None, (entangler_of(gate) for gate in gates if len(gate.wires) == 2))
        self._entanglers = sorted(entanglers, key=lambda entangler: entangler.gate.base.angles)
        self._has_swap = any(gate.base is SWAP for gate in gates)
        self.plan = lru_cache(maxsize=4096)(self._plan)
        listed = ", ".join(f"`{name}`" for name in names)
        if needs_entangler and not self._entanglers:
            raise _NO_ENTANGLER(names=listed)
        if not self.one_wire.is_universal:
            raise _FEW_ROTATIONS(names=listed)

    def two_qubit_gates(self, gates: Sequence[NamGate]) -> int:
        """How many a block on the wires 0 and 1 needs."""
        return sum(two_wire_count(operations) for _, operations in self.plan(tuple(gates)))

    def _plan(self, gates: tuple[NamGate, ...]) -> Plan:
        """The cheapest way to build a block on the wires 0 and 1."""
        plans = [[(part, self._cheapest(gates[part])) for part in cut] for cut in _cuts(gates)]
        return min(plans, key=lambda plan: sum(two_wire_count(operations) for _, operations in plan))

    def _cheapest(self, gates: Sequence[NamGate]) -> list[Operation]:
        ways = ways_to_build(gates, self._entanglers, self._has_swap, self.one_wire.is_discrete)
        return min(ways, key=two_wire_count)


@cache
def native_gates(names: tuple[str, ...], needs_entangler: bool) -> NativeGates:
    return NativeGates(names, needs_entangler)


def _cuts(gates: Sequence[NamGate]) -> list[list[slice]]:
    """Ways to cut a block so that an angle which is kept apart stands alone, or else in its rotation about ZZ."""
    alone, in_rotations = list(_cut(gates, keeps_rotations=False)), list(_cut(gates, keeps_rotations=True))
    return [alone] if alone == in_rotations else [alone, in_rotations]


def _cut(gates: Sequence[NamGate], keeps_rotations: bool) -> Iterator[slice]:
    """The parts of a block, cut before and after each angle that is kept apart."""
    start = 0
    for index, (kind, _, angle) in enumerate(gates):
        if kind == "P" and is_kept_apart(angle):
            takes_cnots = keeps_rotations and index > start and is_zz_rotation(gates[index - 1 : index + 2])
            apart = slice(index - 1, index + 2) if takes_cnots else slice(index, index + 1)
            if start < apart.start:
                yield slice(start, apart.start)
            yield apart
            start = apart.stop
    if start < len(gates):
        yield slice(start, len(gates))


@cache
def _gates_by_name() -> dict[str, Gate]:
    """Each built-in gate on one or two wires, with no angles, by the name that `stats` gives it."""
    plain = [Gate(base, tuple(range(base.wires))) for base in BASE_GATES.values() if base.wires]
    bases = [base for base in BASE_GATES.values() if base.wires == 1]
    controlled = [Gate(base, (1,), (), (0,), negated) for base in bases for negated in ((), (0,))]
    return {name_of(gate): gate for gate in (*plain, *controlled)}
