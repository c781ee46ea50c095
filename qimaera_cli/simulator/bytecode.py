"""The interpreter's bytecode: a program with each procedure compiled to a flat list of instructions with jumps."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, NamedTuple, TypeAlias, assert_never

from ..core import limits
from ..core.channels import ReadoutError
from ..core.diagnostic import Span
from ..core.expression import Expr, Op, Place, Var, as_place, reads
from ..core.gates import Gate
from ..core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    New,
    Noise,
    Procedure,
    Program,
    Relabel,
    Step,
    While,
    nested,
    read_by,
    wires_of,
    written_by,
)
from ..core.unitary import Subcircuit, has_unknowns, size_of
from ..core.unknowns import cells_read, unknowns_in
from ..transform.final_measurements import taking_first_qubits
from ..transform.tail_recursion import with_loops
from .liveness import Flow, Liveness

if TYPE_CHECKING:
    from ..core.pauli import PauliSum


class Gates(NamedTuple):
    """Unitary steps in a row. They expand to `size` gates, whose angles depend on the cells in `reads`."""

    parts: tuple[Gate | Subcircuit, ...]
    size: int
    reads: tuple[Place, ...]
    unknowns: tuple[Hashable, ...]  # the run-time expressions in those angles


class NoisyGates(NamedTuple):
    """Unitary steps and channels in a row. It is as `Gates`, and each channel adds one to its `size`."""

    parts: tuple[Gate | Subcircuit | Noise, ...]
    size: int
    reads: tuple[Place, ...]
    unknowns: tuple[Hashable, ...]


class Jump(NamedTuple):
    """Go to the instruction numbered `target`, unless the condition holds."""

    target: int
    unless: Expr | None = None
    span: Span | None = None


Instruction: TypeAlias = Gates | NoisyGates | Jump | New | Measure | Assign | Relabel | Invoke
ResultCells: TypeAlias = dict[Var, list[tuple[int, Place]]]  # each cell comes after its position in the outcome


class Routine(NamedTuple):
    """A procedure as instructions. Branches that agree on its live variables may merge."""

    procedure: Procedure
    instructions: tuple[Instruction, ...]
    liveness: Liveness
    meeting_points: frozenset[int]  # where a batch waits for those that are behind it


class FinalMeasurement(NamedTuple):
    wire: int
    error: ReadoutError


class Bytecode(NamedTuple):
    """A compiled program. Routine 0 is its entry."""

    routines: tuple[Routine, ...]
    final_measurements: dict[Place, FinalMeasurement]  # of each bit that no step waits for: all are sampled at the end
    recursive: frozenset[int]  # one routine of each cycle of calls
    result_cells: ResultCells  # the cells of the variables that the outcome only copies
    observable: "PauliSum | None" = None  # on the entry's wires: a run on a mixed state then gives its expectation
    stops: frozenset[int] = frozenset()  # the routines that are breakpoints, where a branch ends with a snapshot

    @property
    def entry(self) -> Procedure:
        return self.routines[0].procedure

    @property
    def mid_circuit_measurements(self) -> int:
        """How many qubits are measured before the end, counting one round of each loop and one call of a routine.

        A channel counts as one, since it too divides the shots of a pure state.
        """
        instructions = (instruction for routine in self.routines for instruction in routine.instructions)
        return sum(map(_measurements_in, instructions))


def _measurements_in(instruction: Instruction) -> int:
    if isinstance(instruction, NoisyGates):
        return sum(isinstance(part, Noise) for part in instruction.parts)
    return len(instruction.wires) if isinstance(instruction, Measure) else 0


def compiled(program: Program, observable: "PauliSum | None" = None) -> Bytecode:
    """With an observable, the state at the end matters, so every measurement and reset stays in its place."""
    entry, *others = with_loops(program).procedures
    steps, final_measurements = _without_final_measurements(entry.steps) if observable is None else (entry.steps, {})
    procedures = [taking_first_qubits(entry._replace(steps=steps)), *others]
    routines = tuple(map(_routine, procedures))
    return Bytecode(
        routines, final_measurements, _recursive_routines(routines), _result_cells(entry.results), observable
    )


def _without_final_measurements(steps: Sequence[Step]) -> tuple[tuple[Step, ...], dict[Place, FinalMeasurement]]:
    """The steps less the measurements that no later step depends on, and the source of each bit that those write.

    A measurement stays in place if a later step may add qubits, which can then use the memory that it frees.
    """
    kept: list[Step] = []
    final: dict[Place, FinalMeasurement] = {}
    final_wires: set[int] = set()
    later_wires: set[int] = set()
    later_cells: set[Place] = set()
    adds_qubits_later = False

    def remainder(measurement: Measure) -> Measure | None:
        """The part of a measurement that must stay in place. The rest goes to `final`."""
        cells = measurement.into or [None] * len(measurement.wires)
        errors = measurement.readout or [ReadoutError()] * len(measurement.wires)
        staying = []
        for wire, cell, error in reversed(list(zip(measurement.wires, cells, errors, strict=True))):
            resets_final_wire = measurement.verb == "reset" and wire in final_wires
            if wire in later_wires or cell in later_cells or resets_final_wire:
                staying.append((wire, cell, error))
            elif cell:
                final_wires.add(final.setdefault(cell, FinalMeasurement(wire, error)).wire)
        if not staying:
            return None
        wires, into, readout = zip(*reversed(staying), strict=True)
        return Measure(
            wires, into if measurement.into else (), measurement.verb, readout if measurement.readout else ()
        )

    for original in reversed(steps):
        if type(original) is Gate and not has_unknowns(original):  # most steps of a long file, so worth a short cut
            kept.append(original)
            later_wires.update(original.wires)
            continue
        step = remainder(original) if isinstance(original, Measure) and not adds_qubits_later else original
        if step is None:
            continue
        kept.append(step)
        for inner in nested([step]):
            later_wires.update(wires_of(inner))
            later_cells.update(read_by(inner), written_by(inner))
            adds_qubits_later |= isinstance(inner, New | Invoke)
    return tuple(reversed(kept)), final


def _routine(procedure: Procedure) -> Routine:
    instructions: list[Instruction] = []
    _emit(procedure.steps, instructions)
    gate_count = sum(instruction.size for instruction in instructions if isinstance(instruction, Gates | NoisyGates))
    limits.GATES.check(gate_count, "this circuit, once expanded,")
    flows = [_flow(index, instruction) for index, instruction in enumerate(instructions)]
    results = _variables(reads(Op("list", procedure.results)))
    return Routine(procedure, tuple(instructions), Liveness(flows, results), _meeting_points(instructions))


def _meeting_points(instructions: Sequence[Instruction]) -> frozenset[int]:
    """The end of a routine, of each `if` and of each round of a loop; each call; and each loop's exit."""
    points = {len(instructions)}
    for index, instruction in enumerate(instructions):
        if isinstance(instruction, Jump):
            points.add(max(index, instruction.target))
        elif isinstance(instruction, Invoke):
            points.add(index)
    return frozenset(points)


