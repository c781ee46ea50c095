"""A Python script that builds a circuit or a program in Qiskit. Wire k is Qiskit's qubit k."""

import keyword
import re
from collections.abc import Hashable, Iterator, Sequence
from typing import assert_never

from ..core.angle import Angle
from ..core.expression import Expr, Name, Op
from ..core.gates import GateDefinition
from ..core.names import Names
from ..core.notation import ATOM, BINDING, EXACT, spelled
from ..core.program import Program
from ..core.unitary import Unitary
from ..frontend.elaborate.entry import FreeParameter
from .aer_errors import QuantumError
from .data_calls import list_text
from .nonlinear_angles import ARC_FUNCTIONS, QISKIT
from .qiskit_instructions import (
    OUTCOME,
    SCRATCH,
    Argument,
    Clbit,
    ClbitIs,
    ControlledGate,
    GlobalPhase,
    IfElse,
    Instruction,
    Logic,
    MethodCall,
    QiskitProgram,
    UnitaryGate,
    WhileLoop,
    qiskit_program,
)
from .templates import with_names

_HEADER = '''"""Written by qim. Wire k is qubit k. Qiskit prints bit 0 on the right, and qim on the left."""'''
_FOOTER = ("", 'if __name__ == "__main__":', "    print(circuit.draw())", "")
_INDENT = "    "
_FROM_QISKIT = ("ClassicalRegister", "QuantumCircuit", "QuantumRegister")
_FROM_QISKIT_CIRCUIT = ("Parameter", "ParameterVector")
_SCRIPT_NAMES = {
    "circuit",
    OUTCOME,
    SCRATCH,
    "expr",
    "library",
    "noise",
    "pi",
    "print",
    *_FROM_QISKIT,
    *_FROM_QISKIT_CIRCUIT,
}
_LARGEST_DENOMINATOR = 2**53  # Python may fail to divide a float by a larger integer


def qiskit_script(body: Unitary | Program, free: Sequence[FreeParameter]) -> str:
    program = qiskit_program(body)
    script = _Script(free)
    statements = script.lines(program.instructions, depth=0)
    code = [*script.parameter_declarations(), *script.matrix_declarations(), *_declarations(program), *statements]
    return "\n".join([_HEADER, "", *_imports("\n".join(code)), "", *code, *_FOOTER])


def _imports(code: str) -> list[str]:
    """The lines that import what the code uses."""
    from_qiskit = [name for name in _FROM_QISKIT if f"{name}(" in code]
    from_circuit = [name for name in _FROM_QISKIT_CIRCUIT if f"{name}(" in code]
    if "library." in code:
        from_circuit.append("library")
    lines = ["from math import pi", ""] if "pi" in code else []
    lines.append(f"from qiskit import {', '.join(from_qiskit)}")
    if from_circuit:
        lines.append(f"from qiskit.circuit import {', '.join(from_circuit)}")
    if "expr." in code:
        lines.append("from qiskit.circuit.classical import expr")
    if "noise." in code:
        lines.append("from qiskit_aer import noise")
    return lines


def _declarations(program: QiskitProgram) -> list[str]:
    if not program.registers:
        return [f"circuit = QuantumCircuit({program.qubits})"]
    lines = [f'{name} = ClassicalRegister({size}, "{name}")' for name, size in program.registers.items()]
    return [*lines, f'circuit = QuantumCircuit(QuantumRegister({program.qubits}, "q"), {", ".join(program.registers)})']


