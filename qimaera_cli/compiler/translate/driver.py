"""Translate routed steps: cut them into blocks, rewrite each in native gates, and have the rewrites verified."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.device import Device
from ...core.gates import Gate
from ...core.program import Step, blocks_of, nested, nested_wires, read_by, with_blocks
from ...core.standard_gates import phase
from ...transform.fixed_wires import FixedWires
from ...transform.nam import nam_angle, to_nam
from ...verify.translation import Rewrite, rewritten, translation_phase
from ..pipeline import TOLERANCE, renumbered
from .native import NativeGates, native_gates
from .writer import Writer

EPSILON = 1e-10  # how far, in the operator norm, a discrete set may miss all the rotations together
_ROUNDING_IN_ALL = 1e-8


class Translated(NamedTuple):
    """Steps in native gates. They are within `epsilon` of their source if rotations had to be approximated."""

    fixed: FixedWires
    verified: bool
    epsilon: float | None


def native_gates_of(device: Device) -> NativeGates:
    """A device's gates, which must be universal."""
    return native_gates(device.native, bool(device.couplings))


def translated(routed: FixedWires, device: Device) -> Translated:
    """Steps whose gates are Nam gates on coupled qubits, in the device's gates and along its couplings' directions."""
    native = native_gates_of(device)
    approximated = _rotations(routed.steps) if native.one_wire.is_discrete else 0
    rewrites = _Translator(native, device, EPSILON / max(1, approximated)).rewrites(routed.steps)
    ratio = translation_phase(routed.steps, rewrites, 2 * TOLERANCE, _ROUNDING_IN_ALL)
    steps = rewritten(rewrites)
    if ratio and routed.program is None and not ratio.phase.is_multiple_of(2):
        steps += (phase(ratio.phase),)
    return Translated(routed._replace(steps=steps), ratio is not None, EPSILON if approximated else None)


def _rotations(steps: Sequence[Step]) -> int:
    """How many gates have an angle that is no multiple of pi/4."""
    gates = (step for step in nested(steps) if isinstance(step, Gate) and step.wires)
    return sum(not isinstance(nam_angle(angle), int) for gate in gates for angle in gate.angles)


class _Block(NamedTuple):
    """Gates that follow each other on one qubit, or on two from one CNOT to another."""

    qubits: tuple[int, ...]
    gates: list[Gate]


class _Translator(NamedTuple):
    native: NativeGates
    device: Device
    error: float

    def rewrites(self, steps: Sequence[Step]) -> list[Rewrite]:
        writer = Writer(self.native.one_wire, self.device.couplings, self.error)
        rewrites: list[Rewrite] = []
        for part in _in_blocks(steps):
            if isinstance(part, _Block):
                rewrites += self._of_block(part, writer)
            else:
                rewrites += [Rewrite((), writer.settled(qubit)) for qubit in nested_wires(part)]
                rewrites.append(self._of_step(part))
        return rewrites + [Rewrite((), writer.settled(qubit)) for qubit in writer.owed_qubits()]

    def _of_step(self, step: Step) -> Rewrite:
        inner = [self.rewrites(block) for block in blocks_of(step)]
        blocks = map(rewritten, inner)
        return Rewrite([step], [with_blocks(step, lambda _: next(blocks))], inner)

    def _of_block(self, block: _Block, writer: Writer) -> Iterator[Rewrite]:
        qubits, gates = block
        lowered = renumbered(to_nam(gates)[0], {qubit: wire for wire, qubit in enumerate(qubits)})
        for stretch, operations in self.native.plan(tuple(lowered)):
            yield Rewrite(gates[stretch], list(writer.gates(operations, qubits)))


def _in_blocks(steps: Sequence[Step]) -> list[_Block | Step]:
    """The steps as blocks that are as long as can be, and the other steps between them. Global phases are left out."""
    parts: list[_Block | Step] = []
    last: dict[int, _Block] = {}  # the block on two qubits that each may still join
    runs: dict[int, list[Gate]] = {}  # the gates on each qubit since then

    def close(qubits: Sequence[int]) -> None:
        for qubit in qubits:
            last.pop(qubit, None)
            if qubit in runs:
                parts.append(_Block((qubit,), runs.pop(qubit)))

    for step in steps:
        if not isinstance(step, Gate):
            close(nested_wires(step))
            parts.append(step)
        elif not (qubits := step.wires):
            continue
        elif read_by(step):  # it keeps its place among the steps that write variables
            close(qubits)
            parts.append(_Block(qubits, [step]))
        elif len(qubits) == 1:
            runs.setdefault(qubits[0], []).append(step)
        elif qubits[0] in last and last[qubits[0]] is last.get(qubits[1]):
            last[qubits[0]].gates.extend([*runs.pop(qubits[0], ()), *runs.pop(qubits[1], ()), step])
        else:
            close(qubits)
            parts.append(block := _Block(qubits, [step]))
            last.update(dict.fromkeys(qubits, block))
    close(list(runs))
    return parts
