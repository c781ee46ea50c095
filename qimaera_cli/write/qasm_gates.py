"""Gate statements, and the `gate` definitions that they need, in either version of OpenQASM."""

import re
import unicodedata
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import TypeAlias

from ..core.angle import Angle, Free
from ..core.diagnostic import Fault
from ..core.expansion import expanded, opened
from ..core.gates import Gate, conjugated
from ..core.names import Names
from ..core.notation import Notation
from ..core.program import steps_of
from ..core.standard_gates import (
    COMMON_PERIOD,
    ECR,
    ISWAPDG,
    RXX,
    RY,
    RYY,
    RZ,
    RZX,
    RZZ,
    SX,
    SXDG,
    H,
    U,
    built_in_name,
    cnot,
    p,
    x,
)
from ..core.unitary import Subcircuit, Template, Unitary, is_barrier
from ..transform.lower import in_nam_gates, lowered
from .templates import Templates, definition_name, parameter_name, with_names

SpellAngle: TypeAlias = Callable[[Angle], str]

_INLINED_UP_TO = 64  # gates of a unitary that has no name
_MOST_PIS = 2**20  # an angle of more multiples of pi is not written as it is, since other readers round it to a double
_WIDEST_POW = 8  # wires
_MOST_SQUARED = 100_000  # repetitions, beyond which a reader gains more from seeing the power
_LONGEST_POWER_SUFFIX = 20  # characters
_ANGLE_NAMES = ("alpha", "beta", "gamma")
_IN_BOTH_HEADERS = "h x y z s sdg t tdg rx ry rz cy cz ch crz ccx"
_HEADER_GATES = {  # version 2 keeps to the first `qelib1.inc`, which every reader has
    2: {name: name for name in _IN_BOTH_HEADERS.split()} | {"cnot": "cx", "i": "id", "p": "u1", "cp": "cu1", "u": "u3"},
    3: {name: name for name in f"{_IN_BOTH_HEADERS} p cp sx crx cry swap cswap".split()} | {"cnot": "cx", "i": "id"},
}
_OLD_NAMES = {"P": "u1", "CP": "cu1", "U": "u3"}
_LETTERS = ("Lu", "Ll", "Lt", "Lm", "Lo", "Nl")  # the Unicode categories that version 3 allows in a name
_KEYWORDS_AND_GATES = """
    OPENQASM include gate opaque qreg creg measure reset barrier if else for while in def let const input output
    qubit bit bool int uint float angle complex duration stretch array readonly mutable void box delay durationof
    break continue return end switch case default extern cal defcal defcalgrammar pragma nop ctrl negctrl inv pow gphase
    pi π tau τ euler ℇ true false im sin cos tan exp ln log sqrt arcsin arccos arctan asin acos atan floor ceiling mod
    popcount rotl rotr real imag sizeof U CX u0 u1 u2 u3 u p cp cu cu1 cu3 cx id phase cphase sx sxdg swap cswap crx cry
    csx cs csdg rxx ryy rzz rccx rc3x c3x c4x c3sqrtx
"""
_RESERVED = {*_KEYWORDS_AND_GATES.split(), *_IN_BOTH_HEADERS.split()}


def _real(value: float) -> str:
    """A float with a decimal point, which version 2 requires even before an exponent."""
    return re.sub(r"^(\d+)e", r"\1.0e", repr(value))


NO_NOISE = Fault(
    "unsupported",
    "OpenQASM has no noise, so it cannot hold the channel `{name}`",
    "write this program as YAML, JSON or Qiskit, or keep its noise in a model for `--noise`",
)
NOTATION = Notation(real=_real)


