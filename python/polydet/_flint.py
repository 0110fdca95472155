"""python-flint's numbers, polynomials and matrices. Factors come as its own do: a unit, and pairs with exponents."""

import math
from typing import Any

import flint

from ._kind import Kind, Symbols, Terms, fraction_text, polynomial_text


class Flint(Kind):
    def __init__(self, symbols: Symbols) -> None:
        super().__init__(symbols)
        self.context: Any = None
        self.is_rational = False

    def heed(self, value: Any) -> None:
        name = type(value).__name__
        self.is_rational |= name.startswith("fmpq")
        if name.startswith("nmod"):
            self.symbols.set_modulus(int(value.context().modulus() if name.endswith("mpoly") else value.modulus()))
        elif name.startswith("fmpz_mod") or not name.startswith(("fmpz", "fmpq")):
            super().text(value)

    def rows(self, value: Any) -> list[list[Any]] | None:
        if not type(value).__name__.endswith("_mat"):
            return None
        self.heed(value)
        rows: list[list[Any]] = value.tolist()
        return rows

    def text(self, value: Any) -> str:
        self.heed(value)
        if type(value).__name__.endswith("_mpoly"):
            self.context = value.context()
            names = [self.symbols.name(name, name) for name in self.context.names()]
            return polynomial_text(((number_text(c), [int(k) for k in key]) for key, c in value.terms()), names)
        if type(value).__name__.endswith("_poly"):
            return polynomial_text(((number_text(c), [k]) for k, c in enumerate(value.coeffs()) if c), ["x"])
        return number_text(value)

    def polynomial(self, terms: Terms, names: list[str], below: int = 1) -> Any:
        modulus, is_rational = self.symbols.modulus, self.is_rational or below != 1
        used = [k for k in range(len(names)) if any(exponents[k] for _, exponents in terms)]
        numbers: list[Any] = [flint.fmpq(c, below) if is_rational else c for c, _ in terms]
        if self.context is not None:
            known = list(self.context.names())
            own = [self.symbols.objects.get(name, name) for name in names]
            known += [own[k] for k in used if own[k] not in known]
            ring: Any = (flint.fmpq_mpoly_ctx if is_rational else flint.fmpz_mpoly_ctx).get(
                known, self.context.ordering()
            )
            if modulus:
                ring = flint.nmod_mpoly_ctx.get(known, ordering=self.context.ordering(), modulus=modulus)
            keys = (tuple(exponents[own.index(name)] if name in own else 0 for name in known) for _, exponents in terms)
            return ring.from_dict(dict(zip(keys, numbers, strict=True)))
        if len(used) > 1:
            raise NotImplementedError
        if not used:
            number = numbers[0] if numbers else 0
            return flint.nmod(number, modulus) if modulus else flint.fmpq(number) if is_rational else flint.fmpz(number)
        dense: list[Any] = [0] * (terms[0][1][used[0]] + 1)
        for number, (_, exponents) in zip(numbers, terms, strict=True):
            dense[exponents[used[0]]] = number
        return (
            flint.nmod_poly(dense, modulus) if modulus else (flint.fmpq_poly if is_rational else flint.fmpz_poly)(dense)
        )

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

    def matrix(self, rows: list[list[Any]], columns: int) -> Any:
        entries = [entry for row in rows for entry in row]
        if all(isinstance(entry, flint.nmod) for entry in entries) and self.symbols.modulus:
            return flint.nmod_mat(len(rows), columns, entries, self.symbols.modulus)
        if all(isinstance(entry, flint.fmpz) for entry in entries):
            return flint.fmpz_mat(len(rows), columns, entries)
        is_numeric = all(isinstance(entry, flint.fmpz | flint.fmpq) for entry in entries)
        return flint.fmpq_mat(len(rows), columns, entries) if is_numeric else rows


def number_text(value: Any) -> str:
    return fraction_text(int(value.p), int(value.q)) if isinstance(value, flint.fmpq) else fraction_text(int(value), 1)
