"""Optimise a circuit, or each unitary stretch of a program: which steps to try, and in what order."""

from collections.abc import Iterator, Sequence
from copy import copy
from random import Random
from typing import NamedTuple

from ..core.angle import Angle
from ..core.diagnostic import Fault
from ..core.gates import Gate, by_shortest_name
from ..core.program import Program
from ..core.unitary import Unitary, flatten
from ..transform.atoms import Atom, Figures, angle_of, atoms_of, figures_of, gates_of, turn_of
from ..transform.controls import phase
from ..transform.lower import lowered, to_hxp
from ..transform.stats import stats
from ..transform.stretches import map_stretches
from .cancel import cancel_and_merge
from .search import quickly
from .steps import GOALS, Improvement, Progress, silently

# For each effort: the most rounds, the sweeps in each, and the gates that all the sweeps together may pass over.
_SEARCH = {2: (6, 4, 400_000), 3: (60, 8, 3_000_000)}
_T_WORK = 150_000_000
_USAGE = Fault("usage", "there is no {what} `{name}`", "choose from {known}")


class Optimised(NamedTuple):
    """The figures are over H, X, P and CNOT. `refused` counts the steps left out because they could not be verified."""

    output: Unitary | Program
    before: Figures
    after: Figures
    verified: bool
    refused: int


def figures(body: Unitary | Program) -> Figures:
    found = stats(body, to_hxp).atomic
    return Figures(found.gates, found.depth, found.cnot, found.t)


def optimise(body: Unitary | Program, goal: str = "gates", effort: int = 2, progress: Progress = silently) -> Optimised:
    for what, name, known in (("goal", goal, GOALS), ("effort", effort, (1, 2, 3))):
        if name not in known:
            raise _USAGE(what=what, name=name, known=", ".join(map(str, known)))
    refused = 0

    def improved(circuit: Unitary) -> Unitary:
        nonlocal refused
        best, count = _best(circuit, goal, effort, progress)
        refused += count
        return Unitary(circuit.arity, _gates(best))

    before, output = figures(body), map_stretches(body, improved)
    after = figures(output)
    if getattr(after, goal) > getattr(before, goal):  # stretches that are each no deeper may be deeper together
        output = map_stretches(body, lambda each: Unitary(each.arity, lowered(flatten(each.parts), to_hxp)))
        after = before
    return Optimised(output, before, after, True, refused)


def _gates(found: Improvement) -> list[Gate]:
    turn = turn_of(found.phase)
    is_rounding = isinstance(turn, Angle) and not turn.terms and abs(turn.phasor() - 1) < 1e-14
    gates = gates_of(found.atoms)
    return [*gates, phase(angle_of(turn))] if turn and not is_rounding else gates


def _best(circuit: Unitary, goal: str, effort: int, progress: Progress = silently) -> tuple[Improvement, int]:
    gates = list(flatten(circuit.parts, fold_powers=True))
    work = Improvement(*atoms_of(gates), circuit.arity, goal, progress)
    best, most_t = copy(work), figures_of(work.atoms).t
    if goal == "depth":
        best.reschedule()
    for _ in _stages(work, gates, effort):
        found = copy(work)
        if goal == "depth":
            found.reschedule()
        if goal == "t" and (extra := figures_of(found.atoms).t - most_t) > 0:
            found.atoms = _with_ts_halved(found.atoms, extra)
        if work.cost(found.atoms) < work.cost(best.atoms):
            best = found
    if effort > 1:
        best.reschedule()
    return best, max(best.refused, work.refused)


def _with_ts_halved(atoms: Sequence[Atom], count: int) -> list[Atom]:
    """Two rotations may merge into a T, which makes that count worse. So some T gates are two rotations again."""
    out: list[Atom] = []
    for kind, wire, turn in atoms:
        if count and kind == "P" and isinstance(turn, int) and turn % 2:
            count -= 1
            out += [(kind, wire, angle_of(turn) / 2)] * 2
        else:
            out.append((kind, wire, turn))
    return out


def _stages(work: Improvement, gates: Sequence[Gate], effort: int) -> Iterator[None]:
    """It pauses after each, as a stage may lose some ground for the next to gain more."""
    rng = Random(0)
    is_lowered = all(
        gate.name in ("H", "X", "CNOT") or (gate.phase is not None and not gate.controls) for gate in gates
    )
    work.replace(quickly(work.atoms if is_lowered else atoms_of(cancel_and_merge(gates))[0], work.width))
    yield None
    if effort == 1 or len(work.atoms) < 2:
        return
    most_rounds, sweeps, budget = _SEARCH[effort]

    def search(share: int = 1) -> None:
        affordable = budget // share // (1 + len(work.atoms))
        work.search(max(1, min(most_rounds // share, affordable // sweeps)), max(1, min(sweeps, affordable)), rng)

    def rebuild_blocks() -> bool:
        start = work.atoms
        work.rebuild_blocks(2)
        work.rebuild_blocks(1)
        return work.atoms is not start

    if any(isinstance(atom[2], Angle) for atom in work.atoms):
        rebuild_blocks()
        yield None
        for _ in range(effort):
            search(effort)
            yield None
            if not rebuild_blocks():
                break
            yield None
    else:
        search()
        yield None
        rebuild_blocks()
        yield None
    if effort == 3 and work.goal == "t" and len(work.atoms) < 50_000:
        for share in (2, 4, 4):
            work.rebuild_layers(rng, _T_WORK // share)
            search(10)
            yield None


def fewer_gates(circuit: Unitary) -> Unitary:
    """`optimise(u)` in a file. Built-in gates stay whole unless lowering them gives fewer gates."""
    gates = list(flatten(circuit.parts, fold_powers=True))
    whole = gates
    while len(fewer := cancel_and_merge(whole)) < len(whole):
        whole = fewer
    check = Improvement(*atoms_of(gates), circuit.arity, "gates")
    check.replace(atoms_of(whole)[0])
    fewest = min(gates if check.refused else whole, _gates(_best(circuit, "gates", 2)[0]), key=len)
    return Unitary(circuit.arity, map(by_shortest_name, fewest))
