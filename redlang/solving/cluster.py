"""Runs tasks on a Dask cluster. Dask runs a lost worker's tasks again, and every task is seeded, so nothing changes."""

import contextlib
import threading
import time
import uuid
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from ..model import ModelError
from ..version import __version__
from .stop import Stop

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_CONNECT_SECONDS = 4
_POLL_SECONDS = 0.1
_GRACE_SECONDS = 0.6
_WORKERLESS_SECONDS = 30


def _on_worker(task: Callable[[Any, Stop], Any], item: Any, signal: str, version: str) -> Any:
    """Run a task under a local stop signal, which is raised once the client no longer wants the answer."""
    from distributed import Event, get_client

    if version != __version__:
        raise ModelError(f"a worker has redlang {__version__}, but this is {version}", hint="install the same release")
    stop, done, wanted = Stop(), threading.Event(), Event(signal, client=get_client())

    def relay() -> None:
        with contextlib.suppress(Exception):
            while not done.wait(_POLL_SECONDS) and wanted.is_set():
                pass
        stop.set("interrupted")

    threading.Thread(target=relay, daemon=True).start()
    try:
        return task(item, stop)
    finally:
        done.set()


class Cluster:
    """An executor whose workers are those of a Dask scheduler."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            hint = 'in a clone of redlang, run: pip install ".[cluster]"'
            raise ModelError("--scheduler needs Dask, which is in the 'cluster' extra", hint=hint) from None
        self._address = address
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, TimeoutError) as error:
            hint = "start one with 'dask scheduler', and give its address as tcp://HOST:8786"
            raise ModelError(f"cannot reach a Dask scheduler at '{address}': {error}", hint=hint) from None

    def _finished(self, futures: dict[Any, int], stop: Stop, signal: Any) -> Iterator[Any]:
        from distributed import wait

        give_up, workers_seen = float("inf"), time.monotonic()
        while futures and time.monotonic() < give_up:
            try:
                yield from wait(list(futures), _POLL_SECONDS, return_when="FIRST_COMPLETED").done
            except TimeoutError:
                if self._client.nthreads():
                    workers_seen = time.monotonic()
            if time.monotonic() > workers_seen + _WORKERLESS_SECONDS and not self._client.nthreads():
                hint = f"start one with 'dask worker {self._address}'"
                raise ModelError(f"the scheduler has had no workers for {_WORKERLESS_SECONDS} s", hint=hint)
            if stop.is_set() and give_up == float("inf"):
                signal.clear()
                give_up = time.monotonic() + _GRACE_SECONDS

    def each(
        self, task: Callable[[Item, Stop], Answer], items: Sequence[Item], stop: Stop
    ) -> Iterator[tuple[int, Answer]]:
        """See `Executor.each`."""
        from distributed import Event

        futures: dict[Any, int] = {}
        signal = Event(f"redlang-{uuid.uuid4().hex}", client=self._client)
        try:
            signal.set()
            for index, item in enumerate(items):
                call = _Sealed(task, item, signal.name)
                futures[self._client.submit(call, key=f"{signal.name}-{index}")] = index
            with self._client.as_current():
                for future in self._finished(futures, stop, signal):
                    yield futures.pop(future), future.result()
        except ModelError:
            raise
        except Exception as error:
            raise ModelError(f"the cluster at '{self._address}' failed: {type(error).__name__}: {error}") from error
        finally:
            if self._client.status == "running":
                with contextlib.suppress(Exception):
                    signal.clear()
                    self._client.cancel(list(futures))

    def close(self) -> None:
        """Disconnect, leaving the cluster running."""
        with contextlib.suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)


class _Sealed:
    """A call that Dask will not look into: it takes tuples and lists among a task's arguments for tasks of its own."""

    def __init__(self, task: Callable[[Any, Stop], Any], item: Any, signal: str) -> None:
        self._arguments = task, item, signal, __version__

    def __call__(self) -> Any:
        return _on_worker(*self._arguments)
