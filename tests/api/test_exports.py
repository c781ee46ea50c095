"""The exported functions: their examples, their match with the commands, and what they leave as it was."""

import doctest
import inspect
import json
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx
import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.quantum_info import SparsePauliOp

import qimaera_cli as qim
from qimaera_cli.cli import main
from qimaera_cli.cli.flags import declared

from ..helpers import support

pytestmark = pytest.mark.usefixtures("scratch_folder")

BELL, QFT, H2, PETERSEN = (f"circuits/{name}.yaml" for name in ("bell", "qft", "h2", "petersen"))
ONLY_FOR_PRINTING = {"--json", "--format"}
SPELT_OTHERWISE = {"--from": "format"}  # `from` is a reserved word

# A command, its positional arguments, and its flags as keywords.
RUNS = [
    ("check", [BELL, "circuits/wrong/mirror.yaml"], {"strict": True}),
    ("test", [BELL], {"junit": "tests.xml"}),
    ("draw", [QFT], {"width": 60, "ascii": True, "expand": True}),
    ("draw", [QFT], {"output": "qft.svg"}),
    ("stats", [QFT], {"set": {"n": 6}}),
    ("simulate", [BELL], {"shots": 50, "seed": 3}),
    ("simulate", ["circuits/teleport.yaml"], {"exact": True}),
    ("simulate", [QFT], {"state": True, "set": {"n": 2}, "input": "01"}),
    ("simulate", [QFT], {"matrix": True, "set": {"n": 2}}),
    ("simulate", [QFT], {"observable": H2, "set": {"n": 4}, "max_bond": 2}),
    ("convert", [QFT], {"to": "qasm3", "basis": "atomic"}),
    ("convert", [QFT], {"output": "qft.json"}),
    ("adjoint", [QFT], {"to": "yaml"}),
    ("controlled", [QFT], {"controls": 2, "to": "json"}),
    ("optimise", ["circuits/redundant.yaml"], {"goal": "t", "to": "qasm2"}),
    ("optimise", ["circuits/redundant.yaml"], {"output": "short.yaml"}),
    ("compile", [BELL], {"device": "line:3", "layout": "2,0", "native": "cx,u", "to": "qasm3"}),
    ("compile", [BELL], {"device": "circuits/five_qubits.device.yaml", "goal": "depth", "output": "bell.qasm"}),
    ("equiv", [BELL, QFT], {"set": {"n": 2}, "up_to_phase": True}),
    ("qaoa", [], {"graph": PETERSEN, "seed": 1, "output": "qaoa.qasm"}),
    ("vqe", [], {"hamiltonian": H2, "seed": 1, "output": "-"}),
    ("explain", [], {}),
    ("explain", ["syntax"], {}),
    ("schema", [], {}),
    ("schema", [], {"output": "qim.schema.json"}),
]


@pytest.mark.parametrize("name", qim.__all__)
def test_each_name_has_a_docstring_with_an_example_that_runs(name):
    example = doctest.DocTestParser().get_doctest(getattr(qim, name).__doc__ or "", {"qim": qim}, name, None, 0)
    failed, attempted = doctest.DocTestRunner(optionflags=doctest.ELLIPSIS).run(example)
    assert attempted and not failed


@pytest.mark.parametrize("name", [*main.COMMANDS, *main.ALIASES])
def test_every_flag_is_a_keyword_with_the_same_default(name):
    command, keywords = main.command(name), inspect.signature(getattr(qim, name)).parameters
    for parameter, (_, flag) in declared(command).items():
        for spelling in set(flag.names.split()) - ONLY_FOR_PRINTING - {"-o"}:
            keyword = keywords[SPELT_OTHERWISE.get(spelling, spelling.lstrip("-").replace("-", "_"))]
            assert keyword.default == command.__kwdefaults__.get(parameter, keyword.empty)


