"""The IR of a checked program: its sizes are fixed, its qubits are numbered, and only run-time choices remain.

A program is a tuple of procedures, and a procedure is a tuple of steps. A step is a gate, a subcircuit or an effect.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple, TypeAlias, assert_never

from . import display
from .ancillas import ancilla_names, widened
from .angle import Angle, Free
from .channels import Channel, ReadoutError
from .diagnostic import Span
from .expression import BIT, Const, Expr, Op, Place, Type, Var, as_place, reads, walk
from .gates import Gate, Rewiring
from .nonlinear import parameters_among
from .standard_gates import SWAP
from .unitary import Subcircuit, Unitary, has_unknowns
from .unknowns import angles_in, cells_read, free_parameters


class New(NamedTuple):
    """New qubits, each at 0."""

    wires: tuple[int, ...]


class Ancillas(New):
    """The scratch qubits of a `compute` block. They are never inputs, and are back at 0 when they are discarded."""


class Measure(NamedTuple):
    """A measurement of some wires, each into one cell. With no `into`, the bits are forgotten."""

    wires: tuple[int, ...]
    into: tuple[Place, ...]
    verb: str = "measure"  # `measure` and `discard` end the wires; `observe` keeps them; `reset` keeps them at 0
    readout: tuple[ReadoutError, ...] = ()  # for each cell, if a noise model misreads any. The qubit keeps its value.

    @property
    def keeps(self) -> bool:
        """Whether the qubits live on."""
        return self.verb in ("observe", "reset")


class Noise(NamedTuple):
    """A channel on some wires together."""

    channel: Channel
    wires: tuple[int, ...]
    span: Span | None = None

    def moved(self, wires: Rewiring) -> "Noise":
        return self._replace(wires=tuple(wires[wire] for wire in self.wires))


class Assign(NamedTuple):
    """A classical step: a variable, or one element of it, takes a value."""

    place: Place
    value: Expr
    span: Span | None = None


class Relabel(NamedTuple):
    """Qubits change wires, all at once, so that the paths through a program agree on where each one is."""

    sources: tuple[int, ...]
    destinations: tuple[int, ...]


class If(NamedTuple):
    """A choice between two blocks of steps, by a run-time value."""

    condition: Expr
    then: tuple["Step", ...]
    otherwise: tuple["Step", ...] = ()
    span: Span | None = None


class While(NamedTuple):
    """A loop on a run-time value."""

    condition: Expr
    body: tuple["Step", ...]
    span: Span | None = None


class Invoke(NamedTuple):
    """A call of the procedure numbered `callee`.

    It consumes the qubits on `inputs`, returns qubits on `outputs`, and stores the values that it returns in `into`.
    """

    callee: int
    arguments: tuple[Expr, ...]
    inputs: tuple[int, ...]
    outputs: tuple[int, ...]
    into: tuple[Place, ...]
    span: Span | None = None


Effect: TypeAlias = New | Measure | Noise | Assign | Relabel | If | While | Invoke
Step: TypeAlias = Gate | Subcircuit | Effect


class Procedure(NamedTuple):
    """One definition at one set of sizes. Its steps know a wire by its position in `wires`."""

    name: str
    arguments: tuple[object, ...]  # those that it was made for
    wires: tuple[str, ...]  # their names
    steps: tuple[Step, ...]
    parameters: tuple[Var, ...] = ()  # those whose values come at run time
    takes: tuple[int, ...] = ()  # the wires of the qubits that it is given
    gives: tuple[int, ...] = ()  # the wires of the qubits that it returns
    results: tuple[Expr, ...] = ()  # single bits and numbers
    result_kinds: tuple[str, ...] = ()
    original: int | None = None  # if a noise model has made copies of a procedure, the number that they all had


class Program(NamedTuple):
    """Some procedures, of which the first is the entry.

    The entry's results are single bits, which `bits` names. Together they are the outcome of a run.

    >>> import qimaera_cli as qim
    >>> qim.parse({"program": ["new a", "H a", "measure a -> x"]}).bits
    ('x',)
    """

    procedures: tuple[Procedure, ...]
    bits: tuple[str, ...]
    implies_discard: bool = False  # a `discard` at its end was not written: OpenQASM and Qiskit have none

    @property
    def entry(self) -> Procedure:
        return self.procedures[0]

    @property
    def wire_names(self) -> tuple[str, ...]:
        return self.entry.wires

    def with_wire_names(self, names: Sequence[str]) -> "Program":
        return self._replace(procedures=(self.entry._replace(wires=tuple(names)), *self.procedures[1:]))

    def __repr__(self) -> str:
        return f"<Program giving {', '.join(self.bits) or 'no bits'}>"

    def _repr_svg_(self) -> str | None:
        return display.svg_of(self)


def measuring_all(circuit: Unitary, names: Sequence[str]) -> Program:
    """The program that runs a circuit: it takes the qubits, applies the circuit, and measures them all."""
    wires = tuple(range(circuit.arity))
    into = tuple(Place(Var(name, BIT, 0)) for name in names)
    steps = (*widened_steps(circuit), Measure(wires, into))
    entry = Procedure("main", (), (*names, *ancilla_names(circuit.ancillas)), steps, takes=wires)
    return Program((giving_bits(entry, [place.expr for place in into]),), tuple(names))


def giving_bits(procedure: Procedure, bits: Sequence[Expr]) -> Procedure:
    """The procedure, returning these bits and no qubits."""
    return procedure._replace(gives=(), results=tuple(bits), result_kinds=("bit",) * len(bits))


def blocks_of(step: Step) -> tuple[tuple[Step, ...], ...]:
    """The arms of an `if`, or the body of a `while`."""
    match step:
        case Gate() | Subcircuit() | New() | Measure() | Noise() | Assign() | Relabel() | Invoke():
            return ()
        case If():
            return step.then, step.otherwise
        case While():
            return (step.body,)
        case _:
            assert_never(step)


def nested(steps: Iterable[Step]) -> Iterator[Step]:
    """Each step, and each step of its blocks."""
    for step in steps:
        yield step
        if type(step) is not Gate:  # most are, in a long file
            for block in blocks_of(step):
                yield from nested(block)


class UnitaryBlock(NamedTuple):
    """A run of unitary steps, with no effect between them."""

    parts: tuple[Gate | Subcircuit, ...]


def in_unitary_blocks(steps: Iterable[Step]) -> Iterator[UnitaryBlock | Effect]:
    """The steps, with each run of gates and subcircuits gathered into one block."""
    for is_unitary, group in groupby(steps, lambda step: isinstance(step, (Gate, Subcircuit))):
        run = tuple(group)
        yield from [UnitaryBlock(run)] if is_unitary else run  # type: ignore[arg-type,misc]


def steps_of(circuit: Unitary) -> tuple[Gate | Subcircuit, ...]:
    """A circuit's parts, as steps. Outside the checker, none of them is a `Choice`."""
    return circuit.parts  # type: ignore[return-value]


