"""Shots of an ansatz under a noise model, with its readout errors."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from ...core.channels import ReadoutError
from ...core.gates import Gate
from ...core.noise_model import NoiseModel
from ...core.program import Noise, Step
from ...core.unknowns import with_values
from ...simulator.arrays import Array, bit_string, draw_counts
from ...simulator.backend import Options
from ...simulator.engines.density.state import Density
from ...simulator.results import sample
from ...transform.noisy import with_noise
from ..ansatz import Ansatz
from ..commuting_groups import CommutingGroup

_SHARED_UP_TO = 12  # qubits: a density matrix of 128 MiB


class NoisySampler:
    """The `Sampler` that runs the program which `simulate --noise` makes of an ansatz's circuit.

    The gates that a group is measured after have no noise, so that the state measured is the circuit's own.
    """

    def __init__(self, ansatz: Ansatz, model: NoiseModel, backend: str) -> None:
        self.ansatz = ansatz
        self.program = with_noise(ansatz.circuit, model)
        self.readout = [model.readout_error(wire) for wire in range(ansatz.qubits - ansatz.ancillas)]
        self.backend = backend

    def counts(self, x: Array, shots: int, rng: Generator) -> dict[str, int]:
        (counts,) = self._counts_after([[]], x, shots, rng)
        return counts

    def counts_by_group(
        self, groups: Sequence[CommutingGroup], x: Array, shots: int, rng: Generator
    ) -> list[dict[str, int]]:
        return self._counts_after([group.gates for group in groups], x, shots, rng)

    def _counts_after(
        self, endings: Sequence[Sequence[Gate]], x: Array, shots: int, rng: Generator
    ) -> list[dict[str, int]]:
        """The counts after each of some endings.

        The simulator would run the whole ansatz again for each. So they share one density matrix instead, if that is
        smaller than their shots.
        """
        value_of = dict(zip(self.ansatz.symbols, x.tolist(), strict=True)).__getitem__
        *symbolic, measurement = self.program.entry.steps
        steps = [with_values(step, value_of) if isinstance(step, Gate) else step for step in symbolic]
        qubits = self.ansatz.qubits
        if self.backend != "auto" or qubits > _SHARED_UP_TO or 2**qubits > shots * len(endings):
            return [self._of_program([*steps, *gates, measurement], shots, rng) for gates in endings]
        state = Density()
        state.new(range(qubits))
        state.apply_noisy(step for step in steps if isinstance(step, Gate | Noise))
        return [self._of_density(state.copy(), gates, shots, rng) for gates in endings]

    def _of_program(self, steps: Sequence[Step], shots: int, rng: Generator) -> dict[str, int]:
        program = self.program._replace(procedures=(self.program.entry._replace(steps=tuple(steps)),))
        return sample(program, shots, int(rng.integers(2**63)), None, Options(self.backend)).counts

    def _of_density(self, state: Density, gates: Sequence[Gate], shots: int, rng: Generator) -> dict[str, int]:
        state.apply(gates)
        bits = len(self.readout)
        counts = draw_counts(_as_read(state.marginal(range(bits)), self.readout), shots, rng)
        return {bit_string(outcome, bits): count for outcome, count in sorted(counts.items())}


def _as_read(probabilities: Array, readout: Sequence[ReadoutError]) -> Array:
    """The probability of reading each outcome, given that of its being the true one."""
    for wire, (of_zero, of_one) in enumerate(readout):
        confusion = np.array([[1 - of_zero, of_one], [of_zero, 1 - of_one]])
        probabilities = confusion @ probabilities.reshape(2**wire, 2, -1)
    return probabilities.reshape(-1)
