"""Trials: runs of a definition through the evaluator, at values that are chosen to stand for all.

Every combination of a few bits is tried. Reals stay unknown, and a `unitary` parameter does its worst.
"""

from collections.abc import Mapping
from functools import partial
from itertools import product
from typing import NamedTuple

from ..core import limits
from ..core.angle import Angle, Free
from ..core.arithmetic import Value
from ..core.channels import channel_named
from ..core.diagnostic import Diagnostic, Findings, QimError, Span
from ..core.expression import Const, Var
from ..core.standard_gates import phase
from ..core.syntax import Declaration, data_combinator_named
from ..core.unitary import Unitary
from ..frontend.elaborate.arguments import Argument, Fallback, bind, has_any_length, is_size, size_of, type_of
from ..frontend.elaborate.entry import elaborate
from ..frontend.elaborate.modules import Defined
from ..frontend.elaborate.references import built_ins_reached
from ..frontend.elaborate.run_time import RunTimeValue
from ..frontend.elaborate.scope import Binding, Scope
from ..frontend.elaborate.uncomputation import worst_case_unitary
from ..frontend.elaborate.unitaries import Elaborator, Services
from ..problems.hamiltonians.inline import read_file_or_inline

FOR_CHECKING = Services(lambda unitary: unitary, read_file_or_inline)  # a shorter circuit would change no verdict

_MOST_BITS = 6  # the most bits of parameters that are tried in every combination
_SAMPLES = (0.0, 1.0, -1.0, 0.5, 100.0, -100.0)  # the values tried for a real: each sign, small and large
_ABOUT_VALUES = ("bad-value", "not-unitary")  # the codes that a matrix, a state or a channel can cause
_SAMPLING_BUDGET_DIVISOR = 200  # samples get the limit on work divided by this


class Trial(NamedTuple):
    """The result of a trial. With no errors and no `doubt`, the definition is right for all the values it stood for."""

    errors: tuple[Diagnostic, ...] = ()
    doubt: str = ""  # why the trial proves nothing


def errors_with(
    defined: Defined, given: Mapping[str, Argument | None], budget: limits.Budget, fallback: Fallback | None = None
) -> list[Diagnostic]:
    """The errors of a definition as the entry, with these arguments."""
    findings = Findings()
    try:
        elaborate(defined, given, Elaborator(findings, budget, FOR_CHECKING), fallback)
    except QimError as error:
        findings.record(error)
    return findings.in_order()


def errors_at(
    defined: Defined, values: Mapping[str, Value], budget: limits.Budget, sample: float | None = 0.5
) -> list[Diagnostic] | None:
    """The errors at some values of the parameters, or None if those do not meet `requires`.

    The other parameters take their values from `sample`, or stay unknown if that is None.
    """
    fallback = partial(_stand_in, sample)
    given: dict[str, Argument | None] = {}
    for param in defined.definition.params:
        given[param.name] = Argument(Const(values[param.name]), param.span) if param.name in values else None
    if _is_ruled_out(defined, given, fallback):
        return None
    errors = errors_with(defined, given, budget, fallback)
    has_bad_value = any(error.code in _ABOUT_VALUES for error in errors)
    if sample is not None and has_bad_value and _reals_may_enter_data(defined):
        errors = _not_due_to_reals(errors, defined, values, budget)
    counterexample = _as_counterexample(defined, values)
    if not counterexample:
        return errors
    return [error if error.counterexample else error._replace(counterexample=counterexample) for error in errors]


def _stand_in(sample: float | None, param: Declaration, size: int | None) -> Value:
    """The value of a parameter that a trial does not set: one made from `sample`, or if that is None, an unknown."""
    if param.type == "unitary":
        limits.WIRES.check(size or 0, "this circuit")
        known = worst_case_unitary(size or 0)
        if sample is None:  # an argument may hold a measured angle, and then it has no real power
            return Unitary(known.arity, [*known.parts, phase(Angle.unknown(Free(param.name)))])
        return known
    declared = type_of(param, 0 if has_any_length(param) else size)
    if sample is None:
        return RunTimeValue(Var(param.name, declared, 0), declared)
    element = {"bit": sample > 0, "int": 0, "real": sample}[declared.kind]
    return element if declared.size is None else (element,) * declared.size


def _not_due_to_reals(
    errors: list[Diagnostic], defined: Defined, values: Mapping[str, Value], budget: limits.Budget
) -> list[Diagnostic]:
    """The errors at a sample, without those about values that do not arise while the reals are unknown.

    Not every real makes a matrix unitary or is a probability, and no `requires` can say which.
    So a bad sample refutes nothing.
    """
    reals = {param.name for param in defined.definition.params if param.element_type == "real"}
    others = {name: value for name, value in values.items() if name not in reals}
    certain = {(error.code, error.span) for error in errors_at(defined, others, budget, None) or ()}
    return [error for error in errors if error.code not in _ABOUT_VALUES or (error.code, error.span) in certain]


def _reals_may_enter_data(defined: Defined) -> bool:
    """Whether a definition has `real` parameters, and calls `matrix`, `prepare` or a channel at any depth."""
    if not any(param.element_type == "real" for param in defined.definition.params):
        return False
    names = (name for built_ins in built_ins_reached(defined).values() for name in built_ins)
    return any(data_combinator_named(name) in ("matrix", "prepare") or channel_named(name) for name in names)


