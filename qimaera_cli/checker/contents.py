"""Reading a file of any kind: a description, OpenQASM, a problem, a noise model or a device."""

import re
from contextlib import suppress
from typing import TYPE_CHECKING

from ..core.diagnostic import Findings, QimError, Source
from ..core.syntax import Module
from ..documents.source import ENDINGS
from ..documents.tree import parse_tree
from ..frontend.formats import is_qasm, module_of

if TYPE_CHECKING:
    from ..core.binary_problem import BinaryProblem
    from ..core.graph import Graph
    from ..core.hamiltonian import Hamiltonian


def contents_of(source: Source, findings: Findings) -> "Module | Graph | Hamiltonian | BinaryProblem | None":
    """What a file holds, or None for a noise model or a device, whose reading is all of its check.

    Only the reader that is needed is imported, for a quick start.
    """
    if is_foreign_problem(source):
        return _foreign_problem(source)
    if is_qasm(source):
        return module_of(source, findings)
    from ..frontend.description.module import kind_of, read_module

    root = parse_tree(source)
    kind = kind_of(root)
    if kind == "graph":
        from ..problems.graphs.yaml_and_json import graph_of

        return graph_of(root)
    if kind == "hamiltonian":
        from ..problems.hamiltonians.yaml_and_json import hamiltonian_of

        return hamiltonian_of(root)
    if kind in ("noise", "calibration"):
        from ..problems.noise.formats import noise_model_of

        noise_model_of(root)
        return None
    if kind in ("device", "configuration"):
        from ..problems.devices.formats import device_in

        device_in(root)
        return None
    return read_module(root, findings)


def is_foreign_problem(source: Source) -> bool:
    """Whether it is a problem, such as a graph, in another tool's format. A description has keys, or is OpenQASM."""
    if not source.path or source.path.lower().endswith(ENDINGS):
        return False
    signs_of_a_circuit = (
        r"""^\s*+\{|^["']?(?:qubits|gates|unitary|program|define|tests|noise|native)["']?:|^OPENQASM|^include"""
    )
    if re.search(signs_of_a_circuit, source.text, re.M):
        return False
    return not is_qasm(source) or source.path.lower().endswith((".csv", ".tsv"))


def _foreign_problem(source: Source) -> "Graph | Hamiltonian | BinaryProblem":
    from ..problems.binary.formats import format_by_signature, read_problem
    from ..problems.graphs.formats import read_graph
    from ..problems.hamiltonians.formats import format_of, read_hamiltonian

    if format_by_signature(source) not in (None, "matrix-market"):  # which may as well be a graph
        return read_problem(source)
    if format_of(source) is not None and "edges" not in source.text:
        return read_hamiltonian(source)
    try:
        return read_graph(source)
    except QimError:
        with suppress(QimError):  # a plain table of terms has no mark of its own
            return read_hamiltonian(source, "labels")
        raise