class GateWriter:
    """The writer of one file's gates. It also gives out the file's global names, so that none clashes with a gate's.

    `definitions` has the lines that must come before the statements that it has written. `drops_phase` says whether
    it has left out a global phase, which version 2 cannot hold. `old_names` are those that a device asks for.
    """

    def __init__(self, version: int, old_names: frozenset[str]) -> None:
        self.definitions: list[str] = []
        self.drops_phase = False
        self._version = version
        self._old_names = old_names
        self._header_gates = _HEADER_GATES[version]
        self._globals: set[str] = set()
        self._locals: set[str] = set()
        self._names = Names(lambda name: name in _RESERVED or name in self._locals, ascii_only=version == 2)
        self._defined: dict[Hashable, str] = {}
        self._templates = Templates()
        self._circuits: dict[Gate, Unitary] = {}  # of the gates that are not built in

    def global_name(self, key: Hashable, preferred: str) -> str:
        """The name that `key` has throughout the file: the preferred one, or one like it that is legal and free."""
        name = self._names(key, self._legal(preferred))
        self._globals.add(name)
        return name

    def _legal(self, name: str) -> str:
        """A name changed to suit this version.

        A name of version 3 has any letters, but no digits beyond 0 to 9. One of version 2 starts with a to z.
        """
        if self._version == 3:
            return "".join(char if char.isascii() or unicodedata.category(char) in _LETTERS else "_" for char in name)
        if re.match("[a-z]", name):
            return name
        return name.lower() if re.match("[A-Z]", name) else f"v{name}"

    def lines(
        self, parts: Iterable[Gate | Subcircuit], wires: Sequence[str], spell: SpellAngle, on_device: bool = False
    ) -> Iterator[str]:
        """The statements that apply some gates and subcircuits, given the names of the wires.

        A device knows its gates by name. So `on_device`, each gate that may be native has its usual name, with a
        definition if need be. It is never written with a modifier, nor by an old name that the device does not ask for.
        """
        for part in expanded(parts, _is_inlined, fold_powers=True):
            assert isinstance(part, Gate | Subcircuit)
            operands = ", ".join([wires[wire] for wire in part.wires])
            if isinstance(part, Gate) and not part.base.is_built_in:
                yield from self.lines(self._synthesised(part), wires, spell)
            elif isinstance(part, Gate):
                yield from self._gate_lines(part, operands, spell, on_device)
            elif is_barrier(part):
                yield f"barrier {operands};"
            else:
                yield f"{self._call(part, spell)} {operands};"

    def _synthesised(self, gate: Gate) -> Sequence[Gate | Subcircuit]:
        """A gate that is not built in, in those that are. A matrix or a state becomes one definition for all its uses.

        The definition holds the controls too, as synthesis has a cheaper way than to control each of its gates.
        """
        if gate.angles or not gate.targets:
            return gate.decomposed()
        generic = gate.moved(_from_zero(gate.wires))
        if generic not in self._circuits:
            name = _conventional_name(gate) + ("_dg" if gate.base.is_inverse else "")
            self._circuits[generic] = Unitary(len(gate.wires), generic.decomposed()).named(name)
        return [Subcircuit(self._circuits[generic], gate.wires)]

    def _gate_lines(self, gate: Gate, operands: str, spell: SpellAngle, on_device: bool) -> Iterator[str]:
        if not all(-_MOST_PIS <= angle.pis <= _MOST_PIS for angle in gate.angles):
            gate = gate._replace(angles=tuple(angle.reduced(COMMON_PERIOD) for angle in gate.angles))
        if gate.wires:
            yield f"{self._gate_name(gate, on_device)}{_arguments(gate.angles, spell)} {operands};"
        elif self._version == 3:
            yield f"gphase({spell(gate.angles[0])});"
        elif not gate.angles[0].is_multiple_of(2):
            self.drops_phase = True

    def _gate_name(self, gate: Gate, on_device: bool) -> str:
        """The gate's name in the header; or else modifiers on its base gate, or the name of a new definition."""
        if (old_name := _OLD_NAMES.get(gate.name or "")) and old_name in self._old_names:
            return old_name
        name = self._header_gates.get((gate.name or "").lower())
        if on_device and _may_be_native(gate) and name in (None, *_OLD_NAMES.values()):
            return self._define_gate(gate)
        if name:
            return name
        if self._version == 3:
            return _control_modifiers(gate.controls, gate.negated) + self._base_name(gate)
        return self._define_gate(gate)

    def _base_name(self, gate: Gate) -> str:
        if gate.base in (SXDG, ISWAPDG):
            return "inv @ " + self._base_name(gate.adjoint())
        if name := self._header_gates.get(gate.base.name.lower()):
            return name
        return self._define_gate(Gate(gate.base, gate.targets, gate.angles))

    def _define_gate(self, gate: Gate) -> str:
        """Define a built-in gate that the header lacks, unless that is done, and give its name."""
        symbols = tuple(map(Free, _ANGLE_NAMES[: len(gate.angles)]))
        generic = gate.moved(_from_zero(gate.wires))._replace(angles=tuple(map(Angle.unknown, symbols)))
        if generic not in self._defined:
            name = _conventional_name(gate)
            # A reader that knows the gate accepts a definition under its usual name. But Qiskit's `cu` has four angles.
            is_usual = name in _RESERVED and name != "cu" and name not in self._defined.values()
            if not is_usual:
                name = self.global_name(generic, name)
            body = Unitary(len(gate.wires), _definition_of(generic))
            self._add_definition(generic, name, Template(body, symbols, ()))
        return self._defined[generic]

    def _call(self, subcircuit: Subcircuit, spell: SpellAngle) -> str:
        """A subcircuit's statement, up to its operands."""
        template = self._templates.of(subcircuit.body)
        modifiers = ""
        if self._version == 3:
            modifiers = _control_modifiers(subcircuit.controls, subcircuit.negated)
            if subcircuit.inverted:
                modifiers += "inv @ "
            times = subcircuit.times
            if _takes_pow(subcircuit, template):
                modifiers += f"pow({times}) @ "
                times = 1
            subcircuit = Subcircuit(subcircuit.body, subcircuit.targets)._replace(times=times)
        return modifiers + self._define_subcircuit(subcircuit, template) + _arguments(template.arguments, spell)

    def _define_subcircuit(self, subcircuit: Subcircuit, template: Template) -> str:
        """Define a subcircuit with its controls, inverse and power, unless that is done, and give its name."""
        generic = subcircuit.moved(_from_zero(subcircuit.wires))._replace(body=template.body, undone=False)
        if generic not in self._defined:
            parts = _by_squaring(generic) if subcircuit.times > 1 else opened(generic)
            body = Unitary(len(subcircuit.wires), parts)
            name = self.global_name(generic, _subcircuit_name(generic))
            self._add_definition(generic, name, template._replace(body=body))
        return self._defined[generic]

    def _add_definition(self, key: Hashable, name: str, template: Template) -> None:
        local_name = Names(lambda name: name in _RESERVED or name in self._globals, ascii_only=self._version == 2)
        parameters = self._parameter_names(template.parameters, local_name)
        wires = [local_name(wire, f"q{wire}") for wire in range(template.body.arity)]
        self._locals.update(parameters.values(), wires)

        def spell(angle: Angle) -> str:
            return NOTATION.value(with_names(angle, parameters))

        body = [f"  {line}" for line in self.lines(steps_of(template.body), wires, spell)]
        signature = f"{name}({', '.join(parameters.values())})" if parameters else name
        self.definitions += [f"gate {signature} {', '.join(wires)} {{", *body, "}"]
        self._defined[key] = name

    def _parameter_names(self, symbols: Sequence[Hashable], local_name: Names) -> dict[Hashable, str]:
        """The name of each parameter of a gate.

        In version 3 the names are kept in alphabetical order, in which Qiskit's reader binds the arguments.
        """
        names = {symbol: local_name(symbol, self._legal(parameter_name(symbol))) for symbol in symbols}
        if self._version == 2 or list(names.values()) == sorted(names.values()):
            return names
        digits = len(str(len(names)))
        return {
            symbol: local_name(("numbered", symbol), f"p{position:0{digits}}_{name}")
            for position, (symbol, name) in enumerate(names.items())
        }


