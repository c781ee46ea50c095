"""The keyword `sweep`: the values that some parameters take in turn."""

import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from ..core import arithmetic, syntax
from ..core.arithmetic import Value, compute
from ..core.diagnostic import Diagnostic, QimError, Source, Span, suggest
from ..core.expression import Const
from ..core.notation import EXACT
from ..problems.numbers import constant
from .arguments import USAGE, bad_argument, real, without_numpy
from .settings import by_name

MOST_POINTS = 100_000

_EXAMPLE = "write `--sweep theta=0:pi:21` for 21 values, `n=2:6` for each whole number, or `p=0.01,0.1` for a list"
_OUTER_COMMA = r",(?![^()]*\))"  # not one between a function's arguments
_WHOLE_TYPES = ("nat", "int", "bit")


class Point(NamedTuple):
    """A value for each swept parameter: as the text of an exact setting, and as a number."""

    settings: dict[str, str]
    numbers: dict[str, float]

    @contextmanager
    def named_in_errors(self) -> Iterator[None]:
        """The context of this point's run, whose errors say which point it is."""
        try:
            yield
        except QimError as error:
            values = ", ".join(f"{name} = {text}" for name, text in self.settings.items())
            named = (found._replace(message=f"{found.message} (at {values})") for found in error.diagnostics)
            raise QimError(*map(self._without_own_setting, named)) from None

    def _without_own_setting(self, found: Diagnostic) -> Diagnostic:
        """The error, with no place if that is a swept value, which would be shown as a `--set` that nobody typed."""
        is_swept = found.span and found.file == "--set" and found.span.source.text.partition("=")[0] in self.settings
        return found._replace(span=None) if is_swept else found


def ranges_of(sweep: object) -> dict[str, list[Value]]:
    """The values of each parameter: from `name=start:stop:count`, a list of such texts, or a mapping."""
    texts = [sweep] if isinstance(sweep, str) else sweep
    if isinstance(texts, list | tuple) and all(isinstance(text, str) for text in texts):
        pairs = list(map(_name_and_range, texts))
    else:
        pairs = by_name(sweep) or []
    if not pairs:
        remedy = 'write it like `sweep="theta=0:pi:21"` or `sweep={"theta": [0, 0.5, 1]}`'
        raise bad_argument("sweep", "a range, or a mapping from names to values", sweep, remedy)
    ranges: dict[str, list[Value]] = {}
    for name, given in pairs:
        if name in ranges:
            raise USAGE(problem=f"`{name}` is swept twice", remedy="give it one range")
        ranges[name] = _written(name, given) if isinstance(given, str) else _listed(name, given)
    _check_count(math.prod(map(len, ranges.values())))
    return ranges


def _name_and_range(text: str) -> tuple[str, object]:
    name, equals, given = text.partition("=")
    if not equals or not name.strip():
        raise USAGE(problem=f"`--sweep {text}` is not NAME=START:STOP:COUNT", remedy=_EXAMPLE)
    return name.strip(), given


def _written(name: str, text: str) -> list[Value]:
    """The values of a range, or of a list, which may be in brackets."""
    flag = f"`--sweep {name}={text}`"
    bracketed = re.fullmatch(r"\s*\[(.*)]\s*", text)
    parts = re.split(_OUTER_COMMA, bracketed[1] if bracketed else text)
    if ":" in text or (len(parts) == 1 and not bracketed):
        return _range(text, flag)
    return [_number(part, flag) for part in parts]


