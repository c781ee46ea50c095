"""A molecule's integrals in the FCIDUMP format of Knowles and Handy, as a qubit Hamiltonian by Jordan-Wigner.

With h[pq] the one-electron integrals, (pq|rs) the two-electron integrals in chemists' order, and E[pq] the excitation
of an electron of either spin from orbital q to orbital p,

    H = core energy + sum (h[pq] - sum (pr|rq) / 2) E[pq] + sum (pq|rs) E[pq] E[rs] / 2.

The file counts orbitals from 1. Counted from 0, orbital p has its spin up on qubit 2p and its spin down on 2p + 1.
"""

import re
from collections import defaultdict
from itertools import product
from typing import TypeAlias

from ...core import limits
from ...core.diagnostic import Fault, Source, Span
from ...core.hamiltonian import Hamiltonian
from ...core.pauli import IDENTITY_STRING, PauliString, PauliSum
from ..numbers import LARGEST
from ..titles import below_titles, blanked, first_line

Pair: TypeAlias = tuple[int, int]  # two orbitals, the larger first
Integrals: TypeAlias = dict[tuple[Pair, Pair], float]

FCIDUMP_SIGNATURE = r"(?i)^[ \t]*+[&$]FCI"

_NO_PAIR = (0, 0)  # a one-electron integral has it on the right, and the core energy on both sides
_END_OF_HEADER = re.compile(r"[&$]END|/|\$\s*$", re.I | re.M)
_SETTING = re.compile(r"\b(\w++)\s*=\s*([-+]?[0-9]{1,9})\b")
_INTEGRAL = re.compile(
    r"\s*([-+]?(?=\.?[0-9])[0-9]*+\.?[0-9]*+(?:[eEdD][-+]?[0-9]+)?)" + r"[\s,]+([0-9]{1,5})" * 4 + r"\s*"
)
_ROUNDING = 1e-14  # a smaller coefficient is taken for zero
_SYMMETRY_TOLERANCE = 1e-6  # how far two listings of one integral may differ
_STRINGS_PER_INTEGRAL = 16

_HEADER = Fault("syntax", "the header needs {what}", "begin like `&FCI NORB=2, NELEC=2, MS2=0 &END`")
_BAD_LINE = Fault("syntax", "this is not a real number and four orbitals from 0 to {count}", "write `0.67 1 1 2 2`")
_CUT_SHORT = Fault("missing-value", "the file has no one-electron integrals", "it may be cut short: they come last")
_UNEQUAL = Fault(
    "unsupported",
    "this integral was {earlier:.8g} on an earlier line, here or at a place that is the same for real orbitals",
    "write the integrals from real RHF or ROHF orbitals, in chemists' order (pq|rs)",
)
_UNRESTRICTED = Fault("unsupported", "these integrals differ between the spins", "write them from RHF or ROHF orbitals")


