"""The gate table, which everything reads, and the flat gate."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, TypeAlias, TypeVar

from .angle import PI, Angle

T = TypeVar("T")
Matrix: TypeAlias = Sequence[Sequence[complex]]
Rewiring: TypeAlias = Sequence[int] | Mapping[int, int]


class Kind(NamedTuple):
    """A base gate. Controls are no part of it: CNOT is X with one control."""

    name: str
    wires: int
    angles: int
    matrix: Callable[..., Matrix]
    axis: str = ""  # the Pauli matrix that commutes with the gate on each of its wires
    inverse: str = ""  # the name of the adjoint, where it is another gate
    phase: Angle | None = None  # the gate is P of this angle
    period: int = 0  # for a gate whose angles add up: its period, in multiples of pi

    @property
    def permutes(self) -> bool:
        """Whether it takes each basis state to one other, up to a phase, at any angle."""
        return self.diagonal or (not self.angles and all(sum(map(bool, row)) == 1 for row in self.matrix()))

    @property
    def diagonal(self) -> bool:
        return self.axis == "Z"


_ROOT = math.sqrt(0.5)
_PAULIS: dict[str, Matrix] = {"X": ((0, 1), (1, 0)), "Y": ((0, -1j), (1j, 0)), "Z": ((1, 0), (0, -1))}


def _phase_matrix(angle: Angle) -> Matrix:
    return ((1, 0), (0, angle.phasor()))


def _u_matrix(theta: Angle, phi: Angle, lam: Angle) -> Matrix:
    half, before, after = theta.phasor(halved=True), lam.phasor(), phi.phasor()
    return ((half.real, -before * half.imag), (after * half.imag, before * after * half.real))


def _fixed(name: str, matrix: Matrix, axis: str = "", inverse: str = "", phase: Angle | None = None) -> Kind:
    return Kind(name, len(matrix).bit_length() - 1, 0, lambda: matrix, axis, inverse, phase)


def _phase_gate(name: str, pis: Fraction, inverse: str = "") -> Kind:
    return _fixed(name, _phase_matrix(Angle(pis)), "Z", inverse, Angle(pis))


def _rotation(axis: str, wires: int) -> Kind:
    """exp(-i a G / 2), where G is one Pauli matrix on each wire."""
    generator = pauli = _PAULIS[axis]
    if wires == 2:
        generator = [[a * b for a in top for b in bottom] for top in pauli for bottom in pauli]

    def matrix(angle: Angle) -> Matrix:
        half = angle.phasor(halved=True)
        return [
            [half.real * (i == j) - 1j * half.imag * g for j, g in enumerate(row)] for i, row in enumerate(generator)
        ]

    return Kind("R" + axis * wires, wires, 1, matrix, axis, period=4)


def _exchange(factor: complex) -> Matrix:
    return ((1, 0, 0, 0), (0, 0, factor, 0), (0, factor, 0, 0), (0, 0, 0, 1))


KINDS = {
    kind.name: kind
    for kind in (
        Kind("phase", 0, 1, lambda angle: ((angle.phasor(),),), "Z", period=2),
        Kind("P", 1, 1, _phase_matrix, "Z", period=2),
        Kind("U", 1, 3, _u_matrix),
        _fixed("H", ((_ROOT, _ROOT), (_ROOT, -_ROOT))),
        _fixed("X", _PAULIS["X"], "X"),
        _fixed("Y", _PAULIS["Y"], "Y"),
        _phase_gate("I", Fraction(0)),
        _phase_gate("Z", Fraction(1)),
        _phase_gate("S", Fraction(1, 2), "Sdg"),
        _phase_gate("Sdg", Fraction(-1, 2), "S"),
        _phase_gate("T", Fraction(1, 4), "Tdg"),
        _phase_gate("Tdg", Fraction(-1, 4), "T"),
        _fixed("SX", ((0.5 + 0.5j, 0.5 - 0.5j), (0.5 - 0.5j, 0.5 + 0.5j)), "X", "SXdg"),
        _fixed("SXdg", ((0.5 - 0.5j, 0.5 + 0.5j), (0.5 + 0.5j, 0.5 - 0.5j)), "X", "SX"),
        _fixed("SWAP", _exchange(1)),
        _fixed("ISWAP", _exchange(1j), inverse="ISWAPdg"),
        _fixed("ISWAPdg", _exchange(-1j), inverse="ISWAP"),
        *(_rotation(axis, wires) for wires in (1, 2) for axis in "XYZ"),
    )
}

# Every gate that a file can name: its base gate and its number of controls.
BUILT_IN = {name: (name, 0) for name in KINDS} | {"CNOT": ("X", 1), "CCX": ("X", 2), "CCZ": ("Z", 2)}
BUILT_IN |= {"C" + name: (name, 1) for name in ("Y", "Z", "H", "P", "RX", "RY", "RZ", "SWAP")}
ALIASES = {"CX": "CNOT", "Toffoli": "CCX", "Fredkin": "CSWAP"}

_NAMES = {shape: name for name, shape in BUILT_IN.items()}
_BY_LOWER_CASE = {name.lower(): BUILT_IN[ALIASES.get(name, name)] for name in (*BUILT_IN, *ALIASES)}
_ORDER = 8  # this power of any gate without angles is the identity


def built_in(name: str) -> tuple[str, int] | None:
    return _BY_LOWER_CASE.get(name.lower())


def in_adjoint_order(negated: Sequence[T]) -> tuple[T, ...]:
    """The adjoint of U(t, p, l) is U(-t, -l, -p). No other gate has more than one angle."""
    return (*negated[:1], *negated[:0:-1])


class Gate(NamedTuple):
    """A base gate on its targets, applied where each control is 1, or 0 if it is among `negated`."""

    base: str
    targets: tuple[int, ...]
    angles: tuple[Angle, ...] = ()
    controls: tuple[int, ...] = ()
    negated: tuple[int, ...] = ()

    @property
    def kind(self) -> Kind:
        return KINDS[self.base]

    @property
    def wires(self) -> tuple[int, ...]:
        return self.controls + self.targets

    @property
    def matrix(self) -> Matrix:
        """The matrix on the targets alone."""
        return KINDS[self.base].matrix(*self.angles)

    @property
    def phase(self) -> Angle | None:
        """The angle `a`, if the base gate is P(a) under any name."""
        return self.angles[0] if self.base == "P" else KINDS[self.base].phase

    @property
    def name(self) -> str | None:
        """The built-in name of the gate with its controls, such as `CNOT`, if it has one."""
        return None if self.negated else _NAMES.get((self.base, len(self.controls)))

    def adjoint(self) -> "Gate":
        angles = in_adjoint_order([-angle for angle in self.angles]) if self.angles else ()
        return Gate(self.kind.inverse or self.base, self.targets, angles, self.controls, self.negated)

    def moved(self, wires: Rewiring) -> "Gate":
        """The same gate, with each wire k replaced by `wires[k]`."""
        on = wires.__getitem__
        controls = self.controls and tuple(map(on, self.controls))
        negated = self.negated and tuple(map(on, self.negated))
        return Gate(self.base, tuple(map(on, self.targets)), self.angles, controls, negated)

    def controlled(self, controls: tuple[int, ...], negated: tuple[int, ...]) -> list["Gate"]:
        """The gate under more controls. A global phase becomes P on one of them."""
        if self.targets or not controls:
            return [Gate(self.base, self.targets, self.angles, controls + self.controls, negated + self.negated)]
        target = next((wire for wire in reversed(controls) if wire not in negated), controls[-1])
        others, negated_others = (tuple(wire for wire in wires if wire != target) for wires in (controls, negated))
        if target not in negated:
            return [Gate("P", (target,), self.angles, others, negated_others)]
        rest = self.controlled(others, negated_others)  # the phase on both values of the target, less that on its 1
        return [Gate("P", (target,), (-self.angles[0],), others, negated_others), *rest]

    def power(self, times: int) -> list["Gate"] | None:
        """A few gates equal to this one repeated, where the table gives them."""
        if self.kind.period:
            return [self._replace(angles=(self.angles[0] * times,))]
        return None if self.angles else [self] * (times % _ORDER)


def by_shortest_name(gate: Gate) -> Gate:
    """P of an angle as Z, S, T or their adjoints, where it is one and a file can name it with its controls."""
    if gate.base == "P" and (base := _PHASE_NAMES.get(gate.angles[0].reduced())):
        named = gate._replace(base=base, angles=())
        return named if named.name or not gate.name else gate
    return gate


_PHASE_NAMES = {kind.phase: name for name, kind in KINDS.items() if kind.phase is not None}
QUARTER_TURN = PI / 2
