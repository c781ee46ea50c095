"""Trajectories of one state, on any engine.

The state runs from one event to the next in one call, so the engine fuses those gates as it would without noise. An
event of a channel that is not Pauli is found by its `dilation`.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ...core.gates import Gate, GateDefinition
from ...core.program import Noise
from ...core.standard_gates import X, Y, Z
from ..arrays import Array
from ..batch import Batch
from ..bytecode import NoisyGates
from ..engines.lazy import LazyQubits
from ..engines.one_state import OneState, on_qubits
from ..progress import meter
from ..states import Splitter
from .channels import KrausChannel, PauliChannel, Unravelled, first_event_odds, unravelled
from .context import BlockContext
from .dilation import Dilation, matrix_gate

_PAULIS = {1: X, 2: Y, 3: Z}
_MOST_CACHED = 2**12  # channels


class _Plan(NamedTuple):
    """A block's channels by their positions among its parts, and the chance of an event at each part."""

    channels: dict[int, Unravelled]
    chances: Array
    is_pauli: bool


def advanced(batch: Batch, context: BlockContext) -> Iterator[Batch]:
    """Take a batch's shots as far as their next events, and give a batch for each outcome of each."""
    plan = context.planned(_planned, batch.state.state.takes_any_matrix)
    rng, start, end = context.splitter.rng, batch.passed.steps, len(plan.chances)
    if rng and batch.weights[0] == 1 and plan.is_pauli:
        _run(batch, context, plan, end, _errors_of_a_shot(batch, context, plan))
        yield batch
        return
    _, events, weights = context.splitter.split(first_event_odds(plan.chances[start:])[:, None], batch.weights)
    for position, weight, later_weight in zip(start + events, weights, _sums_after(weights), strict=True):
        _run(batch, context, plan, int(position), {})
        if position == end:
            yield batch
            return
        qubits = _qubits_of(batch, context, position)
        channel = plan.channels[position]
        if isinstance(channel, PauliChannel):
            outcomes = _with_errors(batch.state, channel, qubits, weight, context.splitter, bool(later_weight))
        else:
            outcomes = _with_operators(batch, channel, qubits, weight, context.splitter, bool(later_weight))
        for state, share in outcomes:
            child = batch.children(np.zeros(1, np.intp), OneState(state, context.plans), np.array([share], float))
            context.move(child, int(position) + 1, end)
            yield child
        batch.weights = np.array([later_weight])


def _planned(block: NoisyGates, takes_any_matrix: bool) -> _Plan:
    """A block's plan. On an engine for unitaries alone, every shot has an event at each channel that is not Pauli."""
    channels: dict[int, Unravelled] = {}
    chances = np.zeros(len(block.parts))
    for position, part in enumerate(block.parts):
        if isinstance(part, Noise):
            channel = unravelled(part.channel, len(part.wires))
            if isinstance(channel, KrausChannel) and not takes_any_matrix:
                channel = _always_an_event(channel)
            channels[position], chances[position] = channel, channel.chance
    return _Plan(channels, chances, all(isinstance(channel, PauliChannel) for channel in channels.values()))


def _errors_of_a_shot(batch: Batch, context: BlockContext, plan: _Plan) -> dict[int, list[Gate]]:
    """The gates of all the Pauli errors that a lone shot has yet to meet in a block, by their positions."""
    assert context.splitter.rng
    start = batch.passed.steps
    is_hit = context.splitter.rng.random(len(plan.chances) - start) < plan.chances[start:]
    gates = {}
    for position in (start + np.flatnonzero(is_hit)).tolist():
        channel = plan.channels[position]
        assert isinstance(channel, PauliChannel)
        _, errors, _ = channel.errors(batch.weights, context.splitter)
        gates[position] = _pauli_gates(errors[:, 0], _qubits_of(batch, context, position))
    return gates


def _run(batch: Batch, context: BlockContext, plan: _Plan, stop: int, errors: dict[int, list[Gate]]) -> None:
    """Run a block's parts up to `stop`. A channel that has no `errors` acts by its usual operator."""
    unknowns = context.unknowns_of(context.block, batch)
    gates: list[Gate] = []
    for position in range(batch.passed.steps, stop):
        part = context.block.parts[position]
        if not isinstance(part, Noise):
            gates += on_qubits(part, batch.qubits, unknowns)
        elif isinstance(channel := plan.channels[position], KrausChannel):
            gates.append(Gate(_usual_gate(channel), _qubits_of(batch, context, position)))
        else:
            gates += errors.get(position, ())
    context.move(batch, stop, len(plan.chances))
    meter().expect(len(gates), 0)
    batch.state.apply(gates)
    meter().settle()


def _with_errors(
    state: LazyQubits, channel: PauliChannel, qubits: Sequence[int], weight: float, splitter: Splitter, keeps: bool
) -> Iterator[tuple[LazyQubits, float]]:
    """The state after each error that some of a weight has. Unless it `keeps` the state, the last of them takes it."""
    _, errors, shares = channel.errors(np.array([weight]), splitter)
    for number, (error, share) in enumerate(zip(errors.T, shares, strict=True), 1):
        erring = state.copy() if keeps or number < len(shares) else state
        erring.apply(_pauli_gates(error, qubits))
        yield erring, share


def _with_operators(
    batch: Batch, channel: KrausChannel, qubits: Sequence[int], weight: float, splitter: Splitter, keeps: bool
) -> Iterator[tuple[LazyQubits, float]]:
    """The state after each Kraus operator that some of a weight has. Unless it `keeps` the batch's, that is used up."""
    state = batch.state.copy() if keeps else batch.state
    spare = max(batch.allocated) + 1
    return _dilation(channel).outcomes(state, (spare, *qubits), weight, splitter, excluded=1 - channel.chance)


@lru_cache(_MOST_CACHED)
def _always_an_event(channel: KrausChannel) -> KrausChannel:
    return KrausChannel(channel.operators, 1.0)


@lru_cache(_MOST_CACHED)
def _usual_gate(channel: KrausChannel) -> GateDefinition:
    """A channel's usual operator, for an engine that `takes_any_matrix`."""
    definition = matrix_gate(channel.operators[0])
    definition.is_unitary = False
    return definition


@lru_cache(_MOST_CACHED)
def _dilation(channel: KrausChannel) -> Dilation:
    operators = channel.operators
    return Dilation(operators if len(operators) > 1 else np.concatenate([operators, np.zeros_like(operators)]))


def _pauli_gates(letters: Iterable[int], qubits: Sequence[int]) -> list[Gate]:
    return [Gate(_PAULIS[letter], (qubit,)) for letter, qubit in zip(letters, qubits, strict=True) if letter]


def _qubits_of(batch: Batch, context: BlockContext, position: int) -> tuple[int, ...]:
    return tuple(batch.qubits[wire] for wire in context.block.parts[position].wires)


def _sums_after(weights: Array) -> Array:
    """For each weight, the sum of the later ones."""
    return np.append(weights[::-1].cumsum()[-2::-1], 0)
