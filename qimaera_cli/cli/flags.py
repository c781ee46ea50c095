"""How a command declares its flags, and the flags that several commands share."""

from collections.abc import Callable, Sequence
from typing import Annotated, Any, Literal, NamedTuple, TypeAlias, get_args, get_origin

from ..api.arguments import MOST_EFFORT, NO_FILE, USAGE, Format, HamiltonianFormat, ProblemFormat
from ..core.diagnostic import listed

Command: TypeAlias = Callable[..., int | None]  # it returns the exit code, or None for 0
Group: TypeAlias = Literal["Options", "Parameters", "The search", "How it runs", "Output"]
GROUPS: tuple[Group, ...] = get_args(Group)


class Flag(NamedTuple):
    """The annotation of a command's parameter. `names` are its spellings, and the positional argument has none.

    `group` is its heading in the help of a command that has many flags.
    """

    names: str
    help: str
    metavar: str | None = None
    least: int | None = None
    most: int | None = None
    group: Group = "Options"


class Parameter(NamedTuple):
    """All that a command's signature says of one parameter. `type` is that of one value, and `str` for a choice."""

    keyword: str
    flag: Flag
    type: type
    choices: tuple[str, ...]
    repeats: bool
    is_required: bool
    default: object

    @property
    def spellings(self) -> list[str]:
        return self.flag.names.split()

    @property
    def name(self) -> str:
        """What a message calls it: its first long spelling, if it has one."""
        long = [spelling for spelling in self.spellings if spelling.startswith("--")]
        return (long or self.spellings or [self.metavar])[0]

    @property
    def metavar(self) -> str:
        return self.flag.metavar or "|".join(self.choices)

    @property
    def usage(self) -> str:
        return f"{self.name} {self.metavar}" if self.spellings else self.metavar

    @property
    def explanation(self) -> str:
        """What it does, with its default and any choices that its metavar does not show."""
        sentences = [self.flag.help]
        if self.choices and self.flag.metavar:
            sentences.append(f"It is {listed(self.choices, 'or')}.")
        if self.type is not bool and self.default is not None:
            sentences.append(f"The default is {self.default}.")
        return " ".join(sentences)


HELP = Flag("-h --help", "Print this help.")

File = Annotated[str, Flag("", "A YAML, JSON or OpenQASM file, or - for standard input.", "FILE")]
Paths = Annotated[list[str], Flag("", "Files, or folders to search.", "PATH...")]
SkipOthers = Annotated[bool, Flag("--skip-others", "Skip other tools' files, even those that are named.")]
Exclude = Annotated[
    list[str] | None, Flag("--exclude", "Leave out what this matches, as in .gitignore. Repeat it for more.", "PATTERN")
]
Settings = Annotated[
    list[str] | None,
    Flag("--set", "Give a parameter a value, such as n=5. Repeat it for more.", "NAME=VALUE", group="Parameters"),
]
EntryName = Annotated[
    str | None, Flag("--entry", "Use this definition in place of the file's top level.", "NAME", group="Parameters")
]
Json = Annotated[bool, Flag("--json", "Print one JSON object.", group="Output")]
Seed = Annotated[
    int | None,
    Flag("--seed", "Make the run repeat. By default a seed is drawn and reported.", "N", least=0, group="How it runs"),
]
Output = Annotated[
    str | None,
    Flag("-o --output", "Write the circuit to this file, in the format of its ending.", "PATH", group="Output"),
]
Effort = Annotated[
    int,
    Flag("--effort", "How hard to try: 1 is quickest, and 3 searches furthest.", "1|2|3", least=1, most=MOST_EFFORT),
]
To = Annotated[
    Format | None,
    Flag(
        "--to", "The format to write, whatever the ending of -o; qiskit is a Python script.", "FORMAT", group="Output"
    ),
]
_FROM = "The format of {}, where its content is ambiguous."
From = Annotated[HamiltonianFormat | None, Flag("--from", _FROM.format("the Hamiltonian's file"), "FORMAT")]
ProblemFrom = Annotated[ProblemFormat | None, Flag("--from", _FROM.format("the problem's file"), "FORMAT")]
NoiseFile = Annotated[
    str | None,
    Flag(
        "--noise",
        "Add the noise of this model: a file of rules, or IBM's saved properties.",
        "FILE",
        group="How it runs",
    ),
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
    str | None,
    Flag("--scheduler", "Run on this Dask cluster, or on local:N new workers.", "ADDRESS", group="How it runs"),
]


def declared(command: Command) -> dict[str, tuple[Any, Flag]]:
    """The type and the flag of each of a command's parameters."""
    return {name: get_args(hint) for name, hint in command.__annotations__.items() if name != "return"}


def parameters_of(command: Command) -> list[Parameter]:
    defaults = command.__kwdefaults__ or {}
    parameters = []
    for keyword, (hint, flag) in declared(command).items():
        if type(None) in get_args(hint):
            hint = get_args(hint)[0]
        repeats = get_origin(hint) is list
        if repeats:
            hint = get_args(hint)[0]
        choices = get_args(hint) if get_origin(hint) is Literal else ()
        is_required, default = keyword not in defaults, defaults.get(keyword)
        parameters.append(Parameter(keyword, flag, str if choices else hint, choices, repeats, is_required, default))
    return parameters


def settings_of(assignments: Sequence[str] | None) -> dict[str, str]:
    """The values of `--set`, by name."""
    settings = {}
    for assignment in assignments or ():
        name, equals, value = assignment.partition("=")
        if not equals or not name.strip():
            raise USAGE(
                problem=f"`--set` must be NAME=VALUE, but it is `{assignment}`", remedy="write it like `--set n=5`"
            )
        settings[name.strip()] = value.strip()
    return settings


def check_style(style: str, as_json: bool) -> None:
    if as_json and style != "text":
        raise USAGE(problem=f"`--format {style}` does not go with `--json`", remedy="choose one")


def or_standard_output(output: str | None) -> str:
    """The value of `-o`, for a command that prints its circuit by default."""
    return NO_FILE if output is None else output
