"""Whether two files are the same, where each is a circuit or a program that measures last.

Their wires and free parameters are paired first. Then the gates must be one unitary, and the outcomes one function of
the measured wires.
"""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

from ..core.angle import Angle, Free
from ..core.expansion import flatten
from ..core.names import is_spelt, spelling
from ..core.unitary import Unitary, is_physical
from ..core.unknowns import with_values
from ..frontend.elaborate.entry import FreeParameter
from ..transform.final_measurements import MeasuredCircuit
from .decision_diagrams import Diagrams, TooComplex
from .equivalence import equivalence
from .verdict import UNKNOWN, Equivalence


class Side(NamedTuple):
    """One of the two files, with its free parameters in the order declared."""

    measured: MeasuredCircuit
    free: Sequence[FreeParameter]

    @property
    def parameters(self) -> list[Free]:
        return [symbol for parameter in self.free for symbol in parameter.symbols]


class Comparison(NamedTuple):
    """The verdict on two files. `same_measurements` is None where a file has none, or where that is undecided."""

    equivalence: Equivalence
    same_measurements: bool | None


class _Aligned(NamedTuple):
    """One of the two files, and the number that each of its wires has in the comparison."""

    file: MeasuredCircuit
    numbering: dict[int, int]

    def numbers(self, wires: frozenset[int]) -> frozenset[int]:
        return frozenset(self.numbering[wire] for wire in wires)


def compared(first: Side, second: Side, up_to_phase: bool, tolerance: float) -> Comparison:
    """The verdict on two files, with wire paired with wire."""
    files = _on_one_device(first.measured, second.measured)
    is_lossless = all(file.is_lossless for file in files)
    if is_lossless:
        files = files[0].without_spares(), files[1].without_spares()
    aligned = _aligned(*files)
    if aligned is None:
        widths = Equivalence("different", "width", {"qubits": [file.declared_width for file in files]})
        both_measure = all(file.readout is not None for file in files)
        return Comparison(widths, False if both_measure else None)
    ours, theirs = aligned
    outcomes = _compared_outcomes(ours, theirs)
    if outcomes.equivalence.verdict == "different":
        return outcomes

    width = max(len(ours.numbering), len(theirs.numbering))
    zeros = _zeros(ours, theirs)
    our_circuit = _renumbered(ours, width, {})
    their_circuit = _renumbered(theirs, width, parameter_renaming(first.parameters, second.parameters))
    answer = equivalence(our_circuit, their_circuit, up_to_phase, tolerance, zeros)
    if answer.verdict != "different" and (wire := _wire_reset_by_only_one(ours, theirs)) is not None:
        answer = Equivalence("different", "resets", {"wire": wire})
    if answer.verdict == "different" and not is_lossless:
        answer = UNKNOWN  # they may differ only in what a later reset throws away
    if answer.verdict == "equivalent" and outcomes.equivalence.verdict == "unknown":
        answer = UNKNOWN
    return Comparison(_on_inputs_of(ours, answer, zeros), outcomes.same_measurements)


def _on_one_device(first: MeasuredCircuit, second: MeasuredCircuit) -> tuple[MeasuredCircuit, MeasuredCircuit]:
    """Where both have physical qubits, those above the highest that one of them names are idle in it."""
    ours = sum(map(is_physical, first.circuit.wire_names))
    theirs = sum(map(is_physical, second.circuit.wire_names))
    if not ours or not theirs:
        return first, second
    device = max(ours, theirs)
    return first.with_idle_wires(device - ours), second.with_idle_wires(device - theirs)


def _aligned(first: MeasuredCircuit, second: MeasuredCircuit) -> tuple[_Aligned, _Aligned] | None:
    """The two circuits on the same wires.

    Ancillas go last, so a file may have more of them. Otherwise wire goes with wire, as after a conversion.
    """
    if first.width - len(first.ancillas) == second.width - len(second.ancillas):
        return _with_last(first, first.ancillas | first.spares), _with_last(second, second.ancillas | second.spares)
    if first.width == second.width:
        return _with_last(first, frozenset()), _with_last(second, frozenset())
    return None


def _with_last(file: MeasuredCircuit, last: frozenset[int]) -> _Aligned:
    order = sorted(range(file.circuit.arity), key=lambda wire: wire in last)
    return _Aligned(file, {wire: number for number, wire in enumerate(order)})


