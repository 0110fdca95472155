"""What happens as a call returns to the user's code: its notes become one warning, and Python's own limits become
`LimitError`."""

import functools
import os
import sys
import warnings
from collections.abc import Callable, Iterable
from contextvars import ContextVar
from typing import ParamSpec, TypeVar

from ._hints import in_keywords
from .errors import Error, LimitError, Note

INDEPENDENT = " is taken as an independent symbol, also in any rank or division"
"""How a note ends that may come for many functions."""
SHOWN_FUNCTIONS = 5

NOTES: ContextVar[dict[str, None] | None] = ContextVar("notes", default=None)
"""Those of the running call, in order and each once."""

Parameters = ParamSpec("Parameters")
Result = TypeVar("Result")


def note(text: str) -> None:
    notes = NOTES.get()
    if notes is not None:
        notes[text] = None


def merged(notes: Iterable[str]) -> str:
    functions = [text.removesuffix(INDEPENDENT) for text in notes if text.endswith(INDEPENDENT)]
    lines = [text for text in notes if not text.endswith(INDEPENDENT)]
    if functions:
        more = f" and {len(functions) - SHOWN_FUNCTIONS} more" if len(functions) > SHOWN_FUNCTIONS else ""
        lines.append(f"{'each of ' * (len(functions) > 1)}{', '.join(functions[:SHOWN_FUNCTIONS])}{more}{INDEPENDENT}")
    return "\n".join(lines)


def warn(notes: dict[str, None], function: str) -> None:
    """At the first caller outside this package."""
    if not notes:
        return
    level, frame = 1, sys._getframe()
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    warnings.warn(in_keywords(merged(notes), function), Note, stacklevel=level)


def boundary(function: Callable[Parameters, Result]) -> Callable[Parameters, Result]:
    """For every function and method that a user calls."""

    @functools.wraps(function)
    def bounded(*arguments: Parameters.args, **keywords: Parameters.kwargs) -> Result:
        notes: dict[str, None] = {}
        token = NOTES.set(notes)
        try:
            result = function(*arguments, **keywords)
        except MemoryError:
            failure = "Python has no memory left for the input or the result; convert=False keeps a result compact"
        except RecursionError:
            failure = "the input is nested more deeply than Python's recursion limit allows"
        except Error as error:
            error.args = (in_keywords(str(error), function.__name__),)
            warn(notes, function.__name__)
            raise
        else:
            warn(notes, function.__name__)
            return result
        finally:
            NOTES.reset(token)
        # Outside the handler, the frames that hold the memory are gone.
        raise LimitError(failure)

    return bounded
