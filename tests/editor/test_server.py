"""`qim lsp`, as a process that a client drives."""

import json
import signal
import sys
from pathlib import Path
from textwrap import dedent
from urllib.parse import unquote, urlparse

import pytest

from ..helpers.lsp_client import Client
from ..helpers.support import CIRCUITS, qim

pytest.importorskip("pygls")

BELL = "qubits: 2\ngates: [H 0, CNOT 0 1]\n"
WRONG_AT_SOME_SIZE = "define:\n  f:\n    params: [nat n = 3]\n    qubits: n\n    gates: [H 2]\n"
LIBRARY = "define:\n  pair:\n    description: A *Bell* pair, as in `a*b`.\n    qubits: 2\n    gates: [H 0, CNOT 0 1]\n"
LONG_LOOP = "qubits: 1\ngates:\n  - for: j in range(3_000_000)\n    do: [RZ(j*j) 0]\n"
# A server whose check of a file with the word `endless` or `fatal` is just that, and which prints.
STAND_IN = """
import os, time
from qimaera_cli.checker.check import check_source

def check(source, prove):
    print("noise")
    if "fatal" in source.text:
        os._exit(9)
    while prove and "endless" in source.text:
        time.sleep(1)
    return check_source(source, {}, None, prove).diagnostics
"""
SERVE_STAND_IN = """
import sys, stand_in
from qimaera_cli.editor import documents, server

documents._PROOF_SECONDS = float(sys.argv[1])
sys.exit(server.serve(sys.stdin.buffer, sys.stdout.buffer, stand_in.check, None, "0"))
"""


@pytest.fixture(scope="module")
def server(tmp_path_factory):
    client = Client(tmp_path_factory.mktemp("server"), "--stdio")
    yield client
    assert client.leave() == (0, "")


@pytest.fixture
def client(server):
    yield server
    for uri in list(server.versions):
        server.close(uri)


@pytest.fixture
def opened(client, tmp_path):
    """Opens a document that is not on the disk."""
    return lambda name, text: client.open((tmp_path / name).as_uri(), dedent(text), name.rpartition(".")[2])


def stand_in(folder, proof_seconds):
    (folder / "stand_in.py").write_text(STAND_IN)
    return Client(folder, str(proof_seconds), command=("-c", SERVE_STAND_IN))


def numbers(found):
    start, end = found["range"]["start"], found["range"]["end"]
    return start["line"], start["character"], end["line"], end["character"]


def path_of(location):
    return Path(unquote(urlparse(location["uri"]).path))


def labels(items):
    return [item["label"] for item in items]


def test_diagnostics_follow_the_unsaved_text(client, tmp_path):
    (tmp_path / "a.yaml").write_text(BELL)
    uri = client.open((tmp_path / "a.yaml").as_uri(), BELL)
    assert client.diagnostics(uri) == []
    client.change(uri, "qubits: 2\ngates: [Hadamard 0]\n")
    (error,) = client.diagnostics(uri)
    assert (error["code"], error["severity"], error["source"], numbers(error)) == (
        "unknown-name",
        1,
        "qim",
        (1, 8, 1, 16),
    )
    assert error["message"].endswith("\nhelp: write `H`")
    client.close(uri)
    client.diagnostics(uri, [])


@pytest.mark.parametrize("path", sorted(CIRCUITS.glob("wrong/*")), ids=lambda path: path.name)
def test_diagnostics_are_those_of_the_command(client, path):
    expected = json.loads(qim("check", path, "--json").out)["diagnostics"]
    uri = client.open(path.as_uri(), path.read_text("utf-8"))
    found = client.diagnostics(uri, [diagnostic["code"] for diagnostic in expected])
    assert [numbers(error)[:2] for error in found] == [(error["line"] - 1, error["column"] - 1) for error in expected]


def test_a_diagnostic_has_its_related_places(client, opened):
    uri = opened("a.yaml", "program:\n  - new q\n  - measure q -> x\n  - H q\n")
    (error,) = client.diagnostics(uri)
    (related,) = error["relatedInformation"]
    assert (numbers(error)[0], related["location"]["uri"], numbers(related["location"])[0]) == (3, uri, 2)


