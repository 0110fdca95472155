"""Sage's matrices, polynomials and fractions, over the integers, the rationals and prime fields, and its symbolic
expressions."""

import functools
import keyword
import math
from fractions import Fraction
from typing import Any

from sage.matrix.constructor import matrix
from sage.rings.finite_rings.finite_field_constructor import GF
from sage.rings.integer_ring import ZZ
from sage.rings.polynomial.polynomial_ring_constructor import PolynomialRing
from sage.rings.rational_field import QQ
from sage.structure.element import Element, Matrix, Vector
from sage.structure.factorization import Factorization

from ._kind import Kind, Terms, fraction_text, polynomial_text, used_names
from ._sparse import Sparse
from ._symbols import Symbols
from .errors import InputError


def is_polynomial_ring(ring: Any) -> bool:
    """Boolean polynomials have relations, and an infinite ring's variables are no names."""
    name = type(ring).__name__
    return "PolynomialRing" in name and not name.startswith(("Boolean", "Infinite"))


def is_fraction_field(ring: Any) -> bool:
    return "FractionField" in type(ring).__name__ or "FpT" in type(ring).__name__


def is_residue_ring(ring: Any) -> bool:
    return type(ring).__name__.startswith(("IntegerModRing", "FiniteField")) and ring.order() == ring.characteristic()


def as_symbolic(value: Any) -> Any:
    """A symbolic expression, or `None`. Sage's `I` is an element of a quadratic field with an embedding."""
    ring = value.parent()
    if type(ring).__name__.startswith("NumberField_quadratic") and ring.coerce_embedding() is not None:
        try:
            from sage.symbolic.ring import SR
        except ImportError:
            return None
        return SR(value)
    return value if type(ring).__name__ == "SymbolicRing" else None


def modulo(ring: Any, prime: int) -> Any:
    """The same ring with coefficients in a prime field."""
    if ring.characteristic():
        return ring
    if is_fraction_field(ring):
        return modulo(ring.ring(), prime).fraction_field()
    return ring.change_ring(modulo(ring.base_ring(), prime)) if is_polynomial_ring(ring) else GF(prime)


