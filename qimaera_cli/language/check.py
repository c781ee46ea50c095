"""`qim check` of one file: every definition, with a verdict on each."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from ..core import limits
from ..core.arithmetic import Value
from ..core.diagnostic import Diagnostic, Findings, QimError, Source
from ..core.expression import Var
from ..core.syntax import Broken, Declaration, Definition, nested
from ..core.unitary import Unitary
from ..read.description import kind_of, read_module
from ..read.graph import graph_of
from ..read.hamiltonian import hamiltonian_of
from ..read.modules import is_qasm, module_of
from ..read.tree import parse_tree
from .arguments import Argument, Fallback, is_size, type_of
from .dynamic import Dynamic
from .entry import elaborate, find_entry, settings_as_arguments
from .modules import Defined, with_imports
from .operations import Elaborator
from .references import check_names

# Errors that may come only from treating a parameter as unknown, when any one value of it would be fine.
_ARTEFACTS = {"runtime-wire", "branch-mismatch", "endless-definition"}
_OUR_KEYS = re.compile(r'^(qubits|gates|unitary|program|define):|"(qubits|gates|unitary)"\s*:', re.MULTILINE)


class Verdict(NamedTuple):
    file: str
    name: str
    verdict: str  # proved, refuted or unknown


class CheckReport(NamedTuple):
    diagnostics: tuple[Diagnostic, ...]
    definitions: tuple[Verdict, ...] = ()

    @property
    def ok(self) -> bool:
        return all(each.severity != "error" for each in self.diagnostics)


def is_ours(source: Source) -> bool:
    """Whether a file found in a folder is meant for qim. One that cannot be parsed is judged by how it looks."""
    try:
        return source.name.lower().endswith(".qasm") or kind_of(parse_tree(source)) is not None
    except QimError:
        return _OUR_KEYS.search(source.text) is not None


def check_source(source: Source, settings: Mapping[str, object], entry: str | None) -> CheckReport:
    """A description, a graph or a Hamiltonian."""
    findings = Findings()
    verdicts: list[Verdict] = []
    try:
        with limits.room_for_recursion():
            _check(source, settings, entry, findings, verdicts)
    except QimError as error:
        findings.record(error)
    return CheckReport((*findings.in_order(), *findings.warnings), tuple(verdicts))


def _check(
    source: Source, settings: Mapping[str, object], entry: str | None, findings: Findings, verdicts: list[Verdict]
) -> None:
    root = None if is_qasm(source) else parse_tree(source)
    if root and (read := {"graph": graph_of, "hamiltonian": hamiltonian_of}.get(kind_of(root) or "")):
        read(root)
        return
    home = with_imports(read_module(root, findings) if root else module_of(source, findings), findings)
    chosen = find_entry(home, entry) if settings or entry else None
    budget, readable = limits.Budget(), not findings
    for name in home.module.definitions:
        defined = Defined(home, name)
        given = settings_as_arguments(defined, settings) if defined == chosen else {}
        errors, doubt = _check_definition(defined, given, budget)
        findings.add(QimError(*errors))
        verdict = "refuted" if errors or _is_broken(defined.definition) else "unknown" if doubt else "proved"
        if verdict == "proved" and not readable:  # it may rest on a part that could not be read
            verdict = "unknown"
        elif verdict == "unknown":
            findings.add(QimError(_unproved(defined.definition, doubt)))
        verdicts.append(Verdict(home.file, name, verdict))


def _is_broken(definition: Definition) -> bool:
    return definition.broken or any(isinstance(step, Broken) for step in nested(definition.steps))


def _unproved(definition: Definition, doubt: str) -> Diagnostic:
    what = "the entry" if definition.name == "main" else f"`{definition.name}`"
    remedy = "every command still checks it at the values that it runs with"
    return Diagnostic("unproved", f"{what} is not proved: {doubt}", definition.span, remedy, severity="warning")


def _check_definition(
    defined: Defined, given: Mapping[str, Argument], budget: limits.Budget
) -> tuple[list[Diagnostic], str]:
    """Its errors, and why it is not proved if it is not."""
    definition, findings = defined.definition, Findings()
    if definition.broken:
        return [], ""
    params = definition.params
    may_stay_free = defined.name == "main"
    if all(each.name in given or each.default or (may_stay_free and each.type.startswith("real")) for each in params):
        findings.add(QimError(*_errors(defined, given, budget)))
    doubt = "it has sizes, and is checked only at those given" if any(map(is_size, params)) else ""
    if params and not doubt and not findings:
        errors = _errors(defined, dict.fromkeys(each.name for each in params), budget, _any_value)
        if any(each.type != "unitary" for each in params) and any(each.code in _ARTEFACTS for each in errors):
            doubt = "its wiring depends on the values of its parameters"
        else:
            findings.add(QimError(*errors))
    if defined.home.module.format != "qasm":  # whose reader has resolved every name
        check_names(defined, findings)
    errors = [each for each in findings.in_order() if each.code != "unsupported"]
    return errors, doubt or ("it uses `ancilla`" if len(errors) < len(findings) else "")


def _errors(
    defined: Defined, given: Mapping[str, Argument | None], budget: limits.Budget, fallback: Fallback | None = None
) -> list[Diagnostic]:
    findings = Findings()
    try:
        elaborate(defined, given, Elaborator(findings, budget, lambda unitary: unitary), fallback)
    except QimError as error:
        findings.add(error)
    return findings.in_order()


def _any_value(param: Declaration, size: int | None) -> Value:
    """A value about which nothing is known but its type, so what holds for it holds for all."""
    if param.type == "unitary":
        return Unitary(size or 0)
    declared = type_of(param, size)
    return Dynamic(Var(param.name, declared, 0), declared)
