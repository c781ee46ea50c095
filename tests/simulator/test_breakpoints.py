"""`simulate --at`, against Qiskit's state of the steps before the line, and against the reference for programs."""

from collections import defaultdict
from textwrap import dedent

import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Statevector

import qimaera_cli

from ..helpers.random_circuits import plain_circuit
from ..helpers.random_programs import BITS, QUBITS, random_program
from ..helpers.support import CIRCUITS, assert_distribution, assert_sampled_from, qim, report


def line_of(text, part):
    (number,) = [number for number, line in enumerate(dedent(text).split("\n"), 1) if part in line]
    return number


def at(text, part, *flags):
    return report("simulate", "-", "--at", line_of(text, part), *flags, stdin=text)


def vector(branch):
    amplitudes = np.zeros(2 ** len(branch["qubits"]), complex)
    for bits, pair in branch["amplitudes"].items():
        amplitudes[int(bits or "0", 2)] = complex(*pair)
    return amplitudes


def state_of(circuit):
    return Statevector(circuit).reverse_qargs().data


def built(width, *gates):
    circuit = QuantumCircuit(width)
    for name, *arguments in gates:
        getattr(circuit, name)(*arguments)
    return state_of(circuit)


def summary(found):
    return [(round(each["probability"], 9), each["values"], list(each["amplitudes"])) for each in found["branches"]]


@pytest.mark.parametrize("backend", ["auto", "sparse"])
@pytest.mark.parametrize("seed", range(6))
def test_a_circuit_has_the_state_of_its_earlier_gates_with_its_phase(seed, backend):
    (text, _), (_, circuit) = plain_circuit(seed), plain_circuit(seed, length=5 * seed)
    line = 3 + 5 * seed
    (branch,) = report("simulate", "-", "--at", line, "--backend", backend, stdin=text)["branches"]
    assert branch["qubits"] == ["q0", "q1", "q2", "q3"]
    assert vector(branch) == pytest.approx(state_of(circuit))


@pytest.mark.parametrize("seed", range(4))
def test_openqasm_that_qiskit_wrote(seed):
    _, circuit = plain_circuit(seed, names=["H", "T", "CNOT", "RY", "X", "Z"])
    text = qasm3.dumps(circuit)
    line = len(text.rstrip().split("\n")) - 9
    (branch,) = report("simulate", "-", "--at", line, stdin=text)["branches"]
    circuit.data = circuit.data[:-10]
    assert vector(branch) == pytest.approx(state_of(circuit))


@pytest.mark.parametrize("seed", range(25))
def test_measuring_the_branches_of_a_random_program_gives_its_distribution(seed):
    text, distribution = random_program(seed)
    found = defaultdict(float)
    for branch in at(text, "measure a b c -> last")["branches"]:
        values = "".join(str(branch["values"][bit]) for bit in BITS)
        for bits, pair in branch["amplitudes"].items():
            state = "".join(bits[branch["qubits"].index(qubit)] for qubit in QUBITS)
            found[values + state] += branch["probability"] * abs(complex(*pair)) ** 2
    assert_distribution(found, distribution, 1e-7)


@pytest.mark.parametrize("seed", range(8))
def test_every_line_of_a_random_program_gives_states_or_a_plain_refusal(seed):
    text, _ = random_program(seed)
    for line in range(1, len(text.split("\n"))):
        result = qim("simulate", "-", "--at", line, stdin=text)
        assert result.code == 0 or f"no step starts on line {line}" in result.err
        for branch in [] if result.code else report("simulate", "-", "--at", line, stdin=text)["branches"]:
            assert np.linalg.norm(vector(branch)) == pytest.approx(1)  # so no entangled qubit has been left out


INNER = """
    define:
      inner:
        qubits: 2
        gates:
          - H 0
          - CNOT 0 1  # here
          - RY(0.3) 1
    qubits: 3
    """


