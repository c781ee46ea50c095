"""Whether any point meets a program's constraints. The search for one never sees the objective."""

from collections.abc import Sequence

import numpy as np

from ...core.diagnostic import Fault, first_few
from ...simulator.arrays import Array
from .constraints import IntegerConstraint

_STEPS = 2_000_000  # z3's budget, which counts steps so that every machine gives the same answer
_MOST_NAMED = 5

_INFEASIBLE = Fault("bad-value", "no point is feasible: {names} cannot all be met", "relax one, or leave it out")


def feasible_point(constraints: Sequence[IntegerConstraint], wires: int) -> Array | None:
    """A row of bits that meets every constraint, or None if one is too hard to find. To have none is an error."""
    for bit in (0, 1):
        point = np.full((1, wires), bit, np.uint8)
        if not any(constraint.violations(point)[0] for constraint in constraints):
            return point
    return _solved(constraints, wires)


def _solved(constraints: Sequence[IntegerConstraint], wires: int) -> Array | None:
    import z3

    context = z3.Context()
    solver = z3.SolverFor("QF_FD", ctx=context)
    solver.set("rlimit", _STEPS)
    bits = [z3.Bool(f"x{wire}", context) for wire in range(wires)]
    for index, constraint in enumerate(constraints):
        weighted = [(bits[wire], weight) for wire, weight in constraint.weights.items()]
        holds = z3.And(z3.PbGe(weighted, constraint.lower), z3.PbLe(weighted, constraint.upper))
        solver.assert_and_track(holds, z3.Bool(str(index), context))
    verdict = solver.check()
    if verdict == z3.unsat:
        indices = sorted(int(label.decl().name()) for label in solver.unsat_core()) or range(len(constraints))
        raise _INFEASIBLE(names=first_few([f"`{constraints[index].name}`" for index in indices], _MOST_NAMED))
    if verdict == z3.unknown:
        return None
    model = solver.model()
    return np.array([[z3.is_true(model.eval(bit, model_completion=True)) for bit in bits]], np.uint8)