def _may_be_native(gate: Gate) -> bool:
    return len(gate.wires) <= 2 and not gate.negated and built_in_name(gate.base, len(gate.controls)) is not None


def _definition_of(gate: Gate) -> list[Gate]:
    """A gate that the header lacks, in simpler ones. The usual gates leave no phase, which version 2 would lose."""
    wires, angles = gate.targets, gate.angles
    if not gate.controls and gate.base is U:
        theta, phi, lam = angles
        return [p(wires[0], lam), Gate(RY, wires, (theta,)), p(wires[0], phi)]
    if not gate.controls and gate.base in (RXX, RYY, RZZ, RZX):
        axes = zip(gate.base.axes, wires, strict=True)
        to_z_basis = [Gate(H if axis == "X" else SX, (wire,)) for axis, wire in axes if axis != "Z"]
        return conjugated([*to_z_basis, cnot(*wires)], [Gate(RZ, wires[1:], angles)])
    if not gate.controls and gate.base is ECR:
        return gate.decomposed()
    if gate.negated:
        return conjugated([x(wire) for wire in gate.negated], [gate._replace(negated=())])
    return lowered([gate], in_nam_gates)


def _from_zero(wires: Sequence[int]) -> dict[int, int]:
    return {wire: index for index, wire in enumerate(wires)}


