"""The help of `qim` and of each command, made from their declarations."""

import inspect
from collections.abc import Mapping, Sequence
from textwrap import wrap
from typing import TypeAlias

from ..core.diagnostic import listed
from .flags import GROUPS, HELP, Command, Flag, Parameter, parameters_of
from .terminal import Line, terminal_width

_Row: TypeAlias = tuple[str, str]  # what to type, and what it does

_SUMMARY = "Check, draw, simulate, optimise and compile quantum circuits and programs, and run QAOA and VQE."
_OWN_FLAGS = (
    Flag("--version", "Print the version."),
    Flag("--install-completion", "Set up completion of commands and flags in this shell."),
    Flag("--show-completion", "Print the script for that, and change no file."),
    HELP,
)
_NARROWEST, _WIDEST = 50, 100  # characters in a line
_WIDEST_NAME = 24  # a longer one has a line to itself
_FEW_FLAGS = 8  # up to this many are one list


def main_help(groups: Mapping[str, Mapping[str, Command]]) -> list[Line]:
    """The help of `qim`, given the commands under each heading."""
    commands = {
        heading: [(name, _summary(command)) for name, command in group.items()] for heading, group in groups.items()
    }
    flags = [(_spellings(flag), flag.help) for flag in _OWN_FLAGS]
    return [
        *_opening("qim COMMAND [FLAGS]", _SUMMARY),
        *_sections(commands),
        *_sections({"Flags": flags}),
        [],
        ["`qim COMMAND --help` gives a command's flags, and an example."],
    ]


def command_help(name: str, command: Command) -> list[Line]:
    parameters = parameters_of(command)
    description, _, example = (inspect.getdoc(command) or "").partition("\n\nExample: ")
    arguments = [parameter for parameter in parameters if not parameter.spellings]
    flags = [parameter for parameter in parameters if parameter.spellings]
    usage = [argument.usage if argument.is_required else f"[{argument.usage}]" for argument in arguments]
    usage += [flag.usage for flag in flags if flag.is_required]
    sections: dict[str, list[_Row]] = {"Arguments": list(map(_row, arguments)), **{group: [] for group in GROUPS}}
    for flag in flags:
        sections[flag.flag.group if len(flags) > _FEW_FLAGS else GROUPS[0]].append(_row(flag))
    return [
        *_opening(" ".join(["qim", name, *usage, "[FLAGS]"]), description),
        *_sections(sections),
        [],
        [("Example:", "bold"), f" {example}"],
    ]


def explanation(parameter: Parameter) -> str:
    """What a parameter does, with its default and any choices that its metavar does not show."""
    sentences = [parameter.flag.help]
    if parameter.choices and parameter.flag.metavar:
        sentences.append(f"It is {listed(parameter.choices, 'or')}.")
    if parameter.type is not bool and parameter.default is not None:
        sentences.append(f"The default is {parameter.default}.")
    return " ".join(sentences)


def _summary(command: Command) -> str:
    """The first sentence of a command's help."""
    paragraph = (inspect.getdoc(command) or "").partition("\n\n")[0]
    return " ".join(paragraph.split()).partition(". ")[0].removesuffix(".") + "."


def _spellings(flag: Flag) -> str:
    return ", ".join(flag.names.split())


def _row(parameter: Parameter) -> _Row:
    return f"{_spellings(parameter.flag)} {parameter.metavar}".strip(), explanation(parameter)


def _opening(usage: str, description: str) -> list[Line]:
    lines: list[Line] = [[("Usage:", "bold"), f" {usage}"]]
    for paragraph in description.split("\n\n"):
        lines += [[], *([text] for text in _wrapped(paragraph))]
    return lines


def _sections(sections: Mapping[str, Sequence[_Row]]) -> list[Line]:
    """Each heading that has rows, with those below it. They all line up."""
    widths = [len(name) for rows in sections.values() for name, _ in rows]
    name_width = max((width for width in widths if width <= _WIDEST_NAME), default=0)
    lines: list[Line] = []
    for heading, rows in sections.items():
        if rows:
            lines += [[], [(f"{heading}:", "bold")]]
        for name, text in rows:
            lines += _row_lines(name, text, name_width)
    return lines


def _row_lines(name: str, text: str, name_width: int) -> list[Line]:
    texts = _wrapped(text, indent=name_width + 4)
    beside_name = texts.pop(0) if len(name) <= name_width else ""
    first: Line = ["  ", (name.ljust(name_width), "cyan"), "  ", beside_name]
    return [first, *([" " * (name_width + 4), text] for text in texts)]


def _wrapped(text: str, indent: int = 0) -> list[str]:
    width = min(max(terminal_width(), _NARROWEST), _WIDEST)
    return wrap(text, width - indent, break_on_hyphens=False, break_long_words=False)