def as_flags(keywords):
    for name, value in keywords.items():
        flag = "--" + name.replace("_", "-")
        if isinstance(value, dict):
            yield from (word for key in value for word in (flag, f"{key}={value[key]}"))
        else:
            yield from [flag] if value is True else [flag, value]


def attribute(value, key):
    """JSON's keys are text, even where those of a dictionary are numbers."""
    return {str(name): each for name, each in value.items()}[key] if isinstance(value, dict) else getattr(value, key)


def assert_same(value, printed):
    """A JSON object is a dictionary, or something with its keys as attributes."""
    if isinstance(value, complex):
        assert [value.real, value.imag] == printed
    elif isinstance(printed, dict):
        for key in printed:
            assert_same(attribute(value, key), printed[key])
    elif isinstance(printed, list):
        for ours, theirs in zip(value, printed, strict=True):
            assert_same(ours, theirs)
    else:
        assert value == printed


def test_every_command_is_compared():
    assert {name for name, _, _ in RUNS} == set(main.COMMANDS) - {"lsp"}  # which has no report


@pytest.mark.parametrize(("name", "arguments", "keywords"), RUNS)
def test_every_json_key_is_an_attribute_with_the_same_value(name, arguments, keywords, capfd):
    report = getattr(qim, name)(*arguments, **keywords)
    assert capfd.readouterr() == ("", "")
    printed = json.loads(support.qim(name, *arguments, *as_flags(keywords), "--json").out)
    if "drawing" in printed:
        printed["drawing"] = printed["drawing"].removesuffix("\n")
    if name in ("optimise", "compile") and "output" in printed:  # the attribute `output` is the circuit itself
        printed["text"] = printed.pop("output")
    assert_same(report, printed)
    assert len(repr(report)) < 3000 and " object at 0x" not in repr(report)
    assert_same(pickle.loads(pickle.dumps(report)), printed)


def bell_in_qiskit():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    return circuit


@pytest.mark.parametrize("make", [lambda: BELL, lambda: Path(BELL), lambda: qim.load(BELL), bell_in_qiskit])
def test_a_circuit_may_come_in_any_form(make):
    bell = make()
    assert qim.check(bell) and qim.equiv(bell, BELL) and qim.equiv(qim.parse(qim.dumps(bell, "qasm3")), bell)
    assert qim.stats(bell).counts == {"H": 1, "CNOT": 1}
    assert qim.probabilities(bell).probabilities == pytest.approx({"00": 0.5, "11": 0.5})
    assert qim.optimise(qim.compose(qim.adjoint(bell), bell)).after.gates == 0
    assert qim.tensor(qim.controlled(bell), qim.power(bell, 2)).arity == 5
    assert "H" in qim.draw(bell) and qim.to_qiskit(bell).num_qubits == 2


def test_check_takes_paths_one_by_one_or_together():
    assert qim.check(BELL, QFT) == qim.check([BELL, QFT]) == qim.check(map(Path, [BELL, QFT]))
    with pytest.raises(qim.QimError, match="missing") as raised:
        qim.check(BELL, "missing.yaml")
    assert raised.value.report.definitions == qim.check(BELL).definitions


def test_set_gives_values_to_a_circuit_in_memory():
    circuit = QuantumCircuit(2, 2)
    circuit.ry(Parameter("theta"), 1)
    circuit.measure([0, 1], [0, 1])
    report = qim.probabilities(circuit, set={"theta": np.float32(1)})
    assert report.probabilities == pytest.approx({"00": np.cos(0.5) ** 2, "01": np.sin(0.5) ** 2})
    assert qim.expectation(circuit, {"Z1": 1}, set={"theta": 1}) == pytest.approx(np.cos(1))
    rotations = qim.parse({"params": ["reals(2) a"], "qubits": 1, "gates": ["RX(a[0]) 0", "RX(a[1]) 0"]})
    assert_allclose(qim.matrix(rotations, set={"a": np.array([0.1, 0.2])}), qim.matrix(qim.gate("RX", 0.3)))
    assert qim.equiv(rotations, qim.gate("RX", 0.3), set={"a": [0.1, 0.2]})


