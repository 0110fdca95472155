"""A result that stays in polydet."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from . import _native
from ._kind import Kind, Symbols, fraction_text
from .errors import InputError, note

SHOWN = 2000
"""The characters of a longer result that `repr` and a notebook show."""


class Expression:
    """A polynomial, a rational function, a product or a matrix. It can be the input of any function.

    >>> import polydet
    >>> d = polydet.det("{{x, 1}, {y, x}}")
    >>> d, d.variables, list(d.terms())
    (x^2 - y, ('x', 'y'), [((2, 0), 1), ((0, 1), -1)])
    >>> d.subs(x=3), d.subs({"x": 3, "y": 2})
    (-y + 9, 7)
    """

    def __init__(self, value: _native.Value, symbols: Symbols) -> None:
        self._value, self._symbols = value, symbols

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, roots and functions, in the order of each term's exponents."""
        return tuple(self._value.variables)

    def terms(self) -> Iterator[tuple[tuple[int, ...], int | Fraction]]:
        """A polynomial's exponents and coefficients, from the highest term."""
        if self._value.shape:
            raise InputError("a matrix has no terms")
        above, below = self._value.quotients()[0]
        if any(below[0][1]):
            raise InputError("a rational function has no terms; take its numerator() or its denominator()")
        return ((exponents, c if below[0][0] == 1 else Fraction(c, below[0][0])) for c, exponents in above)

    def numerator(self) -> "Expression":
        return self._evaluated({}, denominator="common")[0]

    def denominator(self) -> "Expression":
        return self._evaluated({}, denominator="common")[1]

    def _evaluated(self, values: dict[str, str], **options: object) -> list["Expression"]:
        found = _native.run(
            "evaluate", [self._value.write("binary")], [list(values), list(values.values())], options, note, None
        )
        return [Expression(value, self._symbols) for value in found or []]

    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """With rational numbers put in. A result without variables is an `int` or a `Fraction`."""

        def number(value: Any) -> str:
            try:
                exact = Fraction(value if isinstance(value, int | Fraction) else str(value))
            except ValueError:
                raise InputError(f"the value `{value}` is not a rational number; substitute in to_sympy()") from None
            return fraction_text(exact.numerator, exact.denominator)

        given = {
            self._symbols.names.get(key, str(key)): number(value) for key, value in {**(values or {}), **named}.items()
        }
        return convert(self._evaluated(given)[0]._value, Kind(self._symbols))

    def to_sympy(self) -> Any:
        """In the caller's own symbols, if it came from SymPy's."""
        from ._sympy import SymPy

        return convert(self._value, SymPy(self._symbols))

    def __format__(self, format: str) -> str:
        """In one of the program's formats, such as `f"{d:latex}"`."""
        return self._value.write(format or "text").decode().rstrip("\n")

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        text = str(self)
        return text if len(text) <= SHOWN else f"{text[:SHOWN].rsplit(' ', 2)[0]} … ({len(text):,} characters)"

    def _repr_latex_(self) -> str | None:
        text = format(self, "latex")
        if len(text) <= SHOWN:
            return f"${text}$"
        if self._value.shape:
            return None
        start = re.split(r" [+-] (?=[^+-]*$)", text[:SHOWN])[0]
        closers: list[str] = []
        for mark in re.findall(r"\\frac\{|\\left\(|\\right\)|[{}]", start):
            if mark in ("}", r"\right)"):
                closers.pop()
            else:
                closers.append({"{": "}", r"\left(": r"\right)"}.get(mark, r"}{\ldots}"))
        return "$" + start + r" + \ldots" + "".join(reversed(closers)) + "$"

    def __eq__(self, other: object) -> bool:
        return str(self) == str(other) if isinstance(other, Expression | int | Fraction) else NotImplemented

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[Any, ...]:
        # Reading a saved product would multiply it out.
        is_product = (
            len(self._value.products() or []) == 1 and not self._value.modulus and "sqrt(-1)" not in self.variables
        )
        return restore, (str(self) if is_product else self._value.write("binary"), self._symbols)


def restore(saved: bytes | str, symbols: Symbols) -> Expression:
    operation, given = ("evaluate", saved) if isinstance(saved, bytes) else ("factor", (saved,))
    values = _native.run(operation, [given], [[], []], {}, lambda _: None, None)
    return Expression((values or [])[0], symbols)


def convert(value: _native.Value, kind: Kind) -> Any:
    """As that kind of object. What it cannot hold stays an `Expression`."""
    names, products, shape = value.variables, value.products(), value.shape
    if shape is None:
        try:
            return kind.quotient(*value.quotients()[0], names) if products is None else kind.products(products, names)
        except NotImplementedError:
            return Expression(value, kind.symbols)
    entries: list[Any] = value.entries()
    if entries and entries[0].products() is not None:
        entries = [convert(entry, kind) for entry in entries]
    else:
        for index, quotient in enumerate(value.quotients()):
            try:
                entries[index] = kind.quotient(*quotient, names)
            except NotImplementedError:
                entries[index] = Expression(entries[index], kind.symbols)
    return kind.matrix([entries[i * shape[1] : (i + 1) * shape[1]] for i in range(shape[0])], shape[1])
