"""Problems and checks that the tests of QAOA and VQE share."""

import random

import numpy as np
from numpy.testing import assert_allclose
from qiskit.quantum_info import SparsePauliOp

from qimaera_cli.simulator.sectors.operators import operator_in
from qimaera_cli.simulator.sectors.sector import whole_space

from .support import CIRCUITS

H2 = CIRCUITS / "h2.yaml"
H2_ENERGY = -1.137270175
PETERSEN = CIRCUITS / "petersen.yaml"


def random_hamiltonian(seed, qubits):
    rng = random.Random(seed)
    terms = [("".join(rng.choices("IXYZ", k=qubits)), rng.uniform(-1, 1)) for _ in range(8)]
    text = "terms:\n" + "".join(f"  - {weight} {label}\n" for label, weight in terms)
    return text, SparsePauliOp.from_list(terms).to_matrix()  # a label's first letter is most significant there too


def dense_matrix(hamiltonian):
    return operator_in(whole_space(hamiltonian.qubits, is_divided=False), hamiltonian.terms).dense()


def assert_gradient(model, x, tolerance=1e-7):
    ends = [[model.value(x + sign * step) for sign in (1, -1)] for step in 1e-6 * np.eye(len(x))]
    value, gradient = model.value_and_gradient(x)
    assert_allclose([value, *gradient], [model.value(x), *np.array(ends) @ [1, -1] / 2e-6], atol=tolerance)
