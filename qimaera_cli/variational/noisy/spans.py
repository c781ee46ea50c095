"""Which Pauli strings can have an expectation other than 0 at each point of a circuit, whatever its angles.

A product of strings has the xor of their codes, so a group of strings is a vector space over the bits. It starts as
that of the Zs. A Clifford gate only moves it, and any other step adds a dimension or a few.
"""

from collections.abc import Iterable, Sequence
from typing import TypeAlias

import numpy as np

from ...core.bits import Basis
from ...core.pauli import PauliString
from ...simulator.arrays import Array
from .transfers import Transfer, code_of

Span: TypeAlias = list[int]  # a basis, from the largest code down, no two of which have the same highest bit


def spans_along(transfers: Sequence[Transfer], qubits: int) -> list[Span]:
    """A space that holds all such strings before each matrix, and one for the end."""
    spans = [_spanned_by(code_of(PauliString.z_on([wire])) for wire in range(qubits))]
    for transfer in transfers:
        is_everything = len(spans[-1]) == 2 * qubits
        spans.append(spans[-1] if is_everything else _after(transfer, spans[-1]))
    return spans


def are_in(span: Span, codes: Array) -> Array:
    """Whether each string is in a space."""
    for vector in span:
        codes = np.minimum(codes, codes ^ vector)
    is_in: Array = codes == 0
    return is_in


def _after(transfer: Transfer, span: Span) -> Span:
    """The space after a matrix. Each string before it is a product of one `elsewhere` and one of the `examples`."""
    elsewhere = []
    examples = {0: 0}  # a string for each part that the space has on the matrix's wires
    for vector in span:
        part = transfer.local(vector)
        if part in examples:
            elsewhere.append(vector ^ examples[part])
        else:
            examples |= {part ^ other: vector ^ example for other, example in examples.items()}
    entries = np.argwhere(transfer.pattern).tolist()
    images = [examples[before] ^ transfer.placed(before ^ after) for after, before in entries if before in examples]
    return _spanned_by(elsewhere + images)


def _spanned_by(codes: Iterable[int]) -> Span:
    basis = Basis()
    for code in codes:
        basis.add(code, tag=0)
    return sorted((vector for vector, _ in basis.rows.values()), reverse=True)
