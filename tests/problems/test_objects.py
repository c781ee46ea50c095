"""Graphs and Hamiltonians that are given as Python objects."""

import json
import math
from functools import reduce
from types import SimpleNamespace

import networkx as nx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit.circuit import Parameter
from qiskit.quantum_info import Pauli, SparsePauliOp

from qimaera_cli import QimError
from qimaera_cli.documents.source import from_text
from qimaera_cli.problems.graphs.formats import read_graph
from qimaera_cli.problems.graphs.objects import graph_from_object
from qimaera_cli.problems.hamiltonians.objects import hamiltonian_from_object


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_a_networkx_graph_is_what_its_file_would_be(kind):
    graph = kind()
    graph.add_node("alone")
    graph.add_weighted_edges_from([("b", "a", 2.5), ("a", "b", 1), ("a", "a", 4), ((0, 1), "a", -1), ("b", "a", 3)])
    from_file = read_graph(from_text(json.dumps(nx.node_link_data(graph, edges="edges")), "graph.json"), None)
    assert graph_from_object(graph) == from_file._replace(format="networkx")
    assert from_file.nodes == ("alone", "b", "a", "(0, 1)")


@pytest.mark.parametrize(
    "edges",
    [
        [(5, 1), [1, 3, 2.5]],
        np.array([[5, 1, 1], [1, 3, 2.5]]),
        np.array([[5, 1, 1], [1, 3, 2.5]], dtype=np.float32),
        [{5, 1}, (1, 3, 2.5)],
        [(np.int64(5), 1, {}), (1, 3, {"weight": np.float32(2.5)})],
        iter([(5, 1), (1, 3), (3, 1, 1.5), (5, 5)]),
    ],
)
def test_a_list_of_edges(edges):
    graph = graph_from_object(edges)
    assert json.dumps([graph.nodes, graph.edges]) == "[[1, 3, 5], [[0, 2, 1.0], [0, 1, 2.5]]]"


@pytest.mark.parametrize("size", [2, 3, 4])
@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist])
def test_an_adjacency_matrix_is_not_taken_for_edges(size, form):
    with pytest.raises(QimError, match="adjacency matrix"):
        graph_from_object(form(nx.to_numpy_array(nx.complete_graph(size))))


def test_a_square_array_of_edges():
    assert graph_from_object(np.array([[0, 1, 1], [1, 2, 1], [2, 0, 1]])).nodes == (0, 1, 2)


def test_nodes_that_print_alike_stay_apart():
    assert graph_from_object([(1, "1")]).nodes == ("1", "'1'")


BAD_WEIGHTS = [math.nan, math.inf, 1j, "2", True, np.True_, None, [1], 10**400, {"weight": "heavy"}]
BAD_GRAPHS = [None, 3, "ab", {0: 1}, ["ab"], [0, 1], [(0,)], [(0, 1, 2, 3)], [([0], 1)], [(math.nan, 1)], np.array(3)]


@pytest.mark.parametrize("value", [*BAD_GRAPHS, [{0, 1, 5}], *([(0, 1, weight)] for weight in BAD_WEIGHTS)])
def test_a_bad_graph_is_refused(value):
    with pytest.raises(QimError):
        graph_from_object(value)


def in_qiskits_order(hamiltonian):
    def term_matrix(string):
        letters = [dict(string).get(wire, "I") for wire in reversed(range(hamiltonian.qubits))]
        return reduce(np.kron, [Pauli(letter).to_matrix() for letter in letters])

    return sum(coefficient * term_matrix(string) for coefficient, string in hamiltonian.terms)


OPERATOR = SparsePauliOp(["III", "IYX", "ZIZ", "IYX"], [0.5, 1 + 1j, -2, 1 - 1j])
QUBIT_OPERATOR = SimpleNamespace(terms={(): 0.5, ((0, "X"), (1, "Y")): 2 + 0j, ((0, "Z"), (2, "Z")): -2})


@pytest.mark.parametrize(
    "value", [OPERATOR, QUBIT_OPERATOR, {"": 0.5, "X0 Y1": 2, "Z2 Z0": np.int8(-2)}, {"III": 0.5, "XYI": 2, "ZIZ": -2}]
)
def test_each_form_of_a_hamiltonian(value):
    assert_allclose(in_qiskits_order(hamiltonian_from_object(value)), OPERATOR.to_matrix())


@pytest.mark.parametrize("value", [Pauli("-IXY"), Pauli("II"), SparsePauliOp("iIZ", 1j)])
def test_qiskits_operators_keep_their_sign_and_width(value):
    assert_allclose(in_qiskits_order(hamiltonian_from_object(value)), value.to_matrix())


@pytest.mark.parametrize(
    "value",
    [
        *({"Z0": coefficient} for coefficient in BAD_WEIGHTS),
        *({string: 1} for string in ["Q0", "X0 Y0", 3, "Z-1", "Z999999999"]),
        {"ZZ": 1, "Z": 1},
        Pauli("iX"),
        SparsePauliOp("X", math.nan),
        SparsePauliOp(["X"], np.array([Parameter("a")], dtype=object)),
        SimpleNamespace(terms={((0, 1), (1, 0)): 1}),
        SimpleNamespace(terms={((-1, "X"),): 1}),
        np.eye(2),
        None,
    ],
)
def test_a_bad_hamiltonian_is_refused_at_no_line(value):
    with pytest.raises(QimError) as raised:
        hamiltonian_from_object(value)
    assert str(raised.value).startswith("error[")
