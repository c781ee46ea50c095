"""A circuit as an argument: a `Unitary`, a `Program`, a path or a Qiskit circuit, with its `set` and `entry`."""

import os
from collections.abc import Mapping
from typing import Any, TypeAlias

from ..core.ancillas import narrowed
from ..core.diagnostic import QimError, Source
from ..core.program import Program, free_symbols
from ..core.unitary import Unitary
from ..documents.source import read_source
from ..frontend.elaborate.entry import FreeParameter
from .arguments import USAGE, Path, bad_argument, is_path, optional_text, path_of
from .loading import Loaded, entry_parameters, load_pair, load_source, marked_body
from .running import note, warn
from .settings import Settings, checked_settings

QiskitCircuit: TypeAlias = Any  # Qiskit is optional, and has no type annotations
Circuit: TypeAlias = Unitary | Program | Path | QiskitCircuit


def load_circuit(circuit: Circuit, name: str, settings: Settings | None = None, entry: str | None = None) -> Loaded:
    """Load the argument called `name`, and pass on its warnings."""
    settings, entry = checked_settings(settings), optional_text(entry, "entry")
    if is_path(circuit):
        return load_text(source_at(circuit, name), settings, entry)
    if entry is not None:
        raise USAGE(problem="`entry` picks a definition of a file, and this is no file", remedy="leave it out")
    loaded = _in_memory(circuit, name)
    return _like(loaded, load_source(_as_source(loaded), settings, None)) if settings else loaded


class Reloadable:
    """The argument `body`, which can be loaded at many settings. Its text is read once, as standard input must be.

    With a line `at`, it is loaded with the marks of a breakpoint there.
    """

    def __init__(self, body: Circuit, entry: str | None, at: int | None) -> None:
        self._body, self._entry, self._at = body, optional_text(entry, "entry"), at
        self._source = source_at(body, "body") if is_path(body) else None
        if at and not self._source:
            raise USAGE(problem="`at` is a line of a file, and this is no file", remedy="give the file's path")

    def load(self, settings: Settings) -> Loaded:
        if not self._source:
            return load_circuit(self._body, "body", settings, self._entry)
        loaded = load_text(self._source, settings, self._entry)
        if self._at:
            return loaded._replace(body=marked_body(self._source, settings, self._entry, self._at))
        return loaded

    def parameter_types(self) -> dict[str, str]:
        if self._source:
            return {parameter.name: parameter.type for parameter in entry_parameters(self._source, self._entry)}
        return {free.name: "real" if free.size is None else "reals" for free in self.load({}).free}


def load_text(source: Source, settings: Settings, entry: str | None) -> Loaded:
    loaded = load_source(source, settings, entry)
    warn(loaded.warnings)
    return loaded


def load_two(circuits: Mapping[str, Circuit], settings: Settings | None, entry: str | None) -> list[Loaded]:
    """Load two arguments, given by name, that are to be compared. Each gets the settings and the entry that it has."""
    settings, entry = checked_settings(settings), optional_text(entry, "entry")
    given = [
        source_at(circuit, name) if is_path(circuit) else _in_memory(circuit, name)
        for name, circuit in circuits.items()
    ]
    if not settings and not entry:
        return [load_text(side, {}, None) if isinstance(side, Source) else side for side in given]
    pair = load_pair([side if isinstance(side, Source) else _as_source(side) for side in given], settings, entry)
    for loaded in pair:
        warn(loaded.warnings)
    return [new if isinstance(old, Source) else _like(old, new) for old, new in zip(given, pair, strict=True)]


def as_transpiled(circuit: Circuit) -> Circuit:
    """A circuit whose qubits are expected to have moved, so that Qiskit's `layout` of it needs no note."""
    if is_path(circuit) or isinstance(circuit, Unitary | Program):
        return circuit
    from ..frontend.qiskit import from_qiskit, is_qiskit_circuit

    return from_qiskit(circuit) if is_qiskit_circuit(circuit) else circuit


def unitary_of(loaded: Loaded, what: str) -> Unitary:
    """The circuit for an operation called `what`, with a note if measurements had to be set aside."""
    unitary = loaded.as_circuit(what)
    if unitary is not loaded.body:
        note(f"{what} needs a circuit, so the final measurements, and any resets at the start, are set aside")
    return unitary


def source_at(value: object, name: str, wanted: str | None = None) -> Source:
    """The text of the file that an argument names. `wanted` is the remedy if there is no such file."""
    path = path_of(value, name)
    if "\n" in path and not os.path.exists(path):
        raise bad_argument(name, "a path", path, "to read a circuit from text, use `parse`")
    try:
        return read_source(path)
    except QimError as error:
        if wanted is None or "unreadable" not in error.codes or os.path.exists(path):
            raise
        raise QimError(*(diagnostic._replace(help=wanted) for diagnostic in error.diagnostics)) from None


def _body_of(circuit: Any, name: str) -> Unitary | Program:
    """An argument that is no path, as a circuit or a program."""
    if isinstance(circuit, Unitary | Program):
        return circuit
    from ..frontend.qiskit import from_qiskit, is_qiskit_circuit

    if is_qiskit_circuit(circuit):
        if circuit.layout is not None:
            note("the transpiler's `layout` is not undone, so the qubits may be in another order than the original's")
        return from_qiskit(circuit)
    remedy = ""
    if isinstance(circuit, Mapping):
        remedy = "to read a circuit from a mapping, use `parse`"
    elif hasattr(circuit, "__array__"):
        remedy = "to make a circuit from an array, use `from_matrix` or `prepare`"
    raise bad_argument(name, "a Unitary, a Program, a path or a Qiskit circuit", circuit, remedy)


def _in_memory(circuit: object, name: str) -> Loaded:
    """A circuit in memory as if it had been loaded.

    No file declares its free parameters, so they are those that it uses, in order of name.
    """
    body = _body_of(circuit, name)
    sizes: dict[str, int | None] = {}
    for symbol in free_symbols(body):
        is_scalar = symbol.element is None
        if symbol.name in sizes and is_scalar != (sizes[symbol.name] is None):
            problem = f"the free parameter `{symbol.name}` is both a number and a list"
            raise USAGE(problem=problem, remedy="rename one of them, or give it a value")
        sizes[symbol.name] = None if symbol.element is None else max(symbol.element + 1, sizes.get(symbol.name) or 0)
    return Loaded(body, tuple(FreeParameter(parameter, sizes[parameter]) for parameter in sorted(sizes)))


def _as_source(loaded: Loaded) -> Source:
    """A circuit in memory as a description, so that its parameters are set by the same rules as a file's."""
    from ..write.formats import body_text

    text, _ = body_text(loaded.body, loaded.free, "yaml")
    return Source("<circuit>", text)


def _like(original: Loaded, reloaded: Loaded) -> Loaded:
    """What was loaded from `_as_source(original)`, as a circuit in memory again, with its wires' and bits' names."""
    body, names = reloaded.body, original.body.wire_names
    if isinstance(body, Unitary) and isinstance(original.body, Unitary):
        body = narrowed(body, original.body.arity)  # its ancillas may have been written as wires
    if names and (isinstance(body, Unitary) or len(names) == len(body.wire_names)):
        body = body.with_wire_names(names)
    if isinstance(body, Program) and isinstance(original.body, Program):
        body = body._replace(bits=original.body.bits)
    return Loaded(body, tuple(FreeParameter(parameter.name, parameter.size) for parameter in reloaded.free))
