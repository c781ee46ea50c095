"""A circuit as blocks: each is the matrix of a run of gates on the same few wires."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.angle import Angle
from ...core.gates import Gate, GateDefinition
from ...transform.linalg import Array
from ...transform.lower import in_nam_gates
from .factors import FIRST, Factor, Leg

_MOST_GATE_WIRES = 5  # a wider gate is lowered


class Block(NamedTuple):
    """A matrix, and the legs of the miter on which it acts."""

    legs: tuple[Leg, ...]
    matrix: Array
    progress: float  # the share of the circuit's blocks that come before it


def is_narrow(gate: Gate) -> bool:
    """Whether a gate is taken as its matrix, with no lowering."""
    return gate.base.has_matrix and len(gate.wires) <= _MOST_GATE_WIRES


def narrow_gates(gates: Iterable[Gate]) -> Iterator[Gate]:
    for gate in gates:
        yield from [gate] if is_narrow(gate) else in_nam_gates(gate)


def fused_blocks(gates: Sequence[Gate], side: int, any_wire: int) -> list[Block]:
    """The blocks of some narrow gates. A global phase goes on `any_wire`.

    The second circuit meets the miter as its adjoint and from the right, so its matrices are conjugated.
    """
    products: list[Factor] = []
    last_on: dict[int, int] = {}  # the number of the last block on each wire
    for gate in gates:
        wires = gate.wires or (any_wire,)
        number = last_on.get(wires[0])
        if number is None or (
            len(wires) > 1 and (products[number].width != len(wires) or any(last_on.get(w) != number for w in wires))
        ):
            number = len(products)
            products.append(Factor.identity(wires, wires))
            last_on.update(dict.fromkeys(wires, number))
        products[number] = products[number].applied(_matrix(gate), [(FIRST, wire) for wire in wires])
    return [
        Block(
            legs=tuple((side, wire) for wire in product.rows),
            matrix=product.matrix if side == FIRST else product.matrix.conj(),
            progress=number / len(products),
        )
        for number, product in enumerate(products)
    ]


def _matrix(gate: Gate) -> Array:
    """A gate's matrix with its controls, which are the most significant bits."""
    return _controlled_matrix(gate.base, gate.angles, tuple(wire not in gate.negated for wire in gate.controls))


@lru_cache(maxsize=1024)
def _controlled_matrix(base: GateDefinition, angles: tuple[Angle, ...], control_values: tuple[bool, ...]) -> Array:
    on_targets: Array = np.array(base.matrix(*angles), dtype=complex)
    if not base.wires and not control_values:
        return np.kron(on_targets, np.eye(2))
    size = len(on_targets)
    start = size * sum(value << place for place, value in enumerate(reversed(control_values)))
    matrix = np.eye(size << len(control_values), dtype=complex)
    matrix[start : start + size, start : start + size] = on_targets
    return matrix
