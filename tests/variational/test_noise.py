"""QAOA and VQE under noise, held to a density-matrix reference, to `simulate --noise` and to Aer."""

import json
import pickle
import random

import numpy as np
import pytest
from qiskit.quantum_info import Operator, SparsePauliOp
from qiskit_aer import AerSimulator
from qiskit_aer import noise as aer_noise

import qimaera_cli
from qimaera_cli.api.problems import load_hamiltonian, load_noise
from qimaera_cli.transform.noisy import with_noise
from qimaera_cli.variational.noisy.expectation import NoisyExpectation

from ..helpers.noise import random_channel, reference_density
from ..helpers.support import CIRCUITS, qim, report
from ..helpers.variational import H2, H2_ENERGY, PETERSEN, assert_gradient
from .test_gradients import SYMBOLS, random_ansatz, random_terms

GATE_RULES = [
    {"after": ["one-qubit"], "channel": "amplitude_damp(0.004)"},
    {"after": ["two-qubit"], "channel": "depolarise(0.015)"},
]
NOISE = {"noise": GATE_RULES}
H2_ANSATZ = CIRCUITS / "h2_ansatz.yaml"
ISING = {"I": 0.5, "Z0 Z1": 1, "Z1 Z2": 0.7, "Z0 Z2 Z3": -0.4, "Z3": 0.3}
WITH_ANCILLA = {
    "params": ["real a", "real b"],
    "qubits": 4,
    "gates": ["RY(a) 2", {"ancilla": "t", "compute": ["CNOT 2 t"], "do": ["CNOT t 3", "CNOT t 0", "CRY(b) t 1"]}],
}


def saved(tmp_path, name, content):
    (tmp_path / name).write_text(json.dumps(content))
    return tmp_path / name


def aer_value(circuit, observable):
    """The expectation on Aer's density matrix, with `GATE_RULES` as Aer spells them."""
    model = aer_noise.NoiseModel()
    model.add_all_qubit_quantum_error(
        aer_noise.amplitude_damping_error(0.004), ["h", "x", "rx", "ry", "rz", "p", "s", "sdg"]
    )
    model.add_all_qubit_quantum_error(aer_noise.depolarizing_error(0.016, 2), ["cx", "cz"])
    theirs = qimaera_cli.to_qiskit(circuit)
    terms = load_hamiltonian(observable, "observable", None).terms
    sparse = [(string.letters, string.wires, coefficient) for coefficient, string in terms]
    theirs.save_expectation_value(SparsePauliOp.from_sparse_list(sparse, theirs.num_qubits), theirs.qubits)
    return AerSimulator(method="density_matrix", noise_model=model).run(theirs).result().data()["expectation_value"]


@pytest.mark.parametrize("seed", range(10))
def test_a_random_noisy_ansatz_has_the_right_value_and_gradient(seed):
    rng = random.Random(seed)
    qubits = 1 + seed % 4
    ansatz = random_ansatz(rng, qubits, 8, ("H", "S", "X", "RZ", "RZZ") if seed % 3 == 0 else None)
    rules = [{"after": [after], "channel": random_channel(rng, room=1)[0]} for after in ("one-qubit", "two-qubit")]
    noise = load_noise({"noise": [*rules, {"after": ["two-qubit", "CCX"], "channel": "depolarise(0.1)"}]})
    hamiltonian, operator = random_terms(rng, qubits)
    x = np.array([rng.uniform(-2, 2) for _ in SYMBOLS])
    density = reference_density(with_noise(ansatz.circuit_at(x), noise).entry.steps[:-1], qubits)
    model = pickle.loads(pickle.dumps(NoisyExpectation(ansatz, noise, hamiltonian.terms)))
    assert model.value(x) == pytest.approx(np.trace(Operator(operator).reverse_qargs().data @ density).real, abs=1e-10)
    assert_gradient(model, x)


