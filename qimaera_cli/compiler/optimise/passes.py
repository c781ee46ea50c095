"""The optimiser's passes, and the list of them that a goal and an effort call for."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import islice
from math import ceil
from random import Random
from typing import NamedTuple, TypeAlias

from ...core.angle import Angle
from ...core.gates import Gate
from ...transform.nam import NamGate, angle_of, gate_counts, is_t, on_first_wires, renumbered, to_nam, used_wires
from ..pipeline import Pass, Piece
from . import blocks, search, t_count
from .cancel import cancel_and_merge
from .schedule import shallower

ProgressCallback: TypeAlias = Callable[[], None]  # called each time that a candidate is costed

# For each goal, the figures that are compared, in order.
GOALS = {
    "gates": ("gates", "t", "cnot", "depth"),
    "cnot": ("cnot", "gates", "t", "depth"),
    "t": ("t", "gates", "cnot", "depth"),
    "depth": ("depth", "gates", "t", "cnot"),
}
EFFORTS = (1, 2, 3)


class _SearchBudget(NamedTuple):
    """The most rounds of a search, sweeps in each round, and gates that all the sweeps together may pass over."""

    rounds: int
    sweeps: int
    gates: int


_SEARCH = {2: _SearchBudget(6, 4, 400_000), 3: _SearchBudget(60, 8, 3_000_000)}
_GATES_SEARCHED_TOGETHER = 4000  # a longer circuit is searched in pieces, so that cost grows linearly
_CANDIDATES = 3  # the best few of a search are offered, in case one cannot be verified
_T_WORK = 150_000_000  # integer operations, for all the rounds of the `t_count` pass
_T_WORK_DIVISORS = (2, 4, 4)  # the rounds get a half, a quarter and a quarter of that work
_SEARCH_DIVISOR_AFTER_T = 10  # the search that tidies up after each round gets a tenth of its usual budget
_T_MOST_GATES = 50_000


def silently() -> None:
    pass


class Objective(NamedTuple):
    """What the passes aim for. With `keeps_couplings`, a CNOT goes only on a pair of wires that has one already."""

    goal: str
    keeps_couplings: bool = False
    progress: ProgressCallback = silently

    def cost(self, gates: Sequence[NamGate]) -> tuple[float, ...]:
        """The figures by which circuits are compared, most important first.

        For the goal `t`, the number of rotations by other angles comes before all, as each is far dearer than a T gate.
        """
        self.progress()
        all_counts = gate_counts(gates)
        counts = tuple(getattr(all_counts, name) for name in GOALS[self.goal])
        return (_rotations(gates), *counts) if self.goal == "t" else counts


def _rotations(gates: Sequence[NamGate]) -> int:
    """How many angles are no multiple of pi/4."""
    return sum(isinstance(gate[2], Angle) for gate in gates)


def passes_for(written: Sequence[Gate], lowered: list[NamGate], objective: Objective, effort: int) -> list[Pass]:
    """The passes to run, in order. `written` and `lowered` are the circuit before and after lowering to Nam gates."""
    quick = Pass("cancel, hadamards and rotations", partial(_quick, written))
    if effort == 1:
        return [quick]
    rng = Random(0)

    def searching(divisor: int) -> Pass:
        return Pass("search", partial(_searched, objective, _SEARCH[effort], divisor, rng))

    rebuilding = [Pass("blocks", partial(_rebuilt_blocks, objective, wires)) for wires in (2, 1)]
    if _rotations(lowered):
        # There are `effort` searches, with blocks rebuilt between them, so each gets 1/effort of the budget.
        passes = [quick, *rebuilding, *[searching(divisor=effort), *rebuilding] * effort]
    else:
        passes = [quick, searching(divisor=1), *rebuilding]
    if effort == 3 and objective.goal == "t" and not objective.keeps_couplings:
        for divisor in _T_WORK_DIVISORS:
            passes += [
                Pass("t_count", partial(_fewer_t_gates, rng, _T_WORK // divisor)),
                searching(_SEARCH_DIVISOR_AFTER_T),
            ]
    return passes


def scheduling(objective: Objective) -> Pass:
    def propose(gates: list[NamGate]) -> list[Piece]:
        packed = shallower(gates)
        return [Piece(gates, [packed] if objective.cost(packed) < objective.cost(gates) else [])]

    return Pass("schedule", propose)


def splitting_t_gates(most: int) -> Pass:
    """A pass that writes T gates as two rotations by half the angle, until no more than `most` are left.

    Other passes may merge two arbitrary rotations into a T gate, which raises the T count. This pass only keeps the
    promise that the reported T count never rises. It lowers no real cost, as two rotations are dearer than one T gate.
    """

    def propose(gates: list[NamGate]) -> list[Piece]:
        extra = gate_counts(gates).t - most
        halved: list[NamGate] = []
        for kind, wire, operand in gates:
            if extra > 0 and kind == "P" and is_t(operand):
                extra -= 1
                halved += [(kind, wire, angle_of(operand) / 2)] * 2
            else:
                halved.append((kind, wire, operand))
        return replacing(gates, halved)

    return Pass("split T gates", propose)


def replacing(gates: list[NamGate], replacement: list[NamGate]) -> list[Piece]:
    return [Piece(gates, [replacement] if replacement != gates else [])]


def _quick(written: Sequence[Gate], gates: list[NamGate]) -> list[Piece]:
    """Propose the rewrites that need no search.

    They start from the gates as `written`, which cancel more readily before they are lowered.
    """
    is_lowered = all(
        gate.name in ("H", "X", "CNOT") or (gate.phase is not None and not gate.controls) for gate in written
    )
    start = gates if is_lowered else to_nam(cancel_and_merge(written))[0]
    return replacing(gates, search.simplified_without_search(start, _width(start)))


def _width(gates: Sequence[NamGate]) -> int:
    return max(used_wires(gates), default=-1) + 1


def _searched(
    objective: Objective, budget: _SearchBudget, divisor: int, rng: Random, gates: list[NamGate]
) -> list[Piece]:
    """Cut the circuit into pieces, and offer the search's best results for each. It uses 1/`divisor` of the budget."""
    if len(gates) < 2:
        return [Piece(gates)]
    affordable = budget.gates // divisor // (1 + len(gates))
    rounds = max(1, min(budget.rounds // divisor, affordable // budget.sweeps))
    sweeps = max(1, min(budget.sweeps, affordable))

    def with_candidates(run: list[NamGate]) -> Piece:
        wires = used_wires(run)
        narrow = on_first_wires(run, wires)
        results = islice(search.rounds(narrow, len(wires), sweeps, rng, objective.keeps_couplings), rounds)
        best, to_beat = sorted(results, key=objective.cost)[:_CANDIDATES], objective.cost(narrow)
        better = [result for result in best if objective.cost(result) < to_beat]
        return Piece(run, [renumbered(result, wires) for result in better])

    size = ceil(len(gates) / ceil(len(gates) / _GATES_SEARCHED_TOGETHER))
    return [with_candidates(gates[start : start + size]) for start in range(0, len(gates), size)]


def _rebuilt_blocks(objective: Objective, most_wires: int, gates: list[NamGate]) -> list[Piece]:
    allows_any_angle = objective.goal == "cnot" and most_wires == 2
    pieces = []
    for block in blocks.collect_blocks(gates, most_wires):
        better = blocks.resynthesised(block, objective.cost, allows_any_angle)
        pieces.append(Piece(block.gates, [] if better is None else [better], by_matrix=True))
    return pieces


def _fewer_t_gates(rng: Random, most_work: int, gates: list[NamGate]) -> list[Piece]:
    if len(gates) >= _T_MOST_GATES:
        return [Piece(gates)]
    runs = t_count.fewer_t_gates(gates, _width(gates), rng, most_work)
    return [Piece(before, [] if after is before else [after]) for before, after in runs]
