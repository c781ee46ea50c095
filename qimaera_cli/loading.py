"""Loading a file for a command or for the Python API: the one place where the language meets the optimiser."""

from collections.abc import Mapping

from .core.diagnostic import Fault, Source
from .core.program import Program
from .core.unitary import Unitary
from .language.entry import Entry, load_entry

_NOT_A_CIRCUIT = Fault(
    "not-unitary",
    "{what} needs a circuit, and this is a program",
    "only a circuit has a state, a matrix, an adjoint or a controlled version; `--entry` picks one that is defined",
)


def load_source(source: Source, settings: Mapping[str, object], entry: str | None) -> Entry:
    return load_entry(source, settings, entry, _optimised)


def _optimised(circuit: Unitary) -> Unitary:
    from .optimiser.driver import fewer_gates  # with numpy, which few files need

    return fewer_gates(circuit)


def as_circuit(subject: Entry | Unitary | Program, what: str) -> Unitary:
    body = subject.body if isinstance(subject, Entry) else subject
    if isinstance(body, Program):
        raise _NOT_A_CIRCUIT(subject.defined.definition.span if isinstance(subject, Entry) else None, what=what)
    return body
