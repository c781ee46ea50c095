"""What a name stands for, as hover, completion and go to definition need it."""

from collections.abc import Mapping
from typing import Literal, NamedTuple, TypeAlias

from ..core.diagnostic import Source, Span, plural
from ..core.standard_gates import BUILT_IN

Kind: TypeAlias = Literal["variable", "definition", "gate", "function", "keyword", "file"]

_BASE_GATES = {
    "phase": "the global phase exp(ia)",
    "P": "the phase gate diag(1, exp(ia))",
    "U": "the general one-qubit gate, by its three Euler angles",
    "H": "the Hadamard gate",
    "X": "the Pauli X gate",
    "Y": "the Pauli Y gate",
    "Z": "the Pauli Z gate",
    "I": "the identity",
    "S": "the phase gate diag(1, i)",
    "Sdg": "the inverse of S",
    "T": "the phase gate diag(1, exp(iπ/4))",
    "Tdg": "the inverse of T",
    "SX": "the square root of X",
    "SXdg": "the inverse of SX",
    "SWAP": "the exchange of two qubits",
    "ISWAP": "the exchange of two qubits, with the phase i where they differ",
    "ISWAPdg": "the inverse of ISWAP",
    "ECR": "the echoed cross-resonance gate",
    **{f"R{axis}": f"the rotation exp(-ia{axis}/2)" for axis in ("X", "Y", "Z")},
    **{f"R{a}{b}": f"the rotation exp(-ia {a}⊗{b}/2)" for a, b in ("XX", "YY", "ZZ", "ZX")},
}


class Countable(NamedTuple):
    """What to load for a symbol's counts. `settings` are the values at which they hold.

    Only the text before `end` is loaded, so that an error after it does no harm.
    """

    source: Source
    entry: str
    settings: Mapping[str, str] = {}
    end: int | None = None


class Symbol(NamedTuple):
    """A name. `span` is where it is defined, and is None for one that is built in."""

    name: str
    kind: Kind
    signature: str = ""
    description: str = ""
    span: Span | None = None
    countable: Countable | None = None


def gate_description(name: str, more_controls: int = 0) -> str:
    """A sentence about one of the `BUILT_IN` gates."""
    base, controls = BUILT_IN[name]
    controls += more_controls
    text = _BASE_GATES[base.name]
    if controls:
        text += f", controlled by the first {'wire' if controls == 1 else plural(controls, 'wire')}"
    return f"{text[0].upper()}{text[1:]}."


def angle_names(count: int) -> list[str]:
    """The usual names of a gate's angles. Only `u2` has two, and only `cu` has four."""
    return {1: ["a"], 2: ["phi", "lam"]}.get(count, ["theta", "phi", "lam", "gamma"][:count])


def one_line(text: str) -> str:
    return " ".join(text.split())
