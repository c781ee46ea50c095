"""The OpenQASM 2 writer.

The format's only condition compares one whole register with a number. So each condition is first turned into cases,
which are values of the measured bits. Then the bits are laid out in registers, so that those which one condition
reads share a register, and a statement is written once for each value of that register at which it runs.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from typing import NamedTuple, TypeAlias, assert_never

from ..core.arithmetic import truth
from ..core.diagnostic import Fault, QimError, Span
from ..core.expansion import flatten
from ..core.expression import BIT, Expr, Op, Place, Var, as_place
from ..core.gates import Gate
from ..core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    New,
    Noise,
    Program,
    Relabel,
    Step,
    While,
    free_symbols,
    nested,
    read_by,
    written_by,
)
from ..core.syntax import NOT_IN_OUTCOME
from ..core.unitary import Subcircuit, Unitary
from ..core.unknowns import cells_read
from ..transform.device import for_device
from ..transform.scalars import required_bits
from ..transform.truth_tables import MOST_BITS, Table, TruthTables
from .qasm_gates import NO_NOISE, NOTATION, GateWriter
from .registers import registers_of

Case: TypeAlias = Mapping[Place, bool]  # the values that some bits must have

_ALWAYS: Sequence[Case] = [{}]
_MOST_CASES = 2**16
FORMAT = "OpenQASM 2"
_USE_VERSION_3 = "write it as OpenQASM 3: `--to qasm3`"
_CANNOT = Fault("unsupported", f"{FORMAT} cannot hold {{what}}", _USE_VERSION_3)
_HAS_NO_VALUE = _CANNOT._replace(help=f"give it a value with `--set`, or {_USE_VERSION_3}")
_PHASE_DROPPED = f"{FORMAT} cannot hold a global phase, so it is dropped; `--to qasm3` keeps it"


class _Statement(NamedTuple):
    """A statement that runs in any of some cases, which exclude each other."""

    cases: Sequence[Case]
    text: str  # that of a measurement lacks its bit, which has no name until the registers are laid out
    into: Place | None
    span: Span | None  # of the `if` that it is in


class _Address(NamedTuple):
    """Where a bit is in the written file."""

    register: str
    offset: int


def qasm2_text(body: Unitary | Program, on_device: bool, old_names: frozenset[str]) -> tuple[str, list[str]]:
    """The text, and notes on what it leaves out. `on_device` says that the wires are physical qubits."""
    if free := free_symbols(body):
        raise _HAS_NO_VALUE(what=f"the free parameter `{free[0].name}`")
    writer = _Writer(body, on_device, old_names)
    text = writer.text()
    return text, [_PHASE_DROPPED] if writer.gates.drops_phase else []


class _Writer:
    """The writer of one file. The format has no classical variables, so each is a truth table of measured bits."""

    def __init__(self, body: Unitary | Program, on_device: bool, old_names: frozenset[str]) -> None:
        self.procedure = for_device(body, FORMAT)
        self.gates = GateWriter(version=2, old_names=old_names)
        self.on_device = on_device
        self.bits = body.bits if isinstance(body, Program) else ()
        steps = list(nested(self.procedure.steps))
        self.measured = {cell.var for step in steps if isinstance(step, Measure) for cell in step.into}
        variables = {cell.var for step in steps for cell in (*written_by(step), *read_by(step))}
        self.numbers = TruthTables(FORMAT, self.procedure.steps, variables - self.measured)
        self.qreg_sizes = {
            self.gates.global_name(register, register.name): register.size or 1
            for register in registers_of(self.procedure.wires)
        }
        self.wires = [f"{name}[{index}]" for name, size in self.qreg_sizes.items() for index in range(size)]
        self.statements: list[_Statement] = []
        self.measurements: list[Place] = []  # the bits that have been measured into, in order

    def text(self) -> str:
        self.steps(self.procedure.steps, _ALWAYS, span=None, tested_at=0)
        outcome = self.outcome_positions()
        cregs = self.lay_out_cregs(outcome)
        declarations = [f"qreg {name}[{size}];" for name, size in self.qreg_sizes.items()]
        addresses = {}
        for name, cells in cregs.items():
            comment = "" if cells[0] in outcome else f" {NOT_IN_OUTCOME}"
            declarations.append(f"creg {name}[{len(cells)}];{comment}")
            addresses.update({cell: _Address(name, offset) for offset, cell in enumerate(cells)})
        body = [line for statement in self.statements for line in _lines(statement, cregs, addresses)]
        return "\n".join(["OPENQASM 2.0;", 'include "qelib1.inc";', *self.gates.definitions, *declarations, *body, ""])

    def steps(self, steps: Sequence[Step], cases: Sequence[Case], span: Span | None, tested_at: int) -> None:
        """Add the steps of a block whose condition was tested after `tested_at` measurements."""
        for step in steps:
            if span and any(_depend_on(cases, cell) for cell in self.measurements[tested_at:]):
                raise _CANNOT(span, what="a branch that goes on after it has changed its own condition")
            try:
                self.step(step, cases, span)
            except QimError as error:
                raise error.at(getattr(step, "span", span)) from None

    def step(self, step: Step, cases: Sequence[Case], span: Span | None) -> None:
        match step:
            case Gate() | Subcircuit():
                self.unitary(step, cases, span)
            case Measure():
                self.measurement(step, cases, span)
            case Assign() if step.place.var not in self.measured:
                self.numbers.tables[step.place] = self.numbers.table(step.value)
            case Assign():
                raise _CANNOT(what=f"a computed value in `{step.place.var.name}`, which is also measured")
            case If():
                self.branch(step, cases)
            case While():
                raise _CANNOT(what="a loop that depends on measurements")
            case Noise():
                raise NO_NOISE(name=step.channel.name)
            case New() | Relabel() | Invoke():
                raise AssertionError("`for_device` leaves no such step")
            case _:
                assert_never(step)

    def measurement(self, step: Measure, cases: Sequence[Case], span: Span | None) -> None:
        if any(_depend_on(cases, cell) for cell in step.into[:-1]):
            raise _CANNOT(what="measurements that change their own condition")
        for index, wire in enumerate(step.wires):
            qubit = self.wires[wire]
            text = f"reset {qubit};" if step.verb == "reset" else f"measure {qubit} -> "
            self.statements.append(_Statement(cases, text, step.into[index] if step.into else None, span))
        self.measurements += step.into
        self.numbers.forget(step.into)

    def unitary(self, part: Gate | Subcircuit, cases: Sequence[Case], span: Span | None) -> None:
        """Write a gate or a subcircuit.

        A gate whose angles depend on measurements is written once for each value that they can take.
        """
        has_angles = not isinstance(part, Gate) or part.angles
        if not (self.bits and has_angles and cells_read([part])):
            self.add_gates(part, cases, span)
            return
        for gate in flatten([part]):
            for table, rows, fixed_gate in self.numbers.cases(gate):
                self.add_gates(fixed_gate, _conjunction(cases, _cases_of_rows(table, rows)), span)

    def add_gates(self, part: Gate | Subcircuit, cases: Sequence[Case], span: Span | None) -> None:
        for text in self.gates.lines([part], self.wires, NOTATION.value, self.on_device):
            is_barrier = text.startswith("barrier")  # which the format allows in no `if`
            self.statements.append(_Statement(_ALWAYS if is_barrier else cases, text, None, span))

    def cases_where(self, condition: Expr) -> Sequence[Case]:
        bits = required_bits(condition)
        if bits and all(self.numbers.holds_bits(cell.var) for cell in bits):
            return [bits]
        table = self.numbers.table(condition)
        return _cases_of_rows(table, [row for row, value in table.rows.items() if truth(value)])

    def branch(self, step: If, cases: Sequence[Case]) -> None:
        tables_before = dict(self.numbers.tables)
        tested_at = len(self.measurements)
        where_false = self.cases_where(Op("not", (step.condition,))) if step.otherwise else []
        where_true = self.cases_where(step.condition)
        self.steps(step.then, _conjunction(cases, where_true), step.span, tested_at)
        tables_after_then = self.numbers.tables
        self.numbers.tables = dict(tables_before)
        self.steps(step.otherwise, _conjunction(cases, where_false), step.span, tested_at)
        self.numbers.join(step, tables_before, tables_after_then)

    def outcome_positions(self) -> dict[Place, int]:
        """The bits of the outcome, each with its position in it."""
        positions: dict[Place, int] = {}
        for position, result in enumerate(self.procedure.results):
            cell = self.bit_equal_to(result, position)
            if cell is None or cell in positions:
                raise _CANNOT(what=f"`{self.bits[position]}`, which is computed and not measured")
            positions[cell] = position
        return positions

    def bit_equal_to(self, result: Expr, position: int) -> Place | None:
        """The measured bit that a result always equals, or a new bit if it is always 0."""
        cell = as_place(result)
        if cell is not None and self.numbers.holds_bits(cell.var):
            return cell
        table = self.numbers.table(result)
        if not any(table.rows.values()):
            return Place(Var(f"zero {position}", BIT, 0))
        is_identity = table.rows == {(False,): False, (True,): True}
        return table.bits[0] if is_identity else None

    def lay_out_cregs(self, outcome: Mapping[Place, int]) -> dict[str, list[Place]]:
        """The bits of each classical register. The outcome's registers come first, in its order."""
        groups = _merged([set().union(*statement.cases) for statement in self.statements])
        cregs = self.outcome_cregs(outcome, groups)
        scratch = [sorted(group, key=repr) for group in groups if group.isdisjoint(outcome)]
        placed = set(outcome).union(*groups)
        scratch += [[cell] for cell in dict.fromkeys(self.measurements) if cell not in placed]
        for cells in scratch:
            cregs[self.gates.global_name(cells[0], cells[0].var.name)] = cells
        return cregs

    def outcome_cregs(self, outcome: Mapping[Place, int], groups: Sequence[set[Place]]) -> dict[str, list[Place]]:
        """The outcome, cut between its own registers and around each group of bits that conditions read together."""
        registers = {register.first: register for register in registers_of(self.bits)}
        cuts = {*registers, len(outcome)}
        within_groups: set[int] = set()
        for group in groups:
            positions = [outcome[cell] for cell in group if cell in outcome]
            if not positions:
                continue
            if len(positions) < len(group):
                raise _CANNOT(what="a condition on bits of the outcome together with others")
            start, stop = min(positions), max(positions) + 1
            cuts |= {start, stop}
            within_groups.update(range(start + 1, stop))
        cregs = {}
        cells = list(outcome)
        for start, stop in pairwise(sorted(cuts - within_groups)):
            is_whole_register = start in registers and registers[start].positions.stop == stop
            name = registers[start].name if is_whole_register else self.bits[start]
            cregs[self.gates.global_name(start, name)] = cells[start:stop]
        return cregs


