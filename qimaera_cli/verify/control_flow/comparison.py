"""A proof that two programs with the same effects and control flow are the same, block by block.

No global phase of a block shows in a program. Blocks that differ may make up for each other, or differ only on states
that never reach them, so nothing here is a refutation.
"""

from collections.abc import Collection, Hashable, Iterator, Mapping, Sequence

import numpy as np

from ...core.angle import Free
from ...core.gates import Gate
from ...core.limits import room_for_recursion
from ...core.program import Invoke, Measure, Procedure, Program, Step, While, blocks_of, nested, nested_wires
from ...core.unitary import Unitary, has_unknowns
from ...transform.final_measurements import taking_first_qubits
from ...transform.inline import inlined
from ...transform.light_cone import backward_light_cone
from ..equivalence import proved_distance
from ..miter.factors import Factor
from ..miter.local_matrices import split_errors
from ..miter.reduction import Miter, continued_miter, distance_from_identity, identity_miter
from ..verdict import UNKNOWN, Equivalence
from .pairing import BlockPair, Names, block_pairs
from .plain_steps import plain_steps, reallocated, without_last_copies


class _Unproved(Exception):
    """No proof was found. Its text says what stood in the way."""


# A block that may run any number of times may differ by no more than this, since its error adds up with each round.
_ROUNDING = 1e-9

_OTHER_FLOW = "the programs' measurements, resets, classical steps or control flow do not match"
_OTHER_WIRES = "the programs have different numbers of qubits"
_OTHER_GATES = "the programs have the same control flow, but not all their blocks of gates were shown to be equal"


def compared_by_blocks(
    first: Program, second: Program, renaming: Mapping[Hashable, Free], tolerance: float
) -> tuple[Equivalence, str | None]:
    """The verdict on two programs without noise, and if it is unknown, why.

    `renaming` has the first's name for each free parameter of the second.
    """
    if len(first.bits) != len(second.bits):
        return Equivalence("different", "measurements", {"bits": [len(first.bits), len(second.bits)]}), None
    obstacle = _OTHER_FLOW
    for ours, theirs in _forms(_tidied(first), _tidied(second)):
        try:
            with room_for_recursion():
                distance = _program_distance(ours, theirs, renaming, tolerance)
        except _Unproved as reason:
            obstacle = str(reason)
            continue
        is_bounded = not distance or not any(map(_repeats, ours))
        return Equivalence("equivalent", "blocks", None, distance if is_bounded else None), None
    return UNKNOWN, obstacle


def _tidied(program: Program) -> Program:
    procedures = (taking_first_qubits(program.entry), *program.procedures[1:])
    return program._replace(procedures=tuple(map(without_last_copies, procedures)))


def _forms(first: Program, second: Program) -> Iterator[tuple[Sequence[Procedure], Sequence[Procedure]]]:
    """The programs with their calls inlined, if none is recursive, and then as they are."""
    ours, theirs = inlined(first), inlined(second)
    if not _calls(ours) and not _calls(theirs):
        yield [ours], [theirs]
    if len(first.procedures) == len(second.procedures) and _calls(first.entry):
        yield first.procedures, second.procedures


def _calls(procedure: Procedure) -> bool:
    return any(isinstance(step, Invoke) for step in nested(procedure.steps))


def _repeats(procedure: Procedure) -> bool:
    """Whether a block may run more than once, so that the sum of the errors does not bound that of a whole run."""
    return any(isinstance(step, While | Invoke) for step in nested(procedure.steps))


def _program_distance(
    ours: Sequence[Procedure], theirs: Sequence[Procedure], renaming: Mapping[Hashable, Free], tolerance: float
) -> float:
    """Each procedure goes with the one of its number: wire for wire, as after a conversion, or qubit for qubit."""
    if any(map(_calls, ours)):
        tolerance = min(tolerance, _ROUNDING)
    total = 0.0
    for number, pair in enumerate(zip(ours, theirs, strict=True)):
        try:
            total += _procedure_distance(*pair, number == 0, Names.pair(renaming), tolerance - total)
        except _Unproved:
            one, other = map(reallocated, pair)
            if (one.steps, other.steps) == (pair[0].steps, pair[1].steps):
                raise
            total += _procedure_distance(one, other, number == 0, Names.pair(renaming), tolerance - total)
    return total


