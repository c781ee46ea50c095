"""What can be said of the states that VQE found: whether they are accurate, and whether their spin is a surprise."""

import math

import numpy as np

from ..core.hamiltonian import Hamiltonian
from ..variational.vqe.charges import largest_coefficient
from ..variational.vqe.quantum_numbers import QuantumNumbers
from ..variational.vqe.run import Findings
from .spectrum import Spectrum

CHEMICAL_ACCURACY = 1.6e-3  # hartree, which is 1 kcal/mol

# These are shares of the largest coefficient.
_LEAST_TOLERANCE = 1e-6
_MOST_TOLERANCE = 0.05

_SAMPLED_STATES = 64
_PURE_SPIN = 0.05  # a state has a multiplicity if its S^2 is this close to that of one
_MULTIPLETS = ("singlet", "doublet", "triplet", "quartet", "quintet", "sextet", "septet", "octet")


def tolerance_for(hamiltonian: Hamiltonian) -> float:
    """The largest error of an accurate energy: chemical accuracy, unless the units are far from hartree."""
    scale = largest_coefficient(hamiltonian)
    return min(max(CHEMICAL_ACCURACY, _LEAST_TOLERANCE * scale), _MOST_TOLERANCE * scale)


def upper_bound(hamiltonian: Hamiltonian, numbers: QuantumNumbers) -> float:
    """A bound on the lowest energy that takes no diagonalising: the least among some random basis states.

    With a multiplicity, each has its down electrons in orbitals that have an up one too, so it has exactly that spin.
    """
    rng = np.random.default_rng(0)
    bits = rng.integers(0, 2, (_SAMPLED_STATES, hamiltonian.qubits))
    counts = numbers.counts(hamiltonian.qubits)
    if counts:
        width = len(next(iter(counts)))
        order = rng.random((_SAMPLED_STATES, width)).argsort(axis=1)  # in which the wires of each set are filled
        for wires, count in counts.items():
            bits[:, wires] = order < count
    energies = np.zeros(_SAMPLED_STATES)
    for coefficient, string in hamiltonian.terms:
        if all(letter == "Z" for _, letter in string):
            energies += coefficient * (-1) ** bits[:, list(string.wires)].sum(axis=1)
    return float(energies.min())


def multiplicity_of(spin_squared: float | None) -> int | None:
    """2S + 1, if S^2 is close to S(S + 1) for some spin S."""
    if spin_squared is None:
        return None
    multiplicity = round(math.sqrt(1 + 4 * spin_squared))
    return multiplicity if abs(spin_squared - (multiplicity**2 - 1) / 4) < _PURE_SPIN else None


def multiplet(multiplicity: int) -> str:
    """A state of this multiplicity in words, such as "a triplet"."""
    if multiplicity > len(_MULTIPLETS):
        return f"a state of multiplicity {multiplicity}"
    name = _MULTIPLETS[multiplicity - 1]
    return f"{'an' if name == 'octet' else 'a'} {name}"


def spin_notes(findings: Findings, spectrum: Spectrum | None) -> list[str]:
    """A note if the lowest state, as solved or else as found, has a higher spin than its spin along z suggests."""
    numbers = findings.numbers
    if numbers.ms2 is None:
        return []
    suggested = abs(numbers.ms2) + 1
    lowest = multiplicity_of(spectrum.lowest_of_any_spin.spin_squared if spectrum else findings.states[0].spin_squared)
    if lowest is None or lowest <= suggested:
        return []
    if numbers.multiplicity is None:
        subject = "lowest state" if spectrum else "state that was found"
        remedy = f"`--multiplicity {suggested}` asks for {multiplet(suggested)}"
        return [f"the {subject} with MS2 = {numbers.ms2} is {multiplet(lowest)}; {remedy}"]
    if spectrum:
        return [f"{multiplet(lowest)} lies lower, at {spectrum.lowest_of_any_spin.energy:.9f}"]
    return []
