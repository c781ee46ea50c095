"""Groups of commuting Pauli terms, each of which one circuit can measure.

Terms are grouped by sorted insertion (Crawford et al., arXiv:1908.06942). Clifford gates then map every term of a group
to a product of Zs, so that one shot gives a value for all of them.
"""

from typing import NamedTuple

from ..core.bits import members
from ..core.gates import Gate
from ..core.hamiltonian import Hamiltonian
from ..core.pauli import PauliMasks, PauliString, PauliSum, PauliTerm
from ..core.standard_gates import S, cnot, h
from ..core.tableau import Tableau
from .diagonal_sum import DiagonalSum


class CommutingGroup(NamedTuple):
    """Terms that are measured together: after `gates`, their sum is `diagonal`."""

    gates: list[Gate]
    diagonal: DiagonalSum


def commuting_groups(hamiltonian: Hamiltonian) -> list[CommutingGroup]:
    return [_diagonalised(terms, hamiltonian.qubits) for terms in _sorted_insertion(hamiltonian.terms)]


def _sorted_insertion(terms: PauliSum) -> list[PauliSum]:
    """Group the terms by sorted insertion.

    From the largest coefficient down, each term joins the first group with all of whose terms it commutes.
    """
    groups: list[list[PauliTerm]] = [[]]
    masks_by_group: list[list[PauliMasks]] = [[]]
    for term in sorted(terms, key=lambda term: -abs(term.coefficient)):
        masks = term.string.masks()
        for group, group_masks in zip(groups, masks_by_group, strict=True):
            if all(map(masks.commutes_with, group_masks)):
                group.append(term)
                group_masks.append(masks)
                break
        else:
            groups.append([term])
            masks_by_group.append([masks])
    return [PauliSum(group) for group in groups]


def _diagonalised(terms: PauliSum, qubits: int) -> CommutingGroup:
    """Make one term diagonal at a time. The earlier terms stay diagonal, because they commute with it."""
    tableau = Tableau(qubits)
    all_masks = [string.masks() for _, string in terms]
    gates = []
    for masks in all_masks:
        gates += _make_diagonal(masks, tableau)
    diagonal_terms = []
    for term, masks in zip(terms, all_masks, strict=True):
        sign, image = tableau.signed_image(masks)
        diagonal_terms.append((sign * term.coefficient, PauliString.z_on(members(image.z))))
    return CommutingGroup(gates, DiagonalSum(PauliSum.of(diagonal_terms), qubits))


def _make_diagonal(masks: PauliMasks, tableau: Tableau) -> list[Gate]:
    """Add to the tableau the gates that leave a string with no X or Y, and return them.

    CNOTs clear the X from every wire but a pivot. There, S maps a Y to X, and H maps the X to Z.
    """
    x_mask = tableau.image(masks).x
    if not x_mask:
        return []
    pivot, *others = members(x_mask)
    gates = []
    for wire in others:
        tableau.cnot(pivot, wire)
        gates.append(cnot(pivot, wire))
    if tableau.image(masks).z & (1 << pivot):
        tableau.s(pivot)
        gates.append(Gate(S, (pivot,)))
    tableau.h(pivot)
    return [*gates, h(pivot)]
