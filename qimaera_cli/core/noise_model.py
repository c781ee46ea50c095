"""Noise models: which channels follow which gates, and how each wire is misread.

A model is either a user's `NoiseRules` or the `DeviceNoise` of a calibration. `transform/noisy.py` applies it.
"""

from collections.abc import Iterator, Mapping
from functools import reduce
from typing import NamedTuple, TypeAlias

from .channels import Channel, ReadoutError
from .device import Device
from .diagnostic import Span

RESET = "reset"
CLASSES = {"one-qubit": 1, "two-qubit": 2}  # the names for every gate on so many wires, controls included


class Operation(NamedTuple):
    """A gate or a reset: its name as `stats` counts it, and its wires as `draw` counts them, controls first."""

    name: str
    wires: tuple[int, ...]
    is_symmetric: bool = False  # whether it is the same in every order of its wires


class GateError(NamedTuple):
    """A channel that follows an operation, on those of its wires that are at these `positions`."""

    channel: Channel
    positions: tuple[int, ...]
    span: Span | None = None


class Site(NamedTuple):
    """An item of a rule's `wires`: one wire, or the wires of one gate in order."""

    wires: tuple[int, ...]
    span: Span


class GateRule(NamedTuple):
    """A channel that comes `after` some operations. With no `sites`, it does so on any wires."""

    after: frozenset[str]
    channel: Channel
    sites: tuple[Site, ...]
    span: Span

    def errors_after(self, operation: Operation) -> list[GateError]:
        """What it adds to an operation, which is nothing unless it matches."""
        positions = self._positions(operation) if self._names(operation) else None
        if positions is None:
            return []
        if self.channel.arity == 1:
            return [GateError(self.channel, (position,), self.span) for position in positions]
        return [GateError(self.channel, positions, self.span)]

    def _names(self, operation: Operation) -> bool:
        if operation.name in self.after:
            return True
        return operation.name != RESET and any(CLASSES.get(name) == len(operation.wires) for name in self.after)

    def _positions(self, operation: Operation) -> tuple[int, ...] | None:
        """The positions of an operation's wires, in the order in which the rule lists them. None if it does not."""
        wires = operation.wires
        listed = [site.wires for site in self.sites]
        if not listed or wires in listed or all((wire,) in listed for wire in wires):
            return tuple(range(len(wires)))
        reordered = (order for order in listed if operation.is_symmetric and sorted(order) == sorted(wires))
        return next((tuple(map(wires.index, order)) for order in reordered), None)


class ReadoutRule(NamedTuple):
    """An error in reading some wires. With no `sites`, it is on every wire."""

    error: ReadoutError
    sites: tuple[Site, ...]
    span: Span

    def covers(self, wire: int) -> bool:
        return not self.sites or any(site.wires == (wire,) for site in self.sites)


class NoiseRules(NamedTuple):
    """The rules of a user's file. Each one that matches applies, in order. A device's file gives its `device` too."""

    gate_rules: tuple[GateRule, ...]
    readout_rules: tuple[ReadoutRule, ...]
    span: Span
    device: Device | None = None

    @property
    def sites(self) -> Iterator[Site]:
        """The wires that its rules name."""
        for rules in (self.gate_rules, self.readout_rules):
            yield from (site for rule in rules for site in rule.sites)

    @property
    def is_uniform(self) -> bool:
        """Whether it treats all wires alike, which a device does not."""
        return self.device is None and not any(self.sites)

    @property
    def gate_names(self) -> set[str]:
        """The native gates of its device, if it has one."""
        return set(self.device.native if self.device else ())

    def errors_after(self, operation: Operation) -> tuple[GateError, ...]:
        return tuple(error for rule in self.gate_rules for error in rule.errors_after(operation))

    def readout_error(self, wire: int) -> ReadoutError:
        return reduce(_in_turn, (rule.error for rule in self.readout_rules if rule.covers(wire)), ReadoutError())


class DeviceNoise(NamedTuple):
    """The noise of a device, whose qubit k is wire k. `gates` has each operation that it offers, by name and qubits."""

    gates: Mapping[tuple[str, tuple[int, ...]], tuple[GateError, ...]]
    readout: tuple[ReadoutError, ...]  # for each of its qubits
    span: Span

    @property
    def gate_names(self) -> set[str]:
        return {name for name, _ in self.gates}

    def errors_after(self, operation: Operation) -> tuple[GateError, ...]:
        return self.gates.get((operation.name, operation.wires), ())

    def readout_error(self, wire: int) -> ReadoutError:
        return self.readout[wire] if wire < len(self.readout) else ReadoutError()


NoiseModel: TypeAlias = NoiseRules | DeviceNoise


def _in_turn(first: ReadoutError, second: ReadoutError) -> ReadoutError:
    """The error of a bit that may be misread twice."""
    return ReadoutError(
        of_zero=first.of_zero * (1 - second.of_one) + (1 - first.of_zero) * second.of_zero,
        of_one=first.of_one * (1 - second.of_zero) + (1 - first.of_one) * second.of_one,
    )
