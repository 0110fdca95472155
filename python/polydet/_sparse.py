"""Any library's sparse matrix."""

from decimal import Decimal
from typing import Any, NamedTuple

from .errors import LimitError

MAX_PLACES = 10**8
"""A sparse matrix that must be written out in full may have this many."""


class Sparse(NamedTuple):
    height: int
    width: int
    entries: list[tuple[int, int, Any]]
    """The row, the column and the value, once for each place. A rational value is an `int` or a `Fraction`."""

    def transposed(self) -> "Sparse":
        return Sparse(self.width, self.height, [(j, i, entry) for i, j, entry in self.entries])

    def rows(self, zero: Any = 0) -> list[list[Any]]:
        if self.height * self.width > MAX_PLACES:
            shape = f"{self.height}×{self.width}"
            raise LimitError(f"here a {shape} matrix must be dense, and is too large")
        rows: list[list[Any]] = [[zero] * self.width for _ in range(self.height)]
        for i, j, entry in self.entries:
            rows[i][j] = entry
        return rows

    def matrix_market(self) -> str:
        """For integers."""
        head = f"%%MatrixMarket matrix coordinate integer general\n{self.height} {self.width} {len(self.entries)}\n"
        # Unlike an `int`, a `Decimal` prints with any number of digits.
        lines = (f"{i + 1} {j + 1} {Decimal(entry)}\n" for i, j, entry in self.entries)
        return head + "".join(lines)
