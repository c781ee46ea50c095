"""Whether one file is a compilation of another, as far as their measurements show, and where it has the inputs.

The layout is guessed in several ways, from the cheapest, and each guess is put to the `proofs`.
`different` holds for every layout, so it comes only from the search of `layout_search`.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product
from typing import NamedTuple

from ...core.expansion import flatten
from ...core.gates import Gate, inverse
from ...transform.final_measurements import MeasuredCircuit
from ..decision_diagrams import Diagrams, TooComplex
from ..miter.commuting import in_order_of
from ..miter.local_matrices import split_errors
from ..miter.reduction import reduced_miter
from ..miter.unrouted import weakest_entanglement
from ..parameter_values import Point, sample_points
from ..programs import Comparison, Side, parameter_renaming, with_parameters_renamed
from ..verdict import UNKNOWN, Equivalence, counterexample_of
from .layout_guesses import Pairing, by_interactions, completed, left_by_miter, left_by_rotation_merging
from .layout_search import TooManyLayouts, Witness, differing_input, is_affordable, layouts_among, possible_qubits
from .proofs import (
    distance_at_inputs,
    distance_at_outputs,
    distance_by_rotation_merging,
    distance_of_columns,
)
from .side import MeasuredSide

_SIMULATION_ERROR = 1e-12
_MOST_MATRIX_WIRES = 21  # those in play and the inputs, together
_MATRIX_WORK = 2**31  # entries times blocks, for all the layouts
_MOST_LAYOUTS = 720
_SHARE_OF_WEAKEST = 0.75  # the angles of a Fourier transform halve, so this falls between two of them
_FEW_LAYOUTS = 4  # that are put to the proofs for wide circuits


class _Answer(NamedTuple):
    """A verdict, and the qubit of each wire with which it was reached, unless it holds whatever those are."""

    equivalence: Equivalence
    layout: Pairing | None = None


def compared_as_measured(source: Side, compiled: Side, tolerance: float) -> tuple[Comparison, list[int] | None]:
    """The verdict, and the initial layout. The compiled file must measure."""
    first, second = source.measured, compiled.measured
    if second.has_physical_qubits:
        second = second.with_idle_wires(first.width)
    if second.width < first.declared_width:
        widths = {"qubits": [first.declared_width, second.width]}
        return Comparison(Equivalence("different", "width", widths), None), None
    our_bits, their_bits = _outcome(first), _outcome(second)
    if our_bits is None or their_bits is None:
        return Comparison(UNKNOWN, None), None
    if verdict := _verdict_on_bits(our_bits, their_bits, takes_any_state=not first.allocated | first.reset):
        return Comparison(verdict, None if verdict is UNKNOWN else False), None

    our_gates = list(flatten(first.circuit.parts, fold_powers=True))
    renamed = with_parameters_renamed(second.circuit, parameter_renaming(source.parameters, compiled.parameters))
    their_gates = list(flatten(renamed.parts, fold_powers=True))
    point = next(sample_points(our_gates + their_gates), None)
    if point is None:
        return Comparison(UNKNOWN, True), None
    ours, theirs = _side(first, our_gates, our_bits, point), _side(second, their_gates, their_bits, point)
    shown = [wire for wire in range(first.width) if wire not in first.allocated]
    answer, layout = _Search(ours, theirs, point, tolerance, shown).verdict()
    return Comparison(answer, True), [layout[wire] for wire in range(first.declared_width)] if layout else None


def _outcome(file: MeasuredCircuit) -> list[int | str] | None:
    """The wire of each bit of the outcome, or "0" or "1" for a constant. It is None if some bit is computed."""
    if file.readout is None:
        return list(range(file.declared_width))
    diagrams = Diagrams()
    try:
        bits = diagrams.outcome(file.readout, {wire: wire for wire in range(file.width)})
    except TooComplex:
        return None
    meanings: dict[int, int | str] = {diagrams.constant(False): "0", diagrams.constant(True): "1"}
    meanings.update((diagrams.measured(wire), wire) for wire in range(file.width))
    return [meanings[bit] for bit in bits] if meanings.keys() >= set(bits) else None


def _verdict_on_bits(ours: list[int | str], theirs: list[int | str], takes_any_state: bool) -> Equivalence | None:
    """The verdict if the measured wires cannot be paired one to one by their bits.

    A wire that starts at 0 may always give a constant, or a copy of another bit. If the source has no such wire, each
    wire that it measures can give either value, whatever the others give.
    """
    if len(ours) != len(theirs):
        return Equivalence("different", "measurements", {"bits": [len(ours), len(theirs)]})
    for index, (our_bit, their_bit) in enumerate(zip(ours, theirs, strict=True)):
        if _origin(ours, index) != _origin(theirs, index):
            are_constants = isinstance(our_bit, str) and isinstance(their_bit, str)
            differs = are_constants or (takes_any_state and _origin(ours, index) == index)
            return Equivalence("different", "measurements", {"bit": index}) if differs else UNKNOWN
    return None


def _origin(bits: list[int | str], index: int) -> int | str:
    """The constant that a bit is, or else the first bit that has its wire."""
    return bits[index] if isinstance(bits[index], str) else bits.index(bits[index])


def _side(file: MeasuredCircuit, gates: list[Gate], bits: Sequence[int | str], point: Point) -> MeasuredSide:
    inputs = sorted(set(range(file.width)) - file.allocated - file.reset)
    measured = list(dict.fromkeys(bit for bit in bits if isinstance(bit, int)))
    return MeasuredSide(gates, file.circuit.arity, inputs, measured, point)


class _Search:
    """The search for a verdict on two sides. A counterexample gives the state of the wires that are `shown`."""

    def __init__(
        self, ours: MeasuredSide, theirs: MeasuredSide, point: Point, tolerance: float, shown: Sequence[int]
    ) -> None:
        self.ours, self.theirs, self.point, self.tolerance, self.shown = ours, theirs, point, tolerance, shown
        self.block_error = ours.error + theirs.error
        self.surely_over = tolerance + self.block_error + point.error + _SIMULATION_ERROR
        self.guess = by_interactions(ours, theirs)
        self.limits = self._split_errors()
        self.tried: list[tuple[Pairing, float]] = []

    def verdict(self) -> _Answer:
        for limit in self.limits:
            if answer := self._by_guesses(limit):
                return answer
        return self._by_simulation() or _Answer(UNKNOWN)

    def _split_errors(self) -> list[float]:
        """What one step of a proof may drop. A compiler that drops weak gates keeps all that are stronger."""
        tightest, *others = split_errors(self.tolerance)
        kept = _SHARE_OF_WEAKEST * weakest_entanglement(self.theirs.blocks, self.tolerance / _SHARE_OF_WEAKEST)
        has_dropped = tightest < kept and weakest_entanglement(self.ours.blocks, kept) < kept
        return [tightest, kept, *others] if has_dropped else [tightest, *others]

    def _by_guesses(self, limit: float) -> _Answer | None:
        return (
            self._from_inputs(self.guess, limit)
            or self._from_outputs(limit)
            or self._from_inputs(left_by_rotation_merging(self.ours, self.theirs, self.guess, limit), limit)
        )

    def _from_inputs(self, layout: Pairing, limit: float) -> _Answer | None:
        if (layout, limit) in self.tried or not self._holds_inputs(layout):
            return None
        self.tried.append((layout, limit))
        ours, theirs = self.ours, self.theirs
        if answer := self._proof("rotation merging", distance_by_rotation_merging(ours, theirs, layout, limit), layout):
            return answer
        if self.point.values:
            return None
        for blocks, error in self._orders(layout):
            miter = reduced_miter(blocks, theirs.blocks, layout, self.tolerance, limit)
            distance = miter and distance_at_outputs(miter._replace(error=miter.error + error), ours, theirs)
            if answer := self._proof_by_blocks("local matrices", distance, layout):
                return answer
        return None

    def _orders(self, layout: Pairing) -> Iterator[tuple[list[Gate], float]]:
        """The source's blocks as they are, and in the order of the compilation, each with the error of that."""
        yield self.ours.blocks, 0.0
        yield in_order_of(self.ours.blocks, self.theirs.blocks, {qubit: wire for wire, qubit in layout.items()})

    def _from_outputs(self, limit: float) -> _Answer | None:
        """Of the proofs for wide circuits, only this one uses that the spare qubits start at 0."""
        miter = reduced_miter(inverse(self.ours.blocks), inverse(self.theirs.blocks), self.guess, self.tolerance, limit)
        if miter is None:
            return None
        layout = left_by_miter(miter, self.guess)
        distance = distance_at_inputs(miter, layout, self.ours.inputs)
        return self._proof_by_blocks("local matrices", distance, layout) or self._from_inputs(layout, limit)

    def _by_simulation(self) -> _Answer | None:
        possible = possible_qubits(self.ours, self.theirs, self.surely_over)
        if possible is None:
            return None
        if isinstance(possible, Witness):
            return _Answer(self._different("simulation", possible))
        layouts, are_all = self._listed(layouts_among(possible, self.theirs.wires))
        if answer := self._by_matrices(layouts, are_all):
            return answer
        for layout, limit in product(layouts[:_FEW_LAYOUTS], self.limits):
            if answer := self._from_inputs(layout, limit):
                return answer
        return None

    def _listed(self, layouts: Iterator[Pairing]) -> tuple[list[Pairing], bool]:
        """Some layouts, with those most like the guess first, and whether they are all that there are."""
        listed, are_all = [], False
        with suppress(TooManyLayouts):
            for layout in islice(layouts, _MOST_LAYOUTS):
                listed.append(completed(layout, self.ours, self.theirs))
            are_all = len(listed) < _MOST_LAYOUTS
        return sorted(listed, key=lambda layout: -len(layout.items() & self.guess.items())), are_all

    def _by_matrices(self, layouts: Sequence[Pairing], are_all: bool) -> _Answer | None:
        """A proof with one of the layouts, or else a counterexample for the first, if there is one for each."""
        ours, theirs, inputs = self.ours, self.theirs, self.ours.inputs
        refuted: list[_Answer] = []
        for number, layout in enumerate(layouts, 1):
            qubits = [layout[wire] for wire in inputs]
            wires = max(len({*ours.wires, *inputs}), len({*theirs.wires, *qubits}))
            is_small = wires + len(inputs) <= _MOST_MATRIX_WIRES
            if not is_small or not is_affordable([ours, theirs], 2 ** len(inputs), _MATRIX_WORK // number):
                return None
            columns = ours.columns(inputs), theirs.columns(qubits)
            if witness := differing_input(*columns, inputs, self.surely_over):
                refuted.append(_Answer(self._different("matrix", witness), layout))
            elif answer := self._proof_by_blocks("matrix", distance_of_columns(*columns) + _SIMULATION_ERROR, layout):
                return answer
        return refuted[0] if refuted and are_all and len(refuted) == len(layouts) else None

    def _holds_inputs(self, layout: Pairing) -> bool:
        """Whether each input is on a qubit that exists, and is not reset first."""
        return {layout[wire] for wire in self.ours.inputs}.issubset(self.theirs.inputs)

    def _proof_by_blocks(self, method: str, distance: float | None, layout: Pairing) -> _Answer | None:
        """The blocks are rounded, and stand for only one value of any free parameter."""
        if distance is None or self.point.values:
            return None
        return self._proof(method, distance + self.block_error, layout)

    def _proof(self, method: str, distance: float | None, layout: Pairing) -> _Answer | None:
        if distance is None or distance > self.tolerance or not self._holds_inputs(layout):
            return None
        return _Answer(Equivalence("equivalent", method, None, distance), layout)

    def _different(self, method: str, witness: Witness) -> Equivalence:
        states = ["".join("1" if wire in ones else "0" for wire in self.shown) for ones in witness.terms]
        return Equivalence("different", method, counterexample_of(states, self.point.values))
