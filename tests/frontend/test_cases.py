"""The cases that define the language, and small inputs on which qim or another tool was once wrong."""

import json

import pytest

from ..helpers.indexes import assert_case_holds
from ..helpers.support import CASES, errors, marked, qim, report


def cases(folder):
    return pytest.mark.parametrize("path", sorted((CASES / folder).iterdir()), ids=lambda path: path.name)


@cases("accepted")
def test_accepted(path):
    assert qim("check", path, "--strict").code == 0
    assert qim("test", path, "--skip-others").code == 0


@cases("rejected")
def test_rejected(path):
    assert errors("check", path) == marked(path.read_text())
    assert qim("check", path).code == 1
    if not path.name.startswith("all_sizes_"):
        assert errors("simulate", path) == marked(path.read_text())


@pytest.mark.parametrize(
    ("folder", "case"),
    [
        pytest.param(CASES / folder, case, id=case["run"])
        for folder in ("faults", "additions")
        for case in json.loads((CASES / folder / "index.json").read_text())
    ],
)
def test_indexed_case(folder, case, monkeypatch):
    monkeypatch.chdir(folder / case.get("cwd", "."))
    assert_case_holds(case, qim)


def assert_holds(found, wanted):
    if not isinstance(wanted, dict):
        assert found == pytest.approx(wanted, abs=1e-9)
    for key in wanted if isinstance(wanted, dict) else ():
        assert_holds(found[key], wanted[key])


def test_faults_reported_against_other_tools():
    folder = CASES / "reported"
    for case in json.loads((folder / "index.json").read_text()):
        words = [folder / case["input"] if word == "{}" else word for word in case.get("run", [])]
        if "expect" in case:
            assert_holds(report(*words), case["expect"])
        elif "rejected" in case:
            (line, _), *_ = errors(*words)
            assert qim(*words).code == 1 and line == case["rejected"].get("line", 1)
    labels = ["--observable", folder / "pauli_label_order.json", "--from", "qiskit"]
    assert report("simulate", "-", *labels, stdin="qubits: 3\ngates: [X 0]")["expectation"] == -1.75


def test_check_tells_of_its_doubts_about_a_table():
    for name, word in (("cut_short.fcidump", "short"), ("titled_terms.txt", "toy"), ("cost.json", "cost")):
        (warning,) = report("check", CASES / "faults" / name)["diagnostics"]
        assert warning["severity"] == "warning" and word in warning["message"]
