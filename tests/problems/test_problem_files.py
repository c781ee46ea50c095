"""Graphs and Hamiltonians, as other tools and people save them."""

import json
from itertools import product

import networkx
import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

from qimaera_cli import QimError
from qimaera_cli.documents.source import from_text
from qimaera_cli.problems.graphs.formats import read_graph
from qimaera_cli.problems.hamiltonians.formats import read_hamiltonian

from ..helpers.support import errors, qim, report
from ..helpers.variational import dense_matrix

PATH = ((0, 1, 2.5), (1, 2, 1.0), (2, 3, -1.0))
OPERATOR = {(-0.5, ()), (1.0, ((0, "Z"),)), (0.25, ((0, "X"), (2, "Y")))}
QISKIT = SparsePauliOp(["III", "IIZ", "YIX"], [-0.5, 1, 0.25])


def test_the_shared_graphs(shared):
    for path in (shared / "data/graphs/formats").iterdir():
        assert report("qaoa", "--graph", path)["optimum"] == (4 if path.suffix in (".col", ".g6") else 9), path


def test_the_shared_hamiltonians(shared):
    for path in (shared / "data/hamiltonians/formats").iterdir():
        flags = ["--from", "qiskit"] * path.name.startswith("qiskit")
        energy = report("vqe", "--hamiltonian", path, *flags)["energy"]
        assert energy == pytest.approx(-1.1372838345 if path.suffix == ".fcidump" else -1.5307958093, abs=1e-9)
        if path.suffix != ".fcidump":
            found = report("simulate", "-", "--observable", path, *flags, stdin="qubits: 3\ngates: [X 0]")
            assert found["expectation"] == pytest.approx(-1.50002)


