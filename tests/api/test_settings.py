"""`qim.toml`, `--exclude` and `.gitignore`."""

import json
import os
import random
import shutil
import subprocess
import sys

import pytest

import qimaera_cli
from qimaera_cli.api.files.search import Search

from ..helpers.projects import BAD, BELL, GOOD, git, write_files
from ..helpers.support import ROOT, errors, process, qim, report

UNPROVED = "params: [nat n = 1]\nqubits: 2\ngates:\n  - H (1 if pow(2, n, 7) != 3 else 2)\n"
NATIVE_H = "qubits: 2\nnative: [h, t, cx]\ncouplings: [[0, 1]]\n"


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def checked(*words):
    found = json.loads(qim("check", *words, "--json").out)
    return sorted({os.path.relpath(each["file"]) for each in found["definitions"]})


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("qim.toml", 'exclude = ["drafts"]'),
        ("qim.toml", 'exclude = ["./drafts/"]'),
        ("qim.toml", 'exclude = ["*.yaml", "!good.yaml"]'),
        ("qim.toml", 'exclude = ["/drafts/**"]'),
        ("pyproject.toml", '[project]\nname = "x"\n[tool.qim]\nexclude = ["drafts"]'),
        ("pyproject.toml", '[tool]\nqim = {exclude = ["drafts"]}'),
    ],
)
def test_exclude_holds_however_the_folder_is_reached(name, text, tmp_path, monkeypatch):
    write_files({f"project/{name}": text, "project/good.yaml": GOOD, "project/drafts/bad.yaml": BAD})
    assert checked(".") == checked("project") == checked(tmp_path / "project") == ["project/good.yaml"]
    monkeypatch.chdir("project")
    result = qim("check", ".")
    assert result.code == 0 and f"note: {name} excludes drafts" in result.err
    monkeypatch.chdir("drafts")
    assert checked("..") == ["../good.yaml"]


def test_the_nearest_settings_hold_and_qim_toml_wins():
    write_files({"qim.toml": 'exclude = ["a.yaml"]', "pyproject.toml": '[tool.qim]\nexclude = ["b.yaml"]'})
    write_files({"own/qim.toml": 'exclude = ["b.yaml"]', "other/pyproject.toml": '[project]\nname = "qim"'})
    write_files({f"{folder}/{name}.yaml": GOOD for folder in (".", "own", "other") for name in "ab"})
    assert checked(".") == ["b.yaml", "other/b.yaml", "own/a.yaml"]


def test_a_named_file_is_excluded_by_the_flag_and_under_skip_others():
    write_files({"qim.toml": 'exclude = ["drafts"]', ".gitignore": "*.yaml", "a.yaml": GOOD, "drafts/deep/b.yaml": BAD})
    both = ["a.yaml", "drafts/deep/b.yaml"]
    assert checked(*both) == both
    assert checked(*both, "--skip-others") == checked(*both, "--exclude", "deep/") == ["a.yaml"]
    assert qim("check", both[1], "--skip-others").code == qim("test", both[1], "--skip-others").code == 0
    assert errors("check", "missing.yaml", "--exclude", "missing.yaml") == [(None, "unreadable")]


def test_the_flag_adds_to_the_setting_and_wins_over_it(tmp_path):
    write_files({"qim.toml": 'exclude = ["drafts"]', "a.yaml": GOOD, "sub/b.yaml": GOOD, "drafts/c.yaml": GOOD})
    for pattern in ("sub", "sub/", "./sub", "b.*", "sub/b.yaml", tmp_path / "sub", f"../{tmp_path.name}/sub"):
        assert checked(".", "--exclude", pattern) == ["a.yaml"]
    assert checked(".", "--exclude", "!drafts", "--exclude", "sub") == ["a.yaml", "drafts/c.yaml"]
    assert checked("drafts") == ["drafts/c.yaml"]
    assert [each.file for each in qimaera_cli.check(".", exclude="sub").definitions] == ["a.yaml"]
    assert errors("check", ".", "--exclude", "[a") == errors("check", ".", "--exclude", "*") == [(None, "usage")]


