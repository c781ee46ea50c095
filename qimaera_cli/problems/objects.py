"""Graphs, Hamiltonians and QUBOs that are given as Python objects, taken by the same rules as those in files.

Other libraries' objects are known by their attributes, so none of those libraries is imported.
"""

import cmath
import math
import reprlib
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence, Set
from contextlib import contextmanager
from numbers import Integral, Number, Rational, Real
from typing import Any

from ..core import limits
from ..core.binary_problem import BinaryProblem
from ..core.diagnostic import Fault, QimError
from ..core.graph import Graph
from ..core.hamiltonian import Hamiltonian
from ..core.syntax import NOWHERE, Scalar
from .binary.qubo import qubo
from .graphs import edges
from .hamiltonians import terms
from .numbers import LARGEST

_EXPECTED = Fault("type-mismatch", "expected {wanted}, found `{found}`", "{remedy}")
_GRAPH_REMEDY = "give a path, a networkx graph, or a list of edges such as `[(0, 1), (1, 2, 2.5)]`"
_HAMILTONIAN_REMEDY = (
    'give a path, a sum of Paulis from Qiskit, OpenFermion or PennyLane, or a mapping such as `{"Z0 Z1": 0.5}`'
)
_MATRIX_REMEDY = "give `networkx.from_numpy_array(matrix)`, or write each edge as a tuple"
_QUBO_REMEDY = 'give a path, a square matrix, or a mapping such as `{("a", "a"): -1, ("a", "b"): 2}`'
_NODE_REMEDY = "name each node by an integer, a string or a tuple"
_NUMBER_REMEDY = "give a finite number, with no free parameter"


def _expected(wanted: str, found: object, remedy: str) -> QimError:
    return _EXPECTED(wanted=wanted, found=reprlib.repr(found), remedy=remedy)


@contextmanager
def _with_no_file() -> Iterator[None]:
    """The rules for files place each error at a line, and an object has none."""
    try:
        yield
    except QimError as error:
        raise QimError(*(diagnostic._replace(span=None) for diagnostic in error.diagnostics)) from None


def _is_collection(value: object) -> bool:
    """Whether it can be gone through, item by item. A numpy array with no axes cannot."""
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping) and getattr(value, "ndim", 1) > 0
    )


def _finite(value: Any, wanted: str) -> complex:
    """A finite number, which may be a Qiskit expression whose parameters are all bound."""
    is_number = (isinstance(value, Number) or hasattr(value, "parameters")) and not isinstance(value, bool)
    try:
        number = complex(value) if is_number else cmath.nan
    except (TypeError, ValueError, OverflowError):
        number = cmath.nan
    if not cmath.isfinite(number):
        raise _expected(wanted, value, _NUMBER_REMEDY)
    return number


def graph_from_object(value: Any) -> Graph:
    """A networkx graph, or a list of edges, each of two nodes and perhaps a weight.

    A networkx graph keeps the order of its nodes. In a list, integers are sorted, and other nodes come as they first
    appear. Directions are ignored, a loop is left out, and an edge that is given again adds its weight.
    """
    is_networkx = all(hasattr(value, name) for name in ("nodes", "edges", "is_multigraph"))
    if not is_networkx and not _is_collection(value):
        raise _expected("a graph", value, _GRAPH_REMEDY)
    rows = list(value.edges(data=True) if is_networkx else value)
    if _is_adjacency_matrix(rows):
        raise _expected("a list of edges, not an adjacency matrix", value, _MATRIX_REMEDY)
    weighted = [_weighted_edge(edge) for edge in rows]
    nodes = list(value.nodes) if is_networkx else _nodes_in_order(weighted)
    numbered = {node: Scalar(str(wire), NOWHERE) for wire, node in enumerate(nodes)}
    links = [edges.Edge(numbered[first], numbered[second], weight) for first, second, weight in weighted]
    with _with_no_file():
        graph = edges.assembled(list(numbered.values()), links, "networkx" if is_networkx else "edges")
    return graph._replace(nodes=_labels(nodes))


