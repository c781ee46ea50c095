"""The OpenQASM 3 writer.

Subroutines are inlined, and classical arithmetic is lowered by `classical`. Each condition is written in its simplest
form, such as a test of one bit or of one whole register, since many readers know only those.
"""

from collections import ChainMap
from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, assert_never

from ..core.angle import Angle
from ..core.diagnostic import QimError
from ..core.expression import Const, Expr, Op, Place, as_place, children, unknowns
from ..core.gates import Gate
from ..core.notation import spelled
from ..core.program import Assign, If, Invoke, Measure, New, Noise, Program, Relabel, Step, While, nested, wires_of
from ..core.standard_gates import phase
from ..core.syntax import NOT_IN_OUTCOME
from ..core.unitary import Subcircuit, Unitary, is_physical
from ..frontend.elaborate.entry import FreeParameter
from ..transform.device import for_device
from ..transform.scalars import required_bits
from ..transform.truth_tables import TruthTables
from .classical.fixed_width import in_fixed_width
from .nonlinear_angles import OPENQASM_3
from .qasm3_expressions import DOUBLE, ExpressionWriter, Kind, Typed, with_qasm_functions
from .qasm_gates import NO_NOISE, NOTATION, GateWriter
from .registers import Register, registers_of
from .templates import with_names

FORMAT = "OpenQASM 3"
_MOST_NESTED_TESTS = 4  # Qiskit's reader has no `&&`, so a few tests become one `if` inside another


def qasm3_text(body: Unitary | Program, free: Sequence[FreeParameter], old_names: frozenset[str]) -> str:
    """A circuit or a program as OpenQASM 3. `old_names` are those of the device that it was compiled for."""
    if "u3" in old_names and isinstance(body, Unitary):
        body = _with_phase_of_u3(body)
    return _Writer(body, free, old_names).text()


def _with_phase_of_u3(circuit: Unitary) -> Unitary:
    """A compiled circuit, with the global phase that is lost when each `U` is written as this version's `u3`."""
    total, parts = Angle(), []
    for part in circuit.parts:
        if isinstance(part, Gate) and not part.wires:
            total += part.angles[0]
            continue
        if isinstance(part, Gate) and part.name == "U":
            _, phi, lam = part.angles
            total += (phi + lam) / 2
        parts.append(part)
    return Unitary(circuit.arity, [*parts, phase(total.reduced())]).with_wire_names(circuit.wire_names)


class _BitRegister(NamedTuple):
    name: str
    elements: list[str]


