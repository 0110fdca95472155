"""One call: from the caller's objects to the engine's input, and from its values to objects of the same kind."""

import array
import copy
import importlib
import itertools
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from . import _native
from ._kind import Kind, complex_text, decimal_text, fraction_text, integer_text
from ._progress import Progress
from ._run import run
from ._symbols import PI, Symbols, replacer
from .errors import InputError
from .expression import Expression, convert

if TYPE_CHECKING:
    from ._native import Input

LIBRARIES = {"sympy": "SymPy", "sage": "Sage", "flint": "Flint", "numpy": "NumPy"}
"""A result has the kind of the first of these among the input. None is imported until one of its objects comes."""
QUOTE = "\0"
"""It encloses the caller's strings, whose names can be read only once all the symbols of the call are known."""
SEPARATOR = "\1"
"""It joins the texts of a list, so that they are read in one pass."""


class Call:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = dict(options)
        self.symbols = Symbols()
        self.symbols.resources = {key: options[key] for key in ("threads", "memory") if key in options}
        self.kinds: dict[str, Kind] = {}
        self.has_strings = False
        self.variables: list[str] = []
        """Those in which the input must be a polynomial."""
        self.has_new_variable = False
        self.scales: dict[int, int] = {}
        """What rows of the first matrix were multiplied by, to keep it sparse."""
        if (modulus := self.options.get("mod")) is not None:
            if not isinstance(modulus, str) and int(modulus) != modulus:
                raise InputError(f"the modulus {modulus} is not an integer")
            self.symbols.set_modulus(int(modulus))

    def without(self, *options: str) -> "Call":
        """The same call, with the same symbols, but for these options."""
        call = copy.copy(self)
        call.options = {key: value for key, value in self.options.items() if key not in options}
        return call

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
            return quoted(value)
        if isinstance(value, Expression):
            return self.text_of_result(value)
        if type(value) in (float, Decimal):
            return decimal_text(str(value))
        if type(value) is complex:
            return complex_text(value)
        return self.kind_of(value).text(value)

    def rational(self, value: Any) -> Fraction:
        """A number of any library. This call takes its modulus."""
        if isinstance(value, int | Fraction):
            return Fraction(value)
        text = None if isinstance(value, str | float | Decimal) else self.text(value)
        try:
            return Fraction(text if text and self.symbols.modulus else str(value))
        except ValueError:
            raise InputError(f"the value `{value}` is not a rational number; substitute in to_sympy()") from None

    def text_of_result(self, value: Expression) -> str:
        """In this call's names, which may differ from those of the call that made it."""
        earlier, variables = value._symbols, value._value.variables
        if value._value.modulus:
            self.symbols.set_modulus(value._value.modulus)
        spellings = earlier.spellings()
        table = {name: quoted(name) for name in variables if name not in earlier.objects and name.isidentifier()}
        for name, symbol in earlier.objects.items():
            if name == PI:
                table[name] = self.symbols.name_pi(symbol)
            elif name not in earlier.negated.values():
                table[name] = self.symbols.name(symbol, spellings.get(name, name))
        for name, negation in earlier.negated.items():
            table[negation] = self.symbols.negate(table[name])
        if "sqrt(-1)" in variables and "I" not in variables:
            table["I"] = "sqrt(-1)"
        self.symbols.opaque += earlier.opaque
        text = value._written("text").decode().rstrip("\n")
        if not earlier.objects and "sqrt(-1)" not in variables:
            return quoted(text)
        return replacer({name: new for name, new in table.items() if name != new})(text)

    def written(self, text: str) -> "Input":
        return text if self.has_strings else (text,)

    def matrix(self, value: Any, may_scale: bool = False, may_pack: bool = True) -> "Input":
        """With `may_scale`, the rows of this and any further matrix may be multiplied by `scales`. Without `may_pack`
        the result is text."""
        if isinstance(value, str | Expression):
            return self.text(value)
        kind = self.kind_of(value)
        may_pack = may_pack and not self.scales
        if kind is self.kinds.get("numpy") and may_pack and (found := self.array(value, may_scale)):
            return found
        rows = self.rows(value) if isinstance(value, list | tuple) else kind.rows(value)
        if rows is None:
            raise InputError(f"expected a matrix, and not a {type(value).__name__}")
        columns = len(rows[0]) if rows else getattr(value, "shape", (0, 0))[-1]
        are_integers = all(len(row) == columns and all(type(entry) is int for entry in row) for row in rows)
        if are_integers and may_pack:
            try:
                return len(rows), columns, array.array("q", itertools.chain(*rows)).tobytes()
            except OverflowError:
                pass
        return self.written("[" + ",\n".join(itertools.starmap(self.row_text, enumerate(rows))) + "]")

    def row_text(self, index: int, row: list[Any]) -> str:
        texts = list(map(self.text, row))
        if index in self.scales:
            texts = [f"{integer_text(self.scales[index])}*({text})" for text in texts]
        return "[" + ",".join(texts) + "]"

    def array(self, value: Any, may_scale: bool) -> "Input | None":
        """The short ways for NumPy's and SciPy's matrices."""
        from ._numpy import is_sparse, matrix_market, packed

        if not is_sparse(value):
            return packed(value)
        found = matrix_market(value, may_scale)
        if found is None:
            return None
        text, self.scales = found
        return (text,)

    def rows(self, value: Sequence[Any]) -> list[list[Any]]:
        """A flat list is a column."""
        return [list(row) if isinstance(row, list | tuple) or getattr(row, "ndim", None) else [row] for row in value]

    def is_matrix(self, value: Any) -> bool:
        """A list of rows, or a library's matrix."""
        if isinstance(value, list | tuple):
            return all(isinstance(row, list | tuple) or getattr(row, "ndim", 0) for row in value)
        return self.kind_of(value).rows(value) is not None

    def items(self, values: Any) -> list[Any]:
        """The entries of any lists and matrices, or the one value."""
        if isinstance(values, set | frozenset):
            return sorted(values, key=str)
        if isinstance(values, list | tuple):
            return [item for value in values for item in self.items(value)]
        rows = None if isinstance(values, str) else self.kind_of(values).rows(values)
        return [values] if rows is None else list(itertools.chain(*rows))

    def system(self, values: Any) -> "Input":
        return self.written(",\n".join(map(self.text, self.items(values))))

    def names(self, variables: Any, polynomial: Any = None, is_new: bool = False) -> list[str]:
        """A string names the input's symbols that are spelled so. The default is a `Poly`'s first variable."""
        if variables is None:
            variables = [polynomial.gen] if getattr(polynomial, "is_Poly", False) else []
        if isinstance(variables, str) and variables not in self.symbols.spelled:
            variables = variables.replace(",", " ").split()
        names = [self.name(item) for item in self.items(variables)]
        self.variables += names
        self.has_new_variable = is_new
        return names

    def name(self, variable: Any) -> str:
        name = None if isinstance(variable, str) else self.kind_of(variable).variable(variable)
        return name or quoted(str(variable))

    def finished(self, text: str) -> str:
        """With the caller's strings in the engine's names."""
        if QUOTE not in text:
            return text
        parts = text.split(QUOTE)
        parts[1::2] = self.symbols.read(parts[1::2])
        return "".join(parts)

    def finished_input(self, given: "Input") -> "Input":
        match given:
            case str(text):
                return self.symbols.with_signs(self.finished(text))
            case (str(text),):
                return (self.symbols.with_signs(self.finished(text)),)
        return given

    def finished_list(self, texts: list[str]) -> list[str]:
        return self.finished(SEPARATOR.join(texts)).split(SEPARATOR) if texts else []

    def modulus(self) -> int | None:
        modulus = self.symbols.modulus
        if modulus is not None and not 0 <= modulus < 2**64:
            raise InputError(f"the modulus {modulus} is not a prime below 2^64")
        if modulus and any(scale % modulus == 0 for scale in self.scales.values()):
            raise InputError(f"the modulus {modulus} divides a denominator of the matrix")
        return modulus

    def run(self, operation: str, inputs: list["Input"], *names: list[str]) -> list[_native.Value] | None:
        options = {key: value for key, value in self.options.items() if key not in ("convert", "progress")}
        relations = options.get("where")
        texts = [self.text(relation) for relation in self.items([] if relations is None else relations)]
        options["where"] = [self.symbols.with_signs(text) for text in self.finished_list(texts) if text]
        options["mod"] = self.modulus()
        for name in self.finished_list(self.variables):
            self.symbols.require_free(name)
            self.symbols.new_variable = name if self.has_new_variable else None
        inputs, lists = list(map(self.finished_input, inputs)), list(map(self.finished_list, names))
        wanted = self.options.get("progress")
        progress = Progress() if wanted is True or wanted is None and Progress.is_wanted() else None
        try:
            values = run(operation, inputs, lists, options, self.symbols, wanted if callable(wanted) else progress)
        finally:
            if progress:
                progress.show("")
        # Pasted text may have named a ring.
        if values and values[0].modulus:
            self.symbols.set_modulus(values[0].modulus)
        return values

    @property
    def kind(self) -> Kind:
        return next((self.kinds[library] for library in LIBRARIES if library in self.kinds), Kind(self.symbols))

    def convert(self, value: _native.Value) -> Any:
        return convert(value, self.kind) if self.options.get("convert", True) else Expression(value, self.symbols)

    def result(self, operation: str, inputs: list["Input"], *names: list[str]) -> Any:
        """The one value, or a tuple of several."""
        values = [self.convert(value) for value in self.run(operation, inputs, *names) or []]
        return values[0] if len(values) == 1 else tuple(values)


def quoted(text: str) -> str:
    if QUOTE in text or SEPARATOR in text:
        raise InputError("a string of the input holds a control character")
    return QUOTE + text + QUOTE
