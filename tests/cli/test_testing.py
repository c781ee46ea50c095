"""The keys of a test, the combinations of `for`, and `-k`."""

import json
from itertools import product
from unittest import mock
from xml.etree import ElementTree

import pytest

import qimaera_cli
from qimaera_cli.api import loading
from qimaera_cli.documents.source import before_reading
from qimaera_cli.simulator import many_inputs
from qimaera_cli.verify.verdict import UNKNOWN

from ..helpers.support import CIRCUITS, assert_snapshot, qim, report, written

QASM = 'OPENQASM 3; include "stdgates.inc"; '
GHZ = "import: [std]\nparams: [nat n = 2]\nrequires: n >= 1\nunitary: ghz(n)\ntests:\n"
FILES = {
    "h.qasm": QASM + "qubit q; rz(pi/2) q; sx q; rz(pi/2) q;",
    "toffoli.qasm": QASM + "qubit[3] q; bit[2] c; ccx q[0], q[1], q[2]; c = measure q[1:2];",
    "turn.yaml": "params: [real t]\nunitary: RY(t)",
    "twice.yaml": "params: [unitary(1) u]\nunitary: compose(u, u)",
    "load.yaml": "params: [bits(2) x]\nqubits: 2\ngates: [{for: i in range(2), do: [{if: 'x[i]', then: [X i]}]}]",
    "flip.yaml": "noise: [{after: H, channel: bit_flip(0)}, {after: CNOT, channel: bit_flip(0.1)}]",
    "pair.yaml": "native: [H, CNOT]\ncouplings: [[0, 1]]",
    "broken.qasm": QASM + "qubit q; hh q;",
}
ADDER = """import: [std]
unitary: ripple_add(3)
tests:
  - name: sums
    for: {a: range(8), b: range(8)}
    input: bits(a, 3) + bits(b, 4) + "0"
    outcome: bits(a, 3) + bits(a + b, 4) + "0"
  - name: the budget (tight)
    at_most: {qubits: 8}
"""
WRONG_ADDER = ADDER.replace("a + b", "(a + b) % 8")
CARRIES = [(a, b) for a, b in product(range(8), repeat=2) if a + b >= 8]


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)


def run(text, **keywords):
    with open("a.yaml", "w") as file:
        file.write(text)
    return qimaera_cli.test("a.yaml", **keywords)


