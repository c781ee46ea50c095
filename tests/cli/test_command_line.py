"""What scripts rely on: flags, exit codes, streams and files."""

import json
import os
import statistics

import pytest

from ..helpers.support import CIRCUITS, process, qim, report, written

BELL, QFT = CIRCUITS / "bell.yaml", CIRCUITS / "qft.yaml"


@pytest.mark.parametrize(
    ("words", "code", "diagnostic"),
    [
        (["draw", "missing.yaml"], 2, "unreadable"),
        (["draw", CIRCUITS], 2, "unreadable"),
        (["draw"], 2, "usage"),
        (["drew", BELL], 2, "usage"),
        (["draw", BELL, "--wide"], 2, "usage"),
        (["simulate", BELL, "--shots", "0"], 2, "usage"),
        (["simulate", BELL, "--shots", "5", "--exact"], 2, "usage"),
        (["simulate", BELL, "--input", "1"], 2, "usage"),
        (["stats", QFT, "--set", "m=1"], 2, "usage"),
        (["stats", QFT, "--set", "n"], 2, "usage"),
        (["stats", QFT, "--entry", "qtf"], 2, "usage"),
        (["convert", BELL, "-o", "out.pdf"], 2, "usage"),
        (["convert", BELL, "-o", "no/such/folder.yaml"], 2, "unwritable"),
        (["explain", "sintax"], 2, "usage"),
        (["qaoa"], 2, "usage"),
        (["stats", QFT, "--set", "n=1.5"], 1, "type-mismatch"),
        (["adjoint", CIRCUITS / "coin.yaml"], 1, "not-unitary"),
        (["simulate", CIRCUITS / "coin.yaml", "--state"], 1, "not-unitary"),
        (["draw", CIRCUITS / "h2.yaml"], 1, "type-mismatch"),
        (["simulate", QFT, "--set", "n=50", "--state"], 3, "limit"),
    ],
)
def test_a_failure_has_its_exit_code_and_one_json_object(words, code, diagnostic):
    plain, as_json = qim(*words), qim(*words, "--json")
    assert (plain.code, plain.out, as_json.code) == (code, "", code)
    assert plain.err.startswith(f"error[{diagnostic}]")
    found = json.loads(as_json.out)
    assert found["ok"] is False
    assert found["diagnostics"][0].keys() >= {"code", "severity", "message", "file", "line", "column", "help"}


def test_a_seed_repeats_and_neighbouring_seeds_are_independent():
    first = report("simulate", BELL)
    assert report("simulate", BELL, "--seed", first["seed"]) == first
    spread = statistics.stdev(report("simulate", BELL, "--seed", seed)["counts"]["11"] for seed in range(40))
    assert 10 < spread < 23  # sqrt(1024) / 2 is 16


def test_adjoint_and_controlled_stay_readable():
    assert (
        written("adjoint", "qubits: 2\ngates: [T 0, CRZ(pi/4) 0 1]")
        == "qubits: 2\ngates:\n  - CRZ(-pi/4) 0 1\n  - Tdg 0\n"
    )
    text = qim("controlled", QFT, "--set", "n=5").out
    assert "for: m in range(2, n + 1)" in text
    assert "params: [nat n = 5]" in text


def test_convert_keeps_a_library_and_tests():
    text = (
        'name: "011"\ndefine:\n  f:\n    params: [nat n]\n    unitary: id(n)\ntests:\n  - input: "01"\n    entry: f\n'
    )
    assert written("convert", written("convert", text, "--to", "json")).replace('"', "") == text.replace('"', "")


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    (path := tmp_path / "out.yaml").write_text("old")
    assert qim("adjoint", CIRCUITS / "coin.yaml", "-o", path).code == 1

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    assert qim("adjoint", BELL, "-o", path).code == 2
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("out.yaml", "old")]


def test_text_from_a_file_is_neither_markup_nor_a_control_code(monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    shown = qim("qaoa", "--graph", "-", stdin='edges: [["[/bold]", "\\e[2J"]]').out
    assert "[/bold]" in shown and "\x1b[2J" not in shown and "\x1b[1m" in shown
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b" not in qim("simulate", BELL).out


def test_a_console_without_unicode_gets_ascii():
    drawn = process("draw", QFT, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert drawn.stdout.decode() == qim("draw", QFT, "--ascii").out


@pytest.mark.parametrize(
    ("command", "allowed"),
    [("draw", set()), ("check", set()), ("stats", set()), ("convert", set()), ("simulate", {"numpy"})],
)
def test_a_command_imports_only_what_it_uses(command, allowed):
    trace = process(command, BELL, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"}, text=True).stderr
    imported = {line.split("|")[-1].strip() for line in trace.splitlines()}
    assert "yaml" in imported
    assert imported & {"numpy", "scipy", "rich", "typer", "z3", "dask"} == allowed
