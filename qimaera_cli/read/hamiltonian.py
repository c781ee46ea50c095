"""A Hamiltonian, from YAML or JSON."""

import re
from typing import NamedTuple

from ..core import limits
from ..core.diagnostic import Fault, Findings, QimError, Source, Span, plural
from ..core.problems import Hamiltonian, PauliString, pauli_product
from ..core.syntax import Fields, Node, Scalar
from .numbers import natural, real
from .tree import SHAPE, fields, items, parse_tree, scalar

_KEYS = ("qubits", "reference", "terms", "name", "description", "version", "$schema")
_EXAMPLE = "terms: [0.5 Z0 Z1, -1.0 X0]"
_FACTOR = re.compile(r"([IXYZ])([0-9]{1,9})")
_START_OF_STRING = re.compile(r"(?<![^\s*+-])[IXYZ]")
_NEGLIGIBLE = 1e-12

_NO_TERMS = Fault("missing-value", "the Hamiltonian has no `terms`", "write it like `{example}`")
_WIDTH = Fault("arity-mismatch", "{what} is for {found}, but the Hamiltonian has {width}", "make the two agree")
_OUTSIDE = Fault("wire-out-of-range", "qubit {wire} does not exist: the Hamiltonian has {width}", "raise `qubits`")
_NOT_HERMITIAN = Fault(
    "not-hermitian",
    "this term is imaginary once its matrices are multiplied out, so the sum is no Hamiltonian",
    "name each qubit once in a term",
)


class Term(NamedTuple):
    coefficient: complex
    factors: tuple[tuple[int, str], ...]
    span: Span
    width: int | None = None  # the length of a full label


def read_hamiltonian(source: Source) -> Hamiltonian:
    return hamiltonian_of(parse_tree(source))


def hamiltonian_of(root: Node) -> Hamiltonian:
    findings = Findings()
    given = fields(root, "a Hamiltonian", _KEYS, findings, _EXAMPLE)
    findings.raise_any()
    if "terms" not in given:
        raise _NO_TERMS(root.span, example=_EXAMPLE)
    listed = given["terms"]
    terms = []
    for node in [listed] if isinstance(listed, Fields) else items(listed, "`terms`", _EXAMPLE):
        try:
            terms += _terms(node, findings)
        except QimError as error:
            findings.add(error)
    findings.raise_any()
    reference = scalar(given["reference"], "`reference`", 'reference: "1100"') if "reference" in given else None
    if reference and reference.text.strip("01"):
        raise SHAPE(reference.span, what="`reference`", wanted="a string of bits", example='reference: "1100"')
    widths = [term.width or max((wire + 1 for wire, _ in term.factors), default=0) for term in terms]
    if "qubits" in given:
        qubits = natural(given["qubits"], "`qubits`")
    else:
        qubits = len(reference.text) if reference else max(widths, default=0)
    limits.WIRES.check(qubits, "this Hamiltonian", root.span)
    width = plural(qubits, "qubit")
    if reference and len(reference.text) != qubits:
        findings.add(
            _WIDTH(reference.span, what="`reference`", found=plural(len(reference.text), "qubit"), width=width)
        )
    for term, needed in zip(terms, widths, strict=True):
        if term.width not in (None, qubits):
            findings.add(_WIDTH(term.span, what="this label", found=plural(needed, "qubit"), width=width))
        elif needed > qubits:
            findings.add(_OUTSIDE(term.span, wire=needed - 1, width=width))
    findings.raise_any()
    return Hamiltonian(qubits, summed(terms), reference.text if reference else None)


def summed(terms: list[Term]) -> tuple[tuple[float, PauliString], ...]:
    """Each term multiplied out, and like terms added."""
    totals: dict[PauliString, complex] = {}
    blame: dict[PauliString, Span] = {}
    for term in terms:
        phase, string = pauli_product(term.factors)
        totals[string] = totals.get(string, 0) + phase * term.coefficient
        if (phase * term.coefficient).imag:
            blame.setdefault(string, term.span)
    for string, total in totals.items():
        if abs(total.imag) > _NEGLIGIBLE:
            raise _NOT_HERMITIAN(blame[string])
    return tuple((float(total.real), string) for string, total in totals.items() if total.real)


def _terms(node: Node, findings: Findings) -> list[Term]:
    if isinstance(node, Fields):
        fields(node, "a term", None, findings, "XYYX: 0.0453")
        return [_term(real(value, "a coefficient"), key.text, key.span) for key, value in node.pairs]
    line = scalar(node, "a term", "- 0.5 Z0 Z1")
    found = _START_OF_STRING.search(line.text)
    cut = found.start() if found else len(line.text)
    number = line.text[:cut].rstrip("* \t")
    if found and number in ("", "+", "-"):
        number += "1"
    return [_term(real(Scalar(number, line.span), "a coefficient"), line.text[cut:], line.span)]


def _term(coefficient: float, string: str, span: Span) -> Term:
    if string.strip() in ("", "I"):
        return Term(coefficient, (), span)
    if re.fullmatch(r"[IXYZ]+", string.strip()):
        return Term(coefficient, tuple(enumerate(string.strip())), span, len(string.strip()))
    if _FACTOR.sub("", string).strip("* \t"):
        wanted = "Pauli matrices with their qubits, or one label with a letter for each qubit"
        raise SHAPE(span, what=f"`{string}`", wanted=wanted, example="0.0453 X0 Y1 Y2 X3")
    return Term(coefficient, tuple((int(wire), letter) for letter, wire in _FACTOR.findall(string)), span)
