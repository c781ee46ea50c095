"""The claims that are decided by simulation: `outcome`, `probabilities`, `amplitudes` and `observable`."""

import cmath
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from math import fsum

from ...checker.tests import ONLY_WILDCARDS
from ...core.diagnostic import Fault, QimError, Span, first_few, plural
from ...core.program import Program
from ...core.unitary import Unitary
from ...frontend.description.tests import WILDCARD, BitString
from ...frontend.formats import is_qasm
from ...simulator import results
from ...simulator.arrays import outcome_of
from ...simulator.many_inputs import Distributions
from .cases import Case
from .outcomes import FAILED
from .phases import PHASE_REMEDY, phase_text

_OUTCOMES_IN_HINT = 4
_TIE_DIGITS = 12  # probabilities that agree to this many places differ only by rounding
_ROUNDING = 10**-_TIE_DIGITS

_NO_OUTCOME = Fault("arity-mismatch", "`{key}` is no outcome: those have {width}", "give a 0 or a 1 for each of {bits}")
_TOO_TOLERANT = Fault("missing-value", "any outcome passes with this `tolerance`", "give one that is under 1")
_NO_BASIS_STATE = Fault(
    "arity-mismatch", "`{key}` is no basis state of {width}", "give a 0 or a 1 for each wire, wire 0 first"
)


class Simulation:
    """The runs of one subject, under its test's noise, for some cases that differ in their inputs."""

    def __init__(self, cases: Sequence[Case]) -> None:
        self._cases = cases

    @cached_property
    def body(self) -> Unitary | Program:
        case = self._cases[0]
        body, path = case.subject.loaded.body, case.test.scalar("noise")
        return case.files.with_noise(body, path) if path else body

    @cached_property
    def distributions(self) -> Distributions:
        inputs = []
        for case in self._cases:
            with suppress(QimError):  # the case will meet it again, and report it
                inputs.append(case.input or "")
        return Distributions(self.body, inputs)


def check_outcome(case: Case, simulation: Simulation) -> Iterator[QimError]:
    assert case.test.outcome
    if case.tolerance >= 1:
        raise _TOO_TOLERANT(case.test.given["tolerance"].span)
    distribution = simulation.distributions.of(case.input)
    wanted = _pattern(case, case.test.outcome, distribution.bits)
    probability = _probability(wanted, distribution.probabilities)
    if 1 - probability <= case.tolerance:
        return
    others = {bits: chance for bits, chance in distribution.probabilities.items() if not _fits(bits, wanted)}
    found = next(iter(_likeliest_first(others)), None)
    if found is not None and others[found] >= 1 - _ROUNDING:
        shown, remedy = found, _wrong_bits(wanted, found, distribution.bits) + _order_hint(case, wanted, found)
    else:
        shown = f"it with probability {probability:.12g}" + (f", and {found} with {others[found]:.6g}" if found else "")
        remedy = f"an `outcome` must be certain, within a `tolerance` of {case.tolerance:g}; else give `probabilities`"
    if case.input:
        remedy = f"the input is {case.input}; {remedy}"
    yield FAILED(case.test.outcome.span, what=case.about("the outcome"), wanted=wanted, found=shown, remedy=remedy)


def _wrong_bits(wanted: str, found: str, names: Sequence[str]) -> str:
    wrong = [name for name, bit, other in zip(names, wanted, found, strict=True) if bit not in (other, WILDCARD)]
    return f"the outcome differs in {first_few(wrong, _OUTCOMES_IN_HINT)}"


def _order_hint(case: Case, wanted: str, found: str) -> str:
    """A hint for a test that may have its bits in Qiskit's order."""
    assert case.test.outcome
    text = case.test.outcome.text
    if not case.test.outcome.readings:
        return "; it fits in reverse: qim writes bit 0 first, and Qiskit last" if _fits(found[::-1], wanted) else ""
    has_highest_bit_first = "bits(" in text and "::-1" not in text and "reversed" not in text
    if has_highest_bit_first and is_qasm(case.subject.module.span.source):
        return "; if element 0 of a register is its lowest bit, as in Qiskit, write `bits(x, 3)[::-1]`"
    return ""


def check_probabilities(case: Case, simulation: Simulation) -> Iterator[QimError]:
    distribution = simulation.distributions.of(case.input)
    for bits, value in case.test.probabilities:
        pattern = _pattern(case, bits, distribution.bits)
        wanted, found = case.real(value, "a probability"), _probability(pattern, distribution.probabilities)
        if _differ(case, wanted, found):
            hint = "; likeliest: " + ", ".join(_likeliest_first(distribution.probabilities)[:_OUTCOMES_IN_HINT])
            yield _mismatch(case, value.span, f"the probability of {pattern}", wanted, found, hint)
    if _differ(case, 0, distribution.unresolved):
        what = "the probability of loops that were cut short"
        yield _mismatch(case, case.test.given["probabilities"].span, what, 0, distribution.unresolved)


