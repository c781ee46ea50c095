"""Completion in shells, which typer provides from the commands' declarations."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import typer

from ..api.arguments import USAGE
from .flags import HELP, Command, Flag, declared


def run_completion(commands: Mapping[str, Command], words: Sequence[str]) -> int:
    """Answer a shell that asks for completions, or install or show the script by which it asks."""
    app = typer.Typer(context_settings={"help_option_names": HELP.names.split()})

    @app.callback()
    def qim(version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False) -> None:
        pass

    for name, command in commands.items():
        app.command(name, help=inspect.getdoc(command))(_for_typer(command))
    try:
        return int(app(args=list(words), prog_name="qim", standalone_mode=False) or 0)
    except typer.TyperException:
        problem = f"`{' '.join(words)}` found no shell that has completion"
        raise USAGE(problem=problem, remedy="run it with no value, in bash, zsh, fish or PowerShell") from None


def _for_typer(command: Command) -> Command:
    """A function with the command's signature, and typer's annotations in place of each `Flag`. It is never run."""

    def stand_in() -> None:
        pass

    hints = {name: Annotated[hint, _parameter(flag)] for name, (hint, flag) in declared(command).items()}
    signature = inspect.signature(command)
    parameters = [parameter.replace(annotation=hints[name]) for name, parameter in signature.parameters.items()]
    stand_in.__annotations__ = hints
    stand_in.__signature__ = signature.replace(parameters=parameters)  # type: ignore[attr-defined]
    return stand_in


def _parameter(flag: Flag) -> Any:
    return typer.Option(*flag.names.split(), help=flag.help) if flag.names else typer.Argument(help=flag.help)
