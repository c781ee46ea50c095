"""What is offered and found at a cursor, which `|` marks."""

import pytest

from qimaera_cli.api.jobs.lsp import _count
from qimaera_cli.core.standard_gates import BUILT_IN
from qimaera_cli.editor.queries import completions_at, counts_markdown, found_at
from qimaera_cli.editor.snapshot import Position, Snapshot
from qimaera_cli.frontend.qasm.library import library_gates

from ..helpers.support import CIRCUITS

DEFINE = "define:\n  mine:\n    params: [nat size]\n    takes: qubit given\n    program:\n      - new fresh\n"
QASM = 'OPENQASM 3;\ninclude "stdgates.inc";\nconst int n = 2;\nqubit[n] reg;\ngate mine(t) a, b { rz(t) a; }\n'


def at_cursor(text, name="a.yaml"):
    before, _, after = text.partition("|")
    position = Position(before.count("\n"), len(before.rpartition("\n")[2]))
    return Snapshot(f"/no/such/folder/{name}", before + after, "", {}, "utf-32"), position


def hover(text, name="a.yaml"):
    snapshot, position = at_cursor(text, name)
    found = found_at(snapshot, position)
    return found.markdown + (counts_markdown(snapshot, found.countable, _count) if found.countable else "")


@pytest.mark.parametrize(
    ("name", "text", "offered", "withheld"),
    [
        ("a.yaml", "program:\n  - n|", "new", ""),
        ("a.yaml", "qubits: 2\ngates:\n  - |", "H CNOT for controlled", "qft sqrt"),
        ("a.yaml", "qubits: 2\ngates: [H 0, m|\ndefine: {mine: {unitary: X}}", "mine", ""),
        ("a.yaml", "qubits: 2\ngates: [H 0,\n  controlled(m|\n  ]\ndefine: {mine: {unitary: X}}", "mine", ""),
        ("a.yaml", DEFINE + "      - CNOT given |\n      - new later", "size given fresh", "later H mine"),
        ("a.yaml", DEFINE + '      - "RZ(pi / s|', "size pi", ""),
        ("a.yaml", DEFINE + "      - H: [f|", "fresh", ""),
        ("a.yaml", DEFINE + "      me|\n      - H given", "measure mine", ""),
        ("a.yaml", DEFINE + "      - for: i in range(3)\n        do:\n          - H |", "i fresh", ""),
        ("a.yaml", DEFINE + "      - for: i in range(3)\n        do: [H given]\n      - H |", "fresh", "i"),
        ("a.yaml", DEFINE + "      - compute: [H |\n        ancilla: scratch\n        do: []", "scratch", ""),
        ("a.yaml", DEFINE + "program:\n  - new own\n  - mine(1) |", "own", "fresh size"),
        ("a.yaml", "params: [nat n\n" + DEFINE + "      - H |", "fresh", "n"),
        ("a.yaml", DEFINE + "   oops: : :\n  other:\n    takes: qubit q\n    program:\n      - H |", "q", "fresh"),
        ("a.yaml", "params: [unitary(1) u]\nqubits: 1\ngates:\n  - |", "u", ""),
        ("a.yaml", "import: s|\nqubits: 1\ngates: [H 0]", "std", "H"),
        ("a.yaml", "import: std\nunitary: compose(X, g|", "ghz", ""),
        ("a.yaml", "qubits: 1\ngates: [H 0]  # a |", "", "H"),
        ("a.yaml", "description: The |\nqubits: 1\ngates: [H 0]", "", "H pi"),
        ("a.yaml", "noise:\n  - after: [CNOT]\n    channel: dep|", "depolarise", "new"),
        ("a.yaml", "jobs:\n  steps:\n    - |", "", "H"),
        ("a.json", '{"import": "std",\n "qubits": 2,\n "gates": [\n  "q|\n  "H 0"\n ]\n}', "qft H", ""),
        ("a.json", '{"params": ["nat n"], "qubits": 2, "gates": ["H |', "n", "H"),
        ("a.qasm", QASM + "|", "mine cx measure ctrl qubit reg", "CNOT t_"),
        ("a.qasm", QASM + "cx reg[0], |\nqubit later;", "reg n", "later a cx"),
        ("a.qasm", QASM + "ctrl @ m|", "mine", ""),
        ("a.qasm", QASM + "rz(pi) |", "reg", "cx"),
        ("a.qasm", QASM + "if (n == 2) |", "cx", ""),
        ("a.qasm", QASM + "gate other(angle_) first {\n  rz(|", "angle_ first n pi", "reg a"),
        ("a.qasm", QASM + "for int i in [0:1] { h reg[|]; }", "i reg", ""),
        ("a.qasm", QASM + "for int i in [0:1] { h reg[i]; } h |", "reg", "i"),
        ("a.qasm", QASM + "def f(qubit given) -> bit { return measure g| }\nbit c = f(reg[0]);", "given f", "reg"),
        ("a.qasm", QASM + "// a |", "", "cx reg"),
        ("a.qasm", 'OPENQASM 2.0;\ninclude "qelib1.inc";\nqreg q[1];\n|', "u3 creg", "while"),
    ],
)
def test_completion(name, text, offered, withheld):
    names = {completion.name for completion in completions_at(*at_cursor(text, name))}
    assert set(offered.split()) <= names and not names & set(withheld.split())


