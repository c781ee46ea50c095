"""The readers of devices, against Qiskit's coupling maps and fidelities, and IBM's own files."""

import json

import jsonschema
import numpy as np
import pytest
import yaml
from qiskit.quantum_info import average_gate_fidelity
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer.noise import amplitude_damping_error, depolarizing_error, pauli_error

import qimaera_cli
from qimaera_cli.api.devices import device_of

from ..helpers.support import CIRCUITS, assert_distribution, errors, marked, probabilities, qim, report
from .test_calibrations import AWKWARD

NOISY = """\
name: three
native: [ecr, RZ, sx, X]
qubits: 4
couplings: [[1, 0], [1, 2]]
directed: true
noise:
  - {after: [ECR], wires: [[1, 0]], channel: depolarise(0.15)}
  - {after: [ECR], wires: [[1, 2]], channel: bit_flip(0.01)}
  - {after: [SX], wires: [2], channel: amplitude_damp(0.1)}
  - {readout: [0.01, 0.05], wires: [3]}
"""
CONFIGURATION = {
    "backend_name": "mixed",
    "n_qubits": 5,
    "basis_gates": ["cx", "ecr", "id", "rz", "sx", "x", "measure", "if_else"],
    "coupling_map": [[0, 1], [2, 1], [2, 3]],
    "gates": [{"name": "ecr", "coupling_map": [[0, 1], [2, 1]]}, {"name": "cx", "coupling_map": [[2, 3]]}],
}
WRONG = [
    "native: [cx, u]\ncoupling: [[0, 1]]  # error: unknown-key",
    "gates: [cx, u]  # error: unknown-key\ncouplings: [[0, 1]]",
    "native: [cx, u]  # error: missing-value",
    "native: [cx, u]\ncouplings: []  # error: missing-value",
    "native: [measure]  # error: missing-value\ncouplings: [[0, 1]]",
    """
    native:
      - cnt  # error: unknown-name
      - ccx  # error: arity-mismatch
      - rz(0.1)  # error: unknown-name
      - u2  # error: unsupported
    qubits: 4
    couplings:
      - [1, 1]  # error: duplicate-wire
      - [0, 4]  # error: wire-out-of-range
      - [0, 1, 2]  # error: syntax
      - [-1, 0]  # error: syntax
      - 0-3  # error: syntax
    directed: maybe  # error: syntax
    """,
    "native: [cx, u]\ncouplings: [[0, 10000]]  # error: limit",
    "native: [cx, u]\ncouplings: []\nqubits: 10001  # error: limit",
    "native: [cx, u]\ncouplings: []\nqubits: 0  # error: syntax",
    "native: [cx, u]\ncouplings: [[0, 1]]\nnoise:\n- {readout: [0, 0.1], wires: [2]}  # error: wire-out-of-range",
]


@pytest.fixture
def noisy(tmp_path):
    path = tmp_path / "noisy.yaml"
    path.write_text(NOISY)
    return path


