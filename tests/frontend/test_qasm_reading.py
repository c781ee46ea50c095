"""What OpenQASM files mean, against Qiskit, the specification and the shared data."""

import json
import math
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit import QuantumCircuit, qasm2, qasm3
from qiskit.circuit.library import DCXGate, ECRGate, RGate, RZXGate
from scipy.linalg import expm

from qimaera_cli.frontend.qasm.library import standard_gates

from ..helpers.peers import aer_counts, aer_probabilities, by_registers
from ..helpers.random_circuits import qiskit_matrix, with_controls
from ..helpers.support import (
    CASES,
    SHARED,
    assert_distribution,
    assert_sampled_from,
    errors,
    matrix,
    probabilities,
    qim,
    report,
    written,
)

V2, V3 = 'OPENQASM 2.0;\ninclude "qelib1.inc";\n', 'OPENQASM 3.0;\ninclude "stdgates.inc";\n'
STANDARD = "p x y z h s sdg t tdg sx rx ry rz cx cy cz cp crx cry crz ch cu swap ccx cswap CX phase cphase id u1"
LEGACY = qasm2.LEGACY_CUSTOM_INSTRUCTIONS


def call(name, angles, qubits):
    arguments = f"({', '.join(str(0.4 + 0.7 * k) for k in range(angles))})" if angles else ""
    return f"qreg q[{qubits}];\n{name}{arguments} {', '.join(f'q[{k}]' for k in range(qubits))};"


@pytest.mark.parametrize(
    "gate", [each for each in LEGACY if each.name not in ("delay", "u0")], ids=lambda each: each.name
)
def test_version_2_has_qiskits_matrices(gate):
    text = V2 + call(gate.name, gate.num_params, gate.num_qubits)
    assert_allclose(matrix(text), qiskit_matrix(qasm2.loads(text, custom_instructions=LEGACY)), atol=1e-12)


@pytest.mark.parametrize("name", STANDARD.split())
def test_version_3_has_the_standard_gates(name):
    gate = standard_gates(3)[name]
    text = V3 + call(name, gate.angles, gate.qubits)
    assert_allclose(matrix(text), qiskit_matrix(qasm3.loads(text)), atol=1e-12)


def test_version_3_has_its_own_phases():
    theta, phi, lam = 0.4, 1.1, 1.8
    turn, after, before = np.exp(1j * np.array([theta, phi, lam]))
    u = np.array([[1 + turn, -1j * before * (1 - turn)], [1j * after * (1 - turn), after * before * (1 + turn)]]) / 2
    assert_allclose(matrix(V3 + call("U", 3, 1)), u, atol=1e-12)
    assert_allclose(matrix(V3 + call("u3", 3, 1)), u * np.exp(-0.5j * (theta + phi + lam)), atol=1e-12)
    assert_allclose(matrix(V3 + "qubit q; u2(1, 2) q;"), matrix(V3 + "qubit q; u3(pi/2, 1, 2) q;"), atol=1e-12)
    modified = matrix(V3 + call("negctrl @ pow(-2) @ ctrl(2) @ U", 3, 4))
    assert_allclose(modified, with_controls(np.linalg.matrix_power(u, -2), "011"), atol=1e-12)


def value_of(declarations, expression):
    """Once with constants, and once from measured bits, which the checker cannot work out."""
    found = []
    for zero in ("0", "measure q"):
        text = f"{V3}qubit q; bool zero; zero = {zero}; {declarations} bit[8] out = {expression}; measure q;"
        (outcome,) = probabilities(text)
        found.append(int(outcome[-8:][::-1], 2))
        assert probabilities(written("convert", text, "--to", "qasm3")) == probabilities(written("convert", text))
    assert found[0] == found[1]
    return found[0]


