"""The names by which noise models, devices and tests know gates: as `stats` counts them, in any case, or OpenQASM's."""

import re
from typing import NamedTuple

from ..core.gates import Gate, GateDefinition, no_matrix
from ..core.noise_model import CLASSES, RESET
from ..core.spelling import name_of
from ..core.standard_gates import BUILT_IN, built_in
from .qasm.library import standard_gates

FROM_DATA = ("matrix", "prepare", "matrixdg", "preparedg")  # each is on any number of wires
_CONTROLLED = re.compile(r"""controlled\( *(\w+) *(?:, *(?:([1-9][0-9]{0,5})|["']([01]+)["']) *)?\)""")


class NamedGate(NamedTuple):
    """A name as a model holds it, and the number of wires that go with it, if that is fixed."""

    name: str
    width: int | None


def named_gate(text: str) -> NamedGate | None:
    """What a name such as `cx`, `controlled(S, 2)`, `two-qubit` or `reset` stands for, if anything."""
    text = text.lower()
    if text in CLASSES or text == RESET:
        return NamedGate(text, CLASSES.get(text, 1))
    if match := _CONTROLLED.fullmatch(text):
        return _under_controls(match[1], match[3] or "1" * int(match[2] or 1))
    return _under_controls(text, "")


def _under_controls(name: str, values: str) -> NamedGate | None:
    """A gate under controls, each of which must have its value in `values`."""
    if name in FROM_DATA:
        base = GateDefinition(name, 0, no_matrix, None)
    elif known := built_in(name) or _openqasm_gate(name):
        base, own_controls = known
        values += "1" * own_controls
        if not base.wires:  # a global phase
            return None
    else:
        return None
    negated = tuple(control for control, value in enumerate(values) if value == "0")
    gate = Gate(base, (), (), tuple(range(len(values))), negated)
    return NamedGate(name_of(gate), len(values) + base.wires if base.wires else None)


def _openqasm_gate(name: str) -> tuple[GateDefinition, int] | None:
    """The built-in gate that OpenQASM's `u2`, `cu1`, `c3x` or the like is read as, and its number of controls."""
    gate = standard_gates(2).get(name)
    if gate is None:
        return None
    base, own_controls = BUILT_IN[gate.built_in]
    return base, own_controls + gate.controls