def test_graphs_and_hamiltonians_may_be_objects():
    assert qim.qaoa(networkx.petersen_graph()).expectation == pytest.approx(qim.qaoa(PETERSEN).expectation)
    assert qim.qaoa(hamiltonian={"Z0 Z1": 1, "Z0": 0.5}).optimum == -1.5
    operator = SparsePauliOp(["ZZ", "XI", "IX"], [1, 0.5, 0.5])
    assert qim.vqe(operator, seed=1).energy == pytest.approx(np.linalg.eigvalsh(operator.to_matrix())[0], abs=1e-6)


def test_a_run_starts_from_an_earlier_report():
    assert qim.qaoa(PETERSEN, p=2, start=qim.qaoa(PETERSEN, p=2)).evaluations <= 4
    assert qim.vqe(H2, start=qim.vqe(H2)).evaluations <= 4


def test_notes_go_into_the_report_and_are_not_printed(capfd):
    measured = bell_in_qiskit()
    measured.measure_all()
    assert "set aside" in qim.simulate(measured, state=True).notes[0]
    assert qim.simulate(measured).notes == ()
    assert capfd.readouterr() == ("", "")


def test_a_report_is_true_only_if_it_is_ok():
    assert not qim.check("circuits/wrong/mirror.yaml") and not qim.equiv(qim.gate("X"), qim.gate("Y"))
    with pytest.raises(qim.QimError, match="unknown"):
        bool(qim.equiv(BELL, BELL)._replace(verdict="unknown"))


def test_a_failed_save_leaves_the_old_file(scratch_folder, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    qim.save(qim.gate("X"), Path("empty/x.yaml"))
    monkeypatch.setattr("os.fsync", full_disk)
    with pytest.raises(qim.QimError, match="no space"):
        qim.save(qim.gate("Y"), "empty/x.yaml")
    assert [qim.stats(path).counts for path in Path("empty").iterdir()] == [{"X": 1}]


@pytest.mark.parametrize(("function", "problem"), [(qim.qaoa, PETERSEN), (qim.vqe, H2)])
def test_ctrl_c_reaches_the_caller_with_the_best_result_so_far(function, problem, monkeypatch):
    def interrupted(evaluate, x0, rng):
        evaluate(x0)
        raise KeyboardInterrupt

    monkeypatch.setattr(signal, "signal", lambda *arguments: pytest.fail("a signal handler was installed"))
    with pytest.raises(KeyboardInterrupt) as raised:
        function(problem, optimiser=interrupted)
    assert raised.value.report.interrupted and raised.value.report.history


def test_four_threads_keep_their_results_and_notes_apart():
    measured = qim.parse("OPENQASM 3; qubit q; bit c; U(1, 0, 0) q; c = measure q;")

    def work(number):
        state = qim.simulate(measured if number % 2 else BELL, state=True)
        return qim.stats(QFT, set={"n": number}).qubits, qim.check(QFT).ok, len(state.notes)

    before = sys.getrecursionlimit(), signal.getsignal(signal.SIGINT)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(work, range(1, 9))) == [(number, True, number % 2) for number in range(1, 9)]
    assert (sys.getrecursionlimit(), signal.getsignal(signal.SIGINT)) == before


def test_pytest_does_not_collect_the_function_called_test():
    Path("test_mine.py").write_text(
        "from qimaera_cli import *\n\ndef test_bell():\n    assert test('circuits/bell.yaml')\n"
    )
    environment = {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1", "PYTHONPATH": str(support.ROOT)}
    result = subprocess.run([sys.executable, "-m", "pytest", "-q"], capture_output=True, text=True, env=environment)
    assert (result.returncode, "1 passed in" in result.stdout) == (0, True), result.stdout
