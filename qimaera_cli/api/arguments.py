"""Checks of the arguments of the exported functions. Each returns the value in a plain type, or raises `QimError`."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from numbers import Integral, Real
from reprlib import repr as short_repr
from typing import Literal, TypeAlias, TypeVar

from ..core.angle import Angle, Free
from ..core.arithmetic import CONSTANTS
from ..core.diagnostic import Fault, QimError, suggest

T = TypeVar("T")
Path: TypeAlias = str | os.PathLike[str]
Format = Literal["yaml", "json", "qasm2", "qasm3", "qiskit"]
# The readers' formats are repeated here, so that reading a command line imports no reader.
HamiltonianFormat = Literal["qim", "fcidump", "qiskit", "pennylane", "openfermion", "labels"]
GraphFormat = Literal[
    "qim", "edgelist", "matrix", "gset", "node-link", "adjlist", "multiline-adjlist", "lgl", "dimacs", "matrix-market",
    "graphml", "gexf", "gml", "graph6",
]  # fmt: skip
BinaryFormat = Literal["matrix", "coo", "qbsolv", "matrix-market", "lp", "cnf", "wcnf"]
ProblemFormat = Literal[GraphFormat, BinaryFormat, HamiltonianFormat]

NO_FILE = "-"  # this `output` asks for the text alone, which the command line prints
MOST_EFFORT = 3
MOST_SHOTS = 2**53  # up to here, a float holds every count exactly
USAGE = Fault("usage", "{problem}", "{remedy}")

_LONGEST_INTEGER_SHOWN = 200  # bits


def bad_argument(name: str, wanted: str, value: object, remedy: str = "") -> QimError:
    """The error for an argument that is not what is `wanted`."""
    is_huge = isinstance(value, int) and value.bit_length() > _LONGEST_INTEGER_SHOWN
    shown = "a huge number" if is_huge else short_repr(value)
    return USAGE(problem=f"`{name}` must be {wanted}, but it is {shown}", remedy=remedy or f"give {wanted}")


def integer(value: object, name: str, least: int, most: int | None = None) -> int:
    """A Python or numpy integer in a range that includes both ends. A bool is not one."""
    if isinstance(value, Integral) and not isinstance(value, bool):
        number = int(value)
        if least <= number and (most is None or number <= most):
            return number
    raise bad_argument(name, whole_numbers(least, most), value)


def whole_numbers(least: int | None, most: int | None) -> str:
    """A range of integers, in words."""
    if least is None:
        return "a whole number"
    return f"a whole number of {least} or more" if most is None else f"a whole number from {least} to {most:,}"


def optional_integer(value: object, name: str, least: int, most: int | None = None) -> int | None:
    return None if value is None else integer(value, name, least, most)


def real(value: object, name: str) -> float:
    """A finite real number."""
    try:
        if isinstance(value, Real) and not isinstance(value, bool) and math.isfinite(value):
            return float(value)
    except OverflowError:
        pass
    raise bad_argument(name, "a finite number", value)


def free_parameter(text: str, name: str) -> Angle:
    """The free parameter that some text names, where a number may stand too."""
    if not text.isidentifier() or text in CONSTANTS:
        raise bad_argument(name, "a number, or a name for a free parameter", text)
    return Angle.unknown(Free(text))


def reals(values: object, name: str) -> list[float]:
    """A list, a tuple or a numpy array of finite real numbers."""
    values = without_numpy(values)
    if not isinstance(values, Iterable) or isinstance(values, str | bytes | Mapping | set | frozenset):
        raise bad_argument(name, "a list of numbers", values)
    return [real(value, f"{name}[{index}]") for index, value in enumerate(values)]


def switches(**values: object) -> None:
    """Check that each keyword is True or False."""
    for name, value in values.items():
        if not isinstance(without_numpy(value), bool):
            raise bad_argument(name, "True or False", value)


def optional_text(value: object, name: str) -> str | None:
    if value is None or isinstance(value, str):
        return value
    raise bad_argument(name, "a string", value)


def choice(value: object, name: str, choices: Sequence[str]) -> str:
    if isinstance(value, str) and value in choices:
        return value
    remedy = suggest(value, choices, "") if isinstance(value, str) else ""
    raise bad_argument(name, "one of " + ", ".join(map(repr, choices)), value, remedy)


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path_of(value: object, name: str) -> str:
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    raise bad_argument(name, "a path", value)


def optional_path(value: object, name: str) -> str | None:
    return None if value is None else path_of(value, name)


def either(**spellings: T | None) -> T | None:
    """The value of a keyword that has two spellings, such as `p` and `layers`."""
    given = [value for value in spellings.values() if value is not None]
    if len(given) > 1:
        raise USAGE(problem="`{}` and `{}` are the same keyword".format(*spellings), remedy="give only one")
    return given[0] if given else None


def without_numpy(value: object) -> object:
    """A numpy array as a list, and a numpy scalar as Python's own. Any other value is unchanged."""
    is_numpy = type(value).__module__ == "numpy" and hasattr(value, "tolist")
    return value.tolist() if is_numpy else value  # type: ignore[attr-defined]
