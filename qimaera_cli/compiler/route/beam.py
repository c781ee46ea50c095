"""Routing by beam search. SABRE makes the best swap at each step, and this keeps the best few routes so far.

Trials from several layouts run side by side, as they share the cost of each call of numpy.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import numpy as np

from ...transform.linalg import Array
from .coupling import CouplingGraph
from .dependencies import Interactions
from .frontier import NOT_YET, Beam, Frontier
from .moves import NONE, MoveFinder, Moves, ranks

_UNFINISHED = 2**40  # the cost of a trial that has no route yet
_MOVES_PER_ROW = 3  # so many of the best are looked at for each row that is kept, as some lead to the same place


class Run(NamedTuple):
    """An interaction, by its position among the operations. It may end with a swap of its two wires."""

    position: int
    swaps: bool = False


class Swap(NamedTuple):
    first: int
    second: int


Event: TypeAlias = Run | Swap


class Route(NamedTuple):
    """A way through some interactions from one layout to another. `cost` is the number of two-qubit gates it adds."""

    cost: int
    start: Array
    end: Array
    events: Sequence[Event]

    def backwards(self) -> "Route":
        """A route for the circuit run from its end. A swap may as well come before a gate on its pair as after it."""
        return Route(self.cost, self.end, self.start, self.events[::-1])


class SearchResult(NamedTuple):
    """The best route of each trial, the cheapest first; and the `work` done, in entries of the beam's tables."""

    routes: list[Route]
    work: int


class _End(NamedTuple):
    """A row that has run every interaction, after some moves."""

    moves: int
    row: int
    layout: Array
    times: Array


def search(interactions: Interactions, coupling: CouplingGraph, layouts: Array, width: int) -> SearchResult:
    """Route from each of some layouts, keeping `width` partial routes for each."""
    trials, work = len(layouts), 0
    times = np.full((trials, len(interactions.pairs)), NOT_YET, np.int32)
    beam = Beam(np.arange(trials), layouts, times, np.zeros(trials, np.intp), np.zeros(trials, np.intp))
    frontier, finder = Frontier(interactions, coupling), MoveFinder(interactions, coupling, beam)
    costs, ends = np.full(trials, _UNFINISHED), {}
    history: list[Array] = []  # for each step, the earlier row and the edge of each row's move
    while len(beam.trial):
        window = frontier.advance(beam, 2 * len(history))
        work += window.is_waiting.size + len(beam.trial) * len(coupling.edges) // 4
        for row in np.flatnonzero(~window.is_waiting.any(axis=1)).tolist():
            if beam.cost[row] < costs[trial := beam.trial[row]]:
                costs[trial] = beam.cost[row]
                ends[trial] = _End(len(history), row, beam.layout[row].copy(), beam.times[row].copy())
        moves = _best(finder.moves(beam, window), beam, costs, width)
        beam = _after(moves, beam, coupling, 2 * len(history) + 1)
        history.append(np.array([moves.row, moves.edge], np.int32))
    routes = [
        Route(int(costs[trial]), layouts[trial], end.layout, list(_events(end, history, interactions, coupling)))
        for trial, end in sorted(ends.items())
    ]
    return SearchResult(sorted(routes, key=lambda route: route.cost), work)


def _best(moves: Moves, beam: Beam, to_beat: Array, width: int) -> Moves:
    """The most promising moves of each trial that lead to different places, and may yet beat its best route."""
    trial = beam.trial[moves.row]
    order = np.flatnonzero(beam.cost[moves.row] + moves.cost < to_beat[trial])
    order = order[np.lexsort((moves.score[order], trial[order]))]
    order = order[ranks(trial[order]) < _MOVES_PER_ROW * width]
    order = order[np.sort(np.unique(moves.key[order], return_index=True)[1])]
    return moves.taken(order[ranks(trial[order]) < width])


def _after(moves: Moves, beam: Beam, coupling: CouplingGraph, time: int) -> Beam:
    """The beam with a row for each move."""
    trial, layout, times, cost, stalled = (field.take(moves.row, axis=0) for field in beam)
    is_swap = moves.edge != NONE
    first, second = (coupling.edges[moves.edge] * is_swap[:, None]).T[:, :, None]  # a bridge swaps qubit 0 with itself
    layout = np.where(layout == first, second, np.where(layout == second, first, layout))
    rows = np.flatnonzero(moves.interaction != NONE)
    times[rows, moves.interaction[rows]] = time
    return Beam(trial, layout, times, cost + moves.cost, (stalled + 1) * is_swap)


def _events(
    end: _End, history: Sequence[Array], interactions: Interactions, coupling: CouplingGraph
) -> Iterator[Event]:
    edges, row = [], end.row
    for step in reversed(history[: end.moves]):
        row, edge = step[:, row].tolist()
        edges.append(edge)
    by_time: list[list[int]] = [[] for _ in range(2 * end.moves + 1)]
    for position, time in zip(interactions.positions.tolist(), end.times.tolist(), strict=True):
        by_time[time].append(position)
    for move, edge in enumerate(reversed(edges)):
        yield from map(Run, by_time[2 * move])
        if in_move := by_time[2 * move + 1]:
            yield Run(in_move[0], swaps=edge != NONE)
        else:
            yield Swap(*coupling.edges[edge].tolist())
    yield from map(Run, by_time[-1])
