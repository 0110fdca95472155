"""The solutions of equations as dictionaries."""

from typing import Any

from . import _native
from ._call import Call


def solutions(count: _native.Value, values: list[_native.Value], call: Call) -> Any:
    """One dictionary or `None` for linear equations, and else a list. The count has the legend of the lines."""
    roots, _, sizes = count.legend or ([], [], [])
    if not roots and sizes and call.options.get("denominator") == "common":
        return values and tuple(map(call.convert, values))
    if call.gives_cse(values):
        return call.as_cse(values)
    found, rest = [], iter(values)
    for length, relations, _ in sizes:
        own = [next(rest) for _ in range(length)]
        line = {call.kind.key(value.label or ""): call.convert(value) for value in own}
        found += at_roots(line, call.convert(next(rest)), roots[0], call) if relations else [line]
    return found if roots else next(iter(found), None)


def at_roots(line: dict[Any, Any], relation: Any, root: str, call: Call) -> list[dict[Any, Any]]:
    """SymPy can name the roots of a polynomial over the rationals. Any other stays, under the key "where"."""
    if call.kind.holds_functions and call.options.get("convert", True) and not call.symbols.modulus:
        import sympy

        variable = call.kind.key(root)
        poly = sympy.Poly(relation, variable)
        if poly.domain.is_ZZ or poly.domain.is_QQ:
            poly = sympy.PurePoly(poly.replace(variable, sympy.Symbol("x")))
            named = (sympy.CRootOf(poly, index) for index in range(poly.degree()))
            return [{key: value.xreplace({variable: own}) for key, value in line.items()} for own in named]
    return [line | {"where": relation}]
