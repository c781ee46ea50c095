"""The circuits of QAOA and VQE."""

from collections.abc import Iterator
from itertools import combinations, product

from ..core.angle import Angle, Free
from ..core.gates import Gate
from ..core.problems import Hamiltonian, PauliString, pauli_product
from ..core.unitary import Unitary
from ..transform.controls import cnot, h, x
from ..transform.paulis import rotation
from .ansatz import Ansatz


def qaoa_ansatz(cost: Hamiltonian, layers: int) -> Ansatz:
    """Its parameters are the gammas, then the betas."""
    gammas, betas = ([Free(name, layer) for layer in range(layers)] for name in ("gamma", "beta"))
    gates = [h(wire) for wire in range(cost.qubits)]
    for gamma, beta in zip(map(Angle.unknown, gammas), map(Angle.unknown, betas), strict=True):
        gates += [gate for weight, string in cost.terms for gate in rotation(string, gamma * (2 * weight))]
        gates += [Gate("RX", (wire,), (beta * 2,)) for wire in range(cost.qubits)]
    return Ansatz(Unitary(cost.qubits, gates), gammas + betas)


def prepared(reference: str | None) -> list[Gate]:
    return [x(wire) for wire, bit in enumerate(reference or "") if bit == "1"]


def layered_ansatz(hamiltonian: Hamiltonian, layers: int) -> Ansatz:
    """Turns of each qubit, between chains of CNOTs. With all angles 0 it gives the reference state."""
    qubits = hamiltonian.qubits
    is_real = all(sum(letter == "Y" for _, letter in string) % 2 == 0 for _, string in hamiltonian.terms)
    gates: list[Gate] = []
    symbols: list[Free] = []
    for layer in range(layers + 1):
        gates += [cnot(wire, wire + 1) for wire in range(qubits - 1) if layer]
        gates += prepared(hamiltonian.reference) if layer == layers else []
        for wire, base in product(range(qubits), ("RY",) if is_real else ("RY", "RZ")):
            symbols.append(Free("theta", len(symbols)))
            gates.append(Gate(base, (wire,), (Angle.unknown(symbols[-1]),)))
    return Ansatz(Unitary(qubits, gates), symbols)


def uccsd_ansatz(reference: str, keeps_spin: bool) -> Ansatz:
    """One turn for each way to move one or two electrons of the reference, with spins on alternate qubits."""
    full, empty = ([wire for wire, bit in enumerate(reference) if bit == wanted] for wanted in "10")
    moves = [
        (sources, targets)
        for count in (2, 1)
        for sources, targets in product(combinations(full, count), combinations(empty, count))
        if not keeps_spin or sum(wire % 2 for wire in sources) == sum(wire % 2 for wire in targets)
    ]
    symbols = [Free("theta", index) for index in range(len(moves))]
    gates = prepared(reference)
    for symbol, move in zip(symbols, moves, strict=True):
        for weight, string in _excitation(*move):
            gates += rotation(string, Angle.unknown(symbol) * (-2 * weight))
    return Ansatz(Unitary(len(reference), gates), symbols)


def _excitation(sources: tuple[int, ...], targets: tuple[int, ...]) -> Iterator[tuple[float, PauliString]]:
    """G, where T - T† = iG and T moves the electrons, by Jordan-Wigner. Its strings commute."""
    ladders = [(wire, -0.5j) for wire in targets] + [(wire, 0.5j) for wire in sources]
    for letters in product("XY", repeat=len(ladders)):
        weight: complex = 1
        factors: list[tuple[int, str]] = []
        for (wire, of_y), letter in zip(ladders, letters, strict=True):
            weight *= of_y if letter == "Y" else 0.5
            factors += [*((below, "Z") for below in range(wire)), (wire, letter)]
        sign, string = pauli_product(factors)
        if (sign * weight).imag:
            yield 2 * (sign * weight).imag, string