def test_a_pattern_with_an_accent_holds_in_an_ascii_locale():
    write_files({"qim.toml": 'exclude = ["é", "[[]old]"]', "a.yaml": GOOD, "é/b.yaml": BAD, "[old]/b.yaml": BAD})
    ascii_only = os.environ | {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0", "PYTHONPATH": str(ROOT)}
    done = process("check", ".", env=ascii_only)
    assert done.returncode == 0 and b"Warning" not in done.stderr


def test_tests_are_excluded_too():
    write_files({"a.yaml": GOOD + 'tests: [{probabilities: {"0": 0.5}}]', "drafts/b.yaml": BAD + "tests: [{}]"})
    assert qim("test", ".").code == 1
    assert report("test", ".", "--exclude", "drafts")["passed"] == 1


def test_strict():
    write_files({"sub/a.yaml": UNPROVED})
    assert [each["verdict"] for each in report("check", ".")["definitions"]] == ["unknown"]
    write_files({"qim.toml": "strict = true"})
    result = qim("check", "sub/a.yaml")
    assert result.code == 3 and "note: qim.toml sets `strict`" in result.err
    assert qim("check", ".", "--no-strict").code == 0
    assert not qimaera_cli.check(".") and qimaera_cli.check(".", strict=False)
    assert qim("check", ".", "--strict", "--no-strict").code == 2


def test_device(monkeypatch):
    write_files({"qim.toml": 'device = "line:3"', "sub/bell.yaml": BELL, "chip.yaml": NATIVE_H})
    result = qim("check", "sub")
    assert result.code == 1 and "note: qim.toml sets the device line:3; `--no-device`" in result.err
    for flags in (["--no-device"], ["--device", "chip.yaml"], ["--native", "h,cx"]):
        assert qim("check", "sub", *flags).code == 0
    assert qim("check", "sub", "--no-device", "--native", "h,cx").code == 2
    result = qim("compile", "sub/bell.yaml", "--to", "qasm3")
    assert "cz " in result.out and "sets the device line:3" in result.err
    assert "note" not in qim("compile", "sub/bell.yaml", "--device", "chip.yaml").err
    assert qim("simulate", "sub/bell.yaml").err == qim("stats", "sub/bell.yaml").err == ""

    write_files({"qim.toml": 'device = "chip.yaml"'})
    monkeypatch.chdir("sub")
    assert qim("check", ".").code == 0
    assert "cx " in qim("compile", "-", "--to", "qasm3", stdin=BELL).out
    assert qimaera_cli.compile(qimaera_cli.gate("CNOT")).notes == ("../qim.toml sets the device chip.yaml",)


def test_compile_needs_a_device_from_somewhere():
    write_files({"bell.yaml": BELL})
    result = qim("compile", "bell.yaml")
    assert result.code == 2 and "--device line:5" in result.err


@pytest.mark.parametrize(
    ("text", "line", "code", "words"),
    [
        ("strict = true\nexclude = [drafts]", 2, "syntax", "not valid TOML"),
        ('strict = true\nexclude = ["drafts"\n', 2, "syntax", "unclosed array"),
        ("strict = true\nstrict = false", 2, "syntax", "each key once"),
        ("# exlude = 1\nexlude = []", 2, "unknown-key", "did you mean `exclude`"),
        ('exclude = ["colour = 1"]\n"colour".a = 1', 2, "unknown-key", "`exclude`, `strict` and `device`"),
        ('\nstrict = "true"', 2, "type-mismatch", "true or false"),
        ("strict = 1", 1, "type-mismatch", "true or false"),
        ("device = 5", 1, "type-mismatch", "line:5"),
        ('exclude = "drafts"', 1, "type-mismatch", "a list"),
        ('exclude = [\n "a",  # "b",\n 3,\n]', 3, "type-mismatch", "in quotes"),
        ('exclude = [\n "a",\n "[b",\n]', 3, "bad-value", "not closed"),
        ('exclude = ["[z-a]"]', 1, "bad-value", "backwards"),
        ('exclude = [""]', 1, "bad-value", "names nothing"),
        ("exclude = ['old\\drafts']", 1, "bad-value", "separates folders"),
        ('\ndevice = "chip.yaml"', 2, "unreadable", "chip.yaml"),
        ('\ndevice = "line:0"', 2, "usage", "line:5"),
    ],
)
@pytest.mark.parametrize(
    ("name", "heading"),
    [("qim.toml", ""), ("pyproject.toml", '[project.scripts]\nqim = "x"\n[tool.a]\nstrict = [{a = 1}]\n[tool.qim]\n')],
)
def test_a_bad_setting_is_an_error_at_its_line(name, heading, text, line, code, words):
    write_files({name: heading + text, "a.yaml": GOOD})
    for command in (["check", "."], ["check", name], ["compile", "a.yaml"]):
        (error,) = json.loads(qim(*command, "--json").out)["diagnostics"]
        assert (error["file"], error["line"], error["code"]) == (name, line + heading.count("\n"), code)
        assert words in error["message"] + error["help"]


def test_a_heading_in_qim_toml_is_explained():
    write_files({"qim.toml": "[tool.qim]\nstrict = true", "a.yaml": GOOD})
    assert "under no heading" in qim("check", ".").err


@pytest.mark.parametrize("text", [b"[project\n", b"[project]\nname = qim\n", b"# qim \xe9\n", b"tool = 'qim'"])
def test_a_pyproject_that_is_not_ours_is_left_alone(text, tmp_path):
    write_files({"a.yaml": GOOD})
    (tmp_path / "pyproject.toml").write_bytes(text)
    assert qim("check", ".")[::2] == (0, "")


def test_settings_have_the_limits_of_other_files(monkeypatch):
    write_files({"a.yaml": GOOD, "qim.toml": "# padding\n" * 120_000})
    monkeypatch.setenv("QIM_MAX_FILE_MB", "1")
    assert errors("check", ".") == [(None, "limit")]


def test_a_plain_check_waits_for_neither_library():
    write_files({"a.yaml": GOOD, "pyproject.toml": '[project]\nname = "x"', ".gitignore": "build"})
    code = "import sys; from qimaera_cli.cli.main import run; run(['check', 'a.yaml']); print(*sys.modules)"
    modules = subprocess.check_output(
        [sys.executable, "-c", code], text=True, env=os.environ | {"PYTHONPATH": str(ROOT)}
    ).split()
    assert "qimaera_cli.api.project.finder" in modules and not {"tomllib", "pathspec"} & set(modules)


def test_a_search_that_gitignore_empties_says_so():
    write_files({".gitignore": "*.yaml", "a.yaml": GOOD})
    result = qim("check", ".")
    assert result.code == 2 and ".gitignore leaves out a.yaml" in result.err


def test_gitignore_stops_at_the_top_of_a_repository():
    write_files({".gitignore": "a.yaml", "inner/.git": "", "inner/sub/a.yaml": GOOD})
    assert checked(".") == checked("inner/sub") == ["inner/sub/a.yaml"]


FOLDERS = ["", "a/", "b/", "a/b/", "a/a/", "b/c d/", "a/b/x.qasm/"]
NAMES = ["x1.qasm", "y.qasm", "#z.qasm", "!é.qasm"]
SEGMENTS = ["a", "b", "*", "**", "***", "?", "*.qasm", "x*", "y.qasm", "[ab]", "[!a]", "c\\ d", "c d", "x.qasm"]
SEGMENTS += ["\\#z.qasm", "#z.qasm", "\\!é.qasm", "x[[:digit:]].*", "a\\", "Y.qasm"]


def random_pattern(rng):
    middle = "/".join(rng.choices(SEGMENTS, k=rng.choice([1, 1, 1, 2, 2, 3])))
    return (
        rng.choice(["", "", "!"]) + rng.choice(["", "", "/"]) + middle + rng.choice(["", "", "", "/", " ", "\r", "["])
    )


@pytest.mark.skipif(not shutil.which("git"), reason="git is the reference")
def test_gitignore_is_read_as_git_reads_it():
    git("init")
    git("config", "core.ignoreCase", "false")
    write_files({folder + name: "" for folder in FOLDERS for name in NAMES})
    rng, sizes = random.Random(1), set()
    for _ in range(int(os.environ.get("FUZZ_EXAMPLES", 100))):
        ignores = {f"{folder}.gitignore": [random_pattern(rng) for _ in range(3)] for folder in FOLDERS[:4]}
        write_files({name: "\n".join(lines) + "\n" for name, lines in ignores.items()})
        listed = git("ls-files", "-z", "--others", "--exclude-standard").split("\0")
        wanted = {name for name in listed if name.endswith(".qasm")}
        assert {name for name, _ in Search(["."], False)} == wanted, ignores
        if below := {name for name in wanted if name.startswith("a/b/")}:
            assert {name for name, _ in Search(["a/b"], False)} == below, ignores
        sizes.add(len(wanted))
    assert len(sizes) > 10


@pytest.mark.parametrize("command", ["check", "test"])
def test_a_bad_setting_is_shown_in_the_format_for_ci(command):
    write_files({"qim.toml": "\nstrickt = true\n", "good.yaml": GOOD})
    code, annotations, _ = qim(command, ".", "--format", "github")
    assert code == 1 and annotations.startswith("::error title=qim unknown-key,file=qim.toml,line=2,")
    [result] = json.loads(qim(command, ".", "--format", "sarif").out)["runs"][0]["results"]
    assert result["ruleId"] == "unknown-key"
