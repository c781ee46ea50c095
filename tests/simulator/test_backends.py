"""The conformance suite: what every backend must do, held to Qiskit's matrices and to a density-matrix simulation."""

import cmath
import json
import random
import re
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp, Statevector

from qimaera_cli.simulator.backend import SLOTS, Options
from qimaera_cli.simulator.cluster.sharded import Capacity, Sharded
from qimaera_cli.simulator.engines.statevector import state as dense

from ..helpers.random_circuits import plain_circuit, qiskit_matrix
from ..helpers.random_programs import random_program
from ..helpers.support import CIRCUITS, assert_distribution, assert_sampled_from, probabilities, report
from .test_engines import by_outcome

CLIFFORD = ["H", "S", "SX", "X", "Y", "CNOT", "CZ", "CY", "SWAP", "ISWAP", "ECR"]


def in_tiny_shards(options, most, job, is_divisible):
    """With each task run at once, here."""
    tasks = SimpleNamespace(shared=lambda value: value, submit=lambda f, *args: f(*args), results=list, finish=list)
    return [job(Sharded(tasks, Options(), Capacity(3, most, 2**30)), SLOTS)], "sharded"


@pytest.fixture
def sharded(monkeypatch):
    monkeypatch.setattr(dense, "CHUNK_WIRES", 4)
    monkeypatch.setattr("qimaera_cli.simulator.engines.one_state.STACKED_UP_TO", 2)
    workers = mock.MagicMock(**{"return_value.__enter__.return_value.run": in_tiny_shards})
    monkeypatch.setattr("qimaera_cli.simulator.cluster.connection.connected", workers)
    return ["--backend", "dense", "--scheduler", "here"]


@pytest.fixture(params=["dense", "sparse", "mps", "stim", "aer", "density", "sharded"])
def backend(request):
    flags = request.getfixturevalue("sharded") if request.param == "sharded" else ["--backend", request.param]
    return SimpleNamespace(name=request.param, flags=flags, gates=CLIFFORD if request.param == "stim" else None)


@pytest.mark.parametrize("seed", range(10))
def test_circuits(backend, seed, tmp_path):
    text, circuit = plain_circuit(seed, 6, 40, backend.gates)
    state = qiskit_matrix(circuit)[:, 0].copy()
    assert_distribution(probabilities(text, *backend.flags), by_outcome(state))
    found = report("simulate", "-", *backend.flags, "--shots", 20000, "--seed", seed, stdin=text)
    assert found["engine"] == backend.name
    assert_sampled_from(found["counts"], by_outcome(state))
    labels, weights = ["XYZIZI", "IIZZII", "IXIIIY", "XXYXXI"], [0.5, 2, -1, 3]
    (path := tmp_path / "h.yaml").write_text(json.dumps({"terms": dict(zip(labels, weights, strict=True))}))
    wanted = Statevector(state).expectation_value(SparsePauliOp(labels, weights)).real
    found = report("simulate", "-", *backend.flags, "--observable", path, stdin=text)
    assert found["expectation"] == pytest.approx(wanted, abs=1e-10)


def with_feedback(seed, gates=None):
    rng, steps = random.Random(seed), ["new q[6]", "let x = false"]
    for round in range(3):
        for line in map(str.strip, plain_circuit(3 * seed + round, 6, 15, gates)[0].split("  - ")[1:]):
            head, wires = re.fullmatch(r"(.*?)((?: [0-9]+)*)", line).groups()
            steps.append(" ".join([head, *(f"q[{k}]" for k in wires.split())]))
        a, b, c = rng.sample(range(6), 3)
        steps += [f"observe q[{a}] q[{b}] -> x y{round}", {"if": "x", "then": [f"H q[{c}]"]}, f"reset q[{b}]"]
    return json.dumps({"program": [*steps, "measure q[4] q[1] -> last", "discard q[0] q[2:4] q[5]"]})


@pytest.mark.parametrize("seed", range(6))
def test_programs(backend, seed):
    text = with_feedback(seed, backend.gates)
    assert_distribution(probabilities(text, *backend.flags), probabilities(text))
    if not backend.gates:
        text, wanted = random_program(seed + 3)  # the third program has 55,000 branches
        assert_distribution(probabilities(text, *backend.flags), wanted)


