"""Exceptions and warnings, with the program's messages."""

import os
import sys
import warnings


class Error(Exception):
    """Any failure of a job."""


class InputError(Error, ValueError):
    """The input or an option is wrong. The program's exit status is 2."""


class LimitError(Error):
    """The job is over a limit or the memory budget. The program's exit status is 3."""


class Note(UserWarning):
    """Something to know about a result, such as a guess of the reader or a step that is not proved."""


def note(text: str) -> None:
    """Warns at the first caller outside this package."""
    level, frame = 1, sys._getframe()
    while frame.f_back and os.path.dirname(frame.f_code.co_filename) == os.path.dirname(__file__):
        level, frame = level + 1, frame.f_back
    warnings.warn(text, Note, stacklevel=level)
