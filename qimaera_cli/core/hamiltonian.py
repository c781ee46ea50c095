"""A Hamiltonian, as VQE, QAOA and `--observable` are given one."""

import os
import re
from typing import NamedTuple

from .expression import Const
from .pauli import PauliSum

_PAULI_SUM = r"[-+*/@()\[\]\s.0-9eEjIXYZ_]*"  # only the characters that numbers and Pauli matrices need
_LIKE_A_PATH = r"[\w./\\:~-]+|.*\.[^\W\d]\w*"  # one word, or anything with an ending such as `.yaml`


class Hamiltonian(NamedTuple):
    """A Pauli sum on a number of qubits, with what its file says about it."""

    qubits: int
    terms: PauliSum
    reference: str | None = None  # the basis state that every ansatz starts from
    electrons: int | None = None
    format: str = "qim"  # the format of the file that it was read from
    notes: tuple[str, ...] = ()  # notes for the user on how that file was read
    unsummed: PauliSum | None = None  # the terms as the file lists them, before like terms are added
    ms2: int | None = None  # twice the spin along z of a molecule's `electrons`

    @property
    def largest_coefficient(self) -> float:
        """The scale of its energies. The constant term is left out, and with no other the scale is 1."""
        return max((abs(coefficient) for coefficient, string in self.terms if string), default=0.0) or 1.0

    @property
    def terms_as_written(self) -> PauliSum:
        """The terms in the order of the file, with like terms apart, as a product formula takes them."""
        return self.terms if self.unsummed is None else self.unsummed


def is_inline(text: str, folder: str = "") -> bool:
    """Whether a text is a Hamiltonian itself, and not the path of one from a folder.

    A sum such as `X0` stays one even beside a file of that name. A mistake in either is judged by what it looks like.
    """
    if re.fullmatch(_PAULI_SUM, text) and not text.startswith(("./", "../", "/")):
        return True
    return not re.fullmatch(_LIKE_A_PATH, text) and not os.path.isfile(os.path.join(folder, text))


def inline_literal(terms: PauliSum, qubits: int) -> Const:
    """A sum in quotes, which `evolve` reads back bit for bit. A term of 0 names the highest wire if no other does."""
    texts = [
        " ".join([repr(float(coefficient)), *(f"{letter}{wire}" for wire, letter in string)])
        for coefficient, string in terms
    ]
    if qubits and not any(qubits - 1 in string.wires for _, string in terms):
        texts.append(f"0 Z{qubits - 1}")
    text = " + ".join(texts).replace("+ -", "- ") or "0"
    return Const(text, text=f'"{text}"')
