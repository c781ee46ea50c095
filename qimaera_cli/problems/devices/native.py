"""A device's native gates, by qim's names or OpenQASM's."""

import re
from collections.abc import Iterable, Sequence

from ...core.diagnostic import Fault, Findings, QimError, Span
from ...core.gate_names import gate_remedy
from ...core.noise_model import CLASSES
from ...frontend.gate_names import FROM_DATA, NamedGate, named_gate

# Qiskit lists these among a device's gates. qim takes every device to have them.
_NOT_GATES = {"measure", "reset", "delay", "barrier", "if_else", "switch_case", "for_loop", "while_loop"}
_NOT_GATES |= {"break", "continue", "break_loop", "continue_loop", "box", "store", "gphase", "global_phase", "phase"}
_EXAMPLE = "list gates on one and two wires, such as `CZ, RZ, SX, X` or `cx, u`"

_NONE = Fault("missing-value", "no native gate is listed", _EXAMPLE)
_UNKNOWN = Fault("unknown-name", "`{name}` is no built-in gate, so it cannot be native", "{remedy}")
_TOO_WIDE = Fault("arity-mismatch", "`{name}` is on {width} wires, so it cannot be native", _EXAMPLE)
_PART_OF_U = Fault(
    "unsupported", "`u2` is only some of the gates `U`", "list `u3` as well, or `RZ` and `SX` in its place"
)


def native_gates(names: Sequence[tuple[str, Span | None]], whole: Span | None = None) -> tuple[str, ...]:
    """The gates that a user lists, as `stats` names them. Each name comes with its place, and so does the `whole`."""
    findings = Findings()
    native = offered_gates(name for name, _ in names)
    for name, span in names:
        if name.lower() == "u2":
            if "U" not in native:
                findings.add(_PART_OF_U(span))
        elif name.lower() not in _NOT_GATES and not offered_gates([name]):
            findings.add(_refusal(name, span))
    findings.raise_any()
    if not native:
        raise _NONE(whole)
    return native


def offered_gates(names: Iterable[str]) -> tuple[str, ...]:
    """Those of the names that stand for a whole built-in gate on one or two wires, as `stats` names them."""
    gates = (_gate(name) for name in names if name.lower() != "u2")
    return tuple(dict.fromkeys(gate.name for gate in gates if gate and gate.width in (1, 2)))


def old_names(names: Iterable[str]) -> frozenset[str]:
    """Those of `u1` and `u3` that are among the names, where today's name of the same gate is not."""
    listed = {name.lower() for name in names}
    return frozenset(old for old, new in (("u1", "p"), ("u3", "u")) if old in listed and new not in listed)


def on_wires(native: Iterable[str], width: int) -> list[str]:
    """The native gates that are on so many wires."""
    return [name for name in native if (gate := named_gate(name)) and gate.width == width]


def _gate(name: str) -> NamedGate | None:
    return None if name.lower() in (*_NOT_GATES, *CLASSES, *FROM_DATA) else named_gate(name)


def _refusal(name: str, span: Span | None) -> QimError:
    if (gate := _gate(name)) and gate.width:
        return _TOO_WIDE(span, name=name, width=gate.width)
    bare = name.partition("(")[0]
    if offered_gates([bare]):
        return _UNKNOWN(span, name=name, remedy=f"a native gate takes any angle, so write `{bare}`")
    if len(name.split()) > 1 and offered_gates(name.split()):
        return _UNKNOWN(span, name=name, remedy="put commas between the names")
    remedy = re.sub(r"\(\.\.\.\)", "", gate_remedy(name) or "")
    is_of_use = offered_gates(re.findall("`(.+)`", remedy))  # which the name of a channel is not
    return _UNKNOWN(span, name=name, remedy=remedy if is_of_use else _EXAMPLE)
