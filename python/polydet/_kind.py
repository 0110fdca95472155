"""What every library's conversion shares: numbers as text, and results from terms."""

import array
import numbers
import re
import sys
from collections.abc import Iterable, Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context
from fractions import Fraction
from typing import Any

from ._boundary import note
from ._sparse import Sparse
from ._symbols import Symbols
from .errors import InputError, LimitError

Terms = list[tuple[int, tuple[int, ...]]]

LONG_BITS = 128
"""Longer integers are written in hexadecimal, which takes linear time and has no limit on digits."""
FLOATS = "floats are read as the decimals that they print as"


def integer_text(value: int) -> str:
    return hex(value) if value.bit_length() > LONG_BITS else str(value)


def fraction_text(above: int, below: int) -> str:
    return integer_text(above) if below == 1 else f"({integer_text(above)}/{integer_text(below)})"


def packed_integers(values: Iterable[Any]) -> bytes | None:
    """As 64-bit integers; `None` if one is longer, or is `None` itself."""
    try:
        return array.array("q", values).tobytes()
    except (OverflowError, TypeError):
        return None


def decimal_text(printed: str) -> str:
    if re.search("(?i)inf|nan", printed):
        raise InputError(f"`{printed}` is not a number")
    note(FLOATS)
    return f"({printed})"


def complex_text(value: Any) -> str:
    """A real one leaves the coefficients rational."""
    real = decimal_text(str(value.real))
    return f"({real}+{decimal_text(str(value.imag))}*sqrt(-1))" if value.imag else real


def polynomial_text(terms: Iterable[tuple[str, Sequence[int]]], names: Sequence[str]) -> str:
    def term(coefficient: str, exponents: Sequence[int]) -> str:
        return "*".join([coefficient, *(f"{name}^{k}" for name, k in zip(names, exponents, strict=True) if k)])

    return "(" + ("+".join(term(*own) for own in terms) or "0") + ")"


def as_float(number: Fraction) -> float:
    if abs(number) > sys.float_info.max:
        raise LimitError("a number of the result is beyond the range of floats\nhint: leave floats=True out")
    return float(number)


def used_names(terms: Terms, names: list[str]) -> tuple[Terms, list[str]]:
    """A polynomial without the variables that do not occur in it. No ring of polynomials holds a root or a function."""
    used = [k for k in range(len(names)) if any(exponents[k] for _, exponents in terms)]
    if any("(" in names[k] for k in used):
        raise NotImplementedError
    if len(used) < len(names):
        terms = [(coefficient, tuple(exponents[k] for k in used)) for coefficient, exponents in terms]
    return terms, [names[k] for k in used]


class Kind:
    """The objects of one library. This one is for Python's own numbers and lists. A result that a kind cannot hold
    raises `NotImplementedError`, and stays an `Expression`."""

    holds_only_numbers = True
    holds_functions = False

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols

    def text(self, value: Any) -> str:
        if isinstance(value, numbers.Rational):
            return fraction_text(int(value.numerator), int(value.denominator))
        raise InputError(f"a {type(value).__name__} is not a number, an expression or a matrix")

    def shape(self, value: Any) -> tuple[int, int] | None:
        """That of a matrix, and `None` for anything else. A vector is a column."""
        return None

    def is_vector(self, value: Any) -> bool:
        """With one dimension, so that it could be a row too."""
        return False

    def sparse(self, value: Any) -> Sparse | None:
        """`None` for anything but a sparse matrix."""
        return None

    def rows(self, matrix: Any) -> list[list[Any]]:
        """Those of a dense matrix."""
        raise NotImplementedError

    def packed(self, matrix: Any) -> bytes | None:
        """The entries of a dense matrix as little-endian 64-bit integers, if there is a short way to them."""
        return None

    def integer(self, value: Any) -> int | None:
        """An entry as Python's own integer, if there is a short way to it."""
        return value if type(value) is int else None

    def is_variable(self, value: Any) -> bool:
        return str(value).isidentifier()

    def variable(self, value: Any) -> str | None:
        """The engine's name for a variable, or `None` if it goes by its spelling."""
        if not isinstance(value, str):
            self.text(value)
        return None

    def quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        value = Fraction(above[0][0] if above else 0, below[0][0])
        return value.numerator if value.denominator == 1 else value

    def products(self, products: list[list[tuple[Terms, int]]], names: list[str]) -> Any:
        raise NotImplementedError

    def float_quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        """With floats for its numbers."""
        if any(any(exponents) for _, exponents in (*above, *below)):
            raise NotImplementedError
        return as_float(Fraction(above[0][0] if above else 0, below[0][0]))

    def float_matrix(self, rows: list[list[Any]], columns: int) -> Any:
        return rows

    def decimal(self, parts: list[Fraction], digits: int) -> Any:
        """A number whose real and imaginary part were rounded to so many digits."""
        fits = all(not part or sys.float_info.min < abs(part) < sys.float_info.max for part in parts)
        if digits <= sys.float_info.dig and fits:
            return complex(*map(float, parts)) if parts[1] else float(parts[0])
        if parts[1]:
            raise NotImplementedError
        return Context(digits, Emin=MIN_EMIN, Emax=MAX_EMAX).divide(parts[0].numerator, parts[0].denominator)

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        return rows

    def sparse_matrix(self, sparse: Sparse, zero: Any) -> Any:
        """For a large result that is mostly zeros."""
        return self.matrix(sparse.rows(zero), sparse.width)

    def key(self, name: str) -> Any:
        """For an unknown in a dictionary."""
        return self.symbols.shown_name(name)
