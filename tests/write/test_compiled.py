"""What `compile` writes: Qiskit must load it, find that it fits the device, and run it as its source runs."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit import IfElseOp, WhileLoopOp
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.primitives import BackendSamplerV2
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import GatesInBasis
from qiskit_aer import AerSimulator

import qimaera_cli as qim

from ..helpers.random_devices import placed, random_device
from ..helpers.random_programs import random_program
from ..helpers.support import CIRCUITS, assert_distribution, assert_sampled_from, probabilities

LOADS = {"qasm3": qasm3.loads, "qasm2": qasm2.loads}
STANDARD = get_standard_gate_name_mapping()
ARROWS = [[1, 0], [1, 2], [3, 2], [3, 4]]
IBM = "cz rz sx x"
GATES = ["H 0", "CNOT 0 2", "RY(0.4) 1", "CP(0.7) 1 2", "SX 2", "CNOT 1 0", "T 0"]


def compiled(body, native, format):
    device = {"native": native.split(), "couplings": ARROWS, "directed": True}
    return qim.compile(body, device, effort=1, to=format)


def assert_fits(circuit, native, arrows):
    """Qiskit's circuit must be as wide as the device, and fit its target."""
    target = Target.from_configuration([*native.split(), "measure", "reset"], coupling_map=CouplingMap(arrows))
    target.add_instruction(IfElseOp, name="if_else")
    target.add_instruction(WhileLoopOp, name="while_loop")
    found = {}
    GatesInBasis(target=target)(circuit, found)
    assert found["all_gates_in_basis"] and circuit.num_qubits == target.num_qubits


def loaded(text, native, format):
    assert_fits(circuit := LOADS[format](text), native, ARROWS)
    return circuit


def by_names(circuit):
    """The circuit that a device runs, which goes by the gates' names and reads no definition."""
    run = QuantumCircuit(circuit.num_qubits)
    for step in circuit.data:
        if step.name != "barrier":
            run.append(STANDARD[step.name].base_class(*step.params), [circuit.find_bit(q).index for q in step.qubits])
    return run


def assert_acts_as(circuit, report, matrix):
    state = np.random.default_rng(0).normal(size=(len(matrix), 2)) @ [1, 1j]
    end = Statevector(placed(state, report.initial_layout, 5)).evolve(by_names(circuit).reverse_bits())
    assert end.equiv(Statevector(placed(matrix @ state, report.final_layout, 5)))


@pytest.mark.parametrize("format", LOADS)
@pytest.mark.parametrize(
    "native", [IBM, "ecr rz sx x", "cx u", "rzz rx rz", "rxx ry p", "iswap sxdg rz", "cx u1 u2 u3", "cz u1 sx"]
)
def test_a_circuit_fits_the_target(native, format):
    circuit = qim.parse({"qubits": 3, "gates": GATES})
    report = compiled(circuit, native, format)
    theirs = loaded(report.text, native, format)
    assert Operator(theirs).equiv(Operator(by_names(theirs)))
    assert_acts_as(theirs, report, qim.matrix(circuit))


@pytest.mark.parametrize(
    "device",
    [
        {"native": ["cx", "u3"], "couplings": [[0, 1]]},
        {"n_qubits": 2, "basis_gates": ["u1", "u2", "u3", "cx"], "coupling_map": [[0, 1]]},
        {
            "backend_name": "old",
            "qubits": [[], []],
            "gates": [
                {"gate": name, "qubits": qubits, "parameters": []}
                for name, qubits in [("u3", [0]), ("u3", [1]), ("cx", [0, 1])]
            ],
        },
    ],
)
def test_the_old_name_u3_keeps_the_global_phase(device, tmp_path):
    circuit = qim.parse({"params": ["real a"], "qubits": 2, "gates": ["U(1, 2, 0.3) 0", "CNOT 1 0", "RX(a) 1"]})
    report = qim.compile(circuit, device, effort=1, output=tmp_path / "out.qasm")
    assert set(qasm3.loads(report.text).count_ops()) <= {"u1", "u3", "cx"} and qim.check(report.path, device=device)
    assert_allclose(qim.matrix(report.path, set={"a": 0.7}), qim.matrix(report.output, set={"a": 0.7}), atol=1e-12)


def test_a_saved_program_has_its_lone_bits_as_registers():
    report = compiled(CIRCUITS / "teleport.yaml", IBM, "qasm3")
    assert qim.dumps(report.output, "qasm3") == report.text and "bit[1] b;" in report.text


def test_free_parameters_stay_free():
    gates = [*GATES, "RZZ(2*a) 0 2", "RY(a - b) 1", "CP(b) 0 1"]
    circuit = qim.parse({"params": ["real a", "real b"], "qubits": 3, "gates": gates})
    report, values = compiled(circuit, IBM, "qasm3"), {"a": 0.3, "b": -1.1}
    theirs = loaded(report.text, IBM, "qasm3").assign_parameters(values)
    assert_acts_as(theirs, report, qim.matrix(circuit, set=values))


@pytest.mark.parametrize(
    ("name", "format"), [("teleport", "qasm3"), ("teleport", "qasm2"), ("repeat_until_success", "qasm3")]
)
def test_a_program_fits_the_target_and_keeps_its_outcome(name, format):
    path = CIRCUITS / f"{name}.yaml"
    theirs = loaded(compiled(path, IBM, format).text, IBM, format)
    sampler = BackendSamplerV2(backend=AerSimulator(max_parallel_threads=1), options={"seed_simulator": 1})
    (result,) = sampler.run([theirs], shots=500).result()
    assert_sampled_from(result.data["b"].get_counts(), qim.simulate(path, exact=True).probabilities)


@pytest.mark.parametrize("format", ["yaml", "json", "qasm2", "qasm3"])
def test_every_format_keeps_the_order_of_the_bits(format):
    steps = ["new a b c", "RY(1) a", "CNOT a c", "RY(2) b", "CNOT b a", "CNOT c b", "measure c a b -> x y z"]
    program = qim.parse({"program": steps, "returns": ["y", "z", "x"]})
    text = compiled(program, IBM, format).text
    assert ("$" in text) == (format == "qasm3")
    assert_distribution(probabilities(text), qim.simulate(program, exact=True).probabilities)


@pytest.mark.parametrize(("seed", "native"), [(0, IBM), (1, "ecr rz sx x"), (3, "cx u")])
def test_a_random_program_fits_a_random_device(seed, native):
    text, wanted = random_program(seed)
    arrows = [[first, second] for first, second in sorted(random_device(seed, 8).couplings) if first < second]
    report = qim.compile(qim.parse(text), {"native": native.split(), "couplings": arrows, "directed": True}, effort=1)
    assert_fits(qim.to_qiskit(report.output), native, arrows)
    assert_distribution(qim.simulate(report.output, exact=True).probabilities, wanted)