@pytest.mark.parametrize(
    ("ending", "gates"),
    [
        ("gates: [X 0, inner 2 1, inner 0 1]", [("x", 0), ("h", 2)]),
        ("gates: [adjoint(inner) 2 0]", [("ry", -0.3, 0)]),
        ("gates: [H 2, controlled(inner) 2 0 1]", [("h", 2), ("ch", 2, 0)]),
        ("gates: ['power(inner, 0) 0 1', 'power(inner, 5) 1 2']", [("h", 1)]),
        ("unitary: tensor(X, inner)", [("x", 0), ("h", 1)]),
    ],
)
def test_a_line_in_a_called_circuit(ending, gates):
    (branch,) = at(INNER + ending, "here")["branches"]
    assert branch["qubits"] == ["q0", "q1", "q2"]
    assert vector(branch) == pytest.approx(built(3, *gates))


def test_ancillas_are_shown_while_they_are_live():
    text = """
        define:
          phase:
            qubits: 2
            gates:
              - ancilla: both
                compute: [CCX 0 1 both]
                do:
                  - Z both
        program:
          - new a[2]
          - H a
          - phase a
          - measure a -> x
        """
    (inside,) = at(text, "Z both")["branches"]
    assert inside["qubits"] == ["a[0]", "a[1]", "both"]
    assert vector(inside) == pytest.approx(built(3, ("h", [0, 1]), ("ccx", 0, 1, 2)))
    (after,) = at(text, "measure")["branches"]
    assert vector(after) == pytest.approx(built(2, ("h", [0, 1]), ("cz", 0, 1)))


def test_names_follow_renaming_and_a_callers_hidden_names_are_qualified():
    text = """
        define:
          peek:
            takes: [qubit q]
            returns: [qubit q, bit m]
            program:
              - observe q -> m
              - Z q
        program:
          - new a b c
          - X c
          - measure c -> m
          - X b -> q
          - RY(pi/3) a
          - peek a -> a m
          - discard a q
        """
    found = at(text, "Z q")
    assert summary(found) == [(0.75, {"main.m": 1, "m": 0}, ["10"]), (0.25, {"main.m": 1, "m": 1}, ["11"])]
    assert found["branches"][0]["qubits"] == ["main.q", "q"]
    assert found["branches"][0]["calls"] == [{"definition": "peek", "line": line_of(text, "peek a")}]


def test_a_line_in_a_circuit_that_chooses_on_a_measured_bit():
    text = """
        define:
          fix:
            params: [bit m]
            qubits: 1
            gates:
              - if: m
                then:
                  - X 0
        program:
          - new a b
          - RY(pi/3) a
          - measure a -> x
          - fix(x) b
          - discard b
        """
    found = at(text, "X 0")
    assert summary(found) == [(0.25, {"x": 1}, ["0"])] and found["branches"][0]["qubits"] == ["b"]


def test_each_branch_stops_in_the_round_in_which_it_first_comes_to_the_line():
    text = """
        OPENQASM 3;
        include "stdgates.inc";
        qubit[2] q;
        bit done;
        for int i in [0:2] {
          h q[0];
          bit heads = measure q[0];
          reset q[0];
          if (heads) {
            break;
          }
          x q[1];
        }
        bit last = measure q[1];
        """
    rounds = [(0.5 ** (i + 1), {"done": 0, "last": 0, "i": i, "heads": 1}, [f"0{i % 2}"]) for i in range(3)]
    assert summary(at(text, "break")) == rounds
    assert at(text, "break")["reached"] == pytest.approx(7 / 8)
    assert summary(at(text, "x q[1]")) == [(0.5, {"done": 0, "last": 0, "i": 0, "heads": 0}, ["00"])]
    values = {"done": 0, "last": 0}
    assert summary(at(text, "bit last")) == [(0.625, values, ["00"]), (0.375, values, ["01"])]


def test_openqasms_gates_and_subroutines():
    text = """
        OPENQASM 3;
        include "stdgates.inc";
        gate pair(t) a, b {
          ry(t) a;
          cx a, b;
        }
        def read(qubit[2] r) -> bit {
          pair(0.4) r[1], r[0];
          return measure r[0];
        }
        qubit idle;
        qubit[2] q;
        x idle;
        bit c = read(q);
        """
    (branch,) = at(text, "cx a")["branches"]
    assert branch["qubits"] == ["idle", "r[0]", "r[1]"] and branch["values"] == {"c": 0, "t": 0.4}
    assert vector(branch) == pytest.approx(built(3, ("x", 0), ("ry", 0.4, 2)))
    for part in ("OPENQASM", "qubit idle", "gate pair"):
        assert "no step starts" in qim("simulate", "-", "--at", line_of(text, part), stdin=text).err


