"""The states that VQE finds blind: their references, symmetries and spins, held to dense matrices and to PySCF."""

import json

import numpy as np
import pytest
from qiskit import QuantumCircuit
from qiskit.quantum_info import SparsePauliOp

import qimaera_cli as api
from qimaera_cli.api.problems import load_hamiltonian
from qimaera_cli.core.angle import Angle
from qimaera_cli.core.unitary import Unitary
from qimaera_cli.variational.vqe.charges import Charges
from qimaera_cli.variational.vqe.flip_symmetries import exchange_of_all, keeps_flip, superpositions
from qimaera_cli.variational.vqe.pools import generalised_excitations, pauli_excitations

from ..helpers.support import CASES, CIRCUITS, qim, report
from ..helpers.variational import H2

ADDITIONS = CASES / "additions"
H2_DUMP, H4 = ADDITIONS / "h2.fcidump", CIRCUITS / "h4.fcidump"
H2_LEVELS = [-1.13728383, -0.53077336, -0.16835243, 0.48314267]  # by PySCF: the second is the triplet


def ring(qubits, fields=(), **couplings):
    bonds = [(name, [k, (k + 1) % qubits], weight) for name, weight in couplings.items() for k in range(qubits)]
    on_sites = [(letter, [k], weight) for letter, weight in fields for k in range(qubits)]
    return SparsePauliOp.from_sparse_list(bonds + on_sites, qubits)


def levels(operator):
    return np.linalg.eigvalsh(operator.to_matrix())


def two_sites(unit):
    """Two electrons on two sites, with no hopping, a repulsion U of 4 and an exchange K of 1."""
    integrals = f"{4 * unit} 1 1 1 1\n{4 * unit} 2 2 2 2\n{unit} 2 1 2 1\n0 1 1 0 0\n0 0 0 0 0\n"
    return f"&FCI NORB=2,NELEC=2,MS2=0,\n&END\n{integrals}"


def h2_with(header):
    return H2_DUMP.read_text().replace("NELEC= 2,MS2=0", header)


@pytest.mark.parametrize(
    "operator",
    [
        ring(4, XX=1, YY=1, ZZ=-0.8),  # the lowest basis state is an eigenstate, but not the lowest
        ring(4, [("Z", 2)], XX=1, YY=1, ZZ=0.5),
        ring(4, XX=1, YY=1, XY=0.7, YX=-0.7),
        ring(5, [("X", -0.4)], ZZ=-1),  # its two lowest levels are 6e-3 apart
        ring(3, [("Z", 0.7)], XX=1),
    ],
    ids=["easy plane", "in a field", "complex", "ordered Ising", "frustrated"],
)
def test_spin_models_reach_their_ground_states(operator):
    assert api.vqe(operator, seed=1, no_exact=True).energy == pytest.approx(levels(operator)[0], abs=1e-6)


def test_an_antiferromagnet_starts_from_neel_and_passes_the_state_that_no_plain_excitation_lowers():
    operator = ring(6, XX=1, YY=1, ZZ=1)
    run = api.vqe(operator, electrons=3, seed=1, no_exact=True)
    assert (run.reference, run.reference_origin) == ("101010", "lowest-diagonal")
    assert run.energy == pytest.approx(levels(operator)[0], abs=1e-6)


def test_states_repeat_a_degenerate_level_across_sectors():
    operator = ring(3, XX=1, YY=1, ZZ=1)
    assert api.vqe(operator, states=5, seed=1).energies == pytest.approx(levels(operator)[:5], abs=1e-6)


def test_charges_count_the_electrons_of_the_parity_mapping():
    hops = [(letter * 2, [k, k + 1], 1) for k in range(3) for letter in "XY"]
    operator = SparsePauliOp.from_sparse_list(hops + [("Z", [k], k + 1) for k in range(4)], 4)
    sums = QuantumCircuit(4)
    sums.cx(range(3), range(1, 4))
    mapped = SparsePauliOp(operator.paulis.evolve(sums, frame="s"), operator.coeffs)
    plain, parity = (Charges(load_hamiltonian(each, "hamiltonian", None)) for each in (operator, mapped))
    assert plain.conserves_count(range(4))
    assert not plain.conserves_count([0, 1]) and not parity.conserves_count(range(4))
    states = np.arange(16)
    values, electrons = parity.values_for(states), np.bitwise_count(states ^ states >> 1)
    assert np.array_equal(values[:, None] == values, electrons[:, None] == electrons)


def test_an_operator_keeps_a_flip_if_their_matrices_commute():
    ising = load_hamiltonian(ring(3, [("X", 1)], ZZ=1, YZ=1), "hamiltonian", None)
    exchange = load_hamiltonian(ring(4, XX=1, YY=1), "hamiltonian", None)
    for qubits, (flip,), pool in [
        (3, superpositions(ising), pauli_excitations(ising)),
        (4, exchange_of_all(exchange, "1010"), list(generalised_excitations(4))),
    ]:
        for excitation in [*pool, *(real._replace(imaginary=True) for real in pool)]:
            matrix = api.matrix(Unitary(qubits, excitation.gates(Angle.of(0.3))))
            assert keeps_flip(excitation, flip) == np.allclose(matrix, matrix[::-1, ::-1])


@pytest.mark.parametrize("ansatz", ["auto", "uccsd", "adapt", "layered"])
def test_a_multiplicity_is_found_by_each_ansatz(ansatz):
    run = api.vqe(H2, ansatz=ansatz, multiplicity=3, restarts=1, seed=1)
    assert [run.energy, run.spin_squared] == pytest.approx([run.exact, 2], abs=1e-6)


