"""The expectation of a sum of Pauli strings: on any backend, or faster from amplitudes."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Protocol, TypeAlias, runtime_checkable

import numpy as np

from ..core.problems import PauliString, by_flips
from ..transform.paulis import encoding
from .arrays import Array, one_blas_thread, signs_of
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


def from_chunks(chunks: Array, axes: Mapping[int, int], terms: Terms) -> float:
    """The rows of `chunks` are the state, and `axes` has the place of each qubit. No second state is made."""
    moved = [(weight, tuple((axes[wire], letter) for wire, letter in string)) for weight, string in terms]
    with one_blas_thread():
        return sum(
            _flipping(chunks, flips, alike[start : start + _TERMS_AT_ONCE])
            for flips, alike in by_flips(moved, len(axes)).items()
            for start in range(0, len(alike), _TERMS_AT_ONCE)
        )


def _flipping(chunks: Array, flips: int, terms: Iterable[tuple[complex, int]]) -> float:
    """Terms that flip the same bits differ only in signs. Those of a chunk's rows and columns are summed apart."""
    weights, masks = map(np.array, zip(*terms, strict=True))
    size = chunks.shape[1]
    columns = 1 << size.bit_length() // 2
    row_signs = signs_of(np.arange(0, size, columns)[:, None], masks)
    column_signs = signs_of(np.arange(columns)[:, None], masks)
    partners, total = np.arange(size) ^ flips % size, np.zeros(len(masks), complex)
    for index, chunk in enumerate(chunks):
        products = (chunks[index ^ flips // size].take(partners).conj() * chunk).reshape(-1, columns)
        total += signs_of(masks, index * size) * np.sum(row_signs * (products @ column_signs), axis=0)
    return float((weights @ total).real)
