"""`qim check` of one file: its diagnostics, and a verdict on each definition."""

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ..core import limits
from ..core.diagnostic import Diagnostic, Fault, Findings, QimError, Source, Span
from ..core.syntax import Broken, Definition, Module, nested
from ..documents.other_formats import refuse_other_text
from ..frontend.elaborate.arguments import Argument
from ..frontend.elaborate.entry import find_entry, settings_as_arguments
from ..frontend.elaborate.modules import Defined, Namespace, with_imports
from ..frontend.elaborate.name_check import check_names
from ..frontend.elaborate.references import outside_cycles
from .blind_spots import BlindSpots
from .contents import contents_of
from .trials import can_be_tried, errors_with, for_all_values, unproved

if TYPE_CHECKING:
    from ..core.binary_problem import BinaryProblem
    from ..core.graph import Graph
    from ..core.hamiltonian import Hamiltonian
    from .proofs import Proofs

_AMBIGUOUS = Fault("ambiguous", "{note}", "check that this is what the file means")


class Verdict(NamedTuple):
    """What `qim check` concludes about one definition."""

    file: str
    name: str
    verdict: str  # proved, refuted or unknown


class CheckReport(NamedTuple):
    """The diagnostics of one file, and the verdict on each of its definitions."""

    diagnostics: tuple[Diagnostic, ...]
    definitions: tuple[Verdict, ...] = ()

    @property
    def ok(self) -> bool:
        return all(diagnostic.severity != "error" for diagnostic in self.diagnostics)


def check_source(
    source: Source, settings: Mapping[str, object], entry: str | None, prove: bool = True, with_tests: bool = True
) -> CheckReport:
    """Check any file that qim reads. Without `prove`, sizes are checked only at the values given.

    Without `with_tests`, only the form of its tests is checked.
    """
    findings = Findings()
    checker = _Checker(findings, prove, with_tests)
    try:
        with limits.room_for_recursion():
            checker.file(source, settings, entry)
    except QimError as error:
        findings.record(error)
    return CheckReport((*findings.in_order(), *findings.warnings), tuple(checker.verdicts))


class _Checker:
    """The check of one file, which adds to `findings` and `verdicts`."""

    def __init__(self, findings: Findings, prove: bool, with_tests: bool) -> None:
        self.findings, self.prove, self.with_tests = findings, prove, with_tests
        self.verdicts: list[Verdict] = []
        self.budget = limits.Budget()
        self.blind_spots = BlindSpots()

    @cached_property
    def proofs(self) -> "Proofs":
        from .proofs import Proofs  # with z3, which a file with no sizes does not need

        return Proofs(self.blind_spots)

    def file(self, source: Source, settings: Mapping[str, object], entry: str | None) -> None:
        refuse_other_text(source)
        found = contents_of(source, self.findings)
        if isinstance(found, Module):
            self.definitions(with_imports(found, self.findings), settings, entry)
        elif found is not None:
            self.problem(source, found)

    def definitions(self, home: Namespace, settings: Mapping[str, object], entry: str | None) -> None:
        chosen = find_entry(home, entry) if settings or entry else None
        is_readable = not self.findings
        self.budget = limits.budget_after(self.findings)
        # Whether a recursion ends depends on the calls that led to it, so what lies on a cycle is tried afresh.
        home.checked = {name: {} for name in outside_cycles(home)}
        for name, definition in home.module.definitions.items():
            defined = Defined(home, name)
            given = settings_as_arguments(defined, settings) if defined == chosen else {}
            diagnostics = [] if definition.broken else self.definition(defined, given, is_readable)
            errors = [diagnostic for diagnostic in diagnostics if diagnostic.severity == "error"]
            if any(error.code != "limit" for error in errors) or _is_broken(definition):
                verdict = "refuted"
            elif is_readable and not diagnostics:  # a part that could not be read may be one that it rests on
                verdict = "proved"
            else:
                verdict = "unknown"
            self.verdicts.append(Verdict(home.file, name, verdict))
            self.findings.add(QimError(*(errors or diagnostics)))
        if self.with_tests and home.module.tests and is_readable:
            from .tests import check_tests  # a file that has none need not wait for this

            check_tests(home, self.findings)

    def problem(self, source: Source, problem: "Graph | Hamiltonian | BinaryProblem") -> None:
        for note in problem.notes:
            self.findings.warn(_AMBIGUOUS(Span(source, 0, 0), note=note))

    def definition(self, defined: Defined, given: Mapping[str, Argument], is_readable: bool) -> list[Diagnostic]:
        """Its errors, with the smallest counterexample to each first, and a warning if it is not proved."""
        params = defined.definition.params
        unset = [param for param in params if param.name not in given and not param.default]
        can_run = all(defined.name == "main" and param.element_type == "real" for param in unset)
        diagnostics = errors_with(defined, given, self.budget) if can_run else []
        if is_readable and any(error.code == "limit" for error in diagnostics):
            return diagnostics
        may_prove = self.prove and is_readable
        if not can_be_tried(defined):
            if may_prove:
                diagnostics = self.proofs.verdict(defined) + diagnostics
        elif params and not diagnostics:
            diagnostics = self.by_trial(defined)
            if may_prove and not diagnostics and self.blind_spots.may_occur_in(defined):
                diagnostics = self.proofs.verdict(defined)
        if not is_readable:  # the budget is then small, and running out of it is no error of the file's
            diagnostics = [error for error in diagnostics if error.code != "limit"]
        name_errors = Findings()
        if not defined.is_qasm:  # whose reader has resolved every name
            check_names(defined, name_errors)
        return diagnostics + name_errors.in_order()

    def by_trial(self, defined: Defined) -> list[Diagnostic]:
        errors, doubt = for_all_values(defined, {}, self.budget)
        if errors or not doubt:
            return list(errors)
        remedy = "every command still checks it at the values that it runs with"
        return [unproved(defined, doubt, defined.definition.span, remedy)]


def _is_broken(definition: Definition) -> bool:
    return definition.broken or any(isinstance(step, Broken) for step in nested(definition.steps))
