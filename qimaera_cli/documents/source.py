"""Reading a file as text, for every reader: its size, its encoding, and the characters of word processors."""

import codecs
import os
import re
import sys
import unicodedata
from collections.abc import Callable, Mapping
from contextvars import ContextVar

from ..core import limits
from ..core.diagnostic import Fault, QimError, Source, Span
from .other_formats import refuse_other_text

STANDARD_INPUT = "-"
QASM_ENDINGS = (".qasm", ".qasm2", ".qasm3", ".oq", ".oq2", ".oq3", ".openqasm")
ENDINGS = (".yaml", ".yml", ".json", *QASM_ENDINGS)

# A hook that is called with each path before it is read, so that a command never overwrites one of its inputs.
before_reading: ContextVar[Callable[[str], None]] = ContextVar("before_reading", default=lambda path: None)
# The texts of the files that are open in an editor, by their real paths. They stand in for what is on the disk.
unsaved_texts: ContextVar[Mapping[str, str] | None] = ContextVar("unsaved_texts", default=None)

_UNREADABLE = Fault("unreadable", "cannot read `{name}`: {reason}", "check the path and its permissions")
_NOT_TEXT = Fault("syntax", "this is not UTF-8 text", "save the file as UTF-8", "the first byte that is not")

_BYTES_PER_MB = 2**20
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's, with which it starts
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_PLAIN_CHARACTERS = str.maketrans(
    {
        "\N{MINUS SIGN}": "-",
        "\N{NO-BREAK SPACE}": " ",
        "\N{NARROW NO-BREAK SPACE}": " ",
        "\N{THIN SPACE}": " ",
        "\N{ZERO WIDTH SPACE}": None,
        "\N{ZERO WIDTH NO-BREAK SPACE}": None,
    }
)
# These two patterns are compiled on first use, as that takes milliseconds and most files need neither.
# An en dash that starts a value or an exponent is a minus sign. One within a name is left alone.
_DASH_AS_MINUS = r"""(?<![^\s\[(,;:*"])–|(?<=[0-9][eE])–"""
_QUOTED_VALUE = r"""(?mx)
    "[^"\n]*+"  # text in straight quotes, matched so that any curly ones inside it are skipped
    | (?<![^\s\[{(,;:=])  # where a value can start
      (?: [“„«] (?P<double>[^“”„«»"\n]*+) [”“»] | [‘‚] (?P<single>[^‘’‚'\n]*+) [’‘] )
      (?= [ \t]*+ (?:$|[,;:\]})\#]) )  # where a value can end
"""


def read_source(path: str | os.PathLike[str]) -> Source:
    """The text of a file, or of standard input for `-`."""
    path = os.fspath(path)
    is_file = path != STANDARD_INPUT
    name = path if is_file else "<stdin>"
    return from_text(read_text(path, name), name, path if is_file else None)


def read_text(path: str, name: str) -> str:
    """The text of a file as it was typed. Errors call it `name`."""
    text = _unsaved_text(path)
    if text is None:
        return _decoded(name, read_bytes(path, name))
    before_reading.get()(path)
    return text


def has_text(path: str) -> bool:
    """Whether there is a file to read. A device or a pipe is none, as it could block for ever."""
    return os.path.isfile(path) or _unsaved_text(path) is not None


def _unsaved_text(path: str) -> str | None:
    texts = unsaved_texts.get()
    return texts.get(os.path.realpath(path)) if texts and "\0" not in path else None


def read_bytes(path: str, name: str) -> bytes:
    """The contents of a file that is within the limit on size. Errors call it `name`."""
    most_bytes = limits.FILE_SIZE.value * _BYTES_PER_MB
    before_reading.get()(path)
    try:
        data = _first_bytes(path, most_bytes + 1)
    except (OSError, ValueError) as error:
        raise unreadable(name, error) from None
    limits.FILE_SIZE.check(len(data) / _BYTES_PER_MB, f"`{name}`")
    return data


def _first_bytes(path: str, count: int) -> bytes:
    if path == STANDARD_INPUT:
        return sys.stdin.buffer.read(count) if sys.stdin else b""
    with open(path, "rb") as file:
        return file.read(count)


def unreadable(name: str, error: OSError | ValueError) -> QimError:
    reason = getattr(error, "strerror", None) or str(error)
    return _UNREADABLE(name=name, reason=reason.lower())


def from_text(text: str, name: str, path: str | None = None) -> Source:
    """A text with plain line ends, and with plain quotes, spaces and minus signs in place of a word processor's."""
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if not text.isascii():
        text = unicodedata.normalize("NFC", text).translate(_PLAIN_CHARACTERS)
        text = re.sub(_QUOTED_VALUE, _in_straight_quotes, text)
        text = re.sub(_DASH_AS_MINUS, "-", text)
    return Source(name, text, path)


def _in_straight_quotes(quoted: re.Match[str]) -> str:
    if quoted["double"] is not None:
        return '"' + quoted["double"] + '"'
    if quoted["single"] is not None:
        return "'" + quoted["single"] + "'"
    return quoted[0]


def _encoding(data: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS:
        if data.startswith(mark):
            return encoding
    if data[:2].count(0) == 1:  # UTF-16 with no mark, whose first character is ASCII
        return "utf-16-le" if data[0] else "utf-16-be"
    return "utf-8"


def _decoded(name: str, data: bytes) -> str:
    encoding = _encoding(data)
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        valid_start = from_text(data[: error.start].decode(encoding, "replace"), name)
        offset = len(valid_start.text)
        source = from_text(data.decode(encoding, "replace"), name)
        refuse_other_text(source)  # a binary one, such as QPY
        raise _NOT_TEXT(Span(source, offset, offset + 1)) from None
