"""Two programs side by side: each effect of one with the same effect of the other, and the gates between them.

Variables are known by the order in which they are first met, so their names do not count.
"""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeAlias, assert_never

from ...core.angle import Angle, Free, Scalar
from ...core.expression import Const, Expr, Op, Place, Type, Var, as_place
from ...core.gates import Gate
from ...core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    Procedure,
    Step,
    While,
    nested,
    nested_wires,
    read_by,
    written_by,
)
from ...core.substitution import substituted
from ...core.unknowns import with_values

PlainEffect: TypeAlias = Measure | Assign | If | While | Invoke


class BlockPair(NamedTuple):
    """A block of gates of each program, and the effects that follow the two. The last pair has none."""

    ours: Sequence[Gate]
    theirs: Sequence[Gate]
    effects: tuple[PlainEffect, PlainEffect] | None


class Names:
    """One program's variables and free parameters, in terms that the other program shares."""

    def __init__(
        self, parameters: Mapping[Hashable, Free], values: dict[Hashable, int], known: Mapping[Place, int]
    ) -> None:
        self._parameters = parameters
        self._values = values  # a number for each run-time value in an angle, which both programs draw on
        self._known = known  # the numbers of the cells that were met before a trial
        self._cells: dict[Place, int] = {}

    @classmethod
    def pair(cls, renaming: Mapping[Hashable, Free]) -> tuple["Names", "Names"]:
        """Those of two programs. `renaming` has the first's name for each free parameter of the second."""
        values: dict[Hashable, int] = {}
        return cls({}, values, {}), cls(renaming, values, {})

    def on_trial(self) -> "Names":
        """The same names, in which the variables that are newly met leave no trace here."""
        return Names(self._parameters, self._values, self._cells)

    def of_procedure(self, procedure: Procedure) -> Hashable:
        """What a caller sees of a procedure."""
        return procedure.takes, procedure.gives, self._of_all(procedure.parameters), self._of_all(procedure.results)

    def of_effect(self, effect: PlainEffect) -> Hashable:
        """All that an effect does, apart from its blocks."""
        match effect:
            case Measure():
                return effect.verb, effect.wires, self._of_all(place.expr for place in effect.into)
            case Assign():
                return "let", self._of_all([effect.value, effect.place.expr])
            case If():
                return "if", self._of(effect.condition)
            case While():
                return "while", self._of(effect.condition)
            case Invoke():
                values = self._of_all(effect.arguments), self._of_all(place.expr for place in effect.into)
                return "call", effect.callee, effect.inputs, effect.outputs, values
            case _:
                assert_never(effect)

    def in_gate(self, gate: Gate) -> Gate:
        """The gate with a free parameter for each run-time value, which no gate of its block can change."""
        return with_values(gate, self._unknown)

    def _unknown(self, symbol: Hashable) -> Angle:
        if isinstance(symbol, Op | Var):
            return self._linear_form(symbol)
        return Angle.unknown(self._parameters.get(symbol, symbol))

    def _linear_form(self, expr: Expr) -> Angle:
        """A run-time number as a sum of multiples of unknowns, so that `2*(x/2)` is `x`."""
        match expr:
            case Const(value) if isinstance(value, Angle | Scalar):
                return substituted(Angle.of(value), self._unknown)
            case Op("+", (left, right)):
                return self._linear_form(left) + self._linear_form(right)
            case Op("-", (left, right)):
                return self._linear_form(left) - self._linear_form(right)
            case Op("negate", (operand,)):
                return -self._linear_form(operand)
            case Op("*", (Const(weight), operand)) | Op("*", (operand, Const(weight))) if isinstance(weight, Scalar):
                return self._linear_form(operand) * weight
            case Op("/", (operand, Const(divisor))) if isinstance(divisor, Scalar) and divisor:
                return self._linear_form(operand) / divisor
            case _:
                return Angle.unknown(Free("run-time value", self._values.setdefault(self._of(expr), len(self._values))))

    def _of_all(self, exprs: Iterable[Expr]) -> Hashable:
        return tuple(map(self._of, exprs))

    def _of(self, expr: Expr) -> Hashable:
        if place := as_place(expr):
            numbers = tuple(map(self._number, place.cells()))
            is_list = place.element is None and place.var.type.size is not None
            return place.var.type.kind, is_list, numbers
        if isinstance(expr, Const):
            return self._of_value(expr.value)
        assert isinstance(expr, Op), "a checked program has no other run-time expression"
        if expr.op == "int" and _is_bit(expr.args[0]):  # a cast that OpenQASM needs
            return self._of(expr.args[0])
        if (test := _test_of_lone_bit(expr)) is not None:
            return self._of(test)
        return expr.op, self._of_all(expr.args)

    def _number(self, cell: Place) -> int:
        if cell in self._known:
            return self._known[cell]
        return self._cells.setdefault(cell, len(self._known) + len(self._cells))

    def _of_value(self, value: object) -> Hashable:
        if isinstance(value, Angle):
            angle = substituted(value, self._unknown)
            return "angle", angle.pis, angle.radians, angle.terms
        if isinstance(value, tuple):
            return "values", tuple(map(self._of_value, value))
        return "integer" if isinstance(value, int) else type(value).__name__, value  # a bit computes as 0 or 1


