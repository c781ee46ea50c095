"""A Pauli sum times a vector of a sector, with no matrix on the sector's states.

The sum is written as a diagonal and some products A ⊗ B, where A is a sparse matrix on the rows' strings and B on the
columns'. A product takes a block C to A C B^T. A molecule has a product for each pair of orbitals, which makes this the
method of Olsen et al. (J. Chem. Phys. 89, 1988). A chain of spins has one for each half, and each term between them.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np

from ...core.pauli import PauliSum
from ..arrays import Array, signs_of
from ..memory import require_memory
from .sector import Sector
from .strings import Strings

_Masks: TypeAlias = tuple[int, int]  # (x, z), for the operator X**x * Z**z
_Sum: TypeAlias = dict[_Masks, complex]  # the factor of each

_MULTIPLICATIONS_PER_AMPLITUDE = 16  # of a sparse product, which take as long as rotating one amplitude
_PASSES = 6  # multiplications that take as long as gathering, transposing and adding an amplitude
_BYTES_PER_ENTRY = 60  # room for a value, a row and a column, and their copies while a matrix is put together


class Operator(Protocol):
    """A Hermitian operator on the vectors of a sector."""

    @property
    def work(self) -> int:
        """The work of one product, as a number of amplitudes rotated."""

    def __matmul__(self, vector: Array) -> Array: ...


class _BlockProduct(NamedTuple):
    """The part of a product A ⊗ B that takes one block to another. `left` has only the `rows` of A that are not 0."""

    source: int
    target: int
    rows: Array | slice
    left: Any
    right: Any

    @property
    def multiplications(self) -> int:
        rows, columns = self.left.shape[0], self.right.shape[1]
        return int(self.left.nnz * columns + rows * (self.right.nnz + _PASSES * columns))


class SectorOperator(Operator, Protocol):
    """A Pauli sum within a sector."""

    @property
    def diagonal(self) -> Array: ...
    @property
    def is_complex(self) -> bool: ...

    def dense(self) -> Array:
        """The whole matrix, which only a small sector has room for."""
        return np.array([self @ column for column in np.eye(len(self.diagonal))]).T


def operator_in(sector: Sector, terms: PauliSum) -> SectorOperator:
    """A Pauli sum within a sector. Whatever would leave the sector is dropped, which changes no expectation."""
    total: _Sum = defaultdict(float)
    for x, group in terms.by_x_mask(sector.qubits).items():
        if sector.symmetries.keeps_parities(x):
            for factor, z in group:
                total[x, z] += factor
    return _Products(sector, total) if sector.is_divided else _Matrix(sector.columns, total)


class _Matrix(SectorOperator):
    """An operator on a small sector, whose one half has all the wires."""

    def __init__(self, states: Strings, terms: _Sum) -> None:
        from scipy.sparse import csr_array

        values, targets, sources = _entries(states, terms)
        self._matrix = csr_array((values, (targets, sources)), shape=(len(states.values),) * 2)

    @property
    def work(self) -> int:
        return int(self._matrix.nnz) // _MULTIPLICATIONS_PER_AMPLITUDE + 1

    @property
    def diagonal(self) -> Array:
        return np.real(self._matrix.diagonal())

    @property
    def is_complex(self) -> bool:
        return np.iscomplexobj(self._matrix.data)

    def dense(self) -> Array:
        return np.asarray(self._matrix.toarray())

    def __matmul__(self, vector: Array) -> Array:
        product: Array = self._matrix @ vector
        return product


class _Products(SectorOperator):
    """An operator on a sector of two halves, as its diagonal and its products."""

    def __init__(self, sector: Sector, terms: _Sum) -> None:
        self._sector = sector
        self._diagonal = _diagonal(sector, {z: factor.real for (x, z), factor in terms.items() if not x})
        order = _FermionOrder(sector)
        self._signs = order.signs()
        reordered = dict(order.changed(masks, factor) for masks, factor in terms.items() if masks[0])
        self._parts = [part for pair in _factored(sector, reordered) for part in _by_blocks(sector, *pair)]
        self._is_complex = any(factor.imag for factor in terms.values())

    @property
    def work(self) -> int:
        return (self._sector.size + sum(part.multiplications for part in self._parts)) // _MULTIPLICATIONS_PER_AMPLITUDE

    @property
    def diagonal(self) -> Array:
        return self._diagonal

    @property
    def is_complex(self) -> bool:
        return self._is_complex

    def __matmul__(self, vector: Array) -> Array:
        vector = self._signs * vector
        total = (self._diagonal * vector).astype(complex if self._is_complex else vector.dtype, copy=False)
        sources, targets = self._sector.blocks_of(vector), self._sector.blocks_of(total)
        for source, target, rows, left, right in self._parts:
            targets[target][rows] += (right @ (left @ sources[source]).T).T
        total *= self._signs
        return total


class _FermionOrder:
    """The change of signs that puts the fermions on the rows' wires before those on the columns'.

    Where spins alternate, the Jordan-Wigner Zs of an electron that moves lie on wires of both spins, so that hardly any
    two terms share a factor. After the change they lie on those of its own spin. It is a CZ between each row's wire and
    each column's wire before it, so it takes any Pauli string to another, and is its own inverse.
    """

    def __init__(self, sector: Sector) -> None:
        self._sector = sector
        self._bits = [1 << bit for bit in range(sector.qubits)]  # an earlier wire has a higher bit

    def _earlier_columns(self, state: Any) -> Any:
        """The columns' wires that have an odd number of CZs with the 1s of a state, or of each in an array."""
        rows, columns = self._sector.rows.mask, self._sector.columns.mask
        wires = state & 0
        for bit in self._bits:
            if bit & rows:
                wires ^= ((state & bit) != 0) * (columns & -bit)  # `-bit` has this wire and all before it
        return wires

    def _later_rows(self, state: int) -> int:
        """The rows' wires that have an odd number of CZs with the 1s of a state."""
        wires = 0
        for bit in self._bits:
            if bit & state & self._sector.columns.mask:
                wires ^= self._sector.rows.mask & (bit - 1)
        return wires

    def signs(self) -> Array:
        rows, columns = self._sector.rows, self._sector.columns
        masks = self._earlier_columns(rows.values)
        blocks = zip(rows.members, columns.members, strict=True)
        return np.hstack([signs_of(columns.values[j], masks[i, None]).ravel() for i, j in blocks])

    def changed(self, masks: _Masks, factor: complex) -> tuple[_Masks, complex]:
        x, z = masks
        earlier = self._earlier_columns(x)
        return (x, z ^ earlier ^ self._later_rows(x)), factor * (-1) ** (x & earlier).bit_count()


