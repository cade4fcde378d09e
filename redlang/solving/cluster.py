"""Runs tasks on a Dask cluster. Dask runs a lost worker's tasks again, and every task is seeded, so nothing changes."""

import asyncio
import contextlib
import importlib
import logging
import pickle
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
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
_DASK_LOGS = [logging.getLogger(f"distributed.{part}") for part in ("client", "batched", "core", "comm.tcp")]


def _launcher() -> Callable[[str, bytes | None], tuple[str | None, Any]]:
    """A function that Dask sends by value, so that a worker without redlang can answer it and need not die."""

    def launch(version: str, call: bytes | None) -> tuple[str | None, Any]:
        """What is wrong with this worker, or else the answer of the pickled call."""
        try:
            found = importlib.import_module("redlang").__version__
        except Exception as error:
            return f"cannot import redlang ({type(error).__name__}: {error})", None
        if found != version:
            return f"has redlang {found}, but this is {version}", None
        return None, call and pickle.loads(call)()

    return launch


def _unfit(worker: str, fault: str) -> ModelError:
    return ModelError(f"{worker} {fault}", hint=f"install redlang {__version__} where every worker runs")


def _on_worker(task: Callable[[Any, Stop], Any], item: Any, signal: str) -> Any:
    """Run a task under a local stop signal, which is raised once the client no longer wants the answer."""
    from distributed import Event, get_client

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


class _LostError(ModelError):
    """No more tasks can run."""


class Cluster:
    """An executor whose workers are those of a Dask scheduler.

    If the scheduler or all its workers are lost once some task has finished, the search is stopped with the reason
    `cluster_lost` and keeps its answers. Before that, it is an error.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            hint = 'in a clone of redlang, run: pip install ".[cluster]"'
            raise ModelError("--scheduler needs Dask, which is in the 'cluster' extra", hint=hint) from None
        self._address, self._has_answers = address, False
        try:
            self._client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError, TypeError, TimeoutError) as error:
            hint = "start one with 'dask scheduler', and give its address as tcp://HOST:8786"
            raise ModelError(f"cannot reach a Dask scheduler at '{address}': {error}", hint=hint) from None
        for log in _DASK_LOGS:
            log.addFilter(self._is_news)
        try:
            self._check_workers()
        except BaseException:
            self.close()
            raise

    def _is_news(self, record: logging.LogRecord) -> bool:
        """Dask logs a lost scheduler with tracebacks, and we say it in plain words."""
        return self._client.status == "running" and record.exc_info is None

    def _check_workers(self) -> None:
        """Those that join later are checked by their first task."""
        with contextlib.suppress(OSError):
            for worker, answer in self._client.run(_launcher(), __version__, None, on_error="ignore").items():
                if answer[0]:
                    raise _unfit(f"the Dask worker at '{worker}'", answer[0])

    def _has_scheduler(self) -> bool:
        try:
            return self._client.status == "running" and self._client.nthreads() is not None
        except Exception:
            return False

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
                raise _LostError(f"the scheduler has had no workers for {_WORKERLESS_SECONDS} s", hint=hint)
            if stop.is_set() and give_up == float("inf"):
                signal.clear()
                give_up = time.monotonic() + _GRACE_SECONDS

    def _answers(self, calls: Iterable[Callable[[Any], Any]], stop: Stop) -> Iterator[tuple[int, Any]]:
        import cloudpickle
        from distributed import Event

        futures: dict[Any, int] = {}
        signal, launch = Event(f"redlang-{uuid.uuid4().hex}", client=self._client), _launcher()
        try:
            signal.set()
            for index, call in enumerate(calls):
                sealed = cloudpickle.dumps(partial(call, signal.name))
                futures[self._client.submit(launch, __version__, sealed, key=f"{signal.name}-{index}")] = index
            with self._client.as_current():
                for future in self._finished(futures, stop, signal):
                    fault, answer = future.result()
                    if fault:
                        raise _unfit("a Dask worker", fault)
                    self._has_answers = True
                    yield futures.pop(future), answer
        except ModelError:
            raise
        except (Exception, asyncio.CancelledError) as error:
            if not self._has_scheduler():
                raise _LostError(f"lost the Dask scheduler at '{self._address}' before any task finished") from None
            raise ModelError(f"the cluster at '{self._address}' failed: {type(error).__name__}: {error}") from error
        finally:
            if self._client.status == "running":
                with contextlib.suppress(Exception):
                    signal.clear()
                    self._client.cancel(list(futures))

    def each(
        self, task: Callable[[Item, Stop], Answer], items: Sequence[Item], stop: Stop
    ) -> Iterator[tuple[int, Answer]]:
        """See `Executor.each`."""
        try:
            yield from self._answers((partial(_on_worker, task, item) for item in items), stop)
        except _LostError as error:
            if not self._has_answers:
                raise ModelError.of(error.diagnostics) from None
            stop.set("cluster_lost")

    def close(self) -> None:
        """Disconnect, leaving the cluster running."""
        with contextlib.suppress(Exception):
            self._client.close(timeout=_CONNECT_SECONDS)
        for log in _DASK_LOGS:
            log.removeFilter(self._is_news)
