"""Block resynthesis: runs of gates on one or two wires are collected, and rebuilt from their matrices."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...core.angle import Angle
from ...transform.nam import NamGate, is_clifford, wires_in
from ...verify.matrices import small_matrix
from .small_unitaries import euler_decomposition, kak_decomposition

_SMALLEST = 1e-9  # an angle this near to a multiple of pi/4 could be lost in the rounding of a matrix
_FEWEST_GATES = 3
_FEWEST_CNOTS, _FEWEST_CNOTS_IF_CLIFFORD_T = 2, 4  # a block on two wires with fewer CNOTs than this is not worth a try


class Block(NamedTuple):
    """Gates that follow each other on some wires. A gate that must stay as it is makes a block with no wires."""

    wires: tuple[int, ...]
    gates: list[NamGate]


def collect_blocks(gates: Sequence[NamGate], most_wires: int) -> Iterator[Block]:
    """The whole circuit as blocks, in an order in which they may run.

    Unlike the `two_qubit_blocks` of routing, a block takes in the one-wire gates at its ends, to rebuild them too.
    """
    open_blocks: dict[int, Block] = {}  # the block that each wire is in

    def closed(wires: Sequence[int]) -> Iterator[Block]:
        for wire in wires:
            if block := open_blocks.get(wire):
                yield block
                for its_wire in block.wires:
                    del open_blocks[its_wire]

    for gate in gates:
        wires = wires_in(gate)
        if len(wires) > most_wires or not _survives_a_matrix(gate):
            yield from closed(wires)
            yield Block((), [gate])
        elif wires[0] in open_blocks and open_blocks[wires[0]] is open_blocks.get(wires[-1]):
            open_blocks[wires[0]].gates.append(gate)
        else:  # a new block, which takes in the one-wire blocks before it
            yield from closed([wire for wire in wires if wire in open_blocks and len(open_blocks[wire].wires) == 2])
            earlier = [other for wire in wires if wire in open_blocks for other in open_blocks[wire].gates]
            open_blocks.update(dict.fromkeys(wires, Block(wires, [*earlier, gate])))
    yield from closed(list(open_blocks))


def _survives_a_matrix(gate: NamGate) -> bool:
    """Whether a gate's angle could be recovered from a matrix: it has no unknown, and is not lost in rounding."""
    angle = gate[2]
    if not isinstance(angle, Angle):
        return True
    return not angle.terms and abs(angle.phasor() ** 8 - 1) > _SMALLEST


def resynthesised(
    block: Block, cost: Callable[[Sequence[NamGate]], tuple[float, ...]], allows_any_angle: bool
) -> list[NamGate] | None:
    """Gates rebuilt from a block's matrix, or None unless they cost less.

    A Clifford+T block must stay Clifford+T, unless it has a T gate and the caller `allows_any_angle`.
    """
    wires, gates = block
    cnots, is_clifford_t = sum(gate[0] == "CNOT" for gate in gates), _is_clifford_t(gates)
    has_few_cnots = cnots < (_FEWEST_CNOTS_IF_CLIFFORD_T if is_clifford_t else _FEWEST_CNOTS)
    if not wires or len(gates) < _FEWEST_GATES or (len(wires) == 2 and has_few_cnots):
        return None
    matrix = small_matrix(gates, wires)
    rebuilt = euler_decomposition(matrix, wires[0]) if len(wires) == 1 else kak_decomposition(matrix, wires, cnots)
    if rebuilt is None:
        return None
    has_t = any(kind == "P" and not is_clifford(angle) for kind, _, angle in gates)
    if is_clifford_t and not _is_clifford_t(rebuilt) and not (allows_any_angle and has_t):
        return None
    return rebuilt if cost(rebuilt) < cost(gates) else None


def _is_clifford_t(gates: Sequence[NamGate]) -> bool:
    """Whether every angle is a multiple of pi/4."""
    return not any(isinstance(gate[2], Angle) for gate in gates)
