"""Whether an OpenQASM file, or a Qiskit circuit, is a circuit or a program. Neither format says which."""

from ..core.program import Measure, Procedure, Program, Step, nested, wires_of
from ..core.unitary import Unitary
from .final_measurements import circuit_before_measurements


def as_circuit_or_program(program: Program) -> Unitary | Program:
    """What an OpenQASM file means: a circuit if it has only gates, or else a program.

    The reader keeps each qubit after a measurement, and ends the program with one step that consumes them all.
    """
    entry = program.entry
    if entry.wires and not entry.takes:
        procedures = (_ending_at_last_measurements(entry), *program.procedures[1:])
        return program._replace(procedures=procedures, implies_discard=True)
    steps = (step for procedure in program.procedures for step in nested(procedure.steps))
    # The reader's own steps are `observe` and `reset`. A `measure` only reads out the qubits that the entry returns.
    has_only_gates = all(step.verb == "measure" for step in steps if isinstance(step, Measure))
    circuit = circuit_before_measurements(program) if has_only_gates else None
    return circuit or program


def _ending_at_last_measurements(entry: Procedure) -> Procedure:
    """The entry, in which a measurement consumes its qubits if nothing but the final step uses them again."""
    *earlier, final = entry.steps
    assert isinstance(final, Measure)
    unused_later = set(final.wires)
    unconsumed = set(final.wires)
    later: list[Step] = []  # in reverse
    while earlier and unused_later:
        step = earlier.pop()
        if isinstance(step, Measure) and step.verb == "observe" and unused_later.issuperset(step.wires):
            step = step._replace(verb="measure")
            unconsumed.difference_update(step.wires)
        unused_later.difference_update(*map(wires_of, nested([step])))
        later.append(step)
    steps = [*earlier, *reversed(later)]
    if unconsumed:
        steps.append(final._replace(wires=tuple(sorted(unconsumed))))
    return entry._replace(steps=tuple(steps))
