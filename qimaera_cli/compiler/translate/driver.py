"""Translate routed steps: cut them into blocks, rewrite each in native gates, and have the rewrites verified."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ...core.device import Device
from ...core.diagnostic import Fault
from ...core.gates import Gate
from ...core.program import Step, blocks_of, nested, nested_wires, read_by, with_blocks
from ...core.standard_gates import phase
from ...core.unitary import has_unknowns
from ...transform.fixed_wires import FixedWires
from ...transform.nam import nam_angle, to_nam
from ...verify.device_fit import fits
from ...verify.translation import Rewrite, rewritten, translation_phase
from ..pipeline import TOLERANCE, renumbered
from .native import NativeGates, native_gates
from .two_wire import is_kept_apart
from .writer import Writer

EPSILON = 1e-10  # how far, in the operator norm, a discrete set may miss all the rotations together
_ROUNDING_IN_ALL = 1e-8  # the most that the verifier's bounds for all the rewrites may add up to

_NO_VALUE = Fault(
    "missing-value",
    "no native gate takes an angle, so one that is free, or known only at run time, cannot be made",
    "give it a value with `--set`, or add a rotation such as `RZ` to the native gates",
)


class Translated(NamedTuple):
    """Steps in native gates. They are within `epsilon` of their source if rotations had to be approximated."""

    fixed: FixedWires
    verified: bool
    epsilon: float | None


def native_gates_of(device: Device) -> NativeGates:
    """A device's gates, which must be universal."""
    return native_gates(device.native, needs_entangler=device.qubits > 1)


def translated(routed: FixedWires, device: Device) -> Translated:
    """Steps whose gates are Nam gates on coupled qubits, in the device's gates and along its couplings' directions."""
    native = native_gates_of(device)
    approximated = _rotations(routed.steps) if native.one_wire.is_discrete else 0
    rewrites = _Translator(native, device, EPSILON / max(1, approximated)).rewrites(routed.steps)
    ratio = translation_phase(routed.steps, rewrites, 2 * TOLERANCE, _ROUNDING_IN_ALL)
    steps = rewritten(rewrites)
    if ratio and routed.program is None and not ratio.phase.is_multiple_of(2):
        steps += (phase(ratio.phase),)
    verified = ratio is not None and fits(steps, device)
    return Translated(routed._replace(steps=steps), verified, EPSILON if approximated else None)


def _rotations(steps: Sequence[Step]) -> int:
    """How many gates a discrete set must approximate, as their angles are no multiples of pi/4."""
    gates = [step for step in nested(steps) if isinstance(step, Gate) and step.wires]
    if any(map(has_unknowns, gates)):
        raise _NO_VALUE()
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
        rewrites += [Rewrite((), writer.settled(qubit)) for qubit in writer.owed_qubits()]
        return _merged_into_unknowns(rewrites)

    def _of_step(self, step: Step) -> Rewrite:
        inner = [self.rewrites(block) for block in blocks_of(step)]
        blocks = map(rewritten, inner)
        return Rewrite([step], [with_blocks(step, lambda _: next(blocks))], inner)

    def _of_block(self, block: _Block, writer: Writer) -> Iterator[Rewrite]:
        qubits, gates = block
        lowered = renumbered(to_nam(gates)[0], {qubit: wire for wire, qubit in enumerate(qubits)})
        for stretch, operations in self.native.plan(tuple(lowered)):
            yield Rewrite(gates[stretch], list(writer.gates(operations, qubits)))


def _merged_into_unknowns(rewrites: Sequence[Rewrite]) -> list[Rewrite]:
    """The rewrites, in which a rotation by an unknown angle takes in the next gate on its qubit, if that is alike."""
    afters: list[list[Step]] = []
    unknowns: dict[int, tuple[list[Step], int, Gate]] = {}  # the last gate on a qubit and its place, if it is one
    for rewrite in rewrites:
        after: list[Step] = []
        afters.append(after)
        for step in rewrite.after:
            qubits = step.wires if isinstance(step, Gate) else nested_wires(step)
            earlier = [unknowns.pop(qubit) for qubit in qubits if qubit in unknowns]
            if isinstance(step, Gate) and len(qubits) == 1:
                if has_unknowns(step):
                    unknowns[qubits[0]] = after, len(after), step
                elif earlier and _merges(step, unknown := earlier[0][2]):
                    home, index, _ = earlier[0]
                    home[index] = step._replace(angles=(*step.angles[:-1], step.angles[-1] + unknown.angles[-1]))
                    continue
            after.append(step)
    return [rewrite._replace(after=after) for rewrite, after in zip(rewrites, afters, strict=True)]


def _merges(gate: Gate, unknown: Gate) -> bool:
    """Whether a gate's last angle can take in a rotation before it. A tiny angle would be lost in the sum."""
    return gate.base is unknown.base and not all(map(is_kept_apart, gate.angles))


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
