"""A circuit of H, S, X, Z and CNOT for a matrix that is Clifford: one that takes Pauli strings to Pauli strings.

Gates are added after the unitary until its tableau is the identity's. As in the greedy method of Bravyi et al.
(arXiv:2105.02291), they decouple one wire at a time, the cheapest first. That takes O(n²) CNOTs on n wires.

Within this module, wire k is bit k of an index, as it is in a tableau's masks.
"""

import cmath
from collections.abc import Sequence
from copy import deepcopy

import numpy as np

from ...core.bits import members
from ...core.gates import Gate, inverse
from ...core.pauli import PauliMasks
from ...core.standard_gates import S, Z, cnot, h, x
from ...core.tableau import PauliRow, Tableau
from ..linalg import Array
from .cost import cnot_count
from .rounding import is_close, phase_gates
from .structure import wire_count

_POWERS_OF_I = np.array([1, 1j, -1, -1j])


class _Reduction:
    """A Clifford unitary on its way to the identity, and the gates that have been added after it so far."""

    def __init__(self, tableau: Tableau) -> None:
        self.tableau = deepcopy(tableau)
        self.gates: list[Gate] = []

    def h(self, wire: int) -> None:
        self.tableau.h(wire)
        self.gates.append(h(wire))

    def s(self, wire: int) -> None:
        self.tableau.s(wire)
        self.gates.append(Gate(S, (wire,)))

    def cnot(self, control: int, target: int) -> None:
        self.tableau.cnot(control, target)
        self.gates.append(cnot(control, target))

    def decouple(self, wire: int, first: PauliMasks, second: PauliMasks) -> "_Reduction":
        """Make Z and X on a wire the images of two Pauli matrices on it, up to their signs."""
        image = self.tableau.image(first)
        for other in members(image.x):
            if image.z >> other & 1:
                self.s(other)
            self.h(other)
        others = [other for other in members(image.x | image.z) if other != wire]
        if not (image.x | image.z) >> wire & 1:
            self.cnot(wire, others[0])
        for other in others:
            self.cnot(other, wire)

        image = self.tableau.image(second)
        for other in members(image.z):
            if image.x >> other & 1:
                self.s(other)
            else:
                self.h(other)
        for other in members((image.x | image.z) & ~(1 << wire)):
            self.cnot(wire, other)
        return self


def clifford_gates(matrix: Array, wires: Sequence[int]) -> list[Gate] | None:
    """A unitary as Clifford gates and a global phase, if it is Clifford."""
    tableau = _tableau_of(matrix)
    if tableau is None:
        return None
    undoing = _undoing(tableau)
    global_phase = cmath.phase(_applied(undoing, matrix[:, 0])[0])
    return [gate.moved(wires[::-1]) for gate in inverse(undoing)] + phase_gates(global_phase)


def _undoing(tableau: Tableau) -> list[Gate]:
    """The gates that undo a Clifford unitary, but for its global phase."""
    wires = range(len(tableau.x_rows))
    gates = []
    entangled = list(wires)
    while entangled:
        choices = [(wire, pair) for wire in entangled for pair in _pauli_pairs(wire)]
        trials = [(wire, _Reduction(tableau).decouple(wire, *pair)) for wire, pair in choices]
        wire, best = min(trials, key=lambda trial: cnot_count(trial[1].gates))
        best.decouple(wire, *_pauli_pairs(wire)[0])  # which needs gates on that wire alone
        entangled.remove(wire)
        tableau = best.tableau
        gates += best.gates
    gates += [x(wire) for wire in wires if tableau.z_rows[wire] != (0, 1 << wire, 0)]
    return gates + [Gate(Z, (wire,)) for wire in wires if tableau.x_rows[wire] != (1 << wire, 0, 0)]


def _pauli_pairs(wire: int) -> list[tuple[PauliMasks, PauliMasks]]:
    bit = 1 << wire
    on_x, on_y, on_z = PauliMasks(bit, 0), PauliMasks(bit, bit), PauliMasks(0, bit)
    return [(on_z, on_x), (on_x, on_z), (on_y, on_x)]


def _tableau_of(matrix: Array) -> Tableau | None:
    tableau = Tableau(wire_count(matrix))
    for rows in (tableau.x_rows, tableau.z_rows):
        for wire, row in enumerate(rows):
            preimage = _preimage(matrix, row)
            if preimage is None:
                return None
            rows[wire] = preimage
    return tableau


def _preimage(matrix: Array, row: PauliRow) -> PauliRow | None:
    """U† P U for a Pauli string P, if that is a Pauli string too. A few of its entries tell which it must be."""
    images, factors = _action(row, len(matrix))
    product = (factors[:, None] * matrix)[images]
    column = matrix.conj().T @ product[:, 0]
    x_mask = int(np.abs(column).argmax())
    bits = [1 << wire for wire in range(wire_count(matrix))]
    signs = {bit: np.vdot(matrix[:, x_mask ^ bit], product[:, bit]) / column[x_mask] for bit in bits}
    z_mask = sum(bit for bit, sign in signs.items() if sign.real < 0)
    power_of_i = int(np.abs(_POWERS_OF_I - column[x_mask]).argmin())
    preimage = x_mask, z_mask, power_of_i
    images, factors = _action(preimage, len(matrix))
    return preimage if is_close(matrix[:, images] * factors, product) else None


def _action(row: PauliRow, size: int) -> tuple[Array, Array]:
    """The state that a Pauli string takes each basis state to, and the factor that it gains."""
    x_mask, z_mask, power = row
    states = np.arange(size)
    return states ^ x_mask, _POWERS_OF_I[(power + 2 * np.bitwise_count(states & z_mask)) % 4]


def _applied(gates: Sequence[Gate], state: Array) -> Array:
    """A state after gates that each have one target and at most one control."""
    states = np.arange(len(state))
    for gate in gates:
        after = (np.array(gate.matrix) @ state.reshape(-1, 2, 1 << gate.targets[0])).ravel()
        state = np.where(states >> gate.controls[0] & 1, after, state) if gate.controls else after
    return state
