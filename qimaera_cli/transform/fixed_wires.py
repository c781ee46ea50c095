"""A circuit or a program on wires that stay in place, as the qubits of a device do."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush
from typing import NamedTuple, assert_never

from ..core.ancillas import widened
from ..core.diagnostic import Fault, Span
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
    moved,
    nested_wires,
    steps_of,
    swaps,
    with_blocks,
)
from ..core.unitary import PHYSICAL, Subcircuit, Unitary, is_physical
from .inline import inlined
from .tail_recursion import with_plain_loops

_RECURSION = Fault(
    "unsupported",
    "this call is not its procedure's last step, so the recursion cannot become a loop for {purpose}",
    "write this program as YAML or JSON, or use `while`",
)
_NO_PLACE = Fault(
    "unsupported",
    "`{name}` has no place on a device, as other qubits of this file are `$0`, `$1` and so on",
    "write them all in the same way",
)


class FixedWires(NamedTuple):
    """Steps that make, end and move no qubit, and call nothing.

    Each wire starts at 0, unless it is one of the `inputs`. The steps are a circuit's, or those of the `program`,
    which gives the results.
    """

    width: int
    steps: tuple[Step, ...]
    inputs: tuple[int, ...]
    program: Program | None

    def as_body(self, names: Sequence[str] = ()) -> Unitary | Program:
        """The circuit or the program of these steps. A circuit takes every wire as an input."""
        if self.program is None:
            return Unitary(self.width, self.steps).with_wire_names(names)  # type: ignore[arg-type]
        wires = tuple(range(self.width))
        new = tuple(sorted(set(wires) - set(self.inputs)))
        opening = [New(new)] if new else []
        closing = [Measure(wires, (), "discard")] if wires else []
        steps = (*opening, *self.steps, *closing)
        names = tuple(names) or tuple(f"q[{wire}]" for wire in wires)
        entry = self.program.entry._replace(wires=names, steps=steps, takes=self.inputs, gives=())
        return self.program._replace(procedures=(entry,))


def on_fixed_wires(body: Unitary | Program, purpose: str) -> FixedWires:
    """The body with its calls inlined, and its ancillas as wires. `purpose` is what that is for, in an error."""
    if isinstance(body, Unitary):
        return FixedWires(body.width, steps_of(widened(body)), tuple(range(body.arity)), None)
    entry = inlined(with_plain_loops(body))
    steps = tuple(_fixed(entry.steps, purpose, in_loop=False, used=set(entry.takes)))
    return FixedWires(len(entry.wires), steps, entry.takes, body._replace(procedures=(entry,)))


def qubits_named(names: Sequence[str], width: int, span: Span | None = None) -> Sequence[int]:
    """The device's qubit that each wire is: `$k` is qubit k, and with no such names wire k is."""
    if not any(map(is_physical, names)):
        return range(width)
    for name in names:
        if not is_physical(name):
            raise _NO_PLACE(span, name=name)
    declared = [int(name.removeprefix(PHYSICAL)) for name in names]
    after = max(declared) + 1
    return [*declared, *range(after, after + width - len(names))]


def _fixed(steps: Sequence[Step], purpose: str, in_loop: bool, used: set[int]) -> Iterator[Step]:
    """The steps on fixed wires. `used` gathers those that have held a qubit, on which a new one needs a reset."""
    for step in steps:
        match step:
            case Gate() | Subcircuit() | Noise() | Assign():
                yield step
            case New(wires):
                if dirty := tuple(wire for wire in wires if in_loop or wire in used):
                    yield Measure(dirty, (), "reset")
                used.update(wires)
            case Relabel():
                used.update(step.destinations)
                yield from swaps(step)
            case Measure():
                if step.verb != "discard":
                    yield step if step.keeps else step._replace(verb="observe")
            case If():
                yield with_blocks(step, lambda arm: _fixed(arm, purpose, in_loop, used))
            case While():
                yield with_blocks(step, lambda body: _fixed(body, purpose, True, used))
            case Invoke():
                raise _RECURSION(step.span, purpose=purpose)
            case _:
                assert_never(step)


def with_wires_reused(fixed: FixedWires) -> tuple[FixedWires, list[int]]:
    """A program on as few wires as its order of steps allows, and where each of its wires has gone.

    A wire that no later step uses is reset, and takes the next qubit that is needed.
    """
    uses = [nested_wires(step) for step in fixed.steps]
    last_use = {wire: index for index, wires in enumerate(uses) for wire in wires}
    place = {wire: number for number, wire in enumerate(fixed.inputs)}
    width = len(place)
    free: list[int] = []
    steps: list[Step] = []
    for index, (step, wires) in enumerate(zip(fixed.steps, uses, strict=True)):
        for wire in wires:
            if wire not in place and free:
                place[wire] = heappop(free)
                steps.append(Measure((place[wire],), (), "reset"))
            elif wire not in place:
                place[wire], width = width, width + 1
        steps.append(moved(step, place))
        for wire in wires:
            if last_use[wire] == index:
                heappush(free, place[wire])
    reused = FixedWires(max(width, 1), tuple(steps), tuple(range(len(fixed.inputs))), fixed.program)
    return reused, [place.get(wire, 0) for wire in range(fixed.width)]
