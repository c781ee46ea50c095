"""Forms of a procedure in which less depends on how it was written."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count
from typing import assert_never

from ...core.expansion import flatten
from ...core.expression import Const, Expr, Op, Place, Var, as_place, reads, replaced
from ...core.gates import Gate
from ...core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    New,
    Noise,
    Procedure,
    Relabel,
    Step,
    While,
    moved,
    nested,
    relabelling,
    swaps,
    wires_of,
    with_blocks,
    written_by,
)
from ...core.unitary import Subcircuit


def plain_steps(procedure: Procedure) -> list[Step]:
    """Its steps as gates and plain effects, on wires that last throughout. A measurement has one wire.

    Wires and cells start at 0, so a step that makes an unused one 0 is left out.
    """
    used: set[int | Place] = {*procedure.takes, *(cell for var in procedure.parameters for cell in Place(var).cells())}

    def plain(steps: Iterable[Step]) -> Iterator[Step]:
        for step in steps:
            match step:
                case Gate() | Invoke():
                    yield step
                case Subcircuit():
                    yield from flatten([step], fold_powers=True)
                case Relabel():
                    yield from swaps(step)
                case Assign():
                    if not (_is_cleared(step.place.var, step.value) and used.isdisjoint(written_by(step))):
                        yield step
                case New():
                    yield from (Measure((wire,), (), "reset") for wire in step.wires if wire in used)
                case Measure():
                    yield from _on_single_wires(step)
                case If():
                    yield with_blocks(step, plain)
                case While():
                    for inner in nested([step]):  # by the round before
                        used.update(wires_of(inner), written_by(inner))
                    yield with_blocks(step, plain)
                case Noise():
                    raise AssertionError("a program with a channel is refused before it is compared")
                case _:
                    assert_never(step)
            used.update(wires_of(step), written_by(step))

    return list(plain(procedure.steps))


def _is_cleared(var: Var, value: Expr) -> bool:
    """Whether the value is all zeros. Reals are left alone, since an exact 0 and a float compute differently."""
    if isinstance(value, Op):
        return value.op == "list" and all(_is_cleared(var, element) for element in value.args)
    if not isinstance(value, Const) or var.type.kind == "real":
        return False
    return all(number == 0 for number in (value.value if isinstance(value.value, tuple) else [value.value]))


def _on_single_wires(step: Measure) -> Iterator[Measure]:
    """Measurements that keep their qubits. One that gives up a qubit and its bit does nothing that shows."""
    if step.keeps or step.into:
        for index, wire in enumerate(step.wires):
            yield Measure((wire,), step.into[index : index + 1], "reset" if step.verb == "reset" else "observe")


def without_last_copies(procedure: Procedure) -> Procedure:
    """The same procedure, which returns a variable itself where it ended by copying that to another."""
    steps, results = list(procedure.steps), procedure.results
    while steps and isinstance(last := steps[-1], Assign) and (source := as_place(last.value)):
        values = {cell: origin.expr for cell, origin in zip(last.place.cells(), source.cells(), strict=True)}
        direct = tuple(replaced(result, values) for result in results)
        if source.var.type.kind != last.place.var.type.kind or not values.keys().isdisjoint(reads(Op("list", direct))):
            break  # the copy converts a value, or an angle still reads it
        results = direct
        steps.pop()
    return procedure._replace(steps=tuple(steps), results=results)


def reallocated(procedure: Procedure) -> Procedure:
    """The same procedure, in which a new qubit takes the lowest free wire, and moves only where paths join."""
    places = {wire: place for place, wire in enumerate(procedure.takes)}
    steps = _reallocated_steps(procedure.steps, places)
    width = max((wire + 1 for step in nested(steps) for wire in wires_of(step)), default=0)
    return procedure._replace(
        wires=("",) * max(width, len(procedure.takes)),
        steps=steps,
        takes=tuple(range(len(procedure.takes))),
        gives=tuple(places[wire] for wire in procedure.gives),
    )


def _reallocated_steps(steps: Iterable[Step], places: dict[int, int]) -> tuple[Step, ...]:
    """The steps on new wires. `places` has that of each live qubit, by its old wire, and is kept up to date."""
    result: list[Step] = []
    for step in steps:
        match step:
            case Gate() | Subcircuit() | Noise() | Assign():
                result.append(moved(step, places))
            case New():
                result.append(step._replace(wires=_allocated(step.wires, places)))
            case Measure():
                result.append(moved(step, places))
                if not step.keeps:
                    _freed(step.wires, places)
            case Relabel():
                places.update(zip(step.destinations, _freed(step.sources, places), strict=True))
            case Invoke():
                inputs = _freed(step.inputs, places)
                result.append(step._replace(inputs=inputs, outputs=_allocated(step.outputs, places)))
            case If():
                otherwise = dict(places)
                then = _reallocated_steps(step.then, places)
                result.append(step._replace(then=then, otherwise=_ending_at(step.otherwise, otherwise, places)))
            case While():
                result.append(step._replace(body=_ending_at(step.body, dict(places), places)))
            case _:
                assert_never(step)
    return tuple(result)


def _ending_at(steps: Iterable[Step], places: dict[int, int], end: dict[int, int]) -> tuple[Step, ...]:
    block = _reallocated_steps(steps, places)
    wires = sorted(end, key=end.__getitem__)
    return (*block, *relabelling([places[wire] for wire in wires], [end[wire] for wire in wires]))


def _allocated(wires: Sequence[int], places: dict[int, int]) -> tuple[int, ...]:
    taken = set(places.values())
    places.update(zip(wires, (place for place in count() if place not in taken), strict=False))
    return tuple(places[wire] for wire in wires)


def _freed(wires: Sequence[int], places: dict[int, int]) -> tuple[int, ...]:
    return tuple(places.pop(wire) for wire in wires)
