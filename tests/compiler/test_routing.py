"""Placement and routing, held to Qiskit's simulation and to a density-matrix reference."""

import random

import numpy as np
import pytest

import qimaera_cli as qim
from qimaera_cli.compiler.driver import compiled
from qimaera_cli.compiler.route.builder import Builder
from qimaera_cli.core.device import ErrorRates
from qimaera_cli.core.standard_gates import cnot

from ..helpers.noise import reference_distribution
from ..helpers.random_circuits import plain_circuit, qiskit_matrix, structured_circuit
from ..helpers.random_devices import assert_acts_as, assert_coupled, device_of, line, random_device
from ..helpers.random_programs import random_program

TRIANGLE = {"qubits": 3, "gates": ["H 0", "CNOT 0 1", "H 1", "CNOT 1 2", "T 2", "H 2", "CNOT 2 0", "H 0", "CNOT 0 2"]}


@pytest.mark.parametrize("seed", range(6))
def test_a_routed_circuit_acts_as_its_source(seed):
    text, theirs = plain_circuit(seed, width=5, length=20)
    device = random_device(seed, 5 + seed % 3)
    layout = random.Random(seed).sample(range(device.qubits), 5) if seed % 2 else None
    result = compiled(qim.parse(text), device, layout, effort=1 + (seed % 3 == 0))
    assert result.verified and layout in (None, result.initial_layout)
    assert_coupled(result.output, device)
    assert_acts_as(result, qiskit_matrix(theirs))


@pytest.mark.parametrize("seed", range(3))
def test_definitions_are_routed_too(seed):
    text, matrix = structured_circuit(seed)
    result = compiled(qim.parse(text), line(6), effort=1)
    assert result.verified
    assert_coupled(result.output, line(6))
    assert_acts_as(result, matrix)


@pytest.mark.parametrize("seed", range(6))
def test_a_routed_program_keeps_its_outcomes(seed):
    text, wanted = random_program(seed)
    device = random_device(seed, 8)
    result = compiled(qim.parse(text), device, effort=1)
    assert result.verified
    assert_coupled(result.output, device)
    found = qim.simulate(result.output, exact=True).probabilities
    assert all(found.get(bits, 0) == pytest.approx(wanted.get(bits, 0), abs=1e-8) for bits in {*found, *wanted})


@pytest.mark.parametrize("position", [0, 4, -1])
def test_a_wrong_swap_is_caught(monkeypatch, position):
    finished = Builder.finished

    def with_another_swap(builder):
        steps = finished(builder)
        return (*steps[:position], cnot(1, 2), cnot(2, 1), cnot(1, 2), *steps[position:])

    assert compiled(qim.parse(TRIANGLE), line(4), [0, 1, 3]).verified
    monkeypatch.setattr(Builder, "finished", with_another_swap)
    assert not compiled(qim.parse(TRIANGLE), line(4), [0, 1, 3]).verified


def test_shuffled_wires_that_fit_get_no_swap():
    rng, device = random.Random(0), random_device(1, 20)
    wires = rng.sample(range(20), 20)
    pairs = rng.choices(sorted(device.couplings), k=60)
    gates = [gate for a, b in pairs for gate in (f"RY({rng.random()}) {wires[a]}", f"CNOT {wires[a]} {wires[b]}")]
    result = compiled(qim.parse({"qubits": 20, "gates": gates}), device, effort=1)
    assert result.after.two_qubit <= 60 and result.initial_layout == result.final_layout


def test_the_best_coupling_is_chosen():
    errors = {(0, 1): 0.1, (1, 2): 0.05, (2, 3): 0.01}
    rates = ErrorRates([0] * 4, errors | {pair[::-1]: error for pair, error in errors.items()}, [0] * 4)
    result = compiled(qim.gate("CNOT"), line(4)._replace(errors=rates))
    assert sorted(result.initial_layout) == [2, 3] and result.success == pytest.approx(0.99)


def test_a_measured_qubits_place_is_used_again():
    steps = [step for name in "abc" for step in (f"new {name}", f"CNOT q {name}", f"measure {name} -> m{name}")]
    program = qim.parse({"program": ["new q", "RY(1) q", *steps, "discard q"]})
    result = compiled(program, line(2))
    assert reference_distribution(result.output) == pytest.approx(reference_distribution(program))


@pytest.mark.parametrize(
    ("device", "layout", "message"),
    [
        (line(2), None, "needs 3 qubits, and the device has 2"),
        (device_of(4, [(0, 1), (2, 3)]), None, "do not fit the device's connected pieces"),
        (device_of(5, [(0, 1), (1, 2), (3, 4)]), [0, 1, 3], "no working couplings join"),
    ],
)
def test_what_cannot_fit_is_refused(device, layout, message):
    with pytest.raises(qim.QimError, match=message):
        compiled(qim.parse(TRIANGLE), device, layout)


def test_a_layout_names_no_ancilla():
    block = {"ancilla": "a", "compute": ["CCX 0 1 a"], "do": ["CRZ(0.3) a 2"]}
    circuit = qim.parse({"qubits": 3, "gates": [block]})
    result = compiled(circuit, line(5), [4, 0, 2], effort=1)
    assert result.verified and result.initial_layout == [4, 0, 2]
    assert_acts_as(result, np.diag([1, 1, 1, 1, 1, 1, np.exp(-0.15j), np.exp(0.15j)]))


def test_physical_qubits_stay_where_they_are():
    result = compiled(qim.parse('OPENQASM 3; include "stdgates.inc"; h $3; cx $3, $2;'), line(5))
    assert result.initial_layout == result.final_layout == [0, 1, 2, 3] and result.after.two_qubit == 1


def test_a_named_qubit_does_not_displace_the_physical_ones():
    with pytest.raises(qim.QimError, match="`a` has no place on a device"):
        compiled(qim.parse('OPENQASM 3; include "stdgates.inc"; qubit a; cx $3, a;'), line(5))


def test_a_toffoli_is_rebuilt_for_a_line():
    # Eight is the least that is known on a line; one swap beside the usual six would make nine.
    assert compiled(qim.gate("CCX"), line(3)).after.two_qubit <= 8


def test_the_goal_of_depth_is_no_deeper():
    circuit = qim.parse(plain_circuit(3, width=5, length=16)[0])
    fewest, shallowest = (compiled(circuit, line(5), goal=goal, effort=1).after for goal in ("two-qubit", "depth"))
    assert shallowest.two_qubit_depth <= fewest.two_qubit_depth and fewest.two_qubit <= shallowest.two_qubit


def test_the_goal_of_success_goes_round_a_poor_coupling():
    ring = device_of(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    errors = {pair: 0.3 if set(pair) == {0, 1} else 0.001 for pair in ring.couplings}
    ring = ring._replace(errors=ErrorRates([0] * 4, errors, [0] * 4))
    fewest, safest = (compiled(qim.gate("CNOT"), ring, [0, 1], goal) for goal in ("two-qubit", "success"))
    assert fewest.success == pytest.approx(0.7) and safest.success > 0.99 and safest.verified
