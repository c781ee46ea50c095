"""Marks that the evaluator leaves in a circuit or a program, so that a run can stop at a line and name what it finds.

A mark is a subcircuit with no gates, as a barrier is, so it follows its step into any adjoint, control or call. A step
stands between two equal marks, as between brackets, which an adjoint leaves in order.
"""

from collections.abc import Mapping
from typing import NamedTuple, cast

from .arithmetic import Value
from .expression import Var
from .unitary import Subcircuit, Unitary

_MARK = "marked step"  # a name that no file can spell


class Site(NamedTuple):
    """A step of a definition, with the names that are in force just before it."""

    definition: str
    scope: object  # the same for the steps of one call of it
    line: int | None  # None in an imported file
    is_breakpoint: bool  # or else it is a step that may lead to one, such as a call
    qubits: tuple[str, ...]
    values: Mapping[str, Value | Var]


def mark(site: Site, wires: tuple[int, ...]) -> Subcircuit:
    """The mark of a site, on the wires of its qubits."""
    return Subcircuit(Unitary(len(wires)).named(_MARK, (site,)), wires)


def site_of(step: object) -> Site | None:
    """The site of a step that is a mark."""
    is_mark = isinstance(step, Subcircuit) and step.body.name == _MARK
    return cast(Site, cast(Subcircuit, step).body.arguments[0]) if is_mark else None
