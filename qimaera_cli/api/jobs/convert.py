"""The jobs that write a circuit in another form: `convert`, `adjoint`, `controlled`, `dumps` and `save`.

Where a description is written as a description, its syntax is rewritten, so it keeps its definitions and parameters.
Otherwise the circuit is elaborated, changed and then written.
"""

from collections.abc import Callable
from typing import Literal, NamedTuple, get_args, overload

from ...checker.check import check_source
from ...core import algebra, limits
from ...core.diagnostic import Findings, QimError, Source
from ...core.expansion import flatten
from ...core.hamiltonian import Hamiltonian
from ...core.program import Program
from ...core.syntax import Module
from ...core.unitary import Unitary, is_physical
from ...frontend.elaborate.entry import find_entry, settings_as_arguments
from ...frontend.elaborate.modules import open_file
from ...frontend.elaborate.rewrite import adjoint_module, controlled_module, standalone
from ...frontend.formats import is_qasm
from ...problems.hamiltonians.inline import read_file_or_inline
from ...transform.borrowing import with_borrowed_wires
from ...transform.clifford_t import in_clifford_t
from ...transform.lower import lowered
from ...transform.unitary_blocks import map_unitary_blocks
from ...write.formats import DESCRIPTION_FORMATS, module_text
from ..arguments import (
    NO_FILE,
    USAGE,
    Format,
    Path,
    bad_argument,
    choice,
    integer,
    is_path,
    optional_text,
    path_of,
    real,
)
from ..circuits import Circuit, load_circuit, load_text, source_at, unitary_of
from ..files.outputs import Destination, circuit_output
from ..reports import Report
from ..running import job, note
from ..settings import Settings, checked_settings

Basis = Literal["atomic", "clifford+t"]

_DEFAULT_EPSILON = 1e-10
_LEAST_EPSILON = 1e-14  # a smaller error would be lost in the rounding of the angles


class _Text(NamedTuple):
    output: str
    path: str | None


class Written(Report, _Text):
    """A circuit's text, as `output`, and the `path` that it was written to, if any."""


class _Change(NamedTuple):
    """A change to a circuit, as it applies to an elaborated circuit and, if it can, to a file's syntax."""

    name: str
    of_unitary: Callable[[Unitary], Unitary]
    of_module: Callable[[Module], Module] | None


