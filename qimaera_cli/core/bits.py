"""Sets of small numbers as the bits of an integer, which is also a vector over the field of two elements."""

from collections.abc import Iterator


def members(mask: int) -> Iterator[int]:
    while mask:
        yield (lowest := mask & -mask).bit_length() - 1
        mask ^= lowest


class Basis:
    """Gaussian elimination. Each vector has a tag, and a sum of vectors has the sum of their tags."""

    def __init__(self) -> None:
        self.rows: dict[int, tuple[int, int]] = {}  # by their highest bit

    def reduced(self, vector: int, tag: int = 0) -> tuple[int, int]:
        """What is left is 0 if, and only if, the vector is in the span."""
        while row := self.rows.get(vector.bit_length()):
            vector, tag = vector ^ row[0], tag ^ row[1]
        return vector, tag

    def add(self, vector: int, tag: int) -> int | None:
        """If the vector is in the span already: the tags of some vectors, its own among them, that sum to 0."""
        vector, tag = self.reduced(vector, tag)
        if not vector:
            return tag
        self.rows[vector.bit_length()] = vector, tag
        return None