@pytest.mark.parametrize(
    ("test", "passed"),
    [
        ("{file: toffoli.qasm, input: 110, outcome: 11}", 1),
        ("{file: toffoli.qasm, input: 010, outcome: 10}", 1),
        ("{file: toffoli.qasm, input: [0, 0, 1], outcome: 01}", 1),
        ("""{file: toffoli.qasm, for: {x: range(8)}, input: 'bits(x, 3)', outcome: '"?" + [x % 2 ^ (x > 5)]'}""", 8),
        ("{file: toffoli.qasm, for: {x: [000, 001, 101]}, input: x, outcome: 'x[1:]'}", 3),
        ("{file: toffoli.qasm, for: {x: [0, 1]}, input: '[x, 0, 0]', outcome: 00}", 2),
        ("{file: toffoli.qasm, at_most: {ccx: 1, CNOT: 0, cnot: 6, qubits: 3, measure: 2, reset: 0}}", 1),
        ("{file: toffoli.qasm, input: 110, amplitudes: {111: 1, 110: 0}}", 1),
        ("{file: load.yaml, for: {x: ['00', '01', '10', '11']}, outcome: x}", 4),
        ("{file: load.yaml, for: {a: range(4)}, set: {x: 'bits(a, 2)'}, outcome: 'bits(a, 2)'}", 4),
        ("{file: turn.yaml, for: {t: [-1/3, 0.1, pi/3]}, probabilities: {1: sin(t/2)**2}}", 3),
        ("{file: turn.yaml, for: {k: [-1, 2]}, set: {t: k**2}, equivalent: RY(k*k)}", 2),
        ("{file: turn.yaml, for: {t: [1, 2]}, observable: Z0, expectation: cos(t)}", 2),
        ("{file: twice.yaml, for: {k: [1, 2], u: [H, X, RY(k*pi)]}, equivalent: id(1), up_to_phase: true}", 6),
        ("{file: twice.yaml, for: {u: [S, T]}, equivalent: 'power(u, 2)'}", 2),
        ("{entry: qft, for: {n: [1, 2, 3]}, at_most: {H: n}}", 3),
        ("{for: {n: 'range(1, 4)', k: range(n)}, at_most: {CNOT: n - 1 + k}}", 6),
        ("{for: {a: range(2**n)}, input: 'bits(a, n)', probabilities: {'0?': 1/2}}", 4),
        ("""{for: {n: [2, 5]}, probabilities: {'"1" * n': 1/2, '"0" + "?" * (n - 1)': 1/2}}""", 2),
        ("{set: {n: 30}, amplitudes: {zeros(n): sqrt(1/2)}}", 1),
        ("{input: 10, amplitudes: {00: sqrt(0.5), 11: -sqrt(0.5), 01: 0}}", 1),
        ("{amplitudes: {00: sqrt(0.5)*1j, 11: sqrt(0.5)*1j}, up_to_phase: true}", 1),
        ("{file: h.qasm, amplitudes: {0: 0.5 - 0.5j}}", 1),
        ("{file: h.qasm, equivalent: H, up_to_phase: true}", 1),
        ("{set: {n: 1}, equivalent: h.qasm, up_to_phase: True}", 1),
        ("{noise: flip.yaml, probabilities: {11: (0.9**2 + 0.1**2) / 2}}", 1),
        ("{noise: flip.yaml, observable: Z0 Z1, expectation: 0.8**2}", 1),
        ("{fits: pair.yaml}", 1),
        ("{file: h.qasm, fits: 'line:1'}", 1),
    ],
)
def test_a_test_that_passes(test, passed):
    results = run(f"{GHZ}  - {test}")
    assert (results.passed, results.diagnostics) == (passed, ())
    assert qim("check", "a.yaml").code == 0
    for format in ("json", "yaml"):
        converted = run(written("convert", f"{GHZ}  - {test}", "--to", format))
        assert [outcome.name for outcome in converted.tests if outcome.ok] == [each.name for each in results.tests]


@pytest.mark.parametrize(
    ("test", "words"),
    [
        ("{outcome: 11}", "expected 11, found it with probability 0.5, and 00 with 0.5"),
        ("{file: toffoli.qasm, input: 110, outcome: '?0'}", "expected ?0, found 11"),
        ("{probabilities: {'1?': 0.4}}", "probability of 1?: expected 0.4, found 0.5"),
        ("{amplitudes: {00: sqrt(0.5), 11: -sqrt(0.5)}}", "amplitude of 11"),
        ("{amplitudes: {00: sqrt(0.5), 11: sqrt(0.5)*1j}, up_to_phase: true}", "amplitude of 11"),
        ("{amplitudes: {00: sqrt(0.5)*1j, 11: sqrt(0.5)*1j}}", "only by a global phase of -pi/2"),
        ("{file: h.qasm, equivalent: H}", "only by a global phase of -pi/4"),
        ("{file: h.qasm, equivalent: H, up_to_phase: false}", "only by a global phase of -pi/4"),
        ("{file: turn.yaml, set: {t: 2*pi}, equivalent: id(1)}", "only by a global phase of pi"),
        ("{file: h.qasm, equivalent: X, up_to_phase: true}", "differs on the input"),
        ("{file: toffoli.qasm, at_most: {CCX: 0}}", "`CCX`: expected at most 0, found 1"),
        ("{for: {n: [2, 3]}, at_most: {qubits: 2}}", "`qubits` for n=3: expected at most 2, found 3"),
        ("{noise: flip.yaml, probabilities: {11: 1/2}}", "found 0.41"),
        ("{fits: 'line:2'}", "`H` is not a native gate"),
        ("{set: {n: 3}, fits: pair.yaml}", "3 qubits"),
    ],
)
def test_a_wrong_answer(test, words):
    results = run(f"{GHZ}  - {test}")
    assert {(each.line, each.code) for each in results.diagnostics} == {(6, "test-failed")}
    assert results.failed == 1 and words in results.tests[-1].message


