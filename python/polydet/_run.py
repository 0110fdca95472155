"""One operation of the engine, with its messages in the caller's names."""

from collections.abc import Callable
from contextvars import ContextVar
from typing import TYPE_CHECKING

from . import _native
from ._boundary import note
from ._symbols import Symbols
from .errors import Error

if TYPE_CHECKING:
    from ._native import Input

WAS_PROBABLE: ContextVar[bool] = ContextVar("was_probable", default=False)


def run(
    operation: str,
    inputs: list["Input"],
    names: list[list[str]],
    options: dict[str, object],
    symbols: Symbols,
    progress: Callable[[str, int, int], None] | None = None,
) -> list[_native.Value] | None:
    def pass_on(text: str) -> None:
        note(symbols.shown(text))

    try:
        values, is_probable = _native.run(operation, inputs, names, symbols.resources | options, pass_on, progress)
    except Error as error:
        error.args = (symbols.shown(str(error)),)
        raise
    symbols.is_probable |= is_probable
    WAS_PROBABLE.set(symbols.is_probable)
    return values


def certainty() -> str:
    """Whether the last result in this thread or task is "proved" or "probable". An `Expression` keeps its own.

    >>> import polydet
    >>> polydet.det([[2, 1], [1, 3]]), polydet.certainty()
    (5, 'proved')
    """
    return "probable" if WAS_PROBABLE.get() else "proved"
