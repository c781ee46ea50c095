"""Translation to native gates, held to Qiskit's matrices and to its counts."""

import numpy as np
import pytest
from qiskit import transpile

import qimaera_cli as qim
from qimaera_cli.api.devices import device_of
from qimaera_cli.compiler.translate import driver
from qimaera_cli.compiler.translate.driver import translated
from qimaera_cli.compiler.translate.writer import Writer
from qimaera_cli.core.angle import Angle
from qimaera_cli.core.expansion import flatten
from qimaera_cli.core.gates import Gate
from qimaera_cli.core.standard_gates import RZ, X
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.transform.fixed_wires import on_fixed_wires
from qimaera_cli.transform.lower import in_nam_gates, lowered
from qimaera_cli.verify.device_fit import fits

from ..helpers.noise import reference_distribution
from ..helpers.random_circuits import plain_circuit, qiskit_matrix
from ..helpers.random_programs import random_program
from ..helpers.support import assert_distribution

NATIVE_SETS = [
    "cz, rz, sx, x",
    "cx, u",
    "ecr, rz, sx, x",
    "iswap, rx, ry",
    "ISWAPdg, u, x",
    "rxx, rx, ry, rz",
    "rzz, cz, rz, rx",
    "ryy, h, p",
    "rzx, ry, s",
    "cp, rz, sxdg",
    "ch, rx, t",
    "ch, u",
    "cy, swap, ry, rz",
    "crx, ry, sx",
    "crz, rx, h",
    "cs, rz, h",
    "csx, u, rz",
    "controlled(Tdg), u",
    "controlled(U), u",
    'controlled(X, "0"), rz, sx',
]


def one_way(native, qubits=3):
    couplings = [[second, first] for second in range(qubits) for first in range(second)]
    return device_of({"native": ["cx", "u"], "couplings": couplings, "directed": True}, native)


def translation(circuit, device):
    """The circuit lowered, and then translated with no optimiser between."""
    source = Unitary(circuit.arity, lowered(flatten(circuit.parts), in_nam_gates))
    result = translated(on_fixed_wires(source, "a test"), device)
    assert fits(result.fixed.steps, device)
    return result


def matrix_of(result):
    return qiskit_matrix(qim.to_qiskit(result.fixed.as_body()))


@pytest.mark.parametrize(("seed", "native"), list(enumerate(NATIVE_SETS)))
def test_a_translated_circuit_keeps_its_matrix_and_phase(seed, native):
    text, theirs = plain_circuit(seed, width=3, length=14)
    result = translation(qim.parse(text), one_way(native))
    assert result.verified and result.epsilon is None
    assert np.allclose(matrix_of(result), qiskit_matrix(theirs), atol=1e-10)


def circuit_of(*gates, qubits=2):
    return qim.parse({"params": ["real a", "real b"], "qubits": qubits, "gates": list(gates)})


def gates_of(result, width):
    return [gate for gate in result.fixed.steps if len(gate.wires) == width]


GENERIC = ["RXX(0.3) 0 1", "RYY(0.5) 0 1", "RZZ(0.7) 0 1"]


@pytest.mark.parametrize(
    ("gates", "counts"),
    [
        (["CNOT 0 1", "H 0", "H 1", "CNOT 1 0"], (0, 0, 0, 0)),
        (["CNOT 0 1"], (1, 2, 1, 1)),
        (["CP(0.3) 0 1"], (2, 2, 1, 1)),
        (["RZZ(2) 0 1", "RZZ(2.5) 0 1"], (2, 2, 1, 1)),
        (["RZZ(a) 0 1"], (2, 2, 1, 2)),
        (["RZZ(1e-20) 0 1"], (2, 2, 1, 1)),
        (["CZ 0 1", "SWAP 0 1"], (2, 1, 2, 2)),
        (["SWAP 0 1"], (3, 3, 3, 1)),
        (GENERIC[:2], (2, 2, 2, 2)),
        (GENERIC * 2, (3, 3, 3, 3)),
    ],
)
def test_a_block_takes_the_fewest_two_qubit_gates(gates, counts):
    results = [translation(circuit_of(*gates), one_way(f"{two}, u")) for two in ("ecr", "iswap", "rxx", "cp, swap")]
    assert all(result.verified for result in results)
    assert tuple(len(gates_of(result, 2)) for result in results) == counts


@pytest.mark.parametrize("native", ["cz,rz,sx,x", "ecr,rz,sx,x", "cx,u", "rxx,rx,ry"])
def test_it_takes_no_more_gates_than_qiskit(native):
    circuit = qim.parse(plain_circuit(7, width=4, length=25)[0])
    theirs = transpile(qim.to_qiskit(circuit), basis_gates=native.split(","), routing_method="none", seed_transpiler=0)
    result = translation(circuit, device_of("all:4", native))
    assert len(gates_of(result, 1) + gates_of(result, 2)) <= theirs.size()


@pytest.mark.parametrize("native", ["cz, rz, sx", "rzx, u", "iswap, rx, h", "cp, p, ry"])
def test_free_parameters_stay_free(native):
    gates = ["RX(a + 1) 0", "T 0", "RZZ(-b) 0 1", "CP(a) 1 0", "SWAP 0 1", "CRY(a*b) 0 1", "H 1"]
    result = translation(circuit_of(*gates), one_way(native))
    ours, source = qim.to_qiskit(result.fixed.as_body()), qim.to_qiskit(circuit_of(*gates))
    values = {"a": 0.7, "b": -4.1}
    assert result.verified
    assert np.allclose(*(qiskit_matrix(circuit.assign_parameters(values)) for circuit in (ours, source)))