@pytest.mark.parametrize(
    ("test", "code", "is_seen_by_check"),
    [
        ("{for: {a: range(2)}, input: 'bits(a, 2)'}", "missing-value", True),
        ("{for: {}, at_most: {t: 0}}", "missing-value", True),
        ("{for: {n: range(0)}, at_most: {t: 0}}", "missing-value", False),
        ("{for: {m: [1, 2]}, at_most: {t: 0}}", "unknown-name", True),
        ("{for: {m: [2, 3]}, equivalent: a.yaml}", "unknown-name", False),
        ("{for: {a: range(4)}, input: 'bits(a, 2)', equivalent: ghz(2)}", "unknown-name", True),
        ("{for: {a: range(b), b: [1]}, at_most: {t: a}}", "unknown-name", True),
        ("{for: {n: [1]}, set: {n: 2}, at_most: {t: 0}}", "duplicate-key", True),
        ("{for: {n: range(1, 6)}, at_most: {t: 0}}", "syntax", True),
        ("{for: {n: 3}, at_most: {t: 0}}", "type-mismatch", False),
        ("{for: {a: range(1000), b: range(10**30)}, at_most: {t: a + b}}", "limit", False),
        ("{for: {a: [2]}, input: a, outcome: 00}", "type-mismatch", False),
        ("{file: twice.yaml, for: {u: H}, at_most: {t: 0}}", "syntax", False),
        ("{file: twice.yaml, for: {u: [H]}, at_most: {t: u + 1}}", "unknown-name", False),
        ("{at_most: {CXX: 1}}", "unknown-key", True),
        ("{at_most: {two-qubit: 1}}", "unknown-key", True),
        ("{outcom: 00, at_most: {t: 0}}", "unknown-key", True),
        ("{outcome: '??'}", "missing-value", True),
        ("""{outcome: '"?" * n'}""", "missing-value", False),
        ("{outcome: 000}", "arity-mismatch", False),
        ("{outcome: , at_most: {t: 0}}", "missing-value", True),
        ("{input: '0?', outcome: 00}", "usage", False),
        ("{amplitudes: {'0?': 1}}", "arity-mismatch", False),
        ("{amplitudes: {00: 1.5e308 + 1.5e308j}}", "syntax", False),
        ("{outcome: 01, tolerance: 1}", "missing-value", False),
        ("{amplitudes: {}}", "missing-value", True),
        ("{noise: flip.yaml, at_most: {t: 0}}", "missing-value", True),
        ("{noise: flip.yaml, outcome: 00, amplitudes: {00: 1}}", "not-unitary", True),
        ("{up_to_phase: true, outcome: 00}", "missing-value", True),
        ("{up_to_phase: maybe, equivalent: H}", "syntax", True),
        ("{equivalent: H H}", "syntax", True),
        ("{file: missing.qasm, outcome: 0}", "bad-import", False),
        ("{fits: 'line:0'}", "usage", False),
    ],
)
def test_a_mistake_in_a_test(test, code, is_seen_by_check):
    results = run(f"{GHZ}  - {test}")
    assert (results.passed, [(each.line, each.code) for each in results.diagnostics]) == (0, [(6, code)])
    assert qim("test", "a.yaml").code == (3 if code == "limit" else 1)
    checked = qimaera_cli.check("a.yaml")
    assert [(each.line, each.code) for each in checked.diagnostics] == ([(6, code)] if is_seen_by_check else [])


@pytest.mark.parametrize(
    "test",
    [
        "{name: to do}",
        "{at_most: {}}",
        "{at_most: {cnot: m}}",
        "{equivalent: 'compose(H,'}",
        "{input: '|00>', probabilities: {00: 1/2}}",
        "{probabilities: {0b11: 1/2}}",
        "{file: h.qasm, outcome: '+'}",
    ],
)
def test_a_slip_fails_only_its_own_test(test):
    results = run(f"{GHZ}  - {test}\n  - at_most: {{t: 0}}")
    assert [each.ok for each in results.tests] == [False, True]
    assert [qim(command, "a.yaml").code for command in ("draw", "simulate", "stats")] == [0, 0, 0]
    checked = qimaera_cli.check("a.yaml", strict=True)
    assert (checked.ok, [(each.line, each.severity) for each in checked.diagnostics]) == (True, [(6, "warning")])


