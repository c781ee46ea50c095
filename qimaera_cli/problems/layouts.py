"""The layouts in a report that `compile --json` printed."""

from ..core.diagnostic import Fault, Source, plural
from ..core.syntax import Node
from ..documents.tree import items
from .numbers import natural
from .reports import Report

KEYS = ("initial_layout", "final_layout")

_OTHER_REPORT = "give the source first, then the compiled file, and the report of that compilation"
_LENGTH = Fault("arity-mismatch", "`{key}` places {placed}, and the first file has {wires}", _OTHER_REPORT)
_NO_SUCH_QUBIT = Fault("wire-out-of-range", "the second file has {qubits}, so it has no qubit {qubit}", _OTHER_REPORT)
_SHARED = Fault("duplicate-wire", "`{key}` puts two wires on qubit {qubit}", "give each wire a qubit of its own")


def read_layouts(source: Source, wires: int, qubits: int | None) -> list[list[int]]:
    """The initial and the final layout of so many wires. `qubits` is None if the device's size is not known."""
    report = Report(source, "compile")
    return [_layout(report.required(key), key, wires, qubits) for key in KEYS]


def _layout(node: Node, key: str, wires: int, qubits: int | None) -> list[int]:
    entries = items(node, f"`{key}`", "[2, 0, 1]")
    if len(entries) != wires:
        raise _LENGTH(node.span, key=key, placed=plural(len(entries), "wire"), wires=wires)
    layout: list[int] = []
    for entry in entries:
        qubit = natural(entry, "a qubit")
        if qubits is not None and qubit >= qubits:
            raise _NO_SUCH_QUBIT(entry.span, qubits=plural(qubits, "qubit"), qubit=qubit)
        if qubit in layout:
            raise _SHARED(entry.span, key=key, qubit=qubit)
        layout.append(qubit)
    return layout
