"""What QAOA and VQE share: the user's optimiser, saved reports, Ctrl-C and plots."""

import json
import sys

import pytest

from qimaera_cli.variational.objective import Trial

from ..helpers.support import qim, report
from ..helpers.variational import H2, PETERSEN


@pytest.mark.parametrize("command", [("qaoa", "--graph", PETERSEN), ("vqe", "--hamiltonian", H2)])
@pytest.mark.parametrize("shots", [(), ("--shots", 50)])
def test_a_users_optimiser(command, shots, tmp_path, monkeypatch):
    name = f"mine_{command[0]}_{len(shots)}"
    (tmp_path / f"{name}.py").write_text(
        "seen = []\n"
        "def step(evaluate, x0, rng):\n"
        "    print('chatter')\n"
        "    seen.append(evaluate(x0 + rng.random(len(x0))))\n"
        "    return [0.25] * len(x0)\n"
        "def broken(evaluate, x0, rng):\n"
        "    return 1 / 0\n"
    )
    monkeypatch.chdir(tmp_path)
    run = report(*command, *shots, "--optimiser", f"{name}:step")
    assert {*run.get("gammas", ()), *run.get("parameters", ())} == {0.25}
    (seen,) = sys.modules[name].seen
    groups = 1 + (command[0] == "vqe")
    assert sum(seen[1].values()) == 50 * groups if shots else seen < 0.6
    failed = qim(*command, "--optimiser", f"{name}.py:broken")
    assert failed.code == 2 and f"{name}.py:7: ZeroDivisionError" in failed.err


@pytest.mark.parametrize(
    "command", [("qaoa", "--graph", PETERSEN, "-p", 2), ("vqe", "--hamiltonian", H2, "--ansatz", "adapt")]
)
def test_a_run_goes_on_from_a_saved_report(command):
    first = report(*command)
    again = report(*command, "--start", "-", stdin=json.dumps(first))
    key = "gammas" if "gammas" in first else "parameters"
    assert again[key] == pytest.approx(first[key], abs=1e-4) and again["evaluations"] <= 4


@pytest.mark.parametrize(
    "command", [("qaoa", "--graph", PETERSEN, "-p", 2), ("vqe", "--hamiltonian", H2, "--ansatz", "adapt")]
)
def test_no_iterations_evaluate_the_start(command):
    saved = report(*command)
    key, value = ("gammas", "expectation") if "gammas" in saved else ("parameters", "energy")
    moved = {**saved, key: [angle + 0.1 for angle in saved[key]]}
    run = report(*command, "--start", "-", "--iterations", 0, "--restarts", 3, stdin=json.dumps(moved))
    assert run[key] == moved[key] and run["history"] == [run[value]] and run["optimiser"] is None
    assert abs(run[value] - saved[value]) > 1e-3


@pytest.mark.parametrize(("command", "groups"), [(("qaoa", "--graph", PETERSEN), 1), (("vqe", "--hamiltonian", H2), 2)])
@pytest.mark.parametrize("iterations", [0, 3])
def test_every_shot_is_counted(command, groups, iterations):
    run = report(*command, "--shots", 10, "--iterations", iterations, "--restarts", 2)
    assert len(run["history"]) == run["evaluations"] >= 1 + 4 * iterations
    assert run["total_shots"] == 10 * groups * run["evaluations"]


@pytest.mark.parametrize("command", [("qaoa", "--graph", PETERSEN, "-p", 3), ("vqe", "--hamiltonian", H2)])
def test_ctrl_c_reports_the_best_so_far(command, monkeypatch):
    record, values = Trial._record, []

    def interrupting(trial, x, value):
        if len(values) == 3:
            values.append(None)
            raise KeyboardInterrupt
        values.append(value)
        return record(trial, x, value)

    monkeypatch.setattr(Trial, "_record", interrupting)
    result = qim(*command, "--json")
    run = json.loads(result.out)
    assert result.code == 130 and run["interrupted"]
    best = max(values[:3]) if "gammas" in run else min(values[:3])
    assert run.get("expectation", run.get("energy")) == pytest.approx(best)


@pytest.mark.parametrize("command", [("qaoa", "--graph", "-"), ("vqe", "--hamiltonian", H2)])
def test_plots(command, tmp_path):
    report(*command, "--plot", tmp_path / "run.png", stdin="edges: [['$\\frac{$', b], [b, c]]")
    assert (tmp_path / "run.png").read_bytes().startswith(b"\x89PNG")
