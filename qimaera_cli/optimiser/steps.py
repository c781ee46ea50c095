"""A circuit under improvement. It changes only by steps that `verify` has shown to keep it the same."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain, islice
from math import ceil
from random import Random
from typing import TypeAlias

from ..core.angle import Angle
from ..transform.atoms import Atom, figures_of, total_phase, wires_in
from ..verify.matrices import small_matrix, small_ratio
from ..verify.scalars import Ratio, ratio
from . import blocks, layers, search
from .schedule import shallower

TOLERANCE = 1e-10  # of rounding, in all the steps together
GOALS = {
    "gates": ("gates", "t", "cnot", "depth"),
    "cnot": ("cnot", "gates", "t", "depth"),
    "t": ("t", "gates", "cnot", "depth"),
    "depth": ("depth", "gates", "t", "cnot"),
}
_PIECE = 4000  # gates that are searched together, so that cost grows linearly

Progress: TypeAlias = Callable[[], None]  # told of each candidate that is weighed


def silently() -> None:
    pass


class Improvement:
    """The circuit is exp(i phase) times `atoms`. `refused` counts the steps that could not be verified."""

    def __init__(self, atoms: list[Atom], phase: Angle, width: int, goal: str, progress: Progress = silently) -> None:
        self.atoms, self.phase, self.width, self.goal = atoms, phase, width, goal
        self.error, self.refused, self.progress = 0.0, 0, progress

    def cost(self, atoms: Sequence[Atom]) -> tuple[float, ...]:
        """To the goal of fewer T gates, any other rotation is far dearer than one."""
        self.progress()
        figures = figures_of(atoms)
        counts = tuple(getattr(figures, name) for name in GOALS[self.goal])
        return (sum(isinstance(atom[2], Angle) for atom in atoms), *counts) if self.goal == "t" else counts

    def _ratio(self, before: Sequence[Atom], after: Sequence[Atom], width: int) -> Ratio | None:
        found = ratio(before, after, width, (TOLERANCE - self.error) / 100)
        self.refused += found is None
        return found

    def _take(self, pieces: Iterable[Sequence[Atom]], ratios: Sequence[Ratio]) -> None:
        error = self.error + sum(each.error for each in ratios)
        if error > TOLERANCE:
            self.refused += 1
            return
        self.atoms, self.error = list(chain.from_iterable(pieces)), error
        self.phase = total_phase([self.phase, *(each.phase for each in ratios)])

    def replace(self, atoms: list[Atom]) -> None:
        if atoms != self.atoms and (found := self._ratio(self.atoms, atoms, self.width)):
            self._take([atoms], [found])

    def reschedule(self) -> None:
        if self.cost(atoms := shallower(self.atoms)) < self.cost(self.atoms):
            self.replace(atoms)

    def by_pieces(self, candidates: Callable[[list[Atom], int], Iterable[list[Atom]]]) -> None:
        """Each piece becomes the best of its candidates that can be verified, if that is better."""
        pieces, ratios = [], []
        size = ceil(len(self.atoms) / ceil(len(self.atoms) / _PIECE)) if self.atoms else 1
        for start in range(0, len(self.atoms), size):
            wires = sorted({wire for atom in self.atoms[start : start + size] for wire in wires_in(atom)})
            piece = _moved(self.atoms[start : start + size], {wire: index for index, wire in enumerate(wires)})
            for better in islice(sorted(candidates(piece, len(wires)), key=self.cost), 3):
                if self.cost(better) < self.cost(piece) and (found := self._ratio(piece, better, len(wires))):
                    piece = better
                    ratios.append(found)
                    break
            pieces.append(_moved(piece, dict(enumerate(wires))))
        self._take(pieces, ratios)

    def search(self, rounds: int, sweeps: int, rng: Random) -> None:
        self.by_pieces(lambda piece, width: islice(search.rounds(piece, width, sweeps, rng), rounds))

    def rebuild_blocks(self, most_wires: int) -> None:
        pieces, ratios = [], []
        for block in blocks.blocks(self.atoms, most_wires):
            wires, atoms = block
            if (better := blocks.rebuilt(block, self.cost, self.goal == "cnot" and most_wires == 2)) is not None:
                found = small_ratio(small_matrix(atoms, wires), small_matrix(better, wires))
                if found.error < TOLERANCE / 200:
                    atoms = better
                    ratios.append(found)
                self.refused += found.error > TOLERANCE
            pieces.append(atoms)
        if ratios:
            self._take(pieces, ratios)

    def rebuild_layers(self, rng: Random, most_work: int) -> None:
        """First the T gates are gathered into blocks, and then each block is exchanged for its rival."""
        pieces = layers.layered(self.atoms, self.width, rng, most_work)
        if len(pieces) > 1:
            gathered = [atom for before, _ in pieces for atom in before]
            pairs = [(self.atoms, gathered), *(each for each in pieces if each[0] is not each[1])]
            ratios = [self._ratio(before, after, self.width) for before, after in pairs]
            if all(ratios):
                self._take([after for _, after in pieces], [each for each in ratios if each])


def _moved(atoms: Sequence[Atom], wires: dict[int, int]) -> list[Atom]:
    return [(kind, wires[a], wires[b] if kind == "C" else b) for kind, a, b in atoms]
