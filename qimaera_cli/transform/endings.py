"""Programs that only measure at the end, as most OpenQASM files do."""

from ..core.gates import Gate
from ..core.program import Assign, Measure, New, Program, Step, nested, wires_of
from ..core.unitary import Unitary, Use, cells_read, is_barrier
from .inline import inlined


def circuit_before_measurements(program: Program) -> Unitary | None:
    """Its gates alone, if no gate follows a measurement on its wire or depends on one. Resets may come first."""
    procedure = inlined(program) if len(program.procedures) > 1 else program.entry
    parts: list[Gate | Use] = []
    touched: set[int] = set()
    ended: set[int] = set()
    for step in procedure.steps:
        if isinstance(step, Gate | Use):
            if not is_barrier(step):
                if ended and not ended.isdisjoint(step.wires):
                    return None
                touched.update(step.wires)
            parts.append(step)
        elif isinstance(step, New) or (isinstance(step, Measure) and step.verb == "reset"):
            if not (touched.isdisjoint(step.wires) and ended.isdisjoint(step.wires)):
                return None
        elif isinstance(step, Measure):
            ended.update(step.wires)
        elif not isinstance(step, Assign):
            return None
    if ended and cells_read(parts):
        return None
    return Unitary(len(procedure.wires), parts).with_wire_names(procedure.wires)


def measured_wires(program: Program) -> list[int | None]:
    """The wire that each bit of the outcome is last measured from."""
    procedure = inlined(program)
    steps = (step for step in nested(procedure.steps) if isinstance(step, Measure))
    wires = {cell.expr: wire for step in steps for cell, wire in zip(step.into, step.wires, strict=False)}
    return [wires.get(result) for result in procedure.results]


def settled(program: Program) -> Unitary | Program:
    """What an OpenQASM file means: a circuit if it has only gates; else each qubit ends at its last measurement."""
    entry = program.entry
    if entry.takes or not entry.wires:
        steps = (step for each in program.procedures for step in nested(each.steps))
        only_gates = sum(isinstance(step, Measure) for step in steps) <= 1
        circuit = circuit_before_measurements(program) if only_gates else None
        return circuit or program
    *body, last = entry.steps
    assert isinstance(last, Measure)
    idle, left = set(last.wires), set(last.wires)
    backwards: list[Step] = []
    while body and idle:
        step = body.pop()
        if isinstance(step, Measure) and step.verb == "observe" and idle.issuperset(step.wires):
            step = step._replace(verb="measure")
            left.difference_update(step.wires)
        idle.difference_update(*map(wires_of, nested([step])))
        backwards.append(step)
    rest = [last._replace(wires=tuple(sorted(left)))] if left else []
    entry = entry._replace(steps=(*body, *reversed(backwards), *rest))
    return program._replace(procedures=(entry, *program.procedures[1:]))