def widened_steps(circuit: Unitary) -> tuple[Step, ...]:
    """The steps that allocate a circuit's ancillas, on the wires after its own, and then apply it."""
    allocation = [Ancillas(tuple(range(circuit.arity, circuit.width)))] if circuit.ancillas else []
    return (*allocation, *steps_of(widened(circuit)))


def with_blocks(step: Step, change: Callable[[tuple[Step, ...]], Iterable[Step]]) -> Step:
    """The step, with `change` applied to each of its blocks."""
    match step:
        case Gate() | Subcircuit() | New() | Measure() | Noise() | Assign() | Relabel() | Invoke():
            return step
        case If():
            return step._replace(then=tuple(change(step.then)), otherwise=tuple(change(step.otherwise)))
        case While():
            return step._replace(body=tuple(change(step.body)))
        case _:
            assert_never(step)


def wires_of(step: Step) -> Sequence[int]:
    """The wires that a step touches, leaving its blocks aside."""
    match step:
        case Gate() | Subcircuit() | New() | Measure() | Noise():
            return step.wires
        case Relabel():
            return tuple(dict.fromkeys(step.sources + step.destinations))
        case Invoke():
            return tuple(dict.fromkeys(step.inputs + step.outputs))
        case Assign() | If() | While():
            return ()
        case _:
            assert_never(step)


def nested_wires(step: Step) -> tuple[int, ...]:
    """The wires that a step or its blocks touch, each once."""
    return tuple(dict.fromkeys(wire for inner in nested([step]) for wire in wires_of(inner)))


def moved(step: Step, wires: Rewiring) -> Step:
    """The step, blocks and all, with each wire k replaced by `wires[k]`."""

    def renumbered(old: tuple[int, ...]) -> tuple[int, ...]:
        return tuple(wires[wire] for wire in old)

    match step:
        case Gate() | Subcircuit() | Noise():
            return step.moved(wires)
        case New() | Measure():
            return step._replace(wires=renumbered(step.wires))
        case Relabel():
            return Relabel(renumbered(step.sources), renumbered(step.destinations))
        case Invoke():
            return step._replace(inputs=renumbered(step.inputs), outputs=renumbered(step.outputs))
        case Assign() | If() | While():
            return with_blocks(step, lambda block: (moved(inner, wires) for inner in block))
        case _:
            assert_never(step)


