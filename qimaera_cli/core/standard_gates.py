"""The table of built-in gates, which everything reads. Their matrices are Qiskit's.

Most decompositions are a core that takes the controls, between gates that cancel when the controls are off.
"""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction

from .angle import PI, Angle
from .gates import NO_AXIS, Decomposition, Gate, GateDefinition, Matrix, conjugated, inverse

HALF_PI = PI / 2
COMMON_PERIOD = 4  # every built-in gate repeats when an angle grows by this many times pi


class _BuiltIn(GateDefinition):
    is_built_in = True

    def __reduce__(self) -> tuple[Callable[[str], GateDefinition], tuple[str]]:
        """Pickle the gate by name, so that a copy in another process is that process's own gate."""
        return _base_gate, (self.name,)


def _base_gate(name: str) -> GateDefinition:
    return BASE_GATES[name]


# Gates on their wires, for decompositions.


def h(wire: int) -> Gate:
    return Gate(H, (wire,))


def x(wire: int) -> Gate:
    return Gate(X, (wire,))


def p(wire: int, angle: Angle) -> Gate:
    return Gate(P, (wire,), (angle,))


def cnot(control: int, target: int) -> Gate:
    return Gate(X, (target,), (), (control,))


def phase(angle: Angle) -> Gate:
    return Gate(PHASE, (), (angle,))


def _around(outer: Sequence[Gate], core: Gate, controls: tuple[int, ...]) -> list[Gate]:
    return conjugated(outer, core.controlled(controls))


# Matrices.

_ROOT_HALF = math.sqrt(0.5)
PAULI_MATRICES: dict[str, Matrix] = {"X": ((0, 1), (1, 0)), "Y": ((0, -1j), (1j, 0)), "Z": ((1, 0), (0, -1))}

_ECR_MATRIX = [
    [_ROOT_HALF * entry for entry in row] for row in ((0, 0, 1, 1j), (0, 0, 1j, 1), (1, -1j, 0, 0), (-1j, 1, 0, 0))
]


def _p_matrix(angle: Angle) -> Matrix:
    return ((1, 0), (0, angle.phasor()))


def _u_matrix(theta: Angle, phi: Angle, lam: Angle) -> Matrix:
    half = theta.phasor(halved=True)
    cosine, sine, before, after = half.real, half.imag, lam.phasor(), phi.phasor()
    return ((cosine, -before * sine), (after * sine, before * after * cosine))


def _exchange_matrix(factor: complex) -> Matrix:
    return ((1, 0, 0, 0), (0, 0, factor, 0), (0, factor, 0, 0), (0, 0, 0, 1))


def _kron(first: Matrix, second: Matrix) -> Matrix:
    return [[a * b for a in top for b in bottom] for top in first for bottom in second]


# Decompositions.


def _y(gate: Gate) -> list[Gate]:
    (wire,) = gate.targets
    if not gate.controls:
        return [p(wire, PI), x(wire), phase(HALF_PI)]
    return _around([p(wire, -HALF_PI)], x(wire), gate.controls)


def _h(gate: Gate) -> list[Gate]:
    (wire,) = gate.targets
    if not gate.controls:
        return [gate]
    return _around([p(wire, HALF_PI), h(wire), p(wire, PI / 4)], x(wire), gate.controls)


def _root_of_x(angle: Angle) -> Decomposition:
    return lambda gate: _around([h(*gate.targets)], p(gate.targets[0], angle), gate.controls)


def _rx(gate: Gate) -> list[Gate]:
    core = gate._replace(base=RZ)
    return [core] if gate.angles[0].is_multiple_of(2) else conjugated([h(*gate.targets)], [core])


def _ry(gate: Gate) -> list[Gate]:
    core = gate._replace(base=RX)
    return [core] if gate.angles[0].is_multiple_of(2) else conjugated([p(gate.targets[0], -HALF_PI)], [core])


def _u(gate: Gate) -> list[Gate]:
    """The decomposition of U. U is P(phi) RY(theta) P(lam), and so P(phi + pi/2) RX(theta) P(lam - pi/2)."""
    (wire,), (theta, phi, lam), controls = gate.targets, gate.angles, gate.controls
    if theta.is_multiple_of(2):
        return [*p(wire, phi + lam).controlled(controls), *phase(theta / 2).controlled(controls)]
    if not controls and (theta - HALF_PI).is_multiple_of(4):
        return [p(wire, lam - PI), h(wire), p(wire, phi)]
    before, after = lam - HALF_PI, phi + HALF_PI
    if not controls:
        return [p(wire, before), Gate(RX, (wire,), (theta,)), p(wire, after)]
    common_phase = phase((phi + lam) / 2).controlled(controls)
    if len(controls) == 1:
        return common_phase + _special_unitary_with_one_control(gate)
    euler_angles = ((RZ, before), (RX, theta), (RZ, after))
    return common_phase + [Gate(axis, (wire,), (angle,), controls) for axis, angle in euler_angles]


