"""One of two circuits that are compared as measured: its gates, its inputs, and the wires that give its outcome."""

from collections.abc import Mapping, Sequence
from functools import cached_property

import numpy as np

from ...core.gates import Gate
from ...core.standard_gates import X
from ...simulator.arrays import Array
from ...transform.nam import NamGate, to_nam
from ..columns import matrix_of
from ..miter.unrouted import unrouted, wires_in_play
from ..parameter_values import Point


class MeasuredSide:
    """The circuit as `written`, and as `blocks`: with values for its parameters, no swaps, and only the wires in play.

    `inputs` are the wires that need not start at 0. Measurement k is of `measured[k]`, or in the blocks of `read[k]`.
    """

    def __init__(
        self,
        written: Sequence[Gate],
        width: int,
        inputs: Sequence[int],
        measured: Sequence[int],
        point: Point,
    ) -> None:
        self.written, self.width, self.inputs, self.measured = written, width, inputs, measured
        gates, self.outputs, self.error = unrouted(point.applied_to(written), width)
        self.read = [self.outputs[wire] for wire in measured]
        self.wires = wires_in_play(gates, self.read)
        in_play = set(self.wires)
        self.blocks = [gate for gate in gates if gate.wires[0] in in_play]

    @cached_property
    def lowered(self) -> list[NamGate]:
        """The gates as written, in the Nam gate set and up to a global phase."""
        return to_nam(self.written)[0]

    def lowered_on(self, wires: Mapping[int, int]) -> list[NamGate]:
        return to_nam(gate.moved(wires) for gate in self.written)[0]

    def columns(self, inputs: Sequence[int], ones: Sequence[int] = ()) -> Array:
        """The blocks' amplitudes by outcome, by the state of the other wires, and by the basis state of some inputs.

        The wires in `ones` start at 1, and all others at 0.
        """
        order = dict.fromkeys([*self.read, *self.wires, *inputs, *ones])
        number = {wire: number for number, wire in enumerate(order)}
        gates = [gate.moved(number) for gate in [*(Gate(X, (wire,)) for wire in ones), *self.blocks]]
        matrix = matrix_of(gates, [number[wire] for wire in inputs], len(number))
        return np.reshape(matrix, (2 ** len(self.read), -1, 2 ** len(inputs)))
