"""`qim qaoa`, held to known values."""

import json
import random

import networkx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit.quantum_info import SparsePauliOp
from scipy.linalg import expm

from ..helpers import costs
from ..helpers.support import report
from ..helpers.variational import PETERSEN

WEIGHTED = "nodes: [a, b, c, d, lonely]\nedges:\n- [a, b, 5]\n- a c 4\n- {source: c, target: b}\n- [d, c, -2]"
WEIGHTS = {(0, 1): 5, (0, 2): 4, (1, 2): 1, (2, 3): -2}


def cut(bits):
    return sum(weight for (a, b), weight in WEIGHTS.items() if bits[a] != bits[b])


def edges_of(graph):
    return json.dumps({"edges": list(graph.edges)})


def test_qaoa_is_farhis_state():
    costs = np.array([cut(f"{k:05b}") for k in range(32)])
    mixer = SparsePauliOp(["I" * k + "X" + "I" * (4 - k) for k in range(5)]).to_matrix()
    state = np.full(32, 32**-0.5)
    for gamma, beta in ((0.3, 0.4), (-0.2, np.pi / 8)):
        state = expm(-1j * beta * mixer) @ (np.exp(-1j * gamma * costs) * state)
    run = report("qaoa", "--graph", "-", "--gammas", "0.3,-0.2", "--betas", "0.4,pi/8", "-o", "-", stdin=WEIGHTED)
    assert run["expectation"] == pytest.approx(abs(state) ** 2 @ costs)
    assert (run["nodes"], run["optimum"]) == (["a", "b", "c", "d", "lonely"], 9)
    amplitudes = report("simulate", "-", "--state", stdin=run["output"])["amplitudes"]
    assert_allclose([complex(*pair) for pair in amplitudes.values()], state, atol=1e-12)


@pytest.mark.parametrize("layers", range(1, 6))
def test_a_ring_has_the_known_share(layers):
    run = report("qaoa", "--graph", "-", "-p", layers, stdin=edges_of(networkx.cycle_graph(14)))
    assert run["expectation"] / 14 == pytest.approx((2 * layers + 1) / (2 * layers + 2), abs=1e-7)


@pytest.mark.parametrize(("layers", "share"), [(1, 0.69245), (2, 0.75591)])
def test_cubic_graphs_of_girth_six_have_the_known_share_at_any_size(layers, share):
    small, wide = networkx.heawood_graph(), networkx.LCF_graph(200, [5, -5], 100)
    for graph in (small, wide):
        run = report("qaoa", "--graph", "-", "-p", layers, stdin=edges_of(graph))
        assert run["expectation"] / len(graph.edges) == pytest.approx(share, abs=1e-5)
        assert networkx.girth(graph) == 6
    assert [run[key] for key in ("best", "optimum", "ratio")] == [None] * 3


def test_qaoa_on_the_florentine_families(shared):
    run = report("qaoa", "--graph", shared / "data/graphs/florentine.yaml", "--seed", 1)
    assert run["expectation"] == pytest.approx(13.3393, abs=1e-4)
    assert run["best"]["value"] == run["optimum"] == 17


@pytest.mark.parametrize("optimiser", ["lbfgs", "cobyla", "spsa"])
def test_qaoa_reaches_the_known_value_for_a_cubic_graph_without_triangles(optimiser):
    run = report("qaoa", "--graph", PETERSEN, "--optimiser", optimiser, "--iterations", 150, "--seed", 1)
    assert run["expectation"] == pytest.approx(15 * (0.5 + 1 / (3 * 3**0.5)), abs=0.02 if optimiser == "spsa" else 1e-6)


def test_the_unit_of_weight_does_not_matter():
    rng = random.Random(0)
    edges = [[*rng.sample(range(6), 2), rng.choice([1, 7, -2, 0.1])] for _ in range(9)]

    def value(layers, unit):
        text = json.dumps({"edges": [[a, b, weight * unit] for a, b, weight in edges]})
        return report("qaoa", "--graph", "-", "-p", layers, stdin=text)["expectation"] / unit

    assert [value(2, 1e-4), value(2, 1e5), value(2, 1e30)] == pytest.approx([value(2, 1)] * 3, abs=1e-6)


@pytest.mark.parametrize("family", [costs.labs, costs.sat, costs.weighted_cut])
def test_more_layers_never_give_less(family):
    text = costs.as_terms(family(7, np.random.default_rng(1)))
    deep, shallow = (
        report("qaoa", "--hamiltonian", "-", "-p", p, "--restarts", 2, "--seed", 1, stdin=text) for p in (6, 2)
    )
    values = [depth["expectation"] for depth in deep["depths"]]
    assert values == sorted(values, reverse=True) and len(values) == 6 and values[-1] == deep["expectation"]
    assert deep["depths"][:2] == shallow["depths"]


def test_the_first_angles_suit_terms_on_many_wires():
    """A beta that suits a cut makes every gamma a loss here."""
    values = costs.labs(14, None)
    run = report("qaoa", "--hamiltonian", "-", "--iterations", 0, stdin=costs.as_terms(values))
    assert run["expectation"] < 0.75 * values.mean()


def test_the_search_leaves_a_bit_string_that_one_layer_cannot_improve():
    run = report(
        "qaoa", "--hamiltonian", "-", "-p", 2, "--initial", "010", stdin="terms: [-2 Z0 Z2, 1 Z0 Z1, -2 Z1 Z2]"
    )
    first, second = (depth["expectation"] for depth in run["depths"])
    assert first == pytest.approx(-1) and second < -1.2


def test_a_small_problem_escapes_a_poor_local_optimum():
    text = "terms: [-1 Z0 Z1, -1 Z1 Z2, -1 Z2 Z3, -1 Z3 Z4, -1 Z4 Z5, " + ", ".join(f"0.5 Z{k}" for k in range(6)) + "]"
    assert report("qaoa", "--hamiltonian", "-", "-p", 2, stdin=text)["expectation"] == pytest.approx(-8)
    assert report("qaoa", "--hamiltonian", "-", "-p", 2, "--restarts", 1, stdin=text)["expectation"] > -6


def test_penalties_among_the_terms_lead_to_layers_of_opposite_signs():
    """Of 50 random starts with one sign, only one ends at 293.32, and the next best at 316.93."""
    text = costs.as_terms(costs.knapsack(11, np.random.default_rng(11)))
    run = report("qaoa", "--hamiltonian", "-", "-p", 3, stdin=text)
    assert run["expectation"] < 293.4 and min(run["gammas"]) < 0 < max(run["gammas"])


def test_qaoa_minimises_a_hamiltonian():
    run = report("qaoa", "--hamiltonian", "-", "-p", 3, "--seed", 1, stdin="terms: [1 Z0 Z1, 0.5 Z1, -1 Z2]")
    assert (run["best"]["bits"], run["optimum"]) == ("010", -2.5)
    assert run["ratio"] > 0.85


def test_the_papers_qaoa_gives_the_best_cut_seen():
    def best(iterations, seed):
        flags = ["--optimiser", "random", "--shots", 1, "--iterations", iterations, "--seed", seed]
        run = report("qaoa", "--graph", "-", *flags, stdin=WEIGHTED)["best"]
        assert run["value"] == cut(run["bits"])
        return run["value"]

    assert {best(100, seed) for seed in range(5)} == {9}
    assert min(best(1, seed) for seed in range(10)) < 9


def test_integer_nodes_ascend():
    assert report("qaoa", "--graph", "-", stdin="edges: [[10, 2], [2, 1]]")["nodes"] == [1, 2, 10]
