"""Two-qubit blocks: the runs of gates on one pair of wires, which are routed and translated as wholes."""

from collections.abc import Callable, Iterable
from typing import Generic, NamedTuple, TypeVar

G = TypeVar("G")


class Block(NamedTuple, Generic[G]):
    """Gates that follow each other on one wire, or on two from one two-qubit gate to another."""

    wires: tuple[int, ...]
    gates: list[G]


def two_qubit_blocks(
    gates: Iterable[G], wires_of: Callable[[G], tuple[int, ...]], stands_alone: Callable[[G], bool] = lambda _: False
) -> list[Block[G]]:
    """The longest blocks on two wires, and the runs on one wire between them, in an order in which they may run.

    Whatever `stands_alone` is a block by itself, on any number of wires, and ends the earlier blocks on those.
    """
    blocks: list[Block[G]] = []
    open_blocks: dict[int, Block[G]] = {}  # by wire: the block on two wires that its gates may still join
    runs: dict[int, list[G]] = {}  # by wire: its gates since that block

    def close(wires: Iterable[int]) -> None:
        for wire in wires:
            open_blocks.pop(wire, None)
            if wire in runs:
                blocks.append(Block((wire,), runs.pop(wire)))

    for gate in gates:
        wires = wires_of(gate)
        if stands_alone(gate):
            close(wires)
            blocks.append(Block(wires, [gate]))
        elif len(wires) == 1:
            runs.setdefault(wires[0], []).append(gate)
        elif (block := open_blocks.get(wires[0])) and block is open_blocks.get(wires[1]):
            block.gates.extend([*runs.pop(wires[0], ()), *runs.pop(wires[1], ()), gate])
        else:
            close(wires)
            blocks.append(Block(wires, [gate]))
            open_blocks[wires[0]] = open_blocks[wires[1]] = blocks[-1]
    close(list(runs))
    return blocks