@pytest.mark.parametrize("seed", range(12))
def test_shards_draw_the_counts_that_one_array_does(sharded, seed):
    gates = [None, CLIFFORD][seed % 2]
    text = with_feedback(seed, gates) if seed % 3 == 0 else plain_circuit(seed, 8, 60, gates)[0]
    ours, plain = (report("simulate", "-", *flags, "--seed", seed, stdin=text) for flags in (sharded, sharded[:2]))
    assert (ours["engine"], ours["counts"]) == ("sharded", plain["counts"])


@pytest.mark.parametrize(
    "path",
    [each for each in sorted(CIRCUITS.glob("*.yaml")) if "\ntests:" in each.read_text() and each.stem != "adder_tests"],
    ids=lambda path: path.stem,
)
def test_the_examples_on_aer(path):
    flags = [path, *["--set", "theta=0.3"] * ("ansatz" in path.stem)]
    wanted = report("simulate", *flags, "--exact")["probabilities"]
    assert_sampled_from(report("simulate", *flags, "--backend", "aer", "--seed", 1)["counts"], wanted)


def test_qaoa_and_vqe_on_aer():
    flags = ["--backend", "aer", "--shots", 2000, "--iterations", 25, "--seed", 1]
    cut = report("qaoa", "--graph", CIRCUITS / "petersen.yaml", *flags)
    assert cut["expectation"] == pytest.approx(10.39, abs=0.25) and cut["best"]["value"] == 12
    assert report("vqe", "--hamiltonian", CIRCUITS / "h2.yaml", *flags)["energy"] == pytest.approx(-1.137, abs=0.025)


@pytest.mark.parametrize(("precision", "angle", "within"), [("single", 2e-5, 1e-6), ("double", 5e-10, 1e-13)])
@pytest.mark.parametrize("engine", ["dense", "sparse", "sharded"])
def test_merges_of_close_branches_do_not_add_up(request, engine, precision, angle, within):
    """Each of 20 rounds turns `q` with probability 1/2, so the mean of exp(i angle) is a power."""
    flags = request.getfixturevalue("sharded") if engine == "sharded" else ["--backend", engine]
    rounds = ["new c", "H c", "measure c -> x", {"if": "x", "then": [f"RY({angle}) q[0]"]}]
    steps = ["new q[4]", "H q", {"for": "i in range(20)", "do": rounds}, "measure q[0] -> y", "discard q[1:]"]
    text = json.dumps({"program": steps, "returns": ["y"]})
    wanted = (1 + (((1 + cmath.exp(1j * angle)) / 2) ** 20).imag) / 2
    assert probabilities(text, *flags, "--precision", precision)["1"] == pytest.approx(wanted, abs=within)


def test_a_decomposition_that_does_not_converge_is_done_another_way(monkeypatch):
    text, circuit = plain_circuit(0, 6, 40, None)
    wanted = by_outcome(qiskit_matrix(circuit)[:, 0].copy())
    for routine in ("svd", "eigh"):
        monkeypatch.setattr(np.linalg, routine, mock.Mock(side_effect=np.linalg.LinAlgError))
    assert_distribution(probabilities(text, "--backend", "mps"), wanted)


@pytest.mark.parametrize("precision", ["single", "double"])
def test_wide_branches_that_differ_by_rounding_merge(precision):
    """Unmerged, there would be 2**30 of them."""
    nothing = {"if": "x", "then": ["RY(0.7) q[0]", "RY(-0.3) q[0]", "RY(-0.4) q[0]"]}
    rounds = {"for": "i in range(30)", "do": ["new c", "H c", "measure c -> x", nothing]}
    turns = [f"U({1 + k / 7}, {k / 3}, 0.3) q[{k}]" for k in range(12)]
    steps = ["new q[12]", *turns, rounds, "measure q[0] -> y", "discard q[1:]"]
    text = json.dumps({"program": steps, "returns": ["y"]})
    assert probabilities(text, "--precision", precision)["1"] == pytest.approx(np.sin(0.5) ** 2, abs=1e-5)
