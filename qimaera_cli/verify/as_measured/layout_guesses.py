"""Guesses at the qubit on which each wire of a circuit starts in its compilation. A proof must follow each of them.

A pairing gives each wire of the source a qubit of its own, and goes on with idle wires until no qubit is left over.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from itertools import permutations
from typing import TypeAlias

from ...core.gates import Gate
from ...transform.nam import is_clifford
from ..miter.reduction import Miter
from ..relative_phase import remainder
from ..tableau import Tableau
from .side import MeasuredSide

Pairing: TypeAlias = dict[int, int]


def completed(pairing: Pairing, ours: MeasuredSide, theirs: MeasuredSide) -> Pairing:
    """The pairing with every wire of both sides. Those in play go together where they can, and so do idle ones."""
    every = set(range(max(ours.width, theirs.width)))
    wires = sorted(every - pairing.keys(), key=lambda wire: _rank(ours, wire))
    qubits = sorted(every - set(pairing.values()), key=lambda qubit: _rank(theirs, qubit))
    return pairing | dict(zip(wires, qubits, strict=True))


def _rank(side: MeasuredSide, wire: int) -> tuple[bool, bool, int]:
    """Wires in play come first, and idle inputs last, so that each sort meets its like."""
    return wire not in side.wires, wire in side.inputs, -wire


def by_interactions(ours: MeasuredSide, theirs: MeasuredSide) -> Pairing:
    """With the swaps gone, a measured wire starts where it is read. Another goes by the wires that it meets."""
    pairing = dict(zip(ours.read, theirs.read, strict=True))
    our_meetings, their_meetings = _meetings(ours.blocks), _meetings(theirs.blocks)
    wires, qubits = set(ours.wires).difference(ours.read), set(theirs.wires).difference(theirs.read)
    while wires and qubits:
        wire = max(sorted(wires), key=lambda wire: len(our_meetings[wire].keys() & pairing.keys()))
        expected = Counter({pairing[other]: times for other, times in our_meetings[wire].items() if other in pairing})
        misfits = {qubit: _misfit(expected, their_meetings[qubit], qubits) for qubit in sorted(qubits)}
        pairing[wire] = min(misfits, key=misfits.__getitem__)
        wires.remove(wire)
        qubits.remove(pairing[wire])
    return completed(pairing, ours, theirs)


def _misfit(expected: Counter[int], meetings: Counter[int], unpaired: Collection[int]) -> tuple[int, int]:
    """How far a qubit's meetings with the paired qubits are from those expected: in whom it meets, and in how often."""
    actual = Counter({other: times for other, times in meetings.items() if other not in unpaired})
    return len(expected.keys() ^ actual.keys()), (expected - actual).total() + (actual - expected).total()


def _meetings(gates: Sequence[Gate]) -> dict[int, Counter[int]]:
    """How many gates each wire shares with each other."""
    meetings: dict[int, Counter[int]] = defaultdict(Counter)
    for gate in gates:
        for wire, other in permutations(gate.wires, 2):
            meetings[wire][other] += 1
    return meetings


def left_by_miter(miter: Miter, outputs: Pairing) -> Pairing:
    """The inputs that share a factor of a miter reduced from the measured end. In a wide one they go as the outputs."""
    pairing = {}
    for factor in miter.factors:
        kept = {row: outputs[row] for row in factor.rows if outputs[row] in factor.columns}
        rows = [row for row in factor.rows if row not in kept]
        columns = [column for column in factor.columns if column not in kept.values()]
        pairing.update(kept | dict(zip(rows, columns, strict=True)))
    return pairing


def left_by_rotation_merging(ours: MeasuredSide, theirs: MeasuredSide, outputs: Pairing, tolerance: float) -> Pairing:
    """The permutation in what rotation merging leaves of the source and the compilation's adjoint, as far as it is one.

    `outputs` pairs the outputs of the two sides' blocks.
    """
    width = len(outputs)
    qubit_of = {output: qubit for qubit, output in theirs.outputs.items()}
    ends = {wire: outputs[ours.outputs.get(wire, wire)] for wire in range(width)}
    ends = {wire: qubit_of.get(output, output) for wire, output in ends.items()}
    tableau = Tableau(width)
    for kind, wire, operand in remainder(ours.lowered_on(ends), theirs.lowered, width, tolerance).gates:
        if kind != "P" or is_clifford(operand):
            tableau.apply(kind, wire, operand)
    pairing = {}
    for wire, end in ends.items():
        on_wire = (1 | 1 << width) << end
        qubits = (q for q in range(width) if not (tableau.rows[q] | tableau.rows[q + width]) & ~on_wire)
        if (qubit := next(qubits, None)) is not None:
            pairing[wire] = qubit
    return completed(pairing, ours, theirs)
