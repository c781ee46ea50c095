"""The entry point: find the command, run it, and turn any failure into a diagnostic and an exit code."""

import gc
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from ..api.running import exhaustion_as_error, listening
from ..core.diagnostic import Fault, QimError
from .exit_codes import BAD_INPUT, BAD_USAGE, FINE, INTERRUPTED, exit_code
from .flags import Command
from .listener import TerminalListener
from .quick_parser import quickly_parsed
from .streams import take_over_streams
from .terminal import print_json, show

COMMANDS = (
    "check",
    "draw",
    "stats",
    "simulate",
    "adjoint",
    "controlled",
    "optimise",
    "compile",
    "equiv",
    "convert",
    "qaoa",
    "vqe",
    "test",
    "explain",
    "schema",
)
ALIASES = {"optimize": "optimise"}

_CANNOT_WRITE = Fault("unwritable", "cannot write the output: {reason}", "check where it is sent")


def main() -> NoReturn:
    standard_output = take_over_streams()
    try:
        code = run(sys.argv[1:])
        sys.stdout.flush()
    except KeyboardInterrupt:
        code = INTERRUPTED
    if standard_output.error:
        failure = _CANNOT_WRITE(reason=str(standard_output.error.strerror).lower())
        failure_code = _fail(failure, as_json=False)
        code = code or failure_code
    gc.freeze()  # this spares a last collection on the way out
    sys.exit(code)


def run(words: Sequence[str]) -> int:
    """Run a command line, without the program's name, and return its exit code."""
    as_json = "--json" in words
    try:
        with listening(TerminalListener()), exhaustion_as_error():
            return _dispatch(words)
    except QimError as error:
        return _fail(error, as_json)
    except KeyboardInterrupt:
        if as_json:
            print_json({"diagnostics": [], "interrupted": True}, ok=False)
        raise
    except OSError as error:
        return _fail(_CANNOT_WRITE(reason=error.strerror), as_json)


def command(name: str) -> Command:
    """A command's function. Its module is imported only now, with the libraries that it needs."""
    function: Command = import_module(f".commands.{ALIASES.get(name, name)}", __package__).run
    return function


def _dispatch(words: Sequence[str]) -> int:
    names = (*COMMANDS, *ALIASES)
    if words and words[0] in names:
        function = command(words[0])
        arguments = quickly_parsed(function, words[1:])
        if arguments is not None:
            return function(**arguments) or FINE
    from .app import application, run_with_typer

    app = application({name: command(name) for name in names}, hidden=list(ALIASES))
    code = run_with_typer(app, words or ["--help"])
    return code if words else BAD_USAGE


def _fail(failure: QimError, as_json: bool) -> int:
    """Print an error, and return its exit code."""
    from .diagnostics import as_data, rendered  # a run that goes well need not wait for this

    if as_json:
        print_json({"diagnostics": list(map(as_data, failure.diagnostics))}, ok=False)
    else:
        show(rendered(failure.diagnostics), sys.stderr)
    return exit_code(failure.diagnostics) or BAD_INPUT
