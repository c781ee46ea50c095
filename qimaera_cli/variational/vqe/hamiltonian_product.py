"""A Hamiltonian times a state vector: by its sparse matrix, or in fused blocks, which need far less memory."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from functools import partial, reduce

import numpy as np

from ...core.hamiltonian import Hamiltonian
from ...core.pauli import PauliSum, PauliTerm
from ...core.standard_gates import PAULI_MATRICES
from ...simulator.arrays import Array
from ...simulator.engines.contraction import change_rows
from ...simulator.engines.statevector.adjoint import Observable
from ...simulator.engines.statevector.fusion import BLOCK_WIRES
from ...simulator.engines.statevector.rotations import real_if_possible
from ...simulator.memory import StateTooLarge
from ...simulator.sectors.operators import Operator, operator_in
from ...simulator.sectors.sector import whole_space

SPARSE_UP_TO = 16  # qubits: on more, the matrix of even a simple Hamiltonian takes hundreds of megabytes to build


def product_with(hamiltonian: Hamiltonian, qubits: int) -> Observable:
    """The product with a state of so many qubits. Any beyond the Hamiltonian's own are ancillas, and come last."""
    if qubits <= SPARSE_UP_TO:
        with suppress(StateTooLarge):
            return partial(_times, operator_in(whole_space(qubits, is_divided=False), hamiltonian.terms))
    return _InBlocks(hamiltonian.terms, qubits)


def _times(operator: Operator, state: Array) -> Array:
    product = operator @ state.ravel()
    return (product if np.iscomplexobj(state) else product.real).reshape(state.shape)


class _InBlocks:
    """A Pauli sum as one diagonal, dense matrices on a few wires each, and the long terms that are left."""

    def __init__(self, terms: PauliSum, qubits: int) -> None:
        space = whole_space(qubits, is_divided=True)
        diagonal_terms = PauliSum(term for term in terms if not term.string.x_wires)
        short_terms = [term for term in terms if term.string.x_wires and not _is_long(term)]
        long_terms = PauliSum(filter(_is_long, terms))
        self.diagonal = operator_in(space, diagonal_terms).diagonal.reshape((2,) * qubits)
        self.blocks = [(wires, _matrix(members, wires)) for wires, members in _packed(short_terms)]
        self.long_terms = operator_in(space, long_terms) if long_terms else None

    def __call__(self, state: Array) -> Array:
        total: Array = self.diagonal * state
        if self.long_terms:
            total += _times(self.long_terms, state)
        for wires, matrix in self.blocks:
            total += _times_block(matrix, wires, state)
        return total


def _is_long(term: PauliTerm) -> bool:
    """Whether a term fits neither the diagonal nor a block."""
    return len(term.string) > BLOCK_WIRES and bool(term.string.x_wires)


def _packed(terms: Iterable[PauliTerm]) -> list[tuple[list[int], list[PauliTerm]]]:
    """Groups of terms on a few wires. A sum has no order, so each term joins the group to which it adds fewest."""
    groups: list[tuple[set[int], list[PauliTerm]]] = []
    for term in sorted(terms, key=lambda term: (-len(term.string), term.string.wires)):
        needed = set(term.string.wires)
        roomy = [group for group in groups if len(group[0] | needed) <= BLOCK_WIRES]
        if roomy:
            wires, members = min(roomy, key=lambda group: len(needed - group[0]))
            wires |= needed
            members.append(term)
        else:
            groups.append((needed, [term]))
    return [(sorted(wires), members) for wires, members in groups]


def _matrix(terms: Iterable[PauliTerm], wires: Sequence[int]) -> Array:
    total = np.zeros((2 ** len(wires),) * 2, complex)
    for coefficient, string in terms:
        factors = {wire: np.array(PAULI_MATRICES[letter]) for wire, letter in string}
        total += coefficient * reduce(np.kron, [factors.get(wire, np.eye(2)) for wire in wires])
    return real_if_possible(total)


def _times_block(matrix: Array, wires: Sequence[int], state: Array) -> Array:
    product = state.copy()
    wires_last = np.moveaxis(product, wires, range(-len(wires), 0))
    change_rows(wires_last, len(wires), lambda rows: rows @ matrix.T, threads=None)
    return product
