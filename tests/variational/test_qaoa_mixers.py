"""QAOA's mixers, initial states and CVaR: each fast path held to its circuit, as Qiskit simulates it."""

import pickle
import random
from unittest.mock import Mock

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp, Statevector
from scipy.linalg import expm

import qimaera_cli as qim
from qimaera_cli.core.ancillas import widened
from qimaera_cli.core.angle import Angle, Free
from qimaera_cli.core.gates import Gate
from qimaera_cli.core.hamiltonian import Hamiltonian
from qimaera_cli.core.pauli import PauliString, PauliSum
from qimaera_cli.core.standard_gates import RX, RXX, RY, RYY, RZ, RZZ, cnot, h, x
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.variational.qaoa import xy_ring
from qimaera_cli.variational.qaoa.cvar import tail_values
from qimaera_cli.variational.qaoa.encoding import Encoding
from qimaera_cli.variational.qaoa.problem import Problem
from qimaera_cli.variational.qaoa.variant import Variant

from ..helpers import support
from ..helpers.variational import PETERSEN, assert_gradient

BETA = Angle.unknown(Free("b"))
SQUARE = [(0, 1), (1, 2), (2, 3), (3, 0)]


def random_cost(rng, qubits):
    sizes = [size for size in rng.choice([(2,), (1, 2), (1, 2, 3)]) if size <= qubits] or [1]
    strings = {tuple(sorted(rng.sample(range(qubits), rng.choice(sizes)))) for _ in range(qubits + 2)}
    terms = [(rng.choice([1, -1, rng.gauss(0, 1)]), PauliString.z_on(wires)) for wires in [(), *sorted(strings)]]
    return Hamiltonian(qubits, PauliSum.of(terms))


def random_circuit(rng, wires, angle):
    """Random gates, of which one rotation is controlled by an ancilla that holds the parity of the other wires."""
    gates = []
    for _ in range(2 * wires):
        base = rng.choice([RX, RY, RZ, RXX, RZZ] if wires > 1 else [RX, RY])
        gates += [Gate(base, tuple(rng.sample(range(wires), base.wires)), (angle(),)), h(rng.randrange(wires))]
    if rng.random() < 0.5:
        return Unitary(wires, gates)
    parity = [cnot(wire, wires) for wire in range(1, wires)]
    return Unitary(wires, [*parity, Gate(RY, (0,), (angle(),), (wires,)), *parity, *gates], scratch=1)


