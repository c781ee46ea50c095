"""A program as a device runs it: one procedure, on wires that stay in place, with single bits and numbers."""

from collections.abc import Iterator, Sequence
from typing import assert_never

from ..core.ancillas import ancilla_names
from ..core.expression import Const, Place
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
    assignments,
    nested,
    with_blocks,
    written_by,
)
from ..core.unitary import Subcircuit, Unitary
from .copy_propagation import without_copies
from .fixed_wires import on_fixed_wires
from .scalars import elements, expressions_of, scalar, with_expressions
from .truth_tables import TruthTables


def for_device(body: Unitary | Program, format: str) -> Procedure:
    """The body as one procedure of gates, channels, measurements, resets, assignments, `if` and `while`.

    All its variables start at 0. `format` names what is being written, for an error.
    """
    fixed = on_fixed_wires(body, format)
    if fixed.program is None:
        declared = body.wire_names or tuple(f"q[{wire}]" for wire in fixed.inputs)
        return Procedure("main", (), declared + ancilla_names(fixed.width - len(declared)), fixed.steps)
    results = tuple(map(scalar, fixed.program.entry.results))
    steps = tuple(_with_scalars(fixed.steps))
    steps = without_copies(steps, results, TruthTables(format, steps).is_bit_cell)
    return fixed.program.entry._replace(steps=tuple(_without_initial_zeros(steps, written=set())), results=results)


def _with_scalars(steps: Sequence[Step]) -> Iterator[Step]:
    for step in steps:
        match step:
            case Gate() | Subcircuit():
                yield with_expressions(step, scalar)
            case Assign():
                yield from assignments(step.place.cells(), elements(step.value), step.span)
            case If() | While():
                yield with_blocks(step._replace(condition=scalar(step.condition)), _with_scalars)
            case New() | Measure() | Noise() | Relabel() | Invoke():
                yield step
            case _:
                assert_never(step)


def _without_initial_zeros(steps: Sequence[Step], written: set[Place]) -> Iterator[Step]:
    """The steps, less each assignment of 0 to a cell that still holds its initial 0. `written` gathers the others.

    A real keeps its first assignment, which tells whether it starts exact or as a float.
    """
    for step in steps:
        is_initial = isinstance(step, Assign) and step.place not in written and step.place.var.type.kind != "real"
        if is_initial and expressions_of(step) == [Const(0)]:
            continue
        if isinstance(step, While):
            written.update(cell for inner in nested(step.body) for cell in written_by(inner))
        written.update(written_by(step))
        yield with_blocks(step, lambda block: _without_initial_zeros(block, written))
