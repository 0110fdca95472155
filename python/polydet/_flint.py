"""python-flint's numbers, polynomials and matrices. Factors come as its own do: a unit, and pairs with exponents."""

import math
import re
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import flint

from ._kind import Kind, Terms, fraction_text, polynomial_text, used_names
from ._symbols import Symbols
from .errors import InputError

TYPES = re.compile(r"(fmpz_mod|fmpz|fmpq|nmod)(_mat|_poly|_mpoly|)")
"""The coefficients, and what is made of them."""


class Flint(Kind):
    holds_only_numbers = False

    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.context: Any = None
        self.coefficients: set[str] = set()
        self.has_univariate = False

    def heed(self, value: Any) -> str:
        """Takes a value's coefficients and modulus, and returns the ending of its type's name."""
        found = TYPES.fullmatch(type(value).__name__)
        if not found:
            raise InputError(f"polydet does not take python-flint's {type(value).__name__}")
        coefficients, ending = found.groups()
        self.coefficients.add(coefficients)
        if "mod" in coefficients:
            owner = value.context() if ending == "_mpoly" else value
            # An fmpz_mod shows its modulus only in its arithmetic.
            self.symbols.set_modulus(int(owner.modulus()) if hasattr(owner, "modulus") else int(0 * value - 1) + 1)
        return ending

    def shape(self, value: Any) -> tuple[int, int] | None:
        return (value.nrows(), value.ncols()) if self.heed(value) == "_mat" else None

    def rows(self, matrix: Any) -> list[list[Any]]:
        return list(matrix.tolist())

    def text(self, value: Any) -> str:
        ending = self.heed(value)
        if ending == "_mpoly":
            self.context = value.context()
            names = [self.symbols.name(name, name) for name in self.context.names()]
            return polynomial_text(((number_text(c), [int(k) for k in key]) for key, c in value.terms()), names)
        if ending == "_poly":
            self.has_univariate = True
            terms = ((number_text(c), [k]) for k, c in enumerate(value.coeffs()) if c != 0)
            return polynomial_text(terms, [self.symbols.name("x", "x")])
        return super().text(value) if ending else number_text(value)

    def ring(self, is_rational: bool) -> str:
        """The name of a result's coefficients."""
        if self.symbols.modulus:
            return "fmpz_mod" if "fmpz_mod" in self.coefficients else "nmod"
        return "fmpq" if is_rational or "fmpq" in self.coefficients else "fmpz"

    def make(self, ring: str, ending: str, *content: Any) -> Any:
        """A number, a polynomial in one variable or a matrix."""
        modulus: Any = self.symbols.modulus
        if ring == "fmpz_mod":
            modulus = (flint.fmpz_mod_poly_ctx if ending == "_poly" else flint.fmpz_mod_ctx)(modulus)
        return getattr(flint, ring + ending)(*content, *([modulus] if "mod" in ring else []))

    def polynomial(self, terms: Terms, names: list[str], below: int = 1) -> Any:
        terms, used = used_names(terms, names)
        spellings = [self.symbols.shown_name(name) for name in used]
        ring = self.ring(below != 1)
        numbers = [flint.fmpq(c, below) if ring == "fmpq" else c for c, _ in terms]
        if self.context is not None:
            return self.multivariate(ring, spellings, zip((key for _, key in terms), numbers, strict=True))
        if not used:
            return self.make(ring, "", numbers[0] if numbers else 0)
        # These polynomials do not name their variable. It is x, or else the one that the operation brings.
        if used != ["x"] and (self.has_univariate or used != [self.symbols.new_variable]):
            raise NotImplementedError
        dense: list[Any] = [0] * (terms[0][1][0] + 1)
        for number, (_, (exponent,)) in zip(numbers, terms, strict=True):
            dense[exponent] = number
        return self.make(ring, "_poly", dense)

    def multivariate(self, ring: str, names: list[str], terms: Iterable[tuple[tuple[int, ...], Any]]) -> Any:
        """In the input's ring, with any further variables after its own."""
        known = list(dict.fromkeys([*self.context.names(), *names]))
        if not all(name.isascii() for name in known[self.context.nvars() :]):
            raise NotImplementedError
        modulus = {"modulus": self.symbols.modulus} if "mod" in ring else {}
        context = getattr(flint, f"{ring}_mpoly_ctx").get(known, ordering=self.context.ordering(), **modulus)
        places = [names.index(name) if name in names else None for name in known]
        return context.from_dict({tuple(0 if k is None else key[k] for k in places): c for key, c in terms})

    def quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        if any(below[0][1]):
            raise NotImplementedError
        return self.polynomial(above, names, below[0][0])

    def products(self, products: list[list[tuple[Terms, int]]], names: list[str]) -> Any:
        if len(products) != 1:
            raise NotImplementedError
        numbers = [(terms[0][0], power) for terms, power in products[0] if terms and not any(terms[0][1])]
        others = [
            (self.polynomial(terms, names), power) for terms, power in products[0] if not terms or any(terms[0][1])
        ]
        if not others:
            return [(flint.fmpz(number), power) for number, power in numbers]
        unit = math.prod((flint.fmpq(number) ** power for number, power in numbers), start=flint.fmpq(1))
        return unit if unit.q != 1 else unit.p, others

    def decimal(self, parts: list[Fraction], digits: int) -> Any:
        """A ball that holds the number."""
        with flint.ctx.workdps(digits + 5):
            centres = [flint.arb(flint.fmpq(part.numerator, part.denominator)) for part in parts]
            return flint.acb(*(centre * flint.arb(1, flint.arb(10) ** (1 - digits)) for centre in centres))

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        entries = [entry for row in rows for entry in row]
        if not all(isinstance(entry, flint.fmpz | flint.fmpq | flint.nmod | flint.fmpz_mod) for entry in entries):
            return rows
        ring = self.ring(any(isinstance(entry, flint.fmpq) for entry in entries))
        return self.make(ring, "_mat", len(rows), columns, entries)


def number_text(value: Any) -> str:
    return fraction_text(int(value.p), int(value.q)) if isinstance(value, flint.fmpq) else fraction_text(int(value), 1)
