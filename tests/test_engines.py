"""Every engine against the plain matrix, and the choice among them."""

import json
import random
import signal
import subprocess
import sys
import time

import pytest
from numpy.testing import assert_allclose
from qiskit.quantum_info import Statevector

from qimaera_cli.simulator import dense, kernels, passes

from .random_circuits import plain_circuit, qiskit_matrix, structured_circuit
from .random_programs import random_program
from .support import assert_distribution, assert_sampled_from, errors, matrix, probabilities, qim, report

FAMILIES = [None, None, ["H", "CCX", "CNOT", "X", "CSWAP"], ["H", "CP", "CCZ", "RZZ", "T"], ["RY", "CNOT"]]


def by_outcome(state):
    width = len(state).bit_length() - 1
    return {f"{k:0{width}b}": abs(each) ** 2 for k, each in enumerate(state) if abs(each) > 1e-7}


@pytest.fixture(params=[(6, 0), (7, 1)], ids=str)
def tiny_slices(request, monkeypatch):
    monkeypatch.setattr(passes, "SLICE_WIRES", request.param[0])
    monkeypatch.setattr(passes, "ROW_WIRES", request.param[1])
    monkeypatch.setattr(passes, "_SEARCHED_FROM", 9)
    monkeypatch.setattr(kernels, "_ROW", 2)
    monkeypatch.setattr(dense, "FUSED_FROM", 2)
    monkeypatch.setattr(dense, "CHUNK_WIRES", 3)


@pytest.mark.parametrize("seed", range(20))
def test_slices_at_every_thread_count(tiny_slices, seed):
    text, circuit = plain_circuit(seed, 10, 70, FAMILIES[seed % 5])
    start = "".join(random.Random(seed).choices("01", k=10))
    wanted = Statevector.from_label(start[::-1]).evolve(circuit).reverse_qargs().data
    runs = [
        qim("simulate", "-", "--state", "--json", "--input", start, "--threads", n, stdin=text).out for n in (1, 2, 3)
    ]
    assert runs[0] == runs[1] == runs[2]
    found = json.loads(runs[0])["amplitudes"]
    assert_allclose([complex(*found.get(f"{k:010b}", (0, 0))) for k in range(1024)], wanted, atol=1e-7)
    assert_distribution(probabilities(text, "--input", start, "--precision", "single"), by_outcome(wanted), 1e-5)
    assert_sampled_from(
        report("simulate", "-", "--input", start, "--seed", seed, stdin=text)["counts"], by_outcome(wanted)
    )


@pytest.mark.parametrize("seed", range(10))
def test_slices_with_many_controls_and_in_programs(tiny_slices, seed):
    text, wanted = structured_circuit(seed, 7 if seed < 3 else 5)
    assert_allclose(matrix(text), wanted, atol=1e-10)
    text, wanted = random_program(seed)
    assert_distribution(probabilities(text), wanted)


def chain(width, *steps):
    return json.dumps({"import": "std", "qubits": width, "gates": steps})


@pytest.mark.parametrize(
    ("text", "engine"),
    [
        (chain(400, "X 3", "ripple_add(199)"), "dense"),
        (chain(300, "w_state(300)"), "sparse"),
        (chain(200, "H range(200)", {"for": "i in range(200)", "do": ["CZ i ((7*i + 1) % 200)", "H i"]}), "stim"),
        (chain(100, "RY(1) range(100)", {"for": "i in range(99)", "do": ["CRX(1) i i+1"]}), "mps"),
    ],
    ids=["plain bits", "sparse", "stim", "mps"],
)
def test_auto_finds_an_engine(text, engine):
    found = report("simulate", "-", "--shots", 50, stdin=text)
    assert (found["engine"], found["truncation"], sum(found["counts"].values())) == (engine, None, 50)


def test_a_wide_state_is_listed_if_it_is_sparse():
    assert set(report("simulate", "-", "--state", stdin=chain(90, "ghz(90)"))["amplitudes"]) == {"0" * 90, "1" * 90}


def test_truncation_is_asked_for_and_bounded():
    text, circuit = plain_circuit(1, 8, 45, ["RY", "CRX"])
    found, wanted = (
        report("simulate", "-", "--exact", "--max-bond", 3, stdin=text),
        by_outcome(qiskit_matrix(circuit)[:, 0]),
    )
    distance = (
        sum(abs(found["probabilities"].get(key, 0) - wanted.get(key, 0)) for key in {*wanted, *found["probabilities"]})
        / 2
    )
    assert 1e-6 < distance <= found["truncation"] < 2
    assert report("simulate", "-", "--exact", "--max-bond", 16, stdin=text)["truncation"] == 0


def test_what_cannot_fit_is_refused_with_both_amounts(monkeypatch):
    monkeypatch.setenv("QIM_MAX_MEMORY_MB", "100")
    text = chain(30, "H range(30)")
    assert errors("simulate", "-", "--backend", "dense", stdin=text) == [(None, "limit")]
    assert "17.0 GiB of memory, and 100.0 MiB" in qim("simulate", "-", "--backend", "dense", stdin=text).err


def test_ctrl_c_ends_a_run_cleanly(tmp_path):
    (path := tmp_path / "long.yaml").write_text(chain(22, "H range(22)", "power(compose(qft(22), w_state(22)), 2000)"))
    process = subprocess.Popen(
        [sys.executable, "-m", "qimaera_cli", "simulate", path, "--backend", "dense"],
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    time.sleep(4)
    process.send_signal(signal.SIGINT)
    assert (process.communicate(timeout=60)[1], process.returncode) == (b"", 130)
