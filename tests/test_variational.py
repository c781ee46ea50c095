import json
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit.quantum_info import SparsePauliOp
from scipy.linalg import expm

from qimaera_cli.loading import load_source
from qimaera_cli.read.hamiltonian import read_hamiltonian
from qimaera_cli.read.source import from_text
from qimaera_cli.variational.ansatz import Ansatz

from .random_circuits import plain_circuit, qiskit_matrix
from .support import CIRCUITS, errors, probabilities, qim, report

H2, H2_ENERGY, PETERSEN = CIRCUITS / "h2.yaml", -1.137270175, CIRCUITS / "petersen.yaml"
WEIGHTED = "nodes: [a, b, c, d, lonely]\nedges:\n- [a, b, 5]\n- a c 4\n- {source: c, target: b}\n- [d, c, -2]"
WEIGHTS = {(0, 1): 5, (0, 2): 4, (1, 2): 1, (2, 3): -2}


def cut(bits):
    return sum(weight for (a, b), weight in WEIGHTS.items() if bits[a] != bits[b])


def random_hamiltonian(seed, qubits):
    rng = random.Random(seed)
    terms = [("".join(rng.choices("IXYZ", k=qubits)), rng.uniform(-1, 1)) for _ in range(8)]
    text = "terms:\n" + "".join(f"  - {weight} {label}\n" for label, weight in terms)
    return text, SparsePauliOp.from_list(terms).to_matrix()  # a label's first letter is most significant there too


def test_qaoa_is_farhis_state():
    costs = np.array([cut(f"{k:05b}") for k in range(32)])
    mixer = SparsePauliOp(["I" * k + "X" + "I" * (4 - k) for k in range(5)]).to_matrix()
    state = np.full(32, 32**-0.5)
    for gamma, beta in ((0.3, 0.4), (-0.2, np.pi / 8)):
        state = expm(-1j * beta * mixer) @ (np.exp(-1j * gamma * costs) * state)
    found = report("qaoa", "--graph", "-", "--gammas", "0.3,-0.2", "--betas", "0.4,pi/8", "-o", "-", stdin=WEIGHTED)
    assert found["expectation"] == pytest.approx(abs(state) ** 2 @ costs)
    assert (found["nodes"], found["optimum"]) == (["a", "b", "c", "d", "lonely"], 9)
    amplitudes = report("simulate", "-", "--state", stdin=found["output"])["amplitudes"]
    assert_allclose([complex(*pair) for pair in amplitudes.values()], state, atol=1e-12)


def test_qaoa_on_the_florentine_families(shared):
    found = report("qaoa", "--graph", shared / "data/graphs/florentine.yaml", "--seed", 1)
    assert found["expectation"] == pytest.approx(13.3393, abs=1e-4)
    assert found["best"]["value"] == found["optimum"] == 17


@pytest.mark.parametrize("optimiser", ["lbfgs", "cobyla", "spsa"])
def test_qaoa_reaches_the_known_value_for_a_cubic_graph_without_triangles(optimiser):
    found = report("qaoa", "--graph", PETERSEN, "--optimiser", optimiser, "--iterations", 150, "--seed", 1)
    assert found["expectation"] == pytest.approx(
        15 * (0.5 + 1 / (3 * 3**0.5)), abs=0.02 if optimiser == "spsa" else 1e-6
    )


def test_qaoa_minimises_a_hamiltonian():
    found = report("qaoa", "--hamiltonian", "-", "-p", 3, "--seed", 1, stdin="terms: [1 Z0 Z1, 0.5 Z1, -1 Z2]")
    assert (found["best"]["bits"], found["optimum"]) == ("010", -2.5)
    assert found["ratio"] > 0.85


def test_the_papers_qaoa_gives_the_best_cut_seen():
    def best(iterations, seed):
        flags = ["--optimiser", "random", "--shots", 1, "--iterations", iterations, "--seed", seed]
        found = report("qaoa", "--graph", "-", *flags, stdin=WEIGHTED)["best"]
        assert found["value"] == cut(found["bits"])
        return found["value"]

    assert {best(100, seed) for seed in range(5)} == {9}
    assert min(best(1, seed) for seed in range(10)) < 9


@pytest.mark.parametrize("ansatz", ["auto", "layered", CIRCUITS / "h2_ansatz.yaml"])
def test_vqe_on_hydrogen(ansatz):
    found = report("vqe", "--hamiltonian", H2, "--ansatz", ansatz, "--seed", 1)
    assert [found["energy"], found["exact"]] == pytest.approx([H2_ENERGY] * 2, abs=1e-6)
    assert found["converged"]


