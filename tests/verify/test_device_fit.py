"""`check --device`, against Qiskit's Target on Qiskit's own output."""

import random

import pytest
from qiskit import QuantumCircuit, qasm2, qasm3, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import get_standard_gate_name_mapping
from qiskit.circuit.random import random_circuit
from qiskit.transpiler import CouplingMap, Target

import qimaera_cli
from qimaera_cli.api.devices import device_of
from qimaera_cli.transform.fixed_wires import on_fixed_wires
from qimaera_cli.verify.device_fit import fits

from ..helpers.support import errors, marked, qim, report
from ..problems.test_calibrations import AWKWARD, gate

COUPLINGS = [[0, 1], [2, 1], [1, 3], [4, 3]]
NATIVE = ["cz rz sx x", "ecr rz sx x", "cx u", "iswap rx rz", "rxx rx ry rz", "rzz rx rz"]
STRAYS = ["h", "x", "cx", "cz", "ecr", "iswap", "swap", "ccx"]
QASM = 'OPENQASM 3; include "stdgates.inc";\n'
MARKED = {
    "a description": """
        qubits: 3
        define:
          far: {qubits: 3, gates: [X 1, CZ 0 2]}
        gates:
          - CZ 1 0
          - controlled(Z) 1 2
          - H 0  # error: not-native
          - adjoint(SX) 0  # error: not-native
          - far 0 2 1
          - far 0 1 2  # error: not-coupled
          - power(CZ, 10**9 + 1) 0 2  # error: not-coupled
          - CNOT 2 0  # error: not-native # error: not-coupled
          - for: i in range(1, 3)
            do:
              - CZ 0 i  # error: not-coupled
        """,
    "an expression": "qubits: 2\nunitary: compose(CZ, tensor(H, X))  # error: not-native",
    "a program": """
        program:
          - new a b c
          - CZ a c  # error: not-coupled
          - measure a -> x
          - if: x
            then:
              - H b  # error: not-native
            else:
              - RZ(x * pi) b
          - reset b
          - measure b c -> y
        """,
    "physical qubits": QASM + "cz $2, $1;\ncz $2, $0; // error: not-coupled\nbarrier $0, $2;\ngphase(1);",
    "a loop": QASM
    + "input float t;\nbit c;\nwhile (!c) {\nrz(2 * t) $0;\nry(t) $0; // error: not-native\nc = measure $0;}",
    "a subroutine": QASM
    + "def f(qubit a, qubit b) -> bit {\ncz a, b; // error: not-coupled\nreturn measure a; }\n"
    + "qubit[3] q; bit c; c = f(q[0], q[1]); c = f(q[0], q[2]);",
    "too wide": QASM + "x $2;\nx $3; // error: arity-mismatch\ncz $3, $4;\ncz $4, $5;",
    "an idle wire too many": "OPENQASM 2.0; qreg q[4]; // error: arity-mismatch",
    "a native name for another gate": "OPENQASM 3;\ngate sx a { U(1, 0, 0) a; }\nsx $0; // error: not-native",
    "a native name for another angle": "OPENQASM 3;\ngate rz(t) a { U(0, 0, -t) a; }\nrz(0) $0; // error: not-native",
    "a native name for its gate": "OPENQASM 3;\ngate rz(t) a { U(0, 0, t) a; }\nrz(1) $0;",
    "a size with no value": "params: [nat n]  # error: missing-value\nqubits: n + 1\ngates: [X 0]",
}


def refused_by(target, circuit):
    """The positions of the instructions that Qiskit finds not to fit."""
    places = [(each.name, tuple(circuit.find_bit(qubit).index for qubit in each.qubits)) for each in circuit.data]
    return [position for position, place in enumerate(places) if not target.instruction_supported(*place)]


