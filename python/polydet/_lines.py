"""An unexpanded result as `sympy.cse` gives one."""

from typing import Any

import sympy

from . import _native
from ._atoms import evaluate
from ._symbols import PI


def as_cse(values: list[_native.Value], kind: Any, floats: bool) -> tuple[list[tuple[Any, Any]], list[Any]]:
    """The pairs of a new symbol and its value, and then the results in those."""
    lines = _native.write(values, "text", kind.symbols.resources).decode().splitlines()
    constants = {} if "I" in values[0].variables else {"I": sympy.I}

    def symbol(name: str, inside: str) -> Any:
        return constants.get(name) or kind.symbol(name, "sin" if name == PI else inside)

    def expression(text: str) -> Any:
        exact = evaluate(text, sympy.Integer, symbol, kind.function)
        return sympy.nfloat(exact) if floats else exact

    def result(value: _native.Value, line: str) -> Any:
        text = line.rpartition(" = ")[2]
        if not value.shape:
            return expression(text)
        rows = [list(expression(f"Tuple({row})")) for row in text[2:-2].split("], [")]
        return kind.matrix(rows, value.shape[1])

    steps = (line.split(" = ") for line in lines[: -len(values)])
    replacements = [(sympy.Symbol(name), expression(text)) for name, text in steps]
    return replacements, list(map(result, values, lines[-len(values) :]))
