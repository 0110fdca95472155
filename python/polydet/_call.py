"""One call: from the caller's objects to the engine's input, and from its values to objects of the same kind."""

import copy
import importlib
import itertools
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from . import _native, _relations
from ._boundary import note
from ._kind import Kind, complex_text, decimal_text, fraction_text, packed_integers
from ._progress import Progress
from ._run import run
from ._sparse import Sparse
from ._strings import SEPARATOR, Role, quoted, unquoted, with_point
from ._symbols import PI, Symbols, replacer
from .errors import InputError
from .expression import Expression, convert

if TYPE_CHECKING:
    from ._native import Input as NativeInput

LIBRARIES = {"sympy": "SymPy", "sage": "Sage", "flint": "Flint", "numpy": "NumPy"}
"""A result has the kind of the first of these among the input. None is imported until one of its objects comes."""
FLAT = 'a flat list is read as a column; dialect="row" reads it as a row, and dialect="column" confirms'


class Earlier(NamedTuple):
    """A result as input. It goes to the engine as it is, if its names turn out to mean the same in this call."""

    result: Expression
    renamed: Callable[[str], str]

    def text(self) -> str:
        return self.renamed(self.result._written("text").decode().rstrip("\n"))


Input: TypeAlias = "NativeInput | Earlier"


