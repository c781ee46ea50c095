"""`qim equiv` on programs with measurements in the middle, conditions and loops."""

import json
import random

import pytest
from qiskit import QuantumCircuit, qasm3, transpile

from ..helpers.random_programs import random_program
from ..helpers.support import CIRCUITS, assert_distribution, errors, probabilities, written


def program(*steps, **fields):
    return json.dumps({**fields, "program": steps})


@pytest.mark.parametrize("name", ["teleport", "repeat_until_success"])
def test_an_example_equals_its_optimised_form(equiv, name):
    text = (CIRCUITS / f"{name}.yaml").read_text()
    found = equiv(text, written("optimise", text))
    assert (found["verdict"], found["method"], found["same_measurements"]) == ("equivalent", "blocks", True)


def test_names_and_formats_do_not_count(equiv):
    text = (CIRCUITS / "teleport.yaml").read_text()
    assert equiv(text, written("convert", text, "--to", "qasm3"))["verdict"] == "equivalent"


def spoilt(text, rng):
    """A copy in which two lines have changed places, or one is lost, or a name is another."""
    header, steps = text.split("program:\n", 1) if text.startswith("program") else text.rsplit("\nprogram:\n", 1)
    lines = steps.splitlines(keepends=True)
    index = rng.choice([k for k, line in enumerate(lines[:-1]) if line.startswith(('  - "', "  - {"))])
    line, following = lines[index : index + 2]
    renamed = line.replace(*rng.sample(rng.choice([[" a", " b", " c"], [" x", " y", " z"]]), 2), 1)
    lines[index : index + 2] = rng.choice([[following, line], [following], [renamed, following]])
    return f"{header}\nprogram:\n{''.join(lines)}"


@pytest.mark.parametrize("seed", range(5))
def test_random_programs_are_equivalent_only_if_their_outcomes_are(equiv, seed):
    rng, (text, distribution) = random.Random(seed), random_program(seed, numbers=False)
    assert equiv(text, written("optimise", text))["verdict"] == "equivalent"
    for other in (spoilt(text, rng) for _ in range(2)):
        if not errors("stats", "-", stdin=other):
            verdict = equiv(text, other)["verdict"]
            assert verdict != "different"
            if verdict == "equivalent":
                assert_distribution(probabilities(other), distribution, 1e-6)


def dynamic_circuit(seed, width=6):
    rng, circuit = random.Random(seed), QuantumCircuit(width, width)
    for _ in range(3):
        for _ in range(4):
            wire, other = rng.sample(range(width), 2)
            circuit.ry(rng.uniform(0.2, 3), wire)
            rng.choice([circuit.rxx, circuit.crz])(rng.uniform(0.2, 3), wire, other)
        circuit.measure(wire, wire)
        with circuit.if_test((circuit.clbits[wire], 1)):
            circuit.h(other)
        circuit.reset(wire)
    circuit.measure(range(width), range(width))
    return circuit


@pytest.mark.parametrize("seed", range(3))
def test_qiskit_may_move_gates_past_effects_on_other_wires(equiv, seed):
    circuit = dynamic_circuit(seed)
    compiled = transpile(circuit, basis_gates=["cz", "rz", "sx", "x"], optimization_level=3, seed_transpiler=0)
    first, second = qasm3.dumps(circuit), qasm3.dumps(compiled)
    assert equiv(first, second)["distance"] < 1e-9
    assert equiv(first, second.replace("\nsx q", "\nx q", 1))["verdict"] == "unknown"


START = ["new a b c", "RY(1) a", "RY(2) c", "observe a -> x", "observe c -> y"]
FLIP = {"if": "x", "then": ["X b"]}


@pytest.mark.parametrize(
    ("first", "second", "verdict"),
    [
        ([FLIP], [{"if": "x", "then": ["RX(pi) b"]}], "equivalent"),
        ([FLIP, "H c"], ["H c", FLIP], "equivalent"),
        ([FLIP, "H b"], ["H b", FLIP], "unknown"),
        ([FLIP], [{"if": "y", "then": ["X b"]}], "unknown"),
        ([FLIP], [{"if": "x", "then": [], "else": ["X b"]}], "unknown"),
        (["observe c -> x", FLIP], [FLIP, "observe c -> x"], "unknown"),
        (["reset b", "observe c -> x"], ["observe c -> x", "reset b"], "equivalent"),
        (["H b", "reset b"], ["H b", "observe b -> y"], "unknown"),
        (["H b", "T b", "observe b -> y", "H b"], ["H b", "observe b -> y", "H b"], "equivalent"),
        (["H b", "T b", FLIP, "H b"], ["H b", FLIP, "H b"], "unknown"),
        (["RZ(0.3*x) b", "RZ(0.3*x) b"], ["RZ(0.3*x) b", "P(0.3*x) b"], "equivalent"),
        (["RY(0.3*x) b"], ["RY(0.3*y) b"], "unknown"),
        (["RY(0.3*x) b", "observe c -> x"], ["observe c -> x", "RY(0.3*x) b"], "unknown"),
        (["X b", FLIP, "X b"], [FLIP], "unknown"),  # they are the same, though their blocks differ
    ],
)
def test_what_may_change(equiv, first, second, verdict):
    texts = (program(*START, FLIP, *steps, "measure a b c -> p q r") for steps in (first, second))
    assert equiv(*texts)["verdict"] == verdict


def test_the_errors_of_blocks_add_up(equiv):
    first, second = (program(*START, *[f"RY({angle}) b", FLIP] * 3, "measure a b c -> p q r") for angle in (1, 1.002))
    assert equiv(first, second, "--tolerance", 0.0029)["verdict"] == "unknown"
    assert equiv(first, second, "--tolerance", 0.0031)["distance"] == pytest.approx(0.003, rel=1e-3)


@pytest.mark.parametrize("repeats", ["loop", "recursion"])
@pytest.mark.parametrize(("error", "verdict"), [(1e-3, "unknown"), (1e-11, "equivalent")])
def test_only_rounding_is_allowed_in_a_block_that_repeats(equiv, repeats, error, verdict):
    """In 3000 rounds, an error of 1e-3 in the angle all but flips the qubit."""

    def text(angle):
        steps = {
            "loop": f"int i = int(c); while (i < 3000) {{ i += 1; ry({angle}) a; }}",
            "recursion": f"def f(int n, qubit q) {{ if (n < 3000) {{ f(n + 1, q); ry({angle}) q; }} }} f(int(c), a);",
        }
        start = 'OPENQASM 3; include "stdgates.inc"; qubit a; bit c; h a; c = measure a;'
        return f"{start} {steps[repeats]} c = measure a;"

    found = equiv(text(1), text(1 + error), "--tolerance", 0.01)
    assert (found["verdict"], found["distance"]) == (verdict, None)


def test_outcomes_of_other_lengths_are_different(equiv):
    first, second = (program(*START, FLIP, "measure a b c -> p q r", returns=bits) for bits in (["p"], ["p", "q"]))
    assert equiv(first, second)["counterexample"] == {"bits": [1, 2]}
