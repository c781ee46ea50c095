"""What a branch on a mixed state does that one on a pure state cannot: lose a qubit whole, and give an expectation."""

from typing import TYPE_CHECKING

from ..core.diagnostic import Fault
from ..core.program import Measure
from .batch import Batch
from .bytecode import Routine

if TYPE_CHECKING:
    from ..core.pauli import PauliSum

NO_QUBIT = Fault(
    "usage",
    "the observable is on wire {wire}, whose qubit ends inside an `if` or a loop",
    "measure it at the end of the program, or leave it out of the observable",
)


def traced_out(batch: Batch, routine: Routine) -> bool:
    """Take a batch past its measurement without dividing it, if no step reads the bits. It says whether it did."""
    measurement = routine.instructions[batch.index]
    assert isinstance(measurement, Measure)
    if any(routine.liveness.is_live(place.var, batch.index + 1) for place in measurement.into):
        return False
    batch.index += 1
    qubits = [batch.qubits[wire] for wire in measurement.wires]
    if measurement.verb == "observe":
        batch.state.dephase(qubits)
        return True
    batch.state.forget(qubits)
    batch.release(measurement.wires)
    if measurement.keeps:
        batch.allocate(measurement.wires)
    return True


def weighted_expectation(batch: Batch, terms: "PauliSum") -> float:
    """The share that a branch has in the expectation of an observable on its wires."""
    from ..core.pauli import PauliString, PauliSum  # shots need not wait for this

    if ended := {wire for term in terms for wire in term.string.wires}.difference(batch.qubits):
        raise NO_QUBIT(wire=min(ended))
    on_qubits = PauliSum.of(
        (coefficient, PauliString(sorted((batch.qubits[wire], letter) for wire, letter in string)))
        for coefficient, string in terms
    )
    return float(batch.weights[0]) * batch.state.expectation(on_qubits)
