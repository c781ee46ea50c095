"""The forms of a circuit that are worth routing.

The form with the fewest gates is not always the one that routes best: merging gates can leave fewer that commute.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core import limits
from ...core.expansion import expanded
from ...core.gates import Gate
from ...core.program import Step, UnitaryBlock, blocks_of, in_unitary_blocks, moved
from ...core.standard_gates import SWAP
from ...core.unitary import is_barrier, size_of
from ...transform.fixed_wires import FixedWires, on_fixed_wires
from ...verify.routing import Layouts, routing_phase
from ..optimise.driver import optimise
from ..optimise.passes import ProgressCallback
from ..pipeline import TOLERANCE

# The optimiser's effort, and whether it keeps to the pairs of wires that have gates, for each effort of the compiler.
_OPTIMISATIONS = {1: [(1, True)], 2: [(2, True), (1, True)], 3: [(3, True), (3, False), (2, True), (1, True)]}


class Form(NamedTuple):
    """Steps whose gates are Nam gates. What the source leaves on wire k, they leave on `outputs[k]`."""

    steps: tuple[Step, ...]
    outputs: Sequence[int]
    verified: bool


def forms_of(source: FixedWires, aim: str, effort: int, progress: ProgressCallback) -> list[Form]:
    """Different forms, optimised more and less for the `aim`, and with and without the source's own SWAP gates."""
    forms: list[Form] = []
    for start in (*_without_swaps(source), Form(source.steps, range(source.width), True)):
        body = source._replace(steps=start.steps).as_body()
        for its_effort, keeps_couplings in _OPTIMISATIONS[effort]:
            result = optimise(body, aim, its_effort, progress, keeps_couplings)
            form = Form(on_fixed_wires(result.output, "").steps, start.outputs, start.verified and result.verified)
            if form not in forms:
                forms.append(form)
    return forms


def _without_swaps(source: FixedWires) -> list[Form]:
    """The source with its later wires renumbered in place of each SWAP gate outside a block, if it has any."""
    written = tuple(_opened(source.steps))
    wires = list(range(source.width))
    steps, inner = [], []
    for step in written:
        if isinstance(step, Gate) and step.base is SWAP and not step.controls:
            first, second = step.targets
            wires[first], wires[second] = wires[second], wires[first]
        else:
            steps.append(moved(step, wires))
            inner += [tuple(wires)] * _steps_with_blocks(step)
    if len(steps) == len(written):
        return []
    relative = routing_phase(written, steps, Layouts(range(source.width), wires, inner), TOLERANCE)
    return [Form(tuple(steps), wires, relative is not None and relative.phase.is_multiple_of(2))]


def _opened(steps: Sequence[Step]) -> Iterator[Step]:
    """The steps with each subcircuit replaced by its gates. Barriers stay."""
    for step in in_unitary_blocks(steps):
        if isinstance(step, UnitaryBlock):
            limits.GATES.check(sum(map(size_of, step.parts)), "this circuit, once expanded,")
            yield from expanded(step.parts, lambda part: not is_barrier(part))  # type: ignore[misc]
        else:
            yield step


def _steps_with_blocks(step: Step) -> int:
    """How many `if` and `while` steps it is made of."""
    blocks = blocks_of(step)
    return bool(blocks) + sum(_steps_with_blocks(inner) for block in blocks for inner in block)
