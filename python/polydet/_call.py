"""One call: from the caller's objects to the engine's input, and from its values to objects of the same kind."""

import array
import importlib
import itertools
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from . import _native
from ._kind import Kind, Symbols, decimal_text, fraction_text
from ._progress import Progress
from .errors import InputError, note
from .expression import Expression, convert

if TYPE_CHECKING:
    from ._native import Input

LIBRARIES = {"sympy": "SymPy", "sage": "Sage", "flint": "Flint", "numpy": "NumPy"}
"""A result has the kind of the first of these among the input. None is imported until one of its objects comes."""


class Call:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options, self.symbols = dict(options), Symbols()
        self.kinds: dict[str, Kind] = {}
        self.has_strings = False
        if self.options.get("mod") is not None:
            self.symbols.set_modulus(int(self.options["mod"]))

    def kind_of(self, value: Any) -> Kind:
        for base in type(value).__mro__:
            library = str(base.__module__).split(".")[0].replace("scipy", "numpy")
            if library in LIBRARIES:
                if library not in self.kinds:
                    module = importlib.import_module(f"._{library}", __package__)
                    self.kinds[library] = getattr(module, LIBRARIES[library])(self.symbols)
                return self.kinds[library]
        return Kind(self.symbols)

    def text(self, value: Any) -> str:
        if isinstance(value, int | Fraction):
            return fraction_text(value.numerator + 0, value.denominator)
        if isinstance(value, str):
            self.has_strings = True
            return value
        if isinstance(value, Expression):
            return self.text_of_result(value)
        if type(value) in (float, Decimal):
            return decimal_text(str(value))
        if type(value) is complex:
            return f"({self.text(value.real)}+{self.text(value.imag)}*sqrt(-1))"
        return self.kind_of(value).text(value)

    def text_of_result(self, value: Expression) -> str:
        for name, symbol in value._symbols.objects.items():
            if self.symbols.name(symbol, name) != name:
                raise InputError(
                    f"two different symbols have the name {name}; convert the result with to_sympy() first"
                )
        if value._value.modulus:
            self.symbols.set_modulus(value._value.modulus)
        if "sqrt(-1)" in value.variables and "I" not in value.variables:
            self.options["complex"] = True
        return str(value)

    def written(self, text: str) -> "Input":
        return text if self.has_strings else (text,)

    def matrix(self, value: Any) -> "Input":
        if isinstance(value, str | Expression):
            return self.text(value)
        kind = self.kind_of(value)
        if kind is self.kinds.get("numpy"):
            from ._numpy import packed

            if found := packed(value):
                return found
        rows = self.rows(value) if isinstance(value, list | tuple) else kind.rows(value)
        if rows is None:
            raise InputError(f"expected a matrix, and not a {type(value).__name__}")
        columns = len(rows[0]) if rows else getattr(value, "shape", (0, 0))[-1]
        if all(len(row) == columns for row in rows) and all(type(entry) is int for row in rows for entry in row):
            try:
                return len(rows), columns, array.array("q", itertools.chain(*rows)).tobytes()
            except OverflowError:
                pass
        return self.written("[" + ",\n".join("[" + ",".join(map(self.text, row)) + "]" for row in rows) + "]")

    def rows(self, value: Sequence[Any]) -> list[list[Any]]:
        """A flat list is a column."""
        return [list(row) if isinstance(row, list | tuple) or getattr(row, "ndim", None) else [row] for row in value]

    def system(self, values: Any) -> "Input":
        rows = None if isinstance(values, str) else self.kind_of(values).rows(values)
        items = (
            list(itertools.chain(*rows))
            if rows
            else list(values)
            if isinstance(values, list | tuple | set)
            else [values]
        )
        return self.written(",\n".join(map(self.text, items)))

    def is_matrix(self, value: Any) -> bool:
        if isinstance(value, str | Expression):
            return str(value).lstrip()[:2] in ("[[", "{{")
        if isinstance(value, list | tuple):
            return all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in value)
        rows = None if hasattr(value, "dtype") else self.kind_of(value).rows(value)
        # A column of SymPy's is a list of equations.
        return hasattr(value, "dtype") or rows is not None and (len(rows) <= 1 or len(rows[0]) > 1)

    @staticmethod
    def are_names(value: Any) -> bool:
        """Text such as "x, y", which is no right-hand side."""
        return isinstance(value, str) and all(name.isidentifier() for name in value.replace(",", " ").split())

    def names(self, variables: Any, polynomial: Any = None) -> list[str]:
        """A string names one of the input's symbols if just one has that name. The default is a `Poly`'s first one."""
        if variables is None:
            return [self.name(polynomial.gen)] if getattr(polynomial, "is_Poly", False) else []
        if isinstance(variables, str):
            variables = variables.replace(",", " ").split()
        rows = self.kind_of(variables).rows(variables)
        items = (
            list(itertools.chain(*rows)) if rows else variables if isinstance(variables, list | tuple) else [variables]
        )
        return [self.name(item) for item in items]

    def name(self, variable: Any) -> str:
        kind = self.kind_of(variable)
        if hasattr(kind, "variable"):
            return str(kind.variable(variable))
        if not isinstance(variable, str):
            kind.text(variable)
        matches = [name for symbol, name in self.symbols.names.items() if str(symbol) == str(variable)]
        return matches[0] if len(matches) == 1 else str(variable)

    def run(self, operation: str, inputs: list["Input"], *names: list[str]) -> list[_native.Value] | None:
        options = {key: value for key, value in self.options.items() if key not in ("convert", "progress")}
        relations = options.get("where") or []
        options["where"] = [
            self.text(own) for own in (relations if isinstance(relations, list | tuple) else [relations])
        ]
        options["mod"] = self.symbols.modulus
        if options["mod"] is not None and not 0 <= options["mod"] < 2**64:
            raise InputError(f"the modulus {options['mod']} is not a prime below 2^64")
        wanted = self.options.get("progress")
        progress = Progress() if wanted is True or wanted is None and Progress.is_wanted() else None
        try:
            return _native.run(operation, inputs, list(names), options, note, wanted if callable(wanted) else progress)
        finally:
            if progress:
                progress.show("")

    @property
    def kind(self) -> Kind:
        return next((self.kinds[library] for library in LIBRARIES if library in self.kinds), Kind(self.symbols))

    def convert(self, value: _native.Value) -> Any:
        return convert(value, self.kind) if self.options.get("convert", True) else Expression(value, self.symbols)

    def result(self, operation: str, inputs: list["Input"], *names: list[str]) -> Any:
        """The one value, or a tuple of several."""
        values = [self.convert(value) for value in self.run(operation, inputs, *names) or []]
        return values[0] if len(values) == 1 else tuple(values)
