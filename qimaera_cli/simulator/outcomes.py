"""The outcomes of a program's run: the shots or the probability of each string of bits."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .arrays import Array
from .columns import distinct
from .memory import require_listing

if TYPE_CHECKING:
    from .snapshots import Snapshot


class Outcomes(NamedTuple):
    """The shots or the probability of each string of bits that a program gives."""

    weights: dict[str, float]
    unresolved: float  # the weight of the branches that were still looping when they became negligible
    expectation: float = 0.0  # of the bytecode's observable
    snapshots: Sequence["Snapshot"] = ()  # of the branches that stopped at a breakpoint


class Totals:
    """Outcomes that are still being added up."""

    def __init__(self) -> None:
        self.weights: dict[str, float] = {}
        self.unresolved = 0.0
        self.expectation = 0.0
        self.snapshots: list[Snapshot] = []
        self._amplitudes = 0  # in those

    def add(self, other: "Outcomes | Totals") -> None:
        self._add(other.weights, other.weights.values())
        self.unresolved += other.unresolved
        self.expectation += other.expectation
        self.add_snapshots(other.snapshots)

    def add_snapshots(self, snapshots: Iterable["Snapshot"]) -> None:
        for snapshot in snapshots:
            before = self._amplitudes
            self._amplitudes += len(snapshot.amplitudes)
            self.snapshots.append(snapshot)
            if self._amplitudes.bit_length() > before.bit_length():
                require_listing(self._amplitudes, "amplitude")

    def add_rows(self, bits: Array, weights: Array) -> None:
        """Add a weight for each row of some columns of bits."""
        examples, classes = distinct([bits], len(weights))
        text = (bits.take(examples, -1).T + ord("0")).tobytes().decode()
        width = len(bits)
        strings = (text[row * width : (row + 1) * width] for row in range(len(examples)))
        self._add(strings, np.bincount(classes, weights).tolist())

    def sorted(self) -> Outcomes:
        weights = {bits: self.weights[bits] for bits in sorted(self.weights)}
        return Outcomes(weights, self.unresolved, self.expectation, self.snapshots)

    def _add(self, strings: Iterable[str], weights: Iterable[float]) -> None:
        totals = self.weights
        before = len(totals)
        for bits, weight in zip(strings, weights, strict=True):
            totals[bits] = totals.get(bits, 0) + weight
        if before and len(totals).bit_length() > before.bit_length():  # each time that the listing has doubled
            require_listing(len(totals), "outcome")


def joined(parts: Sequence[Outcomes]) -> Outcomes:
    """The outcomes of several sets of branches, added up and sorted."""
    totals = Totals()
    for part in parts:
        totals.add(part)
    return totals.sorted()