def read_fcidump(source: Source) -> Hamiltonian:
    opening = re.search(FCIDUMP_SIGNATURE + ".*", source.text, re.M)
    header_line = Span(source, *opening.span()) if opening else first_line(source)
    source, notes = below_titles(blanked(source, r"[#!].*"), header_line.start)
    end = _END_OF_HEADER.search(source.text)
    if not end:
        raise _HEADER(header_line, what="an `&END` or a `/`")
    settings = _settings(Span(source, 0, end.start()), header_line)
    orbitals = settings["NORB"]
    limits.WIRES.check(2 * orbitals, "this Hamiltonian", header_line)

    integrals = _integrals(source, end.end(), orbitals)
    if all(right != _NO_PAIR for _, right in integrals):
        raise _CUT_SHORT(Span(source, *end.span()))
    strings = len(integrals) * _STRINGS_PER_INTEGRAL
    limits.WORK.check(strings + strings * orbitals // 4, "this molecule", header_line)  # longer strings cost more
    coefficients = _pauli_coefficients(integrals)
    terms = PauliSum.of((value, string) for string, value in coefficients.items() if abs(value) > _ROUNDING)

    notes += _cut_short_notes(integrals, orbitals)
    electrons, ms2 = settings["NELEC"], settings.get("MS2")
    return Hamiltonian(2 * orbitals, terms, electrons=electrons, ms2=ms2, format="fcidump", notes=notes)


def _settings(header: Span, header_line: Span) -> dict[str, int]:
    """The integers that the header sets, among which are `NORB` and `NELEC`."""
    if unrestricted := re.search(r"UHF\s*=\s*(?:1|\.?T)", header.text, re.I):
        raise _UNRESTRICTED(Span(header.source, *unrestricted.span()))
    settings = {key.upper(): int(value) for key, value in _SETTING.findall(header.text)}
    if "NORB" not in settings or "NELEC" not in settings or not 0 <= settings["NELEC"] <= 2 * settings["NORB"]:
        raise _HEADER(header_line, what="`NORB`, and an `NELEC` of at most twice that")
    return settings


def _cut_short_notes(integrals: Integrals, orbitals: int) -> tuple[str, ...]:
    """A note if the file seems to be cut short.

    The file has no count and no ending, but its core energy comes last, after each orbital's own integral.
    """
    core_energy = (_NO_PAIR, _NO_PAIR)
    last_one_electron = ((orbitals, orbitals), _NO_PAIR)
    if core_energy not in integrals:
        return ("the file may be cut short: it lacks the core energy, `0 0 0 0`, which is taken as 0",)
    if next(reversed(integrals)) != core_energy and last_one_electron not in integrals:
        return (f"the file may be cut short: it lacks the integral `{orbitals} {orbitals} 0 0`, which is taken as 0",)
    return ()


def _integrals(source: Source, start: int, orbitals: int) -> Integrals:
    """The integrals, each under one of its eight symmetric orders, since programs differ in which they list."""
    integrals: Integrals = {}
    for line in re.compile(r"\S[^\n]*").finditer(source.text, start):
        span = Span(source, *line.span())
        value, p, q, r, s = _integral_in(span, orbitals)
        if bool(p) != bool(q):  # an orbital's energy, which is no part of the Hamiltonian
            continue
        left = (max(p, q), min(p, q))
        right = (max(r, s), min(r, s))
        earlier = integrals.setdefault((max(left, right), min(left, right)), value)
        if abs(earlier - value) > _SYMMETRY_TOLERANCE * max(1, abs(value)):
            raise _UNEQUAL(span, earlier=earlier)
    return integrals


def _integral_in(line: Span, orbitals: int) -> tuple[float, int, int, int, int]:
    """A line's value and its four orbitals."""
    if match := _INTEGRAL.fullmatch(line.text):
        value = float(match[1].lower().replace("d", "e"))
        p, q, r, s = map(int, match.groups()[1:])
        has_valid_zeros = (r, s) == _NO_PAIR or 0 not in (p, q, r, s)
        if has_valid_zeros and max(p, q, r, s) <= orbitals and abs(value) <= LARGEST:
            return value, p, q, r, s
    raise _BAD_LINE(line, count=orbitals)


def _pauli_coefficients(integrals: Integrals) -> dict[PauliString, float]:
    coefficients: dict[PauliString, float] = defaultdict(float)
    for (left, right), value in _excitation_products(integrals).items():
        for (left_weight, left_string), (right_weight, right_string) in product(_excitation(left), _excitation(right)):
            phase, string = left_string.times(right_string)
            coefficients[string] += value * left_weight * right_weight * phase.real  # the adjoint cancels the rest
    return coefficients


def _excitation_products(integrals: Integrals) -> dict[tuple[Pair, Pair], float]:
    """The coefficient in H of each product of two excitations, by the formula at the top of this module."""
    products: dict[tuple[Pair, Pair], float] = defaultdict(float)
    for (left, right), value in integrals.items():
        is_square = left == right != _NO_PAIR  # any other product comes in two orders, which cancels the half
        products[left, right] += value / 2 if is_square else value
        for p, r, s, q in _symmetric_orders(left, right):
            if r == s != 0 and p >= q:
                products[(p, q), _NO_PAIR] -= value / 2
    return products


def _symmetric_orders(left: Pair, right: Pair) -> set[tuple[int, ...]]:
    """The up to eight orders of the orbitals in which an integral is the same."""
    halves = list(product((left, left[::-1]), (right, right[::-1])))
    return {a + b for a, b in halves} | {b + a for a, b in halves}


def _excitation(pair: Pair) -> list[tuple[float, PauliString]]:
    """E[pq] + E[qp] as Pauli strings. For one orbital it is the number operator E[pp], and for none the identity."""
    if pair == _NO_PAIR:
        return [(1.0, IDENTITY_STRING)]
    p, q = pair
    qubit_pairs = [(2 * (q - 1) + spin, 2 * (p - 1) + spin) for spin in (0, 1)]
    if p == q:
        return [(1.0, IDENTITY_STRING), *((-0.5, PauliString.z_on([qubit])) for qubit, _ in qubit_pairs)]
    return [
        (0.5, PauliString(((low, letter), *PauliString.z_on(range(low + 1, high)), (high, letter))))
        for (low, high), letter in product(qubit_pairs, "XY")
    ]
