"""A device from IBM's saved configuration, or from its calibration.

Some devices have CNOT on some couplings and ECR on others. A `Device` runs all its gates on each coupling, so it then
keeps only the gate that most couplings have, and those couplings.
"""

from collections.abc import Mapping, Sequence

from ...core.calibration import Calibration, GateCalibration
from ...core.device import Device, ErrorRates
from ...core.diagnostic import Fault, Span
from ...core.syntax import Node
from ...documents.tree import is_empty, items, scalar
from ..noise.ibm_properties import NOT_OFFERED, record
from .couplings import Couplings, all_pairs, both_ways, check_size, listed_couplings, qubit_count
from .native import offered_gates, old_names, on_wires

_NO_GATES = Fault("missing-value", "this device has no gate that qim knows", "describe it in a device file")


def configured_device(root: Node, name: str) -> Device:
    """The device of the JSON of Qiskit's `BackendConfiguration`. A simulator's has no coupling map."""
    given = record(root, "the configuration", "n_qubits", "basis_gates", "coupling_map")
    qubits = qubit_count(given["n_qubits"], "n_qubits")
    listed = items(given["basis_gates"], "`basis_gates`", '"basis_gates": ["cz", "rz", "sx", "x"]')
    names = [scalar(node, "a gate's name", '"cz"').text for node in listed]
    is_simulator = is_empty(given["coupling_map"])
    native = offered_gates(name for name in names if is_simulator or name not in NOT_OFFERED)
    if not native:
        raise _NO_GATES(given["basis_gates"].span)
    if is_simulator:
        return Device(name, qubits, all_pairs(qubits, given["n_qubits"].span), native, old_names=old_names(names))
    everywhere = listed_couplings(given["coupling_map"], "coupling_map", qubits)
    pairs = dict.fromkeys(on_wires(native, 2), everywhere)
    for node in items(given["gates"], "`gates`", '"gates": [{...}, {...}]') if "gates" in given else ():
        gate = record(node, "a configured gate", "name")
        for known in offered_gates([scalar(gate["name"], "`name`", '"name": "cz"').text]):
            if known in pairs and "coupling_map" in gate and not is_empty(gate["coupling_map"]):
                pairs[known] = everywhere & listed_couplings(gate["coupling_map"], "coupling_map", qubits)
    return _with_commonest_gate(name, qubits, native, pairs)._replace(old_names=old_names(names))


def calibrated_device(calibration: Calibration, name: str, span: Span) -> Device:
    """The device of a calibration. A coupling is dead if its gate always fails, or a gate on one of its qubits does."""
    qubits = len(calibration.qubits)
    check_size(qubits, span)
    native = offered_gates(gate.name for gate in calibration.gates)
    if not native:
        raise _NO_GATES(span)
    gates = [gate for gate in calibration.gates if gate.name in native]
    pairs = {kind: frozenset(_pair(gate) for gate in gates if gate.name == kind) for kind in on_wires(native, 2)}
    device = _with_commonest_gate(name, qubits, native, pairs)._replace(old_names=old_names(calibration.ibm_names))
    errors = _error_rates(calibration, [gate for gate in gates if gate.name in device.native])
    dead = frozenset(
        pair for pair in device.couplings if 1 in (errors.two_qubit[pair], *(errors.one_qubit[end] for end in pair))
    )
    return device._replace(couplings=device.couplings - dead, errors=errors, dead=dead)


def _pair(gate: GateCalibration) -> tuple[int, int]:
    first, second = gate.qubits
    return first, second


def _with_commonest_gate(name: str, qubits: int, native: Sequence[str], pairs: Mapping[str, Couplings]) -> Device:
    """The device with the couplings of one two-qubit gate. `pairs` has those of each."""
    couplings = max(pairs.values(), key=lambda own: len(both_ways(own)), default=frozenset())
    return Device(name, qubits, couplings, tuple(gate for gate in native if couplings <= pairs.get(gate, couplings)))


def _error_rates(calibration: Calibration, gates: Sequence[GateCalibration]) -> ErrorRates:
    """The error of the worst gate in each place. A qubit with no gate is out of operation, so it always fails."""
    worst: dict[tuple[int, ...], float] = {}
    for gate in gates:
        worst[gate.qubits] = max(worst.get(gate.qubits, 0.0), gate.error or 0.0)
    used = {qubit for place in worst for qubit in place}
    one_qubit = [worst.get((qubit,), 0.0) if qubit in used else 1.0 for qubit in range(len(calibration.qubits))]
    measured = {_pair(gate): worst[gate.qubits] for gate in gates if len(gate.qubits) == 2}
    two_qubit = {(second, first): error for (first, second), error in measured.items()} | measured
    readout = [
        1.0 if error == 1 else qubit.readout_error or 0.0
        for qubit, error in zip(calibration.qubits, one_qubit, strict=True)
    ]
    return ErrorRates(one_qubit, two_qubit, readout)
