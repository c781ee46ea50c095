"""A compiled program put back on the wires of its source, so that the two can be compared block by block.

A report does not say where the wires are at each measurement or `if`. So both programs have their swaps undone as soon
as they are made, and each input then stays on its wire. That changes no outcome, even where a swap is misjudged.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import partial
from itertools import groupby

from ...core.angle import Angle
from ...core.expansion import flatten
from ...core.gates import Gate
from ...core.program import Program, Relabel, Step, blocks_of, moved, nested_wires, swaps, with_blocks
from ...core.unitary import Subcircuit, has_unknowns
from ...transform.fixed_wires import FixedWires
from ..miter.unrouted import unrouted

_ANY_ANGLE = Angle(radians=0.7)  # for one that is unknown, while swaps are looked for


def on_same_wires(source: FixedWires, compiled: FixedWires, initial_layout: Sequence[int]) -> list[Program]:
    """Two programs with the outcomes of these. The source is given an idle wire for each spare qubit that is used."""
    steps = list(_flattened(compiled.steps))
    spares = sorted({qubit for step in steps for qubit in nested_wires(step)}.difference(initial_layout))
    wire_of = {qubit: wire for wire, qubit in enumerate([*initial_layout, *spares])}
    width = len(wire_of)
    ours = _in_place(_flattened(source.steps), {wire: wire for wire in range(width)})
    theirs = _in_place(steps, wire_of)
    programs = []
    for fixed, in_place in ((source, ours), (compiled, theirs)):
        program = FixedWires(width, tuple(in_place), tuple(range(width)), fixed.program).as_body()
        assert isinstance(program, Program)
        programs.append(program)
    return programs


def _flattened(steps: Iterable[Step]) -> Iterator[Step]:
    for step in steps:
        if isinstance(step, Subcircuit):
            yield from flatten([step], fold_powers=True)
        else:
            yield with_blocks(step, _flattened) if blocks_of(step) else step


def _in_place(steps: Iterable[Step], start: Mapping[int, int], is_inner: bool = False) -> Iterator[Step]:
    """The steps on other wires, which `start` has at first. An inner block must also end with those."""
    wire_of = dict(start)
    for are_gates, run in groupby(steps, lambda step: isinstance(step, Gate)):
        if are_gates:
            gates = [step.moved(wire_of) for step in run if isinstance(step, Gate)]
            outputs = unrouted(list(map(_with_known_angles, gates)), len(wire_of)).outputs
            yield from (*gates, *_moves(outputs))
            wire_of = {qubit: outputs[wire] for qubit, wire in wire_of.items()}
            continue
        for step in run:
            if blocks_of(step):
                yield with_blocks(step, partial(_in_place, start=wire_of, is_inner=True))
            else:
                yield moved(step, wire_of)
    if is_inner:
        yield from _moves({wire_of[qubit]: wire for qubit, wire in start.items()})


def _with_known_angles(gate: Gate) -> Gate:
    return gate._replace(angles=(_ANY_ANGLE,) * len(gate.angles)) if has_unknowns(gate) else gate


def _moves(destinations: Mapping[int, int]) -> Sequence[Gate]:
    """Swaps that take each wire's qubit to its destination."""
    return swaps(Relabel(tuple(destinations), tuple(destinations.values())))
