"""A clock that stands still during compilation, which is paid once and is no part of a search."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager


class Stopwatch:
    """Adds up the time during which any thread has it running. Its starts may nest."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._depth = 0
        self._state: tuple[float, float | None] = (0.0, None)  # the time so far, and when the current stretch began

    def start(self) -> None:
        """Begin a stretch."""
        with self._lock:
            self._depth += 1
            if self._depth == 1:
                self._state = self._state[0], time.perf_counter()

    def stop(self) -> None:
        """End the stretch last begun."""
        with self._lock:
            self._depth -= 1
            if self._depth == 0:
                self._state = self.spent(), None

    def spent(self) -> float:
        """The seconds so far."""
        total, began = self._state
        return total + (0.0 if began is None else time.perf_counter() - began)

    def is_running(self) -> bool:
        """Whether a stretch is under way."""
        return self._depth > 0


compiling = Stopwatch()
preparing = Stopwatch()
"""Runs while `compiling` does, and while numba is imported."""


@contextmanager
def standing_still() -> Iterator[None]:
    """Stop the `clock` for the length of the block."""
    preparing.start()
    try:
        yield
    finally:
        preparing.stop()


def clock() -> float:
    """Seconds since some fixed moment, without those spent on making machine code."""
    return time.perf_counter() - preparing.spent()
