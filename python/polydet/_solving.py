"""`solve` takes A and B, or equations and their unknowns in one of SymPy's forms. This tells which."""

from typing import TYPE_CHECKING, Any

from ._boundary import note
from ._call import Call
from ._relations import names_in
from ._strings import Role
from .errors import InputError
from .expression import Expression

if TYPE_CHECKING:
    from ._call import Input

AUGMENTED = (
    "the matrix is read as augmented, as in linsolve; solve(M, [[x], [y]]) takes the symbols as B in A·X = B, "
    "and solve(M, x, y) confirms"
)
RIGHT_SIDE = (
    'the symbols are read as B in A·X = B; solve(M, "x, y") takes them as unknowns, and solve(M, [[x], [y]]) confirms'
)


def equations_of(a: Any, b: Any, more: tuple[Any, ...], call: Call) -> "Input | None":
    """`None` if `a` and `b` are the matrices of A·X = B."""
    if more and not all(is_variable(item, call) for item in (b, *more)):
        raise InputError("with over two arguments, solve takes equations and then each unknown")
    if b is None or isinstance(b, list | tuple) and not b and not (call.is_matrix(a) and not call.shape(a)[0]):
        require_equations(a, call)
        return call.system(a)
    unknowns = [b, *more] if more else unknowns_in(b, a, call)
    if isinstance(a, str | Expression):
        is_matrix = a._value.shape if isinstance(a, Expression) else a.lstrip()[:2] in ("[[", "{{")
        return call.system(a) if unknowns and (more or isinstance(b, str) or not is_matrix) else None
    if unknowns and is_pair(a, call) and (found := of_pair(a, b, unknowns, call)):
        return found
    if not call.is_matrix(a) or getattr(a, "is_Equality", False):
        return None if isinstance(b, str) and not unknowns else call.system(a)
    return of_matrix(a, None if more else b, unknowns, call) if unknowns else None


def require_equations(a: Any, call: Call) -> None:
    """Without unknowns, SymPy's forms for coefficients cannot be read."""
    if is_pair(a, call) and call.shape(a[0])[1] > 1 and len(call.items(a[1])) == call.shape(a[0])[0]:
        raise InputError("a pair (A, b) needs its unknowns; solve(A, b) gives the X with A·X = b")
    if call.is_matrix(a) and not getattr(a, "is_Equality", False) and call.shape(a)[1] > 1:
        if any(text != "0" and not names_in([text]) for text in map(Call({}).text, call.items(a))):
            raise InputError("a matrix of coefficients needs a right-hand side, or its unknowns if it is augmented")


def of_matrix(a: Any, b: Any, unknowns: list[Any], call: Call) -> "Input | None":
    """Beside symbols, a matrix may hold equations, be augmented, or be the A of A·X = B."""
    height, width = call.shape(a)
    is_listed, is_library_matrix = isinstance(b, list | tuple), not isinstance(a, list | tuple)
    is_b_matrix = not is_listed and call.is_matrix(b)
    fits_as_b = call.shape(b)[0] == height if is_b_matrix else is_listed and len(unknowns) == height
    has_unknown = holds_any(a, unknowns)
    is_column = width == 1 and (has_unknown or is_library_matrix and not holds_numbers(a))
    is_augmented = width == len(unknowns) + 1 and not has_unknown and not is_b_matrix
    if not fits_as_b:
        if has_unknown or is_column or not height:
            return call.system(a) if height else ("0",)
        if is_augmented:
            return of_rows(call.rows(a), b, unknowns, call)
        if is_listed or is_b_matrix:
            return None
        raise InputError(
            f"no unknown occurs in the {height}×{width} matrix, and an augmented one has {len(unknowns) + 1} columns"
        )
    if is_column and (height > 1 or is_listed and is_library_matrix and has_unknown):
        return call.system(a)
    if is_augmented and call.kind_of(a) is call.kinds.get("sympy"):
        note(AUGMENTED)
        return of_rows(call.rows(a), b, unknowns, call)
    if is_listed and (has_unknown or is_augmented):
        note(RIGHT_SIDE)
    return None


def is_pair(a: Any, call: Call) -> bool:
    """A matrix, and a matrix or a list."""
    if not isinstance(a, list | tuple) or len(a) != 2 or not call.is_matrix(a[0]) or call.is_flat(a[0]):
        return False
    is_empty_list = isinstance(a[0], list | tuple) and not a[0]
    return not is_empty_list and (isinstance(a[1], list | tuple) or call.is_matrix(a[1]))


