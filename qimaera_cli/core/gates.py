"""The gate of the IR, and the definition that it carries.

A `GateDefinition` says what a base gate is, and a `Gate` puts one on wires, under any controls. Code that handles gates
asks the definition for a property, so a new gate needs only a definition. The built-in ones are in `standard_gates`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias, TypeVar

from .angle import Angle

T = TypeVar("T")
Matrix: TypeAlias = Sequence[Sequence[complex]]
Rewiring: TypeAlias = Sequence[int] | Mapping[int, int]
Decomposition: TypeAlias = Callable[["Gate"], list["Gate"]]
NO_AXIS = "?"


class GateDefinition:
    """A base gate: its matrix, its decomposition, and what is known of it. Controls are no part of it.

    It is immutable, and equal only to itself. A fact that is left out is unknown, and nothing then relies on it.

    - `matrix` is a function of the angles. The first wire is the most significant bit of an index.
    - `decomposition` gives a gate, with its controls, in simpler gates and exactly in phase. It never meets a negated
      control. Only the gates that lowering ends in have none: `phase`, X, RZ, and P under any of its names.
    - `controlled_names` are its names with one control, with two, and so on.
    - `axes` has, for each wire, the Pauli matrix that commutes with the gate there, or `NO_AXIS`.
    - A `symmetric` gate is the same in every order of its wires.
    - `phase` is for a gate that is P(a) under some name: it gives `a`, as a function of the gate's angles.
    - `on_a_control` is for a gate on no wires: the gate that it becomes on one of its controls.
    - The adjoint is `inverse`, with the angles negated and taken in `adjoint_order`. If none is given, it is derived.
    - A gate with no angles is the identity at the power of its `order`.
    - A gate with a `period` has one angle, which adds up over two gates in a row. At `period` times pi it is nothing.
    """

    is_built_in = False  # whether a file can name it; if not, a writer gives its decomposition
    is_matrix = False  # whether a user gave it as its matrix, which some formats can keep
    is_unitary = True  # false only for a Kraus operator, which the simulator may hand to an engine as a gate
    # A gate that is given by the state that it `prepares` from all zeros may be too wide for a matrix. So may its
    # inverse. An engine runs the decomposition of such a gate, unless it finds the targets at 0.
    has_matrix = True
    prepares: Iterable[complex] | None = None
    is_inverse = False  # whether it is the inverse of the gate that its name stands for

    def __init__(
        self,
        name: str,
        wires: int,
        matrix: Callable[..., Matrix],
        decomposition: Decomposition | None,
        *,
        angles: int = 0,
        controlled_names: Sequence[str] = (),
        axes: str | None = None,
        symmetric: bool = False,
        phase: Callable[..., Angle] | None = None,
        on_a_control: "GateDefinition | None" = None,
        inverse: Callable[[], "GateDefinition"] | None = None,
        adjoint_order: Sequence[int] | None = None,
        order: int | None = None,
        period: int | None = None,
    ) -> None:
        self.name = name
        self.wires = wires
        self.matrix = matrix
        self.decomposition = decomposition
        self.angles = angles
        self.names = (name, *controlled_names)  # by the number of controls
        self.axes = NO_AXIS * wires if axes is None else axes
        self.diagonal = self.axes == "Z" * wires
        self.symmetric = symmetric or wires < 2
        self.phase = phase
        self.on_a_control = on_a_control
        self._stated_inverse = inverse
        self.adjoint_order = tuple(range(angles) if adjoint_order is None else adjoint_order)
        self.order = order
        self.period = period

    def __repr__(self) -> str:
        return f"<GateDefinition {self.name}>"

    def __getstate__(self) -> dict[str, object]:
        """A copy derives its own inverse."""
        return {name: value for name, value in vars(self).items() if name != "inverse"}

    @cached_property
    def inverse(self) -> "GateDefinition":
        return self._stated_inverse() if self._stated_inverse else _DerivedInverse(self)

    @cached_property
    def permutes(self) -> bool:
        """Whether it takes each basis state to one other, up to a phase, at any angle."""
        return self.diagonal or (not self.angles and all(sum(map(bool, row)) == 1 for row in self.matrix()))

    def decomposed(self, gate: "Gate") -> list["Gate"]:
        """A gate of this definition in simpler ones. If it has a negated control, each of them takes its controls."""
        if self.decomposition is None:
            raise NotImplementedError(f"the gate {self.name} has no decomposition")
        if not gate.negated:
            return self.decomposition(gate)
        bare = self.decomposition(gate._replace(controls=(), negated=()))
        return [placed for part in bare for placed in part.controlled(gate.controls, gate.negated)]

    def in_adjoint_order(self, negated_angles: Sequence[T]) -> tuple[T, ...]:
        return tuple([negated_angles[position] for position in self.adjoint_order])


def no_matrix(*_: object) -> Matrix:
    """What a definition gives as its `matrix` if `has_matrix` is false."""
    raise NotImplementedError("this gate is given only by its decomposition")


class Gate(NamedTuple):
    """A base gate on its targets, applied where each control is 1, or 0 if it is among `negated`."""

    base: GateDefinition
    targets: tuple[int, ...]
    angles: tuple[Angle, ...] = ()
    controls: tuple[int, ...] = ()
    negated: tuple[int, ...] = ()

    @property
    def wires(self) -> tuple[int, ...]:
        return self.controls + self.targets

    @property
    def matrix(self) -> Matrix:
        """The matrix on the targets alone."""
        return self.base.matrix(*self.angles)

    @property
    def phase(self) -> Angle | None:
        """The angle `a`, if the base gate is P(a) under any name."""
        return self.base.phase(*self.angles) if self.base.phase else None

    @property
    def name(self) -> str | None:
        """The name of the gate with its controls, such as `CNOT`, if it has one."""
        names = self.base.names
        return None if self.negated or len(self.controls) >= len(names) else names[len(self.controls)]

    @property
    def is_symmetric(self) -> bool:
        """Whether it is the same in every order of its wires. A control on a phase is no different from its target."""
        if self.controls:
            return self.base.phase is not None and not self.negated
        return self.base.symmetric

    def adjoint(self) -> "Gate":
        angles = self.base.in_adjoint_order([-angle for angle in self.angles]) if self.angles else ()
        return Gate(self.base.inverse, self.targets, angles, self.controls, self.negated)

    def moved(self, wires: Rewiring) -> "Gate":
        """The same gate, with each wire k replaced by `wires[k]`."""
        new_wire = wires.__getitem__
        controls = self.controls and tuple(map(new_wire, self.controls))
        negated = self.negated and tuple(map(new_wire, self.negated))
        return Gate(self.base, tuple(map(new_wire, self.targets)), self.angles, controls, negated)

    def controlled(self, controls: tuple[int, ...], negated: tuple[int, ...] = ()) -> list["Gate"]:
        """The gate under more controls. A global phase becomes P on one of them."""
        on_a_control = self.base.on_a_control
        if on_a_control is None or not controls:
            return [Gate(self.base, self.targets, self.angles, controls + self.controls, negated + self.negated)]
        target = next((wire for wire in reversed(controls) if wire not in negated), controls[-1])
        others = tuple(wire for wire in controls if wire != target)
        negated_others = tuple(wire for wire in negated if wire != target)
        where_one = Gate(on_a_control, (target,), self.angles, others, negated_others)
        if target not in negated:
            return [where_one]
        # The phase where the target is 0 is the phase on both of its values, less that on its 1.
        return [where_one.adjoint(), *self.controlled(others, negated_others)]

    def power(self, times: int) -> list["Gate"] | None:
        """A few gates equal to this one repeated, where its definition gives them."""
        if self.base.period:
            return [self._replace(angles=(self.angles[0] * times,))]
        return [self] * (times % self.base.order) if self.base.order else None

    def decomposed(self) -> list["Gate"]:
        """The gate in simpler ones, by its definition, with any controls."""
        return self.base.decomposed(self)


def inverse(gates: Sequence[Gate]) -> list[Gate]:
    return [gate.adjoint() for gate in reversed(gates)]


def conjugated(outer: Sequence[Gate], inner: Sequence[Gate]) -> list[Gate]:
    """The gates of `outer`, then `inner`, then the inverse of `outer`."""
    return [*outer, *inner, *inverse(outer)]


def decomposed_until(is_supported: Callable[[Gate], bool], gates: Iterable[Gate]) -> Iterator[Gate]:
    """The gates, with each one that is not supported replaced by its decomposition, again and again."""
    for gate in gates:
        if is_supported(gate):
            yield gate
        else:
            yield from decomposed_until(is_supported, gate.decomposed())


def in_built_in_gates(gates: Iterable[Gate]) -> Iterator[Gate]:
    return decomposed_until(lambda gate: gate.base.is_built_in, gates)


def with_matrices(gates: Iterable[Gate]) -> Iterator[Gate]:
    """The gates, with each that has no matrix replaced by its decomposition."""
    return decomposed_until(lambda gate: gate.base.has_matrix, gates)


class _DerivedInverse(GateDefinition):
    """The inverse of a gate that states none: its matrix's conjugate transpose, and its decomposition backwards."""

    def __init__(self, base: GateDefinition) -> None:
        def matrix(*angles: Angle) -> Matrix:
            original = base.matrix(*base.in_adjoint_order([-angle for angle in angles]))
            return [[entry.conjugate() for entry in column] for column in zip(*original, strict=True)]

        super().__init__(
            f"{base.name}dg",
            base.wires,
            matrix,
            lambda gate: inverse(gate.adjoint().decomposed()),
            angles=base.angles,
            axes=base.axes,
            symmetric=base.symmetric,
            inverse=lambda: base,
            adjoint_order=base.adjoint_order,
            order=base.order,
            period=base.period,
        )

    def __reduce__(self) -> tuple[object, ...]:
        return getattr, (self.inverse, "inverse")
