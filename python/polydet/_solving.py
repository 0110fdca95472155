"""`solve` takes A and B, or equations and their unknowns. This tells which."""

import re
from typing import Any

from ._call import Call
from .expression import Expression


def are_equations(a: Any, b: Any, call: Call) -> bool:
    if b is None or isinstance(b, str):
        return b is None or are_names(b, a, call)
    if isinstance(a, str | Expression):
        if str(a).lstrip()[:2] in ("[[", "{{") or holds_numbers(b):
            return False
        return all(isinstance(item, str) or call.kind_of(item).is_variable(item) for item in call.items(b))
    if isinstance(a, list | tuple):
        return not call.is_matrix(a)
    if holds_numbers(a) or holds_numbers(b) or isinstance(b, Expression):
        return False
    rows = call.kind_of(a).rows(a)
    if rows is None or getattr(a, "is_Equality", False):
        return True
    is_nested = isinstance(b, list | tuple) and any(isinstance(row, list | tuple) for row in b)
    unknowns = call.items(b)
    if is_nested or not unknowns or not all(call.kind_of(item).is_variable(item) for item in unknowns):
        return False
    # A list of symbols could also be a right-hand side, if it has an entry for each row.
    columns_of_b = call.kind_of(b).rows(b)
    if len(rows) != (len(unknowns) if columns_of_b is None else len(columns_of_b)):
        return True
    if len(rows[0]) != 1 or len(rows) > 1:
        return len(rows[0]) == 1
    occurs = re.search(rf"(?<!\w){re.escape(str(unknowns[0]))}(?!\w)", str(rows[0][0]))
    return columns_of_b is None and (occurs is not None or not isinstance(b, list | tuple))


def are_names(text: str, equations: Any, call: Call) -> bool:
    """Such as "x, y", which is no right-hand side."""
    names = text.replace(",", " ").split()
    if all(name.isidentifier() for name in names):
        return True
    if isinstance(equations, str | Expression) or holds_numbers(equations):
        return False
    # Any other name must be that of a symbol.
    call.system(equations)
    return text in call.symbols.spelled or all(name in call.symbols.spelled or name.isidentifier() for name in names)


def holds_numbers(value: Any) -> bool:
    """An array of NumPy's or SciPy's, unless it is one of Python's objects or of strings."""
    return getattr(getattr(value, "dtype", None), "kind", "O") not in "OU"