def _emit(steps: Sequence[Step], instructions: list[Instruction]) -> None:
    """Append the instructions of some steps. Each run of gates, subcircuits and channels becomes one block."""
    block: list[Gate | Subcircuit | Noise] = []
    for step in steps:
        if isinstance(step, (Gate, Subcircuit, Noise)):
            block.append(step)
            continue
        if block:
            instructions.append(_block_of(tuple(block)))
            block = []
        match step:
            case If():
                test = _reserve_jump(instructions)
                _emit(step.then, instructions)
                skip_else = _reserve_jump(instructions)
                instructions[test] = Jump(len(instructions), step.condition, step.span)
                _emit(step.otherwise, instructions)
                instructions[skip_else] = Jump(len(instructions))
            case While():
                test = _reserve_jump(instructions)
                _emit(step.body, instructions)
                instructions.append(Jump(test, span=step.span))
                instructions[test] = Jump(len(instructions), step.condition, step.span)
            case New() | Measure() | Assign() | Relabel() | Invoke():
                instructions.append(step)
            case _:
                assert_never(step)
    if block:
        instructions.append(_block_of(tuple(block)))


def _block_of(parts: tuple[Gate | Subcircuit | Noise, ...]) -> Gates | NoisyGates:
    unitary = unitary_block([part for part in parts if not isinstance(part, Noise)])
    channels = len(parts) - len(unitary.parts)
    return NoisyGates(parts, unitary.size + channels, unitary.reads, unitary.unknowns) if channels else unitary


def unitary_block(parts: Sequence[Gate | Subcircuit]) -> Gates:
    cells = tuple(cells_read(parts))
    return Gates(tuple(parts), sum(map(size_of, parts)), cells, tuple(unknowns_in(parts if cells else ())))


def _reserve_jump(instructions: list[Instruction]) -> int:
    """Make room for a jump whose target is not yet known, and give its index."""
    instructions.append(Jump(-1))
    return len(instructions) - 1


def _flow(index: int, instruction: Instruction) -> Flow:
    if isinstance(instruction, Gates | NoisyGates):
        return Flow(_variables(instruction.reads), set(), set(), (index + 1,))
    if isinstance(instruction, Jump):
        if instruction.unless is None:
            return Flow(set(), set(), set(), (instruction.target,))
        return Flow(_variables(reads(instruction.unless)), set(), set(), (instruction.target, index + 1))
    cells = set(written_by(instruction))
    written = _variables(cells)
    may_be_whole = (var for var in written if len(cells) >= (var.type.size or 0))  # a register may be thousands of bits
    overwritten = {var for var in may_be_whole if cells.issuperset(Place(var).cells())}
    return Flow(_variables(read_by(instruction)), written, overwritten, (index + 1,))


def _variables(cells: Iterable[Place]) -> set[Var]:
    return {cell.var for cell in cells}


def _recursive_routines(routines: Sequence[Routine]) -> frozenset[int]:
    """One routine of each cycle of calls: the targets of the back edges in a depth-first search."""

    def callees(routine: int) -> Iterator[int]:
        return (call.callee for call in routines[routine].instructions if isinstance(call, Invoke))

    recursive = set()
    entered = {0}
    finished = set()
    stack = [(0, callees(0))]
    while stack:
        routine, remaining = stack[-1]
        callee = next(remaining, None)
        if callee is None:
            finished.add(routine)
            stack.pop()
        elif callee not in entered:
            entered.add(callee)
            stack.append((callee, callees(callee)))
        elif callee not in finished:
            recursive.add(callee)
    return frozenset(recursive)


def _result_cells(results: Sequence[Expr]) -> ResultCells:
    copied: ResultCells = {}
    computed_from: set[Var] = set()
    for position, result in enumerate(results):
        if place := as_place(result):
            copied.setdefault(place.var, []).append((position, place))
        else:
            computed_from |= _variables(reads(result))
    return {var: cells for var, cells in copied.items() if var not in computed_from}
