"""QAOA's report, held to the probabilities of its own circuit and to brute force."""

import json
from itertools import product

import numpy as np
import pytest

from ..helpers.support import CIRCUITS, qim, report

KNAPSACK = CIRCUITS / "knapsack.lp"
VALUES, WEIGHTS, CAPACITY = (8, 5, 4, 3, 2), (5, 3, 2, 1, 2), 7
ANGLES = ("--gammas", "0.002,0.004", "--betas", "0.5,0.3", "--seed", 1)


def packed(bits, amounts):
    return sum(amount for bit, amount in zip(bits, amounts, strict=False) if bit == "1")


def figures(probabilities, space):
    """The report's figures for some outcomes, where the optimum is the best that `space` holds."""
    feasible = {bits: packed(bits, VALUES) for bits in space if packed(bits, WEIGHTS) <= CAPACITY}
    best, worst = max(feasible.values()), min(feasible.values())
    chances, values = np.array([(p, feasible[bits[:5]]) for bits, p in probabilities.items() if bits[:5] in feasible]).T
    return {
        "feasible": chances.sum(),
        "probability_of_optimum": chances[values == best].sum(),
        "approximation_ratio": chances @ (values - worst) / (best - worst),
        "feasible_expectation": chances @ values / chances.sum(),
    }


def assert_has(found, wanted, tolerance=1e-9):
    assert {key: found[key] for key in wanted} == pytest.approx(wanted, abs=tolerance)


@pytest.mark.parametrize("flags", [(), ("--mixer", "xy", "--initial", "01010")])
def test_a_constrained_problem_is_judged_by_its_own_objective(flags):
    run = report("qaoa", "--problem", KNAPSACK, *ANGLES, *flags, "-o", "-")
    probabilities = report("simulate", "-", "--exact", stdin=run["output"])["probabilities"]
    space = ["".join(bits) for bits in product("01", repeat=5) if not flags or bits.count("1") == 2]
    assert_has(run, figures(probabilities, space))
    assert_has(run["guessing"], figures(dict.fromkeys(space, 1 / len(space)), space))
    objective = sum(probability * packed(bits, VALUES) for bits, probability in probabilities.items())
    assert objective - run["mean_penalty"] == pytest.approx(run["expectation"])
    assert run["reachable"] == (10 if flags else None) and run["sample_size"] is None
    assert run["best"]["feasible"] and run["best"]["value"] == packed(run["best"]["bits"], VALUES) == run["optimum"]


def test_shots_estimate_the_same_figures_and_say_so():
    exact, sampled = (report("qaoa", "--problem", KNAPSACK, *ANGLES, *more) for more in ((), ("--shots", 40_000)))
    assert_has(sampled, {key: exact[key] for key in ("feasible", "probability_of_optimum")}, 0.01)
    assert sampled["sample_size"] == 40_000 and sampled["feasible"] != exact["feasible"]


def test_noise_shows_in_the_probability_of_the_optimum(tmp_path):
    (tmp_path / "noise.yaml").write_text("noise: [readout: [0.5, 0.5]]")
    flags = ("--hamiltonian", "-", "--noise", tmp_path / "noise.yaml", "--seed", 1)
    run = report("qaoa", *flags, stdin="terms: [1 Z0, 1 Z1]")
    assert_has(run, {"approximation_ratio": 1, "probability_of_optimum": 0.25, "sample_size": 4096}, 0.03)


def test_a_symmetric_program_counts_both_halves_of_its_state():
    text = "Minimize\n obj: 0 a\nSubject To\n one: a + b = 1\nBinaries\n a b\nEnd\n"
    run = report("qaoa", "--problem", "-", stdin=text)
    assert_has(run, {"feasible": 1, "probability_of_optimum": 1, "approximation_ratio": 1}, 1e-6)
    assert run["guessing"]["feasible"] == 0.5


def test_a_mixer_that_reaches_nothing_feasible_has_no_optimum(tmp_path):
    words = ("qaoa", "--problem", KNAPSACK, *ANGLES, "--mixer", "xy", "--initial", "11110")
    run = report(*words)
    assert (run["optimum"], run["feasible"], run["best"]["feasible"]) == (None, 0, False)
    text = qim(*words, "--plot", tmp_path / "run.svg").out
    assert "none" in text and "but infeasible" in text


def test_what_is_too_wide_to_list_is_unknown():
    run = report(
        "qaoa", "--graph", "-", "--shots", 20, "--iterations", 0, stdin=json.dumps([[0, k] for k in range(1, 40)])
    )
    assert [run[key] for key in ("probability_of_optimum", "approximation_ratio", "worst")] == [None] * 3
    assert run["guessing"]["expectation"] == 19.5 and run["guessing"]["probability_of_optimum"] is None


def test_the_text_says_how_often_guessing_finds_the_best_sample():
    words = ("qaoa", "--hamiltonian", "-", "--gammas", 0, "--betas", 0, "--shots", 2)
    assert "as many guesses would find the optimum 43.75% of the time" in qim(*words, stdin="terms: [1 Z0, 1 Z1]").out


def test_the_search_finds_the_large_gamma_at_which_a_penalty_comes_full_circle():
    objective, constraint = "3 a + 2 b + 5 c + 2 d + 8 e + 8 f", "4 a + 4 b + 2 c + d + 4 e + f"
    text = f"Maximize\n {objective}\nSubject To\n {constraint} <= 7\nBinaries\n a b c d e f\nEnd\n"
    near, far = (report("qaoa", "--problem", "-", "--cvar", 0.2, *more, stdin=text) for more in (("--restarts", 1), ()))
    assert far["cvar"] > 1.3 * near["cvar"]


def test_the_text_gives_the_share_of_the_cvar():
    text = qim("qaoa", "--graph", "-", "--cvar", 0.25, stdin="edges: [[0, 1]]").out
    assert "1.000000, the mean of the best 25% of the outcomes" in text
