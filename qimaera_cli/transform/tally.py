"""The running counts and depths behind `stats`, as written and after lowering."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import NamedTuple, TypeAlias, TypeVar, assert_never

from ..core.angle import Angle
from ..core.expansion import flatten, opened
from ..core.expression import Place
from ..core.gates import Gate, GateDefinition
from ..core.program import (
    Assign,
    If,
    Invoke,
    Measure,
    New,
    Noise,
    Relabel,
    Step,
    UnitaryBlock,
    While,
    in_unitary_blocks,
    read_by,
    steps_of,
    written_by,
)
from ..core.spelling import name_of
from ..core.standard_gates import P
from ..core.unitary import Subcircuit
from .borrowing import as_written

T = TypeVar("T")
Rule: TypeAlias = Callable[[Gate], Iterable[Gate]]  # a lowering of one gate

_GENERIC_ANGLES = (Angle.unknown(0),)


class _GateKind:
    """What is known of all gates that differ only in their wires, or in angles that are no multiples of pi/4."""

    def __init__(self, gate: Gate, rule: Rule) -> None:
        lowered = [part for part in rule(gate) if part.targets]
        self.name = name_of(gate)
        self.lowered_wires = [(part.wires[0], part.wires[-1]) for part in lowered]  # a lone wire is given twice
        self.figures = Counter(figure for part in lowered for figure in _figures(part))


def _figures(gate: Gate) -> list[str]:
    """The fields of `stats.Lowered` that a lowered gate adds 1 to."""
    if gate.base is not P:
        return ["gates", "cnot" if gate.controls else gate.base.name.lower()]
    angle = gate.angles[0]
    if not angle.is_multiple_of(Fraction(1, 4)):
        return ["gates", "p", "rotations"]
    return ["gates", "p"] if angle.is_multiple_of(Fraction(1, 2)) else ["gates", "p", "t"]


def _kind_of(gate: Gate, rule: Rule) -> _GateKind:
    angles = gate.angles
    # Only for one angle of a built-in gate: a sum or a multiple of angles may be exact though they are not.
    if len(angles) == 1 and as_written(gate).base.is_built_in:
        is_multiple_of_t = angles[0].exact and 4 % angles[0].pis.denominator == 0
        if not is_multiple_of_t:
            angles = _GENERIC_ANGLES
    negated = gate.negated and tuple(map(gate.controls.index, gate.negated))
    return _cached_kind(gate.base, len(gate.targets), angles, len(gate.controls), negated, rule)


@lru_cache(maxsize=4096)
def _cached_kind(
    base: GateDefinition, targets: int, angles: tuple[Angle, ...], controls: int, negated: tuple[int, ...], rule: Rule
) -> _GateKind:
    wires = tuple(range(controls + targets))
    return _GateKind(Gate(base, wires[controls:], angles, wires[:controls], negated), rule)


class _Depth(NamedTuple):
    """A point in a circuit, as the number of layers before it."""

    written: int
    lowered: int


_START = _Depth(0, 0)


def _deepest(depths: Iterable[_Depth]) -> _Depth:
    written, lowered = zip(_START, *depths, strict=True)
    return _Depth(max(written), max(lowered))


def add_multiple(total: Counter[T], counts: Counter[T], times: int) -> None:
    for key, count in counts.items():
        total[key] += count * times


class Tally:
    """The counts so far, and the depth so far of each wire and each run-time value.

    `subcircuits` caches the tally of each unitary, under each set of controls. Where it is None, they are expanded.
    A method's `earliest` is the depth before which its steps cannot start, such as that of a condition around them.
    """

    def __init__(self, wires: int, inputs: int, rule: Rule, subcircuits: "dict[Hashable, Tally] | None") -> None:
        self.rule = rule
        self.subcircuits = subcircuits
        self.kinds: Counter[_GateKind] = Counter()
        self.effects: Counter[str] = Counter()  # measurements and resets
        self.channels: Counter[str] = Counter()
        self.calls: Counter[str] = Counter()  # by definition
        self.own_gates: Counter[str] = Counter()  # by the definition whose own steps they are
        self.written = [0] * wires  # the two depths of each wire, apart for speed
        self.lowered = [0] * wires
        self.cell_depths: dict[Place, _Depth] = {}
        self.depth_is_bound = False
        self.live_qubits = self.peak_qubits = inputs

    def add_steps(self, steps: Sequence[Step], earliest: _Depth = _START) -> None:
        for step in in_unitary_blocks(steps):
            if isinstance(step, UnitaryBlock):
                self._add_gates(flatten(step.parts) if self.subcircuits is None else step.parts, earliest)
                continue
            start = self._after_reads(step, earliest)
            match step:
                case If():
                    self._add_if(step, start)
                case While():
                    self.add_steps(step.body, start)
                case Measure():
                    self._add_measurement(step, start)
                case Noise():
                    self.channels[step.channel.name] += 1
                case New():
                    self._add_qubits(len(step.wires))
                case Relabel():
                    depths = [self._depth_of(wire) for wire in step.sources]
                    for wire, depth in zip(step.destinations, depths, strict=True):
                        self._set_depth([wire], depth)
                case Invoke():
                    start = _deepest([start, self._depth_of_all(step.inputs)])
                    self._set_depth(step.outputs, start)
                    self._add_qubits(len(step.outputs) - len(step.inputs))
                    self.cell_depths.update(dict.fromkeys(written_by(step), start))
                case Assign():
                    self.cell_depths.update(dict.fromkeys(written_by(step), start))
                case _:
                    assert_never(step)

    def _depth_of(self, wire: int) -> _Depth:
        return _Depth(self.written[wire], self.lowered[wire])

    def _depth_of_all(self, wires: Sequence[int]) -> _Depth:
        written = max([self.written[wire] for wire in wires], default=0)
        lowered = max([self.lowered[wire] for wire in wires], default=0)
        return _Depth(written, lowered)

    def _set_depth(self, wires: Iterable[int], depth: _Depth) -> None:
        for wire in wires:
            self.written[wire], self.lowered[wire] = depth

    def _after_reads(self, step: Step, earliest: _Depth) -> _Depth:
        """The depth at which all the values that a step reads are known."""
        return _deepest([earliest, *(self.cell_depths.get(cell, _START) for cell in read_by(step))])

    def _add_qubits(self, count: int) -> None:
        self.live_qubits += count
        self.peak_qubits = max(self.peak_qubits, self.live_qubits)

    def _add_gates(self, gates: Iterable[Gate | Subcircuit], earliest: _Depth) -> None:
        written, lowered, kinds = self.written, self.lowered, self.kinds
        for gate in gates:
            wires = gate.wires
            if not wires:
                continue
            if isinstance(gate, Subcircuit):
                if gate.body.size:
                    self._add_subcircuit(gate, earliest)
                continue
            start = self._after_reads(gate, earliest) if self.cell_depths and gate.angles else earliest
            kind = _kind_of(gate, self.rule)
            kinds[kind] += 1
            if len(wires) == 1:  # a short cut for the commonest case
                wire = wires[0]
                written[wire] = max(start.written, written[wire]) + 1
                lowered[wire] = max(start.lowered, lowered[wire]) + len(kind.lowered_wires)
                continue
            written_end = 1 + max(start.written, *[written[wire] for wire in wires])
            lowered_ends = [max(start.lowered, lowered[wire]) for wire in wires]
            for first, second in kind.lowered_wires:
                lowered_ends[first] = lowered_ends[second] = 1 + max(lowered_ends[first], lowered_ends[second])
            for wire, lowered_end in zip(wires, lowered_ends, strict=True):
                written[wire] = written_end
                lowered[wire] = lowered_end

    def _add_subcircuit(self, subcircuit: Subcircuit, earliest: _Depth) -> None:
        """Count a subcircuit as if it held all its wires throughout, which can only overstate a depth."""
        inner, times = self._tally_of_one_round(subcircuit), subcircuit.times
        add_multiple(self.kinds, inner.kinds, times)
        add_multiple(self.calls, inner.calls, times)
        add_multiple(self.own_gates, inner.own_gates, times)
        start = _deepest([earliest, self._depth_of_all(subcircuit.wires), *self.cell_depths.values()])
        end = _Depth(start.written + times * max(inner.written), start.lowered + times * max(inner.lowered))
        self._set_depth(subcircuit.wires, end)
        self.depth_is_bound = True

    def _tally_of_one_round(self, subcircuit: Subcircuit) -> "Tally":
        assert self.subcircuits is not None
        body, inverted = subcircuit.body, subcircuit.inverted
        controls = len(subcircuit.controls)
        negated = tuple(map(subcircuit.controls.index, subcircuit.negated))
        key = body, controls, negated, inverted
        if key not in self.subcircuits:
            width = controls + body.arity
            inner = self.subcircuits[key] = Tally(width, 0, self.rule, self.subcircuits)
            on_first_wires = Subcircuit(body, range(controls, width), tuple(range(controls)), negated, inverted)
            parts = opened(on_first_wires) if controls or inverted else steps_of(body)
            inner._add_gates(parts, _START)  # type: ignore[arg-type]
            if body.name:
                inner.calls[body.name] += 1
                inner.own_gates[body.name] += inner.kinds.total() - inner.own_gates.total()
        return self.subcircuits[key]

    def _add_measurement(self, step: Measure, earliest: _Depth) -> None:
        if not step.keeps:
            self._add_qubits(-len(step.wires))
        if step.verb == "discard" or not step.wires:
            return
        self.effects["reset" if step.verb == "reset" else "measure"] += len(step.wires)
        for index, wire in enumerate(step.wires):
            start = _deepest([earliest, self._depth_of(wire)])
            end = _Depth(start.written + 1, start.lowered + 1)
            self._set_depth([wire], end)
            if step.into:
                self.cell_depths[step.into[index]] = end

    def _add_if(self, step: If, earliest: _Depth) -> None:
        """Count an `if`. Only one arm runs, so the depth is that of the deeper."""
        if not step.otherwise:
            self.add_steps(step.then, earliest)
            return
        before = list(self.written), list(self.lowered), dict(self.cell_depths), self.live_qubits
        self.add_steps(step.then, earliest)
        then_written, then_lowered, then_cells = self.written, self.lowered, self.cell_depths
        self.written, self.lowered, self.cell_depths, self.live_qubits = before
        self.add_steps(step.otherwise, earliest)
        self.written = list(map(max, then_written, self.written))
        self.lowered = list(map(max, then_lowered, self.lowered))
        for cell, depth in then_cells.items():
            self.cell_depths[cell] = _deepest([depth, self.cell_depths.get(cell, _START)])