def test_proofs_run_on_opening_and_saving_but_not_on_typing(client, opened):
    uri = opened("a.yaml", WRONG_AT_SOME_SIZE)
    client.diagnostics(uri, ["wire-out-of-range"])
    client.change(uri, WRONG_AT_SOME_SIZE + "\n")
    assert client.diagnostics(uri) == []
    client.save(uri)
    client.diagnostics(uri, ["wire-out-of-range"])


def test_only_the_last_of_quick_edits_is_published(client, opened):
    uri = opened("a.yaml", BELL)
    client.diagnostics(uri)
    client.change(uri, LONG_LOOP)
    client.change(uri, "qubits: 1\ngates: [H 1]")
    client.diagnostics(uri, ["wire-out-of-range"])
    assert {sent["version"] for sent in client.published if sent["uri"] == uri} == {1, 3}


def test_an_open_import_is_read_as_it_is_typed(client, opened, tmp_path):
    (tmp_path / "lib.yaml").write_text(LIBRARY)
    main = opened("main.yaml", "qubits: 2\nimport: lib.yaml\ngates: [pair 0 1]\n")
    assert client.diagnostics(main) == []
    library = opened("lib.yaml", LIBRARY)
    client.change(library, LIBRARY.replace("pair:", "couple:"))
    client.diagnostics(main, ["unknown-name"])
    client.change(library, LIBRARY + "  - [")
    (error,) = client.diagnostics(main, ["syntax"])
    assert error["message"].startswith("in lib.yaml, line 6: ") and numbers(error) == (1, 8, 1, 16)
    assert error["relatedInformation"][0]["location"]["uri"] == library
    client.close(library)
    client.diagnostics(main, [])


def test_an_include_need_not_be_on_the_disk(client, opened):
    main = opened("main.qasm", 'OPENQASM 3;\ninclude "my gates.inc";\nqubit q;\nflip q;\n')
    client.diagnostics(main, ["bad-import", "unknown-name"])
    library = opened("my gates.inc", "// Flips it.\ngate flip a { U(pi, 0, pi) a; }\n")
    client.diagnostics(main, [])
    location = client.at("definition", main, 3, 1)
    assert (location["uri"], numbers(location)) == (library, (1, 5, 1, 9))
    assert "gate flip a\n```\n\nFlips it.\n\n1 qubit, 1 gate" in client.at("hover", main, 3, 1)["contents"]["value"]


@pytest.mark.parametrize(
    ("name", "text", "codes"),
    [
        ("ci.yml", "on: [push]\njobs:\n  test:\n    steps:\n      - run: make\n", []),
        ("broken.yml", "services: [web\n  image: nginx\n", []),
        ("package.json", '{"name": "app", "scripts": {', []),
        ("a.json", '{"qubits": 1, "gates": ["H 1"]}', ["wire-out-of-range"]),
        ("a.qasm", "OPENQASM 3;\nqubit q;\nU(0, 0, 0) r;", ["unknown-name"]),
        ("noise.yaml", "noise:\n  - after: [CNOT]\n    chanel: depolarise(0.1)\n", None),
        ("device.yaml", "native: [CZ, RZ, SX]\ncouplings: [[0, 0]]\n", None),
        ("graph.yaml", "edges: [[0, 1], [2]]\n", None),
    ],
)
def test_each_kind_of_file(client, opened, tmp_path, name, text, codes):
    if codes is None:
        (tmp_path / name).write_text(text)
        codes = [error["code"] for error in json.loads(qim("check", tmp_path / name, "--json").out)["diagnostics"]]
        assert codes
    assert [error["code"] for error in client.diagnostics(opened(name, text))] == codes