def _pattern(case: Case, given: BitString, names: Sequence[str]) -> str:
    pattern = case.bits(given)
    if len(pattern) != len(names) or pattern.strip("01" + WILDCARD):
        raise _NO_OUTCOME(given.span, key=pattern, width=plural(len(names), "bit"), bits=" ".join(names))
    if set(pattern) == {WILDCARD}:
        raise ONLY_WILDCARDS(given.span, bits=pattern)
    return pattern


def _fits(outcome: str, pattern: str) -> bool:
    return all(wanted in (bit, WILDCARD) for bit, wanted in zip(outcome, pattern, strict=True))


def _probability(pattern: str, probabilities: Mapping[str, float]) -> float:
    if WILDCARD not in pattern:
        return probabilities.get(pattern, 0.0)
    return fsum(probability for outcome, probability in probabilities.items() if _fits(outcome, pattern))


def _likeliest_first(probabilities: Mapping[str, float]) -> list[str]:
    return sorted(probabilities, key=lambda outcome: -round(probabilities[outcome], _TIE_DIGITS))


def check_amplitudes(case: Case, _: Simulation) -> Iterator[QimError]:
    circuit = case.subject.loaded.as_circuit("`amplitudes`")
    listed = case.test.amplitudes
    states = [_basis_state(case, bits, circuit.arity) for bits, _ in listed]
    wanted = [case.complex(value) for _, value in listed]
    found = _amplitudes(circuit, case.input, states)

    # This phase brings the listed amplitudes nearest to those that are wanted.
    phase = cmath.phase(sum(ours * theirs.conjugate() for ours, theirs in zip(found, wanted, strict=True)))
    without_phase = [amplitude * cmath.exp(-1j * phase) for amplitude in found]

    def mismatches(amplitudes: Sequence[complex], hint: str = "") -> list[QimError]:
        return [
            _mismatch(case, value.span, f"the amplitude of {state}", theirs, ours, hint)
            for state, (_, value), theirs, ours in zip(states, listed, wanted, amplitudes, strict=True)
            if _differ(case, theirs, ours)
        ]

    if case.test.up_to_phase:
        yield from mismatches(without_phase, f"; a global phase of {phase_text(phase)} is taken out")
    elif mismatches(without_phase):
        yield from mismatches(found)
    elif mismatches(found):
        shown = f"ones that differ only by a global phase of {phase_text(phase)}"
        span = case.test.given["amplitudes"].span
        yield FAILED(span, what=case.about("the amplitudes"), wanted="these", found=shown, remedy=PHASE_REMEDY)


def _basis_state(case: Case, given: BitString, qubits: int) -> str:
    state = case.bits(given)
    if len(state) != qubits or state.strip("01"):
        raise _NO_BASIS_STATE(given.span, key=state, width=plural(qubits, "qubit"))
    return state


def _amplitudes(circuit: Unitary, start: str | None, states: Sequence[str]) -> list[complex]:
    indices, values = results.amplitudes(circuit, start)

    def amplitude(index: int) -> complex:
        position = bisect_left(indices, index)
        return complex(values[position]) if position < len(indices) and indices[position] == index else 0j

    return [amplitude(outcome_of(state)) for state in states]


def check_observable(case: Case, simulation: Simulation) -> Iterator[QimError]:
    from ...simulator.expectations import expectation, require_width

    path, value = case.test.scalar("observable"), case.test.expectation
    assert path and value
    hamiltonian = case.files.observable(path)
    noiseless = case.subject.loaded.body
    if isinstance(noiseless, Unitary):  # noise makes it a program, in which its ancillas have wires too
        require_width(hamiltonian, noiseless.arity)
    found, _ = expectation(simulation.body, hamiltonian, case.input)
    wanted = case.real(value, "`expectation`")
    if _differ(case, wanted, found):
        hint = "".join(f"; {note}" for note in hamiltonian.notes)
        yield _mismatch(case, value.span, "the expectation", wanted, found, hint)


def _differ(case: Case, wanted: complex, found: complex) -> bool:
    return not abs(found - wanted) <= case.tolerance  # so that a NaN differs


def _mismatch(case: Case, span: Span, what: str, wanted: complex, found: complex, hint: str = "") -> QimError:
    remedy = f"they differ by {abs(found - wanted):.2g}, and `tolerance` is {case.tolerance:g}{hint}"
    return FAILED(span, what=case.about(what), wanted=_number_text(wanted), found=_number_text(found), remedy=remedy)


def _number_text(number: complex) -> str:
    """A number as a test would write it. A part of a complex number that is only rounding error is left out."""
    noise = abs(number) * _ROUNDING
    if not abs(number.imag) > noise:
        return f"{number.real:.12g}"
    return f"{number:.12g}" if abs(number.real) > noise else f"{number.imag:.12g}j"