def _is_adjacency_matrix(rows: list[Any]) -> bool:
    """Whether lists or arrays make a symmetric matrix with a zero diagonal. A small one would pass for edges."""
    if not rows or not all(isinstance(row, list) or getattr(row, "ndim", None) == 1 for row in rows):
        return False
    matrix = [tuple(row) for row in rows]
    if not all(len(row) == len(matrix) and all(isinstance(entry, Real) for entry in row) for row in matrix):
        return False
    return matrix == list(zip(*matrix, strict=True)) and not any(row[index] for index, row in enumerate(matrix))


def _weighted_edge(edge: Any) -> tuple[Hashable, Hashable, float]:
    """An edge's two ends and its weight.

    As in networkx, the third item may be a mapping of attributes. A set has no third item, as it has no order.
    """
    items = list(edge) if _is_collection(edge) else []
    if len(items) not in ((2,) if isinstance(edge, Set) else (2, 3)):
        raise _expected("an edge of two nodes and perhaps a weight", edge, _GRAPH_REMEDY)
    first, second, weight = items if len(items) == 3 else [*items, 1]
    if isinstance(weight, Mapping):
        weight = weight.get("weight", 1)
    return _node(first), _node(second), _real(weight, "weight")


def _real(value: object, noun: str) -> float:
    number = _finite(value, f"a {noun}")
    if number.imag:
        raise _expected(f"a real {noun}", value, _NUMBER_REMEDY)
    return number.real


def _node(node: Any) -> Hashable:
    """An array of weighted edges holds its nodes as floats."""
    try:
        hash(node)
    except TypeError:
        raise _expected("a node", node, _NODE_REMEDY) from None
    if isinstance(node, Real) and not isinstance(node, Rational) and not cmath.isfinite(node):
        raise _expected("a node", node, _NODE_REMEDY)
    is_whole = isinstance(node, Real) and node % 1 == 0
    return int(node) if is_whole else node


def _nodes_in_order(weighted: Iterable[tuple[Hashable, Hashable, float]]) -> list[Any]:
    nodes: list[Any] = list(dict.fromkeys(node for *ends, _ in weighted for node in ends))
    return sorted(nodes) if all(isinstance(node, int) for node in nodes) else nodes


def _labels(nodes: list[Any]) -> tuple[str | int, ...]:
    """A report names nodes by integers or by strings. `1` and `"1"` must stay apart there."""
    if all(isinstance(node, Integral) for node in nodes):
        return tuple(map(int, nodes))
    labels = tuple(map(str, nodes))
    return labels if len(set(labels)) == len(labels) else tuple(map(repr, nodes))


def qubo_from_object(value: Any) -> BinaryProblem:
    """A mapping from pairs of variables to coefficients, or a square matrix: lists, numpy's, scipy's or pandas'."""
    if isinstance(value, Mapping):
        weighted = [(*_pair(key), _coefficient(number)) for key, number in value.items()]
        variables = _nodes_in_order(weighted)
        wire_of = {variable: wire for wire, variable in enumerate(variables)}
        entries = [(wire_of[first], wire_of[second], number) for first, second, number in weighted]
    else:
        rows = _square_rows(value)
        variables = list(getattr(value, "columns", range(len(rows))))
        entries = [(i, j, _coefficient(number)) for i, row in enumerate(rows) for j, number in enumerate(row)]
    if not variables or len(set(variables)) < len(variables):
        raise _expected("a QUBO with variables, each named once", value, _QUBO_REMEDY)
    return qubo(_labels(variables), entries, "mapping" if isinstance(value, Mapping) else "matrix")


def _pair(key: object) -> tuple[Hashable, Hashable]:
    if not isinstance(key, tuple) or len(key) != 2:
        raise _expected("a pair of variables", key, _QUBO_REMEDY)
    return _node(key[0]), _node(key[1])


def _coefficient(value: object) -> float:
    number = _real(value, "coefficient")
    if abs(number) > LARGEST:
        raise _expected(f"a coefficient of at most {LARGEST:g} in size", value, "scale the matrix")
    return number


def _square_rows(matrix: Any) -> list[list[Any]]:
    limits.WORK.check(math.prod(getattr(matrix, "shape", ())), "reading this matrix")
    if hasattr(matrix, "columns"):  # pandas labels the rows too, perhaps in another order
        is_labelled = set(matrix.index) == set(matrix.columns)
        matrix = (matrix.loc[matrix.columns] if is_labelled else matrix).to_numpy()
    array = matrix.toarray() if hasattr(matrix, "toarray") else matrix
    rows = array.tolist() if hasattr(array, "tolist") else array
    if not isinstance(rows, Sequence) or not all(_is_collection(row) and len(list(row)) == len(rows) for row in rows):
        raise _expected("a square matrix", matrix, _QUBO_REMEDY)
    return [list(row) for row in rows]


