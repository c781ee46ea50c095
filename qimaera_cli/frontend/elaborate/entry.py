"""The way into the evaluator: from a file, and values for its parameters, to the checked circuit or program."""

from collections.abc import Mapping
from typing import NamedTuple

from ...core import limits
from ...core.angle import Angle, Free
from ...core.arithmetic import Value
from ...core.diagnostic import Diagnostic, Findings, QimError, Source, Span, suggest
from ...core.expression import Const, Expr
from ...core.program import Program
from ...core.syntax import Declaration, Module
from ...core.unitary import Unitary
from . import faults
from .arguments import Argument, Fallback, bind, known_parameters
from .modules import Defined, Namespace, open_file, with_imports
from .unitaries import Elaborator, Services


class FreeParameter(NamedTuple):
    """A `real` or `reals` parameter of the entry that has no value, and stays a symbol in the angles."""

    name: str
    size: int | None
    span: Span | None = None

    @property
    def symbols(self) -> list[Free]:
        return [Free(self.name)] if self.size is None else [Free(self.name, k) for k in range(self.size)]


class Entry(NamedTuple):
    """What a file runs, with the parameters that are left free, in the order declared."""

    body: Unitary | Program
    free: tuple[FreeParameter, ...]
    defined: Defined
    warnings: tuple[Diagnostic, ...] = ()
    arguments: Mapping[str, Value] = {}  # the value of each parameter that is no unitary


class SettingInFile(str):
    """The text of a setting that a file gives, as one of its tests does. A path in it starts beside that file."""

    path: str | None = None


def find_entry(home: Namespace, name: str | None) -> Defined:
    """The definition that `--entry` names, or by default the top level of the file."""
    names = home.names()
    if name in (None, "main"):
        if "main" in home.module.definitions:
            return Defined(home, "main")
        remedy = f"choose a definition, as in `--entry {names[0]}`" if names else "add `qubits` and `gates`"
        if home.module.tests and not names:
            remedy = "`qim test` runs its tests, and each of those needs a `file`"
        raise faults.NO_ENTRY(home.module.span, file=home.file, remedy=remedy)
    assert name is not None
    if defined := home.find(name):
        return defined
    listed = "it defines " + ", ".join(f"`{known}`" for known in names) if names else "leave `--entry` out"
    raise faults.BAD_ENTRY(file=home.file, name=name, remedy=suggest(name, names, listed))


def settings_as_arguments(defined: Defined, settings: Mapping[str, object]) -> dict[str, Argument]:
    """The values of `--set` as arguments. Text is an expression; a number, a list or a unitary stands for itself."""
    names = [param.name for param in defined.definition.params]
    given = {}
    for name, value in settings.items():
        if name not in names and not defined.definition.broken:
            remedy = suggest(name, names, known_parameters(defined.definition))
            raise faults.BAD_SETTING(callee=defined.name, name=name, remedy=remedy)
        text = _setting_text(value)
        setting = f"{name}={text}"
        path = value.path if isinstance(value, SettingInFile) else None
        span = Span(Source("--set", setting, path), len(setting) - len(text), len(setting))
        expr = Const(value) if isinstance(value, Unitary) else _parsed(span)
        given[name] = Argument(expr, span)
    return given


def _parsed(setting: Span) -> Expr:
    from ..description.expressions import parse_expression  # OpenQASM with no settings need not wait for this

    return parse_expression(setting.text, setting)


def _setting_text(value: object) -> str:
    if hasattr(value, "tolist"):  # numpy's arrays and scalars
        value = value.tolist()
    return f"[{', '.join(map(_setting_text, value))}]" if isinstance(value, list | tuple | range) else str(value)


def elaborate(
    defined: Defined, given: Mapping[str, Argument | None], elaborator: Elaborator, fallback: Fallback | None = None
) -> Entry:
    """Check a definition as the entry. Errors in its steps go to the elaborator's findings."""
    free: list[FreeParameter] = []

    def leave_free(param: Declaration, size: int | None) -> Value:
        if param.element_type != "real":
            return None
        free.append(FreeParameter(param.name, size, param.span))
        angles = tuple(map(Angle.unknown, free[-1].symbols))
        return angles[0] if size is None else angles

    scope = bind(defined, given, None, elaborator.budget, elaborator.unitary, fallback or leave_free)
    arguments = {name: binding.value for name, binding in scope.bindings.items()}
    if defined.definition.effectful:
        from .procedures import Procedures  # a circuit need not wait for the rules of programs

        return Entry(Procedures(elaborator).entry(defined, scope), tuple(free), defined, arguments=arguments)
    return Entry(elaborator.circuit(defined, scope, None), tuple(free), defined, arguments=arguments)


def _further_errors(
    defined: Defined, given: Mapping[str, Argument], budget: limits.Budget, services: Services
) -> list[Diagnostic]:
    """More errors of a file that has some already. It gets a small budget, and running out of that is no error."""
    findings = Findings()
    try:
        elaborate(defined, given, Elaborator(findings, budget, services._replace(optimise=lambda unitary: unitary)))
    except QimError as error:
        if error.codes != {"missing-value"}:
            findings.record(error)
    return [error for error in findings.in_order() if error.code != "limit"]


def load_entry(file: Source | Module, settings: Mapping[str, object], name: str | None, services: Services) -> Entry:
    """Evaluate a file's entry, or the definition called `name`. If it is wrong, one error holds every diagnostic."""
    findings = Findings()
    with limits.room_for_recursion():
        try:
            home = open_file(file, findings) if isinstance(file, Source) else with_imports(file, findings)
            defined = find_entry(home, name)
            given = settings_as_arguments(defined, settings)
            if findings:
                findings.record(QimError(*_further_errors(defined, given, limits.budget_after(findings), services)))
            else:
                entry = elaborate(defined, given, Elaborator(findings, limits.Budget(), services))
        except QimError as error:
            if not (findings and error.codes == {"missing-value"}):  # an entry may be missing because it is misspelt
                findings.record(error)
    findings.raise_any()
    return entry._replace(warnings=tuple(findings.warnings))
