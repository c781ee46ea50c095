"""The swaps and bridges that each partial route could make next, and how promising they are.

As in SABRE (Li, Ding and Xie, arXiv:1809.02573), a swap must bring together the wires of an interaction that is ready,
and it is judged by the distances of those that come soon. Here they are weighed so as to estimate, in two-qubit gates,
the cost of the rest of the route. That lets routes be compared that have got unequally far.
"""

from typing import NamedTuple

import numpy as np

from ...transform.linalg import Array
from .coupling import CouplingGraph
from .dependencies import BRIDGE_COST, SWAP_COST, Interactions
from .frontier import LOOKAHEAD, Beam, Window

NONE = -1

# The constants of the estimate. They were fitted on arithmetic, Fourier transforms, QAOA and random circuits, on a
# heavy-hex lattice and a grid. A change of a fifth in any one makes little difference.
_PER_INTERACTION = 2.1  # for one that is far ahead
_PER_COUPLED_PAIR = 0.5  # for one that is ready, with its wires together
_PER_STEP, _STEP_POWER = 1.6, 0.8  # for the steps between its wires: longer ways are partly shared with others
_DECAY = 0.72  # of its weight, for each interaction that it waits for
_DECAY_IN_ORDER = 0.97  # the same for each that is written before it, so that a route finishes what it has started
_CROWDING_POWER = 0.3  # wires that many interactions wait on count for less, as one swap serves several

_MOST_STALLED = 12  # moves with no interaction run, after which a row heads for its nearest one, so that it must end
_NO_MOVE = 99


class Moves(NamedTuple):
    """Moves, as arrays. Each is a swap on an `edge`, with the `interaction` that it merges into, or `NONE`.

    A bridge has an interaction, and no edge. A `score` estimates the cost of the whole route. Moves that lead to the
    same layout with the same interactions left have the same `key`.
    """

    row: Array
    edge: Array
    interaction: Array
    cost: Array
    score: Array
    key: Array

    def taken(self, indices: Array) -> "Moves":
        return Moves(*(field[indices] for field in self))


class _Upcoming(NamedTuple):
    """The interactions within the lookahead of each row, in one list that is sorted by row."""

    row: Array
    interaction: Array
    first: Array
    second: Array
    distance: Array
    weight: Array
    is_ready: Array


