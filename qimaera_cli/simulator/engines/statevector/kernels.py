"""The kernels of the state-vector engine: a few numpy calls that apply many gates to one slice of a state.

A kernel reads one buffer and fills another. It is a matrix product on neighbouring axes, a product with a table of
phases, or a gather, which can both transpose axes and do any run of X, CNOT and Toffoli gates.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import or_
from typing import TypeAlias

import numpy as np

from ....core.bits import members
from ...arrays import Array, digits
from .fusion import BLOCK_WIRES, DIAGONAL, GENERAL, PERMUTATION, FusedGate, mask_of, product
from .grouping import front, grow_group, partition, value_of

Kernel: TypeAlias = Callable[[Array, Array, int], object]  # takes the source, the target and the slice's number
_LOOKAHEAD = 150  # gates
_ROW_AXES = 8  # numpy's inner loop is given this many axes, as a shorter loop would spend its time starting


class KernelCompiler:
    """Turns the gates of one pass into kernels.

    `axes` are the wires of a slice, most significant first, as the kernels so far leave them. The values of the `outer`
    wires make up the slice's number. `breadth` is that of the search for blocks.
    """

    def __init__(self, axes: Sequence[int], outer: Sequence[int], dtype: np.dtype[np.generic], breadth: int) -> None:
        self.axes = list(axes)
        self.outer = list(outer)
        self.dtype = dtype
        self.breadth = breadth
        self.local_mask = mask_of(axes)
        self.kernels: list[Kernel] = []

    def compile(self, gates: Sequence[FusedGate], last_wires: Sequence[int]) -> None:
        """Add the kernels for some gates, which leave `last_wires` on the last axes, in any order."""
        while gates:
            gates = self._compile_some(gates)
        if set(self._last_axes(len(last_wires))) != set(last_wires):
            self._transpose(sorted(self.axes, key=lambda wire: wire in last_wires))

    def _compile_some(self, gates: Sequence[FusedGate]) -> list[FusedGate]:
        """Add the kernels for one block of gates or one layer, and give the other gates."""
        first_gates = front(gates, lambda _: False, self.local_mask).blockers
        seeds = [gate for gate in first_gates if gate.kind == GENERAL]
        if seeds:
            block, rest = partition(gates, self._best_block(gates, seeds[: self.breadth]))
            self._multiply(block)
        elif gates[0].kind == DIAGONAL:
            all_wires = self.local_mask | mask_of(self.outer)
            layer, rest = partition(gates, front(gates, lambda gate: gate.kind == DIAGONAL, all_wires).indices)
            self._apply_phases(layer)
        else:
            layer, rest = partition(gates, front(gates, lambda gate: gate.kind == PERMUTATION, self.local_mask).indices)
            self._permute(layer)
        return rest

    def _best_block(self, gates: Sequence[FusedGate], seeds: Sequence[FusedGate]) -> list[int]:
        """The indices of the gates for one matrix product: the best of the groups that grow from each seed."""

        def fits(mask: int) -> bool:
            return mask.bit_count() <= BLOCK_WIRES and not mask & ~self.local_mask

        def can_run(gate: FusedGate, mask: int) -> bool:
            return not gate.mask & ~mask

        groups = [
            grow_group(gates[:_LOOKAHEAD], seed.mask, fits, can_run, self.local_mask, self.breadth) for seed in seeds
        ]
        best = max((indices for _, indices in groups), key=partial(value_of, gates))
        return best or [next(index for index, gate in enumerate(gates) if gate is seeds[0])]  # beyond the lookahead

    def _last_axes(self, count: int) -> list[int]:
        return self.axes[len(self.axes) - count :]

    def _transpose(self, axes: list[int]) -> None:
        self.kernels.append(transposition(tuple(map(self.axes.index, axes))))
        self.axes = axes

    def _multiply(self, block: Sequence[FusedGate]) -> None:
        wires = sorted(members(reduce(or_, (gate.mask for gate in block))), key=self.axes.index)
        matrix = product(block, wires).astype(self.dtype)
        if self._last_axes(len(wires)) == wires:
            self.kernels.append(partial(_multiply_last_axes, np.ascontiguousarray(matrix.T)))
            return
        others = [wire for wire in self.axes if wire not in wires]
        if self.axes != wires + others:
            self._transpose(wires + others)
        if matrix.imag.any():
            self.kernels.append(partial(_multiply_first_axes_to_last, np.ascontiguousarray(matrix.T)))
            self.axes = others + wires
        else:
            self.kernels.append(partial(multiply_first_axes, matrix.real.copy()))

    def _permute(self, layer: Sequence[FusedGate]) -> None:
        """Find each amplitude's source by running its index backwards through the gates."""
        sources = np.arange(2 ** len(self.axes), dtype=np.int32)
        for gate in reversed(layer):
            # For each bit of an index of the gate's matrix, the bit of an index of the slice.
            shifts = [len(self.axes) - 1 - self.axes.index(wire) for wire in reversed(gate.wires)]
            flips = np.abs(gate.matrix).argmax(axis=1) ^ np.arange(len(gate.matrix))  # from each row to its column
            flips_in_slice = sum(((flips >> bit) & 1) << shift for bit, shift in enumerate(shifts))
            rows = sum(((sources >> shift) & 1) << bit for bit, shift in enumerate(shifts))
            sources ^= np.asarray(flips_in_slice, np.int32).take(rows)
        self.kernels.append(partial(_gather, sources.astype(np.intp), 1))

    def _apply_phases(self, layer: Sequence[FusedGate]) -> None:
        """Multiply by diagonal gates: by one table for those on local wires, and by each slice's own for the others."""
        wires = self.outer + self.axes
        outer_count = len(self.outer)
        # The tables are multiplied in groups, so that most of the products are of small ones.
        by_last_axis: dict[int, list[Array]] = {}
        by_local_wires: dict[int, list[Array]] = {}
        for gate in layer:
            if gate.mask & ~self.local_mask:
                group = by_local_wires.setdefault(gate.mask & self.local_mask, [])
            else:
                group = by_last_axis.setdefault(max(map(wires.index, gate.wires), default=0), [])
            group.append(_phase_table(gate, wires))
        if by_last_axis:
            tables = [table[(0,) * outer_count] for table in _products(by_last_axis)]
            self.kernels.append(partial(_multiply_by_table, *_in_rows(reduce(np.multiply, tables), self.dtype)))
        if by_local_wires:
            tables = [
                np.broadcast_to(table, (2,) * outer_count + table.shape[outer_count:])
                for table in _products(by_local_wires)
            ]
            self.kernels.append(partial(_multiply_by_slice_of_tables, tables, outer_count))