@pytest.mark.parametrize("start", ["zz", "'|00>'"])
def test_an_input_that_no_claim_takes_is_not_read(start):
    assert run(f"{GHZ}  - {{input: {start}, at_most: {{t: 0}}}}").ok


def test_a_name_under_for_may_be_a_parameter_of_the_equivalent_file_alone():
    results = run("tests: [{file: twice.yaml, set: {u: RY(1)}, for: {t: [2, 3]}, equivalent: turn.yaml}]")
    assert [each.ok for each in results.tests] == [True, False]


def test_an_error_in_the_other_file_is_shown_once_and_leads_back():
    (error,) = run("tests:\n  - {file: broken.qasm, for: {a: range(2)}, input: a, outcome: a}").diagnostics
    assert (error.file, error.labels[-1].span.line) == ("broken.qasm", 2)


def test_an_unknown_equivalence_is_no_pass():
    with mock.patch("qimaera_cli.verify.programs.equivalence", return_value=UNKNOWN):
        results = run(GHZ + "  - {equivalent: ghz(2), up_to_phase: true}")
    assert (results.passed, [each.code for each in results.diagnostics]) == (0, ["undecided"])


def test_after_a_limit_the_other_combinations_fail_unrun(monkeypatch):
    monkeypatch.setenv("QIM_MAX_WORK", "20000")
    endless = "program: [new q, let x = 1, {while: x, do: [X q]}, measure q -> y]\n"
    results = run(endless + "tests: [{for: {a: [0, 1, 0]}, input: a, outcome: a}]")
    assert ["was not run" in outcome.message for outcome in results.tests] == [False, True, True]
    assert results.failed == 3 and qim("test", "a.yaml").code == 3


def test_many_failures_are_all_reported_and_few_are_shown():
    results = run(WRONG_ADDER, junit="out.xml")
    names = [f"sums [a={a}, b={b}]" for a, b in CARRIES]
    assert [outcome.name for outcome in results.tests if not outcome.ok] == names
    root = ElementTree.parse("out.xml").getroot()
    assert [case.get("name") for case in root.iter("testcase") if len(case)] == names
    assert (root.get("tests"), root.get("failures"), root.get("errors")) == ("65", str(len(names)), "0")
    shown = qim("test", "a.yaml")
    assert_snapshot("failed_combinations", shown.out + shown.err)
    annotations = qim("test", "a.yaml", "--format", "github").out.splitlines()
    assert len(annotations) == 3 and all("file=a.yaml,line=7" in line for line in annotations)
    (log,) = json.loads(qim("test", "a.yaml", "--format", "sarif").out)["runs"]
    assert "a=1, b=7" in log["results"][0]["message"]["text"] and len(log["results"]) == 3


@pytest.mark.parametrize(
    ("k", "count"),
    [
        ("SUMS", 64),
        ("the budget", 1),
        ("budget (tight)", 1),
        ("not sums", 1),
        ("a=2, b=3", 1),
        ("a=2 and not (b=1 or b=2) or budget", 7),
        ("", 65),
    ],
)
def test_k_picks_by_name(k, count):
    assert len(run(ADDER, k=k).tests) == report("test", "a.yaml", "-k", k)["passed"] == count


@pytest.mark.parametrize("k", ["carry", "sums and budget", "((", "not"])
def test_picking_no_test_is_a_misuse(k):
    run(ADDER)
    assert qim("test", "a.yaml", "-k", k).code == qim("test", "a.yaml", "-k", k, "--skip-others").code == 2


def test_a_file_is_loaded_once_for_all_its_inputs():
    opened = []
    token = before_reading.set(opened.append)
    with mock.patch.object(loading, "load_entry", wraps=loading.load_entry) as load_entry:
        assert qimaera_cli.test(CIRCUITS / "adder_tests.yaml").passed == 35
    before_reading.reset(token)
    assert load_entry.call_count == 1
    assert sum(str(path).endswith("adder.qasm") for path in opened) == 1