def test_sampled_vqe_agrees_with_the_energy_at_its_parameters(tmp_path):
    found = report("vqe", "--hamiltonian", H2, "--shots", 10000, "--seed", 3, "-o", tmp_path / "tuned.yaml")
    exact = report("simulate", tmp_path / "tuned.yaml", "--observable", H2)["expectation"]
    assert found["energy"] == pytest.approx(H2_ENERGY, abs=0.02)
    assert 0 < abs(found["energy"] - exact) < 4 * found["standard_error"] < 0.01


def test_vqe_reaches_a_complex_ground_state_and_says_when_it_has_not():
    text, operator = random_hamiltonian(1, 3)
    found = report("vqe", "--hamiltonian", "-", "--seed", 1, stdin=text)
    assert [found["energy"], found["exact"]] == pytest.approx([np.linalg.eigvalsh(operator)[0]] * 2, abs=1e-6)
    assert not report("vqe", "--hamiltonian", "-", "--seed", 1, "--iterations", 1, stdin=text)["converged"]


def test_the_exact_energy_is_that_of_the_full_configuration_interaction(shared):
    folder = shared / "data/hamiltonians"
    found = report("vqe", "--hamiltonian", folder / "h4.yaml", "--iterations", 1)
    assert found["exact"] == pytest.approx(json.loads((folder / "expected.json").read_text())["h4"]["fci"], abs=1e-8)


@pytest.mark.parametrize("seed", range(5))
def test_an_observable_has_qiskits_expectation(seed, tmp_path):
    (text, circuit), (terms, operator) = plain_circuit(seed), random_hamiltonian(seed, 4)
    (tmp_path / "h.yaml").write_text(terms)
    state = qiskit_matrix(circuit)[:, 0]
    found = report("simulate", "-", "--observable", tmp_path / "h.yaml", stdin=text)["expectation"]
    assert found == pytest.approx((state.conj() @ operator @ state).real)


def test_gradients_agree_with_finite_differences():
    steps = [
        "H range(3)",
        "U(a, 2*b, a - c) 0",
        "CRY(b) 0 1",
        "CP(c + 1) 1 2",
        "RXX(a/2) 0 2",
        'controlled(RZZ(b), "0")',
    ]
    entry = load_source(
        from_text(json.dumps({"params": "real a, real b, real c", "qubits": 3, "gates": steps}), ""), {}, None
    )
    ansatz = Ansatz(entry.body, [symbol for each in entry.free for symbol in each.symbols])
    operator, x = read_hamiltonian(from_text(random_hamiltonian(2, 3)[0], "")), np.array([0.3, -1.1, 2.0])
    ends = [[ansatz.state(x + sign * step).expectation(operator) for sign in (1, -1)] for step in 1e-6 * np.eye(3)]
    assert_allclose(ansatz.expectation_and_gradient(operator, x)[1], np.array(ends) @ [1, -1] / 2e-6, atol=1e-8)


def test_the_forms_of_a_term_agree(tmp_path):
    forms = [
        "[0.5 X0 Z2, -2 I]",
        "[0.5 XIZ, -2]",
        "[{XIZ: 1/2}, -2 III]",
        "{X0 Z2: 0.5, I: -2}",
        "[1 X0 Z2, -0.5 Z2 X0 Y1 Y1, -2]",
    ]
    assert len({read_hamiltonian(from_text(f"terms: {form}", "")) for form in forms}) == 1


def test_integer_nodes_ascend():
    assert report("qaoa", "--graph", "-", stdin="edges: [[10, 2], [2, 1]]")["nodes"] == [1, 2, 10]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("nodes: 2\nedges: [[0, 2]]", "unknown-name"),
        ("name: g\nedges: [[0, 1, heavy]]", "syntax"),
        ("name: g\nedges: [[0]]", "syntax"),
        ("qubits: 1\nterms: [1 Z1]", "wire-out-of-range"),
        ("qubits: 3\nterms: [1 ZZ]", "arity-mismatch"),
        ("qubits: 1\nterms: [1 X0 Z0]", "not-hermitian"),
        ("qubits: 1\nterms: [1 Z0 Q1]", "syntax"),
    ],
)
def test_a_wrong_graph_or_hamiltonian(text, code):
    assert errors("check", "-", stdin=text) == [(2, code)]


def test_a_tuned_circuit_can_be_piped():
    assert len(probabilities(qim("vqe", "--hamiltonian", H2, "-o", "-").out)) >= 2