def read_by(step: Step) -> list[Place]:
    """The cells that a step reads, leaving its blocks aside."""
    if isinstance(step, Gate):
        return cells_read([step]) if has_unknowns(step) else []
    if isinstance(step, Subcircuit):
        return cells_read([step])
    return reads(Op("list", _expressions(step)))


def free_symbols(body: Unitary | Program) -> list[Free]:
    """The free parameters that it uses, each once."""
    if isinstance(body, Unitary):
        return free_parameters(body.parts)
    every_step = (step for procedure in body.procedures for step in nested(procedure.steps))
    steps = [step for step in every_step if type(step) is not Gate or has_unknowns(step)]
    exprs = [expr for procedure in body.procedures for expr in procedure.results]
    exprs += [expr for step in steps for expr in _expressions(step)]
    exprs += map(Const, angles_in(step for step in steps if isinstance(step, Gate | Subcircuit)))
    angles = [angle for expr in exprs for angle in _constant_angles(expr)]
    return parameters_among(symbol for angle in angles for symbol, _ in angle.terms)


def _constant_angles(expr: Expr) -> Iterator[Angle]:
    """The angles among an expression's constants, alone or in lists."""
    for inner in walk(expr):
        if isinstance(inner, Const):
            values = inner.value if isinstance(inner.value, tuple) else [inner.value]
            yield from (value for value in values if isinstance(value, Angle))


def _expressions(step: Step) -> tuple[Expr, ...]:
    """The expressions that a step evaluates, apart from its angles."""
    match step:
        case Gate() | Subcircuit() | New() | Measure() | Relabel():
            return ()
        case Assign(value=expr) | If(condition=expr) | While(condition=expr):
            return (expr,)
        case Noise():
            return tuple(map(Const, step.channel.arguments))
        case Invoke():
            return step.arguments
        case _:
            assert_never(step)


def written_by(step: Step) -> list[Place]:
    """The cells that a step writes, leaving its blocks aside."""
    match step:
        case Gate() | Subcircuit() | New() | Noise() | Relabel() | If() | While():
            return []
        case Assign():
            return list(step.place.cells())
        case Measure() | Invoke():
            return [cell for place in step.into for cell in place.cells()]
        case _:
            assert_never(step)


def relabelling(sources: Sequence[int], destinations: Sequence[int]) -> list[Step]:
    """A `Relabel` of those qubits that are not where they should be; none if all are."""
    pairs = [
        (source, destination)
        for source, destination in zip(sources, destinations, strict=True)
        if source != destination
    ]
    return [Relabel(*zip(*pairs, strict=True))] if pairs else []


def swaps(relabel: Relabel) -> list[Gate]:
    """A `Relabel` as SWAP gates, for wires that stay in place, as those of a device do."""
    # A qubit is known here by the wire on which it starts.
    wire_of = {qubit: qubit for qubit in relabel.sources + relabel.destinations}
    qubit_on = dict(wire_of)
    gates = []
    for qubit, destination in zip(relabel.sources, relabel.destinations, strict=True):
        wire = wire_of[qubit]
        if wire != destination:
            gates.append(Gate(SWAP, (wire, destination)))
            displaced = qubit_on[destination]
            wire_of[qubit], qubit_on[destination] = destination, qubit
            wire_of[displaced], qubit_on[wire] = wire, displaced
    return gates


def assignments(places: Sequence[Place], values: Sequence[Expr], span: Span | None = None) -> list[Step]:
    """Steps that give each place its value as if all at once: through temporaries, if a value reads one of them."""
    changes = [
        Assign(place, value, span) for place, value in zip(places, values, strict=True) if as_place(value) != place
    ]
    written = {cell for change in changes for cell in change.place.cells()}
    if len(changes) < 2 or all(written.isdisjoint(reads(change.value)) for change in changes):
        return list(changes)
    saves: list[Step] = []
    stores: list[Step] = []
    for index, change in enumerate(changes):
        temporary = _temporary(change.place, index)
        saves.append(Assign(Place(temporary), change.value, span))
        stores.append(Assign(change.place, temporary, span))
    return saves + stores


def _temporary(place: Place, index: int) -> Var:
    """A variable of the place's type, with a name that no file can spell."""
    var = place.var
    place_type = var.type if place.element is None else Type(var.type.kind)
    return Var(f"next {var.name} {index}", place_type, var.owner)