class Call:
    def __init__(self, options: Mapping[str, Any]) -> None:
        self.options = dict(options)
        if isinstance(memory := options.get("memory"), str):
            self.options["memory"] = in_bytes(memory)
        self.symbols = Symbols()
        self.symbols.resources = {key: self.options[key] for key in ("threads", "memory") if key in options}
        self.kinds: dict[str, Kind] = {}
        self.has_strings = False
        self.variables: list[str] = []
        """Those in which the input must be a polynomial."""
        self.has_new_variable = False
        self.inherited: list[str] = []
        """The relations of the earlier results among the input."""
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

    def text(self, value: Any, role: Role = Role.PASTED) -> str:
        if isinstance(value, int | Fraction):
            return fraction_text(value.numerator + 0, value.denominator)
        if isinstance(value, str):
            self.has_strings = True
            return quoted(value, role)
        if isinstance(value, Expression):
            if role is Role.ENTRY and value._value.shape:
                raise InputError("a matrix cannot be an entry")
            return self.earlier(value).text()
        if type(value) in (float, Decimal):
            return decimal_text(str(value))
        if type(value) is complex:
            return complex_text(value)
        return self.kind_of(value).text(value)

    def rational(self, value: Any) -> Fraction | None:
        """A rational number of any library, and `None` for anything else. This call takes its modulus."""
        if isinstance(value, int | Fraction):
            return Fraction(value)
        text = None if isinstance(value, str | float | Decimal) else self.text(value)
        try:
            return Fraction(text if text and self.symbols.modulus else str(value))
        except ValueError:
            return None

    def earlier(self, value: Expression, expands: bool = True) -> Earlier:
        """In this call's names, which may differ from those of the call that made it."""
        value = value.expand() if expands and value._value.is_unexpanded else value
        earlier, variables = value._symbols, value._value.variables
        self.symbols.is_probable |= earlier.is_probable
        if value._value.modulus:
            self.symbols.set_modulus(value._value.modulus)
        spellings = earlier.spellings()
        typed = {*variables, *_relations.names_in([*variables, *earlier.relations])} - earlier.objects.keys()
        table = {name: quoted(name) for name in typed if name.isidentifier()}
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
        renamed = replacer({name: new for name, new in table.items() if name != new})
        self.inherited += [text for text in map(renamed, earlier.relations) if text not in self.inherited]
        self.symbols.constants |= {table[name]: renamed(text) for name, text in earlier.constants.items()}
        return Earlier(value, renamed if earlier.objects or "sqrt(-1)" in variables else quoted)

    def written(self, text: str) -> "Input":
        return text if self.has_strings else (text,)

    def matrix(self, value: Any, may_pack: bool = True, is_right_side: bool = False) -> "Input":
        """Without `may_pack` the result is text."""
        if isinstance(value, Expression):
            earlier, shape = self.earlier(value), value.shape
            return (
                without_entries(*shape, may_pack) if shape and 0 in shape else earlier if may_pack else earlier.text()
            )
        if isinstance(value, str):
            return self.text(value)
        kind, (height, width) = self.kind_of(value), self.shape(value)
        is_listed = isinstance(value, list | tuple)
        if not height or not (width or is_listed):
            return without_entries(height, width, may_pack)
        is_row = height > 1 and not is_right_side and self.is_flat(value) and self.reads_flat_as_row()
        if is_row:
            height, width = width, height
        if may_pack and (sparse := kind.sparse(value)):
            sparse = sparse.transposed() if is_row else sparse
            if all(type(entry) is int for _, _, entry in sparse.entries):
                return (sparse.matrix_market(),)
            entries = (f"({i + 1},{j + 1})={self.text(entry, Role.ENTRY)}" for i, j, entry in sparse.entries)
            return (f"Matrix({height},{width},{{{','.join(entries)}}})",)
        if may_pack and (packed := kind.packed(value)):
            return height, width, packed
        rows = [list(itertools.chain(*self.rows(value)))] if is_row else self.rows(value)
        if may_pack and width and all(len(row) == width for row in rows) and (packed := self.packed(rows)):
            return height, width, packed
        if self.options.get("dialect") == "decimal-comma":
            rows = [[with_point(entry) if isinstance(entry, str) else entry for entry in row] for row in rows]
        text = "[" + ",\n".join(map(self.row_text, rows)) + "]"
        return (text,) if self.options.get("dialect") == "decimal-comma" else self.written(text)

    def packed(self, rows: list[list[Any]]) -> bytes | None:
        """Short integers. Their library is looked up once for each type."""
        entries = list(itertools.chain(*rows))
        examples = dict(zip(map(type, entries), entries, strict=True))
        readers = {own: self.kind_of(entry).integer for own, entry in examples.items()}
        return packed_integers(readers[type(entry)](entry) for entry in entries)

    def reads_flat_as_row(self) -> bool:
        dialect = str(self.options.get("dialect")).lower()
        if dialect not in ("row", "column"):
            note(FLAT)
        return dialect == "row"

    def row_text(self, row: list[Any]) -> str:
        return "[" + ",".join(self.text(entry, Role.ENTRY) for entry in row) + "]"

    def is_row(self, item: Any) -> bool:
        """For an item of a list."""
        return isinstance(item, list | tuple) or bool(getattr(item, "ndim", 0)) or self.kind_of(item).is_vector(item)

    def is_flat(self, value: Any) -> bool:
        if isinstance(value, list | tuple):
            return not any(map(self.is_row, value))
        return self.kind_of(value).is_vector(value)

    def is_matrix(self, value: Any) -> bool:
        """A list of rows, or a library's matrix."""
        if isinstance(value, list | tuple):
            return all(map(self.is_row, value))
        return self.kind_of(value).shape(value) is not None

    def kind_of_operand(self, given: Any) -> str | None:
        """Whether it is a "matrix" or "equations"; `None` if only its text can tell."""
        if isinstance(given, Expression):
            return "matrix" if given._value.shape else None
        return None if isinstance(given, str) else "matrix" if self.is_matrix(given) else "equations"

    def operand(self, given: Any, kind: str | None) -> tuple["Input", list[str]]:
        """A matrix or expressions, and the word that says which."""
        if kind not in (None, "matrix", "equations"):
            raise InputError("the kind must be `matrix` or `equations`")
        kind = kind or self.kind_of_operand(given)
        return self.matrix(given) if kind == "matrix" else self.system(given), [kind] if kind else []

    def shape(self, matrix: Any) -> tuple[int, int]:
        """A flat list is a column. Lists have the width of the first."""
        if isinstance(matrix, list | tuple):
            return len(matrix), len(self.rows(matrix[:1])[0]) if matrix else 0
        shape = self.kind_of(matrix).shape(matrix)
        if shape is None:
            raise InputError(f"expected a matrix, and not a {type(matrix).__name__}")
        return shape

    def rows(self, matrix: Any) -> list[list[Any]]:
        if isinstance(matrix, list | tuple):
            return [list(item) if self.is_row(item) else [item] for item in matrix]
        kind = self.kind_of(matrix)
        sparse = kind.sparse(matrix)
        return sparse.rows() if sparse else kind.rows(matrix)

    def items(self, values: Any) -> list[Any]:
        """The entries of any lists and matrices, or the one value."""
        if isinstance(values, set | frozenset):
            return sorted(values, key=str)
        if isinstance(values, list | tuple):
            return [item for value in values for item in self.items(value)]
        is_matrix = not isinstance(values, str) and self.is_matrix(values)
        return list(itertools.chain(*self.rows(values))) if is_matrix else [values]

    def system(self, *arguments: Any) -> "Input":
        """A string is pasted text if it is an argument, and one equation if it is in a list."""
        if len(arguments) == 1 and isinstance(arguments[0], Expression):
            return self.earlier(arguments[0])
        texts = (
            self.text(item, Role.PASTED if item is argument else Role.EQUATION)
            for argument in arguments
            for item in self.items(argument)
        )
        return self.written(",\n".join(texts))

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

    def require_unrelated(self, name: str, consequence: str) -> None:
        """For a finished name, and the relations of the earlier results."""
        if name in _relations.names_in(self.finished_list(self.inherited)):
            raise InputError(f"`{self.symbols.shown_name(name)}` is in a relation, {consequence}")

    def finished(self, text: str) -> str:
        return unquoted(text, self.symbols)

    def finished_input(self, given: "Input") -> "NativeInput":
        match given:
            case Earlier(result, renamed):
                names = " ".join(result._value.variables)
                has_relations = self.inherited or self.symbols.negated
                if not has_relations and self.finished(renamed(names)) == names:
                    return result._value
                text = self.symbols.with_signs(self.finished(given.text()))
                return text if result.shape or self.has_strings else (text,)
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
        return modulus

    def relations(self, operation: str, inputs: list["NativeInput"], options: dict[str, Any]) -> list[str]:
        contents = (given[0] if isinstance(given, tuple) else given for given in inputs)
        texts = [content for content in contents if isinstance(content, str)]
        variables = set(self.finished_list(self.variables))
        inherited = list(dict.fromkeys(self.finished_list(self.inherited)))
        return _relations.of_call(operation, texts, variables, inherited, options, self.symbols)

    def run(self, operation: str, inputs: list["Input"], *names: list[str]) -> list[_native.Value] | None:
        options = {key: value for key, value in self.options.items() if key not in ("convert", "progress", "floats")}
        where = options.get("where")
        stated = self.finished_list([self.text(relation) for relation in self.items([] if where is None else where)])
        options["mod"] = self.modulus()
        for name in self.finished_list(self.variables):
            self.symbols.require_free(name)
            self.symbols.new_variable = name if self.has_new_variable else None
        natives, lists = list(map(self.finished_input, inputs)), list(map(self.finished_list, names))
        options["where"] = [text for text in stated if text]
        relations = self.relations(operation, natives, options)
        wanted = self.options.get("progress")
        progress = Progress() if wanted is True or wanted is None and Progress.is_wanted() else None
        report = wanted if callable(wanted) else progress

        def attempt(where: list[str]) -> list[_native.Value] | None:
            signed = {"where": list(map(self.symbols.with_signs, where))}
            return run(operation, natives, lists, options | signed, self.symbols, report)

        try:
            values = _relations.with_constants(attempt, relations, operation, options, self.symbols)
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
        if not self.options.get("convert", True) or value.is_unexpanded:
            return Expression(value, self.symbols)
        return convert(value, self.kind, bool(self.options.get("floats")))

    def gives_cse(self, values: list[_native.Value]) -> bool:
        wanted = self.options.get("unexpanded") and self.options.get("convert", True)
        return bool(wanted and values and "sympy" in self.kinds)

    def as_cse(self, values: list[_native.Value]) -> Any:
        from ._lines import as_cse

        if not values[0].is_unexpanded:
            return [], list(map(self.convert, values))
        return as_cse(values, self.kinds["sympy"], bool(self.options.get("floats")))

    def result(self, operation: str, inputs: list["Input"], *names: list[str]) -> Any:
        """The one value, or a tuple of several."""
        found = self.run(operation, inputs, *names) or []
        if self.gives_cse(found):
            return self.as_cse(found)
        values = list(map(self.convert, found))
        return values[0] if len(values) == 1 else tuple(values)


def in_bytes(size: str) -> int:
    found = re.fullmatch(r"(\d+(?:\.\d+)?) *([KMGT]?)(?:I?B)?", size.strip().upper())
    if not found:
        raise InputError(f'`{size}` is no size; give bytes, or a size such as "500M" or "8G"')
    return int(Fraction(found[1]) * 1024 ** " KMGT".index(found[2] or " "))


def without_entries(height: int, width: int, may_pack: bool) -> "Input":
    """Brackets could not show the width of a matrix without rows."""
    return (height, width, b"") if may_pack else (Sparse(height, width, []).matrix_market(),)
