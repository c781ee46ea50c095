"""Bytes to text, once for every reader."""

import codecs
import os
import sys

from ..core import limits
from ..core.diagnostic import Fault, Source, Span

STANDARD_INPUT = "-"

_UNREADABLE = Fault("unreadable", "cannot read `{name}`: {reason}", "{remedy}")
_NOT_TEXT = Fault("syntax", "this is not UTF-8 text", "save the file as UTF-8", "the first byte that is not")
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_source(path: str | os.PathLike[str]) -> Source:
    """A file, or standard input for `-`."""
    path = os.fspath(path)
    most = limits.FILE_SIZE.value * 2**20
    name = "<stdin>" if path == STANDARD_INPUT else path
    try:
        if path == STANDARD_INPUT:
            data = sys.stdin.buffer.read(most + 1) if sys.stdin else b""
        else:
            with open(path, "rb") as file:
                data = file.read(most + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or str(error)
        raise _UNREADABLE(name=name, reason=reason.lower(), remedy="check the path and its permissions") from None
    limits.FILE_SIZE.check(len(data) / 2**20, f"`{name}`")
    return from_text(_decoded(name, data), name, None if path == STANDARD_INPUT else path)


def from_text(text: str, name: str, path: str | None = None) -> Source:
    return Source(name, text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"), path)


def _decoded(name: str, data: bytes) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), "utf-8")
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        offset = len(from_text(data[: error.start].decode(encoding, "replace"), name).text)
        raise _NOT_TEXT(Span(from_text(data.decode(encoding, "replace"), name), offset, offset + 1)) from None
