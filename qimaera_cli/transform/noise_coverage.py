"""Where a noise model and a program fail to meet: wires that are not there, idle rules, and gates with no noise."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, assert_never

from ..core.device import Device
from ..core.diagnostic import Diagnostic, Fault, Findings, Span, first_few, plural
from ..core.noise_model import RESET, DeviceNoise, GateRule, NoiseModel, NoiseRules, Operation
from ..core.unitary import is_physical

_MOST_LISTED = 4  # gates that a warning names

WRONG_WIDTH = Fault(
    "arity-mismatch",
    "this channel acts on {width} together, but `{name}` has {given}",
    "give `{name}` a rule of its own",
)
_NO_SUCH_WIRE = Fault(
    "wire-out-of-range",
    "this rule names wire {wire}, but the circuit has {width}",
    "wires count from 0, in the order that `qim draw --expand` shows them",
)
_NO_SUCH_QUBIT = Fault(
    "wire-out-of-range",
    "the circuit uses wire {wire}, but this device has {width}",
    "wire k is the device's qubit k, so use a narrower circuit or a larger device",
)
_IDLE_RULE = Fault("unused-rule", "this rule matches nothing, so it adds no noise", "{remedy}")
_NOT_COVERED = Fault("no-noise", "no rule covers {gates}, so no noise follows", "{remedy}")
_NOT_OFFERED = Fault(
    "no-noise",
    "this device does not offer {gates}, so no noise follows",
    "compile the circuit for the device, whose gates are {native}",
)


class Usage(NamedTuple):
    """What a program does that a model may add noise to: its distinct `operations`, and the wires that it reads."""

    wire_names: tuple[str, ...]
    operations: tuple[Operation, ...]
    measured: frozenset[int]


def coverage_warnings(model: NoiseModel, usage: Usage) -> tuple[Diagnostic, ...]:
    """The warnings for a model on a program. It is an error if they do not fit each other."""
    findings = Findings()
    match model:
        case NoiseRules(device=Device() as device):
            _check_device_file(model, device, usage, findings)
        case NoiseRules():
            _check_wires(model, usage.wire_names, findings)
            _check_rules(model, usage, findings)
        case DeviceNoise():
            _check_device(model, usage, findings)
        case _:
            assert_never(model)
    findings.raise_any()
    return tuple(findings.warnings)


def _check_wires(model: NoiseRules, wire_names: Sequence[str], findings: Findings) -> None:
    if any(map(is_physical, wire_names)):  # its device may have more qubits than it uses
        return
    for site in model.sites:
        if max(site.wires) >= len(wire_names):
            findings.add(_NO_SUCH_WIRE(site.span, wire=max(site.wires), width=plural(len(wire_names), "wire")))


def _check_rules(model: NoiseRules, usage: Usage, findings: Findings) -> None:
    for rule in model.gate_rules:
        _warn_if_idle(rule, usage.operations, findings)
        _check_channel_width(rule, usage.operations, findings)
    for readout in model.readout_rules:
        if not any(map(readout.covers, usage.measured)):
            findings.warn(_IDLE_RULE(readout.span, remedy="it is for wires that are measured into bits"))
    _warn_of_uncovered(model, usage.operations, findings)


def _warn_of_uncovered(model: NoiseRules, operations: Sequence[Operation], findings: Findings) -> None:
    uncovered = [gate for gate in operations if len(gate.wires) > 1 and not model.errors_after(gate)]
    if uncovered:
        remedy = "add a rule; for gates that are meant to be perfect, give it the channel `depolarise(0)`"
        findings.warn(_NOT_COVERED(model.span, gates=_listed(uncovered), remedy=remedy))


def _warn_if_idle(rule: GateRule, operations: Sequence[Operation], findings: Findings) -> None:
    if not any(map(rule.errors_after, operations)):
        named = [operation for operation in operations if rule._replace(sites=()).errors_after(operation)]
        remedy = f"its `wires` leave out {_listed(named)}" if named else "`qim stats` lists the circuit's gates"
        findings.warn(_IDLE_RULE(rule.span, remedy=remedy))


def _check_channel_width(rule: GateRule, operations: Sequence[Operation], findings: Findings) -> None:
    width = rule.channel.arity or 1
    for name, wires, _ in filter(rule.errors_after, operations):
        if width not in (1, len(wires)):
            findings.add(WRONG_WIDTH(rule.span, width=plural(width, "wire"), name=name, given=len(wires)))


def _check_device_file(model: NoiseRules, device: Device, usage: Usage, findings: Findings) -> None:
    """No rule is called idle, as a circuit need not use all of a device."""
    _check_qubits(device.qubits, usage, model.span)
    for rule in model.gate_rules:
        _check_channel_width(rule, usage.operations, findings)
    _warn_of_uncovered(model, [gate for gate in usage.operations if _is_offered(gate, device)], findings)
    missing = [gate for gate in usage.operations if not _is_offered(gate, device) and not model.errors_after(gate)]
    if missing:
        findings.warn(_NOT_OFFERED(model.span, gates=_listed(missing), native=", ".join(device.native)))


def _is_offered(operation: Operation, device: Device) -> bool:
    name, wires, _ = operation
    return name in (*device.native, RESET) and (len(wires) == 1 or wires in device.couplings)


def _check_qubits(qubits: int, usage: Usage, span: Span) -> None:
    used = usage.measured.union(*(operation.wires for operation in usage.operations))
    if max(used, default=-1) >= qubits:
        raise _NO_SUCH_QUBIT(span, wire=max(used), width=plural(qubits, "qubit"))


def _check_device(model: DeviceNoise, usage: Usage, findings: Findings) -> None:
    _check_qubits(len(model.readout), usage, model.span)
    missing = [operation for operation in usage.operations if (operation.name, operation.wires) not in model.gates]
    if missing:
        native = ", ".join(sorted(model.gate_names)) or "not given"
        findings.warn(_NOT_OFFERED(model.span, gates=_listed(missing), native=native))


def _listed(operations: Iterable[Operation]) -> str:
    """Some operations for a message, such as "`CNOT 0 1`, `CZ 1 2` and 7 more"."""
    texts = [f"`{' '.join([name, *map(str, wires)])}`" for name, wires, _ in operations]
    return first_few(texts, _MOST_LISTED)
