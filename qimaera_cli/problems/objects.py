"""What the readers of graphs, Hamiltonians and QUBOs that are given as Python objects share.

Objects are taken by the same rules as files. Other libraries' objects are known by their attributes, so none of those
libraries is imported.
"""

import cmath
import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from numbers import Integral, Number, Rational, Real
from typing import Any

from ..core.diagnostic import Fault, QimError

_EXPECTED = Fault("type-mismatch", "expected {wanted}, found `{found}`", "{remedy}")
_NODE_REMEDY = "name each node by an integer, a string or a tuple"
_NUMBER_REMEDY = "give a finite number, with no free parameter"


def expected(wanted: str, found: object, remedy: str) -> QimError:
    return _EXPECTED(wanted=wanted, found=reprlib.repr(found), remedy=remedy)


@contextmanager
def with_no_file() -> Iterator[None]:
    """Take the place off any error. The rules for files put each at a line, and an object has none."""
    try:
        yield
    except QimError as error:
        raise QimError(*(diagnostic._replace(span=None) for diagnostic in error.diagnostics)) from None


def is_collection(value: object) -> bool:
    """Whether it can be gone through, item by item. A numpy array with no axes cannot."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0
    )


def finite(value: Any, wanted: str) -> complex:
    """A finite number, which may be a Qiskit expression whose parameters are all bound."""
    is_number = (isinstance(value, Number) or hasattr(value, "parameters")) and not isinstance(value, bool)
    try:
        number = complex(value) if is_number else cmath.nan
    except (TypeError, ValueError, OverflowError):
        number = cmath.nan
    if not cmath.isfinite(number):
        raise expected(wanted, value, _NUMBER_REMEDY)
    return number


def real_number(value: object, noun: str) -> float:
    number = finite(value, f"a {noun}")
    if number.imag:
        raise expected(f"a real {noun}", value, _NUMBER_REMEDY)
    return number.real


def node_name(node: Any) -> Hashable:
    """A node or a variable, checked. A whole float becomes an integer, as an array of edges holds only floats."""
    try:
        hash(node)
    except TypeError:
        raise expected("a node", node, _NODE_REMEDY) from None
    if isinstance(node, Real) and not isinstance(node, Rational) and not cmath.isfinite(node):
        raise expected("a node", node, _NODE_REMEDY)
    is_whole = isinstance(node, Real) and node % 1 == 0
    return int(node) if is_whole else node


def nodes_in_order(weighted: Iterable[tuple[Hashable, Hashable, float]]) -> list[Any]:
    nodes: list[Any] = list(dict.fromkeys(node for *ends, _ in weighted for node in ends))
    return sorted(nodes) if all(isinstance(node, int) for node in nodes) else nodes


def report_names(nodes: list[Any]) -> tuple[str | int, ...]:
    """The nodes as a report names them: all by integers, or all by strings. `1` and `"1"` must stay apart."""
    if all(isinstance(node, Integral) for node in nodes):
        return tuple(map(int, nodes))
    labels = tuple(map(str, nodes))
    return labels if len(set(labels)) == len(labels) else tuple(map(repr, nodes))
