"""States whose number of 1s is always even, or always odd, as it is under fermionic and exchange gates.

The last bit of such a basis state follows from the others, so a packed state leaves out its last axis. A block's matrix
is two of half the size: one for each parity of its own wires. So a block takes a quarter of the arithmetic.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...arrays import Array
from .kernels import Kernel, gather

_ROUNDING = 1e-14
_CACHED_MOVES = 256  # each has a table of indices, of up to 256 KiB


class Move(NamedTuple):
    """A transposition of a slice, between two blocks with these numbers of wires. 0 stands for no block.

    A block's wires are on the first axes. In a packed slice, their even values come before their odd ones.
    """

    permutation: tuple[int, ...]
    width_before: int
    width_after: int


def parity_of(state: Array) -> int | None:
    """The parity of the basis states that a state is made of, or None if it has both."""
    parities = np.bitwise_count(np.flatnonzero(state)) % 2
    return int(parities[0]) if parities.min() == parities.max() else None


def keeps_parity(matrix: Array) -> bool:
    parities = _parities(len(matrix))
    return bool(np.abs(matrix[parities[:, None] != parities]).max() < _ROUNDING)


def packed(states: Array, parity: int | None) -> Array:
    """The amplitudes of one parity, or all of them for None. The first axis lists the states."""
    if parity is None:
        return states
    return states.reshape(len(states), -1).take(_indices(states.ndim - 1, parity), axis=1).reshape(states.shape[:-1])


def unpacked(states: Array, parity: int | None) -> Array:
    if parity is None:
        return states
    whole = np.zeros((*states.shape, 2), states.dtype)
    for target, source in zip(whole, states, strict=True):
        target.reshape(-1)[_indices(states.ndim, parity)] = source.reshape(-1)
    return whole


@lru_cache
def halves_of(size: int) -> tuple[Array, Array]:
    """The index that picks from a matrix its entries between even states, and those between odd ones."""
    states = _even_then_odd(size).reshape(2, -1)
    return states[:, :, None], states[:, None, :]


def move_packed(move: Move, parity: int, source: Array, target: Array, number: int) -> None:
    """The kernel for a move. A slice's number is the value of the outer wires, which share the state's `parity`."""
    _gathering(move, (parity + number.bit_count()) % 2)(source, target, number)


@lru_cache(_CACHED_MOVES)
def _gathering(move: Move, parity: int) -> Kernel:
    axes = len(move.permutation)
    positions = np.empty(2**axes, np.intp)
    positions[_in_halves(axes, move.width_before, parity)] = np.arange(2 ** (axes - 1))
    transposed = positions.reshape((2,) * axes).transpose(move.permutation).reshape(-1)
    return gather(transposed[_in_halves(axes, move.width_after, parity)])


def _in_halves(axes: int, width: int, parity: int) -> Array:
    """The indices that a packed slice holds, in its order for a block of this width."""
    return _indices(axes, parity).reshape(2**width, -1)[_even_then_odd(2**width)].reshape(-1)


@lru_cache(4)
def _indices(axes: int, parity: int) -> Array:
    return np.flatnonzero(_parities(2**axes) == parity)


def _even_then_odd(size: int) -> Array:
    return np.argsort(_parities(size), kind="stable")


def _parities(size: int) -> Array:
    parities: Array = np.bitwise_count(np.arange(size)) % 2
    return parities
