"""Routing steps whose gates are Nam gates: from wires to coupled qubits, by swaps and bridges.

Measurements and other effects keep their order, and come as late as they can. Each block of an `if` or a `while` is
routed from the layout in which it is reached, and is followed by the swaps that restore that layout.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple, assert_never

import numpy as np
import rustworkx

from ...core.program import Step, blocks_of, moved, nested_wires, with_blocks
from ...transform.nam import NamGate
from ...verify.routing import Layouts
from ..two_qubit_blocks import Block
from .beam import Event, Route, Run, Swap
from .builder import Builder
from .coupling import CouplingGraph
from .dependencies import Operation, propagated
from .operations import Costs, Routable, routable
from .placement import check_joined, completed, layout_without_swaps, starting_layouts, with_nearest
from .refinement import EFFORTS, Effort, refined_routes, route_from


class Routed(NamedTuple):
    """Steps on a device's qubits, with the layouts that the verifier is to check."""

    steps: tuple[Step, ...]
    layouts: Layouts


class Router(NamedTuple):
    """The router for one coupling graph. It searches for routes, and writes a route out as steps."""

    coupling: CouplingGraph
    costs: Costs
    effort: Effort

    def routes(self, circuit: Routable, width: int, start: Sequence[int] | None) -> Iterator[Route]:
        """Routes, each from a further search. If a `start` is given, it is the layout of the first wires."""
        if start is None:
            start = layout_without_swaps(width, circuit.pairs, self.coupling)
        if start is None:
            rng = np.random.default_rng(0)
            layouts = starting_layouts(width, circuit.pairs, self.coupling, self.effort.trials, rng)
            yield from refined_routes(layouts, circuit.operations, self.coupling, self.effort)
        else:
            start = with_nearest(start, width, circuit.pairs, self.coupling)
            check_joined(start, circuit.pairs, self.coupling)
            yield route_from(start, circuit.operations, self.coupling, self.effort)

    def routed(self, circuit: Routable, route: Route) -> Routed:
        initial = completed(dict(enumerate(route.start.tolist())), range(self.coupling.size))
        builder = Builder(initial, self.coupling)
        inner: list[Sequence[int]] = []
        self._follow(route, circuit, builder, inner)
        return Routed(builder.finished(), Layouts(initial, builder.layout, inner))

    def _follow(self, route: Route, circuit: Routable, builder: Builder, inner: list[Sequence[int]]) -> None:
        """Give a builder the steps of a route. `inner` gathers the layout at each `if` and `while`."""
        for event in _with_other_operations(route.events, circuit.operations):
            match event:
                case Swap(first, second):
                    builder.swap(first, second)
                case Run(position, swaps):
                    self._add(circuit.parts[position], builder, inner)
                    if swaps and (pair := circuit.operations[position].pair):
                        builder.swap(builder.layout[pair[0]], builder.layout[pair[1]])
                case _:
                    assert_never(event)

    def _add(self, part: Block[NamGate] | Step, builder: Builder, inner: list[Sequence[int]]) -> None:
        if isinstance(part, Block):
            builder.add_gates(part.gates)
            return
        builder.release(nested_wires(part))
        if blocks_of(part):
            inner.append(layout := tuple(builder.layout))
            builder.add_step(with_blocks(part, lambda block: self._returning(block, layout, inner)))
        else:
            builder.add_step(moved(part, builder.layout))

    def _returning(self, steps: Sequence[Step], layout: Sequence[int], inner: list[Sequence[int]]) -> tuple[Step, ...]:
        """A block, routed from a layout and back to it."""
        circuit, builder = routable(steps, self.costs), Builder(layout, self.coupling)
        self._follow(route_from(layout, circuit.operations, self.coupling, EFFORTS[1]), circuit, builder, inner)
        for first, second in _swaps_between(builder.layout, layout, self.coupling):
            builder.swap(first, second)
        return builder.finished()


def _with_other_operations(events: Sequence[Event], operations: Sequence[Operation]) -> Iterator[Event]:
    """A route's events, with each operation that is no interaction just before the first that must follow it."""
    events_left = {event.position: len(events) - index for index, event in enumerate(events) if isinstance(event, Run)}
    last = len(operations) - 1
    deadlines = list(propagated(operations[::-1], max, lambda index, later: events_left.get(last - index, later)))
    due: list[list[Run]] = [[] for _ in range(len(events) + 1)]
    for position, deadline in enumerate(reversed(deadlines)):
        if position not in events_left:
            due[len(events) - deadline].append(Run(position))
    for event, before in zip(events, due, strict=False):
        yield from before
        yield event
    yield from due[-1]


def _swaps_between(start: Sequence[int], end: Sequence[int], coupling: CouplingGraph) -> list[tuple[int, int]]:
    """Swaps that lead from one layout to another, by token swapping (Miltzow et al., arXiv:1602.05150)."""
    if list(start) == list(end):
        return []
    destinations = dict(zip(start, end, strict=True))
    never = coupling.size + 1  # its threads would make the result vary
    return list(rustworkx.graph_token_swapper(coupling.graph, destinations, seed=0, parallel_threshold=never))