def _special_unitary_with_one_control(gate: Gate) -> list[Gate]:
    """A X B X C with ABC = 1, in two CNOTs (Barenco et al.). The phases that RZ has over P cancel among the three."""
    (wire,), (theta, phi, lam) = gate.targets, gate.angles
    flip = cnot(gate.controls[0], wire)
    c = [p(wire, (lam - phi) / 2)]
    b = [p(wire, -(phi + lam) / 2 - HALF_PI), h(wire), p(wire, -theta / 2), h(wire), p(wire, HALF_PI)]
    a = [p(wire, -HALF_PI), h(wire), p(wire, theta / 2), h(wire), p(wire, phi + HALF_PI)]
    return [*c, flip, *b, flip, *a]


def _swap(gate: Gate) -> list[Gate]:
    a, b = gate.targets
    return _around([cnot(b, a)], cnot(a, b), gate.controls)


def _iswap(gate: Gate) -> list[Gate]:
    a, b = gate.targets
    if not gate.controls:
        return [p(a, HALF_PI), p(b, HALF_PI), h(a), cnot(a, b), cnot(b, a), h(b)]
    return _around([cnot(a, b)], Gate(RX, (a,), (-PI,), (b,)), gate.controls)


def _iswap_dagger(gate: Gate) -> list[Gate]:
    return inverse(_iswap(gate))


def _rxx(gate: Gate) -> list[Gate]:
    a, b = gate.targets
    return _around([cnot(a, b)], Gate(RX, (a,), gate.angles), gate.controls)


def _ryy(gate: Gate) -> list[Gate]:
    return conjugated([p(wire, -HALF_PI) for wire in gate.targets], [gate._replace(base=RXX)])


def _rzz(gate: Gate) -> list[Gate]:
    a, b = gate.targets
    return _around([cnot(a, b)], Gate(RZ, (b,), gate.angles), gate.controls)


def _rzx(gate: Gate) -> list[Gate]:
    return conjugated([h(gate.targets[1])], [gate._replace(base=RZZ)])


def _ecr(gate: Gate) -> list[Gate]:
    a, b = gate.targets
    if not gate.controls:
        return [p(a, HALF_PI), Gate(RX, (b,), (HALF_PI,)), cnot(a, b), x(a)]
    return _around([Gate(RZX, (a, b), (PI / 4,))], x(a), gate.controls)  # the echo, from which it has its name


# The table.


def _fixed(
    name: str,
    matrix: Matrix,
    decomposition: Decomposition | None,
    *,
    inverse: str,
    order: int,
    axes: str | None = None,
    symmetric: bool = False,
    controlled_names: Sequence[str] = (),
) -> GateDefinition:
    """A gate with no angles."""
    return _BuiltIn(
        name,
        len(matrix).bit_length() - 1,
        lambda: matrix,
        decomposition,
        controlled_names=controlled_names,
        axes=axes,
        symmetric=symmetric,
        inverse=lambda: BASE_GATES[inverse],
        order=order,
    )


def _named_phase(name: str, pis: Fraction, *, inverse: str, controlled_names: Sequence[str] = ()) -> GateDefinition:
    """P of a fixed multiple of pi."""
    angle = Angle(pis)
    matrix = _p_matrix(angle)
    return _BuiltIn(
        name,
        1,
        lambda: matrix,
        None,
        controlled_names=controlled_names,
        axes="Z",
        phase=lambda: angle,
        inverse=lambda: BASE_GATES[inverse],
        order=(pis / 2).denominator,
    )


def _rotation(paulis: str, decomposition: Decomposition | None, *controlled_names: str) -> GateDefinition:
    """exp(-i a G / 2), where G has one of the Pauli matrices on each wire."""
    name = "R" + paulis
    generator: Matrix = ((1,),)
    for letter in paulis:
        generator = _kron(generator, PAULI_MATRICES[letter])

    def matrix(angle: Angle) -> Matrix:
        half = angle.phasor(halved=True)
        return [
            [half.real * (row == column) - 1j * half.imag * entry for column, entry in enumerate(entries)]
            for row, entries in enumerate(generator)
        ]

    return _BuiltIn(
        name,
        len(paulis),
        matrix,
        decomposition,
        angles=1,
        controlled_names=controlled_names,
        axes=paulis,
        symmetric=len(set(paulis)) == 1,
        inverse=lambda: BASE_GATES[name],
        period=4,
    )


