"""Runs work in a thread of its own, so that the time limit and Ctrl-C hold whatever the work is doing."""

import threading
import time
from collections.abc import Callable
from typing import Any, TypeVar

from numba.core import event

from .stop import Stop

Answer = TypeVar("Answer")

_TICK_SECONDS = 0.05
_GRACE_SECONDS = 0.9


class _CompileClock(event.Listener):
    """Counts the time that numba spends compiling. Its events nest, and come under its one compiler lock."""

    def __init__(self) -> None:
        self._depth = 0
        self._state: tuple[float, float | None] = (0.0, None)  # the time so far, and when the current stretch began

    def on_start(self, _: Any) -> None:
        self._depth += 1
        if self._depth == 1:
            self._state = self._state[0], time.perf_counter()

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            self._state = self.spent(), None

    def spent(self) -> float:
        total, began = self._state
        return total + (0.0 if began is None else time.perf_counter() - began)

    def is_running(self) -> bool:
        return self._depth > 0


_compiler = _CompileClock()
event.register("numba:compile", _compiler)
is_compiling = _compiler.is_running


def clock() -> float:
    """Seconds on a clock that stands still during compilation, which is paid once and is no part of a search."""
    return time.perf_counter() - _compiler.spent()


def supervise(
    work: Callable[[], Answer], stop: Stop, time_limit: float | None = None, parent: Stop | None = None
) -> Answer | None:
    """The result of `work`, which should end soon after `stop` is set; None if it had to be left behind.

    `stop` is set at the time limit, on Ctrl-C, and when `parent` is.
    """
    answers: list[Answer] = []
    failures: list[BaseException] = []
    done = threading.Event()

    def guarded() -> None:
        try:
            answers.append(work())
        except BaseException as error:
            failures.append(error)
        finally:
            done.set()

    started, stopped_at = clock(), None
    threading.Thread(target=guarded, name="redlang-search", daemon=True).start()
    while not done.is_set():
        try:
            if time_limit is not None and clock() - started >= time_limit:
                stop.set("time_limit")
            if parent is not None and parent.is_set():
                stop.set(parent.reason)
            if stop.is_set():
                now = time.perf_counter if stop.reason == "interrupted" else clock
                stopped_at = stopped_at if stopped_at and stopped_at[0] is now else (now, now())
                if now() > stopped_at[1] + _GRACE_SECONDS * (1 if parent else 1.25):
                    return None
            done.wait(_TICK_SECONDS)
        except KeyboardInterrupt:
            stop.set("interrupted")
    if failures:
        raise failures[0]
    return answers[0]