def test_a_wide_state_with_few_amplitudes():
    text = "qubits: 80\ngates:\n  - H 0\n  - for: k in range(79)\n    do: [CNOT k k+1]\n  - Z 0"
    assert summary(at(text, "Z 0")) == [(1, {}, ["0" * 80, "1" * 80])]


def test_noise_divides_the_branches_and_shots_sample_them(tmp_path):
    (model := tmp_path / "noise.yaml").write_text("noise: [{after: [X], channel: amplitude_damp(0.2)}]")
    text = "qubits: 2\ngates:\n  - X 0\n  - CNOT 0 1\n  - H 1"
    assert summary(at(text, "H 1", "--noise", model)) == [(0.8, {}, ["11"]), (0.2, {}, ["00"])]
    sampled = at(text, "H 1", "--noise", model, "--shots", 1000, "--seed", 1)["branches"]
    assert_sampled_from(
        {min(each["amplitudes"]): 1000 * each["probability"] for each in sampled}, {"11": 0.8, "00": 0.2}
    )


def test_too_much_noise_to_follow_is_refused_with_the_advice_to_sample():
    result = qim("simulate", CIRCUITS / "steane.yaml", "--at", 48, "--noise", CIRCUITS / "noise.yaml")
    assert result.code == 3 and "`--shots 1000`" in result.err


def test_lines_that_hold_no_step_or_are_never_reached():
    text = "qubits: 1\ngates:\n  - H 0\n  # nothing\n  - if: 1 > 2\n    then:\n      - X 0\n"
    assert "the nearest are on lines 3 and 5" in qim("simulate", "-", "--at", 4, stdin=text).err
    assert "has 7 lines" in qim("simulate", "-", "--at", 99, stdin=text).err
    assert qim("simulate", "-", "--at", 7, stdin=text).out == "no branch reaches line 7\n"
    with pytest.raises(qimaera_cli.QimError, match="no file"):
        qimaera_cli.simulate(qimaera_cli.gate("H"), at=1)


def test_it_shows_where_a_steane_code_goes_wrong():
    """The syndrome's bits are in the wrong order, so a flip of the qubit at position 6 is taken for one at 3."""
    right = (CIRCUITS / "steane.yaml").read_text()
    wrong = right.replace("parity[2 - check]", "parity[check]")
    for text, syndrome, position in ((right, "110", 6), (wrong, "011", 3)):
        first = at(text, "X data[position - 1]", "--set", "hit=5")["branches"][0]
        assert (first["values"]["syndrome"], first["values"]["position"]) == (syndrome, position)


@pytest.mark.parametrize("precision", ["double", "single"])
def test_branches_that_differ_only_by_rounding_are_one(precision):
    text = """
        OPENQASM 3;
        include "stdgates.inc";
        qubit[2] q;
        rx(1.3) q[1];
        ry(0.4) q[1];
        ry(0.9) q[0];
        reset q[0];
        rx(0.3) q[0];
        reset q[0];
        h q[1];
        """
    (branch,) = at(text, "h q[1]", "--precision", precision)["branches"]
    assert branch["probability"] == pytest.approx(1, abs=1e-5)


def test_openqasms_variables_are_never_mistaken_for_the_readers_own():
    text = """
        OPENQASM 3;
        include "stdgates.inc";
        def read(qubit r) -> bit {  // gives a result, and no break_taken
          return measure r;
        }
        qubit[2] q;
        bit c;
        int level_2 = 7;
        x q[0];
        for int i in [0:0] {
          int result = 5;
          if (c) { break; }
        }
        c = read(q[0]) ^ read(q[1]);
        h q[1];
        """
    (branch,) = at(text, "h q[1]")["branches"]
    assert branch["values"] == {"c": 1, "level_2": 7}
