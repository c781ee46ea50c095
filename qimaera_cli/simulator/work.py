"""What a program's run costs, in the units of `limits.WORK`. A loop that never stops is refused by this count.

With shots, the limit is on the work of each shot, so that no run is refused for having many. Under `--exact` it is on
the work of all the branches together.
"""

from collections.abc import Hashable

from ..core import limits
from .batch import Batch

_ROUND_COST = 100
_CALL_COST = 6
_BRANCH_COST = 5
_BATCH_COST = 100  # of taking a batch past a channel, however few its rows
_AMPLITUDES_PER_UNIT = 4096  # a gate costs one unit, and one more for this many amplitudes
_ROW_OVERHEAD = 8  # a row takes as long as this many amplitudes, apart from its state
_FIRST_CHECK = 20  # one shot first goes ahead when the effort is the limit divided by this
_CHECKED_FROM = 8  # and only if the effort is this many times that of one shot


class Work:
    """The work of one scheduler's batches. `budget` is that of the whole run under `--exact`, and None with shots."""

    def __init__(self, budget: limits.Budget | None) -> None:
        self.budget = budget
        self._limit = limits.WORK.value
        self._effort = 0  # the work of all the rows together
        self._next_check = self._limit // _FIRST_CHECK
        self._call_paths: dict[Hashable, int] = {}
        self._deepest = 0

    def note_gates(self, batch: Batch, gates: int) -> None:
        batch.uncharged += gates * (1 + batch.states.size // _AMPLITUDES_PER_UNIT)

    def charge_round(self, batch: Batch, operations: int) -> None:
        """Charge for a round of a loop, and for the `operations` on distinct values since the last."""
        extra = operations if len(batch) > 1 else 0
        self._charge(batch, _ROUND_COST + batch.uncharged, "this program, which may never stop,", extra)
        batch.uncharged = 0

    def charge_call(self, batch: Batch) -> None:
        self._deepest = max(self._deepest, batch.depth)
        self._charge(batch, _CALL_COST, "this program's calls")

    def charge_branches(self, batch: Batch, branches: int, is_recursive: bool) -> None:
        """Charge for the outcomes of a measurement.

        A procedure that calls itself from two places can double its call paths at each level, and branches on different
        paths never merge. So that `--exact` meets the limit early, a branch also costs a unit for each path beyond one
        at each depth.
        """
        if self.budget:
            paths = max(0, len(self._call_paths) - self._deepest) if is_recursive else 0
            self.budget.charge((_BRANCH_COST + paths) * branches, "following every branch of this program")
        else:
            batch.uncharged += _BRANCH_COST

    def charge_trajectories(self, batch: Batch) -> None:
        """Charge for a batch that has come of a channel. Only under `--exact` can their number grow with no bound."""
        if self.budget:
            units = _BRANCH_COST + batch.states.size // _AMPLITUDES_PER_UNIT
            what = "following every error of this program, which `--shots` or `--backend density` avoids,"
            self.budget.charge(_BATCH_COST + units * len(batch), what)

    def call_path(self, batch: Batch) -> int:
        """A number for the return addresses of a batch that is about to call."""
        addresses = (batch.caller.call_path if batch.caller else 0, batch.routine, batch.index)
        return self._call_paths.setdefault(addresses, len(self._call_paths) + 1)

    def wants_a_check(self, batch: Batch) -> bool:
        """Whether one of a batch's shots should run ahead alone: if it never stops, it meets the limit far sooner."""
        if self.budget or self._effort < self._next_check or self._effort < _CHECKED_FROM * batch.work.max():
            return False
        self._next_check = 2 * self._effort
        return True

    def _charge(self, batch: Batch, units: int, what: str, extra: int = 0) -> None:
        size = batch.states.size
        amplitudes = size + (len(batch) - 1) * (size + _ROW_OVERHEAD)
        effort = extra + units * (_AMPLITUDES_PER_UNIT + amplitudes) // (_AMPLITUDES_PER_UNIT + size)
        if self.budget:
            self.budget.charge(effort, what)
            return
        self._effort += effort
        batch.work = batch.work + min(units, self._limit + 1)
        if batch.work.max() > self._limit:
            raise limits.WORK.exceeded(what)
