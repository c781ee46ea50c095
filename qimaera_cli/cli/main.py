"""The entry point: find the command, run it, and turn any failure into a diagnostic and an exit code."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .. import __version__
from ..api.arguments import USAGE
from ..api.running import exhaustion_as_error, listening
from ..core.diagnostic import Fault, QimError, suggest
from .exit_codes import BAD_INPUT, BAD_USAGE, FINE, INTERRUPTED, exit_code
from .flags import HELP, Command
from .listener import TerminalListener
from .parser import HelpWanted, naming_flags, parsed, quoted
from .streams import take_over_streams
from .terminal import print_json, show

GROUPS = {
    "Check and test": ("check", "test", "equiv"),
    "Look at a circuit": ("draw", "stats"),
    "Run": ("simulate", "qaoa", "vqe"),
    "Rewrite a circuit": ("optimise", "compile", "convert", "adjoint", "controlled"),
    "Reference and editors": ("explain", "schema", "lsp"),
}
COMMANDS = tuple(name for names in GROUPS.values() for name in names)
ALIASES = {"optimize": "optimise"}

_COMPLETION_FLAGS = ("--install-completion", "--show-completion")
_COMPLETION_REQUEST = "_QIM_COMPLETE"  # a shell sets this variable when it asks for completions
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
    first = words[0] if words else None
    if first in (*COMMANDS, *ALIASES):
        return _run_command(words[0], words[1:])
    if first in _COMPLETION_FLAGS or _COMPLETION_REQUEST in os.environ:
        return _ask_typer(words)
    if first == "--version":
        print(f"qim {__version__}")
        return FINE
    if first is None or first in HELP.names.split():
        _ask_typer(["--help"])
        return FINE if words else BAD_USAGE
    if first == "--":
        return _dispatch(words[1:])
    raise _no_such_command(first, words[1:])


def _run_command(name: str, words: Sequence[str]) -> int:
    function = command(name)
    try:
        arguments = parsed(name, function, words)
    except HelpWanted:
        return _ask_typer([ALIASES.get(name, name), "--help"])
    try:
        return function(**arguments) or FINE
    except QimError as error:
        raise naming_flags(error, function, arguments) from None


def _ask_typer(words: Sequence[str]) -> int:
    """Have typer answer a request for help or for completion."""
    from .app import run_application  # importing typer takes longer than most commands do

    groups = {heading: {name: command(name) for name in names} for heading, names in GROUPS.items()}
    return run_application(groups, words)


def _no_such_command(word: str, later: Sequence[str]) -> QimError:
    if word.startswith("-"):
        if name := next((name for name in later if name in COMMANDS), None):
            return USAGE(problem=f"{quoted(word)} comes before the command", remedy=f"put it after `qim {name}`")
        remedy = suggest(word, ["--help", "--version", *_COMPLETION_FLAGS], "put a command first; see `qim --help`")
        return USAGE(problem=f"`qim` has no flag {quoted(word)}", remedy=remedy)
    if word == "help":
        remedy = "use `qim --help`, or `qim COMMAND --help`"
    elif os.path.isfile(word):
        remedy = f"put a command before the file, as in `qim check {word}`"
    else:
        remedy = suggest(word, COMMANDS, "`qim --help` lists them")
    return USAGE(problem=f"`qim` has no command {quoted(word)}", remedy=remedy)


def _fail(failure: QimError, as_json: bool) -> int:
    """Print an error, and return its exit code."""
    from .diagnostics import as_data, rendered  # a run that goes well need not wait for this

    if as_json:
        print_json({"diagnostics": list(map(as_data, failure.diagnostics))}, ok=False)
    else:
        show(rendered(failure.diagnostics), sys.stderr)
    return exit_code(failure.diagnostics) or BAD_INPUT
