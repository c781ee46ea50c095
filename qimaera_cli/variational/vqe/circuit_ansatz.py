"""VQE with a circuit that is fixed beforehand: the layered, hardware-efficient ansatz, or the user's own."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from ...core import limits
from ...core.angle import Angle, Free
from ...core.diagnostic import Fault, plural
from ...core.gates import Gate
from ...core.hamiltonian import Hamiltonian
from ...core.jordan_wigner import electron_penalty
from ...core.pauli import PauliSum
from ...core.standard_gates import RY, RZ, cnot
from ...core.unitary import Unitary
from ...simulator.arrays import Array, bit_string
from ..ansatz import Ansatz, reference_gates
from ..loop import Tuned
from .circuit_energy import CircuitEnergy, require_room
from .quantum_numbers import QuantumNumbers
from .references import References
from .request import OwnAnsatz
from .search import Origin, Search, TunedAnsatz

_FEWEST_LAYERS = 2
_GATES_PER_QUBIT = 3  # a layer has at most a CNOT, an RY and an RZ for each qubit
_FIRST_START_WITHIN = 0.3  # radians from the reference, which is itself often a saddle point
_STARTS = 3
_NEGLIGIBLE = 1e-6  # an energy, in the search's unit
_GATES_PER_ROTATION = 8  # fused gates cost about this much less, for each amplitude, than a Givens rotation

_WIDTH = Fault("arity-mismatch", "the ansatz has {found}, but the Hamiltonian has {wanted}", "make the two agree")


def tune_layered(search: Search) -> TunedAnsatz:
    """Tune the layered ansatz, with a layer for each qubit."""
    limits.GATES.check(_GATES_PER_QUBIT * search.qubits**2, "this ansatz")
    reference, origin = _reference(search, is_optional=False)
    ansatz = _layered_ansatz(search.hamiltonian, reference, layers=max(_FEWEST_LAYERS, search.qubits))
    return _tune(search, "layered", reference, origin, ansatz)


def tune_own(search: Search, own: OwnAnsatz) -> TunedAnsatz:
    """Tune the user's circuit. It follows the reference state, if the file or a number of electrons gives one."""
    if own.circuit.arity != search.qubits:
        raise _WIDTH(found=plural(own.circuit.arity, "qubit"), wanted=search.qubits)
    reference, origin = _reference(search, is_optional=True)
    circuit = Unitary(search.qubits, (*reference_gates(reference), *own.circuit.parts), own.circuit.scratch)
    return _tune(search, own.name, reference, origin, Ansatz(circuit, own.symbols))


def _layered_ansatz(hamiltonian: Hamiltonian, reference: str | None, layers: int) -> Ansatz:
    """Rotations of every qubit between ladders of CNOTs, after Kandala et al. (arXiv:1704.05018).

    The reference's X gates follow the last ladder, so that the state is the reference when every angle is 0.
    """
    qubits = hamiltonian.qubits
    rotations = (RY,) if hamiltonian.terms.is_real else (RY, RZ)  # a real matrix has a real ground state
    gates: list[Gate] = []
    symbols: list[Free] = []
    for layer in range(layers + 1):
        if layer > 0:
            gates += [cnot(wire, wire + 1) for wire in range(qubits - 1)]
        if layer == layers:
            gates += reference_gates(reference)
        for wire, base in product(range(qubits), rotations):
            symbol = Free("theta", len(symbols))
            symbols.append(symbol)
            gates.append(Gate(base, (wire,), (Angle.unknown(symbol),)))
    return Ansatz(Unitary(qubits, gates), symbols)


def _reference(search: Search, is_optional: bool) -> tuple[str | None, Origin | None]:
    """The basis state that the circuit starts from, and where that comes from."""
    bits = search.hamiltonian.reference
    if search.start and search.start.reference is not None:
        return search.start.reference, "start"
    if search.numbers.electrons is None and bits is not None:
        return bits, "file"
    if search.numbers.electrons is None and (is_optional or search.start):
        return None, None
    require_room(search.qubits)
    first = next(References(search).in_order())
    return bit_string(first.state, search.qubits), first.origin


def _tune(search: Search, name: str, reference: str | None, origin: Origin | None, ansatz: Ansatz) -> TunedAnsatz:
    starts = search.starts(len(ansatz.symbols), _FIRST_START_WITHIN, others_within=np.pi, default_count=_STARTS)
    model = CircuitEnergy(ansatz, search.hamiltonian)
    spin = search.spin_squared
    spin_model = None if spin is None else CircuitEnergy(ansatz, Hamiltonian(search.qubits, spin))
    for weight in search.penalty_weights:
        penalised, tuned = tune_keeping_numbers(search, ansatz, model, search.with_spin_penalty(weight), starts)
        if not (search.loop.is_tuning and search.has_wrong_spin(spin_model, tuned.x)):
            break
    return TunedAnsatz(name, reference, origin, None, ansatz, model, spin_model, penalised, tuned)


def tune_keeping_numbers(
    search: Search, ansatz: Ansatz, model: CircuitEnergy, wanted: Hamiltonian, starts: Sequence[Array]
) -> tuple[Hamiltonian, Tuned]:
    """Tune a circuit for an operator. If it gains by other numbers of electrons, tune it again with a penalty on those.

    Post-selection shows that, as it would on a device. The result comes with the operator that it was tuned for.
    """

    def tuned_for(operator: Hamiltonian) -> tuple[CircuitEnergy, Tuned]:
        cost = model if operator is search.hamiltonian else CircuitEnergy(ansatz, operator)
        tuned = search.loop.tune(search.objective(ansatz, cost, operator), starts)
        search.log.work += len(tuned.history) * len(ansatz.gates) * 2**ansatz.qubits // _GATES_PER_ROTATION
        return cost, tuned

    cost, tuned = tuned_for(wanted)
    if not (search.loop.is_tuning and gains_by_other_numbers(search, cost, tuned.x)):
        return wanted, tuned
    penalised = _with_penalty(wanted, search.numbers)
    _, tuned = tuned_for(penalised)
    return penalised, tuned


def gains_by_other_numbers(search: Search, model: CircuitEnergy, x: Array) -> bool:
    """Whether a state has less energy than the part of it that has the right electrons."""
    if search.numbers.electrons is None:
        return False
    is_allowed = search.numbers.allows(np.arange(2**search.qubits), search.qubits).reshape((2,) * search.qubits)
    return model.value(x) < model.value_among(x, is_allowed) - _NEGLIGIBLE * search.unit


def _with_penalty(hamiltonian: Hamiltonian, numbers: QuantumNumbers) -> Hamiltonian:
    """The Hamiltonian plus a penalty on any other numbers of electrons, which no flip of one qubit can outweigh."""

    def most_gained_by_flipping(wire: int) -> float:
        return 2 * sum(abs(coefficient) for coefficient, string in hamiltonian.terms if wire in string.wires)

    strength = max(map(most_gained_by_flipping, range(hamiltonian.qubits)))
    counts = numbers.counts(hamiltonian.qubits)
    penalty = [term for wires, count in counts.items() for term in electron_penalty(wires, count, strength)]
    return hamiltonian._replace(terms=PauliSum([*hamiltonian.terms, *penalty]))