P: GateDefinition = _BuiltIn(
    "P", 1, _p_matrix, None, angles=1, controlled_names=["CP"], axes="Z", phase=lambda a: a, inverse=lambda: P, period=2
)
PHASE: GateDefinition = _BuiltIn(
    "phase", 0, lambda angle: ((angle.phasor(),),), None, angles=1, on_a_control=P, inverse=lambda: PHASE, period=2
)
U: GateDefinition = _BuiltIn("U", 1, _u_matrix, _u, angles=3, inverse=lambda: U, adjoint_order=(0, 2, 1))
H = _fixed(
    "H", ((_ROOT_HALF, _ROOT_HALF), (_ROOT_HALF, -_ROOT_HALF)), _h, inverse="H", order=2, controlled_names=["CH"]
)
X = _fixed("X", PAULI_MATRICES["X"], None, inverse="X", order=2, axes="X", controlled_names=["CNOT", "CCX"])
Y = _fixed("Y", PAULI_MATRICES["Y"], _y, inverse="Y", order=2, axes="Y", controlled_names=["CY"])
IDENTITY = _named_phase("I", Fraction(0), inverse="I")
Z = _named_phase("Z", Fraction(1), inverse="Z", controlled_names=["CZ", "CCZ"])
S = _named_phase("S", Fraction(1, 2), inverse="Sdg")
SDG = _named_phase("Sdg", Fraction(-1, 2), inverse="S")
T = _named_phase("T", Fraction(1, 4), inverse="Tdg")
TDG = _named_phase("Tdg", Fraction(-1, 4), inverse="T")
_PLUS, _MINUS = 0.5 + 0.5j, 0.5 - 0.5j
SX = _fixed("SX", ((_PLUS, _MINUS), (_MINUS, _PLUS)), _root_of_x(HALF_PI), inverse="SXdg", order=4, axes="X")
SXDG = _fixed("SXdg", ((_MINUS, _PLUS), (_PLUS, _MINUS)), _root_of_x(-HALF_PI), inverse="SX", order=4, axes="X")
SWAP = _fixed("SWAP", _exchange_matrix(1), _swap, inverse="SWAP", order=2, symmetric=True, controlled_names=["CSWAP"])
ISWAP = _fixed("ISWAP", _exchange_matrix(1j), _iswap, inverse="ISWAPdg", order=4, symmetric=True)
ISWAPDG = _fixed("ISWAPdg", _exchange_matrix(-1j), _iswap_dagger, inverse="ISWAP", order=4, symmetric=True)
RX = _rotation("X", _rx, "CRX")
RY = _rotation("Y", _ry, "CRY")
RZ = _rotation("Z", None, "CRZ")
RXX = _rotation("XX", _rxx)
RYY = _rotation("YY", _ryy)
RZZ = _rotation("ZZ", _rzz)
RZX = _rotation("ZX", _rzx)
ECR = _fixed("ECR", _ECR_MATRIX, _ecr, inverse="ECR", order=2, axes=NO_AXIS + "X")

_TABLE = (
    *(PHASE, P, U, H, X, Y, IDENTITY, Z, S, SDG, T, TDG, SX, SXDG, SWAP, ISWAP, ISWAPDG),
    *(RX, RY, RZ, RXX, RYY, RZZ, RZX, ECR),
)
BASE_GATES: dict[str, GateDefinition] = {base.name: base for base in _TABLE}

# Every gate that a file can name: its base gate and its number of controls.
BUILT_IN = {name: (base, 0) for name, base in BASE_GATES.items()} | {
    name: (base, controls) for base in BASE_GATES.values() for controls, name in enumerate(base.names)
}
# These are read, but are counted and written as `controlled(S)` and so on.
BUILT_IN |= {"CS": (S, 1), "CSdg": (SDG, 1), "CSX": (SX, 1)}
ALIASES = {"CX": "CNOT", "Toffoli": "CCX", "Fredkin": "CSWAP"}

_BY_LOWER_CASE = {name.lower(): BUILT_IN[ALIASES.get(name, name)] for name in (*BUILT_IN, *ALIASES)}
_NAMED_PHASES = {base.phase(): base for base in BASE_GATES.values() if base.phase and not base.angles}


def built_in(name: str) -> tuple[GateDefinition, int] | None:
    """The base gate and the number of controls that a name stands for, in any letter case."""
    return _BY_LOWER_CASE.get(name.lower())


def built_in_name(base: GateDefinition, controls: int) -> str | None:
    """The name by which a file can apply a base gate under so many controls, if there is one."""
    return next((name for name, meaning in BUILT_IN.items() if meaning == (base, controls)), None)


def by_shortest_name(gate: Gate) -> Gate:
    """P of an angle as Z, S, T or their adjoints, where it is one and a file can name it with its controls."""
    if gate.base is P and (base := _NAMED_PHASES.get(gate.angles[0].reduced())):
        named = gate._replace(base=base, angles=())
        return named if named.name or not gate.name else gate
    return gate
