"""Running the tests of one file, with each combination of a `for` as a test of its own."""

import time
from collections.abc import Iterator, Sequence

from ...checker.recognise import mentions
from ...checker.tests import is_path, mistakes
from ...core import limits
from ...core.diagnostic import Diagnostic, Fault, Findings, QimError, Source
from ...documents.tree import parse_tree
from ...frontend.description.keys import CLAIMS
from ...frontend.description.module import kind_of
from ...frontend.description.tests import Test, read_tests
from ...frontend.formats import is_qasm, module_of
from .cases import Case, cases_of
from .files import Files
from .outcomes import Outcome, full_name, invalid_file
from .selection import Picker
from .simulated import Simulation, check_amplitudes, check_observable, check_outcome, check_probabilities
from .structural import check_at_most, check_equivalent, check_fits

_SIMULATED = {
    "outcome": check_outcome,
    "probabilities": check_probabilities,
    "amplitudes": check_amplitudes,
    "observable": check_observable,
}
_STRUCTURAL = {"equivalent": check_equivalent, "at_most": check_at_most, "fits": check_fits}

_NOT_RUN = Fault("limit", "this was not run, as an earlier combination met a limit", "test fewer or smaller ones")


def run_tests(source: Source, picks: Picker) -> Iterator[list[Outcome]]:
    """Run the tests whose names are picked. It gives the outcomes of each entry of `tests` as soon as it has them."""
    if is_qasm(source) or not mentions(source.text, ("tests", *CLAIMS)):  # a claim may be under a misspelt `tests`
        return
    findings = Findings()
    try:
        if kind_of(parse_tree(source)) not in ("description", None):
            return
        module = module_of(source, findings)
    except QimError as error:
        findings.record(error)
    if findings:
        yield [invalid_file(source.name, findings.in_order())]
        return
    files = Files(module)
    for number, test in enumerate(read_tests(module.tests, findings) if module.tests else (), 1):
        with limits.room_for_recursion():
            outcomes = _outcomes(test, test.text("name") or f"test {number}", files, picks)
        if outcomes:
            yield outcomes


def _outcomes(test: Test, title: str, files: Files, picks: Picker) -> list[Outcome]:
    file, line = test.span.source.name, test.span.line
    if not test.ranges and not picks(title):
        return []
    try:
        cases = [case for case in _cases(test, files) if picks(full_name(title, case.label))]
    except QimError as error:
        return [Outcome(file, title, line, 0.0, tuple(_placed(error, test)))] if picks(title) else []
    outcomes: dict[Case, Outcome] = {}
    has_met_a_limit = False
    for group in _by_subject(cases):
        simulation = Simulation(group)
        for case in group:
            started = time.perf_counter()
            diagnostics = _NOT_RUN(test.span).diagnostics if has_met_a_limit else tuple(_failures(case, simulation))
            has_met_a_limit = any(diagnostic.code == "limit" for diagnostic in diagnostics)
            seconds = time.perf_counter() - started
            outcomes[case] = Outcome(file, full_name(title, case.label), line, seconds, diagnostics, case.label)
    return [outcomes[case] for case in cases]


def _cases(test: Test, files: Files) -> list[Case]:
    _raise_any(mistakes(test, None))
    declared = files.parameters(test.scalar("file"), test.text("entry"))
    reference = test.scalar("equivalent")
    of_reference = files.parameters(reference, None) if test.ranges and reference and is_path(reference) else None
    _raise_any(mistakes(test, declared, of_reference))
    return cases_of(test, files, declared)


def _raise_any(errors: Sequence[QimError]) -> None:
    if errors:
        raise QimError(*(diagnostic for error in errors for diagnostic in error.diagnostics))


def _by_subject(cases: Sequence[Case]) -> list[list[Case]]:
    """The cases in groups that have the same settings, so that each group loads its circuit once."""
    groups: dict[tuple[str, ...], list[Case]] = {}
    for case in cases:
        groups.setdefault(tuple(case.settings.values()), []).append(case)
    return list(groups.values())


def _failures(case: Case, simulation: Simulation) -> Iterator[Diagnostic]:
    """Each way in which a case's claims fail. An error that is no wrong answer ends it."""
    try:
        for claim in CLAIMS:
            if claim in case.test.given:
                errors = _SIMULATED[claim](case, simulation) if claim in _SIMULATED else _STRUCTURAL[claim](case)
                for error in errors:
                    yield from error.diagnostics
    except QimError as error:
        for diagnostic in _placed(error, case.test):
            yield _with_values(diagnostic, case)


def _placed(error: QimError, test: Test) -> Iterator[Diagnostic]:
    """A diagnostic that has no place, or is in one of the test's settings, is shown at the test.

    One in another file gets a label that leads back to the test.
    """
    for diagnostic in error.diagnostics:
        placed = QimError(diagnostic._replace(span=None) if diagnostic.file == "--set" else diagnostic).at(test.span)
        if "file" in test.given and placed.diagnostics[0].file != test.span.source.name:
            placed = placed.noting(test.given["file"].span, "tested here")
        yield from placed.diagnostics


def _with_values(diagnostic: Diagnostic, case: Case) -> Diagnostic:
    return diagnostic._replace(message=f"{diagnostic.message}, for {case.label}") if case.values else diagnostic