@job
def convert(
    body: Circuit,
    *,
    to: Format | None = None,
    output: Path | None = None,
    basis: Basis | None = None,
    epsilon: float | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> Written:
    """Write a circuit or a program in another format or gate set, as `qim convert` does.

    The format is `to`, or that of the ending of the path `output`, or YAML. The report has the text as `output`.
    `epsilon` is the error allowed in all, for the basis "clifford+t".

    >>> print(qim.convert(qim.gate("CZ"), basis="atomic").output, end="")
    qubits: 2
    gates:
      - H 1
      - CNOT 0 1
      - H 1
    """
    if basis is not None:
        choice(basis, "basis", get_args(Basis))
    epsilon = _checked_epsilon(epsilon, basis)
    with circuit_output(output, to, rewriting=body) as destination:
        if basis is None:
            return _rewrite(body, "body", None, destination, set, entry)
        loaded = load_circuit(body, "body", set, entry)
        converted = _in_atomic_gates(loaded.body) if basis == "atomic" else in_clifford_t(loaded.body, epsilon)
        return Written(destination.write_circuit(converted, loaded.free), destination.path)


def _checked_epsilon(epsilon: float | None, basis: str | None) -> float:
    if epsilon is None:
        return _DEFAULT_EPSILON
    if basis != "clifford+t":
        raise USAGE(problem="`--epsilon` is for `--basis clifford+t`", remedy="add that, or leave it out")
    epsilon = real(epsilon, "epsilon")
    if not _LEAST_EPSILON <= epsilon <= 1:
        raise bad_argument("epsilon", f"a number from {_LEAST_EPSILON:g} to 1", epsilon, "give one such as 1e-6")
    return epsilon


def _in_atomic_gates(body: Unitary | Program) -> Unitary | Program:
    body = with_borrowed_wires(body)
    return map_unitary_blocks(body, lambda circuit: Unitary(circuit.arity, lowered(flatten(circuit.parts))))


def dumps(body: Circuit, format: Format = "yaml") -> str:
    """A circuit or a program as text, in the format "yaml", "json", "qasm2", "qasm3" or "qiskit".

    >>> print(qim.dumps(qim.gate("H"), "qasm2"), end="")
    OPENQASM 2.0;
    include "qelib1.inc";
    qreg q[1];
    h q[0];
    """
    choice(format, "format", get_args(Format))
    return convert(body, to=format).output


def save(body: Circuit, path: Path, format: Format | None = None) -> None:
    """Write a circuit or a program to a file, atomically. The format is that of the path's ending, unless it is named.

    >>> qim.save(qim.gate("CNOT"), "cnot.qasm")
    >>> qim.stats("cnot.qasm").counts
    {'CNOT': 1}
    """
    if path_of(path, "path") == NO_FILE:
        raise USAGE(problem="`save` writes a file, not standard output", remedy="name one, or print `dumps(body)`")
    if format is not None:
        choice(format, "format", get_args(Format))
    convert(body, to=format, output=path)


@overload
def adjoint(unitary: Circuit, *, set: Settings | None = ..., entry: str | None = ...) -> Unitary: ...
@overload
def adjoint(
    unitary: Circuit,
    *,
    to: Format | None = ...,
    output: Path | None = ...,
    set: Settings | None = ...,
    entry: str | None = ...,
) -> Written: ...
@job
def adjoint(
    unitary: Circuit,
    *,
    to: Format | None = None,
    output: Path | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> Unitary | Written:
    """The inverse of a circuit, as a `Unitary`. With `to` or `output`, it gives the report of `qim adjoint` instead.

    >>> qim.equiv(qim.adjoint(qim.gate("S")), qim.gate("Sdg")).verdict
    'equivalent'
    """
    return _changed(unitary, _Change("`qim adjoint`", algebra.adjoint, adjoint_module), to, output, set, entry)


@overload
def controlled(
    unitary: Circuit, controls: int | str = ..., *, set: Settings | None = ..., entry: str | None = ...
) -> Unitary: ...
@overload
def controlled(
    unitary: Circuit,
    controls: int | str = ...,
    *,
    to: Format | None = ...,
    output: Path | None = ...,
    set: Settings | None = ...,
    entry: str | None = ...,
) -> Written: ...
@job
def controlled(
    unitary: Circuit,
    controls: int | str = 1,
    *,
    to: Format | None = None,
    output: Path | None = None,
    set: Settings | None = None,
    entry: str | None = None,
) -> Unitary | Written:
    """A circuit with new first wires as its controls, as a `Unitary`.

    `controls` is their number, or the bit that each must be, such as "01". With `to` or `output`, it gives the report
    of `qim controlled` instead.

    >>> qim.equiv(qim.controlled(qim.gate("X"), 2), qim.gate("CCX")).verdict
    'equivalent'
    """
    if not isinstance(controls, str):
        controls = integer(controls, "controls", 0)
        limits.WIRES.check(controls, "this circuit")
    change = _Change(
        "`qim controlled`",
        lambda circuit: algebra.controlled(circuit, controls),
        None if isinstance(controls, str) else lambda module: controlled_module(module, controls),
    )
    return _changed(unitary, change, to, output, set, entry)


def _changed(
    circuit: Circuit, change: _Change, to: str | None, output: Path | None, settings: Settings | None, entry: str | None
) -> Unitary | Written:
    if to is not None or output is not None:
        with circuit_output(output, to, rewriting=circuit) as destination:
            return _rewrite(circuit, "unitary", change, destination, settings, entry)
    if not isinstance(circuit, Unitary) or settings is not None or entry is not None:
        circuit = unitary_of(load_circuit(circuit, "unitary", settings, entry), change.name)
    return _keeping_physical_qubits(circuit, change)


def _rewrite(
    circuit: Circuit,
    name: str,
    change: _Change | None,
    destination: Destination,
    settings: Settings | None,
    entry: str | None,
) -> Written:
    """Write the argument called `name`, with a change or with none."""
    if is_path(circuit):
        settings, entry = checked_settings(settings), optional_text(entry, "entry")
        source = source_at(circuit, name)
        if destination.format in DESCRIPTION_FORMATS and not is_qasm(source):
            with limits.room_for_recursion():
                module = _rewritten_syntax(source, settings, entry, change)
                text = module_text(module, destination.format) if module else None
            if text is not None:
                return Written(destination.write_text(text), destination.path)
        loaded = load_text(source, settings, entry)
    else:
        loaded = load_circuit(circuit, name, settings, entry)
    body = _keeping_physical_qubits(unitary_of(loaded, change.name), change) if change else loaded.body
    return Written(destination.write_circuit(body, loaded.free), destination.path)


def _keeping_physical_qubits(circuit: Unitary, change: _Change) -> Unitary:
    """The changed circuit, whose physical qubits keep their names. New controls are no qubits of the device yet."""
    changed = change.of_unitary(circuit)
    if not any(map(is_physical, circuit.wire_names)):
        return changed
    controls = [f"control[{index}]" for index in range(changed.arity - circuit.arity)]
    return changed.with_wire_names([*controls, *circuit.wire_names])


def _rewritten_syntax(source: Source, settings: Settings, entry: str | None, change: _Change | None) -> Module | None:
    """A description with its imports copied in and the change made. It may be a library, or leave sizes open.

    It is None where the syntax cannot hold the result, as when a procedure is to be changed or made the entry.
    """
    if change and not change.of_module:
        return None
    report = check_source(source, settings, entry, prove=False, with_tests=False)
    if not report.ok:
        raise QimError(*(diagnostic for diagnostic in report.diagnostics if diagnostic.severity == "error"))
    namespace = open_file(source, Findings())
    defined = find_entry(namespace, entry) if entry or settings or change else None
    if defined and defined.definition.effectful and (change or defined.name != "main"):
        return None
    module = standalone(
        namespace, defined, settings_as_arguments(defined, settings) if defined else {}, _noted_hamiltonian
    )
    return change.of_module(module) if change and change.of_module else module


def _noted_hamiltonian(source: Source, format: str | None) -> Hamiltonian:
    """The Hamiltonian of a file that is to be written inline, with the notes on how it was read."""
    hamiltonian = read_file_or_inline(source, format)
    note(*(f"in `{source.name}`, {text}" for text in hamiltonian.notes))
    return hamiltonian
