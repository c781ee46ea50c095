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
from ...transform.nam import nam_angle, on_first_wires, to_nam
from ...verify.device_fit import fits
from ...verify.translation import Rewrite, rewritten, translation_phase
from ..pipeline import TOLERANCE
from ..two_qubit_blocks import Block, two_qubit_blocks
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
    relative = translation_phase(routed.steps, rewrites, 2 * TOLERANCE, _ROUNDING_IN_ALL)
    steps = rewritten(rewrites)
    if relative and routed.program is None and not relative.phase.is_multiple_of(2):
        steps += (phase(relative.phase),)
    verified = relative is not None and fits(steps, device)
    return Translated(routed._replace(steps=steps), verified, EPSILON if approximated else None)


def _rotations(steps: Sequence[Step]) -> int:
    """How many gates a discrete set must approximate, as their angles are no multiples of pi/4."""
    gates = [step for step in nested(steps) if isinstance(step, Gate) and step.wires]
    if any(map(has_unknowns, gates)):
        raise _NO_VALUE()
    return sum(not isinstance(nam_angle(angle), int) for gate in gates for angle in gate.angles)


class _Translator(NamedTuple):
    native: NativeGates
    device: Device
    error: float

    def rewrites(self, steps: Sequence[Step]) -> list[Rewrite]:
        writer = Writer(self.native.one_wire, self.device.couplings, self.error)
        rewrites: list[Rewrite] = []
        for qubits, block in _in_blocks(steps):
            if gates := [step for step in block if isinstance(step, Gate)]:
                rewrites += self._of_gates(gates, qubits, writer)
            else:
                rewrites += [Rewrite((), writer.settled(qubit)) for qubit in qubits]
                rewrites += map(self._of_step, block)
        rewrites += [Rewrite((), writer.settled(qubit)) for qubit in writer.owed_qubits()]
        return _merged_into_unknowns(rewrites)

    def _of_step(self, step: Step) -> Rewrite:
        inner = [self.rewrites(block) for block in blocks_of(step)]
        blocks = map(rewritten, inner)
        return Rewrite([step], [with_blocks(step, lambda _: next(blocks))], inner)

    def _of_gates(self, gates: Sequence[Gate], qubits: Sequence[int], writer: Writer) -> Iterator[Rewrite]:
        lowered = on_first_wires(to_nam(gates)[0], qubits)
        for part, operations in self.native.plan(tuple(lowered)):
            yield Rewrite(gates[part], list(writer.gates(operations, qubits)))


class _UnknownRotation(NamedTuple):
    """A rotation by an unknown angle, and where it stands in the gates that a rewrite gives."""

    gate: Gate
    steps: list[Step]
    position: int

    def absorb(self, later: Gate) -> bool:
        """Take in the next gate on its qubit, if that is alike, and tell whether it did. A tiny angle would be lost."""
        if later.base is not self.gate.base or all(map(is_kept_apart, later.angles)):
            return False
        *others, angle = later.angles
        self.steps[self.position] = later._replace(angles=(*others, angle + self.gate.angles[-1]))
        return True


def _merged_into_unknowns(rewrites: Sequence[Rewrite]) -> list[Rewrite]:
    """The rewrites, in which a rotation by an unknown angle takes in the next gate on its qubit, if that is alike."""
    merged = []
    last: dict[int, _UnknownRotation] = {}  # by qubit, if nothing has followed it
    for rewrite in rewrites:
        after: list[Step] = []
        for step in rewrite.after:
            qubits = _qubits_of(step)
            earlier = [last.pop(qubit) for qubit in qubits if qubit in last]
            if isinstance(step, Gate) and len(qubits) == 1:
                if has_unknowns(step):
                    last[qubits[0]] = _UnknownRotation(step, after, len(after))
                elif earlier and earlier[0].absorb(step):
                    continue
            after.append(step)
        merged.append(rewrite._replace(after=after))
    return merged


def _in_blocks(steps: Sequence[Step]) -> list[Block[Step]]:
    """The steps in blocks, without global phases. Each that is no gate or reads a variable is a block by itself."""

    def stands_alone(step: Step) -> bool:
        return not isinstance(step, Gate) or bool(read_by(step))

    without_phases = (step for step in steps if not isinstance(step, Gate) or step.wires)
    return two_qubit_blocks(without_phases, _qubits_of, stands_alone)


def _qubits_of(step: Step) -> tuple[int, ...]:
    return step.wires if isinstance(step, Gate) else nested_wires(step)
