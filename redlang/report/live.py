"""The line on standard error that shows how long work is going."""

import contextlib
import threading
import time
from collections.abc import Iterator

from ..model.diagnostics import printable
from ..solving.progress import Progress
from ..solving.supervisor import is_compiling
from . import streams
from .numbers import lower_bound, number, percent

_DELAY_SECONDS = 0.7
_TICK_SECONDS = 0.1
_COMPILING = "compiling with numba; the code is cached, so later runs start at once"


def progress_text(progress: Progress, objective: str, seconds: float) -> str:
    """What is known so far."""
    value, bound, parts = progress.value, progress.bound, [f"{seconds:.0f} s", progress.activity]
    if progress.total or progress.done:
        parts.append(f"{progress.done}/{progress.total}" if progress.total else f"{progress.done} found")
    if value is not None:
        parts.append(f"{objective} {number(value, 6)}")
    if bound:
        parts.append(f"bound {lower_bound(bound)}")
        parts += [f"gap {percent(max(0.0, value - bound) / abs(value))}"] if value else []
    return printable("  ".join(filter(None, parts)))


def _animate(progress: Progress, objective: str, started: float, done: threading.Event) -> None:
    from rich.console import Console
    from rich.live import Live
    from rich.progress_bar import ProgressBar
    from rich.spinner import Spinner
    from rich.table import Table
    from rich.text import Text

    spinner = Spinner("line")
    with Live(
        console=Console(file=streams.messages()),
        transient=True,
        auto_refresh=False,
        redirect_stdout=False,
        redirect_stderr=False,
    ) as live:
        while not done.wait(_TICK_SECONDS):
            line, text = Table.grid(padding=(0, 1)), progress_text(progress, objective, time.monotonic() - started)
            bar = [ProgressBar(progress.total, progress.done, 30)] if progress.total and not is_compiling() else []
            line.add_row(spinner, *bar, Text(_COMPILING if is_compiling() else text, no_wrap=True))
            live.update(line, refresh=True)


def _watch(progress: Progress, objective: str, done: threading.Event) -> None:
    started, stream = time.monotonic(), streams.messages()
    with contextlib.suppress(OSError, ValueError):
        if done.wait(_DELAY_SECONDS) or stream is None:
            return
        if stream.isatty():
            _animate(progress, objective, started, done)
            return
        while not done.wait(_TICK_SECONDS):
            if is_compiling():
                print(f"redlang: {_COMPILING}", file=stream, flush=True)
                return


@contextlib.contextmanager
def showing(objective: str = "", activity: str = "") -> Iterator[Progress]:
    """A progress record that is shown while the block runs, if it runs long. A log gets only the note on compiling."""
    progress, done = Progress(activity), threading.Event()
    watcher = threading.Thread(target=_watch, args=(progress, objective, done), daemon=True)
    watcher.start()
    try:
        yield progress
    finally:
        done.set()
        watcher.join()
