"""A result that stays in polydet."""

import copy
import itertools
import json
import pickle
import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from . import _native
from ._boundary import boundary, note
from ._kind import Kind, Terms, fraction_text
from ._run import run
from ._sparse import Sparse
from ._symbols import NAME, Symbols, replacer
from .errors import InputError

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
        return tuple(map(replacer(self._symbols.spellings()), self._value.variables))

    @boundary
    def terms(self) -> Iterator[tuple[tuple[int, ...], int | Fraction]]:
        """A polynomial's exponents and coefficients, from the highest term."""
        if self._value.shape:
            raise InputError("a matrix has no terms")
        above, below = unpacked(self._value, self._symbols, "quotients")[0]
        if any(below[0][1]):
            raise InputError("a rational function has no terms; take its numerator() or its denominator()")
        return ((exponents, c if below[0][0] == 1 else Fraction(c, below[0][0])) for c, exponents in above)

    @boundary
    def numerator(self) -> "Expression":
        return self._evaluated({}, denominator="common")[0]

    @boundary
    def denominator(self) -> "Expression":
        return self._evaluated({}, denominator="common")[1]

    def _written(self, format: str) -> bytes:
        """In the engine's names."""
        return self._value.write(format, self._symbols.resources)

    def _evaluated(self, values: dict[str, str], **options: object) -> list["Expression"]:
        lists = [list(values), list(values.values())]
        found = run("evaluate", [self._written("binary")], lists, options, self._symbols)
        return [Expression(value, self._symbols) for value in found or []]

    @boundary
    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """With rational numbers put in. A result without variables is an `int` or a `Fraction`."""
        from ._call import Call

        # A call of its own finds the modulus of any value.
        reader, symbols, given = Call({}), self._symbols, {}
        for key, value in {**(values or {}), **named}.items():
            name = symbols.names.get(key) or symbols.read([str(key)])[0]
            number = reader.rational(value)
            if name in symbols.negated:
                name, number = symbols.negated[name], -number
            given[name] = fraction_text(number.numerator, number.denominator)
        value = self._evaluated(given, mod=reader.modulus())[0]._value
        if symbols.relations:
            # A parameter of a relation gets its value there too.
            symbols, put_in = copy.copy(symbols), replacer({name: f"({text})" for name, text in given.items()})
            symbols.relations = list(map(put_in, symbols.relations))
        return convert(value, Kind(symbols))

    @boundary
    def to_sympy(self) -> Any:
        """In the caller's own symbols, if it came from SymPy's."""
        from ._sympy import SymPy

        return convert(self._value, SymPy(self._symbols))

    @boundary
    def __format__(self, format: str) -> str:
        """In one of the program's formats, such as `f"{d:latex}"`."""
        format = format.lower() or "text"
        text = self._written(format).decode().rstrip("\n")
        return self._symbols.shown(text) if format == "text" else replacer(spellings(self._symbols, format))(text)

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

    @boundary
    def __reduce__(self) -> tuple[Any, ...]:
        # Reading a saved product would multiply it out.
        is_rational = not self._value.modulus and "sqrt(-1)" not in self._value.variables
        if is_rational and self._value.is_product(self._symbols.resources):
            return restore, (self._written("text").decode(), self._symbols)
        return restore, (self._written("binary"), self._symbols)


def spellings(symbols: Symbols, format: str) -> dict[str, str]:
    """From what a format writes for each invented name, to what it writes for the caller's. Code keeps an invented name
    where the caller's is no identifier."""

    def written(name: str) -> str:
        value = (_native.run("variable", [], [[name]], symbols.resources, note, None) or [])[0]
        return value.write(format, symbols.resources).decode().strip()

    table = symbols.spellings()
    if format == "json":
        return {name: json.dumps(spelling, ensure_ascii=False)[1:-1] for name, spelling in table.items()}
    names = {name: spelling for name, spelling in table.items() if re.fullmatch(NAME, spelling)}
    if format == "terms":
        return names
    others = {written(name): table[name] for name in table.keys() - names.keys()} if format == "latex" else {}
    for name, negation in symbols.negated.items():
        others[written(negation)] = f"(-{written(names.get(name, name))})"
    return others | {written(name): written(spelling) for name, spelling in names.items()}


@boundary
def restore(saved: bytes | str, symbols: Symbols) -> Expression:
    operation, given = ("evaluate", saved) if isinstance(saved, bytes) else ("factor", (saved,))
    values = _native.run(operation, [given], [[], []], symbols.resources, lambda _: None, None)
    return Expression((values or [])[0], symbols)


def unpacked(value: _native.Value, symbols: Symbols, wanted: str) -> list[Any]:
    """For each entry, or for the one expression: a pair of the terms above and below, or a list of products. With
    `wanted` as "quotients" there are no products, and with "numbers" anything else is `None`."""
    outline, *pickles = value.pickles(wanted, symbols.resources)
    # A generator, unlike `map`, lets Ctrl-C in between two pickles.
    terms = itertools.chain.from_iterable(pickle.loads(chunk) for chunk in pickles)

    def take(count: int) -> Terms:
        return list(itertools.islice(terms, count))

    def filled(item: Any) -> Any:
        if isinstance(item, list):
            return [[(take(count), power) for count, power in factors] for factors in item]
        return item and (take(item[0]), take(item[1]))

    return [filled(item) for item in pickle.loads(outline)]


def convert(value: _native.Value, kind: Kind) -> Any:
    """As that kind of object. What it cannot hold stays an `Expression`."""
    names, shape, digits = value.variables, value.shape, value.digits

    def converted(item: Any) -> Any:
        try:
            if digits:
                above, ((below, _),) = item
                parts = [sum(c for c, powers in above if any(powers) == is_imaginary) for is_imaginary in (False, True)]
                return kind.decimal([Fraction(part, below) for part in parts], digits)
            return (
                kind.products(item, names)
                if isinstance(item, list)
                else item and kind.quotient(item[0], item[1], names)
            )
        except NotImplementedError:
            return None

    items = unpacked(value, kind.symbols, "numbers" if kind.holds_only_numbers and not digits else "anything")
    entries = [converted(item) for item in items]
    if any(entry is None for entry in entries):
        natives = [value] if shape is None else value.entries(kind.symbols.resources)
        pairs = zip(entries, natives, strict=True)
        entries = [Expression(native, kind.symbols) if entry is None else entry for entry, native in pairs]
    if shape is None:
        return entries[0]
    if (places := value.places(kind.symbols.resources)) is not None:
        triples = [(i, j, entry) for (i, j), entry in zip(places, entries, strict=True)]
        return kind.sparse_matrix(Sparse(*shape, triples), converted(([], [(1, (0,) * len(names))])))
    return kind.matrix([entries[i * shape[1] : (i + 1) * shape[1]] for i in range(shape[0])], shape[1])
