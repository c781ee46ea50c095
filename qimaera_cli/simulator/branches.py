"""The branches of a program as each first reaches a breakpoint, with their qubits and values by name."""

from collections.abc import Container, Iterable, Mapping, Sequence
from itertools import pairwise
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np

from ..core.arithmetic import Value, is_list
from ..core.diagnostic import Fault
from ..core.expression import Var
from ..core.nonlinear import is_symbolic
from ..core.program import Program
from ..transform.breakpoints import STOP, VIEW, View, saved
from .arrays import Array
from .backend import Backend, Options
from .bytecode import compiled
from .engines.density.allowance import error_sets
from .engines.lazy import LazyQubits
from .engines.selection import FOR_AMPLITUDES, on_an_engine
from .interpreter import NEGLIGIBLE
from .outcomes import Outcomes
from .results import ROUNDING, basis_state, require_amplitudes, require_values
from .scheduler import run
from .snapshots import Caller, Snapshot
from .states import Splitter

T = TypeVar("T")
Shown: TypeAlias = int | float | str | list["Shown"]

_EQUAL_DIGITS = {"double": 9, "single": 5}  # states whose amplitudes agree to this many places are one branch
_MOST_ERROR_SETS = 2**20  # that are followed one by one
_TOO_NOISY = Fault(
    "limit",
    "the noise before this line can make too many branches to follow them all",
    "follow those that some shots take, as with `--shots 1000`",
)
_LONGEST_LIST = 2**16  # a longer one is data, and is not shown


class Call(NamedTuple):
    """A call that has not returned. `line` is None if it is in an imported file."""

    definition: str
    line: int | None


class Branch(NamedTuple):
    """A pure state with its classical `values`. `qubits` names the characters of each key of `amplitudes`."""

    probability: float
    calls: tuple[Call, ...]  # the outermost first
    values: dict[str, Shown]
    qubits: tuple[str, ...]
    amplitudes: dict[str, complex]


class Branches(NamedTuple):
    """The branches, likeliest first, and the probability of the loops that were too unlikely to follow further."""

    branches: tuple[Branch, ...]
    unresolved: float
    engine: str


class _Scope(NamedTuple):
    """A definition that is running, with the line that it has come to and the engine's qubit for each of its names."""

    definition: str
    line: int | None
    values: dict[str, Shown]
    qubits: dict[str, int]


class _EagerQubits(LazyQubits):
    """Gives every qubit to the engine at once, which keeps the global phase."""

    def new(self, qubits: Sequence[int], outcome: int = 0) -> None:
        self.state.new(qubits, outcome)


def branches(
    program: Program, views: Sequence[View], start: str | None, options: Options, shots: int | None, seed: int
) -> Branches:
    """Run a program that `stopping` made. With `shots`, only the branches that they take are followed."""
    require_values(program)
    require_amplitudes(options)
    stops = frozenset(number for number, procedure in enumerate(program.procedures) if procedure.name == STOP)
    code = compiled(program)._replace(stops=stops)
    if not shots and error_sets(code) > _MOST_ERROR_SETS:
        raise _TOO_NOISY()
    first_state = basis_state(start, len(code.entry.takes))
    has_phase = not code.mid_circuit_measurements

    def job(state: Backend, slots: range) -> Outcomes:
        splitter = Splitter(np.random.default_rng(seed) if shots else None, ROUNDING[options.precision])
        return run(code, state, first_state, shots or 1.0, splitter, slots, _EagerQubits if has_phase else LazyQubits)

    outcomes, report = on_an_engine(options, job, order=FOR_AMPLITUDES)
    named = (_named(snapshot, views, shots or 1, has_phase) for snapshot in outcomes.snapshots)
    return Branches(_merged(named, _EQUAL_DIGITS[options.precision]), outcomes.unresolved / (shots or 1), report.engine)


