"""Sage's matrices, polynomials and fractions, over the integers, the rationals and prime fields."""

import functools
import math
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Matrix, Vector
from sage.structure.factorization import Factorization

from ._kind import Kind, Symbols, Terms, fraction_text, polynomial_text
from .errors import InputError


class Sage(Kind):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.ring: Any = ZZ

    def heed(self, ring: Any) -> None:
        """Results lie in the largest ring of the input."""
        if ring is not self.ring and not self.ring.has_coerce_map_from(ring):
            self.ring = ring

    def rows(self, value: Any) -> list[list[Any]] | None:
        if not isinstance(value, Matrix | Vector):
            return None
        self.heed(value.base_ring())
        return [list(row) for row in value.rows()] if isinstance(value, Matrix) else [[entry] for entry in value]

    def text(self, value: Any) -> str:
        ring = value.parent()
        self.heed(ring)
        if ring is ZZ or ring is QQ:
            return fraction_text(int(value.numerator()), int(value.denominator()))
        if (
            hasattr(value, "lift")
            and hasattr(ring, "order")
            and ring.is_finite()
            and ring.order() == ring.characteristic()
        ):
            self.symbols.set_modulus(int(ring.characteristic()))
            return str(int(value))
        if "FractionField" in type(ring).__name__ or "FpT" in type(ring).__name__:
            return f"({self.text(value.numerator())}/{self.text(value.denominator())})"
        if "PolynomialRing" not in type(ring).__name__:
            raise InputError(f"polydet does not take elements of {ring}")
        self.text(ring.base_ring().one())
        names = [self.symbols.name(name, name) for name in ring.variable_names()]
        items = (
            value.monomial_coefficients().items() if hasattr(value, "monomial_coefficients") else value.dict().items()
        )
        return polynomial_text(((self.text(c), key if hasattr(key, "__len__") else [key]) for key, c in items), names)

    @functools.cached_property
    def polynomials(self) -> Any:
        return self.ring.ring() if hasattr(self.ring, "ring") else self.ring

    def polynomial(self, terms: Terms, names: list[str]) -> Any:
        if any("(" in name for name in names):
            raise NotImplementedError
        ring, known = self.polynomials, []
        inner = ring
        while "PolynomialRing" in type(inner).__name__ or "FractionField" in type(inner).__name__:
            known += inner.variable_names()
            inner = inner.ring() if hasattr(inner, "ring") else inner.base_ring()
        own = [self.symbols.objects.get(name, name) for name in names]
        for name in own:
            ring = ring if name in known else PolynomialRing(ring, name)
        if not own:
            return ring(terms[0][0] if terms else 0)
        flat = PolynomialRing(inner, len(own), own)
        poly = flat({exponents: c for c, exponents in terms})
        if ring.base_ring() is inner:
            return ring(poly)
        return ring(poly(*map(ring, own)))

    def quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        numerator, denominator = self.polynomial(above, names), self.polynomial(below, names)
        ring = numerator.parent()
        if self.ring is not self.polynomials and ring.base_ring() is self.polynomials and denominator.degree() == 0:
            # A new variable over a field of fractions, as in a characteristic polynomial.
            return numerator.change_ring(self.ring) * (1 / self.ring(denominator[0]))
        if denominator == 1:
            return self.ring(numerator) if self.ring.has_coerce_map_from(numerator.parent()) else numerator
        return numerator / (denominator if any(below[0][1]) else below[0][0])

    def products(self, products: list[list[tuple[Terms, int]]], names: list[str]) -> Any:
        if len(products) != 1:
            return [self.products([product], names).value() for product in products]
        is_number = not any(any(exponents) for terms, _ in products[0] for _, exponents in terms)
        units = [
            own for own in products[0] if own[0] and not any(own[0][0][1]) and (abs(own[0][0][0]) == 1 or not is_number)
        ]
        unit = math.prod((QQ(terms[0][0]) ** power for terms, power in units), start=QQ(1))
        factors = [(self.polynomial(own[0], names), own[1]) for own in products[0] if own not in units]
        return Factorization(factors, unit=ZZ(unit) if unit in ZZ else unit, sort=False)

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        return (
            matrix(len(rows), columns, [entry for row in rows for entry in row])
            if rows
            else matrix(self.ring, 0, columns)
        )

    def key(self, name: str) -> Any:
        return self.polynomials(self.symbols.objects.get(name, name))
