"""A search by simulation for the layouts under which a compilation may measure what its source does.

With 0 on every wire, the layout plays no part. With one wire in another state, only that wire's qubit does, so each
wire's qubits can be tried by themselves. If two circuits are within a distance, so are the square roots of their
outcomes' probabilities, as vectors.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...simulator.arrays import Array, bit_string
from .layout_guesses import Pairing
from .side import MeasuredSide

_MOST_WIRES = 22
_MOST_WORK = 2**33  # amplitudes times blocks
_LEAST_BLOCK_COST = 2**14  # on a smaller state, a block's time is mostly Python's
_MOST_STEPS = 100_000  # of the walk through the layouts


class Witness(NamedTuple):
    """An input on which the outcomes differ: the even superposition of basis states, each given by its wires at 1."""

    terms: Sequence[Sequence[int]]


class TooManyLayouts(Exception):
    """The layouts that are left cannot all be listed."""


def is_affordable(sides: Sequence[MeasuredSide], states: int, most_work: int = _MOST_WORK) -> bool:
    """Whether so many states can be run through each side."""
    wires, blocks = max(len(side.wires) for side in sides), sum(len(side.blocks) for side in sides)
    return wires <= _MOST_WIRES and (blocks + 1) * max(_LEAST_BLOCK_COST, states << wires) <= most_work


def possible_qubits(ours: MeasuredSide, theirs: MeasuredSide, distance: float) -> dict[int, list[int]] | Witness | None:
    """The qubits that may hold each input, or an input that differs in every layout. None means too much work."""
    if not is_affordable([ours, theirs], 1):
        return None
    our_zero, their_zero = ours.columns([]), theirs.columns([])
    if np.linalg.norm(_roots(our_zero) - _roots(their_zero)) > distance:
        return Witness([[]])
    if not is_affordable([ours, theirs], max(len(ours.wires), len(theirs.wires))):
        return None
    idle = _roots(their_zero), _roots(their_zero)
    responses = {
        qubit: _response(theirs, their_zero, qubit) if qubit in theirs.wires else idle for qubit in theirs.inputs
    }
    possible = {}
    for wire in ours.inputs:
        response = _response(ours, our_zero, wire) if wire in ours.wires else (_roots(our_zero),) * 2
        at_one, at_plus = (
            {qubit for qubit in theirs.inputs if np.linalg.norm(response[probe] - responses[qubit][probe]) <= distance}
            for probe in range(2)
        )
        if not at_one or not at_plus:
            return Witness([[], [wire]] if at_one else [[wire]])
        possible[wire] = sorted(at_one & at_plus)
    return possible


def _response(side: MeasuredSide, from_zero: Array, wire: int) -> tuple[Array, Array]:
    """The roots of the outcomes' probabilities with this wire at 1, and with it in the state plus."""
    from_one = side.columns([], ones=[wire])
    return _roots(from_one), _roots((from_zero + from_one) / math.sqrt(2))


def _roots(column: Array) -> Array:
    roots: Array = np.linalg.norm(column, axis=(1, 2))
    return roots


def layouts_among(possible: Mapping[int, Sequence[int]], in_play: Sequence[int]) -> Iterator[Pairing]:
    """Each way to give the inputs qubits of their own. Idle qubits are all alike, so one stands for them all."""
    wires = sorted(possible, key=lambda wire: len(possible[wire]))
    stack: list[Pairing] = [{}]
    for _ in range(_MOST_STEPS):
        if not stack:
            return
        layout = stack.pop()
        if len(layout) == len(wires):
            yield layout
            continue
        wire = wires[len(layout)]
        free = [qubit for qubit in possible[wire] if qubit not in layout.values()]
        idle = [qubit for qubit in free if qubit not in in_play]
        stack += [layout | {wire: qubit} for qubit in free if qubit not in idle[1:]]
    raise TooManyLayouts


def differing_input(ours: Array, theirs: Array, inputs: Sequence[int], distance: float) -> Witness | None:
    """An input that shows two sides' columns to be further apart than this, if some measured bit's mean does.

    The witness has no terms if it takes more than two basis states, or a phase between them.
    """
    measured = (len(ours) - 1).bit_length()
    witness = None
    for bit in range(measured):
        difference = _projector(ours, bit) - _projector(theirs, bit)
        diagonal = difference.diagonal().real
        on_pairs = np.abs(difference.real + np.add.outer(diagonal, diagonal) / 2)
        if np.abs(diagonal).max() > 2 * distance:
            return Witness([_ones(int(np.abs(diagonal).argmax()), inputs)])
        if on_pairs.max() > 2 * distance:
            witness = Witness([_ones(index, inputs) for index in divmod(int(on_pairs.argmax()), len(diagonal))])
        elif witness is None and np.abs(difference).max() > 2 * distance:
            witness = Witness([])
    return witness


def _projector(columns: Array, bit: int) -> Array:
    """The projector onto the inputs for which a measured bit is 1."""
    rows = columns.reshape(2**bit, 2, -1, columns.shape[2])[:, 1].reshape(-1, columns.shape[2])
    projector: Array = rows.conj().T @ rows
    return projector


def _ones(column: int, inputs: Sequence[int]) -> list[int]:
    return [wire for wire, bit in zip(inputs, bit_string(column, len(inputs)), strict=True) if bit == "1"]
