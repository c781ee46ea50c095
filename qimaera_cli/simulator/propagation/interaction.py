"""The Clifford interaction picture: a circuit with its Clifford gates moved past its end, into the observable.

What is left are rotations and channels on Pauli strings, which act on the state of all zeros.
"""

import math
from collections.abc import Iterable, Iterator
from functools import lru_cache, reduce
from typing import NamedTuple, TypeAlias

from ...core.channels import Action
from ...core.gates import Gate
from ...core.pauli import PauliString
from ...core.program import Noise
from ...core.standard_gates import PHASE, H, P, X
from ...core.tableau import PauliRow, Tableau, row_product
from ...transform.lower import in_nam_gates
from ..progress import meter
from .light_cone import LightCone

IDENTITY_ROW: PauliRow = 0, 0, 0
_ROUNDING = 1e-14  # radians: an angle this close to a Clifford gate's is that gate's, written as a decimal


class Rotation(NamedTuple):
    """exp(-i angle axis / 2)."""

    axis: PauliRow
    angle: float


class WireAxes(NamedTuple):
    """The strings that the X and the Z of one wire have become."""

    x: PauliRow
    z: PauliRow

    def row(self, letter: str) -> PauliRow:
        """The string that I, X, Y or Z has become. Y is iXZ."""
        if letter == "Y":
            return times_i(row_product(self.x, self.z))
        return {"I": IDENTITY_ROW, "X": self.x, "Z": self.z}[letter]


class MovedChannel(NamedTuple):
    """A channel, with the strings that the Pauli matrices on its wires have become."""

    action: Action
    wires: tuple[WireAxes, ...]


Operation: TypeAlias = Rotation | MovedChannel


class Interaction(NamedTuple):
    """A circuit and an observable in the interaction picture."""

    operations: list[Operation]
    observable: list[tuple[float, PauliRow]]


def times_i(row: PauliRow) -> PauliRow:
    return row_product((0, 0, 1), row)


def product_of(rows: Iterable[PauliRow]) -> PauliRow:
    return reduce(row_product, rows, IDENTITY_ROW)


def interaction(cone: LightCone) -> Interaction:
    tableau = Tableau(cone.width)
    for wire in cone.ones:
        tableau.x(wire)

    def axes_of(wire: int) -> WireAxes:
        return WireAxes(tableau.x_rows[wire], tableau.z_rows[wire])

    def row_of(string: PauliString) -> PauliRow:
        return product_of(axes_of(wire).row(letter) for wire, letter in string)

    operations: list[Operation] = []
    progress = meter()
    progress.start(len(cone.steps), "gate")
    for step in cone.steps:
        if isinstance(step, Noise):
            operations.append(MovedChannel(step.channel.action, tuple(map(axes_of, step.wires))))
        else:
            operations += _rotations(step, tableau)
        progress.advance(1)
    return Interaction(operations, [(coefficient, row_of(string)) for coefficient, string in cone.observable])


def _rotations(gate: Gate, tableau: Tableau) -> Iterator[Rotation]:
    """Add the Clifford part of a gate to the tableau, and give the rest."""
    for part in _lowered(gate.moved({wire: index for index, wire in enumerate(gate.wires)})):
        wires = [gate.wires[wire] for wire in part.wires]
        if part.base is H:
            tableau.h(*wires)
        elif part.base is X and part.controls:
            tableau.cnot(*wires)
        elif part.base is X:
            tableau.x(*wires)
        elif part.base is P:
            phasor = part.angles[0].phasor()
            angle = math.atan2(phasor.imag, phasor.real)
            quarter_turns = round(angle / (math.pi / 2))
            for _ in range(quarter_turns % 4):
                tableau.s(*wires)
            if abs(rest := angle - quarter_turns * math.pi / 2) > _ROUNDING:
                yield Rotation(tableau.z_rows[wires[0]], rest)
        elif part.base is not PHASE:
            raise ValueError(f"{part.base.name} is no Nam gate")


_lowered = lru_cache(maxsize=256)(in_nam_gates)