class Sage(Kind):
    holds_only_numbers = False

    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.largest: Any = ZZ
        self.has_sparse = False
        self.symbolic: Kind | None = None
        """Symbolic expressions pass through SymPy's, as they do in Sage."""

    def heed(self, ring: Any) -> None:
        """Results lie in the largest ring of the input."""
        if ring is self.largest:
            return
        if not hasattr(ring, "is_commutative") or not ring.is_commutative():
            raise InputError(f"the elements of {ring} do not commute")
        if not self.largest.has_coerce_map_from(ring):
            self.largest = ring

    def shape(self, value: Any) -> tuple[int, int] | None:
        if not isinstance(value, Matrix | Vector):
            return None
        # A matrix without entries has a ring too.
        self.text(value.base_ring().one())
        self.has_sparse |= value.is_sparse() and isinstance(value, Matrix)
        return (value.nrows(), value.ncols()) if isinstance(value, Matrix) else (len(value), 1)

    def is_vector(self, value: Any) -> bool:
        return isinstance(value, Vector)

    def sparse(self, value: Any) -> Sparse | None:
        if not (shape := self.shape(value)) or not value.is_sparse():
            return None
        ring = value.base_ring()
        holds_integers = ring is ZZ or is_residue_ring(ring)

        def plain(entry: Any) -> Any:
            if ring is QQ:
                return Fraction(int(entry.numerator()), int(entry.denominator()))
            return int(entry) if holds_integers else entry

        places = ((place if isinstance(place, tuple) else (place, 0), entry) for place, entry in value.dict().items())
        return Sparse(*shape, [(int(i), int(j), plain(entry)) for (i, j), entry in places])

    def rows(self, matrix: Any) -> list[list[Any]]:
        return [list(row) for row in matrix.rows()] if isinstance(matrix, Matrix) else [[entry] for entry in matrix]

    def symbolic_text(self, value: Any) -> str:
        import sympy

        from ._sympy import SymPy

        self.symbolic = self.symbolic or SymPy(self.symbols)
        assumed = {}
        for variable in value.variables():
            facts = {"negative": variable.is_negative(), "integer": variable.is_integer()}
            known = {fact: True for fact, holds in facts.items() if holds}
            assumed[sympy.Symbol(str(variable))] = sympy.Symbol(str(variable), **known)
        return self.symbolic.text(value._sympy_().xreplace(assumed))

    def is_variable(self, value: Any) -> bool:
        return bool(value.is_symbol()) if hasattr(value, "is_symbol") else super().is_variable(value)

    def text(self, value: Any) -> str:
        if not isinstance(value, Element):
            return super().text(value)
        ring = value.parent()
        if (symbolic := as_symbolic(value)) is not None:
            return self.symbolic_text(symbolic)
        self.heed(ring)
        if ring is ZZ or ring is QQ:
            return fraction_text(int(value.numerator()), int(value.denominator()))
        if is_residue_ring(ring):
            self.symbols.set_modulus(int(ring.characteristic()))
            return str(int(value))
        if is_fraction_field(ring):
            return f"({self.text(value.numerator())}/{self.text(value.denominator())})"
        if not is_polynomial_ring(ring):
            raise InputError(f"polydet does not take elements of {ring}")
        self.text(ring.base_ring().one())
        names = [self.symbols.name(name, name) for name in ring.variable_names()]
        items = (
            value.monomial_coefficients().items() if hasattr(value, "monomial_coefficients") else value.dict().items()
        )
        return polynomial_text(((self.text(c), key if hasattr(key, "__len__") else [key]) for key, c in items), names)

    @functools.cached_property
    def ring(self) -> Any:
        """That of the results."""
        return modulo(self.largest, self.symbols.modulus) if self.symbols.modulus else self.largest

    @functools.cached_property
    def polynomials(self) -> Any:
        return self.ring.ring() if hasattr(self.ring, "ring") else self.ring

    def polynomial(self, terms: Terms, names: list[str]) -> Any:
        terms, used = used_names(terms, names)
        ring, known = self.polynomials, []
        inner = ring
        while is_polynomial_ring(inner) or is_fraction_field(inner):
            known += inner.variable_names()
            inner = inner.ring() if hasattr(inner, "ring") else inner.base_ring()
        # Every part of a result gets the same ring, whichever variables it has.
        for name in (self.symbols.shown_name(name) for name in names if "(" not in name):
            if not (name.isidentifier() and name[0].isalpha()) or keyword.iskeyword(name):
                raise NotImplementedError
            ring = ring if name in known else PolynomialRing(ring, name)
        own = [self.symbols.shown_name(name) for name in used]
        if not own:
            return ring(terms[0][0] if terms else 0)
        if ring.base_ring() is inner and 1 < len(own) == ring.ngens():
            # Without Singular, Sage converts between rings of as many variables by places, and not by names.
            places = [own.index(name) for name in ring.variable_names()]
            return ring({tuple(exponents[place] for place in places): c for c, exponents in terms})
        flat = PolynomialRing(inner, len(own), own)
        poly = flat({exponents: c for c, exponents in terms})
        if ring.base_ring() is inner:
            return ring(poly)
        return ring(poly(*map(ring, own)))

    def quotient(self, above: Terms, below: Terms, names: list[str]) -> Any:
        if self.symbolic:
            return self.symbolic.quotient(above, below, names)._sage_()
        numerator, denominator = self.polynomial(above, names), self.polynomial(below, names)
        ring = numerator.parent()
        if self.ring is not self.polynomials and ring.base_ring() is self.polynomials and denominator.degree() == 0:
            # A new variable over a field of fractions, as in a characteristic polynomial.
            return numerator.change_ring(self.ring) * (1 / self.ring(denominator[0]))
        if denominator == 1:
            return self.ring(numerator) if self.ring.has_coerce_map_from(numerator.parent()) else numerator
        return numerator / (denominator if any(below[0][1]) else below[0][0])

    def products(self, products: list[list[tuple[Terms, int]]], names: list[str]) -> Any:
        if self.symbolic:
            return self.symbolic.products(products, names)._sage_()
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
        entries = [entry for row in rows for entry in row]
        if not all(isinstance(entry, Element) for entry in entries):
            return rows
        if not entries:
            return matrix(self.ring, len(rows), columns, sparse=self.has_sparse)
        return matrix(len(rows), columns, entries, sparse=self.has_sparse)

    def sparse_matrix(self, sparse: Sparse, zero: Any) -> Any:
        places = {(i, j): entry for i, j, entry in sparse.entries}
        if not (places and self.has_sparse and all(isinstance(entry, Element) for entry in places.values())):
            return super().sparse_matrix(sparse, zero)
        return matrix(sparse.height, sparse.width, places, sparse=True)

    def key(self, name: str) -> Any:
        if self.symbolic:
            return self.symbolic.key(name)._sage_()
        try:
            return self.polynomial([(1, (1,))], [name])
        except NotImplementedError:
            return super().key(name)
