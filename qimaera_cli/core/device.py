"""A device: its qubits, the pairs of them that are coupled, and the gates that it runs."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from .diagnostic import Fault
from .gates import Gate

TOO_WIDE = Fault("arity-mismatch", "this needs {needed}, and {device} has {qubits}", "use a larger device")


class ErrorRates(NamedTuple):
    """The probabilities that a device's operations go wrong. `two_qubit` has each coupling in both orders."""

    one_qubit: Sequence[float]
    two_qubit: Mapping[tuple[int, int], float]
    readout: Sequence[float]

    def of(self, gate: Gate) -> float:
        """A one-qubit gate that is diagonal is a change of frame, which has no error."""
        if len(gate.wires) == 1:
            return 0.0 if gate.base.diagonal else self.one_qubit[gate.wires[0]]
        first, second = gate.wires
        return self.two_qubit[first, second]


class Device(NamedTuple):
    """A device. Its `couplings` are the ordered pairs of qubits that a two-qubit gate may act on.

    Those that are `dead` are left out. The `native` gates are built-in ones, by the names that `stats` gives them.
    `old_names` has `u1` if the device knows `P` only by that name, and `u3` likewise for `U`.
    """

    name: str
    qubits: int
    couplings: frozenset[tuple[int, int]]
    native: tuple[str, ...]
    errors: ErrorRates | None = None
    dead: frozenset[tuple[int, int]] = frozenset()
    old_names: frozenset[str] = frozenset()
