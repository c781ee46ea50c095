"""`break` and `continue`. The IR has no jumps, so they set bits, which guard the steps that they would skip."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from qiskit import circuit as qiskit

from ...core.expression import Const, Op, Place, Var
from ...core.program import (
    Assign,
    If,
    Step,
    nested,
)
from .expressions import (
    UNSUPPORTED,
)


class Jumps(NamedTuple):
    """The bits that stand for `break` and `continue` in one loop. `continue` sets the first, and `break` both."""

    left_round: Var
    left_loop: Var


def jump_steps(operation: Any, jumps: Jumps | None) -> list[Step]:
    if jumps is None:
        raise UNSUPPORTED(what=f"`{operation.name}` outside a loop", remedy="remove it")
    flags = jumps if isinstance(operation, qiskit.BreakLoopOp) else [jumps.left_round]
    return [set_flag(flag, True) for flag in flags]


def loop_round(body: tuple[Step, ...], jumps: Jumps) -> tuple[Step, ...]:
    """One round of a loop, which starts as one that has not been left."""
    return (set_flag(jumps.left_round, False), *body) if sets_flag(body, jumps.left_round) else body


def set_flag(flag: Var, value: bool) -> Assign:
    return Assign(Place(flag), Const(value))


def sets_flag(steps: Sequence[Step], flag: Var) -> bool:
    return any(isinstance(step, Assign) and step.place.var == flag for step in nested(steps))


def unless(flag: Var, steps: Sequence[Step]) -> If:
    return If(Op("not", (flag,)), tuple(steps))
