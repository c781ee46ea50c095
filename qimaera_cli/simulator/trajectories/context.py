"""The context in which a noisy block runs."""

from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from ..batch import Batch, Passed
from ..bytecode import Gates, NoisyGates
from ..columns import Values
from ..states import Splitter
from ..tracker import Tracker

T = TypeVar("T")


class BlockContext(NamedTuple):
    """A noisy block, with what the interpreter lends to run it.

    `unknowns_of` gives the run-time angles of a block, in a batch's rows. `plans` lasts for the whole run.
    """

    block: NoisyGates
    splitter: Splitter
    tracker: Tracker
    unknowns_of: Callable[[Gates | NoisyGates, Batch], dict[Hashable, Values]]
    plans: dict[Hashable, Any]

    def planned(self, plan_of: Callable[..., T], *arguments: Hashable) -> T:
        """A function of the block, which is worked out once for a run."""
        key = (id(self.block), plan_of, arguments)
        if key not in self.plans:
            self.plans.setdefault(key, plan_of(self.block, *arguments))  # which keeps that of a faster thread
        plan: T = self.plans[key]
        return plan

    def move(self, batch: Batch, steps: int, of: int) -> None:
        """Put a batch so many steps into the block, or past it."""
        if steps < of:
            batch.passed = Passed(steps, of)
        else:
            batch.index, batch.passed = batch.index + 1, Passed()
        self.tracker.moved(batch)