@pytest.mark.parametrize(
    ("declarations", "expression", "wanted"),
    [
        ("int a = 7 + zero;", "a / 2 + a % 4 * 2 ** 2", 15),
        ("int a = zero - 7;", "10 + a / 2 + a % 4", 4),
        ("uint[4] a = 15 + zero; a += 3;", "a", 2),
        ("int[4] a = 7 + zero; a += 1;", "a + 20", 12),
        ('bit[8] a = "10001111"; a[6] = zero;', "a << 1", 0b00011110),
        ('bit[8] a = "10001111"; a[6] = zero;', "rotl(a, 2)", 0b00111110),
        ('bit[8] a = "10001111"; a[6] = zero;', '~a & "01010101" | a >> 6', 0b01010010),
        ("uint[6] a = 37 + zero;", "popcount(a) + rotl(a, 3) + int(a[2]) + (a ^ 0x0F)", 3 + 44 + 1 + 42),
        ("uint[4] a = zero; a[1] = 1; a[-1] = 1;", "a", 10),
        ('bit[4] a = "1100"; a[0] = zero;', "uint[2](a[2:3]) + 4*uint[2](a[{3, 0}]) + 16*uint[4](a[3:-1:0])", 55),
        ('bit[2] a = "10"; a[0] = zero;', "int(int[2](a) < 0) + 2*int(int[2](a) == 2) + 4*int(a in {1, 2})", 7),
        ("angle[4] a = 9 * (pi / 8) + zero; a <<= 2;", "int(float(a) * 10)", 15),
        (
            'bit[2] a = "11"; a[0] = !zero;',
            "int(1 + int[2](a) == 0) + 2*int(3 == int[2](a)) + 4*int(int[2](a) == -1)",
            7,
        ),
        (
            "angle[4] a = 9 * pi / 8 + zero; angle[4] b = pi / 4;",
            "int(a / 2 == pi / 2) + 2*(a / b) + 16*int(a + a == b)",
            25,
        ),
        ("int[64] a = 9007199254740993 + zero; int n = 2 + zero;", "int(a / 1 == a) + int(4 * n ** -1)", 3),
        ("float a = 2.5 + zero; a *= 2;", "int(a) + int(ceiling(sqrt(a))) + mod(9, 5)", 12),
        ("int a = zero; for int i in {1, 5, 10} a += i; for uint i in [6:-2:1] { a += i; }", "a", 28),
        ("int a = zero; int i; while (i < 9) { i += 1; if (i == 2) continue; if (i == 5) break; a += i; }", "a", 8),
        ("int a = zero; for int i in [0:9] { if (a > 5) break; a += i; }", "a", 6),
        ("int a = zero; for int i in [0:9] { if (a > 5) { break; } a += i; }", "a", 6),
        ("int a = zero; while (a < 9) { if (a > 0) { if (a == 3) { break; } } a += 1; }", "a", 3),
        ("int a = zero; for int i in [1:4] { if (i != 2) { a += 1; } else { continue; } a += i; }", "a", 11),
        ("int a = zero; for int i in [1:4] { switch (a) { case 3 { break; } } a += i; }", "a", 3),
        ("def f(int n) -> int { if (n < 0) { return -n; } return 2 * n; }", "f(zero - 3) + f(4)", 11),
        ("def f(int n) -> int { for int i in [1:5] { if (i > n) { return i; } } return 9; }", "f(zero + 2)", 3),
        ("int a = 2 + zero; switch (a) { case 0, 1 { a = 5; } case 2 { a = 6; } default { a = 7; } }", "a", 6),
        ("int a = 1 + zero; { int a = 5; a += 1; } if (!zero) { int a = 9; }", "a", 1),
        ("def f(int n) -> int { if (n < 0) return -n; return 2 * n; }", "f(zero - 3) + f(4)", 11),
        ("array[int, 3] a = {1, 2, 3}; a[1] = 5 + zero; const int n = 2;", "a[n] + a[1] + sizeof(a)", 11),
        ('bit[4] a; let b = a[1:2] ++ a[0]; b = "110"; a[3] = zero;', "uint[4](a)", 0b0101),
    ],
)
def test_classical_values(declarations, expression, wanted):
    assert value_of(declarations, expression) == wanted


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ("qubit[4] q; x q[1:2]; x q[-1];", "0111"),
        ("qubit[4] q; let r = q[{3, 0}] ++ q[1:1]; x r[0]; cx r[0], r[2];", "0101"),
        ("qubit[2] a; qubit[2] b; x a[1]; cx a, b; cx a[1], b;", "0110"),
        ("qubit[5] q; for int i in [0:1] { let r = q[i:i+1]; x r; } for i in [4:4] x q[i:-1:3];", "10111"),
        ("x $3; cx $3, $1;", "0101"),
        ("qubit[3] q; for int i in [0:5] { if (i == 2) break; x q[i]; }", "110"),
        ("qubit[4] q; int k = 0; while (k < 4) { x q[k]; k += 3; }", "1001"),
        ("const int n = 1; qubit[n] q; if (n > 1) cx q[0], q[1]; else x q; if (n != 1) { rx(1/(n - 1)) q; }", "1"),
        ("qubit q; def unused(qubit a) -> bit { return measure a; } x q;", "1"),
        ("bit[2] c; x $126; c[0] = measure $126; c[1] = measure $40;", "10"),
        ("qubit[3] q; def flip(qubit[2] r, int k) { x r[k]; } flip(q[1:2], 1); flip(q[{0, 2}], 0);", "101"),
        ("qubit q; bit a; bit b; x q; a = measure q; if (a) end; b = 1; bit c = 1;", "100"),
        ("qubit q; bit a; bit b; x q; a = measure q; if (a) { end; } b = 1;", "10"),
        ("qubit[2] q; bit[2] c; x q[0]; measure q -> c[1:-1:0];", "01"),
        ("qubit[1] q; bit c; bit[1] d; x q; c = measure q; d = measure q[0];", "11"),
        ("qubit q; def done(qubit r) -> bit { x r; return measure r; } bit c; while (done(q)) { c = 1; }", "1"),
        ("qubit q; x q; reset q; box { barrier; } gphase(1) q;", "0"),
        ("gate H a { x a; } gate x a { H a; H a; } gate main a { H a; } qubit[2] q; x q[0]; main q[1];", "01"),
    ],
)
def test_qubits_and_control(body, wanted):
    text = V3 + body
    for version in (text, written("convert", text), written("convert", text, "--to", "qasm3")):
        assert_distribution(probabilities(version), {wanted: 1})


