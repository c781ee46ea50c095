"""The products of X that commute with a Hamiltonian, such as the flip of every spin of an Ising model.

No basis state has such a symmetry. An ansatz that breaks it ends between two eigenstates of almost equal energy, from
which no operator on a few wires leads to either. So the ansatz begins with a rotation that superposes the reference
and its flip, whose angle alone decides the symmetry of the result, and at first it takes only operators that keep it.
"""

from ...core.hamiltonian import Hamiltonian
from ...core.pauli import index_mask
from ...simulator.sectors.symmetries import null_space
from .excitations import Excitation


def superpositions(hamiltonian: Hamiltonian) -> list[Excitation]:
    """A rotation between basis states and their flips, for each of a basis of the symmetries.

    The pivot of each is its last wire, which no other flips.
    """
    qubits = hamiltonian.qubits
    masks = null_space({index_mask(string.z_wires, qubits) for _, string in hamiltonian.terms}, qubits)
    flips = [[wire for wire in range(qubits) if mask & index_mask([wire], qubits)] for mask in masks]
    return [Excitation(raised=(pivot,), flipped=tuple(others)) for *others, pivot in flips]


def keeps_flip(pauli: Excitation, superposition: Excitation) -> bool:
    """Whether the Pauli string that an excitation stands for commutes with the flip that a superposition is for."""
    y_count = len({*pauli.flipped} & {*pauli.parity})
    has_y_on_pivot = (y_count % 2 == 0) != pauli.imaginary
    z_wires = {*pauli.parity, *(pauli.raised if has_y_on_pivot else ())}
    return len(z_wires & {*superposition.raised, *superposition.flipped}) % 2 == 0
