"""One operation of the engine, with its messages in the caller's names."""

from collections.abc import Callable
from typing import TYPE_CHECKING

from . import _native
from ._boundary import note
from ._symbols import Symbols
from .errors import Error

if TYPE_CHECKING:
    from ._native import Input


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
        return _native.run(operation, inputs, names, symbols.resources | options, pass_on, progress)
    except Error as error:
        error.args = (symbols.shown(str(error)),)
        raise