def _range(text: str, flag: str) -> list[Value]:
    """Evenly spaced values, with both ends. They are exact where the ends are, so that pi/2 is a Clifford angle."""
    parts = text.split(":")
    if len(parts) not in (2, 3):
        raise USAGE(problem=f"{flag} is not NAME=START:STOP:COUNT", remedy=_EXAMPLE)
    start, stop, *rest = (_number(part, flag) for part in parts)
    if not rest and not (isinstance(start, int) and isinstance(stop, int)):
        raise USAGE(problem=f"{flag} does not say how many values to take", remedy=_EXAMPLE)
    count = rest[0] if rest else abs(stop - start) + 1
    if not isinstance(count, int) or count < (1 if start == stop else 2):
        remedy = "its last part is the number of values, and not a step: give a whole number of 2 or more"
        raise USAGE(problem=f"{flag} cannot take {parts[2].strip()} for its count", remedy=remedy)
    _check_count(count)
    length = compute("-", [stop, start])
    inner = [compute("+", [start, compute("*", [length, Fraction(k, count - 1)])]) for k in range(count - 1)]
    return [*map(_whole_if_possible, inner), stop]


def _number(text: str, flag: str) -> Value:
    try:
        value = constant(syntax.Scalar(text, Span(Source("--sweep", text), 0, len(text))), "a part of a range")
        real(arithmetic.scalar(value), "sweep")
    except QimError as error:
        cause = error.diagnostics[0]
        remedy = cause.help if cause.code == "syntax" and text.strip() else _EXAMPLE
        raise USAGE(problem=f"in {flag}, `{text}` is not a real number", remedy=remedy) from None
    return _whole_if_possible(value)


def _listed(name: str, given: object) -> list[Value]:
    given = without_numpy(given)
    if not isinstance(given, list | tuple | range) or not given:
        raise bad_argument(f"sweep[{name!r}]", 'a list of numbers, or a range such as "0:pi:21"', given)
    _check_count(len(given[: MOST_POINTS + 1]))
    return [_element(without_numpy(value), f"sweep[{name!r}]") for value in given]


def _element(value: object, keyword: str) -> Value:
    """A number, or an expression as text, as `set` takes them."""
    if isinstance(value, str):
        return _number(value, f"`{keyword}`")
    return value if type(value) is int else real(value, keyword)


def _whole_if_possible(value: Value) -> Value:
    return int(value) if isinstance(value, Fraction) and value.denominator == 1 else value


def _check_count(count: int) -> None:
    if count > MOST_POINTS:
        raise USAGE(problem=f"this sweep has more than {MOST_POINTS:,} points", remedy="take fewer values")


def points_of(
    ranges: Mapping[str, Sequence[Value]], types: Mapping[str, str], settings: Collection[str]
) -> list[Point]:
    """Each combination of the values, given the `types` of the parameters. The last name changes fastest."""
    typed = []
    for name, values in ranges.items():
        _check_parameter(name, types, settings)
        typed.append(_whole_numbers(name, values) if types[name] in _WHOLE_TYPES else values)
    return [_point(dict(zip(ranges, values, strict=True))) for values in product(*typed)]


def _check_parameter(name: str, types: Mapping[str, str], settings: Collection[str]) -> None:
    if name not in types:
        known = "its parameters are " + ", ".join(f"`{known}`" for known in types) if types else "it has none"
        raise USAGE(problem=f"there is no parameter called `{name}` to sweep", remedy=suggest(name, types, known))
    if name in settings:
        raise USAGE(problem=f"`{name}` has both `--set` and `--sweep`", remedy="choose one")
    if types[name] not in ("real", *_WHOLE_TYPES):
        raise USAGE(problem=f"`{name}` is no single number, so it cannot be swept", remedy="give it with `--set`")


def _whole_numbers(name: str, values: Iterable[Value]) -> list[Value]:
    numbers = list(map(arithmetic.scalar, values))
    for number in numbers:
        if number != int(number):
            problem = f"`{name}` is a whole number, and the sweep would make it {float(number):g}"
            raise USAGE(problem=problem, remedy=f"leave the count out to take each one, as in `--sweep {name}=2:6`")
    return list(map(int, numbers))


def _point(values: Mapping[str, Value]) -> Point:
    settings = {name: EXACT.text(Const(value)) for name, value in values.items()}
    return Point(settings, {name: value if isinstance(value, int) else float(value) for name, value in values.items()})