def test_the_settings_hold(client, opened, tmp_path):
    (tmp_path / "qim.toml").write_text('exclude = ["draft.yaml"]\ndevice = "line:3"\n')
    (tmp_path / "draft.yaml").touch()
    assert client.diagnostics(opened("draft.yaml", "qubits: 1\ngates: [H 1]")) == []
    (error,) = client.diagnostics(opened("far.yaml", "qubits: 3\ngates:\n  - CZ 0 2"))
    assert numbers(error)[0] == 2
    (tmp_path / "qim.toml").write_text("strict = true\n")
    hard = "define: {f: {params: [nat n], qubits: 1, gates: [{if: sin(n) == 0.5, then: [H 1]}]}}"
    assert client.diagnostics(opened("hard.yaml", hard), ["unproved"])[0]["severity"] == 1
    (tmp_path / "qim.toml").write_text("\nstrict = 3\n")
    assert client.diagnostics(opened("bell.yaml", BELL))[0]["message"].startswith("in qim.toml, line 2: ")


@pytest.mark.parametrize(("encoding", "codec", "unit"), [("utf-16", "utf-16-le", 2), ("utf-8", "utf-8", 1)])
def test_positions_are_in_the_negotiated_encoding(client, tmp_path, encoding, codec, unit):
    own = client if encoding == "utf-16" else Client(tmp_path, encodings=[encoding, "utf-16"])
    assert own.capabilities["positionEncoding"] == encoding
    before = '{name: "😀 e\N{COMBINING ACUTE ACCENT}\N{ZERO WIDTH SPACE} π", qubits: 1, gates: [H 0, '
    uri = own.open((tmp_path / "é #1.yaml").as_uri(), f"# 😀\r\n\r\n{before}Oops 0]}}\r\n")
    start = len(before.encode(codec)) // unit
    assert numbers(own.diagnostics(uri)[0]) == (2, start, 2, start + 4)
    assert numbers(own.at("hover", uri, 2, start - 5)) == (2, start - 5, 2, start - 4)
    assert own is client or own.leave() == (0, "")


def test_hover(client, opened, tmp_path):
    (tmp_path / "lib.yaml").write_text(LIBRARY)
    uri = opened("a.yaml", "import: [std, lib.yaml]\nqubits: 5\ngates:\n  - qft(5)\n  - pair 0 1\n  - ccx 0 1 2\n")
    qft, pair, toffoli, entry = (client.at("hover", uri, line, 4)["contents"]["value"] for line in (3, 4, 5, 2))
    assert "qft(nat n) on n qubits" in qft and "The quantum Fourier transform" in qft
    assert "With n = 5: 5 qubits, 15 gates, depth 9 (10 CP, 5 H)." in qft
    assert "A \\*Bell\\* pair, as in `a*b`.\n\n2 qubits, 2 gates, depth 2" in pair
    assert "CCX on 3 qubits" in toffoli and "(6 CNOT, 7 T, 0 other rotations)" in toffoli
    assert "5 qubits, 18 gates" in entry
    assert client.at("hover", uri, 1, 8) is None


def test_go_to_definition(client, opened, tmp_path):
    (tmp_path / "lib.yaml").write_text(LIBRARY)
    uri = opened(
        "a.yaml", "import: [std, lib.yaml]\nqubits: 2\ngates: [qft(2), pair, own]\ndefine: {own: {unitary: CZ}}"
    )
    in_std, imported, own = (client.at("definition", uri, 2, column) for column in (9, 17, 23))
    assert path_of(in_std).read_text().split("\n")[numbers(in_std)[0]] == "  qft:"
    assert (path_of(imported), numbers(imported)) == (tmp_path / "lib.yaml", (1, 2, 1, 6))
    assert (own["uri"], numbers(own)) == (uri, (3, 9, 3, 12))
    assert path_of(client.at("definition", uri, 0, 20)) == tmp_path / "lib.yaml"


