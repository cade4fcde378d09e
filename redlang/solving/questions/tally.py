"""The best of the answers to several questions about one problem."""

import math
from dataclasses import replace

from ...lowering.problem import Problem
from ..contract import Outcome, Report
from .asking import NO_GAIN, Inquiry, designs_only


class Tally:
    """Asks narrower questions, and keeps the best design that is feasible in the whole problem."""

    def __init__(self, inquiry: Inquiry, problem: Problem, report: Report) -> None:
        self._inquiry, self._problem, self._report = inquiry, problem, report
        self._best, self._objective = Outcome(None), (math.inf, math.inf)
        self.questions = 0

    @property
    def cutoff(self) -> float:
        """Only designs with a lower objective are still worth looking for."""
        value = self._objective[0]
        return value if value == math.inf else value - NO_GAIN * abs(value)

    def ask(self, question: Problem) -> Outcome:
        """The backend's answer."""
        outcome, best = self._inquiry.ask(question, designs_only(self._report)), self._best
        self.questions += 1
        self._best = replace(
            best,
            evaluations=best.evaluations + outcome.evaluations,
            tolerance=max(best.tolerance, outcome.tolerance),
            notes=tuple(dict.fromkeys(best.notes + (() if self._inquiry.stop.is_set() else outcome.notes)))[:3],
        )
        self.offer(outcome)
        return outcome

    def offer(self, outcome: Outcome) -> None:
        """Keep the outcome's design, if it is feasible and the best yet."""
        rows, problem = outcome.rows, self._problem
        if rows is not None and problem.is_feasible(rows):
            objective = problem.value(rows), problem.unreliability(rows)
            if objective < self._objective:
                self._best, self._objective = replace(self._best, rows=rows), objective

    def outcome(self, bound: float) -> Outcome:
        """The best design, given a lower bound on all that are not known to be worse. It is reported, too."""
        value = self._objective[0]
        if self._inquiry.proves:
            proven = bound >= value or bound >= value - self._best.tolerance * abs(value)
            least = min(bound, value)
            self._best = replace(self._best, proven=proven, bound=least if math.isfinite(least) else None)
        self._report(replace(self._best, proven=False))
        return self._best
