"""Laying out a circuit or a program: each step goes to the first column with room on all the wires that it spans."""

from collections.abc import Collection, Iterable, Sequence
from typing import TypeVar, assert_never

from ..core import limits
from ..core.ancillas import Widening, ancilla_names
from ..core.angle import Angle
from ..core.evolution import boxed, evolution_of
from ..core.expansion import expanded, flatten
from ..core.expression import Const, Expr, Name, Place
from ..core.gates import Gate, GateDefinition, in_built_in_gates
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
    steps_of,
    swaps,
    written_by,
)
from ..core.standard_gates import SWAP, X, Z
from ..core.unitary import Part, Subcircuit, Unitary, is_barrier, is_physical
from ..transform.inline import inlined
from . import labels
from .diagram import Element, Frame, Layout, Segment, Symbol
from .idle_wires import without_idle

_Drawn = TypeVar("_Drawn", Element, Frame)

_TARGET_SYMBOLS: dict[GateDefinition, Symbol] = {X: "plus", Z: "dot"}  # how these gates are drawn under controls
_ELEMENT_WORK = 10  # units of work for an element, and one more for each few wires that it spans
_WIRES_PER_UNIT = 8


def laid_out(
    body: Unitary | Program,
    expand: bool,
    wired: bool = False,
    budget: limits.Budget | None = None,
    hide_idle: bool = False,
) -> Layout:
    """The layout of a drawing. With `expand`, definitions are drawn as their gates.

    If it is `wired`, each variable that some step reads has a classical wire, below those of the qubits.
    `hide_idle` leaves out every idle wire. A device's idle qubits, and ancillas that a box hides, are always left out.
    """
    budget = budget or limits.Budget()
    if isinstance(body, Unitary):
        body = boxed(body)
        names = body.wire_names or tuple(map(str, range(body.arity)))
        placer = _Placer(names + ancilla_names(body.ancillas), range(body.arity), expand, budget, _wrapper_names(body))
        ancillas = tuple(range(body.arity, body.width))
        shown = Widening(lambda subcircuit: expand or placer.opens(subcircuit)).unitary(body)
        placer.place_steps([New(ancillas), *steps_of(shown)])
    else:
        ancillas = ()
        procedure = inlined(body) if expand else body.entry
        placer = _Placer(procedure.wires, procedure.takes, expand, budget, program=body)
        if wired:
            placer.add_classical_wires(cell.var.name for step in nested(procedure.steps) for cell in read_by(step))
        placer.place_steps(_without_last_discard(procedure.steps) if body.implies_discard else procedure.steps)
    layout = placer.finish()
    qubit_names = enumerate(layout.wires[: layout.qubit_count])
    if optional := {wire for wire, name in qubit_names if hide_idle or is_physical(name)}.union(ancillas):
        layout = without_idle(layout, optional)
    limits.WORK.check(len(layout.columns) * len(layout.wires), "this drawing")
    return layout


def _without_last_discard(steps: Sequence[Step]) -> Sequence[Step]:
    return steps[:-1] if steps and isinstance(steps[-1], Measure) and steps[-1].verb == "discard" else steps


def _wrapper_names(circuit: Unitary) -> set[str]:
    """The definitions that are the whole of a circuit. They are opened, as a drawing of one box would say nothing.

    The box of `evolve` says more than its gates do.
    """
    names = set()
    while len(circuit.parts) == 1 and isinstance(only := circuit.parts[0], Subcircuit) and only.times == 1:
        if evolution_of(only.body):
            break
        circuit = only.body
        names.add(circuit.name)
    return names


