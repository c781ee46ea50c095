"""The way in to the writers: a description, a circuit or a program as the text of a format."""

from collections.abc import Sequence

from ..core.ancillas import widened
from ..core.device import Device
from ..core.limits import room_for_recursion
from ..core.names import Names
from ..core.program import Program
from ..core.syntax import Module
from ..core.unitary import Unitary, is_physical
from ..frontend.elaborate.entry import FreeParameter
from .ancilla_blocks import has_only_blocks
from .decompile import decompiled
from .description import module_data
from .qasm2 import qasm2_text
from .qasm3 import qasm3_text
from .qiskit import qiskit_script
from .yaml_and_json import as_json, as_yaml

DESCRIPTION_FORMATS = {"yaml": as_yaml, "json": as_json}


def module_text(module: Module, format: str) -> str:
    """A description as YAML or JSON, with its loops and definitions as they were written."""
    return DESCRIPTION_FORMATS[format](module_data(module)) + "\n"


def body_text(
    body: Unitary | Program, free: Sequence[FreeParameter], format: str, device: Device | None = None
) -> tuple[str, list[str]]:
    """A checked circuit or program as text, and notes on anything that the format leaves out.

    If it was compiled for a `device`, OpenQASM has that device's names for gates. Its author wrote no `$k`, and needs
    no note on them.
    """
    old_names = device.old_names if device else frozenset()
    with room_for_recursion():
        body, notes = _with_ancillas_for(format, body)
        if format == "qasm3":
            return qasm3_text(body, free, old_names), notes
        on_device = any(map(is_physical, body.wire_names))
        if on_device:
            body, note = _without_physical_qubits(body)
            notes += [] if device else [note]
        if format == "qasm2":
            text, qasm2_notes = qasm2_text(body, on_device, old_names)
            return text, notes + qasm2_notes
        if format == "qiskit":
            return qiskit_script(body, free), notes
        return module_text(decompiled(body, free), format), notes


def _with_ancillas_for(format: str, body: Unitary | Program) -> tuple[Unitary | Program, list[str]]:
    """The body as a writer needs it, and a note if the ancillas of a circuit are to become wires like the others."""
    is_description = format in DESCRIPTION_FORMATS
    if isinstance(body, Program) or not body.ancillas or (is_description and has_only_blocks(body)):
        return body, []
    note = f"the ancillas are written as ordinary wires, from wire {body.arity} on, and must start at 0"
    return widened(body) if is_description else body, [note]  # the other writers give them a register


def _without_physical_qubits(body: Unitary | Program) -> tuple[Unitary | Program, str]:
    """The body with its physical qubits as one register, in which each keeps its number, and a note that says so."""
    names = body.wire_names
    physical = [name for name in names if is_physical(name)]
    registers = {name.partition("[")[0] for name in names}
    register = Names(registers.__contains__)("physical", "q")
    elements = {name: f"{register}[{number}]" for number, name in enumerate(physical)}
    first = names.index(physical[0])
    place = f"wire {first} + k" if first else "wire k"
    note = f"only OpenQASM 3 has physical qubits, so `$k` is written as {place}"
    return body.with_wire_names([elements.get(name, name) for name in names]), note
