"""The spin of the states of `vqe` in words, and the note on a spin that may be a surprise."""

import math

from ..core.jordan_wigner import spin_squared_eigenvalue
from ..exact.spectrum import Spectrum
from ..variational.vqe.run import SearchResult
from ..variational.vqe.search import MOST_CONTAMINATION

_MULTIPLETS = ("singlet", "doublet", "triplet", "quartet", "quintet", "sextet", "septet", "octet")


def multiplicity_of(spin_squared: float | None) -> int | None:
    """2S + 1, if S^2 is close to S(S + 1) for some spin S."""
    if spin_squared is None:
        return None
    multiplicity = round(math.sqrt(1 + 4 * spin_squared))
    return multiplicity if abs(spin_squared - spin_squared_eigenvalue(multiplicity)) < MOST_CONTAMINATION else None


def multiplet(multiplicity: int) -> str:
    """A state of this multiplicity in words, such as "a triplet"."""
    if multiplicity > len(_MULTIPLETS):
        return f"a state of multiplicity {multiplicity}"
    name = _MULTIPLETS[multiplicity - 1]
    return f"{'an' if name == 'octet' else 'a'} {name}"


def spin_notes(found: SearchResult, spectrum: Spectrum | None) -> list[str]:
    """A note if the lowest state, as solved or as found, has a higher spin than its spin along z suggests."""
    numbers = found.numbers
    if numbers.ms2 is None:
        return []
    suggested = abs(numbers.ms2) + 1
    remedy = f"`--multiplicity {suggested}` asks for {multiplet(suggested)}"
    if spectrum and (higher := _if_higher(spectrum.lowest_of_any_spin.spin_squared, suggested)):
        if numbers.multiplicity is None:
            return [f"the lowest state with MS2 = {numbers.ms2} is {higher}; {remedy}"]
        return [f"{higher} lies lower, at {spectrum.lowest_of_any_spin.energy:.9f}"]
    if numbers.multiplicity is None and (higher := _if_higher(found.states[0].spin_squared, suggested)):
        return [f"the state that was found with MS2 = {numbers.ms2} is {higher}; {remedy}"]
    return []


def _if_higher(spin_squared: float | None, suggested: int) -> str | None:
    """A state in words, if its multiplicity is higher than the one suggested."""
    multiplicity = multiplicity_of(spin_squared)
    return multiplet(multiplicity) if multiplicity and multiplicity > suggested else None
