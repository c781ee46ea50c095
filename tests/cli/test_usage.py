"""Help, and mistakes on the command line. The cases come from the declarations, so a new flag is tested too."""

import json
import re
import shlex
from typing import get_args

import pytest

from qimaera_cli.api import arguments
from qimaera_cli.cli import main
from qimaera_cli.cli.flags import parameters_of
from qimaera_cli.cli.parser import parsed
from qimaera_cli.core.diagnostic import plural
from qimaera_cli.problems.binary import formats as binary
from qimaera_cli.problems.graphs import formats as graphs
from qimaera_cli.problems.hamiltonians import formats as hamiltonians

from ..helpers.support import ROOT, assert_snapshot, qim, report

LIBRARY_TEXT = re.compile(r"Value error|Input should|Invalid value|<[\w\[\]]+>|Traceback|Errno|x>=")
SERVERS = {"lsp"}  # whose example waits for a client
MISSING = "no/such/file.png"
FLAGS = [(name, flag) for name in main.COMMANDS for flag in parameters_of(main.command(name)) if flag.spellings]
each_flag = pytest.mark.parametrize(("name", "flag"), FLAGS, ids=[f"{name} {flag.name}" for name, flag in FLAGS])


@pytest.fixture(autouse=True)
def in_checkout(monkeypatch):
    monkeypatch.chdir(ROOT)


def example(name):
    return shlex.split(main.command(name).__doc__.partition("Example: qim ")[2])


def assert_refused(words, *named):
    """The words exit with 2 and one error, which has the `named` texts and a remedy, and is the same in JSON."""
    plain = qim(*words)
    assert (plain.code, plain.out) == (2, ""), (words, plain)
    message, remedy = re.fullmatch(r"error\[\w+\]: (.+)\nhelp: (.+)\n", plain.err).groups()
    assert all(text in message for text in named), message
    assert not LIBRARY_TEXT.search(plain.err)
    if words[0] not in SERVERS:
        as_json = qim(words[0], "--json", *words[1:])
        found = json.loads(as_json.out)
        assert (as_json.code, as_json.err, found["ok"]) == (2, "", False)
        assert [(each["message"], each["help"]) for each in found["diagnostics"]] == [(message, remedy)]


def wrong_values(flag):
    least, most = flag.flag.least, flag.flag.most
    if flag.choices:
        return ["nonsense", flag.choices[0].upper()]
    if flag.type is int:
        beyond = [bound + step for bound, step in ((least, -1), (most, 1)) if bound is not None]
        return ["many", "1.5", "1e3", *map(str, beyond)]
    return ["much", "nan", "inf", "0,5"] if flag.type is float else []


@each_flag
def test_a_wrong_or_missing_value_is_refused(name, flag):
    named = f"`{flag.name}`"
    for spelling in flag.spellings:
        if flag.type is bool:
            assert_refused([*example(name), f"{spelling}=yes"], named, "yes")
            continue
        assert_refused([*example(name), spelling], named, "needs a value")
        assert_refused([*example(name), spelling, "--verbose"], named, "needs a value")
        for value in wrong_values(flag):
            assert_refused([*example(name), spelling, value], named, f"`{value}`", *flag.choices)


def context_of(name, flag):
    """A command line in which the flag has a use."""
    return {
        ("qaoa", "--hamiltonian"): ["qaoa"],
        ("qaoa", "--problem"): ["qaoa"],
        ("simulate", "--observable"): ["simulate", "circuits/bell.yaml"],
        ("simulate", "--cutoff"): ["simulate", "circuits/bell.yaml", "--observable", "circuits/h2.yaml"],
        ("simulate", "--plot"): ["simulate", "circuits/qft.yaml", "--sweep", "n=1:2:2"],
        ("convert", "--epsilon"): [*example(name), "--basis", "clifford+t"],
    }.get((name, flag.name), example(name))


def test_a_missing_file_and_a_negative_number_are_refused_by_the_flags_name():
    for name, flag in FLAGS:
        if {"FILE", "PATH", "DEVICE", "REPORT"} & set(flag.metavar.split("|")):
            assert_refused([*context_of(name, flag), flag.name, MISSING], f"`{flag.name}`", MISSING)
        elif flag.type is float:
            assert_refused([*context_of(name, flag), flag.name, "-7"], f"`{flag.name}`", "-7")


@pytest.mark.parametrize("name", main.COMMANDS)
def test_an_unknown_flag_and_a_missing_argument_are_refused(name):
    assert_refused([*example(name), "--nonsense=1"], f"`qim {name}`", "`--nonsense`")
    assert_refused([*example(name), "-Z"], "`-Z`")
    parameters = parameters_of(main.command(name))
    if required := [parameter for parameter in parameters if parameter.is_required]:
        assert_refused([name], required[0].usage)
    if not any(parameter.repeats and not parameter.spellings for parameter in parameters):
        assert_refused([*example(name), "extra"], "`extra`")


