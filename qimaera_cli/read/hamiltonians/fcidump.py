"""A molecule's integrals in the FCIDUMP format of Knowles and Handy, as a Hamiltonian by Jordan-Wigner.

Orbital p has its spin up on qubit 2p, and its spin down on qubit 2p + 1.
"""

import re
from collections import defaultdict
from collections.abc import Iterator
from itertools import product
from typing import TypeAlias

from ...core import limits
from ...core.diagnostic import Fault, Source, Span
from ...core.problems import Hamiltonian, PauliString, pauli_product

Pair: TypeAlias = tuple[int, int]  # two orbitals, the larger first, counted from 1; (0, 0) stands for none

_END = re.compile(r"[&$]END|/|\$\s*$", re.I | re.M)
_INTEGRAL = re.compile(r"\s*([-+]?[0-9]*+\.?[0-9]*+(?:[eEdD][-+]?[0-9]+)?)" + r"[\s,]+([0-9]{1,5})" * 4 + r"\s*")
_ROUNDING = 1e-14
_HEADER = Fault("syntax", "the header needs {what}", "begin like `&FCI NORB=2, NELEC=2, MS2=0 &END`")
_BAD_LINE = Fault("syntax", "this is not a real number and four orbitals from 0 to {count}", "write `0.67 1 1 2 2`")
_UNRESTRICTED = Fault("unsupported", "these integrals differ between the spins", "write them from RHF or ROHF orbitals")


def read_fcidump(source: Source) -> Hamiltonian:
    first = Span(source, 0, len(source.lines[0]))
    if not (end := _END.search(source.text)):
        raise _HEADER(first, what="an `&END` or a `/`")
    header = source.text[: end.start()]
    if unrestricted := re.search(r"UHF\s*=\s*(?:1|\.?T)", header, re.I):
        raise _UNRESTRICTED(Span(source, *unrestricted.span()))
    given = {key.upper(): int(value) for key, value in re.findall(r"\b(\w++)\s*=\s*([0-9]{1,9})\b", header)}
    if "NORB" not in given or not 0 <= given.get("NELEC", -1) <= 2 * given["NORB"]:
        raise _HEADER(first, what="`NORB`, and an `NELEC` of at most twice that")
    limits.WIRES.check(2 * given["NORB"], "this Hamiltonian", first)
    integrals = dict(_integrals(source, end.end(), given["NORB"]))
    limits.WORK.check(len(integrals) * 16 * (4 + given["NORB"]) // 4, "this molecule", first)
    terms = tuple((weight, string) for string, weight in _weights(integrals).items() if abs(weight) > _ROUNDING)
    notes = ("the header's MS2 is not imposed: states of every spin are searched",) * (given.get("MS2", 0) > 1)
    return Hamiltonian(2 * given["NORB"], terms, None, given["NELEC"], "fcidump", notes)


def _integrals(source: Source, start: int, count: int) -> Iterator[tuple[tuple[Pair, Pair], float]]:
    """Each under one name for all its eight symmetric places, as codes differ in which of those they list."""
    for line in re.compile(r"\S[^\n]*").finditer(source.text, start):
        try:
            text, *indices = found.groups() if (found := _INTEGRAL.fullmatch(line[0])) else [""]
            value, (p, q, r, s) = float(text.lower().replace("d", "e")), map(int, indices)
            if max(p, q, r, s) > count or abs(value) > 1e100 or (bool(r) != bool(s)) or (r and not (p and q)):
                raise ValueError
        except ValueError:
            raise _BAD_LINE(Span(source, *line.span()), count=count) from None
        left, right = (max(p, q), min(p, q)), (max(r, s), min(r, s))
        if bool(p) == bool(q):  # else it is an orbital's energy, which is no part of the Hamiltonian
            yield (max(left, right), min(left, right)), value


def _hopping(pair: Pair) -> list[tuple[float, PauliString]]:
    """For both spins, the operator that moves an electron either way between two orbitals, or counts those in one."""
    if not pair[0]:
        return [(1.0, ())]
    ends = [(2 * pair[1] - 2 + spin, 2 * pair[0] - 2 + spin) for spin in (0, 1)]
    if pair[0] == pair[1]:
        return [(1.0, ()), *((-0.5, ((wire, "Z"),)) for wire, _ in ends)]
    return [
        (0.5, ((low, letter), *((wire, "Z") for wire in range(low + 1, high)), (high, letter)))
        for (low, high), letter in product(ends, "XY")
    ]


def _weights(integrals: dict[tuple[Pair, Pair], float]) -> dict[PauliString, float]:
    """H = sum (h[pq] - sum (pr|rq) / 2) E[pq] + sum (pq|rs) E[pq] E[rs] / 2, where E[pq] moves an electron q to p."""
    products: dict[tuple[Pair, Pair], float] = defaultdict(float)
    for (left, right), value in integrals.items():
        products[left, right] += value / 2 if right[0] and left == right else value
        places = {
            (*a, *b)
            for one, other in ((left, right), (right, left))
            for a in (one, one[::-1])
            for b in (other, other[::-1])
        }
        for p, r, again, q in places:
            if r == again and p >= q and r:
                products[(p, q), (0, 0)] -= value / 2
    weights: dict[PauliString, float] = defaultdict(float)
    for (left, right), value in products.items():
        for (a, one), (b, other) in product(_hopping(left), _hopping(right)):
            phase, string = pauli_product(one + other)
            weights[string] += value * a * b * phase.real
    return weights
