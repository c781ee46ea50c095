"""The Jordan-Wigner mapping of fermions to qubits.

Wire k is 1 if spin orbital k holds an electron. An operator on that orbital has a Z on every wire below k, which makes
the operators of different orbitals anticommute.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, product

from .pauli import IDENTITY_STRING, PauliString, PauliSum


def ladder_operator(wire: int, raises: bool) -> list[tuple[complex, PauliString]]:
    """The terms of an orbital's creation operator, Z...Z (X - iY) / 2, or of its adjoint unless it `raises`."""
    below = PauliString.z_on(range(wire))
    x_string = PauliString((*below, (wire, "X")))
    y_string = PauliString((*below, (wire, "Y")))
    return [(0.5, x_string), (-0.5j if raises else 0.5j, y_string)]


def parity_wires(orbitals: Iterable[int]) -> tuple[int, ...]:
    """The other wires that keep a Z in a product of ladder operators on an even number of distinct orbitals."""
    ends = sorted(orbitals)
    pairs = zip(ends[::2], ends[1::2], strict=True)
    return tuple(wire for low, high in pairs for wire in range(low + 1, high))


def electron_penalty(wires: Sequence[int], electrons: int, strength: float) -> PauliSum:
    """The operator `strength` * (N - `electrons`)², where N, the sum of (1 - Z) / 2, counts those on some wires."""
    excess = len(wires) / 2 - electrons
    constant = (strength * (excess**2 + len(wires) / 4), IDENTITY_STRING)
    fields = [(-strength * excess, PauliString.z_on([wire])) for wire in wires]
    couplings = [(strength / 2, PauliString.z_on(pair)) for pair in combinations(wires, 2)]
    return PauliSum.of([constant, *fields, *couplings])


def spin_squared_eigenvalue(multiplicity: int) -> float:
    """S(S + 1), for a multiplicity of 2S + 1."""
    return (multiplicity**2 - 1) / 4


def spin_squared(up: Sequence[int], down: Sequence[int]) -> PauliSum:
    """The total spin S², where orbital p is on the wires `up[p]` and `down[p]`. It is Sx² + Sy² + Sz²."""
    s_plus = [
        (raised * lowered * phase, string)
        for up_wire, down_wire in zip(up, down, strict=True)
        for (raised, left), (lowered, right) in product(
            ladder_operator(up_wire, True), ladder_operator(down_wire, False)
        )
        for phase, string in [left.times(right)]
    ]
    s_x = [(factor.real, string) for factor, string in s_plus if factor.real]  # as S+ is Sx + i Sy
    s_y = [(factor.imag, string) for factor, string in s_plus if factor.imag]
    s_z = [(sign / 4, PauliString.z_on([wire])) for sign, wires in ((-1, up), (1, down)) for wire in wires]
    total: dict[PauliString, float] = defaultdict(float)
    for component in (s_x, s_y, s_z):
        for (first, left), (second, right) in product(component, repeat=2):
            phase, string = left.times(right)
            total[string] += first * second * phase.real  # the other order cancels the rest
    return PauliSum.of((coefficient, string) for string, coefficient in total.items() if coefficient)
