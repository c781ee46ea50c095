"""The quantum numbers of the states that a run of VQE asks for: their electrons, their spin along z and their spin."""

from math import comb
from typing import NamedTuple

import numpy as np

from ...core.diagnostic import Fault, plural
from ...core.hamiltonian import Hamiltonian
from ...core.pauli import index_mask
from ...simulator.arrays import Array
from ...simulator.sectors.symmetries import Wires
from .charges import Charges
from .spin import spin_orbitals

_NOT_CONSERVED = Fault(
    "usage",
    "this Hamiltonian does not conserve electrons",
    "leave `--electrons` out: it counts the qubits that are 1, which are electrons only in Jordan-Wigner's mapping",
)
_TOO_MANY = Fault("usage", "{electrons} electrons do not fit in {qubits}", "give `--electrons` a smaller number")
_NO_SPIN = Fault(
    "usage",
    "`--multiplicity` needs a Hamiltonian of electrons that conserves their spin",
    "give an FCIDUMP, or Jordan-Wigner's mapping with the spins interleaved or in two blocks; or use `--states`",
)
_NO_ELECTRONS = Fault("usage", "`--multiplicity` needs the number of electrons", "give `--electrons`")
_NO_SUCH_SPIN = Fault("usage", "no state of {electrons} in {orbitals} has {what}", "{remedy}")
_WRONG_PARITY = "{electrons} cannot have the header's MS2 of {ms2}, so it is taken as {least}"


class QuantumNumbers(NamedTuple):
    """What the wanted states have in common. None leaves a number free.

    Orbital p has its spin up on `up_wires[p]` and its spin down on `down_wires[p]`, if the Hamiltonian conserves spin.
    """

    electrons: int | None = None
    ms2: int | None = None  # twice the spin along z: the electrons that are up, less those that are down
    multiplicity: int | None = None  # 2S + 1. With it, `ms2` is 2S, so that a multiplet counts once.
    up_wires: Wires | None = None
    down_wires: Wires | None = None

    def counts(self, qubits: int) -> dict[Wires, int]:
        """The sets of wires whose number of 1s is fixed, each with that number."""
        if self.electrons is None:
            return {}
        if self.ms2 is None:
            return {tuple(range(qubits)): self.electrons}
        assert self.up_wires is not None and self.down_wires is not None
        up = (self.electrons + self.ms2) // 2
        return {self.up_wires: up, self.down_wires: self.electrons - up}

    def allows(self, states: Array, qubits: int) -> Array:
        """Whether each basis state has these numbers of electrons."""
        is_allowed = np.ones(states.shape, bool)
        for wires, count in self.counts(qubits).items():
            is_allowed &= np.bitwise_count(states & index_mask(wires, qubits)) == count
        return is_allowed

    def dimension(self, qubits: int) -> int:
        """How many orthogonal states have these numbers."""
        counts = self.counts(qubits)
        size = 1 if counts else 1 << qubits
        for wires, count in counts.items():
            size *= comb(len(wires), count) if count >= 0 else 0
        if self.multiplicity is None:
            return size
        # Each multiplet of higher spin has one state with this spin along z, and one with the next.
        return size - self._replace(ms2=self.multiplicity + 1, multiplicity=None).dimension(qubits)


def quantum_numbers(
    hamiltonian: Hamiltonian, charges: Charges, electrons: int | None, multiplicity: int | None
) -> tuple[QuantumNumbers, list[str]]:
    """The numbers that the flags give, or else the file, and any notes on them for the user."""
    qubits, reference = hamiltonian.qubits, hamiltonian.reference
    if not charges.conserves_count(range(qubits)):
        if electrons is not None:
            raise _NOT_CONSERVED()
        if multiplicity is not None:
            raise _NO_SPIN()
        return QuantumNumbers(), []
    if electrons is None:
        electrons = reference.count("1") if reference else hamiltonian.electrons
    if electrons is not None and electrons > qubits:
        raise _TOO_MANY(electrons=electrons, qubits=plural(qubits, "qubit"))
    up, down = spin_orbitals(hamiltonian, charges) or (None, None)
    numbers = QuantumNumbers(electrons, up_wires=up, down_wires=down)
    if multiplicity is not None:
        return _with_multiplicity(numbers, multiplicity), []
    return (numbers, []) if hamiltonian.electrons is None else _with_ms2_of(hamiltonian, numbers)


def _with_multiplicity(numbers: QuantumNumbers, multiplicity: int) -> QuantumNumbers:
    if numbers.up_wires is None:
        raise _NO_SPIN()
    if numbers.electrons is None:
        raise _NO_ELECTRONS()
    possible = [ms2 + 1 for ms2 in _possible_ms2(numbers)]
    if multiplicity not in possible:
        remedy = "choose from " + ", ".join(map(str, possible))
        raise _NO_SUCH_SPIN(**_size_of(numbers), what=f"a multiplicity of {multiplicity}", remedy=remedy)
    return numbers._replace(ms2=multiplicity - 1, multiplicity=multiplicity)


def _with_ms2_of(molecule: Hamiltonian, numbers: QuantumNumbers) -> tuple[QuantumNumbers, list[str]]:
    """The numbers with an FCIDUMP's MS2, and any notes.

    That is for the header's electrons. Any other number of them gets the least MS2, which has states of every spin.
    """
    ms2, possible = molecule.ms2, _possible_ms2(numbers)
    least = numbers._replace(ms2=possible[0])
    if ms2 is None or numbers.electrons != molecule.electrons:
        return least, []
    if (ms2 - possible[0]) % 2:  # some programs write 0 whatever the electrons
        return least, [_WRONG_PARITY.format(**_size_of(numbers), ms2=ms2, least=least.ms2)]
    if abs(ms2) not in possible:
        remedy = "correct the header, or give `--multiplicity`"
        raise _NO_SUCH_SPIN(**_size_of(numbers), what=f"an MS2 of {ms2}", remedy=remedy)
    return numbers._replace(ms2=ms2), []


def _possible_ms2(numbers: QuantumNumbers) -> range:
    """The values of MS2, from the least up to the number of electrons or of holes, which can all be unpaired."""
    assert numbers.electrons is not None and numbers.up_wires is not None
    holes = 2 * len(numbers.up_wires) - numbers.electrons
    return range(numbers.electrons % 2, min(numbers.electrons, holes) + 1, 2)


def _size_of(numbers: QuantumNumbers) -> dict[str, str]:
    assert numbers.electrons is not None and numbers.up_wires is not None
    return {"electrons": plural(numbers.electrons, "electron"), "orbitals": plural(len(numbers.up_wires), "orbital")}
