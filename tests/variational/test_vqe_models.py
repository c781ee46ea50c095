"""VQE's energies and gradients, held to its circuits and to Qiskit."""

import json

import numpy as np
import pytest

from qimaera_cli.api.loading import load_source
from qimaera_cli.documents.source import from_text
from qimaera_cli.problems.hamiltonians.formats import read_hamiltonian
from qimaera_cli.simulator.expectations import expectation
from qimaera_cli.variational.ansatz import Ansatz
from qimaera_cli.variational.vqe.circuit_energy import CircuitEnergy

from ..helpers.random_circuits import plain_circuit, qiskit_matrix
from ..helpers.support import report
from ..helpers.variational import assert_gradient, random_hamiltonian


def test_gradients_agree_with_finite_differences():
    steps = [
        "H range(3)",
        "U(a, 2*b, a - c) 0",
        "CRY(b) 0 1",
        "CP(c + 1) 1 2",
        "RXX(a/2) 0 2",
        'controlled(RZZ(b), "0")',
    ]
    entry = load_source(
        from_text(json.dumps({"params": "real a, real b, real c", "qubits": 3, "gates": steps}), ""), {}, None
    )
    ansatz = Ansatz(entry.body, [symbol for parameter in entry.free for symbol in parameter.symbols])
    operator, x = read_hamiltonian(from_text(random_hamiltonian(2, 3)[0], "")), np.array([0.3, -1.1, 2.0])
    model = CircuitEnergy(ansatz, operator)
    assert_gradient(model, x)
    assert model.value(x) == pytest.approx(expectation(ansatz.circuit_at(x), operator)[0])


@pytest.mark.parametrize("seed", range(5))
def test_an_observable_has_qiskits_expectation(seed, tmp_path):
    (text, circuit), (terms, operator) = plain_circuit(seed), random_hamiltonian(seed, 4)
    (tmp_path / "h.yaml").write_text(terms)
    state = qiskit_matrix(circuit)[:, 0]
    run = report("simulate", "-", "--observable", tmp_path / "h.yaml", stdin=text)["expectation"]
    assert run == pytest.approx((state.conj() @ operator @ state).real)
