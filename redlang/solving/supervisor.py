"""Runs work in a thread of its own, so that the time limit and Ctrl-C hold whatever the work is doing."""

import threading
import time
from collections.abc import Callable
from typing import TypeVar

from ..runtime.clock import clock, compiling
from .stop import Stop

__all__ = ["clock", "is_compiling", "supervise"]

Answer = TypeVar("Answer")

_TICK_SECONDS = 0.05
_GRACE_SECONDS = 0.9

is_compiling = compiling.is_running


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
