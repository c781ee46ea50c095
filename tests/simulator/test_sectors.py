"""Sectors, their operators and their rotations, held to dense matrices and to PySCF."""

import json
import random
import re
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose
from qiskit.quantum_info import SparsePauliOp

import qimaera_cli
from qimaera_cli import QimError
from qimaera_cli.core.hamiltonian import Hamiltonian
from qimaera_cli.core.jordan_wigner import spin_squared
from qimaera_cli.core.pauli import PauliString, PauliSum
from qimaera_cli.documents.source import from_text
from qimaera_cli.problems.hamiltonians.formats import read_hamiltonian
from qimaera_cli.simulator.sectors import sector as sector_module
from qimaera_cli.simulator.sectors.operators import operator_in
from qimaera_cli.simulator.sectors.sector import sector_of, sectors_within
from qimaera_cli.simulator.sectors.symmetries import Symmetries, symmetries_of
from qimaera_cli.variational.vqe import rotations, sector_energy
from qimaera_cli.variational.vqe.excitations import ansatz_of
from qimaera_cli.variational.vqe.pools import generalised_excitations, pauli_excitations
from qimaera_cli.variational.vqe.rotations import givens_rotations
from qimaera_cli.variational.vqe.sector_energy import SectorEnergy

from ..helpers.support import SHARED
from ..helpers.variational import assert_gradient

QUBITS = 6
COUNTED = {
    "nothing": (),
    "ones": ((0, 1, 2, 3, 4, 5),),
    "interleaved spins": ((0, 2, 4), (1, 3, 5)),
    "spins in blocks": ((0, 1, 2), (3, 4, 5)),
}


@pytest.fixture(params=["one row", "two halves"])
def layout(request, monkeypatch):
    """Small sectors are run as large ones too."""
    if request.param == "two halves":
        monkeypatch.setattr(sector_module, "_UNDIVIDED_UP_TO", 0)
        monkeypatch.setattr(sector_energy, "_MOST_KEPT", 10)
        monkeypatch.setattr(rotations, "_BATCH", 8)


def random_case(seed, counted):
    """Terms that keep the parity of some wires, a reference, and the matrix of the terms among the sector's states."""
    rng = random.Random(seed)
    kept = rng.sample(range(QUBITS), 3 * (seed % 2))
    labels = ["".join(rng.choices("IXYZ", (2, 1, 1, 2), k=QUBITS)) for _ in range(80)]
    labels = [label for label in labels if sum(label[wire] in "XY" for wire in kept) % 2 == 0]
    labels = [label for label in labels if seed % 3 == 0 or label.count("Y") % 2 == 0]
    weights = [rng.uniform(-1, 1) for _ in labels]
    strings = [PauliString((wire, letter) for wire, letter in enumerate(label) if letter != "I") for label in labels]
    hamiltonian = Hamiltonian(QUBITS, PauliSum.of(zip(weights, strings, strict=True)))
    reference = rng.choice(["110100", "100110", "010100"])

    def values(bits):
        return [sum(int(bits[wire]) for wire in wires) for wires in counted], sum(int(bits[wire]) for wire in kept) % 2

    sector = sector_of(symmetries_of(hamiltonian, counted), int(reference, 2))
    assert sorted(sector.states) == [k for k in range(2**QUBITS) if values(f"{k:06b}") == values(reference)]
    matrix = SparsePauliOp(labels, weights).to_matrix()[np.ix_(sector.states, sector.states)]
    return hamiltonian, reference, sector, matrix


@pytest.mark.parametrize("counted", COUNTED)
@pytest.mark.parametrize("seed", range(3))
def test_an_operator_is_its_matrix_within_the_sector(seed, counted, layout):
    hamiltonian, _, sector, matrix = random_case(seed, COUNTED[counted])
    operator = operator_in(sector, hamiltonian.terms)
    vector = np.random.default_rng(seed).normal(size=(sector.size, 2)) @ [1, 1j]
    assert_allclose(operator @ vector, matrix @ vector, atol=1e-12)
    assert_allclose(operator @ vector.real, matrix @ vector.real, atol=1e-12)
    assert_allclose(operator.diagonal, matrix.diagonal(), atol=1e-12)
    indices, is_inside = sector.locate(np.arange(2**QUBITS))
    assert sector.states[indices[is_inside]].tolist() == np.flatnonzero(is_inside).tolist() == sorted(sector.states)


