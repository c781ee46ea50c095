"""A sector: the basis states that share the values of some symmetries, which a Hamiltonian therefore never leaves.

The wires are divided into two halves, and a basis state is a product of a string from each. For a molecule these are
the up and down strings of Knowles and Handy (Chem. Phys. Lett. 111, 1984). A vector is then a few matrices, the blocks,
with a row for each string of one half and a column for each of the other. They lie end to end in one flat array.
Operators need tables only for the strings, of which there are about the square root of the number of states.
"""

from functools import cached_property

import numpy as np

from ...core import limits
from ...core.pauli import index_mask
from ..arrays import MOST_INDEXED_QUBITS, Array
from ..memory import require_memory
from .strings import Candidates, Strings
from .symmetries import Symmetries

WORKING_VECTORS = 8  # a gradient needs room for this many

_UNDIVIDED_UP_TO = 4096  # states: so few are one row, as numpy's calls on blocks would take longer than their work
_COUNTED_UP_TO = 10**10  # states: for more, even listing the strings takes long, so an estimate refuses them
_BYTES_PER_AMPLITUDE = 16
_TABLES = 3  # vectors' worth of memory, for the basis states, a diagonal and the scratch space of a product
_BYTES_PER_STRING = 400  # while the strings are sorted into blocks
_REMEDY = "fewer orbitals"


class Sector:
    """The basis states that are a row's string and a column's string from the same block."""

    def __init__(self, symmetries: Symmetries, rows: Strings, columns: Strings) -> None:
        self.symmetries = symmetries
        self.qubits = symmetries.qubits
        self.rows = rows
        self.columns = columns
        self.starts = np.cumsum([0, *(rows.sizes * columns.sizes)])  # of each block in a vector, and then its end
        self.size = int(self.starts[-1])

    @property
    def is_divided(self) -> bool:
        """Whether the wires are in two halves. If not, there is one row, and the columns are whole basis states."""
        return bool(self.rows.mask)

    @cached_property
    def states(self) -> Array:
        """The basis state of each amplitude of a vector. They are not in ascending order."""
        blocks = zip(self.rows.members, self.columns.members, strict=True)
        return np.hstack([(self.rows.values[i, None] | self.columns.values[j]).ravel() for i, j in blocks])

    def blocks_of(self, vector: Array) -> list[Array]:
        """A vector's blocks, as views of it."""
        parts = zip(np.split(vector, self.starts[1:-1]), self.rows.sizes, strict=True)
        return [part.reshape(rows, -1) for part, rows in parts]

    def locate(self, states: Array) -> tuple[Array, Array]:
        """The index in a vector of each basis state, and whether it is in the sector at all. If not, its index is 0."""
        rows, has_row = self.rows.locate(states & self.rows.mask)
        columns, has_column = self.columns.locate(states & ~self.rows.mask)
        blocks = self.rows.blocks[rows]
        is_inside = has_row & has_column & (blocks == self.columns.blocks[columns])
        row_starts = self.starts[blocks] + self.rows.positions[rows] * self.columns.sizes[blocks]
        return (row_starts + self.columns.positions[columns]) * is_inside, is_inside

    def __contains__(self, state: int) -> bool:
        _, is_inside = self.locate(np.array([state]))
        return bool(is_inside[0])

    def basis_vector(self, state: int) -> Array:
        index, is_inside = self.locate(np.array([state]))
        if not is_inside[0]:
            raise ValueError(f"the basis state {state} is not in this sector")
        vector = np.zeros(self.size)
        vector[index] = 1
        return vector


def require_indexable(qubits: int) -> None:
    if qubits > MOST_INDEXED_QUBITS:
        raise limits.FIXED(what=f"a sector has {qubits:,} qubits", remedy=f"use at most {MOST_INDEXED_QUBITS}")


def sector_of(symmetries: Symmetries, reference: int, vectors: int = WORKING_VECTORS) -> Sector:
    """The sector of a basis state. It is refused unless there is memory for so many of its vectors."""
    qubits = symmetries.qubits
    require_indexable(qubits)
    first_half = symmetries.counted[0] if len(symmetries.counted) > 1 else range(qubits // 2)
    bytes_per_state = _BYTES_PER_AMPLITUDE * (vectors + _TABLES)
    if (estimate := symmetries.estimated_size(reference)) > _COUNTED_UP_TO:
        require_memory(estimate * bytes_per_state, f"a sector of about {estimate:.1e} states", _REMEDY)
    sector = _divided(symmetries, reference, index_mask(first_half, qubits))
    require_memory(sector.size * bytes_per_state, f"a sector of {sector.size:,} states", _REMEDY)
    return sector if sector.size > _UNDIVIDED_UP_TO else _undivided(sector)


def whole_space(qubits: int, is_divided: bool) -> Sector:
    """All the basis states, in ascending order, so that a vector is a simulator's state.

    Unless it is divided, an operator on it is one sparse matrix, which is quicker but takes far more memory.
    """
    return _divided(Symmetries(qubits), 0, index_mask(range(qubits // 2), qubits) if is_divided else 0)


def sectors_within(sector: Sector, symmetries: Symmetries) -> list[Sector]:
    """The parts into which more symmetries divide a sector. They must include the sector's own."""
    _, firsts = np.unique(_labels(symmetries.values_for(sector.states)), return_index=True)
    return [sector_of(symmetries, state) for state in sector.states[firsts].tolist()]


def _divided(symmetries: Symmetries, reference: int, row_mask: int) -> Sector:
    """A reference's sector. A row pairs with the columns that make up the rest of its counts and parities."""
    column_mask = (2**symmetries.qubits - 1) & ~row_mask
    halves = [Candidates(symmetries, reference, mask) for mask in (row_mask, column_mask)]
    count = max(half.count for half in halves)
    require_memory(count * _BYTES_PER_STRING, f"listing {count:,} strings of bits", _REMEDY)

    rows, columns = (half.listed() for half in halves)
    total = symmetries.values_for(np.array([reference]))
    labels = _labels(np.vstack([symmetries.values_for(rows), symmetries.values_left(total, columns)]))
    row_labels, column_labels = np.split(labels, [len(rows)])
    shared = np.intersect1d(row_labels, column_labels)

    def in_blocks(mask: int, values: Array, labels: Array) -> Strings:
        is_kept = np.isin(labels, shared)
        return Strings(mask, values[is_kept], np.searchsorted(shared, labels[is_kept]))

    return Sector(symmetries, in_blocks(row_mask, rows, row_labels), in_blocks(column_mask, columns, column_labels))


def _undivided(sector: Sector) -> Sector:
    one_row = Strings(0, np.zeros(1, np.int64), np.zeros(1, np.int64))
    columns = Strings(2**sector.qubits - 1, np.sort(sector.states), np.zeros(sector.size, np.int64))
    return Sector(sector.symmetries, one_row, columns)


def _labels(values: Array) -> Array:
    """A number for each row of a table of small counts, which is the same for equal rows."""
    labels = np.zeros(len(values), np.int64)
    base = 2 * (MOST_INDEXED_QUBITS + 1)  # more than the range of the counts, which may be negative
    for column in values.T:
        _, labels = np.unique(labels * base + column, return_inverse=True)
    return labels
