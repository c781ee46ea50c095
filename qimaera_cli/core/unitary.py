"""The circuit of the IR: the Qimaera paper's `Unitary`, which cannot be built with a bad wire.

A `Unitary` keeps its structure. Its parts are gates and subcircuits, and a subcircuit refers to another `Unitary`
rather than copying it, so a circuit of a billion gates may be a small object. `expansion` gives its gates in order.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import chain
from typing import Any, NamedTuple, TypeAlias, cast

from . import display, limits
from .angle import Angle
from .diagnostic import Fault, Span, plural
from .expression import Expr
from .gates import Gate, Rewiring
from .wires import ARITY_MISMATCH, check_arity, check_wires

_NOT_A_PART = Fault(
    "type-mismatch", "{what} cannot be part of a circuit", "build one with `gate`, `apply` and `compose`"
)

PHYSICAL = "$"  # the register of a device's own qubits

_LOCATED = "located step"  # a name that no file can spell
_PICKLED_BY_RECURSION = 40  # levels of subcircuits, each of which takes `pickle` about ten of Python's 1,000 frames


class Subcircuit(NamedTuple):
    """A unitary as a part of another, with its wire k on `targets[k]`.

    It runs `times` times, backwards if it is `inverted`, and only where each control is 1, or 0 if it is among
    `negated`. One that is `undone` has its adjoint later in the same circuit, as with `compute`. The two cancel where a
    control from outside is off, so neither needs that control.
    """

    body: "Unitary"
    targets: Sequence[int]
    controls: tuple[int, ...] = ()
    negated: tuple[int, ...] = ()
    inverted: bool = False
    times: int = 1
    undone: bool = False

    @property
    def wires(self) -> Sequence[int]:
        return (*self.controls, *self.targets) if self.controls else self.targets

    def adjoint(self) -> "Subcircuit":
        return self._replace(inverted=not self.inverted)

    def moved(self, wires: Rewiring) -> "Subcircuit":
        """The same subcircuit, with each wire k replaced by `wires[k]`."""
        new_wire = wires.__getitem__
        controls = tuple(map(new_wire, self.controls))
        negated = tuple(map(new_wire, self.negated))
        targets = _moved_targets(self.targets, wires)
        return Subcircuit(self.body, targets, controls, negated, self.inverted, self.times, self.undone)

    def controlled(self, controls: tuple[int, ...], negated: tuple[int, ...]) -> list["Subcircuit"]:
        """The subcircuit under more controls."""
        if self.undone:
            return [self]
        return [self._replace(controls=controls + self.controls, negated=negated + self.negated)]


def _moved_targets(targets: Sequence[int], wires: Rewiring) -> Sequence[int]:
    """The wires that some targets move to.

    A range within a range stays one, so that the cost of building a circuit does not grow with its width.
    """
    if isinstance(targets, range) and isinstance(wires, range) and targets.step == 1:
        return wires[targets.start : targets.stop]
    return tuple(map(wires.__getitem__, targets))


class Choice(NamedTuple):
    """An `if` on a run-time value, in a circuit that a program calls. Only the front end ever meets one."""

    condition: Expr
    then: tuple["Part", ...]
    otherwise: tuple["Part", ...]

    def mapped(self, change: Callable[[Sequence["Part"]], Iterable["Part"]]) -> "Choice":
        """The same choice, with `change` applied to each of its two arms."""
        return Choice(self.condition, tuple(change(self.then)), tuple(change(self.otherwise)))

    def adjoint(self) -> "Choice":
        return self.mapped(lambda arm: (part.adjoint() for part in reversed(arm)))

    def moved(self, wires: Rewiring) -> "Choice":
        return self.mapped(lambda arm: (part.moved(wires) for part in arm))

    def controlled(self, controls: tuple[int, ...], negated: tuple[int, ...]) -> list["Choice"]:
        return [self.mapped(lambda arm: chain.from_iterable(part.controlled(controls, negated) for part in arm))]


Part: TypeAlias = Gate | Subcircuit | Choice


class Template(NamedTuple):
    """A definition with its angles left open as `parameters`, and the `arguments` that one call gives them."""

    body: "Unitary"
    parameters: tuple[Hashable, ...]
    arguments: tuple[Angle, ...]


def _no_template() -> None:
    return None


class Unitary:
    """A circuit: gates on numbered wires, with no measurement. It is immutable, and equal only to itself.

    `arity` is its number of wires, and `size` its number of gates once it is expanded. `wire_names` is empty unless
    its wires were given names. `name`, `arguments` and `template` tell of the definition that it came from, if any.

    It may need `ancillas`: more wires, which it takes from 0 back to 0, and which are no part of its arity or its
    matrix. The first `scratch` of them are its own, and its parts number them from `arity`. The rest are those of its
    subcircuits. `width` counts all the wires.

    >>> import qimaera_cli as qim
    >>> circuit = qim.power(qim.gate("CNOT"), 1000)
    >>> isinstance(circuit, qim.Unitary), circuit.arity, circuit.size
    (True, 2, 1000)
    """

    __slots__ = (
        "ancillas",
        "arguments",
        "arity",
        "chooses",
        "has_unknowns",
        "name",
        "nesting",
        "parts",
        "scratch",
        "size",
        "template",
        "wire_names",
    )

    def __init__(self, arity: int, parts: Iterable[Part] = (), scratch: int = 0) -> None:
        if not isinstance(arity, int) or arity < 0:
            raise ARITY_MISMATCH(name="a circuit", arity="0 wires or more", given=arity, remedy="give a natural number")
        limits.WIRES.check(arity, "this circuit")
        self.arity = arity
        self.scratch = scratch
        self.parts = tuple(parts)
        self.name = ""
        self.arguments: tuple[object, ...] = ()
        self.template: Callable[[], Template | None] = _no_template
        self.wire_names: tuple[str, ...] = ()
        # What holds of the parts at any depth is worked out here, so that no later question has to recurse.
        self.size: int = sum(_checked_size(part, arity + scratch) for part in self.parts)
        self.has_unknowns: bool = any(map(has_unknowns, self.parts))
        compound = [part for part in self.parts if not isinstance(part, Gate)]
        self.chooses: bool = any(map(chooses, compound))
        self.nesting: int = max(map(nesting_of, compound), default=0)
        self.ancillas: int = scratch + max(map(ancillas_of, compound), default=0)
        if self.ancillas:
            limits.WIRES.check(self.width, "this circuit, with its ancillas,")

    @property
    def width(self) -> int:
        return self.arity + self.ancillas

    def __repr__(self) -> str:
        return f"<Unitary {self.name or 'circuit'} on {plural(self.arity, 'wire')}>"

    def _repr_svg_(self) -> str | None:
        return display.svg_of(self)

    def __copy__(self) -> "Unitary":
        return self

    def __deepcopy__(self, memo: object) -> "Unitary":
        return self

    def __reduce__(self) -> tuple[Callable[..., "Unitary"], tuple[object, ...]]:
        """Pickle a deeply nested circuit as a flat table, since `pickle` recurses."""
        if self.nesting <= _PICKLED_BY_RECURSION:
            return _from_fields, (self._fields(),)
        return _from_table, (_as_table(self),)

    def _fields(self) -> dict[str, Any]:
        """The fields to pickle.

        They leave out the template, which holds the whole front end and is of no use to a copy.
        """
        return {name: getattr(self, name) for name in self.__slots__} | {"template": _no_template}

    def _bare_copy(self) -> "Unitary":
        """The same parts, which need no second check, with no names."""
        copy = Unitary(self.arity)
        copy.parts = self.parts
        copy.size = self.size
        copy.has_unknowns = self.has_unknowns
        copy.chooses = self.chooses
        copy.nesting = self.nesting
        copy.scratch = self.scratch
        copy.ancillas = self.ancillas
        return copy

    def named(
        self, name: str, arguments: Sequence[object] = (), template: Callable[[], "Template | None"] = _no_template
    ) -> "Unitary":
        """The same circuit as a call of a definition."""
        copy = self._bare_copy()
        copy.name = name
        copy.arguments = tuple(arguments)
        copy.template = template
        return copy

    def with_wire_names(self, names: Sequence[str]) -> "Unitary":
        copy = self._bare_copy()
        copy.wire_names = tuple(names)
        return copy

    def on(self, wires: Sequence[int]) -> Part:
        """This unitary as a part of another. One that has no name and a single part is just that part."""
        if not self.name and len(self.parts) == 1 and not self.scratch:
            return self.parts[0].moved(wires)
        return Subcircuit(self, wires)


def is_physical(wire_name: str) -> bool:
    """Whether a wire is a qubit of a device, such as OpenQASM's `$3`, which must keep its place and its neighbours."""
    return wire_name.startswith(PHYSICAL)


