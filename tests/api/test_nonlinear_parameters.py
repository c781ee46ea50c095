"""Free parameters in any expression, through every command."""

import pickle
from random import Random

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.circuit import Parameter, library
from qiskit.quantum_info import Operator, SparsePauliOp

import qimaera_cli as qim
from qimaera_cli.core.angle import Free
from qimaera_cli.problems.hamiltonians.objects import hamiltonian_from_object
from qimaera_cli.variational.ansatz import Ansatz
from qimaera_cli.variational.vqe.circuit_energy import CircuitEnergy

from ..helpers.random_angles import ALL_FORMS, SMOOTH, WITH_CORNERS, random_angle, value_of

VALUES = {"a": 0.37, "b": -1.21, "c": 2.03}


def circuit_of(*steps):
    params = ["real a", "real b", "real c"]
    define = {"turn": {"params": ["real t", "real unused"], "qubits": 1, "gates": ["RX(t*t) 0"]}}
    return qim.parse({"define": define, "params": params, "qubits": 2, "gates": list(steps)})


def random_case(seed, forms=ALL_FORMS):
    """A circuit with random angles, and the same one with their values as Python gives them."""
    rng = Random(seed)
    angles = [random_angle(rng, forms) for _ in range(4)]
    steps = ["H 0", "RY({}) 1", "CP({} + a*b*c) 0 1", "turn({}, c) 0", "CNOT 0 1", "RZ({}) 1"]
    text = "\n".join(steps)
    values = [float(value_of(angle, VALUES)) for angle in angles]
    return circuit_of(*text.format(*angles).split("\n")), circuit_of(*text.format(*values).split("\n"))


def matrix_at(circuit):
    return qim.matrix(circuit, set=VALUES)


def qiskit_matrix(circuit, values=VALUES):
    bound = circuit.assign_parameters({parameter: values[parameter.name] for parameter in circuit.parameters})
    return Operator(bound.reverse_bits()).data


@pytest.mark.parametrize("seed", range(8))
def test_rewriting_keeps_the_angles(seed):
    circuit, fixed = random_case(seed)
    expected = matrix_at(fixed)
    copies = [circuit, pickle.loads(pickle.dumps(circuit)), qim.optimise(circuit).output]
    copies += [qim.parse(qim.convert(circuit, to=to).output) for to in ("yaml", "qasm3")]
    for copy in copies:
        assert np.allclose(matrix_at(copy), expected)
        assert qim.equiv(circuit, copy).verdict != "different"
    assert np.allclose(matrix_at(qim.adjoint(circuit)), expected.conj().T)
    assert np.allclose(matrix_at(qim.controlled(circuit))[4:, 4:], expected)
    assert qim.equiv(circuit, copies[3]).verdict == "equivalent"


@pytest.mark.parametrize("seed", range(8))
def test_qiskit_gets_and_gives_the_same_angles(seed):
    circuit, fixed = random_case(seed, SMOOTH + WITH_CORNERS)
    expected = matrix_at(fixed)
    script = {"__name__": "script"}
    exec(qim.convert(circuit, to="qiskit").output, script)
    assert np.allclose(qiskit_matrix(script["circuit"]), expected)
    assert np.allclose(qiskit_matrix(qim.to_qiskit(circuit)), expected)
    assert np.allclose(matrix_at(qim.from_qiskit(qim.to_qiskit(circuit))), expected)


@pytest.mark.parametrize("form", ALL_FORMS)
def test_the_gradient_agrees_with_finite_differences(form):
    circuit = circuit_of("RY(c) 0", f"RY({form.format('(a*c)', 'b')}) 1", "CNOT 1 0", "RX(a*b) 0")
    hamiltonian = hamiltonian_from_object(SparsePauliOp(["ZZ", "XI", "IY"], [1, 0.5, 0.3]))
    energy = CircuitEnergy(Ansatz(circuit, [Free(name) for name in VALUES]), hamiltonian)
    x = np.array(list(VALUES.values()))
    differences = [(energy.value(x + step) - energy.value(x - step)) / 2e-6 for step in 1e-6 * np.eye(3)]
    assert np.allclose(energy.value_and_gradient(x)[1], differences, atol=1e-6)


def test_vqe_tunes_a_product():
    report = qim.vqe(SparsePauliOp(["ZZ", "XI"]), ansatz=circuit_of("RY(a*b + 1) 0", "RY(4*sin(c)) 1"), seed=1)
    assert report.energy == pytest.approx(-(2**0.5), abs=1e-5)


