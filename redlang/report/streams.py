"""The command's own standard output and error, kept where no backend or library can reach them."""

import io
import os
import sys
from typing import TextIO

_STANDARD_OUTPUT, _STANDARD_ERROR = 1, 2
_reserved: dict[str, TextIO | None] = {}


def results() -> TextIO | None:
    """Where results go; None if the process has no standard output."""
    return _reserved.get("results", sys.stdout)


def messages() -> TextIO | None:
    """Where progress, warnings and errors go; None if the process has no standard error."""
    return _reserved.get("messages", sys.stderr)


def _private_copy(stream: TextIO | None) -> TextIO | None:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    stream.flush()
    return os.fdopen(os.dup(stream.fileno()), "w", encoding=stream.encoding, errors="backslashreplace")


def reserve() -> None:
    """Keep private copies of both streams, and send all else that is written to standard output to standard error.

    This works on descriptors, so it holds for compiled code and child processes too. It is never undone, since a
    thread that was left behind at the time limit may write, or redirect descriptor 1, until the process ends.
    """
    # A standard descriptor that is closed is filled first, or a private copy would be given its number.
    while (spare := os.open(os.devnull, os.O_RDWR)) <= _STANDARD_ERROR:
        pass
    os.close(spare)
    _reserved.update(results=_private_copy(sys.stdout), messages=_private_copy(sys.stderr))
    os.dup2(_STANDARD_ERROR, _STANDARD_OUTPUT)