def test_completion_in_a_text_that_does_not_parse(client, opened):
    uri = opened("a.yaml", "import: std\nparams: [real theta]\nprogram: [new anna, RZ(theta) anna, q")
    items = client.at("completion", uri, 2, 37)
    assert {"qft", "CNOT", "measure"} <= set(labels(items))
    assert next(item["detail"] for item in items if item["label"] == "qft") == "qft(nat n) on n qubits"
    assert labels(client.at("completion", uri, 2, 31))[:2] == ["theta", "anna"]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("loop.yaml", "qubits: 1\ngates: [{for: i in range(10**15), do: [H 0]}]"),
        ("recursion.yaml", "qubits: 1\ngates: [f]\ndefine: {f: {qubits: 1, gates: [f]}}"),
        ("nested.yaml", "qubits: 1\ngates: " + "[" * 50_000),
        ("nested.qasm", "OPENQASM 3;\nint a = " + "(" * 50_000),
        ("binary.qasm", bytes(range(256)).decode("latin-1") * 9),
        ("surrogate.yaml", "qubits: 1\ngates: [H \ud800]"),
        ("version.qasm", "OPENQASM 9;\nh q;"),
        ("empty.qasm", ""),
    ],
    ids=lambda value: value if value.endswith((".yaml", ".qasm")) else "",
)
def test_a_bad_file_gets_an_error_and_answers(client, opened, name, text):
    uri = opened(name, text)
    assert client.diagnostics(uri)[0]["severity"] == 1
    for line, character in ((1, 8), (1, 1), (99, 99)):
        assert isinstance(client.at("completion", uri, line, character), list)
        client.at("definition", uri, line, character)
    client.at("hover", uri, 1, 8)


def test_documents_that_are_no_files(client):
    uri = client.open("untitled:Untitled-1", "import: std\nqubits: 1\ngates: [qft(1), H 1]")
    assert numbers(client.diagnostics(uri, ["wire-out-of-range"])[0])[0] == 2
    assert path_of(client.at("definition", uri, 2, 9)).name == "std.yaml"
    client.diagnostics(client.open("untitled:Untitled-2", "qubit q;\nreset r;", "qasm"), ["unknown-name"])
    assert client.at("hover", "file:///never/opened.yaml", 0, 0) is None


def test_a_long_check_holds_up_nothing(client, opened):
    slow = opened("slow.yaml", LONG_LOOP)
    assert "Hadamard" in client.at("hover", opened("a.yaml", BELL), 1, 8)["contents"]["value"]
    assert "j" in labels(client.at("completion", slow, 3, 12))
    client.change(slow, "qubits: 1\ngates: [H 1]")
    client.diagnostics(slow, ["wire-out-of-range"])


def test_a_check_that_never_ends_or_dies_is_a_warning(tmp_path):
    client = stand_in(tmp_path, proof_seconds=0.5)
    endless = client.open("untitled:1", "# endless\nqubits: 1\ngates: [H 1]")
    assert "took over 0.5 seconds" in client.diagnostics(endless, ["wire-out-of-range", "limit"])[1]["message"]
    fatal = client.open("untitled:2", "# fatal\n" + BELL)
    assert "ended unexpectedly" in client.diagnostics(fatal, ["limit"])[0]["message"]
    client.change(fatal, BELL)
    assert client.diagnostics(fatal) == []
    assert client.leave()[0] == 0


@pytest.mark.parametrize("how", ["shutdown", "exit", "vanish", "kill"])
def test_an_endless_proof_holds_up_nothing_and_ends_with_the_server(tmp_path, how):
    client = stand_in(tmp_path, proof_seconds=10_000)
    client.diagnostics(client.open("untitled:1", "# endless\n" + BELL))
    client.diagnostics(client.open("untitled:2", WRONG_AT_SOME_SIZE.replace("= 3", "= 1")), ["wire-out-of-range"])
    if how == "shutdown":
        client.request("shutdown")
    if how == "kill":
        client.process.kill()
    elif how == "vanish":
        client.process.stdin.write(b"Content-Length: 99\r\n\r\n{")
        client.process.stdin.close()
    else:
        client.notify("exit")
    code, log = client.ended()
    assert code == {"shutdown": 0, "exit": 1, "vanish": 0}.get(how, code) and set(log.split()) <= {"noise"}


@pytest.mark.skipif(sys.platform == "win32", reason="it sends a signal")
def test_it_survives_a_bad_message_and_ends_at_ctrl_c(tmp_path):
    client = Client(tmp_path)
    client.send(b"{not json")
    assert client.diagnostics(client.open("untitled:1", BELL)) == []
    client.process.send_signal(signal.SIGINT)
    assert client.ended()[0] == 130


def test_without_pygls_it_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "pygls", None)
    result = qim("lsp")
    assert (result.code, result.out) == (2, "") and "pip install pygls" in result.err
