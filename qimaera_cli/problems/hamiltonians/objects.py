"""A Hamiltonian that is given as a Python object: a mapping of terms, or another library's sum of Paulis."""

from collections.abc import Mapping
from numbers import Integral
from typing import Any

from ...core.hamiltonian import Hamiltonian
from ...core.syntax import NOWHERE
from ..objects import expected, finite, with_no_file
from . import terms

_HAMILTONIAN_REMEDY = (
    'give a path, a sum of Paulis from Qiskit, OpenFermion or PennyLane, or a mapping such as `{"Z0 Z1": 0.5}`'
)


def hamiltonian_from_object(value: Any) -> Hamiltonian:
    """A mapping from Pauli strings to coefficients, or a sum of Paulis from Qiskit, OpenFermion or PennyLane.

    Qubit k is wire k. A label such as `"XZI"` in a mapping has qubit 0 on the left, as in qim's files.
    """
    with with_no_file():
        if isinstance(getattr(value, "pauli_rep", None), Mapping):  # first, as a `PauliSentence` is a mapping too
            return _pennylane_hamiltonian(value)
        if isinstance(value, Mapping):
            return _hamiltonian([_term(string, coefficient) for string, coefficient in value.items()], None, "qim")
        if all(hasattr(value, name) for name in ("paulis", "coeffs", "to_list")):
            return _hamiltonian(list(map(_qiskit_term, value.paulis, value.coeffs)), value.num_qubits, "qiskit")
        if all(hasattr(value, name) for name in ("x", "z", "phase", "to_label")):
            return _hamiltonian([_qiskit_term(value, 1)], value.num_qubits, "qiskit")
        if isinstance(getattr(value, "terms", None), Mapping):
            return _hamiltonian([_openfermion_term(*item) for item in value.terms.items()], None, "openfermion")
    raise expected("a Hamiltonian", value, _HAMILTONIAN_REMEDY)


def _hamiltonian(listed: list[terms.Term], qubits: int | None, format: str) -> Hamiltonian:
    return terms.assembled(listed, qubits, NOWHERE, format)


def _term(string: object, coefficient: object) -> terms.Term:
    if not isinstance(string, str):
        raise expected('a Pauli string such as "Z0 Z1"', string, _HAMILTONIAN_REMEDY)
    return terms.term_of(finite(coefficient, "a coefficient"), string, NOWHERE)


def _qiskit_term(pauli: Any, coefficient: Any) -> terms.Term:
    """The term for one of Qiskit's Pauli strings.

    Qiskit's label has qubit 0 on the right, and its `phase` is a power of -i.
    """
    letters = pauli.to_label().lstrip("-i")[::-1]
    factors = tuple((wire, letter) for wire, letter in enumerate(letters) if letter != "I")
    phase = (1, -1j, -1, 1j)[pauli.phase]
    return terms.Term(phase * finite(coefficient, "a coefficient"), factors, NOWHERE)


def _pennylane_hamiltonian(operator: Any) -> Hamiltonian:
    """A PennyLane operator, whose wires include those that have only an identity."""
    for wire in operator.wires:
        if not isinstance(wire, Integral) or int(wire) < 0:
            raise expected("a wire that is numbered from 0", wire, "number the wires with `qml.map_wires`")
    listed = [_pennylane_term(*item) for item in operator.pauli_rep.items()]
    return _hamiltonian(listed, max((int(wire) + 1 for wire in operator.wires), default=None), "pennylane")


def _pennylane_term(word: Mapping[int, str], coefficient: Any) -> terms.Term:
    number = coefficient.item() if getattr(coefficient, "shape", None) == () else coefficient  # it may be a tensor
    factors = tuple(sorted((int(wire), letter) for wire, letter in word.items()))
    return terms.Term(finite(number, "a coefficient"), factors, NOWHERE)


def _openfermion_term(factors: object, coefficient: object) -> terms.Term:
    if not isinstance(factors, tuple) or not all(map(_is_pauli_factor, factors)):
        raise expected("Pauli matrices on qubits", factors, "map a `FermionOperator` with `jordan_wigner` first")
    plain = tuple((int(wire), letter) for wire, letter in factors)
    return terms.Term(finite(coefficient, "a coefficient"), plain, NOWHERE)


def _is_pauli_factor(factor: object) -> bool:
    match factor:
        case (Integral() as wire, "X" | "Y" | "Z"):
            return int(wire) >= 0
    return False
