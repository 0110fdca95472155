"""The caller's strings, on their way into the engine's text. One in a list is exactly one entry or equation."""

import enum
import re
import unicodedata

from ._symbols import Symbols
from .errors import InputError

QUOTE = "\0"
"""It encloses the caller's strings, whose names can be read only once all the symbols of the call are known."""
SEPARATOR = "\1"
"""It joins the texts of a list, so that they are read in one pass."""


class Role(enum.Enum):
    """Its value follows the opening quote."""

    PASTED = "\2"
    ENTRY = "\3"
    EQUATION = "\4"


CONTROL = re.compile("[\0-\4]")
COMPACT = re.compile(r"""(?!.*/\*)["']?[\w.+*/^-]+["']?""")
"""Nothing in such a string can part it."""
COMMENT = re.compile(r"/\*.*?\*/|\(\*.*?\*\)|(?:^|(?<=\s))#(?![A-Z])[^\r\n]*", re.DOTALL)
LINE_END = "[\n\r\v\f\x85\u2028\u2029]"
OPERATOR = r"[-−+*/^=(){}\[\],]"
WRAP = re.compile(rf"(?<=[-−+*/^=({{\[,])\s+|(?<!\s)\s+(?={OPERATOR})(?![({{\[])")
"""Blanks, after or before which an expression must go on."""
MARK = re.compile(r"(?:\b(\w+) *)?([(\[{])|[)\]},;、]|/\*")
LISTS = ("ideal", "list", "matrix", "vector", "array", "tuple")
"""What may stand before a bracket whose commas part several expressions, unlike those of a function or an index."""


def quoted(text: str, role: Role = Role.PASTED) -> str:
    if CONTROL.search(text):
        raise InputError("a string of the input holds a control character")
    return QUOTE + role.value + text + QUOTE


def unquoted(text: str, symbols: Symbols) -> str:
    """With the caller's strings in the engine's names. They are checked only now, since a name may hold any sign."""
    if QUOTE not in text:
        return text
    parts = text.split(QUOTE)
    strings = [part[1:] for part in parts[1::2]]
    triples = zip(parts[1::2], strings, symbols.read(strings), strict=True)
    parts[1::2] = [fitted(renamed, Role(part[0]), string) for part, string, renamed in triples]
    return "".join(parts)


def with_point(entry: str) -> str:
    """For one with a decimal comma."""
    if "." in entry:
        raise InputError(f"with decimal commas, the point in {entry!r} would separate thousands; remove it")
    return re.sub(r"(?<=\d),(?=\d)", ".", entry)


def fitted(text: str, role: Role, given: str) -> str:
    """So that it can neither fall apart nor run into its neighbours."""
    if role is Role.PASTED or COMPACT.fullmatch(text):
        return text
    text = COMMENT.sub(" ", text).strip()
    if role is Role.EQUATION:
        text = text.rstrip(";, ")
    if re.search(LINE_END, text):
        text = WRAP.sub(" ", re.sub(r"\\\r?\n\s*", "", text))
    flaw = "it is empty" if role is Role.ENTRY and not text else flaw_of(text)
    if flaw:
        shown = given if len(given) <= 60 else given[:60] + "…"
        raise InputError(f"the string {shown!r} is not one {role.name.lower()}: {flaw}")
    return text if role is Role.EQUATION or COMPACT.fullmatch(text) else f"({text})"


def flaw_of(text: str) -> str | None:
    if re.search(LINE_END, text):
        return "it has several lines\nhint: give each a string of its own, or give the whole text without a list"
    if text.startswith("*"):
        return "it starts with `*`"
    are_calls: list[bool] = []
    # Full-width signs count as their plain forms.
    for mark in MARK.finditer(unicodedata.normalize("NFKC", text)):
        if mark[2]:
            are_calls.append(bool(mark[1]) and mark[1].lower() not in LISTS and not mark[1].isdigit())
        elif mark[0] == "/*":
            return "its comment is never closed"
        elif mark[0] in ")]}":
            if not are_calls:
                return f"its `{mark[0]}` closes no bracket"
            are_calls.pop()
        elif mark[0] == ";" or not any(are_calls):
            return (
                f"it has a `{mark[0]}`\nhint: write a decimal with a point and thousands without a separator, "
                "and give each entry or equation a string of its own"
            )
    return "a bracket is never closed" if are_calls else None
