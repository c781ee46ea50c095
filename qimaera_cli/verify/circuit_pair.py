"""The methods that compare two circuits. Each proves them equal, finds an input on which they differ, or gives up."""

import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Sequence
from itertools import chain, islice

from ..core.angle import Angle
from ..core.diagnostic import QimError
from ..core.expansion import flatten
from ..core.gates import Gate
from ..core.program import Relabel, swaps
from ..core.substitution import substituted
from ..core.unitary import Unitary
from ..simulator.arrays import bit_string
from ..transform.nam import EPSILON, angle_of, to_nam
from .columns import differing_columns, gates_charged, matrix_of
from .miter.commuting import in_order_of
from .miter.local_matrices import local_finding
from .miter.unrouted import unrouted
from .operator_norm import are_within, distance_bound
from .overlap_search import overlap_counterexample
from .parameter_values import sample_points
from .polynomials import with_products_expanded
from .relative_phase import RelativePhase, phase_of_remainder, remainder
from .reversible import are_proved_equal
from .rotation_merging import Reduced, snapping_error
from .sparse_search import SparseSearch, trial_inputs
from .stabiliser import basis_state_phase
from .synthesis import synthesis_error
from .verdict import DIAMETER, Equivalence, counterexample_of

# Budgets of work: entries of a matrix times gates, and amplitudes of sparse states times gates.
SMALL_MATRIX_WORK, LARGE_MATRIX_WORK = 2**23, 2**31
_SHORT_SPARSE_WORK, _LONG_SPARSE_WORK = 2**26, 2**31
_LEAST_GATES_CHARGED = 256  # comparing two matrices has a cost, however few gates made them
_FEW_TARGETS = 5  # a matrix or a state on no more is soon synthesised

# How many basis states each search tries.
_SPARSE_INPUTS, _SPARSE_INPUT_BITS = 2000, 200_000
_OVERLAP_INPUTS = 8
_CLIFFORD_INPUTS = 64

_SIMULATION_ERROR = 1e-12  # no smaller difference counts as one
_PHASE_ERROR = 1e-7  # the error allowed in a global phase that a search has computed from distances
_TYPING_ERROR = 1e-14  # how far floats that are equal as typed, such as 0.1 + 0.2 and 0.3, may miss any tolerance

# A Clifford circuit's phases are multiples of pi/4. Two that differ are 0.77 apart, and 0.39 from their middle.
_CLIFFORD_PHASE_GAP = 0.7
_CLIFFORD_TOLERANCE = 0.3

_FURTHER_POINTS = 8  # values of the parameters, since nonlinear angles such as `a` and `abs(a)` may agree at the first


