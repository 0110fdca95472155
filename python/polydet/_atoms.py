"""The engine's name for a root or a function spells it, as in `sin(2*t + 1)`. This reads such a name."""

import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from ._symbols import NAME

TOKEN = re.compile(rf"\d+|{NAME}(?:\[[^\]]*\])?'*|\S")


def evaluate(
    atom: str,
    integer: Callable[[int], Any],
    symbol: Callable[[str, str], Any],
    function: Callable[[str, list[Any]], Any],
) -> Any:
    """In a library's objects. `symbol` gets a name and that of the innermost function around it."""
    tokens = ["", *reversed(TOKEN.findall(atom))]

    def takes(token: str) -> bool:
        return tokens[-1] == token and bool(tokens.pop())

    def total(inside: str) -> Any:
        value = product(inside)
        while tokens[-1] in ("+", "-"):
            value = value + product(inside) if tokens.pop() == "+" else value - product(inside)
        return value

    def product(inside: str) -> Any:
        value = power(inside)
        while tokens[-1] in ("*", "/"):
            value = value * power(inside) if tokens.pop() == "*" else value / power(inside)
        return value

    def power(inside: str) -> Any:
        if takes("-"):
            return -power(inside)
        base = operand(inside)
        return base ** power(inside) if takes("^") else base

    def arguments(inside: str) -> list[Any]:
        values = [total(inside)]
        while tokens.pop() == ",":
            values.append(total(inside))
        return values

    def operand(inside: str) -> Any:
        token = tokens.pop()
        if token == "(":
            return arguments(inside)[0]
        if token.isdigit():
            # Unlike `int`, `Decimal` takes any number of digits.
            return integer(int(Decimal(token)))
        return function(token, arguments(token)) if takes("(") else symbol(token, inside)

    return total("")
