"""The fewest native gates for a rotation of one wire, from any set of built-in gates.

A word of Clifford gates and rotations is some rotations about coordinate axes, and then one Clifford gate. There are
a few hundred such forms with up to three rotations. The shortest word for each is found once, by Dijkstra's algorithm,
and a rotation takes the first whose angles can be solved for. A set with no rotations has words with a few T gates.
"""

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from ...core.angle import Angle
from ...core.gates import Gate, GateDefinition
from ...core.standard_gates import TDG, T, U
from ...transform.linalg import Array
from ...transform.synthesis.rounding import recognised
from .bloch import AXES, NO_ROTATION, Y_AXIS, Z_AXIS, Vector, about, angles_between, angles_of, bloch_rotation

_MOST_ROTATIONS = 3
_MOST_T_GATES = 3
_DIGITS = 9  # enough to tell apart the rotations of any two short words


class Word(NamedTuple):
    """Native gates on wire 0, and their rotation."""

    gates: tuple[Gate, ...]
    rotation: Array


class _Form(NamedTuple):
    """Gates whose angles are open. They are rotations about the `axes` by the `signs` times those, and then `fixed`."""

    bases: tuple[GateDefinition, ...]
    axes: tuple[int, ...]
    signs: tuple[int, ...]
    fixed: Array
    t_gates: int = 0

    @property
    def cost(self) -> tuple[int, ...]:
        """A diagonal gate is the cheaper, as most devices run it as a change of frame."""
        return self.t_gates, len(self.bases), sum(not base.diagonal for base in self.bases)

    def word(self, radians: Sequence[float]) -> Word:
        angles = (recognised(sign * angle) for sign, angle in zip(self.signs, radians, strict=True))
        gates = tuple(Gate(base, (0,), (next(angles),) if base.angles else ()) for base in self.bases)
        rotation = NO_ROTATION
        for axis, angle in zip(self.axes, radians, strict=True):
            rotation = about(axis, angle) @ rotation
        return Word(gates, self.fixed @ rotation)


class OneWireGates:
    """A device's native gates on one wire. `rotations` has one that takes any angle, for each axis that has one."""

    def __init__(self, bases: Sequence[GateDefinition]) -> None:
        self._has_u = U in bases
        self.rotations = {AXES.index(base.axes): base for base in reversed(bases) if base.angles == 1}
        forms = _forms([base for base in bases if not base.angles], self.rotations, self._has_u)
        self._forms = [form for form in forms if len(form.bases) < 2 or not self._has_u]
        if self._has_u:
            self.rotations.setdefault(Z_AXIS, U)
        self._forms_towards = cache(self._distinct_forms)
        self.towards = lru_cache(maxsize=4096)(self._towards)

    @property
    def is_discrete(self) -> bool:
        return not self.rotations

    @property
    def is_universal(self) -> bool:
        """Whether they give every rotation, or else every Clifford gate and T."""
        if self.is_discrete:
            return all(self._shortest(about(axis, np.pi / 4)) for axis in range(3))
        return self._has_u or any(len(form.axes) == _MOST_ROTATIONS for form in self._forms)

    def rotation_gate(self, axis: int, angle: Angle) -> Gate:
        base = self.rotations[axis]
        return Gate(base, (0,), (Angle(), Angle(), angle) if base is U else (angle,))

    def word(self, rotation: Array) -> Word:
        """The shortest word for a rotation. In a discrete set, it must need no more than a few T gates."""
        if word := self._shortest(rotation):
            return word
        angles = angles_of(rotation, (Z_AXIS, Y_AXIS, Z_AXIS))
        assert self._has_u and angles
        first, polar, last = map(recognised, angles)
        return Word((Gate(U, (0,), (polar, last, first)),), rotation)

    def _shortest(self, rotation: Array) -> Word | None:
        for form in self._forms:
            if (angles := angles_of(form.fixed.T @ rotation, form.axes)) is not None:
                return form.word(angles)
        return None

    def _towards(self, start: Vector, end: Vector) -> Word | None:
        """The shortest word that takes a unit vector to another, along a coordinate axis. None if that is one U."""
        for form, before_fixed in self._forms_towards(end):
            if (angles := angles_between(start, before_fixed, form.axes)) is not None:
                return form.word(angles)
        return None

    def _distinct_forms(self, end: Vector) -> list[tuple[_Form, Vector]]:
        """The forms that differ in how they reach a vector, each with the vector that its rotations must reach."""
        forms: dict[object, tuple[_Form, Vector]] = {}
        for form in self._forms:
            vector = tuple((form.fixed.T @ end).tolist())
            if not form.axes or (len(form.axes) < _MOST_ROTATIONS and not vector[form.axes[-1]]):
                forms.setdefault((form.axes, vector), (form, vector))
        return list(forms.values())


def _forms(fixed: Sequence[GateDefinition], rotations: dict[int, GateDefinition], has_u: bool) -> Iterator[_Form]:
    """The cheapest word for each form, the cheapest first."""
    t_gates = [base for base in fixed if base in (T, TDG)]
    moves = [_fixed_word((base, base) if base in t_gates else (base,)) for base in fixed]
    if not rotations and not has_u:
        moves += [_fixed_word((base,))._replace(t_gates=1) for base in t_gates]
    order, seen = count(), set()
    empty = _fixed_word(())
    queue = [(empty.cost, next(order), empty)]
    while queue:
        *_, form = heappop(queue)
        key = form.axes, (form.fixed.round(_DIGITS) + 0.0).tobytes()  # the sum turns -0.0 into 0.0
        if key not in seen:
            seen.add(key)
            yield form
            for longer in _longer(form, moves, rotations):
                heappush(queue, (longer.cost, next(order), longer))


def _fixed_word(bases: tuple[GateDefinition, ...]) -> _Form:
    matrix = np.eye(2)
    for base in bases:
        matrix = np.array(base.matrix()) @ matrix
    return _Form(bases, (), (), bloch_rotation(matrix))


def _longer(form: _Form, moves: Sequence[_Form], rotations: dict[int, GateDefinition]) -> Iterator[_Form]:
    for move in moves:
        if (t_gates := form.t_gates + move.t_gates) <= _MOST_T_GATES:
            yield _Form(form.bases + move.bases, form.axes, form.signs, move.fixed @ form.fixed, t_gates)
    for native_axis, base in rotations.items() if len(form.axes) < _MOST_ROTATIONS else ():
        row = form.fixed[native_axis]
        axis = int(np.abs(row).argmax())
        if form.axes[-1:] != (axis,):
            yield _Form((*form.bases, base), (*form.axes, axis), (*form.signs, round(row[axis])), form.fixed)
