"""What surrounds a running job: the notes that it collects, and the listener that is told of its progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar
from functools import wraps
from typing import TYPE_CHECKING, ParamSpec, TypeVar

from ..core.deep_stack import on_a_deep_stack
from ..core.diagnostic import Diagnostic, Fault
from ..core.progress import Progress as Progress
from .reports import Report

if TYPE_CHECKING:
    from .testing.outcomes import Outcome

P = ParamSpec("P")
T = TypeVar("T")

_OUT_OF_ROOM = Fault("limit", "this needs more {what} than there is", "use a smaller or less deeply nested input")


class Listener:
    """A listener is told what a job does as it happens. This one ignores it all, and the command line's prints it."""

    def note(self, text: str) -> None:
        """Take something that the user should know, though nothing is wrong."""

    def warn(self, warnings: Sequence[Diagnostic]) -> None:
        """Take the warnings of a file that has been loaded."""

    def tested(self, outcomes: Sequence["Outcome"]) -> None:
        """A test has finished, with an outcome for each combination of its `for`."""

    def watching(self, progress: Progress) -> AbstractContextManager[None]:
        """The context of a computation that may be long, and that writes to this record as it goes."""
        return nullcontext()


_SILENT = Listener()
_listener: ContextVar[Listener] = ContextVar("listener", default=_SILENT)
_notes: ContextVar[list[str]] = ContextVar("notes")
_skips_repeats: ContextVar[bool] = ContextVar("skips_repeats", default=False)


def listener() -> Listener:
    return _listener.get()


def listening(new_listener: Listener) -> AbstractContextManager[None]:
    """The context in which this thread's jobs report to a listener."""
    return _bound(_listener, new_listener)


def note(*texts: str) -> None:
    """Add notes to the report of the running job, and tell the listener."""
    for text in filter(_is_news, texts):
        _notes.get().append(text)
        listener().note(text)


def warn(warnings: Sequence[Diagnostic]) -> None:
    warnings = [warning for warning in warnings if _is_news(str(warning))]
    if warnings:
        _notes.get().extend(map(str, warnings))
        listener().warn(warnings)


def without_repeats() -> AbstractContextManager[None]:
    """The context of a job that does much the same again and again, in which each note or warning is given once."""
    return _bound(_skips_repeats, True)


def _is_news(text: str) -> bool:
    return not _skips_repeats.get() or text not in _notes.get()


def job(function: Callable[P, T]) -> Callable[P, T]:
    """Decorate an exported function, so that its report gets its notes and a lack of memory is a `QimError`."""

    @wraps(function)
    def run(*arguments: P.args, **keywords: P.kwargs) -> T:
        notes: list[str] = []
        with _bound(_notes, notes), exhaustion_as_error():
            result = on_a_deep_stack(lambda: function(*arguments, **keywords))
        if notes and isinstance(result, Report):
            result.notes = tuple(notes)
        return result

    return run


@contextmanager
def exhaustion_as_error() -> Iterator[None]:
    """Running out of memory or of stack becomes a diagnostic with the code `limit`."""
    try:
        yield
    except MemoryError:
        raise _OUT_OF_ROOM(what="memory") from None
    except RecursionError:
        raise _OUT_OF_ROOM(what="stack") from None


@contextmanager
def _bound(variable: ContextVar[T], value: T) -> Iterator[None]:
    token = variable.set(value)
    try:
        yield
    finally:
        variable.reset(token)
