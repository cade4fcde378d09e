"""The best that a search has found so far."""

import math
import threading
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..lowering.problem import Problem
from ..model import Design
from .contract import Outcome
from .progress import Progress


class Answer(NamedTuple):
    """An outcome, with the problem whose rows it names. `settled` is its design, if values were chosen for it too."""

    problem: Problem
    outcome: Outcome
    settled: Design | None = None

    @property
    def design(self) -> Design | None:
        """The design, if there is one."""
        rows = self.outcome.rows
        return None if rows is None else self.settled or self.problem.design(rows)


class Board:
    """What has been reported, kept for the live display and in case the search never returns."""

    def __init__(self, progress: Progress) -> None:
        self._progress, self._lock = progress, threading.Lock()
        self._best: Answer | None = None
        self._objective = (math.inf, math.inf)
        self._bound: float | None = None
        self._evaluations = 0

    def keep(self, answer: Answer, objective: tuple[float, float]) -> None:
        """Keep a feasible design if its objective, and then its unreliability, is the lowest yet."""
        with self._lock:
            if objective < self._objective:
                self._best, self._objective, self._progress.value = answer, objective, objective[0]

    def offer(self, problem: Problem, outcome: Outcome) -> None:
        """Keep the design if it is feasible and the best yet, and the bound if it is the highest."""
        rows, best, bound = outcome.rows, self._best, outcome.bound
        is_known = best and best.problem is problem and np.array_equal(np.asarray(rows), np.asarray(best.outcome.rows))
        if rows is not None and not is_known and problem.is_feasible(rows):
            self.keep(Answer(problem, Outcome(rows)), (problem.value(rows), problem.unreliability(rows)))
        with self._lock:
            self._evaluations = max(self._evaluations, outcome.evaluations)
            if bound is not None:
                bound = bound if problem.ceiling is None else min(bound, float(problem.ceiling))
                self._bound = self._progress.bound = bound if self._bound is None else max(self._bound, bound)

    def answer(self, problem: Problem) -> Answer:
        """The best design and bound, with no claim of a proof. `problem` stands in if there is no design."""
        with self._lock:
            best = self._best or Answer(problem, Outcome(None))
            return best._replace(outcome=replace(best.outcome, bound=self._bound, evaluations=self._evaluations))
