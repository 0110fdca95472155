"""Exceptions and warnings, with the program's messages."""


class Error(Exception):
    """Any failure of a job."""


class InputError(Error, ValueError):
    """The input or an option is wrong. The program's exit status is 2."""


class LimitError(Error):
    """The job is over a limit or the memory budget. The program's exit status is 3."""


class Note(UserWarning):
    """Something to know about a result, such as a guess of the reader or a step that is not proved."""