@pytest.mark.parametrize(
    ("flags", "ending"),
    [([], "yaml"), ([], "qasm2"), (["--ansatz", "layered", "--iterations", 3], "qasm"), (["--ansatz", None], "yaml")],
)
def test_vqe_reports_what_simulate_gives_for_its_circuit(tmp_path, flags, ending):
    flags = [saved(tmp_path, "ansatz.json", WITH_ANCILLA) if flag is None else flag for flag in flags]
    noise, output = saved(tmp_path, "noise.json", NOISE), tmp_path / f"out.{ending}"
    tuned = report("vqe", "--hamiltonian", H2, "--noise", noise, "-o", output, "--seed", 1, *flags)
    noisy, noiseless = (report("simulate", output, "--observable", H2, *more) for more in (["--noise", noise], []))
    assert tuned["energy"] == pytest.approx(noisy["expectation"], abs=1e-10)
    assert tuned["circuit_energy"] == pytest.approx(noiseless["expectation"], abs=1e-10)
    assert tuned["error"] == pytest.approx(tuned["energy"] - H2_ENERGY) and tuned["error"] > 0.01


def test_qaoa_reports_what_simulate_gives_for_its_circuit(tmp_path):
    terms = {"terms": [f"{weight} {string}" for string, weight in ISING.items()]}
    noise, cost, output = saved(tmp_path, "noise.json", NOISE), saved(tmp_path, "h.json", terms), tmp_path / "out.qasm"
    tuned = report("qaoa", "--hamiltonian", cost, "-p", 2, "--restarts", 1, "--noise", noise, "-o", output)
    noisy, noiseless = (report("simulate", output, "--observable", cost, *more) for more in (["--noise", noise], []))
    assert tuned["expectation"] == pytest.approx(noisy["expectation"], abs=1e-10)
    assert tuned["noiseless_expectation"] == pytest.approx(noiseless["expectation"], abs=1e-10)
    assert tuned["noisy"] and tuned["best"]["value"] == tuned["optimum"]


def test_rzz_stays_if_a_rule_names_it_and_a_note_says_that_openqasm_respells_it():
    noise = {"noise": [{"after": ["RZZ"], "channel": "depolarise(0.75 * 15/16)"}]}
    angles = {"gammas": [np.pi / 2], "betas": [np.pi / 8]}
    edge = qimaera_cli.qaoa([(0, 1)], noise=noise, to="yaml", **angles)
    assert (edge.expectation, edge.noiseless_expectation, edge.notes) == (pytest.approx(0.625), pytest.approx(1), ())
    assert "OpenQASM spells" in qimaera_cli.qaoa([(0, 1)], noise=noise, to="qasm3", **angles).notes[-1]
    assert not qimaera_cli.qaoa([(0, 1)], noise=NOISE, to="qasm3", **angles).notes


def test_the_noisy_values_are_aers():
    cut = qimaera_cli.qaoa(hamiltonian=ISING, noise=NOISE, gammas=[0.3, 0.5], betas=[0.4, -0.2])
    assert cut.expectation == pytest.approx(aer_value(cut.circuit, ISING), abs=1e-9)
    molecule = qimaera_cli.vqe(H2, noise=NOISE)
    assert molecule.energy == pytest.approx(aer_value(molecule.circuit, H2), abs=1e-9)
    assert max(len(gate.wires) for gate in molecule.circuit.parts) == 2


def test_it_is_the_noisy_value_that_is_tuned():
    noise = {"noise": [{"after": ["one-qubit", "two-qubit"], "channel": "amplitude_damp(0.05)"}]}
    plain = qimaera_cli.qaoa(hamiltonian=ISING, restarts=1)
    untuned = qimaera_cli.qaoa(hamiltonian=ISING, noise=noise, gammas=plain.gammas, betas=plain.betas)
    tuned = qimaera_cli.qaoa(hamiltonian=ISING, noise=noise, restarts=1)
    assert tuned.expectation < untuned.expectation - 1e-4
    assert tuned.noiseless_expectation > plain.expectation + 1e-4
    assert tuned.history[0] == pytest.approx(untuned.expectation)
    again = qimaera_cli.qaoa(hamiltonian=ISING, noise=noise, start=tuned)
    assert again.history[0] == pytest.approx(tuned.expectation)


