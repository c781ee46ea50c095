"""The energy and gradient of any ansatz, held to Qiskit's state vectors and to finite differences."""

import math
import pickle
import random
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from qiskit.quantum_info import Operator, SparsePauliOp, Statevector, random_unitary

import qimaera_cli
from qimaera_cli.core.angle import Angle, Free
from qimaera_cli.core.arithmetic import compute
from qimaera_cli.core.gates import Gate
from qimaera_cli.core.hamiltonian import Hamiltonian
from qimaera_cli.core.pauli import PauliString, PauliSum
from qimaera_cli.core.standard_gates import BASE_GATES, RX, RXX, RY, RYY, RZZ, X, cnot
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.simulator.engines.statevector import adjoint, passes, sweep
from qimaera_cli.simulator.engines.statevector.commuting_blocks import commuting_blocks
from qimaera_cli.transform.blas_threads import one_blas_thread
from qimaera_cli.transform.synthesis.matrix_gate import MatrixGate
from qimaera_cli.variational.ansatz import Ansatz
from qimaera_cli.variational.vqe import hamiltonian_product
from qimaera_cli.variational.vqe.circuit_energy import CircuitEnergy

from ..helpers.random_circuits import with_controls
from ..helpers.variational import assert_gradient

SYMBOLS = [Free("x", index) for index in range(4)]
REAL_GATES = ("RY", "RY", "X", "H", "Z", "SWAP")


@pytest.fixture(autouse=True)
def as_vqe_runs():
    with one_blas_thread():
        yield


@pytest.fixture
def small_slices(monkeypatch):
    """So that a few qubits take the paths of many: several slices and passes, and the Hamiltonian in blocks."""
    monkeypatch.setattr(sweep, "PLANNING", passes.Planning(slice_wires=5, lookahead=6, breadth=2))
    monkeypatch.setattr(passes, "ROW_WIRES", 1)
    monkeypatch.setattr(hamiltonian_product, "SPARSE_UP_TO", 0)


def random_angle(rng):
    a, b = (Angle.unknown(symbol) for symbol in rng.sample(SYMBOLS, 2))
    nonlinear = [compute("*", [a, b]), compute("sin", [a]) + b]
    return rng.choice([a, a, a * 2 - b / 3 + Angle(1, 0.4), Angle.of(rng.random()), *nonlinear])


def random_ansatz(rng, qubits, length, names=None):
    gates = []
    while len(gates) < length:
        base = BASE_GATES[rng.choice(names or list(BASE_GATES))]
        if not names and rng.random() < 0.08:
            base = MatrixGate(random_unitary(2 ** rng.randint(1, min(qubits, 5)), seed=rng.getrandbits(30)).data)
        if base.wires <= qubits:
            wires = rng.sample(range(qubits), min(qubits, base.wires + rng.choice([0, 0, 0, 0, 1, 1, 2, 4])))
            targets, controls = tuple(wires[: base.wires]), tuple(wires[base.wires :])
            gate = Gate(base, targets, tuple(random_angle(rng) for _ in range(base.angles)))
            gates += gate.controlled(controls, tuple(wire for wire in controls if rng.random() < 0.3))
    return Ansatz(Unitary(qubits, gates), SYMBOLS)


def random_terms(rng, qubits, letters="IIXYZ"):
    """A Hamiltonian, and Qiskit's with the same wires."""
    labels = [("".join(rng.choices(letters, k=qubits)), rng.uniform(-1, 1)) for _ in range(12)]
    terms = [(weight, PauliString(pair for pair in enumerate(label) if pair[1] != "I")) for label, weight in labels]
    theirs = SparsePauliOp.from_list([(label[::-1], weight) for label, weight in labels])
    return Hamiltonian(qubits, PauliSum.of(terms)), theirs


def qiskit_energy(ansatz, x, operator):
    state = Statevector.from_int(0, 2**ansatz.qubits)
    for gate in ansatz.gates_at(x):
        values = "".join("0" if wire in gate.negated else "1" for wire in gate.controls)
        matrix = with_controls(np.array(gate.matrix), values) if values else np.array(gate.matrix)
        if gate.wires:
            state = state.evolve(Operator(matrix), gate.wires[::-1])
    return state.expectation_value(operator, range(operator.num_qubits)).real


def check(seed, qubits, length=40):
    rng = random.Random(seed)
    ansatz = random_ansatz(rng, qubits, length, REAL_GATES if seed % 3 == 0 else None)
    hamiltonian, operator = random_terms(rng, rng.randint(max(1, qubits - 1), qubits), "IIXYZ" if seed % 2 else "IXZ")
    model, x = CircuitEnergy(ansatz, hamiltonian), np.array([rng.uniform(-2, 2) for _ in SYMBOLS])
    assert model.value(x) == pytest.approx(qiskit_energy(ansatz, x, operator), abs=1e-10)
    assert_gradient(model, x)


@pytest.mark.parametrize("seed", range(12))
def test_a_random_ansatz_has_the_right_energy_and_gradient(seed):
    check(seed, qubits=1 + seed % 7)


@pytest.mark.parametrize("seed", range(6))
def test_energy_and_gradient_are_right_in_slices_and_blocks(seed, small_slices):
    check(seed, qubits=7)


