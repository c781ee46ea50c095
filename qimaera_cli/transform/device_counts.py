"""What a circuit or a program costs on a device."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..core.device import ErrorRates
from ..core.expansion import flatten
from ..core.gates import Gate
from ..core.program import Measure, Step, nested
from ..core.unitary import Subcircuit
from .fixed_wires import FixedWires
from .lower import in_nam_gates
from .stats import lowered_counts


class DeviceCounts(NamedTuple):
    """The gates and the depth, as `stats` counts them, and the same for the two-qubit gates alone."""

    gates: int
    depth: int
    two_qubit: int
    two_qubit_depth: int


def device_counts(fixed: FixedWires) -> DeviceCounts:
    """The counts, once each gate on three wires or more is decomposed."""
    counts = lowered_counts(fixed.as_body(), _narrowed)
    pairs = [gate.wires for gate in _gates(fixed.steps) if len(gate.wires) == 2]
    return DeviceCounts(counts.gates, counts.depth, len(pairs), two_qubit_depth(pairs))


def two_qubit_depth(pairs: Iterable[Sequence[int]]) -> int:
    """The depth of a circuit that has a gate on each of these pairs of wires, in order."""
    depths: dict[int, int] = {}
    for first, second in pairs:
        depths[first] = depths[second] = max(depths.get(first, 0), depths.get(second, 0)) + 1
    return max(depths.values(), default=0)


def success(fixed: FixedWires, errors: ErrorRates) -> float:
    """An estimate of the chance that nothing goes wrong in native steps: the product of that for each."""
    chances = [1 - errors.of(gate) for gate in _gates(fixed.steps) if gate.wires]
    return math.prod(chances) * math.prod(1 - errors.readout[qubit] for qubit in read_wires(fixed.steps))


def read_wires(steps: Iterable[Step]) -> list[int]:
    """The wire of each measurement whose bit is kept."""
    return [wire for step in nested(steps) if isinstance(step, Measure) and step.into for wire in step.wires]


def _gates(steps: Iterable[Step]) -> Iterator[Gate]:
    parts = [step for step in nested(steps) if isinstance(step, Gate | Subcircuit)]
    return (part for gate in flatten(parts) for part in _narrowed(gate))


def _narrowed(gate: Gate) -> Iterable[Gate]:
    return in_nam_gates(gate) if len(gate.wires) > 2 else [gate]
