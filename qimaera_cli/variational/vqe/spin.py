"""The spin of electrons under the Jordan-Wigner mapping: which wires hold which spin, and whether it is conserved."""

from collections import defaultdict
from itertools import product

from ...core.hamiltonian import Hamiltonian
from ...core.pauli import PauliString, PauliSum
from ...simulator.sectors.symmetries import Wires
from .charges import Charges

_FEWEST_ORBITALS = 2  # the spin of one orbital is conserved by many models that are not of electrons at all


def _layouts(charges: Charges) -> list[tuple[Wires, Wires]]:
    """The wires of spin up and of spin down, in those of the two usual orders that conserve each spin's electrons."""
    if charges.qubits % 2:
        return []
    wires, half = tuple(range(charges.qubits)), charges.qubits // 2
    interleaved, in_blocks = (wires[::2], wires[1::2]), (wires[:half], wires[half:])
    return [halves for halves in (interleaved, in_blocks) if all(map(charges.conserves_count, halves))]


def spin_orbitals(hamiltonian: Hamiltonian, charges: Charges) -> tuple[Wires, Wires] | None:
    """Each orbital's wire of spin up and its wire of spin down, if the Hamiltonian conserves their total spin.

    It does if it commutes with the spin along z and along x.
    """
    layouts = _layouts(charges)
    if hamiltonian.electrons is not None:
        return layouts[0]
    if hamiltonian.qubits < 2 * _FEWEST_ORBITALS or hamiltonian.terms.is_diagonal:
        return None
    for up, down in layouts:
        if _commutes(hamiltonian.terms, _spin_along_x(up, down), charges.rounding):
            return up, down
    return None


def _spin_along_x(up_wires: Wires, down_wires: Wires) -> PauliSum:
    return PauliSum.of(
        (0.25, PauliString(((up, letter), *PauliString.z_on(range(up + 1, down)), (down, letter))))
        for up, down in zip(up_wires, down_wires, strict=True)
        for letter in "XY"
    )


def _commutes(first: PauliSum, second: PauliSum, rounding: float) -> bool:
    commutator: dict[tuple[int, int], complex] = defaultdict(complex)  # by the masks of X**x * Z**z
    both = ([(coefficient, string.masks()) for coefficient, string in terms] for terms in (first, second))
    for (left_weight, left), (right_weight, right) in product(*both):
        if not left.commutes_with(right):
            phase = 1j ** (left.y_count + right.y_count + 2 * (left.z & right.x).bit_count())
            commutator[left.x ^ right.x, left.z ^ right.z] += left_weight * right_weight * phase
    return all(abs(coefficient) <= rounding for coefficient in commutator.values())