GRAPHS = [
    "a b 2.5\nb c\nc d -1",
    "# roads\n\na\tb\t2.5\nb\tc\t1 # short\nc\td\t-1\n\n",
    "Roads of the county\nsource,target,weight\na,b,2.5\n,,\nb,c,\nc,d,-1",
    "Roads, 2024;;\nFrom;To;Weight\nNew York;b;2,5\nb;c;1\nc;d;-1",
    "Stadt;Nachbar;Gewicht\nKöln;b;2,5\nb;c;1\nc;d;-1",
    'weight,kind,target,source\n2.5,x,b,"a, inc."\n1,y,c,b\n-1,z,d,c',
    "0,1,2\na,b,2.5\nb,c,1\nc,d,-1",
    ",x,y,z\n0,7,8,2.5\n1,8,9,1\n2,9,10,-1\n3,9,9,1",
    ",0,1,2\n0,a,b,2.5\n1,b,c,1\n2,c,d,-1\n3,d,d,1",
    "source,target,Weight (kg),year\na,b,2.5,2001\nb,c,1,2002\nc,d,-1,2003",
    ",a,b,c,d\na,,2.5,,\nb,,,1,\nc,,,,-1\nd,,,,",
    "0 1 2,5\n1 2 1\n2 3 -1",
    "0\t1\t2,5\n1\t2\t1\n2\t3\t-1",
    "My graph\n0 1 2.5\n1 2 1\n2 3 -1\n3 3 1",
    "0.0e+00 1.0e+00 2.5\n1.0e+00 2.0e+00 1\n2.0 3.0 -1",
    "(0, 0) (0, 1) {'weight': np.float64(2.5), 'c': 'x'}\n(0, 1) (1, 1) {}\n(1, 1) (1, 0) {'weight': -1}",
    "[(0, 1, 2.5), (1, 2, 1), (2, 3, -1)]",
    ",a,b,c,d\na,0,2.5,0,0\nb,2.5,0,1,0\nc,0,1,0,-1\nd,0,0,-1,0",
    "a;b;c;d\n0;2,5;0;0\n2,5;0;1;0\n0;1;0;-1\n0;0;-1;0",
    "0,1,2,3\n0,2.5,0,0\n2.5,0,1,0\n0,1,0,-1\n0,0,-1,0",
    "A path\n0 2.5 0 0\n0 0 1 0\n0 0 0 -1\n0 0 0 0",
    "[[0, 2.5, 0, 0], [2.5, 0, 1, 0],\n [0, 1, 0, -1], [0, 0, -1, 0]]",
    "4 3\n1 2 2.5\n2 3 1\n3 4 -1",
    "c it's, a; path\np edge 4 6\ne 1 2 2.5\ne 2 1 2.5\ne 2 3\ne 3 2\ne 3 4 -1\ne 4 3 -1",
    "%%MatrixMarket matrix coordinate real general\n4 4 4\n1 2 2.5\n2 1 2.5\n2 3 1\n3 4 -1",
    '{"nodes": [{}, {}, {}, {}], "links": [{"source": 0, "target": 1, "value": 2.5}, [1, 2], [2, 3, -1]]}',
    "  source target  weight\n0      a      b     2.5\n1      b      c     1.0\n5      c      d    -1.0",
    '"from" "to" "weight"\n"1" 7 8 2.5\n"2" 8 9 1\n"3" 9 10 -1',
    "source,target\n0,1,2.5\n1,2,1\n2,3,-1",
    "source,target,distance,weight\na,b,7,2.5\nb,c,7,1\nc,d,7,-1",
    "EdgeDataView([((0, 0), (0, 1), {'weight': 2.5}), ((0, 1), (1, 1), {}), ((1, 1), (1, 0), {'weight': -1})])",
    json.dumps([["New York", "b", 2.5], ["b", [0, 1], 1], [[0, 1], "d", -1]], indent=2),
    "array([[0., 2.5, 0., 0.],\n [2.5, 0., 1., 0.],\n [0., 1., 0., -1.],\n [0., 0., -1., 0.]])",
    "1,2,3,4\n0,2.5,0,0\n2.5,0,1,0\n0,1,0,-1\n0,0,-1,0",
    '[{"source": 0, "target": 1, "Weight": 2.5}, {"source": 1, "target": 2}, {"source": 2, "target": 3, "value": -1}]',
    '{"links": [{"source": 0, "target": 1, "data": {"weight": "2.5"}}, [1, 2], [2, 3, -1]]}',
    'graph [ node [ id 0 label "Köln" ] node [ id 1 ] node [ id 2 ] node [ id 3 ]'
    " edge [ source 0 target 1 weight 25e-1 ] edge [ source 1 target 2 ] edge [ source 2 target 3 weight -1 ] ]",
    "edges: [[0, 1, 2], [1, 0, 0.5], [1, 1], [1, 2], [2, 3, -1]]",
]


@pytest.mark.parametrize("text", GRAPHS)
def test_a_graph_in_many_forms(text):
    assert read_graph(from_text(text, "")).edges == PATH


def as_igraph_writes(graph):
    return networkx.generate_graphml(networkx.convert_node_labels_to_integers(graph, label_attribute="name"))


@pytest.mark.parametrize("name", ["gml", "graphml", "gexf", "edgelist", "igraph"])
def test_the_names_of_nodes_are_kept(name):
    write = as_igraph_writes if name == "igraph" else getattr(networkx, f"generate_{name}")
    graph = networkx.florentine_families_graph()
    found = read_graph(from_text("\n".join(write(graph)), ""))
    assert {frozenset((found.nodes[a], found.nodes[b])) for a, b, _ in found.edges} == set(map(frozenset, graph.edges))


