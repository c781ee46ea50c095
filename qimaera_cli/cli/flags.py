"""How a command declares its flags, and the flags that several commands share."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, NamedTuple, TypeAlias, get_args

from ..api.arguments import MOST_EFFORT, NO_FILE, USAGE, Format

Command: TypeAlias = Callable[..., int | None]  # it returns the exit code, or None for 0


class Flag(NamedTuple):
    """The annotation of a command's parameter. `names` are its spellings, and the positional argument has none."""

    names: str
    help: str
    metavar: str | None = None
    least: int | None = None
    most: int | None = None


File = Annotated[str, Flag("", "A YAML, JSON or OpenQASM file, or - for standard input.", "FILE")]
Paths = Annotated[list[str], Flag("", "Files, or folders to search.", "PATH...")]
SkipOthers = Annotated[bool, Flag("--skip-others", "Pass over named files that are not qim's, even if all are.")]
Settings = Annotated[list[str] | None, Flag("--set", "Give a parameter a value. Repeat it for more.", "NAME=VALUE")]
EntryName = Annotated[str | None, Flag("--entry", "Run this definition in place of the entry.", "NAME")]
Json = Annotated[bool, Flag("--json", "Print one JSON object.")]
Seed = Annotated[
    int | None, Flag("--seed", "Make the run repeat. By default a seed is drawn and reported.", "N", least=0)
]
Output = Annotated[
    str | None, Flag("-o --output", "Write the circuit to this file, in the format of its ending.", "PATH")
]
Effort = Annotated[int, Flag("--effort", "1 is quickest, and 3 searches furthest.", "1|2|3", least=1, most=MOST_EFFORT)]
To = Annotated[Format | None, Flag("--to", "The format to write, whatever the ending.")]
From = Annotated[str | None, Flag("--from", "The format of the problem's file, where it is ambiguous.", "FORMAT")]
NoiseFile = Annotated[
    str | None, Flag("--noise", "Add the noise of this model: a file of rules, or IBM's saved properties.", "FILE")
]
Device = Annotated[
    str | None,
    Flag(
        "--device",
        "A device's file, IBM's saved configuration or properties, or line:N, ring:N, grid:RxC or all:N.",
        "DEVICE",
    ),
]
Native = Annotated[str | None, Flag("--native", "Replace the device's gates with these, such as cx,u.", "GATES")]
Scheduler = Annotated[
    str | None, Flag("--scheduler", "Run on this Dask cluster, or on local:N new workers.", "ADDRESS")
]


def declared(command: Command) -> dict[str, tuple[Any, Flag]]:
    """The type and the flag of each of a command's parameters."""
    return {name: get_args(hint) for name, hint in command.__annotations__.items() if name != "return"}


def settings_of(assignments: Sequence[str] | None) -> dict[str, str]:
    """The values of `--set`, by name."""
    settings = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals or not name.strip():
            raise USAGE(problem=f"`--set {assignment}` is not NAME=VALUE", remedy="write it like `--set n=5`")
        settings[name.strip()] = value.strip()
    return settings


def or_standard_output(output: str | None) -> str:
    """The value of `-o`, for a command that prints its circuit by default."""
    return NO_FILE if output is None else output