@pytest.mark.parametrize(
    "text",
    [
        "import: [std]\nunitary: qft(3)",
        "qubits: 3\ngates: [H 0, {ancilla: t, compute: [CCX 0 1 t], do: [CNOT t 2]}, RY(1) 1]",
        "program: [new a b c, H a, measure a -> x, {if: x, then: [RY(1) b]}, CNOT b c, measure b c -> y z]",
        "program: [new a b c, observe a -> x, {while: x, do: [RY(2) a, CNOT a b, observe a -> x]}, "
        "discard a, measure b c -> y z]",
        QASM + "qubit[3] q; bit[3] c; reset q[0]; h q[1]; cx q[1], q[0]; c[2] = measure q[0]; c[0] = measure q[2];",
    ],
)
def test_inputs_in_a_batch_give_what_each_gives_alone(text):
    body = qimaera_cli.parse(text)
    inputs = ["".join(bits) for bits in product("01", repeat=3)][::-1]
    distributions = many_inputs.Distributions(body, inputs)
    with mock.patch.object(many_inputs, "distribution", wraps=many_inputs.distribution) as alone:
        together = [distributions.of(bits) for bits in inputs]
    assert alone.call_count == 1
    for bits, found in zip(inputs, together, strict=True):
        wanted = qimaera_cli.probabilities(body, input=bits)
        assert found.probabilities == pytest.approx(wanted.probabilities, abs=1e-12)
        assert found.bits == wanted.bits and found.unresolved == pytest.approx(wanted.unresolved, abs=1e-12)


def test_an_error_at_run_time_fails_only_its_own_input():
    program = "program: ['new q[2]', measure q -> c, let r = 1 // (int(c) - 2) > 5]\nreturns: c, r\n"
    results = run(program + """tests: [{for: {a: range(4)}, input: 'bits(a, 2)', outcome: 'bits(a, 2) + "0"'}]""")
    assert [outcome.ok for outcome in results.tests] == [True, True, False, True]


@pytest.mark.parametrize(
    ("text", "code"),
    [
        ("tests: [{file: ../h.qasm, fits: 'line:1'}]", 0),
        ("tests: [{file: ../turn.yaml, set: {t: pi}, outcome: 1}]", 0),
        ("import: [std]\ntests: [{entry: ghz, set: {n: 1}, amplitudes: {0: sqrt(0.5)}}]", 0),
        ("tests: [{file: ../h.qasm, outcom: 1}]", 1),
        ('tests:\n  - file: ../h.qasm\n    outcome: "0" + x', 1),
        ("tests: [{name: login, outcome: passed}]", 2),
        ("tests: [{file: login.py, outcome: passed}]", 2),
    ],
)
def test_a_search_finds_a_file_of_tests_alone(text, code, tmp_path):
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests" / "a.yaml").write_text(text)
    assert [qim(command, "tests").code for command in ("check", "test")] == [code, code]


def test_a_search_finds_a_file_whose_only_test_has_no_claim(tmp_path):
    (tmp_path / "tests").mkdir()
    (tmp_path / "tests" / "a.yaml").write_text("tests: [{file: ../h.qasm}]")
    assert [qim(command, "tests").code for command in ("check", "test")] == [0, 1]


@pytest.mark.parametrize(
    ("test", "hint"),
    [
        ("{input: 100, outcome: 10}", None),
        ("{input: 010, outcome: 01}", "it fits in reverse"),
        ("{input: 010, outcome: 'bits(1, 2)'}", "bits(x, 3)[::-1]"),
        ("{input: 010, outcome: 'bits(2, 2)[::-1]'}", None),
    ],
)
def test_a_wrong_outcome_hints_at_the_order_of_bits(test, hint):
    (failure,) = run(f"tests: [{{file: toffoli.qasm, {test[1:]}]").diagnostics
    assert hint in failure.help if hint else "Qiskit" not in failure.help


@pytest.mark.parametrize(
    ("test", "wanted"),
    [
        ("{file: '*.qasm', outcome: 0}", "one circuit"),
        ("{fits: line}", "`line:3`"),
        ("{noise: depolarise(0.1), outcome: 00}", "a noise model's file"),
    ],
)
def test_a_missing_file_says_what_its_key_takes(test, wanted):
    (error,) = run(f"{GHZ}  - {test}").diagnostics
    assert wanted in error.help