class MoveFinder:
    """The finder of a beam's next moves, with the tables that last for a whole search."""

    def __init__(self, interactions: Interactions, coupling: CouplingGraph, beam: Beam) -> None:
        self._interactions = interactions
        self._coupling = coupling
        self._slots = len(coupling.edges) + 1  # the columns of a table of each row's swaps
        self._cost_by_distance = _PER_STEP * np.maximum(np.arange(coupling.size + 1) - 1, 0) ** _STEP_POWER
        # A key is a sum of these random numbers and their products, as in Zobrist hashing.
        rng = np.random.default_rng(0)
        self._wire_keys = rng.integers(2**62, size=beam.layout.shape[1])
        self._qubit_keys = rng.integers(2**62, size=coupling.size)
        self._waiting_keys = rng.integers(2**62, size=len(interactions.pairs))
        self._trial_keys = rng.integers(2**62, size=len(beam.trial))

    def moves(self, beam: Beam, window: Window) -> Moves:
        upcoming = self._upcoming(beam, window)
        nearness = self._cost_by_distance.take(upcoming.distance) + _PER_COUPLED_PAIR - _PER_INTERACTION
        scores = beam.cost + _PER_INTERACTION * window.is_waiting.sum(axis=1)
        scores += np.bincount(upcoming.row, upcoming.weight * nearness, len(scores))
        keys = self._qubit_keys.take(beam.layout) @ self._wire_keys + self._trial_keys[beam.trial]
        keys += window.is_waiting @ self._waiting_keys[window.interactions]

        both = zip(self._swaps(beam, window, upcoming), self._bridges(upcoming), strict=True)
        changes = Moves(*map(np.concatenate, both))
        return changes._replace(score=scores[changes.row] + changes.score, key=keys[changes.row] + changes.key)

    def _upcoming(self, beam: Beam, window: Window) -> _Upcoming:
        entries = np.flatnonzero(window.is_waiting & (window.waits_for <= LOOKAHEAD))
        row, column = np.divmod(entries, len(window.interactions))
        first, second, distance, waits_for = (
            field.take(entries) for field in (window.first, window.second, window.distance, window.waits_for)
        )
        weight = np.exp(np.log(_DECAY) * waits_for)
        ends = row * self._coupling.size + np.array([first, second])
        crowding = np.bincount(ends.ravel(), np.concatenate([weight, weight])).take(ends).mean(axis=0)
        weight *= np.exp(np.log(_DECAY_IN_ORDER) * ranks(row) - _CROWDING_POWER * np.log(np.maximum(1, crowding)))

        is_ready = waits_for == 0
        if len(stalled := np.flatnonzero(is_ready & (beam.stalled > _MOST_STALLED)[row])):
            nearest_first = stalled[np.lexsort((distance[stalled], row[stalled]))]
            is_ready[nearest_first] = ranks(row[nearest_first]) == 0
        return _Upcoming(row, window.interactions[column], first, second, distance, weight, is_ready)

    def _swaps(self, beam: Beam, window: Window, upcoming: _Upcoming) -> Moves:
        """The swaps, with what each adds to its row's score and key."""
        coupling, cells = self._coupling, len(beam.cost) * self._slots
        # Each interaction is listed once for each of its ends, with a column for each edge along which that may move.
        moved = np.concatenate([upcoming.first, upcoming.second])
        other = np.concatenate([upcoming.second, upcoming.first])
        row, weight, distance, is_ready = (
            np.concatenate([field, field])[:, None]
            for field in (upcoming.row, upcoming.weight, upcoming.distance, upcoming.is_ready)
        )
        cell = row * self._slots + coupling.edges_at.take(moved, 0)
        new_distance = coupling.distance.take(coupling.neighbours.take(moved, 0) + (other * coupling.size)[:, None])
        change = weight * (self._cost_by_distance.take(new_distance) - self._cost_by_distance.take(distance))
        changes = np.bincount(cell.ravel(), change.ravel(), cells)

        costs, merged = np.full(cells, _NO_MOVE), np.full(cells, NONE)
        costs[cell[is_ready & (new_distance < distance)]] = SWAP_COST
        may_wander = (beam.stalled <= _MOST_STALLED) & window.is_waiting.any(axis=1)
        merges = np.nonzero(window.can_merge & may_wander[:, None])
        cell = merges[0] * self._slots + coupling.edge_between[window.first[merges], window.second[merges]]
        merged[cell] = window.interactions[merges[1]]
        costs[cell] = self._interactions.swap_costs[merged[cell]]

        cell = np.flatnonzero(costs != _NO_MOVE)
        row, edge = np.divmod(cell, self._slots)
        cost = costs[cell]
        return Moves(row, edge, merged[cell], cost, cost + changes[cell], self._key_changes(beam, row, edge))

    def _key_changes(self, beam: Beam, row: Array, edge: Array) -> Array:
        held = np.zeros((len(beam.layout), self._coupling.size), np.int64)  # the key of the wire on each qubit
        held[np.arange(len(held))[:, None], beam.layout] = self._wire_keys
        first, second = self._coupling.edges[edge].T
        changes: Array = (held[row, first] - held[row, second]) * (self._qubit_keys[second] - self._qubit_keys[first])
        return changes

    def _bridges(self, upcoming: _Upcoming) -> Moves:
        """The bridges, with what each adds to its row's score and key."""
        can_bridge = upcoming.is_ready & (upcoming.distance == 2) & self._interactions.can_bridge[upcoming.interaction]
        row, interaction = upcoming.row[can_bridge], upcoming.interaction[can_bridge]
        change = BRIDGE_COST - upcoming.weight[can_bridge] * _PER_STEP
        edge, cost = np.full(len(row), NONE), np.full(len(row), BRIDGE_COST)
        return Moves(row, edge, interaction, cost, change, -self._waiting_keys[interaction])


def ranks(groups: Array) -> Array:
    """For each entry of a sorted array, how many equal ones come before it."""
    counts = np.bincount(groups)
    earlier: Array = np.arange(len(groups)) - (np.cumsum(counts) - counts).take(groups)
    return earlier