class CircuitPair:
    """Two circuits as lists of gates, on only the wires that either uses, which are numbered from 0.

    Each public method gives a verdict, or None if it cannot decide.
    """

    def __init__(
        self, first: Unitary, second: Unitary, up_to_phase: bool, tolerance: float, zeros: Collection[int]
    ) -> None:
        self.up_to_phase = up_to_phase
        self.tolerance = tolerance
        self.arity = first.arity  # with the idle wires
        self.first = list(flatten(first.parts, fold_powers=True))
        self.second = list(flatten(second.parts, fold_powers=True))
        used = sorted({wire for gate in chain(self.first, self.second) for wire in gate.wires})
        self.width = len(used)
        self.numbering = {wire: number for number, wire in enumerate(used)}
        if self.width < self.arity:
            self.first = [gate.moved(self.numbering) for gate in self.first]
            self.second = [gate.moved(self.numbering) for gate in self.second]
        self.zeros = {number for wire, number in self.numbering.items() if wire in zeros}
        self.input_wires = [wire for wire in range(self.width) if wire not in self.zeros]
        self.points = sample_points(self.first + self.second)
        self.point = next(self.points, None)  # None if no values were found at which all the angles are defined

    def by_matrices(self, most_work: int) -> Equivalence | None:
        """Compare the circuits' matrices, unless that is too much work.

        With free parameters, this can only find a difference.
        """
        gate_count = sum(map(gates_charged, chain(self.first, self.second)))
        entries = 2 ** (self.width + len(self.input_wires))
        if not self.point or max(gate_count, _LEAST_GATES_CHARGED) * entries > most_work:
            return None
        ours = matrix_of(self.point.applied_to(self.first), self.input_wires, self.width)
        theirs = matrix_of(self.point.applied_to(self.second), self.input_wires, self.width)
        rounding = gate_count * EPSILON + self.point.error
        surely_over = max(self.tolerance + rounding, _SIMULATION_ERROR)
        is_within = are_within(ours, theirs, self.tolerance - rounding, surely_over, self.up_to_phase)
        if is_within is None or (is_within and self.point.values):
            return None
        distance = None if self.point.values else distance_bound(ours, theirs, self.up_to_phase) + rounding
        if is_within:
            return Equivalence("equivalent", "matrix", None, distance and min(distance, self.tolerance))
        distance = distance and min(distance, DIAMETER)
        columns = differing_columns(ours, theirs, surely_over, self.up_to_phase)
        if not columns:
            return Equivalence("different", "matrix", None, distance)
        inputs = [self._with_zeros(bit_string(column, len(self.input_wires))) for column in columns]
        return self._different("matrix", inputs, distance)

    def before_slow_synthesis(self) -> Equivalence | None:
        """Try what needs no lowering, if some matrix or state is so large that its synthesis would be slow."""
        if self.first == self.second or all(len(gate.targets) <= _FEW_TARGETS for gate in self.first + self.second):
            return None
        if answer := self.by_matrices(LARGE_MATRIX_WORK) or self.by_matrices_of_middles():
            return answer
        if not self.point:
            return None
        first, second = self.point.applied_to(self.first), self.point.applied_to(self.second)
        inputs = overlap_counterexample(first, second, ["0" * self.width], self._search_tolerance, self.up_to_phase)
        return self._different("simulation", inputs) if inputs else None

    def by_matrices_of_middles(self) -> Equivalence | None:
        """Compare the circuits without the gates that both start or end with.

        What is left may have few enough wires for its matrices.
        """
        prefix = _common_prefix_length(self.first, self.second, avoided=self.zeros)
        first, second = self.first[prefix:], self.second[prefix:]
        suffix = _common_prefix_length(first[::-1], second[::-1])
        if not prefix and not suffix:
            return None
        middles = self._with_gates(first[: len(first) - suffix], second[: len(second) - suffix])
        return _if_equivalent(middles.by_matrices(SMALL_MATRIX_WORK))

    def by_local_matrices(self) -> Equivalence | None:
        """Compare circuits that do the same work a few wires at a time."""
        if not self.point or self.point.values:
            return None
        finding = local_finding(self.first, self.second, self.width, self.zeros, self.up_to_phase, self.tolerance)
        if finding and finding.inputs:
            return self._different("local matrices", finding.inputs, finding.distance)
        return finding and Equivalence("equivalent", "local matrices", None, finding.distance)

    def by_commuted_blocks(self) -> Equivalence | None:
        """A proof by local matrices, once swaps are taken out and the blocks of both circuits are in one order."""
        if not self.point or self.point.values or not self.width:
            return None
        ours, theirs = unrouted(self.first, self.width), unrouted(self.second, self.width)
        reordered, error = in_order_of(ours.gates, theirs.gates, {wire: wire for wire in range(self.width)})
        error += ours.error + theirs.error
        if error > self.tolerance:
            return None
        # The same swaps after both circuits change no distance.
        their_ends = tuple(theirs.outputs[wire] for wire in ours.outputs)
        reordered += swaps(Relabel(tuple(ours.outputs.values()), their_ends))
        within = self.tolerance - error
        finding = local_finding(reordered, theirs.gates, self.width, self.zeros, self.up_to_phase, within)
        if finding is None or finding.inputs:
            return None
        return Equivalence("equivalent", "local matrices", None, finding.distance + error)

    def by_polynomials(self) -> Equivalence | None:
        """A proof by rotation merging, once the products of free parameters are multiplied out."""
        try:
            first = list(map(with_products_expanded, self.first))
            second = list(map(with_products_expanded, self.second))
        except QimError:  # an angle has grown too large, or turns out to divide by 0
            return None
        if (first, second) == (self.first, self.second):
            return None
        return _if_equivalent(self._with_gates(first, second).by_rotation_merging())

    def at_further_points(self) -> Equivalence | None:
        """Search for a counterexample at other values of the parameters."""
        for point in islice(self.points, _FURTHER_POINTS):
            self.point = point
            if answer := self.by_matrices(SMALL_MATRIX_WORK):
                return answer
        return None

    def by_decision_diagrams(self) -> Equivalence | None:
        """A proof for reversible circuits that agree only where their ancillas start at 0."""
        is_proved = self.zeros and are_proved_equal(self.first, self.second, self.width, self.zeros)
        return Equivalence("equivalent", "decision diagrams", None, 0.0) if is_proved else None

    def by_rotation_merging(self) -> Equivalence | None:
        if self.first == self.second:
            return Equivalence("equivalent", "rotation merging", None, 0.0)
        lowering_error = synthesis_error(chain(self.first, self.second))
        if lowering_error > self.tolerance:
            return None
        ours, our_phase = to_nam(self.first)
        theirs, their_phase = to_nam(self.second)
        lowering_error += snapping_error(self.first) + snapping_error(self.second)
        rest = remainder(ours, theirs, self.width, max(0.0, self.tolerance - lowering_error), self.zeros)
        rest = rest._replace(phase=rest.phase + our_phase - their_phase, error=rest.error + lowering_error)
        if relative := phase_of_remainder(rest, self.width):
            return self._by_global_phase(relative)
        return None if rest.rotations else self._by_stabiliser_simulation(rest)

    def _by_global_phase(self, relative: RelativePhase) -> Equivalence | None:
        """The verdict on circuits that differ by no more than this phase."""
        gap = 0.0 if self.up_to_phase else self._distance_from_one(relative.phase)
        distance = min(gap + relative.error, DIAMETER)
        holds_for_all_values = self.up_to_phase or not self._depends_on_parameters(relative.phase)
        if gap > self.tolerance + relative.error + self._angle_error + _SIMULATION_ERROR:
            return self._different(relative.method, ["0" * self.width], distance if holds_for_all_values else None)
        is_close = gap <= self.tolerance and distance <= self.tolerance + _TYPING_ERROR
        return Equivalence("equivalent", relative.method, None, distance) if is_close and holds_for_all_values else None

    def _by_stabiliser_simulation(self, rest: Reduced) -> Equivalence | None:
        """A Clifford remainder that is not the identity moves some basis states, or gives them unequal phases."""
        if self.tolerance >= _CLIFFORD_TOLERANCE:
            return None
        inputs = self._trial_inputs(_CLIFFORD_INPUTS)
        phases = []
        for bits in inputs:
            eighths = basis_state_phase(rest.gates, list(map(int, bits)))
            if eighths is None:
                return self._different("rotation merging", [bits])
            phases.append(eighths)
            if self.up_to_phase:
                if eighths != phases[0]:
                    return self._different("rotation merging", [inputs[0], bits])
            elif self._distance_from_one(rest.phase + angle_of(eighths)) > _CLIFFORD_PHASE_GAP:
                return self._different("rotation merging", [bits])
        return None

    def by_simulation(self) -> Equivalence | None:
        """Search for a counterexample by simulation.

        Sparse states allow many inputs, so they get a short search first, and a long one last.
        """
        if not self.point:
            return None
        first, second = self.point.applied_to(self.first), self.point.applied_to(self.second)
        tolerance = self._search_tolerance
        inputs = self._trial_inputs(min(_SPARSE_INPUTS, _SPARSE_INPUT_BITS // (self.width + 1)))
        few_inputs = inputs[2:_OVERLAP_INPUTS] + inputs[:2]  # all zeros and all ones go last, as they hide the most

        def sparse_counterexample(work: int) -> list[str] | None:
            return SparseSearch(first, second, self.width, work).counterexample(inputs, tolerance, self.up_to_phase)

        counterexample = (
            sparse_counterexample(_SHORT_SPARSE_WORK)
            or overlap_counterexample(first, second, few_inputs, tolerance, self.up_to_phase)
            or sparse_counterexample(_LONG_SPARSE_WORK)
        )
        return self._different("simulation", counterexample) if counterexample else None

    def _with_gates(self, first: Sequence[Gate], second: Sequence[Gate]) -> "CircuitPair":
        """The same question about other gates on these wires."""
        ours, theirs = Unitary(self.width, first), Unitary(self.width, second)
        return CircuitPair(ours, theirs, self.up_to_phase, self.tolerance, self.zeros)

    @property
    def _search_tolerance(self) -> float:
        """The least difference that a simulation reports."""
        phase_error = _PHASE_ERROR if self.up_to_phase else 0.0
        return self.tolerance + phase_error + self._angle_error + 100 * _SIMULATION_ERROR

    @property
    def _angle_error(self) -> float:
        return self.point.error if self.point else 0.0

    def _distance_from_one(self, phase: Angle) -> float:
        """|exp(i phase) - 1|, at the sample values. If there are none, only the constant part counts."""
        value = substituted(phase, self.point.values.__getitem__) if self.point else Angle(phase.pis, phase.radians)
        return abs(value.phasor() - 1)

    def _depends_on_parameters(self, phase: Angle) -> bool:
        """Whether a parameter's weight in it is more than rounding could leave of its weights in the gates."""
        totals: dict[Hashable, float] = defaultdict(float)
        for gate in chain(self.first, self.second):
            for angle in gate.angles:
                for symbol, weight in angle.terms:
                    totals[symbol] += math.fabs(weight)
        return any(math.fabs(weight) > 2 * EPSILON * totals[symbol] for symbol, weight in phase.terms)

    def _trial_inputs(self, count: int) -> list[str]:
        return [self._with_zeros(bits) for bits in trial_inputs(len(self.input_wires), count)]

    def _with_zeros(self, input_bits: str) -> str:
        """A basis state of the input wires, with 0 on each wire that is no input."""
        bits = dict(zip(self.input_wires, input_bits, strict=True))
        return "".join(bits.get(wire, "0") for wire in range(self.width))

    def _with_idle_wires(self, bits: str) -> str:
        return "".join(bits[self.numbering[wire]] if wire in self.numbering else "0" for wire in range(self.arity))

    def _different(self, method: str, inputs: Sequence[str], distance: float | None = None) -> Equivalence | None:
        """The verdict, with one or two basis states as its counterexample. There is none without values to give."""
        if not self.point:
            return None
        states = list(map(self._with_idle_wires, inputs))
        return Equivalence("different", method, counterexample_of(states, self.point.values), distance)


def _if_equivalent(answer: Equivalence | None) -> Equivalence | None:
    """The answer if it is a proof. A counterexample for rewritten circuits need not be one for the originals."""
    return answer if answer and answer.verdict == "equivalent" else None


def _common_prefix_length(first: Sequence[Gate], second: Sequence[Gate], avoided: Collection[int] = ()) -> int:
    """How many gates two circuits start with alike, before any touches a wire that is avoided."""
    for length, (ours, theirs) in enumerate(zip(first, second, strict=False)):
        if ours != theirs or any(wire in avoided for wire in ours.wires):
            return length
    return min(len(first), len(second))
