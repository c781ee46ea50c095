"""The quantum Shannon decomposition of any unitary, in its block-ZXZ form (Krol and Al-Ars, arXiv:2403.13692).

A multiplexor applies one of two unitaries to the other wires, as the first wire is 0 or 1. It is a multiplexed RZ
between two unitaries on those wires (Shende, Bullock and Markov, arXiv:quant-ph/0406176). Any unitary is three
multiplexors with H on the first wire between them, which comes to three multiplexed RZs and four smaller unitaries.

There are two savings. The middle multiplexor absorbs a CNOT from each of the outer RZs. And the recursion ends in
unitaries on the last two wires, of which each but the last saves a CNOT by leaving a diagonal gate to the next.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...core import limits
from ...core.gates import Gate, inverse
from ...core.standard_gates import RZ, h
from ..linalg import Array, polar_unitary, unitary_eig
from .euler import one_wire_gates
from .kak import diagonal_to_save_a_cnot, two_wire_gates
from .multiplexors import multiplexed_rotation, open_multiplexed_rotation
from .rounding import cleaned, is_close, with_one_phase
from .structure import is_diagonal

_WORK_PER_CNOT = 25  # finding each CNOT and the gates around it takes about as long as this many rounds of a loop

_Step: TypeAlias = Gate | Array  # a gate that commutes with diagonal gates on the last two wires, or a unitary on them


class _Demultiplexed(NamedTuple):
    """A multiplexor as a unitary on the other wires, a multiplexed RZ on the first wire, and another such unitary."""

    before: Array
    angles: Array
    after: Array


def most_cnots(wires: int) -> int:
    """The CNOTs that a unitary with no structure takes: 3 on two wires, then 19, 95, 423 and so on."""
    return int(22 * 4**wires - 72 * 2**wires + 80) // 48 if wires > 1 else 0


def shannon_gates(matrix: Array, wires: Sequence[int]) -> list[Gate]:
    """A unitary on one wire or more as gates, exactly in phase."""
    return _circuit(matrix, wires, may_leave_diagonal=False)[0]


def up_to_diagonal(matrix: Array, wires: Sequence[int]) -> tuple[list[Gate], Array]:
    """Gates with a CNOT fewer, and the entries of the diagonal gate that must follow them to make the unitary."""
    return _circuit(matrix, wires, may_leave_diagonal=True)


def _circuit(matrix: Array, wires: Sequence[int], may_leave_diagonal: bool) -> tuple[list[Gate], Array]:
    if len(wires) == 1:
        return one_wire_gates(matrix, wires[0]), np.ones(2)
    steps = list(_steps(matrix, wires))
    gates = []
    diagonal = np.ones(4)  # the diagonal gate that the last unitary left to the next
    for position, step in enumerate(steps, start=1):
        if isinstance(step, Gate):
            gates.append(step)
            continue
        unitary = step * diagonal
        diagonal = _diagonal_to_leave(unitary) if may_leave_diagonal or position < len(steps) else np.ones(4)
        gates += two_wire_gates(unitary / diagonal[:, None], wires[-2:])
    return with_one_phase(gates), np.tile(diagonal, len(matrix) // 4)


def _diagonal_to_leave(unitary: Array) -> Array:
    return unitary.diagonal() if is_diagonal(unitary) else diagonal_to_save_a_cnot(unitary)


def _steps(matrix: Array, wires: Sequence[int]) -> Iterator[_Step]:
    """A unitary on two wires or more, in steps of which the last is a matrix."""
    half = len(matrix) // 2
    if len(wires) == 2:
        yield matrix
    elif is_close(matrix[:half, half:], 0):
        yield from _multiplexor_steps(matrix[:half, :half], matrix[half:, half:], wires)
    else:
        yield from _block_zxz_steps(matrix, wires)


def _multiplexor_steps(if_zero: Array, if_one: Array, wires: Sequence[int]) -> Iterator[_Step]:
    before, angles, after = _demultiplexed(if_zero, if_one)
    yield from _steps(before, wires[1:])
    yield from multiplexed_rotation(RZ, angles, wires[1:], wires[0])
    yield from _steps(after, wires[1:])


def _block_zxz_steps(matrix: Array, wires: Sequence[int]) -> Iterator[_Step]:
    limits.WORK.check(_WORK_PER_CNOT * most_cnots(len(wires)), f"lowering a general matrix on {len(wires)} wires")
    target, selects = wires[0], wires[1:]
    a0, a1, b, c = _block_zxz(matrix)
    first, last = _demultiplexed(np.eye(len(c)), c), _demultiplexed(a0, a1)
    first_rz, closing = open_multiplexed_rotation(RZ, first.angles, selects, target)
    last_rz_undone, opening = open_multiplexed_rotation(RZ, -last.angles, selects, target)
    # Moved past H, a CNOT that was left out is a CZ: that is, Z on its control where the first wire is 1.
    if_zero = last.before @ first.after
    if_one = _z_signs(opening, selects)[:, None] * (last.before @ b @ first.after) * _z_signs(closing, selects)

    yield from _steps(first.before, selects)
    yield from [*first_rz, h(target)]
    yield from _multiplexor_steps(if_zero, if_one, wires)
    yield from [h(target), *inverse(last_rz_undone)]
    yield from _steps(last.after, selects)


def _block_zxz(matrix: Array) -> tuple[Array, Array, Array, Array]:
    """The unitaries A0, A1, B and C for which a unitary is (A0 ⊕ A1) H (1 ⊕ B) H (1 ⊕ C), with H on the first wire."""
    half = len(matrix) // 2
    x, y = matrix[:half, :half], matrix[:half, half:]
    c = -1j * polar_unitary(x).conj().T @ polar_unitary(y)
    a0, a1 = np.vsplit(matrix[:, :half] + matrix[:, half:] @ c.conj().T, 2)
    b = 2 * a0.conj().T @ x - np.eye(half)
    return a0, a1, b, c


def _demultiplexed(if_zero: Array, if_one: Array) -> _Demultiplexed:
    """The factors W, D and V of a multiplexor whose two unitaries are V D W and V D† W, with D diagonal.

    The first unitary times the adjoint of the second is V D² V†, so its eigenvectors give V.
    """
    squares, after = unitary_eig(cleaned(if_zero @ if_one.conj().T))
    phases = np.angle(squares)
    before = np.exp(0.5j * phases)[:, None] * (after.conj().T @ if_one)
    return _Demultiplexed(before, -phases, after)


def _z_signs(z_wires: Sequence[int], wires: Sequence[int]) -> Array:
    """The diagonal of the matrix that has Z on some of the wires."""
    signs = np.ones(1)
    for wire in wires:
        signs = np.outer(signs, [1, -1 if wire in z_wires else 1]).ravel()
    return signs
