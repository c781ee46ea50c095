"""An optimisation problem over bits, as a QUBO, a binary program or a formula in CNF states one."""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from .diagnostic import Span

Name: TypeAlias = str | int
Literal: TypeAlias = tuple[int, int]  # a wire, and the bit that it must have


class Variable(NamedTuple):
    """A whole number that the file names. It is `lowest`, plus the weight of each of its wires whose bit is 1."""

    name: Name
    weights: tuple[tuple[int, int], ...]  # each wire, and its weight; a fixed variable has none
    lowest: int = 0

    @staticmethod
    def bit(name: Name, wire: int) -> "Variable":
        return Variable(name, ((wire, 1),))

    def value(self, bits: str) -> int:
        return self.lowest + sum(weight for wire, weight in self.weights if bits[wire] == "1")


class Term(NamedTuple):
    """A number that counts where all of some literals hold. Their wires ascend, and a constant has none."""

    coefficient: float
    literals: tuple[Literal, ...] = ()


class Constraint(NamedTuple):
    """Bounds on a weighted sum of bits."""

    name: str
    weights: tuple[tuple[int, float], ...]  # each wire, once, and its weight
    lower: float = -math.inf
    upper: float = math.inf
    span: Span | None = None


class BinaryProblem(NamedTuple):
    """The sum of the terms of `objective`, to be optimised over the bit strings that meet the constraints."""

    variables: tuple[Variable, ...]
    objective: tuple[Term, ...]
    constraints: tuple[Constraint, ...] = ()
    maximises: bool = False
    format: str = "qim"  # the format of the file that it was read from
    notes: tuple[str, ...] = ()  # notes for the user on how that file was read

    @property
    def wires(self) -> int:
        return sum(len(variable.weights) for variable in self.variables)


def spanning_weights(most: int) -> list[int]:
    """The fewest weights whose subsets sum to each of 0 to `most` and to nothing else: powers of 2, and the rest."""
    powers = [2**exponent for exponent in range(most.bit_length() - 1)]
    return [*powers, most - sum(powers)] if most else []


def product_terms(coefficient: float, factors: Sequence[Variable]) -> list[Term]:
    """A multiple of a product of variables, as terms in their bits."""
    terms = [Term(coefficient)]
    for factor in factors:
        constant_part = [Term(value * factor.lowest, literals) for value, literals in terms if factor.lowest]
        terms = constant_part + [
            Term(value * weight, tuple(sorted({*literals, (wire, 1)})))
            for value, literals in terms
            for wire, weight in factor.weights
        ]
    return terms
