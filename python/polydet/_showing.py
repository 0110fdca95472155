"""A result as text, in the caller's names."""

import json
import re

from . import _native
from ._boundary import note
from ._symbols import NAME, Symbols, replacer

SHOWN = 2000
"""The characters of a longer result that `repr` and a notebook show."""
CODE = ("c", "numpy", "julia", "fortran", "rust")
"""These formats spell the names in their own way."""


def formatted(value: _native.Value, symbols: Symbols, format: str) -> str:
    text = value.write(format, symbols.resources).decode().rstrip("\n")
    if format in CODE:
        return text
    return symbols.shown(text) if format == "text" else replacer(spellings(symbols, format))(text)


def shortened(text: str) -> str:
    return text if len(text) <= SHOWN else f"{text[:SHOWN].rsplit(' ', 2)[0]} … ({len(text):,} characters)"


def for_notebook(text: str, is_matrix: bool) -> str | None:
    """LaTeX, cut after a term if it is long, with its open brackets closed."""
    if len(text) <= SHOWN:
        return f"${text}$"
    if is_matrix:
        return None
    start = re.split(r" [+-] (?=[^+-]*$)", text[:SHOWN])[0]
    closers: list[str] = []
    for mark in re.findall(r"\\frac\{|\\left\(|\\right\)|[{}]", start):
        if mark in ("}", r"\right)"):
            closers.pop()
        else:
            closers.append({"{": "}", r"\left(": r"\right)"}.get(mark, r"}{\ldots}"))
    return "$" + start + r" + \ldots" + "".join(reversed(closers)) + "$"


def spellings(symbols: Symbols, format: str) -> dict[str, str]:
    """From what a format writes for each invented name, to what it writes for the caller's. Code keeps an invented name
    where the caller's is no identifier."""

    def written(name: str) -> str:
        value = (_native.run("variable", [], [[name]], symbols.resources, note, None)[0] or [])[0]
        return value.write(format, symbols.resources).decode().strip()

    table = symbols.spellings()
    if format == "json":
        return {name: json.dumps(spelling, ensure_ascii=False)[1:-1] for name, spelling in table.items()}
    names = {name: spelling for name, spelling in table.items() if re.fullmatch(NAME, spelling)}
    if format == "terms":
        return names
    others = {written(name): table[name] for name in table.keys() - names.keys()} if format == "latex" else {}
    for name, negation in symbols.negated.items():
        others[written(negation)] = f"(-{written(names.get(name, name))})"
    return others | {written(name): written(spelling) for name, spelling in names.items()}