def test_a_free_rotation_merges_with_the_next():
    assert len(gates_of(translation(circuit_of("RZ(a) 0", "T 0", "SX 0"), one_way("cz, rz, sx")), 1)) == 2


@pytest.mark.parametrize("native", ["cz, rz, sx", "cx, u", "rzz, rx, ry"])
def test_no_rotation_is_dropped(native):
    gates = ["RY(0.4) 0", "RX(1e-30) 0", "H 0", "RZZ(3e-17) 0 1", "SWAP 0 1", "RY(2e-12) 1", "T 1"]
    result = translation(circuit_of(*gates), one_way(native))
    angles = {abs(float(angle)) for gate in result.fixed.steps if gate.wires for angle in gate.angles}
    assert result.verified and {1e-30, 3e-17, 2e-12} <= angles


@pytest.mark.parametrize("native", ["cx, h, s, t", "cz, h, t", "iswap, sx, tdg", "ch, h, t"])
def test_a_discrete_set_is_exact_where_the_angles_allow(native):
    text, theirs = plain_circuit(1, width=3, length=10, names=["H", "T", "CCX", "SWAP", "CH", "SX", "CNOT"])
    result = translation(qim.parse(text), one_way(native))
    assert result.verified and result.epsilon is None
    assert np.allclose(matrix_of(result), qiskit_matrix(theirs), atol=1e-12)


def test_the_optimiser_keeps_a_discrete_set_exact():
    circuit = circuit_of(*["CNOT 0 1", "T 1", "H 1", "T 0", "H 0"] * 5)
    report = qim.compile(circuit, "line:2", native="cx,h,s,t")
    assert report.verified and report.epsilon is None


def test_a_discrete_set_says_how_near_it_comes():
    pytest.importorskip("pygridsynth")
    circuit = circuit_of("RZZ(0.3) 0 1")
    result = translation(circuit, one_way("cp, h, s, t"))
    assert result.verified and result.epsilon == 1e-10
    assert 0 < np.linalg.norm(matrix_of(result) - qiskit_matrix(qim.to_qiskit(circuit)), 2) <= 1e-10


@pytest.mark.parametrize(("seed", "native"), list(enumerate(NATIVE_SETS[1:5])))
def test_a_program_keeps_its_outcomes(seed, native):
    text, wanted = random_program(seed)
    report = qim.compile(qim.parse(text), "line:8", native=native, effort=1)
    assert report.verified
    assert_distribution(qim.simulate(report.output, exact=True).probabilities, wanted)


def test_noise_and_run_time_angles_keep_their_places():
    steps = ["new a b", "RY(1) a", "observe a -> x", "H b", "RZZ(0.7*x) a b", "amplitude_damp(0.3) b", "RY(x + 1) b"]
    program = qim.parse({"program": [*steps, "H a", "measure a b -> y z"]})
    report = qim.compile(program, "line:2", native="ecr,rz,sx", effort=1)
    assert report.verified
    assert reference_distribution(report.output) == pytest.approx(reference_distribution(program))


def _tiny_turn(gates):
    return [*gates, Gate(RZ, gates[-1].targets, (Angle(0, 1e-8),))]


def _reversed(gates):
    return [gate._replace(controls=gate.targets, targets=gate.controls) if gate.controls else gate for gate in gates]


def _negated_unknowns(gates):
    return [gate.adjoint() if gate.angles and gate.angles[0].terms else gate for gate in gates]


def _flipped(gates):
    return [Gate(X, gates[0].targets), *gates]


@pytest.mark.parametrize("fault", [_tiny_turn, _reversed, _negated_unknowns, _flipped, lambda gates: gates[:-1]])
def test_a_wrong_rewrite_is_caught(monkeypatch, fault):
    circuit, device = circuit_of("H 0", "CNOT 0 1", "RX(a) 1", "CNOT 1 2", qubits=3), device_of("line:3", "cx,rz,sx,x")
    right = Writer.gates
    assert translation(circuit, device).verified
    monkeypatch.setattr(Writer, "gates", lambda *arguments: (gates := list(right(*arguments))) and fault(gates))
    assert not translation(circuit, device).verified


def test_a_wrong_cut_is_caught(monkeypatch):
    right = driver._in_blocks
    monkeypatch.setattr(driver, "_in_blocks", lambda steps: right(steps)[::-1])
    assert not translation(circuit_of("H 0", "CNOT 0 1"), one_way("cx, u")).verified


@pytest.mark.parametrize(
    ("device", "native", "message"),
    [
        ("line:2", "swap,u", "none of `SWAP`, `U` entangles"),
        ("line:2", "cx,h,s", "not universal on one wire"),
        ("line:2", "cz,rz,x,t", "not universal on one wire"),
        ("line:2", "cx,ry,h", "not universal on one wire"),
        ("line:2", "cx,h,t", "no native gate takes an angle"),
        ({"qubits": 2, "native": ["u"], "couplings": []}, None, "none of `U` entangles"),
    ],
)
def test_a_set_that_cannot_make_the_circuit_is_refused(device, native, message):
    with pytest.raises(qim.QimError, match=message):
        qim.compile(circuit_of("RX(a) 0", "CNOT 0 1"), device, native=native)


def test_the_depth_counts_a_gate_with_two_targets():
    report = qim.compile(circuit_of("RX(1) 0", "RZZ(1) 0 1", "RX(1) 1"), "line:2", native="rzz,rx,rz")
    assert report.before.depth == report.after.depth == 3
