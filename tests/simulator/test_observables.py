"""Several observables, inline ones, and their estimates from shots."""

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector

import qimaera_cli
from qimaera_cli.simulator.expectations import PureState

from ..helpers.random_circuits import plain_circuit
from ..helpers.support import CIRCUITS, qim, report

OPERATORS = {
    "Z0": [("Z", [0], 1)],
    "-0.5 X0 Y2 + 2 Z1 Z3 + 1": [("XY", [0, 2], -0.5), ("ZZ", [1, 3], 2), ("", [], 1)],
    "X0 X1 + Y0 Y1 + Z0 Z1 + 0.3 Y0": [("XX", [0, 1], 1), ("YY", [0, 1], 1), ("ZZ", [0, 1], 1), ("Y", [0], 0.3)],
}
FLAGS = [word for text in OPERATORS for word in ("--observable", text)]


def assert_estimates(found, wanted):
    assert np.all(np.abs(np.subtract(found["expectations"], wanted)) <= 5 * np.array(found["standard_errors"]) + 1e-9)


@pytest.mark.parametrize("backend", ["auto", "sparse", "mps", "density"])
@pytest.mark.parametrize("seed", range(3))
def test_values_and_estimates_agree_with_qiskit(seed, backend):
    text, circuit = plain_circuit(seed)
    state = Statevector(circuit)
    wanted = [state.expectation_value(SparsePauliOp.from_sparse_list(terms, 4)).real for terms in OPERATORS.values()]
    exact = report("simulate", "-", *FLAGS, "--backend", backend, stdin=text)
    assert exact["expectations"] == pytest.approx(wanted) and exact["expectation"] == exact["expectations"][-1]
    assert exact["standard_error"] is None
    sampled = report("simulate", "-", *FLAGS, "--backend", backend, "--shots", 20000, "--seed", seed, stdin=text)
    assert_estimates(sampled, wanted)
    assert 0 < sampled["standard_error"] < 0.03


def test_the_standard_error_is_the_spread_of_the_estimates():
    circuit = qimaera_cli.parse("qubits: 2\ngates: [RY(1) 0, CNOT 0 1]")
    runs = [qimaera_cli.simulate(circuit, observable="Z0 + Z1 + 2 X0", shots=100, seed=seed) for seed in range(300)]
    spread = np.sqrt((2 * np.sin(1) ** 2 + 4) / 100)  # the groups are 2 X0 + Z1, and Z0
    assert np.std([run.expectation for run in runs]) == pytest.approx(spread, rel=0.15)
    assert np.mean([run.standard_error for run in runs]) == pytest.approx(spread, rel=0.03)


@pytest.mark.parametrize("shots", [None, 100])
def test_a_pure_state_is_made_once(shots, monkeypatch):
    calls, prepare = [], PureState.prepare
    monkeypatch.setattr(PureState, "prepare", lambda *arguments: calls.append(prepare(*arguments)))
    qimaera_cli.simulate(CIRCUITS / "bell.yaml", observable=["Z0", "X0", {"Y0 Y1": 1}], shots=shots)
    assert len(calls) == 1


def test_a_program_with_feedback():
    words = "simulate", CIRCUITS / "teleport.yaml", "--observable", "Z2", "--observable", "X2 + Z0"
    wanted = [np.cos(np.pi / 3), np.sin(np.pi / 3)]
    assert report(*words)["expectations"] == pytest.approx(wanted)
    assert_estimates(report(*words, "--shots", 20000, "--seed", 1), wanted)


def test_shots_have_the_channels_and_the_readout_errors_of_a_model():
    noise = {"noise": [{"after": ["X"], "channel": "bit_flip(0.1)"}, {"readout": [0, 0.25]}]}
    circuit = qimaera_cli.gate("X")
    assert qimaera_cli.simulate(circuit, observable="Z0", noise=noise).expectation == pytest.approx(-0.8)
    sampled = qimaera_cli.simulate(circuit, observable=["Z0", "X0"], noise=noise, shots=20000, seed=1)
    assert_estimates(sampled._asdict(), [1 - 2 * 0.9 * 0.75, 1 - 2 * 0.5 * 0.75])


@pytest.mark.parametrize("flags", [(), ("--shots", 5000, "--seed", 1)])
def test_far_apart_observables_of_a_wide_circuit(flags):
    text = "qubits: 60\ngates:\n- for: k in range(30)\n  do: [RY(k/10) 2*k, CNOT 2*k 2*k+1]"
    found = report("simulate", "-", "--observable", "Z11", "--observable", "X58 X59", *flags, stdin=text)
    assert found["expectations"] == pytest.approx([np.cos(0.5), np.sin(2.9)], abs=0.07 if flags else 1e-9)


@pytest.mark.parametrize("name", ["bell", "teleport"])
def test_a_constant_has_no_error(name):
    found = report("simulate", CIRCUITS / f"{name}.yaml", "--observable", "2 I0", "--shots", 10)
    assert (found["expectation"], found["standard_error"]) == (2, 0)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["Z0 +"], "error["),
        (["Z9", "--shots", 10], "10 qubits"),
        (["Z0", "--shots", 10], "ends inside an `if`"),
        (["Z1", "--shots", 1], "no standard error"),
        (["Z1", "--shots", 10, "--exact"], "does not go with"),
        (["Z1", "--shots", 10, "--cutoff", 0.1], "takes no `--shots`"),
    ],
)
def test_refusals(flags, message):
    text = "program: [new a b, H b, observe b -> x, {if: x, then: [discard a], else: [discard a]}, discard b]"
    result = qim("simulate", "-", "--observable", *flags, stdin=text)
    assert result.code in (1, 2) and message in result.err


def test_a_file_whose_name_reads_as_a_sum_is_still_read(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    flags = ("simulate", CIRCUITS / "bell.yaml", "--observable", "XX")
    assert report(*flags)["expectation"] == pytest.approx(1)
    (tmp_path / "XX").write_text("qubits: 2\nterms: {X0 X1: 3, Y0 Y1: 1}")
    assert report(*flags)["expectation"] == pytest.approx(2)


def test_an_empty_observable_flag_is_left_out():
    assert report("simulate", CIRCUITS / "bell.yaml", "--observable", "")["shots"] == 1024
