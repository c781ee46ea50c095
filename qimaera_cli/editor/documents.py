"""The open documents, and when each is checked."""

import asyncio
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from .diagnostics import Check, Checked, Marker, checked
from .snapshot import Place, Position, Snapshot
from .workers import NoResult, Workers

_PAUSE_IN_TYPING = 0.2  # seconds
_CHECK_SECONDS, _PROOF_SECONDS = 30, 120
_FIRST_LINE = Place(None, Position(0, 0), Position(1, 0))


@dataclass
class Document:
    """An open document. It `is_checked` once markers have been published for the texts as they are now."""

    uri: str
    path: str | None
    language: str
    text: str
    version: int
    last: Checked = field(default_factory=Checked)
    is_checked: bool = False
    task: asyncio.Task[None] | None = None

    @property
    def real_path(self) -> str | None:
        return self.path and os.path.realpath(self.path)

    def depends_on(self, other: "Document") -> bool:
        """Whether it read the other, or lacks a file that may be the other."""
        lacks_a_file = any(marker.code == "bad-import" for marker in self.last.markers)
        return lacks_a_file or other.real_path in self.last.files_read


class Documents:
    """The open documents by their URIs. A change to one cancels the checks that it outdates, and starts new ones."""

    def __init__(self, check: Check, publish: Callable[[Document, Sequence[Marker]], None]) -> None:
        self.by_uri: dict[str, Document] = {}
        self.encoding = "utf-16"
        self.workers = Workers()
        self._check, self._publish = check, publish

    def snapshot(self, document: Document) -> Snapshot:
        return Snapshot(document.path, document.text, document.language, self._texts(), self.encoding)

    def open(self, document: Document) -> None:
        if earlier := self.by_uri.get(document.uri):
            _cancel(earlier)
        self.by_uri[document.uri] = document
        self._check_around(document, prove=True)

    def change(self, document: Document, text: str, version: int) -> None:
        document.text, document.version, document.is_checked = text, version, False
        self._check_around(document, prove=False)

    def save(self, document: Document) -> None:
        self._check_around(document, prove=True)

    def close(self, document: Document) -> None:
        _cancel(self.by_uri.pop(document.uri))
        self._publish(document, ())
        self._check_around(document, prove=True)

    def _texts(self) -> dict[str, str]:
        return {path: document.text for document in self.by_uri.values() if (path := document.real_path)}

    def _check_around(self, changed: Document, prove: bool) -> None:
        for document in self.by_uri.values():
            if document is changed or document.depends_on(changed):
                _cancel(document)
                if document is not changed:
                    document.is_checked = False
                document.task = asyncio.create_task(self._checks(document, prove))

    async def _checks(self, document: Document, prove: bool) -> None:
        """A proof may be slow, so what can be told without one is published first."""
        if not prove:
            await asyncio.sleep(_PAUSE_IN_TYPING)
        try:
            if not document.is_checked:
                self._finish(document, await self._checked(document, prove=False))
            if prove:
                self._finish(document, await self._checked(document, prove=True))
        except NoResult as reason:
            text = f"the check of this file {reason}\nhelp: run `qim check`, which has no limit on time"
            markers = document.last.markers if document.is_checked else ()
            stopped = Marker(_FIRST_LINE, "warning", "limit", text)
            self._finish(document, document.last._replace(markers=tuple(dict.fromkeys((*markers, stopped)))))

    async def _checked(self, document: Document, prove: bool) -> Checked:
        """Only a check tells which files a document imports, so one of them may have changed as it ran."""
        while True:
            snapshot = self.snapshot(document)
            call = partial(checked, snapshot, self._check, prove)
            result = await self.workers.run(call, _PROOF_SECONDS if prove else _CHECK_SECONDS)
            texts = self._texts()
            if all(texts.get(path) == snapshot.texts.get(path) for path in result.files_read):
                return result

    def _finish(self, document: Document, result: Checked) -> None:
        document.last, document.is_checked = result, True
        self._publish(document, result.markers)


def _cancel(document: Document) -> None:
    if document.task:
        document.task.cancel()
