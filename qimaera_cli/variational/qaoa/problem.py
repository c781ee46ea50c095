"""A QAOA problem: its cost operator, its circuit, and the cheapest way to its expectation and its samples."""

import math
from collections.abc import Collection, Mapping
from functools import cached_property
from itertools import compress
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...core.angle import Angle, Free
from ...core.diagnostic import Fault
from ...core.gates import decomposed_until
from ...core.graph import Graph
from ...core.hamiltonian import Hamiltonian
from ...core.pauli import IDENTITY_STRING, PauliString, PauliSum
from ...core.standard_gates import RZZ
from ...core.unitary import Unitary
from ...simulator.arrays import Array, locate, outcome_of
from ...simulator.memory import StateTooLarge, available_memory
from ...transform.paulis import pauli_rotation
from ..ansatz import Ansatz
from ..diagonal_sum import DiagonalSum
from ..loop import ParallelMap
from ..objective import Estimate, Model, Sample
from ..sampling import Sampler, mean_and_error
from .cvar import Cvar, tail_values
from .encoding import Encoding
from .light_cones import LightConeSum, distinct_light_cones
from .one_layer import OneLayer
from .state import State, drawn_counts
from .statevector import BYTES_PER_AMPLITUDE, QaoaState, stored_wires
from .units import in_units, unit_of
from .variant import STANDARD, Variant, VariantGates

COST_DIGITS = 12  # a sum of weights keeps this many decimals: the rest depend on the order in which they were added

_SMALL_UP_TO = 2**10  # amplitudes: such a state costs next to nothing
_ENUMERATED_UP_TO = 2**25  # amplitudes: past this, the optimum and a sample are not worth a state of their own
_MOST_WIDEST_CONES = 64  # all the light cones together may cost as much as this many of the widest that fits

_NOT_DIAGONAL = Fault("type-mismatch", "QAOA needs a sum of Z terms, and this has X or Y", "give it to `qim vqe`")
_TOO_WIDE = Fault(
    "limit",
    "at p = {layers}, neither the state of {qubits:,} qubits nor the light cones of its terms fit in memory",
    "use fewer layers; QIM_MAX_MEMORY_MB sets how much qim may take",
)


def max_cut_hamiltonian(graph: Graph) -> Hamiltonian:
    """The weight of a cut as an operator: each edge gives w (1 - ZZ) / 2."""
    couplings = [(-weight / 2, PauliString.z_on(ends)) for *ends, weight in graph.edges]
    constant = sum(weight for _, _, weight in graph.edges) / 2
    return Hamiltonian(len(graph.nodes), PauliSum.of([(constant, IDENTITY_STRING), *couplings]))


class _PlusConstant(NamedTuple):
    """A `Model` with a constant added to its value."""

    model: Model
    constant: float

    def value(self, x: Array) -> float:
        return self.model.value(x) + self.constant

    def value_and_gradient(self, x: Array) -> tuple[float, Array]:
        value, gradient = self.model.value_and_gradient(x)
        return value + self.constant, gradient


