"""A noisy block as a stack runs it: in stages, each of which fuses the gates and channels on a few wires.

A row with no event in a stage is multiplied by the stage's one matrix. Each other row gets a small matrix of its
own, the product of the gates and the operators that it meets, so it too takes only one product with its state.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...core.expansion import flatten
from ...core.gates import Gate
from ...core.program import Noise
from ...core.unitary import Subcircuit, has_unknowns
from ..arrays import PAULIS, Array
from ..batch import pieces
from ..bytecode import Gates, NoisyGates, unitary_block
from ..engines.statevector.blocks import grouped
from ..engines.statevector.matrices import matrix_with_controls
from ..states import Splitter
from .channels import KrausChannel, PauliChannel, first_event_odds, unravelled

MOST_WIRES = 4  # of a stage
_WIDE_FROM = 9  # wires of a block: on fewer, a row's own matrix would cost more than its state, so stages are on pairs
_MOST_CHANNELS = 32  # in a stage
_MOST_ENTRIES = 2**16  # of the matrices of the trajectories that are followed at once


class Trajectories(NamedTuple):
    """Some trajectories within a stage. Each has a state that it started from, and the matrix that it has met since."""

    origins: Array
    weights: Array
    events: Array  # the channel of its next event, or the number of channels if it has no more
    matrices: Array  # whose first axis is the trajectories


class Stage:
    """Some gates and channels, all on `wires`."""

    def __init__(self, wires: tuple[int, ...], steps: Sequence[Gate | Noise]) -> None:
        self.wires = wires
        self._steps = steps
        noises = [step for step in steps if isinstance(step, Noise)]
        self.channels = [unravelled(noise.channel, len(noise.wires)) for noise in noises]
        self._channel_axes = [self._axes_of(noise) for noise in noises]
        self._identity = np.eye(2 ** len(wires), dtype=complex)[None]
        chances = np.array([channel.chance for channel in self.channels])
        # Column k has the odds of the first event from channel k on.
        self.next_event_odds = np.zeros((len(chances) + 1,) * 2)
        for start in range(len(chances) + 1):
            self.next_event_odds[start:, start] = first_event_odds(chances[start:])

    @cached_property
    def usual_matrix(self) -> Array:
        matrices = self._segments[0]
        for position, segment in enumerate(self._segments[1:]):
            matrices = segment @ self._without_event(matrices, position)
        matrix: Array = matrices[0]
        return matrix

    @cached_property
    def _segments(self) -> list[Array]:
        """The product of the gates before each channel, back to the one before it, and that of those after the last."""
        segments = [self._identity]
        for step in self._steps:
            if isinstance(step, Noise):
                segments.append(self._identity)
            else:
                segments[-1] = _on_axes(matrix_with_controls(step), self._axes_of(step), segments[-1])
        return segments

    def trajectories(
        self, states: Array, origins: Array, events: Array, weights: Array, splitter: Splitter
    ) -> Iterator[Trajectories]:
        """The trajectories that come from some with their first `events`, at the end of the stage, a few at a time.

        Each of `states` is a matrix, with a row for each basis state of the stage's wires.
        """
        needs_states = any(isinstance(channel, KrausChannel) for channel in self.channels)
        densities = states @ states.conj().swapaxes(1, 2) if needs_states else states[:0]
        for some in self._in_pieces(len(origins)):
            matrices = self._identity.repeat(some.stop - some.start, axis=0)
            group = Trajectories(origins[some], weights[some], events[some], matrices)
            yield from self._followed(group, 0, densities, splitter)

    def _followed(
        self, group: Trajectories, start: int, densities: Array, splitter: Splitter
    ) -> Iterator[Trajectories]:
        """A group at the end of the stage, from just before the gates that lead to the channel `start`."""
        position = int(group.events.min())
        matrices = self._segments[start] @ group.matrices
        for passed in range(start, position):
            matrices = self._segments[passed + 1] @ self._without_event(matrices, passed)
        group = group._replace(matrices=matrices)
        if position == len(self.channels):
            yield group
            return
        for later in self._past_event(group, position, densities, splitter):
            yield from self._followed(later, position + 1, densities, splitter)

    def _without_event(self, matrices: Array, position: int) -> Array:
        channel = self.channels[position]
        if isinstance(channel, PauliChannel):
            return matrices
        return _on_axes(channel.operators[0], self._channel_axes[position], matrices)

    def _past_event(
        self, group: Trajectories, position: int, densities: Array, splitter: Splitter
    ) -> Iterator[Trajectories]:
        """The trajectories just after a channel, at which some of these have an event."""
        hit, spared = np.flatnonzero(group.events == position), np.flatnonzero(group.events != position)
        channel, axes = self.channels[position], self._channel_axes[position]
        factors: list[tuple[Array, tuple[int, ...]]]  # an operator for each outcome, and the axes that they act on
        if isinstance(channel, PauliChannel):
            rows, errors, weights = channel.errors(group.weights[hit], splitter)
            factors = [(PAULIS[letters], (axis,)) for letters, axis in zip(errors, axes, strict=True)]
        else:
            matrices = group.matrices[hit]
            probabilities = _probabilities(channel, axes, matrices, densities[group.origins[hit]])
            rows, choices, weights = splitter.split(channel.odds(probabilities), group.weights[hit])
            factors = [(channel.operators[choices] * probabilities[choices, rows, None, None] ** -0.5, axes)]
        odds = self.next_event_odds[:, position + 1, None].repeat(len(rows), axis=1)
        parts, events, weights = splitter.split(odds, weights)
        for some in self._in_pieces(len(parts)):
            parents = hit[rows[parts[some]]]
            matrices = group.matrices[parents]
            for operators, own_axes in factors:
                matrices = _on_axes(operators[parts[some]], own_axes, matrices)
            later = Trajectories(group.origins[parents], weights[some], events[some], matrices)
            if len(spared) and len(spared) + len(parents) <= self._most_trajectories:
                later, spared = _joined(later, self._spared(group, spared, position)), spared[:0]
            yield later
        if len(spared):
            yield self._spared(group, spared, position)

    def _spared(self, group: Trajectories, rows: Array, position: int) -> Trajectories:
        spared = Trajectories(*(column[rows] for column in group))
        return spared._replace(matrices=self._without_event(spared.matrices, position))

    @property
    def _most_trajectories(self) -> int:
        return max(1, _MOST_ENTRIES // self._identity.size)

    def _in_pieces(self, count: int) -> list[slice]:
        return pieces(count, self._most_trajectories)

    def _axes_of(self, step: Gate | Noise) -> tuple[int, ...]:
        return tuple(map(self.wires.index, step.wires))


def in_stages(block: NoisyGates, is_exact: bool) -> list[Stage | Gates]:
    """A block's stages. A gate that is too wide for one, or whose angles vary, is a block by itself.

    Under `--exact` a stage has one channel, so that equal branches can merge after each.
    """
    steps = [step for part in block.parts for step in _flattened(part) if step.wires]
    wires = [step.wires for step in steps]
    most_wires = MOST_WIRES if len(set().union(*wires)) >= _WIDE_FROM else 2
    alone = {index for index, step in enumerate(steps) if isinstance(step, Gate) and not _is_fusible(step)}
    stages: list[Stage | Gates] = []
    for group in grouped(wires, most_wires, alone):
        members = [steps[index] for index in group.members]
        if isinstance(first := members[0], Gate) and group.members[0] in alone:
            stages.append(unitary_block([first]))
        else:
            stages += [Stage(group.wires, run) for run in _runs(members, 1 if is_exact else _MOST_CHANNELS)]
    return stages


def _flattened(part: Gate | Subcircuit | Noise) -> Iterable[Gate | Noise]:
    return [part] if isinstance(part, Gate | Noise) else flatten([part], fold_powers=True)


def _is_fusible(gate: Gate) -> bool:
    return len(gate.wires) <= MOST_WIRES and gate.base.has_matrix and not has_unknowns(gate)


def _runs(steps: Sequence[Gate | Noise], most_channels: int) -> Iterator[Sequence[Gate | Noise]]:
    """Cut some steps into runs with no more than so many channels."""
    channels = [index for index, step in enumerate(steps) if isinstance(step, Noise)]
    cuts = [0, *channels[most_channels::most_channels], len(steps)]
    return (steps[start:stop] for start, stop in pairwise(cuts))


def _joined(first: Trajectories, second: Trajectories) -> Trajectories:
    return Trajectories(*map(np.concatenate, zip(first, second, strict=True)))


def _probabilities(channel: KrausChannel, axes: tuple[int, ...], matrices: Array, densities: Array) -> Array:
    """A column for each of a channel's operators: its probability once each matrix has acted on its density matrix."""
    reduced = _by_axes(matrices @ densities, axes) @ _by_axes(matrices, axes).conj().swapaxes(1, 2)
    probabilities: Array = np.einsum("kab,nba->kn", channel.effects, reduced).real
    return probabilities


def _on_axes(operators: Array, axes: tuple[int, ...], matrices: Array) -> Array:
    """Each of some matrices, followed by an operator on some of their wires. One operator may serve for all."""
    order = _order(axes, matrices)
    tensors = (operators @ _by_axes(matrices, axes)).reshape(len(matrices), *[2] * (len(order) - 2), -1)
    return tensors.transpose(sorted(range(len(order)), key=order.__getitem__)).reshape(matrices.shape)


def _by_axes(matrices: Array, axes: tuple[int, ...]) -> Array:
    """Some matrices, reshaped to have a row for each basis state of some of their wires."""
    order = _order(axes, matrices)
    tensors = matrices.reshape(len(matrices), *[2] * (len(order) - 2), -1)
    return tensors.transpose(order).reshape(len(matrices), 2 ** len(axes), -1)


def _order(axes: tuple[int, ...], matrices: Array) -> list[int]:
    """The order that puts some wires first, for matrices as a tensor with an axis for each wire of their rows."""
    wires = matrices.shape[1].bit_length() - 1
    return [0, *[1 + axis for axis in axes], *[1 + axis for axis in range(wires + 1) if axis not in axes]]
