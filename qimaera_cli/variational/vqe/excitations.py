"""Excitations, the operators of which UCCSD and ADAPT-VQE build an ansatz, and their circuits.

UCCSD is unitary coupled cluster with single and double excitations (Romero et al., arXiv:1701.02691), here in one
Trotter step. An excitation's circuit is a controlled rotation between CNOTs, after Yordanov, Arvidsson-Shukur and
Barnes (arXiv:2005.14475). `rotations.py` simulates the same operators with no gates.
"""

import re
from collections.abc import Sequence
from itertools import combinations, product
from typing import NamedTuple

from ...core.angle import Angle, Free
from ...core.gates import Gate, conjugated
from ...core.jordan_wigner import parity_wires
from ...core.standard_gates import RX, RY, Z, cnot
from ...core.unitary import Unitary
from ...simulator.sectors.symmetries import Wires
from ...transform.lower import in_nam_gates
from ..ansatz import Ansatz, reference_gates


class Excitation(NamedTuple):
    """The generator of a rotation within pairs of basis states: a fermionic excitation, or a Pauli string.

    One state of a pair has `raised` all 0 and `lowered` all 1. The other differs from it on those wires and on
    `flipped`. The pair is rotated as by RY, or by RX if it is `imaginary`. The angle is negated where `parity` has an
    odd number of 1s.
    """

    raised: Wires
    lowered: Wires = ()
    flipped: Wires = ()
    parity: Wires = ()
    imaginary: bool = False

    @property
    def changed(self) -> Wires:
        """The wires on which the two states of a pair differ."""
        return self.raised + self.lowered + self.flipped

    @staticmethod
    def fermionic(lowered: Wires, raised: Wires) -> "Excitation":
        """The excitation of electrons from some spin orbitals to others, with its Jordan-Wigner sign."""
        return Excitation(raised, lowered, parity=parity_wires(lowered + raised))

    @staticmethod
    def pauli(x_wires: Wires, z_wires: Wires) -> "Excitation":
        """The Pauli string with those flips and signs, except on the pivot, the first wire that it flips.

        The pivot has X or Y, whichever makes the number of Ys odd, so that the rotation is real. The `imaginary` form
        has the other.
        """
        pivot = x_wires[0]
        parity = tuple(wire for wire in z_wires if wire != pivot)
        return Excitation(raised=(pivot,), flipped=x_wires[1:], parity=parity)

    def __str__(self) -> str:
        """The form that a report has, such as `+4 -0 Z1 Z2 Z3`."""
        words = ["i"] if self.imaginary else []
        for mark, wires in (("+", self.raised), ("-", self.lowered), ("X", self.flipped), ("Z", self.parity)):
            words += [f"{mark}{wire}" for wire in wires]
        return " ".join(words)

    @staticmethod
    def parse(text: str, qubits: int) -> "Excitation | None":
        """The inverse of `str`. None if the text is not that of an excitation on so many qubits."""

        def wires_marked(mark: str) -> Wires:
            return tuple(map(int, re.findall(re.escape(mark) + "([0-9]{1,9})", text)))

        raised, lowered, flipped, parity = map(wires_marked, "+-XZ")
        changed = raised + lowered + flipped
        if not raised or raised[0] in parity or max(changed + parity) >= qubits:
            return None
        if len(set(changed)) < len(changed) or len(set(parity)) < len(parity):
            return None
        excitation = Excitation(raised, lowered, flipped, parity, imaginary=text.startswith("i"))
        return excitation if str(excitation) == text else None

    def gates(self, angle: Angle) -> list[Gate]:
        """The circuit that rotates by an angle.

        CNOTs leave the two states of a pair differing only on a pivot, CZs give the sign, and the pivot rotates.
        """
        pivot, *other_raised = self.raised
        controls = (*other_raised, *self.lowered)
        cnots = [cnot(pivot, wire) for wire in (*controls, *self.flipped)]
        czs = [Gate(Z, (pivot,), controls=(wire,)) for wire in self.parity]
        base = RX if self.imaginary else RY
        rotation = Gate(base, (pivot,), (angle * 2,), controls=controls, negated=tuple(other_raised))
        return conjugated(cnots + czs, [rotation])


def uccsd_excitations(reference: str) -> list[Excitation]:
    """Every double excitation, and then every single, from the reference's occupied orbitals to its virtual ones.

    Those that flip a spin are included. `givens_rotations` in `rotations.py` drops any that would leave the sector, as
    these do if the Hamiltonian conserves spin.
    """
    occupied = [wire for wire, bit in enumerate(reference) if bit == "1"]
    virtual = [wire for wire, bit in enumerate(reference) if bit == "0"]
    return [
        Excitation.fermionic(lowered, raised)
        for rank in (2, 1)
        for lowered, raised in product(combinations(occupied, rank), combinations(virtual, rank))
    ]


def ansatz_of(reference: str, excitations: Sequence[Excitation], for_device: bool = False) -> Ansatz:
    """The circuit that prepares the reference and applies the excitations, each with a parameter of its own.

    If it is `for_device`, no gate has more than two wires. A noise model would leave a wider one perfect.
    """
    symbols = [Free("theta", index) for index in range(len(excitations))]
    gates = reference_gates(reference)
    for excitation, symbol in zip(excitations, symbols, strict=True):
        gates += excitation.gates(Angle.unknown(symbol))
    if for_device:
        gates = [part for gate in gates for part in _on_two_wires(gate)]
    return Ansatz(Unitary(len(reference), gates), symbols)


def _on_two_wires(gate: Gate) -> list[Gate]:
    """A gate as gates on one or two wires, up to a global phase."""
    return [gate] if len(gate.wires) <= 2 else [part for part in in_nam_gates(gate) if part.wires]
