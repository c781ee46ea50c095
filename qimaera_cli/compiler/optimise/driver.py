"""Optimise a circuit, or each unitary block of a program: run the passes, and keep the best circuit on the way."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core import limits
from ...core.angle import Angle
from ...core.diagnostic import Fault
from ...core.expansion import flatten
from ...core.gates import Gate
from ...core.program import Program
from ...core.standard_gates import by_shortest_name, phase
from ...core.unitary import Unitary, is_physical
from ...transform.borrowing import with_borrowed_wires
from ...transform.lower import in_nam_gates, lowered
from ...transform.nam import GateCounts, NamGate, angle_of, from_nam, gate_counts, nam_angle, to_nam, total_phase
from ...transform.stats import lowered_counts
from ...transform.unitary_blocks import map_unitary_blocks
from ...verify.synthesis import MOST_CHECKED_WIRES, synthesis_error
from ..pipeline import TOLERANCE, Derivation, Pass, applied
from .cancel import cancel_and_merge
from .passes import (
    EFFORTS,
    GOALS,
    Objective,
    ProgressCallback,
    passes_for,
    replacing,
    scheduling,
    silently,
    splitting_t_gates,
)

_USAGE = Fault("usage", "there is no {what} `{name}`", "choose from {known}")
_NO_PHASE = 1e-14  # a global phase that is nearer to 1 than this is the rounding of the verifier's sums


class Optimised(NamedTuple):
    """An optimised circuit or program, with its figures over H, X, P and CNOT.

    `verified` says that verified steps lead from the input to `output`. `refused` counts the steps that were left out
    because they could not be verified.
    """

    output: Unitary | Program
    before: GateCounts
    after: GateCounts
    verified: bool
    refused: int


class _Result(NamedTuple):
    """The outcome of optimising one circuit, or one unitary block of a program."""

    gates: list[Gate]
    verified: bool
    error: float
    refused: int


def figures(body: Unitary | Program) -> GateCounts:
    counts = lowered_counts(body, in_nam_gates)
    return GateCounts(counts.gates, counts.depth, counts.cnot, counts.t)


def optimise(
    body: Unitary | Program,
    goal: str = "gates",
    effort: int = 2,
    progress: ProgressCallback = silently,
    keeps_couplings: bool = False,
) -> Optimised:
    """The best circuit or program that is found for a goal.

    If it `keeps_couplings`, as it always does on physical qubits, no new pair of wires gets a gate.
    """
    for what, name, known in (("goal", goal, GOALS), ("effort", effort, EFFORTS)):
        if name not in known:
            raise _USAGE(what=what, name=name, known=", ".join(map(str, known)))
    objective = Objective(goal, keeps_couplings or any(map(is_physical, body.wire_names)), progress)
    borrowing = with_borrowed_wires(body, for_clifford_t=goal == "t")
    best = _optimised_by_blocks(borrowing, objective, effort)
    if borrowing is body:
        return best
    # Gates that borrow nothing start dearer, but they may merge better and run side by side.
    plain = _optimised_by_blocks(body, objective, effort)._replace(before=best.before)
    return min(best, plain, key=lambda result: (not result.verified, _cost(result.output, goal)))


def _cost(body: Unitary | Program, goal: str) -> tuple[int, ...]:
    """The figures of `Objective.cost`, for a whole circuit or program."""
    counts = lowered_counts(body, in_nam_gates)
    return (counts.rotations if goal == "t" else 0, *(getattr(counts, name) for name in GOALS[goal]))


def _optimised_by_blocks(body: Unitary | Program, objective: Objective, effort: int) -> Optimised:
    results: list[_Result] = []
    tolerance = TOLERANCE

    def improved(circuit: Unitary) -> Unitary:
        nonlocal tolerance
        result = _optimised(circuit, objective, effort, tolerance)
        results.append(result)
        tolerance = max(0.0, tolerance - result.error)
        return Unitary(circuit.arity, result.gates)

    output = map_unitary_blocks(body, improved)
    before, after = figures(body), figures(output)
    if getattr(after, objective.goal) > getattr(before, objective.goal):
        # Blocks that are each no deeper may be deeper together.
        output = map_unitary_blocks(
            body, lambda circuit: Unitary(circuit.arity, lowered(flatten(circuit.parts), in_nam_gates))
        )
        after = before
    verified = all(result.verified for result in results)
    return Optimised(output, before, after, verified, sum(result.refused for result in results))


def _optimised(circuit: Unitary, objective: Objective, effort: int, tolerance: float) -> _Result:
    written = list(flatten(circuit.parts, fold_powers=True))
    lowering_error = _checked_synthesis_error(written)
    tolerance -= lowering_error
    start, start_phase = to_nam(written)
    endings = _endings(objective, start)
    best, lowest, refused = Derivation(start, tolerance), None, 0
    for derivation in _after_each(passes_for(written, start, objective, effort), best):
        for ending in endings:
            derivation = applied(ending, derivation)
        cost, refused = objective.cost(derivation.gates), max(refused, derivation.refused)
        if lowest is None or cost < lowest:
            best, lowest = derivation, cost
    if effort > 1:
        best = applied(scheduling(objective), best)
    gates = _with_phase(best.gates, total_phase([start_phase, best.phase]))
    return _Result(gates, best.follows_from(start), lowering_error + best.error, max(refused, best.refused))


def _endings(objective: Objective, start: list[NamGate]) -> list[Pass]:
    """The passes that a circuit goes through before it is compared with the best so far."""
    if objective.goal == "depth":
        return [scheduling(objective)]
    return [splitting_t_gates(gate_counts(start).t)] if objective.goal == "t" else []


def _checked_synthesis_error(gates: Sequence[Gate]) -> float:
    error = synthesis_error(gates)
    if math.isinf(error):
        what = f"the optimiser cannot verify the circuit of a matrix on over {MOST_CHECKED_WIRES} wires"
        raise limits.FIXED(what=what, remedy="lower it first, with `qim convert --basis atomic`")
    return error


def _after_each(passes: Sequence[Pass], derivation: Derivation) -> Iterator[Derivation]:
    """The circuit at the start, and after each pass, since one may lose some ground for the next to gain more.

    A pass does not run again until another has changed the circuit.
    """
    yield derivation
    done: set[Pass] = set()
    for rewrite in passes:
        if rewrite not in done:
            earlier, derivation = derivation, applied(rewrite, derivation)
            done = {rewrite} if derivation.gates is not earlier.gates else done | {rewrite}
            if derivation.gates is not earlier.gates or derivation.refused > earlier.refused:
                yield derivation


def _with_phase(gates: list[NamGate], global_phase: Angle) -> list[Gate]:
    angle = nam_angle(global_phase)
    is_rounding = isinstance(angle, Angle) and not angle.terms and abs(angle.phasor() - 1) < _NO_PHASE
    return [*from_nam(gates), phase(angle_of(angle))] if angle and not is_rounding else from_nam(gates)


def fewer_gates(circuit: Unitary) -> Unitary:
    """The circuit that `optimise(u)` gives in a file.

    Built-in gates stay whole unless lowering them gives fewer gates.
    """
    written = list(flatten(circuit.parts, fold_powers=True))
    whole = written
    while len(fewer := cancel_and_merge(whole)) < len(whole):
        whole = fewer
    cancelling = Pass("cancel", lambda gates: replacing(gates, to_nam(whole)[0]))
    is_refused = applied(cancelling, Derivation(to_nam(written)[0], TOLERANCE)).refused
    result = _optimised(circuit, Objective("gates"), 2, TOLERANCE)
    fewest = min(written if is_refused else whole, result.gates if result.verified else written, key=len)
    return Unitary(circuit.arity, map(by_shortest_name, fewest))
