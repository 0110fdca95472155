"""The equations and the unknowns of `reduce`, as files, as text or as SymPy's objects."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._call import Call
from ._strings import quoted
from .errors import InputError

if TYPE_CHECKING:
    from ._call import Input


def is_path(given: Any) -> bool:
    """No equation lacks all of these signs, and few paths have one."""
    if isinstance(given, str):
        return not any(sign in given for sign in "*{") or "\n" not in given and os.path.exists(given)
    return isinstance(given, os.PathLike)


def family_of(unknown: Any) -> Any:
    return unknown.base if unknown.is_Indexed else unknown.func


def indices_of(unknown: Any) -> Any:
    return unknown.indices if unknown.is_Indexed else unknown.args


class Unknowns:
    """For SymPy's, each family gets a label in the order of the names. Any others stay text."""

    def __init__(self, call: Call) -> None:
        self.call = call
        self.labels: dict[Any, str] = {}
        self.objects: dict[str, Any] = {}

    def sources(self, equations: Any, families: Any) -> tuple[list["Input"], list[str]]:
        """The texts and the paths."""
        items = self.call.items(equations)
        texts = [item for item in items if isinstance(item, str | os.PathLike)]
        if not items or texts and len(texts) < len(items):
            raise InputError("reduce takes files and texts, or else equations of SymPy's")
        if not texts:
            return [(self.list_of(items, families),)], []
        return [quoted(str(item)) for item in texts if not is_path(item)], [str(it) for it in texts if is_path(it)]

    def list_of(self, equations: list[Any], families: Any) -> str:
        """As a list of Mathematica's, in LiteRed's unknowns."""
        from sympy import Basic, Indexed
        from sympy.core.function import AppliedUndef

        from ._sympy import SymPy

        known = [equation for equation in equations if isinstance(equation, Basic)]
        found = {atom for equation in known for atom in equation.atoms(Indexed, AppliedUndef)}
        found = {atom for atom in found if all(index.is_Integer for index in indices_of(atom))}
        if families is not None:
            wanted = set(families if isinstance(families, list | tuple | set) else [families])
            found = {atom for atom in found if family_of(atom) in wanted}
        if not found:
            raise InputError("the equations have no unknown such as J[1, 0] or J(1, 0), whose indices are integers")
        kind = self.call.kind_of(known[0])
        assert isinstance(kind, SymPy)
        for family in sorted({family_of(atom) for atom in found}, key=str):
            self.label(family)
        kind.texts |= {atom: self.text(atom) for atom in found}
        return "{" + ",\n".join(map(self.call.text, equations)) + "}"

    def hides_any(self, variables: Iterable[Any]) -> bool:
        """Whether one of these stands where the engine cannot see it: in an independent symbol, or behind a sign."""
        symbols = self.call.symbols
        hidden = {symbol for function in symbols.opaque for symbol in function.free_symbols}
        hidden |= {symbols.objects[name] for name in symbols.negated}
        return not set(map(str, hidden)).isdisjoint(map(str, variables))

    def substituted(self, equations: Any, values: Mapping[Any, Any]) -> list[Any]:
        """SymPy's equations with all the values put in at once."""
        from sympy import sympify

        items = list(map(sympify, self.call.items(equations)))
        known = {str(symbol): symbol for item in items for symbol in item.free_symbols}
        exact = {known.get(str(key), key): sympify(value, known, rational=True) for key, value in values.items()}
        return [item.subs(exact, simultaneous=True) for item in items]

    def label(self, family: Any) -> str:
        return self.labels.setdefault(family, f"f{len(self.labels):06}")

    def text(self, unknown: Any) -> str:
        if not self.labels:
            return str(unknown)
        if not (getattr(unknown, "is_Indexed", False) or getattr(unknown, "is_Function", False)):
            raise InputError(f"`{unknown}` is no unknown of these equations")
        text = f"j[{','.join([self.label(family_of(unknown)), *map(str, indices_of(unknown))])}]"
        self.objects[text] = unknown
        return text

    def listed(self, unknowns: Any) -> list[str]:
        """One text, or none for `None`. A path stands for the list in that file."""
        if isinstance(unknowns, os.PathLike) or isinstance(unknowns, str) and os.path.isfile(unknowns):
            return [Path(unknowns).read_text() + "\n"]
        return [] if unknowns is None else [",".join(map(self.text, self.call.items(unknowns))) + " "]

    def shown(self, text: str) -> Any:
        return self.objects.get(text, text)

    def combination(self, terms: list[tuple[str, int, Any]], variable: Any) -> Any:
        """From each master with an order in the variable, if there is one, and a coefficient."""
        if self.labels and self.call.options.get("convert", True):
            from sympy import Add

            base = 1 if variable is None else self.call.kind.key(self.call.finished(self.call.name(variable)))
            return Add(*(value * base**order * self.shown(master) for master, order, value in terms))
        if variable is None:
            return {self.shown(master): value for master, _, value in terms}
        return {(self.shown(master), order): value for master, order, value in terms}
