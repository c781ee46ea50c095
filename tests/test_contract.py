"""What a release has promised. `contract.yaml` may gain entries, and may never lose one."""

import json
import shlex
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest
import yaml

import qimaera_cli
from qimaera_cli.cli import main
from qimaera_cli.cli.flags import declared

from .helpers.support import ROOT, qim

CONTRACT = yaml.safe_load(Path(__file__).with_name("contract.yaml").read_text())
KEYED_BY_DATA = (
    "set",
    "values",
    "counts",
    "probabilities",
    "amplitudes",
    "codes",
    "schema",
    "counterexample",
    "variables",
    "penalties",
)


def flags_of(name):
    for hint, flag in declared(main.command(name)).values():
        yield from flag.names.split()
        for each in (hint, *get_args(hint)):
            yield from (f"{flag.names}={choice}" for choice in get_args(each) if get_origin(each) is Literal)


def keys_of(value, prefix=""):
    if isinstance(value, list):
        yield from (key for each in value for key in keys_of(each, prefix))
    for key, each in value.items() if isinstance(value, dict) else ():
        yield prefix + key
        yield from () if key in KEYED_BY_DATA else keys_of(each, f"{prefix}{key}.")


def test_commands_and_flags():
    found = {name: set(flags_of(name)) for name in (*main.COMMANDS, *main.ALIASES)}
    assert found == {name: set(flags.split()) for name, flags in CONTRACT["flags"].items()}
    assert qim("--version").out == f"qim {qimaera_cli.__version__}\n"


@pytest.mark.parametrize("run", CONTRACT["runs"], ids=lambda run: run["qim"])
def test_exit_codes_and_json_keys(run, monkeypatch):
    monkeypatch.chdir(ROOT)
    result = qim(*shlex.split(run["qim"]), "--json", stdin=run.get("stdin", ""))
    assert (result.code, set(keys_of(json.loads(result.out)))) == (run.get("exit", 0), set(run["keys"].split()))


def test_exported_names():
    assert set(qimaera_cli.__all__) == set(CONTRACT["names"].split())
    assert all(callable(getattr(qimaera_cli, name)) for name in qimaera_cli.__all__)


def test_a_report_keeps_the_attributes_that_its_json_lacks():
    report = qimaera_cli.qaoa([(0, 1), (1, 2), (2, 3), (3, 0)], seed=1)
    assert report.circuit.arity == 4
    assert set(report.sampled) == {0, 2, 4}
    assert sum(report.sampled.values()) == 4096


@pytest.mark.parametrize("command", ["qaoa --graph circuits/petersen.yaml", "vqe --hamiltonian circuits/h2.yaml"])
def test_a_saved_report_still_opens(command, monkeypatch):
    monkeypatch.chdir(ROOT)
    saved = CONTRACT["reports"][command.split()[0]]
    found = json.loads(qim(*command.split(), "--start", "-", "--json", stdin=saved).out)
    assert found["evaluations"] <= 4