def _as_counterexample(defined: Defined, values: Mapping[str, Value]) -> dict[str, int | list[int]]:
    """The sizes and bits among some values, as integers."""
    integers: dict[str, int | list[int]] = {}
    for param in defined.definition.params:
        if param.element_type in ("nat", "bit") and param.name in values:
            value = values[param.name]
            integers[param.name] = list(map(int, value)) if isinstance(value, tuple) else int(value)
        elif has_any_length(param):  # which is empty unless it is given
            integers[param.name] = []
    return integers


def _is_ruled_out(defined: Defined, given: Mapping[str, Argument | None], fallback: Fallback) -> bool:
    """Whether `requires` fails for these arguments. That it fails for a recursive call's is an error like any other."""
    requirements, budget = defined.definition.requires, limits.Budget()
    if not requirements:
        return False
    try:
        bind(defined, given, None, budget, Elaborator(Findings(), budget, FOR_CHECKING).unitary, fallback)
    except QimError as failure:
        errors = [error for error in failure.diagnostics if error.code != "limit"]
        return any(_is_inside(error, requirement.span) for error in errors for requirement in requirements)
    return False


def _is_inside(error: Diagnostic, span: Span) -> bool:
    return error.span is not None and error.span.source is span.source and span.start <= error.span.start < span.end


def can_be_tried(defined: Defined) -> bool:
    """Whether a definition is for the evaluator to judge alone. One with sizes or many bits is for the prover."""
    if any(map(is_size, defined.definition.params)):
        return False
    return defined.is_qasm or _bit_cases(defined, {}) is not None


def for_all_values(defined: Defined, sizes: Mapping[str, int], budget: limits.Budget) -> Trial:
    """Try a definition at these sizes. An error for unknown reals counts only if some sample of them gives one too."""
    cases = _bit_cases(defined, sizes)
    if cases is None:
        return _for_many_bits(defined, sizes, budget)
    errors: list[Diagnostic] = []
    doubt = ""
    ruled_out = 0
    for case in cases:
        unknown_types = {param.type for param in defined.definition.params if param.name not in case}
        case_errors = errors_at(defined, case, budget, None)
        if unknown_types == {"unitary"} and case_errors:
            case_errors = errors_at(defined, case, budget)
            if not case_errors:
                doubt = "it takes a real power of a `unitary` parameter, which may hold a measured angle"
        elif unknown_types - {"unitary"} and case_errors != []:
            case_errors = _at_samples(defined, case, budget)
            what = "its wiring, a matrix, a state or a channel" if _reals_may_enter_data(defined) else "its wiring"
            doubt = f"{what} depends on the values of its parameters"
        elif case_errors is None:
            ruled_out += 1
        errors += case_errors or []
    if ruled_out == len(cases) and not sizes:
        doubt = "no values meet its `requires`"
    return Trial(tuple(errors), doubt)


def type_errors_at_samples(defined: Defined, sizes: Mapping[str, int]) -> tuple[Diagnostic, ...]:
    """The errors that show only once the reals are known, as `blind_spots` explains."""
    budget = limits.Budget(divisor=_SAMPLING_BUDGET_DIVISOR)
    errors: list[Diagnostic] = []
    for case, sample in product(_bit_cases(defined, sizes) or (), _SAMPLES):
        errors += errors_at(defined, case, budget, sample) or ()
    return tuple(error for error in errors if error.code == "type-mismatch")


def _for_many_bits(defined: Defined, sizes: Mapping[str, int], budget: limits.Budget) -> Trial:
    """A trial with too many bits to try them all. Unknown bits stand for known ones only in OpenQASM.

    Elsewhere the arithmetic on known bits is checked, and that on unknown ones is not.
    """
    if defined.is_qasm and errors_at(defined, sizes, budget, None) == []:
        return Trial()
    return Trial(tuple(_at_samples(defined, sizes, budget) or ()), "it has too many bits to try them all")


def _at_samples(defined: Defined, case: Mapping[str, Value], budget: limits.Budget) -> list[Diagnostic] | None:
    """The errors at the first sample that has any.

    OpenQASM has no `requires` to rule values out, so there they count only if every sample has errors.
    """
    first_errors = None
    for sample in _SAMPLES:
        errors = errors_at(defined, case, budget, sample)
        if errors and not defined.is_qasm:
            return errors
        if errors == [] and defined.is_qasm:
            return None
        first_errors = first_errors or errors
    return first_errors


def _bit_cases(defined: Defined, sizes: Mapping[str, int]) -> list[dict[str, Value]] | None:
    """The sizes with each combination of the parameters that are bits; None if those are too many."""
    scope = Scope(defined, limits.Budget())
    scope.bindings = {name: Binding(size) for name, size in sizes.items()}
    bit_params = [param for param in defined.definition.params if param.element_type == "bit"]
    try:
        widths = {param.name: size_of(param, scope) for param in bit_params}
    except QimError:  # a width is wrong, or depends on more than the sizes
        return None
    if sum(1 if width is None else width for width in widths.values()) > _MOST_BITS:
        return None
    choices = [(False, True) if width is None else product((False, True), repeat=width) for width in widths.values()]
    return [{**sizes, **dict(zip(widths, bits, strict=True))} for bits in product(*choices)]


def unproved(defined: Defined, why: str, span: Span, remedy: str) -> Diagnostic:
    """The warning that goes with the verdict `unknown`."""
    what = "the entry" if defined.name == "main" else f"`{defined.name}`"
    return Diagnostic("unproved", f"{what} is not proved: {why}", span, remedy, severity="warning")