def barrier(arity: int) -> Unitary:
    """A barrier: the identity, but it is drawn and written, and the optimiser moves no gate across it."""
    return Unitary(arity).named("barrier", (arity,))


def is_barrier(part: object) -> bool:
    return isinstance(part, Subcircuit) and part.body.name == "barrier" and not part.body.parts


def located(subcircuit: Subcircuit, span: Span) -> Subcircuit:
    """A subcircuit, marked with the step of a file that gave it. A gate has no room for that."""
    return subcircuit._replace(body=subcircuit.body.named(_LOCATED, (span,)))


def location_of(subcircuit: Subcircuit) -> Span | None:
    """The step of a subcircuit that is `located`."""
    return cast(Span, subcircuit.body.arguments[0]) if subcircuit.body.name == _LOCATED else None


# What holds of one part.


def chooses(part: Part) -> bool:
    """Whether it is a `Choice`, or holds one at any depth."""
    return isinstance(part, Choice) or (isinstance(part, Subcircuit) and part.body.chooses)


def has_unknowns(part: Part) -> bool:
    if isinstance(part, Gate):
        for angle in part.angles:  # noqa: SIM110, as `any` takes twice as long, and every gate comes here
            if angle.terms:
                return True
        return False
    if isinstance(part, Subcircuit):
        return part.body.has_unknowns
    return any(map(has_unknowns, part.then + part.otherwise))


