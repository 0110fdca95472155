"""Normal forms and the rest of matrix algebra; lowest terms, gcds and derivatives."""

from typing import TYPE_CHECKING, Any

from ._boundary import boundary
from ._call import Call
from ._options import Options
from .errors import InputError
from .expression import Expression

if TYPE_CHECKING:
    from typing_extensions import Unpack


@boundary
def smith(matrix: Any, variable: Any = None, *, transform: bool = False, **options: "Unpack[Options]") -> Any:
    """The invariant factors as one row, or with `transform` the tuple of D, U and V with U·A·V = D.

    >>> smith([[2, 0], [0, 3]])
    [[1, 6]]
    """
    call = Call(options)
    return call.result("smith transforms" if transform else "smith", [call.matrix(matrix)], call.names(variable))


@boundary
def hermite(matrix: Any, variable: Any = None, *, transform: bool = False, **options: "Unpack[Options]") -> Any:
    """The Hermite form of the rows, or with `transform` the pair of H and U with U·A = H.

    >>> hermite([[2, 3], [4, 1]])
    [[2, 3], [0, 5]]
    """
    call = Call(options)
    return call.result("hermite transform" if transform else "hermite", [call.matrix(matrix)], call.names(variable))


@boundary
def pfaffian(matrix: Any, **options: "Unpack[Options]") -> Any:
    """The Pfaffian of a skew matrix.

    >>> pfaffian([[0, -3], [3, 0]])
    -3
    """
    call = Call(options)
    return call.result("pfaffian", [call.matrix(matrix)])


@boundary
def minors(matrix: Any, size: int, **options: "Unpack[Options]") -> list[Any]:
    """All minors of one size, with the choice of columns changing fastest.

    >>> minors([[1, 2, 3], [4, 5, 7]], 2)
    [-3, -5, -1]
    """
    call = Call(options)
    return list(map(call.convert, call.run("minors", [call.matrix(matrix)], [str(size)]) or []))


@boundary
def multiply(first: Any, *others: Any, **options: "Unpack[Options]") -> Any:
    """The product of matrices.

    >>> multiply([[1, 2]], [[3], [4]])
    [[11]]
    """
    call = Call(options)
    return call.result("multiply", [call.matrix(first), *(call.matrix(own, is_right_side=True) for own in others)])


@boundary
def pinv(matrix: Any, **options: "Unpack[Options]") -> Any:
    """The Moore–Penrose inverse, for real values of the symbols.

    >>> pinv([[1, 1]])
    [[Fraction(1, 2)], [Fraction(1, 2)]]
    """
    call = Call(options)
    given = call.matrix(matrix)
    for constant in call.symbols.opaque:
        if constant.is_number and not constant.is_real:
            raise InputError(f"the conjugate of {constant} is not known\nhint: write it by its real and imaginary part")
    return call.result("pinv", [given])


@boundary
def lu(matrix: Any, **options: "Unpack[Options]") -> Any:
    """P, L and U with P·A = L·U.

    >>> lu([[2, 1], [4, 5]])
    ([[1, 0], [0, 1]], [[1, 0], [2, 1]], [[2, 1], [0, 3]])
    """
    call = Call(options)
    return call.result("lu", [call.matrix(matrix)])


def each(call: Call, given: Any, values: list[Any] | None) -> Any:
    """A list for a list of expressions, and else the one result."""
    results = list(map(call.convert, values or []))
    if call.options.get("denominator") == "common":
        return tuple(results)
    is_one = len(results) == 1 and (not isinstance(given, list | tuple) or call.is_matrix(given))
    return results[0] if is_one else results


@boundary
def cancel(given: Any, *, kind: str | None = None, **options: "Unpack[Options]") -> Any:
    """An expression, a list of them or a matrix in lowest terms. `kind` is as in `read`.

    >>> cancel("(x^2 - 1)/(x + 1)")
    x - 1
    """
    call = Call(options)
    text, kinds = call.operand(given, kind)
    return each(call, given, call.run("cancel", [text], [], kinds))


@boundary
def gcd(*polynomials: Any, **options: "Unpack[Options]") -> Any:
    """The greatest common divisor of the arguments, or of a list.

    >>> gcd("x^2 - y^2", "x^3 - y^3")
    x - y
    """
    call = Call(options)
    return call.result("gcd", [call.system(*polynomials)])


def own_derivative(given: Any, symbol: Any) -> Any:
    if isinstance(given, list | tuple):
        return [own_derivative(item, symbol) for item in given]
    given = given._sympy_() if isinstance(given, Expression) else given
    return given.diff(symbol) if hasattr(given, "diff") else 0


@boundary
def diff(given: Any, *variables: Any, kind: str | None = None, **options: "Unpack[Options]") -> Any:
    """The derivative of an expression, a list of them or a matrix, by each of the variables in turn.

    >>> diff("x^3*y", "x", "x")
    6*x*y
    """
    if isinstance(given, Expression) and (given._symbols.opaque or given._symbols.negated):
        options = {"convert": False, **options}
        given = given._sympy_()
    call = Call(options)
    text, kinds = call.operand(given, kind)
    names = [name for variable in variables for name in call.names(variable)]
    for name in call.finished_list(names):
        call.require_unrelated(name, "so it is no free variable")
    if (call.symbols.opaque or call.symbols.negated) and not call.has_strings:
        # The engine takes such a function for a symbol, so only the caller's library knows its derivative.
        free = {symbol for item in call.items(given) for symbol in getattr(item, "free_symbols", ())}
        if names or len(free) == 1:
            for symbol in [call.kind.key(name) for name in call.finished_list(names)] or free:
                given = own_derivative(given, symbol)
            return cancel(given, kind=kind, **options)
        call.variables += map(call.name, free)
    return each(call, given, call.run("diff", [text], names, kinds))
