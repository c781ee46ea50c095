import ast
import shlex
import subprocess
import sys
from functools import cache
from graphlib import TopologicalSorter
from importlib.util import resolve_name

import pytest

import qimaera_cli
from qimaera_cli import QimError, apply, controlled, gate, identity
from qimaera_cli.cli import main

from .helpers.support import ROOT, qim

ROWS = [
    {"core"},
    {"documents"},
    {"transform"},
    {"frontend"},
    {"simulator"},
    {"drawing", "write"},
    {"problems"},
    {"verify"},
    {"variational"},
    {"exact"},  # after the search, which so cannot see the answer
    {"checker"},
    {"compiler"},
    {"editor"},
    {"api"},
    {"cli"},
]
ROW = {package: index for index, row in enumerate(ROWS) for package in row}


@cache
def imports():
    """For each module, those of the project that it imports, in a function or not."""
    modules = {
        ".".join(path.relative_to(ROOT).with_suffix("").parts): path
        for path in (ROOT / "qimaera_cli").rglob("[a-z]*.py")
    }
    graph = {}
    for module, path in modules.items():
        found = set()
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.level:
                base = resolve_name("." * node.level + (node.module or ""), module.rpartition(".")[0])
                found |= {base, *(f"{base}.{alias.name}" for alias in node.names)}
        graph[module] = found & modules.keys()
    return graph


def test_imports_flow_one_way():
    graph = imports()
    TopologicalSorter(graph).prepare()
    pairs = {(module.split(".")[1], each.split(".")[1]) for module, found in graph.items() for each in found}
    assert ("frontend", "core") in pairs
    assert [(ours, theirs) for ours, theirs in pairs if ours != theirs and ROW[theirs] >= ROW[ours]] == []


def outside_api_and_cli(modules):
    return {module for module in modules if module.split(".")[1] not in ("api", "cli")}


def test_the_command_line_imports_only_the_api_and_diagnostics():
    imported = {name for module, names in imports().items() if module.startswith("qimaera_cli.cli.") for name in names}
    assert outside_api_and_cli(imported) == {"qimaera_cli.core.diagnostic"}


def calls_during(words):
    """The calls between the project's functions as a command runs: the caller's module, the callee's, and its name."""
    calls = set()

    def record(frame, event, argument):
        module = frame.f_globals.get("__name__", "")
        if event == "call" and module.startswith("qimaera_cli.") and frame.f_back:
            calls.add((frame.f_back.f_globals.get("__name__", ""), module, frame.f_code.co_name))

    qim(*words)  # so that the imports are not profiled, which is slow
    before = sys.getprofile()
    sys.setprofile(record)
    try:
        assert qim(*words).code == 0
    finally:
        sys.setprofile(before)
    return calls


@pytest.mark.parametrize("name", main.COMMANDS)
def test_a_command_runs_its_job_through_the_exported_function(name, monkeypatch):
    monkeypatch.chdir(ROOT)
    calls = calls_during(shlex.split(main.command(name).__doc__.partition("Example: qim ")[2]))
    exported = getattr(qimaera_cli, name)
    assert (exported.__module__, name) in {(module, function) for _, module, function in calls}
    called_by_cli = {module for caller, module, _ in calls if caller.startswith("qimaera_cli.cli.")}
    assert outside_api_and_cli(called_by_cli) <= {"qimaera_cli.core.diagnostic"}


@pytest.mark.parametrize(
    ("wires", "code"), [([0, 0], "duplicate-wire"), ([0, 2], "wire-out-of-range"), ([0], "arity-mismatch")]
)
def test_a_badly_wired_unitary_cannot_be_made(wires, code):
    with pytest.raises(QimError) as raised:
        apply(controlled(gate("H")), identity(2), wires)
    assert raised.value.codes == {code}


@pytest.mark.parametrize("command", ["draw", "check", "simulate"])
def test_a_small_openqasm_file_waits_for_no_other_reader(command):
    code = "import sys; from qimaera_cli.cli.main import run; sys.exit(run(sys.argv[1:]) or print(*sys.modules))"
    text = 'OPENQASM 2.0; include "qelib1.inc"; qreg q[2]; creg c[2]; h q[0]; cx q[0], q[1]; measure q -> c;'
    output = subprocess.check_output([sys.executable, "-c", code, command, "-"], input=text, text=True, cwd=ROOT)
    unneeded = {"yaml", "logging", "scipy", "qimaera_cli.frontend.description", "qimaera_cli.problems.graphs"}
    assert not unneeded.intersection(output.split())
