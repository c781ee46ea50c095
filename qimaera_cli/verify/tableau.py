"""The verifier's own Clifford tableau. The passes use the one in `core`, so a fault in either cannot confirm itself.

A Pauli string on n wires is an integer: its low n bits are its X part, and its next n bits are its Z part.
"""

from typing import Any

from ..transform.nam import Z_ANGLE


class Tableau:
    """The tableau of the Clifford gates so far: the Pauli strings that X and Z on each wire were before those gates.

    Row k is for X on wire k, and row `width + k` is for Z. A row is Hermitian, with Y = iXZ, and a sign of 1 is minus.
    """

    def __init__(self, width: int) -> None:
        self.width = width
        self.rows = [1 << index for index in range(2 * width)]
        self.signs = [0] * (2 * width)

    def apply(self, kind: str, wire: int, operand: Any) -> None:
        """Append a Clifford gate of the Nam gate set."""
        rows, signs = self.rows, self.signs
        z_row = wire + self.width
        if kind == "CNOT":
            self._multiply(wire, operand)
            self._multiply(operand + self.width, z_row)
        elif kind == "H":
            rows[wire], rows[z_row] = rows[z_row], rows[wire]
            signs[wire], signs[z_row] = signs[z_row], signs[wire]
        elif kind == "X":
            signs[z_row] ^= 1
        elif operand == Z_ANGLE:
            signs[wire] ^= 1
        elif operand:  # S or its adjoint
            self._multiply(wire, z_row, power_of_i=-operand // 2)

    def _multiply(self, row: int, by: int, power_of_i: int = 0) -> None:
        """Multiply a row on the right by another, and by a power of i. The product must be Hermitian."""
        first, second = self.rows[row], self.rows[by]
        product = first ^ second
        first_z = first >> self.width
        # Each Y of a factor brings an i, and each Y of the product takes one. Each Z that an X passes brings a minus.
        power_of_i += (first_z & first).bit_count() + ((second >> self.width) & second).bit_count()
        power_of_i -= ((product >> self.width) & product).bit_count()
        power_of_i += 2 * (first_z & second).bit_count()
        self.rows[row] = product
        self.signs[row] ^= self.signs[by] ^ (power_of_i // 2 % 2)

    def is_identity(self, zero_mask: int) -> bool:
        """Whether this is the identity, up to a phase, on the inputs that have 0 on the wires of the mask.

        There Z is 1, and X plays no part.
        """
        ignored_z = zero_mask << self.width
        for index, (row, sign) in enumerate(zip(self.rows, self.signs, strict=True)):
            is_ignored_x = (zero_mask >> index) & 1
            changed = (row ^ (1 << index)) & ~ignored_z
            if not is_ignored_x and (sign or changed):
                return False
        return True
