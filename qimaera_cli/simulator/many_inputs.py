"""The distributions of one circuit or program on many inputs, which run together as the rows of one batch."""

from collections.abc import Sequence
from itertools import islice

from ..core.diagnostic import QimError
from ..core.expression import Place, Type, Var
from ..core.program import Measure, Noise, Program, giving_bits, nested
from ..core.unitary import Unitary
from ..transform.final_measurements import taking_first_qubits
from .backend import DEFAULTS, SLOTS, Outgrown
from .bytecode import compiled
from .engines.statevector.state import CHUNK_WIRES, StateVector
from .interpreter import NEGLIGIBLE
from .results import ROUNDING, Distribution, as_program, basis_state, distribution
from .scheduler import run
from .states import Splitter

_MOST_ROWS = 4096
_MOST_OUTCOMES = 2**16  # of all the rows of a batch, as far as the first input can foretell


class Distributions:
    """The distribution for each of some inputs, which should be asked for in the order given.

    The first input runs alone, and shows whether batches would pay. If a batch fails, each input runs alone from then
    on, so that an error belongs to its own input.
    """

    def __init__(self, body: Unitary | Program, inputs: Sequence[str]) -> None:
        self._body = body
        self._waiting = dict.fromkeys(inputs)
        self._known: dict[str | None, Distribution] = {}
        self._rows: int | None = None  # of a batch

    def of(self, start: str | None) -> Distribution:
        if start not in self._known:
            self._known = self._in_a_batch(start) or {start: self._alone(start)}
        return self._known[start]

    def _alone(self, start: str | None) -> Distribution:
        found = distribution(self._body, start)
        if self._rows is None:
            suits_a_batch = found.engine == "dense" and not _has_noise(self._body)
            self._rows = min(_MOST_ROWS, _MOST_OUTCOMES // max(1, len(found.probabilities))) if suits_a_batch else 1
        return found

    def _in_a_batch(self, start: str | None) -> dict[str | None, Distribution]:
        if start is None or self._rows is None or self._rows <= 1:
            return {}
        self._waiting.pop(start, None)
        is_alike = (other for other in self._waiting if len(other) == len(start) and not other.strip("01"))
        others = list(islice(is_alike, self._rows - 1))
        if not others:
            return {}
        for other in others:
            del self._waiting[other]
        try:
            return _together(as_program(self._body), [start, *others])
        except (Outgrown, QimError):
            self._rows = 1
            return {}


def _has_noise(body: Unitary | Program) -> bool:
    procedures = body.procedures if isinstance(body, Program) else ()
    return any(isinstance(step, Noise) for procedure in procedures for step in nested(procedure.steps))


def _together(program: Program, inputs: Sequence[str]) -> dict[str | None, Distribution]:
    code = compiled(_recording_its_input(program))
    width = len(code.entry.takes)
    starts = [basis_state(text, width) for text in inputs]
    state = StateVector.empty(DEFAULTS, CHUNK_WIRES)
    outcomes = run(code, state, starts, 1.0, Splitter(None, ROUNDING[DEFAULTS.precision]), SLOTS)
    by_input: dict[str, dict[str, float]] = {text: {} for text in inputs}
    for bits, weight in outcomes.weights.items():
        if weight >= NEGLIGIBLE:
            by_input[bits[:width]][bits[width:]] = min(1.0, weight)

    def unresolved(probabilities: dict[str, float]) -> float:
        """One input's part of what is unresolved in all."""
        return min(outcomes.unresolved, max(0.0, 1 - sum(probabilities.values())))

    return {
        text: Distribution(program.bits, probabilities, unresolved(probabilities), "dense", None)
        for text, probabilities in by_input.items()
    }


def _recording_its_input(program: Program) -> Program:
    """The program with its input at the start of its outcome. Measuring a basis state does not change it."""
    entry = taking_first_qubits(program.entry)
    record = Var("the input", Type("bit", len(entry.takes)), 0)  # no file can spell this name
    cells = tuple(Place(record).cells())
    entry = entry._replace(steps=(Measure(entry.takes, cells, "observe"), *entry.steps))
    entry = giving_bits(entry, [*(cell.expr for cell in cells), *entry.results])
    return program._replace(procedures=(entry, *program.procedures[1:]))
