"""The blocks that are routed, in a form in which as many as possible are seen to commute."""

from collections.abc import Iterable, Sequence

from ...transform.nam import NamGate, wires_in
from ..two_qubit_blocks import Block, two_qubit_blocks


def routing_blocks(gates: Sequence[NamGate]) -> list[Block[NamGate]]:
    """The circuit as blocks, in an order in which they may run.

    A block that commutes with X on a wire is put between two H gates there, which makes it diagonal on that wire. The
    runs beside it get an H too. So the targets of CNOTs commute by the same rule as their controls, and as CZ gates.
    """
    blocks: list[Block[NamGate]] = []
    runs: dict[int, list[NamGate]] = {}  # the gates on each wire since its last block
    for block in two_qubit_blocks(gates, wires_in):
        if len(block.wires) == 1:
            extend_run(runs.setdefault(block.wires[0], []), block.gates)
            continue
        x_wires = [wire for wire in block.wires if not commutes(block, wire) and commutes(block, wire, "X")]
        hadamards = [("H", wire, None) for wire in x_wires]
        for wire in block.wires:
            own = [gate for gate in hadamards if gate[1] == wire]
            extend_run(run := runs.get(wire, []), own)
            if run:
                blocks.append(Block((wire,), run))
            runs[wire] = own
        blocks.append(Block(block.wires, [*hadamards, *block.gates, *hadamards]))
    return blocks + [Block((wire,), run) for wire, run in runs.items() if run]


def extend_run(run: list[NamGate], gates: Iterable[NamGate]) -> None:
    """Add gates to a run on one wire, in which two H gates in a row cancel."""
    for gate in gates:
        if run and run[-1] == gate and gate[0] == "H":
            run.pop()
        else:
            run.append(gate)


def commutes(block: Block[NamGate], wire: int, pauli: str = "Z") -> bool:
    """Whether a block is seen to commute with Z or X on a wire, by moving that Pauli gate through it."""
    start = (1 << wire, 0) if pauli == "X" else (0, 1 << wire)
    (x, z), is_negated = start, False  # the product of X on the wires of one mask, and then Z on those of the other
    for kind, first, second in block.gates:
        has_x, has_z = x >> first & 1, z >> first & 1
        if kind == "CNOT":
            x, z = x ^ has_x << second, z ^ (z >> second & 1) << first
        elif kind == "H":
            change = (has_x ^ has_z) << first
            x, z, is_negated = x ^ change, z ^ change, is_negated ^ bool(has_x and has_z)
        elif kind == "X":
            is_negated ^= bool(has_z)
        elif has_x:
            return False
    return (x, z) == start and not is_negated
