"""One circuit's blocks in the order of another's, as far as they commute.

A router may take commuting gates in any order, and a miter stays small only if both circuits take them in the same one.
Gates on one wire would hide that blocks commute, so they are all moved to the end first.
"""

from collections import Counter, defaultdict, deque
from collections.abc import Mapping, Sequence
from functools import reduce

import numpy as np

from ...core.gates import Gate
from ...transform.linalg import Array, polar_unitary, svd
from ...transform.nam import EPSILON
from .factors import FIRST, Factor
from .unrouted import block_gate, realigned

_MOST_COMMUTATOR = 1e-11
_ROUNDINGS = 16  # units in the last place that are charged for each block
_MOST_COMMUTATORS = 50_000  # after so many, the gates that wait keep their order
_LEAST_SCHMIDT = 1e-9  # a smaller coefficient is 0


def in_order_of(gates: Sequence[Gate], model: Sequence[Gate], wire_of: Mapping[int, int]) -> tuple[list[Gate], float]:
    """The same unitary, and the error made. `wire_of` has the wire of these gates for each wire of the model."""
    interactions, last = _with_local_gates_last(gates)
    order = _Order(interactions)
    pairs = [(frozenset(wire_of[wire] for wire in gate.wires), gate) for gate in model if len(gate.wires) == 2]
    unmatched = Counter(pair for pair, _ in pairs)
    for pair, gate in pairs:
        unmatched[pair] -= 1
        if waiting := order.on_wires[pair]:
            first = waiting[0]
            order.take(first)
            has_one_to_spare = first in order.taken and len(waiting) > unmatched[pair]
            if has_one_to_spare and _schmidt_rank(gate) > _schmidt_rank(interactions[first]):
                order.take(waiting[0])  # the model has merged the two
    rest = [gate for number, gate in enumerate(interactions) if number not in order.taken]
    return [*order.taken.values(), *rest, *last], order.error + _ROUNDINGS * EPSILON * len(gates)


def _matrix(gate: Gate) -> Array:
    return np.array(gate.base.matrix())


def _schmidt_rank(gate: Gate) -> int:
    return int((svd(realigned(_matrix(gate)))[1] > _LEAST_SCHMIDT).sum())


def _with_local_gates_last(gates: Sequence[Gate]) -> tuple[list[Gate], list[Gate]]:
    """Gates on several wires, each as near the identity as a product allows, and the gates on one that follow them."""
    local: dict[int, Array] = defaultdict(lambda: np.eye(2, dtype=complex))
    interactions = []
    for gate in gates:
        matrix = _matrix(gate) @ reduce(np.kron, (local.pop(wire, np.eye(2)) for wire in gate.wires))
        if len(gate.wires) == 1:
            local[gate.wires[0]] = matrix
            continue
        if len(gate.wires) == 2:
            left, _, right = svd(realigned(matrix))
            parts = [polar_unitary(vector.reshape(2, 2)) for vector in (left[:, 0], right[0])]
            local.update(zip(gate.wires, parts, strict=True))
            matrix = np.kron(*parts).conj().T @ matrix
        interactions.append(block_gate(matrix, gate.wires))
    return interactions, [block_gate(matrix, [wire]) for wire, matrix in local.items()]


class _Order:
    """Gates that are taken one by one. Each takes with it the earlier ones that it cannot pass."""

    def __init__(self, gates: Sequence[Gate]) -> None:
        self.gates = gates
        self.taken: dict[int, Gate] = {}
        self.error = 0.0
        self.work_left = _MOST_COMMUTATORS
        self.on_wire: dict[int, list[int]] = defaultdict(list)  # the numbers of the gates that wait
        self.on_wires: dict[frozenset[int], deque[int]] = defaultdict(deque)
        for number, gate in enumerate(gates):
            self.on_wires[frozenset(gate.wires)].append(number)
            for wire in gate.wires:
                self.on_wire[wire].append(number)

    def take(self, wanted: int) -> None:
        stack = [] if wanted in self.taken else [wanted]
        while stack:
            number, gate = stack[-1], self.gates[stack[-1]]
            earlier = sorted({other for wire in gate.wires for other in self.on_wire[wire] if other < number})
            self.work_left -= len(earlier)
            if self.work_left < 0:
                return
            errors = {other: _commutator_norm(gate, self.gates[other]) for other in earlier}
            if obstacles := [other for other, error in errors.items() if error > _MOST_COMMUTATOR]:
                stack.append(obstacles[0])
                continue
            self.taken[stack.pop()] = gate
            self.error += sum(errors.values())
            self.on_wires[frozenset(gate.wires)].remove(number)
            for wire in gate.wires:
                self.on_wire[wire].remove(number)


def _commutator_norm(first: Gate, second: Gate) -> float:
    wires = sorted({*first.wires, *second.wires})
    products = []
    for pair in ((first, second), (second, first)):
        product = Factor.identity(wires, wires)
        for gate in pair:
            product = product.applied(_matrix(gate), [(FIRST, wire) for wire in gate.wires])
        products.append(product.matrix)
    return float(np.linalg.norm(products[0] - products[1]))
