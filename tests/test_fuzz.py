"""No input gives a traceback or a hang. FUZZ_EXAMPLES=20000 makes it a long run, with fresh seeds."""

import json
import os
import re
import signal

import pytest
import yaml
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from qimaera_cli.api.manual.codes import explanations

from .helpers.projects import BELL, write_files
from .helpers.support import CIRCUITS, ROOT, qim
from .problems.test_binary_problems import FORMULAS, PROGRAMS, QUBOS
from .problems.test_calibrations import AWKWARD
from .problems.test_devices import CONFIGURATION, NOISY
from .problems.test_noise_rules import RULES
from .problems.test_problem_files import GRAPHS, OPERATORS

LONG = int(os.environ.get("FUZZ_EXAMPLES", 0))
PATIENCE = 30  # seconds, at a hundredth of the usual budget of work

YAML = [path.read_text("utf-8") for path in sorted(CIRCUITS.glob("*.yaml")) if path.stem != "shor"]
YAML += [each.good for each in explanations().values() if each.run == "check" and "OPENQASM" not in each.good]
QASM = [
    (CIRCUITS / "adder.qasm").read_text(),
    'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; gate g(t) a, b { rz(t/2) a; cx a, b; }\n'
    "g(pi) q[0], q[1]; barrier q; measure q -> c; if (c == 1) u3(1, 2, 3) q[0]; reset q;",
    'OPENQASM 3; include "stdgates.inc"; const int n = 3; qubit[n] q; bit[n] c; let a = q[0:1]; input float t;\n'
    "def f(qubit p, int[4] k) -> bit { pow(k) @ s p; return measure p; }\n"
    "for int i in [0:n - 2] { negctrl @ inv @ rx(pi * i) q[i], q[i + 1]; } c[0] = f(q[0], 2); uint[2] m = 1;\n"
    "while (c[0] && m < 3) { m += 1; c[0] = measure q[0]; if (m == 2) break; }\n"
    "switch (int(c)) { case 0, 1 { gphase(0.5); } default { h a; } } c = measure q;",
]
TESTS = [
    "import: [std]\nparams: [nat n = 2]\nunitary: ghz(n)\ntests:\n" + test
    for test in (
        '  - for: {n: [1, 2], a: range(2**n)}\n    input: bits(a, n)\n    outcome: bits(a, n - 1) + "?"\n',
        '  - {for: {x: [00, "11"], t: [pi]}, set: {n: len(x)}, input: x, probabilities: {"1?": cos(t)**2 / 2}}\n',
        "  - {amplitudes: {00: sqrt(0.5)*1j}, equivalent: qft(n), up_to_phase: true, tolerance: 1e-3}\n",
        "  - {fits: line:3, at_most: {qubits: n, CCX: 0, cnot: n - 1}, observable: Z0 Z1, expectation: 1}\n",
        "  - {file: circuits/adder.qasm, noise: circuits/noise.yaml, outcome: 101}\n",
    )
]
TOKENS = re.compile(r"\w+|\s+|.", re.S)
ODD = [
    "0",
    "-1",
    "1e999",
    "10**12",
    "99999999999999999999",
    "0.5",
    "nan",
    "[]",
    "{}",
    '""',
    "*a",
    "&a ",
    "\0",
    "²",
    "٣",
]


@st.composite
def mutants(draw, seeds):
    """A right file, with a few of its words dropped, doubled, or replaced by others of the language."""
    words = sorted({word for seed in seeds for word in TOKENS.findall(seed)})
    tokens = TOKENS.findall(draw(st.sampled_from(seeds)))
    for _ in range(draw(st.integers(1, 3))):
        start, length = draw(st.integers(0, len(tokens))), draw(st.sampled_from([0, 1, 1, 1, 2, 5]))
        new = st.sampled_from(words) | st.sampled_from(ODD) | st.text(max_size=2) | st.just("")
        tokens[start : start + length] = [draw(new | st.just("".join(tokens[start : start + length] * 2)))]
    return "".join(tokens)


