"""What every library's conversion shares: the names of symbols, numbers as text, and results from terms."""

import re
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import Any

from .errors import InputError, note

Terms = list[tuple[int, tuple[int, ...]]]

RESERVED = re.compile(
    r"(?i)[ie]|im|pi|nan|inf.*|z?oo|null|none|true|false|na|indeterminate|complexinfinity|undefined|missing"
)
"""Names that the reader would remark on."""
LONG_BITS = 128
"""Longer integers are written in hexadecimal, which takes linear time and has no limit on digits."""


def integer_text(value: int) -> str:
    return hex(value) if value.bit_length() > LONG_BITS else str(value)


def fraction_text(above: int, below: int) -> str:
    return integer_text(above) if below == 1 else f"({integer_text(above)}/{integer_text(below)})"


def decimal_text(printed: str) -> str:
    if re.search("(?i)inf|nan", printed):
        raise InputError(f"`{printed}` is not a number")
    note("floats are read as the decimals that they print as")
    return f"({printed})"


def polynomial_text(terms: Iterable[tuple[str, Sequence[int]]], names: Sequence[str]) -> str:
    def term(coefficient: str, exponents: Sequence[int]) -> str:
        return "*".join([coefficient, *(f"{name}^{k}" for name, k in zip(names, exponents, strict=True) if k)])

    return "(" + ("+".join(term(*own) for own in terms) or "0") + ")"


class Symbols:
    """The caller's symbols by the names that stand for them. Different symbols never share one."""

    def __init__(self) -> None:
        self.names: dict[Hashable, str] = {}
        self.objects: dict[str, Any] = {}
        self.modulus: int | None = None

    def name(self, symbol: Hashable, wanted: str) -> str:
        if symbol not in self.names:
            name = (
                wanted if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", wanted) else "s_" + re.sub(r"[^A-Za-z0-9]", "", wanted)
            )
            while name in self.objects or RESERVED.fullmatch(name) and name not in ("i", "e"):
                name = "_" + name
            self.names[symbol], self.objects[name] = name, symbol
        return self.names[symbol]

    def set_modulus(self, modulus: int) -> None:
        if self.modulus not in (None, modulus):
            raise InputError(f"the coefficients cannot be modulo both {self.modulus} and {modulus}")
        self.modulus = modulus


class Kind:
    """The objects of one library. This one is for Python's own numbers and lists. A result that a kind cannot hold
    raises `NotImplementedError`, and stays an `Expression`."""

    def __init__(self, symbols: Symbols) -> None:
        self.symbols = symbols

    def text(self, value: Any) -> str:
        raise InputError(f"a {type(value).__name__} is not a number, an expression or a matrix")

    def rows(self, value: Any) -> list[list[Any]] | None:
        """Those of a matrix, and `None` for anything else."""
        return None

    def quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        if any(any(exponents) for _, exponents in above + below):
            raise NotImplementedError
        value = Fraction(above[0][0] if above else 0, below[0][0])
        return value.numerator if value.denominator == 1 else value

    def products(self, products: list[list[tuple[Terms, int]]], names: list[str]) -> Any:
        raise NotImplementedError

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        return rows

    def key(self, name: str) -> Any:
        """For an unknown in a dictionary."""
        return name
