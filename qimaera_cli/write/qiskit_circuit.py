"""A circuit or a program as a Qiskit `QuantumCircuit`, in memory."""

import operator
from collections.abc import Hashable, Iterable, Sequence
from typing import Any, assert_never

from ..core.angle import Angle, Free
from ..core.diagnostic import Fault
from ..core.extras import requiring
from ..core.limits import room_for_recursion
from ..core.nonlinear import Nonlinear
from ..core.program import Program, free_symbols
from ..core.unitary import Unitary
from .aer_errors import QuantumError
from .nonlinear_angles import ARC_FUNCTIONS, QISKIT
from .qiskit_instructions import (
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

_OPERATORS = {"*": operator.mul, "/": operator.truediv, "**": operator.pow}

_NOT_A_BODY = Fault("type-mismatch", "expected a `Unitary` or a `Program`, found `{found}`", "`load` reads one")


def to_qiskit(body: Unitary | Program) -> Any:
    """A circuit or a program as a Qiskit `QuantumCircuit`: the one that the script of `--to qiskit` builds.

    Wire k is qubit k, and bit k of the outcome is clbit k, in the register `outcome`. The global phase is kept, and
    free parameters become Qiskit's. Any other bit that a program needs comes later, in the register `scratch`.
    A channel becomes one of Aer's quantum errors.

    >>> import qimaera_cli as qim
    >>> dict(qim.to_qiskit(qim.controlled(qim.gate("H"))).count_ops())
    {'ch': 1}
    """
    if not isinstance(body, Unitary | Program):
        raise _NOT_A_BODY(found=type(body).__name__)
    with requiring("qiskit", "`to_qiskit`"):
        import qiskit.circuit.classical
        import qiskit.circuit.library
    with room_for_recursion():
        program = qiskit_program(body)
        builder = _Builder(qiskit.circuit, program, free_symbols(body))
        builder.append_all(program.instructions)
    return builder.circuit


class _Builder:
    """A new circuit, to which instructions are appended. `qiskit` is the module `qiskit.circuit`."""

    def __init__(self, qiskit: Any, program: QiskitProgram, symbols: Sequence[Free]) -> None:
        self.qiskit = qiskit
        self.registers = {name: qiskit.ClassicalRegister(size, name) for name, size in program.registers.items()}
        self.circuit = qiskit.QuantumCircuit(qiskit.QuantumRegister(program.qubits, "q"), *self.registers.values())
        self.parameters = self.parameters_for(symbols)

    def parameters_for(self, symbols: Sequence[Free]) -> dict[Hashable, Any]:
        """The elements of a list of parameters share one `ParameterVector`."""
        sizes: dict[str, int] = {}
        for name, element in symbols:
            if element is not None:
                sizes[name] = max(sizes.get(name, 0), element + 1)
        vectors = {name: self.qiskit.ParameterVector(name, size) for name, size in sizes.items()}
        return {
            Free(name, element): self.qiskit.Parameter(name) if element is None else vectors[name][element]
            for name, element in symbols
        }

    def append_all(self, instructions: Iterable[Instruction]) -> None:
        for instruction in instructions:
            self.append(instruction)

    def append(self, instruction: Instruction) -> None:
        match instruction:
            case MethodCall(method, arguments):
                getattr(self.circuit, method)(*map(self.value, arguments))
            case ControlledGate(class_name, angles, control_state, qubits):
                base = getattr(self.qiskit.library, class_name)(*map(self.angle, angles))
                self.circuit.append(base.control(len(control_state), ctrl_state=control_state, annotated=False), qubits)
            case UnitaryGate(base, control_state, qubits):
                gate = self.qiskit.library.UnitaryGate(base.matrix(), check_input=False)
                if control_state:  # annotated, or Qiskit would synthesise it at once
                    gate = gate.control(len(control_state), ctrl_state=control_state, annotated=True)
                self.circuit.append(gate, qubits)
            case QuantumError(function, values, qubits):
                with requiring("qiskit-aer", "`to_qiskit` of a program with noise"):
                    from qiskit_aer import noise
                self.circuit.append(getattr(noise, function)(*values), qubits)
            case GlobalPhase(angle):
                self.circuit.global_phase += self.angle(angle)
            case IfElse(condition, then, otherwise):
                with self.circuit.if_test(self.value(condition)) as else_block:
                    self.append_all(then)
                if otherwise:
                    with else_block:
                        self.append_all(otherwise)
            case WhileLoop(condition, body):
                with self.circuit.while_loop(self.value(condition)):
                    self.append_all(body)
            case _:
                assert_never(instruction)

    def value(self, argument: Argument) -> Any:
        match argument:
            case int() | list():
                return argument
            case Angle():
                return self.angle(argument)
            case Clbit(register, position):
                return self.registers[register][position]
            case ClbitIs(clbit, value):
                return self.value(clbit), value
            case Logic(function, operands):
                return getattr(self.qiskit.classical.expr, function)(*map(self.value, operands))
            case _:
                assert_never(argument)

    def angle(self, angle: Angle) -> Any:
        return self.linear_form(QISKIT.lowered(angle))

    def unknown(self, symbol: Hashable) -> Any:
        if not isinstance(symbol, Nonlinear):
            return self.parameters[symbol]
        args = [self.linear_form(arg) if isinstance(arg, Angle) else arg for arg in symbol.args]
        if symbol.op in _OPERATORS:
            return _OPERATORS[symbol.op](*args)
        return getattr(args[0], ARC_FUNCTIONS.get(symbol.op, symbol.op))()

    def linear_form(self, angle: Angle) -> Any:
        total = float(Angle(angle.pis, angle.radians))
        for symbol, weight in angle.terms:
            parameter = self.unknown(symbol)
            term = parameter if weight == 1 else float(weight) * parameter
            total = term if total == 0 else total + term
        return total
