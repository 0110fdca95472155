"""The caller's symbols, and the names that stand for them in the engine."""

import functools
import re
from collections.abc import Callable, Hashable, Mapping
from typing import Any

from .errors import InputError

RESERVED = re.compile(
    r"I|E|(?i:im|pi|nan|inf|infinity|z?oo|null|none|true|false|na|indeterminate|complexinfinity|undefined|missing)"
)
"""Names that the engine takes for constants, or would remark on."""
PI = "pi"
"""The engine's name for the constant."""
NAME = r"[^\W\d]\w*"
NUMBER = r"0x[0-9a-fA-F]+|\d+(?:\.\d*)?(?:[eE][+-]?\d+)?"


def replacer(table: Mapping[str, str]) -> Callable[[str], str]:
    """Replaces whole names, but not those of functions. A key may also be a phrase, such as `q(t)`."""
    if not table:
        return str
    phrases = sorted((key for key in table if not re.fullmatch(rf"{NAME}|[\d\W]*", key)), key=len, reverse=True)
    tokens = [*(re.escape(phrase) + r"(?!\w)" for phrase in phrases), NUMBER, NAME + r"\(?"]
    return functools.partial(re.compile("|".join(tokens)).sub, lambda found: table.get(found[0], found[0]))


def plain_name(spelling: str) -> str:
    """One that every format can hold, and that sorts much as the spelling does."""
    if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", spelling):
        return spelling + "_" if RESERVED.fullmatch(spelling) else spelling
    letters = (c if c.isascii() else f"z{ord(c):x}" for c in re.sub(r"[\W_]+", "_", spelling).strip("_"))
    name = "".join(letters) + "_"
    return name if name[0].isalpha() else "s_" + name


class Symbols:
    """What a call and its results know of the input. Different symbols never share a name."""

    def __init__(self) -> None:
        self.names: dict[Hashable, str] = {}
        self.objects: dict[str, Any] = {}
        self.spelled: dict[str, str] = {}
        """For each of the caller's spellings, the name of the first symbol that has it."""
        self.negated: dict[str, str] = {}
        """For a negative symbol under a root, the name of its negation, which takes its place."""
        self.opaque: list[Any] = []
        """Functions that are taken as symbols."""
        self.new_variable: str | None = None
        """That of a characteristic polynomial."""
        self.modulus: int | None = None
        self.relations: list[str] = []
        """Those of `where`, which a result keeps."""
        self.constants: dict[str, str] = {}
        """For the name of an algebraic constant, such as (-1)^k, its relation."""
        self.resources: dict[str, object] = {}
        """The threads and the memory with which a result is converted."""
        self.is_probable = False
        """Whether the result, or an earlier one among the input, is not proved."""

    def __setstate__(self, state: dict[str, Any]) -> None:
        """An older pickle lacks some of the attributes."""
        self.__dict__.update(Symbols().__dict__ | state)

    def name(self, symbol: Hashable, spelling: str) -> str:
        """A `str` is a variable of a ring, and is the same as a symbol that is spelled so."""
        if symbol in self.names:
            return self.names[symbol]
        name = self.spelled.get(spelling)
        if name is None or not (isinstance(symbol, str) or isinstance(self.objects[name], str)):
            name = plain_name(spelling)
            while name in self.objects:
                name += "_"
            self.spelled.setdefault(spelling, name)
        if isinstance(self.objects.get(name, ""), str):
            self.objects[name] = symbol
        self.names[symbol] = name
        return name

    def name_pi(self, constant: Hashable) -> str:
        self.names[constant], self.objects[PI] = PI, constant
        return PI

    def negate(self, name: str) -> str:
        """The engine takes roots for positive parameters, so it gets the symbol's negation as one."""
        if name not in self.negated:
            negation = self.name(-self.objects[name], f"minus_{name}")
            self.spelled.pop(f"minus_{name}")
            self.spelled[f"(-{self.shown_name(name)})"] = self.negated[name] = negation
        return self.negated[name]

    def with_signs(self, text: str) -> str:
        return replacer({name: f"(-{negation})" for name, negation in self.negated.items()})(text)

    def read(self, strings: list[str]) -> list[str]:
        """The caller's strings in the engine's names."""
        table = {str(symbol): name for symbol, name in self.names.items() if getattr(symbol, "is_Dummy", False)}
        table |= self.spelled
        # A string that happens to hold an invented name means a variable of its own.
        if invented := self.spellings().keys() - table.keys():
            for word in sorted(invented.intersection(re.findall(NAME, " ".join(strings)))):
                table[word] = self.name(word, word)
        replace = replacer({word: name for word, name in table.items() if word != name})
        return list(map(replace, strings))

    def spellings(self) -> dict[str, str]:
        """The caller's spelling of each name that differs from it."""
        return {name: spelling for spelling, name in self.spelled.items() if name != spelling}

    def shown(self, text: str) -> str:
        """The engine's text in the caller's names."""
        text = replacer(self.spellings())(text)
        for name in map(self.shown_name, self.negated):
            text = text.replace(f"((-{name}))", f"(-{name})").replace(f"(-(-{name}))", f"({name})")
        return text

    def shown_name(self, name: str) -> str:
        return str(self.objects.get(name, name))

    def require_free(self, name: str) -> None:
        """For a variable in which the input must be a polynomial."""
        symbol = self.objects.get(name)
        if name in self.negated:
            raise InputError(f"`{symbol}` is inside a root, so the input is no polynomial in it")
        for function in self.opaque:
            if symbol is None or isinstance(symbol, str):
                is_inside = any(str(inner) == (symbol or name) for inner in function.free_symbols - {function})
            else:
                is_inside = function != symbol and function.has(symbol)
            if is_inside:
                raise InputError(f"`{symbol or name}` is inside {function}, so the input is no polynomial in it")

    def set_modulus(self, modulus: int) -> None:
        if self.modulus not in (None, modulus):
            raise InputError(f"the coefficients cannot be modulo both {self.modulus} and {modulus}")
        self.modulus = modulus
