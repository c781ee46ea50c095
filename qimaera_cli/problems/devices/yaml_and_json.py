"""A device in qim's own YAML or JSON."""

from typing import NamedTuple

from ...core.device import Device
from ...core.diagnostic import Fault, Findings
from ...core.noise_model import NoiseRules
from ...core.syntax import Node
from ...documents.tree import SHAPE, fields, key_of, scalar
from ...frontend.description.fields import FieldReader
from ...frontend.description.module import check_version
from ...frontend.description.splitting import comma_separated
from ..noise.rules import rules_of
from .couplings import both_ways, listed_couplings, qubit_count
from .error_rates import error_rates
from .keys import DEVICE_KEYS
from .native import native_gates, old_names

_EXAMPLES = {"native": "native: [CZ, RZ, SX, X]", "couplings": "couplings: [[0, 1], [1, 2]]"}
_BOOLEANS = {"true": True, "yes": True, "false": False, "no": False}

_MISSING = Fault("missing-value", "this device has no `{key}`", "write it like `{example}`")
_NO_QUBITS = Fault("missing-value", "this device has no qubits", "list its couplings, or give `qubits`")
_NO_SUCH_QUBIT = Fault(
    "wire-out-of-range", "this rule names qubit {qubit:,}, but the device's last is {last:,}", "qubits count from 0"
)


class DeviceFile(NamedTuple):
    device: Device
    noise: NoiseRules | None


def device_file_of(root: Node, name: str) -> DeviceFile:
    """What a document says. `name` is the device's, unless it gives one."""
    findings = Findings()
    given = fields(root, "a device", DEVICE_KEYS, findings, "{" + ", ".join(_EXAMPLES.values()) + "}")
    findings.raise_any()
    if "version" in given:
        check_version(given["version"])
    for key, example in _EXAMPLES.items():
        if key not in given:
            raise _MISSING(root.span, key=key, example=example)
    reader = FieldReader(given, findings)
    name = reader.get("name", lambda node: scalar(node, "`name`", "name: my device").text, "") or name
    native, old = reader.get("native", _native, None) or ((), frozenset())
    qubits = reader.get("qubits", lambda node: qubit_count(node, "qubits"), None)
    couplings = reader.get("couplings", lambda node: listed_couplings(node, "couplings", qubits), None) or frozenset()
    is_directed = reader.get("directed", _is_directed, False)
    noise = reader.get("noise", lambda node: rules_of(node, key_of(root, "noise").span), None)
    findings.raise_any()
    qubits = qubits or max(map(max, couplings), default=-1) + 1
    if not qubits:
        raise _NO_QUBITS(key_of(root, "couplings").span)
    device = Device(name, qubits, couplings if is_directed else both_ways(couplings), native, old_names=old)
    if noise is None:
        return DeviceFile(device, None)
    for site in noise.sites:
        if max(site.wires) >= qubits:
            findings.add(_NO_SUCH_QUBIT(site.span, qubit=max(site.wires), last=qubits - 1))
    findings.raise_any()
    return DeviceFile(device._replace(errors=error_rates(device, noise)), noise._replace(device=device))


def _native(node: Node) -> tuple[tuple[str, ...], frozenset[str]]:
    """The gates, and the old names among them."""
    names = comma_separated(node, "a gate", _EXAMPLES["native"])
    return native_gates([(name.text, name.span) for name in names], node.span), old_names(name.text for name in names)


def _is_directed(node: Node) -> bool:
    text = scalar(node, "`directed`", "directed: true").text.lower()
    if text not in _BOOLEANS:
        raise SHAPE(node.span, what="`directed`", wanted="`true` or `false`", example="directed: true")
    return _BOOLEANS[text]
