"""NumPy's arrays and SciPy's sparse matrices. A matrix comes back as an array of Python's objects, which stay exact."""

from typing import Any

import numpy

from ._kind import Kind, decimal_text, integer_text
from .errors import InputError


class NumPy(Kind):
    def text(self, value: Any) -> str:
        if isinstance(value, numpy.integer | numpy.bool_):
            return integer_text(int(value))
        if isinstance(value, numpy.complexfloating):
            return f"({self.text(value.real)}+{self.text(value.imag)}*sqrt(-1))"
        return decimal_text(str(value)) if isinstance(value, numpy.floating) else super().text(value)

    def rows(self, value: Any) -> list[list[Any]] | None:
        array = as_matrix(value)
        return None if array is None else [list(row) for row in array]

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        array = numpy.empty((len(rows), columns), dtype=object)
        for index, row in enumerate(rows):
            array[index, :] = row
        return array


def as_matrix(value: Any) -> Any:
    """A vector is a column."""
    if hasattr(value, "toarray"):
        value = value.toarray()
    if not isinstance(value, numpy.ndarray):
        return None
    if value.ndim not in (1, 2) or numpy.ma.is_masked(value):
        raise InputError(f"expected a matrix with every entry, and not an array of shape {value.shape}")
    return numpy.asarray(value).reshape(len(value), 1) if value.ndim == 1 else numpy.asarray(value)


def packed(value: Any) -> tuple[int, int, bytes] | tuple[str] | None:
    """A matrix of machine integers as its bytes, or a sparse one in Matrix Market's format."""
    if getattr(value, "dtype", None) is None or value.dtype.kind not in "biu":
        return None
    if hasattr(value, "tocoo") and value.ndim == 2:
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        triples = zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True)
        head = f"%%MatrixMarket matrix coordinate integer general\n{value.shape[0]} {value.shape[1]} {entries.nnz}\n"
        return (head + "".join(f"{i + 1} {j + 1} {int(entry)}\n" for i, j, entry in triples),)
    array = as_matrix(value)
    if array is None or array.size and int(array.max()) >= 2**63:
        return None
    return array.shape[0], array.shape[1], array.astype("<i8").tobytes(order="C")
