"""Blocks keep their product when swaps are taken out and they are put in another order."""

import random

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator

import qimaera_cli
from qimaera_cli.core.expansion import flatten
from qimaera_cli.core.program import Relabel, swaps
from qimaera_cli.verify.columns import matrix_of
from qimaera_cli.verify.miter.commuting import in_order_of
from qimaera_cli.verify.miter.unrouted import unrouted

from .test_as_measured import random_circuit


def blocks(circuit):
    return unrouted(list(flatten(qimaera_cli.from_qiskit(circuit).parts)), circuit.num_qubits)


@pytest.mark.parametrize("seed", range(6))
def test_the_matrix_is_kept_within_the_error(seed):
    rng, wires = random.Random(seed), range(4)
    circuit, model = (random_circuit(rng, 4, 30, 0) for _ in range(2))
    circuit.global_phase = 0.4
    gates, outputs, error = blocks(circuit)
    reordered, more_error = in_order_of(gates, blocks(model).gates, dict(zip(wires, wires, strict=True)))
    product = matrix_of([*reordered, *swaps(Relabel(tuple(outputs.values()), tuple(outputs)))], wires, 4)
    assert np.linalg.norm(product - Operator(circuit.reverse_bits()).data, 2) <= error + more_error < 1e-12


def test_qaoa_is_proved_with_its_edges_in_another_order():
    rng, circuits = random.Random(0), []
    edges = [(a, b) for a in range(14) for b in range(a) if rng.random() < 0.4]
    for _ in range(2):
        circuits.append(circuit := QuantumCircuit(14))
        for layer in range(2):
            for edge in rng.sample(edges, len(edges)):
                circuit.rzz(0.3 + layer, *edge)
            circuit.rx(0.5, circuit.qubits)
            circuit.ry(0.2, circuit.qubits)
    source, shuffled = circuits[0], transpile(circuits[1], basis_gates=["u", "cz"], optimization_level=1)
    assert qimaera_cli.equiv(source, shuffled).method == "local matrices"
    for circuit in (source, shuffled):
        circuit.measure_all()
    assert qimaera_cli.equiv(source, shuffled, as_measured=True).method == "local matrices"