@pytest.mark.parametrize("counted", COUNTED)
@pytest.mark.parametrize("seed", range(2))
def test_rotations_agree_with_their_circuits(seed, counted, layout):
    hamiltonian, reference, sector, matrix = random_case(seed, COUNTED[counted])
    rng, operator = random.Random(seed), operator_in(sector, hamiltonian.terms)
    excitations = [*generalised_excitations(QUBITS), *pauli_excitations(hamiltonian)[:20]]
    pool = list(givens_rotations(sector, excitations, operator.is_complex))
    model = SectorEnergy(sector, operator, int(reference, 2), rng.choices(pool, k=8))
    x = np.array([rng.uniform(-2, 2) for _ in range(8)])
    state = qimaera_cli.matrix(ansatz_of(reference, model.excitations).circuit_at(x))[sector.states, 0]
    assert_allclose(model.state(x), state, atol=1e-12)
    assert model.value(x) == pytest.approx(np.vdot(state, matrix @ state).real)
    assert_gradient(model, x)

    added = rng.choices(pool, k=5)
    _, gradient = replace(model, rotations=[*model.rotations, *added]).value_and_gradient(np.hstack([x, np.zeros(5)]))
    assert_allclose(model.pool_gradients(x, added), gradient[8:], atol=1e-12)
    steps = 1e-4 * np.eye(8)
    curvatures = [(model.value(step) + model.value(-step) - 2 * model.value(0 * step)) / 1e-8 for step in steps]
    assert_allclose(model.curvatures(operator.diagonal), curvatures, atol=1e-5)


@pytest.mark.parametrize("counted", ["interleaved spins", "spins in blocks"])
def test_two_electrons_in_three_orbitals_have_six_singlets_and_three_triplets(counted, layout):
    sector = sector_of(Symmetries(QUBITS, COUNTED[counted]), 0b100100)
    spins = np.linalg.eigvalsh(operator_in(sector, spin_squared(*COUNTED[counted])).dense())
    assert_allclose(spins, [0] * 6 + [2] * 3, atol=1e-12)


@pytest.mark.skipif(not SHARED.is_dir(), reason="the shared data is absent")
def test_the_four_symmetry_sectors_of_methylene_have_the_levels_of_pyscf(layout):
    folder = SHARED / "data" / "molecules"
    expected = [
        level["energy"] for level in json.loads((folder / "expected.json").read_text())["ch2_singlet"]["lowest"]
    ]
    hamiltonian = read_hamiltonian(from_text((folder / "ch2_singlet.fcidump").read_text(), ""))
    symmetries = symmetries_of(hamiltonian, (range(0, 12, 2), range(1, 12, 2)))
    parts = sectors_within(sector_of(symmetries._replace(parities=()), 0b111111000000), symmetries)
    levels = np.hstack([np.linalg.eigvalsh(operator_in(part, hamiltonian.terms).dense()) for part in parts])
    assert len(parts) == 4
    assert_allclose(sorted(levels)[:4], expected, atol=1e-7, rtol=0)


def test_a_wide_sector_with_few_states_is_listed():
    pairs = sector_of(Symmetries(60, (tuple(range(60)),)), 0b11)
    assert pairs.states.tolist() == sorted(2**a + 2**b for a, b in combinations(range(60), 2))
    fields = Hamiltonian(60, PauliSum.of((1.0, PauliString.z_on([wire])) for wire in range(60)))
    assert sector_of(symmetries_of(fields, [range(60)]), 2**30 - 1).states.tolist() == [2**30 - 1]


@pytest.mark.parametrize(
    ("qubits", "words"),
    [
        (28, "a sector of 40,116,600 states needs .* GiB of memory, and 100.0 MiB .*QIM_MAX_MEMORY_MB"),
        (60, "about 1.2e.17 states needs 2.64 bytes .*QIM_MAX_MEMORY_MB"),
        (64, "at most 62; this limit is fixed"),
    ],
)
def test_a_refusal_says_what_it_would_take(qubits, words, monkeypatch):
    monkeypatch.setenv("QIM_MAX_MEMORY_MB", "100")
    with pytest.raises(QimError) as caught:
        sector_of(Symmetries(qubits, (tuple(range(qubits)),)), 2 ** (qubits // 2) - 1)
    [diagnostic] = caught.value.diagnostics
    assert re.search(words, f"{diagnostic.message}: {diagnostic.help}")
