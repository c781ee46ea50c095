"""`include`. The standard headers are built in, and any other file is read in place."""

import os

from ....core.diagnostic import Fault, Source, Span
from ....documents.source import has_text, read_source
from ..library import HEADERS
from ..state.context import Context
from . import StatementReader

_BAD_INCLUDE = Fault("bad-import", "{reason}", "a path is relative to the file that includes it")
# What an include costs of the budget for work, which stops files that include each other exponentially often.
_WORK_PER_FILE = 1000
_CHARACTERS_PER_UNIT_OF_WORK = 8


def read_include(context: Context, read_file: StatementReader) -> None:
    tokens = context.tokens
    if tokens.kind != "string":
        raise tokens.unexpected("a file's name in double quotes")
    span = tokens.here
    name = tokens.advance()[1:-1]
    tokens.expect(";")
    if (header := os.path.basename(name)) in HEADERS:
        context.callees.headers.add(header)
        return
    path = path_to_include(name, span)
    real_path = os.path.realpath(path)
    if real_path in context.mode.open_files:
        raise _BAD_INCLUDE(span, reason=f"`{name}` includes itself")
    text = read_source(os.path.join(".", path)).text  # so that a file called `-` is not standard input
    context.budget.charge(_WORK_PER_FILE + len(text) // _CHARACTERS_PER_UNIT_OF_WORK, "including these files", span)
    mode = context.mode._replace(open_files=(*context.mode.open_files, real_path))
    with context.nesting, context.in_mode(mode), tokens.reading(Source(path, text, path)):
        read_file(context)


def path_to_include(name: str, span: Span) -> str:
    including_path = span.source.path
    if including_path is None:
        raise _BAD_INCLUDE(span, reason="text that is no file can include only the standard headers")
    path = os.path.normpath(os.path.join(os.path.dirname(including_path), name))
    if not has_text(path):
        raise _BAD_INCLUDE(span, reason=f"there is no file `{name}` to include")
    return path
