"""Names such as `q[0]`, `q[1]` and `a`, gathered back into registers."""

from collections.abc import Sequence
from typing import NamedTuple


class Register(NamedTuple):
    """With no `size` it is one qubit or bit. `first` is its place among all the names."""

    name: str
    size: int | None
    first: int

    @property
    def places(self) -> range:
        return range(self.first, self.first + (self.size or 1))

    def elements(self, name: str) -> list[str]:
        return [name] if self.size is None else [f"{name}[{index}]" for index in range(self.size)]


def registers_of(names: Sequence[str]) -> list[Register]:
    found: list[Register] = []
    for index, name in enumerate(names):
        last = found[-1] if found else None
        if last and last.size and name == f"{last.name}[{last.size}]":
            found[-1] = last._replace(size=last.size + 1)
        else:
            found.append(Register(name.removesuffix("[0]"), 1 if name.endswith("[0]") else None, index))
    return found
