"""The entry point: find the command, run it, and turn any failure into a diagnostic and an exit code."""

import gc
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import NoReturn

from ..core.diagnostic import Fault, QimError
from .flags import quickly_parsed
from .terminal import print_json

COMMANDS = (
    "check",
    "draw",
    "stats",
    "simulate",
    "adjoint",
    "controlled",
    "optimise",
    "equiv",
    "convert",
    "qaoa",
    "vqe",
    "test",
    "explain",
    "schema",
)
ALIASES = {"optimize": "optimise"}

_OUT_OF_ROOM = Fault("limit", "this needs more {what} than there is", "use a smaller or less deeply nested input")
_CANNOT_WRITE = Fault("unwritable", "cannot write the output: {reason}", "check where it is sent")


def command(name: str) -> Callable[..., int | None]:
    return import_module(f".commands.{ALIASES.get(name, name)}", __package__).run  # type: ignore[no-any-return]


def _dispatch(words: Sequence[str]) -> int:
    known = (*COMMANDS, *ALIASES)
    if words and words[0] in known and (values := quickly_parsed(command(words[0]), words[1:])) is not None:
        return command(words[0])(**values) or 0
    from .app import application, run_with_typer

    code = run_with_typer(application({name: command(name) for name in known}, list(ALIASES)), words or ["--help"])
    return code if words else 2


def run(words: Sequence[str]) -> int:
    try:
        code = _dispatch(words)
        sys.stdout.flush()
        return code
    except QimError as error:
        failure = error
    except (MemoryError, RecursionError) as error:
        failure = _OUT_OF_ROOM(what="memory" if isinstance(error, MemoryError) else "stack")
    except BrokenPipeError:
        raise
    except KeyboardInterrupt:
        if "--json" in words:
            print_json({"diagnostics": [], "interrupted": True}, ok=False)
        raise
    except OSError as error:
        failure = _CANNOT_WRITE(reason=error.strerror)
    from .diagnostics import fail

    return fail(failure.diagnostics, as_json="--json" in words)


def main() -> NoReturn:
    gc.set_threshold(100_000, 100, 100)  # a large file is millions of small objects, and none of them is garbage
    for stream in (sys.stdout, sys.stderr):
        if stream and hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except OSError as error:  # a closed pipe: the reader has what it wanted
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        code = 0 if isinstance(error, BrokenPipeError) else 2
    except KeyboardInterrupt:
        code = 130
    gc.freeze()  # spares a last collection on the way out
    sys.exit(code)
