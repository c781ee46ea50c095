"""A noisy circuit as sparse matrices, on only those Pauli strings that lead from its start to an observable.

Which strings those are does not depend on the angles, so the observable is walked backwards once to list them.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy.sparse import csr_array

from ...core import limits
from ...core.diagnostic import Fault
from ...simulator.arrays import Array
from ...simulator.memory import available_memory
from .spans import Span, are_in
from .transfers import Transfer

Sparse: TypeAlias = Any  # a `csr_array`

_ENTRIES_PER_WORK = 25  # entries of the sparse matrices that count as one unit of the limit on work
_BYTES_PER_ENTRY = 16  # its two indices, and its share of the rows' pointers and of the vectors that a gradient keeps
_BYTES_WHILE_LISTING = 70  # for each entry of the one matrix that is being made

TOO_LARGE = Fault(
    "limit",
    "the exact noisy value of this circuit {problem}",
    "use a shorter circuit or `--shots N`, or tune without `--noise` and give the result to `qim simulate`{setting}",
)


class Rotation(NamedTuple):
    """A step with an angle to tune. Each entry of `places` is an index into the flat matrix of its `transfer`."""

    transfer: Transfer
    places: Sparse


Step: TypeAlias = Rotation | Sparse


def filled(places: Sparse, flat: Array) -> Sparse:
    """The sparse matrix that has at each of the places the entry that it names."""
    return csr_array((flat.take(places.data), places.indices, places.indptr), places.shape)


def sparse_steps(transfers: Sequence[Transfer], spans: Sequence[Span], observable: Array) -> list[Step]:
    """The steps in order. The first takes products of Zs, and the last gives the strings of the `observable`."""
    return _with_fixed_steps_joined(_backwards(transfers, spans, observable))[::-1]


def _backwards(transfers: Sequence[Transfer], spans: Sequence[Span], strings: Array) -> Iterator[Step]:
    memory = available_memory()
    prunes = [index == 0 or len(spans[index]) < len(spans[index + 1]) for index in range(len(transfers))]
    # The list shrinks only where it is pruned, so a circuit that is too large shows that early.
    rotations_ahead = [0]
    for transfer, is_pruned in zip(transfers, prunes, strict=True):
        rotations_ahead.append(0 if is_pruned else rotations_ahead[-1] + (transfer.angle is not None))
    entries = 0
    for index, transfer in reversed(list(enumerate(transfers))):
        next_entries = int(transfer.pattern.sum(axis=1)[transfer.local(strings)].sum())
        _require_room(entries + len(strings) * rotations_ahead[index + 1], next_entries, memory)
        places, strings = _passed_back(transfer, strings)
        if prunes[index]:
            is_reached = are_in(spans[index], strings)
            places, strings = places[:, is_reached], strings[is_reached]
        entries += places.nnz
        yield filled(places, transfer.series.real) if transfer.angle is None else Rotation(transfer, places)


def _require_room(entries: int, next_entries: int, memory: int) -> None:
    if _BYTES_PER_ENTRY * entries + _BYTES_WHILE_LISTING * next_entries > memory:
        raise TOO_LARGE(problem="does not fit in memory", setting="; QIM_MAX_MEMORY_MB sets how much qim may take")
    if entries > _ENTRIES_PER_WORK * limits.WORK.value:
        raise TOO_LARGE(problem="takes too long to tune", setting=f"; {limits.WORK.setting} raises the limit")


def _passed_back(transfer: Transfer, strings: Array) -> tuple[Sparse, Array]:
    """The places of a matrix that has a row for each of the strings after a step, and the strings of its columns."""
    pattern = transfer.pattern
    by_part = csr_array(pattern)
    parts_after, parts_before = by_part.nonzero()
    by_part.data = np.flatnonzero(pattern).astype(np.min_scalar_type(pattern.size - 1))
    rows = by_part[transfer.local(strings)]
    changes = np.zeros(pattern.size, np.int64)
    changes[by_part.data] = transfer.placed((parts_after ^ parts_before).astype(np.int64))
    earlier = np.repeat(strings, np.diff(rows.indptr)) ^ changes.take(rows.data)
    columns = np.arange(len(earlier))
    if pattern.sum(axis=0).max() > 1:  # then two strings may come from one
        earlier, columns = np.unique(earlier, return_inverse=True)
    return csr_array((rows.data, columns.astype(rows.indptr.dtype), rows.indptr), (len(strings), len(earlier))), earlier


def _with_fixed_steps_joined(backwards: Iterable[Step]) -> list[Step]:
    """The steps, with fixed ones in a row multiplied together wherever the product has fewer entries."""
    steps: list[Step] = []
    for step in backwards:
        if steps and not isinstance(step, Rotation) and not isinstance(steps[-1], Rotation):
            product = steps[-1] @ step
            if product.nnz <= steps[-1].nnz + step.nnz:
                steps[-1] = product
                continue
        steps.append(step)
    return steps