@pytest.mark.parametrize(
    ("name", "text", "start"),
    [
        ("a.yaml", DEFINE + "      - RZ(si|ze) fresh", (2, 17)),
        ("a.yaml", DEFINE + "      - H fre|sh", (5, 12)),
        ("a.yaml", "program:\n  - new h\n  - h |h\n  - measure h -> x", (1, 8)),
        ("a.yaml", "define: {H: {unitary: X}}\nqubits: 1\ngates: [|H 0, X", (0, 9)),
        ("a.json", '{"gates": ["|f 0"], "qubits": 1,\n"define": {"f": {"unitary": "X"}}}', (1, 12)),
        ("a.qasm", QASM + "mi|ne(1) reg[0], reg[1];", (4, 5)),
        ("a.qasm", QASM + "gate other reg { h r|eg; }", (5, 11)),
        ("a.qasm", QASM + "def f(qubit q) -> bit { return measure q; }\nbit c = |f(reg[0]);", (5, 4)),
    ],
)
def test_where_a_name_is_defined(name, text, start):
    assert found_at(*at_cursor(text, name)).definition[:2] == (None, start)


@pytest.mark.parametrize("name", BUILT_IN)
def test_each_built_in_gate_has_a_description_and_counts(name):
    assert "```\n\nThe " in (text := hover(f"qubits: 3\ngates: [|{name} 0]")) and "Lowered" in text


@pytest.mark.parametrize("version", [2, 3])
def test_each_gate_of_openqasm_has_counts(version):
    for name in library_gates(version, set()).keys() - {"gphase"}:
        text = hover(f"OPENQASM {version};\n|{name} q;", "a.qasm")
        assert f"gate {name}" in text and "Lowered" in text


@pytest.mark.parametrize(
    ("call", "counts"),
    [("|f(3)", "With n = 3: 3 qubits"), ("|f(n=1+1)", "With n = 1 + 1: 2 qubits"), ("|f(k)", "With n = 4: 4 qubits")],
)
def test_counts_say_at_which_sizes_they_hold(call, counts):
    library = "define: {f: {params: [nat n = 4], qubits: n, gates: [H 0]}}\n"
    assert counts in hover(f"{library}params: [nat k]\nunitary: adjoint({call})")


def test_a_gate_of_openqasm_is_counted_despite_a_later_error():
    assert "2 qubits, 1 gate, depth 1 (1 RZ)" in hover(QASM + "|mine(1) reg[0], reg[7];", "a.qasm")


def test_the_signature_of_a_procedure():
    keys = "params: [nat n = 2], takes: qubits(n) q, returns: bits(n) c, requires: n > 0"
    text = "define:\n  |f: {" + keys + ", program: [H q]}"
    assert "f(nat n = 2) takes qubits(n) q returns bits(n) c requires n > 0" in hover(text)


def test_there_are_no_counts_of_a_definition_that_was_repaired():
    assert hover("define:\n  |f:\n    qubits: 1\n    gates: [H 0, X 0") == "```text\nf on 1 qubit\n```"


@pytest.mark.parametrize("name", ["teleport.yaml", "qft.yaml", "adder.qasm"])
def test_no_stage_of_typing_a_file_fails(name):
    text = (CIRCUITS / name).read_text("utf-8").replace("|", "")
    answers = 0
    for end in range(0, len(text), 7):
        cursor = at_cursor(text[:end] + "|", name)
        answers += bool(completions_at(*cursor)) + bool(found_at(*cursor))
    assert answers > 20