def _zeros(ours: _Aligned, theirs: _Aligned) -> frozenset[int]:
    """The wires that are no inputs: the ancillas of either file, and those that start at 0 in both."""
    our_ancillas, their_ancillas = (side.numbers(side.file.ancillas | side.file.spares) for side in (ours, theirs))
    our_zeros, their_zeros = (side.numbers(side.file.allocated | side.file.reset) for side in (ours, theirs))
    return our_ancillas | their_ancillas | (our_zeros & their_zeros)


def _wire_reset_by_only_one(ours: _Aligned, theirs: _Aligned) -> int | None:
    """A wire whose input one program resets, and the other keeps."""
    if ours.file.readout is None or theirs.file.readout is None:
        return None
    reset = ours.numbers(ours.file.reset) | theirs.numbers(theirs.file.reset)
    return min(reset - _zeros(ours, theirs), default=None)


def _on_inputs_of(side: _Aligned, answer: Equivalence, zeros: frozenset[int]) -> Equivalence:
    """The answer, with its counterexample's states as `--input` takes them for one of the files."""
    if not answer.counterexample:
        return answer
    hidden = side.numbers(side.file.allocated) & zeros
    numbers = [side.numbering[wire] for wire in range(side.file.width)]
    counterexample = dict(answer.counterexample)
    for key in counterexample.keys() & {"input", "plus"}:
        counterexample[key] = "".join(counterexample[key][number] for number in numbers if number not in hidden)
    return answer._replace(counterexample=counterexample)


def with_parameters_renamed(circuit: Unitary, renaming: Mapping[Hashable, Free]) -> Unitary:
    if not renaming:
        return circuit
    gates = flatten(circuit.parts, fold_powers=True)
    return Unitary(circuit.arity, (with_values(gate, lambda symbol: Angle.unknown(renaming[symbol])) for gate in gates))


def _renumbered(side: _Aligned, width: int, renaming: Mapping[Hashable, Free]) -> Unitary:
    """A file's circuit, on the wires and with the parameters of the comparison."""
    circuit = with_parameters_renamed(side.file.circuit, renaming)
    if width == circuit.arity and all(wire == number for wire, number in side.numbering.items()):
        return circuit
    return Unitary(width, (part.moved(side.numbering) for part in circuit.parts))


def parameter_renaming(ours: Sequence[Free], theirs: Sequence[Free]) -> dict[Hashable, Free]:
    """Our name for each of their parameters. It is empty if every name stays as it is."""
    if set(ours) == set(theirs):
        return {}
    if len(ours) == len(theirs) and (all(map(is_spelt, ours, theirs)) or all(map(is_spelt, theirs, ours))):
        return dict(zip(theirs, ours, strict=True))
    shared = set(ours) & set(theirs)
    by_spelling = {spelling(symbol): symbol for symbol in ours if symbol not in shared}
    return {symbol: symbol if symbol in shared else by_spelling.pop(spelling(symbol), symbol) for symbol in theirs}


def _compared_outcomes(ours: _Aligned, theirs: _Aligned) -> Comparison:
    """Whether each bit of the outcome is the same function of the measured wires."""
    diagrams = Diagrams()
    try:
        outcomes = [diagrams.outcome(side.file.readout, side.numbering) for side in (ours, theirs) if side.file.readout]
    except TooComplex:
        return Comparison(UNKNOWN, None)
    both_measure = len(outcomes) == 2
    difference = None
    if both_measure:
        difference = _first_difference(*outcomes)
    elif outcomes:
        difference = _first_difference_from_a_circuit(outcomes[0], diagrams)
    if difference:
        return Comparison(Equivalence("different", "measurements", difference), False)
    return Comparison(Equivalence("equivalent", "measurements"), True if both_measure else None)


def _first_difference(ours: Sequence[int], theirs: Sequence[int]) -> dict[str, Any] | None:
    if len(ours) != len(theirs):
        return {"bits": [len(ours), len(theirs)]}
    return next(({"bit": index} for index, bit in enumerate(ours) if bit != theirs[index]), None)


def _first_difference_from_a_circuit(outcome: Sequence[int], diagrams: Diagrams) -> dict[str, Any] | None:
    """The first way in which an outcome differs from a circuit's, if any.

    A circuit's outcome is its wires in order. A program may leave some out, and may leave bits at 0.
    """
    previous_wire = -1
    for index, bit in enumerate(outcome):
        if bit == diagrams.constant(False):
            continue
        wire = diagrams.copied_wire(bit)
        if wire is None or wire <= previous_wire:
            return {"bit": index}
        previous_wire = wire
    return None
