"""The keyword `layout` of `compile`: the qubit on which each wire starts."""

import re
from collections.abc import Sequence

from ..core.device import Device
from ..core.diagnostic import plural
from ..core.program import Program
from ..core.unitary import PHYSICAL, Unitary
from ..transform.fixed_wires import on_fixed_wires
from .arguments import USAGE, bad_argument, integer, without_numpy

_QUBIT = re.compile(rf"{re.escape(PHYSICAL)}?([0-9]{{1,18}})")
_WANTED = "a list of qubits"


def checked_layout(layout: object, body: Unitary | Program, device: Device) -> list[int]:
    """A layout with a different qubit of the device for each wire. A circuit's ancillas are left to the compiler."""
    qubits = _parsed(layout) if isinstance(layout, str) else _listed(layout)
    wires = body.arity if isinstance(body, Unitary) else on_fixed_wires(body, "a device").width
    if len(qubits) != wires:
        problem = f"the layout has {plural(len(qubits), 'qubit')}, for {plural(wires, 'wire')}"
        raise USAGE(problem=problem, remedy="give one qubit for each wire, in the order of the wires")
    wire_on: dict[int, int] = {}
    for wire, qubit in enumerate(qubits):
        if qubit >= device.qubits:
            problem = f"the layout puts wire {wire} on qubit {qubit}, which {device.name} does not have"
            raise USAGE(problem=problem, remedy=f"use the qubits from 0 to {device.qubits - 1}")
        if wire_on.setdefault(qubit, wire) != wire:
            problem = f"the layout puts wires {wire_on[qubit]} and {wire} both on qubit {qubit}"
            raise USAGE(problem=problem, remedy="give each wire a qubit of its own")
    return qubits


def _parsed(text: str) -> list[int]:
    """The numbers of `3,4,5`, which may be in brackets, as a report has them."""
    words = re.split(r"\s*,\s*|\s+", text.strip().removeprefix("[").removesuffix("]").strip())
    found = [match for word in words if (match := _QUBIT.fullmatch(word))]
    if len(found) < len(words):
        raise bad_argument("layout", _WANTED, text, "write the qubit of each wire in turn, like `3,4,5`")
    return [int(match[1]) for match in found]


def _listed(layout: object) -> list[int]:
    qubits = without_numpy(layout)
    if not isinstance(qubits, Sequence) or isinstance(qubits, bytes):
        raise bad_argument("layout", _WANTED, layout, "write it like `layout=[3, 4, 5]`")
    return [integer(qubit, f"layout[{wire}]", 0) for wire, qubit in enumerate(qubits)]
