"""Optimise a circuit, or each unitary stretch of a program, and check the result where that can be done."""

from collections.abc import Sequence
from typing import NamedTuple

from ..core.gates import Gate, by_shortest_name
from ..core.program import Program
from ..core.unitary import Unitary, flatten
from ..transform.lower import lowered, to_hxp
from ..transform.stats import stats
from ..transform.stretches import map_stretches
from ..verify.matrices import same_matrix
from .cancel import cancel_and_merge


class Figures(NamedTuple):
    """Over H, X, P and CNOT."""

    gates: int
    depth: int
    cnot: int
    t: int


class Optimised(NamedTuple):
    output: Unitary | Program
    before: Figures
    after: Figures
    verified: bool


def figures(body: Unitary | Program) -> Figures:
    found = stats(body, to_hxp).atomic
    return Figures(found.gates, found.depth, found.cnot, found.t)


def optimise(body: Unitary | Program) -> Optimised:
    verdicts: list[bool | None] = []

    def improve(circuit: Unitary) -> Unitary:
        better = Unitary(circuit.arity, _simplified(lowered(_merged(circuit), to_hxp)))
        verdicts.append(same_matrix(circuit, better))
        if verdicts[-1] is False:  # rounding over a long circuit, or a fault: either way, nothing is changed
            return Unitary(circuit.arity, lowered(flatten(circuit.parts), to_hxp))
        return better

    output = map_stretches(body, improve)
    return Optimised(output, figures(body), figures(output), all(verdicts))


def fewer_gates(circuit: Unitary) -> Unitary:
    """`optimise(u)` in a file. Built-in gates stay whole unless lowering them gives fewer gates."""
    merged = _merged(circuit)
    fewest = min(merged, _simplified(lowered(merged, to_hxp)), key=len)
    return Unitary(circuit.arity, map(by_shortest_name, fewest))


def _merged(circuit: Unitary) -> list[Gate]:
    return _simplified(list(flatten(circuit.parts, fold_powers=True)))


def _simplified(gates: Sequence[Gate]) -> list[Gate]:
    while len(fewer := cancel_and_merge(gates)) < len(gates):
        gates = fewer
    return fewer
