"""The diagnostics of a document, each at a place in that document."""

import os
from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeAlias

from ..core.diagnostic import Diagnostic, Label, QimError, Source, Span
from .snapshot import Place, Snapshot

Check: TypeAlias = Callable[[Source, bool], Sequence[Diagnostic]]  # the second argument is whether to prove

_MOST_SHOWN = 500


class Marker(NamedTuple):
    """A diagnostic as an editor shows it. `related` has the other places that explain it."""

    place: Place
    severity: str
    code: str
    text: str
    related: tuple[tuple[Place, str], ...] = ()


class Checked(NamedTuple):
    """The markers of a document, and the real paths of the other files that they depend on."""

    markers: tuple[Marker, ...] = ()
    files_read: frozenset[str] = frozenset()


def checked(snapshot: Snapshot, check: Check, prove: bool) -> Checked:
    with snapshot.reading():
        try:
            diagnostics = check(snapshot.source, prove) if snapshot.is_ours else ()
        except QimError as error:
            diagnostics = error.diagnostics
        markers = dict.fromkeys(_marker(diagnostic, snapshot) for diagnostic in diagnostics[:_MOST_SHOWN])
    return Checked(tuple(markers), frozenset(snapshot.files_read))


def _marker(diagnostic: Diagnostic, snapshot: Snapshot) -> Marker:
    span, message, labels = diagnostic.span, diagnostic.message, diagnostic.labels
    if span is None:
        span = Span(snapshot.source, 0, 0)
    elif not snapshot.holds(span):
        message = f"in {os.path.basename(span.source.name)}, line {span.line}: {message}"
        labels = (Label(span, diagnostic.caret or diagnostic.message), *labels)
        span = _way_to(span.source, labels, snapshot)
    text = f"{message}\nhelp: {diagnostic.help}" if diagnostic.help else message
    related = tuple(
        (snapshot.place(label.span), label.text)
        for label in labels
        if label.span.source.path or snapshot.holds(label.span)
    )
    return Marker(snapshot.place(_visible(span)), diagnostic.severity, diagnostic.code, text, related)


def _way_to(other: Source, labels: Sequence[Label], snapshot: Snapshot) -> Span:
    """Where to show an error of another file: at the call that led to it, or else where that file is named."""
    for label in labels:
        if snapshot.holds(label.span):
            return label.span
    name = os.path.basename(other.name)
    start = snapshot.source.text.find(name)
    return Span(snapshot.source, start, start + len(name)) if start >= 0 else Span(snapshot.source, 0, 0)


def _visible(span: Span) -> Span:
    """An editor underlines nothing for an empty span, so that stands for the rest of its line."""
    if span.start < span.end:
        return span
    return span._replace(end=span.start + len(span.source.text[span.start :].partition("\n")[0]))
