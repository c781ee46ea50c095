"""The variants of QAOA: other mixers and initial states (Hadfield et al., arXiv:1709.03489), and CVaR.

A mixer or an initial state may cover only a problem's own variables. Its slack qubits, which come last, then start in
|+> and get the X mixer.
"""

import math
from typing import Literal, NamedTuple

from ...core.angle import Angle
from ...core.diagnostic import Fault, plural
from ...core.gates import Gate, conjugated
from ...core.standard_gates import RX, RXX, RYY, RZ, SX, cnot, h
from ...core.unitary import Unitary
from ...core.unknowns import free_parameters, with_values
from ..ansatz import Ansatz, reference_gates

_WIDTH = Fault("arity-mismatch", "{what} has {found}, but the problem has {wanted}", "{remedy}")


class Variant(NamedTuple):
    """The user's choice of the mixer, of the initial state and of what is tuned."""

    mixer: Literal["x", "xy"] | Unitary = "x"  # a circuit has one free parameter, which is beta
    initial: str | Unitary | None = None  # a bit string, or a circuit that runs on |0...0>; None is |+...+>
    cvar: float | None = None  # the share of the outcomes whose mean is tuned; None is all

    @property
    def is_standard(self) -> bool:
        """Whether the circuit is that of Farhi et al.: the X mixer, on its own top eigenstate |+...+>."""
        return self.mixer == "x" and self.initial is None

    @property
    def has_own_mixer(self) -> bool:
        """Whether the mixer is a circuit, which need not be the identity at beta = 0."""
        return isinstance(self.mixer, Unitary)

    @property
    def largest_beta(self) -> float:
        """Half of the mixer's period. A circuit is taken to have that of a rotation by beta."""
        return math.pi / 2 if self.mixer == "x" else math.pi


STANDARD = Variant()


class VariantGates:
    """The gates of a variant's initial state and mixer, on a problem's qubits and then on some `ancillas`."""

    def __init__(self, variant: Variant, qubits: int, variables: int) -> None:
        self.qubits = qubits
        self._variables = variables
        self.has_ring = variant.mixer == "xy"
        self.has_sectors = self.has_ring and variant.initial is not None  # which may be far fewer than all the strings
        circuits = [part for part in (variant.mixer, variant.initial) if isinstance(part, Unitary)]
        self.ancillas = max((circuit.ancillas for circuit in circuits), default=0)
        self.mixer_wires = variables if self.has_ring else 0  # the wires after these get the X mixer
        self._own_mixer: list[Gate] = []
        if isinstance(variant.mixer, Unitary):
            self.mixer_wires = variant.mixer.arity
            self._own_mixer = self._placed(variant.mixer, "the mixer")
        self.initial_gates = self._initial_gates(variant.initial)

    @property
    def mixer_size(self) -> int:
        """About how many gates the mixer has."""
        return len(self._own_mixer) + self.qubits * (2 if self.has_ring else 1)

    def mixer_gates(self, beta: Angle, spells_with_cnots: bool = False) -> list[Gate]:
        gates = [with_values(gate, lambda _: beta) for gate in self._own_mixer]
        if self.has_ring:
            exchange = _exchange_by_cnots if spells_with_cnots else _exchange
            gates += [gate for edge in ring_edges(self.mixer_wires) for gate in exchange(edge, beta)]
        return gates + [Gate(RX, (wire,), (beta * 2,)) for wire in range(self.mixer_wires, self.qubits)]

    def _initial_gates(self, initial: str | Unitary | None) -> list[Gate]:
        if isinstance(initial, Unitary):
            gates, prepared = self._placed(initial, "the initial state"), initial.arity
        elif initial is None:
            gates, prepared = [], 0
        else:
            self._check_width(len(initial), "`--initial`", "bit", "give one bit for each, the first on the left")
            gates, prepared = reference_gates(initial), len(initial)
        return gates + [h(wire) for wire in range(prepared, self.qubits)]

    def _placed(self, circuit: Unitary, what: str) -> list[Gate]:
        """A circuit's gates on the first wires, with its ancillas after all of the problem's qubits."""
        remedy = (
            "make the two agree; scratch wires belong in an `ancilla` block, or in a last register called `ancilla`"
        )
        self._check_width(circuit.arity, what, "qubit", remedy)
        placed = Unitary(self.qubits, [circuit.on(range(circuit.arity))])
        return Ansatz(placed, free_parameters(circuit.parts)).gates

    def _check_width(self, width: int, what: str, noun: str, remedy: str) -> None:
        if width not in (self._variables, self.qubits):
            wanted = plural(self.qubits, "qubit")
            if self._variables < self.qubits:
                wanted = f"{plural(self._variables, 'qubit')}, or {self.qubits} with its slack"
            raise _WIDTH(what=what, found=plural(width, noun), wanted=wanted, remedy=remedy)


def ring_edges(wires: int) -> list[tuple[int, int]]:
    """The edges of a ring in the order of their gates: (0, 1), (2, 3), ..., then (1, 2), (3, 4), ..., then (n - 1, 0).

    Two wires have one edge, and one wire has none.
    """
    path = [(wire, wire + 1) for wire in range(wires - 1)]
    closing = [(wires - 1, 0)] if wires > 2 else []
    return path[::2] + path[1::2] + closing


def _exchange(edge: tuple[int, int], beta: Angle) -> list[Gate]:
    """The gates of exp(-i beta (XX + YY) / 2)."""
    return [Gate(RXX, edge, (beta,)), Gate(RYY, edge, (beta,))]


def _exchange_by_cnots(edge: tuple[int, int], beta: Angle) -> list[Gate]:
    """The same with two CNOTs. SX turns YY into ZZ, and the CNOT turns XX and ZZ into X and Z on one wire each."""
    first, second = edge
    change_of_basis = [Gate(SX, (first,)), Gate(SX, (second,)), cnot(first, second)]
    return conjugated(change_of_basis, [Gate(RX, (first,), (beta,)), Gate(RZ, (second,), (beta,))])
