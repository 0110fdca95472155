"""Eigenvalues, roots and functions of a matrix."""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

from . import _native
from ._boundary import boundary, note
from ._call import Call
from ._kind import Kind
from ._options import Options
from ._symbols import replacer
from .errors import InputError
from .expression import FLOAT_DIGITS, Expression, convert

if TYPE_CHECKING:
    from typing_extensions import Unpack

ROOT = "eigenvalue__"
"""The variable of the factors, where the caller never sees it."""


def new_variable(call: Call, variable: Any) -> list[str]:
    """The default is x, unless one of the caller's symbols is spelled so. The engine then chooses another."""
    is_free = not call.has_strings and "x" not in call.symbols.objects
    return call.names("x" if variable is None and is_free else variable, is_new=True)


@boundary
def minpoly(given: Any, variable: Any = None, *, kind: str | None = None, **options: "Unpack[Options]") -> Any:
    """The monic minimal polynomial of a matrix, or of an algebraic number. `kind` is as in `read`.

    >>> minpoly([[2, 0], [0, 2]]), minpoly("sqrt(2) + 1", "t")
    (x - 2, t^2 - 2*t - 1)
    """
    call = Call(options)
    text, kinds = call.operand(given, kind)
    return call.result("minpoly", [text], new_variable(call, variable), kinds)


@boundary
def eigen(
    matrix: Any, variable: Any = None, *, values: bool = False, digits: int | None = None, **options: "Unpack[Options]"
) -> dict[str, Any]:
    """For the k-th irreducible factor of the characteristic polynomial: `Fk`, the factor; `Bk`, the sizes of the Jordan
    blocks at each root; `Vk`, eigenvectors in rows, as polynomials in the root; and `Xk`, the roots, if they are nested
    square roots or `digits` is given. With `values` there are only `Fk`, `Xk` and the multiplicity `Mk`.

    >>> eigen([[1, 1], [0, 1]])
    {'F1': x - 1, 'B1': [[2]], 'V1': [[1, 0]], 'X1': [[1]]}
    """
    call = Call(options)
    given, operation = call.matrix(matrix), "eigenvalues" if values else "eigen"
    found = call.run(operation, [given], new_variable(call, variable), [] if digits is None else [str(digits)]) or []
    labelled = {value.label or "": value for value in found}
    counts = Kind(call.symbols)
    return {key: convert(value, counts) if key[0] in "BM" else call.convert(value) for key, value in labelled.items()}


def factors(call: Call, operation: str, matrix: Any, digits: int | None) -> Iterator[dict[str, _native.Value]]:
    """Each factor's values by their letters."""
    given = call.matrix(matrix)
    call.options = call.without("factor", "denominator").options
    if call.options.get("floats") and operation == "eigenvalues" and not (call.symbols.objects or call.has_strings):
        digits = digits or FLOAT_DIGITS
    found = call.run(operation, [given], [ROOT], [] if digits is None else [str(digits)]) or []
    labelled = {value.label or "": value for value in found}
    for number in (label[1:] for label in labelled if label[0] == "F"):
        yield {letter: labelled[letter + number] for letter in "FBVXM" if letter + number in labelled}


def roots_of(call: Call, factor: dict[str, _native.Value]) -> list[Any]:
    if "X" in factor:
        return [call.convert(root) for root in factor["X"].entries(call.symbols.resources)]
    if call.kind.holds_functions and not call.symbols.modulus:
        import sympy

        poly = sympy.Poly(convert(factor["F"], call.kind), call.kind.key(ROOT))
        if poly.domain.is_ZZ or poly.domain.is_QQ:
            return list(poly.replace(poly.gen, sympy.Symbol("x")).all_roots(radicals=False))
        if len(found := sympy.roots(poly)) == poly.degree():
            return list(found)
    raise InputError("some eigenvalues are no nested square roots\nhint: `eigen` gives their polynomial, or digits")


@boundary
def eigenvals(matrix: Any, *, digits: int | None = None, **options: "Unpack[Options]") -> dict[Any, int]:
    """Each eigenvalue with its multiplicity, as SymPy's method gives them.

    >>> eigenvals([[2, 1], [0, 2]])
    {2: 2}
    """
    call = Call(options)
    counts: dict[Any, int] = {}
    for factor in factors(call, "eigenvalues", matrix, digits):
        if "X" in factor and factor["X"].digits:
            # python-flint's balls cannot be keys.
            call.kinds.pop("flint", None)
        for root in roots_of(call, factor):
            counts[root] = counts.get(root, 0) + convert(factor["M"], Kind(call.symbols))
    return counts


