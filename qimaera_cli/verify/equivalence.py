"""`qim equiv`: a proof that two circuits are one unitary, an input on which they differ, or neither."""

from collections.abc import Hashable, Sequence
from random import Random
from typing import Any, NamedTuple

import numpy as np

from ..core.angle import Angle, Free
from ..core.gates import Gate
from ..core.unitary import Unitary, bound, flatten, free_parameters
from ..simulator.arrays import bit_string
from ..simulator.results import matrix
from ..transform.atoms import angle_of, atoms_of
from .differences import Trials, trial_inputs
from .overlaps import by_overlaps
from .reduction import Reduced
from .scalars import ratio_of, remainder
from .stabiliser import return_phase

_CHEAP, _DEAR = 2**23, 2**31  # entries of a matrix, times gates
_SHORT, _LONG = 2**26, 2**31  # amplitudes of sparse states, times gates
_FEW_INPUTS = 8
_NOISE = 1e-12  # of a simulation, which no tolerance can go below


class Equivalence(NamedTuple):
    """A counterexample has the `input`, perhaps a second one `plus`, and under `set` the free parameters' values."""

    verdict: str  # equivalent, different or unknown
    method: str | None
    counterexample: dict[str, Any] | None = None

    @property
    def where(self) -> str:
        """What follows the word `different`."""
        if not (shown := self.counterexample):
            return " only on superpositions"
        if "qubits" in shown:
            return " in width: {} qubits against {}".format(*shown["qubits"])
        state = f"|{shown['input']}> + |{shown['plus']}>" if "plus" in shown else shown["input"] or "with no qubits"
        values = ", ".join(f"{name} = {value}" for name, value in shown.get("set", {}).items())
        return f" on the input {state} when {values}" if values else f" on the input {state}"


def equivalence(first: Unitary, second: Unitary, up_to_phase: bool = False, tolerance: float = 1e-9) -> Equivalence:
    if first.arity != second.arity:
        return Equivalence("different", "width", {"qubits": [first.arity, second.arity]})
    question = _Question(first, second, up_to_phase, tolerance)
    answer = question.by_matrices(_CHEAP) or question.by_reduction() or question.by_simulation()
    return answer or question.by_matrices(_DEAR) or Equivalence("unknown", None)


class _Question:
    def __init__(self, first: Unitary, second: Unitary, up_to_phase: bool, tolerance: float) -> None:
        self.arity, self.up_to_phase, self.tolerance = first.arity, up_to_phase, tolerance
        both = [list(flatten(each.parts, fold_powers=True)) for each in (first, second)]
        self.used = {
            wire: k for k, wire in enumerate(sorted({w for each in both for gate in each for w in gate.wires}))
        }
        self.width = len(self.used)
        self.gates = both if self.width == self.arity else [[gate.moved(self.used) for gate in each] for each in both]
        rng = Random(0)
        self.values: dict[Hashable, float] = {
            each: round(rng.uniform(0.2, 2.9), 3) for each in free_parameters(first.parts + second.parts)
        }

    def sampled(self, gates: Sequence[Gate]) -> list[Gate]:
        return [bound(gate, self.values.__getitem__) for gate in gates]

    def different(self, method: str, inputs: Sequence[str]) -> Equivalence:
        whole = ("".join(each[self.used[w]] if w in self.used else "0" for w in range(self.arity)) for each in inputs)
        found: dict[str, Any] = dict(zip(("input", "plus"), whole, strict=False))
        values = {str(each): value for each, value in self.values.items() if isinstance(each, Free)}
        return Equivalence("different", method, found | ({"set": values} if values else {}))

    def by_matrices(self, most_work: int) -> Equivalence | None:
        """The distance is the operator norm. It lies between the longest column's length and the whole matrix's."""
        if max(sum(map(len, self.gates)), 256) * 4**self.width > most_work:
            return None
        ours, theirs = (matrix(Unitary(self.width, self.sampled(each))) for each in self.gates)
        overlaps, allowed = np.sum(theirs.conj() * ours, axis=0), max(self.tolerance, _NOISE)
        turns = np.angle(overlaps * overlaps[0].conj())
        common = np.exp(1j * (np.angle(overlaps[0]) + (turns.max() + turns.min()) / 2)) if self.up_to_phase else 1
        gap = ours - common * theirs
        if np.linalg.norm(gap, axis=0).max() <= allowed:
            if np.linalg.norm(gap) <= self.tolerance or np.linalg.norm(gap, 2) <= self.tolerance:
                return None if self.values else Equivalence("equivalent", "matrix")
            return None if np.linalg.norm(gap, 2) <= allowed else Equivalence("different", "matrix")
        alone = np.linalg.norm(ours - (np.exp(1j * np.angle(overlaps)) if self.up_to_phase else 1) * theirs, axis=0)
        if alone.max() > allowed:
            states = [np.argmax(alone > max(allowed, alone.max() / 2))]
        else:
            states = [turns.argmin(), turns.argmax()]
        return self.different("matrix", [bit_string(int(each), self.width) for each in states])

    def by_reduction(self) -> Equivalence | None:
        (ours, our_phase), (theirs, their_phase) = map(atoms_of, self.gates)
        rest = remainder(ours, theirs, self.width, self.tolerance)
        rest = rest._replace(phase=rest.phase + our_phase - their_phase)
        if found := ratio_of(rest, self.width):
            if self.up_to_phase or (
                not self._varies(found.phase) and self._gap(found.phase) + found.error <= self.tolerance
            ):
                return Equivalence("equivalent", found.method)
            is_clear = self._gap(found.phase) > self.tolerance + found.error + _NOISE
            return self.different(found.method, ["0" * self.width]) if is_clear else None
        return None if rest.rotations else self._clifford_difference(rest)

    def _varies(self, angle: Angle) -> bool:
        return any(not -_NOISE <= weight <= _NOISE for _, weight in angle.terms)

    def _gap(self, angle: Angle) -> float:
        return abs(angle.substituted(self.values.__getitem__).phasor() - 1)

    def _clifford_difference(self, rest: Reduced) -> Equivalence | None:
        """A Clifford circuit that is no scalar moves some basis states, or turns them unequally."""
        inputs = trial_inputs(self.width, 64)
        first = None
        for text in inputs if self.tolerance < 0.3 else ():
            eighths = return_phase(rest.atoms, list(map(int, text)))
            first = eighths if first is None else first
            if eighths is None or (not self.up_to_phase and self._gap(rest.phase + angle_of(eighths)) > 0.7):
                return self.different("rotation merging", [text])
            if eighths != first and self.up_to_phase:
                return self.different("rotation merging", [inputs[0], text])
        return None

    def by_simulation(self) -> Equivalence | None:
        """Sparse states allow many inputs, so they get a short turn first, and a long one last."""
        first, second = map(self.sampled, self.gates)
        tolerance = self.tolerance + 1e-7 * self.up_to_phase + 100 * _NOISE
        inputs = trial_inputs(self.width, min(2000, 200_000 // (self.width + 1)))
        few = inputs[2:_FEW_INPUTS] + inputs[:2]  # all zeros and all ones hide the most
        found = (
            Trials(first, second, self.width, _SHORT).difference(inputs, tolerance, self.up_to_phase)
            or by_overlaps(first, second, few, tolerance, self.up_to_phase)
            or Trials(first, second, self.width, _LONG).difference(inputs, tolerance, self.up_to_phase)
        )
        return self.different("simulation", found) if found else None
