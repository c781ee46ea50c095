"""IBM's saved properties of a device, which are the JSON of Qiskit's `BackendProperties`, as a calibration."""

import math
from collections.abc import Mapping

from ...core.calibration import Calibration, GateCalibration, QubitCalibration
from ...core.diagnostic import Fault, Findings
from ...core.syntax import Node
from ...documents.tree import fields, is_empty, items, scalar
from ...frontend.gate_names import named_gate
from ..numbers import natural, real

# IBM calibrates these "fractional gates", but a backend offers them only if it is asked to.
NOT_OFFERED = ("rx", "rzz")
_SECONDS = {"s": 1.0, "ms": 1e-3, "us": 1e-6, "µs": 1e-6, "μs": 1e-6, "ns": 1e-9, "ps": 1e-12}
_EXAMPLES = {
    "the properties": '{"qubits": [...], "gates": [...]}',
    "the configuration": '{"n_qubits": 2, "basis_gates": [...], "coupling_map": [[0, 1]]}',
    "a configured gate": '{"name": "cz", "coupling_map": [[0, 1]]}',
    "a gate": '{"gate": "x", "qubits": [0], "parameters": [...]}',
    "a property": '{"name": "T1", "unit": "us", "value": 100}',
}

_MISSING = Fault("missing-value", "`{key}` is missing from {what}", "write it like `{example}`")
_BAD_UNIT = Fault("bad-value", "`{unit}` is no unit of time", "use `s`, `ms`, `us`, `ns` or `ps`")
_BAD_VALUE = Fault("bad-value", "`{name}` must be {wanted}, but it is {value:g}", "if it is unknown, leave it out")
_NO_SUCH_QUBIT = Fault("wire-out-of-range", "the device has no qubit {qubit}", "`qubits` lists {count:,}, from 0")
_WRONG_QUBITS = Fault("arity-mismatch", "`{name}` cannot be on the qubits {qubits}", "list {count}, with none repeated")


def calibration_of(root: Node) -> Calibration:
    """The calibration in a document. It has no gate that is marked as out of operation, or is on a qubit that is."""
    given = record(root, "the properties", "qubits", "gates")
    qubits = [_Properties(node) for node in items(given["qubits"], "`qubits`", '"qubits": [[...], [...]]')]
    listed = items(given["gates"], "`gates`", '"gates": [{...}, {...}]')
    records = [record(node, "a gate", "gate", "qubits", "parameters") for node in listed]
    gates = [_gate(each, qubits) for each in records]
    name = scalar(given["backend_name"], "`backend_name`", "ibm_torino").text if "backend_name" in given else ""
    ibm_names = frozenset(map(_ibm_name, records))
    return Calibration(name, tuple(map(_qubit, qubits)), tuple(gate for gate in gates if gate), ibm_names)


def record(node: Node, what: str, *required: str) -> dict[str, Node]:
    """The fields of a mapping. IBM adds keys from time to time, so any are allowed."""
    findings = Findings()
    given = fields(node, what, None, findings, _EXAMPLES[what])
    findings.raise_any()
    for key in required:
        if key not in given:
            raise _MISSING(node.span, key=key, what=what, example=_EXAMPLES[what])
    return given


class _Properties:
    """The properties of a qubit or a gate, which are a list of names, units and values. A null value is unknown."""

    def __init__(self, listed: Node) -> None:
        nodes = items(listed, "a list of properties", f"[{_EXAMPLES['a property']}]")
        records = [record(node, "a property", "name", "value") for node in nodes]
        self._known: Mapping[str, Mapping[str, Node]] = {
            scalar(given["name"], "`name`", '"name": "T1"').text: given
            for given in records
            if not is_empty(given["value"])
        }

    @property
    def is_operational(self) -> bool:
        return "operational" not in self._known or self._number("operational", "0 or 1", 0, 1) != 0

    def probability(self, name: str) -> float | None:
        return self._number(name, "from 0 to 1", 0, 1) if name in self._known else None

    def duration(self, name: str) -> float | None:
        return self._number(name, "0 or more", 0, math.inf) * self._unit(name) if name in self._known else None

    def lifetime(self, name: str) -> float | None:
        seconds = self.duration(name)
        if seconds == 0:
            raise _BAD_VALUE(self._known[name]["value"].span, name=name, wanted="more than 0", value=0)
        return seconds

    def _number(self, name: str, wanted: str, least: float, most: float) -> float:
        node = self._known[name]["value"]
        value = real(node, f"`{name}`")
        if not least <= value <= most:
            raise _BAD_VALUE(node.span, name=name, wanted=wanted, value=value)
        return value

    def _unit(self, name: str) -> float:
        """The unit of a time, in seconds. With none it is in seconds, as Qiskit takes it."""
        node = self._known[name].get("unit")
        if node is None or is_empty(node):
            return 1.0
        unit = scalar(node, "`unit`", '"unit": "us"').text
        if unit not in _SECONDS:
            raise _BAD_UNIT(node.span, unit=unit)
        return _SECONDS[unit]


def _qubit(properties: _Properties) -> QubitCalibration:
    t1, t2 = properties.lifetime("T1"), properties.lifetime("T2")
    if not properties.is_operational:
        return QubitCalibration(t1, t2)
    return QubitCalibration(t1, t2, _readout_error(properties))


def _readout_error(properties: _Properties) -> float | None:
    mean = properties.probability("readout_error")
    if mean is not None:
        return mean
    of_zero, of_one = properties.probability("prob_meas1_prep0"), properties.probability("prob_meas0_prep1")
    return None if of_zero is None or of_one is None else (of_zero + of_one) / 2


def _ibm_name(given: Mapping[str, Node]) -> str:
    return scalar(given["gate"], "`gate`", '"gate": "x"').text


def _gate(given: Mapping[str, Node], device_qubits: list[_Properties]) -> GateCalibration | None:
    """A gate, or None if the device does not offer it or no circuit can name it, as with `measure_2`."""
    ibm_name = _ibm_name(given)
    qubits = tuple(natural(qubit, "a qubit") for qubit in items(given["qubits"], "`qubits`", '"qubits": [0, 1]'))
    if max(qubits, default=-1) >= len(device_qubits):
        raise _NO_SUCH_QUBIT(given["qubits"].span, qubit=max(qubits), count=len(device_qubits))
    known = None if ibm_name in NOT_OFFERED else named_gate(ibm_name)
    if known is None or known.width is None:
        return None
    if not len(set(qubits)) == len(qubits) == known.width:
        raise _WRONG_QUBITS(given["qubits"].span, name=ibm_name, qubits=list(qubits), count=known.width)
    properties = _Properties(given["parameters"])
    if not properties.is_operational or not all(device_qubits[qubit].is_operational for qubit in qubits):
        return None
    return GateCalibration(known.name, qubits, properties.probability("gate_error"), properties.duration("gate_length"))