@pytest.mark.parametrize(
    ("text", "line", "code"),
    [
        ("0 1 1\n1 0 1\n1 1 0", 1, "ambiguous"),
        ("0 0 0\n5 0 0\n2 4 0", 1, "ambiguous"),
        (",0,1\n0,0,1\n1,1,2", 1, "ambiguous"),
        ("source,target,weight\na,b,1\nb,c,2,5", 3, "syntax"),
        ("[[0, 1],\n [1, 2", 2, "syntax"),
        ("*Vertices 2\n*Edges\n1 2", 1, "unsupported"),
        ("3 2\n1 2\n2 3", 1, "ambiguous"),
        ("4 5\n1 2 1\n2 3 1", 1, "ambiguous"),
        ('a,b,1\nb,c,"1,234"', 2, "ambiguous"),
        ("0 1\n1 2 heavy\n2 3", 2, "syntax"),
        ("a,b,1\nb,c,(1.5)", 2, "syntax"),
        ("a b\nb {'weight': 2}", 2, "syntax"),
        (",a,b,c\na,0,1,0\nb,1,0,3\nc,0,3,0\nd,2,0,1", 1, "syntax"),
        ("0 1\n1 2 nan\n2 3", 2, "syntax"),
        ("0 1\n1\n2 3", 2, "syntax"),
        ("0 1 0 0\n2 0 0 0\n0 0 0 0\n0 0 0 0", 2, "type-mismatch"),
        ("p edge 3 2\ne 1 2\ne 2 4", 3, "unknown-name"),
        ("p edge 3 3\ne 1 2", 1, "arity-mismatch"),
        ("p edge 9999999999 0", 1, "limit"),
        ("<graphml>\n<graph", 2, "syntax"),
        ("%%MatrixMarket matrix coordinate real general\n2 2 1\n1 x 1", 3, "syntax"),
        ("", 1, "missing-value"),
    ],
)
def test_a_wrong_graph(text, line, code):
    assert errors("qaoa", "--graph", "-", stdin=text) == [(line, code)]


@pytest.mark.parametrize("header", ["", "city1,city2\n", "Person A,Person B\n", "source,target\n"])
def test_two_columns_of_names(header):
    assert read_graph(from_text(header + "C#,F#\nF#,Go", "")).nodes == ("C#", "F#", "Go")


def test_a_column_of_ids_is_no_weight():
    graph = read_graph(from_text("Source,Target,Id\na,b,0\nb,c,1", ""))
    assert graph.edges == ((0, 1, 1), (1, 2, 1)) and "`Id` went unused" in graph.notes[0]


def test_from_settles_a_doubt_and_the_report_names_the_format():
    triangle = "0 1 1\n1 0 1\n1 1 0"
    found = report("qaoa", "--graph", "-", "--from", "matrix", stdin=triangle)
    assert (found["format"], len(found["nodes"])) == ("matrix", 3)
    assert "1 loop left out" in qim("qaoa", "--graph", "-", "--from", "edgelist", stdin=triangle).err


OPERATORS = [
    (repr(QISKIT), None),
    (repr(QISKIT.to_sparse_list()), None),
    (repr(QISKIT.to_list()), "qiskit"),
    (repr(list(zip(QISKIT.paulis.to_labels(), QISKIT.coeffs, strict=True))), "qiskit"),
    (json.dumps({"III": -0.5, "ZII": 1, "XIY": 0.25}), "labels"),
    ("-0.5 * III\n+ 1.0 * IIZ\n+ 0.25 * YIX", "qiskit"),
    ("(\n    -0.5 * I([0, 1, 2])\n  + Z(0)\n  + (0.25+0j) * (X(0) @ Y(2))\n)", None),
    ("  (-0.5) [I0]\n+ (1.0) [Z0]\n+ (0.25) [X0 Y2]", None),
    ("-0.5*Identity(wires=[0]) + PauliZ(wires=[0]) + 0.25*PauliX(wires=[0]) @ PauliY(wires=[2])", None),
    ("-0.500*I+1.000*Z(q(0))+0.250*X(q(0))*Y(q(2))", None),
    ("{(): np.float64(-0.5), ((0, 'Z'),): (1+0j), ((0, 'X'), (2, 'Y')): 0.25}", None),
    ("-0.5\n1 Z0 # a field\n0.25 X0 Y2", None),
    ("-1 [] + 0.5 [X1 X1] + -1j [X0 Y0] + 0.25 [Y2 X0] + 1e-13j [Z1]", None),
]


@pytest.mark.parametrize(("text", "format"), OPERATORS)
def test_an_operator_in_many_forms(text, format):
    assert set(read_hamiltonian(from_text(text, ""), format).terms) == OPERATOR