class Problem:
    """A sum of Z terms to optimise, which is its `cost`. `sign` times that is minimised, so it is -1 for a cut.

    Its first `variables` wires are its own, and any others are slack. A value times `unit` is in the file's units.
    Unless it `uses_rzz`, its circuit has an RZ between two CNOTs for each coupling.
    """

    def __init__(
        self, given: Graph | Hamiltonian | Encoding, variant: Variant = STANDARD, uses_rzz: bool = True
    ) -> None:
        self.variant = variant
        self.uses_rzz = uses_rzz
        self.encoding = encoding = given if isinstance(given, Encoding) else None
        self.penalties = encoding.penalties if encoding else {}
        weighted = given.hamiltonian if isinstance(given, Encoding) else given
        self.unit = unit_of(weighted)
        scaled = in_units(weighted, self.unit)
        if isinstance(scaled, Graph):
            self.cost, self.sign, self.nodes = max_cut_hamiltonian(scaled), -1, scaled.nodes
        elif encoding:
            self.cost, self.sign, self.nodes = scaled, encoding.sign, encoding.nodes
        else:
            self.cost, self.sign, self.nodes = scaled, 1, tuple(range(scaled.qubits))
        if not self.cost.terms.is_diagonal:
            raise _NOT_DIAGONAL()
        self.qubits = self.cost.qubits
        self.variables = encoding.variable_wires if encoding else self.qubits
        self.constant = self.cost.terms.constant
        self.terms = PauliSum(term for term in self.cost.terms if term.string and term.coefficient)
        self.total_weight = sum(abs(coefficient) for coefficient, _ in self.terms) or 1.0
        self._variant_gates = VariantGates(variant, self.qubits, self.variables)
        self.gates_per_layer = len(self.terms) + self._variant_gates.mixer_size + 1
        self.amplitudes = self._amplitudes()
        self.state_fits = self.amplitudes < math.inf
        self.is_enumerated = self.amplitudes <= _ENUMERATED_UP_TO  # the cost of each reachable bit string is computed

    def _amplitudes(self) -> float:
        """How many amplitudes `state` stores, or infinity if they do not fit in memory."""
        if self.variant.is_standard:
            amplitudes: int = 2 ** stored_wires(self.qubits, self.terms)
            return amplitudes if BYTES_PER_AMPLITUDE * amplitudes <= available_memory() else math.inf
        try:
            return len(self.state.basis_states())
        except StateTooLarge:
            return math.inf

    @cached_property
    def state(self) -> State:
        if self.variant.is_standard:
            return QaoaState(self.qubits, self.terms)
        from .alternating import AlternatingState  # most runs are standard

        return AlternatingState(self.terms, self._variant_gates)

    @property
    def reachable(self) -> int | None:
        """The number of bit strings that the mixer can reach from the initial state, if it is known to miss some."""
        misses_some = not self.variant.is_standard and self.amplitudes < 2**self.qubits
        return int(self.amplitudes) if misses_some else None

    @cached_property
    def _one_layer(self) -> OneLayer:
        return OneLayer(self.qubits, self.terms)

    @cached_property
    def _diagonal(self) -> DiagonalSum:
        return DiagonalSum(self.cost.terms, self.qubits)

    def model(self, layers: int, spread: ParallelMap | None = None) -> Model:
        """What is tuned: the cost's mean, or its CVaR."""
        if self.variant.cvar is None:
            return self.mean_model(layers, spread)
        return _PlusConstant(Cvar(self._held_state(), self.variant.cvar, self.sign), self.constant)

    def mean_model(self, layers: int, spread: ParallelMap | None = None) -> Model:
        """The cost's expectation, by the closed form, light cones or the whole state, whichever is cheapest."""
        return _PlusConstant(self._cheapest_model(layers, spread), self.constant)

    def _cheapest_model(self, layers: int, spread: ParallelMap | None) -> Model:
        if self.amplitudes <= _SMALL_UP_TO or not self.variant.is_standard:
            return self._held_state()
        if not self.terms:
            return QaoaState(0, self.terms)
        if layers == 1 and all(len(string) <= 2 for _, string in self.terms):
            return self._one_layer
        widest_cone = available_memory() // (BYTES_PER_AMPLITUDE // 2)  # in amplitudes, of which a cut stores half
        max_amplitudes = 2**self.qubits if self.state_fits else _MOST_WIDEST_CONES * widest_cone
        cones = distinct_light_cones(self.terms, layers, max_amplitudes)
        if cones and all(2**cone.qubits <= widest_cone for cone in cones):
            return LightConeSum(cones, spread)
        if not self.state_fits:
            raise _TOO_WIDE(layers=layers, qubits=self.qubits)
        return self._held_state()

    def _held_state(self) -> State:
        """The state, for a model. The bit strings are then enumerated, however many they are."""
        state = self.state
        self.is_enumerated = True
        return state

    def ansatz(self, layers: int) -> Ansatz:
        """QAOA's circuit. Its parameters are the gammas, then the betas."""
        gammas = [Free("gamma", layer) for layer in range(layers)]
        betas = [Free("beta", layer) for layer in range(layers)]
        gates = list(self._variant_gates.initial_gates)
        for gamma, beta in zip(map(Angle.unknown, gammas), map(Angle.unknown, betas), strict=True):
            for coefficient, string in self.cost.terms:
                gates += pauli_rotation(string, gamma * (2 * coefficient))
            gates += self._variant_gates.mixer_gates(beta, spells_with_cnots=not self.uses_rzz)
        if not self.uses_rzz:
            gates = list(decomposed_until(lambda gate: gate.base is not RZZ, gates))
        return Ansatz(Unitary(self.qubits, gates, self._variant_gates.ancillas), gammas + betas)

    def values(self, outcomes: list[str]) -> Array:
        """The cost operator's value at each bit string."""
        return self._diagonal.at_outcomes(outcomes)

    def mean_of(self, counts: Mapping[str, int]) -> tuple[float, float]:
        """The mean cost of some shots, and its standard error."""
        return mean_and_error(self.values(list(counts)), counts)

    def sample(self, sampler: Sampler | None, shots: int, x: Array, rng: Generator) -> Estimate:
        """What is tuned, from shots. They come from the sampler, or from `state` if there is none."""
        counts = sampler.counts(x, shots, rng) if sampler else drawn_counts(self.state, x, shots, rng)
        values = self.values(list(counts))
        costs = self.encoding.ranks(list(counts)) if self.encoding else (self.sign * values).round(COST_DIGITS)
        if self.variant.cvar is not None:
            values = tail_values(values, np.array(list(counts.values())), self.variant.cvar, self.sign)
        mean, error = mean_and_error(values, counts)
        samples = zip(costs.tolist(), counts, strict=True)
        best = min(compress(samples, self.are_reachable(counts)) if sampler else samples, default=None)
        return Estimate(mean, error, counts, best_sample=Sample(*best) if best else None)

    def are_reachable(self, outcomes: Collection[str]) -> Array:
        """Whether the mixer can reach each bit string. Noise can give others, which break the mixer's constraint."""
        if self.reachable is None:
            return np.ones(len(outcomes), bool)
        _, are_reachable = locate(self.state.basis_states(), np.array(list(map(outcome_of, outcomes))))
        return are_reachable