def _is_bit(expr: Expr) -> bool:
    place = as_place(expr)
    return place is not None and place.var.type.kind == "bit" and place.cells() == [place]


def _test_of_lone_bit(expr: Op) -> Expr | None:
    """The bit or its negation, if this compares a register of one bit with a number, as a device needs it written."""
    match expr:
        case Op("==", (Var() as register, Const((bool(is_set),)))) if register.type == Type("bit", 1):
            bit = Place(register, 0).expr
            return bit if is_set else Op("not", (bit,))
        case _:
            return None


def block_pairs(ours: Sequence[Step], theirs: Sequence[Step], names: tuple[Names, Names]) -> Iterator[BlockPair | None]:
    """Plain steps, cut at each of our effects. A None says that the second program has other effects."""
    our_names, their_names = names
    waiting = deque(theirs)
    block: list[Gate] = []
    for step in ours:
        if isinstance(step, Gate):
            block.append(our_names.in_gate(step))
            continue
        assert isinstance(step, PlainEffect)
        taken = _taken_with_gates(step, our_names.of_effect(step), waiting, their_names)
        if taken is None:
            yield None
            return
        gates, effect = taken
        their_names.of_effect(effect)  # which numbers its variables as ours are
        yield BlockPair(block, list(map(their_names.in_gate, gates)), (step, effect))
        block = []
    rest = [their_names.in_gate(step) for step in waiting if isinstance(step, Gate)]
    yield BlockPair(block, rest, None) if len(rest) == len(waiting) else None


def _taken_with_gates(
    ours: PlainEffect, wanted: Hashable, waiting: deque[Step], names: Names
) -> tuple[list[Gate], PlainEffect] | None:
    """Take the effect that is like ours from the waiting steps, with the gates that can go before it.

    A compiler orders independent steps as it likes, so the effect may pass others with which it shares nothing.
    """
    position = None
    for index, step in _unhindered(waiting):
        if isinstance(step, PlainEffect) and names.on_trial().of_effect(step) == wanted:
            if set(nested_wires(step)) == set(nested_wires(ours)):
                position = index
                break
            if position is None:  # it will do if no better comes, since a wire's gates may have cancelled
                position = index
    if position is None:
        return None
    *before, effect = (waiting.popleft() for _ in range(position + 1))
    gates = {index: step for index, step in _unhindered(before) if isinstance(step, Gate)}
    waiting.extendleft(before[index] for index in reversed(range(position)) if index not in gates)
    assert isinstance(effect, PlainEffect)
    return list(gates.values()), effect


def _unhindered(steps: Iterable[Step]) -> Iterator[tuple[int, Step]]:
    """The steps that depend on no earlier effect, with their positions."""
    held: set[int | Place] = set()  # the wires and the cells that such an effect, or what depends on it, may change
    read: set[Place] = set()
    for index, step in enumerate(steps):
        inner = list(nested([step]))
        changes: set[int | Place] = {*nested_wires(step), *(cell for part in inner for cell in written_by(part))}
        reads = {cell for part in inner for cell in read_by(part)}
        is_free = held.isdisjoint(changes) and held.isdisjoint(reads) and read.isdisjoint(changes)
        if is_free:
            yield index, step
        if not is_free or not isinstance(step, Gate):
            held |= changes
            read |= reads
