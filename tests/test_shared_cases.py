"""The cases that define the language."""

import json

import pytest

from .support import SHARED, errors, marked, qim, report


def cases(folder):
    paths = sorted((SHARED / "cases" / folder).glob("*"))
    return pytest.mark.parametrize("path", paths or [None], ids=lambda path: path.name if path else "absent")


@cases("accepted")
def test_accepted(shared, path):
    assert qim("check", path, "--strict").code == 0
    assert qim("test", path, "--skip-others").code == 0


@cases("rejected")
def test_rejected(shared, path):
    assert errors("check", path) == marked(path.read_text())
    assert qim("check", path).code == 1
    if not path.name.startswith("all_sizes_"):
        assert errors("simulate", path) == marked(path.read_text())


def assert_holds(found, wanted):
    if not isinstance(wanted, dict):
        assert found == pytest.approx(wanted, abs=1e-9)
    for key in wanted if isinstance(wanted, dict) else ():
        assert_holds(found[key], wanted[key])


def test_faults_reported_against_other_tools(shared):
    folder = shared / "cases" / "reported"
    for case in json.loads((folder / "index.json").read_text()):
        words = [folder / case["input"] if word == "{}" else word for word in case.get("run", [])]
        if "expect" in case:
            assert_holds(report(*words), case["expect"])
        elif "rejected" in case:
            (line, _), *_ = errors(*words)
            assert qim(*words).code == 1 and line == case["rejected"].get("line", 1)
    labels = ["--observable", folder / "pauli_label_order.json", "--from", "qiskit"]
    assert report("simulate", "-", *labels, stdin="qubits: 3\ngates: [X 0]")["expectation"] == -1.75
