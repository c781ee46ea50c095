"""Qiskit's unitary operations as gates and subcircuits, exactly in phase."""

from collections.abc import Iterable
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlledGate, ControlModifier, InverseModifier
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.exceptions import QiskitError

from ...core import algebra
from ...core.gates import Gate, GateDefinition
from ...core.standard_gates import BASE_GATES, IDENTITY, PHASE, P, U, phase
from ...core.unitary import Unitary
from .expressions import UNSUPPORTED, bit_of
from .parameters import angle_of

_BY_QISKIT_NAME = {name.lower(): base for name, base in BASE_GATES.items()}
_BY_QISKIT_NAME |= {"id": IDENTITY, "global_phase": PHASE, "u1": P, "u3": U}

# Gates are known by their class, since a user's own gate may have any name.
_BY_CLASS: dict[type, GateDefinition] = {
    gate.base_class: _BY_QISKIT_NAME[name]
    for name, gate in get_standard_gate_name_mapping().items()
    if name in _BY_QISKIT_NAME
}


def built_in_gate(operation: Any, wires: tuple[int, ...]) -> Gate | None:
    """The operation, if it is a built-in gate under any controls."""
    is_controlled = isinstance(operation, ControlledGate)
    count = operation.num_ctrl_qubits if is_controlled else 0
    base = _BY_CLASS.get(getattr(operation.base_gate if is_controlled else operation, "base_class", object))
    if base is None or len(wires) != count + base.wires or len(operation.params) != base.angles:
        return None  # also for a gate with ancillas, and for `CUGate`, which has a phase beside its three angles
    gate = Gate(base, wires[count:], tuple(map(angle_of, operation.params)))
    if not is_controlled:
        return gate
    if base is PHASE:
        return None
    controls = wires[:count]
    negated = tuple(wire for position, wire in enumerate(controls) if not bit_of(operation.ctrl_state, position))
    return gate._replace(controls=controls, negated=negated)


def global_phase(circuit: Any) -> list[Gate]:
    return [] if circuit.global_phase == 0 else [phase(angle_of(circuit.global_phase))]


def has_whole_powers(operation: Any) -> bool:
    """Whether it is an annotated operation, and any power of it is a whole one."""
    if not isinstance(operation, AnnotatedOperation):
        return False
    powers = [getattr(modifier, "power", 1) for modifier in operation.modifiers]
    return all(isinstance(power, int | float) and float(power).is_integer() for power in powers)


def modified(unitary: Unitary, modifiers: Iterable[Any]) -> Unitary:
    """A unitary under the modifiers of an annotated operation, of which the first is the innermost."""
    for modifier in modifiers:
        if isinstance(modifier, InverseModifier):
            unitary = algebra.adjoint(unitary)
        elif isinstance(modifier, ControlModifier):
            unitary = controlled_like(unitary, modifier)
        else:
            base = algebra.adjoint(unitary) if modifier.power < 0 else unitary
            unitary = algebra.power(base, abs(int(modifier.power)))
    return unitary


def controlled_like(unitary: Unitary, controls: Any) -> Unitary:
    """A unitary under the controls that a `ControlModifier` or a `ControlledGate` has."""
    values = [bit_of(controls.ctrl_state, position) for position in range(controls.num_ctrl_qubits)]
    return algebra.controlled(unitary, "".join("1" if value else "0" for value in values))


def definition_of(operation: Any) -> Any:
    """The circuit that an operation stands for. Qiskit synthesises one that has none, such as a permutation."""
    try:
        definition = getattr(operation, "definition", None)
        if definition is not None:
            return definition
        circuit = QuantumCircuit(operation.num_qubits, operation.num_clbits)
        circuit.append(operation, circuit.qubits, circuit.clbits)
        synthesised = transpile(circuit, basis_gates=["u", "cx"], optimization_level=0, qubits_initially_zero=False)
    except (QiskitError, TypeError, ValueError) as error:
        raise _undefined(operation) from error
    if any(instruction.operation == operation for instruction in synthesised.data):
        raise _undefined(operation)
    return synthesised


def _undefined(operation: Any) -> Exception:
    return UNSUPPORTED(what=f"`{operation.name}`, which Qiskit cannot decompose", remedy="give it a `definition`")