def test_vqe_names_the_values_at_which_an_angle_is_undefined():
    with pytest.raises(qim.QimError, match=r"`sqrt\(-a\*\*2 - 1.0\)` has no value at a = "):
        qim.vqe(SparsePauliOp(["ZZ"]), ansatz=circuit_of("RY(sqrt(-a**2 - 1)) 0"), seed=1)


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ("a*b", "b*a", "equivalent"),
        ("a*(b + 1)", "a*b + a", "equivalent"),
        ("(a + b)**2", "a*a + 2*b*a + b**2", "equivalent"),
        ("2*(pi - a)*(pi - b)", "(b - pi)*(a - pi)*2", "equivalent"),
        ("sin(a*(b*c))", "sin((c*a)*b)", "equivalent"),
        ("(a + b)/c", "a/c + b/c", "equivalent"),
        ("c if a*(b + 1) - a*b - a else 2", "2", "equivalent"),
        ("sin(a)**2 + cos(a)**2", "1", "unknown"),
        ("exp(30 + a)", "exp(30)*exp(a)", "unknown"),
        ("floor(1000*a)", "floor(1000*sqrt(a)**2)", "unknown"),
        ("sqrt(-1 - a**2)", "a", "unknown"),
        ("a*b", "a*c", "different"),
        ("abs(a)", "a", "different"),
        ("asin(a)", "acos(a)", "different"),
        ("log(-a)", "a", "different"),
    ],
)
def test_equiv_refutes_only_at_real_values(first, second, verdict):
    report = qim.equiv(circuit_of(f"RY({first}) 0"), circuit_of(f"RY({second}) 0"))
    assert report.verdict == verdict
    if verdict == "different":
        witness = report.counterexample["set"]
        assert value_of(first, witness) != pytest.approx(value_of(second, witness))


@pytest.mark.parametrize(
    ("step", "message"),
    [
        ("H floor(a)", "`a` has no value"),
        ({"if": "a*b > 0", "then": ["H 0"]}, "`a` has no value"),
        ("P(a % 0) 0", "division by zero"),
        ("P(sin([a, b])) 0", "expected a number"),
    ],
)
def test_only_angles_may_depend_on_a_free_parameter(step, message):
    with pytest.raises(qim.QimError, match=message):
        circuit_of(step)


@pytest.mark.parametrize(("angle", "to"), [("floor(a)", "qiskit"), ("1/a if a != 0 else 0", "qasm3")])
def test_a_format_refuses_what_it_cannot_express(angle, to):
    with pytest.raises(qim.QimError, match="cannot express"):
        qim.convert(circuit_of(f"P({angle}) 0"), to=to)


def test_an_expression_that_grows_without_end_meets_a_limit():
    sines = [f"let t{level + 1} = sin(t{level})" for level in range(65)]
    deepest = circuit_of("let t0 = a", *sines[:-1], "P(t64) 0")
    assert qim.equiv(deepest, pickle.loads(pickle.dumps(deepest))).verdict == "equivalent"
    with pytest.raises(qim.QimError, match="64 levels"):
        circuit_of("let t0 = a", *sines)


def test_qiskits_own_functions_are_read():
    a, b = Parameter("a"), Parameter("b")
    circuit = QuantumCircuit(1)
    circuit.ry(b.sign() * a + b.abs() ** a, 0)
    circuit.rz((a * b).arctan(), 0)
    for read in (qim.from_qiskit(circuit), qim.parse(qasm3.dumps(circuit))):
        assert np.allclose(qim.matrix(read, set={"a": 0.37, "b": -1.21}), qiskit_matrix(circuit))


@pytest.mark.parametrize(
    "make",
    [
        lambda: library.zz_feature_map(3),
        lambda: library.pauli_feature_map(3, reps=1, paulis=["Y", "XZZ"]),
        lambda: library.efficient_su2(3, reps=1),
        lambda: library.QAOAAnsatz(SparsePauliOp(["ZZI", "IZZ"], [1, 0.5]), reps=2),
    ],
)
@pytest.mark.filterwarnings("ignore")
def test_qiskits_library_circuits_stay_unbound(make, tmp_path):
    circuit = make()
    path = tmp_path / "exported.qasm"
    path.write_text(qasm3.dumps(circuit), encoding="utf-8")
    assert qim.check(path).ok
    for given in (path, circuit):
        assert qim.draw(given)
        shorter = qim.optimise(given).output
        assert qim.equiv(given, qim.parse(qim.convert(shorter, to="qasm3").output)).verdict == "equivalent"
    values = {parameter.name: 0.3 + 0.1 * index for index, parameter in enumerate(circuit.parameters)}
    assert np.allclose(qiskit_matrix(qim.to_qiskit(shorter), values), qiskit_matrix(circuit, values))
