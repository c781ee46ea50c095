"""The keyword `set`, which gives values to a circuit's parameters."""

from collections.abc import Mapping
from typing import TypeAlias

from ..core import limits
from ..core.unitary import Unitary
from .arguments import bad_argument, real, without_numpy

Settings: TypeAlias = Mapping[str, object]


def checked_settings(settings: object) -> dict[str, object]:
    """For each parameter: a number, a list of numbers, a `Unitary`, or an expression as text."""
    if settings is None:
        return {}
    named = by_name(settings)
    if named is None:
        raise bad_argument("set", "a mapping from names to values", settings, 'write it like `set={"n": 5}`')
    return {
        name: value if isinstance(value, Unitary) else _checked_setting(value, f"set[{name!r}]")
        for name, value in named
    }


def by_name(mapping: object) -> list[tuple[str, object]] | None:
    """The items of a mapping whose keys are names, or have them as Qiskit's parameters do. Otherwise it is None."""
    if not isinstance(mapping, Mapping):
        return None
    items = [(key if isinstance(key, str) else getattr(key, "name", None), value) for key, value in mapping.items()]
    named = [(name, value) for name, value in items if isinstance(name, str)]
    return named if len(named) == len(items) else None


def _checked_setting(value: object, name: str) -> object:
    value = without_numpy(value)
    if isinstance(value, list | tuple | range):
        return [_checked_setting(element, name) for element in value]
    if isinstance(value, bool):
        raise bad_argument(name, "a number", value, "for a bit, give 0 or 1")
    if isinstance(value, int) and value.bit_length() > limits.INTEGER_BITS:
        raise limits.too_large()
    if not isinstance(value, str | int):
        real(value, name)
    return value
