"""The pools from which ADAPT-VQE takes its operators.

There are two for each Hamiltonian. The wide one joins any wires, and the narrow one only those that the terms join.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

from ...core.hamiltonian import Hamiltonian
from .excitations import Excitation, Wires


def generalised_excitations(qubits: int) -> Iterator[Excitation]:
    """Every single and double excitation between any orbitals. This is the wide pool if electrons are conserved."""
    for rank in (1, 2):
        for orbitals in combinations(range(qubits), 2 * rank):
            yield from _excitations_among(orbitals)


def bond_excitations(hamiltonian: Hamiltonian) -> list[Excitation]:
    """The narrow pool if electrons are conserved: the excitations along one bond, or along two."""
    flips = dict.fromkeys(string.x_wires for _, string in hamiltonian.terms if len(string.x_wires) in (2, 4))
    bonds = [set(wires) for wires in flips if len(wires) == 2]
    along_two = [tuple(sorted(first ^ second)) for first, second in combinations(bonds, 2)]
    return [
        excitation for orbitals in dict.fromkeys([*flips, *along_two]) for excitation in _excitations_among(orbitals)
    ]


def with_qubit_excitations(excitations: Iterable[Excitation]) -> list[Excitation]:
    """Each excitation, and the same without its Jordan-Wigner sign, which suits spins (Yordanov et al., 2011.10540)."""
    return list(dict.fromkeys(each for fermionic in excitations for each in (fermionic._replace(parity=()), fermionic)))


def pauli_excitations(hamiltonian: Hamiltonian) -> list[Excitation]:
    """The wide pool if electrons are not conserved: Pauli strings, as in qubit-ADAPT (Tang et al., arXiv:1911.10205).

    It has the flips and signs of each term. It also has the flips of each term, and of any one or two wires, with a
    sign from at most one wire.
    """
    singles = list(combinations(range(hamiltonian.qubits), 1))
    pairs = list(combinations(range(hamiltonian.qubits), 2))
    flips = dict.fromkeys([*singles, *pairs, *(string.x_wires for _, string in hamiltonian.terms)])
    return _pauli_pool(hamiltonian, product(flips, [(), *singles]))


def bond_pauli_excitations(hamiltonian: Hamiltonian) -> list[Excitation]:
    """The narrow pool of Pauli strings: those of the terms, and those on the two wires of a bond."""
    bonds = [string.wires for _, string in hamiltonian.terms if len(string) == 2]
    singles: list[tuple[Wires, Wires]] = [((wire,), ()) for wire in range(hamiltonian.qubits)]
    on_bonds = [each for a, b in bonds for each in (((a,), (b,)), ((b,), (a,)), ((a, b), ()), ((a, b), (b,)))]
    return _pauli_pool(hamiltonian, [*singles, *on_bonds])


def _pauli_pool(hamiltonian: Hamiltonian, others: Iterable[tuple[Wires, Wires]]) -> list[Excitation]:
    strings = [*((string.x_wires, string.z_wires) for _, string in hamiltonian.terms), *others]
    return list(dict.fromkeys(Excitation.pauli(x_wires, z_wires) for x_wires, z_wires in strings if x_wires))


def _excitations_among(orbitals: Wires) -> Iterator[Excitation]:
    """Each way to move electrons from half of some orbitals, among them the first, to the other half."""
    first, *others = orbitals
    for partners in combinations(others, len(orbitals) // 2 - 1):
        yield Excitation.fermionic((first, *partners), tuple(wire for wire in others if wire not in partners))
