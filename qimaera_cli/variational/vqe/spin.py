"""The spin of electrons under the Jordan-Wigner mapping: which wires hold which spin, and whether it is conserved."""

from collections import defaultdict
from itertools import product

from ...core.hamiltonian import Hamiltonian
from ...core.pauli import PauliMasks, PauliString, PauliSum
from .excitations import Wires

_FEWEST_ORBITALS = 2  # the spin of one orbital is conserved by many models that are not of electrons at all


def spin_layouts(qubits: int) -> list[tuple[Wires, Wires]]:
    """The wires of spin up and of spin down, in the two usual orders: interleaved, and in blocks."""
    if qubits % 2:
        return []
    wires, half = tuple(range(qubits)), qubits // 2
    return [(wires[::2], wires[1::2]), (wires[:half], wires[half:])]


def spin_orbitals(hamiltonian: Hamiltonian, rounding: float) -> tuple[Wires, Wires] | None:
    """Each orbital's wire of spin up and its wire of spin down, if the Hamiltonian conserves their total spin.

    It does if it commutes with the spin along x and along y.
    """
    layouts = spin_layouts(hamiltonian.qubits)
    if hamiltonian.electrons is not None:
        return layouts[0]
    if hamiltonian.qubits < 2 * _FEWEST_ORBITALS or hamiltonian.terms.is_diagonal:
        return None
    terms = [(coefficient, string.masks()) for coefficient, string in hamiltonian.terms]
    for up, down in layouts:
        if all(_commutes(terms, component, rounding) for component in _transverse_spin(up, down)):
            return up, down
    return None


def _transverse_spin(up_wires: Wires, down_wires: Wires) -> list[PauliSum]:
    """The spin along x and along y, each but for a factor."""

    def hop(first: str, last: str, sign: int) -> list[tuple[float, PauliString]]:
        return [
            (sign, PauliString(((up, first), *PauliString.z_on(range(up + 1, down)), (down, last))))
            for up, down in zip(up_wires, down_wires, strict=True)
        ]

    return [PauliSum.of(hop("X", "X", 1) + hop("Y", "Y", 1)), PauliSum.of(hop("X", "Y", 1) + hop("Y", "X", -1))]


def _commutes(terms: list[tuple[float, PauliMasks]], other: PauliSum, rounding: float) -> bool:
    commutator: dict[tuple[int, int], complex] = defaultdict(complex)  # by the masks of X**x * Z**z
    others = [(coefficient, string.masks()) for coefficient, string in other]
    for (left_weight, left), (right_weight, right) in product(terms, others):
        if not left.commutes_with(right):
            phase = 1j ** (left.y_count + right.y_count + 2 * (left.z & right.x).bit_count())
            commutator[left.x ^ right.x, left.z ^ right.z] += left_weight * right_weight * phase
    return all(abs(coefficient) <= rounding for coefficient in commutator.values())
