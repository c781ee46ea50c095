"""Pauli strings and sums of them, as all code outside the verifier holds them."""

from collections.abc import Iterable
from typing import NamedTuple, TypeAlias

from .angle import POWERS_OF_I

PauliFactor: TypeAlias = tuple[int, str]  # a wire, and the letter of the Pauli matrix on it


class PauliMasks(NamedTuple):
    """A Pauli string in symplectic form: `x` has a bit for each wire with X or Y, and `z` for each with Z or Y."""

    x: int
    z: int

    @property
    def y_count(self) -> int:
        """The number of Ys. The string is i**y_count * X**x * Z**z, because Y is iXZ."""
        return (self.x & self.z).bit_count()

    def commutes_with(self, other: "PauliMasks") -> bool:
        anticommuting_wires = (self.x & other.z) ^ (self.z & other.x)
        return not anticommuting_wires.bit_count() & 1


class PauliString(tuple[PauliFactor, ...]):
    """A tensor product of Pauli matrices, with no phase: X, Y or Z on each of some wires, in ascending order.

    X0 Z2 is `PauliString([(0, "X"), (2, "Z")])`, and the identity is empty. The form is sparse, so that a short string
    on a wide register stays small. Make one from factors in any order with `pauli_product`.
    """

    __slots__ = ()

    @staticmethod
    def z_on(wires: Iterable[int]) -> "PauliString":
        """The product of Z on each of some distinct wires."""
        return PauliString([(wire, "Z") for wire in sorted(wires)])

    @property
    def wires(self) -> tuple[int, ...]:
        return tuple([wire for wire, _ in self])

    @property
    def x_wires(self) -> tuple[int, ...]:
        """The wires with X or Y, whose bits the string flips."""
        return tuple([wire for wire, letter in self if letter != "Z"])

    @property
    def z_wires(self) -> tuple[int, ...]:
        """The wires with Z or Y, whose bits give a sign."""
        return tuple([wire for wire, letter in self if letter != "X"])

    @property
    def letters(self) -> str:
        return "".join([letter for _, letter in self])

    def masks(self) -> PauliMasks:
        """The symplectic form with bit k for wire k, as a tableau has it."""
        return PauliMasks(sum(1 << wire for wire in self.x_wires), sum(1 << wire for wire in self.z_wires))

    def index_masks(self, qubits: int) -> PauliMasks:
        """The symplectic form with its bits in the order of a basis state's index."""
        return PauliMasks(index_mask(self.x_wires, qubits), index_mask(self.z_wires, qubits))

    def times(self, other: "PauliString") -> tuple[complex, "PauliString"]:
        """The matrix product, as a phase and a string."""
        return pauli_product(self + other)

    def commutes_with(self, other: "PauliString") -> bool:
        return self.masks().commutes_with(other.masks())


IDENTITY_STRING = PauliString()


class PauliTerm(NamedTuple):
    coefficient: float
    string: PauliString


class PauliSum(tuple[PauliTerm, ...]):
    """A sum of Pauli strings with real coefficients. Its terms stay in the order given, and like terms stay apart."""

    __slots__ = ()

    @staticmethod
    def of(terms: Iterable[tuple[float, PauliString]]) -> "PauliSum":
        return PauliSum(map(PauliTerm._make, terms))

    @property
    def constant(self) -> float:
        """The coefficient of the identity."""
        return sum(coefficient for coefficient, string in self if not string)

    @property
    def is_diagonal(self) -> bool:
        return not any(string.x_wires for _, string in self)

    @property
    def is_real(self) -> bool:
        """Whether its matrix is real, which needs an even number of Ys in each term."""
        return all(string.letters.count("Y") % 2 == 0 for _, string in self)

    def by_x_mask(self, qubits: int) -> dict[int, list[tuple[complex, int]]]:
        """The terms as `factor * X**x * Z**z`: for each index mask x, a list of (factor, z).

        Terms with the same x send a basis state to the same basis state. The diagonal, x = 0, is always there.
        """
        groups: dict[int, list[tuple[complex, int]]] = {0: []}
        for coefficient, string in self:
            masks = string.index_masks(qubits)
            factor = coefficient * POWERS_OF_I[masks.y_count % 4]
            groups.setdefault(masks.x, []).append((factor, masks.z))
        return groups


def pauli_product(factors: Iterable[PauliFactor]) -> tuple[complex, PauliString]:
    """The product of Pauli matrices from left to right, as a phase and a string. A letter may be I."""
    phase: complex = 1
    letters: dict[int, str] = {}
    for wire, letter in factors:
        if letter == "I":
            continue
        earlier = letters.pop(wire, None)
        if earlier is None:
            letters[wire] = letter
        elif earlier != letter:
            factor, letters[wire] = _PRODUCTS[earlier + letter]
            phase *= factor
    return phase, PauliString(sorted(letters.items()))


_PRODUCTS = {
    "XY": (1j, "Z"),
    "YZ": (1j, "X"),
    "ZX": (1j, "Y"),
    "YX": (-1j, "Z"),
    "ZY": (-1j, "X"),
    "XZ": (-1j, "Y"),
}


def index_mask(wires: Iterable[int], qubits: int) -> int:
    """The bits of some wires in the index of a basis state, where wire 0 is the most significant."""
    return sum(1 << (qubits - 1 - wire) for wire in wires)
