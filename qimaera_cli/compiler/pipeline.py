"""The interface of a pass, and the one way in which a pass changes a circuit: by a step that `verify` has shown.

A pass only proposes. It cuts the circuit into pieces and offers candidates for some of them, and it may ignore the
global phase. The verifier checks the cut and each candidate, and supplies the phase.
"""

from collections.abc import Callable, Sequence
from itertools import chain
from typing import NamedTuple

from ..core.angle import Angle
from ..transform.nam import NamGate, on_first_wires, total_phase, used_wires, wires_in
from ..verify.matrices import matrix_relative_phase, small_matrix
from ..verify.relative_phase import RelativePhase, relative_phase

TOLERANCE = 1e-10  # the most rounding error that all the steps together may add, in the operator norm
_SHARE_OF_A_PIECE = 1 / 100  # the fraction of the remaining tolerance that one piece may use
_SHARE_OF_A_MATRIX = 1 / 200  # the fraction of the whole tolerance that a block rebuilt from its matrix may use


class Piece(NamedTuple):
    """A run of gates, with the candidates that a pass offers in its place, the best first.

    With `by_matrix` it is on one or two wires, and is verified by its matrix.
    """

    gates: list[NamGate]
    candidates: Sequence[list[NamGate]] = ()
    by_matrix: bool = False


class Pass(NamedTuple):
    """A rewrite of circuits. The pieces that `propose` gives make up, in order, the circuit that it was given."""

    name: str
    propose: Callable[[list[NamGate]], list[Piece]]


class VerifiedStep(NamedTuple):
    """What the verifier showed of one pass: `before` is exp(i phase) times `after`, but for at most `error`."""

    name: str
    before: list[NamGate]
    after: list[NamGate]
    phase: Angle
    error: float


class Derivation(NamedTuple):
    """A circuit, with the steps that led to it. `refused` counts the candidates that could not be verified."""

    gates: list[NamGate]
    tolerance: float
    steps: tuple[VerifiedStep, ...] = ()
    refused: int = 0

    @property
    def phase(self) -> Angle:
        return total_phase([step.phase for step in self.steps])

    @property
    def error(self) -> float:
        return sum(step.error for step in self.steps)

    def follows_from(self, start: list[NamGate]) -> bool:
        """Whether verified steps lead all the way from `start` to this circuit, with no gap between them."""
        reached = [start, *(step.after for step in self.steps)]
        assumed = [*(step.before for step in self.steps), self.gates]
        return reached == assumed and self.error <= self.tolerance


def applied(rewrite: Pass, derivation: Derivation) -> Derivation:
    """The circuit after a pass, in which each piece is its first candidate that can be verified."""
    pieces = rewrite.propose(derivation.gates)
    allowed = derivation.tolerance - derivation.error
    runs, phases, refused = [], [], derivation.refused
    for piece in pieces:
        run, relative, failures = _first_verified(piece, allowed)
        runs.append(run)
        if relative:
            phases.append(relative)
        refused += failures
    if not phases:
        return derivation._replace(refused=refused)
    cut = _phase_of_cut(derivation.gates, pieces, allowed)
    if cut is None or (error := sum(part.error for part in [cut, *phases])) > allowed:
        return derivation._replace(refused=refused + 1)
    after = list(chain.from_iterable(runs))
    step = VerifiedStep(
        rewrite.name, derivation.gates, after, total_phase([part.phase for part in [cut, *phases]]), error
    )
    return derivation._replace(gates=after, steps=(*derivation.steps, step), refused=refused)


def _first_verified(piece: Piece, allowed: float) -> tuple[list[NamGate], RelativePhase | None, int]:
    """A piece's first candidate that can be verified, or else its own gates.

    With them come the candidate's relative phase, if one was chosen, and the number of candidates that were refused.
    """
    refused = 0
    for candidate in piece.candidates:
        if piece.by_matrix:
            wires = used_wires([*piece.gates, *candidate])
            by_matrix = matrix_relative_phase(small_matrix(piece.gates, wires), small_matrix(candidate, wires))
            if by_matrix.error < TOLERANCE * _SHARE_OF_A_MATRIX:
                return candidate, by_matrix, refused
            refused += by_matrix.error > TOLERANCE  # anything less is rounding, and no fault of the pass
        elif by_reduction := _phase_between(piece.gates, candidate, allowed):
            return candidate, by_reduction, refused
        else:
            refused += 1
    return piece.gates, None, refused


def _phase_of_cut(gates: list[NamGate], pieces: Sequence[Piece], allowed: float) -> RelativePhase | None:
    """The relative phase of a circuit and its pieces joined up, which may be in another order. None if not shown."""
    joined = [gate for piece in pieces for gate in piece.gates]
    if joined == gates or _gates_by_wire(joined) == _gates_by_wire(gates):
        return RelativePhase(Angle(), 0.0, "order")
    return _phase_between(gates, joined, allowed)


def _gates_by_wire(gates: Sequence[NamGate]) -> dict[int, list[NamGate]]:
    by_wire: dict[int, list[NamGate]] = {}
    for gate in gates:
        for wire in wires_in(gate):
            by_wire.setdefault(wire, []).append(gate)
    return by_wire


def _phase_between(before: list[NamGate], after: list[NamGate], allowed: float) -> RelativePhase | None:
    """The relative phase of two runs of gates, or None if it cannot be shown.

    Idle wires are left out, as the verifier's cost grows with the number of wires.
    """
    wires = used_wires([*before, *after])
    if wires != list(range(len(wires))):
        before, after = on_first_wires(before, wires), on_first_wires(after, wires)
    return relative_phase(before, after, len(wires), allowed * _SHARE_OF_A_PIECE)
