"""The relations of a call: those of `where`, those that earlier results bring, and those of the caller's constants."""

import re
from collections.abc import Callable, Iterable
from typing import Any

from . import _native
from ._boundary import INDEPENDENT, note
from ._symbols import NAME, Symbols, replacer
from .errors import InputError

LINEAR_ALGEBRA = "det charpoly inverse adjugate rank rref nullspace solve equations pfaffian minors multiply lu".split()
"""These take any relation. The other operations may need a field, or the rationals."""
WITH_ONE_VARIABLE = ("resultant", "discriminant", "bezout", "rationalize", "apart")
"""Unless it is named, their variable is the only one of their last input."""
ZERO_DIVISOR = "which factor vanishes"
"""How the engine says that a reducible relation leaves the result open."""


def names_in(texts: Iterable[str]) -> set[str]:
    """Without those of functions."""
    return {name for text in texts for name in re.findall(rf"{NAME}\(?", text) if not name.endswith("(")}


def with_constants(
    attempt: Callable[[list[str]], list[_native.Value] | None],
    relations: list[str],
    operation: str,
    options: dict[str, Any],
    symbols: Symbols,
) -> list[_native.Value] | None:
    """With the relations of the constants where the engine can use them, and else with a note."""
    if symbols.constants and operation in LINEAR_ALGEBRA and not options.get("factor"):
        stated = names_in(relations)
        try:
            return attempt([text for name, text in symbols.constants.items() if name not in stated] + relations)
        except InputError as error:
            if ZERO_DIVISOR not in str(error):
                raise
    for name in symbols.constants:
        note(f"{symbols.shown_name(name)}{INDEPENDENT}")
    return attempt(relations)


def of_call(
    operation: str,
    texts: list[str],
    variables: set[str],
    inherited: list[str],
    options: dict[str, Any],
    symbols: Symbols,
) -> list[str]:
    """Those that hold for these inputs. The results keep them, and any others of the earlier results."""
    relations = options["where"]
    dormant = []
    if inherited:
        if not variables and operation in WITH_ONE_VARIABLE and len(last := names_in(texts[-1:])) == 1:
            variables = last
        needed = bearing(inherited, names_in([*relations, *texts]), variables, symbols)
        dormant = [text for text in inherited if text not in needed and names_in([text]).isdisjoint(variables)]
        relations = joined(relations, needed, options, symbols)
    with_unit = replacer({"I": "sqrt(-1)"} if options.get("complex") else {})
    symbols.relations = dormant + list(map(with_unit, relations))
    return list(relations)


def bearing(relations: list[str], names: set[str], variables: set[str], symbols: Symbols) -> list[str]:
    """Those of earlier results that bear on these names. A variable of the operation is free, as in a norm."""
    found: list[str] = []
    # A relation builds only on those before it.
    for relation in reversed(relations):
        related = names_in([relation])
        if free := related & variables:
            note(
                symbols.shown(f"the relation `{relation}` of an earlier result is left out, since {min(free)} is free")
            )
        elif related & names:
            found.insert(0, relation)
            names = names | related
    return found


def joined(stated: list[str], inherited: list[str], options: dict[str, Any], symbols: Symbols) -> list[str]:
    """In an order that the engine takes, and without those that follow from the others."""

    def is_zero(text: str, where: list[str]) -> bool:
        settings = symbols.resources | {key: options.get(key) for key in ("mod", "complex")} | {"where": where}
        values = _native.run("read", [text], [["equations"]], settings, lambda _: None, None)[0] or []
        return all(value.write("text", symbols.resources).strip() == b"0" for value in values)

    def independent(relations: list[str]) -> list[str]:
        kept: list[str] = []
        for relation in relations:
            if relation not in kept and not is_zero(relation, kept):
                kept.append(relation)
        # This fails unless they go together.
        is_zero("0", kept)
        return kept

    if not inherited:
        return stated
    for relations in (stated + inherited, inherited + stated):
        try:
            return independent(relations)
        except InputError as error:
            failure = str(error).splitlines()[0]
    brought = ", ".join(f"`{relation}`" for relation in inherited)
    hint = "hint: an Expression keeps its relations; its str() and its to_sympy() have none"
    raise InputError(symbols.shown(f"{failure}, beside {brought} of earlier results\n{hint}"))