def random_variant(rng, kind, wires):
    def fixed():
        return Angle.of(rng.uniform(-3, 3))

    def free():
        return BETA * rng.uniform(-2, 2) + Angle.of(rng.choice([0.0, 0.3]))

    edges = [tuple(rng.sample(range(wires), 2)) for _ in range(wires // 2)]
    exchanges = Unitary(wires, [Gate(RZ, (0,), (BETA,)), *(Gate(g, e, (BETA,)) for e in edges for g in (RXX, RYY))])
    mixer = {"x": "x", "xy": "xy", "own": random_circuit(rng, wires, free), "exchanges": exchanges}[kind]
    bits = "".join(rng.choices("01", k=wires))
    initial = rng.choice([None, bits, bits, random_circuit(rng, wires, fixed), Unitary(wires, [h(0), x(wires - 1)])])
    return Variant(mixer, initial, rng.choice([None, rng.uniform(0.05, 1)]))


def qiskits_probabilities(circuit):
    """With wire 0 most significant, and only where the ancillas are back at 0."""
    probabilities = Statevector(qim.to_qiskit(widened(circuit))).reverse_qargs().probabilities()
    return probabilities.reshape(2**circuit.arity, -1)[:, 0]


def mean_of_lowest(values, probabilities, share):
    total, left = 0, share
    for value, probability in sorted(zip(values, probabilities, strict=True)):
        total += value * min(probability, left)
        left -= min(probability, left)
    return total / share


@pytest.mark.parametrize("kind", ["x", "xy", "own", "exchanges"])
@pytest.mark.parametrize("seed", range(12))
def test_each_mixers_fast_path_agrees_with_its_circuit(kind, seed, monkeypatch):
    monkeypatch.setattr(xy_ring, "_PIECE", 5)
    rng = random.Random(f"{kind} {seed}")
    variables, slack, layers = 1 + seed % 6, rng.choice([0, 0, 1, 2]), rng.randint(1, 2)
    qubits, variant = variables + slack, random_variant(rng, kind, variables)
    cost = random_cost(rng, qubits)
    encoding = Mock(Encoding, hamiltonian=cost, sign=1, nodes=range(qubits), penalties={}, variable_wires=variables)
    problem = Problem(encoding, variant, uses_rzz=seed % 4 < 2)
    angles = np.array([rng.uniform(-2, 2) for _ in range(2 * layers)])
    wanted = qiskits_probabilities(problem.ansatz(layers).circuit_at(angles))
    values = problem.values([f"{state:0{qubits}b}" for state in range(2**qubits)])

    found = np.zeros(2**qubits)
    found[problem.state.basis_states()] = problem.state.probabilities(angles)
    assert_allclose((found + found[::-1]) / 2 if problem.state.is_halved else found, wanted, atol=1e-10)
    assert problem.mean_model(layers).value(angles) == pytest.approx(wanted @ values)
    model = pickle.loads(pickle.dumps(problem.model(layers)))
    assert model.value(angles) == pytest.approx(mean_of_lowest(values, wanted, variant.cvar or 1))
    assert_gradient(model, angles, 1e-6)


@pytest.mark.parametrize(
    ("bits", "edges"),
    [
        ("1", []),
        ("10", [(0, 1)]),
        ("110", [(0, 1), (1, 2), (2, 0)]),
        ("1100", [(0, 1), (2, 3), (1, 2), (3, 0)]),
        ("10010", [(0, 1), (2, 3), (1, 2), (3, 4), (4, 0)]),
    ],
)
def test_the_ring_has_the_order_and_the_angle_that_the_manual_states(bits, edges):
    state = Statevector.from_label(bits[::-1])
    for edge in edges:
        state = state.evolve(expm(-0.7j * SparsePauliOp(["XX", "YY"]).to_matrix() / 2), edge)
    cost = SparsePauliOp("Z" * len(bits))
    report = qim.qaoa(hamiltonian=cost, mixer="xy", initial=bits, gammas=[0], betas=[0.7])
    assert Statevector(qim.to_qiskit(report.circuit)).equiv(state)


def test_a_wide_sector_is_cheap_and_its_optimum_is_its_own():
    """Three nodes of a cycle cut 6 edges at most, and half of the nodes would cut 40."""
    cycle = [(node, (node + 1) % 40) for node in range(40)]
    report = qim.qaoa(cycle, mixer="xy", initial="111".ljust(40, "0"), gammas=[0.3, 0.4], betas=[0.7, 0.6], seed=1)
    assert report.optimum == report.best.value == 6 and report.best.bits.count("1") == 3


def test_a_circuit_reaches_only_what_it_connects():
    """The mixer flips wires 0 and 1 together, so it never cuts their edge."""
    mixer = QuantumCircuit(4)
    mixer.rxx(Parameter("beta"), 0, 1)
    mixer.rx(mixer.parameters[0], 3)
    report = qim.qaoa(SQUARE, mixer=mixer, initial="0000", gammas=[0.1], betas=[1.5], seed=1)
    assert report.optimum == report.best.value == 2


def test_a_mixer_that_does_something_at_zero_reports_the_value_of_its_circuit():
    mixer = Unitary(4, [*(Gate(RY, (wire,), (BETA,)) for wire in range(4)), cnot(0, 1), h(3)])
    for layers in (2, 3):
        tuned = qim.qaoa(SQUARE, mixer=mixer, p=layers, restarts=1, seed=1)
        again = qim.qaoa(SQUARE, mixer=mixer, gammas=tuned.gammas, betas=tuned.betas)
        assert tuned.expectation == pytest.approx(again.expectation)


def test_a_variant_that_is_too_wide_for_a_state_vector_takes_shots():
    path = [(node, node + 1) for node in range(69)]
    request = {"mixer": "xy", "initial": "1".ljust(70, "0"), "iterations": 0, "seed": 1}
    with pytest.raises(qim.QimError, match="may have 62 qubits"):
        qim.qaoa(path, **request)
    report = qim.qaoa(path, shots=50, **request)
    assert report.best.bits.count("1") == 1 and report.optimum is None


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("share", [0.01, 0.25, 0.3, 1])
def test_the_cvar_of_shots_is_the_mean_of_the_best_of_them(sign, share):
    values, counts = np.array([2.0, -1, 5, 0, 2]), np.array([10, 25, 1, 34, 30])
    shots = sorted(np.repeat(values, counts), reverse=sign < 0)
    found = np.average(tail_values(values, counts, share, sign), weights=counts)
    assert found == pytest.approx(np.mean(shots[: round(100 * share)]))


def test_a_cut_is_tuned_for_its_largest_values_and_the_expectation_stays_the_mean():
    plain, tuned = (qim.qaoa(PETERSEN, cvar=share, restarts=1, seed=1) for share in (None, 0.2))
    at_plain = qim.qaoa(PETERSEN, cvar=0.2, gammas=plain.gammas, betas=plain.betas)
    angles = {"gammas": tuned.gammas, "betas": tuned.betas}
    assert plain.cvar is None and plain.expectation < at_plain.cvar < tuned.cvar < 12 + 1e-9
    assert tuned.expectation == pytest.approx(qim.qaoa(PETERSEN, **angles).expectation)
    sampled = qim.qaoa(PETERSEN, cvar=0.2, shots=10**5, seed=1, **angles)
    assert (sampled.cvar, sampled.expectation) == pytest.approx((tuned.cvar, tuned.expectation), abs=0.03)


def test_noise_leaves_the_sector_but_the_best_sample_does_not():
    noise = {"noise": [{"after": ["CNOT"], "channel": "depolarise(0.2)"}]}
    request = {"mixer": "xy", "initial": "1000", "gammas": [0.3], "betas": [0.6], "noise": noise, "seed": 1}
    exact, sampled = qim.qaoa(SQUARE, **request), qim.qaoa(SQUARE, shots=2000, cvar=0.05, **request)
    assert sampled.cvar == pytest.approx(4) and sampled.best.value == sampled.optimum == 2
    assert sampled.expectation == pytest.approx(exact.expectation, abs=4 * sampled.standard_error)


@pytest.fixture
def in_folder(tmp_path, monkeypatch):
    qasm = 'OPENQASM 3; include "stdgates.inc"; {} qubit[4] q; qubit[1] ancilla; {}'
    flips = "cx q[0], ancilla[0]; crx(b) ancilla[0], q[1];"
    files = {
        "square.csv": "0,1\n1,2\n2,3\n3,0\n",
        "mixer.yaml": "params: [nat n, real b]\nqubits: n\ngates: [{for: i in range(n), do: [RX(2*b) i]}]",
        "w.yaml": "import: [std]\nparams: [nat n]\nunitary: w_state(n)",
        "two.yaml": "params: [real a, real b]\nqubits: 4\ngates: [RX(a) 0, RX(b) 1]",
        "mixer.qasm": qasm.format("input float b;", flips + "cx q[0], ancilla[0];"),
        "dirty_mixer.qasm": qasm.format("input float b;", flips),
        "start.qasm": qasm.format("", "x ancilla[0]; cx ancilla[0], q[0]; x ancilla[0];"),
        "dirty.qasm": qasm.format("", "h q[0]; cx q[0], ancilla[0];"),
    }
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)


def on_square(flags):
    return ["qaoa", "--graph", "square.csv", "--gammas", 0.3, "--betas", 0.4, *flags.split()]


def test_files_with_sizes_and_ancillas(in_folder):
    def mean(flags):
        return support.report(*on_square(flags))["expectation"]

    assert mean("--mixer mixer.yaml --set n=4") == pytest.approx(mean(""))
    assert mean("--mixer mixer.yaml --initial w.yaml --set n=4") == pytest.approx(mean("--initial w.yaml --set n=4"))
    assert mean("--initial start.qasm") == pytest.approx(mean("--initial 1000"))
    support.report(*on_square("--mixer mixer.qasm --initial start.qasm -o tuned.yaml"))
    turned = np.sin(0.4 / 2) ** 2
    assert qim.probabilities("tuned.yaml").probabilities == pytest.approx({"10000": 1 - turned, "11000": turned})


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--mixer XY", "did you mean `xy`"),
        ("--mixer two.yaml", "2 free parameters (a, b)"),
        ("--mixer w.yaml --set n=4", "0 free parameters"),
        ("--mixer mixer.yaml --set n=3", "the mixer has 3 qubits, but the problem has 4"),
        ("--mixer dirty_mixer.qasm", "the mixer leaves an ancilla"),
        ("--initial dirty.qasm", "the initial state leaves an ancilla"),
        ("--initial two.yaml --set a=1", "1 free parameter (b)"),
        ("--initial 110", "3 bits"),
        ("--initial 1,1,0,0", "a string of bits"),
        ("--set n=4", "`--mixer FILE`"),
        ("--cvar 0", "a share"),
        ("--cvar 10", "a share"),
        (f"--cvar 0.5 --noise {support.CIRCUITS / 'noise.yaml'}", "add `--shots N`"),
    ],
)
def test_a_bad_request_says_what_is_needed(in_folder, flags, words):
    result = support.qim(*on_square(flags))
    assert result.code and words in result.err
