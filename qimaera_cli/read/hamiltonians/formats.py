"""A Hamiltonian in any format, told by its content."""

import re

from ...core.diagnostic import Fault, Source, Span
from ...core.problems import Hamiltonian
from ..tree import only_reading, parse_tree
from .documents import hamiltonian_of
from .fcidump import read_fcidump
from .printed import KEYS_FIRST, has_order, read_printed

FORMATS = ("qim", "fcidump", "qiskit", "pennylane", "openfermion", "labels")
_SIGNS = {
    "fcidump": r"(?i)\A\s*[&$]FCI",
    "qim": r"""(?:^|[{,])[ \t]*+["']?(?:terms|qubits|reference|edges|name)["']? *:""",
    "qiskit": r"""\A\s*SparsePauliOp|\( [-+]_[0-9]|['"]\s*,\s*\[""",
    "pennylane": r"[IXYZy⁺]\(",
    "openfermion": r"\[(?:[IXYZ]?[0-9]|\])|" + KEYS_FIRST,
}
_EMPTY = Fault("missing-value", "this file holds no Hamiltonian", "write it like `terms: [0.5 Z0 Z1, -1.0 X0]`")
_WHY = ": Qiskit's labels have qubit 0 on the right, and other `labels` have it on the left"


def format_of(source: Source) -> str | None:
    return next((name for name, sign in _SIGNS.items() if re.search(sign, source.text, re.M)), None)


def _readings(source: Source) -> list[str]:
    if format := format_of(source):
        return [format]
    return ["qiskit", "labels"] if has_order(source) else ["labels"]


def read_hamiltonian(source: Source, format: str | None = None) -> Hamiltonian:
    if not source.text.strip():
        raise _EMPTY(Span(source, 0, 0))
    format = only_reading(source, [format] if format else _readings(source), FORMATS, "a Hamiltonian", _WHY)
    if format == "qim":
        return hamiltonian_of(parse_tree(source))
    return read_fcidump(source) if format == "fcidump" else read_printed(source, format)
