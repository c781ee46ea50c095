"""The expectation of an observable after a circuit, or in a program just before the measurements that end it."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple, cast

from ..core.diagnostic import Fault, plural
from ..core.gates import Gate
from ..core.hamiltonian import Hamiltonian
from ..core.pauli import PauliSum, index_mask
from ..core.program import Noise, Program
from ..core.unitary import Unitary
from ..transform.final_measurements import circuit_before_measurements, taking_first_qubits
from ..transform.straight_line import StraightLine, before_final_measurements, straight_line
from .arrays import bits_of
from .backend import DEFAULTS, Backend, Options
from .bytecode import compiled
from .engines.selection import FOR_MIXED_OBSERVABLES, EngineReport, on_an_engine
from .engines.statevector.state import CHUNK_WIRES
from .observables import expectation_on
from .results import basis_state, metered_gates, require_values
from .scheduler import run
from .states import Splitter

_TOO_WIDE = Fault(
    "arity-mismatch",
    "the observable is on {wanted}, but the circuit has {found}",
    "make the two agree; wires are counted from 0, so `Z0` is on the first",
)
_NOT_MIXED = Fault(
    "usage",
    "with noise, resets or feedback, an observable needs `--backend density` or `pauli`",
    "leave `--backend` and `--max-bond` out",
)


class PureState(NamedTuple):
    """The state that a circuit makes from wires that start at 0, apart from the `ones`."""

    circuit: Unitary
    ones: Sequence[int]

    def prepare(self, state: Backend) -> None:
        gates, width = metered_gates(self.circuit), self.circuit.width
        state.new(range(width), index_mask(self.ones, width))
        state.apply(gates)


def expectation(
    body: Unitary | Program, observable: Hamiltonian, start: str | None = None, options: Options = DEFAULTS
) -> tuple[float, EngineReport]:
    """The exact value, unless the options truncate. `start` is the input as a string of bits, or None for all zeros."""
    (value,), report = expectations(body, [observable], start, options)
    return value, report


def expectations(
    body: Unitary | Program, observables: Sequence[Hamiltonian], start: str | None, options: Options
) -> tuple[list[float], EngineReport]:
    """The value of each observable. A pure state is made once for them all, unless their light cones cost less.

    A density matrix holds only what one observable sees, so each has a run of its own.
    """
    pure = pure_state(body, observables, start)
    if pure is None:
        assert isinstance(body, Program)
        line = straight_line(body)
        return _together([_of_mixed_state(body, line, observable, start, options) for observable in observables])
    sums = [observable.terms for observable in observables]
    if options.backend == "auto" and pure.circuit.width > CHUNK_WIRES:
        cones = [within_light_cone(pure, terms) for terms in sums]
        if len(cones) == 1 or sum(2**cone.circuit.width for cone, _ in cones) < 2**pure.circuit.width:
            runs = (_of_pure_state(cone, [terms], options) for cone, terms in cones)
            return _together([(value, report) for (value,), report in runs])
    return _of_pure_state(pure, sums, options)


def pure_state(body: Unitary | Program, observables: Sequence[Hamiltonian], start: str | None) -> PureState | None:
    """The state in which some observables are taken. It is None if noise, resets or feedback may leave it mixed."""
    require_values(body)
    if isinstance(body, Unitary):
        circuit, inputs = body, tuple(range(body.arity))
    elif gates_alone := circuit_before_measurements(body):
        circuit, inputs = gates_alone, taking_first_qubits(body.entry).takes
    else:
        line = straight_line(body)  # whose only noise may be in the readout
        if not line or not all(isinstance(step, Gate) for step in line.steps):
            return None
        circuit, inputs = Unitary(line.qubits, cast(Sequence[Gate], line.steps)), line.inputs
    for observable in observables:
        require_width(observable, circuit.arity)
    return PureState(circuit, _ones(start, inputs))


def _of_pure_state(pure: PureState, sums: Sequence[PauliSum], options: Options) -> tuple[list[float], EngineReport]:
    def job(state: Backend, _: range) -> list[float]:
        pure.prepare(state)
        return [expectation_on(state, terms) for terms in sums]

    def propagation(most_terms: int) -> tuple[list[float], EngineReport]:
        gates = list(metered_gates(pure.circuit))
        return _together([by_propagation(gates, terms, pure.ones, options, most_terms) for terms in sums])

    return on_an_engine(options, job, propagation=propagation)


def within_light_cone(pure: PureState, terms: PauliSum) -> tuple[PureState, PauliSum]:
    """The same expectation, with only the gates and the wires that can change it."""
    from .propagation.light_cone import light_cone

    cone = light_cone(list(metered_gates(pure.circuit)), terms, pure.ones)
    return PureState(Unitary(cone.width, cast(list[Gate], cone.steps)), cone.ones), cone.observable


def _together(runs: Sequence[tuple[float, EngineReport]]) -> tuple[list[float], EngineReport]:
    """The results of some runs, with the last one's engine, and the worst of their truncations."""
    results, reports = zip(*runs, strict=True)
    truncation = max((report.truncation for report in reports if report.truncation is not None), default=None)
    kept_norm = min((report.kept_norm for report in reports if report.kept_norm is not None), default=None)
    return list(results), EngineReport(reports[-1].engine, truncation, kept_norm)


def _of_mixed_state(
    program: Program, line: StraightLine | None, observable: Hamiltonian, start: str | None, options: Options
) -> tuple[float, EngineReport]:
    if options.backend not in ("auto", "density", "pauli") or options.max_bond:
        raise _NOT_MIXED()
    terms = observable.terms
    entry = before_final_measurements(program, wanted={wire for term in terms for wire in term.string.wires})
    require_width(observable, len(entry.wires))
    first_state = basis_state(start, len(entry.takes))

    def job(state: Backend, slots: range) -> float:
        code = compiled(program._replace(procedures=(entry, *program.procedures[1:])), terms)
        return run(code, state, first_state, 1.0, Splitter(None), slots).expectation

    propagation = partial(by_propagation, line.steps, terms, _ones(start, line.inputs), options) if line else None
    return on_an_engine(options, job, propagation=propagation, order=FOR_MIXED_OBSERVABLES)


def by_propagation(
    steps: Sequence[Gate | Noise], terms: PauliSum, ones: Sequence[int], options: Options, most_terms: int
) -> tuple[float, EngineReport]:
    """An expectation by Pauli propagation, on wires that start at 0 but for the `ones`."""
    from .propagation.walk import propagate

    value, truncation, kept_norm = propagate(steps, terms, ones, options.cutoff or 0.0, most_terms)
    if options.cutoff is None:
        return value, EngineReport("pauli", None)
    return value, EngineReport("pauli", truncation, kept_norm)


def _ones(start: str | None, inputs: Sequence[int]) -> list[int]:
    """The wires that start at 1."""
    return [wire for wire, bit in bits_of(inputs, basis_state(start, len(inputs))).items() if bit]


def require_width(observable: Hamiltonian, wires: int) -> None:
    if observable.qubits > wires:
        raise _TOO_WIDE(wanted=plural(observable.qubits, "qubit"), found=wires)
