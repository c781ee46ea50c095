"""What the bits and variables of a Qiskit circuit stand for, and the conditions and stores that use them."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from qiskit import circuit as qiskit
from qiskit.circuit.classical import expr

from ...core.expression import BIT, Const, Expr, Op, Place, as_place
from ...core.program import (
    Assign,
    Step,
    assignments,
)
from .expressions import (
    UNSUPPORTED,
    binary_digit,
    clbit_at,
    expression_of,
    is_register,
    power_of_two,
    type_of,
)
from .jumps import Jumps


class Scope(NamedTuple):
    """What the qubits, the clbits and the variables of one circuit stand for, and the loop that it is in."""

    wires: Mapping[Any, int]
    values: Mapping[Any, Expr]
    jumps: Jumps | None = None

    def inside(self, block: Any, instruction: Any) -> "Scope":
        """The scope of a block or a definition, whose bits are those of its instruction, in order."""
        wires = {inner: self.wires[outer] for inner, outer in zip(block.qubits, instruction.qubits, strict=True)}
        clbits = {inner: self.values[outer] for inner, outer in zip(block.clbits, instruction.clbits, strict=True)}
        return Scope(wires, {**self.values, **clbits}, self.jumps)

    def place(self, target: Any) -> Place:
        """Where a clbit or a variable is kept."""
        place = as_place(self.values[target])
        if place is None:
            raise UNSUPPORTED(what="a store into the variable of a `for` loop", remedy="copy it to another variable")
        return place


def condition_of(condition: Any, scope: Scope) -> Expr:
    """A classical expression, or Qiskit's older pair of a clbit or a register and its value."""
    if isinstance(condition, tuple):
        return equals(expr.lift(condition[0]), condition[1], scope)
    return expression_of(condition, scope.values)


def equals(target: Any, value: int, scope: Scope) -> Expr:
    if type_of(target.type) == BIT:
        return expression_of(target if value else expr.logic_not(target), scope.values)
    if value >= 2**target.type.width:
        return Const(False)
    return expression_of(expr.equal(target, value), scope.values)


def store_steps(target: Any, value: Expr, scope: Scope) -> list[Step]:
    """The steps of `circuit.store`."""
    if isinstance(target, expr.Index):
        return _stores_of_one_bit(target, value, scope)
    if target.standalone:
        return [Assign(scope.place(target), value)]
    if isinstance(target.var, qiskit.Clbit):
        return [Assign(scope.place(target.var), value)]
    places = [scope.place(clbit) for clbit in target.var]
    return assignments(places, [binary_digit(value, Const(position)) for position in range(len(places))])


def _stores_of_one_bit(target: Any, bit: Expr, scope: Scope) -> list[Step]:
    """A store into `number[position]`."""
    if is_register(target.target) and isinstance(target.index, expr.Value):
        return [Assign(scope.place(clbit_at(target.target.var, target.index.value)), bit)]
    number, position = expression_of(target.target, scope.values), expression_of(target.index, scope.values)
    change = Op("-", (bit, binary_digit(number, position)))
    return store_steps(target.target, Op("+", (number, Op("*", (change, power_of_two(position))))), scope)