def test_the_version_is_told_from_the_header():
    half = "qreg q[1]; rx(pi * (1/2)) q;"
    assert_distribution(probabilities('include "qelib1.inc";' + half), {"0": 0.5, "1": 0.5})
    result = qim("simulate", "-", "--exact", "--json", stdin='include "stdgates.inc";' + half)
    assert json.loads(result.out)["probabilities"] == {"0": 1}
    assert "warning[integer-division]" in result.err


@pytest.mark.parametrize("header", [V2, V3, V3 + "const float pi = 3;"])
def test_the_shortcut_reads_what_the_parser_does(header):
    """A tab before the operands keeps a call from the shortcut."""
    angles = "0 -2 1e-3 -0.1 pi -pi pi/4 -3*pi/7 pi*0.25 pi*-0.1234567891 0.3*pi 0.0*pi -1.5*pi/3 3/2 2*pi*3 pi/0.5"
    calls = "".join(f"rz({angle}) q[0];\nu3(pi/2, {angle},{angle}) q[0];\n" for angle in angles.split())
    text = f"{header}qreg q[1];\n{calls * 2}"
    assert written("convert", text) == written("convert", text.replace(") q", ")\tq"))


def warnings(text):
    return re.findall(r"^warning\[(.*?)\]", qim("stats", "-", stdin=text).err, re.M)


@pytest.mark.parametrize(
    ("body", "wanted"),
    [
        ("float t = 1/2; rx(t) q[0];", ["integer-division"]),
        ("for int i in [0:1] rx(i / 2 * pi) q[i];", ["integer-division"]),
        ("for int i in [0:1] rx(pi / (4 ^ 1)) q[i / 2];", ["type-mismatch"]),
        ("array[float, 1] a; int k = 1/2; rx(a[k / 2] + float(k / 2) + 4/2 + 1.0_1/2) q; pow(4/2) @ x q;", []),
        ("angle[2] c; measure q[0] -> c[0];", ["unsupported"]),
        ("angle[2] c; measure q[0] -> c[0]; bit[2] out = bit[2](c);", []),
    ],
)
def test_what_is_seldom_meant_gets_a_warning(body, wanted):
    assert warnings(f"{V3}qubit[2] q; {body} x q;") == wanted
    assert errors("check", "-", stdin=f"{V3}qubit[2] q; {body}") == []


def test_half_a_power_is_not_rounded_to_none():
    assert probabilities(V3 + "qubit q; pow(1/2) @ x q;") == pytest.approx({"0": 0.5, "1": 0.5})
    assert warnings(V3 + "qubit q; for int k in [1:2] { pow(1/k) @ x q; }") == ["integer-division"]