def transposition(axes: tuple[int, ...]) -> Kernel:
    """The kernel that puts a slice's axes in this order. The last ones that stay put make rows, which move whole."""
    moving = max((position + 1 for position, axis in enumerate(axes) if axis != position), default=0)
    sources = np.zeros(1, np.intp)
    for axis in reversed(axes[:moving]):
        sources = np.concatenate([sources, sources + 2 ** (moving - 1 - axis)])
    return partial(_gather, sources, 2 ** (len(axes) - moving))


def gather(sources: Array) -> Kernel:
    """The kernel that takes each amplitude from its index in `sources`. Aligned runs of neighbours move as rows."""
    row_length = 1
    while len(sources) > 1 and not (sources[::2] % 2).any() and (sources[1::2] == sources[::2] + 1).all():
        sources, row_length = sources[::2] // 2, 2 * row_length
    return partial(_gather, sources, row_length)


def _phase_table(gate: FusedGate, wires: list[int]) -> Array:
    """A gate's diagonal, with an axis for each of `wires`. The axes of those that it lacks have length 1."""
    order = np.argsort([wires.index(wire) for wire in gate.wires])
    table = gate.matrix.diagonal().reshape([2] * len(gate.wires)).transpose(order)
    return table.reshape([2 if wire in gate.wires else 1 for wire in wires])


def _products(groups: dict[int, list[Array]]) -> list[Array]:
    return [reduce(np.multiply, groups[key]) for key in sorted(groups)]


def _in_rows(table: Array, dtype: np.dtype[np.generic]) -> tuple[tuple[int, ...], Array]:
    """A shape for a slice in which its last axes are one row, and the table in a shape to match."""
    leading = max(0, table.ndim - _ROW_AXES)
    if any(length > 1 for length in table.shape[leading:]):
        table = np.broadcast_to(table, table.shape[:leading] + (2,) * (table.ndim - leading))
    return (*[2] * leading, -1), np.ascontiguousarray(table, dtype).reshape(*table.shape[:leading], -1)


# Each function below is a `Kernel` once its first arguments are given.


def _gather(sources: Array, row_length: int, source: Array, target: Array, _: int) -> None:
    shape = (-1, len(sources), row_length)  # a buffer may hold the slices of several states
    # In its default mode, which checks the indices, `take` would write through a buffer of its own.
    source.reshape(shape).take(sources, axis=1, out=target.reshape(shape), mode="wrap")


def _multiply_last_axes(transposed: Array, source: Array, target: Array, _: int) -> None:
    size = len(transposed)
    np.matmul(source.reshape(-1, size), transposed, out=target.reshape(-1, size))


def _multiply_first_axes_to_last(transposed: Array, source: Array, target: Array, _: int) -> None:
    """Multiply the first axes by a matrix.

    The axes that are multiplied come out last, since BLAS is far slower at writing rows that are far apart.
    """
    size = len(transposed)
    np.matmul(source.reshape(size, -1).T, transposed, out=target.reshape(-1, size))


def multiply_first_axes(matrix: Array, source: Array, target: Array, _: int) -> None:
    """Multiply the first axes by a matrix, and leave them first. A stack of matrices divides the slice among them.

    A real matrix treats real and imaginary parts alike, in half the operations of a complex one.
    """
    shape = (*matrix.shape[:-1], -1)
    np.matmul(matrix, source.view(matrix.dtype).reshape(shape), out=target.view(matrix.dtype).reshape(shape))


def _multiply_by_table(shape: tuple[int, ...], table: Array, source: Array, target: Array, _: int) -> None:
    np.multiply(source.reshape(shape), table, out=target.reshape(shape))


def _multiply_by_slice_of_tables(
    tables: Sequence[Array], outer_count: int, source: Array, target: Array, number: int
) -> None:
    outer_bits = tuple(digits(number, outer_count))
    shape, table = _in_rows(reduce(np.multiply, [table[outer_bits] for table in tables]), source.dtype)
    _multiply_by_table(shape, table, source, target, number)
