"""Keeps Pyomo's log, which goes to standard output, out of a program's results."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_quiet_threads: set[int] = set()


def _is_wanted(_: logging.LogRecord) -> bool:
    return threading.get_ident() not in _quiet_threads


@contextmanager
def quiet_pyomo() -> Iterator[None]:
    """Drop what Pyomo logs from this thread. A program's own use of Pyomo is logged as before."""
    for handler in logging.getLogger("pyomo").handlers:
        handler.addFilter(_is_wanted)
    _quiet_threads.add(threading.get_ident())
    try:
        yield
    finally:
        _quiet_threads.discard(threading.get_ident())