def _takes_pow(subcircuit: Subcircuit, template: Template) -> bool:
    """Whether a repetition is written with `pow`, and not as gates that square the body.

    Qiskit reads `pow` by raising a matrix, which a gate with parameters lacks and a wide one has no room for.
    """
    has_matrix = not template.parameters and len(subcircuit.targets) <= _WIDEST_POW
    return subcircuit.times > (1 if has_matrix else _MOST_SQUARED)


def _by_squaring(power: Subcircuit) -> list[Subcircuit]:
    """A power as two of its halves, so that it takes only as many definitions as it has binary digits."""
    half = power._replace(times=power.times // 2)
    return [half, half, power._replace(times=1)] if power.times % 2 else [half, half]


def _conventional_name(gate: Gate) -> str:
    """A name such as `crx`, `c3x`, or `cz_open` where a control is negated."""
    count = len(gate.controls)
    prefix = "c" * count if count < 3 else f"c{count}"
    suffix = "_open" if gate.negated else ""
    return prefix + gate.base.name.lower() + suffix


def _subcircuit_name(subcircuit: Subcircuit) -> str:
    """A name such as `c_qft_3_dg`."""
    name = definition_name(subcircuit.body)
    if subcircuit.controls:
        name = "c" * min(len(subcircuit.controls), 3) + "_" + name
    if subcircuit.inverted:
        name += "_dg"
    if subcircuit.times > 1:
        name += f"_times{subcircuit.times}"[:_LONGEST_POWER_SUFFIX]
    return name


def _is_inlined(subcircuit: Subcircuit) -> bool:
    if not subcircuit.targets:  # a definition needs a qubit
        return True
    return not subcircuit.body.name and subcircuit.times == 1 and subcircuit.body.size <= _INLINED_UP_TO


def _control_modifiers(controls: Sequence[int], negated: Sequence[int]) -> str:
    text = ""
    for word, run in groupby("negctrl" if wire in negated else "ctrl" for wire in controls):
        count = len(list(run))
        text += f"{word}({count}) @ " if count > 1 else f"{word} @ "
    return text


def _arguments(angles: Sequence[Angle], spell: SpellAngle) -> str:
    return f"({', '.join(map(spell, angles))})" if angles else ""
