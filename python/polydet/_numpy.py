"""NumPy's arrays and SciPy's sparse matrices. A matrix comes back as an array of Python's objects, which stay exact."""

import math
from fractions import Fraction
from typing import Any

import numpy

from ._boundary import note
from ._kind import FLOATS, Kind, complex_text, decimal_text, integer_text
from .errors import InputError, LimitError

MAX_PLACES = 10**8
"""A sparse matrix that must be written out in full may have this many."""


class NumPy(Kind):
    def text(self, value: Any) -> str:
        if isinstance(value, numpy.integer | numpy.bool_):
            return integer_text(int(value))
        if isinstance(value, numpy.complexfloating):
            return complex_text(value)
        return decimal_text(str(value)) if isinstance(value, numpy.floating) else super().text(value)

    def rows(self, value: Any) -> list[list[Any]] | None:
        if is_sparse(value):
            return sparse_rows(value)
        array = as_matrix(value)
        return None if array is None else [list(row) for row in array]

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        array = numpy.empty((len(rows), columns), dtype=object)
        for index, row in enumerate(rows):
            array[index, :] = row
        return array


def as_matrix(value: Any) -> Any:
    """A vector is a column."""
    if not isinstance(value, numpy.ndarray):
        return None
    if value.ndim not in (1, 2) or numpy.ma.is_masked(value):
        raise InputError(f"expected a matrix with every entry, and not an array of shape {value.shape}")
    return numpy.asarray(value).reshape(len(value), 1) if value.ndim == 1 else numpy.asarray(value)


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


def packed(value: Any) -> tuple[int, int, bytes] | None:
    """A dense matrix of machine integers as its bytes."""
    array = as_matrix(value)
    array = None if array is None else as_integers(array)
    if array is None or array.size and int(array.max()) >= 2**63:
        return None
    return array.shape[0], array.shape[1], array.astype("<i8").tobytes(order="C")


def is_sparse(value: Any) -> bool:
    return hasattr(value, "tocoo")


def coordinates(sparse: Any) -> Any:
    """With one entry for each place. A vector is a column."""
    if sparse.ndim > 2:
        raise InputError(f"expected a matrix, and not an array of shape {sparse.shape}")
    entries = sparse.tocoo(copy=True)
    entries = entries.reshape((entries.shape[0], 1)) if entries.ndim == 1 else entries
    entries.sum_duplicates()
    return entries


def sparse_rows(sparse: Any) -> list[list[Any]]:
    entries = coordinates(sparse)
    height, width = entries.shape
    if height * width > MAX_PLACES:
        raise LimitError(
            f"here a {height}×{width} matrix of fractions or complex numbers must be dense, and is too large"
        )
    rows: list[list[Any]] = [[0] * width for _ in range(height)]
    for i, j, entry in zip(entries.row.tolist(), entries.col.tolist(), entries.data, strict=True):
        rows[i][j] = entry
    return rows


def matrix_market(sparse: Any, may_scale: bool) -> tuple[str, dict[int, int]] | None:
    """The engine keeps only integers sparse. If rows may be scaled to get those, the factors come by the row."""
    entries = coordinates(sparse)
    rows, integers = entries.row.tolist(), as_integers(entries.data)
    scales: dict[int, int] = {}
    if integers is not None:
        numbers = integers.tolist()
    elif may_scale and numpy.isfinite(entries.data).all() and not entries.data.imag.any():
        note(FLOATS)
        fractions = [Fraction(str(entry)) for entry in entries.data.real]
        for i, fraction in zip(rows, fractions, strict=True):
            if fraction.denominator > 1:
                scales[i] = math.lcm(scales.get(i, 1), fraction.denominator)
        numbers = [fraction * scales.get(i, 1) for i, fraction in zip(rows, fractions, strict=True)]
    else:
        return None
    head = f"%%MatrixMarket matrix coordinate integer general\n{entries.shape[0]} {entries.shape[1]} {len(rows)}\n"
    triples = zip(rows, entries.col.tolist(), numbers, strict=True)
    return head + "".join(f"{i + 1} {j + 1} {int(entry)}\n" for i, j, entry in triples), scales
