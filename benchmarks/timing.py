"""Clocks and tables for the benchmarks."""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

Answer = TypeVar("Answer")

# A child's peak memory starts from its parent's, so a small process launches it.
_LAUNCHER = """
import resource, subprocess, sys, time
started = time.perf_counter()
subprocess.run(sys.argv[1:], capture_output=True, check=True)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def timed(work: Callable[[], Answer], repeats: int = 1) -> tuple[float, Answer]:
    """The least time of some runs, and the last answer."""
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        answer = work()
        times.append(time.perf_counter() - started)
    return min(times), answer


def cut_off(work: Callable[[], Answer], seconds: float) -> Answer | None:
    """The answer, or None if it does not come in time."""

    def give_up(*_: object) -> None:
        raise TimeoutError

    signal.signal(signal.SIGALRM, give_up)
    signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        return work()
    except TimeoutError:
        return None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)


def process(command: list[str], **environment: str) -> tuple[float, float]:
    """A process's seconds and peak megabytes."""
    printed = subprocess.check_output([sys.executable, "-c", _LAUNCHER, *command], env=os.environ | environment)
    seconds, kilobytes = map(float, printed.split())
    return seconds, kilobytes / 1024


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
    return str(value)


def table(headings: list[str], rows: Iterable[Iterable[object]]) -> None:
    """Print Markdown, a row as soon as it is measured."""
    print(f"| {' | '.join(headings)} |\n|{'---|' * len(headings)}", flush=True)
    for row in rows:
        print(f"| {' | '.join(map(_cell, row))} |", flush=True)
    print()