def _named(snapshot: Snapshot, views: Sequence[View], total: float, has_phase: bool) -> Branch:
    """Name what a snapshot holds. A qubit with no name is an ancilla that is not in use, and so is at 0."""
    scopes = [scope for caller in snapshot.callers for scope in _scopes(caller, views[caller.variables[VIEW]])]
    calls = tuple(Call(inner.definition, outer.line) for outer, inner in pairwise(scopes))
    values = _together([(scope.definition, scope.values) for scope in scopes])
    qubits = _together([(scope.definition, scope.qubits) for scope in scopes])
    amplitudes = _by_basis_state([snapshot.bits[qubit] for qubit in qubits.values()], snapshot.amplitudes, has_phase)
    return Branch(snapshot.weight / total, calls, values, tuple(qubits), amplitudes)


def _scopes(caller: Caller, view: View) -> list[_Scope]:
    """A procedure's scope, and that of each circuit that it is within. The qubits that it has passed on are gone."""
    scopes: dict[object, _Scope] = {}
    named: set[int] = set()
    for site, wires in view:
        known = {
            name: caller.variables[saved(value)] if isinstance(value, Var) else value
            for name, value in site.values.items()
        }
        values = {name: shown for name, value in known.items() if (shown := _shown(value)) is not None}
        qubits = scopes[site.scope].qubits if site.scope in scopes else {}  # from the step around this one
        for name, wire in zip(site.qubits, wires, strict=True):
            if wire in caller.qubits and wire not in named:
                qubits[name] = caller.qubits[wire]
                named.add(wire)
        scopes[site.scope] = _Scope(site.definition, site.line, values, qubits)
    return list(scopes.values())


def _together(scopes: Sequence[tuple[str, Mapping[str, T]]]) -> dict[str, T]:
    """What some scopes name, the outermost first. A name that an inner one hides is given that of its definition."""
    together: dict[str, T] = {}
    for definition, named in reversed(scopes):
        taken = {name.partition("[")[0] for name in together}
        together = {_unhidden(name, definition, taken): thing for name, thing in named.items()} | together
    return together


def _unhidden(name: str, definition: str, taken: Container[str]) -> str:
    register, bracket, index = name.partition("[")
    if register in taken:
        register = f"{definition}.{register}"
    while register in taken:  # in a recursion
        register += "'"
    return register + bracket + index


def _shown(value: Value) -> Shown | None:
    """A value in JSON's types, with a list of bits as a string. It is None if it holds a free parameter."""
    if is_list(value):
        if len(value) > _LONGEST_LIST:
            return None
        if len(value) and all(isinstance(element, bool) for element in value):
            return "".join(str(int(bit)) for bit in value)
        shown = [element for element in map(_shown, value) if element is not None]
        return shown if len(shown) == len(value) else None
    if isinstance(value, complex):
        return [value.real, value.imag]
    if isinstance(value, int):
        return int(value)
    return None if is_symbolic(value) else float(value)


def _by_basis_state(bits: Sequence[Array], amplitudes: Array, has_phase: bool) -> dict[str, complex]:
    """The amplitudes in order. Where the global phase means nothing, the first is made positive."""
    characters = np.array(bits, np.uint8).reshape(len(bits), len(amplitudes)).T + ord("0")
    labels = [row.tobytes().decode() for row in characters]
    order = sorted(range(len(labels)), key=labels.__getitem__)
    first = amplitudes[order[0]]
    phased = amplitudes if has_phase else amplitudes * (abs(first) / first)
    return dict(zip([labels[index] for index in order], phased[order].tolist(), strict=True))


def _merged(branches: Iterable[Branch], digits: int) -> tuple[Branch, ...]:
    """The branches with those that look the same as one, the likeliest first."""
    by_look: dict[tuple[str, bytes], Branch] = {}
    for branch in branches:
        rounded = np.round(list(branch.amplitudes.values()), digits) + 0.0  # which turns -0.0 into 0.0
        look = repr((branch.values, branch.calls, branch.qubits, list(branch.amplitudes))), rounded.tobytes()
        earlier = by_look[look].probability if look in by_look else 0.0
        by_look[look] = branch._replace(probability=min(1.0, earlier + branch.probability))
    in_order = (by_look[look] for look in sorted(by_look) if by_look[look].probability >= NEGLIGIBLE)
    return tuple(sorted(in_order, key=lambda branch: -float(f"{branch.probability:.{digits}g}")))