def test_vqe_starts_again_from_a_noisy_report():
    first = qimaera_cli.vqe(H2, ansatz=H2_ANSATZ, noise=NOISE, seed=1)
    assert first.energy < first.history[0]
    assert qimaera_cli.vqe(H2, ansatz=H2_ANSATZ, noise=NOISE, start=first).history[0] == pytest.approx(first.energy)


def test_converged_judges_the_circuit_without_its_noise(tmp_path):
    text = qim("vqe", "--hamiltonian", H2, "--noise", saved(tmp_path, "noise.json", NOISE)).out
    assert "without noise" in text and "yes: the error without noise" in text
    assert "a singlet, without noise" in text  # noise mixes the spins, and S^2 is that of the circuit alone
    # Here the noise alone reaches the ground state, from a circuit that does not.
    reset = {"noise": [{"after": ["X"], "channel": "amplitude_damp(1)"}]}
    ansatz = qimaera_cli.parse({"qubits": 1, "gates": ["X 0"]})
    lucky = qimaera_cli.vqe({"Z0": -1}, ansatz=ansatz, noise=reset)
    assert (lucky.energy, lucky.exact, lucky.circuit_energy, lucky.converged) == (-1, -1, 1, False)


@pytest.mark.parametrize("backend", ["auto", "density", "dense"])
def test_shots_estimate_the_exact_noisy_energy(backend):
    def stay(_evaluate, x, _rng):
        return x

    exact = qimaera_cli.vqe(H2, ansatz=H2_ANSATZ, noise=NOISE, seed=1)
    sampled = qimaera_cli.vqe(
        H2, ansatz=H2_ANSATZ, noise=NOISE, start=exact, optimiser=stay, shots=20_000, backend=backend, seed=1
    )
    assert abs(sampled.energy - exact.energy) < 4 * sampled.standard_error < exact.error
    assert sampled.circuit_energy == pytest.approx(exact.circuit_energy)


@pytest.mark.parametrize("backend", ["auto", "dense"])
def test_readout_errors_change_shots_and_not_exact_values(backend):
    fields = {"Z0": 1, "Z1": 2}
    settings = {"noise": {"noise": [{"readout": [0.25, 0], "wires": [0]}]}, "gammas": [0], "betas": [0], "seed": 1}
    exact = qimaera_cli.qaoa(hamiltonian=fields, **settings)
    assert exact.expectation == pytest.approx(0) and "leaves out the readout errors" in exact.notes[-1]
    sampled = qimaera_cli.qaoa(hamiltonian=fields, shots=50_000, backend=backend, **settings)
    assert sampled.expectation == pytest.approx(-0.25, abs=4 * sampled.standard_error) and not sampled.notes


def test_a_rule_that_the_circuit_never_meets_is_warned_of():
    tuned = qimaera_cli.vqe(H2, noise={"noise": [*GATE_RULES, {"after": ["SWAP"], "channel": "bit_flip(0.1)"}]})
    assert len(tuned.notes) == 1 and "warning" in tuned.notes[0]


@pytest.mark.parametrize("setting", ["QIM_MAX_WORK=1000", "QIM_MAX_MEMORY_MB=1"])
def test_a_job_that_is_too_large_is_refused_with_a_remedy(tmp_path, monkeypatch, setting):
    name, value = setting.split("=")
    monkeypatch.setenv(name, value)
    result = qim("qaoa", "--graph", PETERSEN, "-p", 3, "--noise", saved(tmp_path, "noise.json", NOISE))
    assert result.code and "exact noisy value" in result.err and "`--shots N`" in result.err and name in result.err


def test_a_wide_ring_is_exact_up_to_a_limit():
    def ring(nodes):
        edges = [(node, (node + 1) % nodes) for node in range(nodes)]
        noise = {"noise": [{"after": ["RX"], "channel": "bit_flip(0.1)"}]}
        return qimaera_cli.qaoa(edges, noise=noise, gammas=[np.pi / 4], betas=[np.pi / 8])

    assert ring(31).expectation == pytest.approx(31 * (0.5 + 0.25 * 0.8**2))
    with pytest.raises(qimaera_cli.QimError, match="31 is the most"):
        ring(32)
