"""The claims that hold whatever the input: `at_most`, `fits` and `equivalent`."""

from collections.abc import Callable, Hashable, Iterator
from math import floor
from typing import TYPE_CHECKING, NamedTuple

from ...checker.tests import is_path
from ...core.diagnostic import Diagnostic, Fault, Label, QimError, plural
from ...core.syntax import Definition, Scalar
from ...frontend.description.expressions import located
from ...frontend.description.keys import FIGURES, WIDTHS
from ...transform.stats import Stats
from ..loading import Loaded, load_located, load_source, settings_for
from .cases import Case, substituted, text_of
from .files import Subject
from .outcomes import FAILED
from .phases import PHASE_REMEDY, phase_between, phase_text

if TYPE_CHECKING:
    from ...core.device import Device

_UNDECIDED = Fault("undecided", "no proof was found that {what} are equal, and no difference", "test a smaller size")


def check_at_most(case: Case) -> Iterator[QimError]:
    stats = case.subject.stats
    for name, limit in case.test.at_most:
        count, remedy = _count(stats, name)
        most = floor(case.real(limit, "a count"))
        if count > most:
            shown = f"only a bound of {count:,}" if name == "depth" and stats.depth_is_bound else f"{count:,}"
            what = case.about(f"`{name}`")
            yield FAILED(limit.span, what=what, wanted=f"at most {most:,}", found=shown, remedy=remedy)


def _count(stats: Stats, name: str) -> tuple[int, str]:
    """A figure of `stats`, with a hint for when it is too high."""
    if name in FIGURES:
        remedy = "these are the figures after lowering, in `qim stats`; `qim optimise` may lower them"
        return getattr(stats.atomic, name), remedy
    count = getattr(stats, name) if name in WIDTHS else stats.counts.get(name, 0)
    return count, "this is the count as written, in `qim stats`"


def check_fits(case: Case) -> Iterator[QimError]:
    name = case.test.scalar("fits")
    assert name
    try:
        device = case.files.device(name)
    except QimError as error:
        raise error.at(name.span) from None
    subject = case.subject
    misfits = subject.verdicts.get(("fits", name.text), lambda: _misfits(subject, device))
    if not misfits:
        return
    first, *others = misfits
    found = f"that {first.message}" + (f", and {plural(len(others), 'more such error')}" if others else "")
    what, wanted = case.about("the circuit"), f"one that fits {device.name}"
    (failure,) = FAILED(name.span, what=what, wanted=wanted, found=found, remedy=first.help).diagnostics
    labels = (Label(first.span, first.message),) if first.span else ()
    yield QimError(failure._replace(caret="", labels=labels))


def _misfits(subject: Subject, device: "Device") -> list[Diagnostic]:
    """What keeps it from running on a device. Only if anything does is it loaded again, to find the lines."""
    from ...verify.device_fit import misfits

    if not misfits(subject.loaded.body, device):
        return []
    return misfits(load_located(subject.module, subject.settings, subject.entry).body, device)


class _Difference(NamedTuple):
    """How two circuits differ, in words. `found` is None if that is undecided."""

    found: str | None
    remedy: str = ""


def check_equivalent(case: Case) -> Iterator[QimError]:
    node = case.test.scalar("equivalent")
    assert node
    subject, up_to_phase = case.subject, case.test.up_to_phase
    key, load_reference = _file_reference(case, node) if is_path(node) else _expression_reference(case, node)
    difference = subject.verdicts.get(
        ("equivalent", node.span, key, case.tolerance),
        lambda: _difference(subject.loaded, load_reference(), up_to_phase, case.tolerance),
    )
    if difference is None:
        return
    if difference.found is None:
        yield _UNDECIDED(node.span, what=case.about("the two"))
    else:
        what = case.about("the circuit")
        yield FAILED(node.span, what=what, wanted="this unitary", found=difference.found, remedy=difference.remedy)


def _file_reference(case: Case, path: Scalar) -> tuple[Hashable, Callable[[], Loaded]]:
    """A key for the file that `equivalent` names, and a way to load it. It gets the settings that it declares."""
    given = {name: text_of(value) for name, value in case.values.items()} | case.settings
    settings = settings_for(case.files.parameters(path, None), case.declared, given)
    texts = {name: str(text) for name, text in settings.items()}
    return tuple(texts.items()), lambda: case.files.subject(path, texts, None).loaded


def _expression_reference(case: Case, node: Scalar) -> tuple[Hashable, Callable[[], Loaded]]:
    """The same for an expression, which sees the subject's parameters and the definitions beside the tests."""
    text = substituted(node.text, {name: value for name, value in case.values.items() if name not in case.settings})

    def load() -> Loaded:
        unitary = located(node._replace(text=text), "`equivalent`")
        entry = Definition("main", node.span, tuple(case.declared), unitary=unitary)
        home = case.files.home
        module = home._replace(definitions={**home.definitions, "main": entry})
        return load_source(module, case.subject.settings, None)

    return text, load


def _difference(subject: Loaded, reference: Loaded, up_to_phase: bool, tolerance: float) -> _Difference | None:
    from ...verify.programs import Side, compared

    ours, theirs = (Side(loaded.as_measured_circuit("`equivalent`"), loaded.free) for loaded in (subject, reference))
    answer = compared(ours, theirs, up_to_phase, tolerance).equivalence
    if answer.verdict == "equivalent":
        return None
    if answer.verdict == "unknown":
        return _Difference(None)
    if not answer.is_in_gates:
        remedy = "make the two agree in their qubits, resets and outcome"
        return _Difference(f"one that differs{answer.where}", remedy)
    without_phase = answer if up_to_phase else compared(ours, theirs, True, tolerance).equivalence
    if without_phase.verdict == "equivalent":
        phase = phase_between(ours.measured.circuit, theirs.measured.circuit)
        size = "" if phase is None else f" of {phase_text(phase)}"
        return _Difference(f"one that differs only by a global phase{size}", PHASE_REMEDY)
    if without_phase.verdict == "unknown":
        return _Difference(f"one that differs{answer.where}", "the global phase counts, and may be all that differs")
    return _Difference(f"one that differs{without_phase.where}", "more than the global phase differs")
