"""The miter that sees through rebuilt blocks, and the distances that `qim equiv` gives, against Qiskit's matrices."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from scipy.optimize import minimize_scalar

import qimaera_cli
from qimaera_cli.verify.circuit_pair import CircuitPair

from ..helpers.random_circuits import fitting, plain_circuit, qiskit_matrix, structured_circuit
from ..helpers.support import SHARED, matrix, qim, report

TRANSPILED = SHARED / "data" / "transpiled"
needs_shared = pytest.mark.skipif(not TRANSPILED.exists(), reason="the shared data is absent")

NO_SWAPS = [name for name in fitting(3) if name != "SWAP"]  # Qiskit would turn one into a layout


def rebuilt(circuit):
    return transpile(circuit, basis_gates=["cz", "rz", "sx", "x"], optimization_level=3, seed_transpiler=0)


def locally(first, second, up_to_phase=True, tolerance=1e-9, zeros=()):
    ours, theirs = map(qimaera_cli.from_qiskit, (first, second))
    return CircuitPair(ours, theirs, up_to_phase, tolerance, zeros).by_local_matrices()


def distance(ours, theirs, up_to_phase):
    def at(phase):
        return np.linalg.norm(ours - np.exp(1j * phase) * theirs, 2)

    if not up_to_phase:
        return at(0)
    start = min([*np.linspace(-np.pi, np.pi, 16), np.angle(np.vdot(theirs, ours))], key=at)
    best = minimize_scalar(lambda shift: at(start + shift), bounds=(-0.5, 0.5), options={"xatol": 1e-10})
    return min(at(start), best.fun)


def spoilt(circuit, rng, by):
    """A copy with some angles changed, or with no `by`, one that has lost a gate."""
    copy = circuit.copy()
    if by is None:
        del copy.data[rng.choice([k for k, gate in enumerate(copy.data) if gate.name in ("cz", "sx")])]
        return copy
    for index in rng.sample([k for k, gate in enumerate(copy.data) if gate.name == "rz"], 3):
        copy.data[index] = copy.data[index].replace(params=[copy.data[index].params[0] + by * rng.uniform(0.5, 1)])
    return copy


def heisenberg(width, steps):
    rng, circuit = random.Random(width), QuantumCircuit(width)
    for wire in [*range(0, width - 1, 2), *range(1, width - 1, 2)] * steps:
        for rotation in (circuit.rxx, circuit.ryy, circuit.rzz):
            rotation(rng.uniform(0.1, 1), wire, wire + 1)
    return circuit


@pytest.mark.parametrize("seed", range(24))
def test_every_answer_holds_for_the_matrices(seed):
    rng = random.Random(seed)
    first = plain_circuit(seed, width=4, length=12, names=NO_SWAPS)[1]
    first.cx(0, 1), first.cx(2, 3)  # no wire is idle
    second = rebuilt(first)
    up_to_phase, zeros = seed % 2 == 0, [3] if seed % 3 == 0 else []
    inputs = slice(None, None, 2 if zeros else 1)
    assert locally(first, second, up_to_phase, zeros=zeros).verdict == "equivalent"

    second = spoilt(second, rng, by=[None, 1e-8, 1e-5, 1e-3][seed // 2 % 4])
    ours, theirs = qiskit_matrix(first), qiskit_matrix(second)
    true = distance(ours[:, inputs], theirs[:, inputs], up_to_phase)
    for tolerance in (1e-9, true * 0.9, min(true * 10, 1)):
        answer = locally(first, second, up_to_phase, tolerance, zeros)
        if answer is None:
            assert tolerance < true or true > 0.1
            continue
        assert answer.distance >= true * (1 - 1e-3)
        assert (answer.verdict == "equivalent") == (true <= tolerance)
        if answer.verdict == "different":
            indices = [int(bits, 2) for bits in answer.counterexample.values()]
            assert not zeros or not any(index % 2 for index in indices)
            images = [each[:, indices].sum(axis=1, keepdims=True) / len(indices) ** 0.5 for each in (ours, theirs)]
            assert distance(*images, up_to_phase) > tolerance


@pytest.mark.parametrize("seed", range(6))
def test_controls_powers_and_matrices_are_the_gates_that_they_are_lowered_to(seed):
    text, wanted = structured_circuit(seed)
    pair = CircuitPair(qimaera_cli.parse(text), qimaera_cli.from_matrix(wanted), False, 1e-9, ())
    assert pair.by_local_matrices().verdict == "equivalent"


@pytest.mark.parametrize("seed", range(4))
def test_a_wide_copy_with_a_fault_is_never_proved(seed):
    rng, first = random.Random(seed), heisenberg(12, 1)
    second = rebuilt(first)
    assert locally(first, second).verdict == "equivalent"
    for by in (None, 1e-7):
        answer = locally(first, spoilt(second, rng, by))
        assert answer is None or answer.verdict == "different"


def test_errors_that_are_each_within_the_tolerance_add_up():
    first, second = QuantumCircuit(20), QuantumCircuit(20)
    for wire in list(range(0, 20, 2)) * 2:
        first.rzz(0.3, wire, wire + 1), second.rzz(0.3 + 2e-6, wire, wire + 1)
    assert locally(first, second, tolerance=1.9e-5) is None
    assert locally(first, second, tolerance=2.1e-5).distance == pytest.approx(2e-5, rel=1e-3)


def test_a_loose_tolerance_does_not_take_small_rotations_for_errors():
    circuit = QuantumCircuit(14)
    for wire in range(14):
        circuit.h(wire)
        for other in range(wire + 1, 14):
            circuit.cp(np.pi / 2 ** (other - wire), other, wire)
    assert locally(circuit, rebuilt(circuit), tolerance=1e-3).distance < 1e-9


@needs_shared
def test_an_optimised_trotter_step_is_proved():
    circuit = qimaera_cli.load(TRANSPILED / "heis16.qasm")
    answer = qimaera_cli.equiv(circuit, qimaera_cli.optimise(circuit, goal="cnot").output)
    assert (answer.verdict, answer.method) == ("equivalent", "local matrices")


@needs_shared
@pytest.mark.parametrize("name", ["su216", "heis16", "heis40"])
def test_the_shared_pairs_are_proved(name):
    found = report("equiv", TRANSPILED / f"{name}.qasm", TRANSPILED / f"{name}_O3.qasm", "--up-to-phase")
    assert 0 < found["distance"] < 1e-9


@pytest.mark.parametrize("seed", range(6))
def test_the_distance_of_small_circuits_is_their_matrices(equiv, seed):
    first = plain_circuit(seed, width=3, length=8)[0]
    second = first + f"  - CP({0.3 * seed + 0.01}) 0 1\n  - RX(0.2) 2\n"
    for flags in ([], ["--up-to-phase"]):
        wanted = distance(matrix(first), matrix(second), bool(flags))
        assert equiv(first, second, *flags)["distance"] == pytest.approx(wanted, abs=1e-6)


def test_a_distance_at_one_value_of_a_parameter_is_not_given(equiv):
    assert equiv("params: [real t]\nunitary: RX(t)", "params: [real t]\nunitary: RY(t)")["distance"] is None


def test_the_printed_distance_is_rounded_up(tmp_path):
    (tmp_path / "b.yaml").write_text("unitary: P(0.10001)")
    assert qim("equiv", "-", tmp_path / "b.yaml", stdin="unitary: P(0.2)").out.endswith("\ndistance: at most 0.1\n")
    assert qim("equiv", "-", tmp_path / "b.yaml", stdin="unitary: P(0.1)").out.endswith("distance: at most 1.01e-05\n")
