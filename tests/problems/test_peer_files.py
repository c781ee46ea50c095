"""Operators and graphs as PennyLane, PySCF and igraph save them. Each test skips without its library."""

import numpy as np
import pytest

from qimaera_cli import QimError
from qimaera_cli.documents.source import from_text, read_source
from qimaera_cli.problems.graphs.formats import read_graph
from qimaera_cli.problems.hamiltonians.formats import read_hamiltonian
from qimaera_cli.problems.hamiltonians.objects import hamiltonian_from_object

from ..helpers.variational import dense_matrix


@pytest.mark.parametrize("title", ["", "A model of 3 spins\n"])
def test_what_pennylane_prints(title):
    pennylane = pytest.importorskip("pennylane")
    for rng in map(np.random.default_rng, range(10)):
        labels = ["ZXY", *("".join(rng.choice(list("IXYZ"), 3)) for _ in range(rng.integers(6)))]
        words = [pennylane.pauli.string_to_pauli_word(label) for label in labels]
        operator = pennylane.Hamiltonian(rng.normal(size=len(words)).tolist(), words)
        for text in (str(operator), repr(operator), str(pennylane.pauli.pauli_sentence(operator))):
            matrix = dense_matrix(read_hamiltonian(from_text(title + text, "")))
            assert matrix == pytest.approx(pennylane.matrix(operator, wire_order=range(3)))


def test_a_pennylane_operator_in_memory():
    qml = pytest.importorskip("pennylane")
    with_a_tensor = qml.Hamiltonian(qml.numpy.array([0.5, -2.0]), [qml.Y(2) @ qml.X(0), qml.Z(1)])
    for operator in (with_a_tensor, with_a_tensor.pauli_rep, qml.Y(0) + 3 * qml.I(2), qml.X(2)):
        matrix = dense_matrix(hamiltonian_from_object(operator))
        assert matrix == pytest.approx(qml.matrix(operator, wire_order=range(3)))
    with pytest.raises(QimError, match="a wire that is numbered"):
        hamiltonian_from_object(qml.Z("a"))


@pytest.mark.parametrize("seed", range(3))
def test_what_pyscf_dumps(seed, tmp_path):
    fcidump = pytest.importorskip("pyscf.tools.fcidump")
    from pyscf import fci, gto, scf

    places = np.cumsum(np.random.default_rng(seed).uniform(0.7, 1.5, 4))
    field = scf.RHF(gto.M(atom=[("H", (0, 0, z)) for z in places], verbose=0)).run()
    fcidump.from_scf(field, str(path := tmp_path / "h4"))
    operator = read_hamiltonian(read_source(path))
    has_four = np.bitwise_count(np.arange(256)) == 4
    lowest = np.linalg.eigvalsh(dense_matrix(operator)[np.ix_(has_four, has_four)])[0]
    assert (lowest, operator.notes) == (pytest.approx(fci.FCI(field).kernel()[0]), ())
    cut_short = path.read_text().rstrip().rpartition("\n")[0]
    assert "cut short" in read_hamiltonian(from_text(cut_short, "")).notes[0]


@pytest.mark.parametrize("format", ["lgl", "ncol", "gml", "graphml"])
def test_what_igraph_writes(format, tmp_path):
    igraph = pytest.importorskip("igraph")
    for rng in map(np.random.default_rng, range(10)):
        pairs = {tuple(sorted(rng.choice(6, 2, replace=False).tolist())) for _ in range(8)}
        graph = igraph.Graph(sorted(pairs), n=6, vertex_attrs={"name": list("abcdef")})
        graph.es["weight"] = rng.integers(1, 9, len(pairs)).tolist()
        graph.write(str(path := tmp_path / f"graph.{format}"), format=format)
        read = read_graph(read_source(path))
        weights = {frozenset((read.nodes[a], read.nodes[b])): weight for a, b, weight in read.edges}
        assert weights == {frozenset(graph.vs[edge.tuple]["name"]): edge["weight"] for edge in graph.es}