def test_timing_is_left_out_with_a_warning():
    text = V3 + "stretch g; qubit[2] q; delay[g - durationof({x q[0];})] q; box[2 * g] { x q[1]; }"
    assert probabilities(text) == {"01": 1}
    assert warnings(text) == ["unsupported"] * 3


def test_a_header_is_known_wherever_it_is_kept():
    assert probabilities('include "../lib/stdgates.inc"; qubit q; x q;') == {"1": 1}


@pytest.mark.parametrize("gate", [RGate(0.4, 1.1), RZXGate(0.4), DCXGate(), ECRGate()], ids=lambda gate: gate.name)
def test_qiskits_gates_need_no_definition(gate):
    circuit = QuantumCircuit(gate.num_qubits)
    circuit.append(gate, circuit.qubits)
    used = call(gate.name, len(gate.params), gate.num_qubits)
    assert_allclose(matrix(V2 + used), qiskit_matrix(circuit), atol=1e-12)
    assert_allclose(matrix(f"{V2}opaque {gate.name} a, b; {used}"), qiskit_matrix(circuit), atol=1e-12)


def braket_matrices():
    """As Braket's simulator has them, at the angles that `call` gives."""
    a, b, c = 0.4, 1.1, 1.8
    x, y, z = np.array([[0, 1], [1, 0]]), np.array([[0, -1j], [1j, 0]]), np.diag([1, -1])
    turn, root = np.exp(1j * a), (np.eye(2) * (1 + 1j) + x * (1 - 1j)) / 2

    def axis(phi):
        return np.cos(phi) * x + np.sin(phi) * y

    return {
        ("i", 0): np.eye(2),
        ("si", 0): np.diag([1, -1j]),
        ("ti", 0): np.diag([1, (-1j) ** 0.5]),
        ("v", 0): root,
        ("vi", 0): root.conj(),
        ("cv", 0): with_controls(root, "1"),
        ("ccnot", 0): with_controls(x, "11"),
        ("phaseshift", 1): np.diag([1, turn]),
        ("cphaseshift", 1): np.diag([1, 1, 1, turn]),
        ("cphaseshift00", 1): np.diag([turn, 1, 1, 1]),
        ("cphaseshift01", 1): np.diag([1, turn, 1, 1]),
        ("cphaseshift10", 1): np.diag([1, 1, turn, 1]),
        ("pswap", 1): np.diag([1, turn, turn, 1])[[0, 2, 1, 3]],
        ("xx", 1): expm(-0.5j * a * np.kron(x, x)),
        ("yy", 1): expm(-0.5j * a * np.kron(y, y)),
        ("zz", 1): expm(-0.5j * a * np.kron(z, z)),
        ("xy", 1): expm(0.25j * a * (np.kron(x, x) + np.kron(y, y))),
        ("gpi", 1): axis(a),
        ("gpi2", 1): expm(-0.25j * np.pi * axis(a)),
        ("prx", 2): expm(-0.5j * a * axis(b)),
        ("ms", 3): expm(-0.5j * c * np.kron(axis(a), axis(b))),
    }


def test_brakets_gates():
    for (name, angles), wanted in braket_matrices().items():
        used = call(name, angles, len(wanted).bit_length() - 1)
        assert_allclose(matrix(f"OPENQASM 3.0;\n{used}"), wanted, atol=1e-12, err_msg=name)
        assert errors("stats", "-", stdin=V3 + used) == [(4, "unknown-name")]


def test_only_brakets_harmless_pragmas_are_left_out():
    text = "OPENQASM 3.0;\n#pragma braket verbatim\nbox { x $1; }\n#pragma braket result probability all\n"
    assert probabilities(text) == {"01": 1}
    assert errors("stats", "-", stdin=text + "#pragma braket noise bit_flip(0.1) $1") == [(5, "unsupported")]


def test_an_array_of_integers_stays_one_in_a_subroutine():
    text = V3 + "def f(readonly array[int, 2] a) -> int { return a[0] & a[1]; } array[int, 2] a = {3, 6}; qubit q;"
    text += "bit[2] c = f(a); measure q;"
    assert probabilities(text) == {"01": 1}
    assert errors("check", "-", stdin=text) == []


def test_later_keywords_are_names_in_version_2():
    text = V2 + "qreg input[1]; creg bit[1]; gate box(angle) in { rx(angle) in; } box(pi) input; measure input -> bit;"
    assert probabilities(text) == {"1": 1}


