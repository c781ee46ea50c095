"""The qubits and the couplings that a device's file lists, and the limits on their numbers."""

import re

from ...core import limits
from ...core.diagnostic import Fault, Findings, QimError, Span
from ...core.syntax import Items, Node, Scalar
from ...core.unitary import PHYSICAL
from ...documents.tree import SHAPE, items

Couplings = frozenset[tuple[int, int]]

_DIGITS = re.compile(r"[0-9]{1,18}")
_LOOP = Fault("duplicate-wire", "qubit {qubit} cannot be coupled to itself", "list two different qubits")
_NO_SUCH_QUBIT = Fault(
    "wire-out-of-range", "a device of {count:,} has no qubit {qubit:,}", "qubits count from 0, so the last is {last:,}"
)


def check_size(qubits: int, span: Span | None = None) -> None:
    if qubits > limits.DEVICE_QUBITS:
        what = f"this device has over {limits.DEVICE_QUBITS:,} qubits"
        raise limits.FIXED(span, what=what, remedy="describe only the part of it that is needed")


def qubit_count(node: Node, key: str) -> int:
    if not isinstance(node, Scalar) or not _DIGITS.fullmatch(node.text) or not int(node.text):
        raise SHAPE(node.span, what=f"`{key}`", wanted="a whole number of 1 or more", example=f"{key}: 5")
    check_size(int(node.text), node.span)
    return int(node.text)


def listed_couplings(listed: Node, key: str, qubits: int | None) -> Couplings:
    """The ordered pairs under a key, on a device with so many `qubits`, if that is known."""
    findings = Findings()
    pairs = set()
    for node in items(listed, f"`{key}`", f"{key}: [[0, 1], [1, 2]]"):
        try:
            pairs.add(_pair(node, key, qubits))
        except QimError as error:
            findings.add(error)
    findings.raise_any()
    return frozenset(pairs)


def both_ways(couplings: Couplings) -> Couplings:
    return couplings | {(second, first) for first, second in couplings}


def all_pairs(qubits: int, span: Span | None = None) -> Couplings:
    if qubits > limits.FULLY_COUPLED_QUBITS:
        what = f"this device couples every pair of over {limits.FULLY_COUPLED_QUBITS:,} qubits"
        raise limits.FIXED(span, what=what, remedy="give it only as many as the circuit has")
    return frozenset((first, second) for first in range(qubits) for second in range(qubits) if first != second)


def _pair(node: Node, key: str, qubits: int | None) -> tuple[int, int]:
    """A coupling. Each qubit is a plain number, and no expression, in which `0-3` would pass for one qubit."""
    ends = node.items if isinstance(node, Items) else ()
    digits = [end.text.removeprefix(PHYSICAL) if isinstance(end, Scalar) else "" for end in ends]
    if len(digits) != 2 or not all(map(_DIGITS.fullmatch, digits)):
        wanted = "a list of two qubits, which count from 0"
        raise SHAPE(node.span, what="a coupling", wanted=wanted, example=f"{key}: [[0, 1], [1, 2]]")
    first, second = map(int, digits)
    if first == second:
        raise _LOOP(node.span, qubit=first)
    highest = max(first, second)
    if qubits is not None and highest >= qubits:
        raise _NO_SUCH_QUBIT(node.span, count=qubits, qubit=highest, last=qubits - 1)
    check_size(highest + 1, node.span)
    return first, second