def text_of(value: _native.Value, call: Call) -> str:
    text = value.write("text", call.symbols.resources).decode().strip()
    return replacer({"I": "sqrt(-1)"})(text) if "I" not in value.variables else text


@boundary
def eigenvects(matrix: Any, **options: "Unpack[Options]") -> list[tuple[Any, int, list[Any]]]:
    """Each eigenvalue with its multiplicity and a basis of eigenvectors in columns, as SymPy's method gives them.

    >>> eigenvects([[2, 1], [0, 2]])
    [(2, 2, [[[1], [0]]])]
    """
    call = Call(options)
    found = []
    for factor in factors(call, "eigen", matrix, None):
        kind = call.kind if options.get("convert", True) else Kind(call.symbols)
        sizes, roots = convert(factor["B"], Kind(call.symbols))[0], roots_of(call, factor)
        entries = factor["V"].entries(call.symbols.resources)
        order = len(entries) // len(sizes)
        for place, root in enumerate(roots):
            if len(roots) == 1:
                at_root = list(map(call.convert, entries))
            elif call.kind.holds_functions:
                at_root = [
                    convert(entry, call.kind).xreplace({call.kind.key(ROOT): root}).expand() for entry in entries
                ]
            else:
                put_in = replacer({ROOT: f"({text_of(factor['X'].entries(call.symbols.resources)[place], call)})"})
                texts = ",\n".join(put_in(text_of(entry, call)) for entry in entries)
                values, _ = _native.run("cancel", [(texts,)], [[], ["equations"]], call.symbols.resources, note, None)
                at_root = list(map(call.convert, values or []))
            if options.get("floats") and call.kind.holds_functions:
                root, at_root = root.evalf(), [entry.evalf() for entry in at_root]
            columns = [[[entry] for entry in at_root[start : start + order]] for start in range(0, len(entries), order)]
            found.append((root, sum(sizes), [kind.matrix(column, 1) for column in columns]))
    return found


@boundary
def jordan(matrix: Any, **options: "Unpack[Options]") -> Any:
    """J and P with A·P = P·J. Where the roots of a factor are no nested square roots, J has its companion matrix.

    >>> jordan([[1, 1], [-1, 3]])[0]
    [[2, 1], [0, 2]]
    """
    call = Call(options)
    return call.result("jordan", [call.matrix(matrix)])


@boundary
def roots(
    polynomial: Any, variable: Any = None, *, digits: int = 15, real: bool = False, **options: "Unpack[Options]"
) -> list[Any]:
    """The distinct complex roots, or the `real` ones, with every digit certified. A note gives any multiplicities.

    >>> roots("x^3 - 2", digits=4)
    [(-0.63-1.091j), (-0.63+1.091j), 1.26]
    """
    call = Call(options)
    given = call.system(polynomial)
    found = call.run("real roots" if real else "roots", [given], call.names(variable, polynomial), [str(digits)])
    return list(map(call.convert, found or []))


def closed_form(call: Call, operation: str, matrix: Any, *exponent: Any) -> Any:
    """Its entries are sums of products of functions, which few kinds hold."""
    given = call.matrix(matrix)
    values = call.run(operation, [given], [call.name(name) for name in exponent]) or []
    is_held = call.kind.holds_functions or getattr(call.kind, "symbolic", None) or call.options.get("floats")
    results = [call.convert(value) if is_held else Expression(value, call.symbols) for value in values]
    return results[0] if len(results) == 1 else tuple(results)


@boundary
def exp(matrix: Any, **options: "Unpack[Options]") -> Any:
    """The exponential of a matrix.

    >>> exp("[[0, t], [-t, 0]]")
    [[cos(t), sin(t)], [-sin(t), cos(t)]]
    """
    return closed_form(Call(options), "exp", matrix)


@boundary
def power(matrix: Any, exponent: Any, **options: "Unpack[Options]") -> Any:
    """A power of a matrix, for an exponent that is an integer or a symbol.

    >>> power([[1, 1], [1, 0]], 10), power([[1, 1], [0, 1]], "n")
    ([[89, 55], [55, 34]], [[1, n], [0, 1]])
    """
    call = Call(options)
    if Call({}).kind_of(exponent).is_variable(exponent):
        return closed_form(call, "power", matrix, exponent)
    text = exponent if isinstance(exponent, str) else Call({}).text(exponent)
    return call.result("power", [call.matrix(matrix)], [text])