@pytest.mark.parametrize(("index", "call", "code"), [("k", "f(q, 1);", 0), ("k", "f(q, 3);", 1), ("7", "", 1)])
def test_a_subroutine_need_not_suit_every_integer(index, call, code):
    text = f'include "stdgates.inc"; qubit[3] q; def f(qubit[3] r, int k) {{ x r[{index}]; }} {call}'
    assert qim("check", "-", stdin=text).code == code


def test_an_input_is_a_free_parameter():
    text = V3 + "input float theta; input uint n; qubit q; pow(n) @ ry(theta / 2) q;"
    assert "RY(theta/2)" in written("draw", text, "--set", "n=1")
    assert_distribution(probabilities(text, "--set", "theta=pi", "--set", "n=2"), {"1": 1})


def test_files_include_and_import_each_other(tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib" / "a.inc").write_text('include "b.inc";\ngate flip q { inner(pi) q; }')
    (tmp_path / "lib" / "b.inc").write_text("gate inner(a) q { rx(a) q; }")
    (tmp_path / "main.qasm").write_text(V2 + 'include "lib/a.inc";\nqreg q[1]; flip q;')
    (tmp_path / "main.yaml").write_text("import: main.qasm\nunitary: flip")
    for name in ("main.qasm", "main.yaml"):
        assert report("simulate", tmp_path / name, "--exact")["probabilities"] == {"1": 1}
        assert probabilities(qim("convert", tmp_path / name).out) == {"1": 1}
    (tmp_path / "lib" / "b.inc").write_text('\ninclude "../main.qasm";')
    assert (2, "bad-import") in errors("check", tmp_path / "main.qasm")


def test_final_measurements_are_set_aside_with_a_note():
    text = V2 + "qreg q[2]; creg c[1]; h q[0]; measure q[0] -> c[0]; barrier q; t q[1];"
    result = qim("adjoint", "-", stdin=text)
    assert "set aside" in result.err
    assert_allclose(matrix(result.out), matrix(text).conj().T, atol=1e-12)
    assert "measure" in written("optimise", text, "--to", "qasm2")
    assert errors("adjoint", "-", stdin=text + "x q[0];") == [(1, "not-unitary")]


def test_the_optimiser_does_not_cross_a_barrier():
    text = V2 + "qreg q[1]; h q; barrier q; h q; t q; tdg q;"
    assert written("optimise", text, "--to", "qasm2").endswith("h q[0];\nbarrier q[0];\nh q[0];\n")


def shared_files(pattern):
    paths = sorted(SHARED.glob(pattern))
    return pytest.mark.parametrize("path", paths or [None], ids=lambda path: path.stem if path else "absent")


def wide_counts(circuit):
    is_clifford = set(circuit.count_ops()) <= {"h", "x", "cx", "measure", "barrier", "if_else"}
    return aer_counts(circuit, 200, by_registers, "stabilizer" if is_clifford else "matrix_product_state")


def assert_alike(ours, theirs):
    """Outcomes seldom repeat, so this compares how often each bit is 1, and how often it differs from the next."""

    def shares(counts):
        bits = np.array([list(key) for key in counts]) == "1"
        return np.average(np.hstack([bits, bits[:, 1:] ^ bits[:, :-1]]), axis=0, weights=list(counts.values()))

    first, second = shares(ours), shares(theirs)
    mean, scale = (first + second) / 2, 1 / sum(ours.values()) + 1 / sum(theirs.values())
    assert np.all(abs(first - second) <= 5 * np.sqrt(mean * (1 - mean) * scale) + scale)


@shared_files("data/qasmbench/*.qasm")
def test_qasmbench(shared, path):
    if path.stem == "vqe_uccsd_n4":
        assert errors("check", path)[0] == (225, "unknown-name")
        return
    theirs, counted = qasm2.load(path, custom_instructions=LEGACY), report("stats", path)
    assert qim("draw", path).code == 0
    is_long = path.stat().st_size > 20_000  # and takes seconds for each format
    for format in ("qasm2",) if is_long else ("yaml", "qasm2", "qasm3"):
        again = report("stats", "-", stdin=report("convert", path, "--to", format)["output"])
        assert again["qubits"] == counted["qubits"] == theirs.num_qubits
        assert again["atomic"]["cnot"] == counted["atomic"]["cnot"]
    if theirs.num_qubits > 20:
        assert_alike(report("simulate", path, "--shots", 1000, "--seed", 1)["counts"], wide_counts(theirs))
        return
    bare = theirs.remove_final_measurements(inplace=False)
    if {"measure", "reset", "if_else"} & set(bare.count_ops()):
        wanted = report("simulate", path, "--exact")["probabilities"]
        assert_sampled_from(aer_counts(theirs, 2000, by_registers), wanted)
        return
    source = {
        theirs.find_bit(each.clbits[0]).index: theirs.find_bit(each.qubits[0]).index
        for each in theirs
        if each.name == "measure"
    }
    picks = [source.get(bit) for bit in range(theirs.num_clbits)] if source else range(theirs.num_qubits)
    shares, wanted = aer_probabilities(bare), {}
    for state in np.flatnonzero(shares > 1e-15).tolist():
        key = "".join("0" if pick is None else "01"[state >> pick & 1] for pick in picks)
        wanted[key] = wanted.get(key, 0) + shares[state]
    found = report("simulate", path, "--exact")["probabilities"]
    assert max(abs(found.get(key, 0) - wanted.get(key, 0)) for key in {*found, *wanted}) < 1e-9


def test_the_specifications_examples(shared):
    def exact(name, *bits):
        found = report("simulate", shared / "data" / "openqasm3" / f"{name}.qasm", "--exact")
        return (
            found["probabilities"]
            if not bits
            else sum(p for key, p in found["probabilities"].items() if key[-1] == "1")
        )

    assert_distribution(exact("adder"), {"00001": 1})
    assert_distribution(exact("qec"), {"00010": 1})
    assert_distribution(exact("inverseqft1"), {"0000": 1})
    assert_distribution(exact("inverseqft2"), {"0000": 1})
    assert_distribution(exact("qft"), {f"{k:04b}": 1 / 16 for k in range(16)})
    assert exact("teleport", "c2") == pytest.approx(math.sin(0.15) ** 2)
    assert exact("rus", "output_qubit") == pytest.approx(0.1)  # its `3 / 5` is 0


def test_repeated_wires_are_refused(shared):
    found = errors("check", shared / "data" / "optimiser" / "invalid_cycle_17_3.qasm")
    assert [code for _, code in found] == ["qubit-duplicated"] * 30


@pytest.mark.parametrize("path", sorted(CASES.glob("reported/*.qasm")), ids=lambda path: path.stem)
def test_reported_faults(path):
    (case,) = (each for each in json.loads((path.parent / "index.json").read_text()) if each["input"] == path.name)
    if "rejected" in case:
        assert errors("check", path)[0][0] == case["rejected"]["line"]
        return
    text = path.read_text()
    for version in (text, written("convert", text), written("convert", text, "--to", "qasm3")):
        if path.stem == "angle_digits":
            again = written("convert", version, "--to", "qasm2")
            assert qasm2.loads(again, strict=True) == qasm2.loads(text)
            assert [float(each) for each in re.findall(r"\((.*)\)", again)] == [1e-7, 0.12345678901234568, -3.1415926]
        elif path.stem == "neighbouring_seeds":
            runs = [report("simulate", "-", "--shots", 1000, "--seed", seed, stdin=version) for seed in range(30)]
            assert 7 < np.std([run["counts"]["11"] for run in runs], ddof=1) < 21
        else:
            found = report(*(word.replace("{}", "-") for word in case["run"]), stdin=version)
            for key, wanted in case["expect"].items():
                assert found[key] == (wanted if key == "depth" else {k: pytest.approx(v) for k, v in wanted.items()})


@pytest.mark.parametrize("broken", ["h q", "array[int, 2] a = {1, 2;"], ids=["missing", "too soon"])
def test_reading_goes_on_after_a_misplaced_semicolon(broken):
    assert errors("stats", "-", stdin=f"{V3}qubit q;\n{broken}\nnonesuch q;") == [(4, "syntax"), (5, "unknown-name")]


def test_a_file_with_only_gates_is_a_circuit_however_many_registers_it_has():
    text = V3 + "qubit[2] a; qubit b; h a; cx a[0], b;"
    assert "measure" not in written("convert", text, "--to", "qasm3")
    assert report("stats", "-", stdin=text)["counts"] == {"H": 2, "CNOT": 1}
