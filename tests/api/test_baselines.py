"""`qim stats` on several files, its baselines, and the CI job of the docs."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from markdown_it import MarkdownIt

import qimaera_cli

from ..helpers.projects import BAD, BELL, GOOD, PLAIN_GIT, git, write_files
from ..helpers.support import ROOT, errors, qim, report

WORSE = BELL + "  - CNOT 0 1\n"
SIZED = "params: [nat n]\nqubits: n\ngates: [H 0]\n"
LIBRARY = "define: {flip: {unitary: X}}\n"
OTHERS = {
    "sized.yaml": SIZED,
    "library.yaml": LIBRARY,
    "only_tests.yaml": 'import: [library.yaml]\ntests: [{entry: flip, probabilities: {"1": 1}}]\n',
    "graph.yaml": "edges: [[0, 1], [1, 2]]\n",
    "noise.yaml": (ROOT / "circuits/noise.yaml").read_text(),
    "mkdocs.yml": "site_name: Circuits\n",
}
needs_git = pytest.mark.skipif(not shutil.which("git"), reason="it makes a repository")


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    (tmp_path / "work").mkdir()
    monkeypatch.chdir(tmp_path / "work")


def save(*words):
    Path("old.json").write_text(qim("stats", *words, "--json").out)


def compare(*words, baseline="old.json"):
    result = qim("stats", *words, "--baseline", baseline, "--json")
    found = json.loads(result.out)
    assert found["ok"] == (result.code == 0)
    return result.code, {change["file"]: change["status"] for change in found["changes"]}


def edit_baseline(edit):
    saved = json.loads(Path("old.json").read_text())
    edit(saved)
    Path("old.json").write_text(json.dumps(saved))


def test_each_file_has_the_report_that_it_has_alone():
    shutil.copytree(ROOT / "circuits", "circuits", ignore=shutil.ignore_patterns("wrong", "shor*", "table*"))
    files = report("stats", "circuits")["files"]
    assert len(files) > 10
    for file in files:
        assert report("stats", file.pop("file")) == {"ok": True, **file}


def test_files_with_no_counts_are_listed():
    write_files({"bell.yaml": BELL, "angle.yaml": "params: [real t]\nqubits: 1\ngates: [RZ(t) 0]", **OTHERS})
    found = report("stats", ".")
    assert [file["file"] for file in found["files"]] == ["angle.yaml", "bell.yaml"]
    assert {file["file"]: file["reason"] for file in found["uncounted"]} == {
        "graph.yaml": "no-circuit",
        "library.yaml": "no-entry",
        "noise.yaml": "no-circuit",
        "only_tests.yaml": "no-entry",
        "sized.yaml": "needs-value",
    }
    assert (found["skipped_files"], found["changes"]) == (["mkdocs.yml"], None)
    assert "sized.yaml       its parameter n has no default" in qim("stats", ".").out
    assert qim("stats", "library.yaml", "graph.yaml").code == 2


def test_a_broken_file_fails_the_run_and_the_rest_are_counted():
    write_files({"bell.yaml": BELL, "bad.yaml": BAD})
    found = qimaera_cli.stats(".")
    assert not found and [file.file for file in found.files] == ["bell.yaml"]
    assert errors("stats", ".") == [(2, "wire-out-of-range")] and qim("stats", ".").code == 1
    result = qim("stats", "bell.yaml", "missing.yaml")
    assert result.code == 2 and "1 file counted, 1 not" in result.out
    assert report("stats", ".", "--exclude", "bad.yaml")["uncounted"] == []


def test_set_and_entry_go_to_the_files_that_have_them():
    write_files({"bell.yaml": BELL, "sized.yaml": SIZED, "library.yaml": LIBRARY})
    assert [file["qubits"] for file in report("stats", ".", "--set", "n=7")["files"]] == [2, 7]
    assert [file["counts"] for file in report("stats", ".", "--entry", "flip")["files"]] == [{"X": 1}]
    assert qim("stats", ".", "--set", "m=7").code == qim("stats", ".", "--entry", "flop").code == 2


def test_a_rise_fails_and_other_changes_are_shown():
    write_files({"same.yaml": BELL, "better.yaml": WORSE, "gone.yaml": GOOD, "mended.yaml": BAD, **OTHERS})
    save(".")
    os.remove("gone.yaml")
    write_files({"better.yaml": BELL, "added.yaml": GOOD, "mended.yaml": GOOD})
    changes = {"added.yaml": "new", "better.yaml": "fell", "gone.yaml": "removed", "mended.yaml": "new"}
    assert compare(".") == (0, changes)
    write_files({"same.yaml": WORSE})
    assert compare(".") == (1, changes | {"same.yaml": "rose"})
    (change,) = qimaera_cli.stats(["same.yaml", "graph.yaml"], baseline="old.json").changes[1:]
    assert {figure.name: (figure.old, figure.new) for figure in change.figures} == {
        "gates": (2, 3),
        "depth": (2, 3),
        "atomic.gates": (2, 3),
        "atomic.depth": (2, 3),
        "atomic.cnot": (1, 2),
    }


@pytest.mark.parametrize(("text", "code"), [(SIZED, 3), ("", 3), (BAD, 1)])
def test_a_file_that_can_no_longer_be_counted_does_not_pass(text, code):
    write_files({"a.yaml": BELL, "b.yaml": BELL})
    save(".")
    write_files({"a.yaml": text})
    assert compare(".") == (code, {"a.yaml": "unknown"})
    assert re.search(r"a.yaml +gates +2 +\? +unknown", qim("stats", ".", "--baseline", "old.json").out)


def test_a_null_count_is_unknown():
    write_files({"a.yaml": BELL})
    save(".")
    edit_baseline(lambda saved: saved["files"][0]["atomic"].update(t=None))
    assert compare(".") == (3, {"a.yaml": "unknown"})


def test_a_depth_that_is_a_bound():
    write_files({"a.yaml": "unitary: power(CCX, 10**12)"})
    save(".")
    assert compare(".") == (0, {})
    edit_baseline(lambda saved: saved["files"][0].update(depth=5, depth_is_bound=False))
    assert compare(".") == (3, {"a.yaml": "unknown"})
    write_files({"a.yaml": BELL})
    save(".")
    edit_baseline(lambda saved: saved["files"][0].update(depth=1, depth_is_bound=True))
    assert compare(".") == (1, {"a.yaml": "rose"})


def test_the_report_of_one_file_is_a_baseline_even_from_before_ancillas():
    write_files({"a.yaml": BELL, "b.yaml": WORSE})
    save("a.yaml")
    edit_baseline(lambda saved: (saved.pop("ancillas"), saved.pop("channels")))
    assert (compare("a.yaml"), compare("b.yaml")) == ((0, {}), (1, {"b.yaml": "rose"}))
    assert qimaera_cli.stats(qimaera_cli.parse(BELL), baseline="old.json")
    assert not qimaera_cli.stats(qimaera_cli.parse(WORSE), baseline="old.json")
    assert errors("stats", ".", "--baseline", "old.json") == [(None, "usage")]


@pytest.mark.parametrize("is_repository", [True, False])
def test_names_match_between_spellings_and_checkouts(is_repository, tmp_path, monkeypatch):
    write_files({"circuits/deep/é.yaml": BELL, "circuits/b.yaml": BELL} | ({".git": ""} if is_repository else {}))
    shutil.copytree(".", tmp_path / "copy")
    shutil.copytree(".", "unpacked", ignore=shutil.ignore_patterns(".git"))
    os.symlink(tmp_path / "work", tmp_path / "link")
    os.remove("circuits/deep/é.yaml")
    write_files({"circuits/deep/e\N{COMBINING ACUTE ACCENT}.yaml": WORSE})
    for old in (tmp_path / "copy/circuits", "../copy/circuits/", "unpacked/circuits"):
        save(old)
        for new in ("circuits", "./circuits/", tmp_path / "link/circuits", "circuits/deep/.."):
            assert compare(new) == (1, {"circuits/deep/é.yaml": "rose"}), (old, new)
    save("../copy")
    assert compare(".", "--exclude", "unpacked") == compare("circuits/deep") == (1, {"circuits/deep/é.yaml": "rose"})
    if is_repository:
        monkeypatch.chdir("circuits/deep")
        assert compare("..", baseline="../../old.json") == (1, {"circuits/deep/é.yaml": "rose"})


def test_a_baseline_that_matches_nothing_is_an_error():
    write_files({"one/a.yaml": BELL, "one/sized.yaml": SIZED, "two/b.yaml": BELL, "two/sized.yaml": SIZED})
    save("one")
    result = qim("stats", "two", "--baseline", "old.json")
    assert result.code == 2 and "the baseline matches no file" in result.err


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        (r"(?s).*", "", "type-mismatch"),
        (r"(?s).+", "[]", "type-mismatch"),
        (r"(?s).+", '{"ok": false, "diagnostics": []}', "type-mismatch"),
        (r"(?s).+", '{"files": ["dist"]}', "type-mismatch"),
        (r"(?s).+", '{"files": []}', "usage"),
        (r"\}\s*$", "", "syntax"),
        ('"cnot": 1', '"cnot": 1.5', "syntax"),
        ('"cnot": 1', '"cnot": -1', "syntax"),
        ('"cnot": 1, ', "", "type-mismatch"),
        ('"cnot": 1', '"cnot": 1, "cnot": 9', "duplicate-key"),
        ("b.yaml", "a.yaml", "duplicate-key"),
    ],
)
def test_a_file_that_is_no_report_is_an_error(old, new, code):
    write_files({"c/a.yaml": BELL, "c/b.yaml": BELL})
    save("c")
    Path("old.json").write_text(re.sub(old, new, Path("old.json").read_text()))
    assert [found for _, found in errors("stats", "c", "--baseline", "old.json")] == [code]


def rendered_rows(markdown):
    """The text of each cell of each row, as a parser of Markdown reads it. No cell may hold any markup but code."""
    rows, in_table = [], False
    for token in MarkdownIt().enable("table").parse(markdown):
        in_table = {"table_open": True, "table_close": False}.get(token.type, in_table)
        if token.type == "tr_open":
            rows.append([])
        elif token.type == "inline" and in_table:
            assert {child.type for child in token.children} <= {"text", "code_inline"}
            rows[-1].append("".join(child.content for child in token.children))
    return rows


@pytest.mark.parametrize("name", ["a|b", "*a*_b_", "`a``b", "<img src=x>", "[a](b)", "a\\|b", " @a #1 &amp;"])
def test_a_name_stays_text_in_markdown(name):
    name += ".yaml"
    write_files({name: BELL})
    header, row = rendered_rows(qim("stats", name, "--format", "markdown").out)
    assert (header[:3], row) == (["file", "qubits", "gates"], [name, "2", "2", "2", "1", "0", "0"])
    save(".")
    write_files({name: WORSE})
    rows = rendered_rows(qim("stats", ".", "--baseline", "old.json", "--format", "markdown").out)
    assert rows[:2] == [["file", "count", "old", "new", "change"], [name, "gates", "2", "3", "+1"]]


def run_documented_job(folder):
    """Whether the job passes on a shallow clone of the current folder, and its summary. Steps run as on GitHub."""
    blocks = re.findall(r"^```yml\n(.*?)^```", (ROOT / "docs/ci.md").read_text("utf-8"), re.S | re.M)
    (job,) = [yaml.safe_load(block)["jobs"]["baseline"] for block in blocks if "  baseline:" in block]
    checkout, _, install, *steps = job["steps"]
    assert install["run"].startswith("pip install")
    git("clone", f"--depth={checkout['with']['fetch-depth']}", Path.cwd().as_uri(), str(folder / "checkout"))
    write_files({folder / "temp/bin/qim": f'#!/bin/sh\nexec "{sys.executable}" -m qimaera_cli "$@"\n'})
    (folder / "temp/bin/qim").chmod(0o755)
    environment = PLAIN_GIT | {
        "PATH": f"{folder / 'temp/bin'}{os.pathsep}{os.environ['PATH']}",
        "PYTHONPATH": str(ROOT),
        "RUNNER_TEMP": str(folder / "temp"),
        "GITHUB_STEP_SUMMARY": str(folder / "summary.md"),
    }
    passes = True
    for step in steps:
        if passes or step.get("if") == "always()":
            done = subprocess.run(["bash", "-e", "-c", step["run"]], cwd=folder / "checkout", env=environment)
            passes = passes and done.returncode == 0
    return passes, (folder / "summary.md").read_text()


def commit(texts):
    write_files(texts)
    git("add", "-A")
    git("commit", "-m", "Change the circuits")


@needs_git
def test_the_documented_job_fails_when_a_circuit_gets_worse(tmp_path):
    git("init", "-b", "main")
    commit({"circuits/bell.yaml": BELL, "circuits/broken.yaml": BAD, "qim.toml": 'exclude = ["drafts"]', **OTHERS})
    commit({"circuits/broken.yaml": GOOD, "drafts/bad.yaml": BAD})
    passes, summary = run_documented_job(tmp_path / "mended")
    assert passes and summary.startswith("**No count rose")

    commit({"circuits/bell.yaml": WORSE})
    passes, summary = run_documented_job(tmp_path / "worse")
    assert not passes and ["circuits/bell.yaml", "CNOT", "1", "2", "+1"] in rendered_rows(summary)

    git("switch", "-c", "proposal")
    commit({"circuits/bell.yaml": WORSE + "  - T 0\n"})
    commit({"README.md": "The last commit of a pull request is not all of it."})
    git("switch", "main")
    git("merge", "--no-ff", "-m", "Merge, as GitHub does for a pull request", "proposal")
    passes, summary = run_documented_job(tmp_path / "pull request")
    assert not passes and ["circuits/bell.yaml", "T", "0", "1", "+1"] in rendered_rows(summary)
