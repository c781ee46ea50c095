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


def exchange_of_all(hamiltonian: Hamiltonian, reference: str) -> list[Excitation]:
    """The rotation between a reference and its opposite, if the flip of every wire is a symmetry that keeps its 1s."""
    zeros, ones = (tuple(wire for wire, bit in enumerate(reference) if bit == wanted) for wanted in "01")
    is_symmetric = all(len(string.z_wires) % 2 == 0 for _, string in hamiltonian.terms)
    return [Excitation(raised=zeros, lowered=ones)] if is_symmetric and len(zeros) == len(ones) > 0 else []


def keeps_flip(excitation: Excitation, superposition: Excitation) -> bool:
    """Whether an excitation commutes with the flip that a superposition is for."""
    if superposition.lowered:  # the flip of every wire, which turns an excitation round and changes each of its signs
        return (len(excitation.parity) % 2 == 1) != excitation.imaginary
    y_count = len({*excitation.flipped} & {*excitation.parity})
    has_y_on_pivot = (y_count % 2 == 0) != excitation.imaginary
    z_wires = {*excitation.parity, *(excitation.raised if has_y_on_pivot else ())}
    return len(z_wires & {*superposition.raised, *superposition.flipped}) % 2 == 0