def _procedure_distance(
    ours: Procedure, theirs: Procedure, is_entry: bool, names: tuple[Names, Names], tolerance: float
) -> float:
    if len(ours.wires) != len(theirs.wires):
        raise _Unproved(_OTHER_WIRES)
    our_steps, their_steps = plain_steps(ours), plain_steps(theirs)
    if is_entry:  # wire goes with wire, whether it is an input or is made later
        ours, theirs = ours._replace(takes=()), theirs._replace(takes=())
    if names[0].of_procedure(ours) != names[1].of_procedure(theirs):
        raise _Unproved(_OTHER_FLOW)
    return _distance(our_steps, their_steps, len(ours.wires), names, tolerance)


def _distance(
    ours: Sequence[Step], theirs: Sequence[Step], width: int, names: tuple[Names, Names], tolerance: float
) -> float:
    """The sum of the errors of some plain steps, with those of each arm and each loop's body counted once."""
    inner, paired = 0.0, []
    for pair in block_pairs(ours, theirs, names):
        if pair is None:
            raise _Unproved(_OTHER_FLOW)
        paired.append(pair)
        is_loop = pair.effects and isinstance(pair.effects[0], While)
        for our_block, their_block in zip(*map(blocks_of, pair.effects or ()), strict=True):
            allowed = min(tolerance - inner, _ROUNDING) if is_loop else tolerance - inner
            inner += _distance(our_block, their_block, width, names, allowed)
    tolerance = max(0.0, tolerance - inner)
    if (distance := _distance_of_each_block(paired, width, tolerance)) is not None:
        return inner + distance
    if not any(has_unknowns(gate) for pair in paired for gate in (*pair.ours, *pair.theirs)):
        for limit in split_errors(tolerance):
            if (distance := _distance_across_effects(paired, width, tolerance, limit)) is not None:
                return inner + distance
    raise _Unproved(_OTHER_GATES)


def _distance_of_each_block(paired: Sequence[BlockPair], width: int, tolerance: float) -> float | None:
    total = 0.0
    for ours, theirs, _ in paired:
        if ours != theirs:
            distance = proved_distance(Unitary(width, ours), Unitary(width, theirs), max(0.0, tolerance - total))
            if distance is None:
                return None
            total += distance
    return total


def _distance_across_effects(paired: Sequence[BlockPair], width: int, tolerance: float, limit: float) -> float | None:
    """The distance where gates have moved past effects on other wires.

    One miter runs through all the blocks. At an effect it must be the identity on that effect's wires, and so commutes
    with it. A gate waits until an effect depends on it.
    """
    miter = identity_miter({wire: wire for wire in range(width)})
    ours: list[Gate] = []
    theirs: list[Gate] = []
    for pair in paired:
        wires = {wire for effect in pair.effects for wire in nested_wires(effect)} if pair.effects else range(width)
        our_cone, ours = _split_at_light_cone([*ours, *pair.ours], wires)
        their_cone, theirs = _split_at_light_cone([*theirs, *pair.theirs], wires)
        if (reduced := continued_miter(miter, our_cone, their_cone, tolerance, limit)) is None:
            return None
        miter = _cleared(reduced, wires, is_measured=bool(pair.effects and isinstance(pair.effects[0], Measure)))
    return miter.error if miter.error <= tolerance else None


def _split_at_light_cone(gates: Sequence[Gate], wires: Collection[int]) -> tuple[list[Gate], list[Gate]]:
    """The gates on which these wires depend at the end, and the others, which can follow them."""
    inside = backward_light_cone(gates, wires)
    outside = sorted(set(range(len(gates))).difference(inside))
    return [gates[index] for index in inside], [gates[index] for index in outside]


def _cleared(miter: Miter, wires: Collection[int], is_measured: bool) -> Miter:
    """The miter with the identity for each factor on these wires, and what that changes as more error."""
    factors, error = [], miter.error
    for factor in miter.factors:
        if not any(wire in wires for _, wire in factor.legs):
            factors.append(factor)
            continue
        if is_measured and factor.width == 1 and factor.rows == factor.columns:
            # A phase on a wire that is measured is a global phase of each branch.
            phases = np.diag(np.exp(1j * np.angle(factor.matrix.diagonal())))
            error += float(np.linalg.norm(factor.matrix - phases, 2))
        else:
            error += distance_from_identity(Miter([factor], 0.0), up_to_phase=True)
        factors += [Factor.identity([row], [column]) for row, column in zip(factor.rows, factor.columns, strict=True)]
    return Miter(factors, error)
