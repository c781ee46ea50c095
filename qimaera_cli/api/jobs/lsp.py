"""`lsp`: a language server for editors."""

import sys
from collections.abc import Mapping, Sequence
from io import BufferedIOBase, RawIOBase
from typing import BinaryIO

from ... import __version__
from ...core.diagnostic import Diagnostic, Source
from ...core.extras import requiring
from ...transform.stats import Stats, stats
from ..arguments import bad_argument, switches
from ..loading import load_source
from ..project.exclusions import Exclusions
from ..project.finder import SettingsFinder
from .check import check_file


def lsp(*, stdio: bool = False, streams: tuple[BinaryIO, BinaryIO] | None = None) -> int:
    """Serve an editor until it leaves, as `qim lsp` does, and return the exit code that the protocol asks for.

    It reads standard input and writes standard output, or else the two `streams`. `stdio` changes nothing.

    >>> from io import BytesIO
    >>> qim.lsp(streams=(BytesIO(), BytesIO()))
    0
    """
    switches(stdio=stdio)
    if streams is not None and not _are_two_streams(streams):
        raise bad_argument("streams", "a binary stream to read and one to write", streams)
    with requiring("pygls", "`qim lsp`"):
        import pygls  # noqa: F401

        from ...editor.server import serve

    requests, replies = streams or (sys.stdin.buffer, sys.stdout.buffer)
    return serve(requests, replies, _check, _count, __version__)


def _are_two_streams(streams: object) -> bool:
    return (
        isinstance(streams, tuple | list)
        and len(streams) == 2
        and all(isinstance(stream, BufferedIOBase | RawIOBase) for stream in streams)
    )


def _check(source: Source, prove: bool) -> Sequence[Diagnostic]:
    """What `qim check` says under the project's settings. With `strict`, what fails it is an error."""
    finder = SettingsFinder()
    if source.path and Exclusions(None, finder).leaves_out_named(source.path, by_settings=True):
        return ()
    project = finder.for_file(source.path)
    device = project.read_device() if project.device else None
    return [
        diagnostic._replace(severity="error") if project.strict and diagnostic.code == "unproved" else diagnostic
        for diagnostic in check_file(source, {}, None, device, prove).diagnostics
    ]


def _count(source: Source, settings: Mapping[str, object], entry: str) -> Stats:
    return stats(load_source(source, settings, entry).body)
