"""Width, depth and counts, as written and after lowering.

In a program each step counts once: both arms of an `if`, one round of a `while`, and one level of a recursion that
keeps its sizes. A measurement or a reset counts one, and a step comes after the measurements that it reads.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..core import limits
from ..core.ancillas import widened
from ..core.gates import Gate
from ..core.program import Ancillas, Program, Step, nested, steps_of
from ..core.unitary import Subcircuit, Unitary, distinct_parts, size_of
from .borrowing import with_borrowed_wires
from .inline import inlined
from .lower import in_atomic_gates
from .tally import Rule, Tally, add_multiple

_EXPANDED_UP_TO = 500_000  # gates beyond those written out: some seconds, for a depth that is no mere bound


class Lowered(NamedTuple):
    """The counts after lowering.

    Of the P gates, `t` are at odd multiples of pi/4, and `rotations` are at no multiple of it.
    """

    gates: int
    depth: int
    h: int
    p: int
    cnot: int
    t: int
    rotations: int


class WrittenCounts(NamedTuple):
    """The counts with no gate lowered. As in `Lowered`, a measurement is no gate."""

    gates: int
    depth: int


class Share(NamedTuple):
    """A definition's share of the gates: how often it runs, and the gates of its own steps in all those runs."""

    name: str
    calls: int
    gates: int


class Stats(NamedTuple):
    qubits: int
    gates: int
    depth: int
    counts: dict[str, int]
    atomic: Lowered
    depth_is_bound: bool  # then both depths are upper bounds
    definitions: tuple[Share, ...]
    ancillas: int  # the most that are live at once: beside a circuit's `qubits`, and among a program's
    channels: dict[str, int]  # they are no gates, and take no time


def stats(body: Unitary | Program) -> Stats:
    """The figures of a circuit or a program."""
    borrowing = with_borrowed_wires(body)
    if borrowing is body:
        return _counted(body, in_atomic_gates)
    written, lowered = _counted(body, _not_lowered), _counted(borrowing, in_atomic_gates)
    return written._replace(atomic=lowered.atomic, depth_is_bound=written.depth_is_bound or lowered.depth_is_bound)


def lowered_counts(body: Unitary | Program, rule: Rule) -> Lowered:
    """The counts after lowering, for a body in which no more wires are to be borrowed."""
    return _counted(body, rule).atomic


def written_counts(body: Unitary | Program) -> WrittenCounts:
    counts = _counted(body, _kept)
    return WrittenCounts(counts.atomic.gates, counts.depth)


def _kept(gate: Gate) -> Iterable[Gate]:
    return (gate,)


def _not_lowered(_: Gate) -> Iterable[Gate]:
    return ()


def _counted(body: Unitary | Program, rule: Rule) -> Stats:
    """The figures of a body as it stands. `rule` is the lowering that the `atomic` figures count.

    Each definition is first counted once, however often it is used, which gives only a bound on the depth. The exact
    depth comes from a second pass over every gate, if there are not too many.
    """
    if isinstance(body, Unitary):
        steps: Sequence[Step] = steps_of(widened(body))
        wires, inputs, ancillas = body.width, body.arity, body.ancillas
    else:
        procedure = inlined(body)
        steps, wires, inputs = procedure.steps, len(procedure.wires), len(procedure.takes)
        ancillas = max((len(step.wires) for step in nested(steps) if isinstance(step, Ancillas)), default=0)
    tally = Tally(wires, inputs, rule, subcircuits={})
    with limits.room_for_recursion():
        tally.add_steps(steps)
    summary = _stats_of(tally, ancillas)
    if not summary.depth_is_bound or _is_too_large_to_expand(steps):
        return summary
    expanded = Tally(wires, inputs, rule, subcircuits=None)
    expanded.add_steps(steps)
    return _stats_of(expanded, ancillas)._replace(definitions=summary.definitions)


def _stats_of(tally: Tally, ancillas: int) -> Stats:
    counts: Counter[str] = Counter()
    figures: Counter[str] = Counter(depth=max(tally.lowered, default=0))
    for kind, times in tally.kinds.items():
        counts[kind.name] += times
        add_multiple(figures, kind.figures, times)
    counts += tally.effects
    shares = [Share(name, calls, tally.own_gates[name]) for name, calls in tally.calls.items()]
    shares.append(Share("main", 1, counts.total() - tally.own_gates.total()))
    return Stats(
        qubits=tally.peak_qubits,
        gates=counts.total(),
        depth=max(tally.written, default=0),
        counts=dict(counts.most_common()),
        atomic=Lowered(*(figures[name] for name in Lowered._fields)),
        depth_is_bound=tally.depth_is_bound,
        definitions=tuple(sorted(shares, key=lambda share: -share.gates)),
        ancillas=ancillas,
        channels=dict(tally.channels.most_common()),
    )


def _is_too_large_to_expand(steps: Sequence[Step]) -> bool:
    parts = [step for step in nested(steps) if isinstance(step, Gate | Subcircuit)]
    written_out = sum(1 for _ in distinct_parts(parts))
    return sum(map(size_of, parts)) > min(limits.GATES.value, _EXPANDED_UP_TO + 2 * written_out)
