"""Qiskit's operations that hold a user's data, as `matrix`, `prepare` and `evolve`, with no synthesis by Qiskit.

Qiskit takes the first qubit of an array as its least significant bit, and qim as its most. Each function gives None
for an operation that it does not know, which is then read from its definition.

A `StatePreparation` is read that way too: on inputs other than all zeros, it is not the unitary that `prepare` is.
"""

from typing import Any

import numpy as np
from qiskit.circuit import ControlledGate, library
from qiskit.quantum_info import SparsePauliOp
from qiskit.synthesis import LieTrotter, SuzukiTrotter

from ...core import rules
from ...core.pauli import PauliString, PauliSum
from ...core.unitary import Unitary
from ...transform.linalg import Array
from ...transform.product_formula import evolution
from ...transform.synthesis import matrix_gate, states
from ...transform.synthesis.structure import wire_count
from ..data import checked_matrix, checked_state
from .gates import controlled_like
from .parameters import angle_of


def data_unitary(operation: Any) -> Unitary | None:
    """A matrix under any controls, a diagonal, or a Hamiltonian's evolution."""
    match operation:
        case ControlledGate(base_gate=library.UnitaryGate() as base) if _has_no_ancillas(operation):
            target = data_unitary(base)
            return target and controlled_like(target, operation)
        case library.UnitaryGate() if 0 < operation.num_qubits <= matrix_gate.MOST_WIRES:
            return checked_matrix(_in_reverse_bit_order(operation.to_matrix()))
        case library.DiagonalGate() if operation.num_qubits <= matrix_gate.MOST_WIRES:
            return checked_matrix(_in_reverse_bit_order(np.diag(np.array(operation.params, complex))))
        case library.PauliEvolutionGate() if _is_plain_product_formula(operation):
            formula, time = operation.synthesis, angle_of(operation.time)
            return evolution(_terms(operation.operator), operation.num_qubits, time, formula.reps, formula.order)
    return None


def initial_state(operation: Any) -> Unitary | None:
    """What an `Initialize` with amplitudes does after its resets. One with a label or an integer has none."""
    if not isinstance(operation, library.Initialize) or operation.num_qubits > states.MOST_WIRES:
        return None
    if len(operation.params) != 2**operation.num_qubits:
        return None
    return checked_state(_in_reverse_bit_order(np.array(operation.params, complex)))


def _has_no_ancillas(operation: Any) -> bool:
    return bool(operation.num_qubits == operation.num_ctrl_qubits + operation.base_gate.num_qubits)


def _in_reverse_bit_order(array: Array) -> Array:
    """A vector or a matrix with the bits of each index reversed."""
    order = np.arange(len(array)).reshape((2,) * wire_count(array)).transpose().ravel()
    return array[np.ix_(*[order] * array.ndim)]


def _is_plain_product_formula(operation: Any) -> bool:
    """Whether a `PauliEvolutionGate` asks for a formula that `evolve` has, of terms with numbers as coefficients."""
    formula, operator = operation.synthesis, operation.operator
    if type(formula) not in (LieTrotter, SuzukiTrotter) or not rules.is_formula_order(formula.order):
        return False
    if formula.atomic_evolution or formula.insert_barriers or not formula.preserve_order:
        return False
    return isinstance(operator, SparsePauliOp) and operator.coeffs.dtype != object


def _terms(operator: Any) -> PauliSum:
    return PauliSum.of(
        (float(coefficient.real), PauliString(sorted(zip(wires, letters, strict=True))))
        for letters, wires, coefficient in operator.to_sparse_list()
    )
