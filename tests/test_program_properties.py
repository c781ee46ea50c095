"""Random programs give the distribution of an independent simulation, before and after each command."""

import openqasm3
import pytest

from .peers import aer_counts, first_register
from .random_circuits import run_script
from .random_programs import random_program
from .support import assert_distribution, assert_sampled_from, probabilities, qim, report, written


@pytest.mark.parametrize("seed", range(60))
def test_every_command_keeps_the_distribution(seed):
    text, wanted = random_program(seed)
    assert_distribution(probabilities(text), wanted)
    assert_sampled_from(report("simulate", "-", "--shots", 10**6, "--seed", seed, stdin=text)["counts"], wanted)
    assert_distribution(probabilities(written("convert", text, "--to", "json")), wanted)
    assert_distribution(probabilities(written("optimise", text)), wanted)
    as_qasm = written("convert", text, "--to", "qasm3")
    openqasm3.parse(as_qasm)
    assert_distribution(probabilities(as_qasm), wanted)
    assert_distribution(probabilities(written("convert", as_qasm, "--basis", "atomic")), wanted)
    assert {each["verdict"] for each in report("check", "-", stdin=text)["definitions"]} == {"proved"}
    for flags in (["draw"], ["draw", "--expand", "--width", 70], ["stats"]):
        assert qim(*flags, "-", stdin=text).code == 0


@pytest.mark.parametrize("seed", range(100, 120))
def test_the_qiskit_script_runs_on_aer(seed):
    text, wanted = random_program(seed, numbers=False)
    assert_sampled_from(
        aer_counts(run_script(written("convert", text, "--to", "qiskit")), 2000, first_register), wanted
    )