def _depend_on(cases: Sequence[Case], cell: Place) -> bool:
    return any(cell in case for case in cases)


def _cases_of_rows(table: Table, rows: Sequence[tuple[bool, ...]]) -> Sequence[Case]:
    if len(rows) == len(table.rows):
        return _ALWAYS
    return [dict(zip(table.bits, row, strict=True)) for row in rows]


def _conjunction(first: Sequence[Case], second: Sequence[Case]) -> list[Case]:
    """The cases in which two conditions both hold."""
    if len(first) * len(second) > _MOST_CASES:
        raise _CANNOT(what="conditions with so many cases")
    return [{**a, **b} for a, b in product(first, second) if _agree(a, b)]


def _agree(first: Case, second: Case) -> bool:
    return all(first.get(cell, value) == value for cell, value in second.items())


def _merged(sets: Sequence[set[Place]]) -> list[set[Place]]:
    """The sets that are not empty, with those that overlap merged."""
    groups: list[set[Place]] = []
    for cells in dict.fromkeys(map(frozenset, filter(None, sets))):
        overlapping = [group for group in groups if not group.isdisjoint(cells)]
        groups = [group for group in groups if group.isdisjoint(cells)]
        groups.append(set(cells).union(*overlapping))
    return groups


def _lines(statement: _Statement, cregs: Mapping[str, list[Place]], addresses: Mapping[Place, _Address]) -> list[str]:
    """The statement, under an `if` for each value of a register at which it runs."""
    text = statement.text
    target = addresses[statement.into] if statement.into else None
    if target:
        text += f"{target.register}[{target.offset}];"
    if statement.cases == _ALWAYS:
        return [text]
    lines = []
    register = ""  # the same in every case
    for case in statement.cases:
        register = addresses[next(iter(case))].register
        if len(cregs[register]) - len(case) > MOST_BITS:
            raise _CANNOT(statement.span, what="a condition on a small part of a wide register")
        lines += [f"if ({register} == {value}) {text}" for value in _register_values(cregs[register], case)]
    if target and target.register == register and len(lines) > 1:
        raise _CANNOT(statement.span, what="a measurement that changes its own condition")
    return lines


def _register_values(cells: Sequence[Place], case: Case) -> Iterator[int]:
    """Each value of a register that fits a case. Its first bit is the least significant."""
    choices = [[case[cell]] if cell in case else [False, True] for cell in cells]
    for bits in product(*choices):
        yield sum(bit << offset for offset, bit in enumerate(bits))
