"""`qim compile` as a user meets it, and the figures that `qim optimise` prints."""

from typing import get_args

import pytest

from qimaera_cli.api.jobs.compile import Goal
from qimaera_cli.compiler.route.builder import Builder
from qimaera_cli.compiler.route.goals import GOALS
from qimaera_cli.core.standard_gates import cnot

from ..helpers.support import CIRCUITS, qim, report

BELL = CIRCUITS / "bell.yaml"


@pytest.mark.parametrize("layout", ["2,1", "2, 1", "2 1", "[2, 1]", "$2,$1"])
def test_a_layout_is_read_as_it_is_printed_anywhere(layout):
    assert report("compile", BELL, "--device", "line:3", "--layout", layout, "--effort", 1)["initial_layout"] == [2, 1]


def test_the_report_leaves_standard_output_to_the_circuit():
    result = qim("compile", BELL, "--device", "line:3", "--layout", "2,1", "--to", "qasm2")
    assert result.out.startswith("OPENQASM 2.0;") and "layout" not in result.out
    assert result.err.splitlines()[-3:] == ["initial layout  2,1", "final layout    2,1", "verified"]


def test_the_goals_are_the_routers():
    assert get_args(Goal) == tuple(GOALS)


def test_success_without_a_calibration_gets_a_note():
    assert "no calibration" in qim("compile", BELL, "--device", "line:2", "--goal", "success", "--effort", 1).err


def test_a_result_that_is_not_verified_is_not_written(monkeypatch, tmp_path):
    finished = Builder.finished
    monkeypatch.setattr(Builder, "finished", lambda builder: (*finished(builder), cnot(0, 1)))
    result = qim("compile", BELL, "--device", "line:2", "-o", tmp_path / "a.qasm", "--plot", tmp_path / "a.svg")
    assert (result.code, result.out, list(tmp_path.iterdir())) == (3, "", []) and "not be verified" in result.err


def test_optimise_counts_the_gates_as_written_too():
    text = "qubits: 2\ngates: [RY(0.3) 0, CP(0.4) 0 1]"
    found = report("optimise", "-", stdin=text)
    assert found["written"] == {"gates": 2, "depth": 2} and found["before"]["gates"] >= found["after"]["gates"] > 2
    assert "more gates than were written" in qim("optimise", "-", stdin=text).err


@pytest.mark.parametrize(
    ("arguments", "wanted"),
    [(["equiv", BELL, BELL, "--layout", "0,1"], "report"), (["simulate", BELL, "--noise", "line:2"], "noise model")],
)
def test_a_flag_that_needs_a_file_says_which(arguments, wanted):
    result = qim(*arguments)
    assert result.code != 0 and "unreadable" in result.err and wanted in result.err.partition("help:")[2]
