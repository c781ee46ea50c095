"""The answer to whether two circuits agree, and its counterexample in words."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

DIAMETER = 2.0  # no two states are further apart than this


class Equivalence(NamedTuple):
    """The verdict on two circuits, and the method that gave it.

    A counterexample has the `input`, perhaps a second one `plus`, and under `set` the free parameters' values.
    The `distance` is an upper bound in the operator norm, where one is known.
    """

    verdict: str  # equivalent, different or unknown
    method: str | None
    counterexample: dict[str, Any] | None = None
    distance: float | None = None

    @property
    def is_in_gates(self) -> bool:
        """Whether the answer comes from comparing the gates, rather than what is around them."""
        return self.method not in ("width", "measurements", "resets")

    @property
    def where(self) -> str:
        """The counterexample in words, to follow the word `different`."""
        if not (shown := self.counterexample):
            return " only on superpositions"
        if "qubits" in shown:
            return " in width: {} qubits against {}".format(*shown["qubits"])
        if "bits" in shown:
            return " in the outcome's length: {} against {}".format(*shown["bits"])
        if "bit" in shown:
            return f" in bit {shown['bit']} of the outcome"
        if "wire" in shown:
            return f" on wire {shown['wire']}, which only one of them resets"
        state = shown["input"] or "with no qubits"
        if "plus" in shown:
            state = f"|{shown['input']}> + |{shown['plus']}>"
        values = ", ".join(f"{name} = {value}" for name, value in shown.get("set", {}).items())
        return f" on the input {state} when {values}" if values else f" on the input {state}"


def counterexample_of(states: Sequence[str], values: Mapping[Hashable, float]) -> dict[str, Any] | None:
    """A counterexample of one basis state or two, at some values of the free parameters. With no state it is None."""
    if not states:
        return None
    counterexample: dict[str, Any] = dict(zip(("input", "plus"), states, strict=False))
    if values:
        counterexample["set"] = {str(symbol): value for symbol, value in values.items()}
    return counterexample


UNKNOWN = Equivalence("unknown", None)
