"""Qiskit's classical expressions as run-time expressions."""

from collections.abc import Mapping
from typing import Any

from qiskit.circuit import Clbit
from qiskit.circuit.classical import expr, types

from ...core.diagnostic import Fault
from ...core.expression import BIT, INT, REAL, Const, Expr, Op, Type

UNSUPPORTED = Fault("unsupported", "qim cannot hold {what}", "{remedy}")

_BOOL_OPERATORS = {"BIT_AND": "and", "BIT_OR": "or", "BIT_XOR": "!=", "LOGIC_AND": "and", "LOGIC_OR": "or"}
_BITWISE_OPERATORS = {"BIT_AND": "bit_and", "BIT_OR": "bit_or", "BIT_XOR": "bit_xor"}
_COMPARISONS = {
    "EQUAL": "==",
    "NOT_EQUAL": "!=",
    "LESS": "<",
    "LESS_EQUAL": "<=",
    "GREATER": ">",
    "GREATER_EQUAL": ">=",
}
_ARITHMETIC = {"ADD": "+", "SUB": "-", "MUL": "*", "DIV": "/"}


def type_of(qiskit_type: Any) -> Type:
    match qiskit_type:
        case types.Bool():
            return BIT
        case types.Uint():
            return INT
        case types.Float():
            return REAL
    raise UNSUPPORTED(what=f"a value of the type `{qiskit_type}`", remedy="compute with bits, integers and floats")


def expression_of(node: Any, values: Mapping[Any, Expr]) -> Expr:
    """A classical expression. `values` has what each `Clbit` and each `expr.Var` in it stands for."""
    value_type = type_of(node.type)
    match node:
        case expr.Value():
            return Const({BIT: bool, INT: int, REAL: float}[value_type](node.value))
        case expr.Var() if node.standalone:
            return values[node]
        case expr.Var() if isinstance(node.var, Clbit):
            return values[node.var]
        case expr.Var():
            return Op("int", (_bits_of(node.var, values),))
        case expr.Cast():
            return _cast(node, expression_of(node.operand, values))
        case expr.Index():
            return _indexed(node, values)
        case expr.Unary():
            return _unary(node, expression_of(node.operand, values))
        case expr.Binary():
            return _register_test(node, values) or _binary(node, values)
    raise _unknown(node)


def _unknown(node: Any) -> Exception:
    return UNSUPPORTED(what=f"the classical expression `{node}`", remedy="write it with other operators")


def _bits_of(register: Any, values: Mapping[Any, Expr]) -> Expr:
    """The bits of a register, with the most significant first, which is Qiskit's last."""
    return Op("list", tuple(values[clbit] for clbit in reversed(register)))


def is_register(node: Any) -> bool:
    return isinstance(node, expr.Var) and not node.standalone and not isinstance(node.var, Clbit)


def _register_test(node: Any, values: Mapping[Any, Expr]) -> Expr | None:
    """The test `register == constant`, made bit by bit, which formats with no arithmetic can write."""
    register, constant = node.left, node.right
    if node.op.name not in ("EQUAL", "NOT_EQUAL") or not (is_register(register) and isinstance(constant, expr.Value)):
        return None
    size = len(register.var)
    if constant.value >> size:
        return None
    clbits = Op("list", tuple(values[clbit] for clbit in register.var))
    wanted = tuple(bit_of(constant.value, position) for position in range(size))
    return Op(_COMPARISONS[node.op.name], (clbits, Const(wanted)))


def bit_of(number: int, position: int) -> bool:
    return bool((number >> position) & 1)


def _wrapped(value: Expr, qiskit_type: Any) -> Expr:
    """An unsigned integer wraps around at its width."""
    return Op("%", (value, Const(2**qiskit_type.width)))


def power_of_two(exponent: Expr) -> Expr:
    return Const(2**exponent.value) if isinstance(exponent, Const) else Op("**", (Const(2), exponent))


def _cast(node: Any, operand: Expr) -> Expr:
    source, target = type_of(node.operand.type), type_of(node.type)
    if target == BIT:
        return operand if source == BIT else Op("!=", (operand, Const(0)))
    if target == REAL:
        return Op("*", (operand, Const(1.0)))
    if source == INT and node.operand.type.width <= node.type.width:
        return operand
    return _wrapped(Op("int", (operand,)), node.type)


def _indexed(node: Any, values: Mapping[Any, Expr]) -> Expr:
    if is_register(node.target) and isinstance(node.index, expr.Value):
        return values[clbit_at(node.target.var, node.index.value)]
    return binary_digit(expression_of(node.target, values), expression_of(node.index, values))


def clbit_at(register: Any, index: int) -> Any:
    if index >= len(register):
        raise UNSUPPORTED(what=f"bit {index} of `{register.name}`", remedy=f"its size is {len(register)}")
    return register[index]


def binary_digit(number: Expr, position: Expr) -> Expr:
    """The bit of an integer that is worth 2 to the power of `position`."""
    shifted = Op("//", (number, power_of_two(position)))
    return Op("==", (Op("%", (shifted, Const(2))), Const(1)))


def _unary(node: Any, operand: Expr) -> Expr:
    value_type = type_of(node.type)
    if value_type == BIT:
        return Op("not", (operand,))
    if node.op.name == "BIT_NOT":
        return Op("-", (Const(2**node.type.width - 1), operand))
    if node.op.name == "NEGATE":
        negated = Op("negate", (operand,))
        return _wrapped(negated, node.type) if value_type == INT else negated
    raise _unknown(node)


def _binary(node: Any, values: Mapping[Any, Expr]) -> Expr:
    name, value_type = node.op.name, type_of(node.type)
    left, right = expression_of(node.left, values), expression_of(node.right, values)
    if name in _COMPARISONS:
        return Op(_COMPARISONS[name], (left, right))
    if value_type == BIT and name in _BOOL_OPERATORS:
        return Op(_BOOL_OPERATORS[name], (left, right))
    if value_type == REAL and name in _ARITHMETIC:
        return Op(_ARITHMETIC[name], (left, right))
    match name:
        case "BIT_AND" | "BIT_OR" | "BIT_XOR":
            return Op(_BITWISE_OPERATORS[name], (left, right))
        case "ADD" | "SUB" | "MUL":
            return _wrapped(Op(_ARITHMETIC[name], (left, right)), node.type)
        case "DIV":
            return Op("//", (left, right))
        case "SHIFT_LEFT":
            return _wrapped(Op("*", (left, power_of_two(right))), node.type)
        case "SHIFT_RIGHT":
            return Op("//", (left, power_of_two(right)))
    raise _unknown(node)
