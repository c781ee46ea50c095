"""Reading a command's words by the declarations of its flags, with a plain error for each mistake."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..api.arguments import USAGE, whole_numbers
from ..core.diagnostic import Diagnostic, QimError, listed, suggest
from .exit_codes import BAD_USAGE, exit_code
from .flags import HELP, Command, Parameter, parameters_of

_END_OF_FLAGS = "--"
_LONGEST_SHOWN = 60  # characters of a wrong word


class HelpWanted(Exception):
    """The words ask for the command's help."""


def parsed(name: str, command: Command, words: Sequence[str]) -> dict[str, Any]:
    """The arguments of the command called `name`, by keyword. A flag that takes one value keeps its last."""
    parameters = parameters_of(command)
    given = list(_given(name, parameters, words))  # all of them first, so that `--help` wins over a wrong value
    values: dict[str, Any] = {}
    for parameter, word in given:
        keyword, value = parameter.keyword, _value(parameter, word)
        if parameter.repeats:
            values.setdefault(keyword, []).append(value)
        elif keyword in values and not parameter.spellings:
            problem = f"`qim {name}` takes one {parameter.metavar}, and {quoted(word)} is a second"
            raise USAGE(problem=problem, remedy="leave it out, or put the flag that it belongs to before it")
        else:
            values[keyword] = value
    for parameter in parameters:
        if parameter.is_required and parameter.keyword not in values:
            raise USAGE(problem=f"`qim {name}` needs `{parameter.usage}`", remedy=_see_help(name))
    return values


def naming_flags(error: QimError, command: Command, arguments: Mapping[str, Any]) -> QimError:
    """A job's error, with the flag that it is about. The job knows only its keywords and their values."""
    given = [
        (parameter, arguments[parameter.keyword])
        for parameter in parameters_of(command)
        if parameter.spellings and parameter.keyword in arguments
    ]
    return QimError(*(_naming_flag(diagnostic, given) for diagnostic in error.diagnostics))


def _naming_flag(diagnostic: Diagnostic, given: Sequence[tuple[Parameter, Any]]) -> Diagnostic:
    message = diagnostic.message
    if diagnostic.span or exit_code([diagnostic]) != BAD_USAGE or "`-" in message:
        return diagnostic
    for flag, value in given:
        if message.startswith(keyword := f"`{flag.keyword}` must"):
            rest = message.removeprefix(keyword).replace(f"it is {value!r}", f"it is `{value}`")
            return diagnostic._replace(message=f"`{flag.name}` must{rest}")
    at_fault = [flag for flag, value in given if _is_quoted(value if flag.repeats else [value], message)]
    return diagnostic._replace(message=f"`{at_fault[0].name}`: {message}") if len(at_fault) == 1 else diagnostic


def _is_quoted(values: Sequence[object], message: str) -> bool:
    """Whether a message quotes one of the values, or the name in a value such as `n=5`."""
    texts = [value for value in values if isinstance(value, str)]
    return any(f"`{text}`" in message or f"`{text.partition('=')[0]}`" in message for text in texts)


def quoted(word: str) -> str:
    """A user's word, for a message."""
    return f"`{word[:_LONGEST_SHOWN]}...`" if len(word) > _LONGEST_SHOWN else f"`{word}`"


def _given(name: str, parameters: Sequence[Parameter], words: Sequence[str]) -> Iterator[tuple[Parameter, str]]:
    """Each parameter that the words give, with the text of its value."""
    flags = {spelling: parameter for parameter in parameters for spelling in parameter.spellings}
    remaining = iter(words)
    for word in remaining:
        if word == _END_OF_FLAGS:
            yield from ((_positional(name, parameters, other), other) for other in remaining)
        elif word == "-" or not word.startswith("-"):
            yield _positional(name, parameters, word), word
        elif word in HELP.names.split():
            raise HelpWanted
        else:
            spelling, attached = _split(word)
            if spelling not in flags:
                remedy = suggest(spelling, [*flags, "--help"], _see_help(name))
                raise USAGE(problem=f"`qim {name}` has no flag {quoted(spelling)}", remedy=remedy)
            yield flags[spelling], _text_of_value(flags[spelling], attached, remaining)


def _positional(name: str, parameters: Sequence[Parameter], word: str) -> Parameter:
    for parameter in parameters:
        if not parameter.spellings:
            return parameter
    remedy = f"put the flag that it belongs to before it; {_see_help(name)}"
    raise USAGE(problem=f"`qim {name}` takes only flags, and {quoted(word)} is none", remedy=remedy)


def _split(word: str) -> tuple[str, str | None]:
    """A flag's spelling, and any value that is attached to it, as in `--shots=5` or `-p2`."""
    if word.startswith("--"):
        spelling, equals, value = word.partition("=")
        return spelling, value if equals else None
    return word[:2], word[2:] or None


def _text_of_value(flag: Parameter, attached: str | None, remaining: Iterator[str]) -> str:
    if flag.type is bool:
        if attached is not None:
            problem = f"`{flag.name}` takes no value, but it is given `={attached}`"
            raise USAGE(problem=problem, remedy=f"write `{flag.name}` alone, or leave it out")
        return ""
    text = next(remaining, None) if attached is None else attached
    if text is None or (attached is None and re.fullmatch("--[a-z][-a-z]*", text)):  # which is the next flag
        raise USAGE(problem=f"`{flag.name}` needs a value", remedy=f"give it {_wanted(flag)}")
    return text


def _value(parameter: Parameter, word: str) -> object:
    if parameter.type is bool:
        return True
    if parameter.choices:
        return _choice(parameter, word)
    if parameter.type is int:
        return _whole_number(parameter, word)
    if parameter.type is float:
        return _finite_number(parameter, word)
    assert parameter.type is str, parameter
    return word


def _choice(flag: Parameter, word: str) -> str | None:
    if word in flag.choices:
        return word
    if not word and flag.default is None:  # as a script gives it, from a variable that is not set
        return None
    raise _wrong_value(flag, word, suggest(word, flag.choices, "give one of those, or leave the flag out"))


def _whole_number(flag: Parameter, word: str) -> int:
    least, most = flag.flag.least, flag.flag.most
    try:
        number = int(re.sub(r"\.0+$", "", word))
    except ValueError:
        raise _wrong_value(flag, word, "write it in digits alone") from None
    if least is not None and number < least:
        raise _wrong_value(flag, word, f"give {least:,} or more")
    if most is not None and number > most:
        raise _wrong_value(flag, word, f"give {most:,} or less")
    return number


def _finite_number(flag: Parameter, word: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(word)):
            return number
    raise _wrong_value(flag, word, "write it like 0.25 or 1e-6")


def _wrong_value(flag: Parameter, word: str, remedy: str) -> QimError:
    found = quoted(word) if word else "empty"
    return USAGE(problem=f"`{flag.name}` must be {_wanted(flag)}, but it is {found}", remedy=remedy)


def _wanted(flag: Parameter) -> str:
    if flag.choices:
        return listed(flag.choices, "or")
    if flag.type is int:
        return whole_numbers(flag.flag.least, flag.flag.most)
    return "a finite number" if flag.type is float else f"one, as in `{flag.usage}`"


def _see_help(name: str) -> str:
    return f"see `qim {name} --help`"
