"""The commands as a typer application, which gives the help, and completion in shells."""

import inspect
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

import typer
from rich.markup import escape

from ..api.arguments import USAGE
from .flags import GROUPS, HELP, Command, Parameter, parameters_of

_SUMMARY = "Check, draw, simulate, optimise and compile quantum circuits and programs, and run QAOA and VQE."
_EPILOGUE = "`qim COMMAND --help` gives a command's flags, and an example."
_FEW_FLAGS = 8  # up to this many are one list
_NO_VALUE = " "  # a blank metavar, or the help would show `<bool>` as if a switch took a value


def run_application(groups: Mapping[str, Mapping[str, Command]], words: Sequence[str]) -> int:
    """Answer words that ask for help or for completion, given the commands under each heading."""
    application = typer.main.get_command(_application(groups))
    for parameter in application.params:  # which include typer's own switches for completion
        parameter.metavar = _NO_VALUE
    try:
        return int(application.main(list(words), prog_name="qim", standalone_mode=False) or 0)
    except typer.TyperException:
        problem = f"`{' '.join(words)}` found no shell that has completion"
        raise USAGE(problem=problem, remedy="run it with no value, in bash, zsh, fish or PowerShell") from None


def _application(groups: Mapping[str, Mapping[str, Command]]) -> typer.Typer:
    app = typer.Typer(add_help_option=False, rich_markup_mode="rich")

    @app.callback(help=_SUMMARY, epilog=_EPILOGUE, add_help_option=False)
    def qim(
        version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
        help: Annotated[bool, _help_option()] = False,
    ) -> None:
        pass

    for heading, commands in groups.items():
        for name, command in commands.items():
            _add_command(app, name, command, heading)
    return app


def _add_command(app: typer.Typer, name: str, command: Command, heading: str) -> None:
    """The positional argument goes into the usage and the description, as typer would show its Python type."""
    description, _, example = (inspect.getdoc(command) or "").partition("\n\nExample: ")
    arguments = [parameter for parameter in parameters_of(command) if not parameter.spellings]
    usage = [argument.usage if argument.is_required else f"[{argument.usage}]" for argument in arguments]
    paragraphs = [description, *(f"{argument.usage}: {argument.explanation}" for argument in arguments)]
    app.command(
        name,
        options_metavar=" ".join([*usage, "[OPTIONS]"]),
        help=escape("\n\n".join(paragraphs)),
        short_help=escape(_first_sentence(description)),
        epilog=escape(f"Example: {example}"),
        rich_help_panel=heading,
        add_help_option=False,
    )(_stand_in(command))


def _first_sentence(text: str) -> str:
    return " ".join(text.split()).partition(". ")[0].removesuffix(".") + "."


def _stand_in(command: Command) -> Command:
    """A function with the command's flags, as typer declares them. It is never run."""

    def stand_in() -> None:
        pass

    flags = [parameter for parameter in parameters_of(command) if parameter.spellings]
    flags.sort(key=lambda parameter: GROUPS.index(parameter.flag.group))
    is_grouped = len(flags) > _FEW_FLAGS
    hints = {flag.keyword: Annotated[_type_of(flag), _option(flag, is_grouped)] for flag in flags}
    hints["help"] = Annotated[bool, _help_option()]
    keywords = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=hint, default=None)
        for name, hint in hints.items()
    ]
    stand_in.__annotations__ = hints
    stand_in.__signature__ = inspect.Signature(keywords)  # type: ignore[attr-defined]
    return stand_in


def _type_of(flag: Parameter) -> Any:
    """The type of one value, which gives completion its choices."""
    return Literal[flag.choices] if flag.choices else flag.type


def _option(flag: Parameter, is_grouped: bool) -> Any:
    return typer.Option(
        *flag.spellings,
        help=escape(flag.explanation),
        metavar=flag.metavar or _NO_VALUE,
        rich_help_panel=flag.flag.group if is_grouped else None,
    )


def _help_option() -> Any:
    """In place of typer's own, which it shows as taking a value."""
    return typer.Option(*HELP.names.split(), help=HELP.help, metavar=_NO_VALUE, callback=_print_help, is_eager=True)


def _print_help(context: typer.Context, wanted: bool) -> None:
    if wanted and not context.resilient_parsing:
        typer.echo(context.get_help(), nl=False)
        raise typer.Exit()
