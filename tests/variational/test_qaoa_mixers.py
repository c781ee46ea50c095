"""QAOA's mixers, initial states and CVaR: each fast path held to its circuit, as Qiskit simulates it."""

import pickle
import random

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit.quantum_info import Statevector

import qimaera_cli as qim
from qimaera_cli.core.ancillas import widened
from qimaera_cli.core.angle import Angle, Free
from qimaera_cli.core.gates import Gate
from qimaera_cli.core.hamiltonian import Hamiltonian
from qimaera_cli.core.pauli import PauliString, PauliSum
from qimaera_cli.core.standard_gates import RX, RXX, RY, RYY, RZ, RZZ, cnot, h, x
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.variational.qaoa import xy_ring
from qimaera_cli.variational.qaoa.problem import Problem
from qimaera_cli.variational.qaoa.variant import Variant

from ..helpers.variational import assert_gradient

BETA = Angle.unknown(Free("b"))


def random_cost(rng, qubits):
    sizes = [size for size in rng.choice([(2,), (1, 2), (1, 2, 3)]) if size <= qubits] or [1]
    strings = {tuple(sorted(rng.sample(range(qubits), rng.choice(sizes)))) for _ in range(qubits + 2)}
    terms = [(rng.choice([1, -1, rng.gauss(0, 1)]), PauliString.z_on(wires)) for wires in [(), *sorted(strings)]]
    return Hamiltonian(qubits, PauliSum.of(terms))


def random_circuit(rng, wires, angle):
    """Random gates, of which one rotation is controlled by an ancilla that holds the parity of the other wires."""
    gates = []
    for _ in range(2 * wires):
        base = rng.choice([RX, RY, RZ, RXX, RZZ] if wires > 1 else [RX, RY])
        gates += [Gate(base, tuple(rng.sample(range(wires), base.wires)), (angle(),)), h(rng.randrange(wires))]
    if rng.random() < 0.5:
        return Unitary(wires, gates)
    parity = [cnot(wire, wires) for wire in range(1, wires)]
    return Unitary(wires, [*parity, Gate(RY, (0,), (angle(),), (wires,)), *parity, *gates], scratch=1)


def random_variant(rng, kind, wires):
    def fixed():
        return Angle.of(rng.uniform(-3, 3))

    def free():
        return BETA * rng.uniform(-2, 2) + Angle.of(rng.choice([0.0, 0.3]))

    edges = [tuple(rng.sample(range(wires), 2)) for _ in range(wires // 2)]
    exchanges = Unitary(wires, [Gate(RZ, (0,), (BETA,)), *(Gate(g, e, (BETA,)) for e in edges for g in (RXX, RYY))])
    mixer = {"x": "x", "xy": "xy", "own": random_circuit(rng, wires, free), "exchanges": exchanges}[kind]
    bits = "".join(rng.choices("01", k=wires))
    initial = rng.choice([None, bits, bits, random_circuit(rng, wires, fixed), Unitary(wires, [h(0), x(wires - 1)])])
    return Variant(mixer, initial, rng.choice([None, rng.uniform(0.05, 1)]))


def qiskits_probabilities(circuit):
    """With wire 0 most significant, and only where the ancillas are back at 0."""
    probabilities = Statevector(qim.to_qiskit(widened(circuit))).reverse_qargs().probabilities()
    return probabilities.reshape(2**circuit.arity, -1)[:, 0]


def mean_of_lowest(values, probabilities, share):
    total, left = 0, share
    for value, probability in sorted(zip(values, probabilities, strict=True)):
        total += value * min(probability, left)
        left -= min(probability, left)
    return total / share


@pytest.mark.parametrize("kind", ["x", "xy", "own", "exchanges"])
@pytest.mark.parametrize("seed", range(12))
def test_each_mixers_fast_path_agrees_with_its_circuit(kind, seed, monkeypatch):
    monkeypatch.setattr(xy_ring, "_PIECE", 5)
    rng = random.Random(f"{kind} {seed}")
    variables, slack, layers = 1 + seed % 6, rng.choice([0, 0, 1, 2]), rng.randint(1, 2)
    qubits, variant = variables + slack, random_variant(rng, kind, variables)
    problem = Problem(random_cost(rng, qubits), seed % 4 < 2, variant, variables)
    angles = np.array([rng.uniform(-2, 2) for _ in range(2 * layers)])
    wanted = qiskits_probabilities(problem.ansatz(layers).circuit_at(angles))
    values = problem.values([f"{state:0{qubits}b}" for state in range(2**qubits)])

    found = np.zeros(2**qubits)
    found[problem.state.basis_states()] = problem.state.probabilities(angles)
    assert_allclose((found + found[::-1]) / 2 if problem.state.is_halved else found, wanted, atol=1e-10)
    assert problem.mean_model(layers).value(angles) == pytest.approx(wanted @ values)
    model = pickle.loads(pickle.dumps(problem.model(layers)))
    assert model.value(angles) == pytest.approx(mean_of_lowest(values, wanted, variant.cvar or 1))
    assert_gradient(model, angles, 1e-6)
