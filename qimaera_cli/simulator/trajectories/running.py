"""A batch's way through a noisy block: on a stack if its states will fit one, and otherwise row by row."""

from collections.abc import Iterator
from typing import NamedTuple

from ...core.program import Noise
from ..batch import Batch
from ..bytecode import NoisyGates
from ..engines import one_state
from ..engines.one_state import OneState
from ..engines.stack.state import Stack
from . import on_a_stack, on_an_engine
from .context import BlockContext
from .stages import MOST_WIRES

_MOST_STAGED = 100_000  # gates and channels: the stages of a longer block would take too much memory


class _Shape(NamedTuple):
    wires: list[int]
    has_stages: bool


def advanced(batch: Batch, context: BlockContext) -> Iterator[Batch]:
    """Take a batch some way through the block at which it has stopped, and give its trajectories. It is used up.

    They are made as they are asked for, so they never all take memory at once.
    """
    for part in [batch] if batch.passed.steps else _at_the_start(batch, context.planned(_shape_of)):
        yield from (on_an_engine if isinstance(part.states, OneState) else on_a_stack).advanced(part, context)


def _shape_of(block: NoisyGates) -> _Shape:
    widest_channel = max(len(part.wires) for part in block.parts if isinstance(part, Noise))
    wires = sorted({wire for part in block.parts for wire in part.wires})
    return _Shape(wires, 0 < widest_channel <= MOST_WIRES and block.size <= _MOST_STAGED)


def _at_the_start(batch: Batch, shape: _Shape) -> Iterator[Batch]:
    """The batch as single rows on their engine, or as stacks that have an axis for each of the block's qubits."""
    states = batch.states
    assert isinstance(states, OneState | Stack)
    bits = states.state.bits if isinstance(states, OneState) else states.bits
    joining = [qubit for wire in shape.wires if (qubit := batch.qubits[wire]) in bits]
    is_stacked = shape.has_stages and states.size << len(joining) <= 2**one_state.STACKED_UP_TO
    if isinstance(states, OneState):
        if not (is_stacked and states.fits_a_stack):
            yield batch
            return
        batch.states = Stack.of(states)
    for part in batch.in_pieces(max(1, batch.states.most_rows >> len(joining)) if is_stacked else 1):
        assert isinstance(part.states, Stack)
        if is_stacked:
            part.states.add_axes(joining)
        else:
            part.states = part.states.on_the_engine()
        yield part
