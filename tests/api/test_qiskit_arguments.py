"""Qiskit's circuits as arguments of the exported functions, judged against Qiskit."""

import pytest
from numpy.testing import assert_allclose
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Parameter, ParameterVector
from qiskit.quantum_info import SparsePauliOp, Statevector

import qimaera_cli as qim


def rotations(angles):
    circuit = QuantumCircuit(len(angles))
    for qubit, angle in enumerate(angles):
        circuit.ry(angle, qubit)
    return circuit


UNUSED = Parameter("a")
ANGLES = {
    "brackets": [Parameter("t[1]"), Parameter("t[10]")],
    "tex": [Parameter("$z$"), Parameter("Z")],
    "vector": ParameterVector("t", 11)[2::8],
    "cancelled": [UNUSED - UNUSED + Parameter("b"), Parameter("c")],
}


@pytest.mark.parametrize("angles", ANGLES.values(), ids=ANGLES)
def test_tuned_parameters_are_in_qiskits_order(angles):
    ansatz, hamiltonian = rotations(angles), SparsePauliOp(["IX", "ZI"])
    report = qim.vqe(hamiltonian, ansatz=ansatz, seed=1)
    tuned = Statevector(ansatz.assign_parameters(report.parameters))
    assert_allclose([report.energy, tuned.expectation_value(hamiltonian)], -2, atol=1e-6)


def test_a_parameter_that_is_set_is_not_tuned():
    ansatz = rotations([Parameter("a"), Parameter("b")])
    report = qim.vqe({"Z0": 1, "Z1": 1}, ansatz=ansatz, set={"a": 0}, seed=1)
    assert len(report.parameters) == 1
    assert report.energy == pytest.approx(0, abs=1e-6)


def test_a_name_that_only_python_allows_is_replaced():
    circuit = rotations([Parameter("x·y")])
    assert qim.expectation(circuit, {"Z0": 1}, set={"x_y": "pi"}) == pytest.approx(-1)


def test_set_keeps_the_names_of_bits():
    circuit = rotations([Parameter("x"), 0])
    circuit.reset(0)
    assert qim.probabilities(circuit, set={"x": 1}).bits == ("q[0]", "q[1]")


def test_a_transpilers_layout_is_noted():
    circuit = rotations([1, 2])
    moved = transpile(circuit, coupling_map=[[0, 1]], initial_layout=[1, 0], optimization_level=0)
    report = qim.equiv(circuit, moved, up_to_phase=True)
    assert report.verdict == "different"
    assert ["layout" in note for note in report.notes] == [True]
    assert not qim.equiv(circuit, circuit).notes


def test_a_transpilers_layout_needs_no_note_where_it_is_found():
    circuit = rotations([1, 2])
    circuit.measure_all()
    moved = transpile(circuit, coupling_map=[[0, 1]], initial_layout=[1, 0], optimization_level=0)
    report = qim.equiv(circuit, moved, as_measured=True)
    assert (report.verdict, report.initial_layout, list(report.notes)) == ("equivalent", [1, 0], [])


def test_the_expectation_of_no_terms_is_a_float():
    assert repr(qim.expectation(rotations([1]), {})) == "0.0"
