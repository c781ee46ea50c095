"""The devices that need no file: `line:N`, `ring:N`, `grid:RxC` and `all:N`."""

import math
import re

from ...core.device import Device
from ...core.diagnostic import Fault
from .couplings import Couplings, all_pairs, both_ways, check_size

SHAPES = "`line:N`, `ring:N`, `grid:RxC` or `all:N`"
_NATIVE = ("CZ", "RZ", "SX", "X")
_SIZE = r"0*([1-9][0-9]{0,17})"

_BAD_SIZE = Fault("usage", "`{text}` is no device", "write it like `{example}`, with whole numbers of 1 or more")


def _line(qubits: int) -> Couplings:
    return _grid(1, qubits)


def _ring(qubits: int) -> Couplings:
    return _line(qubits) | both_ways(frozenset([(0, qubits - 1)] if qubits > 1 else []))


def _grid(rows: int, columns: int) -> Couplings:
    """Its qubits are numbered row by row."""
    qubits = range(rows * columns)
    across = [(qubit - 1, qubit) for qubit in qubits if qubit % columns]
    down = [(qubit - columns, qubit) for qubit in qubits if qubit >= columns]
    return both_ways(frozenset(across + down))


_COUPLINGS = {"line": _line, "ring": _ring, "all": all_pairs}


def is_shape(text: str) -> bool:
    """Whether the text starts as a shape does. Its sizes may be wrong."""
    name, colon, _ = text.partition(":")
    return bool(colon) and name.strip().lower() in (*_COUPLINGS, "grid")


def shaped_device(text: str) -> Device:
    name, _, sizes = (part.strip() for part in text.lower().partition(":"))
    match = re.fullmatch(rf"{_SIZE} ?[x×] ?{_SIZE}" if name == "grid" else _SIZE, sizes)
    if match is None:
        raise _BAD_SIZE(text=text, example="grid:3x4" if name == "grid" else f"{name}:5")
    sides = list(map(int, match.groups()))
    qubits = math.prod(sides)
    check_size(qubits)
    couplings = _grid(*sides) if name == "grid" else _COUPLINGS[name](qubits)
    return Device(f"{name}:{'x'.join(map(str, sides))}", qubits, couplings, _NATIVE)
