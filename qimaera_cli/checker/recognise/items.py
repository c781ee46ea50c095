"""Telling from the text of a list's item whether it is a step, or a term of a Hamiltonian."""

import re
from collections.abc import Sequence

from ...core.standard_gates import IDENTITY, built_in

_LONGEST_STEP = 60  # characters: anything longer may be prose
_LONGEST_TERM = 200  # characters, at the end of an item, that are searched for a Pauli string

# The beginnings of steps, such as `RZ(a) q`, `measure q -> x` and `cz 0 1`.
_GATE = re.compile(r"(\w+)(\(.*\))?:?\s+[\w(\[]")
_EFFECT = re.compile(r"(?:measure|observe)\s.*->|new [a-z]\w?(?:\[.*\])?$")
_UNMISTAKABLE = re.compile(r"measure\s|\w+\(|\w\w++\s++[0-9]++[ ,]++[0-9]|(?:CNOT|CZ|CCX|SWAP)\s")
EXPRESSION = re.compile(r"""["']?(?:compose|tensor|apply|adjoint|controlled|power|optimise)\(""")

# The terms of a Hamiltonian, such as `XXZ` and `0.5 Z0 Z1`.
_TERM = re.compile(r"(?:^|[0-9][\s*]*)(?:[IXYZ]+|(?:[IXYZ][0-9]+\s*)+)$")
WEIGHTED_TERM = re.compile(r"[-+]?[0-9.]++(?:e[-+]?[0-9]++)?[ *]++(?:[IXYZ]++|(?P<indexed>[IXYZ][0-9]++ *+)++)$")


def is_step(line: str) -> bool:
    """Whether a line is surely a step, which `Phase 1` and `I agree` are not."""
    if len(line) >= _LONGEST_STEP:
        return False
    if application := _GATE.match(line):
        name, arguments = application.groups()
        if gate_and_controls := built_in(name):
            base, _ = gate_and_controls
            return base is not IDENTITY and bool(arguments) == bool(base.angles)
    return _EFFECT.match(line) is not None


def is_unmistakable_step(line: str) -> bool:
    """Whether a line is a step under any key at all, unlike `X 1` or `new a`."""
    return is_step(line) and _UNMISTAKABLE.match(line) is not None


def is_term(text: str) -> bool:
    return _TERM.search(text.rstrip()[-_LONGEST_TERM:]) is not None


def mostly(answers: Sequence[bool]) -> bool:
    """Whether there are answers, and at least half of them are yes."""
    return 2 * sum(answers) >= len(answers) > 0