def nesting_of(part: Part) -> int:
    """How many levels of subcircuits it has."""
    if isinstance(part, Gate):
        return 0
    if isinstance(part, Subcircuit):
        return 1 + part.body.nesting
    return max(map(nesting_of, part.then + part.otherwise), default=0)


def ancillas_of(part: Part) -> int:
    """The most ancillas that it has live at once."""
    if isinstance(part, Gate):
        return 0
    if isinstance(part, Subcircuit):
        return part.body.ancillas
    return max(map(ancillas_of, part.then + part.otherwise), default=0)


def size_of(part: Part) -> int:
    """Its number of gates, once it is expanded. Both arms of a choice count."""
    if isinstance(part, Gate):
        return 1
    if isinstance(part, Subcircuit):
        return part.body.size * part.times
    return sum(map(size_of, part.then + part.otherwise))


def _checked_size(part: Part, width: int) -> int:
    """The `size_of` a part, whose wires must be right in a circuit of this width."""
    if isinstance(part, Gate):
        wires = part.targets
        if len(wires) == part.base.wires == 1 and not part.controls and 0 <= wires[0] < width:
            return 1  # the commonest case, which is worth a short cut
        check_arity(part.base.name, part.base.wires, len(wires))
    elif isinstance(part, Subcircuit):
        check_arity(part.body.name, part.body.arity, len(part.targets))
    elif isinstance(part, Choice):
        return sum(_checked_size(inner, width) for inner in part.then + part.otherwise)
    else:
        raise _NOT_A_PART(what=f"a `{type(part).__name__}`")
    check_wires(part.wires, width)
    return size_of(part)


def distinct_parts(parts: Iterable[Part]) -> Iterator[Part]:
    """Every part at every depth, on the wires of its own unitary. A unitary is visited once, however often used."""
    seen: set[Unitary] = set()
    pending = [iter(parts)]
    while pending:
        for part in pending.pop():
            yield part
            if isinstance(part, Choice):
                pending.append(iter(part.then + part.otherwise))
            elif isinstance(part, Subcircuit) and part.body not in seen:
                seen.add(part.body)
                pending.append(iter(part.body.parts))


# Pickling.


def _from_fields(fields: dict[str, Any]) -> Unitary:
    unitary = Unitary.__new__(Unitary)
    for name, value in fields.items():
        setattr(unitary, name, value)
    return unitary


def _as_table(unitary: Unitary) -> list[dict[str, Any]]:
    """A row of fields for each unitary within this one, innermost first. A subcircuit's body is a row's number."""
    bodies = dict.fromkeys(part.body for part in distinct_parts(unitary.parts) if isinstance(part, Subcircuit))
    ordered = [*sorted(bodies, key=lambda body: body.nesting), unitary]
    row_of = {body: row for row, body in enumerate(ordered)}
    return [body._fields() | {"parts": _with_bodies(body.parts, row_of)} for body in ordered]


def _from_table(table: Sequence[dict[str, Any]]) -> Unitary:
    unitaries: list[Unitary] = []
    for fields in table:
        unitaries.append(_from_fields(fields | {"parts": _with_bodies(fields["parts"], unitaries)}))
    return unitaries[-1]


def _with_bodies(parts: Iterable[Part], bodies: Any) -> tuple[Part, ...]:
    """The parts, with `bodies[body]` in place of each subcircuit's body."""
    return tuple(part._replace(body=bodies[part.body]) if isinstance(part, Subcircuit) else part for part in parts)
