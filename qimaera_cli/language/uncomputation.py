"""Rule 6: ancillas come back to 0 if `compute` only permutes basis states, and `do` only reads what it touched."""

from collections.abc import Iterable, Sequence

from ..core.gates import Gate
from ..core.unitary import Choice, Part, Unitary, distinct_parts


def stand_in(arity: int) -> Unitary:
    """For a `unitary` parameter, which is assumed neither to permute nor to leave any wire unwritten."""
    return Unitary(arity, [Gate("H", (wire,)) for wire in range(arity)])


def mixing_gate(parts: Iterable[Part]) -> Gate | None:
    """A gate, at any depth, that makes superpositions."""
    return next((part for part in distinct_parts(parts) if isinstance(part, Gate) and not part.kind.permutes), None)


class Writes:
    """The wires that parts do more than read. A control is read, and so is any wire of a diagonal gate."""

    def __init__(self) -> None:
        self._known: dict[Unitary, set[int]] = {}

    def __call__(self, parts: Sequence[Part]) -> set[int]:
        wires: set[int] = set()
        for part in parts:
            if isinstance(part, Gate):
                wires.update(() if part.kind.diagonal else part.targets)
            elif isinstance(part, Choice):
                wires |= self(part.then + part.otherwise)
            else:
                if part.body not in self._known:
                    self._known[part.body] = self(part.body.parts)
                wires.update(part.targets[wire] for wire in self._known[part.body])
        return wires
