"""The Language Server Protocol, on pygls: its messages in, and its messages out."""

import asyncio
import os
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import BinaryIO, TypeVar

from lsprotocol import types
from pygls import uris
from pygls.io_ import StdoutWriter, run_async
from pygls.lsp.server import LanguageServer

from .diagnostics import Check, Marker
from .documents import Document, Documents
from .queries import Count, completions_at, counts_markdown, found_at
from .snapshot import Place, Position, Snapshot
from .symbols import Kind
from .workers import NoResult, Workers

T = TypeVar("T")
_AtCursor = types.HoverParams | types.DefinitionParams | types.CompletionParams

_QUERY_SECONDS, _COUNT_SECONDS = 30, 3
_CHUNK_BYTES = 2**16
_SEVERITIES = {"error": types.DiagnosticSeverity.Error, "warning": types.DiagnosticSeverity.Warning}
_KINDS: dict[Kind, types.CompletionItemKind] = {
    "variable": types.CompletionItemKind.Variable,
    "definition": types.CompletionItemKind.Function,
    "gate": types.CompletionItemKind.Operator,
    "function": types.CompletionItemKind.Function,
    "keyword": types.CompletionItemKind.Keyword,
    "file": types.CompletionItemKind.File,
}


def serve(requests: BinaryIO, replies: BinaryIO, check: Check, count: Count, version: str) -> int:
    """Serve one client until it leaves, and return the exit code. `check` and `count` are sent to the workers."""
    return asyncio.run(_Server(check, count, version).run(requests, replies))


class _Server:
    def __init__(self, check: Check, count: Count, version: str) -> None:
        # Whole texts are synchronised, so that the server's copy cannot drift from the editor's.
        self.pygls = LanguageServer("qim", version, types.TextDocumentSyncKind.Full)
        self.documents = Documents(check, self.publish)
        self.queries = Workers()  # of their own, so that no answer waits for a check
        self.count = count
        handlers: dict[str, Callable[..., object]] = {
            types.INITIALIZE: self.initialize,
            types.TEXT_DOCUMENT_DID_OPEN: self.did_open,
            types.TEXT_DOCUMENT_DID_CHANGE: self.did_change,
            types.TEXT_DOCUMENT_DID_SAVE: self.did_save,
            types.TEXT_DOCUMENT_DID_CLOSE: self.did_close,
            types.TEXT_DOCUMENT_HOVER: self.hover,
            types.TEXT_DOCUMENT_DEFINITION: self.definition,
            types.TEXT_DOCUMENT_COMPLETION: self.completion,
        }
        for method, handler in handlers.items():
            self.pygls.feature(method)(partial(handler))  # pygls sets attributes, which a method cannot take

    async def run(self, requests: BinaryIO, replies: BinaryIO) -> int:
        self.pygls.protocol.set_writer(_Writer(replies))
        try:
            with suppress(asyncio.IncompleteReadError):  # the client left in the middle of a message
                await run_async(threading.Event(), _reader(requests), self.pygls.protocol)
            return 0
        except SystemExit as exit:  # how pygls answers `exit`
            return 1 if exit.code else 0
        finally:
            for task in asyncio.all_tasks() - {asyncio.current_task()}:
                task.cancel()
            await asyncio.gather(self.documents.workers.close(), self.queries.close())

    def initialize(self, _: types.InitializeParams) -> None:
        encoding = self.pygls.workspace.position_encoding
        self.documents.encoding = types.PositionEncodingKind(encoding).value

    def did_open(self, params: types.DidOpenTextDocumentParams) -> None:
        item = params.text_document
        self.documents.open(Document(item.uri, _path(item.uri), item.language_id, item.text, item.version))

    def did_change(self, params: types.DidChangeTextDocumentParams) -> None:
        uri = params.text_document.uri
        if document := self.documents.by_uri.get(uri):
            text = self.pygls.workspace.get_text_document(uri).source
            self.documents.change(document, text, params.text_document.version)

    def did_save(self, params: types.DidSaveTextDocumentParams) -> None:
        if document := self.documents.by_uri.get(params.text_document.uri):
            self.documents.save(document)

    def did_close(self, params: types.DidCloseTextDocumentParams) -> None:
        if document := self.documents.by_uri.get(params.text_document.uri):
            self.documents.close(document)

    def publish(self, document: Document, markers: Sequence[Marker]) -> None:
        diagnostics = [_diagnostic(marker, document.uri) for marker in markers]
        params = types.PublishDiagnosticsParams(document.uri, diagnostics, document.version)
        self.pygls.text_document_publish_diagnostics(params)

    async def hover(self, params: types.HoverParams) -> types.Hover | None:
        found = await self.ask(found_at, params)
        if not found or not found.markdown:
            return None
        parts = [found.markdown]
        if found.countable and (document := self.documents.by_uri.get(params.text_document.uri)):
            call = partial(counts_markdown, self.documents.snapshot(document), found.countable, self.count)
            with suppress(NoResult):
                parts.append(await self.queries.run(call, _COUNT_SECONDS))
        return types.Hover(_markdown("\n\n".join(filter(None, parts))), _range(found.word))

    async def definition(self, params: types.DefinitionParams) -> types.Location | None:
        found = await self.ask(found_at, params)
        return _location(found.definition, params.text_document.uri) if found and found.definition else None

    async def completion(self, params: types.CompletionParams) -> list[types.CompletionItem]:
        return [
            types.CompletionItem(
                completion.name,
                kind=_KINDS[completion.kind],
                detail=completion.signature or None,
                documentation=_markdown(completion.markdown) if completion.markdown else None,
                sort_text=f"{rank:06}",
            )
            for rank, completion in enumerate(await self.ask(completions_at, params) or ())
        ]

    async def ask(self, query: Callable[[Snapshot, Position], T], params: _AtCursor) -> T | None:
        """The answer to a query at the cursor. There is none for a document that is closed, or too slow to read."""
        if document := self.documents.by_uri.get(params.text_document.uri):
            position = Position(params.position.line, params.position.character)
            with suppress(NoResult):
                return await self.queries.run(
                    partial(query, self.documents.snapshot(document), position), _QUERY_SECONDS
                )
        return None


