"""Whether a circuit or a program can run on a device as it stands. It shares nothing with the compiler.

Wire k is the device's qubit k. A call of a definition stands for the gates that it holds, unless it has a built-in
gate's name, under which the device would run its own gate.
"""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

from ..core import limits
from ..core.ancillas import widened
from ..core.angle import Angle
from ..core.device import TOO_WIDE, Device
from ..core.diagnostic import Diagnostic, Fault, QimError, Span, plural
from ..core.expansion import opened
from ..core.gates import Gate
from ..core.program import Program, Step, nested
from ..core.spelling import name_of
from ..core.unitary import Subcircuit, Unitary, location_of
from ..transform.fixed_wires import on_fixed_wires, qubits_named
from ..transform.redefined_gates import namesake, redefined_gate

_TOLERANCE = 1e-9  # between a definition and the gate whose name it has
_MOST_REPORTED = 20  # errors with one code
_COMPILE = "`qim compile` fits a circuit to a device"

_NOT_NATIVE = Fault("not-native", "`{name}` is not a native gate of {device}", "its gates are {native}; " + _COMPILE)
_MISDEFINED = Fault(
    "not-native",
    "this file's `{name}` is not shown to be the gate `{native}` of {device}",
    "the device would run its own, so correct the definition or give it another name",
)
_NOT_COUPLED = Fault("not-coupled", "qubits {first} and {second} of {device} are not coupled", "{remedy}")
_DEAD = Fault("not-coupled", "the coupling of qubits {first} and {second} of {device} is dead", _COMPILE)
_WRONG_WAY = Fault("not-coupled", "{device} couples qubit {second} to {first}, but not {first} to {second}", "{remedy}")


class _Application(NamedTuple):
    """A gate, or a call of a definition that has a native gate's name but is another gate.

    `lines` are the steps that lead to it, the outermost first.
    """

    part: Gate | Subcircuit
    lines: tuple[Span, ...]


def fits(steps: Iterable[Step], device: Device) -> bool:
    """Whether each gate of some steps on fixed wires is native, and is on a qubit or a coupling of the device."""
    applications = _applications(steps, device)
    return not any(max(part.wires) >= device.qubits or any(_faults(part, device)) for part, _ in applications)


def misfits(subject: Unitary | Program, device: Device, span: Span | None = None) -> list[Diagnostic]:
    """What keeps it from running on a device. An error is at its step, if those are `located`, and else at `span`."""
    fixed = on_fixed_wires(subject, "a device")
    names = fixed.program.wire_names if fixed.program else subject.wire_names
    qubits = qubits_named(names, fixed.width, span)
    distinct: dict[tuple[str, str, Span | None], Diagnostic] = {}
    first_outside = None
    for part, lines in _applications(fixed.steps, device):
        placed = part.moved(qubits)
        if first_outside is None and lines and max(placed.wires) >= device.qubits:
            first_outside = lines[0]
        for error in _faults(placed, device):
            (diagnostic,) = _at(error, lines or [span]).diagnostics
            distinct.setdefault((diagnostic.code, diagnostic.message, diagnostic.span), diagnostic)
    diagnostics: list[Diagnostic] = []
    if (needed := max(qubits, default=-1) + 1) > device.qubits:
        too_wide = TOO_WIDE(
            first_outside or span, needed=plural(needed, "qubit"), device=device.name, qubits=device.qubits
        )
        diagnostics += too_wide.diagnostics
    for code in (_NOT_NATIVE.code, _NOT_COUPLED.code):
        diagnostics += _abridged([diagnostic for diagnostic in distinct.values() if diagnostic.code == code])
    return sorted(diagnostics, key=lambda diagnostic: diagnostic.span.start if diagnostic.span else 0)


def _applications(steps: Iterable[Step], device: Device) -> Iterator[_Application]:
    budget = limits.Budget()
    for step in nested(steps):
        if isinstance(step, Gate | Subcircuit):
            yield from _applications_in(step, device, budget)