@pytest.mark.parametrize(
    ("shape", "wanted"),
    [
        ("line:5", CouplingMap.from_line(5)),
        ("ring:6", CouplingMap.from_ring(6)),
        ("grid:3x4", CouplingMap.from_grid(3, 4)),
        ("Grid: 4 × 1", CouplingMap.from_grid(4, 1)),
        ("all:4", CouplingMap.from_full(4)),
        ("ring:2", CouplingMap.from_line(2)),
        ("ring:1", CouplingMap.from_line(1)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_shape_has_qiskits_couplings(shape, wanted):
    device = device_of(shape)
    assert (device.qubits, device.couplings) == (wanted.size(), set(wanted.get_edges()))
    assert device.native == ("CZ", "RZ", "SX", "X")


def test_yaml_json_and_a_mapping_agree(noisy, tmp_path):
    data = yaml.safe_load(NOISY)
    (tmp_path / "noisy.json").write_text(json.dumps(data))
    device = device_of(noisy)
    assert device[:4] == ("three", 4, {(1, 0), (1, 2)}, ("ECR", "RZ", "SX", "X"))
    assert device == device_of(tmp_path / "noisy.json") == device_of(data | {"couplings": np.array(data["couplings"])})


def test_couplings_hold_both_ways_and_give_the_number_of_qubits():
    device = device_of({"native": "cx, u3, u2, u1, measure", "couplings": [(0, 2)]})
    assert device[1:4] == (3, {(0, 2), (2, 0)}, ("CNOT", "U", "P"))


@pytest.mark.parametrize("native", ["cx,u", "CNOT, U, cx", ["cx", "u"]])
def test_native_replaces_the_gates(native):
    assert device_of("line:2", native) == device_of("line:2")._replace(native=("CNOT", "U"))


@pytest.mark.parametrize(
    ("device", "native", "code", "remedy"),
    [
        ("line:0", None, "usage", "line:5"),
        ("grid:3", None, "usage", "grid:3x4"),
        ("lien:3", None, "unreadable", "line:N"),
        ("grid:101x100", None, "limit", "part"),
        ("all:1001", None, "limit", "as many"),
        (CIRCUITS / "bell.yaml", None, "type-mismatch", "couplings"),
        (CIRCUITS / "adder.qasm", None, "type-mismatch", "couplings"),
        (Target(), None, "usage", "configuration()"),
        (5, None, "usage", "line:5"),
        ("line:2", "cx u", "unknown-name", "commas"),
        ("line:2", "", "missing-value", "cx, u"),
        ("line:2", [1], "usage", "cx"),
    ],
)
def test_a_bad_argument_has_a_remedy(device, native, code, remedy):
    with pytest.raises(qimaera_cli.QimError) as caught:
        device_of(device, native)
    (diagnostic,) = caught.value.diagnostics
    assert diagnostic.code == code and remedy in diagnostic.help


@pytest.mark.parametrize("text", WRONG)
def test_errors_are_at_their_lines(text):
    assert errors("check", "-", stdin=text) == marked(text)


def test_error_rates_are_average_infidelities(noisy):
    flip = pauli_error([("X", 0.01), ("I", 0.99)])
    channels = [depolarizing_error(0.15 * 16 / 15, 2), flip.tensor(flip), amplitude_damping_error(0.1)]
    first, second, damped = (1 - average_gate_fidelity(each.to_quantumchannel()) for each in channels)
    rates = device_of(noisy).errors
    assert rates.two_qubit == pytest.approx({(1, 0): first, (0, 1): first, (1, 2): second, (2, 1): second})
    assert rates.one_qubit == pytest.approx([0, 0, damped, 0])
    assert rates.readout == pytest.approx([0, 0, 0, 0.03])


def test_a_device_with_two_kinds_of_coupling_keeps_the_commoner():
    assert device_of(CONFIGURATION)[:4] == ("mixed", 5, {(0, 1), (2, 1)}, ("ECR", "I", "RZ", "SX", "X"))


def test_a_configuration_in_python_may_hold_complex_numbers():
    assert device_of(CONFIGURATION | {"u_channel_lo": [[{"q": 0, "scale": 1 + 0j}]]}) == device_of(CONFIGURATION)


def test_a_simulator_couples_every_pair():
    assert device_of(CONFIGURATION | {"coupling_map": None}).couplings == device_of("all:5").couplings


def test_a_coupling_is_dead_if_its_gate_or_one_of_its_qubits_always_fails():
    one_qubit = [gate for gate in AWKWARD["gates"] if len(gate["qubits"]) == 1]  # `x` always fails on qubit 2
    pairs = [
        {"gate": "cz", "qubits": pair, "parameters": [{"name": "gate_error", "unit": "", "value": error}]}
        for pair, error in [([0, 1], 0.01), ([1, 2], 0.01), ([0, 3], 1)]
    ]
    device = device_of(AWKWARD | {"gates": one_qubit + pairs})
    assert (device.couplings, device.dead) == ({(0, 1)}, {(1, 2), (0, 3)})


@pytest.mark.parametrize(("name", "entangler"), [("manila", "CNOT"), ("torino", "CZ")])
def test_ibms_configuration_and_properties_are_one_device(shared, name, entangler):
    paths = [shared / "data" / "devices" / f"{kind}_{name}.json" for kind in ("conf", "props")]
    configuration, properties = (json.loads(path.read_text()) for path in paths)
    configured, calibrated = map(device_of, paths)
    couplings = set(map(tuple, configuration["coupling_map"]))
    assert configured.qubits == calibrated.qubits == configuration["n_qubits"]
    assert configured.couplings == calibrated.couplings | calibrated.dead == couplings
    assert set(configured.native) == set(calibrated.native) == {entangler, "I", "RZ", "SX", "X"}
    for gate in properties["gates"]:
        if gate["gate"] in ("cx", "cz"):
            pair = tuple(gate["qubits"])
            (error,) = (each["value"] for each in gate["parameters"] if each["name"] == "gate_error")
            assert calibrated.errors.two_qubit[pair] == error
            assert error < 1 or pair in calibrated.dead


def test_the_schema_knows_devices():
    validator = jsonschema.Draft7Validator(report("schema")["schema"])
    device = yaml.safe_load(NOISY)
    assert validator.is_valid(device) and validator.is_valid(CONFIGURATION)
    wrong = [device | {"couplings": [[0, 1, 2]]}, device | {"coupling": []}, {"native": ["cx"]}]
    assert not any(map(validator.is_valid, wrong))


def test_a_search_takes_devices_for_devices(noisy, tmp_path):
    (tmp_path / "conf.json").write_text(json.dumps(CONFIGURATION))
    (tmp_path / "app.json").write_text('{"native": true, "build": "ios"}')
    (tmp_path / "spins.yaml").write_text("couplings: [0.5, 1.5]\nfield: 2")
    (tmp_path / "x.yaml").write_text("qubits: 1\ngates: [X 0]")
    found = report("check", tmp_path, "--device", noisy)
    assert (len(found["definitions"]), found["skipped"], found["diagnostics"]) == (1, 2, [])
    (tmp_path / "misspelt.yaml").write_text("native: [CZ, RZ, SX]\ncoupling: [[0, 1]]")
    assert errors("check", tmp_path) == [(2, "unknown-key")]
    assert "--device" in qim("draw", noisy).err


def test_a_device_file_is_a_noise_model(noisy):
    """Of the 15 errors, 4 flip the second qubit alone and 4 flip both. Qiskit writes `ecr` as this definition."""
    defined = "gate ecr a, b { s a; sx b; cx a, b; x a; } ecr q[1], q[0];"
    text = f'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; {defined}'
    found = report("simulate", "-", "--exact", "--noise", noisy, stdin=text)
    assert_distribution(found["probabilities"], {"00": 0.04, "10": 0.04, "01": 0.46, "11": 0.46})
    assert_distribution(probabilities(text), {"01": 0.5, "11": 0.5})
    assert not found.get("diagnostics")  # although most of its rules are idle


def test_noise_from_a_device_file_needs_a_circuit_that_fits(noisy):
    def simulated(step):
        return qim("simulate", "-", "--exact", "--noise", noisy, stdin=f"qubits: 5\ngates: [{step}]")

    assert "error[wire-out-of-range]" in simulated("X 4").err
    result = qim("simulate", "-", "--exact", "--noise", noisy, stdin="qubits: 2\ngates: [H 0, X 0, ECR 0 1]")
    assert result.code == 0 and "does not offer `H 0`, `ECR 0 1`, so" in result.err
    silent = qim("simulate", CIRCUITS / "bell.yaml", "--noise", CIRCUITS / "five_qubits.device.yaml")
    assert "a device with no `noise`" in silent.err
