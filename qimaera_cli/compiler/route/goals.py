"""What a route is chosen for: the fewest two-qubit gates, the least depth, or the best chance of success."""

import math
from collections.abc import Iterator, Sequence
from statistics import median
from typing import NamedTuple

from ...core.device import Device, ErrorRates
from ...core.program import Step, blocks_of
from ...transform.device_counts import read_wires, two_qubit_depth
from ..two_qubit_blocks import Block
from .coupling import CouplingGraph
from .operations import Costs, routable

# The figures of an `Estimate` that each goal compares, the most important first.
GOALS = {
    "two-qubit": ("two_qubit", "loss", "depth"),
    "depth": ("depth", "two_qubit", "loss"),
    "success": ("loss", "two_qubit", "depth"),
}
_POOR = (4.0, 2.0, 1.4)  # couplings whose error is over so many times the median are left out, in turn


class Estimate(NamedTuple):
    """The native two-qubit gates that routed steps will need, their depth, and the `loss` from them and the readout."""

    two_qubit: int
    depth: int
    loss: float

    def for_goal(self, goal: str) -> tuple[float, ...]:
        return tuple(getattr(self, name) for name in GOALS[goal])


def estimate(steps: Sequence[Step], costs: Costs, errors: ErrorRates | None) -> Estimate:
    pairs = list(_two_qubit_gates(steps, costs))
    rates = []
    if errors:
        rates += [errors.two_qubit[pair] for pair in pairs]
        rates += [errors.readout[qubit] for qubit in read_wires(steps)]
    return Estimate(len(pairs), two_qubit_depth(pairs), sum(map(loss, rates)))


def loss(error: float) -> float:
    """What an operation takes from the logarithm of the chance of success."""
    return -math.log1p(-error) if error < 1 else math.inf


def _two_qubit_gates(steps: Sequence[Step], costs: Costs) -> Iterator[tuple[int, int]]:
    """The qubits of each native two-qubit gate."""
    for part in routable(steps, costs).parts:
        if not isinstance(part, Block):
            for block in blocks_of(part):
                yield from _two_qubit_gates(block, costs)
        elif len(part.wires) == 2:
            yield from [(part.wires[0], part.wires[1])] * costs.of(part)[0]


def without_poor_couplings(device: Device) -> Iterator[CouplingGraph]:
    """Ever smaller coupling graphs, which leave out the couplings with the greatest errors."""
    if not device.errors or not device.couplings:
        return
    errors = {pair: device.errors.two_qubit[pair] for pair in device.couplings}
    size, typical = len(errors), median(errors.values())
    for factor in _POOR:
        kept = [pair for pair, error in errors.items() if error <= factor * typical]
        if len(kept) < size:
            size = len(kept)
            yield CouplingGraph(device.qubits, kept)