FUNCTIONS = "sqrt exp log log2 tan acos abs min max floor round gcd len range pow int bits id power controlled tensor"
EXPRESSIONS = st.recursive(
    st.sampled_from(["0", "1", "-1", "2", "0.5", "1e308", "10**30", "pi", "n", "t", '"01"', "H", "[1, 2]", "true"]),
    lambda inner: st.one_of(
        st.builds(
            "({} {} {})".format,
            inner,
            st.sampled_from(["+", "-", "*", "/", "//", "%", "**", "^", "<", "==", "and"]),
            inner,
        ),
        st.builds("{}({})".format, st.sampled_from(FUNCTIONS.split()), st.lists(inner, max_size=3).map(", ".join)),
        st.builds(str.format, st.sampled_from(["{}[{}]", "{}[{}:]", "(1 if {} else {})", "[{}, {}]"]), inner, inner),
    ),
    max_leaves=6,
)
PLACES = ["P({}) 0", "H {}", "{} 0", "let v = {}"]
CIRCUIT_COMMANDS = ["check -", "simulate - --shots 5", "draw -", "stats -", "convert - --to qasm3", "adjoint -"]
DESCRIPTION_COMMANDS = [*CIRCUIT_COMMANDS, "test -", "check - --skip-others"]
NOISE_COMMANDS = ["check -", "check - --skip-others", "simulate circuits/teleport.yaml --shots 5 --noise -"]
DEVICE_COMMANDS = [*NOISE_COMMANDS, "check circuits/teleport.yaml --device -"]
BASELINE = """{"ok": true, "folder": "circuits", "files": [{"file": "circuits/bell.yaml", "qubits": 2, "gates": 2,
"depth": 2, "atomic": {"gates": 2, "depth": 2, "h": 1, "p": 0, "cnot": 1, "t": 0, "rotations": null}, "ancillas": 0,
"depth_is_bound": false}], "uncounted": [{"file": "circuits/coin.yaml", "reason": "error"}]}"""
SETTINGS = """exclude = ["drafts/**", '!*.y[a-z]ml', "../a\\\\ b",  # old\n]\nstrict = true\ndevice = "line:5"\n"""
SETTINGS_FILES = {
    "qim.toml": [SETTINGS],
    "pyproject.toml": [f'[[a]]\nb = [{{c = """d"""}}]\n[tool.qim]\n{SETTINGS}', "tool = {qim = {strict = false}}"],
    ".gitignore": ["# built\n/build/\n**/*.y[!a-c]ml\n!a/**/b?\n\\#[[:digit:]]\\ \n"],
}
PROBLEM_COMMANDS = ["qaoa --problem - --gammas 0.1 --betas 0.2"]
READERS = {
    "expression": (
        st.builds(
            lambda place, text: json.dumps(
                {"params": "nat n = 2, real t = 0.3", "qubits": 2, "gates": [place.format(text)]}
            ),
            st.sampled_from(PLACES),
            EXPRESSIONS,
        ),
        CIRCUIT_COMMANDS,
    ),
    "yaml": (mutants(YAML), DESCRIPTION_COMMANDS),
    "json": (mutants([json.dumps(yaml.load(each, yaml.BaseLoader)) for each in YAML]), DESCRIPTION_COMMANDS),
    "tests": (mutants(TESTS), ["test -", "test - -k a=1", "check -"]),
    "qasm": (mutants(QASM), [*CIRCUIT_COMMANDS, "convert -"]),
    "graph": (mutants(GRAPHS), ["qaoa --graph - --iterations 2"]),
    "qubo": (mutants([text for text, *_ in QUBOS]), PROBLEM_COMMANDS),
    "lp": (mutants(PROGRAMS), PROBLEM_COMMANDS),
    "cnf": (mutants([text for text, _ in FORMULAS]), PROBLEM_COMMANDS),
    "noise": (mutants([RULES, (CIRCUITS / "noise.yaml").read_text()]), NOISE_COMMANDS),
    "calibration": (mutants([json.dumps(AWKWARD | {"gates": AWKWARD["gates"][-4:]})]), DEVICE_COMMANDS),
    "device": (mutants([NOISY, json.dumps(CONFIGURATION)]), DEVICE_COMMANDS),
    "baseline": (
        mutants([BASELINE, json.dumps(json.loads(BASELINE)["files"][0])]),
        ["stats circuits/bell.yaml --baseline -", "stats circuits/bell.yaml circuits/coin.yaml --baseline -"],
    ),
    "operator": (
        mutants([text for text, _ in OPERATORS] + ["&FCI NORB=1, NELEC=1 /\n0.5 1 1 1 1\n-1 1 1 0 0"]),
        ["vqe --hamiltonian - --iterations 2"],
    ),
}


@pytest.mark.parametrize("reader", READERS)
def test_no_traceback_and_no_hang(reader, monkeypatch):
    monkeypatch.chdir(ROOT)
    fuzz(*READERS[reader], monkeypatch)


@pytest.mark.parametrize("name", SETTINGS_FILES)
def test_settings_give_no_traceback_and_no_hang(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_files({"a/bell.yaml": BELL})
    fuzz(mutants(SETTINGS_FILES[name]), ["check .", "check a/bell.yaml --skip-others"], monkeypatch, file=name)


def fuzz(texts, commands, monkeypatch, file=None):
    """Each text is standard input, and is in `file` too if that is given."""
    for name, value in {"QIM_MAX_WORK": 100_000, "QIM_MAX_GATES": 20_000, "QIM_MAX_MEMORY_MB": 100}.items():
        monkeypatch.setenv(name, str(value))

    @settings(
        max_examples=LONG or 120,
        derandomize=not LONG,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    @given(texts, st.sampled_from(commands))
    def run(text, command):
        if file:
            write_files({file: text})
        signal.alarm(PATIENCE)
        try:
            result = qim(*command.split(), "--json", stdin=text.encode())
        finally:
            signal.alarm(0)
        assert json.loads(result.out, parse_constant=pytest.fail)["ok"] == (result.code == 0)

    before = signal.signal(signal.SIGALRM, lambda *_: pytest.fail("it hangs"))
    try:
        run()
    finally:
        signal.signal(signal.SIGALRM, before)
