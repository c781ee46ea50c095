"""What the report of `qim vqe` says of its result, with the classical solution and without it."""

import json

import pytest

import qimaera_cli
from qimaera_cli.api.jobs import vqe as vqe_job

from ..helpers.support import CASES, CIRCUITS, qim, report
from ..helpers.variational import H2, H2_ENERGY

ADDITIONS = CASES / "additions"
H4 = CIRCUITS / "h4.fcidump"
STUCK = ["--hamiltonian", ADDITIONS / "ferro.yaml", "--ansatz", ADDITIONS / "stuck.yaml"]

# Two electrons in two orbitals of nearly equal energy, whose exchange puts the triplet lowest, at -1.58.
DIRADICAL = """&FCI NORB=2,NELEC=2,MS2=0, &END
0.7 1 1 1 1
0.7 2 2 2 2
0.5 1 1 2 2
0.1 1 2 1 2
-1.0 1 1 0 0
-0.98 2 2 0 0
0.0 0 0 0 0
"""


@pytest.mark.parametrize(
    "flags",
    [
        [H4, "--max-parameters", 5],
        [H2, "--shots", 20, "--iterations", 5],
        [CIRCUITS / "heisenberg.yaml"],
        [H2, "--states", 2],
    ],
    ids=["molecule", "shots", "spins", "states"],
)
def test_no_exact_changes_nothing_else(flags):
    judged, blind = (report("vqe", "--hamiltonian", *flags, "--seed", 3, *more) for more in ([], ["--no-exact"]))
    verdicts = dict.fromkeys(["exact", "exact_energies", "error", "accurate"])
    assert all(judged[key] is not None for key in verdicts)
    assert blind == judged | verdicts | {"converged": blind["converged"]}


def test_with_no_exact_the_accuracy_is_unknown():
    assert report("vqe", "--hamiltonian", H2, "--no-exact")["converged"]
    assert "the optimiser settled" in qim("vqe", "--hamiltonian", H2, "--no-exact").out
    cut_short = qim("vqe", "--hamiltonian", H4, "--no-exact", "--ansatz", "uccsd", "--iterations", 1).out
    assert "no: the optimiser's iterations ran out; the accuracy is unknown" in cut_short


@pytest.mark.parametrize("flags", [[], ["--no-exact"]])
def test_the_highest_eigenstate_has_settled_but_not_converged(flags):
    run = report("vqe", *STUCK, *flags)
    assert (run["energy"], run["stopped"], run["converged"]) == (pytest.approx(1), "settled", False)


def test_shots_neither_excuse_an_error_nor_make_one():
    untuned = report("vqe", "--hamiltonian", H2, "--shots", 10, "--iterations", 0, "--seed", 1)
    assert abs(untuned["error"]) < 3 * untuned["standard_error"]
    assert (untuned["stopped"], untuned["accurate"], untuned["converged"]) == ("untuned", False, False)
    saved = json.dumps(report("vqe", "--hamiltonian", H2))
    tuned = report(
        "vqe", "--hamiltonian", H2, "--shots", 10, "--iterations", 0, "--seed", 1, "--start", "-", stdin=saved
    )
    assert abs(tuned["error"]) > tuned["tolerance"] and tuned["accurate"] and tuned["converged"]


def test_a_note_tells_of_a_higher_spin():
    assert "the lowest state with MS2 = 0 is a triplet" in qim("vqe", "--hamiltonian", "-", stdin=DIRADICAL).err
    assert "found with MS2 = 0 is a triplet" in qim("vqe", "--hamiltonian", "-", "--no-exact", stdin=DIRADICAL).err
    singlet = qim("vqe", "--hamiltonian", "-", "--multiplicity", 1, stdin=DIRADICAL)
    assert "a triplet lies lower, at -1.580000000" in singlet.err and "S^2 = 0.0000, a singlet" in singlet.out
    for flags in ([], ["--multiplicity", 3]):
        assert not qim("vqe", "--hamiltonian", ADDITIONS / "h2.fcidump", *flags).err


def test_each_state_has_its_circuit_and_its_count_of_cnots():
    found = qimaera_cli.vqe(ADDITIONS / "h2.fcidump", states=3, seed=1)
    assert [state.spin_squared for state in found.states] == pytest.approx([0, 2, 0], abs=1e-4)
    for state, circuit in zip(found.states, found.circuits, strict=True):
        assert qimaera_cli.expectation(circuit, ADDITIONS / "h2.fcidump") == pytest.approx(state.energy)
    written = qim("vqe", "--hamiltonian", ADDITIONS / "h2.fcidump", "-o", "-").out
    lowered = qim("convert", "-", "--basis", "atomic", "--to", "qasm2", stdin=written).out
    assert found.cnots == lowered.count("cx ") > 0


def test_ctrl_c_in_the_classical_solution_keeps_the_result(monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(vqe_job, "solve", interrupted)
    result = qim("vqe", "--hamiltonian", H2, "--json")
    run = json.loads(result.out)
    assert (result.code, run["exact"], run["energy"]) == (130, None, pytest.approx(H2_ENERGY))


@pytest.mark.parametrize("tolerance", ["0", "-1", "nan"])
def test_a_bad_gradient_tolerance(tolerance):
    assert qim("vqe", "--hamiltonian", H2, f"--gradient-tolerance={tolerance}").code == 2


def test_the_plot_of_several_states(tmp_path):
    report("vqe", "--hamiltonian", H2, "--states", 2, "--plot", tmp_path / "levels.svg")
    assert "Levels" in (tmp_path / "levels.svg").read_text()
