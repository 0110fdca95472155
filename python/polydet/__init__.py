"""Exact determinants, and what is built on them, for SymPy, NumPy, SciPy, python-flint, Sage, lists and pasted text.

There is a function for each command of the program. A result has the kind of its input, with the caller's own
symbols or ring. Every function takes the keywords of `Options`.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._algebra import cancel, diff, gcd, hermite, lu, minors, multiply, pfaffian, pinv, smith
from ._boundary import boundary
from ._call import Call
from ._kind import Kind
from ._native import __version__
from ._options import Options
from ._reducing import Unknowns
from ._run import certainty
from ._solutions import solutions
from ._solving import equations_of
from ._spectra import eigen, eigenvals, eigenvects, exp, jordan, minpoly, power, roots
from ._strings import Role
from .errors import Error, InputError, LimitError, Note
from .expression import Expression, convert

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._call import Input

__all__ = [
    "Error",
    "Expression",
    "InputError",
    "LimitError",
    "Note",
    "Options",
    "__version__",
    "adjugate",
    "apart",
    "bezout",
    "cancel",
    "certainty",
    "charpoly",
    "det",
    "diff",
    "discriminant",
    "eigen",
    "eigenvals",
    "eigenvects",
    "eliminate",
    "exp",
    "factor",
    "gcd",
    "generic_coefficient",
    "hermite",
    "invariants",
    "inverse",
    "jordan",
    "lu",
    "minors",
    "minpoly",
    "multiply",
    "nullspace",
    "pfaffian",
    "pinv",
    "pollaczek",
    "power",
    "rank",
    "rationalize",
    "read",
    "reduce",
    "resultant",
    "roots",
    "rref",
    "smith",
    "solve",
]


@boundary
def read(given: Any, kind: str | None = None, **options: "Unpack[Options]") -> Any:
    """The input as polydet understands it: a matrix, or a list with the difference of each equation's sides.

    `kind` states that it is a "matrix" or "equations". A warning tells of what was skipped, apart from comments.

    >>> read("{{x, 1}, {2 y, 0}} (* draft *)")
    [[x, 1], [2*y, 0]]
    >>> read("x^2 + y^2 = 1; x*y = 2")
    [x^2 + y^2 - 1, x*y - 2]
    """
    call = Call(options)
    kind = kind or call.kind_of_operand(given)
    text = call.matrix(given, may_pack=False) if kind == "matrix" else call.system(given)
    values = call.run("read", [text], [kind] if kind else []) or []
    if options.get("denominator") == "common":
        return tuple(map(call.convert, values))
    return call.convert(values[0]) if values and values[0].shape else list(map(call.convert, values))


@boundary
def det(matrix: Any, **options: "Unpack[Options]") -> Any:
    """The determinant.

    >>> det([[2, 1], [1, 3]])
    5
    """
    call = Call(options)
    return call.result("det", [call.matrix(matrix)])


@boundary
def charpoly(matrix: Any, variable: Any = "x", **options: "Unpack[Options]") -> Any:
    """The characteristic polynomial, det(x·I − A).

    >>> charpoly([[1, 2], [3, 4]], "t")
    t^2 - 5*t - 2
    """
    call = Call(options)
    return call.result("charpoly", [call.matrix(matrix)], call.names(variable, is_new=True))


@boundary
def solve(
    a: Any,
    b: Any = None,
    *unknowns: Any,
    only: Any = None,
    digits: int | None = None,
    real: bool = False,
    count: bool = False,
    **options: "Unpack[Options]",
) -> Any:
    """The X with A·X = B, or a dictionary that solves linear equations `a` for the unknowns `b`.

    Other equations give a list of such dictionaries, and so do `digits` and `real`. `count` gives their number.

    The dictionary lacks the free unknowns, which are the last ones, and is `None` if there is no solution. `only` lists
    the unknowns that are wanted; for matrices it lists rows, from 0. As in SymPy, the unknowns may be separate
    arguments, and the equations may be a pair (A, b) or an augmented matrix.

    >>> solve([[2, 1], [1, 3]], [3, 4])
    [[1], [1]]
    >>> solve(["a*x + y = 1", "x = y"], ["x", "y"], only="y")
    {'y': (1)/(a + 1)}
    >>> solve(["x^2 = 4", "x*y = 2"])
    [{'x': -2, 'y': -1}, {'x': 2, 'y': 1}]
    """
    call = Call(options)
    equations = equations_of(a, b, unknowns, call)
    if equations is None:
        if digits is not None or real or count:
            raise InputError("digits, real and count are for equations, and not for A and B")
        # Scales go by the row, so B must have those of A.
        matrices = [call.matrix(a), call.matrix(b, is_right_side=True)]
        return call.result("solve", matrices, [str(row) for row in only or []])
    names = [call.names([b, *unknowns] if unknowns else b), call.names(only), [] if digits is None else [str(digits)]]
    # A root of an unknown is the principal one whatever its sign.
    for name in call.finished_list(names[0]):
        call.symbols.negated.pop(name, None)
    words = [word for word, is_set in (("real", real), ("count", count)) if is_set]
    total, *values = call.run("equations", [equations], *names, words) or []
    return convert(total, Kind(call.symbols)) if count else solutions(total, values, call)


@boundary
def inverse(matrix: Any, **options: "Unpack[Options]") -> Any:
    """The inverse. A singular matrix is an error that gives its rank.

    >>> inverse([[1, 1], [0, 2]])
    [[1, Fraction(-1, 2)], [0, Fraction(1, 2)]]
    """
    call = Call(options)
    return call.result("inverse", [call.matrix(matrix)])


@boundary
def adjugate(matrix: Any, **options: "Unpack[Options]") -> Any:
    """The transposed matrix of cofactors.

    >>> adjugate("[[a, b], [c, d]]")
    [[d, -b], [-c, a]]
    """
    call = Call(options)
    return call.result("adjugate", [call.matrix(matrix)])


@boundary
def rank(matrix: Any, **options: "Unpack[Options]") -> int:
    """The rank for general values of the symbols.

    >>> rank("[[1, x], [x, x^2]]")
    1
    """
    call = Call(options)
    given = call.matrix(matrix)
    values = call.without("factor", "denominator").run("rank", [given]) or []
    return int(convert(values[0], Kind(call.symbols)))


@boundary
def rref(matrix: Any, **options: "Unpack[Options]") -> Any:
    """The reduced row echelon form, with its rows of zeros.

    >>> rref([[2, 4], [1, 2]])
    [[1, 2], [0, 0]]
    """
    call = Call(options)
    return call.result("rref", [call.matrix(matrix)])


@boundary
def nullspace(matrix: Any, **options: "Unpack[Options]") -> Any:
    """A matrix with a basis vector of the null space in each row.

    >>> nullspace([[2, 4], [1, 2]])
    [[-2, 1]]
    """
    call = Call(options)
    return call.result("nullspace", [call.matrix(matrix)])


@boundary
def reduce(
    equations: Any,
    targets: Any = None,
    *,
    prefer: Any = None,
    masters: bool = False,
    at: Mapping[Any, Any] | None = None,
    series: tuple[Any, int] | None = None,
    families: Any = None,
    **options: "Unpack[Options]",
) -> Any:
    """A dictionary that gives each target in terms of the masters, or with `masters` the list of those.

    The equations are paths, text, or SymPy's in unknowns such as `J[1, 0]` or `J(1, 0)`. `families` names the bases or
    the functions that are unknowns, if not all are. For SymPy's a rule is an expression. Otherwise it is a dictionary
    of coefficients by master or, with `series=(variable, order)`, by master and order.

    >>> reduce("{2 m G[2] == (d - 2) G[1]}")
    {'G[2]': {'G[1]': (d - 2)/(2*m)}}
    """
    call = Call(options)
    if options.get("denominator") == "common":
        raise InputError("reduce gives each coefficient its own denominator")
    unknowns, values = Unknowns(call), at or {}
    texts, paths = unknowns.sources(equations, families)
    if unknowns.hides_any(values):
        given = unknowns.substituted(equations, values)
        return reduce(given, targets, prefer=prefer, masters=masters, series=series, families=families, **options)
    if series and unknowns.hides_any(series[:1]):
        raise InputError(f"there is no series in `{series[0]}`, since it stands inside a root or a function")
    lists = [[call.name(name) for name in values], [call.text(value, Role.ENTRY) for value in values.values()], paths]
    lists += [unknowns.listed(targets), unknowns.listed(prefer)]
    lists += [[call.name(series[0]), str(series[1])] if series else [], ["masters"] * masters]
    matrix, *coefficients = call.run("reduce", texts, *lists) or []
    reduced, basis, places = matrix.legend or ([], [], [])
    if masters:
        return list(map(unknowns.shown, basis))
    rules: list[list[tuple[str, int, Any]]] = [[] for _ in reduced]
    for (row, master, order), value in zip(places, coefficients, strict=True):
        rules[row].append((basis[master], order, call.convert(value)))
    combinations = (unknowns.combination(terms, series[0] if series else None) for terms in rules)
    return dict(zip(map(unknowns.shown, reduced), combinations, strict=True))


@boundary
def factor(expression: Any, **options: "Unpack[Options]") -> Any:
    """A number, a polynomial or a rational function in irreducible factors.

    >>> factor("x^3 - x*y^2")
    x*(x - y)*(x + y)
    """
    call = Call(options)
    return call.result("factor", [call.system(expression)])


@boundary
def resultant(f: Any, g: Any = None, variable: Any = None, **options: "Unpack[Options]") -> Any:
    """The resultant of `f` and `g`, or of a list `f` of k + 1 polynomials in the k variables `g`.

    >>> resultant("x^2 - y", "x - 1", "x")
    -y + 1
    """
    call = Call(options)
    if isinstance(f, list | tuple):
        return call.result("resultant", [call.system(f)], call.names(g if variable is None else variable))
    return call.result("resultant", [call.system(f, g)], call.names(variable, f))


@boundary
def eliminate(equations: Any, unknowns: Any = None, **options: "Unpack[Options]") -> Any:
    """The condition on the other variables for `equations` to have a solution, with no extraneous factor.

    >>> print(eliminate(["x = t^2", "y = t^3"], "t"))
    x^3 - y^2
    """
    call = Call(options)
    return call.result("eliminate", [call.system(equations)], call.names(unknowns))


@boundary
def discriminant(f: Any, variable: Any = None, **options: "Unpack[Options]") -> Any:
    """The discriminant.

    >>> discriminant("x^3 + p*x + q", "x")
    -4*p^3 - 27*q^2
    """
    call = Call(options)
    return call.result("discriminant", [call.system(f)], call.names(variable, f))


@boundary
def generic_coefficient(degree: int, monomial: str, **options: "Unpack[Options]") -> Any:
    """One coefficient of the discriminant of aN·x^N + … + a0. No other term is kept.

    >>> generic_coefficient(3, "a0^2*a3^2")
    -27
    """
    return Call(options).result("generic coefficients", [], [str(degree)], [monomial])


@boundary
def bezout(f: Any, g: Any, variable: Any = None, **options: "Unpack[Options]") -> Any:
    """A, B and C with A·f + B·g = C, and C free of the variable.

    >>> bezout("w^2 + w + 1", "3*w + 5")
    (9, -3*w + 2, 19)
    """
    call = Call(options)
    return call.result("bezout", [call.system(f, g)], call.names(variable, f))


@boundary
def rationalize(expression: Any, minpoly: Any, variable: Any = None, **options: "Unpack[Options]") -> Any:
    """The expression modulo a minimal polynomial, with the variable out of its denominator.

    >>> rationalize("1/(w + 1)", "w^2 - 2")
    w - 1
    """
    call = Call(options)
    return call.result("rationalize", [call.system(expression), call.system(minpoly)], call.names(variable, minpoly))


@boundary
def apart(expression: Any, variable: Any = None, **options: "Unpack[Options]") -> Any:
    """Partial fractions.

    >>> apart("2/(x^2 - 1)")
    1/(x - 1) - 1/(x + 1)
    """
    call = Call(options)
    return call.result("apart", [call.system(expression)], call.names(variable))


@boundary
def invariants(
    equations: Any, *, max_degree: int = 6, at: Mapping[Any, Any] | None = None, **options: "Unpack[Options]"
) -> list[Any]:
    """Conserved quantities of a map, which is text or a dictionary from each variable to its next value.

    >>> invariants("x' = (3*x - 4*y)/5, y' = (4*x + 3*y)/5")
    [x^2 + y^2]
    """
    call = Call(options)
    if isinstance(equations, Mapping):
        steps = (f"{call.name(key)}' = {call.text(value, Role.ENTRY)}" for key, value in equations.items())
        given: Input = ",\n".join(steps)
    else:
        given = call.system(equations)
    values = at or {}
    lists = call.names(list(values)), [call.text(value, Role.ENTRY) for value in values.values()], [str(max_degree)]
    return [call.convert(value) for value in call.run("invariants", [given], *lists) or []]


@boundary
def pollaczek(h: int, *, minors: int = 1, criterion: bool = False, **options: "Unpack[Options]") -> Any:
    """The first of five minors of Pollaczek's matrix, or a tuple of several, or the criterion's number.

    >>> pollaczek(17, criterion=True)
    2^46 * 73^4
    """
    call = Call(options)
    return call.result("criterion" if criterion else "pollaczek", [], [str(h), str(minors)])