MISTAKES = """
drew circuits/bell.yaml
circuits/bell.yaml
help
--verison
--json draw circuits/bell.yaml
draw missing.yaml
draw circuits/bell.yaml --widht 5
draw circuits/bell.yaml -o bell.jpg
draw circuits/qft.yaml --set m=1
draw circuits/qft.yaml --set n
draw circuits/qft.yaml --entry qtf
compile circuits/bell.yaml
compile circuits/bell.yaml --device line:0
compile circuits/bell.yaml --device line:2 --layout a,b
optimise circuits/bell.yaml --effort 4
simulate circuits/bell.yaml --from qasm
simulate circuits/bell.yaml --input 1
simulate circuits/bell.yaml --scheduler local:0
qaoa circuits/petersen.yaml
qaoa --graph circuits/petersen.yaml --from lp
qaoa --graph circuits/petersen.yaml --cvar 2
qaoa --graph circuits/petersen.yaml --mixer yx
qaoa --graph circuits/petersen.yaml --optimiser cobila
vqe --hamiltonian circuits/h2.yaml --ansatz ucsd
"""


def test_what_a_user_reads_after_a_mistake():
    results = {line: qim(*line.split()) for line in MISTAKES.strip().splitlines()}
    assert {result.code for result in results.values()} == {2}
    assert_snapshot("usage", "\n".join(f"$ qim {line}\n{result.out}{result.err}" for line, result in results.items()))


@pytest.mark.parametrize(
    ("words", "values"),
    [
        ("--shots=5 --graph=a=b", {"shots": 5, "graph": "a=b"}),
        ("-p2 -o-", {"layers": 2, "output": "-"}),
        ("--shots 1 --shots 1_000 --seed +5 -p 2.0", {"shots": 1000, "seed": 5, "layers": 2}),
        ("--gammas -0.1,2 --cvar 1e-1", {"gammas": "-0.1,2", "cvar": 0.1}),
        ("--set a=1 --maximize --set b=2", {"settings": ["a=1", "b=2"], "maximise": True}),
        ("--from= --", {"format": None}),
    ],
)
def test_the_ways_to_write_a_flag(words, values):
    assert parsed("qaoa", main.command("qaoa"), words.split()) == values


def test_a_file_may_look_like_a_flag_after_two_dashes():
    assert parsed("check", main.command("check"), ["a", "--", "-h", "--json"]) == {"paths": ["a", "-h", "--json"]}


def test_from_takes_the_formats_of_the_readers():
    assert set(get_args(arguments.GraphFormat)) == set(graphs.FORMATS)
    assert set(get_args(arguments.BinaryFormat)) == set(binary.FORMATS)
    assert set(get_args(arguments.HamiltonianFormat)) == set(hamiltonians.FORMATS)


@pytest.mark.parametrize("name", main.COMMANDS)
def test_the_help_has_every_flag_and_choice_and_an_example_that_runs(name, monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")
    shown = qim(name, "--help")
    assert shown == qim(*example(name), "-h") and shown.code == 0
    listed, _, _ = shown.out.partition("Example: qim ")
    assert not LIBRARY_TEXT.search(listed) and max(map(len, listed.splitlines())) <= 80
    for parameter in parameters_of(main.command(name)):
        assert {*parameter.spellings, *parameter.choices} <= set(re.split(r"[\s,|.]+", listed))
    assert name in SERVERS or report(*example(name))["ok"]


def test_the_main_help_has_each_command_under_a_heading():
    shown = qim("--help")
    sections = re.findall(r"^╭─ (.*?) ─+╮\n((?:│.*\n)+)", shown.out, re.M)
    found = {heading: tuple(re.findall(r"^│ (\S+)", rows, re.M)) for heading, rows in sections}
    assert found.pop("Options")[0] == "--version" and found == main.GROUPS
    modules = {path.stem for path in (ROOT / "qimaera_cli/cli/commands").glob("[a-z]*.py")}
    assert modules == set(main.COMMANDS)
    assert not LIBRARY_TEXT.search(shown.out) and qim() == shown._replace(code=2)


def test_plurals():
    nouns = "entry/entries key/keys branch/branches class/classes matrix/matrices vertex/vertices qubit/qubits"
    for one, many in (pair.split("/") for pair in nouns.split()):
        assert [plural(count, f"more {one}") for count in (1, 1000)] == [f"1 more {one}", f"1,000 more {many}"]
    assert "entries" in qim("simulate", "-", "--matrix", stdin="qubits: 30\ngates: [H 0]").err
