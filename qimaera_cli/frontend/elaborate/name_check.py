"""The check that each name in a definition means something, even in steps that no size reaches."""

from ...core import syntax
from ...core.arithmetic import CONSTANTS
from ...core.diagnostic import Findings, QimError, Span, suggest
from ...core.expression import Call, Expr, Name, free_names, walk
from ...core.syntax import Definition
from . import faults
from .circuit_body import effect_in, not_unitary
from .functions import check_function
from .modules import Defined
from .references import Visitor, names_bound_by
from .signatures import is_built_in
from .unitaries import name_span, unknown_operation


def check_names(defined: Defined, findings: Findings) -> None:
    """Report each name that could mean nothing at any size, and each effect in a circuit."""
    definition = defined.definition
    known = _names_bound(definition) | set(CONSTANTS)

    def on_operation(expr: Name | Call, span: Span) -> str:
        try:
            if not defined.home.find(expr.name, span.within(expr.at)) and not is_built_in(expr.name):
                raise unknown_operation(expr.name, defined.home, visitor.parameters, name_span(span, expr))
        except QimError as error:
            findings.add(error)
        return expr.name

    def on_value(whole: Expr, span: Span) -> None:
        free = set(free_names(whole))
        for expr in walk(whole):
            try:
                if isinstance(expr, Call):
                    check_function(expr)
                elif isinstance(expr, Name) and expr.name not in known and expr in free:
                    remedy = suggest(expr.name, (), "declare it, or bind it before this step", [known])
                    known.add(expr.name)
                    raise faults.UNKNOWN_VALUE(name=expr.name, remedy=remedy)
            except QimError as error:
                findings.add(error.at(span.within(expr.at)))
                return

    visitor = Visitor(defined, on_operation, on_value)
    visitor.definition()
    if not definition.effectful:
        for step in syntax.nested(definition.steps):
            if effect_in(step, defined):
                findings.add(not_unitary(step, defined, "a circuit", faults.USE_A_PROGRAM))


def _names_bound(definition: Definition) -> set[str]:
    declared = {param.name for param in (*definition.params, *definition.takes)}
    return declared.union(*map(names_bound_by, syntax.nested(definition.steps)))
