"""The result of a test, and the few diagnostics that stand for all those of its combinations."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ...core.diagnostic import Diagnostic, Fault, Span

FAILED = Fault("test-failed", "{what}: expected {wanted}, found {found}", "{remedy}", "found {found}")
_MOST_FAILURES_SHOWN = 3  # combinations of one test


class Outcome(NamedTuple):
    """The result of one test, which passed if it has no diagnostics.

    Under `for`, each combination is a test: its name ends with its `values`, as in `sums [a=2, b=3]`.
    """

    file: str
    name: str
    line: int
    seconds: float
    diagnostics: tuple[Diagnostic, ...]
    values: str = ""

    @property
    def title(self) -> str:
        """Its name without its values."""
        return self.name.removesuffix(full_name("", self.values))

    @property
    def ok(self) -> bool:
        return not self.diagnostics

    @property
    def message(self) -> str:
        return "; ".join(diagnostic.message for diagnostic in self.diagnostics)


def full_name(title: str, values: str) -> str:
    return f"{title} [{values}]" if values else title


def invalid_file(name: str, diagnostics: Iterable[Diagnostic]) -> Outcome:
    """Count a description that cannot be read as one failed test, as it may have held some."""
    return Outcome(name, "the file is valid", line=1, seconds=0.0, diagnostics=tuple(diagnostics))


def abridged(outcomes: Sequence[Outcome]) -> list[Diagnostic]:
    """The diagnostics of the combinations of one test: the first few wrong answers, and each other error once.

    The last says how many combinations are left out.
    """
    failures = [outcome for outcome in outcomes if not outcome.ok]
    shown: list[Outcome] = []
    seen: set[tuple[str, Span | None]] = set()
    for outcome in failures:
        kinds = {(diagnostic.code, diagnostic.span) for diagnostic in outcome.diagnostics}
        errors = {(code, span) for code, span in kinds if code != FAILED.code}
        is_wrong = kinds != errors
        if errors - seen or (is_wrong and len(shown) < _MOST_FAILURES_SHOWN):
            shown.append(outcome)
            seen |= errors
    diagnostics = [diagnostic for outcome in shown for diagnostic in outcome.diagnostics]
    if left_out := len(failures) - len(shown):
        remark = f" (and {left_out:,} more of the {len(outcomes):,} combinations failed)"
        diagnostics[-1] = diagnostics[-1]._replace(message=diagnostics[-1].message + remark)
    return diagnostics
