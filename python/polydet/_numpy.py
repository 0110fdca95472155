"""NumPy's arrays and SciPy's sparse matrices. A matrix comes back as an array of Python's objects, which stay exact."""

from fractions import Fraction
from typing import Any

import numpy

from ._boundary import note
from ._kind import FLOATS, Kind, complex_text, decimal_text, integer_text
from ._sparse import Sparse
from .errors import InputError


class NumPy(Kind):
    def text(self, value: Any) -> str:
        if isinstance(value, numpy.integer | numpy.bool_):
            return integer_text(int(value))
        if isinstance(value, numpy.complexfloating):
            return complex_text(value)
        return decimal_text(str(value)) if isinstance(value, numpy.floating) else super().text(value)

    def shape(self, value: Any) -> tuple[int, int] | None:
        if not (isinstance(value, numpy.ndarray) or is_sparse(value)):
            return None
        if value.ndim not in (1, 2) or numpy.ma.is_masked(value):
            raise InputError(f"expected a matrix with every entry, and not an array of shape {value.shape}")
        return value.shape[0], value.shape[1] if value.ndim == 2 else 1

    def is_vector(self, value: Any) -> bool:
        return getattr(value, "ndim", None) == 1

    def sparse(self, value: Any) -> Sparse | None:
        if not is_sparse(value) or not (shape := self.shape(value)):
            return None
        entries = value.tocoo(copy=True).reshape(shape)
        entries.sum_duplicates()
        numbers = entries.data
        if (integers := as_integers(numbers)) is not None:
            numbers = list(map(int, integers.tolist()))
        elif numpy.isfinite(numbers).all() and not numbers.imag.any():
            note(FLOATS)
            numbers = [Fraction(str(number)) for number in numbers.real]
        return Sparse(*shape, list(zip(entries.row.tolist(), entries.col.tolist(), numbers, strict=True)))

    def rows(self, matrix: Any) -> list[list[Any]]:
        array = numpy.asarray(matrix)
        return [list(row) if array.ndim == 2 else [row] for row in array]

    def packed(self, matrix: Any) -> bytes | None:
        array = as_integers(numpy.asarray(matrix))
        if array is None or int(array.max()) >= 2**63:
            return None
        return bytes(array.astype("<i8").tobytes(order="C"))

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        array = numpy.empty((len(rows), columns), dtype=object)
        for index, row in enumerate(rows):
            array[index, :] = row
        return array

    def float_matrix(self, rows: list[list[Any]], columns: int) -> Any:
        are_numbers = all(isinstance(entry, float | complex) for row in rows for entry in row)
        return numpy.array(rows).reshape(len(rows), columns) if are_numbers else self.matrix(rows, columns)


def as_integers(array: Any) -> Any:
    """The same numbers as machine integers, or `None`."""
    if array.dtype.kind in "biu":
        return array
    if array.dtype.kind not in "fc" or array.dtype.kind == "c" and array.imag.any():
        return None
    # Past its precision, a float prints as another integer than the one that it is.
    exact = 2.0 ** min(numpy.finfo(array.dtype).nmant + 1, 62)
    if not ((abs(array.real) < exact) & (array.real == numpy.trunc(array.real))).all():
        return None
    note(FLOATS)
    return array.real.astype("i8")


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo")
