"""Runs tasks on several workers."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from typing import Protocol, TypeVar

from .stop import Stop

Item = TypeVar("Item")
Answer = TypeVar("Answer")


class Executor(Protocol):
    """Where tasks run. For a seed to give one result, tasks must not depend on how many workers there are."""

    def each(
        self, task: Callable[[Item, Stop], Answer], items: Sequence[Item], stop: Stop
    ) -> Iterator[tuple[int, Answer]]:
        """Yield `(index, task(items[index], stop))` as tasks finish. Once `stop` is set, the rest may never start."""


def _drained(waiting: deque[int]) -> Iterator[int]:
    with suppress(IndexError):
        while True:
            yield waiting.popleft()


class Threads:
    """Workers in this process. Kernels release the GIL, so they run in parallel with no fork or `__main__` guard."""

    def __init__(self, workers: int) -> None:
        self.workers = workers
        self._pool = ThreadPoolExecutor(workers, "redlang") if workers > 1 else None

    def each(
        self, task: Callable[[Item, Stop], Answer], items: Sequence[Item], stop: Stop
    ) -> Iterator[tuple[int, Answer]]:
        """See `Executor.each`. The first task always runs, so that a search stopped at once still has an answer."""

        def attempt(index: int) -> list[tuple[int, Answer]]:
            return [] if index and stop.is_set() else [(index, task(items[index], stop))]

        if self._pool is None or len(items) == 1:
            for index in range(len(items)):
                yield from attempt(index)
            return
        futures = [self._pool.submit(attempt, index) for index in range(len(items))]
        try:
            for future in as_completed(futures):
                yield from future.result()
        finally:
            for future in futures:
                future.cancel()

    def map(self, task: Callable[[Item], Answer], items: Sequence[Item]) -> list[Answer]:
        """Every task's answer, in order. The caller is one of the workers, so that short tasks wait for no thread."""
        if self._pool is None or len(items) < 2:
            return list(map(task, items))
        waiting, answers = deque(range(len(items))), {}

        def work() -> None:
            for index in _drained(waiting):
                answers[index] = task(items[index])

        helpers = [self._pool.submit(work) for _ in range(min(self.workers, len(items)) - 1)]
        work()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return [answers[index] for index in range(len(items))]

    def close(self) -> None:
        """Let the threads end."""
        if self._pool is not None:
            self._pool.shutdown(wait=False, cancel_futures=True)


@contextmanager
def open_executor(workers: int, scheduler: str | None) -> Iterator[Executor]:
    """A Dask cluster if `scheduler` is given, else threads."""
    if scheduler is None:
        executor = Threads(workers)
    else:
        from .cluster import Cluster

        executor = Cluster(scheduler)  # type: ignore[assignment]
    try:
        yield executor
    finally:
        executor.close()
