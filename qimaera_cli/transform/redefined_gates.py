"""Built-in gates that a file defines for itself, as Qiskit's OpenQASM does with `ecr` and `rzz`."""

from collections.abc import Callable, Hashable, Sequence
from functools import lru_cache
from typing import TypeAlias

from ..core import limits
from ..core.angle import Angle
from ..core.diagnostic import QimError
from ..core.expansion import flatten
from ..core.gates import Gate
from ..core.standard_gates import built_in
from ..core.unitary import Subcircuit, Template, Unitary
from ..core.unknowns import with_values

# Whether a body has a gate's matrix, up to a phase, with these parameters as the gate's angles.
IsGate: TypeAlias = Callable[[Unitary, tuple[Hashable, ...], Gate], bool]

_TOLERANCE = 1e-9
_TRIAL_ANGLES = ((0.7, 2.3, -1.1), (-2.9, 0.4, 1.9))  # in no relation to pi, so that no other gate agrees by chance


def namesake(body: Unitary) -> Gate | None:
    """The built-in gate that has a definition's name, on its first wires and with no angles."""
    known = built_in(body.name)
    if known is None:
        return None
    base, controls = known
    wires = tuple(range(controls + base.wires))
    return Gate(base, wires[controls:], (), wires[:controls])


def redefined_gate(call: Subcircuit, is_gate: IsGate) -> Gate | None:
    """The gate that a plain call stands for, if its definition has that gate's name and, up to a phase, its matrix."""
    if call.controls or call.inverted or call.times != 1:
        return None
    gate = namesake(call.body)
    if gate is None or call.body.width != len(gate.wires):
        return None
    body, parameters, angles = call.body.template() or Template(call.body, (), ())
    if len(angles) != gate.base.angles or (body.has_unknowns and not parameters):
        return None
    return gate._replace(angles=angles).moved(call.targets) if is_gate(body, parameters, gate) else None


@lru_cache(maxsize=64)
def agrees_at_trial_angles(body: Unitary, parameters: tuple[Hashable, ...], gate: Gate) -> bool:
    """An `IsGate` that is no proof, but is enough to choose a gate's noise."""
    try:
        return all(_agree(body, parameters, gate, angles[: len(parameters)]) for angles in _TRIAL_ANGLES)
    except QimError as error:  # such as an angle that is undefined for some values
        if "limit" in error.codes:
            raise
        return False


def _agree(body: Unitary, parameters: Sequence[Hashable], gate: Gate, angles: Sequence[float]) -> bool:
    import numpy as np

    from .matrices import matrix_of

    values = dict(zip(parameters, angles, strict=True))
    parts = [with_values(part, values.__getitem__) for part in flatten(body.parts)]
    whole = gate._replace(angles=tuple(map(Angle.of, angles)))
    wires, what = range(body.width), "the matrix of this definition"
    defined, meant = (matrix_of(gates, wires, limits.Budget(), what) for gates in (parts, [whole]))
    return bool(abs(np.vdot(defined, meant)) > len(meant) - _TOLERANCE)