class _Writer:
    """The writer of one file. Qubits and the outcome are declared first, and other variables when they are met."""

    def __init__(self, body: Unitary | Program, free: Sequence[FreeParameter], old_names: frozenset[str]) -> None:
        procedure = for_device(body, FORMAT)
        self.numbers = TruthTables(FORMAT, procedure.steps)
        self.lowered = in_fixed_width(procedure, self.holds_bit)
        self.procedure = self.lowered.procedure
        self.gates = GateWriter(version=3, old_names=old_names)
        self.on_device = any(map(is_physical, body.wire_names))
        self.expressions = ExpressionWriter(self.variable, self.angle, self.lowered)
        self.declarations: list[str] = []
        self.variable_names: dict[Place, str] = {}
        self.bit_registers: dict[frozenset[str], _BitRegister] = {}  # by their elements

        symbols = [symbol for parameter in free for symbol in parameter.symbols]
        self.inputs: dict[Hashable, str] = {symbol: self.gates.global_name(symbol, str(symbol)) for symbol in symbols}
        self.wires = [name for register in registers_of(self.procedure.wires) for name in self.declare_qubits(register)]
        self.outcome = self.declare_outcome(body.bits if isinstance(body, Program) else ())

    def holds_bit(self, place: Place) -> bool:
        return place.var.type.kind != "real" and self.numbers.holds_bits(place.var)

    def declare_qubits(self, register: Register) -> list[str]:
        if is_physical(register.name):  # which needs no declaration
            return [register.name]
        return self.declare("qubit", register)

    def declare_outcome(self, bits: Sequence[str]) -> list[str]:
        """Declare the outcome's bits. A variable that is returned as it is lives in its bit of the outcome."""
        names = [name for register in registers_of(bits) for name in self.declare("bit", register)]
        for name, result in zip(names, self.procedure.results, strict=True):
            if (place := as_place(result)) and self.holds_bit(place):
                self.variable_names.setdefault(place, name)
        return names

    def declare(self, type: str, register: Register, comment: str = "") -> list[str]:
        """Declare a register, and give the names of its elements."""
        name = self.gates.global_name((type, register), register.name)
        if self.on_device and type == "bit" and register.size is None:
            register = register._replace(size=1)  # Qiskit's samplers return only registers
        size = "" if register.size is None else f"[{register.size}]"
        initialiser = "" if type in ("qubit", "bit") else " = 0"
        self.declarations.append(f"{type}{size} {name}{initialiser};{comment}")
        elements = register.elements(name)
        if type == "bit" and register.size:
            self.bit_registers[frozenset(elements)] = _BitRegister(name, elements)
        return elements

    def text(self) -> str:
        lines = list(self.steps(self.procedure.steps))
        if last := self.idle_last_physical_qubit():
            lines.insert(0, f"barrier {last};")  # a reader counts physical qubits up to the last that is named
        lines += self.outcome_assignments()
        inputs = [f"input {DOUBLE} {name};" for name in self.inputs.values()]
        header = ["OPENQASM 3.0;", 'include "stdgates.inc";']
        return "\n".join([*header, *inputs, *self.gates.definitions, *self.declarations, *lines, ""])

    def outcome_assignments(self) -> Iterator[str]:
        """The statements that set those bits of the outcome that do not hold their results already."""
        for name, result in zip(self.outcome, self.procedure.results, strict=True):
            if result != Const(False) and (value := self.expressions.bit(result)) != name:
                yield f"{name} = {value};"

    def idle_last_physical_qubit(self) -> str | None:
        physical = [wire for wire, name in enumerate(self.wires) if is_physical(name)]
        if not physical or any(physical[-1] in wires_of(step) for step in nested(self.procedure.steps)):
            return None
        return self.wires[physical[-1]]

    def variable(self, place: Place) -> Typed:
        kind = self.kind_of(place)
        if place not in self.variable_names:
            self.declare_variable(place, kind)
        return Typed(self.variable_names[place], kind)

    def kind_of(self, place: Place) -> Kind:
        if self.holds_bit(place):
            return "bit"
        return "real" if place in self.lowered.doubles else "int"

    def declare_variable(self, place: Place, kind: Kind) -> None:
        """Declare the variable of a place.

        An array of bits is declared whole, unless a part of it is in the outcome. Anything else is one scalar.
        """
        cells = Place(place.var).cells()
        size = place.var.type.size
        if kind != "bit" or any(cell in self.variable_names for cell in cells):
            cells, size = [place], None
        unique_position = -1 - len(self.variable_names)  # which tells apart two variables with one name
        type = {"bit": "bit", "int": self.expressions.integer_type, "real": DOUBLE}[kind]
        comment = f" {NOT_IN_OUTCOME}" if kind == "bit" else ""
        names = self.declare(type, Register(place.var.name, size, unique_position), comment)
        self.variable_names.update(zip(cells, names, strict=True))

    def angle(self, angle: Angle) -> str:
        if not angle.terms:
            return NOTATION.value(angle)
        run_time: dict[Hashable, str] = {expr: self.expressions.real(expr) for expr in unknowns(angle)}
        names = ChainMap(self.inputs, run_time)
        return NOTATION.text(with_qasm_functions(spelled(with_names(OPENQASM_3.lowered(angle), names))))

    def steps(self, steps: Sequence[Step]) -> Iterator[str]:
        for step in steps:
            try:
                yield from self.step(step)
            except QimError as error:
                raise error.at(getattr(step, "span", None)) from None

    def step(self, step: Step) -> Iterator[str]:
        match step:
            case Gate() | Subcircuit():
                yield from self.gates.lines([step], self.wires, self.angle, self.on_device)
            case Measure(wires, _, "reset"):
                yield from (f"reset {self.wires[wire]};" for wire in wires)
            case Measure(wires, into):
                for wire, place in zip(wires, into, strict=True):
                    yield f"{self.variable(place).text} = measure {self.wires[wire]};"
            case Assign(place, value):
                name, kind = self.variable(place)
                text = self.expressions.bit(value) if kind == "bit" else self.expressions.number(value)
                yield f"{name} = {text};"
            case If():
                yield from self.branch(step)
            case While(condition, body):
                yield from _block(f"while ({' && '.join(self.tests(condition))})", list(self.steps(body)))
            case Noise():
                raise NO_NOISE(name=step.channel.name)
            case New() | Relabel() | Invoke():
                raise AssertionError("`for_device` leaves no such step")
            case _:
                assert_never(step)

    def branch(self, step: If) -> list[str]:
        tests = self.tests(step.condition)
        lines = list(self.steps(step.then))
        if step.otherwise or len(tests) > _MOST_NESTED_TESTS:
            tests = [" && ".join(tests)]
        for test in reversed(tests):
            lines = _block(f"if ({test})", lines)
        if step.otherwise:
            lines[-1:] = _block("} else", list(self.steps(step.otherwise)))
        return lines

    def tests(self, condition: Expr) -> list[str]:
        """The condition, as tests that must all hold."""
        if wanted := self.required_values(condition):
            if test := self.register_test(wanted, "=="):
                return [test]
            return [name if value else f"!{name}" for name, value in wanted.items()]
        is_negated = isinstance(condition, Op) and condition.op == "not"
        if is_negated and (test := self.register_test(self.required_values(children(condition)[0]), "!=")):
            return [test]
        return [self.expressions.bit(condition)]

    def required_values(self, condition: Expr) -> dict[str, bool]:
        """The value that each bit must have, by its name. Empty unless that is all that the condition asks."""
        bits = required_bits(condition) or {}
        if not all(map(self.holds_bit, bits)):
            return {}
        return {self.variable(place).text: value for place, value in bits.items()}

    def register_test(self, wanted: Mapping[str, bool], operator: str) -> str | None:
        """A comparison with a number, if the bits are one whole register."""
        if frozenset(wanted) not in self.bit_registers:
            return None
        name, elements = self.bit_registers[frozenset(wanted)]
        value = sum(wanted[element] << index for index, element in enumerate(elements))
        return f"{name} {operator} {value}"


def _block(heading: str, lines: Sequence[str]) -> list[str]:
    return [f"{heading} {{", *(f"  {line}" for line in lines), "}"]
