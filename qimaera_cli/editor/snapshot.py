"""What an editor holds at one moment, and the places in it, as the editor counts them.

The readers see a text after `from_text`, which keeps its lines but may drop or join the characters of one. An editor
counts the text as it was typed, in the units of an encoding.
"""

import os
import re
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from typing import NamedTuple

from ..checker.recognise import is_ours
from ..core.diagnostic import QimError, Source, Span
from ..core.limits import room_for_recursion
from ..documents.source import before_reading, from_text, read_text, unsaved_texts
from ..documents.tree import parse_tree
from ..frontend.formats import is_qasm
from .repair import repaired_tree

_QASM_LANGUAGES = ("qasm", "openqasm")  # what editors call it
_CODECS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}  # with the bytes in a unit


class Position(NamedTuple):
    line: int
    character: int


class Place(NamedTuple):
    """A range in a file. With no `path`, it is in the document that was asked about."""

    path: str | None
    start: Position
    end: Position


class Snapshot:
    """A document, with the `texts` of the open files by their real paths. An untitled one has no `path`."""

    def __init__(self, path: str | None, text: str, language: str, texts: Mapping[str, str], encoding: str) -> None:
        self.path, self.text, self.language = path, text, language
        self.texts, self.encoding = texts, encoding
        self.files_read: set[str] = set()  # real paths
        self._lines: dict[str | None, list[str]] = {}

    @cached_property
    def source(self) -> Source:
        return from_text(self.text, self.path or "untitled", self.path)

    @property
    def is_ours(self) -> bool:
        """Whether the document is meant for qim. An editor also sends other tools' YAML and JSON."""
        is_said_to_be_qasm = self.language.lower() in _QASM_LANGUAGES or "OPENQASM" in self.source.lines[0]
        return (is_said_to_be_qasm and is_qasm(self.source)) or is_ours(self.source) or self._is_ours_once_repaired()

    def _is_ours_once_repaired(self) -> bool:
        try:
            parse_tree(self.source)
        except QimError as error:
            root = repaired_tree(self.source, (error.diagnostics[0].line or 1) - 1)
            return root is not None and is_ours(root.span.source)
        return False

    @contextmanager
    def reading(self) -> Iterator[None]:
        """The context in which the readers see the open files as the editor has them."""
        texts = unsaved_texts.set(self.texts)
        hook = before_reading.set(lambda path: self.files_read.add(os.path.realpath(path)))
        try:
            with room_for_recursion():
                yield
        finally:
            before_reading.reset(hook)
            unsaved_texts.reset(texts)

    def holds(self, span: Span) -> bool:
        """Whether a span is in this document."""
        return (span.source.name, span.source.path) == (self.source.name, self.path)

    def offset(self, position: Position) -> int:
        """Where a position is in `source`. One past the end of its line is at that end."""
        lines = self._typed_lines(self.source)
        number = min(position.line, len(lines) - 1)
        codec, unit = _CODECS[self.encoding]
        before = lines[number].encode(codec, "replace")[: position.character * unit].decode(codec, "ignore")
        return self.source.offset(number + 1, _length_as_read(before) + 1)

    def place(self, span: Span) -> Place:
        path = None if self.holds(span) else span.source.path
        return Place(path, self._position(span.source, span.start), self._position(span.source, span.end))

    def _position(self, source: Source, offset: int) -> Position:
        number, column = source.position(offset)
        lines = self._typed_lines(source)
        line = lines[number - 1] if number <= len(lines) else ""  # a file on the disk may have changed since
        length = column - 1
        if not line.isascii():
            length = bisect_right(range(len(line) + 1), length, key=lambda end: _length_as_read(line[:end])) - 1
        codec, unit = _CODECS[self.encoding]
        return Position(number - 1, len(line[:length].encode(codec, "replace")) // unit)

    def _typed_lines(self, source: Source) -> list[str]:
        if source.path not in self._lines:
            self._lines[source.path] = re.split(r"\r\n|\r|\n", self._typed_text(source))
        return self._lines[source.path]

    def _typed_text(self, source: Source) -> str:
        if source.path is None or source.path == self.path:
            return self.text
        try:
            return read_text(source.path, source.name).removeprefix("\N{BYTE ORDER MARK}")
        except QimError:
            return source.text


def _length_as_read(text: str) -> int:
    return len(from_text(text, "").text)
