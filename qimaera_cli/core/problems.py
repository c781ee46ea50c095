"""What QAOA and VQE are asked about: a graph, or a sum of Pauli strings."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

PauliString: TypeAlias = tuple[tuple[int, str], ...]  # wires in ascending order, each with X, Y or Z


class Graph(NamedTuple):
    """Node k is wire k. An edge is two different wires and a weight."""

    nodes: tuple[str | int, ...]
    edges: tuple[tuple[int, int, float], ...]
    format: str = "qim"
    notes: tuple[str, ...] = ()  # on what its file held that is not simply an edge


class Hamiltonian(NamedTuple):
    qubits: int
    terms: tuple[tuple[float, PauliString], ...]
    reference: str | None = None  # the basis state that every ansatz starts from
    electrons: int | None = None
    format: str = "qim"
    notes: tuple[str, ...] = ()


def pauli_product(factors: Iterable[tuple[int, str]]) -> tuple[complex, PauliString]:
    """Multiply Pauli matrices out, left to right: a phase, and at most one matrix a wire."""
    phase: complex = 1
    letters: dict[int, str] = {}
    for wire, letter in factors:
        earlier = letters.pop(wire, "I")
        if "I" in (earlier, letter):
            letters[wire] = letter if earlier == "I" else earlier
        elif earlier != letter:
            phase *= 1j if earlier + letter in "XYZX" else -1j
            (letters[wire],) = set("XYZ") - {earlier, letter}
    return phase, tuple(sorted(item for item in letters.items() if item[1] != "I"))


def mask(wires: Iterable[int], qubits: int) -> int:
    return sum(1 << qubits - 1 - wire for wire in wires)


def masks_of(string: PauliString, qubits: int) -> tuple[int, int]:
    """The wires that it flips, which have X or Y, and those that give it a sign, which have Z or Y."""
    flips = mask((wire for wire, letter in string if letter != "Z"), qubits)
    return flips, mask((wire for wire, letter in string if letter != "X"), qubits)


def by_flips(terms: Iterable[tuple[float, PauliString]], qubits: int) -> dict[int, list[tuple[complex, int]]]:
    """What the terms do to a basis state: for each mask of flips, factors and the masks that give them their signs."""
    groups: dict[int, list[tuple[complex, int]]] = {0: []}
    for weight, string in terms:
        flips, signs = masks_of(string, qubits)
        groups.setdefault(flips, []).append((weight * (1, 1j, -1, -1j)[(flips & signs).bit_count() % 4], signs))
    return groups


def cut_weight(graph: Graph) -> Hamiltonian:
    """The weight of a cut as an operator: each edge gives w (1 - ZZ) / 2."""
    couplings = [(-weight / 2, tuple((wire, "Z") for wire in sorted(ends))) for *ends, weight in graph.edges]
    constant = sum(weight for _, _, weight in graph.edges) / 2
    return Hamiltonian(len(graph.nodes), ((constant, ()), *couplings))


def ladder(wire: int, raises: bool) -> list[tuple[complex, PauliString]]:
    """The operator that puts an electron on a wire, or takes one off, by Jordan-Wigner."""
    below = tuple((each, "Z") for each in range(wire))
    return [(0.5, (*below, (wire, "X"))), (-0.5j if raises else 0.5j, (*below, (wire, "Y")))]
