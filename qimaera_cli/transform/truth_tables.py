"""Truth tables for run-time numbers, for the formats that compute only with bits.

A number that comes from a few measured bits is held as its value for each setting of those bits. A writer then puts a
condition on the bits wherever the program reads the number.
"""

from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from ..core.angle import Angle
from ..core.arithmetic import Value, as_angle, evaluate
from ..core.diagnostic import Fault, QimError
from ..core.expression import REAL, Const, Expr, Op, Place, Var, as_place, reads, replaced
from ..core.gates import Gate
from ..core.notation import COMPARISONS
from ..core.program import Assign, If, Step, nested, written_by
from ..core.unknowns import free_parameters, with_values
from .scalars import expressions_of

MOST_BITS = 10  # the most bits in one table, as each of its rows may become a condition in the file
_THEN, _ELSE = Var("then", REAL, -1), Var("else", REAL, -1)  # a number as each arm of an `if` leaves it
_NO_VALUE = Op("/", (Const(0), Const(0)))  # an expression that fails only if it is evaluated

NEEDS_ARITHMETIC = Fault(
    "unsupported", "{format} computes only with bits, and {reason}", "write this program as OpenQASM 3, YAML or JSON"
)


class Table(NamedTuple):
    """A value for each setting of some bits. A row is left out where computing its value is an error."""

    bits: tuple[Place, ...]
    rows: Mapping[tuple[bool, ...], Value]

    def at(self, values: Mapping[Place, bool]) -> Expr:
        row = tuple(values[bit] for bit in self.bits)
        return Const(self.rows[row]) if row in self.rows else _NO_VALUE

    def grouped(self) -> dict[Value, list[tuple[bool, ...]]]:
        """The rows that give each value."""
        groups: dict[Value, list[tuple[bool, ...]]] = {}
        for row, value in self.rows.items():
            groups.setdefault(value, []).append(row)
        return groups


_ZERO = Table((), {(): 0})


class TruthTables:
    """The table of each variable that holds a number, for as long as the bits under it keep their values."""

    def __init__(self, format: str, steps: Sequence[Step], tabled: Iterable[Var] = ()) -> None:
        """The variables in `tabled` get tables even if they hold only bits."""
        self.format = format
        assignments = [step for step in nested(steps) if isinstance(step, Assign)]
        reals = {step.place.var for step in assignments if step.place.var.type.kind == "real"}
        self._numeric = {_THEN, _ELSE, *tabled, *reals}
        while integers := {step.place.var for step in assignments if self._makes_numeric(step)}:
            self._numeric |= integers
        self.tables = {cell: _ZERO for var in self._numeric for cell in Place(var).cells()}

    def _makes_numeric(self, step: Assign) -> bool:
        """Whether it may give a value other than 0 or 1 to an integer that was so far taken for a bit."""
        var = step.place.var
        return var.type.kind == "int" and var not in self._numeric and not self.is_bit(step.value)

    def holds_bits(self, var: Var) -> bool:
        """Whether a variable holds only bits. So does an integer that is only ever 0 or 1."""
        return var not in self._numeric

    def is_bit_cell(self, cell: Place) -> bool:
        return self.holds_bits(cell.var)

    def is_bit(self, expr: Expr) -> bool:
        if place := as_place(expr):
            return self.holds_bits(place.var) and place.cells() == [place]
        if isinstance(expr, Op) and expr.op == "^":
            return all(map(self.is_bit, expr.args))
        if isinstance(expr, Op):
            return expr.op in ("and", "or", "not", *COMPARISONS)
        return isinstance(expr, Const) and isinstance(expr.value, int) and expr.value in (0, 1)

    def table(self, expr: Expr, tables: Mapping[Place, Table] | None = None) -> Table:
        """The table of an expression, given those of the variables: by default, their present ones."""
        tables = self.tables if tables is None else tables
        inputs = {cell: self._table_of_cell(cell, tables) for cell in dict.fromkeys(reads(expr))}
        bits = tuple(dict.fromkeys(bit for table in inputs.values() for bit in table.bits))
        if len(bits) > MOST_BITS:
            raise NEEDS_ARITHMETIC(format=self.format, reason=f"a number here depends on over {MOST_BITS} of them")
        rows = {}
        failure = QimError()
        for row in product((False, True), repeat=len(bits)):
            setting = dict(zip(bits, row, strict=True))
            values = {cell: table.at(setting) for cell, table in inputs.items()}
            try:
                rows[row] = evaluate(replaced(expr, values), {})
            except QimError as error:  # a case that the program rules out, as `if: x` does before `pi/x`
                failure = error
        if not rows:
            raise failure
        return Table(bits, rows)

    def _table_of_cell(self, cell: Place, tables: Mapping[Place, Table]) -> Table:
        if self.is_bit_cell(cell):
            return Table((cell,), {(False,): False, (True,): True})
        if cell not in tables:
            reason = f"`{cell.var.name}` changes in a loop, or outlives the bits that it comes from"
            raise NEEDS_ARITHMETIC(format=self.format, reason=reason)
        return tables[cell]

    def cases(self, gate: Gate) -> Iterator[tuple[Table, list[tuple[bool, ...]], Gate]]:
        """For each value that a gate's angles can take, but all zeros: a table, its rows that give it, and the gate."""
        exprs = expressions_of(gate)
        if not exprs:
            yield _ZERO, [()], gate
            return
        table = self.table(Op("list", tuple(exprs)))
        unchanged = {parameter: Angle.unknown(parameter) for parameter in free_parameters([gate])}
        for values, rows in table.grouped().items():
            angles: dict[Hashable, Angle] = unchanged | dict(zip(exprs, map(as_angle, values), strict=True))
            fixed = with_values(gate, angles.__getitem__)
            if any(angle != Angle() for angle in fixed.angles):
                yield table, rows, fixed

    def forget(self, changed: Iterable[Place]) -> None:
        """Drop the tables of some cells that have changed, and all tables that depend on them."""
        cells = set(changed)
        self.tables = {cell: table for cell, table in self.tables.items() if cells.isdisjoint((cell, *table.bits))}

    def join(self, step: If, before: Mapping[Place, Table], then: Mapping[Place, Table]) -> None:
        """Merge the tables that the two arms of an `if` leave. The present ones are those of its `else`."""
        otherwise = self.tables
        self.tables = {}
        changed = {cell for inner in nested([step]) for cell in written_by(inner)}
        for cell in then:
            if cell not in otherwise:
                continue
            if then[cell] is otherwise[cell]:
                self.tables[cell] = then[cell]
                continue
            arms = {Place(_THEN): then[cell], Place(_ELSE): otherwise[cell]}
            with suppress(QimError):  # having no table is an error only if the number is read
                if changed.isdisjoint(self.table(step.condition, before).bits):
                    self.tables[cell] = self.table(Op("if", (step.condition, _THEN, _ELSE)), {**before, **arms})