class _Writer(StdoutWriter):
    def close(self) -> None:
        """Leave the stream open, as it is the caller's."""


def _reader(stream: BinaryIO) -> asyncio.StreamReader:
    """A reader that a daemon thread feeds. With pygls's own, Ctrl-C would wait for one more line of input."""
    reader, loop = asyncio.StreamReader(), asyncio.get_running_loop()
    raw = getattr(stream, "raw", stream)  # which has no lock for the thread to hold as Python exits

    def feed() -> None:
        with suppress(RuntimeError):  # the loop has closed
            with suppress(OSError):
                while data := raw.read(_CHUNK_BYTES):
                    loop.call_soon_threadsafe(reader.feed_data, data)
            loop.call_soon_threadsafe(reader.feed_eof)

    threading.Thread(target=feed, daemon=True).start()
    return reader


def _path(uri: str) -> str | None:
    path = uris.to_fs_path(uri)
    return path if path and "\0" not in path else None


def _range(place: Place) -> types.Range:
    return types.Range(types.Position(*place.start), types.Position(*place.end))


def _location(place: Place, own_uri: str) -> types.Location:
    uri = uris.from_fs_path(os.path.abspath(place.path)) if place.path else None
    return types.Location(uri or own_uri, _range(place))


def _markdown(text: str) -> types.MarkupContent:
    return types.MarkupContent(types.MarkupKind.Markdown, text)


def _diagnostic(marker: Marker, uri: str) -> types.Diagnostic:
    related = [types.DiagnosticRelatedInformation(_location(place, uri), text) for place, text in marker.related]
    return types.Diagnostic(
        _range(marker.place),
        marker.text,
        severity=_SEVERITIES[marker.severity],
        code=marker.code,
        source="qim",
        related_information=related or None,
    )