def _applications_in(step: Gate | Subcircuit, device: Device, budget: limits.Budget) -> Iterator[_Application]:
    """It opens a definition once for each choice of wires, however often that is called or repeated."""
    seen: set[Subcircuit] = set()
    pending = [_Application(step, ())]
    while pending:
        part, lines = application = pending.pop()
        if isinstance(part, Gate):
            if part.wires:  # a global phase is no gate of a device
                yield application
        elif part.times and part not in seen:
            seen.add(part)
            named = None if part.controls else namesake(part.body)
            if named and (gate := redefined_gate(part._replace(inverted=False, times=1), _is_gate)):
                yield _Application(gate.adjoint() if part.inverted else gate, lines)
            elif named and name_of(named) in device.native and part.wires:
                yield application
            else:
                line = location_of(part)
                budget.charge(0 if line else len(part.body.parts), "this circuit, once expanded,")
                inner = (*lines[:1], line) if line else lines
                pending += reversed([_Application(child, inner) for child in opened(part)])  # type: ignore[arg-type]


@lru_cache(maxsize=64)
def _is_gate(body: Unitary, parameters: tuple[Hashable, ...], gate: Gate) -> bool:
    """Whether a body is proved to be the gate, up to a phase, at all values of its parameters."""
    from .equivalence import proved_distance

    meant = Unitary(body.width, [gate._replace(angles=tuple(map(Angle.unknown, parameters)))])
    return proved_distance(widened(body), meant, _TOLERANCE) is not None


def _faults(part: Gate | Subcircuit, device: Device) -> Iterator[QimError]:
    if isinstance(part, Subcircuit):
        named = namesake(part.body)
        yield _MISDEFINED(name=part.body.name, native=named and name_of(named), device=device.name)
    elif name_of(part) not in device.native:
        yield _NOT_NATIVE(name=name_of(part), device=device.name, native=", ".join(device.native))
    is_pair = len(part.wires) == 2 and max(part.wires) < device.qubits  # a missing qubit has an error of its own
    if is_pair and tuple(part.wires) not in device.couplings:
        yield _coupling_fault(part, device)


def _coupling_fault(part: Gate | Subcircuit, device: Device) -> QimError:
    first, second = part.wires
    blanks = {"first": first, "second": second, "device": device.name}
    if (second, first) in device.couplings:
        is_symmetric = isinstance(part, Gate) and part.is_symmetric
        return _WRONG_WAY(**blanks, remedy="exchange the two, as this gate is symmetric" if is_symmetric else _COMPILE)
    if (first, second) in device.dead or (second, first) in device.dead:
        return _DEAD(**blanks)
    return _NOT_COUPLED(**blanks, remedy=_COMPILE)


def _at(error: QimError, lines: Sequence[Span | None]) -> QimError:
    """The error at the outermost step, with a label on the innermost if that is another step of the same file."""
    outermost, innermost = lines[0], lines[-1]
    if outermost and innermost and innermost != outermost and innermost.source is outermost.source:
        error = error.noting(innermost, "it comes from this step")
    return error.at(outermost)


def _abridged(diagnostics: Sequence[Diagnostic]) -> list[Diagnostic]:
    """A few diagnostics as they are. Of many, the first with each message, up to a limit, with counts of the rest."""
    if len(diagnostics) <= _MOST_REPORTED:
        return list(diagnostics)
    by_message: dict[str, list[Diagnostic]] = {}
    for diagnostic in diagnostics:
        by_message.setdefault(diagnostic.message, []).append(diagnostic)
    groups = list(by_message.values())
    shown = [_with_remark(first, len(repeats), ", here and at {}", "more step") for first, *repeats in groups]
    left_out = sum(map(len, groups[_MOST_REPORTED:]))
    *earlier, last = shown[:_MOST_REPORTED]
    return [*earlier, _with_remark(last, left_out, " (and {} with this code)", "other error")]


def _with_remark(diagnostic: Diagnostic, count: int, remark: str, noun: str) -> Diagnostic:
    return diagnostic._replace(message=diagnostic.message + remark.format(plural(count, noun))) if count else diagnostic