@pytest.mark.parametrize(
    "text",
    [
        "-2 [0^ 0] + 0.5 [0^ 2] + 0.5 [2^ 0]",
        "() 0.0\n((0, 1), (0, 0)) -2.0\n((0, 1), (2, 0)) 0.5\n((2, 1), (0, 0)) 0.5",
        "-2 * a⁺(0) a(0)\n+ 0.5 * a⁺(0) a(2)\n+ 0.5 * a⁺(2) a(0)",
        "Fermionic Operator\nnumber spin orbitals=3, number terms=3\n"
        "  -2.0 * ( +_0 -_0 )\n+ 0.5 * ( +_0 -_2 )\n+ 0.5 * ( +_2 -_0 )",
    ],
)
def test_fermions_in_many_forms(text):
    wanted = read_hamiltonian(from_text("terms: [-1, 1 Z0, 0.25 XZX, 0.25 YZY]", ""))
    assert set(read_hamiltonian(from_text(text, "")).terms) == set(wanted.terms)


@pytest.mark.parametrize(
    ("text", "line", "code"),
    [
        ("&FCI NORB=1, NELEC=1 /\n1.0 1 1 1 1", 1, "missing-value"),
        ("&FCI NORB=2, NELEC=1 /\n1.0 1 2 0 0\n-1.0 2 1 0 0", 3, "unsupported"),
        ("1 [Z0] +\n2e-12j [Z1]", 2, "not-hermitian"),
        ("1 [Z0] +\n1 [X0 Y0]", 2, "not-hermitian"),
        ("1 [Z0] +\n1 [Q0]", 2, "syntax"),
        ("1 [Z0] +\n1e999 [Z1]", 2, "type-mismatch"),
        ("\n", 1, "missing-value"),
        ("1 [Z0] +", 1, "syntax"),
        ('[["IZ", 1]]', 1, "ambiguous"),
        ("SparsePauliOp(['ZZ', ...],\n coeffs=[1, ...])", 1, "syntax"),
        ("&FCI NORB=1, NELEC=1 /\n1.0 1 1 2 2", 2, "syntax"),
        ("&FCI NORB=1, NELEC=1,\n IUHF=1 /", 2, "unsupported"),
        (" * ".join(["(" + " + ".join(["X0"] * 4000) + ")"] * 2), 1, "limit"),
    ],
)
def test_a_wrong_operator(text, line, code):
    with pytest.raises(QimError) as raised:
        read_hamiltonian(from_text(text, ""))
    assert [(each.line, each.code) for each in raised.value.diagnostics] == [(line, code)]


def test_fcidump_is_the_sum_over_its_integrals():
    """Against the textbook's second quantisation, with every symmetric copy written out."""
    rng = np.random.default_rng(1)
    one, two = rng.normal(size=(3, 3)), rng.normal(size=(3,) * 4)
    for order in ((1, 0, 2, 3), (0, 1, 3, 2), (2, 3, 0, 1)):
        two = two + two.transpose(order)
    one = one + one.T
    lines = [f"{w:.17E} {p + 1} {q + 1} {r + 1} {s + 1}" for (p, q, r, s), w in np.ndenumerate(two)]
    lines += [f"{w:.17E} {p + 1} {q + 1} 0 0" for (p, q), w in np.ndenumerate(one)] + ["-9.0 1 0 0 0", "0.5 0 0 0 0"]
    text = " &FCI NORB=3,\n NELEC=2,MS2=0,\n /\n" + "\n".join(lines).replace("E", "D")
    down = [
        np.kron(np.kron(np.diag((-1.0) ** np.bitwise_count(np.arange(2**k))), [[0, 1], [0, 0]]), np.eye(2 ** (5 - k)))
        for k in range(6)
    ]
    down = np.reshape(down, (3, 2, 64, 64))
    wanted = 0.5 * np.eye(64) + np.einsum("pq,paji,qajk->ik", one, down, down)
    for ((p, q, r, s), weight), a, b in product(np.ndenumerate(two), (0, 1), (0, 1)):
        wanted += weight / 2 * down[p, a].T @ down[r, b].T @ down[s, b] @ down[q, a]
    assert dense_matrix(read_hamiltonian(from_text(text, ""))) == pytest.approx(wanted)
