"""Runs a list of tasks to its end or to Ctrl-C, keeping what was finished."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from .executor import open_executor
from .progress import Progress
from .stop import Stop, StoppedBy
from .supervisor import supervise

Item = TypeVar("Item")
Answer = TypeVar("Answer")


def gather(
    task: Callable[[Item, Stop], Answer],
    items: Sequence[Item],
    workers: int,
    scheduler: str | None,
    progress: Progress | None = None,
) -> tuple[dict[int, Answer], StoppedBy]:
    """The answers by their item's place, in order, and why the work ended."""
    answers: dict[int, Answer] = {}
    stop, shown = Stop(), progress or Progress()
    shown.total = len(items)

    def work() -> None:
        with open_executor(workers, scheduler) as executor:
            for index, answer in executor.each(task, items, stop):
                answers[index] = answer
                shown.done += 1

    supervise(work, stop)
    return dict(sorted(answers.copy().items())), stop.reason
