"""The pools from which ADAPT-VQE takes its operators.

There are two for each Hamiltonian. The wide one joins any wires, and the narrow one only those that the terms join.
"""

from collections.abc import Iterable, Iterator
from itertools import combinations, product

from ...core.hamiltonian import Hamiltonian
from ...simulator.sectors.symmetries import Wires
from .excitations import Excitation
from .search import Search

_FEW_TERMS = 50
_WIDE_UP_TO = 16  # qubits: on more, the gradients of the wide pool would cost a spin model more than its tuning


def has_wide_pool(search: Search) -> bool:
    return search.is_molecule or search.qubits <= _WIDE_UP_TO


def pool_for(search: Search, keeps_electrons: bool) -> list[Excitation]:
    """The pool that suits a Hamiltonian. Some of it may break a symmetry, or do nothing in a sector."""
    hamiltonian, qubits = search.hamiltonian, search.qubits
    is_wide = has_wide_pool(search)
    if not keeps_electrons:
        return pauli_excitations(hamiltonian) if is_wide else _bond_pauli_excitations(hamiltonian)
    pool = list(generalised_excitations(qubits)) if is_wide else _bond_excitations(hamiltonian)
    if not search.spin_squared:  # nothing then shows whether the wires are fermions or spins
        pool += [excitation._replace(parity=()) for excitation in pool]  # Yordanov et al., arXiv:2011.10540
    singles = [excitation for excitation in pool if len(excitation.raised) == 1]
    if is_wide:
        pool += [each for single in singles for each in _with_one_more_sign(single, range(qubits))]
    else:
        bonds = {frozenset(string.x_wires) for _, string in hamiltonian.terms if len(string.x_wires) == 2}
        for single in singles:
            ends = frozenset(single.raised + single.lowered)
            beside = {wire for bond in bonds if ends in bonds and bond & ends for wire in bond}
            pool += _with_one_more_sign(single, sorted(beside))
    return list(dict.fromkeys(pool))


def generalised_excitations(qubits: int) -> Iterator[Excitation]:
    """Every single and double excitation between any orbitals. This is the wide pool if electrons are conserved."""
    for rank in (1, 2):
        for orbitals in combinations(range(qubits), 2 * rank):
            yield from _excitations_among(orbitals)


def _bond_excitations(hamiltonian: Hamiltonian) -> list[Excitation]:
    """The narrow pool if electrons are conserved: the excitations along one bond, or along two."""
    flips = dict.fromkeys(string.x_wires for _, string in hamiltonian.terms if len(string.x_wires) in (2, 4))
    bonds = [set(wires) for wires in flips if len(wires) == 2]
    along_two = [tuple(sorted(first ^ second)) for first, second in combinations(bonds, 2)]
    orbital_sets = dict.fromkeys([*flips, *along_two])
    return [excitation for orbitals in orbital_sets for excitation in _excitations_among(orbitals)]


def _with_one_more_sign(single: Excitation, wires: Iterable[int]) -> list[Excitation]:
    """A single excitation with its sign decided by each of some wires too: the doubles that leave an orbital as it is.

    Without them, a state that is the same with its 0s and 1s exchanged may have no gradient, and yet be no eigenstate.
    """
    others = [wire for wire in wires if wire not in single.raised + single.lowered]
    return [single._replace(parity=tuple(sorted({*single.parity} ^ {wire}))) for wire in others]


def pauli_excitations(hamiltonian: Hamiltonian) -> list[Excitation]:
    """The wide pool if electrons are not conserved: Pauli strings, as in qubit-ADAPT (Tang et al., arXiv:1911.10205).

    It has the flips and signs of each term. It also has the flips of each term, and of any one or two wires, with a
    sign from at most one wire. If the terms are few, it has their commutators too.
    """
    singles = list(combinations(range(hamiltonian.qubits), 1))
    pairs = list(combinations(range(hamiltonian.qubits), 2))
    flips = dict.fromkeys([*singles, *pairs, *(string.x_wires for _, string in hamiltonian.terms)])
    strings = [string for _, string in hamiltonian.terms] if len(hamiltonian.terms) <= _FEW_TERMS else []
    commutators = [left.times(right)[1] for left, right in combinations(strings, 2) if not left.commutes_with(right)]
    others = [*product(flips, [(), *singles]), *((string.x_wires, string.z_wires) for string in commutators)]
    return _pauli_pool(hamiltonian, others)


def _bond_pauli_excitations(hamiltonian: Hamiltonian) -> list[Excitation]:
    """The narrow pool of Pauli strings: those of the terms, and those on the two wires of a bond."""
    bonds = [string.wires for _, string in hamiltonian.terms if len(string) == 2]
    singles: list[tuple[Wires, Wires]] = [((wire,), ()) for wire in range(hamiltonian.qubits)]
    on_bonds: list[tuple[Wires, Wires]] = []  # the wires that each flips, and those that give its sign
    for a, b in bonds:
        on_bonds += [((a,), (b,)), ((b,), (a,)), ((a, b), ()), ((a, b), (b,))]
    return _pauli_pool(hamiltonian, [*singles, *on_bonds])


def _pauli_pool(hamiltonian: Hamiltonian, others: Iterable[tuple[Wires, Wires]]) -> list[Excitation]:
    strings = [*((string.x_wires, string.z_wires) for _, string in hamiltonian.terms), *others]
    return list(dict.fromkeys(Excitation.pauli(x_wires, z_wires) for x_wires, z_wires in strings if x_wires))


def _excitations_among(orbitals: Wires) -> Iterator[Excitation]:
    """Each way to move electrons from half of some orbitals, among them the first, to the other half."""
    first, *others = orbitals
    for partners in combinations(others, len(orbitals) // 2 - 1):
        yield Excitation.fermionic((first, *partners), tuple(wire for wire in others if wire not in partners))