class _Script:
    """The lines of Python for some instructions, with a variable for each free parameter and each matrix."""

    def __init__(self, free: Sequence[FreeParameter]) -> None:
        self.free = free
        self.names = Names(lambda name: keyword.iskeyword(name) or name in _SCRIPT_NAMES, ascii_only=True)
        self.matrices: dict[GateDefinition, str] = {}  # the variable of each that has been used
        self.variables: dict[str, str] = {}
        self.symbols: dict[Hashable, str] = {}
        for parameter in free:
            # A name that starts with `_` may be Python's, or that of an `else` block.
            variable = self.names(parameter, re.sub("^(?![A-Za-z])", "v", parameter.name))
            self.variables[parameter.name] = variable
            self.symbols |= {symbol: str(symbol._replace(name=variable)) for symbol in parameter.symbols}

    def parameter_declarations(self) -> Iterator[str]:
        for name, size, _ in self.free:
            constructor = f"Parameter({name!a})" if size is None else f"ParameterVector({name!a}, {size})"
            yield f"{self.variables[name]} = {constructor}"

    def matrix_declarations(self) -> Iterator[str]:
        for base, variable in self.matrices.items():
            yield f"{variable} = library.UnitaryGate(["
            yield from (f"{_INDENT}{list_text(row)}," for row in base.matrix())
            yield "])"

    def lines(self, instructions: Sequence[Instruction], depth: int) -> list[str]:
        return [line for instruction in instructions for line in self.statement(instruction, depth)]

    def block(self, heading: str, body: Sequence[Instruction], depth: int) -> list[str]:
        lines = self.lines(body, depth + 1) or [_INDENT * (depth + 1) + "pass"]
        return [f"{_INDENT * depth}with {heading}:", *lines]

    def statement(self, instruction: Instruction, depth: int) -> list[str]:
        indent = _INDENT * depth
        match instruction:
            case MethodCall(method, arguments):
                return [f"{indent}circuit.{method}({self.listed(arguments)})"]
            case ControlledGate(class_name, angles, control_state, qubits):
                base = f"library.{class_name}({self.listed(angles)})"
                control = f'control({len(control_state)}, ctrl_state="{control_state}", annotated=False)'
                return [f"{indent}circuit.append({base}.{control}, {list(qubits)})"]
            case UnitaryGate(definition, control_state, qubits):
                gate = self.matrices[definition] = self.names(definition, "matrix")
                if control_state:  # annotated, or Qiskit would synthesise it at once
                    gate += f'.control({len(control_state)}, ctrl_state="{control_state}", annotated=True)'
                return [f"{indent}circuit.append({gate}, {list(qubits)})"]
            case QuantumError(function, values, qubits):
                return [f"{indent}circuit.append(noise.{function}({', '.join(map(repr, values))}), {list(qubits)})"]
            case GlobalPhase(angle):
                return [f"{indent}circuit.global_phase += {self.angle(angle)}"]
            case IfElse(condition, then, otherwise):
                test = f"circuit.if_test({self.text(condition)})"
                if not otherwise:
                    return self.block(test, then, depth)
                else_name = f"_else{depth}"
                return self.block(f"{test} as {else_name}", then, depth) + self.block(else_name, otherwise, depth)
            case WhileLoop(condition, body):
                return self.block(f"circuit.while_loop({self.text(condition)})", body, depth)
            case _:
                assert_never(instruction)

    def listed(self, arguments: Sequence[Argument]) -> str:
        return ", ".join(map(self.text, arguments))

    def text(self, argument: Argument) -> str:
        match argument:
            case int() | list():
                return str(argument)
            case Angle():
                return self.angle(argument)
            case Clbit(register, position):
                return f"{register}[{position}]"
            case ClbitIs(clbit, value):
                return f"({self.text(clbit)}, {value})"
            case Logic(function, operands):
                return f"expr.{function}({self.listed(operands)})"
            case _:
                assert_never(argument)

    def angle(self, angle: Angle) -> str:
        if angle.pis.denominator > _LARGEST_DENOMINATOR:
            angle = Angle(0, float(Angle(angle.pis, angle.radians)), angle.terms)
        return EXACT.text(_with_methods(spelled(with_names(QISKIT.lowered(angle), self.symbols))))


def _with_methods(angle: Expr) -> Expr:
    """An angle with each function as a method of Qiskit's `ParameterExpression`, as in `(a*b).sin()`."""
    if not isinstance(angle, Op):
        return angle
    args = tuple(map(_with_methods, angle.args))
    if angle.op in BINDING:
        return Op(angle.op, args)
    return Name(f"{EXACT.text(args[0], ATOM)}.{ARC_FUNCTIONS.get(angle.op, angle.op)}()")