def of_pair(pair: Any, b: Any, unknowns: list[Any], call: Call) -> "Input | None":
    """linsolve's (A, b), or `None` for two matrices of equations."""
    height, width = call.shape(pair[0])
    sides = call.items(pair[1])
    fits = (height, width) == (len(sides), len(unknowns))
    if holds_any(pair[0], unknowns):
        if fits and width > 1:
            raise InputError("an unknown occurs in the A of the pair (A, b)")
        return None
    if holds_any(sides, unknowns) and not (fits and width > 1):
        return None
    if not fits:
        raise InputError(
            f"the A of the pair (A, b) is {height}×{width}, so it needs {width} unknowns and {height} entries in b, "
            f"and not {len(unknowns)} and {len(sides)}"
        )
    return of_rows([[*row, side] for row, side in zip(call.rows(pair[0]), sides, strict=True)], b, unknowns, call)


def of_rows(rows: list[list[Any]], b: Any, unknowns: list[Any], call: Call) -> "Input":
    """The equations of an augmented matrix."""
    if isinstance(b, set | frozenset) and len(b) > 1:
        raise InputError("the unknowns of a matrix's columns need an order; give them as a list")
    names = [call.name(unknown) for unknown in unknowns]

    def equation(index: int, row: list[Any]) -> str:
        if len(row) != len(names) + 1:
            raise InputError(f"row {index + 1} of the matrix is not as long as the first")
        *coefficients, side = (call.text(entry, Role.ENTRY) for entry in row)
        terms = (f"({text})*{name}" for text, name in zip(coefficients, names, strict=True) if text != "0")
        return f"{'+'.join(terms) or 0}-({side})"

    return call.written(",\n".join(equation(index, row) for index, row in enumerate(rows)) or "0")


def unknowns_in(b: Any, a: Any, call: Call) -> list[Any]:
    """Empty unless `b` could list unknowns."""
    if isinstance(b, str):
        return names_of(b, a, call)
    is_nested = isinstance(b, list | tuple) and any(isinstance(row, list | tuple) for row in b)
    if isinstance(b, Expression) or holds_numbers(b) or is_nested and call.is_matrix(a):
        return []
    kind = call.kind_of(b)
    if (shape := kind.shape(b)) and min(shape) > 1 and call.is_matrix(a):
        return []
    if (sparse := kind.sparse(b)) and len(sparse.entries) < sparse.height * sparse.width:
        return []
    items = call.items(b)
    is_text = isinstance(a, str | Expression)
    return items if all(is_text and isinstance(item, str) or is_variable(item, call) for item in items) else []


def names_of(text: str, equations: Any, call: Call) -> list[str]:
    """Those of a text such as "x, y", which is no right-hand side."""
    names = text.replace(",", " ").split()
    if all(name.isidentifier() for name in names):
        return names or [text]
    if isinstance(equations, str | Expression) or holds_numbers(equations):
        return []
    # Any other name must be that of a symbol.
    spelled = scanned(equations)[0].symbols.spelled
    if text in spelled:
        return [text]
    return names if all(name in spelled or name.isidentifier() for name in names) else []


def is_variable(value: Any, call: Call) -> bool:
    return not isinstance(value, Expression) and call.kind_of(value).is_variable(value)


def scanned(values: Any) -> tuple[Call, str]:
    """A call of its own that has seen these entries, and their text."""
    call = Call({})
    sparse = call.kind_of(values).sparse(values)
    entries = [entry for _, _, entry in sparse.entries] if sparse else call.items(values)
    return call, " ".join(call.text(entry) for entry in entries if type(entry) is not int)


def holds_any(values: Any, unknowns: list[Any]) -> bool:
    if holds_numbers(values):
        return False
    call, text = scanned(values)
    names = call.finished_list([call.name(unknown) for unknown in unknowns])
    return not names_in([call.finished(text)]).isdisjoint(names)


def holds_numbers(value: Any) -> bool:
    """An array of NumPy's or SciPy's, unless it is one of Python's objects or of strings."""
    return getattr(getattr(value, "dtype", None), "kind", "O") not in "OU"