def hamiltonian_from_object(value: Any) -> Hamiltonian:
    """A mapping from Pauli strings to coefficients, or a sum of Paulis from Qiskit, OpenFermion or PennyLane.

    Qubit k is wire k. A label such as `"XZI"` in a mapping has qubit 0 on the left, as in qim's files.
    """
    with _with_no_file():
        if isinstance(getattr(value, "pauli_rep", None), Mapping):  # first, as a `PauliSentence` is a mapping too
            return _pennylane_hamiltonian(value)
        if isinstance(value, Mapping):
            return _hamiltonian([_term(string, coefficient) for string, coefficient in value.items()], None, "qim")
        if all(hasattr(value, name) for name in ("paulis", "coeffs", "to_list")):
            return _hamiltonian(list(map(_qiskit_term, value.paulis, value.coeffs)), value.num_qubits, "qiskit")
        if all(hasattr(value, name) for name in ("x", "z", "phase", "to_label")):
            return _hamiltonian([_qiskit_term(value, 1)], value.num_qubits, "qiskit")
        if isinstance(getattr(value, "terms", None), Mapping):
            return _hamiltonian([_openfermion_term(*item) for item in value.terms.items()], None, "openfermion")
    raise _expected("a Hamiltonian", value, _HAMILTONIAN_REMEDY)


def _hamiltonian(listed: list[terms.Term], qubits: int | None, format: str) -> Hamiltonian:
    return terms.assembled(listed, qubits, NOWHERE, format)


def _term(string: object, coefficient: object) -> terms.Term:
    if not isinstance(string, str):
        raise _expected('a Pauli string such as "Z0 Z1"', string, _HAMILTONIAN_REMEDY)
    return terms.term_of(_finite(coefficient, "a coefficient"), string, NOWHERE)


def _qiskit_term(pauli: Any, coefficient: Any) -> terms.Term:
    """The term for one of Qiskit's Pauli strings.

    Qiskit's label has qubit 0 on the right, and its `phase` is a power of -i.
    """
    letters = pauli.to_label().lstrip("-i")[::-1]
    factors = tuple((wire, letter) for wire, letter in enumerate(letters) if letter != "I")
    phase = (1, -1j, -1, 1j)[pauli.phase]
    return terms.Term(phase * _finite(coefficient, "a coefficient"), factors, NOWHERE)


def _pennylane_hamiltonian(operator: Any) -> Hamiltonian:
    """A PennyLane operator, whose wires include those that have only an identity."""
    for wire in operator.wires:
        if not isinstance(wire, Integral) or int(wire) < 0:
            raise _expected("a wire that is numbered from 0", wire, "number the wires with `qml.map_wires`")
    listed = [_pennylane_term(*item) for item in operator.pauli_rep.items()]
    return _hamiltonian(listed, max((int(wire) + 1 for wire in operator.wires), default=None), "pennylane")


def _pennylane_term(word: Mapping[int, str], coefficient: Any) -> terms.Term:
    number = coefficient.item() if getattr(coefficient, "shape", None) == () else coefficient  # it may be a tensor
    factors = tuple(sorted((int(wire), letter) for wire, letter in word.items()))
    return terms.Term(_finite(number, "a coefficient"), factors, NOWHERE)


def _openfermion_term(factors: object, coefficient: object) -> terms.Term:
    if not isinstance(factors, tuple) or not all(map(_is_pauli_factor, factors)):
        raise _expected("Pauli matrices on qubits", factors, "map a `FermionOperator` with `jordan_wigner` first")
    plain = tuple((int(wire), letter) for wire, letter in factors)
    return terms.Term(_finite(coefficient, "a coefficient"), plain, NOWHERE)


def _is_pauli_factor(factor: object) -> bool:
    match factor:
        case (Integral() as wire, "X" | "Y" | "Z"):
            return int(wire) >= 0
    return False
