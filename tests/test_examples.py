"""The files of circuits/, and the commands and code in the docs."""

import doctest
import re
import shlex
import shutil
from pathlib import Path

import pytest

from .helpers.support import CIRCUITS, ROOT, assert_current, assert_snapshot, qim, report

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(language):
    pattern = re.compile(rf"^```{language}\n(.*?)^```", re.S | re.M)
    found = [(page.name, block) for page in PAGES for block in pattern.findall(page.read_text("utf-8"))]
    return pytest.mark.parametrize("block", [block for _, block in found], ids=[name for name, _ in found])


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    """A folder with a copy of circuits/, since some of the docs' commands write files."""
    shutil.copytree(CIRCUITS, tmp_path / "circuits")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("path", sorted(CIRCUITS.glob("*.*")), ids=lambda path: path.name)
def test_example(path):
    if report("check", path, "--strict")["definitions"] and path.suffix == ".yaml":
        assert report("test", path)["passed"]


@pytest.mark.parametrize("path", sorted(CIRCUITS.glob("wrong/*")), ids=lambda path: path.name)
def test_wrong_example(path):
    result = qim("check", path.relative_to(ROOT))
    assert result.code == 1
    assert_snapshot(f"wrong_{path.stem}", result.err)


@blocks("console")
def test_a_command_in_the_docs_prints_what_they_show(block):
    """`...` stands for any text."""
    for example in block.split("$ ")[1:]:
        line, _, shown = example.partition("\n")
        out, err = "", ""
        for command in line.split(" | "):
            program, *words = shlex.split(command)
            assert program == "qim"
            _, out, err = qim(*words, stdin=out.encode())
        assert any(
            doctest.OutputChecker().check_output(shown, got, doctest.ELLIPSIS) for got in (err + out, out + err)
        ), out + err


def test_the_picture_in_the_readme_is_what_its_command_draws():
    assert qim("draw", "circuits/adder.qasm", "-o", "adder.svg").code == 0
    assert_current(ROOT / "docs" / "adder.svg", Path("adder.svg").read_text("utf-8"))


@blocks("yaml")
def test_a_file_in_the_docs_is_valid(block):
    result = qim("check", "-", "--strict", stdin=block)
    assert result.code == 0, result.err
    assert qim("test", "-", "--skip-others", stdin=block).code == 0


@blocks("pycon")
def test_python_in_the_docs_runs(block):
    runner = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS)
    failed, attempted = runner.run(doctest.DocTestParser().get_doctest(block, {}, "docs", None, 0))
    assert attempted and not failed


def test_the_docs_name_only_source_files_that_exist():
    text = "".join(page.read_text("utf-8") for page in PAGES)
    named = set(re.findall(r"`([\w/]+/\w+\.py)`", text))
    assert "core/program.py" in named
    assert [path for path in named if not (ROOT / path).exists() and not (ROOT / "qimaera_cli" / path).exists()] == []


def test_the_commands_for_users_of_qiskit_run():
    commands = re.findall(r"`qim ([^`]+)`", (ROOT / "docs" / "qiskit.md").read_text("utf-8"))
    assert commands
    assert [command for command in commands if qim(*shlex.split(command)).code != 0] == []


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.+)", page.read_text("utf-8"), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_each_link_leads_to_a_file_and_a_heading(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text("utf-8"), flags=re.S)
    for path, anchor in re.findall(r"\]\((?!https?:)([\w./-]*)(?:#([\w-]+))?\)", prose):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
