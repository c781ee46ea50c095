"""The expectation of a sum of Pauli strings: on any backend, or faster from amplitudes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np

from ..core.problems import PauliString
from ..transform.paulis import encoding
from .arrays import Array, one_blas_thread
from .backend import Backend

Terms: TypeAlias = Sequence[tuple[float, PauliString]]
_TERMS_AT_ONCE = 1024


@runtime_checkable
class HasExpectation(Protocol):
    def expectation(self, terms: Terms) -> float: ...


def expectation_on(state: Backend, terms: Terms) -> float:
    return state.expectation(terms) if isinstance(state, HasExpectation) else averaged(state, terms)


def averaged(state: Backend, terms: Terms) -> float:
    """The paper's way: each string is turned onto one qubit."""

    def mean(string: PauliString) -> float:
        turned = state.copy()
        turned.apply(encoding(string))
        return 1 - 2 * turned.probabilities([string[0][0]], 0).get(1, 0)

    return sum(weight * (mean(string) if string else 1) for weight, string in terms)


def from_chunks(chunks: Array, shifts: Mapping[int, int], terms: Terms) -> float:
    """The rows of `chunks` are the state, and `shifts` gives each qubit's bit of an index. No second state is made."""
    by_flips: dict[int, list[tuple[complex, int]]] = defaultdict(list)
    for weight, string in terms:
        flips, signs = (sum(1 << shifts[wire] for wire, letter in string if letter != other) for other in "ZX")
        by_flips[flips].append((weight * (1, 1j, -1, -1j)[(flips & signs).bit_count() % 4], signs))
    with one_blas_thread():
        return sum(
            _flipping(chunks, flips, alike[start : start + _TERMS_AT_ONCE])
            for flips, alike in by_flips.items()
            for start in range(0, len(alike), _TERMS_AT_ONCE)
        )


def _flipping(chunks: Array, flips: int, terms: Iterable[tuple[complex, int]]) -> float:
    """Terms that flip the same bits differ only in signs. Those of a chunk's rows and columns are summed apart."""
    weights, masks = map(np.array, zip(*terms, strict=True))
    size = chunks.shape[1]
    columns = 1 << size.bit_length() // 2
    row_signs, column_signs = _signs(np.arange(0, size, columns), masks), _signs(np.arange(columns), masks)
    partners, total = np.arange(size) ^ flips % size, np.zeros(len(masks), complex)
    for index, chunk in enumerate(chunks):
        products = (chunks[index ^ flips // size].take(partners).conj() * chunk).reshape(-1, columns)
        total += _signs(np.array(index * size), masks) * np.sum(row_signs * (products @ column_signs), axis=0)
    return float((weights @ total).real)


def _signs(states: Array, masks: Array) -> Array:
    signs: Array = 1.0 - 2.0 * (np.bitwise_count(states[..., None] & masks) & 1)
    return signs
