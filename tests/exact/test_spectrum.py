"""The classical solution, held to dense matrices and to PySCF's full CI."""

import json

import numpy as np
import pytest
from qiskit.quantum_info import SparsePauliOp

from qimaera_cli.api.problems import load_hamiltonian
from qimaera_cli.api.running import job
from qimaera_cli.exact import lanczos
from qimaera_cli.exact.spectrum import solve
from qimaera_cli.exact.verdicts import upper_bound
from qimaera_cli.variational.vqe.charges import Charges
from qimaera_cli.variational.vqe.quantum_numbers import QuantumNumbers, quantum_numbers

from ..helpers.support import CASES
from ..helpers.variational import random_hamiltonian


@pytest.fixture(params=["lapack", "lanczos", "by sectors"])
def each_method(request, monkeypatch):
    if request.param == "by sectors":
        monkeypatch.setattr("qimaera_cli.exact.spectrum._UNDIVIDED_UP_TO", 0)
    if request.param != "lapack":
        monkeypatch.setattr(lanczos, "_DENSE_UP_TO", lanczos.LANCZOS_VECTORS)


@job
def loaded(source):
    return load_hamiltonian(source, "hamiltonian", None)


def molecule(name, multiplicity=None):
    hamiltonian = loaded(CASES / "additions" / f"{name}.fcidump")
    numbers, _ = quantum_numbers(hamiltonian, Charges(hamiltonian), None, multiplicity)
    return hamiltonian, numbers


def energies(spectrum):
    return [level.energy for level in spectrum.levels]


def ring(qubits, letters):
    terms = [(letter * 2, [wire, (wire + 1) % qubits], 1) for wire in range(qubits) for letter in letters]
    return SparsePauliOp.from_sparse_list(terms, qubits)


@pytest.mark.parametrize("seed", range(3))
def test_random_sums_with_complex_and_degenerate_levels(seed, each_method, tmp_path):
    text, matrix = random_hamiltonian(seed, 6)
    (tmp_path / "h.yaml").write_text(text)
    found = solve(loaded(tmp_path / "h.yaml"), QuantumNumbers(), 5, 0)
    assert energies(found) == pytest.approx(np.linalg.eigvalsh(matrix)[:5], abs=1e-9)


@pytest.mark.parametrize("letters", ["XYZ", "XY", "Z"])
@pytest.mark.parametrize("ones", [None, 3])
def test_rings_repeat_each_degenerate_level(letters, ones, each_method):
    operator = ring(7, letters)
    kept = [state for state in range(2**7) if ones in (None, state.bit_count())]
    wanted = np.linalg.eigvalsh(operator.to_matrix()[np.ix_(kept, kept)])[:6]
    hamiltonian, numbers = loaded(operator), QuantumNumbers(ones)
    assert energies(solve(hamiltonian, numbers, 6, 0)) == pytest.approx(wanted, abs=1e-9)
    assert upper_bound(hamiltonian, numbers) >= wanted[0] - 1e-9


@pytest.mark.parametrize("name", ["ch2_singlet", "h2_triplet", "n2_1.7", "oh"])
def test_molecules_have_the_levels_of_full_ci(name, each_method, shared):
    wanted = json.loads((shared / "data/molecules/expected.json").read_text())[name]["lowest"]
    found = solve(*molecule(name), len(wanted), 0)
    assert energies(found) == pytest.approx([level["energy"] for level in wanted], abs=1e-8)
    spins = [level["spin_squared"] for level in wanted]
    assert [level.spin_squared for level in found.levels] == pytest.approx(spins, abs=1e-6)


@pytest.mark.parametrize(
    ("name", "multiplicity", "wanted", "lowest"),
    [
        ("ch2_singlet", 1, [-38.43237648, -38.3498255, -38.21449259], -38.46153637),
        ("n2_1.7", 3, [-107.45285199, -107.3733755], -107.45285199),
        ("oh", 4, [-73.99372792], -73.99372792),
    ],
)
def test_a_multiplicity_leaves_out_other_spins(name, multiplicity, wanted, lowest, each_method):
    hamiltonian, numbers = molecule(name, multiplicity)
    found = solve(hamiltonian, numbers, len(wanted), 0)
    assert [*energies(found), found.lowest_of_any_spin.energy] == pytest.approx([*wanted, lowest], abs=1e-8)
    assert upper_bound(hamiltonian, numbers) > wanted[0]


def test_the_work_allowed_grows_with_that_of_the_search(monkeypatch):
    hamiltonian = loaded(ring(10, "XYZ"))
    monkeypatch.setenv("QIM_MAX_WORK", "1000")
    assert solve(hamiltonian, QuantumNumbers(), 1, search_work=0) is None
    assert energies(solve(hamiltonian, QuantumNumbers(), 1, search_work=10**7)) == pytest.approx([-18.0617854180])


def test_a_solution_that_has_not_converged_is_no_solution(monkeypatch):
    hamiltonian = loaded(ring(10, "XYZ"))
    monkeypatch.setattr(lanczos, "_USUAL_PRODUCTS", 0)  # so that it begins
    monkeypatch.setenv("QIM_MAX_WORK", "1000")
    assert solve(hamiltonian, QuantumNumbers(), 1, search_work=0) is None


def test_a_wide_hamiltonian_is_given_up_at_once():
    assert solve(loaded({"X0": 1, "Z99": 1}), QuantumNumbers(), 1, 0) is None
    assert solve(loaded({"Z0": 1, "Z99": 1}), QuantumNumbers(1), 1, 0) is None
