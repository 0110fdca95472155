"""A result that stays in polydet."""

import copy
import functools
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from . import _native
from ._boundary import boundary
from ._calling import Function
from ._kind import Kind, as_float, fraction_text
from ._relations import names_in
from ._run import run
from ._showing import for_notebook, formatted, shortened
from ._sparse import Sparse
from ._strings import Role
from ._symbols import PI, Symbols, replacer
from ._terms import decimal_parts, unpacked
from .errors import InputError

FLOAT_DIGITS = 15
"""So many digits of a number come back as a float."""


class Expression:
    """A polynomial, a rational function, a product or a matrix. It can be the input of any function.

    >>> import polydet
    >>> d = polydet.det("{{x, 1}, {y, x}}")
    >>> d, d.variables, list(d.terms())
    (x^2 - y, ('x', 'y'), [((2, 0), 1), ((0, 1), -1)])
    >>> d.subs(x=3), d.subs({"x": 3, "y": 2})
    (-y + 9, 7)
    >>> (d + 1) ** 2 - d.diff("x"), d.coeff("y"), d(x=0.5, y=2)
    (x^4 - 2*x^2*y + 2*x^2 - 2*x + y^2 - 2*y + 1, -1, -1.75)
    """

    # With these, SymPy's and NumPy's operators leave the work to ours.
    _op_priority = 20.0
    __array_ufunc__ = None

    def __init__(self, value: _native.Value, symbols: Symbols) -> None:
        self._value, self._symbols = value, symbols

    @property
    def variables(self) -> tuple[str, ...]:
        """The names of the variables, roots and functions, in the order of each term's exponents."""
        return tuple(map(replacer(self._symbols.spellings()), self._value.variables))

    @property
    def shape(self) -> tuple[int, int] | None:
        """The rows and the columns of a matrix."""
        return self._value.shape

    @property
    def certainty(self) -> str:
        """It is "proved", or "probable" if this or any result that it was computed from is."""
        return "probable" if self._symbols.is_probable else "proved"

    @boundary
    def expand(self) -> "Expression":
        """Multiplied out, if it is in factors or unexpanded."""
        return self._evaluated({})[0]

    def _keywords(self) -> Any:
        """For a call whose result is like this one."""
        return self._symbols.resources | {"convert": False}

    def _computed(self, operation: str, operands: list[Any], *names: Any) -> "Expression":
        """The operands are read in one call, and so are `names`, of which the first may be a variable."""
        from ._call import Call

        call = Call(self._keywords() | {"mod": self._value.modulus})
        inputs, kinds = zip(
            *(call.operand(own, call.kind_of_operand(own) or "equations") for own in operands), strict=True
        )
        words = [call.name(names[0]), *map(str, names[1:])] if operation == "coefficient" else list(names)
        result: Expression = call.result(operation, list(inputs), words, [kind for (kind,) in kinds])
        return result

    def _combined(self, sign: str, left: Any, right: Any) -> Any:
        if isinstance(left, str) or isinstance(right, str):
            return NotImplemented
        return self._computed("combine", [left, right], sign)

    @boundary
    def __add__(self, other: Any) -> Any:
        return self._combined("+", self, other)

    @boundary
    def __radd__(self, other: Any) -> Any:
        return self._combined("+", other, self)

    @boundary
    def __sub__(self, other: Any) -> Any:
        return self._combined("-", self, other)

    @boundary
    def __rsub__(self, other: Any) -> Any:
        return self._combined("-", other, self)

    @boundary
    def __mul__(self, other: Any) -> Any:
        return self._combined("*", self, other)

    @boundary
    def __rmul__(self, other: Any) -> Any:
        return self._combined("*", other, self)

    __matmul__, __rmatmul__ = __mul__, __rmul__

    @boundary
    def __truediv__(self, other: Any) -> Any:
        return self._combined("/", self, other)

    @boundary
    def __rtruediv__(self, other: Any) -> Any:
        return self._combined("/", other, self)

    @boundary
    def __pow__(self, exponent: Any) -> Any:
        from ._spectra import power

        return power(self, exponent, **self._keywords()) if self.shape else self._combined("^", self, exponent)

    def __neg__(self) -> Any:
        return -1 * self

    def __pos__(self) -> "Expression":
        return self

    @functools.cached_property
    def _entries(self) -> dict[tuple[int, int], _native.Value]:
        return {(i, j): entry for i, j, entry in self._value.triples(self._symbols.resources)}

    def _entry(self, row: int, column: int) -> "Expression":
        entry = self._entries.get((row, column))
        return Expression(entry, self._symbols) if entry else self._computed("cancel", [0])

    @boundary
    def __getitem__(self, index: Any) -> "Expression":
        """An entry, or the matrix of some rows and columns. One index gives an entry of a vector, and else a row."""
        if not self.shape:
            raise TypeError("only a matrix has entries")
        if not isinstance(index, tuple):
            index = (index, 0) if self.shape[1] == 1 else (0, index) if self.shape[0] == 1 else (index, slice(None))
        if len(index) != 2:
            raise IndexError("a matrix has two indices")
        rows, columns = range(self.shape[0])[index[0]], range(self.shape[1])[index[1]]
        if isinstance(rows, int) and isinstance(columns, int):
            return self._entry(rows, columns)
        rows, columns = ([own] if isinstance(own, int) else own for own in (rows, columns))
        return self._computed("cancel", [[[self._entry(i, j) for j in columns] for i in rows]])

    def __iter__(self) -> Iterator["Expression"]:
        if not self.shape:
            raise TypeError("only a matrix has entries")
        return (self[index] for index in range(self.shape[self.shape[0] == 1]))

    @boundary
    def diff(self, *variables: Any) -> "Expression":
        """The derivative by each of the variables in turn."""
        from ._algebra import diff

        result: Expression = diff(self, *variables, **self._keywords())
        return result

    @boundary
    def coeff(self, variable: Any, power: int = 1) -> "Expression":
        """The coefficient of a power of a variable, a root or a function."""
        return self._computed("coefficient", [self], variable, power)

    @boundary
    def collect(self, variable: Any) -> "Expression":
        """The same, to be printed with its terms grouped by the powers of a variable."""
        return Expression(self._expanded().collected(self._name(variable), self._symbols.resources), self._symbols)

    @functools.cached_property
    def _function(self) -> Function:
        return Function(self._value, self._symbols)

    @boundary
    def __call__(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """In floats, for numbers or NumPy's arrays, which broadcast. A matrix has the last two axes."""
        return self._function({**values, **named} if values else named)

    @boundary
    def terms(self) -> Iterator[tuple[tuple[int, ...], int | Fraction]]:
        """A polynomial's exponents and coefficients, from the highest term."""
        if self._value.shape:
            raise InputError("a matrix has no terms")
        above, below = unpacked(self._expanded(), self._symbols, "quotients")[0]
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

    def _expanded(self) -> _native.Value:
        return self.expand()._value if self._value.is_unexpanded else self._value

    def _saved(self) -> bytes:
        """For `evaluate`, which reads the text `I` as the imaginary unit only if it is told to."""
        if not self._value.is_unexpanded:
            return self._written("binary")
        return replacer({} if "I" in self._value.variables else {"I": "sqrt(-1)"})(
            self._written("text").decode()
        ).encode()

    def _evaluated(self, values: dict[str, str], digits: int | None = None, **options: object) -> list["Expression"]:
        lists = [list(values), list(values.values()), [] if digits is None else [str(digits)]]
        if self._value.is_unexpanded:
            options = {"where": self._symbols.relations} | options | {"mod": options.get("mod") or self._value.modulus}
        symbols = copy.copy(self._symbols)
        return [Expression(value, symbols) for value in run("evaluate", [self._saved()], lists, options, symbols) or []]

    def _name(self, variable: Any) -> str:
        return self._symbols.names.get(variable) or self._symbols.read([str(variable)])[0]

    def _composed(self, values: Mapping[Any, Any], digits: int | None) -> Any:
        """With any expressions put in."""
        from ._call import Call

        call = Call(self._symbols.resources)
        earlier = call.earlier(self, expands=False)
        lists = [list(map(call.name, values)), [call.text(value, Role.ENTRY) for value in values.values()]]
        for place, name in enumerate(call.finished_list(lists[0])):
            if digits is None:
                call.require_unrelated(name, "so it takes only a rational value, beside other such values")
            if name in call.symbols.negated:
                lists[0][place], lists[1][place] = call.symbols.negated[name], f"-({lists[1][place]})"
            else:
                call.symbols.require_free(name)
        lists[1] = [call.symbols.with_signs(text) for text in call.finished_list(lists[1])]
        stays_unexpanded = self._value.is_unexpanded and digits is None
        call.options["unexpanded"] = stays_unexpanded
        saved = call.symbols.with_signs(call.finished(earlier.text())).encode()
        (value,) = call.run("evaluate", [saved], *lists, [] if digits is None else [str(digits)]) or []
        return Expression(value, call.symbols) if stays_unexpanded else convert(value, Kind(call.symbols))

    def _through_sympy(self, values: Mapping[Any, Any]) -> Any:
        """The engine takes some functions for symbols, and cannot put values into those."""
        import sympy

        from ._algebra import cancel

        whole = self._sympy_()
        symbols = {str(symbol): symbol for symbol in whole.free_symbols}
        pairs = {symbols.get(key, key): sympy.sympify(value, symbols, rational=True) for key, value in values.items()}
        result = cancel(whole.subs(pairs, simultaneous=True), **self._keywords())
        return convert(result._value, Kind(result._symbols))

    @boundary
    def evalf(self, digits: int = FLOAT_DIGITS, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """With a value for each variable, as decimals of which every digit is certified."""
        return self._composed({**(values or {}), **named}, digits)

    def __float__(self) -> float:
        if isinstance(number := self._number(), complex):
            raise TypeError("the number is not real")
        return number

    def __complex__(self) -> complex:
        return complex(self._number())

    def _number(self) -> float | complex:
        if self.shape:
            raise TypeError("a matrix is no number")
        try:
            rounded = self._evaluated({}, FLOAT_DIGITS + 5)[0]
        except InputError as error:
            raise TypeError(str(error)) from None
        real, imaginary = map(as_float, decimal_parts(unpacked(rounded._value, self._symbols, "anything")[0]))
        return complex(real, imaginary) if imaginary else real

    @boundary
    def subs(self, values: Mapping[Any, Any] | None = None, /, **named: Any) -> Any:
        """With numbers or expressions put in, all at once. A rational result is an `int` or a `Fraction`."""
        from ._call import Call

        # A call of its own finds the modulus of any value.
        reader, symbols, given = Call({}), self._symbols, {}
        values = {**(values or {}), **named}
        inside = {str(symbol) for function in symbols.opaque for symbol in function.free_symbols}
        if not inside.isdisjoint(map(str, values)):
            return self._through_sympy(values)
        for key, value in values.items():
            name, number = self._name(key), reader.rational(value)
            if number is None:
                return self._composed(values, None)
            if name in symbols.negated:
                name, number = symbols.negated[name], -number
            given[name] = fraction_text(number.numerator, number.denominator)
        stays_unexpanded = self._value.is_unexpanded and not given.keys() >= names_in(self._value.variables) - {PI}
        value = self._evaluated(given, mod=reader.modulus(), unexpanded=stays_unexpanded)[0]._value
        if symbols.relations:
            # A parameter of a relation gets its value there too.
            symbols, put_in = copy.copy(symbols), replacer({name: f"({text})" for name, text in given.items()})
            symbols.relations = list(map(put_in, symbols.relations))
        return Expression(value, symbols) if stays_unexpanded else convert(value, Kind(symbols))

    @boundary
    def to_sympy(self) -> Any:
        """In the caller's own symbols, if it came from SymPy's. An unexpanded one comes as `sympy.cse` gives it."""
        from ._lines import as_cse
        from ._sympy import SymPy

        kind = SymPy(self._symbols)
        return as_cse([self._value], kind, False) if self._value.is_unexpanded else convert(self._value, kind)

    def _sympy_(self) -> Any:
        return Expression(self._expanded(), self._symbols).to_sympy()

    @boundary
    def __format__(self, format: str) -> str:
        """In one of the program's formats, such as `f"{d:latex}"`."""
        return formatted(self._value, self._symbols, format.lower() or "text")

    def __str__(self) -> str:
        return format(self)

    def __repr__(self) -> str:
        return shortened(str(self))

    def _repr_latex_(self) -> str | None:
        return None if self._value.is_unexpanded else for_notebook(format(self, "latex"), bool(self._value.shape))

    def __eq__(self, other: object) -> bool:
        return str(self) == str(other) if isinstance(other, Expression | int | Fraction) else NotImplemented

    def __hash__(self) -> int:
        return hash(str(self))

    @boundary
    def __reduce__(self) -> tuple[Any, ...]:
        if self._value.is_unexpanded:
            return restore_lines, (self._saved(), self._symbols)
        # Reading a saved product would multiply it out.
        is_rational = not self._value.modulus and "sqrt(-1)" not in self._value.variables
        if is_rational and self._value.is_product(self._symbols.resources):
            return restore, (self._written("text").decode(), self._symbols)
        return restore, (self._written("binary"), self._symbols)


@boundary
def restore(saved: bytes | str, symbols: Symbols) -> Expression:
    operation, given = ("evaluate", saved) if isinstance(saved, bytes) else ("factor", (saved,))
    values, _ = _native.run(operation, [given], [[], []], symbols.resources, lambda _: None, None)
    return Expression((values or [])[0], symbols)


@boundary
def restore_lines(saved: bytes, symbols: Symbols) -> Expression:
    options = symbols.resources | {"unexpanded": True, "mod": symbols.modulus, "where": symbols.relations}
    values, _ = _native.run("evaluate", [saved], [[], []], options, lambda _: None, None)
    return Expression((values or [])[0], symbols)


def as_number(entry: Any) -> Any:
    """An `Expression` without variables as a float or a complex number."""
    is_number = isinstance(entry, Expression) and not set(entry._function.names)
    return entry._number() if is_number else entry


def convert(value: _native.Value, kind: Kind, floats: bool = False) -> Any:
    """As that kind of object. What it cannot hold stays an `Expression`."""
    names, shape, digits = value.variables, value.shape, value.digits
    if floats and value.modulus:
        raise InputError("a result modulo a prime has no value in floats")

    def converted(item: Any) -> Any:
        try:
            if digits:
                return kind.decimal(decimal_parts(item), digits)
            if floats and isinstance(item, tuple):
                return kind.float_quotient(item[0], item[1], names)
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
    if floats:
        entries = [
            entry.evalf() if hasattr(entry, "free_symbols") and not digits else as_number(entry) for entry in entries
        ]
    if shape is None:
        return entries[0]
    if (places := value.places(kind.symbols.resources)) is not None:
        triples = [(i, j, entry) for (i, j), entry in zip(places, entries, strict=True)]
        return kind.sparse_matrix(Sparse(*shape, triples), converted(([], [(1, (0,) * len(names))])))
    rows = [entries[i * shape[1] : (i + 1) * shape[1]] for i in range(shape[0])]
    return (kind.float_matrix if floats else kind.matrix)(rows, shape[1])