@pytest.fixture
def packed_moves(small_slices, monkeypatch):
    """The moves that are made of slices of one parity, which even a few qubits now have."""
    moves = []
    monkeypatch.setattr(adjoint, "_PACKED_FROM", 0)
    monkeypatch.setattr(sweep, "move_packed", lambda *given, move=sweep.move_packed: moves.append(move(*given)))
    return moves


@pytest.mark.parametrize("seed", range(8))
def test_an_ansatz_that_keeps_parity_runs_on_half_of_the_amplitudes(seed, packed_moves):
    rng, qubits = random.Random(seed), 6 + seed % 4
    flips = [Gate(X, (wire,)) for wire in rng.sample(range(qubits), seed % 3)]
    gates = random_ansatz(rng, qubits, 30, ["RXX", "RYY", "RZZ", "RZ", "SWAP", "T"]).gates
    ansatz = Ansatz(Unitary(qubits, [*flips, *gates]), SYMBOLS)
    hamiltonian, operator = random_terms(rng, qubits, "IIIXYZZ")  # which need not keep it
    model, x = CircuitEnergy(ansatz, hamiltonian), np.array([rng.uniform(-2, 2) for _ in SYMBOLS])
    assert model.value(x) == pytest.approx(qiskit_energy(ansatz, x, operator), abs=1e-10)
    assert_gradient(model, x)
    assert packed_moves


def test_a_rotation_that_keeps_parity_only_at_zero_still_has_its_slope(packed_moves):
    ansatz = Ansatz(Unitary(7, [Gate(RX, (0,), (Angle.unknown(SYMBOLS[0]),))]), SYMBOLS)
    model = CircuitEnergy(ansatz, Hamiltonian(7, PauliSum.of([(1.0, PauliString([(0, "Y")]))])))
    assert_allclose(model.value_and_gradient(np.zeros(4))[1], [-1, 0, 0, 0])
    assert not packed_moves


def test_threads_and_copies_give_the_same_bits(small_slices, monkeypatch):
    rng = random.Random(1)
    ansatz = random_ansatz(rng, 8, 30, ["U", "RXX", "X"])
    model, x = CircuitEnergy(ansatz, random_terms(rng, 8)[0]), np.arange(4.0)
    results = []
    for threads, copy in (("1", model), ("3", pickle.loads(pickle.dumps(model)))):
        monkeypatch.setenv("OMP_NUM_THREADS", threads)
        results.append(np.hstack(copy.value_and_gradient(x)))
    assert_array_equal(*results)


@pytest.mark.parametrize("gates", [[], [cnot(0, 1)], [Gate(BASE_GATES["phase"], (), (Angle.unknown(SYMBOLS[0]),))]])
def test_an_ansatz_with_nothing_to_tune_has_no_slope(gates):
    hamiltonian = Hamiltonian(2, PauliSum.of([(1.5, PauliString.z_on([1]))]))
    value, gradient = CircuitEnergy(Ansatz(Unitary(2, gates), SYMBOLS), hamiltonian).value_and_gradient(np.ones(4))
    assert_allclose([value, *gradient], [1.5, 0, 0, 0, 0])


def test_a_state_may_be_prepared_before_or_after_a_parameter():
    rotation = Gate(RY, (0,), (Angle.unknown(SYMBOLS[0]),))
    preparation = qimaera_cli.prepare([1, 2j, 3, 4]).parts
    ansatz = Ansatz(Unitary(2, [*preparation, rotation, *preparation, rotation]), SYMBOLS)
    hamiltonian, operator = random_terms(random.Random(0), 2)
    model, x = CircuitEnergy(ansatz, hamiltonian), np.ones(4)
    state = Statevector(qimaera_cli.matrix(ansatz.circuit_at(x))[:, 0]).reverse_qargs()
    assert model.value(x) == pytest.approx(state.expectation_value(operator).real)
    assert_gradient(model, x)


def ring_layers(qubits, layers):
    angle = Angle.unknown(SYMBOLS[0])
    pairs = [(wire, (wire + 1) % qubits) for wire in range(qubits)]
    return [Gate(base, pair, (angle,)) for _ in range(layers) for base in (RXX, RYY, RZZ) for pair in pairs]


def test_gates_that_commute_pass_each_other_into_blocks():
    gates = ring_layers(12, 4)
    in_their_own_order = len(gates) // 3  # a block could then take only three steps along the ring
    assert len(list(commuting_blocks(gates, most_gates=math.inf))) < 0.6 * in_their_own_order


def test_memory_is_a_few_states(monkeypatch):
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    # The tables of indices grow with a slice, and not with the state.
    monkeypatch.setattr(sweep, "PLANNING", sweep.PLANNING._replace(slice_wires=10))
    qubits = hamiltonian_product.SPARSE_UP_TO + 1
    terms = [(1.0, PauliString([(wire, letter), (wire + 1, letter)])) for wire in range(qubits - 1) for letter in "XZ"]
    ansatz = Ansatz(Unitary(qubits, ring_layers(qubits, 1)), SYMBOLS)
    tracemalloc.start()
    try:
        CircuitEnergy(ansatz, Hamiltonian(qubits, PauliSum.of(terms))).value_and_gradient(np.ones(4))
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    assert peak < 8 * 16 * 2**qubits
