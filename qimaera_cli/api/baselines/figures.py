"""The figures that a baseline holds a file to."""

from collections.abc import Mapping
from typing import NamedTuple

from ...transform.stats import Lowered, Stats

WRITTEN = ("qubits", "ancillas", "gates", "depth")
LOWERED = Lowered._fields
DEPTHS = ("depth", "atomic.depth")


class Figures(NamedTuple):
    """A file's figures, by their keys in JSON, such as `atomic.cnot`. None is a figure that is not known."""

    values: Mapping[str, int | None]
    depth_is_bound: bool

    def is_bound(self, name: str) -> bool:
        return self.depth_is_bound and name in DEPTHS


def figures_of(stats: Stats) -> Figures:
    written = {name: getattr(stats, name) for name in WRITTEN}
    lowered = {f"atomic.{name}": getattr(stats.atomic, name) for name in LOWERED}
    return Figures(written | lowered, stats.depth_is_bound)
