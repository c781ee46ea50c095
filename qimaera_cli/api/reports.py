"""What the reports of all the jobs have in common."""

from reprlib import Repr
from typing import Any, ClassVar

from ..core.diagnostic import Diagnostic


class Report:
    """The result of a job. Its attributes are the keys that the command prints under `--json`.

    A report class inherits both from this and from the named tuple that holds the job's results.
    """

    notes: tuple[str, ...] = ()  # the notes and warnings that the command prints on standard error
    _not_shown: ClassVar[tuple[str, ...]] = ()  # the attributes that `repr` leaves out

    @property
    def ok(self) -> bool:
        """Whether the command would exit with 0."""
        return True

    def __bool__(self) -> bool:
        """Whether the report is `ok`. As a tuple it would always be true, so `assert check(path)` could not fail."""
        return self.ok

    def __repr__(self) -> str:
        attributes = {name: getattr(self, name) for name in getattr(self, "_fields", ())} | vars(self)
        shown = [
            f"{name}={_SHORT.repr(value)}"
            for name, value in attributes.items()
            if value is not None and name not in self._not_shown
        ]
        return f"{type(self).__name__}({', '.join(shown if self.ok else ['ok=False', *shown])})"


class RewriteReport(Report):
    """The result of a job that rewrites a circuit or a program, and verifies that.

    If `to` or `output` was given, `text` is the circuit in that format, and `path` is the file that was written.
    """

    verified: bool
    text: str | None = None
    path: str | None = None
    _not_shown = ("text",)

    @property
    def ok(self) -> bool:
        return self.verified


class _ShortRepr(Repr):
    """A `repr` that cuts long values short, so that a report with a million outcomes does not flood a notebook."""

    def __init__(self) -> None:
        super().__init__()
        self.maxdict = self.maxlist = self.maxtuple = 16
        self.maxstring = self.maxother = 400

    def repr_Diagnostic(self, diagnostic: Diagnostic, level: int) -> str:
        return f"<{diagnostic}>"

    def repr_Outcome(self, outcome: Any, level: int) -> str:
        return f"<{outcome.file}: {outcome.name}: {outcome.message or 'ok'}>"


_SHORT = _ShortRepr()
