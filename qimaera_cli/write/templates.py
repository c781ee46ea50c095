"""Unitaries as definitions with parameters, for the formats that keep definitions."""

from collections.abc import Hashable, Mapping

from ..core.angle import Angle, Free
from ..core.unitary import Template, Unitary, unknowns_in


class Templates:
    """A unitary whose own definition cannot be left open is passed just the unknowns that it uses."""

    def __init__(self) -> None:
        self._known: dict[Unitary, Template] = {}

    def __call__(self, unitary: Unitary) -> Template:
        if unitary not in self._known:
            self._known[unitary] = unitary.template() or _closed(unitary)
        return self._known[unitary]


def _closed(unitary: Unitary) -> Template:
    symbols = tuple(unknowns_in(unitary.parts))
    return Template(unitary, symbols, tuple(map(Angle.unknown, symbols)))


def definition_name(body: Unitary) -> str:
    """With its sizes, since each set of them is a definition of its own: `qft_3`."""
    sizes = [str(each) for each in body.arguments if type(each) is int and each < 10**9]
    return "_".join([body.name or "block", *sizes[:3]])


def wished_name(symbol: Hashable) -> str:
    return str(symbol) if isinstance(symbol, Free) else "angle"


def with_names(angle: Angle, names: Mapping[Hashable, str]) -> Angle:
    return Angle(angle.pis, angle.radians, tuple((Free(names[symbol]), weight) for symbol, weight in angle.terms))