@pytest.mark.parametrize("dumps", [qasm2.dumps, qasm3.dumps], ids=["qasm2", "qasm3"])
@pytest.mark.parametrize("native", NATIVE)
def test_it_refuses_just_what_qiskits_target_does(native, dumps, tmp_path):
    rng = random.Random(native)
    is_directed = "iswap" not in native  # which Qiskit cannot turn round
    device = {"native": native.split(), "couplings": COUPLINGS, "directed": is_directed}
    couplings = COUPLINGS if is_directed else COUPLINGS + [pair[::-1] for pair in COUPLINGS]
    target = Target.from_configuration(native.split(), 5, CouplingMap(couplings))
    source = random_circuit(4, 3, max_operands=2, seed=len(native))
    source.cx(0, 3)
    if dumps is qasm3.dumps:
        source.rzz(2 * Parameter("t"), 1, 2)
    circuit = transpile(source, target=target, optimization_level=1, seed_transpiler=1)
    assert qimaera_cli.check(circuit, device=device).ok
    assert fits(on_fixed_wires(qimaera_cli.from_qiskit(circuit), "a test").steps, device_of(device))
    for name in STRAYS:
        stray = get_standard_gate_name_mapping()[name]
        circuit.append(stray, rng.sample(range(5), stray.num_qubits))
    text = dumps(circuit).rstrip()
    path = tmp_path / "spoilt.qasm"
    path.write_text(text)
    first_line = text.count("\n") + 2 - len(circuit.data)
    found = {each.line - first_line for each in qimaera_cli.check(path, device=device).diagnostics}
    assert sorted(found) == refused_by(target, circuit) != []
    assert not fits(on_fixed_wires(qimaera_cli.from_qiskit(circuit), "a test").steps, device_of(device))


@pytest.mark.parametrize("name", MARKED)
def test_errors_are_at_their_lines(name):
    assert errors("check", "-", "--device", "line:3", stdin=MARKED[name]) == marked(MARKED[name])


@pytest.mark.parametrize(
    ("angle", "is_native"),
    [("t", True), ("t + 2*pi", True), ("t + 0.00003", False), ("t + 20*pi*t", False), ("t + (t-0.7)*(t+2.9)", False)],
)
def test_a_definition_must_be_the_native_gate_at_every_angle(angle, is_native):
    text = QASM + f"gate rzz(t) a, b {{ cx a, b; rz({angle}) b; cx a, b; }} rzz(0.33) $0, $1;"
    assert qimaera_cli.check(qimaera_cli.parse(text), device="line:2", native="rzz,cx,rz,sx").ok == is_native


def test_a_circuit_in_memory():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    assert [each.code for each in qimaera_cli.check(circuit, device="line:3").diagnostics] == [
        "not-native",
        "not-coupled",
    ]
    assert qimaera_cli.check(circuit, device="ring:3", native="cx,u").ok


def test_a_remedy_fits_the_coupling():
    def message(device, pair):
        circuit = QuantumCircuit(3)
        circuit.cz(*pair)
        (diagnostic,) = qimaera_cli.check(circuit, device=device).diagnostics
        return f"{diagnostic.code}: {diagnostic.message}; {diagnostic.help}"

    calibrated = AWKWARD | {"gates": [gate("cz", 1, 0, gate_error=0.1), gate("cz", 1, 2, gate_error=1)]}
    assert "exchange the two" in message(calibrated, (0, 1))
    assert "is dead" in message(calibrated, (1, 2))


def test_a_long_file_gives_few_errors_and_counts_the_rest():
    far = "".join(f"cz $0, ${qubit};\n" for qubit in range(2, 52))
    result = qim("check", "-", "--device", "line:60", "--format", "concise", stdin=QASM + "h $0;\n" * 500 + far)
    assert (result.err + result.out).count("error[") == 21
    assert "here and at 499 more steps" in result.err + result.out
    assert "and 30 other errors with this code" in result.err + result.out


def test_a_library_is_not_passed_in_silence():
    library = "define:\n  f: {qubits: 1, gates: [H 0]}"
    (warning,) = report("check", "-", "--device", "line:1", stdin=library)["diagnostics"]
    assert "--entry" in warning["help"]
    assert errors("check", "-", "--device", "line:1", "--entry", "f", stdin=library) == [(2, "not-native")]


def test_native_needs_a_device():
    assert qim("check", "-", "--native", "cx,u", stdin="qubits: 1\ngates: []").code == 2