def _diagonal(sector: Sector, factors: dict[int, float]) -> Array:
    """A sum of products of Zs. Each term is a column of signs times a row of signs, so a block is a matrix product."""
    masks, weights = np.array(list(factors), np.int64), np.array(list(factors.values()))
    left = signs_of(sector.rows.values[:, None], masks) * weights
    right = signs_of(sector.columns.values[:, None], masks)
    blocks = zip(sector.rows.members, sector.columns.members, strict=True)
    return np.hstack([(left[i] @ right[j].T).ravel() for i, j in blocks])


def _factored(sector: Sector, terms: _Sum) -> Iterator[tuple[_Sum, _Sum]]:
    """A sum as few products A ⊗ B. Terms that agree on the rows' wires make one, or else on the columns' if more do."""
    rows, columns = sector.rows.mask, sector.columns.mask
    halves = [((x & rows, z & rows), (x & columns, z & columns), factor) for (x, z), factor in terms.items()]
    on_rows = Counter(left for left, _, _ in halves)
    on_columns = Counter(right for _, right, _ in halves)
    by_left: dict[_Masks, _Sum] = defaultdict(dict)
    by_right: dict[_Masks, _Sum] = defaultdict(dict)
    for left, right, factor in halves:
        if on_columns[right] > 2 * on_rows[left]:  # by a margin, or a molecule would have each product on both sides
            by_right[right][left] = factor
        else:
            by_left[left][right] = factor
    yield from _merged(sector.rows, by_left)
    yield from ((lefts, single) for single, lefts in _merged(sector.columns, by_right))


def _merged(strings: Strings, products: dict[_Masks, _Sum]) -> Iterable[tuple[_Sum, _Sum]]:
    """Products of a Pauli string and a sum, joined where the Pauli strings act alike on these strings, up to a sign.

    XX and YY do so where the number of 1s is fixed, which halves a molecule's products.
    """
    merged: dict[tuple[int, bytes], tuple[_Sum, _Sum]] = {}
    for (x, z), terms in products.items():
        _, is_inside = strings.locate(strings.values ^ x)
        signs = signs_of(strings.values[is_inside], z)
        if not len(signs):
            continue
        sign = float(signs[0])
        _, total = merged.setdefault((x, np.packbits(signs == sign).tobytes()), ({(x, z): sign}, defaultdict(float)))
        for masks, factor in terms.items():
            total[masks] += sign * factor
    return merged.values()


def _by_blocks(sector: Sector, on_rows: _Sum, on_columns: _Sum) -> Iterator[_BlockProduct]:
    lefts, rights = _block_matrices(sector.rows, on_rows), _block_matrices(sector.columns, on_columns)
    for source, target in sorted(lefts.keys() & rights.keys()):
        left = lefts[source, target]
        rows = np.flatnonzero(np.diff(left.indptr))
        is_whole = len(rows) == left.shape[0]
        yield _BlockProduct(source, target, slice(None) if is_whole else rows, left[rows], rights[source, target])


def _block_matrices(strings: Strings, terms: _Sum) -> dict[tuple[int, int], Any]:
    """An operator's sparse matrices from one block of strings to another, wherever they are not 0."""
    from scipy.sparse import csr_array

    values, targets, sources = _entries(strings, terms)
    count = len(strings.sizes)
    keys = strings.blocks[sources] * count + strings.blocks[targets]
    matrices = {}
    for key in np.unique(keys).tolist():
        source, target = divmod(key, count)
        chosen = np.flatnonzero(keys == key)
        places = strings.positions[targets[chosen]], strings.positions[sources[chosen]]
        shape = strings.sizes[target], strings.sizes[source]
        matrices[source, target] = csr_array((values[chosen], places), shape=shape)
    return matrices


def _entries(strings: Strings, terms: _Sum) -> Iterable[Array]:
    """The values, targets and sources of an operator's entries. Terms with one X mask give at most one for a source."""
    by_x: dict[int, dict[int, complex]] = defaultdict(dict, {0: {}})
    for (x, z), factor in terms.items():
        by_x[x][z] = factor
    count = len(strings.values)
    require_memory(_BYTES_PER_ENTRY * count * len(by_x), f"an operator on {count:,} strings of bits", "fewer terms")
    entries = []
    for x, factors in by_x.items():
        targets, is_inside = strings.locate(strings.values ^ x)
        sources = np.flatnonzero(is_inside)
        signs = signs_of(strings.values[sources, None], np.array(list(factors), np.int64))
        weights = np.array(list(factors.values()))
        values = signs @ (weights if weights.imag.any() else weights.real)
        nonzero = np.flatnonzero(values)
        entries.append((values[nonzero], targets[sources[nonzero]], sources[nonzero]))
    return map(np.concatenate, zip(*entries, strict=True))