class _Placer:
    """Builds a layout, step by step. `opened` names the definitions that are drawn as their steps."""

    def __init__(
        self,
        wire_names: Sequence[str],
        inputs: Iterable[int],
        expand: bool,
        budget: limits.Budget,
        opened: Collection[str] = (),
        program: Program | None = None,
    ) -> None:
        self.wire_names = tuple(wire_names)
        self.expand = expand
        self.opened = opened
        self.program = program
        self.budget = budget

        self.columns: list[list[Element]] = []
        self.frames: list[Frame] = []
        self.segments: list[Segment] = []
        self.phase = Angle()

        self.live_since = dict.fromkeys(inputs, -1)  # the column in which each wire's present segment began
        self.first_free = [0] * len(wire_names)  # the first column with room, by wire
        self.after_frames = 0  # the column after the latest side of a frame
        self.after_measurements = 0
        self.depth = 0  # how many frames are open
        self.classical_wires: dict[str, int] = {}  # by variable
        self.classical_columns: dict[int, list[int]] = {}  # where each of those wires is read or written

    def add_classical_wires(self, variables: Iterable[str]) -> None:
        names = tuple(dict.fromkeys(variables))
        self.classical_wires = {name: wire for wire, name in enumerate(names, len(self.wire_names))}
        self.wire_names += names
        self.first_free += [0] * len(names)

    def place_steps(self, steps: Sequence[Step]) -> None:
        for step in steps:
            match step:
                case Subcircuit() if is_barrier(step) and step.targets:
                    self._place(Element("barrier", tuple(step.targets)))
                case Gate() | Subcircuit():
                    for part in self._drawn_parts(step):
                        assert isinstance(part, Gate | Subcircuit)
                        self._place_part(part)
                case New(wires):
                    for wire in wires:
                        self.live_since[wire] = self._place(Element("start", (wire,)))
                case Measure(wires, verb="discard"):
                    for wire in wires:
                        self._end_segments([wire], self._place(Element("ground", (wire,))))
                case Measure():
                    self._place_measurement(step)
                case Noise(channel, wires):
                    self._place(Element("box", wires, labels.channel_label(channel), ports=_ports(wires), verb="noise"))
                case Relabel(sources, destinations):
                    columns = [self._place(Element("cross", gate.targets)) for gate in swaps(step)]
                    self._change_live_wires((), destinations, min(columns))
                    self._change_live_wires(sources, destinations, max(columns))
                case Assign(place, value):
                    is_declaration = not self.depth and _is_zero(value)
                    if not is_declaration:
                        self._place_note(f"let {labels.text(place.expr)} = {labels.text(value)}", step)
                case If(condition, then, otherwise):
                    arm = (f"if {labels.text(condition)}", then)
                    self._place_frames([arm, ("else", otherwise)] if otherwise else [arm], step)
                case While(condition, body):
                    self._place_frames([(f"while {labels.text(condition)}", body)], step)
                case Invoke():
                    self._place_call(step)
                case _:
                    assert_never(step)

    def finish(self) -> Layout:
        self._end_segments(list(self.live_since), len(self.columns))
        shows_phase = not self.program and not self.phase.is_multiple_of(2)
        phase = labels.text(Const(self.phase.reduced())) if shows_phase else ""
        for wire, columns in self.classical_columns.items():
            self.segments.append(Segment(wire, min(columns), max(columns)))
        return Layout(self.wire_names, self.columns, self.frames, self.segments, phase, len(self.classical_wires))

    def opens(self, subcircuit: Subcircuit) -> bool:
        """Whether it is drawn as its parts, rather than as a box."""
        name = subcircuit.body.name
        return not subcircuit.targets or (subcircuit.times == 1 and (not name or name in self.opened))

    def _drawn_parts(self, step: Gate | Subcircuit) -> Iterable[Part]:
        if self.expand:
            return in_built_in_gates(flatten([step]))
        return expanded([step], self.opens, fold_powers=True)

    def _place_part(self, part: Gate | Subcircuit) -> None:
        if isinstance(part, Gate) and not part.wires:
            self.budget.charge(1, "this drawing")
            self.phase += part.angles[0]
            return
        symbol, label = _symbol_and_label(part)
        element = Element(symbol, tuple(part.targets), label, part.controls, part.negated, _ports(part.targets))
        needs_measurement = self.program and read_by(part)
        self._place(self._linked(element, part), self.after_measurements if needs_measurement else 0)

    def _place_measurement(self, step: Measure) -> None:
        for index, wire in enumerate(step.wires):
            into = step.into[index : index + 1]
            label = f"{step.verb} → {labels.text(into[0].expr)}" if into else step.verb
            element = Element("box", (wire,), label, verb=step.verb)
            column = self._place(self._linked(element, step._replace(into=into)))
            self.after_measurements = max(self.after_measurements, column + 1)
            if not step.keeps:
                self._end_segments([wire], column)

    def _place_call(self, call: Invoke) -> None:
        assert self.program is not None
        label = _call_label(call, self.program.procedures[call.callee])
        wires = tuple(dict.fromkeys(call.inputs + call.outputs))
        if not wires:
            self._place_note(label, call)
            return
        element = Element("box", wires, label, ports=_ports(wires)[: len(call.inputs)], verb="call")
        column = self._place(self._linked(element, call), self.after_measurements if read_by(call) else 0)
        self.after_measurements = max(self.after_measurements, column + 1)
        self._change_live_wires(call.inputs, call.outputs, column)

    def _place_note(self, label: str, step: Step) -> None:
        column = self._new_frame_column()
        note = self._linked(Frame(label, column, column, self.depth), step)
        self.frames.append(note)
        self._record_links(note, column)

    def _place_frames(self, arms: Sequence[tuple[str, Sequence[Step]]], step: If | While) -> None:
        """Place a frame for each arm, side by side. Each arm starts with the qubits that were live before the first."""
        first = self._new_frame_column()
        live = list(self.live_since)
        for index, (label, steps) in enumerate(arms):
            self._change_live_wires(list(self.live_since), live, first)
            self.depth += 1
            self.place_steps(steps)
            self.depth -= 1
            last = self._new_frame_column()
            frame = Frame(label, first, last, self.depth)
            if index == 0:  # only the first arm reads the condition
                frame = self._linked(frame, step)
            self.frames.append(frame)
            self._record_links(frame, first)
            if isinstance(step, While):  # which reads its condition again
                self._record_links(frame, last)
            first = last

    def _place(self, element: Element, earliest: int = 0) -> int:
        """Put an element in the first column with room, and give that column."""
        wires = element.qubits + element.reads + element.writes
        low, high = min(wires), max(wires) + 1
        self.budget.charge(_ELEMENT_WORK + (high - low) // _WIRES_PER_UNIT, "this drawing")
        column = max(earliest, self.after_frames, *self.first_free[low:high])
        self.first_free[low:high] = [column + 1] * (high - low)
        while len(self.columns) <= column:
            self.columns.append([])
        self.columns[column].append(element)
        self._record_links(element, column)
        return column

    def _new_frame_column(self) -> int:
        """An empty column for a side of a frame, after all that has come so far and before all that follows."""
        self.columns.append([])
        self.after_frames = len(self.columns)
        return self.after_frames - 1

    def _linked(self, drawn: _Drawn, step: Step) -> _Drawn:
        """An element or a frame, with the classical wires that its step reads and writes."""
        if not self.classical_wires:
            return drawn
        return drawn._replace(reads=self._wires_of(read_by(step)), writes=self._wires_of(written_by(step)))

    def _wires_of(self, places: Iterable[Place]) -> tuple[int, ...]:
        names = {place.var.name for place in places}
        return tuple(sorted(self.classical_wires[name] for name in names if name in self.classical_wires))

    def _record_links(self, drawn: Element | Frame, column: int) -> None:
        for wire in drawn.reads + drawn.writes:
            self.classical_columns.setdefault(wire, []).append(column)

    def _end_segments(self, wires: Iterable[int], column: int) -> None:
        for wire in wires:
            if wire in self.live_since:
                self.segments.append(Segment(wire, self.live_since.pop(wire), column))

    def _change_live_wires(self, ending: Iterable[int], starting: Iterable[int], column: int) -> None:
        """Change which wires are live. A wire that is in both sets goes on unbroken."""
        starting = set(starting)
        self._end_segments([wire for wire in ending if wire not in starting], column)
        self.live_since = dict.fromkeys(starting, column) | self.live_since


def _symbol_and_label(part: Gate | Subcircuit) -> tuple[Symbol, str]:
    if isinstance(part, Subcircuit):
        return "box", labels.subcircuit_label(part)
    if part.base is SWAP:
        return "cross", ""
    if part.controls and part.base in _TARGET_SYMBOLS:
        return _TARGET_SYMBOLS[part.base], ""
    return "box", labels.gate_label(part)


def _call_label(call: Invoke, callee: Procedure) -> str:
    """The label of a procedure call.

    Among the callee's arguments, a name stands for one that the call passes at run time.
    """
    passed = {var.name: value for var, value in zip(callee.parameters, call.arguments, strict=True)}
    arguments = [passed[value.name] if isinstance(value, Name) else value for value in callee.arguments]
    label = labels.call_label(callee.name, arguments)
    return f"{label} → {labels.places_label(call.into)}" if call.into else label


def _ports(targets: Sequence[int]) -> tuple[str, ...]:
    return tuple(map(str, range(len(targets)))) if len(targets) > 1 else ()


def _is_zero(expr: Expr) -> bool:
    """Whether it is a constant 0, or a list of them."""
    if not isinstance(expr, Const):
        return False
    return not any(expr.value) if isinstance(expr.value, tuple) else not expr.value
