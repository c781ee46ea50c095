"""A program whose measurements all come last, as in most OpenQASM files, split into a circuit and a readout."""

from itertools import takewhile
from typing import NamedTuple, assert_never

from ..core.ancillas import widened
from ..core.expression import Expr
from ..core.gates import Gate
from ..core.program import (
    Ancillas,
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
    steps_of,
    swaps,
    wires_of,
)
from ..core.standard_gates import SWAP
from ..core.unitary import Subcircuit, Unitary, is_barrier, is_physical
from ..core.unknowns import cells_read
from .inline import inlined


class Readout(NamedTuple):
    """How a program makes its outcome: its measurements and assignments in order, and then its results."""

    steps: tuple[Measure | Assign, ...]
    results: tuple[Expr, ...]


class MeasuredCircuit(NamedTuple):
    """A circuit, with how its wires start and how they are read. A file that is only a circuit has no `readout`.

    A reset that follows a gate is not unitary, so it is held as a SWAP with a spare wire, which starts at 0.
    """

    circuit: Unitary
    readout: Readout | None = None
    allocated: frozenset[int] = frozenset()  # the wires that are made after the inputs, and so start at 0
    reset: frozenset[int] = frozenset()  # the inputs that are reset before any gate
    ancillas: frozenset[int] = frozenset()  # the allocated wires that are never measured into a bit
    spares: frozenset[int] = frozenset()  # the last wires of the circuit
    is_lossless: bool = True  # whether every spare takes an ancilla that is back at 0, so that nothing is thrown away

    @property
    def width(self) -> int:
        """How many wires the file itself has."""
        return self.circuit.arity - len(self.spares)

    @property
    def declared_width(self) -> int:
        """The same, but without the ancillas of a file that is only a circuit."""
        return self.width - len(self.ancillas) if self.readout is None else self.width

    @property
    def has_physical_qubits(self) -> bool:
        """Whether it is on a device's qubits, of which it need not name those that are idle."""
        return any(map(is_physical, self.circuit.wire_names))

    def with_idle_wires(self, count: int) -> "MeasuredCircuit":
        """The same with more inputs, which come after the file's own wires."""
        if not count:
            return self
        new_wires = [wire + count if wire in self.spares else wire for wire in range(self.circuit.arity)]
        circuit = Unitary(self.circuit.arity + count, (part.moved(new_wires) for part in steps_of(self.circuit)))
        return self._replace(circuit=circuit, spares=frozenset(new_wires[wire] for wire in self.spares))

    def without_spares(self) -> "MeasuredCircuit":
        """The circuit without its spare wires and their SWAPs, which means the same if it is lossless."""
        if not self.spares:
            return self
        parts = (part for part in steps_of(self.circuit) if self.spares.isdisjoint(part.wires))
        circuit = Unitary(self.width, parts).with_wire_names(self.circuit.wire_names)
        return self._replace(circuit=circuit, spares=frozenset())


def as_measured_circuit(body: Unitary | Program) -> MeasuredCircuit | None:
    """A program as a circuit with all its measurements last.

    It is None if a gate follows a measurement on its wire or depends on one, or if there is noise, an `if` or a loop.
    """
    if isinstance(body, Unitary):
        ancillas = frozenset(range(body.arity, body.width))
        return MeasuredCircuit(widened(body), allocated=ancillas, ancillas=ancillas)
    entry = inlined_with_inputs(body)
    splitter = _Splitter(len(entry.wires))
    if not all(map(splitter.take, entry.steps)):
        return None
    if splitter.readout_steps and cells_read(splitter.parts):  # an angle depends on a run-time value
        return None
    allocated = frozenset(range(len(entry.wires))).difference(entry.takes)
    return MeasuredCircuit(
        circuit=Unitary(splitter.width, splitter.parts).with_wire_names(entry.wires),
        readout=Readout(tuple(splitter.readout_steps), entry.results),
        allocated=allocated,
        reset=frozenset(splitter.reset_first - allocated),
        ancillas=allocated - splitter.measured,
        spares=frozenset(range(len(entry.wires), splitter.width)),
        is_lossless=splitter.is_lossless,
    )


class _Splitter:
    """A program's steps so far, as its gates and its readout. A method gives False for a step that is neither."""

    def __init__(self, width: int) -> None:
        self.width = width
        self.parts: list[Gate | Subcircuit] = []
        self.readout_steps: list[Measure | Assign] = []
        self.touched: set[int] = set()  # by a gate
        self.measured: set[int] = set()
        self.reset_first: set[int] = set()  # before any gate
        self.ancilla_wires: set[int] = set()  # whose latest qubit is an ancilla
        self.is_lossless = True

    def take(self, step: Step) -> bool:
        match step:
            case Gate() | Subcircuit():
                return self._take_unitary(step)
            case Relabel():
                self.ancilla_wires.difference_update(step.destinations)
                return all(map(self._take_unitary, swaps(step)))
            case New() | Measure(verb="reset"):
                return self._take_reset(step)
            case Measure(verb="discard"):
                return True
            case Measure() | Assign():
                self.measured.update(wires_of(step))
                self.readout_steps.append(step)
                return not (isinstance(step, Measure) and step.readout)
            case Noise() | If() | While() | Invoke():
                return False
            case _:
                assert_never(step)

    def _take_unitary(self, part: Gate | Subcircuit) -> bool:
        self.parts.append(part)
        if is_barrier(part):
            return True
        self.touched.update(part.wires)
        return not self.measured or self.measured.isdisjoint(part.wires)

    def _take_reset(self, step: New | Measure) -> bool:
        for wire in step.wires:
            if wire in self.touched:
                spare = self.width
                self.width += 1
                self.parts.append(Gate(SWAP, (wire, spare)))
                self.is_lossless &= wire in self.ancilla_wires
            else:
                self.reset_first.add(wire)
        if isinstance(step, Ancillas):
            self.ancilla_wires.update(step.wires)
        else:
            self.ancilla_wires.difference_update(step.wires)
        return self.measured.isdisjoint(step.wires)


def circuit_before_measurements(program: Program) -> Unitary | None:
    """A program's gates alone, if none follows a measurement on its wire or depends on one. Resets may come first."""
    measured = as_measured_circuit(program)
    return measured.without_spares().circuit if measured and measured.is_lossless else None


def inlined_with_inputs(program: Program) -> Procedure:
    """The entry with its calls inlined. Its inputs are found first, so that no callee's qubits are taken for those."""
    entry, *others = program.procedures
    entry = taking_first_qubits(entry)
    return inlined(program._replace(procedures=(entry, *others))) if others else entry


def taking_first_qubits(entry: Procedure) -> Procedure:
    """The entry, with the qubits that it makes before all else as its inputs. Ancillas are never inputs."""
    if entry.takes:
        return entry
    opening = list(takewhile(lambda step: type(step) in (New, Assign), entry.steps))
    inputs = tuple(wire for step in opening for wire in wires_of(step))
    assignments = tuple(step for step in opening if isinstance(step, Assign))
    return entry._replace(takes=inputs, steps=assignments + entry.steps[len(opening) :])
