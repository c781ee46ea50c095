"""The readers of noise models, devices and binary problems refuse what is too large or too deep."""

import json

import pytest

from ..helpers.support import CIRCUITS, qim

COMMANDS = {
    "noise": ["simulate", CIRCUITS / "bell.yaml", "--noise", "-"],
    "device": ["check", CIRCUITS / "bell.yaml", "--device", "-"],
    "problem": ["qaoa", "--gammas", "0.1", "--betas", "0.2", "--problem", "-"],
}
DEEP = "[" * 5000 + "]" * 5000
RULE = "- {after: two-qubit, channel: depolarise(0.001)}\n"
DEVICE = "native: [cx, u]\ncouplings: "
CONFIGURATION = '{"basis_gates": ["cx", "u"], "n_qubits": %s, "coupling_map": %s}'
PROPERTIES = '{"backend_name": "a", "gates": [], "qubits": %s}'
BANNER = "%%MatrixMarket matrix coordinate real general\n"
ALIASES = "".join(f"- &a{level + 1} [{', '.join([f'*a{level}'] * 9)}]\n" for level in range(12))

# Each text is made only when its test runs.
TOO_MUCH = {
    "deep rules": ("noise", lambda: f"noise: {DEEP}", "nested"),
    "deep channel": ("noise", lambda: f"noise:\n- after: H\n  channel: depolarise{'(' * 999}0{')' * 999}", "nested"),
    "aliases": ("noise", lambda: f"noise:\n- &a0 [1]\n{ALIASES}", "aliases"),
    "long list": ("noise", lambda: "noise:\n- after: H\n  channel: kraus([0 for i in range(10**9)])", "limit"),
    "many rules": ("noise", lambda: "noise:\n" + RULE * 200_000, "units of work"),
    "deep properties": ("noise", lambda: PROPERTIES % DEEP, "nested"),
    "many properties": ("noise", lambda: PROPERTIES % ([[]] * 600_000), "units of work"),
    "deep couplings": ("device", lambda: DEVICE + DEEP, "nested"),
    "many couplings": ("device", lambda: DEVICE + str([[0, 1]] * 400_000), "units of work"),
    "declared qubits": ("device", lambda: DEVICE + "[]\nqubits: 99999999999", "10,000 qubits"),
    "rules on couplings": (
        "device",
        lambda: f"{DEVICE}{[[qubit, qubit + 1] for qubit in range(4000)]}\nnoise:\n{RULE * 600}",
        "matching these rules",
    ),
    "configured qubits": ("device", lambda: CONFIGURATION % (10**12, "[]"), "10,000 qubits"),
    "configured pairs": ("device", lambda: CONFIGURATION % (9999, "null"), "every pair"),
    "deep configuration": ("device", lambda: CONFIGURATION % (2, DEEP), "nested"),
    "calibrated qubits": ("device", lambda: PROPERTIES % ([[]] * 10_001), "10,000 qubits"),
    "declared rows": ("problem", lambda: BANNER + "99999999999 99999999999 1\n1 1 1\n", "wires"),
    "many entries": ("problem", lambda: "0 1 2\n" * 700_000, "units of work"),
    "large matrix": ("problem", lambda: ("1," * 1499 + "1\n") * 1500, "units of work"),
    "long program": ("problem", lambda: "min\n" + "x + " * 1_100_000 + "y\nbinary x y\nend\n", "units of work"),
    "declared variables": ("problem", lambda: "p cnf 999999999999 0\n", "wires"),
    "high literal": ("problem", lambda: "h 999999999999 0\n", "wires"),
    "many clauses": ("problem", lambda: "1 2 3 4 0\n" * 500_000, "units of work"),
}
MALFORMED = {
    "deep matrix": DEEP,
    "deep program": f"min\n{DEEP}\nbinary x\nend\n",
    "wide integer": "min\nx\nbounds\n0 <= x <= 1e18\ngeneral x\nend\n",
    "promised clauses": "p cnf 3 99999999999999\n1 0\n",
    "promised entries": BANNER + "2 2 99999999999999\n1 1 1\n",
    "promised couplers": "p qubo 0 2 1 99999999999999\n0 0 1\n",
}


def refusal(kind, text):
    result = qim(*COMMANDS[kind], "--json", stdin=text.encode())
    return result.code, json.loads(result.out)["diagnostics"][0]


@pytest.mark.parametrize("name", TOO_MUCH)
def test_too_much_meets_a_limit(name):
    kind, text, words = TOO_MUCH[name]
    code, diagnostic = refusal(kind, text())
    assert (code, diagnostic["code"]) == (3, "limit") and words in diagnostic["message"]


@pytest.mark.parametrize("name", MALFORMED)
def test_a_huge_promise_or_deep_brackets_are_an_error_at_a_line(name):
    code, diagnostic = refusal("problem", MALFORMED[name])
    assert code == 1 and diagnostic["line"]


@pytest.mark.parametrize("kind", COMMANDS)
def test_a_file_over_the_limit_on_size_is_not_read(kind, monkeypatch):
    monkeypatch.setenv("QIM_MAX_FILE_MB", "1")
    code, diagnostic = refusal(kind, "#" * (2**20 + 1))
    assert code == 3 and "QIM_MAX_FILE_MB" in diagnostic["help"]
