"""Commuting groups, and energies from shots."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import qimaera_cli
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.documents.source import from_text
from qimaera_cli.problems.hamiltonians.formats import read_hamiltonian
from qimaera_cli.variational.commuting_groups import commuting_groups

from ..helpers.support import report
from ..helpers.variational import H2, H2_ENERGY, random_hamiltonian


@pytest.mark.parametrize("seed", range(8))
def test_commuting_groups_add_up_to_the_operator(seed):
    text, operator = random_hamiltonian(seed, 3)
    groups = commuting_groups(read_hamiltonian(from_text(text, "")))
    cliffords = [qimaera_cli.matrix(Unitary(3, group.gates)) for group in groups]
    diagonals = [np.diag(group.diagonal.at_outcomes([f"{k:03b}" for k in range(8)])) for group in groups]
    assert_allclose(sum(u.conj().T @ d @ u for u, d in zip(cliffords, diagonals, strict=True)), operator, atol=1e-12)
    assert len(groups) < 8


def test_sampled_vqe_agrees_with_the_energy_at_its_parameters(tmp_path):
    run = report("vqe", "--hamiltonian", H2, "--shots", 10000, "--seed", 3, "-o", tmp_path / "tuned.yaml")
    exact = report("simulate", tmp_path / "tuned.yaml", "--observable", H2)["expectation"]
    assert run["energy"] == pytest.approx(H2_ENERGY, abs=0.02)
    assert 0 < abs(run["energy"] - exact) < 4 * run["standard_error"] < 0.01
