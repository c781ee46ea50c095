"""Pauli strings and sums, and the Jordan-Wigner mapping, held to Qiskit's matrices."""

import pickle
from itertools import product

import numpy as np
from numpy.testing import assert_allclose
from qiskit.quantum_info import Pauli

from qimaera_cli.core.jordan_wigner import electron_penalty, ladder_operator
from qimaera_cli.core.pauli import PauliString, PauliSum, pauli_product

STRINGS = [pauli_product(enumerate(label))[1] for label in product("IXYZ", repeat=2)]


def matrix(string, qubits=2):
    return Pauli("".join(dict(string).get(wire, "I") for wire in range(qubits))).to_matrix()


def sum_matrix(terms, qubits=2):
    return sum(coefficient * matrix(string, qubits) for coefficient, string in terms)


def test_products_and_commutation_agree_with_matrices():
    for first, second in product(STRINGS, repeat=2):
        phase, string = first.times(second)
        wanted = matrix(first) @ matrix(second)
        assert_allclose(phase * matrix(string), wanted)
        assert first.commutes_with(second) == np.allclose(wanted, matrix(second) @ matrix(first))


def test_masks_come_in_both_bit_orders():
    string = PauliString([(0, "X"), (1, "Y"), (3, "Z")])
    assert string.masks() == (0b0011, 0b1010)
    assert string.index_masks(4) == (0b1100, 0b0101)


def test_terms_by_x_mask_give_the_matrix():
    terms = PauliSum.of(enumerate(STRINGS, 1))
    rebuilt = np.zeros((4, 4), complex)
    for x, group in terms.by_x_mask(2).items():
        for (factor, z), column in product(group, range(4)):
            rebuilt[column ^ x, column] += factor * (-1) ** (column & z).bit_count()
    assert_allclose(rebuilt, sum_matrix(terms))


def test_a_sum_keeps_its_order_and_its_type_through_pickle():
    terms = pickle.loads(pickle.dumps(PauliSum.of((1.0, string) for string in STRINGS[::-1])))
    assert [term.string.letters for term in terms[:3]] == ["ZZ", "ZY", "ZX"]
    assert terms.constant == 1


def test_ladder_operators_anticommute_as_fermions_do():
    for p, q in product(range(3), repeat=2):
        creation = sum_matrix(ladder_operator(p, raises=True), 3)
        annihilation = sum_matrix(ladder_operator(q, raises=False), 3)
        assert_allclose(creation @ annihilation + annihilation @ creation, np.eye(8) * (p == q))


def test_the_penalty_is_the_square_of_the_excess_of_electrons():
    wanted = [2 * (state.bit_count() - 1) ** 2 for state in range(8)]
    assert_allclose(sum_matrix(electron_penalty(range(3), 1, strength=2), 3), np.diag(wanted))