def test_the_penalty_grows_until_it_outweighs_a_lower_spin_state():
    run = api.vqe(H2_DUMP, multiplicity=1, states=3, seed=1)
    assert run.energies == pytest.approx([H2_LEVELS[k] for k in (0, 2, 3)], abs=1e-6)


def test_a_state_of_another_spin_has_not_converged(tmp_path):
    ansatz = tmp_path / "idle.yaml"  # it stays at the reference, an open shell that is half singlet and half triplet
    ansatz.write_text("params: [real t]\nqubits: 4\ngates: [RZ(t) 0]\n")
    dump = tmp_path / "exchange.fcidump"
    dump.write_text(two_sites(1))
    run = api.vqe(dump, ansatz=ansatz, multiplicity=1, no_exact=True, seed=1)
    assert (run.settled, run.meets_constraints, run.pure, run.converged) == (True, False, False, False)


def test_penalties_outweigh_the_gaps_in_any_unit(tmp_path):
    dump = tmp_path / "exchange.fcidump"
    dump.write_text(two_sites(1e4))
    run = api.vqe(dump, multiplicity=1, states=3, seed=1)
    assert run.energies == pytest.approx([1e4, 3e4, 5e4])  # K, and U - K and U + K


def test_a_triplet_below_hartree_fock_is_found_in_its_own_symmetry():
    """Two orbitals of much the same energy, with exchange between them: Hund's rule."""
    integrals = ["1 1 1 1 1", "1 2 2 2 2", ".5 1 1 2 2", ".1 1 2 1 2", "-1 1 1 0 0", "-.9 2 2 0 0", "0 0 0 0 0"]
    text = "\n".join(["&FCI NORB=2,NELEC=2,MS2=0 &END", *integrals])
    run = report("vqe", "--hamiltonian", "-", "--no-exact", stdin=text)
    assert [run["energy"], run["spin_squared"]] == pytest.approx([-1.9 + 0.5 - 0.1, 2], abs=1e-6)


@pytest.mark.parametrize("flags", [("--multiplicity", 1), ("--electrons", 1)])
def test_a_start_keeps_the_quantum_numbers_of_its_report(flags, tmp_path):
    dump = tmp_path / "exchange.fcidump"  # its lowest state is a triplet of two electrons
    dump.write_text(two_sites(1))
    first = qim("vqe", "--hamiltonian", dump, *flags, "--seed", 1, "--json").out
    again = qim("vqe", "--hamiltonian", dump, "--start", "-", "--iterations", 0, "--json", stdin=first)
    run = json.loads(again.out)
    assert run["exact"] == json.loads(first)["exact"] != pytest.approx(api.vqe(dump).exact)
    assert run["accurate"] and f"`{flags[0]} 1` is taken from" in again.err


def test_a_start_in_python_keeps_its_multiplicity():
    again = api.vqe(H2_DUMP, start=api.vqe(H2_DUMP, multiplicity=3), iterations=0)
    assert (again.multiplicity, again.electrons, again.exact) == (3, None, pytest.approx(H2_LEVELS[1]))


def test_hartree_fock_is_found_among_orbitals_in_any_order():
    header, _, body = H2_DUMP.read_text().partition("&END")
    lines = [line.split() for line in body.strip().splitlines()]
    swapped = [" ".join([value, *(k.translate(str.maketrans("12", "21")) for k in ends)]) for value, *ends in lines]
    run = report("vqe", "--hamiltonian", "-", "--ansatz", "uccsd", stdin="\n".join([header, "&END", *swapped]))
    assert (run["reference"], run["reference_origin"]) == ("0011", "hartree-fock")


def test_the_header_gives_the_spin_along_z():
    assert report("vqe", "--hamiltonian", "-", stdin=h2_with("NELEC=2,MS2=-2"))["reference"] == "0101"
    assert "taken as 1" in qim("vqe", "--hamiltonian", "-", stdin=h2_with("NELEC=3,MS2=0")).err
    assert "an MS2 of 4" in qim("vqe", "--hamiltonian", "-", stdin=h2_with("NELEC=2,MS2=4")).err


def test_growth_stops_where_it_is_told_to():
    short = api.vqe(H4, max_parameters=3, iterations=5, seed=1)
    assert (len(short.parameters), short.stopped) == (3, "parameters")
    loose, tight = (api.vqe(H4, ansatz="adapt", gradient_tolerance=limit, seed=1) for limit in (0.3, 0.1))
    assert loose.stopped == "gradient" and len(loose.parameters) < len(tight.parameters)
    assert loose.error > tight.error


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ("--multiplicity 2", "choose from 1, 3"),
        ("--states 5", "only 4"),
        ("--states 2 --multiplicity 3", "only 1"),
        ("--states 2 --shots 10", "with `--shots`"),
        ("--states 2 --ansatz layered", "this `--ansatz`"),
        ("--max-parameters 2 --ansatz uccsd", "an ansatz that grows"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused(flags, words):
    assert words in qim("vqe", "--hamiltonian", H2_DUMP, *flags.split()).err


def test_a_start_keeps_every_operator_or_says_which_it_cannot(tmp_path):
    def started(reference, *operators):
        saved = {"parameters": [0.1] * len(operators), "reference": reference, "operators": operators}
        (tmp_path / "start.json").write_text(json.dumps(saved))
        return qim("vqe", "--hamiltonian", H2_DUMP, "--start", tmp_path / "start.json", "--json")

    breaks_parity = ["+2 -0 Z1", "+2 +3 -0 -1"]
    run = json.loads(started("1100", *breaks_parity).out)
    assert run["operators"] == breaks_parity and run["energy"] == pytest.approx(H2_LEVELS[0])
    assert "`+3 -0 Z1 Z2`" in started("1100", "+3 -0 Z1 Z2").out
    assert "`nonsense`" in started("1100", "nonsense").out
    assert "MS2 of 2" in started("1010").err
